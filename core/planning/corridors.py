"""Rasters that give every cell the score of the best route through it, for one pair or many."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..errors import UnreachableError
from ..measures.budget import Budget
from ..movement.grid import Grid
from ..movement.windows import Window, window_around
from ..ordinal.keys import opposite_order
from ..progress import Progress
from ..routing.detours import BudgetedSearch
from ..routing.router import Router
from .links import Connection
from .surfaces import Bottlenecks, accumulated_cost, bottleneck_surface

Terminals = tuple[np.ndarray, np.ndarray]

# The two halves of a best route add up to its total only to within rounding.
_ROUNDING = 1 + 1e-10


class Corridor(NamedTuple):
    """Cells are masked beyond the tolerance: a percentage of the sum, or a number of classes.

    With a budget, they are also masked unless a route on the land that is left fits through them.
    """

    scores: np.ma.MaskedArray
    best: float


def corridor(
    router: Router, terminals: Terminals, tolerance: float | None, progress: Progress
) -> Corridor:
    if not router.model.ordinal:
        return _summed(router, router.objective.costs, terminals, tolerance, progress)
    grid, suitability = router.grid, router.model.suitability
    scores = bottleneck_surface(grid, suitability, terminals, router.engine, progress)
    return _Ranked(router, tolerance, progress).cut(scores, terminals)


def corridors(
    router: Router, pairs: Sequence[Connection], tolerance: float | None, progress: Progress
) -> Corridor:
    """One for each pair, in one raster. Sums count from each pair's best, so that they compare.

    The best score is the first pair's.
    """
    grid, model, bests = router.grid, router.model, []
    high_is_good = model.ordinal and model.suitability
    merged = np.zeros(grid.shape, grid.values.dtype if model.ordinal else float)
    is_empty = np.ones(grid.shape, bool)
    if model.ordinal:
        ranked = _Ranked(router, tolerance, progress)
        bottlenecks = Bottlenecks(grid, model.suitability, router.engine, progress.silent())
    for (start, end, path), part in progress.each(pairs):
        terminals, bounds = (start.cells, end.cells), np.s_[:, :]
        if model.ordinal:
            scores, best = ranked.cut(bottlenecks.from_all(terminals, part), terminals)
        else:
            costs, dearest = router.objective.costs, _dearest(path.slope_sum, tolerance)
            if tolerance is not None:
                window, costs = _around(router, terminals, path.flat_cells, dearest, part.silent())
                terminals, bounds = (
                    (window.inward(start.cells), window.inward(end.cells)),
                    window.bounds,
                )
            scores, best = _summed(router, costs, terminals, tolerance, part, dearest)
            np.copyto(scores.data, np.where(scores.data > best * _ROUNDING, scores.data - best, 0))
        is_better = scores.data > merged[bounds] if high_is_good else scores.data < merged[bounds]
        np.copyto(merged[bounds], scores.data, where=(is_better | is_empty[bounds]) & ~scores.mask)
        is_empty[bounds] &= scores.mask
        bests.append(best)
    return Corridor(np.ma.masked_array(merged, is_empty), bests[0])


def _dearest(best: float, tolerance: float | None) -> float:
    return np.inf if tolerance is None else best * (1 + tolerance / 100) * _ROUNDING


def _summed(
    router: Router,
    costs: Grid,
    terminals: Terminals,
    tolerance: float | None,
    progress: Progress,
    dearest: float = np.inf,
) -> Corridor:
    """If `dearest` is known beforehand, the searches stop there."""
    scores, back = (
        accumulated_cost(costs, one, router.engine, part, dearest * _ROUNDING)
        for one, part in progress.each(terminals)
    )
    np.add(scores.data, back.data, out=scores.data)
    scores.mask |= back.mask
    best = _at_the_end(scores, terminals).min().item()
    scores.mask |= scores.data > _dearest(best, tolerance)
    return Corridor(scores, best)


def _around(
    router: Router, terminals: Terminals, path: np.ndarray, dearest: float, progress: Progress
) -> tuple[Window, Grid]:
    """Land that holds every route up to a sum: each cell of one is within half that of an end."""
    costs, ends = router.objective.costs, np.concatenate(terminals)
    margin = int(np.ptp(costs.rows_and_columns(path), axis=0).max()) + costs.footprints.reach
    while True:
        window = window_around(costs, ends, margin)
        sources, half = np.unique(window.inward(ends)), dearest / 2 * _ROUNDING
        is_near = (
            accumulated_cost(window.grid, sources, router.engine, progress, half).data < np.inf
        )
        if not (is_near & window.rim).any():
            break
        margin *= 2
    # A long step may cross cells that are farther than its own two.
    return window, window.grid.kept_to(is_near) if costs.movement.is_plain else window.grid


def _at_the_end(scores: np.ma.MaskedArray, terminals: Terminals) -> np.ndarray:
    if not len(found := scores.ravel()[terminals[1]].compressed()):
        raise UnreachableError
    return found


class _Ranked:
    """Cuts surfaces of worst values down to the tolerance and the budget."""

    def __init__(self, router: Router, tolerance: float | None, progress: Progress) -> None:
        self._router, self._tolerance, self._quiet = router, tolerance, progress.silent()
        self._is_cut = tolerance is not None or router.model.max_detour is not None
        self._classes = router.grid.land.classes(self._quiet) if self._is_cut else np.empty(0)
        # Into the order in which high is bad, and back.
        self._turned = opposite_order if router.model.suitability else np.asarray

    def cut(self, scores: np.ma.MaskedArray, terminals: Terminals) -> Corridor:
        high_is_good, at_end = self._router.model.suitability, _at_the_end(scores, terminals)
        best, search = at_end.max() if high_is_good else at_end.min(), None
        if not self._is_cut:
            return Corridor(scores, best.item())
        if self._router.model.max_detour is not None:
            search, best = self._within_budget(terminals, best)
            (np.minimum if high_is_good else np.maximum)(scores.data, best, out=scores.data)
        classes = self._classes
        beyond = (
            len(classes) if self._tolerance is None else int(min(self._tolerance, len(classes)))
        )
        place = classes.searchsorted(best) + (-beyond if high_is_good else beyond)
        limit = classes.take(place, mode="clip")
        scores.mask |= scores.data < limit if high_is_good else scores.data > limit
        if search:
            ceiling = int(search.classes.searchsorted(self._turned(np.asarray(limit)), "right")) - 1
            is_kept = np.zeros(scores.shape, bool)
            is_kept[search.window.bounds].flat[search.within_reach(ceiling, self._quiet).cells] = (
                True
            )
            scores.mask |= ~is_kept
        return Corridor(scores, best.item())

    def _within_budget(self, terminals: Terminals, best_of_all: Any) -> tuple[BudgetedSearch, Any]:
        """The search, and the best worst value that it allows."""
        router, quiet = self._router, self._quiet
        shortest = router.shortest(*terminals, quiet)
        budget = Budget(router.grid.length_of(shortest), router.model.max_detour or 0.0)
        search = BudgetedSearch(router.objective, terminals, shortest, budget, router.engine, quiet)
        search.lower_the_ceiling(self._turned(np.asarray(best_of_all)), quiet)
        return search, self._turned(search.classes)[search.ceiling]
