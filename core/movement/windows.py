"""Small parts of a grid round nearby terminals, in which their path can often be proved best.

The proof rests on the window's *rim*, which every way out of it must cross. If a path is best even
when the rim is made better than any real land, then no way round outside can beat it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from ..land.geometry import LEAST_CELL_SIDE
from ..progress import Progress
from ..tuning import TUNING
from .grid import Grid
from .steps import STEPS

# The rows and the columns of a window.
Bounds = tuple[slice, slice]

# A larger share of a grid is not worth copying.
_LARGEST_SHARE = 0.8
# Each window that is tried has so many times the margin of the last.
_MARGIN_GROWTH = 3


class Window:
    """A rectangle of a grid, as a grid of its own.

    It has its own positions and flat cells. `to_window_cells` and `to_whole_cells` convert flat
    cells, and `corner` is what a position in the window lacks of one in the whole grid.

    Attributes:
        grid: The window's own grid.
        bounds: Its rows and columns in the whole grid, as slices.
        corner: Its first row and column in the whole grid.
        is_whole: Whether it is all of the grid, which then is not copied.
    """

    def __init__(self, whole: Grid, rows: slice, columns: slice) -> None:
        self._whole = whole
        self.bounds = (rows, columns)
        self.corner = (rows.start, columns.start)
        self.is_whole = whole.values[rows, columns].shape == whole.shape
        self.grid = whole if self.is_whole else whole.crop(rows, columns)

    def to_window_cells(self, cells: np.ndarray) -> np.ndarray:
        """Flat cells of the whole grid as those of the window, without any that lie beyond it."""
        positions = self._whole.rows_and_columns(cells) - self.corner
        is_inside = ((positions >= 0) & (positions < self.grid.shape)).all(axis=1)
        return positions[is_inside] @ (self.grid.columns, 1)

    def to_whole_cells(self, cells: np.ndarray) -> np.ndarray:
        """Flat cells of the window as those of the whole grid."""
        return (self.grid.rows_and_columns(cells) + self.corner) @ (self._whole.columns, 1)

    def adapt_to_window(self, function: Callable | None) -> Callable | None:
        """Adapts a function whose first argument is the whole grid's cells to the window's."""
        if function is None or self.is_whole:
            return function
        return lambda cells, *arguments: function(self.to_whole_cells(cells), *arguments)

    def shrink_to(self, is_needed: np.ndarray) -> tuple[Window, Bounds]:
        """Shrinks the window to some of its cells, with room for every step between them.

        Args:
            is_needed: A boolean raster of the window's shape, with at least one True.

        Returns:
            The smaller window of the whole grid, and its rows and columns in this one.
        """
        reach = self._whole.footprints.reach
        rows = _marked_range(is_needed, axis=0, margin=reach)
        columns = _marked_range(is_needed, axis=1, margin=reach)
        top, left = self.corner
        rows_in_whole = slice(top + rows.start, top + rows.stop)
        columns_in_whole = slice(left + columns.start, left + columns.stop)
        return Window(self._whole, rows_in_whole, columns_in_whole), (rows, columns)

    @cached_property
    def rim(self) -> np.ndarray:
        """The window's flat cells from which a step may reach beyond it, into the whole grid."""
        if self.is_whole:
            return np.empty(0, np.int64)
        return np.flatnonzero(self._border(self._whole.footprints.reach))

    def with_ideal_rim(self, progress: Progress) -> Grid:
        """The window's grid inside a rim that beats any way round outside the window.

        The values become their ranks, from 1. The rim has rank 0, and is passable and unlimited.
        """
        classes = self.grid.land.classes(progress.silent())
        ranks = self.grid.land.ranks(classes, progress, spare=1)
        ranks += 1
        ranks[self._is_ideal_rim] = 0
        return self.grid.with_open_cells(self._is_ideal_rim).with_values(ranks)

    def ideal_goal(self, cells: np.ndarray) -> np.ndarray:
        """A goal's flat cells in the window. If some lie beyond it, the ideal rim counts too."""
        inside = self.to_window_cells(cells)
        if len(inside) == len(cells):
            return inside
        return np.union1d(inside, np.flatnonzero(self._is_ideal_rim))

    @cached_property
    def _is_ideal_rim(self) -> np.ndarray:
        """A border so deep that any way out has a vertex in it from which all steps keep to it."""
        depth = 1 if self.grid.movement.is_plain else 3 * self.grid.footprints.reach
        return self._border(depth)

    def _border(self, depth: int) -> np.ndarray:
        """A boolean raster of the cells along those sides beyond which the whole grid goes on."""
        rows, columns = self.bounds
        row_count, column_count = self._whole.shape
        is_border = np.zeros(self.grid.shape, bool)
        if rows.start > 0:
            is_border[:depth] = True
        if rows.stop < row_count:
            is_border[-depth:] = True
        if columns.start > 0:
            is_border[:, :depth] = True
        if columns.stop < column_count:
            is_border[:, -depth:] = True
        return is_border


