"""Proves ordinal answers for near terminals in a small window, without the whole grid.

The window gets an *ideal rim*: a border of rank 0, which is better than any real land, whose ranks
start at 1. A route that leaves the window can do no better than to run along that rim. So if the
rim is of no use, neither is the land outside, and the window's answer holds for the whole grid.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from ..movement.grid import Grid
from ..movement.windows import growing_windows
from ..ordinal.solver import solver_for
from ..progress import Progress
from ..search.engines import Engine
from ..search.flooding import MAX_FLOODED_CLASSES
from .objective import measure_on

Answer = TypeVar("Answer")
_RIM_RANK = 0


@dataclass(frozen=True)
class Proven(Generic[Answer]):
    """An answer that holds for the whole grid. It is None if there is proven to be no path."""

    answer: Answer | None


def prove_or_search(
    prove: Callable[[np.ndarray, np.ndarray], Proven[Answer] | None],
    search: Callable[[np.ndarray, list[np.ndarray]], list[Answer | None]],
    sources: np.ndarray,
    goals: list[np.ndarray],
) -> list[Answer | None]:
    """Answers for each goal, from a window if possible, and otherwise from the whole grid.

    Args:
        prove: Tries windows for the sources and one goal. It gives None if they prove nothing.
        search: Searches the whole grid, once, for all the goals that are left.
        sources: The flat cells of the start.
        goals: The flat cells of each end.
    """
    proofs = [prove(sources, goal) for goal in goals]
    unproven_goals = [goal for goal, proof in zip(goals, proofs) if proof is None]
    searched = iter(search(sources, unproven_goals) if unproven_goals else [])
    return [next(searched) if proof is None else proof.answer for proof in proofs]


def prove_path(
    grid: Grid, sources: np.ndarray, goal: np.ndarray, engine: Engine, progress: Progress
) -> Proven[np.ndarray] | None:
    """The flat cells of the class-by-class path, if in some window that path keeps off the rim."""
    for window in growing_windows(grid, sources, goal):
        with_rim = window.with_ideal_rim(progress)
        if not with_rim.movement.is_plain and with_rim.values.max() > MAX_FLOODED_CLASSES:
            break  # too many classes to flood one by one
        solver = solver_for(with_rim, engine, progress)
        cells = solver.path(window.to_window_cells(sources), window.ideal_goal(goal), progress)
        if cells is None:
            return Proven(None)
        if measure_on(with_rim, cells).min_value != _RIM_RANK:
            return Proven(window.to_whole_cells(cells))
    return None


def prove_ceiling(
    grid: Grid, sources: np.ndarray, goal: np.ndarray, engine: Engine, progress: Progress
) -> Proven[float] | None:
    """The best possible worst value, if in some window it is the same with and without the rim.

    With the rim it can only be too low, and in the bare window only too high.
    """
    for window in growing_windows(grid, sources, goal):
        starts = window.to_window_cells(sources)
        with_rim = window.with_ideal_rim(progress)
        (rank,) = solver_for(with_rim, engine, progress).ceilings(starts, window.ideal_goal(goal))
        if rank is None:
            return Proven(None)
        class_number = max(int(rank) - 1, 0)
        at_least = window.grid.land.classes(progress)[class_number].item()
        (at_most,) = solver_for(window.grid, engine, progress).ceilings(
            starts, window.to_window_cells(goal)
        )
        if at_most == at_least:
            return Proven(at_least)
    return None
