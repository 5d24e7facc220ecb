"""The best ordinal path that keeps to a budget of length.

1. Bisect for the best worst value whose shortest route fits.
2. From the worst class down, keep the routes with the least length over it, while one of them fits.
3. Among those, weigh the other classes by their rank, as steeply as still fits.

The first two steps are exact, and the last is only good. All three see ranks alone.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from itertools import product
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import places_of
from ..bisection import first_that, first_with_hints
from ..measures.budget import Budget, Proof
from ..measures.metrics import Profile
from ..measures.path import Path
from ..models import Criterion, Model
from ..movement.windows import window_for
from ..ordinal.keys import opposite_order
from ..ordinal.solver import OrdinalSolver
from ..progress import Progress
from ..search import flooding
from ..search.engines import Engine
from ..search.minisum import cheapest_among, shortest_among
from ..search.routes import Routes
from .blending import blended
from .objective import Objective

# The logarithm of the worst open class's weight over the best's, steepest first.
_STEEPNESS = np.geomspace(20, 0.05, 63)
# What a unit of length costs besides its value, as a share of the mean value.
_PRICES = np.append(0, np.geomspace(0.01, 1000, 62))


class Fitted(NamedTuple):
    cells: np.ndarray
    budget: Budget


def best_within(
    objective: Objective,
    terminals: tuple[np.ndarray, np.ndarray],
    unlimited: np.ndarray,
    shortest: np.ndarray,
    budget: Budget,
    engine: Engine,
    progress: Progress,
) -> Fitted:
    """The best path that fits, given the best of all and the shortest."""
    if objective.ranked.length_of(unlimited) <= budget.longest:
        return Fitted(unlimited, budget._replace(proof=Proof(is_whole=True, was_needed=False)))
    search = BudgetedSearch(objective, terminals, shortest, budget, engine, progress)
    best = objective.measured(unlimited).profile
    search.lower_the_ceiling(best.values[-1], progress.part(0, 0.2))
    criteria, rest = objective.model.criteria, progress.part(0.2, 1)
    if Criterion.CLASSES in criteria:
        return search.by_class(best, rest)
    return search.by_sum(rest) if Criterion.SUM in criteria else search.result(is_whole=True)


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
        self._objective, self._budget, self._engine = objective, budget, engine
        self._quiet = progress.silent()
        self.window = window_for(objective.ranked, terminals, budget.longest)
        inside = Objective(self.window.grid, Model.ranked(), progress)
        self.classes, self._ranks = inside.classes, inside.ranks
        self._sources, self._goal = map(self.window.inward, terminals)
        self.path = self.window.inward(shortest)
        self.ceiling = int(self._profile(self.path).values[-1])

    def lower_the_ceiling(self, lowest: ArrayLike, progress: Progress) -> None:
        """Step 1. No route at all has a worst value below `lowest`."""

        def probe(rank: int, part: Progress) -> int | None:
            if not self._took(shortest_among(self._under(rank), self._engine, part)[0]):
                return None
            return int(self._profile(self.path).values[-1])

        low = int(np.searchsorted(self.classes, lowest))
        if low < self.ceiling and probe(low, progress.part(0, 0.3)) is None:
            low = first_with_hints(probe, low + 1, self.ceiling, progress.part(0.3, 1))
        self.ceiling = low

    def within_reach(self, ceiling: int, progress: Progress) -> Routes:
        """The routes that can fit, on land up to a rank."""
        return cast(Routes, self._short_enough(self._under(ceiling), progress))

    def by_class(self, best: Profile, progress: Progress) -> Fitted:
        """Steps 2 and 3, given the profile of the best path of all."""
        if self.classes[self.ceiling] > best.values[-1]:  # the least length over it, 0, is too dear
            routes, level = self.within_reach(self.ceiling, progress.part(0, 0.6)), self.ceiling
        elif self._ranks.movement.is_plain:
            routes, level = self._narrowed_by_bisection(best, progress.part(0, 0.6))
        else:
            routes, level = self._narrowed_class_by_class(progress.part(0, 0.6))
        if level < 0:
            return self.result(is_whole=True)

        def key(cells: np.ndarray) -> tuple:
            by_class = self._objective.badness(self.window.outward(cells))[-1]
            return tuple(one for one in by_class if one[0] <= self.classes[level].item())

        shares = self._shares(routes, level)
        self._spend(
            routes, lambda n: np.exp(shares * float(_STEEPNESS[n])), key, progress.part(0.6, 1)
        )
        return self.result(proven=level + 1 if level < self.ceiling else None)

    def by_sum(self, progress: Progress) -> Fitted:
        routes = self.within_reach(self.ceiling, progress.part(0, 0.25))
        costs = self._objective.costs.values[self.window.bounds]
        mean = float(costs.take(routes.cells).mean(dtype=float)) or 1.0

        def key(cells: np.ndarray) -> tuple:
            return self._objective.badness(self.window.outward(cells))

        def priced(number: int) -> np.ndarray:
            return np.add(costs, mean * _PRICES[number], dtype=float)

        return self.result(is_whole=self._spend(routes, priced, key, progress.part(0.25, 1)) == 0)

    def result(self, proven: int | None = None, is_whole: bool = False) -> Fitted:
        classes = (
            opposite_order(self.classes) if self._objective.model.suitability else self.classes
        )
        value = None if proven is None else classes[proven].item()
        budget = self._budget._replace(proof=Proof(value, is_whole))
        return Fitted(self.window.outward(self.path), budget)

    def _narrowed_class_by_class(self, progress: Progress) -> tuple[Routes, int]:
        """Step 2 for any steps: the routes left, and the worst rank that is still open, or -1."""
        routes = self.within_reach(self.ceiling, self._quiet)
        ranks, distance, closed = self._ranks, np.empty(len(routes.back)), self.ceiling + 1
        most = closed if closed <= flooding.MOST_CLASSES else flooding.GROUPS
        for turn, part in progress.each(range(most + 1)):
            crossed = self._profile(self.path).values
            if not (crossed < closed).any():
                return routes, -1
            # The path shows that the classes which it does not cross can be avoided.
            level = int(crossed[crossed < closed][-1])
            if level < closed - 1:
                is_usable = (ranks.values <= level) | (ranks.values >= closed)
                routes = routes.within(ranks.kept_to(is_usable), self._quiet)
            if turn == most:
                break
            fewer = routes.shortest(self._engine, distance, part, counted=ranks.values == level)
            if not self._took(shortest_among(fewer, self._engine, self._quiet)[0]):
                break
            routes, closed = fewer, level
        return routes, level

    def _narrowed_by_bisection(self, best: Profile, progress: Progress) -> tuple[Routes, int]:
        """The same by the fast solver, which goes through any number of classes at once."""
        solver, left = OrdinalSolver(self._ranks, self._engine, self._quiet), list[Routes]()
        tried: set[int] = set()

        def probe(level: int, part: Progress) -> int | None:
            steps = solver.steps_above(level, self._sources, self._goal, part.part(0, 0.3))
            routes = left[0] if left else self._under(self.ceiling)
            steps &= routes.back
            routes = replace(routes, back=steps, cells=places_of(steps, part), is_listed=True)
            if not (fewer := self._short_enough(routes, part.part(0.3, 1))):
                return None
            del routes, steps
            if not self._took(shortest_among(fewer, self._engine, self._quiet)[0]):
                return None
            left[:] = [fewer]
            tried.add(level)
            # As far down as it equals the best path of all, it is best too.
            found = self._objective.measured(self.window.outward(self.path)).profile
            return min(
                level,
                int(np.searchsorted(self.classes, _worst_difference(found, best), "right")) - 1,
            )

        level = first_with_hints(probe, 0, self.ceiling, progress)
        if level < self.ceiling and level not in tried:  # a hint led here
            probe(level, self._quiet)
        return left[0] if left else self.within_reach(level, self._quiet), level or -1

    def _shares(self, routes: Routes, level: int) -> np.ndarray:
        """For each cell from 0 to 1, how bad its class is among those that are open."""
        ranks = self._ranks.values
        shares = np.zeros(len(self.classes) + 1, np.float32)
        shares[: level + 1] = np.linspace(0, 1, level + 1)
        if level >= flooding.GROUPS:
            # So many classes are spaced by their area, or a few rare ones would take the scale.
            areas = np.bincount(ranks.take(routes.cells), minlength=level)[:level].cumsum()
            shares[1 : level + 1] = areas / max(areas[-1], 1)
        return shares[ranks]

    def _spend(
        self,
        routes: Routes,
        costs_at: Callable[[int], np.ndarray],
        key: Callable[[np.ndarray], tuple],
        progress: Progress,
    ) -> int:
        """Step 3. Higher numbers give shorter paths. Returns the first number that fits."""
        fitting, too_long = [self.path], list[np.ndarray]()

        def fits(number: int, part: Progress) -> bool:
            (cells,) = cheapest_among(routes, costs_at(number), self._engine, part)
            (fitting if (found := self._fits(cells)) else too_long).append(cast(np.ndarray, cells))
            return found

        first = first_that(fits, len(_STEEPNESS), progress)
        # Weights go in jumps. What they leave of the budget may pay for part of the next jump.
        costs, longest = self._ranks.with_values(costs_at(0)), self._budget.longest
        blends = [blended(costs, *pair, longest) for pair in product(too_long[-2:], fitting[-2:])]
        self.path = min([*fitting[:1], *fitting[-2:], *filter(self._fits, blends)], key=key)
        return first

    def _short_enough(self, routes: Routes, progress: Progress) -> Routes | None:
        return routes.no_longer_than(self._budget.longest, self._engine, progress)

    def _under(self, ceiling: int) -> Routes:
        ranks, terminals = self._ranks, (self._sources, self._goal)
        sources, goal = (cells[ranks.values.take(cells) <= ceiling] for cells in terminals)
        return Routes.all(ranks.up_to(ceiling), sources, [goal], self._quiet)

    def _fits(self, cells: np.ndarray | None) -> bool:
        return cells is not None and self._ranks.length_of(cells) <= self._budget.longest

    def _took(self, cells: np.ndarray | None) -> bool:
        """Makes it the path, if it fits."""
        if fits := self._fits(cells):
            self.path = cast(np.ndarray, cells)
        return fits

    def _profile(self, cells: np.ndarray) -> Profile:
        return Path(self._ranks, cells, Model.minisum()).measure(self._quiet)


def _worst_difference(one: Profile, other: Profile) -> np.generic:
    """The worst value over which two paths differ in length."""
    values, lengths = Profile.of_pieces(
        np.append(one.values, other.values), np.append(one.lengths, -other.lengths)
    )
    return values[np.flatnonzero(abs(lengths) > one.lengths.sum() * 1e-13).max(initial=0)]
