"""The cells under very many legs between cell centres, several times faster than `Legs.pieces`."""

from __future__ import annotations

import numpy as np

from .legs import Legs

# Rounding in a position is less than this, and the least that a strip misses a cell by is more.
_HAIR = 1e-9


class Sweep:
    """Follows copies of each leg, which are moved by shifts: an array by copy, leg and axis.

    Each leg is mirrored and turned so that it goes right, and down by at most a row in a column.
    Results are by copy and column, and `legs` says whose each column is. A column that is crossed
    from side to side has a length of 1. Cells are flat, and meaningless beyond the raster.
    """

    def __init__(self, legs: Legs) -> None:
        every, spans = np.arange(len(legs.tails), dtype=np.int64), legs.spans
        major = (abs(legs.moves[:, 1]) >= abs(legs.moves[:, 0])).astype(np.int64)
        self._along, self._across = (every, major), (every, 1 - major)
        self._signs = np.where(legs.moves < 0, -1, 1)
        strides = self._signs * (legs.land.columns, 1)
        self._tails, self._counts = legs.tails @ (legs.land.columns, 1), spans.astype(np.int64) + 2
        self.legs = every.repeat(self._counts)
        self._spans = self._each(spans)
        self._columns = np.arange(len(self.legs)) - self._each(self._counts.cumsum() - self._counts)
        self._slopes = self._each(abs(legs.moves[self._across]) / np.maximum(spans, 1))
        self._to_next_column, self._to_next_row = (
            strides[self._along],
            self._each(strides[self._across]),
        )
        self._in_row = self._columns * self._each(self._to_next_column)

    def exactly(self, shifts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Cells and lengths, on a first axis of two: in a column, a leg may reach the next row."""
        firsts, x, y = self._starts(shifts)
        along = np.minimum(np.maximum(self._columns - self._each(x), 0), self._spans)
        down = along * self._slopes + y
        cells, lengths = np.empty((2, *down.shape), np.int64), np.zeros((2, *down.shape))
        rows = np.floor(down)
        np.subtract(down[:, 1:], rows[:, :-1] + (1 + _HAIR), out=lengths[1, :, :-1])
        lengths[1] *= lengths[1] > _HAIR
        lengths[1] /= np.maximum(self._slopes, _HAIR)
        np.maximum(along[:, 1:] - along[:, :-1], 0, out=lengths[0, :, :-1])
        np.minimum(lengths[0], lengths[1], out=lengths[1])
        lengths[0] -= lengths[1]
        cells[0] = rows.astype(np.int64) * self._to_next_row + firsts + self._in_row
        np.add(cells[0], self._to_next_row, out=cells[1])
        return cells, lengths

    def sampled(self, shifts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The cell at one point in each column, and the length, which all copies share."""
        half_way = np.zeros_like(shifts)
        half_way[(slice(None), *self._along)] = self._signs[self._along] / 2
        firsts, _, down = self._starts(shifts + half_way)
        down += (self._columns + 0.5) * self._slopes
        cells = np.floor(down, out=down).astype(np.int64)
        cells *= self._to_next_row
        cells += firsts
        cells += self._in_row
        return cells, (self._columns < self._spans).astype(float)

    def _starts(self, shifts: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The cell of the first column in the tail's row, how far into it, and the row."""
        starts = shifts * self._signs + 0.5
        first, x = np.divmod(starts[(slice(None), *self._along)], 1)
        firsts = self._tails + first.astype(np.int64) * self._to_next_column
        return self._each(firsts), x, self._each(starts[(slice(None), *self._across)] + _HAIR)

    def _each(self, by_leg: np.ndarray) -> np.ndarray:
        return by_leg.take(self.legs, axis=-1, mode="clip")
