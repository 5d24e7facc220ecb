"""Brings the part of a layer that lies near a grid onto the grid's map.

A transformation moves vertices, not the edges between them, and far from home it tears a shape
or fails. So shapes are clipped and densified in their own CRS first.

The *period* of a CRS is 360° in its unit of longitude. It is 0 for a projected CRS.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import product

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsGeometry,
    QgsPoint,
    QgsRectangle,
)

from ...core import PathError, Progress
from ...core.errors import Obstacle
from ...core.progress import NO_PROGRESS
from ..common.georeference import Georeference
from ..common.longitudes import longitude_period, unwrap_longitudes
from ..common.text import tr
from .geometries import (
    LINE,
    POLYGON,
    clip_to_rectangles,
    dimension_of,
    part_from,
    parts_of,
    rings_of,
    transform_points,
)
from .grid_boxes import LATTICE_STEPS, GridBoxes
from .tears import find_jumps, split_where_torn, with_midpoints

# Edges are cut into lengths of this share of the grid, or of this many cells if that is more.
_EDGE_SHARE = 1 / 256
_EDGE_CELLS = 6
_TEAR_TOLERANCE = 1 / 4  # in cells
# In cells: the size at which a torn piece is dropped, if it is of a polygon, and otherwise.
_POLYGON_SLIVER = 1 / 4
_THIN_SLIVER = 1 / 1000
# Where a torn shape is divided. No real line runs exactly there, to be lost in both halves.
_OFF_CENTRE = 0.48713
_OFF_GLOBE = 0.26  # a latitude well beyond a pole, as a share of the period


class MisplacedError(PathError):
    """A shape has no place on the grid's map. The message follows "X cannot be used:"."""

    def __init__(self, crs: QgsCoordinateReferenceSystem) -> None:
        cause = tr(
            "it cannot be transformed from {} to the raster's CRS.", crs.userFriendlyIdentifier()
        )
        self.obstacle = Obstacle(cause, tr("Check that this is its true CRS."))
        super().__init__(str(self.obstacle))


