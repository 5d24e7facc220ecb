"""One function for each model, from an array to a path."""

from __future__ import annotations

import operator
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from .errors import PathError, UnreachableError
from .land.geometry import PlanarCells
from .land.land import Land
from .measures.path import Path
from .models import Model, TieBreak
from .movement.grid import Grid
from .movement.rules import Movement
from .progress import NO_PROGRESS, Progress
from .router import Router
from .search.engines import Engine

Cell = Sequence[int]


def minisum_path(
    values: ArrayLike,
    start: Cell,
    end: Cell,
    *,
    suitability: bool = False,
    neighbours: int = 8,
    squeeze: bool = True,
    cell_size: float | tuple[float, float] = 1.0,
    progress: Progress = NO_PROGRESS,
) -> Path:
    """The path with the least sum of value times length.

    Half of each step lies in each of its two cells. Ties go to the shorter path, and then to the
    one nearer the straight line.

    >>> minisum_path([[1, 4, 1], [3, 3, 3]], (0, 0), (0, 2)).sum_value
    5.0

    Args:
        values: A 2-D array. NaN, infinite and masked cells are impassable.
        start: The (row, column) of the first cell.
        end: The (row, column) of the last cell.
        suitability: High values are good, so search min + max - value.
        neighbours: 4, 8 or 16.
        squeeze: Allow a diagonal step between two impassable cells.
        cell_size: The side of a cell, or its (width, height).
        progress: Receives reports, and can cancel.

    Raises:
        PathError: The input cannot be used; `UnreachableError` if no path exists.
    """
    grid = Grid(Land.from_array(values, _cells_of(cell_size)), Movement(neighbours, squeeze))
    return _solve(grid, Model.minisum(suitability=suitability), start, end, progress)


def minimax_path(
    values: ArrayLike,
    start: Cell,
    end: Cell,
    *,
    tie_break: TieBreak | int = TieBreak.CLASS_BY_CLASS,
    neighbours: int = 8,
    squeeze: bool = True,
    cell_size: float | tuple[float, float] = 1.0,
    progress: Progress = NO_PROGRESS,
) -> Path:
    """The path with the least length over the highest value, then the second highest, and so on.

    Only the order of the values matters. The arguments are those of `minisum_path`, but there are
    4 or 8 neighbours, and `tie_break` can put another rule after the best possible worst value.

    >>> minimax_path([[1, 4, 1], [3, 3, 3]], (0, 0), (0, 2)).cells.tolist()
    [[0, 0], [1, 1], [0, 2]]
    """
    grid = Grid(Land.from_array(values, _cells_of(cell_size)), Movement(neighbours, squeeze))
    return _solve(grid, Model.ranked(tie_break=tie_break), start, end, progress)


def maximin_path(
    values: ArrayLike,
    start: Cell,
    end: Cell,
    *,
    tie_break: TieBreak | int = TieBreak.CLASS_BY_CLASS,
    neighbours: int = 8,
    squeeze: bool = True,
    cell_size: float | tuple[float, float] = 1.0,
    progress: Progress = NO_PROGRESS,
) -> Path:
    """`minimax_path` for suitability: the least length over the lowest value, and so on upwards.

    >>> maximin_path([[9, 1, 9], [3, 3, 3]], (0, 0), (0, 2)).min_value
    3
    """
    grid = Grid(Land.from_array(values, _cells_of(cell_size)), Movement(neighbours, squeeze))
    return _solve(grid, Model.ranked(suitability=True, tie_break=tie_break), start, end, progress)


def _cells_of(cell_size: float | tuple[float, float]) -> PlanarCells:
    return PlanarCells(*np.broadcast_to(np.asarray(cell_size, float), 2).tolist())


def _solve(grid: Grid, model: Model, start: Cell, end: Cell, progress: Progress) -> Path:
    sources, goal = _terminal(grid, "start", start), _terminal(grid, "end", end)
    router = Router(grid, model, Engine(), progress)
    (cells,) = router.paths(sources, [goal], progress)
    if cells is None:
        raise UnreachableError
    return Path(grid, cells, model)


def _terminal(grid: Grid, role: str, cell: Cell) -> np.ndarray:
    try:
        row, column = map(operator.index, cell)
    except (TypeError, ValueError):
        raise PathError(f"The {role} is {cell!r}. Give a whole row and column.") from None
    height, width = grid.shape
    if not (0 <= row < height and 0 <= column < width):
        raise PathError(
            f"The {role} ({row}, {column}) is outside the raster. "
            f"Give a row from 0 to {height - 1} and a column from 0 to {width - 1}."
        )
    if not grid.passable[row, column]:
        raise PathError(
            f"The {role} ({row}, {column}) is on an impassable cell (NoData). "
            "Move it, or give the cell a value."
        )
    return np.array([row * width + column])
