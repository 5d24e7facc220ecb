"""Rasters that give every cell the score of the best route through it, for one pair or many.

Under a model that makes a sum least, the score is the sum from the start to the cell plus that from
the cell to the end. Under any other, it is the worse of the two bottleneck values. A width and a
budget for detours then mask the cells that only poor or long routes pass.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, cast

import numpy as np

from ..errors import UnreachableError
from ..measures.budget import Budget
from ..measures.path import Path
from ..movement.grid import Grid
from ..movement.windows import Bounds
from ..progress import Progress
from ..rounding import ROUNDING
from ..routing.detours import BudgetedSearch, routes_within
from ..routing.router import Router
from ..search.steering import admit_within
from .catchments import Catchments
from .corridor_width import CorridorWidth
from .hub_sums import HubSums
from .links import Connection, minimised_sum
from .surfaces import BottleneckSurfaces, accumulated_cost, bottleneck_surface
from .terminals import Terminal

TerminalCells = tuple[np.ndarray, np.ndarray]  # the flat cells of the start, and of the end


class Corridor(NamedTuple):
    """The score of the best route through each cell, and that of the best route of all.

    Attributes:
        scores: By row and column. A cell is masked if no route passes it, or if it scores beyond
            the width. With a budget, it is also masked unless a route that fits passes it.
        best: A sum, or one of the raster's own values.
    """

    scores: np.ma.MaskedArray
    best: float


# A pair, the rows and columns of the grid that its corridor spans, and that corridor.
_PairCorridor = tuple[Connection, Bounds, Corridor]
_WHOLE_GRID = (slice(None), slice(None))


class MergedScores:
    """Gathers the corridors of many pairs into one raster, where each cell has its best score."""

    def __init__(self, router: Router) -> None:
        model = router.model
        grid = router.grid
        high_is_good = model.suitability and not model.minimises_sum
        self._beats = np.greater if high_is_good else np.less
        self._best = np.zeros(grid.shape, float if model.minimises_sum else grid.values.dtype)
        self._is_empty = np.ones(grid.shape, bool)

    @property
    def scores(self) -> np.ma.MaskedArray:
        """By row and column, masked outside every corridor."""
        return np.ma.masked_array(self._best, self._is_empty)

    def add(self, bounds: Bounds, corridor: Corridor) -> None:
        """Take in a corridor whose scores span these rows and columns of the grid."""
        scores = corridor.scores
        is_better = self._beats(scores.data, self._best[bounds]) | self._is_empty[bounds]
        np.copyto(self._best[bounds], scores.data, where=is_better & ~scores.mask)
        self._is_empty[bounds] &= scores.mask


def corridor_between(
    router: Router, terminals: TerminalCells, width: CorridorWidth, progress: Progress
) -> Corridor:
    """The corridor between one start and one end.

    Raises:
        UnreachableError: No route joins the terminals.
    """
    model = router.model
    if not model.minimises_sum:
        scores = bottleneck_surface(
            router.grid, model.suitability, terminals, router.engine, progress
        )
        return _OrdinalTrimmer(router, width.tolerance, progress).trim(scores, terminals)
    if model.max_detour is not None:
        bounds, corridor = _sum_corridor_within_budget(router, terminals, width, progress)
        merged = MergedScores(router)
        merged.add(bounds, corridor)
        return Corridor(merged.scores, corridor.best)
    start, end = terminals
    costs = router.objective.costs
    from_start = accumulated_cost(costs, start, router.engine, progress.part(0, 0.5)).data
    return _sum_corridor(router, costs, from_start, end, width, progress.part(0.5, 1))


def merge_corridors(
    router: Router, pairs: Sequence[Connection], width: CorridorWidth, progress: Progress
) -> Corridor:
    """The corridors of many pairs in one raster, in which each cell has its best score.

    Sums count from each pair's own best, so that near and far pairs compare, and every best route
    scores 0. The width applies to each pair. The result's `best` is that of the first pair.
    """
    model = router.model
    if not model.minimises_sum:
        pair_corridors = _ordinal_corridors(router, pairs, width.tolerance, progress)
    elif model.max_detour is None:
        pair_corridors = _sum_corridors(router, pairs, width, progress)
    else:
        pair_corridors = _sum_corridors_within_budgets(router, pairs, width, progress)

    merged = MergedScores(router)
    best_by_pair = {}
    for pair, bounds, corridor in pair_corridors:
        best_by_pair[pair] = corridor.best
        merged.add(bounds, corridor)
        del corridor  # the next pair needs its memory
    return Corridor(merged.scores, best_by_pair[pairs[0]])


def excess_through_hub(
    router: Router, from_hub: HubSums, partner: Terminal, width: CorridorWidth, progress: Progress
) -> Corridor:
    """The corridor from a hub to one partner, in the hub's window. Scores count from the best."""
    window = from_hub.window
    end = window.to_window_cells(partner.cells)
    corridor = _sum_corridor(router, window.grid, from_hub.sums, end, width, progress)
    _subtract_best(corridor)
    return corridor


