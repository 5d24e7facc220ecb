"""Lays thousands of straight legs out column by column, so that numpy can weigh them at once.

A leg is followed along the axis on which it runs farther, which is called x here, whether that is
down the raster or across it. A *column* is a line of cells across x, and in each the leg rises by
at most one cell along the other axis, y. Whole x are the middles of columns. Whole y are the edges
between cells, so the cell that holds y is its floor.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...arrays import concatenated_ranges
from ...land.legs import Legs
from ...progress import Progress
from ...rounding import ROUNDING

# The columns that are worked on at once, so that their arrays stay in the cache.
_COLUMNS_AT_ONCE = 12_000


class Columns(NamedTuple):
    """The columns that a batch's legs enter, leg after leg. All but `counts` are by column."""

    counts: np.ndarray  # by leg: how many columns it has
    x: np.ndarray  # int64
    first_x: np.ndarray  # of the column's leg, as are the next three
    last_x: np.ndarray
    slopes: np.ndarray
    y_at_0: np.ndarray  # the leg's line is y = y_at_0 + slope * x

    def x_ranges(self) -> tuple[np.ndarray, np.ndarray]:
        """The x at which the leg enters each column or begins, and at which it leaves or ends."""
        return np.maximum(self.x - 0.5, self.first_x), np.minimum(self.x + 0.5, self.last_x)

    def sum_by_leg(self, amounts: np.ndarray) -> np.ndarray:
        """Adds up an amount for each column."""
        first_columns = np.cumsum(self.counts) - self.counts
        return np.add.reduceat(amounts, first_columns, dtype=float)


class LegBatch(NamedTuple):
    """Some legs that follow the same axis, each turned to run towards higher x."""

    numbers: np.ndarray  # of each, among all the legs
    axis: int  # 0 if x counts the raster's rows, and 1 if it counts the raster's columns
    first_x: np.ndarray
    last_x: np.ndarray
    first_y: np.ndarray
    slopes: np.ndarray  # from -1 to 1

    def columns(self, overhang: float = 0.0) -> Columns:
        """The columns that the legs enter, if each is lengthened by so many cells at both ends."""
        first = np.floor(self.first_x - overhang + 0.5 + ROUNDING).astype(np.int64)
        last = np.ceil(self.last_x + overhang - 0.5 - ROUNDING).astype(np.int64)
        counts = np.maximum(last - first, 0) + 1
        return Columns(
            counts=counts,
            x=concatenated_ranges(first, counts),
            first_x=self.first_x.repeat(counts),
            last_x=self.last_x.repeat(counts),
            slopes=self.slopes.repeat(counts),
            y_at_0=(self.first_y - self.slopes * self.first_x).repeat(counts),
        )

    def strides_in(self, raster: np.ndarray) -> tuple[int, int]:
        """What one step along x, and one along y, add to a flat index of a 2-D array."""
        row_length = raster.shape[1]
        return (row_length, 1) if self.axis == 0 else (1, row_length)


def batches_of(legs: Legs, wanted: np.ndarray, progress: Progress) -> Iterator[LegBatch]:
    """Yields the legs with the wanted numbers, in batches. Each must have some length."""
    x_axes = (abs(legs.moves[:, 1]) > abs(legs.moves[:, 0])).astype(np.int64)
    for x_axis in (0, 1):
        y_axis = 1 - x_axis
        on_axis = wanted[x_axes[wanted] == x_axis]
        if not len(on_axis):
            continue
        most_columns = legs.extents_in_cells[on_axis] + 2
        batch_numbers = np.cumsum(most_columns) // _COLUMNS_AT_ONCE
        for numbers in np.split(on_axis, np.flatnonzero(np.diff(batch_numbers)) + 1):
            progress.check()
            tails = legs.tails[numbers]
            heads = legs.heads[numbers]
            moves = legs.moves[numbers]
            is_forwards = moves[:, x_axis] > 0
            yield LegBatch(
                numbers=numbers,
                axis=x_axis,
                first_x=np.minimum(tails[:, x_axis], heads[:, x_axis]),
                last_x=np.maximum(tails[:, x_axis], heads[:, x_axis]),
                first_y=np.where(is_forwards, tails[:, y_axis], heads[:, y_axis]) + 0.5,
                slopes=moves[:, y_axis] / moves[:, x_axis],
            )
