"""Class-by-class paths for any steps and any number of goals, by one search for each class."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..movement.grid import Grid
from ..progress import Progress
from .engines import Engine
from .routes import Routes

# Beyond this many classes, all but the worst are put into groups.
MOST_CLASSES = 256
GROUPS = 64


def few_classes(grid: Grid, most: int, progress: Progress) -> np.ndarray | None:
    """The classes that paths may use, or None as soon as there prove to be more than `most`."""
    if most < 1:  # a terminal's cell is a class already
        return None
    classes = np.empty(0, grid.values.dtype)
    for rows in progress.strips(grid.shape):
        is_usable = grid.passable[rows]
        if grid.permitted is not None:
            is_usable = is_usable & grid.permitted[rows]
        classes = np.union1d(classes, grid.values[rows][is_usable])
        if len(classes) > most:
            return None
    return classes


def grouped(ranks: Grid, worst: int, progress: Progress) -> np.ndarray:
    """The lowest rank of each group of about equal area below the worst rank, and then that."""
    areas = np.zeros(worst, np.int64)
    for rows in progress.silent().strips(ranks.shape, max(worst, 1 << 20)):
        values = ranks.values[rows]
        areas += np.bincount(values[ranks.passable[rows] & (values < worst)], minlength=worst)
    groups = (np.cumsum(areas) - areas) * GROUPS // areas.sum()
    return np.append(np.flatnonzero(np.diff(groups, prepend=-1)), worst)


def flooded_paths(
    grid: Grid,
    classes: np.ndarray,
    sources: np.ndarray,
    goals: Sequence[np.ndarray],
    engine: Engine,
    progress: Progress,
) -> list[np.ndarray | None]:
    """For each goal the cells of its minimax path, or None. A class runs up to the next."""
    distance = np.empty(grid.values.size)
    routes = Routes.all(grid, sources, goals, progress.silent())
    for number, part in progress.part(0, 0.95).each(range(len(classes))[::-1]):
        counted = grid.values >= grid.values.dtype.type(classes[number])
        if number + 1 < len(classes):
            counted &= grid.values < grid.values.dtype.type(classes[number + 1])
        routes = routes.shortest(engine, distance, part, counted)
        if not routes.has_choices():
            break
    return routes.one_path_each(progress.part(0.95, 1))


class FloodingSolver:
    """Searches as `OrdinalSolver` does, but along any steps, on a grid of ranks."""

    def __init__(self, ranks: Grid, engine: Engine, progress: Progress) -> None:
        self._ranks, self._engine, self._quiet = ranks, engine, progress.silent()

    def ceilings(self, sources: np.ndarray, *goals: np.ndarray) -> list[float | None]:
        worst = self._lowest_worst(sources, goals, self._quiet)
        least = (float(worst.take(goal).min(initial=np.inf)) for goal in goals)
        return [None if one == np.inf else one for one in least]

    def bottlenecks(self, sources: np.ndarray, progress: Progress) -> tuple[np.ndarray, np.ndarray]:
        worst, ranks = self._lowest_worst(sources, [], progress), self._ranks.values
        reached = worst < np.inf
        worst[~reached] = 0
        return np.maximum(worst.astype(ranks.dtype), ranks), reached

    def path(self, sources: np.ndarray, goal: np.ndarray, progress: Progress) -> np.ndarray | None:
        if (worst := self.ceilings(sources, goal)[0]) is None:
            return None
        grid, classes = self._ranks.up_to(worst), np.arange(int(worst) + 1)
        return flooded_paths(grid, classes, sources, [goal], self._engine, progress)[0]

    def _lowest_worst(
        self, sources: np.ndarray, goals: Sequence[np.ndarray], progress: Progress
    ) -> np.ndarray:
        ranks, routes = self._ranks, Routes.all(self._ranks, sources, goals, self._quiet)
        return routes.lowest_worst(ranks.values, self._engine, progress).reshape(ranks.shape)
