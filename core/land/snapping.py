"""Finds the passable cell nearest to a place that is not on one."""

from __future__ import annotations

from math import inf

import numpy as np

from ..progress import Progress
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
    # Half that of rows 0 and 1, since rows are closer near the equator and on a sheared land.
    least_row_spacing = float(land.geometry.cell_sides((0.5, 0))[0]) / 2
    best_distance = inf
    best_cell = -1
    for position in positions:
        on_raster = np.clip(np.rint(position), 0, (row_count - 1, column_count - 1))
        row, column = on_raster.astype(np.int64).tolist()
        rows_outwards = np.argsort(abs(np.arange(row_count, dtype=np.int64) - row), kind="stable")
        for band in progress.silent().chunks(row_count, _ROWS_AT_ONCE):
            rows = rows_outwards[band]
            if (abs(rows[0] - position[0]) - 1) * least_row_spacing > best_distance:
                break
            candidates = _passable_beside(land, rows, column)
            if not len(candidates):
                continue
            distances = land.geometry.distance(position, candidates)
            distance = float(distances.min())
            cell = int(candidates[distances.argmin()] @ (column_count, 1))
            if (distance, cell) < (best_distance, best_cell):
                best_distance = distance
                best_cell = cell
    return best_cell, best_distance


def _passable_beside(land: Land, rows: np.ndarray, column: int) -> np.ndarray:
    """The positions of the first passable cell on either side of a column, in each of some rows."""
    passable = land.passable[rows]
    left = column - passable[:, column::-1].argmax(axis=1)
    right = column + passable[:, column:].argmax(axis=1)
    columns = np.concatenate([left, right])
    row_indices = np.tile(np.arange(len(rows), dtype=np.int64), 2)
    # On a side with no passable cell, `argmax` has pointed at an impassable one.
    is_passable = passable[row_indices, columns]
    return np.column_stack([rows[row_indices], columns])[is_passable]
