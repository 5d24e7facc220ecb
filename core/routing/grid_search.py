"""Finds the best paths on the grid, by the quickest search that is exact for the model.

| The model makes least             | Steps | Search                                          |
|-----------------------------------|-------|-------------------------------------------------|
| One sum                           | Any   | `_cheapest_paths`                               |
| Each class, from the worst down   | Plain | `_paths_class_by_class`: the ordinal solver     |
| Each class, from the worst down   | Other | `_paths_under_ceilings`: a flood for each class |
| The worst, then a length or a sum | Any   | `_paths_under_ceilings`: one more search        |

Steps are *plain* if they join adjacent cells, with no width and no limit. The *ceiling* of a pair
of terminals is the best worst value that a path between them can have. Near terminals are first
tried in a small window, which often proves the answer without a look at the whole grid.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from typing import Optional

import numpy as np

from ..models import Criterion
from ..movement.grid import Grid
from ..movement.windows import are_near, wide_windows
from ..ordinal.solver import Solver, solver_for
from ..progress import Progress
from ..search import flooding
from ..search.engines import Engine
from ..search.minisum import cheapest_paths, shortest_paths
from ..search.routes import Routes
from ..search.steering import CellFilter
from .objective import Objective
from .window_proofs import prove_ceiling, prove_or_search, prove_path

# The flat cells of a path on the grid, start first, or None if there is no path.
PathCells = Optional[np.ndarray]
# Takes the sources and the goals, and gives a path for each goal.
_Search = Callable[[np.ndarray, list[np.ndarray], Progress], list[PathCells]]
# Picks a path for each goal from among some routes: `cheapest_paths` or `shortest_paths`.
_PickPaths = Callable[[Routes, Engine, Progress], list[PathCells]]


class GridSearch:
    """The searches for one objective. Terminals and paths are arrays of flat cells."""

    def __init__(self, objective: Objective, engine: Engine) -> None:
        self._objective = objective
        self._engine = engine
        self._grid = objective.grid
        self._criteria = objective.model.criteria
        # The ordinal solver for the whole grid. It is built on first use, and serves every pair.
        self._solver: Solver | None = None

    def best_paths(
        self,
        sources: np.ndarray,
        goals: Sequence[np.ndarray],
        progress: Progress,
        admits: CellFilter | None = None,
    ) -> list[PathCells]:
        """Finds the model's best path to each goal. `Router.best_paths` describes the arguments."""
        search: _Search
        if self._objective.model.minimises_sum:
            costs = self._objective.costs
            search = partial(self._cheapest_paths, costs, cheapest_paths, admits=admits)
        elif Criterion.CLASSES in self._criteria:
            search = self._paths_class_by_class
        else:
            search = self._paths_under_ceilings
        return self._search_where_needed(search, sources, goals, progress)

    def shortest_path(self, sources: np.ndarray, goal: np.ndarray, progress: Progress) -> PathCells:
        """Finds the shortest path, whatever the values."""
        search = partial(self._cheapest_paths, self._objective.ranked, shortest_paths)
        (cells,) = self._search_where_needed(search, sources, [goal], progress)
        return cells

    def cells_with_room(self, cells: np.ndarray, progress: Progress) -> np.ndarray:
        """The cells of a terminal on which a route of the grid's width can begin or end."""
        if not self._grid.brush:
            return cells
        has_room = self._grid.has_room(progress.silent())
        return cells[has_room.take(cells)]

    @property
    def may_group_classes(self) -> bool:
        """Whether a search may have too many classes to flood, and so not be exact."""
        if Criterion.CLASSES not in self._criteria or self._grid.movement.is_plain:
            return False
        return len(self._objective.classes) > flooding.MAX_FLOODED_CLASSES

    def free_solver(self) -> None:
        """Lets go of the solver's arrays. A later search builds them again if it needs them."""
        self._solver = None

    def _search_where_needed(
        self, search: _Search, sources: np.ndarray, goals: Sequence[np.ndarray], progress: Progress
    ) -> list[PathCells]:
        """Runs a search for the goals that need one, and answers for the others itself.

        A goal with no room for the width has no path. One that shares a cell with the sources has
        a path of that one cell.
        """
        sources = self.cells_with_room(sources, progress)
        goals = [self.cells_with_room(goal, progress) for goal in goals]
        paths = [self._path_of_one_cell(sources, goal) for goal in goals]
        pending = [
            number for number, goal in enumerate(goals) if paths[number] is None and len(goal)
        ]
        if pending and len(sources):
            pending_goals = [goals[number] for number in pending]
            for number, cells in zip(pending, search(sources, pending_goals, progress)):
                paths[number] = cells
        return paths

    def _path_of_one_cell(self, sources: np.ndarray, goal: np.ndarray) -> PathCells:
        """The best cell that two terminals share, or None if they share none."""
        if len(goal) == 1:  # `np.isin` could sort the sources again for each of thousands of points
            return goal if goal[0] in sources else None
        shared = goal[np.isin(goal, sources)]
        if not len(shared):
            return None
        best = self._objective.ranked.values.take(shared).argmin()
        return shared[[best]]

    def _cheapest_paths(
        self,
        grid: Grid,
        pick_paths: _PickPaths,
        sources: np.ndarray,
        goals: list[np.ndarray],
        progress: Progress,
        admits: CellFilter | None = None,
    ) -> list[PathCells]:
        """Finds the paths of least sum or length, in ever larger windows and last on all the grid.

        The window's rim is added to every goal. Any route that leaves the window crosses the rim,
        so a path that ends on its true goal cannot be bettered from outside.
        """
        for window in wide_windows(grid, sources, *goals):
            routes = Routes.all(
                window.grid,
                window.to_window_cells(sources),
                [np.concatenate([window.to_window_cells(goal), window.rim]) for goal in goals],
                progress.silent(),
                aim=window.ideal_goal(np.concatenate(goals)),
                admits=window.adapt_to_window(admits),
            )
            # A window may fail, and the bar must not run back when the next one begins.
            part = progress if window.is_whole else progress.silent()
            paths = pick_paths(routes, self._engine, part)
            last_cells = [cells[-1] for cells in paths if cells is not None]
            if not np.isin(last_cells, window.rim).any():
                break
        return [None if cells is None else window.to_whole_cells(cells) for cells in paths]

    def _paths_class_by_class(
        self, sources: np.ndarray, goals: list[np.ndarray], progress: Progress
    ) -> list[PathCells]:
        """Finds the paths with the least length over each class, from the worst class down."""
        ranked = self._objective.ranked
        prove = partial(prove_path, ranked, engine=self._engine, progress=progress.silent())
        if self._grid.movement.is_plain:
            search = partial(self._solve_on_whole_grid, progress=progress)
        else:
            search = partial(self._paths_under_ceilings, progress=progress)
        return prove_or_search(prove, search, sources, goals)

    def _solve_on_whole_grid(
        self, sources: np.ndarray, goals: list[np.ndarray], progress: Progress
    ) -> list[PathCells]:
        """Finds class-by-class paths of plain steps, by the ordinal solver or else by floods.

        Flooding one class takes about as long as solving one far pair, and serves all the goals.
        So floods are quicker where there are fewer classes than far goals.
        """
        ranked = self._objective.ranked
        far_goals = sum(not are_near(self._grid, sources, goal) for goal in goals)
        classes = flooding.classes_if_few(ranked, far_goals - 1, progress.silent())
        if classes is not None:
            return flooding.paths_by_flooding(
                ranked, classes, sources, goals, self._engine, progress
            )

        building_share = 0.3 / len(goals) if self._solver is None else 0.0
        solver = self._whole_grid_solver(progress.part(0, building_share))
        solving = progress.part(building_share, 1)
        return [solver.path(sources, goal, part) for goal, part in solving.each(goals)]

    def _paths_under_ceilings(
        self, sources: np.ndarray, goals: list[np.ndarray], progress: Progress
    ) -> list[PathCells]:
        """Finds each goal's ceiling, and then breaks the tie on the land that is no worse.

        Goals with the same ceiling share that second search.
        """
        ranked = self._objective.solver_grid
        ceilings = self._find_ceilings(sources, goals, progress.part(0, 0.3))
        numbers_by_ceiling = defaultdict(list)
        for number, ceiling in enumerate(ceilings):
            if ceiling is not None:
                numbers_by_ceiling[ceiling].append(number)

        paths: list[PathCells] = [None] * len(goals)
        groups = list(numbers_by_ceiling.items())
        for (ceiling, numbers), part in progress.part(0.3, 1).each(groups):
            group_goals = [goals[number] for number in numbers]
            group_paths = self._break_tie(ranked, ceiling, sources, group_goals, part)
            for number, cells in zip(numbers, group_paths):
                paths[number] = cells
        return paths

    def _break_tie(
        self,
        ranked: Grid,
        ceiling: float,
        sources: np.ndarray,
        goals: list[np.ndarray],
        progress: Progress,
    ) -> list[PathCells]:
        """Finds the paths that the model's tie-break prefers, on the land up to a ceiling."""
        permitted = ranked.with_ceiling(ceiling)
        if Criterion.CLASSES in self._criteria:
            classes = self._classes_to_flood(int(ceiling), progress)
            return flooding.paths_by_flooding(
                permitted, classes, sources, goals, self._engine, progress
            )
        pick_paths = cheapest_paths if Criterion.SUM in self._criteria else shortest_paths
        costs = permitted.with_values(self._objective.costs.values)
        return self._cheapest_paths(costs, pick_paths, sources, goals, progress)

    def _find_ceilings(
        self, sources: np.ndarray, goals: list[np.ndarray], progress: Progress
    ) -> list[float | None]:
        """Each goal's ceiling as a value of `Objective.solver_grid`, or None if it has no path."""

        def ask_solver(sources: np.ndarray, goals: list[np.ndarray]) -> list[float | None]:
            return self._whole_grid_solver(progress).ceilings(sources, *goals)

        windows_have_failed = Criterion.CLASSES in self._criteria  # in `_paths_class_by_class`
        solver_is_quicker = self._solver is not None and self._grid.movement.is_plain
        if windows_have_failed or solver_is_quicker:
            return ask_solver(sources, goals)
        ranked = self._objective.solver_grid
        prove = partial(prove_ceiling, ranked, engine=self._engine, progress=progress.silent())
        return prove_or_search(prove, ask_solver, sources, goals)

    def _whole_grid_solver(self, progress: Progress) -> Solver:
        if self._solver is None:
            self._solver = solver_for(self._objective.solver_grid, self._engine, progress)
        return self._solver

    def _classes_to_flood(self, ceiling: int, progress: Progress) -> np.ndarray:
        """The lowest rank of each class up to a ceiling, or of each group if they are too many."""
        if ceiling < flooding.MAX_FLOODED_CLASSES:
            return np.arange(ceiling + 1, dtype=np.int64)
        self._engine.warn_once(
            f"More than {flooding.MAX_FLOODED_CLASSES} classes count, which is too many for a "
            "width, a grade limit or more than eight neighbours. The worst value and the extent "
            f"over it are exact. The better values were put into {flooding.RANK_GROUPS} classes of "
            "equal area, so among those the path is good but not proven best. For an exact path, "
            "use fewer classes or set GOOD_ENOUGH."
        )
        return flooding.group_ranks(self._objective.ranks, ceiling, progress)
