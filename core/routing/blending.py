"""Brings a path within its limits with stretches of another, where that costs least.

As a price rises, the cheapest path changes in jumps, and may go from too long to far shorter than
it need be. The paths between those two are made by splicing them at their *junctions*: the cells
that both pass. All paths here are arrays of flat cells, start first.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import permutations
from typing import NamedTuple, cast

import numpy as np

from ..arrays import dilate_square
from ..movement.grid import Grid
from ..progress import Progress
from ..rounding import ROUNDING
from ..search.engines import Engine
from ..search.minisum import cheapest_paths
from ..search.routes import Routes
from .objective import measure_on

# A shorter path is looked for within so many cells of a long one, at so many times its price.
_CELLS_BESIDE = 12
_PRICE_FACTOR = 10
# Every pair of forks is tried, so their number is thinned to at most this.
_MOST_FORKS = 100


class Tally(NamedTuple):
    """A path, and what it has used up by the time that it reaches each of its cells.

    Attributes:
        cells: Its flat cells, start first.
        totals: (kinds, cells), from 0 at the start. The first row is the weight, and each of the
            others is an amount that has a limit.
    """

    cells: np.ndarray
    totals: np.ndarray

    @classmethod
    def from_steps(cls, cells: np.ndarray, by_step: np.ndarray) -> Tally:
        """Adds up an array of (kinds, steps)."""
        return cls(cells, np.pad(by_step.cumsum(axis=1), ((0, 0), (1, 0))))


def shorter_path_beside(
    routes: Routes, costs: Grid, long: np.ndarray, price: float, engine: Engine, progress: Progress
) -> np.ndarray:
    """The cheapest of some routes that keeps close to a long path, if length were much dearer.

    On all the land, a higher price may jump to another valley, with no junctions to splice at.

    Args:
        routes: The routes to choose from, which include the long path.
        costs: The grid of costs on which the long path was found.
        long: That path.
        price: The price of length at which it was found.
        engine: Runs the search.
        progress: Is asked whether to cancel.
    """
    is_near = np.zeros(costs.values.size, bool)
    is_near[long] = True
    dilate_square(is_near, _CELLS_BESIDE, costs.columns)
    beside = routes.keep_open_on(
        costs.with_permitted(is_near.reshape(costs.shape)), progress.silent()
    )
    dearer_costs = costs.values + price * _PRICE_FACTOR
    (cells,) = cheapest_paths(beside, engine, progress.silent(), dearer_costs)
    return cast(np.ndarray, cells)


def splice_to_fit(costs: Grid, long: np.ndarray, short: np.ndarray, longest: float) -> np.ndarray:
    """The long path, with enough stretches of the short one to keep to a length.

    A stretch runs from one junction to the next, and is chosen by the costs on its centre line,
    even if the route has a width. If the result would visit a cell twice, the short path is
    returned instead.
    """
    in_long, in_short = _find_junctions(long, short)

    def lengths_and_sums(cells: np.ndarray, junctions: np.ndarray) -> np.ndarray:
        path = measure_on(costs, cells)
        return np.diff([path.running_length()[junctions], path.running_sum()[junctions]])

    length_saved, weight_saved = lengths_and_sums(long, in_long) - lengths_and_sums(short, in_short)
    excess = costs.length_of(long) - longest
    stretches = _choose_stretches(length_saved, -weight_saved, excess, longest * ROUNDING)

    parts = []
    resume_at = 0
    for stretch in stretches:
        parts.append(long[resume_at : in_long[stretch]])
        parts.append(short[in_short[stretch] : in_short[stretch + 1]])
        resume_at = in_long[stretch + 1]
    parts.append(long[resume_at:])
    cells = np.concatenate(parts)
    return short if _repeats_a_cell(cells) else cells


def _choose_stretches(
    length_saved: np.ndarray, weight_added: np.ndarray, excess: float, least_saving: float
) -> list[int]:
    """The ascending numbers of the stretches to swap, so as to save an excess of length.

    It is a greedy knapsack: those that add the least weight for the length saved are taken first.
    """
    useful = np.flatnonzero(length_saved > least_saving)
    order = np.argsort(weight_added[useful] / length_saved[useful], kind="stable")
    chosen = []
    for stretch in useful[order].tolist():
        if excess <= 0:
            break
        chosen.append(stretch)
        excess -= length_saved[stretch]
    # The last one may have saved so much that earlier ones are not needed.
    for stretch in chosen[::-1]:
        if weight_added[stretch] > 0 and excess + length_saved[stretch] <= 0:
            chosen.remove(stretch)
            excess += length_saved[stretch]
    return sorted(chosen)


def lightest_crossover(paths: Sequence[Tally], limits: Sequence[float]) -> np.ndarray | None:
    """The lightest path within some limits that leaves one path for a single stretch of another.

    Args:
        paths: The paths to combine, two at a time.
        limits: The most that is allowed of each amount in their tallies, after the weight.

    Returns:
        Its flat cells, or None if no such path keeps to the limits.
    """
    best_cells = None
    least_weight = np.inf
    for base, donor in permutations(paths, 2):
        in_base, in_donor = _find_forks(base.cells, donor.cells)
        # By kind and fork: how much more the donor has used up than the base on getting there.
        lead = donor.totals[:, in_donor] - base.totals[:, in_base]
        leaving, rejoining = np.triu_indices(len(in_base), 1)
        weights, *amounts = base.totals[:, -1:] + lead[:, rejoining] - lead[:, leaving]
        for amount, limit in zip(amounts, limits):
            weights[amount > limit] = np.inf
        if weights.min(initial=np.inf) < least_weight:
            first = leaving[weights.argmin()]
            last = rejoining[weights.argmin()]
            before = base.cells[: in_base[first]]
            stretch = donor.cells[in_donor[first] : in_donor[last]]
            after = base.cells[in_base[last] :]
            cells = np.concatenate([before, stretch, after])
            if not _repeats_a_cell(cells):
                best_cells = cells
                least_weight = weights.min()
    return best_cells


def _find_junctions(first: np.ndarray, second: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The index in each of two paths of the cells that both pass in the same order, ascending."""
    _, in_first, in_second = np.intersect1d(first, second, return_indices=True)
    order = in_first.argsort()
    in_first = in_first[order]
    in_second = in_second[order]
    is_onward = in_second == np.maximum.accumulate(in_second)
    return in_first[is_onward], in_second[is_onward]


def _find_forks(first: np.ndarray, second: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Like `_find_junctions`, but with one junction for each run of cells that the paths share.

    Along such a run, one junction is as good as the next.
    """
    in_first, in_second = _find_junctions(first, second)
    begins_a_run = np.ones(len(in_first), bool)
    begins_a_run[1:] = (np.diff(in_first) > 1) | (np.diff(in_second) > 1)
    forks = np.flatnonzero(begins_a_run)
    stride = len(forks) // _MOST_FORKS + 1
    forks = forks[::stride]
    return in_first[forks], in_second[forks]


def _repeats_a_cell(cells: np.ndarray) -> bool:
    return len(np.unique(cells)) < len(cells)