def _sum_corridor(
    router: Router,
    costs: Grid,
    from_start: np.ndarray,
    end: np.ndarray,
    width: CorridorWidth,
    progress: Progress,
) -> Corridor:
    """Add the sums from the end to those from the start.

    The latter tell the best sum beforehand, so the search from the end never leaves the corridor.

    Args:
        costs: The whole grid, or a window of it.
        from_start: The sums by row and column of `costs`, infinite where there is none.
        end: Flat cells of `costs`.
    """
    best = from_start.take(end).min().item()
    if best == np.inf:
        raise UnreachableError
    limit = width.highest_sum(best)
    admits = admit_within(limit, from_start) if width.is_limited else None
    scores = accumulated_cost(
        costs, end, router.engine, progress, admits=admits, farthest=limit
    ).data
    scores += from_start
    return Corridor(_mask_sums_above(scores, limit), best)


def _sum_corridors(
    router: Router, pairs: Sequence[Connection], width: CorridorWidth, progress: Progress
) -> Iterator[_PairCorridor]:
    """Each pair's excess over its best sum, in any order. One search from a hub serves several."""
    terminal_pairs = [(pair.start, pair.end) for pair in pairs]
    terminals = list(dict.fromkeys(terminal for ends in terminal_pairs for terminal in ends))
    catchments = Catchments(router.objective.costs, terminals, router.engine, progress.silent())
    for hub, hub_progress in progress.each(catchments.choose_hubs(terminal_pairs)):
        from_hub = HubSums(router, catchments, hub, width, progress)
        for index, (partner, part) in zip(hub.pair_indices, hub_progress.each(hub.partners)):
            corridor = excess_through_hub(router, from_hub, partner, width, part)
            yield pairs[index], from_hub.window.bounds, corridor
            del corridor  # the next pair needs its memory
        del from_hub


def _sum_corridor_within_budget(
    router: Router,
    terminals: TerminalCells,
    width: CorridorWidth,
    progress: Progress,
    best_path: Path | None = None,
) -> tuple[Bounds, Corridor]:
    """Sums on the land that routes within the budget can pass, and the window that they span.

    The cheapest route over that land may still be too long, so no cell is allowed to score better
    than `best_path`, the best that fits. That path is searched for if it is not given.
    """
    if best_path is None:
        best_path = router.best_line(*terminals, progress.part(0, 0.6))
    if best_path is None or best_path.budget is None:
        raise UnreachableError
    costs = router.objective.costs
    engine = router.engine
    longest = best_path.budget.longest
    window, routes = routes_within(costs, terminals, longest, engine, progress.silent())
    from_start = routes.accumulated_costs(engine, progress.part(0.6, 0.8))
    routes_back = replace(routes, sources=routes.goals[0])
    from_end = routes_back.accumulated_costs(engine, progress.part(0.8, 1))

    best = minimised_sum(best_path)
    scores = np.maximum(from_start + from_end, best).reshape(window.grid.shape)
    return window.bounds, Corridor(_mask_sums_above(scores, width.highest_sum(best)), best)


def _sum_corridors_within_budgets(
    router: Router, pairs: Sequence[Connection], width: CorridorWidth, progress: Progress
) -> Iterator[_PairCorridor]:
    """Each pair's excess over its best sum. Each has its own budget, so no search is shared."""
    for pair, part in progress.each(pairs):
        terminals = (pair.start.cells, pair.end.cells)
        bounds, corridor = _sum_corridor_within_budget(router, terminals, width, part, pair.path)
        _subtract_best(corridor)
        yield pair, bounds, corridor
        del corridor  # the next pair needs its memory