def growing_windows(grid: Grid, sources: np.ndarray, goal: np.ndarray) -> Iterator[Window]:
    """Ever larger windows round the sources and the goal's near end, while they are worth trying.

    Both are flat cells of the grid. There may be no such window.
    """
    for rows, columns in _growing_bounds(grid, sources, [goal], scale=1):
        yield Window(grid, rows, columns)


def are_near(grid: Grid, sources: np.ndarray, goal: np.ndarray) -> bool:
    """Whether `growing_windows` has any window to offer."""
    return next(_growing_bounds(grid, sources, [goal], scale=1), None) is not None


def wide_windows(grid: Grid, sources: np.ndarray, *goals: np.ndarray) -> Iterator[Window]:
    """Like `growing_windows`, but roomier, and ending with the whole grid.

    They suit one search that stops at its goals, and so pays little for room that it does not use.
    """
    for rows, columns in _growing_bounds(grid, sources, list(goals), scale=2):
        yield Window(grid, rows, columns)
    yield _whole_window(grid)


def window_for_length(
    grid: Grid, terminals: tuple[np.ndarray, np.ndarray], longest: float
) -> Window:
    """A window that holds every route between two terminals that is no longer than `longest`.

    Such routes lie in an ellipse, whose foci are the middles of the terminals' flat cells. It is
    worked out in cells, for the direction and the row in which a cell is shortest.
    """
    steps_in_cells = np.hypot(*np.array(STEPS[: grid.neighbours], np.int64).T)
    least_cell_length = float((grid.lengths.true / steps_in_cells).min())
    foci = []
    radii = []
    for cells in terminals:
        positions = grid.rows_and_columns(cells)
        middle = (positions.min(axis=0) + positions.max(axis=0)) / 2
        foci.append(middle)
        radii.append(np.hypot(*(positions - middle).T).max())
    major_axis = longest / max(least_cell_length, LEAST_CELL_SIDE) + sum(radii)

    # An ellipse's extent in rows depends on the columns between its foci, and the other way round.
    columns_and_rows_apart = (foci[0] - foci[1])[::-1]
    half_extents = np.sqrt(np.maximum(major_axis**2 - columns_and_rows_apart**2, 0)) / 2
    centre = (foci[0] + foci[1]) / 2
    corners = np.array([centre - half_extents, centre + half_extents])
    corners = corners.clip(0, np.subtract(grid.shape, 1))
    corner_cells = corners.astype(np.int64) @ (grid.columns, 1)
    held_cells = np.concatenate([corner_cells, *terminals])
    return window_around(grid, held_cells, margin=2 + grid.footprints.reach)


def window_around(grid: Grid, cells: np.ndarray, margin: int) -> Window:
    """A window with a margin of so many cells round some flat cells, or else the whole grid."""
    positions = grid.rows_and_columns(cells)
    rows, columns = _bounds_around(grid, positions.min(axis=0), positions.max(axis=0), margin)
    if grid.values[rows, columns].size > grid.values.size * _LARGEST_SHARE:
        return _whole_window(grid)
    return Window(grid, rows, columns)


def _whole_window(grid: Grid) -> Window:
    return Window(grid, slice(0, grid.shape[0]), slice(0, grid.shape[1]))


def _growing_bounds(
    grid: Grid, sources: np.ndarray, goals: list[np.ndarray], scale: int
) -> Iterator[Bounds]:
    """Ever larger bounds round the sources, and each goal's cell that is nearest the first source.

    `scale` stretches the first margin, and the side of the largest window that is worth trying.
    """
    source_positions = grid.rows_and_columns(sources)
    held = [source_positions]
    for goal in goals:
        goal_positions = grid.rows_and_columns(goal)
        nearest = abs(goal_positions - source_positions[0]).sum(axis=1).argmin()
        held.append(goal_positions[[nearest]])
    positions = np.concatenate(held)
    first = positions.min(axis=0)
    last = positions.max(axis=0)

    extent = int((last - first).max()) + 1
    margin = max(TUNING.window_margin, scale * extent // 2)
    margin += 4 * (grid.footprints.reach - 1)  # long and wide steps have a deeper rim
    most_cells = grid.values.size * TUNING.window_share * scale**2
    while True:
        bounds = _bounds_around(grid, first, last, margin)
        if grid.values[bounds].size > most_cells:
            return
        yield bounds
        margin *= _MARGIN_GROWTH


def _bounds_around(grid: Grid, first: np.ndarray, last: np.ndarray, margin: int) -> Bounds:
    """The box from one position to another, with a margin as far as the grid allows."""
    top, left = np.maximum(first - margin, 0).tolist()
    below, beyond = np.minimum(last + margin + 1, grid.shape).tolist()
    return slice(top, below), slice(left, beyond)


def _marked_range(marks: np.ndarray, axis: int, margin: int) -> slice:
    """The rows (axis 0) or columns (1) that hold any True, with a margin as far as there is one."""
    first, last = np.flatnonzero(marks.any(axis=1 - axis))[[0, -1]].tolist()
    return slice(max(first - margin, 0), min(last + margin + 1, marks.shape[axis]))
