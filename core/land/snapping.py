"""Finds the passable cell nearest to a place that is not on one."""

from __future__ import annotations

from math import inf

import numpy as np

from ..progress import Progress
from .land import Land

_ROWS_AT_ONCE = 16


def nearest_passable(land: Land, positions: np.ndarray, progress: Progress) -> tuple[int, float]:
    """The flat passable cell whose centre is nearest to any of the positions, and how far it is."""
    row_spacing = float(land.geometry.distance((0, 0), (1, 0)))
    best = (inf, -1)
    for position in positions:
        row, column = np.clip(np.rint(position), 0, np.subtract(land.shape, 1)).astype(int).tolist()
        rows_outwards = np.argsort(abs(np.arange(land.shape[0]) - row), kind="stable")
        for band in progress.silent().chunks(land.shape[0], _ROWS_AT_ONCE):
            rows = rows_outwards[band]
            # Halved, because rows are closer together near the equator and on a sheared land.
            if (abs(rows[0] - position[0]) - 1) * row_spacing / 2 > best[0]:
                break
            candidates = _beside(land.passable[rows], rows, column)
            if len(candidates):
                distances = land.geometry.distance(position, candidates)
                nearest = candidates[distances.argmin()] @ (land.columns, 1)
                best = min(best, (float(distances.min()), int(nearest)))
    return best[1], best[0]


def _beside(passable: np.ndarray, rows: np.ndarray, column: int) -> np.ndarray:
    """In each row, the first passable cell on either side of a column."""
    right = column + passable[:, column:].argmax(axis=1)
    left = column - passable[:, column::-1].argmax(axis=1)
    which, columns = np.tile(np.arange(len(rows)), 2), np.concatenate([left, right])
    return np.column_stack([rows[which], columns])[passable[which, columns]]
