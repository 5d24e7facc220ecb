"""Rasters that give every cell the score of the best route through it, for one pair or many."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np

from ..errors import UnreachableError
from ..measures.budget import Budget
from ..measures.path import Path
from ..movement.grid import Grid
from ..movement.windows import wide_windows
from ..progress import Progress
from ..rounding import ROUNDING
from ..routing.detours import BudgetedSearch, routes_within
from ..routing.router import Router
from ..search.steering import within
from .catchments import Catchments
from .links import Connection
from .surfaces import Bottlenecks, accumulated_cost, bottleneck_surface

Terminals = tuple[np.ndarray, np.ndarray]


class Corridor(NamedTuple):
    """Cells are masked beyond the tolerance: a percentage of the sum, or a number of classes.

    With a budget, they are also masked unless a route on the land that is left fits through them.
    """

    scores: np.ma.MaskedArray
    best: float


_Part = tuple[Connection, tuple[slice, slice], Corridor]  # one pair's, in a window


def corridor(
    router: Router, terminals: Terminals, tolerance: float | None, progress: Progress
) -> Corridor:
    if router.model.minimises_sum and router.model.max_detour is not None:
        return _summed_within_budget(router, terminals, tolerance, progress)
    if router.model.minimises_sum:
        costs = router.objective.costs
        there = accumulated_cost(costs, terminals[0], router.engine, progress.part(0, 0.5)).data
        return _through(router, costs, there, terminals[1], tolerance, progress.part(0.5, 1))
    grid, suitability = router.grid, router.model.suitability
    scores = bottleneck_surface(grid, suitability, terminals, router.engine, progress)
    return _Ranked(router, tolerance, progress).cut(scores, terminals)


def corridors(
    router: Router, pairs: Sequence[Connection], tolerance: float | None, progress: Progress
) -> Corridor:
    """One for each pair, in one raster. Sums count from each pair's best, so that they compare.

    The best score is the first pair's.
    """
    grid, model, bests = router.grid, router.model, {}
    high_is_good = model.suitability and not model.minimises_sum
    merged = np.zeros(grid.shape, float if model.minimises_sum else grid.values.dtype)
    is_empty = np.ones(grid.shape, bool)
    parts = _summed_parts if model.max_detour is None else _budgeted_parts
    if not model.minimises_sum:
        parts = _ranked_parts
    for pair, bounds, (scores, best) in parts(router, pairs, tolerance, progress):
        bests[pair] = best
        is_better = scores.data > merged[bounds] if high_is_good else scores.data < merged[bounds]
        np.copyto(merged[bounds], scores.data, where=(is_better | is_empty[bounds]) & ~scores.mask)
        is_empty[bounds] &= scores.mask
        del scores, is_better  # the next pair needs their memory
    return Corridor(np.ma.masked_array(merged, is_empty), bests[pairs[0]])


def _ranked_parts(
    router: Router, pairs: Sequence[Connection], tolerance: float | None, progress: Progress
) -> Iterator[_Part]:
    ranked = _Ranked(router, tolerance, progress)
    surfaces = Bottlenecks(router.grid, router.model.suitability, router.engine, progress.silent())
    for pair, part in progress.each(pairs):
        terminals = pair.start.cells, pair.end.cells
        yield pair, np.s_[:, :], ranked.cut(surfaces.from_all(terminals, part), terminals)


def _summed_parts(
    router: Router, pairs: Sequence[Connection], tolerance: float | None, progress: Progress
) -> Iterator[_Part]:
    """One search from a terminal serves several pairs."""
    costs, quiet = router.objective.costs, progress.silent()
    terminals = [*dict.fromkeys(terminal for pair in pairs for terminal in pair[:2])]
    catchments = Catchments(costs, terminals, router.engine, quiet)
    for (hub, own, others), part in progress.each(catchments.hubs(pairs)):
        dearest = _dearest(max(_least_sum(pair.path) for pair in own), tolerance) * (1 + ROUNDING)
        admits = None if tolerance is None else catchments.fence(others, _dearest(1, tolerance))
        for wide in wide_windows(costs, hub.cells, *(other.cells for other in others)):
            sources = wide.inward(hub.cells)
            guide = {"admits": wide.asking(admits), "farthest": dearest}
            sums = accumulated_cost(wide.grid, sources, router.engine, quiet, **guide).data
            if not (sums.take(wide.rim) < np.inf).any():
                break
        window, bounds = wide.cut_to(sums < np.inf)
        there = np.ascontiguousarray(sums[bounds])
        del sums
        for pair, (other, rest) in zip(own, part.each(others)):
            end = window.inward(other.cells)
            yield (
                pair,
                window.bounds,
                _above_best(_through(router, window.grid, there, end, tolerance, rest)),
            )
        del there


def _budgeted_parts(
    router: Router, pairs: Sequence[Connection], tolerance: float | None, progress: Progress
) -> Iterator[_Part]:
    for pair, part in progress.each(pairs):
        found = _summed_within_budget(
            router, (pair.start.cells, pair.end.cells), tolerance, part, pair.path
        )
        yield pair, np.s_[:, :], _above_best(found)


def _summed_within_budget(
    router: Router,
    terminals: Terminals,
    tolerance: float | None,
    progress: Progress,
    path: Path | None = None,
) -> Corridor:
    """Sums on the land that routes within the budget can pass. None beats the best that fits."""
    path = path or router.best_line(*terminals, progress.part(0, 0.6))
    if path is None or path.budget is None:
        raise UnreachableError
    costs, quiet, longest = router.objective.costs, progress.silent(), path.budget.longest
    window, routes = routes_within(costs, terminals, longest, router.engine, quiet)
    there = routes.sums_everywhere(router.engine, progress.part(0.6, 0.8))
    back = replace(routes, sources=routes.goals[0]).sums_everywhere(
        router.engine, progress.part(0.8, 1)
    )
    best, scores = _least_sum(path), np.full(costs.shape, np.inf)
    scores[window.bounds] = np.maximum(there + back, best).reshape(window.grid.shape)
    is_left_out = (scores > _dearest(best, tolerance)) | (scores == np.inf)
    return Corridor(np.ma.masked_array(scores, is_left_out), best)


def _least_sum(path: Path) -> float:
    """The total that its model made least."""
    return path.slope_sum if path.rank_sum is None else path.rank_sum


def _above_best(found: Corridor) -> Corridor:
    sums = found.scores.data
    is_best = sums <= found.best * (1 + ROUNDING)
    sums -= found.best
    sums[is_best] = 0
    return found


def _dearest(best: float, tolerance: float | None) -> float:
    return np.inf if tolerance is None else best * (1 + tolerance / 100) * (1 + ROUNDING)


def _through(
    router: Router,
    costs: Grid,
    there: np.ndarray,
    end: np.ndarray,
    tolerance: float | None,
    progress: Progress,
) -> Corridor:
    """Given the sums from the start. The search from the end keeps within the corridor."""
    if (best := there.take(end).min().item()) == np.inf:
        raise UnreachableError
    dearest = _dearest(best, tolerance)
    guide = {"admits": None if tolerance is None else within(dearest, there), "farthest": dearest}
    scores = accumulated_cost(costs, end, router.engine, progress, **guide).data
    scores += there
    return Corridor(np.ma.masked_array(scores, (scores > dearest) | (scores == np.inf)), best)


class _Ranked:
    """Cuts surfaces of worst values down to the tolerance and the budget."""

    def __init__(self, router: Router, tolerance: float | None, progress: Progress) -> None:
        self._router, self._tolerance, self._quiet = router, tolerance, progress.silent()
        self._is_cut = tolerance is not None or router.model.max_detour is not None
        self._classes = router.grid.land.classes(self._quiet) if self._is_cut else np.empty(0)

    def cut(self, scores: np.ma.MaskedArray, terminals: Terminals) -> Corridor:
        high_is_good = self._router.model.suitability
        if not len(at_end := scores.ravel()[terminals[1]].compressed()):
            raise UnreachableError
        best, search = at_end.max() if high_is_good else at_end.min(), None
        if not self._is_cut:
            return Corridor(scores, best.item())
        if self._router.model.max_detour is not None:
            search = self._within_budget(terminals)
            best = search.value_of(search.ceiling)
            (np.minimum if high_is_good else np.maximum)(scores.data, best, out=scores.data)
        classes = self._classes
        beyond = (
            len(classes) if self._tolerance is None else int(min(self._tolerance, len(classes)))
        )
        place = classes.searchsorted(best) + (-beyond if high_is_good else beyond)
        limit = classes.take(place, mode="clip")
        scores.mask |= scores.data < limit if high_is_good else scores.data > limit
        if search:
            is_kept = np.zeros(scores.shape, bool)
            reached = search.within_reach(search.rank_of(limit), self._quiet).cells(self._quiet)
            is_kept[search.window.bounds].flat[reached] = True
            scores.mask |= ~is_kept
        return Corridor(scores, best.item())

    def _within_budget(self, terminals: Terminals) -> BudgetedSearch:
        router, quiet = self._router, self._quiet
        shortest = cast(np.ndarray, router.shortest(*terminals, quiet))
        budget = Budget(router.grid.length_of(shortest), router.model.max_detour or 0.0)
        return BudgetedSearch(router.objective, terminals, shortest, budget, router.engine, quiet)
