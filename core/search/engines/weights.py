"""What a step weighs by its footprint and its slope: for arrays of cells, and for one step.

A step's *footprint* is the cells that it lies in, each with a whole-number *share* of the step.
They are worked out in `movement/footprints.py`.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ...arrays import dilate_along_axis
from ...movement.footprints import Footprints
from ...movement.slope_costs import Slope, slope_factor

# The costs that are gathered at once, so that they stay in the cache.
_COSTS_AT_ONCE = 1 << 17
# BLAS shares a larger product among threads, which then spin and take more time than they save.
_PRODUCT_ON_ONE_THREAD = 1 << 18
_FEWEST_CELLS_IN_PRODUCT = 8


class Terms(NamedTuple):
    """The footprints of all steps, end to end, for loops. Each field is an array or a view of one.

    A *term* is one cell of one footprint.
    """

    firsts: Any  # the terms of step n are `range(firsts[n], firsts[n + 1])`
    offsets: Any  # for each term, its cell's index less that of the cell where the step begins
    shares: Any  # for each term, the share of the step in its cell


class FootprintWeigher:
    """Adds up the costs under the footprints of steps, from many cells at once.

    It gathers the costs round each cell once, and one matrix product then weighs all the steps. An
    offset that leads off the raster belongs to a closed step, so any cell may stand in for it.

    Args:
        footprints: The shares of each step.
        columns: The number of columns in the raster.
        counted: For each cell, whether it costs anything. If this is given, steps that are far from
            all such cells are not weighed.

    Attributes:
        may_weigh: For each cell, whether a step from it may touch a counted cell. It is None if
            `counted` is.
        terms: The footprints in the form that `footprint_weight` takes.
    """

    def __init__(
        self, footprints: Footprints, columns: int, counted: np.ndarray | None = None
    ) -> None:
        self.may_weigh = None
        if counted is not None:
            self.may_weigh = _cells_within_reach(counted, footprints, columns)
        # The offsets of the cells that any step lies in, and the shares by step and offset.
        self._offsets = footprints.offsets @ (columns, 1)
        self._shares = footprints.matrix
        self._cells_in_product = max(
            _PRODUCT_ON_ONE_THREAD // self._shares.size, _FEWEST_CELLS_IN_PRODUCT
        )
        self._disc_offsets = np.array(list(footprints.disc), np.int64) @ (columns, 1)
        self._disc_shares = np.array(list(footprints.disc.values()), float)

        step_of_term, place_of_term = self._shares.nonzero()  # a place is an index into the offsets
        step_numbers = np.arange(len(self._shares) + 1, dtype=np.int64)
        firsts = step_of_term.searchsorted(step_numbers).astype(np.uint32)
        self.terms = Terms(
            firsts, self._offsets[place_of_term], self._shares[step_of_term, place_of_term]
        )
        # Each step's places are repeated to make a rectangle, which does not change their maximum.
        most_terms = int(np.diff(firsts).max())
        places_by_step = np.split(place_of_term, firsts[1:-1])
        self._places = np.array([np.resize(places, most_terms) for places in places_by_step])

    def weigh_steps(self, cost: np.ndarray, cells: np.ndarray, worst_only: bool) -> np.ndarray:
        """The sum of share times cost under each step from some cells, or else the highest cost.

        Returns:
            An array of shape (steps, cells). Its figures for closed steps mean nothing.
        """
        if self.may_weigh is None:
            return self._weigh_every_step(cost, cells, worst_only)
        to_weigh = self.may_weigh.take(cells).nonzero()[0]
        if len(to_weigh) == len(cells):
            return self._weigh_every_step(cost, cells, worst_only)
        weights = np.zeros((len(self._shares), len(cells)))
        weights[:, to_weigh] = self._weigh_every_step(cost, cells.take(to_weigh), worst_only)
        return weights

    def weigh_discs(self, cost: np.ndarray, cells: np.ndarray, worst_only: bool) -> np.ndarray:
        """The same for the half disc that a strip adds by beginning or ending on each cell."""
        weights = np.empty(len(cells))
        for part, costs in _gather_costs(cost, self._disc_offsets, cells):
            weights[part] = costs.max(axis=0) if worst_only else self._disc_shares @ costs
        return weights

    def _weigh_every_step(
        self, cost: np.ndarray, cells: np.ndarray, worst_only: bool
    ) -> np.ndarray:
        weights = np.empty((len(self._shares), len(cells)))
        for part, costs in _gather_costs(cost, self._offsets, cells):
            if worst_only:
                weights[:, part] = costs.take(self._places, axis=0).max(axis=1)
                continue
            costs = costs.astype(float, copy=False)
            weights_of_part = weights[:, part]
            for first in range(0, costs.shape[1], self._cells_in_product):
                stop = first + self._cells_in_product
                np.matmul(self._shares, costs[:, first:stop], out=weights_of_part[:, first:stop])
        return weights


def footprint_weight(cost: Any, cell: int, step: int, terms: Terms, worst_only: bool) -> float:
    """`FootprintWeigher.weigh_steps` for one open step from one cell. numba compiles this too."""
    firsts, offsets, shares = terms
    total = 0.0
    for term in range(firsts[step], firsts[step + 1]):
        value = float(cost[cell + offsets[term]])
        total = max(total, value) if worst_only else total + value * shares[term]
    return total


def weight_on_slope(weight: Any, grade: Any, slope: Slope, worst_only: bool) -> Any:
    """What a step weighs at a grade (rise over run), given its weight on level ground.

    Where only the worst step counts, it weighs its steepness alone. The weight and the grade are
    numbers or arrays, and numba compiles this too.
    """
    if worst_only:
        return abs(grade)
    return weight * slope_factor(slope.kind, grade, slope.metres_per_unit)


def _cells_within_reach(counted: np.ndarray, footprints: Footprints, columns: int) -> np.ndarray:
    """For each cell, whether a step from it, or the disc on it, may touch a counted cell.

    This dilates the counted cells by the outline of all footprints, a row of the outline at a time.
    It works from the outermost row inwards, so that one copy need only ever be widened.
    """
    offsets = np.concatenate([footprints.offsets, list(footprints.disc)])
    rows_away, columns_away = abs(offsets).T
    is_within_reach = np.zeros(len(counted), bool)
    widened = counted != 0
    widened_by = 0
    for row in range(rows_away.max(), -1, -1):
        half_width = int(columns_away[rows_away >= row].max())
        dilate_along_axis(widened, half_width - widened_by, 1)
        widened_by = half_width
        shift = row * columns
        overlap = max(len(counted) - shift, 0)
        is_within_reach[shift:] |= widened[:overlap]
        is_within_reach[:overlap] |= widened[shift:]
    return is_within_reach


def _gather_costs(
    cost: np.ndarray, offsets: np.ndarray, cells: np.ndarray
) -> Iterator[tuple[slice, np.ndarray]]:
    """Yield slices of `cells`, each with the costs round them in an array by offset and cell."""
    cells_at_once = max(1, _COSTS_AT_ONCE // len(offsets))
    for first in range(0, len(cells), cells_at_once):
        part = slice(first, first + cells_at_once)
        yield part, cost.take(offsets[:, None] + cells[part], mode="clip")
