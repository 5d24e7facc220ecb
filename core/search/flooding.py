"""Class-by-class paths to many goals at once, by one search of the whole grid for each class."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..movement.grid import Grid
from ..progress import Progress
from .engines import Engine
from .routes import Routes


def few_classes(grid: Grid, most: int, progress: Progress) -> np.ndarray | None:
    """`Grid.classes`, or None as soon as there prove to be more than `most`."""
    if most < 1:  # a terminal's cell is a class already
        return None
    classes = np.empty(0, grid.values.dtype)
    for rows in progress.strips(grid.shape):
        classes = np.union1d(classes, grid.values[rows][grid.passable[rows]])
        if len(classes) > most:
            return None
    return classes


def flooded_paths(
    grid: Grid,
    classes: np.ndarray,
    sources: np.ndarray,
    goals: Sequence[np.ndarray],
    engine: Engine,
    progress: Progress,
) -> list[np.ndarray | None]:
    """For each goal the cells of its minimax path, or None."""
    distance = np.empty(grid.values.size)
    routes = Routes.all(grid, sources, goals, progress.silent())
    for value, part in progress.part(0, 0.95).each(classes[::-1].tolist()):
        counted = grid.values == grid.values.dtype.type(value)
        routes = routes.shortest(engine, distance, part, counted)
    return routes.one_path_each(progress.part(0.95, 1))
