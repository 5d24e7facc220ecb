"""The best path that keeps to a budget of length.

A route *fits* if it keeps to the budget. An ordinal model takes three steps:

1. Bisect for the best worst value whose shortest route fits. That is the *ceiling*.
2. From the worst class down, keep the routes with the least length over it, while one of them fits.
   The classes that are dealt with so are *settled*, and the better ones are still *open*.
3. Among the routes that are left, weigh the open classes steeply by rank, and make length as cheap
   as still fits.

The first two steps are exact, and the last is only good. All three see ranks alone. A model that
makes one sum least takes only the last, on its own weights.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any, cast

import numpy as np

from ..bisection import bisect_with_hints
from ..land.class_weights import STEEP_RATIO, weights_by_rank
from ..measures.budget import PROVEN, Budget, Proof
from ..measures.metrics import Profile
from ..models import Criterion, Model
from ..movement.grid import Grid
from ..movement.windows import Window, window_for_length
from ..ordinal.keys import reverse_order
from ..ordinal.solver import OrdinalSolver, Solver, solver_for
from ..progress import Progress
from ..search import flooding
from ..search.engines import Engine
from ..search.minisum import cheapest_paths, shortest_paths
from ..search.routes import Routes
from .objective import Objective
from .pricing import PricedSearch

# Prices are not refined for a gain of less than this share of a sum.
_CLOSE_ENOUGH = 0.002
# Two lengths over a class are equal if they differ by less than this share of the whole path.
_SAME_LENGTH = 1e-13
# The worst open rank once every class is settled.
_NONE_OPEN = -1

# The flat cells of a path, and the budget that it keeps to, with how much of it is proven best.
PathWithBudget = tuple[np.ndarray, Budget]


class BudgetedSearch:
    """The three steps for an ordinal model and one pair of terminals.

    Making the search takes step 1, which is all that a corridor needs. `best_path` takes the
    others.

    Attributes:
        window: The part of the grid that holds every route that fits. The search's cells are flat
            cells of this window, and its ranks are those of the classes in it, from 0.
        ceiling: The rank of the best worst value that a route which fits can have.
    """

    def __init__(
        self,
        objective: Objective,
        terminals: tuple[np.ndarray, np.ndarray],
        shortest: np.ndarray,
        budget: Budget,
        engine: Engine,
        progress: Progress,
    ) -> None:
        """The terminals, and the `shortest` path of all, are in flat cells of the whole grid."""
        self._objective = objective
        self._budget = budget
        self._engine = engine
        self._quiet = progress.silent()
        self.window = window_for_length(objective.ranked, terminals, budget.longest)
        self._ranks = Objective(self.window.grid, Model.ranked(), progress).ranks
        self._by_rank = Objective(self._ranks, Model.ranked(), progress)
        self._sources = self.window.to_window_cells(terminals[0])
        self._goal = self.window.to_window_cells(terminals[1])
        # The best path so far, which always fits. Until step 3 it is the shortest route left.
        self._path = self.window.to_window_cells(shortest)

        self._solver: Solver | None = solver_for(self._ranks, engine, progress.part(0, 0.3))
        self._unlimited_ceiling = int(self._solver.ceilings(self._sources, self._goal)[0] or 0)
        self.ceiling = self._find_ceiling(progress)

    def best_path(self, progress: Progress) -> PathWithBudget:
        """Takes steps 2 and 3, as far as the model's tie-break has any use for them."""
        criteria = self._objective.model.criteria
        if Criterion.CLASSES in criteria:
            return self._best_class_by_class(progress)
        self._solver = None  # to free its memory
        if Criterion.SUM in criteria:
            return self._best_by_sum(progress)
        return self._result(PROVEN)  # step 1 has left the shortest path under the ceiling

    def routes_within_budget(self, ceiling: int, progress: Progress) -> Routes:
        """The routes on land up to a rank, without the cells that no route which fits can pass."""
        routes = self._routes_up_to(ceiling)
        return routes.keep_within_length(self._budget.longest, self._engine, progress)

    def value_of(self, rank: int) -> Any:
        """The raster's own value for a rank, as a numpy scalar."""
        cell = ((self._ranks.values == rank) & self._ranks.passable).argmax()
        value = self.window.grid.values.flat[cell]
        return reverse_order(value) if self._objective.model.suitability else value

    def rank_of(self, value: Any) -> int:
        """The rank of the worst class that is no worse than one of the raster's own values."""
        if self._objective.model.suitability:
            value = reverse_order(value)
        is_as_good = (self.window.grid.values <= value) & self._ranks.passable
        return int(self._ranks.values.max(where=is_as_good, initial=0))

    def _find_ceiling(self, progress: Progress) -> int:
        """Step 1. The ceiling with no budget is tried first, since none can be lower."""

        def probe(rank: int, part: Progress) -> int | None:
            if self._adopt_shortest(self._routes_up_to(rank), part):
                return self._worst_rank_of_path()
            return None

        if probe(self._unlimited_ceiling, progress.part(0.3, 0.5)) is not None:
            return self._unlimited_ceiling
        self._solver = None  # step 2 will not be taken, so its memory is freed
        lowest = self._unlimited_ceiling + 1
        return bisect_with_hints(probe, lowest, self._worst_rank_of_path(), progress.part(0.5, 1))

    def _best_class_by_class(self, progress: Progress) -> PathWithBudget:
        routes, worst_open = self._settle_classes(progress.part(0, 0.6))
        if worst_open == _NONE_OPEN:
            return self._result(PROVEN)
        if routes is None:
            routes = self._routes_up_to(self.ceiling)
        routes = routes.keep_within_length(self._budget.longest, self._engine, self._quiet)

        def badness_on_open_classes(cells: np.ndarray) -> tuple:
            _, by_class = self._by_rank.sort_key(cells)
            return tuple((rank, length) for rank, length in by_class if rank <= worst_open)

        weights = self._weigh_open_classes(routes, worst_open)
        self._spend_budget(routes, weights, badness_on_open_classes, progress.part(0.6, 1))
        if worst_open == self.ceiling:
            return self._result(Proof())
        best_settled = self.value_of(worst_open + 1).item()
        return self._result(Proof(best_settled))

    def _best_by_sum(self, progress: Progress) -> PathWithBudget:
        routes = self.routes_within_budget(self.ceiling, progress.part(0, 0.25))
        costs = np.ascontiguousarray(self._objective.costs.values[self.window.bounds])
        (cheapest,) = cheapest_paths(routes, self._engine, progress.part(0.25, 0.35), costs)
        if self._adopt_if_it_fits(cheapest):
            return self._result(PROVEN)

        def badness(cells: np.ndarray) -> tuple:
            return self._objective.sort_key(self.window.to_whole_cells(cells))

        self._spend_budget(routes, costs, badness, progress.part(0.35, 1))
        return self._result(Proof())

    def _settle_classes(self, progress: Progress) -> tuple[Routes | None, int]:
        """Step 2.

        Returns:
            The routes that are left, where None stands for all those up to the ceiling; and the
            worst rank that is still open, or `_NONE_OPEN`.
        """
        if self.ceiling > self._unlimited_ceiling:
            # The least length over the ceiling's class is 0, and step 1 found that too long a way.
            return None, self.ceiling
        if self._ranks.movement.is_plain:
            return self._settle_by_bisection(progress)
        return self._settle_one_by_one(progress)

    def _settle_one_by_one(self, progress: Progress) -> tuple[Routes, int]:
        """Step 2 for any steps, by one search for each class. Of too many, it settles the worst."""
        routes = self.routes_within_budget(self.ceiling, self._quiet)
        ranks = self._ranks
        class_count = self.ceiling + 1
        most_searches = (
            class_count if class_count <= flooding.MAX_FLOODED_CLASSES else flooding.RANK_GROUPS
        )
        best_settled = self.ceiling + 1  # none is settled yet
        for searches_made, part in progress.each(range(most_searches + 1)):
            if best_settled == 0:
                self._adopt_if_it_fits(routes.straightest_path_to(routes.goals[0], self._quiet))
                return routes, _NONE_OPEN

            # The path shows that the classes which it does not cross can be avoided altogether.
            crossed = self._profile_of(self._path).values
            worst_open = int(crossed[crossed < best_settled].max(initial=0))
            if worst_open < best_settled - 1:
                is_usable = (ranks.values <= worst_open) | (ranks.values >= best_settled)
                routes = routes.keep_open_on(ranks.with_permitted(is_usable), self._quiet)
            if searches_made == most_searches:
                break

            is_counted = ranks.values == worst_open
            narrowed = routes.keep_shortest(
                self._engine, np.empty(is_counted.size), part, is_counted
            )
            if not self._adopt_shortest(narrowed, self._quiet):
                break
            routes = narrowed
            best_settled = worst_open
        return routes, worst_open

    def _settle_by_bisection(self, progress: Progress) -> tuple[Routes | None, int]:
        """Step 2 for plain steps, on which the ordinal solver settles many classes at once."""
        solver = cast(OrdinalSolver, self._solver)
        self._solver = None  # so that its memory is freed on return
        unlimited = solver.path(self._sources, self._goal, progress.part(0, 0.15))
        if self._adopt_if_it_fits(unlimited):
            return None, _NONE_OPEN
        unlimited_profile = self._profile_of(cast(np.ndarray, unlimited))
        # The routes from the latest probe that fitted, by its worst open rank.
        latest_routes: dict[int, Routes] = {}

        def probe(worst_open: int, part: Progress) -> int | None:
            steps = solver.steps_above(worst_open, self._sources, self._goal, part.part(0, 0.5))
            routes = Routes(self._ranks, self._sources, [self._goal], steps)
            if not self._adopt_shortest(routes, part.part(0.5, 1)):
                return None
            latest_routes.clear()
            latest_routes[worst_open] = routes
            # As far down as the path equals the best one with no budget, it is best too.
            differing = _worst_differing_rank(self._profile_of(self._path), unlimited_profile)
            return min(worst_open, differing)

        worst_open = bisect_with_hints(probe, 0, self.ceiling, progress.part(0.15, 0.9))
        if worst_open < self.ceiling and worst_open not in latest_routes:  # a hint led here
            probe(worst_open, self._quiet)
        if worst_open == 0:
            # With only the best class open, the shortest route has the least length over it too.
            return None, _NONE_OPEN
        return latest_routes.get(worst_open), worst_open

    def _weigh_open_classes(self, routes: Routes, worst_open: int) -> np.ndarray:
        """A float32 weight for each cell of the window, which rises steeply over the open classes.

        All the routes have the same length over each settled class, so those simply weigh 1.
        """
        ranks = self._ranks.values
        on_routes = ranks.take(routes.cells(self._quiet))
        weight_by_rank = np.ones(int(ranks.max()) + 1, np.float32)
        cell_counts = np.bincount(on_routes[on_routes <= worst_open], minlength=worst_open + 1)
        weight_by_rank[: worst_open + 1] = weights_by_rank(cell_counts, STEEP_RATIO)
        return weight_by_rank[ranks]

    def _spend_budget(
        self,
        routes: Routes,
        weights: np.ndarray,
        badness: Callable[[np.ndarray], tuple],
        progress: Progress,
    ) -> None:
        """Step 3. The weights only guide the search: `badness` chooses among the paths that fit."""
        routes = replace(routes, grid=routes.grid.with_values(weights))
        search = PricedSearch(routes, self._budget.longest, [self._path], self._engine)
        paths = search.find_paths(None, 0, progress)
        distinct_paths = {path.cells.tobytes(): path.cells for path in paths if path.fits}
        self._path = min(distinct_paths.values(), key=badness)

    def _result(self, proof: Proof) -> PathWithBudget:
        return self.window.to_whole_cells(self._path), self._budget._replace(proof=proof)

    def _routes_up_to(self, ceiling: int) -> Routes:
        """All routes, of any length, on land up to a rank."""
        ranks = self._ranks
        sources = self._sources[ranks.values.take(self._sources) <= ceiling]
        goal = self._goal[ranks.values.take(self._goal) <= ceiling]
        return Routes.all(ranks.with_ceiling(ceiling), sources, [goal], self._quiet)

    def _adopt_shortest(self, routes: Routes, progress: Progress) -> bool:
        """Makes the shortest of some routes the best path so far if it fits, and says if it did."""
        (cells,) = shortest_paths(routes, self._engine, progress)
        return self._adopt_if_it_fits(cells)

    def _adopt_if_it_fits(self, cells: np.ndarray | None) -> bool:
        if cells is None or self._ranks.length_of(cells) > self._budget.longest:
            return False
        self._path = cells
        return True

    def _worst_rank_of_path(self) -> int:
        return int(self._profile_of(self._path).values[-1])

    def _profile_of(self, cells: np.ndarray) -> Profile:
        """A path's length over each rank that it crosses."""
        return self._by_rank.measure_ranked(cells).measure(self._quiet)


