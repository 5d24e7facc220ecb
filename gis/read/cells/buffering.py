"""Buffers by a length on the ground: round a geometry, and round the marked cells of a grid."""

from __future__ import annotations

import math

import numpy as np
from qgis.core import QgsGeometry, QgsRectangle
from qgis.PyQt.QtGui import QTransform

from ....core import Progress
from ....core.land import SLIVER
from ...common.georeference import Georeference
from ..geometries import ROUNDNESS
from .blocks import Block, Ruler

# In cells. Zones overlap by this, since clipping drops whatever lies along the rectangle's edge.
_ZONE_OVERLAP = 1e-4
_NO_MARK = 1 << 20  # the rows to a mark that is not there, which is beyond any buffer


def buffer_on_ground(
    geometry: QgsGeometry,
    distance: float,
    frame: Georeference,
    ruler: Ruler,
    segments: int = ROUNDNESS,
) -> QgsGeometry:
    """The area within a true distance of a geometry, also where the map is not true to scale.

    There the geometry is cut into zones of rows whose cells have one size. Each piece is stretched
    to its shape on the ground, buffered, and shrunk back.

    Args:
        geometry: A valid geometry in the grid's CRS. It is not changed.
        distance: In the grid's unit of length, which is metres for a grid in degrees.
        frame: The grid.
        ruler: The size of its cells, which takes long enough to be made once for many geometries.
        segments: How many straight segments make a quarter of a round end.

    Returns:
        A polygon or multipolygon in the grid's CRS.
    """
    is_true_to_scale = ruler.equal_sides == (frame.map_cells.height, frame.map_cells.width)
    if is_true_to_scale:
        return geometry.buffer(distance, segments)

    to_map = cells_to_map(frame)
    in_cells = QgsGeometry(geometry)
    in_cells.transform(to_map.inverted()[0])
    box = in_cells.boundingBox()
    edges = ruler.zone_edges(box.yMinimum(), box.yMaximum())
    areas = []
    for top, bottom in zip(edges, edges[1:]):
        zone = QgsRectangle(box.xMinimum(), top, box.xMaximum(), bottom).buffered(_ZONE_OVERLAP)
        piece = in_cells.clipped(zone)
        if piece.isEmpty():
            continue
        to_ground = _cells_to_ground(ruler, (top + bottom) / 2)
        piece.transform(to_ground)
        area = piece.buffer(distance, segments)
        area.transform(to_ground.inverted()[0] * to_map)
        areas.append(area)
    return areas[0] if len(areas) == 1 else QgsGeometry.unaryUnion(areas)


def cells_to_map(frame: Georeference) -> QTransform:
    """The geotransform as Qt's matrix. It turns a place, with the column as x, into a point."""
    left, column_x, row_x, top, column_y, row_y = frame.geotransform
    return QTransform(column_x, column_y, row_x, row_y, left, top)


def _cells_to_ground(ruler: Ruler, row: float) -> QTransform:
    """Turns places near a row, with the column as x, into true lengths along square axes."""
    height, width = ruler.sides(row).tolist()
    return QTransform(width, 0, height * ruler.skew, height * math.sqrt(1 - ruler.skew**2), 0, 0)


def buffer_cells(
    marks: np.ndarray,
    surroundings: Block,
    block: Block,
    distance: float,
    ruler: Ruler,
    progress: Progress,
) -> np.ndarray:
    """Finds the cells of which some part is nearer than a distance to some part of a marked cell.

    In each column, only the nearest mark above a cell and the nearest below it matter. What is left
    of the distance after those rows, by Pythagoras, reaches so many columns to either side.

    `gdal.ComputeProximity` will not do, since it takes cells to be squares of one size. It doubles
    the area of a buffer in degrees at latitude 65, and nearly triples it on cells of 7 by 19 m.

    Args:
        marks: For each cell of `surroundings`, whether it is buffered.
        surroundings: The block, padded by all the cells from which the distance can reach it.
        block: The cells to answer for.
        distance: In the grid's unit of length.
        ruler: The size of the grid's cells, which must not be sheared.
        progress: It is only asked whether to cancel.

    Returns:
        A boolean for each cell of `block`.
    """
    in_buffer = np.zeros(block.shape, bool)
    if not marks.any():
        return in_buffer
    rows, columns = block.slices_in(surroundings)
    row_middles = np.arange(block.height, dtype=np.int32)[:, None] + block.top + 0.5
    for direction in (1, -1):  # from the marks above, and then from those below
        rows_apart = _rows_since_mark(marks, rows, direction, progress)
        for strip in progress.silent().strips(rows_apart.shape):
            halfway = row_middles[strip] - direction * rows_apart[strip] / 2
            height, width = ruler.sides(halfway)
            # Cells are measured from edge to edge, so there is no gap between neighbours.
            gap = np.maximum(rows_apart[strip] - 1 + SLIVER, 0) * height
            squared_rest = distance**2 - gap**2
            reach = np.ceil(np.sqrt(np.maximum(squared_rest, 0)) / width - SLIVER)
            reach[squared_rest <= 0] = -1
            in_buffer[strip] |= _spread_along_rows(reach)[:, columns]
    return in_buffer


def _rows_since_mark(
    marks: np.ndarray, rows: slice, direction: int, progress: Progress
) -> np.ndarray:
    """For each cell in some rows of `marks`, how many rows back its column last had a mark.

    The sweep runs down the rows if `direction` is 1, and up them if it is -1. A marked cell gets 0.
    """
    height, width = marks.shape
    sweep = range(rows.stop) if direction == 1 else range(height - 1, rows.start - 1, -1)
    rows_apart = np.empty((rows.stop - rows.start, width), np.int32)
    since_mark = np.full(width, _NO_MARK, np.int32)
    for row in sweep:
        progress.check()
        since_mark = np.where(marks[row], 0, since_mark + 1)
        if rows.start <= row < rows.stop:
            rows_apart[row - rows.start] = since_mark
    return rows_apart


def _spread_along_rows(reach: np.ndarray) -> np.ndarray:
    """The cells that are reached, if each reaches so many columns either way, or -1 for none."""
    columns = np.arange(reach.shape[1], dtype=np.int32)
    farthest_right = np.maximum.accumulate(columns + reach, axis=1)
    farthest_left = np.minimum.accumulate((columns - reach)[:, ::-1], axis=1)[:, ::-1]
    return (farthest_right >= columns) | (farthest_left <= columns)
