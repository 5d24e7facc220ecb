"""Puts lines on a map with true distances, and finds the parts of a layer that lie near them."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsDistanceArea,
    QgsGeometry,
    QgsPointXY,
    QgsRectangle,
)

from ...core.land import turning_points
from ...core.measures import LineScore
from ..common.georeference import Georeference
from ..read.cells.blocks import Block
from ..read.cells.burning import Burner
from ..read.geometries import LINE, part_from
from ..read.layers import VectorLayer
from ..read.reprojection import Reprojector

# A square round the lines is cut into tiles, and a layer is read where a line passes a tile.
_TILES_A_SIDE = 32
_CELLS_A_TILE = 64  # along its side; a `Reprojector` works to a share of such a cell
_SPARE_FACTOR = 1.01  # by which that square is larger than the lines' bounding box
_TOLERANCE_SHARE = 1e-7  # of the square's side: what is nearer than this is in the same place

# An edge of about a kilometre stays straight on another map.
_LONGEST_EDGE_METRES = 1000
_LONGEST_EDGE_DEGREES = 0.01
_WGS84_ELLIPSOID = "EPSG:7030"


class LineMap:
    """Some lines on a map with true distances, where a plain buffer has the right width.

    That is the grid's own map, if it is true to scale. For any other grid, such as one in degrees,
    it is an equidistant map that is centred on the lines. Either has the grid's unit of length.

    Args:
        lines: One or more, which all have the same width.
        frame: The grid that their positions are on.
        context: The project's choice of transformations between CRSs.

    Attributes:
        geometries: Each line on this map.
        width: The width of their strips, or 0.
        tolerance: Points that are nearer to each other than this differ only by rounding.
    """

    def __init__(
        self,
        lines: Sequence[LineScore],
        frame: Georeference,
        context: QgsCoordinateTransformContext,
    ) -> None:
        self.geometries = [_geometry_of(line, frame) for line in lines]
        self.width = lines[0].width
        self._crs = frame.crs
        # Without an ellipsoid, this measures on the map and in its unit. With one, in metres.
        self._distance_area = QgsDistanceArea()
        self._measured_per_unit = 1.0
        if frame.is_measured_on_ground:
            self._crs = _equidistant_crs(self.geometries, frame, context)
            transform = QgsCoordinateTransform(frame.crs, self._crs, context)
            self.geometries = [_reproject(line, frame, transform) for line in self.geometries]
            self._distance_area.setSourceCrs(self._crs, context)
            self._distance_area.setEllipsoid(_WGS84_ELLIPSOID)
            self._measured_per_unit = frame.metres_per_unit

        box = QgsGeometry.collectGeometry(self.geometries).boundingBox()
        self._centre = box.center()
        self._side = _SPARE_FACTOR * max(box.width(), box.height(), 1)
        self.tolerance = self._side * _TOLERANCE_SHARE

    def length_of(self, geometry: QgsGeometry) -> float:
        """The true length of a line on this map."""
        return self._distance_area.measureLength(geometry) / self._measured_per_unit

    def leg_lengths(self, vertices: np.ndarray) -> list[float]:
        """The true length from each of a line's (n, 2) vertices on this map to the next."""
        points = [QgsPointXY(x, y) for x, y in vertices.tolist()]
        return [
            self._distance_area.measureLine(tail, head) / self._measured_per_unit
            for tail, head in zip(points, points[1:])
        ]

    def reprojector(self, layer: VectorLayer, buffer: float = 0.0) -> Reprojector:
        """Brings onto this map what of a layer the strips may reach, with a buffer round it."""
        return self._reprojector_for(self._cells, layer, buffer)

    def rectangles_to_read(self, layer: VectorLayer, buffer: float = 0.0) -> list[QgsRectangle]:
        """Rectangles in a layer's CRS that hold all within a buffer of the strips. They overlap."""
        # Without an index, each rectangle would be another pass through the whole layer.
        windows = self._windows_along_lines if layer.is_indexed else [self._cells]
        return [
            self._reprojector_for(window, layer, buffer).filter_rectangle(layer.extent)
            for window in windows
        ]

    def _reprojector_for(
        self, window: Georeference, layer: VectorLayer, buffer: float
    ) -> Reprojector:
        margin = buffer + self.width / 2
        return Reprojector(window, layer.crs, layer.transform_context, margin)

    @cached_property
    def _cells(self) -> Georeference:
        return self._square_grid(_TILES_A_SIDE * _CELLS_A_TILE)

    @cached_property
    def _windows_along_lines(self) -> list[Georeference]:
        """A window of `_cells` for each run of tiles, side by side, that the lines pass."""
        tiles = self._square_grid(_TILES_A_SIDE)
        burner = Burner(tiles)
        for line in self.geometries:
            burner.add(line)
        is_passed = burner.covered_cells(Block(0, 0, *tiles.shape))
        # A run begins and ends where its row changes, so the changes come in pairs.
        changes = np.argwhere(np.diff(is_passed, prepend=False, append=False)) * _CELLS_A_TILE
        return [
            self._cells.crop(slice(top, top + _CELLS_A_TILE), slice(left, right))
            for top, left, _, right in changes.reshape(-1, 4).tolist()
        ]

    def _square_grid(self, cells_a_side: int) -> Georeference:
        """The square round the lines, as a grid."""
        west = self._centre.x() - self._side / 2
        north = self._centre.y() + self._side / 2
        size = self._side / cells_a_side
        geotransform = (west, size, 0, north, 0, -size)
        return Georeference(self._crs, geotransform, (cells_a_side, cells_a_side))


def _geometry_of(line: LineScore, frame: Georeference) -> QgsGeometry:
    """The line in the grid's CRS, without the vertices at which it runs straight on."""
    parts = []
    for positions in line.parts:
        # A part of one vertex still needs two ends.
        kept = turning_points(positions) if len(positions) > 1 else [0, 0]
        parts.append(part_from([frame.to_map(positions[kept])], LINE))
    return QgsGeometry.collectGeometry(parts)


def _equidistant_crs(
    lines: Sequence[QgsGeometry], frame: Georeference, context: QgsCoordinateTransformContext
) -> QgsCoordinateReferenceSystem:
    """An azimuthal equidistant map that is centred on the lines, in the grid's unit of length."""
    centre = QgsGeometry.collectGeometry(lines).boundingBox().center()
    globe = QgsCoordinateReferenceSystem("EPSG:4326")
    centre = QgsCoordinateTransform(frame.crs, globe, context).transform(centre)
    return QgsCoordinateReferenceSystem.fromProj(
        f"+proj=aeqd +lat_0={centre.y()} +lon_0={centre.x()} +datum=WGS84 "
        f"+to_meter={frame.metres_per_unit}"
    )


def _reproject(
    line: QgsGeometry, frame: Georeference, transform: QgsCoordinateTransform
) -> QgsGeometry:
    """A line in the grid's CRS on another map, with enough vertices to keep its course."""
    if frame.longitude_period:
        longest_edge = _LONGEST_EDGE_DEGREES * frame.longitude_period / 360
    else:
        longest_edge = _LONGEST_EDGE_METRES / frame.metres_per_unit
    dense = line.densifyByDistance(longest_edge)
    dense.transform(transform)
    return dense
