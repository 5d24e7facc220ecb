"""Finds the cells that features cover in any part, with or without a buffer.

GDAL does the burning, with ALL_TOUCHED. What is added here settles the cases that lie exactly on
the edge or the corner of a cell, and keeps the burning fast for a grid that is built in blocks.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from osgeo import gdal, ogr
from qgis.core import QgsGeometry, QgsWkbTypes

from ....core import Progress
from ....core.land import SLIVER
from ....core.progress import NO_PROGRESS
from ...common import gdal_calls
from ...common.georeference import Georeference
from ...common.warping import empty_dataset
from ..geometries import POLYGON, dimension_of, make_valid, parts_of
from .blocks import Block, Ruler
from .buffering import buffer_on_ground, cells_to_map

# In rows and columns. GDAL leaves a diagonal gap where a line runs exactly through a corner, so
# lines and points are moved by this. What lies on an edge then belongs below it, or to its right.
# The two differ by an odd ratio, so that a diagonal line is not just moved along itself.
_NUDGE = np.array([1e-3, 0.618e-3])
# In cells. Areas are shrunk by this, since GDAL also marks the cells that they merely touch.
_INSET = 1e-4
# In cells: the most by which the chords of a buffer's round end may fall short of it.
_CHORD_ERROR = 0.01
_FEWEST_SEGMENTS = 2  # in a quarter of a round end
# The cells that are burned at once and cached: for each byte of geometry, and at most.
_CACHED_CELLS_A_BYTE = 16
_MOST_CACHED_CELLS = 1 << 25


class Burner:
    """Collects geometries, and then marks the cells that they cover.

    Args:
        frame: The grid.
        buffer: How far round each geometry to mark, on the ground and in the grid's unit.
    """

    def __init__(self, frame: Georeference, buffer: float = 0.0) -> None:
        self._frame = frame
        self._buffer = buffer
        self._map_to_cells = cells_to_map(frame).inverted()[0]

        self._dataset = _vector_dataset()
        self._areas = self._dataset.CreateLayer("areas")
        self._lines = self._dataset.CreateLayer("lines")  # and points
        self._envelopes: list[tuple[float, ...]] = []  # on the map: west, east, south, north
        self._geometry_bytes = 0

        self._cached_block = Block(0, 0, 0, 0)  # whole rows of the grid
        self._cached_bits = np.empty((0, 0), np.uint8)  # their marks, eight to a byte

    def add(self, geometry: QgsGeometry, progress: Progress = NO_PROGRESS) -> None:
        """Takes a geometry in the grid's CRS, which must have no curves."""
        if self._buffer:
            self._add_with_buffer(geometry, progress)
        elif geometry.type() == QgsWkbTypes.GeometryType.UnknownGeometry:  # a mixed collection
            for part in parts_of(geometry):
                self.add(part)
        elif dimension_of(geometry) == POLYGON:
            self._add_polygon(geometry)
        else:
            self._store(geometry, self._lines)

    @cached_property
    def bounding_block(self) -> Block:
        """A block that holds every mark, and may lie off the grid. Ask after the last `add`."""
        if not self._envelopes:
            return Block(0, 0, 0, 0)
        west, _, south, _ = np.min(self._envelopes, axis=0)
        _, east, _, north = np.max(self._envelopes, axis=0)
        corners = [(west, south), (west, north), (east, south), (east, north)]
        return Block.around(self._frame.to_positions(corners) + 0.5).with_margin(1, 1)

    def covered_cells(self, block: Block) -> np.ndarray:
        """For each cell of a block, whether anything covers it. Ask after the last `add`.

        GDAL goes through every geometry at each burn. So with much geometry, all the columns of
        many rows are burned at once, and cached for the blocks that follow.
        """
        if not self._cached_block.contains(block):
            whole_rows = self._rows_to_cache(block.top)
            if not whole_rows.contains(block):
                return self._burn(block)
            self._cached_bits = np.packbits(self._burn(whole_rows), axis=1)
            self._cached_block = whole_rows
        rows, columns = block.slices_in(self._cached_block)
        return np.unpackbits(self._cached_bits[rows], axis=1)[:, columns].view(bool)

    def _rows_to_cache(self, top: int) -> Block:
        grid = Block(0, 0, *self._frame.shape)
        cells = min(self._geometry_bytes * _CACHED_CELLS_A_BYTE, _MOST_CACHED_CELLS)
        return Block(top, 0, cells // grid.width, grid.width).intersection(grid)

    def _burn(self, block: Block) -> np.ndarray:
        marks = self._burn_layer(self._areas, block, np.zeros(2))
        marks |= self._burn_layer(self._lines, block, _NUDGE)
        # The grid's lower and right edges are inside it, so there lines are moved the other way.
        rows, columns = self._frame.shape
        last_row = Block(rows - 1, 0, 1, columns)
        last_column = Block(0, columns - 1, rows, 1)
        for rim in (last_row.intersection(block), last_column.intersection(block)):
            if rim.size:
                marks[rim.slices_in(block)] |= self._burn_layer(self._lines, rim, -_NUDGE)
        return marks

    def _burn_layer(self, layer: ogr.Layer, block: Block, shift: np.ndarray) -> np.ndarray:
        """The cells of a block that a layer touches, once it is moved by (rows, columns)."""
        if not layer.GetFeatureCount():
            return np.zeros(block.shape, bool)
        # It is the canvas that moves, the opposite way.
        corner = np.array([block.top, block.left], float) - 0.5 - shift
        corner_x, corner_y = self._frame.to_map(corner).tolist()
        _, column_x, row_x, _, column_y, row_y = self._frame.geotransform
        canvas = gdal.GetDriverByName("MEM").Create("", block.width, block.height)
        canvas.SetGeoTransform((corner_x, column_x, row_x, corner_y, column_y, row_y))
        options = ["ALL_TOUCHED=TRUE"]
        gdal_calls.call(gdal.RasterizeLayer, canvas, [1], layer, burn_values=[1], options=options)
        return np.frombuffer(canvas.ReadRaster(), bool).reshape(block.shape).copy()

    def _add_polygon(self, polygon: QgsGeometry) -> None:
        """Shrinking takes long, so it is only for a polygon whose bounds lie on cell edges."""
        box = self._map_to_cells.mapRect(polygon.boundingBox().toRectF())
        if all(abs(edge - round(edge)) > SLIVER for edge in box.getCoords()):
            self._store(polygon, self._areas)
            return
        inset = _INSET * min(self._frame.map_cells.height, self._frame.map_cells.width)
        for valid in make_valid(polygon):
            for part in parts_of(valid):
                shrunk = part.buffer(-inset, 1)
                if shrunk.isEmpty():  # a sliver is as good as a line
                    self._store(part, self._lines)
                else:
                    self._store(shrunk, self._areas)

    def _add_with_buffer(self, geometry: QgsGeometry, progress: Progress) -> None:
        """Buffers part by part, since GEOS takes far longer over lines that cross as one geometry.

        The buffers are stored as one multipolygon. They may overlap, for GDAL burns each by itself.
        """
        areas = []
        for part in parts_of(geometry):
            progress.check()
            cell_side = self._shortest_cell_side(part)
            distance = max(self._buffer - _INSET * cell_side, self._buffer / 2)
            segments = _segments_for(self._buffer / cell_side)
            for valid in make_valid(part):
                areas.append(buffer_on_ground(valid, distance, self._frame, self._ruler, segments))
        self._store(QgsGeometry.collectGeometry(areas), self._areas)

    @cached_property
    def _ruler(self) -> Ruler:
        """It is made only for a buffer, since some grids can be burned but not measured."""
        return Ruler.for_grid(self._frame)

    def _shortest_cell_side(self, geometry: QgsGeometry) -> float:
        """On the ground, among the cells under a geometry."""
        if self._ruler.equal_sides:
            return min(self._ruler.equal_sides)
        box = self._map_to_cells.mapRect(geometry.boundingBox().toRectF())
        return float(self._ruler.sides([box.top(), box.bottom()]).min())

    def _store(self, geometry: QgsGeometry, layer: ogr.Layer) -> None:
        if geometry.isEmpty():
            return
        wkb = geometry.asWkb().data()
        self._geometry_bytes += len(wkb)
        self._envelopes.append(_add_feature(layer, wkb))


def cells_with_centre_in(polygons: Sequence[QgsGeometry], frame: Georeference) -> np.ndarray:
    """For each cell of a grid, whether its centre lies in any of the polygons."""
    dataset = _vector_dataset()
    layer = dataset.CreateLayer("polygons")
    for polygon in polygons:
        _add_feature(layer, polygon.asWkb().data())
    canvas = empty_dataset("MEM", frame)
    gdal_calls.call(gdal.RasterizeLayer, canvas, [1], layer, burn_values=[1])
    return np.frombuffer(canvas.ReadRaster(), bool).reshape(frame.shape)


def _vector_dataset() -> ogr.DataSource:
    """An empty one in memory. Its layers live only as long as it does."""
    # GDAL 3.11 merged the vector driver "Memory" into "MEM".
    driver = ogr.GetDriverByName("MEM") or ogr.GetDriverByName("Memory")
    return driver.CreateDataSource("")


def _add_feature(layer: ogr.Layer, wkb: bytes) -> tuple[float, ...]:
    """Adds a geometry to a layer, and returns its envelope: west, east, south and north."""
    geometry = ogr.CreateGeometryFromWkb(wkb)
    envelope = geometry.GetEnvelope()
    feature = ogr.Feature(layer.GetLayerDefn())
    feature.SetGeometryDirectly(geometry)
    layer.CreateFeature(feature)
    return envelope


def _segments_for(radius: float) -> int:
    """How many chords keep a quarter circle within `_CHORD_ERROR`, for a radius in cells."""
    # A chord across a small angle falls short of its arc by radius x angle² / 8.
    angle = math.sqrt(8 * _CHORD_ERROR / radius)
    return max(math.ceil(math.pi / 2 / angle), _FEWEST_SEGMENTS)
