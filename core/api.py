"""The three public functions, each of which goes from an array of values to a `Path`.

Each turns its arguments into a `Model` (what makes a path better), a `Land` (the values and
heights) and a `Movement` (the steps that are allowed). `_find_path` hands those to the `Router` in
`routing/router.py`, which picks the search.
"""

from __future__ import annotations

import operator
from collections.abc import Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .errors import PathError, UnreachableError
from .land.geometry import PlanarCells
from .land.land import Land
from .land.relief import Relief
from .measures.path import Path
from .models import Model, TieBreak
from .movement.grid import Grid
from .movement.limits.cut_fill import DEFAULT_CUT_FILL
from .movement.movement import Movement
from .movement.slope_costs import SlopeCost
from .progress import NO_PROGRESS, Progress
from .routing.obstacles import explain_no_path
from .routing.router import Router
from .search.engines import Engine

Cell = Sequence[int]  # (row, column)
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
    max_cut_fill: float | None = DEFAULT_CUT_FILL,
    hairpin: float | None = None,
    slope_cost: SlopeCost | int = SlopeCost.MAP_LENGTH,
    progress: Progress = NO_PROGRESS,
) -> Path:
    """Find the least-cost path: the one with the least sum of value times length.

    A step to a neighbour lies half in each of its two cells. Ties go to the shorter path, and then
    to the one nearer the straight line. Here the path crosses the 4, since the way round costs
    more:

    >>> path = minisum_path([[1, 4, 1], [3, 3, 3]], (0, 0), (0, 2))
    >>> path.cells.tolist(), path.sum_value
    ([[0, 0], [0, 1], [0, 2]], 5.0)

    Args:
        values: A 2-D array of costs for a unit of length, none of them negative. NaN, infinite and
            masked cells are impassable. With an `elevation`, None makes every cost 1.
        start: The (row, column) of the first cell, counted from 0.
        end: The (row, column) of the last cell.
        suitability: High values are good, so the cost of a cell is min + max - value.
        neighbours: The number of directions in which a step can go: 4, 8, 16, 32 or 48.
        squeeze: Allow a diagonal step between two impassable cells.
        cell_size: The side of a cell, or its (width, height). Lengths and widths are in its unit.
        width: Make the route a strip this wide, all of which lies on passable cells.
        straighten: Replace the steps from cell to cell with straight legs at any angle.
        max_bends: Straighten, to the best line found with at most this many bends.
        max_turn: Straighten, with no change of direction of more than this many degrees.
        min_leg: Straighten, with no leg shorter than this.
        elevation: A 2-D array of heights on the same grid. `cell_size` must then be in metres.
        z_factor: The metres in one unit of `elevation`.
        max_grade: The steepest grade allowed, up or down, in percent. It needs `elevation`.
        max_cut_fill: With `max_grade`, the most metres that a step or leg may lie above or below
            the ground. None lifts the limit.
        hairpin: With `max_grade`, the extra length that a turn of more than 90 degrees counts as.
        slope_cost: What a step's mean cost is multiplied by: its length on the map or, with an
            `elevation`, its length on the ground or the time to walk it. See `SlopeCost`.
        progress: Receives the share of the work that is done, and can cancel it.

    Returns:
        The path, with its `cells` and metrics such as `length` and `sum_value`.

    Raises:
        UnreachableError: No path joins the start to the end.
        PathError: An argument cannot be used, or no line was found within the limits on its shape.
        CancelledError: `progress` asked to stop.
    """
    model = Model.minisum(suitability)
    slope_cost = _enum_member(SlopeCost, slope_cost, "slope_cost")
    land = _make_land(values, cell_size, elevation, z_factor)
    movement = Movement().with_user_options(
        neighbours=neighbours,
        squeeze=squeeze,
        width=width,
        straighten=straighten,
        max_bends=max_bends,
        max_turn=max_turn,
        min_leg=min_leg,
        max_grade=max_grade,
        max_cut_fill=max_cut_fill,
        hairpin=hairpin,
        slope_cost=slope_cost,
    )
    return _find_path(Grid(land, movement), model, start, end, progress)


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
    max_cut_fill: float | None = DEFAULT_CUT_FILL,
    hairpin: float | None = None,
    progress: Progress = NO_PROGRESS,
) -> Path:
    """Find the path with the least length over the highest cost, then the next highest, and so on.

    Each distinct value is a *class*, and only the order of the classes matters. Here the path goes
    round the 4, however much longer that makes it:

    >>> path = minimax_path([[1, 4, 1], [3, 3, 3]], (0, 0), (0, 2))
    >>> path.cells.tolist(), path.max_value
    ([[0, 0], [1, 1], [0, 2]], 3)

    Args:
        values: A 2-D array in which high is bad. NaN, infinite and masked cells are impassable.
        start: The (row, column) of the first cell, counted from 0.
        end: The (row, column) of the last cell.
        tie_break: How to choose among the paths whose highest value is the best possible.
        good_enough: Values at or below this count as one class, so that length decides there.
        max_detour: The path may be at most this percent longer than the shortest. Its `budget`
            says how much of it is proven best.
        class_ratio: Weigh each class this many times the next better one, and find the least sum
            of weight times length, which is the path's `rank_sum`. It is above 1 and at most 20.
        neighbours: The number of directions in which a step can go: 4, 8, 16, 32 or 48.
        squeeze: Allow a diagonal step between two impassable cells.
        cell_size: The side of a cell, or its (width, height). Lengths and widths are in its unit.
        width: Make the route a strip this wide, all of which lies on passable cells.
        straighten: Replace the steps from cell to cell with straight legs at any angle.
        max_bends: Straighten, to the best line found with at most this many bends.
        max_turn: Straighten, with no change of direction of more than this many degrees.
        min_leg: Straighten, with no leg shorter than this.
        elevation: A 2-D array of heights on the same grid. `cell_size` must then be in metres.
        z_factor: The metres in one unit of `elevation`.
        max_grade: The steepest grade allowed, up or down, in percent. It needs `elevation`.
        max_cut_fill: With `max_grade`, the most metres that a step or leg may lie above or below
            the ground. None lifts the limit.
        hairpin: With `max_grade`, the extra length that a turn of more than 90 degrees counts as.
        progress: Receives the share of the work that is done, and can cancel it.

    Returns:
        The path, with its `cells` and metrics such as `length` and `max_value`.

    Raises:
        UnreachableError: No path joins the start to the end.
        PathError: An argument cannot be used, or no line was found within the limits on its shape.
        CancelledError: `progress` asked to stop.
    """
    model = Model.ranked(
        suitability=False,
        tie_break=_enum_member(TieBreak, tie_break, "tie_break"),
        good_enough=good_enough,
        max_detour=max_detour,
        class_ratio=class_ratio,
    )
    land = _make_land(values, cell_size, elevation, z_factor)
    movement = Movement().with_user_options(
        neighbours=neighbours,
        squeeze=squeeze,
        width=width,
        straighten=straighten,
        max_bends=max_bends,
        max_turn=max_turn,
        min_leg=min_leg,
        max_grade=max_grade,
        max_cut_fill=max_cut_fill,
        hairpin=hairpin,
    )
    return _find_path(Grid(land, movement), model, start, end, progress)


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
    max_cut_fill: float | None = DEFAULT_CUT_FILL,
    hairpin: float | None = None,
    progress: Progress = NO_PROGRESS,
) -> Path:
    """Find the path with the least length over the lowest suitability, then the next, and so on.

    This is `minimax_path` with the order of the classes reversed. Here the path goes round the 1:

    >>> path = maximin_path([[9, 1, 9], [3, 3, 3]], (0, 0), (0, 2))
    >>> path.cells.tolist(), path.min_value
    ([[0, 0], [1, 1], [0, 2]], 3)

    Args:
        values: A 2-D array in which high is good. NaN, infinite and masked cells are impassable.
        start: The (row, column) of the first cell, counted from 0.
        end: The (row, column) of the last cell.
        tie_break: How to choose among the paths whose lowest value is the best possible.
        good_enough: Values at or above this count as one class, so that length decides there.
        max_detour: The path may be at most this percent longer than the shortest. Its `budget`
            says how much of it is proven best.
        class_ratio: Weigh each class this many times the next better one, and find the least sum
            of weight times length, which is the path's `rank_sum`. It is above 1 and at most 20.
        neighbours: The number of directions in which a step can go: 4, 8, 16, 32 or 48.
        squeeze: Allow a diagonal step between two impassable cells.
        cell_size: The side of a cell, or its (width, height). Lengths and widths are in its unit.
        width: Make the route a strip this wide, all of which lies on passable cells.
        straighten: Replace the steps from cell to cell with straight legs at any angle.
        max_bends: Straighten, to the best line found with at most this many bends.
        max_turn: Straighten, with no change of direction of more than this many degrees.
        min_leg: Straighten, with no leg shorter than this.
        elevation: A 2-D array of heights on the same grid. `cell_size` must then be in metres.
        z_factor: The metres in one unit of `elevation`.
        max_grade: The steepest grade allowed, up or down, in percent. It needs `elevation`.
        max_cut_fill: With `max_grade`, the most metres that a step or leg may lie above or below
            the ground. None lifts the limit.
        hairpin: With `max_grade`, the extra length that a turn of more than 90 degrees counts as.
        progress: Receives the share of the work that is done, and can cancel it.

    Returns:
        The path, with its `cells` and metrics such as `length` and `min_value`.

    Raises:
        UnreachableError: No path joins the start to the end.
        PathError: An argument cannot be used, or no line was found within the limits on its shape.
        CancelledError: `progress` asked to stop.
    """
    model = Model.ranked(
        suitability=True,
        tie_break=_enum_member(TieBreak, tie_break, "tie_break"),
        good_enough=good_enough,
        max_detour=max_detour,
        class_ratio=class_ratio,
    )
    land = _make_land(values, cell_size, elevation, z_factor)
    movement = Movement().with_user_options(
        neighbours=neighbours,
        squeeze=squeeze,
        width=width,
        straighten=straighten,
        max_bends=max_bends,
        max_turn=max_turn,
        min_leg=min_leg,
        max_grade=max_grade,
        max_cut_fill=max_cut_fill,
        hairpin=hairpin,
    )
    return _find_path(Grid(land, movement), model, start, end, progress)


