"""The way from two terminals to a finished line: search the grid, keep to a budget, then shape."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ..measures.budget import PROVEN, Budget, Proof
from ..measures.path import Path
from ..models import Model
from ..movement.grid import Grid
from ..progress import NO_PROGRESS, Progress
from ..search.engines import Engine
from ..search.steering import CellFilter
from .detours import BudgetedSearch, least_sum_within
from .grid_search import GridSearch, PathCells
from .objective import Objective
from .shaping.brief import BriefFor, no_brief
from .shaping.finishing import finish_line


class Router:
    """Finds best paths across one grid under one model.

    Keep one router for many pairs of terminals, since their searches share what is slow to build.

    A terminal is an integer array of the flat indices (row * columns + column) of passable cells,
    on any one of which a path may begin or end. The start is called `sources`, and an end a `goal`.
    A *path on the grid* is such an array too, in order of travel. A *line* is the finished `Path`,
    with its metrics.

    Attributes:
        grid: The land in the raster's own values, with the rules of movement.
        model: What makes one path better than another.
        engine: Runs the inner loops of the searches, with numpy or numba.
        objective: The values that the model ranks or adds up on this grid.
    """

    def __init__(self, grid: Grid, model: Model, engine: Engine, progress: Progress) -> None:
        self.grid = grid
        self.model = model
        self.engine = engine
        self.objective = Objective(grid, model, progress)
        self._search = GridSearch(self.objective, engine)

    @cached_property
    def reverse_router(self) -> Router:
        """A router whose best paths from an end to a start are this one's, reversed.

        Only a walking time depends on the direction of travel. Without one, it is this router.
        """
        movement = self.objective.costs.movement
        if not movement.slope_cost.is_time:
            return self
        reversed_grid = self.grid.with_movement(in_reverse=not movement.in_reverse)
        return Router(reversed_grid, self.model, self.engine, NO_PROGRESS)

    def best_line(
        self,
        sources: np.ndarray,
        goal: np.ndarray,
        progress: Progress,
        cells: PathCells = None,
        brief_for: BriefFor = no_brief,
    ) -> Path | None:
        """Finds the finished line between two terminals, within the model's budget if it has one.

        Args:
            sources: The flat cells of the start.
            goal: The flat cells of the end.
            progress: Covers both the search and the shaping.
            cells: What `best_paths` gave for this pair, if it is known. That saves the search,
                unless the model has a budget.
            brief_for: Gives what else is asked of this line, such as to end on a point site.

        Returns:
            The line, or None if no path on the grid joins the terminals.

        Raises:
            NoLineError: There is such a path, but no line was found that keeps to the rules.
        """
        budget = None
        searched_share = 0.0
        if cells is None or self.model.max_detour is not None:
            searched_share = 0.5 if self.grid.movement.needs_shaping else 1.0
            cells, budget = self.path_within_budget(sources, goal, progress.part(0, searched_share))
        if cells is None:
            return None
        return self.shape_line(cells, progress.part(searched_share, 1), budget, brief_for)

    def best_paths(
        self,
        sources: np.ndarray,
        goals: Sequence[np.ndarray],
        progress: Progress,
        admits: CellFilter | None = None,
    ) -> list[PathCells]:
        """Finds the best path on the grid from one start to each of several ends, with no budget.

        Args:
            sources: The flat cells of the start.
            goals: The flat cells of each end.
            progress: Covers all the goals.
            admits: Marks the cells that a search for the least sum may enter. Other searches
                ignore it.

        Returns:
            For each goal the flat cells of its path, start first, or None if it cannot be reached.
        """
        if len(goals) == 1 and admits is None and self._searches_from_the_end(sources, goals[0]):
            (cells,) = self._search.best_paths(goals[0], [sources], progress)
            return [reverse_cells(cells)]
        return self._search.best_paths(sources, goals, progress, admits)

    def shortest_path(self, sources: np.ndarray, goal: np.ndarray, progress: Progress) -> PathCells:
        """Finds the shortest path on the grid, whatever the values, or None if there is none."""
        if self._searches_from_the_end(sources, goal):
            return reverse_cells(self._search.shortest_path(goal, sources, progress))
        return self._search.shortest_path(sources, goal, progress)

    def path_within_budget(
        self,
        sources: np.ndarray,
        goal: np.ndarray,
        progress: Progress,
        percent: float | None = None,
        shortest: PathCells = None,
    ) -> tuple[PathCells, Budget | None]:
        """Finds the best path on the grid that is at most some percent longer than the shortest.

        Args:
            sources: The flat cells of the start.
            goal: The flat cells of the end.
            progress: Covers all the searches.
            percent: The detour that is allowed. By default it is the model's, if that has one.
            shortest: What `shortest_path` gave for this pair, if it is known. That saves a search.

        Returns:
            The flat cells of the path, and its budget, which says how much of it is proven best.
            The budget is None if no percent applies. Both are None if there is no path.
        """
        if percent is None:
            percent = self.model.max_detour
        if percent is None:
            (cells,) = self.best_paths(sources, [goal], progress)
            return cells, None
        if self._searches_from_the_end(sources, goal):
            cells, budget = self._search_within_budget(
                goal, sources, percent, reverse_cells(shortest), progress
            )
            return reverse_cells(cells), budget
        return self._search_within_budget(sources, goal, percent, shortest, progress)

    def shape_line(
        self,
        cells: np.ndarray,
        progress: Progress,
        budget: Budget | None = None,
        brief_for: BriefFor = no_brief,
    ) -> Path:
        """Makes the finished line from a path on the grid, shaped as the rules of movement ask.

        Args:
            cells: The flat cells of the path, start first.
            progress: Covers the shaping.
            budget: The length that the line must keep to, if any.
            brief_for: As for `best_line`.

        Raises:
            NoLineError: No line was found that keeps to the rules.
        """
        line = self.objective.make_line(cells, budget=budget)
        if self.grid.movement.needs_shaping:
            line = finish_line(self.objective, line, brief_for(cells), self.engine, progress)
        if line.width:
            # A strip is slow to measure, so that is done here, where Cancel is still heard.
            line.measure(progress)
        return line

    def _search_within_budget(
        self,
        sources: np.ndarray,
        goal: np.ndarray,
        percent: float,
        shortest: PathCells,
        progress: Progress,
    ) -> tuple[PathCells, Budget | None]:
        """Sets the budget by the shortest path, and hands over to the search for the model."""
        self._search.free_solver()  # the searches to come need its memory
        if shortest is None:
            shortest = self.shortest_path(sources, goal, progress.part(0, 0.05))
        if shortest is None:
            return None, None
        budget = Budget(self.grid.length_of(shortest), percent)
        if len(shortest) == 1:
            return shortest, budget._replace(proof=PROVEN)

        if self._search.may_group_classes:
            # A path that already fits must stay as it is. With grouped classes it is not proven
            # best, so the search below would not be sure to find the same one.
            (unlimited,) = self.best_paths(sources, [goal], progress.silent())
            if unlimited is not None and self.grid.length_of(unlimited) <= budget.longest:
                return unlimited, budget._replace(proof=Proof())

        terminals = (
            self._search.cells_with_room(sources, progress),
            self._search.cells_with_room(goal, progress),
        )
        if self.model.minimises_sum:
            return least_sum_within(
                self.objective, terminals, shortest, budget, self.engine, progress.part(0.05, 1)
            )
        search = BudgetedSearch(
            self.objective, terminals, shortest, budget, self.engine, progress.part(0.05, 0.2)
        )
        return search.best_path(progress.part(0.2, 1))

    def _searches_from_the_end(self, sources: np.ndarray, goal: np.ndarray) -> bool:
        """Whether to swap the terminals, so that B to A gives the same line as A to B.

        Paths that tie on the grid may straighten differently. So the search for a path that will
        be straightened always begins at the terminal that holds the lowest flat cell.
        """
        if not self.grid.movement.straightens or not len(sources) or not len(goal):
            return False
        return sources.min() > goal.min()


def reverse_cells(cells: PathCells) -> PathCells:
    """The cells of a path in the opposite order, if there is a path."""
    return None if cells is None else cells[::-1]
