"""Weighs thousands of thin legs at once, and counts the closed cells that they touch.

`Legs.pieces` gives the same weights, but must sort every crossing of an edge, and is too slow for
the fitter. `leg_batches.py` explains x, y and columns.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...land.geometry import PlanarCells
from ...land.legs import Legs
from ...movement.grid import Grid
from ...progress import Progress
from ...rounding import ROUNDING
from .leg_batches import LegBatch, batches_of


class LegWeights(NamedTuple):
    """Two floats for each leg."""

    weights: np.ndarray  # the sum of weight x length
    # 0 if it keeps off closed cells and closed corners, and otherwise about how many it touches.
    closed_counts: np.ndarray


class ThinLegs:
    """Weighs legs of no width, which lie in one or two cells of each column."""

    def __init__(self, grid: Grid, is_closed: np.ndarray, progress: Progress) -> None:
        """The grid's values are the weights. Closed cells need a finite one too."""
        self._grid = grid
        self._is_closed = is_closed
        self._progress = progress
        # (rows, 2): the height and width of a cell, if those change from row to row.
        self._cell_sizes: np.ndarray | None = None
        if not isinstance(grid.land.geometry, PlanarCells):
            first_in_rows = np.arange(grid.shape[0], dtype=np.int64) * grid.columns
            self._cell_sizes = grid.land.geometry.cell_sides(grid.rows_and_columns(first_in_rows))

    def weigh(self, legs: Legs, weighs_closed: bool) -> LegWeights:
        """Weighs every leg. `weighs_closed` changes nothing, since one pass gives both figures."""
        count = len(legs.tails)
        weights = np.empty(count)
        closed_counts = np.empty(count)
        for batch in batches_of(legs, np.arange(count, dtype=np.int64), self._progress):
            weighed = self._weigh_batch(batch, legs.lengths[batch.numbers])
            weights[batch.numbers] = weighed.weights
            closed_counts[batch.numbers] = weighed.closed_counts
        return LegWeights(weights, closed_counts)

    def _weigh_batch(self, batch: LegBatch, leg_lengths: np.ndarray) -> LegWeights:
        values = self._grid.values
        x_axis = batch.axis
        y_axis = 1 - x_axis
        columns = batch.columns()
        slopes = columns.slopes
        x_in, x_out = columns.x_ranges()
        y_in = columns.y_at_0 + slopes * x_in
        y_out = columns.y_at_0 + slopes * x_out

        # The cell in which a leg enters each column, and that from which it leaves: first along y,
        # and then as flat cells. The nudge keeps a leg out of a cell whose corner it only touches.
        nudge = np.sign(slopes) * ROUNDING
        last_y = self._grid.shape[y_axis] - 1
        cell_y_in = np.minimum((y_in + nudge).astype(np.int64), last_y)
        cell_y_out = np.minimum((y_out - nudge).astype(np.int64), last_y)
        x_stride, y_stride = batch.strides_in(values)
        cells_in = columns.x * x_stride + cell_y_in * y_stride
        cells_out = columns.x * x_stride + cell_y_out * y_stride

        # Each of the two cells counts for the distance along x that the leg spends in it.
        has_two_cells = cell_y_in != cell_y_out
        past_the_edge = y_out - np.maximum(cell_y_in, cell_y_out)
        x_in_second = np.divide(
            past_the_edge, slopes, out=np.zeros(len(slopes)), where=has_two_cells
        )
        weights = values.take(cells_in) * (x_out - x_in - x_in_second)
        weights += values.take(cells_out) * x_in_second
        if self._cell_sizes is None:
            totals = columns.sum_by_leg(weights) * leg_lengths / (batch.last_x - batch.first_x)
        else:
            rows = columns.x if x_axis == 0 else cell_y_in
            sizes = self._cell_sizes[rows]
            weights *= np.hypot(sizes[:, x_axis], sizes[:, y_axis] * slopes)
            totals = columns.sum_by_leg(weights)

        touches_closed = self._is_closed.take(cells_in) | self._is_closed.take(cells_out)
        # A leg that changes its cell along y between two columns passes exactly through a corner.
        is_before_corner = cell_y_out[:-1] != cell_y_in[1:]
        is_before_corner[np.cumsum(columns.counts[:-1]) - 1] = False  # there, the next leg begins
        corners = np.flatnonzero(is_before_corner)
        touches_closed[corners] |= self._is_closed_corner(
            cells_out[corners], cells_in[corners + 1], x_stride
        )
        return LegWeights(totals, columns.sum_by_leg(touches_closed))

    def _is_closed_corner(self, before: np.ndarray, after: np.ndarray, x_stride: int) -> np.ndarray:
        """Whether the rules forbid a line to pass between flat cells that only share a corner."""
        grid = self._grid
        beside = np.stack([before + x_stride, after - x_stride])  # the other two cells at each
        if grid.neighbours == 4:
            # Four neighbours are chosen to keep a path from slipping through a thin line. So a leg
            # may pass only where a path could go round the corner on land that is no worse.
            heavier = np.maximum(grid.values.take(before), grid.values.take(after))
            is_as_good = ~self._is_closed.take(beside) & (grid.values.take(beside) <= heavier)
            return ~(is_as_good[0] | is_as_good[1])
        is_passable = grid.passable.take(beside)
        is_squeeze = ~(is_passable[0] | is_passable[1])
        if not grid.movement.squeeze:
            return is_squeeze
        if grid.land.barrier is None:
            return np.zeros_like(is_squeeze)
        return is_squeeze & grid.land.barrier.take(beside).any(axis=0)