def _mask_sums_above(sums: np.ndarray, limit: float) -> np.ma.MaskedArray:
    """Infinite sums are masked even if the limit is infinite too."""
    return np.ma.masked_array(sums, (sums > limit) | (sums == np.inf))


def _subtract_best(sum_corridor: Corridor) -> None:
    """Count the scores from the best sum, in place. Those that differ by rounding become 0."""
    sums = sum_corridor.scores.data
    is_best = sums <= sum_corridor.best * (1 + ROUNDING)
    sums -= sum_corridor.best
    sums[is_best] = 0


def _ordinal_corridors(
    router: Router, pairs: Sequence[Connection], tolerance: float | None, progress: Progress
) -> Iterator[_PairCorridor]:
    """Each pair's corridor of worst values. All share one solver."""
    trimmer = _OrdinalTrimmer(router, tolerance, progress)
    suitability = router.model.suitability
    surfaces = BottleneckSurfaces(router.grid, suitability, router.engine, progress.silent())
    for pair, part in progress.each(pairs):
        terminals = (pair.start.cells, pair.end.cells)
        yield pair, _WHOLE_GRID, trimmer.trim(surfaces.from_terminals(terminals, part), terminals)


class _OrdinalTrimmer:
    """Masks the cells of a surface of worst values that the tolerance or the budget rules out."""

    def __init__(self, router: Router, tolerance: float | None, progress: Progress) -> None:
        self._router = router
        self._tolerance = tolerance
        self._quiet = progress.silent()
        self._high_is_good = router.model.suitability
        self._has_limits = tolerance is not None or router.model.max_detour is not None
        # The raster's distinct values, in ascending order.
        self._classes = router.grid.land.classes(self._quiet) if self._has_limits else np.empty(0)

    def trim(self, scores: np.ma.MaskedArray, terminals: TerminalCells) -> Corridor:
        """Make a corridor, in place, of the bottleneck surface from both terminals."""
        _, end = terminals
        scores_at_end = scores.ravel()[end].compressed()
        if not len(scores_at_end):
            raise UnreachableError
        best = scores_at_end.max() if self._high_is_good else scores_at_end.min()
        if not self._has_limits:
            return Corridor(scores, best.item())

        search = None
        if self._router.model.max_detour is not None:
            search = self._search_within_budget(terminals, self._router.model.max_detour)
            # No cell may score better than the best route that fits.
            best = search.value_of(search.ceiling)
            worse_of = np.minimum if self._high_is_good else np.maximum
            worse_of(scores.data, best, out=scores.data)

        limit = self._worst_tolerated_value(best)
        is_worse = np.less if self._high_is_good else np.greater
        scores.mask |= is_worse(scores.data, limit)
        if search:
            # The cells of the routes that fit the budget on land no worse than the limit.
            routes = search.routes_within_budget(search.rank_of(limit), self._quiet)
            is_in_reach = np.zeros(scores.shape, bool)
            is_in_reach[search.window.bounds].flat[routes.cells(self._quiet)] = True
            scores.mask |= ~is_in_reach
        return Corridor(scores, best.item())

    def _worst_tolerated_value(self, best: Any) -> Any:
        """The class that is the tolerance away from the best score, or else the worst of all."""
        class_count = len(self._classes)
        steps = class_count if self._tolerance is None else int(min(self._tolerance, class_count))
        best_place = self._classes.searchsorted(best)
        place = best_place - steps if self._high_is_good else best_place + steps
        return self._classes.take(place, mode="clip")

    def _search_within_budget(self, terminals: TerminalCells, max_detour: float) -> BudgetedSearch:
        """A search that has found the best worst value within a percent of detour."""
        router = self._router
        shortest = cast(np.ndarray, router.shortest_path(*terminals, self._quiet))
        budget = Budget(router.grid.length_of(shortest), max_detour)
        return BudgetedSearch(
            router.objective, terminals, shortest, budget, router.engine, self._quiet
        )
