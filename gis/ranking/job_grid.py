"""The grid that a whole job chooses for itself, from whatever layers it is given.

It is the first raster's, if lengths on that are true. Otherwise the job makes one in the UTM zone
of the sites, over the land round them.

*Bounds* are a 2 x 2 array of the lowest and the highest (x, y).
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsGeometry,
    QgsRectangle,
)

from ...core.progress import NO_PROGRESS
from ..common.crs import metres_per_unit
from ..common.georeference import Georeference, longitude_period
from ..common.log import Log
from ..common.text import InputError, tr
from ..read.crs_checks import check_not_degrees
from ..read.extent import Extent
from ..read.geometries import bounds_of, parts_of, transform_points
from ..read.layers import Layer, RasterLayer, VectorLayer
from ..read.reprojection import MisplacedError, Reprojector
from ..read.shapes import empty_layer_error
from ..read.site_features import SiteLayer
from .grid_choice import check_cell_size

# Cells are made larger than the layers call for, if there would be more than this.
_USUAL_MOST_CELLS = 4_000_000
# A new grid reaches beyond the sites by this share of the distance across them, which is room for
# a detour of 40%.
_MARGIN_SHARE = 0.5
# And by at least so many cells of a raster, where it has them.
_MARGIN_CELLS = 1000
# Features are followed out to this many times that distance, so that a route can go round them.
_FEATURE_MARGIN_SHARE = 1.5
_CELLS_ROUND_FEATURES = 20
_DEGREES = "EPSG:4326"


@dataclass(frozen=True)
class JobGrid:
    """What a job's grid is chosen from.

    Attributes:
        layers: Those that are to be ranked, in the user's order.
        area: The study area, beyond which the grid need not reach.
        cell_size: As the user gave it, in the unit of the grid's CRS.
        cell_metres: The size that the job wants, if its layers are all vectors or too coarse.
        coarsest_metres: A first raster with larger cells than this is too coarse.
    """

    layers: Sequence[Layer]
    sites: SiteLayer
    area: VectorLayer | None
    cell_size: float | None
    cell_metres: float
    coarsest_metres: float = math.inf

    def choose(self, log: Log) -> Georeference:
        """The grid. The log says in a line what was chosen, and why."""
        if self.cell_size is not None and self.cell_size <= 0:
            raise InputError("{} is 0. Give a size above 0, or clear it.", log.labels.cell_size)
        first = self._rasters[0] if self._rasters else None
        if first:
            check_not_degrees(first.name, first.georeference, [self.sites.layer.crs])
        crs, reason = self._choose_crs(first)
        if first and crs == first.crs and self.cell_size is None and not self._is_too_coarse(first):
            frame = first.georeference
            if self.area:
                frame = frame.crop(*_extent_of_area(self.area, log.labels.area).window_of(frame))
            log.info('The grid is that of "{}": {}.', first.name, describe_grid(frame))
            return frame
        frame = self._new_grid(crs, log)
        log.info("The grid is {}, {}.", describe_grid(frame), reason)
        return frame

    @property
    def _rasters(self) -> list[RasterLayer]:
        return [layer for layer in self.layers if isinstance(layer, RasterLayer)]

    def _choose_crs(self, first: RasterLayer | None) -> tuple[QgsCoordinateReferenceSystem, str]:
        """The grid's CRS, and words on why."""
        if first and not first.georeference.is_measured_on_ground:
            return first.crs, tr('resampled from "{}"', first.name)
        sites = self.sites.layer
        if not sites.crs.isValid():
            return sites.crs, tr("since no layer is a raster")
        longitudes, latitudes = self._site_corners_in(QgsCoordinateReferenceSystem(_DEGREES)).T
        # A mean of directions, since the sites may lie on both sides of the antimeridian.
        angles = np.radians(longitudes)
        longitude = math.degrees(math.atan2(np.sin(angles).sum(), np.cos(angles).sum()))
        zone = int((longitude + 180) // 6) % 60 + 1
        first_code = 32600 if latitudes.mean() >= 0 else 32700
        crs = QgsCoordinateReferenceSystem(f"EPSG:{first_code + zone}")
        if first:
            return crs, tr('the sites\' UTM zone, since "{}" is not true to scale', first.name)
        return crs, tr("the sites' UTM zone, since no layer is a raster")

    def _is_too_coarse(self, raster: RasterLayer) -> bool:
        return self._metres_a_cell(raster) > self.coarsest_metres

    def _new_grid(self, crs: QgsCoordinateReferenceSystem, log: Log) -> Georeference:
        """Square cells whose edges lie at whole multiples of their size."""
        finest, coarsest = np.divide(self._cell_metres_range(), metres_per_unit(crs)).tolist()
        sites = _bounds_of_points(self._site_corners_in(crs))
        if self.area:
            bounds = _bounds_of_area(self.area, crs, log.labels.area)
        elif self._rasters:
            across = math.dist(*sites)
            bounds = _grown(sites, max(across * _MARGIN_SHARE, _MARGIN_CELLS * coarsest))
        else:
            bounds = self._bounds_round_features(sites, self.cell_size or finest, crs)
        on_raster = _part_within(self._rasters[0], bounds, crs) if self._rasters else None
        if on_raster is not None:
            bounds = on_raster
        elif self.area and self._rasters:
            raise InputError(
                '{} does not overlap "{}". Check the CRS of each, or choose another area.',
                log.labels.area,
                self._rasters[0].name,
            )

        size = self.cell_size
        if size is None:
            affordable = math.sqrt(np.ptp(bounds, axis=0).prod() / _USUAL_MOST_CELLS)
            unrounded = min(max(finest, affordable), coarsest)
            size = float(f"{unrounded:.2g}")
        check_cell_size(size, bounds, crs, log.labels)

        (west, south), (east, north) = (bounds / size).tolist()  # in cells
        rows = max(math.ceil(north) - math.floor(south), 1)
        columns = max(math.ceil(east) - math.floor(west), 1)
        geotransform = (math.floor(west) * size, size, 0, math.ceil(north) * size, 0, -size)
        return Georeference(crs, geotransform, (rows, columns))

    def _cell_metres_range(self) -> tuple[float, float]:
        """The smallest cells that are of any use, and the largest that will do, in metres."""
        if not self._rasters:
            return self.cell_metres, math.inf
        first = self._rasters[0]
        if self._is_too_coarse(first):
            return self.cell_metres, self.cell_metres
        return min(map(self._metres_a_cell, self._rasters)), self._metres_a_cell(first)

    def _bounds_round_features(
        self, sites: np.ndarray, cell_size: float, crs: QgsCoordinateReferenceSystem
    ) -> np.ndarray:
        """The land round the sites, and round the features that are near enough to matter."""
        across = math.dist(*sites)
        room = _CELLS_ROUND_FEATURES * cell_size
        boxes = [_grown(sites, across * _MARGIN_SHARE + room)]
        farthest = _grown(sites, across * _FEATURE_MARGIN_SHARE + room)
        for layer in self.layers:
            near = _part_within(layer, farthest, crs) if isinstance(layer, VectorLayer) else None
            if near is not None:
                boxes.append(_grown(near, room))
        return _bounds_of_points(np.concatenate(boxes))

    @cached_property
    def _site_corners(self) -> np.ndarray:
        """The (x, y) of the lowest and the highest corner of each site, in its layer's CRS."""
        layer = self.sites.layer
        boxes = [
            bounds_of(feature.geometry().boundingBox())
            for feature in layer.features(NO_PROGRESS)
            if not feature.geometry().isEmpty()
        ]
        if not boxes:
            raise empty_layer_error(layer, self.sites.label)
        return np.concatenate(boxes)

    def _site_corners_in(self, crs: QgsCoordinateReferenceSystem) -> np.ndarray:
        """The same in another CRS, without those that have no place there."""
        layer = self.sites.layer
        transform = QgsCoordinateTransform(layer.crs, crs, layer.transform_context)
        corners = transform_points(self._site_corners, transform)
        is_placed = np.isfinite(corners).all(axis=1)
        if crs.isGeographic():
            is_placed &= abs(corners[:, 1]) <= 90
        if not is_placed.any():
            raise InputError(
                'The sites of "{}" are nowhere on the globe. Check that {} is their true CRS. In '
                "a table, head the columns lon and lat.",
                layer.name,
                layer.crs.userFriendlyIdentifier(),
            )
        return corners[is_placed]

    def _metres_a_cell(self, raster: RasterLayer) -> float:
        """The side of a square that is as large on the ground as a cell at the sites."""
        frame = raster.georeference
        position = np.zeros(2)
        if frame.is_measured_on_ground:
            position = frame.to_positions(self._site_corners_in(frame.crs)).mean(axis=0)
            position = position.clip(0, np.subtract(frame.shape, 1))
        height, width = frame.cell_geometry().cell_sides(position)
        return math.sqrt(height * width) * frame.metres_per_unit


def describe_grid(frame: Georeference) -> str:
    """Such as "400 x 300 cells of 30 meters in EPSG:32633"."""
    size = math.sqrt(frame.cell_geometry().cell_sides().prod())
    cells = tr("{:,} x {:,} cells of {:.4g} {}", *frame.shape, size, frame.unit)
    return tr("{} in {}", cells, frame.crs.authid()) if frame.crs.authid() else cells


def _extent_of_area(area: VectorLayer, label: str) -> Extent:
    """The rectangle round a study area. Over the antimeridian, its longitudes run on past 180°."""
    rectangle = area.extent
    period = longitude_period(area.crs)
    if period and rectangle.width() > period / 2:
        boxes = []
        for feature in area.features(NO_PROGRESS):
            for part in parts_of(feature.geometry()):
                box = bounds_of(part.boundingBox())
                is_western = box[1, 0] < 0
                boxes.append(box + np.array([period, 0]) if is_western else box)
        if boxes:
            shifted = QgsRectangle(*_bounds_of_points(np.concatenate(boxes)).ravel().tolist())
            rectangle = min(rectangle, shifted, key=QgsRectangle.width)
    return Extent(rectangle, area.crs, area.transform_context, label)


def _bounds_of_area(area: VectorLayer, crs: QgsCoordinateReferenceSystem, label: str) -> np.ndarray:
    box = _extent_of_area(area, label).in_crs(crs)
    if box.isEmpty() or not box.isFinite():
        raise empty_layer_error(area, label)
    return bounds_of(box)


def _bounds_of_points(points: np.ndarray) -> np.ndarray:
    return np.array([points.min(axis=0), points.max(axis=0)])


def _grown(bounds: np.ndarray, margin: float) -> np.ndarray:
    return bounds + np.array([[-margin], [margin]])


def _part_within(
    layer: Layer, bounds: np.ndarray, crs: QgsCoordinateReferenceSystem
) -> np.ndarray | None:
    """The bounds of as much of a layer's extent as lies within some bounds, or None if none does.

    The extent is cut before it is transformed, since a layer may cover the globe, and a UTM zone
    cannot.
    """
    (west, south), (east, north) = bounds.tolist()
    side = 1000  # cells, which only set the precision of the cut
    geotransform = (west, (east - west) / side, 0, north, 0, (south - north) / side)
    frame = Georeference(crs, geotransform, (side, side))
    try:
        reprojector = Reprojector(frame, layer.crs, layer.transform_context)
        pieces = reprojector.pieces_near_grid(QgsGeometry.fromRect(layer.extent))
    except MisplacedError:  # ranking the layer will say so
        return None
    box = QgsGeometry.collectGeometry(pieces).boundingBox()
    box = box.intersect(QgsRectangle(west, south, east, north))
    return None if box.isEmpty() else bounds_of(box)
