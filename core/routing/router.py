"""Finds the best paths for any model, sharing what can be shared between searches."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Optional

import numpy as np

from ..measures.budget import PROVEN, Budget, Proof
from ..measures.path import Path
from ..models import Criterion, Model
from ..movement.grid import Grid
from ..movement.windows import are_near, wide_windows
from ..ordinal.solver import Solver, solver_for
from ..progress import NO_PROGRESS, Progress
from ..search import flooding
from ..search.engines import Engine
from ..search.minisum import cheapest_among, shortest_among
from ..search.routes import Routes
from ..search.steering import Admits
from . import proofs
from .detours import BudgetedSearch, least_sum_within
from .objective import Objective
from .shaping.brief import BriefFor, no_brief
from .shaping.finishing import finish_line

Found = Optional[np.ndarray]  # the flat cells of a path, start first; None if there is no path
_Search = Callable[[np.ndarray, list[np.ndarray], Progress], list[Found]]


class Router:
    """Searches one grid under one model. Terminals are arrays of flat, passable cells."""

    def __init__(self, grid: Grid, model: Model, engine: Engine, progress: Progress) -> None:
        self.grid, self.model, self.engine = grid, model, engine
        self.objective = Objective(grid, model, progress)
        self._ranked, self._costs = self.objective.ranked, self.objective.costs
        self._solver: Solver | None = None

    @cached_property
    def backwards(self) -> Router:
        """A router whose best paths from an end to a start are this one's, reversed."""
        rules = self._costs.movement
        if not rules.slope_cost.is_time:
            return self
        reverse = self.grid.moving(in_reverse=not rules.in_reverse)
        return Router(reverse, self.model, self.engine, NO_PROGRESS)

    def paths(
        self,
        sources: np.ndarray,
        goals: Sequence[np.ndarray],
        progress: Progress,
        admits: Admits | None = None,
    ) -> list[Found]:
        """For each goal, the best path on the grid from any of the sources to any of its cells.

        A search for the least sum keeps to the cells that `admits` marks.
        """
        if len(goals) == 1 and admits is None and self._starts_from_the_end(sources, goals[0]):
            (cells,) = self.paths(goals[0], [sources], progress)
            return [None if cells is None else cells[::-1]]
        summed = partial(self._summed, self._costs, admits=admits)
        search = summed if self.model.minimises_sum else self._ordinal
        return self._each(search, sources, goals, progress)

    def best_line(
        self,
        sources: np.ndarray,
        goal: np.ndarray,
        progress: Progress,
        cells: Found = None,
        brief_for: BriefFor = no_brief,
    ) -> Path | None:
        """The finished path, within the model's budget. `cells` are its `paths`, if known."""
        budget, share = None, 0.0
        if cells is None or self.model.max_detour is not None:
            share = 0.5 if self.grid.movement.shapes else 1
            cells, budget = self.path_within_budget(sources, goal, progress.part(0, share))
        if cells is None:
            return None
        return self.shape_line(cells, progress.part(share, 1), budget, brief_for)

    def path_within_budget(
        self,
        sources: np.ndarray,
        goal: np.ndarray,
        progress: Progress,
        percent: float | None = None,
    ) -> tuple[Found, Budget | None]:
        """The best path on the grid within a percent of detour, or else the model's, if any."""
        if self._starts_from_the_end(sources, goal):
            cells, budget = self.path_within_budget(goal, sources, progress, percent)
            return None if cells is None else cells[::-1], budget
        if (percent := self.model.max_detour if percent is None else percent) is None:
            return self.paths(sources, [goal], progress)[0], None
        self._solver = None  # the searches to come need its memory
        if (shortest := self.shortest(sources, goal, progress.part(0, 0.05))) is None:
            return None, None
        budget = Budget(self.grid.length_of(shortest), percent)
        if len(shortest) == 1:
            return shortest, budget._replace(proof=PROVEN)
        if self._groups_classes:  # that path is not proven best, so no other search would find it
            (cells,) = self.paths(sources, [goal], progress.silent())
            if cells is not None and self.grid.length_of(cells) <= budget.longest:
                return cells, budget._replace(proof=Proof())
        terminals = self._with_room(sources, progress), self._with_room(goal, progress)
        if self.model.minimises_sum:
            rest = progress.part(0.05, 1)
            return least_sum_within(self.objective, terminals, shortest, budget, self.engine, rest)
        first, rest = progress.part(0.05, 0.2), progress.part(0.2, 1)
        search = BudgetedSearch(self.objective, terminals, shortest, budget, self.engine, first)
        return search.best(rest)

    def shortest(self, sources: np.ndarray, goal: np.ndarray, progress: Progress) -> Found:
        """The shortest path, whatever the values."""
        search = partial(self._summed, self._ranked, search=shortest_among)
        return self._each(search, sources, [goal], progress)[0]

    def shape_line(
        self,
        cells: np.ndarray,
        progress: Progress,
        budget: Budget | None = None,
        brief_for: BriefFor = no_brief,
    ) -> Path:
        """The path through these cells, shaped as the rules ask. Raises NoLineError."""
        on_grid = self.objective.line(cells, budget=budget)
        path = on_grid
        if self.grid.movement.shapes:
            path = finish_line(self.objective, on_grid, brief_for(cells), self.engine, progress)
        if path.width:
            path.measure(progress)
        return path

    def _starts_from_the_end(self, sources: np.ndarray, goal: np.ndarray) -> bool:
        """Paths that tie may straighten differently, so both ways round must get the same one."""
        has_cells = len(sources) > 0 and len(goal) > 0
        return self.grid.movement.straightens and has_cells and sources.min() > goal.min()

    @property
    def _groups_classes(self) -> bool:
        floods = Criterion.CLASSES in self.model.criteria and not self.grid.movement.is_plain
        return floods and len(self.objective.classes) > flooding.MOST_CLASSES

    def _each(
        self, search: _Search, sources: np.ndarray, goals: Sequence[np.ndarray], progress: Progress
    ) -> list[Found]:
        """Searches for the goals that have room, and share no cell with the sources."""
        sources, *goals = (self._with_room(cells, progress) for cells in (sources, *goals))
        found = [self._path_of_one_cell(sources, goal) for goal in goals]
        apart = [n for n, cells in enumerate(found) if cells is None and len(goals[n])]
        if apart and len(sources):
            for number, cells in zip(apart, search(sources, [goals[n] for n in apart], progress)):
                found[number] = cells
        return found

    def _with_room(self, cells: np.ndarray, progress: Progress) -> np.ndarray:
        return cells[self.grid.room(progress.silent()).take(cells)] if self.grid.brush else cells

    def _path_of_one_cell(self, sources: np.ndarray, goal: np.ndarray) -> Found:
        if len(goal) == 1:  # thousands of points must not each sort all the sources
            return goal if goal[0] in sources else None
        common = goal[np.isin(goal, sources)]
        return common[[self._ranked.values.take(common).argmin()]] if len(common) else None

    def _ordinal(
        self, sources: np.ndarray, goals: list[np.ndarray], progress: Progress
    ) -> list[Found]:
        if Criterion.CLASSES not in self.model.criteria:
            return self._by_ceiling(sources, goals, progress)
        far = self._by_class if self.grid.movement.is_plain else self._by_ceiling
        near = partial(proofs.path, self._ranked, engine=self.engine, progress=progress.silent())
        return proofs.or_else(near, partial(far, progress=progress), sources, goals)

    def _by_ceiling(
        self, sources: np.ndarray, goals: list[np.ndarray], progress: Progress
    ) -> list[Found]:
        model, ranked = self.model, self.objective.for_solver
        by_ceiling = defaultdict(list)
        for number, ceiling in enumerate(self._ceilings(sources, goals, progress.part(0, 0.3))):
            if ceiling is not None:
                by_ceiling[ceiling].append(number)
        found: dict[int, Found] = {}
        for (ceiling, numbers), part in progress.part(0.3, 1).each(list(by_ceiling.items())):
            grid, shared = ranked.up_to(ceiling), [goals[number] for number in numbers]
            if Criterion.CLASSES in model.criteria:
                classes = self._classes_up_to(int(ceiling), part)
                paths = flooding.flooded_paths(grid, classes, sources, shared, self.engine, part)
            else:
                paths = self._summed(grid.with_values(self._costs.values), sources, shared, part)
            found.update(zip(numbers, paths))
        return [found.get(number) for number in range(len(goals))]

    def _summed(
        self,
        grid: Grid,
        sources: np.ndarray,
        goals: list[np.ndarray],
        progress: Progress,
        search: Callable[..., list[Found]] | None = None,
        admits: Admits | None = None,
    ) -> list[Found]:
        search = search or (
            cheapest_among if Criterion.SUM in self.model.criteria else shortest_among
        )
        for window in wide_windows(grid, sources, *goals):
            # A goal that is nearer than the whole rim cannot be reached better from outside.
            routes = Routes.all(
                window.grid,
                window.inward(sources),
                [np.concatenate([window.inward(goal), window.rim]) for goal in goals],
                progress.silent(),
                aim=window.ideal_goal(np.concatenate(goals)),
                admits=window.asking(admits),
            )
            found = search(routes, self.engine, progress if window.is_whole else progress.silent())
            if not np.isin([cells[-1] for cells in found if cells is not None], window.rim).any():
                break
        return [None if cells is None else window.outward(cells) for cells in found]

    def _by_class(
        self, sources: np.ndarray, goals: list[np.ndarray], progress: Progress
    ) -> list[Found]:
        # Flooding one class takes about as long as solving one far pair.
        far = sum(not are_near(self.grid, sources, goal) for goal in goals)
        classes = flooding.few_classes(self._ranked, far - 1, progress.silent())
        if classes is not None:
            return flooding.flooded_paths(
                self._ranked, classes, sources, goals, self.engine, progress
            )
        building = 0.0 if self._solver else 0.3 / len(goals)
        solver = self._whole_grid_solver(progress.part(0, building))
        return [
            solver.path(sources, goal, part)
            for goal, part in progress.part(building, 1).each(goals)
        ]

    def _whole_grid_solver(self, progress: Progress) -> Solver:
        self._solver = self._solver or solver_for(self.objective.for_solver, self.engine, progress)
        return self._solver

    def _classes_up_to(self, worst: int, progress: Progress) -> np.ndarray:
        if worst < flooding.MOST_CLASSES:
            return np.arange(worst + 1)
        self.engine.warn_once(
            f"More than {flooding.MOST_CLASSES} classes count, which is too many for a width, a "
            "grade limit or more than eight neighbours. The worst value and the extent over it are "
            f"exact. The better values were put into {flooding.GROUPS} classes of equal area, so "
            "among those the path is good but not proven best. For an exact path, use fewer "
            "classes or set GOOD_ENOUGH."
        )
        return flooding.grouped(self.objective.ranks, worst, progress)

    def _ceilings(
        self, sources: np.ndarray, goals: list[np.ndarray], progress: Progress
    ) -> list[float | None]:
        """The best possible worst value to each goal: a rank, unless the steps are plain."""

        def far(sources: np.ndarray, goals: list[np.ndarray]) -> list[float | None]:
            return self._whole_grid_solver(progress).ceilings(sources, *goals)

        # Class by class, the windows have been tried already.
        if Criterion.CLASSES in self.model.criteria or (
            self._solver and self.grid.movement.is_plain
        ):
            return far(sources, goals)
        ranked, quiet = self.objective.for_solver, progress.silent()
        near = partial(proofs.ceiling, ranked, engine=self.engine, progress=quiet)
        return proofs.or_else(near, far, sources, goals)