class Reprojector:
    """Reprojects the geometries of one layer onto a grid's map.

    The grid with a margin round it is what lies *within reach*. That area is found in the layer's
    CRS once, so that each geometry can be clipped to it before it is transformed.

    Args:
        frame: The grid.
        crs: The layer's. If either has no CRS, the two are taken to have the same.
        context: The project's choice of transformations between CRSs.
        margin: In the grid's map coordinates. One cell is added to it.
    """

    def __init__(
        self,
        frame: Georeference,
        crs: QgsCoordinateReferenceSystem,
        context: QgsCoordinateTransformContext,
        margin: float = 0.0,
    ) -> None:
        self._crs = crs if crs.isValid() and frame.crs.isValid() else frame.crs
        self._is_same_crs = not self._crs.isValid() or self._crs == frame.crs
        self._transform = QgsCoordinateTransform(self._crs, frame.crs, context)

        # These are on the grid's map.
        self._grid_period = frame.longitude_period
        self._west, self._south, self._east, self._north = frame.bounds.ravel().tolist()
        self._middle_x = (self._west + self._east) / 2
        cell_side = math.sqrt(np.prod(np.ptp(frame.bounds, axis=0) / frame.shape))
        self._tear_tolerance = cell_side * _TEAR_TOLERANCE
        low = frame.bounds[0] - (margin + cell_side)
        high = frame.bounds[1] + (margin + cell_side)
        cells_across = (high - low).max() / cell_side

        # These are in the layer's CRS.
        self._layer_period = longitude_period(self._crs)
        to_layer = QgsCoordinateTransform(frame.crs, self._crs, context)
        self._boxes = GridBoxes(low, high, to_layer, self._layer_period)
        self._cell_in_layer = self._boxes.lattice_step * LATTICE_STEPS / cells_across
        self._longest_edge = self._cell_in_layer * max(_EDGE_CELLS, cells_across * _EDGE_SHARE)
        if self._layer_period:
            one_degree = self._layer_period / 360
            self._longest_edge = min(self._longest_edge, one_degree)

    def filter_rectangle(self, extent: QgsRectangle) -> QgsRectangle:
        """One rectangle for a request to a layer of this extent. If null, it filters nothing."""
        return self._boxes.filter_rectangle(extent)

    def pieces_near_grid(
        self, geometry: QgsGeometry, progress: Progress = NO_PROGRESS
    ) -> list[QgsGeometry]:
        """What lies within reach, in the grid's CRS and with its longitudes; none if nothing does.

        The pieces have no curves, and may overlap.

        Raises:
            MisplacedError: The geometry is nowhere on the globe, or its CRS cannot be transformed.
        """
        pieces = []
        for prepared in self._prepare(geometry):
            for near in self._boxes.clip(prepared):
                pieces += self._reproject(near, progress)
        if self._grid_period:
            return [copy for piece in pieces for copy in self._copies_on_grid(piece)]
        return pieces

    def whole_parts(self, geometry: QgsGeometry) -> Iterator[tuple[int, list[np.ndarray]]]:
        """The dimension and the transformed rings of each part, however far away it is.

        Nothing is clipped or densified. A line comes as several parts if the map tears it.

        Raises:
            MisplacedError: Some vertex has no place on the grid's map.
        """
        for prepared in self._prepare(geometry):
            for part in parts_of(prepared):
                dimension = dimension_of(part)
                rings = rings_of(part)
                if dimension == LINE:
                    lines = split_where_torn(rings[0], self._move_points, self._tear_tolerance)
                    moved_parts = [[line] for line in lines]
                else:
                    moved_parts = [[self._move_points(ring) for ring in rings]]
                if not all(np.isfinite(ring).all() for moved in moved_parts for ring in moved):
                    raise MisplacedError(self._crs)
                for moved in moved_parts:
                    yield dimension, moved

    def point_on_grid(self, geometry: QgsGeometry) -> np.ndarray | None:
        """A quick way for tables of very many sites: the transformed point, of shape (1, 2).

        None unless the geometry is a single point that lands inside the grid's bounds.
        """
        point = geometry.constGet()
        if not isinstance(point, QgsPoint):
            return None
        if not self._is_same_crs:
            if not self._transform.isValid():
                return None
            try:
                point = self._transform.transform(point.x(), point.y())
            except QgsCsException:
                return None
        x = point.x()
        y = point.y()
        if self._west < x < self._east and self._south < y < self._north:
            return np.array([(x, y)])
        return None

    def _prepare(self, geometry: QgsGeometry) -> list[QgsGeometry]:
        """Copies with straight edges, whose steps over the antimeridian go the short way."""
        if geometry.isEmpty():
            return []
        box = geometry.boundingBox()
        period = self._layer_period
        is_off_globe = period and max(box.yMaximum(), -box.yMinimum()) > period * _OFF_GLOBE
        has_place = self._is_same_crs or (self._transform.isValid() and not is_off_globe)
        if not (has_place and box.isFinite()):
            raise MisplacedError(self._crs)
        geometry = QgsGeometry(geometry)
        geometry.convertToStraightSegment()
        if not period or box.width() <= period / 2:
            return [geometry]
        unwrapped_parts = []
        for part in parts_of(geometry):
            rings = _unwrap_rings(rings_of(part), period, self._boxes.middle_x)
            unwrapped_parts.append(part_from(rings, dimension_of(part)))
        return unwrapped_parts

    def _reproject(self, geometry: QgsGeometry, progress: Progress) -> list[QgsGeometry]:
        """A geometry that lies within reach, on the grid's map. It may be changed in place."""
        if self._is_same_crs:
            return [geometry]
        if self._can_tear:
            parts = parts_of(geometry)
            return [piece for part in parts for piece in self._reproject_torn(part, progress)]
        dense = self._densify(geometry)
        dense.transform(self._transform)
        return [dense]

    def _reproject_torn(self, part: QgsGeometry, progress: Progress) -> Iterator[QgsGeometry]:
        """The part on the grid's map or, if it tears, its quarters, and so on down to slivers."""
        progress.check()
        dimension = dimension_of(part)
        rings = [self._move_points(with_midpoints(ring)) for ring in rings_of(self._densify(part))]
        is_placed = np.isfinite(np.concatenate(rings))
        if is_placed.all():
            if self._grid_period:
                rings = _unwrap_rings(rings, self._grid_period, self._middle_x)
            if not any(find_jumps(ring, self._tear_tolerance).any() for ring in rings):
                yield part_from([ring[::2] for ring in rings], dimension)  # without the midpoints
                return

        # A polygon covers the cells along a tear even if it stops a little short of it. On a map
        # in degrees it tears only at a pole, where cells are very narrow.
        may_stop_short = dimension == POLYGON and not self._grid_period
        sliver = self._cell_in_layer * (_POLYGON_SLIVER if may_stop_short else _THIN_SLIVER)
        box = part.boundingBox()
        size = max(box.width(), box.height())
        # A large part may surround some of the map, though none of its vertices is on it.
        may_be_on_map = is_placed.any() or size > self._boxes.lattice_step
        if size > sliver and may_be_on_map:
            for quarter in clip_to_rectangles(part, _quarters(box)):
                yield from self._reproject_torn(quarter, progress)

    def _densify(self, geometry: QgsGeometry) -> QgsGeometry:
        """The geometry with edges that are short enough to stay straight on the grid's map."""
        box = geometry.boundingBox()
        if max(box.width(), box.height()) > self._longest_edge and dimension_of(geometry) >= LINE:
            return geometry.densifyByDistance(self._longest_edge)
        return geometry

    def _move_points(self, points: np.ndarray) -> np.ndarray:
        """The points on the grid's map, each with the longitude that is nearest to the grid."""
        moved = transform_points(points, self._transform)
        if self._grid_period:
            periods_away = (self._middle_x - moved[..., 0]) / self._grid_period
            # A point that is just 180° away stays on its own side of the map.
            moved[..., 0] += np.rint(periods_away * (1 - 1e-12)) * self._grid_period
        return moved

    @cached_property
    def _can_tear(self) -> bool:
        """Whether anything within reach can tear. If not, each feature is spared the test."""
        for lattice in self._boxes.lattices():
            # Every second point of a lattice lies midway between its neighbours.
            rows = transform_points(lattice, self._transform)
            columns = rows.swapaxes(0, 1)
            if any(find_jumps(lines, self._tear_tolerance).any() for lines in (rows, columns)):
                return True
        return False

    def _copies_on_grid(self, piece: QgsGeometry) -> Iterator[QgsGeometry]:
        """A piece moved by each multiple of 360° at which it meets the grid, or comes nearest."""
        period = self._grid_period
        box = piece.boundingBox()
        first = math.ceil((self._west - box.xMaximum()) / period)
        last = math.floor((self._east - box.xMinimum()) / period)
        if first > last:
            first = last = round((self._middle_x - box.center().x()) / period)
        for periods in range(first, last + 1):
            copy = QgsGeometry(piece)
            copy.translate(periods * period, 0)
            yield copy


def _quarters(box: QgsRectangle) -> list[QgsRectangle]:
    """Four rectangles that meet near the middle of a box, and together more than cover it."""
    size = max(box.width(), box.height())
    x = box.center().x() + (_OFF_CENTRE - 0.5) * size
    y = box.center().y() + (_OFF_CENTRE - 0.5) * size
    far_corners = product((x - size, x + size), (y - size, y + size))
    return [QgsRectangle(x, y, far_x, far_y) for far_x, far_y in far_corners]


def _unwrap_rings(
    rings: list[np.ndarray], period: float, grid_longitude: float
) -> list[np.ndarray]:
    """Changes a part's longitudes in place, so that it crosses the antimeridian without a jump."""
    for ring in rings:
        ring[:, 0] = unwrap_longitudes(ring[:, 0], period, grid_longitude)
        to_outer_ring = rings[0][:, 0].mean() - ring[:, 0].mean()  # a hole stays with its polygon
        ring[:, 0] += np.rint(to_outer_ring / period) * period
    return rings