def routes_within(
    grid: Grid,
    terminals: tuple[np.ndarray, np.ndarray],
    longest: float,
    engine: Engine,
    progress: Progress,
) -> tuple[Window, Routes]:
    """Narrows a grid to the cells that some route up to a length can pass.

    Returns:
        A window that holds those cells, and the routes along them, in the window's flat cells. A
        route that wanders among them may still be too long.
    """
    window = window_for_length(grid, terminals, longest)
    sources, goal = map(window.to_window_cells, terminals)
    routes = Routes.all(window.grid, sources, [goal], progress.silent())
    return window, routes.keep_within_length(longest, engine, progress)


def least_sum_within(
    objective: Objective,
    terminals: tuple[np.ndarray, np.ndarray],
    shortest: np.ndarray,
    budget: Budget,
    engine: Engine,
    progress: Progress,
) -> PathWithBudget:
    """Finds a path that fits, for a model that makes one sum least.

    It is proven best if the cheapest path fits. Otherwise length gets a price, and it is only
    good. The arguments are those of `BudgetedSearch`.
    """
    window, routes = routes_within(
        objective.costs, terminals, budget.longest, engine, progress.part(0, 0.15)
    )
    cheapest = cast(np.ndarray, cheapest_paths(routes, engine, progress.part(0.15, 0.3))[0])
    if window.grid.length_of(cheapest) <= budget.longest:
        return window.to_whole_cells(cheapest), budget._replace(proof=PROVEN)

    search = PricedSearch(
        routes, budget.longest, [window.to_window_cells(shortest), cheapest], engine
    )
    paths = search.find_paths(None, _CLOSE_ENOUGH, progress.part(0.3, 1))
    lightest = min((path for path in paths if path.fits), key=lambda path: path.weight)
    return window.to_whole_cells(lightest.cells), budget._replace(proof=Proof(has_best_worst=False))


def _worst_differing_rank(first: Profile, second: Profile) -> int:
    """The worst rank over which two paths differ in length, or else the best that they cross."""
    ranks, differences = Profile.of_pieces(
        np.append(first.values, second.values), np.append(first.lengths, -second.lengths)
    )
    differs = abs(differences) > first.lengths.sum() * _SAME_LENGTH
    return int(ranks[np.flatnonzero(differs).max(initial=0)])