def _find_path(grid: Grid, model: Model, start: Cell, end: Cell, progress: Progress) -> Path:
    """Search between two cells. If no path joins them, raise an error that says why."""
    if not isinstance(progress, Progress):
        raise PathError(f"The progress is {progress!r}. Give a Progress, such as Progress(print).")
    sources = _terminal_cells(grid, "start", start)
    goal = _terminal_cells(grid, "end", end)
    router = Router(grid, model, Engine(), progress)
    path = router.best_line(sources, goal, progress)
    if path is None:
        raise UnreachableError(explain_no_path(grid, sources, goal, router.engine, progress))
    return path


def _enum_member(choices: type[Choice], number: int, keyword: str) -> Choice:
    """The member of an enum with this number. An error names the argument by its keyword."""
    is_scalar = np.ndim(number) == 0
    if not is_scalar or number not in list(choices):
        listing = ", ".join(f"{choice.value} ({choice.name})" for choice in choices)
        raise PathError(f"There is no {keyword} {number!r}. Choose one of: {listing}.")
    return choices(number)


def _make_land(
    values: ArrayLike | None,
    cell_size: float | tuple[float, float],
    elevation: ArrayLike | None,
    z_factor: float,
) -> Land:
    """Check the arrays, and put them together with the shape of their cells."""
    geometry = _cell_geometry(cell_size)
    if elevation is None:
        if values is None:
            raise PathError("The values are None. Give a 2-D array, or an elevation to walk on.")
        return Land.from_array(values, geometry)

    ground = Land.from_array(elevation)
    if values is None:
        values = np.ones(ground.shape, np.uint8)
    land = Land.from_array(values, geometry)
    if ground.shape != land.shape:
        raise PathError(
            f"The elevation has shape {ground.shape}, and the values {land.shape}. "
            "Give both on the same grid."
        )
    relief = Relief.from_elevation(np.where(ground.passable, ground.values, np.nan), z_factor)
    return land.with_relief(relief)


