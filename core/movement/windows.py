"""Small parts of a grid around nearby terminals, in which their path can often be proved best."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from ..progress import Progress
from ..tuning import TUNING
from .grid import Grid
from .steps import STEPS

# A larger share of a grid is not worth copying.
_MOST = 0.8


class Window:
    """A part of a grid. Every way out of it crosses its `rim`."""

    def __init__(self, whole: Grid, rows: slice, columns: slice) -> None:
        self._whole, self.corner = whole, (rows.start, columns.start)
        self.bounds = rows, columns
        self.is_whole = whole.values[rows, columns].shape == whole.shape
        self.grid = whole if self.is_whole else whole.cropped(rows, columns)

    @cached_property
    def rim(self) -> np.ndarray:
        """Flat cells of the window."""
        depth = self._whole.footprints.reach
        return np.empty(0, np.int64) if self.is_whole else np.flatnonzero(self._border(depth))

    @cached_property
    def ideal_rim(self) -> np.ndarray:
        """So deep that any way out has a vertex from which all steps keep to it."""
        return self._border(1 if self.grid.movement.is_plain else 3 * self.grid.footprints.reach)

    def inward(self, cells: np.ndarray) -> np.ndarray:
        """Cells of the whole grid as cells of the window, without those that lie beyond it."""
        positions = self._whole.rows_and_columns(cells) - self.corner
        is_inside = ((positions >= 0) & (positions < self.grid.shape)).all(axis=1)
        return positions[is_inside] @ (self.grid.columns, 1)

    def asking(self, admits: Callable | None) -> Callable | None:
        """A function of cells of the whole grid, and more, as one of the window's cells."""
        if admits is None or self.is_whole:
            return admits
        return lambda cells, *more: admits(self.outward(cells), *more)

    def cut_to(self, marks: np.ndarray) -> tuple[Window, tuple[slice, ...]]:
        """A smaller one that holds every step between some of its cells, and its place in this."""
        reach, own, whole = self._whole.footprints.reach, [], []
        for axis, corner in enumerate(self.corner):
            first, last = np.flatnonzero(marks.any(axis=1 - axis))[[0, -1]].tolist()
            first, stop = max(first - reach, 0), min(last + reach + 1, marks.shape[axis])
            own.append(slice(first, stop))
            whole.append(slice(corner + first, corner + stop))
        return Window(self._whole, *whole), tuple(own)

    def ideal_goal(self, cells: np.ndarray) -> np.ndarray:
        """A goal in the window. If part of it lies beyond, reaching the rim is as good."""
        inside = self.inward(cells)
        return (
            inside
            if len(inside) == len(cells)
            else np.union1d(inside, np.flatnonzero(self.ideal_rim))
        )

    def outward(self, cells: np.ndarray) -> np.ndarray:
        """Cells of the window as cells of the whole grid."""
        return (self.grid.rows_and_columns(cells) + self.corner) @ (self._whole.columns, 1)

    def with_ideal_rim(self, progress: Progress) -> Grid:
        """The ranks of the values, inside a rim that beats any way round outside the window."""
        classes = self.grid.land.classes(progress.silent())
        ranks = self.grid.land.ranks(classes, progress, spare=1)
        ranks += 1
        ranks[self.ideal_rim] = 0
        return self.grid.opened_on(self.ideal_rim).with_values(ranks)

    def _border(self, depth: int) -> np.ndarray:
        (rows, columns), whole, border = self.bounds, self._whole, np.zeros(self.grid.shape, bool)
        border[:depth] |= rows.start > 0
        border[-depth:] |= rows.stop < whole.shape[0]
        border[:, :depth] |= columns.start > 0
        border[:, -depth:] |= columns.stop < whole.shape[1]
        return border


def windows_around(grid: Grid, sources: np.ndarray, goal: np.ndarray) -> Iterator[Window]:
    """Ever larger windows with the sources and the near end of the goal, while worth trying."""
    return (Window(grid, *bounds) for bounds in _growing_bounds(grid, 1, sources, goal))


def wide_windows(grid: Grid, sources: np.ndarray, *goals: np.ndarray) -> Iterator[Window]:
    """The same for one search that stops at its goals, and so pays little for room; then all."""
    yield from (Window(grid, *bounds) for bounds in _growing_bounds(grid, 2, sources, *goals))
    yield Window(grid, *(slice(0, side) for side in grid.shape))


def window_for(grid: Grid, terminals: tuple[np.ndarray, np.ndarray], longest: float) -> Window:
    """A window that holds every route up to some length between two terminals: an ellipse."""
    in_cells = np.hypot(*np.array(STEPS[: grid.neighbours]).T)
    across = longest / max(float((grid.lengths.true / in_cells).min()), 1e-9)
    sides = [grid.rows_and_columns(cells) for cells in terminals]
    one, other = centres = [(side.min(axis=0) + side.max(axis=0)) / 2 for side in sides]
    across += sum(np.hypot(*(side - centre).T).max() for side, centre in zip(sides, centres))
    halves = np.sqrt(np.maximum(across**2 - (one - other)[::-1] ** 2, 0)) / 2
    corners = ((one + other) / 2 + [-halves, halves]).clip(0, np.subtract(grid.shape, 1))
    cells = np.append(corners.astype(np.int64) @ (grid.columns, 1), np.concatenate(terminals))
    return window_around(grid, cells, 2 + grid.footprints.reach)


def window_around(grid: Grid, cells: np.ndarray, margin: int) -> Window:
    """A window that reaches at least so far beyond some cells."""
    positions = grid.rows_and_columns(cells)
    first = np.maximum(positions.min(axis=0) - margin, 0)
    last = np.minimum(positions.max(axis=0) + margin + 1, grid.shape)
    if (last - first).prod() > grid.values.size * _MOST:
        first, last = first * 0, np.array(grid.shape)
    return Window(grid, *map(slice, first.tolist(), last.tolist()))


def are_near(grid: Grid, sources: np.ndarray, goal: np.ndarray) -> bool:
    """Whether there is a window worth trying."""
    return any(_growing_bounds(grid, 1, sources, goal))


def _growing_bounds(
    grid: Grid, scale: int, sources: np.ndarray, *goals: np.ndarray
) -> Iterator[list[slice]]:
    positions = [grid.rows_and_columns(sources)]
    for goal in map(grid.rows_and_columns, goals):
        positions.append(goal[[abs(goal - positions[0][0]).sum(axis=1).argmin()]])
    held = np.concatenate(positions)
    low, high = held.min(axis=0), held.max(axis=0) + 1
    margin = max(TUNING.window_margin, scale * int((high - low).max()) // 2)
    margin += 4 * (grid.footprints.reach - 1)
    while True:
        first, last = np.maximum(low - margin, 0), np.minimum(high + margin, grid.shape)
        if (last - first).prod() > grid.values.size * TUNING.window_share * scale**2:
            return
        yield list(map(slice, first.tolist(), last.tolist()))
        margin *= 3
