"""Looks at the same neighbour of many cells at once, by shifting a raster."""

from __future__ import annotations

import numpy as np

from .steps import Move


class ShiftedRows:
    """Some rows of a raster, as they are seen from a few cells away.

    `shifted[down, right]` has the shape of those rows. For each of their cells, it holds the value
    of the cell that is so many rows down and columns to the right. Beyond the raster's edge, that
    is zero or False. It is a view, and so costs next to nothing.

    Attributes:
        padded: A copy of the rows, with `reach` more cells on every side. No shift may be longer.
    """

    def __init__(self, raster: np.ndarray, rows: slice, reach: int) -> None:
        self._row_count = rows.stop - rows.start
        self._column_count = raster.shape[1]
        self._reach = reach
        padded_shape = (self._row_count + 2 * reach, self._column_count + 2 * reach)
        self.padded = np.zeros(padded_shape, raster.dtype)
        rows_above = min(rows.start, reach)
        source = raster[rows.start - rows_above : rows.stop + reach]
        top = reach - rows_above
        self.padded[top : top + len(source), reach:-reach] = source

    def __getitem__(self, move: Move) -> np.ndarray:
        down, right = move
        top = self._reach + down
        return self.sideways(right)[top : top + self._row_count]

    def sideways(self, right: int) -> np.ndarray:
        """The rows shifted by some columns alone, with the `reach` extra rows above and below."""
        left = self._reach + right
        return self.padded[:, left : left + self._column_count]
