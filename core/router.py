"""Finds the best paths for any model, sharing what can be shared between searches."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Callable, Optional

import numpy as np

from .errors import PathError
from .land.values import summable_costs
from .models import Model, TieBreak
from .movement.grid import Grid
from .movement.steps import FIRST_KNIGHT
from .movement.windows import windows_around
from .ordinal.keys import worst_highest
from .ordinal.solver import OrdinalSolver
from .progress import Progress
from .search.engines import Engine
from .search.flooding import few_classes, flooded_paths
from .search.minisum import cheapest_paths, shortest_paths

Found = Optional[np.ndarray]  # the flat cells of a path, start first; None if there is no path
SumSearch = Callable[[Grid, np.ndarray, Sequence[np.ndarray], Engine, Progress], list[Found]]


class Router:
    """Searches one grid under one model. Terminals are arrays of flat, passable cells."""

    def __init__(self, grid: Grid, model: Model, engine: Engine, progress: Progress) -> None:
        check_neighbours(model, grid.neighbours)
        self.grid, self.model, self.engine = grid, model, engine
        self._costs = grid
        if model.adds_values:
            costs = summable_costs(grid.land, model.suitability, progress.silent())
            self._costs = grid.with_values(costs)
        self._ranked = worst_highest(grid, model.suitability) if model.ordinal else self._costs
        self._solver: OrdinalSolver | None = None

    def paths(
        self, sources: np.ndarray, goals: Sequence[np.ndarray], progress: Progress
    ) -> list[Found]:
        """For each goal, the best path from any of the sources to any of its cells."""
        found = [self._path_of_one_cell(sources, goal) for goal in goals]
        apart = [number for number, cells in enumerate(found) if cells is None]
        if apart:
            searched = self._search(sources, [goals[number] for number in apart], progress)
            for number, cells in zip(apart, searched):
                found[number] = cells
        return found

    def _path_of_one_cell(self, sources: np.ndarray, goal: np.ndarray) -> Found:
        common = goal[np.isin(goal, sources)]
        return common[[self._ranked.values.take(common).argmin()]] if len(common) else None

    def _search(
        self, sources: np.ndarray, goals: list[np.ndarray], progress: Progress
    ) -> list[Found]:
        if not self.model.ordinal:
            return self._summed(cheapest_paths, self._costs, sources, goals, progress)
        if self.model.tie_break == TieBreak.CLASS_BY_CLASS:
            return self._by_class(sources, goals, progress)

        by_ceiling = defaultdict(list)
        for number, part in progress.part(0, 0.4).each(range(len(goals))):
            if (ceiling := self._bottleneck(sources, goals[number], part)) is not None:
                by_ceiling[ceiling].append(number)
        search = cheapest_paths if self.model.adds_values else shortest_paths
        found: dict[int, Found] = {}
        for (ceiling, numbers), part in progress.part(0.4, 1).each(list(by_ceiling.items())):
            grid = self._ranked.up_to(ceiling).with_values(self._costs.values)
            shared = [goals[number] for number in numbers]
            found.update(zip(numbers, self._summed(search, grid, sources, shared, part)))
        return [found.get(number) for number in range(len(goals))]

    def _summed(
        self,
        search: SumSearch,
        grid: Grid,
        sources: np.ndarray,
        goals: list[np.ndarray],
        progress: Progress,
    ) -> list[Found]:
        for window in windows_around(grid, sources, *goals):
            # A goal that is nearer than the whole rim cannot be reached better from outside.
            rim = np.flatnonzero(window.rim)
            either = [np.concatenate([window.inward(goal), rim]) for goal in goals]
            found = search(
                window.grid, window.inward(sources), either, self.engine, progress.silent()
            )
            if not any(cells is not None and window.rim.flat[cells[-1]] for cells in found):
                return [None if cells is None else window.outward(cells) for cells in found]
        return search(grid, sources, goals, self.engine, progress)

    def _by_class(
        self, sources: np.ndarray, goals: list[np.ndarray], progress: Progress
    ) -> list[Found]:
        found = {} if self._solver else self._in_windows(sources, goals, progress.silent())
        far = [number for number in range(len(goals)) if number not in found]
        # Flooding one class takes about as long as solving one pair.
        classes = few_classes(self._ranked, len(far) - 1, progress.silent())
        if classes is not None:
            shared = [goals[number] for number in far]
            paths = flooded_paths(self._ranked, classes, sources, shared, self.engine, progress)
            found.update(zip(far, paths))
        elif far:
            building = 0.0 if self._solver else 0.3 / len(far)
            solver = self._whole_grid_solver(progress.part(0, building))
            for number, part in progress.part(building, 1).each(far):
                found[number] = solver.path(sources, goals[number], part)
        return [found[number] for number in range(len(goals))]

    def _in_windows(
        self, sources: np.ndarray, goals: list[np.ndarray], quiet: Progress
    ) -> dict[int, Found]:
        """The class-by-class answers that a window can prove, by the number of the goal."""
        found = {}
        for number, goal in enumerate(goals):
            for window in windows_around(self._ranked, sources, goal):
                solver = OrdinalSolver(window.with_ideal_rim(quiet), self.engine, quiet)
                cells = solver.path(window.inward(sources), window.inward(goal), quiet)
                if cells is None or not window.rim.take(cells).any():
                    found[number] = None if cells is None else window.outward(cells)
                    break
        return found

    def _whole_grid_solver(self, progress: Progress) -> OrdinalSolver:
        self._solver = self._solver or OrdinalSolver(self._ranked, self.engine, progress)
        return self._solver

    def _bottleneck(
        self, sources: np.ndarray, goal: np.ndarray, progress: Progress
    ) -> float | None:
        if self._solver is None:
            quiet = progress.silent()
            for window in windows_around(self._ranked, sources, goal):
                terminals = window.inward(sources), window.inward(goal)
                ideal = OrdinalSolver(window.with_ideal_rim(quiet), self.engine, quiet)
                if (rank := ideal.bottleneck(*terminals)) is None:
                    return None
                least = window.grid.land.classes(quiet)[int(rank) - 1].item()
                if OrdinalSolver(window.grid, self.engine, quiet).bottleneck(*terminals) == least:
                    return least
        return self._whole_grid_solver(progress).bottleneck(sources, goal)


def check_neighbours(model: Model, neighbours: int) -> None:
    """Refuse knight steps where the model does not define them."""
    if model.ordinal and neighbours > FIRST_KNIGHT:
        raise PathError(
            "Sixteen neighbours work only where values are summed. "
            f"Choose four or eight for a {model.name} path."
        )
