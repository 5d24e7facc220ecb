"""The best path that keeps to a budget of length.

1. Bisect for the best worst value whose shortest route fits.
2. From the worst class down, keep the routes with the least length over it, while one of them fits.
3. Among those, weigh the other classes steeply by rank, and make length as cheap as still fits.

The first two steps are exact, and the last is only good. All three see ranks alone. A model that
makes one sum least takes only the last, on its own weights.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any, cast

import numpy as np

from ..bisection import first_with_hints
from ..land.class_weights import STEEP_RATIO, weights_by_rank
from ..measures.budget import PROVEN, Budget, Proof
from ..measures.metrics import Profile
from ..models import Criterion, Model
from ..movement.grid import Grid
from ..movement.windows import Window, window_for
from ..ordinal.keys import opposite_order
from ..ordinal.solver import OrdinalSolver, Solver, solver_for
from ..progress import Progress
from ..search import flooding
from ..search.engines import Engine
from ..search.minisum import cheapest_among, shortest_among
from ..search.routes import Routes
from .objective import Objective
from .pricing import PricedSearch

# Prices are not refined for less than this share of a sum.
_CLOSE_ENOUGH = 0.002

Fitted = tuple[np.ndarray, Budget]  # the flat cells of a path, and what it keeps to


class BudgetedSearch:
    """Works in a window, on ranks. `path` is always the shortest of the routes that are left."""

    def __init__(
        self,
        objective: Objective,
        terminals: tuple[np.ndarray, np.ndarray],
        shortest: np.ndarray,
        budget: Budget,
        engine: Engine,
        progress: Progress,
    ) -> None:
        """Takes step 1, given the shortest path of all."""
        self._objective, self._budget, self._engine = objective, budget, engine
        self._quiet = progress.silent()
        self.window = window_for(objective.ranked, terminals, budget.longest)
        self._ranks = Objective(self.window.grid, Model.ranked(), progress).ranks
        self._inside = Objective(self._ranks, Model.ranked(), progress)
        self._sources, self._goal = map(self.window.inward, terminals)
        self.path = self.window.inward(shortest)

        def probe(rank: int, part: Progress) -> int | None:
            return self._worst() if self._takes_shortest(self._under(rank), part) else None

        self._solver: Solver | None = solver_for(self._ranks, engine, progress.part(0, 0.3))
        self.ceiling = self._lowest = int(self._solver.ceilings(self._sources, self._goal)[0] or 0)
        if probe(self.ceiling, progress.part(0.3, 0.5)) is None:
            self._solver, rest = None, progress.part(0.5, 1)
            self.ceiling = first_with_hints(probe, self._lowest + 1, self._worst(), rest)

    def best(self, progress: Progress) -> Fitted:
        """Steps 2 and 3."""
        criteria = self._objective.model.criteria
        if Criterion.CLASSES in criteria:
            return self._by_class(progress)
        self._solver = None
        return self._by_sum(progress) if Criterion.SUM in criteria else self._result(PROVEN)

    def within_reach(self, ceiling: int, progress: Progress) -> Routes:
        """The routes that can fit, on land up to a rank."""
        return self._under(ceiling).no_longer_than(self._budget.longest, self._engine, progress)

    def value_of(self, rank: int) -> Any:
        """In the raster's own values."""
        cell = ((self._ranks.values == rank) & self._ranks.passable).argmax()
        value = self.window.grid.values.flat[cell]
        return opposite_order(value) if self._objective.model.suitability else value

    def rank_of(self, value: Any) -> int:
        """Of the worst class that is no worse than one of the raster's own values."""
        value = opposite_order(value) if self._objective.model.suitability else value
        is_as_good = (self.window.grid.values <= value) & self._ranks.passable
        return int(self._ranks.values.max(where=is_as_good, initial=0))

    def _by_class(self, progress: Progress) -> Fitted:
        routes, level = None, self.ceiling
        if self.ceiling == self._lowest:  # or else the least length over it, 0, is too dear
            is_plain = self._ranks.movement.is_plain
            narrowed = self._narrowed_by_bisection if is_plain else self._narrowed_class_by_class
            routes, level = narrowed(progress.part(0, 0.6))
        if level < 0:
            return self._result(PROVEN)
        routes = routes or self._under(self.ceiling)
        routes = routes.no_longer_than(self._budget.longest, self._engine, self._quiet)

        def key(cells: np.ndarray) -> tuple:
            return tuple(one for one in self._inside.badness(cells)[-1] if one[0] <= level)

        self._spend(routes, self._open_class_weights(routes, level), key, progress.part(0.6, 1))
        return self._result(
            Proof(self.value_of(level + 1).item() if level < self.ceiling else None)
        )

    def _by_sum(self, progress: Progress) -> Fitted:
        routes = self.within_reach(self.ceiling, progress.part(0, 0.25))
        costs = np.ascontiguousarray(self._objective.costs.values[self.window.bounds])
        if self._took(cheapest_among(routes, self._engine, progress.part(0.25, 0.35), costs)[0]):
            return self._result(PROVEN)

        def key(cells: np.ndarray) -> tuple:
            return self._objective.badness(self.window.outward(cells))

        self._spend(routes, costs, key, progress.part(0.35, 1))
        return self._result(Proof())

    def _result(self, proof: Proof) -> Fitted:
        return self.window.outward(self.path), self._budget._replace(proof=proof)

    def _narrowed_class_by_class(self, progress: Progress) -> tuple[Routes, int]:
        """Step 2 for any steps: the routes left, and the worst rank that is still open, or -1."""
        routes = self.within_reach(self.ceiling, self._quiet)
        ranks, closed = self._ranks, self.ceiling + 1
        most = closed if closed <= flooding.MOST_CLASSES else flooding.GROUPS
        for turn, part in progress.each(range(most + 1)):
            if not closed:
                self._took(routes.straightest(routes.goals[0], self._quiet))
                return routes, -1
            # The path shows that the classes which it does not cross can be avoided.
            crossed = self._profile(self.path).values
            level = int(crossed[crossed < closed].max(initial=0))
            if level < closed - 1:
                is_usable = (ranks.values <= level) | (ranks.values >= closed)
                routes = routes.within(ranks.kept_to(is_usable), self._quiet)
            if turn == most:
                break
            counted = ranks.values == level
            fewer = routes.shortest(self._engine, np.empty(counted.size), part, counted)
            if not self._takes_shortest(fewer, self._quiet):
                break
            routes, closed = fewer, level
        return routes, level

    def _narrowed_by_bisection(self, progress: Progress) -> tuple[Routes | None, int]:
        """The same by the fast solver, for any number of classes. None is all up to the ceiling."""
        solver, self._solver = cast(OrdinalSolver, self._solver), None
        terminals, fitting = (self._sources, self._goal), dict[int, Routes]()
        if self._took(cells := solver.path(*terminals, progress.part(0, 0.15))):
            return None, -1
        best = self._profile(cast(np.ndarray, cells))

        def probe(level: int, part: Progress) -> int | None:
            steps = solver.steps_above(level, *terminals, part.part(0, 0.5))
            routes = Routes(self._ranks, self._sources, [self._goal], steps)
            if not self._takes_shortest(routes, part.part(0.5, 1)):
                return None
            fitting.clear()  # only the lowest level is needed
            fitting[level] = routes
            # As far down as it equals the best path, it is best too.
            return min(level, _worst_difference(self._profile(self.path), best))

        level = first_with_hints(probe, 0, self.ceiling, progress.part(0.15, 0.9))
        if level < self.ceiling and level not in fitting:  # a hint led here
            probe(level, self._quiet)
        return fitting.get(level), level or -1

    def _open_class_weights(self, routes: Routes, level: int) -> np.ndarray:
        """For each cell: steep up to a rank. All routes agree on worse ones, so those weigh 1."""
        ranks = self._ranks.values
        met = ranks.take(routes.cells(self._quiet))
        by_rank = np.ones(int(ranks.max()) + 1, np.float32)
        counts = np.bincount(met[met <= level], minlength=level + 1)
        by_rank[: level + 1] = weights_by_rank(counts, STEEP_RATIO)
        return by_rank[ranks]

    def _spend(
        self,
        routes: Routes,
        weights: np.ndarray,
        badness: Callable[[np.ndarray], tuple],
        progress: Progress,
    ) -> None:
        """Step 3."""
        routes = replace(routes, grid=routes.grid.with_values(weights))
        search = PricedSearch(routes, self._budget.longest, [self.path], self._engine)
        fitting = {
            one.cells.tobytes(): one.cells for one in search.paths(None, 0, progress) if one.fits
        }
        self.path = min(fitting.values(), key=badness)

    def _under(self, ceiling: int) -> Routes:
        ranks, terminals = self._ranks, (self._sources, self._goal)
        sources, goal = (cells[ranks.values.take(cells) <= ceiling] for cells in terminals)
        return Routes.all(ranks.up_to(ceiling), sources, [goal], self._quiet)

    def _takes_shortest(self, routes: Routes, progress: Progress) -> bool:
        return self._took(shortest_among(routes, self._engine, progress)[0])

    def _worst(self) -> int:
        return int(self._profile(self.path).values[-1])

    def _fits(self, cells: np.ndarray | None) -> bool:
        return cells is not None and self._ranks.length_of(cells) <= self._budget.longest

    def _took(self, cells: np.ndarray | None) -> bool:
        """Makes it the path, if it fits."""
        if fits := self._fits(cells):
            self.path = cast(np.ndarray, cells)
        return fits

    def _profile(self, cells: np.ndarray) -> Profile:
        return self._inside.measured(cells).measure(self._quiet)


