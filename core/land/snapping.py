"""Finds the passable cell nearest to a place that is not on one."""

from __future__ import annotations

from math import inf

import numpy as np

from ..progress import Progress
from .geometry import CellGeometry, PlanarCells
from .land import Land

_ROWS_AT_ONCE = 16


def nearest_passable(land: Land, positions: np.ndarray, progress: Progress) -> tuple[int, float]:
    """Finds the passable cell whose centre is nearest to any of (n, 2) positions.

    Rows are searched outwards from each position, which may lie off the raster, until they are too
    far away to hold a nearer cell.

    Returns:
        The flat cell, and its distance on the ground. They are -1 and infinity if there is none.
    """
    row_count, column_count = land.shape
    best_distance = inf
    best_cell = -1
    for position in positions:
        row = int(np.clip(np.rint(position[0]), 0, row_count - 1))
        rows_outwards = np.argsort(abs(np.arange(row_count, dtype=np.int64) - row), kind="stable")
        for band in progress.silent().chunks(row_count, _ROWS_AT_ONCE):
            rows = rows_outwards[band]
            points = _nearest_points(land.geometry, position, rows)
            if land.geometry.distance(position, points).min() > best_distance:
                break
            if not land.passable[rows].any():
                continue
            candidates = _passable_beside(land, points)
            distances = land.geometry.distance(position, candidates)
            distance = float(distances.min())
            cell = int(candidates[distances.argmin()] @ (column_count, 1))
            if (distance, cell) < (best_distance, best_cell):
                best_distance = distance
                best_cell = cell
    return best_cell, best_distance


def _nearest_points(geometry: CellGeometry, position: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """The point of each of some rows that is nearest to a position, as (n, 2) positions.

    It is in the position's own column, unless the cells are sheared. It may be off the raster.
    """
    row, column = position
    columns_per_row = 0.0
    if isinstance(geometry, PlanarCells):
        columns_per_row = -geometry.skew * geometry.height / geometry.width
    return np.column_stack([rows, column + (rows - row) * columns_per_row])


def _passable_beside(land: Land, points: np.ndarray) -> np.ndarray:
    """The positions of the first passable cell to the left and to the right of each point."""
    rows = points[:, 0].astype(np.int64)
    columns = np.rint(points[:, 1]).clip(0, land.columns - 1).astype(np.int64)
    left = []
    right = []
    for row, column in zip(rows.tolist(), columns.tolist()):
        left.append((row, column - land.passable[row, column::-1].argmax()))
        right.append((row, column + land.passable[row, column:].argmax()))
    positions = np.array(left + right, np.int64)
    # On a side with no passable cell, `argmax` has pointed at an impassable one.
    return positions[land.passable[positions[:, 0], positions[:, 1]]]
