"""Small parts of a grid around nearby terminals, in which their path can often be proved best."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..land.crossing import REACH
from ..progress import Progress
from .grid import Grid
from .steps import FIRST_KNIGHT

FIRST_MARGIN = 48
# Windows that fail are wasted, so together they stay well below the cost of the whole grid.
LARGEST_SHARE = 1 / 16


class Window:
    """A part of a grid. Every way out of it crosses its `rim`."""

    def __init__(self, whole: Grid, rows: slice, columns: slice) -> None:
        self._whole, self._corner = whole, (rows.start, columns.start)
        self.grid = whole.cropped(rows, columns)
        depth = REACH if whole.neighbours > FIRST_KNIGHT else 1
        self.rim = np.zeros(self.grid.shape, bool)
        self.rim[:depth] |= rows.start > 0
        self.rim[-depth:] |= rows.stop < whole.shape[0]
        self.rim[:, :depth] |= columns.start > 0
        self.rim[:, -depth:] |= columns.stop < whole.shape[1]

    def inward(self, cells: np.ndarray) -> np.ndarray:
        """Cells of the whole grid as cells of the window."""
        return (self._whole.rows_and_columns(cells) - self._corner) @ (self.grid.width, 1)

    def outward(self, cells: np.ndarray) -> np.ndarray:
        """Cells of the window as cells of the whole grid."""
        return (self.grid.rows_and_columns(cells) + self._corner) @ (self._whole.width, 1)

    def with_ideal_rim(self, progress: Progress) -> Grid:
        """The ranks of the values, inside a rim that beats any way round outside the window."""
        classes = self.grid.land.classes(progress.silent())
        ranks = np.empty(self.grid.shape, np.min_scalar_type(len(classes) + 1))
        for rows in progress.silent().strips(self.grid.shape):
            ranks[rows] = classes.searchsorted(self.grid.values[rows]) + 1
        ranks[self.rim] = 0
        passable = self.grid.passable | self.rim
        return self.grid.on(replace(self.grid.land, values=ranks, passable=passable))


def windows_around(grid: Grid, *terminals: np.ndarray) -> Iterator[Window]:
    """Ever larger windows that hold these cells, for as long as they are worth trying."""
    positions = grid.rows_and_columns(np.concatenate(terminals))
    low, high = positions.min(axis=0), positions.max(axis=0) + 1
    margin = max(FIRST_MARGIN, int((high - low).max()) // 2)
    while True:
        first, last = np.maximum(low - margin, 0), np.minimum(high + margin, grid.shape)
        if (last - first).prod() > grid.values.size * LARGEST_SHARE:
            return
        yield Window(grid, *map(slice, first.tolist(), last.tolist()))
        margin *= 3
