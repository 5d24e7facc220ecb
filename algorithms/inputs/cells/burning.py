"""The cells of a block that outlines cover in any part, with or without a buffer.

GDAL fills the polygons. Its ALL_TOUCHED would mark cells that are only touched, and leave gaps
where a line meets a corner, so edges are followed here, row by row, and their buffers with them.
"""

from __future__ import annotations

import struct
from itertools import groupby

import numpy as np
from osgeo import gdal, ogr

from ....core import Progress
from ....core.arrays import ranges
from ....core.land.geometry import PlanarCells
from ....core.land.legs import SLIVER
from ....core.tuning import TUNING
from ...common import gdal_calls
from .blocks import Block, Ruler
from .outlines import Outlines

_WORK_AT_ONCE = 1 << 27  # GDAL looks at every vertex of a polygon for every row
_MANY_VERTICES = 200


def cells_under(outlines: Outlines, shape: tuple[int, int], progress: Progress) -> np.ndarray:
    """Flat cells in ascending order. A line through a corner covers neither cell beside it."""
    low = np.clip(np.floor(outlines.places.min(axis=0)) - 1, 0, shape).astype(np.int64)
    high = np.clip(np.floor(outlines.places.max(axis=0)) + 1, low, shape).astype(np.int64)
    found, ruler, (height, width) = [low[:0]], Ruler(shape, PlanarCells()), (high - low).tolist()
    for rows in progress.silent().strips((height, width), 1 << 20) if width else ():
        block = Block(int(low[0]) + rows.start, int(low[1]), rows.stop - rows.start, width)
        marks = covered(outlines, 0, block, ruler, progress, is_sealed=False)
        found.append((np.argwhere(marks) + block[:2]) @ (shape[1], 1))
    return np.concatenate(found)


def covered(
    outlines: Outlines,
    buffer: float,
    block: Block,
    ruler: Ruler,
    progress: Progress,
    is_sealed: bool = True,
) -> np.ndarray:
    """A line that `is_sealed` leaves no gap for a diagonal step where it meets a corner."""
    corner, reach = np.array(block[:2]), np.add(ruler.reach(buffer, block), SLIVER * 2)
    low, high = corner - reach, corner + block.shape + reach
    paths = outlines.near(low, high)
    marks = np.zeros(block.shape, bool)
    firsts = ranges(outlines.starts[paths], outlines.sizes[paths] - 1)
    is_thin = (outlines.owners[paths] < 0).repeat(outlines.sizes[paths] - 1) & (buffer == 0)
    for chunk in progress.silent().chunks(len(firsts), TUNING.burned_spans):
        ends = outlines.places.T[:, [firsts[chunk], firsts[chunk] + 1]]  # axis, end, segment
        is_near = ((low <= ends.max(axis=1).T) & (high >= ends.min(axis=1).T)).all(axis=1)
        ends = ends[..., is_near]
        # For each axis. Unless it is sealed, a line needs help only where it has no extent.
        thin = is_thin[chunk][is_near] & (is_sealed | (abs(ends[:, 0] - ends[:, 1]) < 2 * SLIVER))
        ends = _drawn_in(ends, thin[:, None], ruler.shape)
        # In degrees, the cells that count are those halfway out to the buffer's edge.
        heights = ruler.sides(ends[0] + np.sign(ends[0] - ends[0, ::-1]) * reach[0] / 2)[0]
        radii = buffer / heights
        top, bottom = (ends[0] - radii).min(axis=0), (ends[0] + radii).max(axis=0)
        first, last = _cells(top, bottom, thin[0], block.top, block.height)
        counts = last - first
        cuts = np.searchsorted(
            np.cumsum(counts), np.arange(0, counts.sum(), TUNING.burned_spans)[1:]
        )
        for some in np.split(np.arange(len(counts)), cuts):
            progress.check()
            rows, segment = ranges(first[some], counts[some]), some.repeat(counts[some])
            west, east = _across(ends.take(segment, 2), rows + block.top, buffer, ruler)
            columns = _cells(west, east, thin[1, segment], block.left, block.width)
            _paint(marks.reshape(-1), *(rows * block.width + columns))
    _fill(marks, _polygons(outlines, paths), block, progress)
    return marks


def _polygons(outlines: Outlines, paths: np.ndarray) -> list[list[np.ndarray]]:
    rings = paths[outlines.owners[paths] >= 0]
    # Any cell that a narrower polygon covers has an edge running through it.
    rings = rings[outlines.wider_than_a_cell(outlines.owners[rings])]
    return [
        [outlines.path(ring) for ring in group]
        for _, group in groupby(rings.tolist(), outlines.owners.__getitem__)
    ]


def _paint(marks: np.ndarray, begins: np.ndarray, ends: np.ndarray) -> None:
    """Marks spans of cells: one by one if they are short, or else by counting those under way."""
    if (ends - begins).sum() < len(marks):
        marks[ranges(begins, ends - begins)] = True
    else:
        opened, closed = (np.bincount(one, minlength=len(marks) + 1) for one in (begins, ends))
        marks |= (opened - closed).cumsum()[:-1] > 0