def _cell_geometry(cell_size: float | tuple[float, float]) -> PlanarCells:
    try:
        width, height = np.broadcast_to(np.asarray(cell_size, float), 2).tolist()
    except (TypeError, ValueError):
        raise PathError(
            f"The cell_size is {cell_size!r}. Give one number, or (width, height)."
        ) from None
    return PlanarCells(width, height)


def _terminal_cells(grid: Grid, role: str, cell: Cell) -> np.ndarray:
    """Check that a path can begin or end on a cell, and return its flat index in an array of one.

    `role` is "start" or "end", for the messages.
    """
    try:
        row, column = map(operator.index, cell)
    except (TypeError, ValueError):
        raise PathError(f"The {role} is {cell!r}. Give a whole row and column.") from None
    rows, columns = grid.shape
    if not (0 <= row < rows and 0 <= column < columns):
        raise PathError(
            f"The {role} ({row}, {column}) is outside the raster. "
            f"Give a row from 0 to {rows - 1} and a column from 0 to {columns - 1}."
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
    if not grid.has_room()[row, column]:
        raise PathError(
            f"The {role} ({row}, {column}) is less than half the width from an impassable cell or "
            "the raster's edge, so the strip does not fit there. Move it, or lower the width."
        )
    return np.array([row * columns + column], np.int64)
