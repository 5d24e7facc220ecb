"""The choice of one path among equally good routes, so that equal inputs give equal paths."""

from __future__ import annotations

import numpy as np

from ..movement.grid import Grid
from ..movement.steps import STEPS, steps_in_mask
from ..progress import CHUNK, Progress


def straightest_path(
    grid: Grid, back: np.ndarray, sources: np.ndarray, goal: np.ndarray, progress: Progress
) -> np.ndarray:
    """Walk back from the middle of a goal, keeping close to the straight line to a source.

    Args:
        grid: The grid that the routes lie on.
        back: For each cell, the mask of its steps back. They must have no loops, and stop only at
            sources.
        sources: The cells where routes begin.
        goal: The cells where the equally good routes end.
        progress: Can cancel.

    Returns:
        The cells of the path as int64, start first.
    """
    goal_positions = grid.rows_and_columns(goal)
    end = int(goal[_index_of_nearest(goal_positions, goal_positions.mean(axis=0))])
    source_positions = grid.rows_and_columns(sources)
    aim = int(sources[_index_of_nearest(source_positions, grid.rows_and_columns(end))])
    path = _walk_back(grid, back.data, end, aim, progress)
    if path[-1] != aim:
        # The routes led to another source than the nearest, so aim at that one.
        path = _walk_back(grid, back.data, end, path[-1], progress)
    return np.array(path[::-1], np.int64)


def _walk_back(grid: Grid, back: memoryview, end: int, aim: int, progress: Progress) -> list[int]:
    """The cells from `end` to a source. Each fork takes the one nearest the line to `aim`."""
    offsets = grid.offsets.tolist()
    steps_in = steps_in_mask(grid.neighbours)
    end_row, end_column = divmod(end, grid.columns)
    aim_row, aim_column = divmod(aim, grid.columns)
    line_rows = aim_row - end_row
    line_columns = aim_column - end_column
    # A step's cross product with the line is in proportion to how far it moves to one side of it.
    sideways = [rows * line_columns - columns * line_rows for rows, columns in STEPS]

    cell = end
    path = [end]
    off_line = 0
    while steps := steps_in[back[cell]]:
        best = steps[0]
        for step in steps[1:]:
            if abs(off_line + sideways[step]) < abs(off_line + sideways[best]):
                best = step
        cell += offsets[best]
        off_line += sideways[best]
        path.append(cell)
        if len(path) % CHUNK == 0:
            progress.check()
    return path


def _index_of_nearest(positions: np.ndarray, point: np.ndarray) -> int:
    """Which of an (n, 2) array of rows and columns is nearest to a (row, column)."""
    return int(((positions - point) ** 2).sum(axis=1).argmin())
