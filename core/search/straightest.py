"""The choice of one path among equally good routes, so that equal inputs give equal paths."""

from __future__ import annotations

import numpy as np

from ..movement.grid import Grid
from ..movement.steps import STEPS, steps_in_mask
from ..progress import Progress


def straightest(
    grid: Grid, back: np.ndarray, sources: np.ndarray, goal: np.ndarray, progress: Progress
) -> np.ndarray:
    """A path, start first. `back` holds each cell's steps back, with no loops and no dead ends."""
    tied = grid.rows_and_columns(goal)
    end = int(goal[_nearest(tied, tied.mean(axis=0))])
    aim = int(sources[_nearest(grid.rows_and_columns(sources), grid.rows_and_columns(end))])
    path = _walk_back(grid, back.data, end, aim, progress)
    if path[-1] != aim:
        path = _walk_back(grid, back.data, end, path[-1], progress)
    return np.array(path[::-1], np.int64)


def _walk_back(grid: Grid, back: memoryview, end: int, aim: int, progress: Progress) -> list[int]:
    """At every fork take the cell nearest to the straight line from `end` to `aim`."""
    offsets, steps_in = grid.offsets.tolist(), steps_in_mask(grid.neighbours)
    end_row, end_column = divmod(end, grid.columns)
    down, right = aim // grid.columns - end_row, aim % grid.columns - end_column
    sideways = [rows * right - columns * down for rows, columns in STEPS]
    cell, path, off_line = end, [end], 0
    while steps := steps_in[back[cell]]:
        best = steps[0]
        for step in steps[1:]:
            if abs(off_line + sideways[step]) < abs(off_line + sideways[best]):
                best = step
        cell += offsets[best]
        off_line += sideways[best]
        path.append(cell)
        if not len(path) & 0xFFFF:
            progress.check()
    return path


def _nearest(positions: np.ndarray, point: np.ndarray) -> int:
    return int(((positions - point) ** 2).sum(axis=1).argmin())