def _drawn_in(ends: np.ndarray, is_thin: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
    """A line that ends on a cell's edge stays out of it. On a corner it may have to join others."""
    on_edge = abs(ends - np.rint(ends)) < SLIVER
    is_drawn = on_edge & ~on_edge[::-1] & is_thin
    drawn = ends + is_drawn * np.clip(ends[:, ::-1] - ends, -3 * SLIVER, 3 * SLIVER)
    # The grid's outer edge is inside it.
    along_rim = (abs(ends - np.reshape(shape, (2, 1, 1))) < SLIVER).all(axis=1, keepdims=True)
    return drawn - 3 * SLIVER * (along_rim & is_thin)


def _cells(
    low: np.ndarray, high: np.ndarray, is_thin: np.ndarray, first: int, count: int
) -> np.ndarray:
    """The first and one past the last of `count` cells that each stretch covers.

    What has no width counts as lying a hair below and to the right of where it is. So the spans of
    a line in two neighbouring rows always share a column, and leave no diagonal gap.
    """
    cells = np.floor([low + SLIVER, high + np.where(is_thin, 1 + SLIVER, 1 - SLIVER)])
    return np.clip(cells - first, 0, count).astype(np.int64)


def _across(
    ends: np.ndarray, rows: np.ndarray, buffer: float, ruler: Ruler
) -> tuple[np.ndarray, np.ndarray]:
    """How far left and right each segment, widened by the buffer, reaches within its row."""
    (y, end_y), (x, end_x) = ends
    down, right = end_y - y, end_x - x
    if buffer:
        nearest = np.clip(rows + 0.5, np.minimum(y, end_y), np.maximum(y, end_y))
        height, width = ruler.sides((rows + 0.5 + nearest) / 2)
        length = np.maximum(np.hypot(down * height, right * width), SLIVER * buffer)
        # The rows from a point of the segment to the point beside it on the buffer's right side.
        beside = -np.sign(down) * right * width / length * buffer / height
    is_level, reached = down == 0, []
    per_row = 1 / np.where(is_level, 1, down)
    for way in (-1, 1):
        # The shape is convex, so it reaches farthest at the height nearest to its farthest end.
        is_end = way * right > 0
        level = np.clip(np.where(is_end, end_y, y), rows, rows + 1)
        aim = level - way * beside if buffer else level
        along = np.where(is_level, is_end, np.clip((aim - y) * per_row, 0, 1))
        reached.append(x + along * right)
        if buffer:
            off = np.minimum(abs(level - y - along * down) * height / buffer, 1)
            reached[-1] += way * np.sqrt(1 - off**2) * buffer / width
    return reached[0], reached[1]


def _fill(
    marks: np.ndarray, polygons: list[list[np.ndarray]], block: Block, progress: Progress
) -> None:
    """Marks the cells whose centres the polygons hold."""
    if not polygons:
        return
    progress.check()
    polygons = [[_pruned(ring, block) for ring in rings] for rings in polygons]
    work = sum(len(ring) * min(len(ring), block.height) for rings in polygons for ring in rings)
    if work > _WORK_AT_ONCE and block.height > 16:
        for half in block.halves():
            _fill(marks[half.within(block)], polygons, half, progress)
        return
    parts = [struct.pack("<BII", 1, ogr.wkbMultiPolygon, len(polygons))]
    for rings in polygons:
        parts.append(struct.pack("<BII", 1, ogr.wkbPolygon, len(rings)))
        parts += [struct.pack("<I", len(ring)) + ring.tobytes() for ring in rings]
    # GDAL 3.11 merged the vector driver "Memory" into "MEM".
    vectors = (ogr.GetDriverByName("MEM") or ogr.GetDriverByName("Memory")).CreateDataSource("")
    layer = vectors.CreateLayer("polygons")
    feature = ogr.Feature(layer.GetLayerDefn())
    feature.SetGeometryDirectly(ogr.CreateGeometryFromWkb(b"".join(parts)))
    layer.CreateFeature(feature)
    canvas = gdal.GetDriverByName("MEM").Create("", block.width, block.height)
    canvas.SetGeoTransform((block.top, 0, 1, block.left, 1, 0))  # x is the row, and y the column
    gdal_calls.call(gdal.RasterizeLayer, canvas, [1], layer, burn_values=[1])
    marks |= np.frombuffer(canvas.ReadRaster(), bool).reshape(block.shape)


def _pruned(ring: np.ndarray, block: Block) -> np.ndarray:
    """Without the vertices that lie off the block on the same side as both their neighbours."""
    if len(ring) < _MANY_VERTICES:
        return ring
    sides = ((ring > np.add(block[:2], block.shape)).astype(np.int8) - (ring < block[:2])) @ (3, 1)
    is_idle = (sides[1:-1] != 0) & (sides[1:-1] == sides[:-2]) & (sides[1:-1] == sides[2:])
    return ring[np.pad(~is_idle, 1, constant_values=True)]
