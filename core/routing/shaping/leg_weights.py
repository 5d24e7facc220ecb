"""Weighs thousands of straight legs at once, and counts the closed cells that they touch.

A leg is followed along the axis on which it runs farther, called x here, so that in each *column*
across that axis it rises by at most one cell. Whole x are the middles of columns. Whole y are the
edges between cells, so that the cell that holds y is its floor.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...arrays import ranges
from ...land.geometry import PlanarCells
from ...land.legs import Legs
from ...movement.grid import Grid
from ...progress import Progress
from ...rounding import ROUNDING

# The columns that are worked on at once, so that their arrays stay in the cache.
_COLUMNS_AT_ONCE = 12_000


class LegWeights(NamedTuple):
    """One figure for each leg."""

    weights: np.ndarray  # the sum of weight x length
    closed: np.ndarray  # how many closed cells it touches, and closed corners it slips through


class Runs(NamedTuple):
    """Some legs that follow the same axis, each turned to run towards higher x."""

    numbers: np.ndarray  # among all the legs
    axis: int  # of x: 0 for the raster's rows, and 1 for its columns
    first_x: np.ndarray
    last_x: np.ndarray
    first_y: np.ndarray
    slopes: np.ndarray  # from -1 to 1

    def columns(self, overhang: float) -> tuple[np.ndarray, np.ndarray]:
        """The x of each column that the legs enter if lengthened at both ends, and their counts."""
        first = np.floor(self.first_x - overhang + 0.5 + ROUNDING).astype(np.int64)
        last = np.ceil(self.last_x + overhang - 0.5 - ROUNDING).astype(np.int64)
        counts = np.maximum(last - first, 0) + 1
        return ranges(first, counts), counts


def runs_of(legs: Legs, wanted: np.ndarray, progress: Progress) -> Iterator[Runs]:
    """The legs with some numbers, in batches. Each must have some length."""
    axes = (abs(legs.moves[:, 1]) > abs(legs.moves[:, 0])).astype(np.int64)
    for axis in (0, 1):
        own = wanted[axes[wanted] == axis]
        batches = np.cumsum(legs.spans[own] + 2) // _COLUMNS_AT_ONCE
        for numbers in np.split(own, np.flatnonzero(np.diff(batches)) + 1) if len(own) else ():
            progress.check()
            tails, heads, moves = legs.tails[numbers], legs.heads[numbers], legs.moves[numbers]
            is_forwards = moves[:, axis] > 0
            yield Runs(
                numbers,
                axis,
                first_x=np.minimum(tails[:, axis], heads[:, axis]),
                last_x=np.maximum(tails[:, axis], heads[:, axis]),
                first_y=np.where(is_forwards, tails[:, 1 - axis], heads[:, 1 - axis]) + 0.5,
                slopes=moves[:, 1 - axis] / moves[:, axis],
            )


def sums_by_leg(amounts: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Adds up an amount for each column, given how many columns each leg has."""
    return np.add.reduceat(amounts, np.cumsum(counts) - counts, dtype=float)


class ThinLegs:
    """Legs of no width, which lie in one or two cells of each column. Their weights are exact."""

    def __init__(self, grid: Grid, is_closed: np.ndarray, progress: Progress) -> None:
        """The grid's values are the weights. Closed cells need a finite one too."""
        self._grid, self._is_closed, self._progress = grid, is_closed, progress
        self._strides = (grid.columns, 1)
        # By row, the height and width of a cell, if those change from row to row.
        self._sides: np.ndarray | None = None
        if not isinstance(grid.land.geometry, PlanarCells):
            first_cells = grid.rows_and_columns(np.arange(grid.shape[0]) * grid.columns)
            self._sides = grid.land.geometry.flat(first_cells, (1, 1))

    def weigh(self, legs: Legs, weighs_closed: bool) -> LegWeights:
        """It weighs them all, since one pass gives both figures."""
        found = LegWeights(np.empty(len(legs.tails)), np.empty(len(legs.tails)))
        for runs in runs_of(legs, np.arange(len(legs.tails)), self._progress):
            weights, closed = self._weigh_runs(runs, legs.lengths[runs.numbers])
            found.weights[runs.numbers], found.closed[runs.numbers] = weights, closed
        return found

    def _weigh_runs(self, runs: Runs, lengths: np.ndarray) -> LegWeights:
        x, counts = runs.columns(overhang=0)
        left = np.maximum(x - 0.5, runs.first_x.repeat(counts))
        right = np.minimum(x + 0.5, runs.last_x.repeat(counts))
        slopes = runs.slopes.repeat(counts)
        y_at_0 = (runs.first_y - runs.slopes * runs.first_x).repeat(counts)
        y_in, y_out = y_at_0 + slopes * left, y_at_0 + slopes * right

        # The cell in which a leg enters each column, and the one from which it leaves.
        inwards = np.sign(slopes) * ROUNDING
        last_y = self._grid.shape[1 - runs.axis] - 1
        cell_in = np.minimum((y_in + inwards).astype(np.int64), last_y)
        cell_out = np.minimum((y_out - inwards).astype(np.int64), last_y)
        x_stride, y_stride = self._strides[runs.axis], self._strides[1 - runs.axis]
        entered = x * x_stride + cell_in * y_stride
        departed = x * x_stride + cell_out * y_stride

        has_two = cell_in != cell_out
        past_the_edge = y_out - np.maximum(cell_in, cell_out)
        in_second = np.divide(past_the_edge, slopes, out=np.zeros(len(x)), where=has_two)
        weights = self._grid.values.take(entered) * (right - left - in_second)
        weights += self._grid.values.take(departed) * in_second
        if self._sides is None:
            totals = sums_by_leg(weights, counts) * lengths / (runs.last_x - runs.first_x)
        else:
            sides = self._sides[cell_in if runs.axis else x]
            weights *= np.hypot(sides[:, runs.axis], sides[:, 1 - runs.axis] * slopes)
            totals = sums_by_leg(weights, counts)

        closed = self._is_closed.take(entered) | self._is_closed.take(departed)
        is_corner = cell_out[:-1] != cell_in[1:]
        is_corner[np.cumsum(counts[:-1]) - 1] = False  # there, the next leg begins
        corners = np.flatnonzero(is_corner)
        closed[corners] |= self._is_closed_corner(departed[corners], entered[corners + 1], x_stride)
        return LegWeights(totals, sums_by_leg(closed, counts))

    def _is_closed_corner(self, before: np.ndarray, after: np.ndarray, x_stride: int) -> np.ndarray:
        """Whether the rules forbid a path to pass between cells that only share a corner."""
        grid, barrier = self._grid, self._grid.land.barrier
        beside = np.stack([before + x_stride, after - x_stride])
        if grid.neighbours == 4:
            # Four neighbours are chosen to keep a path from slipping through a thin line.
            crossed = np.maximum(grid.values.take(before), grid.values.take(after))
            is_as_good = ~self._is_closed.take(beside) & (grid.values.take(beside) <= crossed)
            return ~(is_as_good[0] | is_as_good[1])
        is_passable = grid.passable.take(beside)
        is_squeeze = ~(is_passable[0] | is_passable[1])
        if not grid.movement.squeeze:
            return is_squeeze
        return is_squeeze & (barrier is not None and barrier.take(beside).any(axis=0))
