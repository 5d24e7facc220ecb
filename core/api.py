"""One function for each model, from an array to a path."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .errors import PathError, UnreachableError
from .land.geometry import PlanarCells
from .land.land import Land
from .land.relief import Relief
from .measures.path import Path
from .models import Model, TieBreak
from .movement.grid import Grid
from .movement.limits.cut_fill import USUAL_CUT_FILL
from .movement.movement import Movement
from .movement.slope_costs import SlopeCost
from .progress import NO_PROGRESS, Progress
from .routing.obstacles import rule_in_the_way
from .routing.router import Router
from .search.engines import Engine

Cell = Sequence[int]
Choice = TypeVar("Choice", SlopeCost, TieBreak)


def minisum_path(
    values: ArrayLike | None,
    start: Cell,
    end: Cell,
    *,
    suitability: bool = False,
    neighbours: int = 8,
    squeeze: bool = False,
    cell_size: float | tuple[float, float] = 1.0,
    width: float = 0.0,
    straighten: bool = False,
    max_bends: int | None = None,
    max_turn: float | None = None,
    min_leg: float | None = None,
    elevation: ArrayLike | None = None,
    z_factor: float = 1.0,
    max_grade: float | None = None,
    max_cut_fill: float | None = USUAL_CUT_FILL,
    hairpin: float | None = None,
    slope_cost: SlopeCost | int = SlopeCost.MAP_LENGTH,
    progress: Progress = NO_PROGRESS,
) -> Path:
    """The path with the least sum of value times length.

    Half of each step lies in each of its two cells. Ties go to the shorter path, and then to the
    one nearer the straight line.

    >>> minisum_path([[1, 4, 1], [3, 3, 3]], (0, 0), (0, 2)).sum_value
    5.0

    Args:
        values: A 2-D array. NaN, infinite and masked cells are impassable. With an elevation,
            None makes every value 1.
        start: The (row, column) of the first cell.
        end: The (row, column) of the last cell.
        suitability: High values are good, so search min + max - value.
        neighbours: 4, 8, 16, 32 or 48.
        squeeze: Allow a diagonal step between two impassable cells.
        cell_size: The side of a cell, or its (width, height).
        width: The route is a strip this wide, all of which lies on passable cells.
        straighten: Give straight legs at any angle, which never weigh more than the path.
        max_bends: Straighten, to the best line found with at most so many bends.
        max_turn: Straighten, with no change of direction of more degrees than this.
        min_leg: Straighten, with no leg shorter than this.
        elevation: Heights on the same grid. The cell size must then be in metres.
        z_factor: The metres in a unit of elevation.
        max_grade: The steepest step allowed, up or down, in percent.
        max_cut_fill: With `max_grade`, the most metres between a step or leg and the ground.
            None lifts the limit.
        hairpin: With `max_grade`, the length that a turn of more than 90 degrees counts as.
        slope_cost: What a step's mean value is multiplied by; see `SlopeCost`.
        progress: Receives reports, and can cancel.

    Raises:
        PathError: The input cannot be used; `UnreachableError` if no path exists.
    """
    return _best_path(**locals())


def minimax_path(
    values: ArrayLike,
    start: Cell,
    end: Cell,
    *,
    tie_break: TieBreak | int = TieBreak.CLASS_BY_CLASS,
    good_enough: float | None = None,
    max_detour: float | None = None,
    class_ratio: float | None = None,
    neighbours: int = 8,
    squeeze: bool = False,
    cell_size: float | tuple[float, float] = 1.0,
    width: float = 0.0,
    straighten: bool = False,
    max_bends: int | None = None,
    max_turn: float | None = None,
    min_leg: float | None = None,
    elevation: ArrayLike | None = None,
    z_factor: float = 1.0,
    max_grade: float | None = None,
    max_cut_fill: float | None = USUAL_CUT_FILL,
    hairpin: float | None = None,
    progress: Progress = NO_PROGRESS,
) -> Path:
    """The path with the least length over the highest value, then the second highest, and so on.

    Only the order of the values matters. The arguments are those of `minisum_path`, without a
    slope cost. `tie_break` can put another rule after the best possible worst value, and values
    no worse than `good_enough` count as one class, so that length decides there. With
    `max_detour`, the path is at most that percent longer than the shortest, and its `budget` says
    how much of it is proven best. With `class_ratio`, each class weighs so many times the next
    better one, and the path has the least sum of weight times length, its `rank_sum`.

    >>> minimax_path([[1, 4, 1], [3, 3, 3]], (0, 0), (0, 2)).cells.tolist()
    [[0, 0], [1, 1], [0, 2]]
    """
    return _best_path(**locals(), suitability=False)


def maximin_path(
    values: ArrayLike,
    start: Cell,
    end: Cell,
    *,
    tie_break: TieBreak | int = TieBreak.CLASS_BY_CLASS,
    good_enough: float | None = None,
    max_detour: float | None = None,
    class_ratio: float | None = None,
    neighbours: int = 8,
    squeeze: bool = False,
    cell_size: float | tuple[float, float] = 1.0,
    width: float = 0.0,
    straighten: bool = False,
    max_bends: int | None = None,
    max_turn: float | None = None,
    min_leg: float | None = None,
    elevation: ArrayLike | None = None,
    z_factor: float = 1.0,
    max_grade: float | None = None,
    max_cut_fill: float | None = USUAL_CUT_FILL,
    hairpin: float | None = None,
    progress: Progress = NO_PROGRESS,
) -> Path:
    """`minimax_path` for suitability: the least length over the lowest value, and so on upwards.

    >>> maximin_path([[9, 1, 9], [3, 3, 3]], (0, 0), (0, 2)).min_value
    3
    """
    return _best_path(**locals(), suitability=True)


def _land(
    values: ArrayLike | None,
    cell_size: float | tuple[float, float],
    elevation: ArrayLike | None,
    z_factor: float,
) -> Land:
    cells = _cells(cell_size)
    if elevation is None:
        return Land.from_array(np.nan if values is None else values, cells)
    ground = Land.from_array(elevation)
    land = Land.from_array(np.ones(ground.shape, np.uint8) if values is None else values, cells)
    if ground.shape != land.shape:
        raise PathError(
            f"The elevation has shape {ground.shape}, and the values {land.shape}. "
            "Give both on the same grid."
        )
    return land.with_relief(Relief.of(np.where(ground.passable, ground.values, np.nan), z_factor))


def _choice(name: str, given: int, kinds: type[Choice]) -> Choice:
    if np.ndim(given) or given not in list(kinds):
        choices = ", ".join(f"{kind.value} ({kind.name})" for kind in kinds)
        raise PathError(f"There is no {name} {given!r}. Choose one of: {choices}.")
    return kinds(given)


def _cells(cell_size: float | tuple[float, float]) -> PlanarCells:
    try:
        width, height = np.broadcast_to(np.asarray(cell_size, float), 2).tolist()
    except (TypeError, ValueError):
        raise PathError(
            f"The cell_size is {cell_size!r}. Give one number, or (width, height)."
        ) from None
    return PlanarCells(width, height)


def _best_path(
    values: ArrayLike | None, start: Cell, end: Cell, progress: Progress, **given: Any
) -> Path:
    """Takes every argument of a public function. Those that are left shape the `Movement`."""
    model = Model.minisum(given.pop("suitability"))
    if "tie_break" in given:
        tie_break = _choice("tie_break", given.pop("tie_break"), TieBreak)
        model = Model.ranked(
            model.suitability,
            tie_break,
            *map(given.pop, ("good_enough", "max_detour", "class_ratio")),
        )
    else:
        given["slope_cost"] = _choice("slope_cost", given["slope_cost"], SlopeCost)
    land = _land(values, *map(given.pop, ("cell_size", "elevation", "z_factor")))
    grid = Grid(land, Movement().asked(**given))
    if not isinstance(progress, Progress):
        raise PathError(f"The progress is {progress!r}. Give a Progress, such as Progress(print).")
    sources, goal = _terminal(grid, "start", start), _terminal(grid, "end", end)
    router = Router(grid, model, Engine(), progress)
    if (path := router.best_line(sources, goal, progress)) is None:
        raise UnreachableError(rule_in_the_way(grid, sources, goal, router.engine, progress))
    return path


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
    if grid.land.has_data[row, column] and not grid.passable[row, column]:
        raise PathError(
            f"The elevation has no height at the {role} ({row}, {column}). "
            "Move it, or fill the elevation there."
        )
    if not grid.passable[row, column]:
        raise PathError(
            f"The {role} ({row}, {column}) is on an impassable cell (NoData). "
            "Move it, or give the cell a value."
        )
    if not grid.room()[row, column]:
        raise PathError(
            f"The {role} ({row}, {column}) is less than half the width from an impassable cell or "
            "the raster's edge, so the strip does not fit there. Move it, or lower the width."
        )
    return np.array([row * width + column], np.int64)
