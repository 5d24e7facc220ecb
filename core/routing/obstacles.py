"""Why no path joins two terminals, and what would."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..land.crossing import OUTSIDE, cells_at, crossing
from ..movement.grid import Grid
from ..movement.rules import NEIGHBOURHOODS
from ..movement.slope import SlopeCost
from ..progress import Progress
from ..search.engines import Engine
from ..search.minisum import shortest_paths
from ..search.routes import Routes


def rule_in_the_way(
    grid: Grid,
    sources: np.ndarray,
    goal: np.ndarray,
    engine: Engine,
    progress: Progress,
    place: Callable[[np.ndarray], str] = lambda at: "row {:g}, column {:g}".format(*at),
) -> str:
    """The cause and the remedy if anything but impassable land parts the terminals; else ""."""
    rules, quiet = grid.movement, progress.silent()
    free = grid.moving(max_grade=None, slope_cost=SlopeCost.MAP_LENGTH)
    if rules.max_grade is not None:
        routes = Routes.all(free, sources, [goal], quiet)
        if (least := routes.gentlest(engine, quiet).take(goal).min() * 100) < math.inf:
            more = "More neighbours (NEIGHBOURS) allow a gentler one, since they can zigzag."
            if rules.neighbours == NEIGHBOURHOODS[-1]:
                more = "More neighbours allow a gentler one, but these are the most."
            return (
                f"no route keeps to a grade of {rules.max_grade:g}%. With {rules.neighbours} "
                f"neighbours, the least grade that connects is {least:.2f}%: raise the limit "
                f"(MAX_GRADE) to {math.ceil(least * 100 - 1e-8) / 100:g} or more. {more}"
                + _false_grades(grid, least, quiet)
            )
    if rules.width and (found := _widest(free, sources, goal, engine, quiet)):
        widest, pinch = found
        return (
            f"no strip {rules.width:g} wide fits between the impassable cells. The greatest width "
            f"that does is {widest:g}, and the pinch is at {place(pinch)}. Lower the width "
            "(WIDTH), or open the land there."
        )
    if (gaps := grid.land.unmeasured) is not None:
        thin = free.moving(width=0.0).on(
            replace(grid.land, passable=grid.passable | gaps, relief=None)
        )
        (path,) = shortest_paths(thin, sources, [goal], engine, quiet)
        if path is not None:
            under = crossing(grid.land, grid.rows_and_columns(path)).cells
            first = grid.rows_and_columns(under[gaps.take(under).argmax()])
            return (
                f"gaps in the elevation (ELEVATION) block the way, for instance at {place(first)}. "
                "A cell with no height is impassable: fill the gaps, or choose an elevation that "
                "covers them."
            )
    return ""


def _false_grades(grid: Grid, least: float, progress: Progress) -> str:
    """A sentence, if rounding the heights to whole numbers can explain the least grade."""
    relief, limit = grid.land.relief, grid.movement.max_grade or 0
    if relief is None:
        return ""
    step = 100 * relief.z_factor / (grid.lengths.true.min() * relief.metres_per_unit)
    if step <= limit or least > step + limit:
        return ""
    for rows in progress.strips(grid.shape):
        given = relief.heights[rows] / relief.z_factor
        if (abs(given - np.rint(given)) > 1e-6).any():
            return ""
    return (
        f" The heights are whole numbers, and on cells this small a step of 1 makes a false grade "
        f"of {step:.3g}%: smooth the elevation, or use larger cells."
    )


def widest_at(grid: Grid, cells: np.ndarray) -> float:
    """The greatest width, up to the grid's own, with which a path can end on one of the cells."""
    land, reach = grid.land, grid.footprints.reach
    sides = land.geometry.distance((0, 0), np.eye(2))
    offsets = np.indices((2 * reach + 1,) * 2).reshape(2, -1).T - reach
    widths = 2 * np.hypot(*((abs(offsets) - 0.5).clip(0) * sides).T)
    widest = 0.0
    for position in land.rows_and_columns(cells):
        under = cells_at(land, position + offsets)
        is_blocked = (under == OUTSIDE) | ~land.passable.take(under)
        widest = max(widest, widths[is_blocked].min(initial=grid.movement.width))
    return widest


def _widest(
    grid: Grid, sources: np.ndarray, goal: np.ndarray, engine: Engine, progress: Progress
) -> tuple[float, np.ndarray] | None:
    """The greatest width of three digits that connects, and a place where the next one does not."""
    wanted = grid.movement.width
    top = math.floor(math.log10(wanted))
    widths = [
        float(f"{n}e{power - 2}") for power in range(top - 3, top + 1) for n in range(100, 1000)
    ]
    widths = [*(width for width in widths if width < wanted), wanted]

    def path_at(number: int) -> np.ndarray | None:
        strip = grid.moving(width=widths[number])
        starts, ends = (cells[strip.room(progress).take(cells)] for cells in (sources, goal))
        if not (len(starts) and len(ends)):
            return None
        return shortest_paths(strip, starts, [ends], engine, progress)[0]

    fits, too_wide, path = 0, len(widths) - 1, path_at(0)
    if path is None:
        return None
    while too_wide - fits > 1:
        middle = (fits + too_wide) // 2
        if (found := path_at(middle)) is None:
            too_wide = middle
        else:
            fits, path = middle, found

    # The pinch is the first closed step beyond all that the wider strip can reach.
    wider = grid.moving(width=widths[too_wide])
    level = wider.with_values(np.zeros(grid.shape, np.uint8))
    is_reached = Routes.all(level, sources, [], progress).sums_everywhere(engine, progress) == 0
    last = np.flatnonzero(is_reached.take(path))[-1]
    return widths[fits], grid.rows_and_columns(path[min(last + 1, len(path) - 1)])