def routes_within(
    grid: Grid,
    terminals: tuple[np.ndarray, np.ndarray],
    longest: float,
    engine: Engine,
    progress: Progress,
) -> tuple[Window, Routes]:
    """A window that holds every route up to some length, and those routes in its cells."""
    window = window_for(grid, terminals, longest)
    sources, goal = map(window.inward, terminals)
    routes = Routes.all(window.grid, sources, [goal], progress.silent())
    return window, routes.no_longer_than(longest, engine, progress)


def least_sum_within(
    objective: Objective,
    terminals: tuple[np.ndarray, np.ndarray],
    shortest: np.ndarray,
    budget: Budget,
    engine: Engine,
    progress: Progress,
) -> Fitted:
    """For a model that makes one sum least. The path is proven best if it needed no price."""
    reaching = progress.part(0, 0.15)
    window, routes = routes_within(objective.costs, terminals, budget.longest, engine, reaching)
    cheapest = cast(np.ndarray, cheapest_among(routes, engine, progress.part(0.15, 0.3))[0])
    if window.grid.length_of(cheapest) <= budget.longest:
        return window.outward(cheapest), budget._replace(proof=PROVEN)
    search = PricedSearch(routes, budget.longest, [window.inward(shortest), cheapest], engine)
    fitting = [one for one in search.paths(None, _CLOSE_ENOUGH, progress.part(0.3, 1)) if one.fits]
    best = min(fitting, key=lambda one: one.weight)
    return window.outward(best.cells), budget._replace(proof=Proof(has_best_worst=False))


def _worst_difference(one: Profile, other: Profile) -> int:
    """The worst rank over which two paths differ in length."""
    values, lengths = Profile.of_pieces(
        np.append(one.values, other.values), np.append(one.lengths, -other.lengths)
    )
    return int(values[np.flatnonzero(abs(lengths) > one.lengths.sum() * 1e-13).max(initial=0)])
