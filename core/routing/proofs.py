"""The ordinal answers that a window can prove, since its rim beats any way round outside it.

Each function gives a list of its one answer, or an empty list if no window proves it.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ..measures.path import Path
from ..models import Model
from ..movement.grid import Grid
from ..movement.windows import windows_around
from ..ordinal.solver import solver_for
from ..progress import Progress
from ..search.engines import Engine
from ..search.flooding import MOST_CLASSES


def or_else(
    near: Callable, far: Callable, sources: np.ndarray, goals: list[np.ndarray]
) -> list[Any]:
    """For each goal the answer of `near`. `far` is asked for the others together."""
    proved = [near(sources, goal) for goal in goals]
    left = [goal for goal, answer in zip(goals, proved) if not answer]
    others = iter(far(sources, left) if left else ())
    return [answer[0] if answer else next(others) for answer in proved]


def path(
    grid: Grid, sources: np.ndarray, goal: np.ndarray, engine: Engine, progress: Progress
) -> list[np.ndarray | None]:
    """The class-by-class path is best if it keeps off the rim."""
    for window in windows_around(grid, sources, goal):
        ideal = window.with_ideal_rim(progress)
        if not ideal.movement.is_plain and ideal.values.max() > MOST_CLASSES:
            break
        solver = solver_for(ideal, engine, progress)
        cells = solver.path(window.inward(sources), window.ideal_goal(goal), progress)
        if cells is None or Path(ideal, cells, Model.minisum()).min_value:
            return [None if cells is None else window.outward(cells)]
    return []


def ceiling(
    grid: Grid, sources: np.ndarray, goal: np.ndarray, engine: Engine, progress: Progress
) -> list[float | None]:
    """The worst value is the best possible if it is no better with the rim."""
    for window in windows_around(grid, sources, goal):
        starts, ideal = window.inward(sources), window.with_ideal_rim(progress)
        (rank,) = solver_for(ideal, engine, progress).ceilings(starts, window.ideal_goal(goal))
        if rank is None:
            return [None]
        least = window.grid.land.classes(progress)[max(int(rank), 1) - 1].item()
        if solver_for(window.grid, engine, progress).ceilings(starts, window.inward(goal)) == [
            least
        ]:
            return [least]
    return []
