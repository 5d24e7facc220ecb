"""The cells that features cover in any part, with or without a buffer. GDAL does the burning."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from osgeo import gdal, ogr
from qgis.core import QgsGeometry, QgsRectangle, QgsWkbTypes
from qgis.PyQt.QtGui import QTransform

from ....core.land.legs import SLIVER
from ...common import gdal_calls
from ...common.georeference import Georeference
from ..geometries import POLYGON, dimension_of, mended, parts_of
from .blocks import Block, Ruler

# In rows and columns. GDAL leaves a diagonal gap where a line runs exactly through a corner, so
# lines and points are moved by this. What lies on an edge then belongs below it, or to its right.
_NUDGE = (1e-3, 0.618e-3)
# In cells. Areas are drawn in by this, since GDAL also marks the cells that they merely touch.
_INSET = 1e-4
# In cells: the most by which the chords of a buffer's round end may fall short of it.
_CHORD_ERROR = 0.01
# The cells that are burned at once and kept: for each byte of geometry, and at most.
_CELLS_A_BYTE, _MOST_CELLS = 16, 1 << 25


class Burner:
    """Collects geometries in a grid's CRS, and marks the cells under them."""

    def __init__(self, frame: Georeference, buffer: float = 0.0) -> None:
        """The buffer is a length on the ground, in the grid's unit."""
        self._frame, self._buffer = frame, buffer
        # GDAL 3.11 merged the vector driver "Memory" into "MEM".
        driver = ogr.GetDriverByName("MEM") or ogr.GetDriverByName("Memory")
        self._store = driver.CreateDataSource("")
        self._areas, self._lines = map(self._store.CreateLayer, ("areas", "lines"))
        self._boxes: list[tuple[float, ...]] = []  # on the map: west, east, south, north
        left, width, row_skew, top, column_skew, height = frame.geotransform
        self._to_map = QTransform(width, column_skew, row_skew, height, left, top)
        self._to_cells = self._to_map.inverted()[0]  # x is the column, and y the row
        self._cell_side = min(math.hypot(width, column_skew), math.hypot(row_skew, height))
        self._ruler = None  # needed only where the map is not true to scale
        if buffer and frame.is_measured_on_ground:
            self._ruler = Ruler(frame.shape, frame.cell_geometry())
        self._bytes = 0  # of all the geometries
        self._sheet, self._sheet_bits = Block(0, 0, 0, 0), np.empty((0, 0), np.uint8)

    def add(self, geometry: QgsGeometry) -> None:
        """The geometry must have no curves."""
        is_mixed = geometry.type() == QgsWkbTypes.GeometryType.UnknownGeometry
        for piece in parts_of(geometry) if is_mixed else [geometry]:
            if self._ruler:
                for area in self._buffered_on_ground(piece, self._ruler):
                    self._keep(area, self._areas)
            elif self._buffer:
                for whole in mended(piece):
                    self._keep(_buffer(whole, self._buffer, self._cell_side), self._areas)
            elif dimension_of(piece) == POLYGON:
                self._add_polygon(piece)
            else:
                self._keep(piece, self._lines)

    @cached_property
    def block(self) -> Block:
        """Cells that hold all of it, which may lie off the grid. Nothing can be added after."""
        if not self._boxes:
            return Block(0, 0, 0, 0)
        west, _, south, _ = np.min(self._boxes, axis=0)
        _, east, _, north = np.max(self._boxes, axis=0)
        corners = [(x, y) for x in (west, east) for y in (south, north)]
        return Block.around(self._frame.to_positions(corners) + 0.5).padded(1, 1)

    def marks(self, block: Block) -> np.ndarray:
        """For each cell of a block, whether anything covers it.

        GDAL goes through every geometry at each burn. So with much geometry, all the columns of
        many rows are burned at once, and kept for the blocks that follow.
        """
        if block.clipped(self._sheet) != block:
            columns = self._frame.shape[1]
            rows = min(self._bytes * _CELLS_A_BYTE, _MOST_CELLS) // columns
            sheet = Block(block.top, 0, rows, columns).clipped(Block(0, 0, *self._frame.shape))
            if block.clipped(sheet) != block:
                return self._marks(block)
            self._sheet, self._sheet_bits = sheet, np.packbits(self._marks(sheet), axis=1)
        rows_within, columns_within = block.within(self._sheet)
        return np.unpackbits(self._sheet_bits[rows_within], axis=1)[:, columns_within].view(bool)

    def _marks(self, block: Block) -> np.ndarray:
        marks = self._burned(self._areas, block, 0)
        marks |= self._burned(self._lines, block, 1)
        rows, columns = self._frame.shape
        # The grid's lower and right edges are inside it, so there lines are moved the other way.
        for rim in (Block(rows - 1, 0, 1, columns), Block(0, columns - 1, rows, 1)):
            if (part := rim.clipped(block)).size:
                marks[part.within(block)] |= self._burned(self._lines, part, -1)
        return marks

    def _burned(self, layer: ogr.Layer, block: Block, nudges: int) -> np.ndarray:
        if not layer.GetFeatureCount():
            return np.zeros(block.shape, bool)
        corner = np.subtract(block[:2], 0.5) - np.multiply(_NUDGE, nudges)
        west, north = self._frame.to_map(corner).tolist()
        _, width, row_skew, _, column_skew, height = self._frame.geotransform
        canvas = gdal.GetDriverByName("MEM").Create("", block.width, block.height)
        canvas.SetGeoTransform((west, width, row_skew, north, column_skew, height))
        options = ["ALL_TOUCHED=TRUE"]
        gdal_calls.call(gdal.RasterizeLayer, canvas, [1], layer, burn_values=[1], options=options)
        return np.frombuffer(canvas.ReadRaster(), bool).reshape(block.shape).copy()

    def _add_polygon(self, polygon: QgsGeometry) -> None:
        """Drawing it in takes long, so that is only for one whose bounds lie on cell edges."""
        box = self._to_cells.mapRect(polygon.boundingBox().toRectF())
        if all(abs(side - round(side)) > SLIVER for side in box.getCoords()):
            self._keep(polygon, self._areas)
            return
        for whole in mended(polygon):
            for part in parts_of(whole):
                inner = part.buffer(-_INSET * self._cell_side, 1)
                if inner.isEmpty():  # a sliver is as good as a line
                    self._keep(part, self._lines)
                else:
                    self._keep(inner, self._areas)

    def _buffered_on_ground(self, geometry: QgsGeometry, ruler: Ruler) -> Iterator[QgsGeometry]:
        """Each stretch of rows is buffered at its own scale."""
        in_cells = QgsGeometry(geometry)
        in_cells.transform(self._to_cells)
        box = in_cells.boundingBox().buffered(_INSET)
        cuts = ruler.even_stretches(box.yMinimum(), box.yMaximum())
        for whole in mended(in_cells):
            for top, bottom in zip(cuts, cuts[1:]):
                piece = whole.clipped(QgsRectangle(box.xMinimum(), top, box.xMaximum(), bottom))
                if not piece.isEmpty():
                    height, width = ruler.sides((top + bottom) / 2).tolist()
                    piece.transform(QTransform.fromScale(width, height))
                    area = _buffer(piece, self._buffer, min(height, width))
                    area.transform(QTransform.fromScale(1 / width, 1 / height) * self._to_map)
                    yield area

    def _keep(self, geometry: QgsGeometry, layer: ogr.Layer) -> None:
        if geometry.isEmpty():
            return
        feature = ogr.Feature(layer.GetLayerDefn())
        wkb = geometry.asWkb().data()
        shape = ogr.CreateGeometryFromWkb(wkb)
        self._bytes += len(wkb)
        self._boxes.append(shape.GetEnvelope())
        feature.SetGeometryDirectly(shape)
        layer.CreateFeature(feature)


def _buffer(geometry: QgsGeometry, distance: float, cell_side: float) -> QgsGeometry:
    segments = math.ceil(math.pi / 4 * math.sqrt(distance / cell_side / (2 * _CHORD_ERROR)))
    return geometry.buffer(max(distance - _INSET * cell_side, distance / 2), max(segments, 2))
