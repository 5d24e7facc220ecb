"""Class-by-class paths for any steps and any number of goals, by one search for each class.

*Flooding* is the definition of the model, carried out as it stands: of all routes, keep those with
the least length over the worst class; of those, the ones with the least over the next; and so on.
The solver in `ordinal/` is much quicker where there are many classes, but knows only plain steps.

A grid of *ranks* holds the number of each cell's class, from 0 for the best.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..land.land import CELLS_AT_ONCE
from ..movement.grid import Grid
from ..progress import Progress
from .engines import Engine
from .routes import Routes

# Beyond this many classes, one search for each would take too long.
MAX_FLOODED_CLASSES = 256
# All but the worst are then put into at most this many groups.
RANK_GROUPS = 64

# The share of the progress that the searches take. The walks back take the rest.
_SEARCH_SHARE = 0.95


def classes_if_few(grid: Grid, most: int, progress: Progress) -> np.ndarray | None:
    """The distinct values that paths may use, ascending, or None if there are more than `most`.

    It stops reading the raster as soon as there prove to be too many.
    """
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


def group_ranks(ranks: Grid, worst: int, progress: Progress) -> np.ndarray:
    """Put the ranks below `worst` into groups of about equal area, to be flooded as classes.

    Returns:
        The lowest rank of each group, ascending, and then `worst`, which stays a class of its own.
    """
    area_of_rank = np.zeros(worst, np.int64)
    for rows in progress.silent().strips(ranks.shape, max(worst, CELLS_AT_ONCE)):
        strip = ranks.values[rows]
        is_counted = ranks.passable[rows] & (strip < worst)
        area_of_rank += np.bincount(strip[is_counted], minlength=worst)
    area_below_rank = np.cumsum(area_of_rank) - area_of_rank
    group_of_rank = area_below_rank * RANK_GROUPS // area_of_rank.sum()
    lowest_ranks = np.flatnonzero(np.diff(group_of_rank, prepend=-1))
    return np.append(lowest_ranks, worst)


def paths_by_flooding(
    grid: Grid,
    classes: np.ndarray,
    sources: np.ndarray,
    goals: Sequence[np.ndarray],
    engine: Engine,
    progress: Progress,
) -> list[np.ndarray | None]:
    """Find the class-by-class minimax path to each goal.

    Args:
        grid: Its highest values are the worst.
        classes: The lowest value of each class, ascending. A class runs up to the next.
        sources: The cells where paths may begin.
        goals: The cells of each goal.
        engine: Runs the searches.
        progress: Hears of each class.

    Returns:
        For each goal, the cells of its path, start first, or None if it cannot be reached.
    """
    as_value = grid.values.dtype.type
    distance = np.empty(grid.values.size)
    routes = Routes.all(grid, sources, goals, progress.silent())
    worst_first = range(len(classes) - 1, -1, -1)
    for number, part in progress.part(0, _SEARCH_SHARE).each(worst_first):
        is_in_class = grid.values >= as_value(classes[number])
        if number + 1 < len(classes):
            is_in_class &= grid.values < as_value(classes[number + 1])
        routes = routes.keep_shortest(engine, distance, part, counted=is_in_class)
        if not routes.has_choices():
            break
    return routes.one_path_each(progress.part(_SEARCH_SHARE, 1))


class FloodingSolver:
    """Answers the same questions as `OrdinalSolver`, but along any steps, on a grid of ranks."""

    def __init__(self, ranks: Grid, engine: Engine, progress: Progress) -> None:
        self._ranks = ranks
        self._engine = engine
        self._quiet = progress.silent()

    def ceilings(self, sources: np.ndarray, *goals: np.ndarray) -> list[float | None]:
        """For each goal, the lowest that a path's highest rank can be, or None with no path."""
        ceiling_of_cell = self._search_ceilings(sources, goals, self._quiet)
        ceilings: list[float | None] = []
        for goal in goals:
            ceiling = float(ceiling_of_cell.take(goal).min(initial=np.inf))
            ceilings.append(None if ceiling == np.inf else ceiling)
        return ceilings

    def bottlenecks(self, sources: np.ndarray, progress: Progress) -> tuple[np.ndarray, np.ndarray]:
        """Two rasters: the ceiling of every cell, and whether it can be reached at all."""
        ceilings = self._search_ceilings(sources, [], progress)
        is_reached = ceilings < np.inf
        ceilings[~is_reached] = 0
        ranks = self._ranks.values
        # A source with no open step is left at 0 by the search, but has its own rank.
        return np.maximum(ceilings.astype(ranks.dtype), ranks), is_reached

    def path(self, sources: np.ndarray, goal: np.ndarray, progress: Progress) -> np.ndarray | None:
        """The cells of the class-by-class minimax path, start first, or None."""
        (ceiling,) = self.ceilings(sources, goal)
        if ceiling is None:
            return None
        grid = self._ranks.with_ceiling(ceiling)
        classes = np.arange(int(ceiling) + 1, dtype=np.int64)
        (cells,) = paths_by_flooding(grid, classes, sources, [goal], self._engine, progress)
        return cells

    def _search_ceilings(
        self, sources: np.ndarray, goals: Sequence[np.ndarray], progress: Progress
    ) -> np.ndarray:
        """`Routes.bottleneck_ranks` of all routes, as a raster."""
        ranks = self._ranks
        routes = Routes.all(ranks, sources, goals, self._quiet)
        return routes.bottleneck_ranks(ranks.values, self._engine, progress).reshape(ranks.shape)
