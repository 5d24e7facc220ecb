"""Polygons that routes must stay inside: the window round them, and the cells within them."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsGeometry

from ...core import Progress
from ..common.georeference import Georeference
from ..common.log import Log
from ..common.text import InputError
from .cells.burning import cells_with_centre_in
from .crs_checks import check_layer_crs
from .geometries import POLYGON, part_from
from .layers import VectorLayer
from .shapes import parts_near_grid, read_shapes


class StudyArea:
    """Those polygons of a layer that lie near a raster, in the raster's CRS."""

    def __init__(
        self, layer: VectorLayer, whole: Georeference, log: Log, progress: Progress
    ) -> None:
        self._name = layer.name
        self._label = log.labels.area
        self._whole = whole
        check_layer_crs(layer, whole, log)
        self._polygons: list[QgsGeometry] = []
        for shape in read_shapes(layer, whole, parts_near_grid, progress):
            if shape.is_misplaced:
                raise InputError(
                    "Feature {} of {} cannot be used: {}",
                    shape.feature.id(),
                    self._label,
                    shape.problem,
                )
            self._polygons += [part_from(rings, POLYGON) for rings in shape.polygons]
        if not self._polygons:
            raise self._covers_nothing()

    def narrow(self, window: tuple[slice, slice]) -> tuple[slice, slice]:
        """The part of a window of the raster that lies round the polygons."""
        box = QgsGeometry.collectGeometry(self._polygons).boundingBox()
        own_rows, own_columns = self._whole.window_of_extent(box)
        rows, columns = window
        rows = slice(max(rows.start, own_rows.start), min(rows.stop, own_rows.stop))
        columns = slice(max(columns.start, own_columns.start), min(columns.stop, own_columns.stop))
        if rows.start >= rows.stop or columns.start >= columns.stop:
            raise self._covers_nothing()
        return rows, columns

    def cells_outside(self, frame: Georeference) -> np.ndarray:
        """For each cell of a grid in the raster's CRS, whether its centre is in no polygon."""
        is_inside = cells_with_centre_in(self._polygons, frame)
        if not is_inside.any():
            raise self._covers_nothing()
        return ~is_inside

    def _covers_nothing(self) -> InputError:
        return InputError(
            '{}, "{}", has no polygon that holds a cell of the raster ({}). Choose polygons that '
            "do, or clear it.",
            self._label,
            self._name,
            self._whole.extent_text(),
        )
