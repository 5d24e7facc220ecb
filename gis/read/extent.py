"""The rectangle that a user has drawn or typed, and the window of a raster under it."""

from __future__ import annotations

from dataclasses import dataclass

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsGeometry,
    QgsRectangle,
)

from ..common.georeference import Georeference
from ..common.text import InputError
from .reprojection import Reprojector


@dataclass(frozen=True)
class Extent:
    rectangle: QgsRectangle
    crs: QgsCoordinateReferenceSystem  # invalid if none was named: it is then in the raster's
    transform_context: QgsCoordinateTransformContext
    label: str  # of its parameter

    def in_crs(self, crs: QgsCoordinateReferenceSystem) -> QgsRectangle:
        """Its bounding box in a CRS; the rectangle as it is, if it has no place there."""
        if not self._needs_transforming(crs):
            return self.rectangle
        transform = QgsCoordinateTransform(self.crs, crs, self.transform_context)
        try:
            return transform.transformBoundingBox(self.rectangle)
        except QgsCsException:
            return self.rectangle

    def window_of(self, frame: Georeference) -> tuple[slice, slice]:
        """The rows and columns of a grid that it covers. Refuses to cover none."""
        box = self.in_crs(frame.crs)
        spans_half_the_globe = frame.longitude_period and box.width() > frame.longitude_period / 2
        if spans_half_the_globe and self._needs_transforming(frame.crs):
            box = self._short_way_round(frame) or box
        if box.isFinite():
            rows, columns = frame.window_of_extent(box)
            if rows.start < rows.stop and columns.start < columns.stop:
                return rows, columns
        raise InputError(
            "{}, {}, covers no cell of the raster ({}). Choose one that does.",
            self.label,
            box.toString(),
            frame.extent_text(),
        )

    def _needs_transforming(self, crs: QgsCoordinateReferenceSystem) -> bool:
        return self.crs.isValid() and crs.isValid() and self.crs != crs

    def _short_way_round(self, frame: Georeference) -> QgsRectangle | None:
        """Its box in degrees. Over the antimeridian, QGIS would take the rest of the globe."""
        reprojector = Reprojector(frame, self.crs, self.transform_context)
        pieces = reprojector.pieces_near_grid(QgsGeometry.fromRect(self.rectangle))
        return QgsGeometry.collectGeometry(pieces).boundingBox() if pieces else None
