"""Why no path joins two terminals, and what would."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from ..bisection import first_that
from ..land.legs import OUTSIDE, Legs, cells_at
from ..movement.grid import Grid
from ..movement.limits import Limit
from ..movement.slope_costs import SlopeCost
from ..progress import Progress
from ..search.engines import Engine
from ..search.minisum import shortest_among
from ..search.routes import Routes

_ONLY_ON_THE_GRID = " That gives a path on the grid. One with few bends or hairpins may need more."


def rule_in_the_way(
    grid: Grid,
    sources: np.ndarray,
    goal: np.ndarray,
    engine: Engine,
    progress: Progress,
    place: Callable[[np.ndarray], str] = lambda at: "row {:g}, column {:g}".format(*at),
) -> str:
    """The cause and the remedy if anything but impassable land parts the terminals; else ""."""
    free, quiet = grid.moving(slope_cost=SlopeCost.MAP_LENGTH), progress.silent()
    limits = grid.movement.of_steps.limits

    def why(limit: Limit, others: Sequence[Limit]) -> str:
        without = free.moving(limits=others)
        return limit.why_blocked(_Inquiry(limit, without, sources, goal, engine, quiet, place))

    alone = (why(limit, [one for one in limits if one is not limit]) for limit in limits)
    if reasons := list(filter(None, alone)):
        return " Or else: ".join(reasons) + _ONLY_ON_THE_GRID * grid.movement.shapes
    for number, limit in enumerate(limits[1:], 1):
        if reason := why(limit, limits[number + 1 :]):
            return f"{reason} Even then, {' and '.join(map(str, limits[:number]))} is in the way."
    free = free.moving(limits=())
    if (gaps := grid.land.unmeasured) is not None:
        thin = free.on(replace(grid.land, passable=grid.passable | gaps, relief=None))
        (path,) = shortest_among(Routes.all(thin, sources, [goal], quiet), engine, quiet)
        if path is not None:
            under = Legs.of_lines(grid.land, grid.rows_and_columns(path)).pieces.cells
            first = grid.rows_and_columns(under[gaps.take(under).argmax()])
            return (
                f"gaps in the elevation (ELEVATION) block the way, for instance at {place(first)}. "
                "A cell with no height is impassable: fill the gaps, or choose an elevation that "
                "covers them."
            )
    return ""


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


@dataclass
class _Inquiry:
    """See `Inquiry`. The grid is without the limit."""

    limit: Limit
    grid: Grid
    sources: np.ndarray
    goal: np.ndarray
    engine: Engine
    progress: Progress
    place: Callable[[np.ndarray], str]

    def __post_init__(self) -> None:
        self.land, self.step_lengths = self.grid.land, self.grid.lengths.true

    def least_grade(self) -> float:
        routes = Routes.all(self.grid, self.sources, [self.goal], self.progress)
        return float(routes.gentlest(self.engine, self.progress).take(self.goal).min() * 100)

    def nearest_amount(self) -> tuple[float, str] | None:
        given, way = self.limit.amount, 1 if self.limit.IS_MAXIMUM else -1
        top = math.floor(math.log10(given or 1e-2)) - 2
        looser = (float(f"{n}e{top + way * power}") for power in range(4) for n in range(100, 1000))
        amounts = sorted([given, *(one for one in looser if (one - given) * way > 0)])[::way]
        path_at = cache(lambda number: self._path(amounts[number]))
        if path_at(len(amounts) - 1) is None:
            return None
        fits = first_that(lambda n, _: path_at(n) is not None, len(amounts) - 1, self.progress)
        if not fits or (path := path_at(fits)) is None:
            return None
        # The pinch is the first closed step beyond all that a stricter limit lets a route reach.
        level = self._limited(amounts[fits - 1]).with_values(np.zeros(self.land.shape, np.uint8))
        routes = Routes.all(level, self.sources, [], self.progress)
        last = np.flatnonzero(routes.sums_everywhere(self.engine, self.progress)[path] == 0)[-1]
        return amounts[fits], self.place(self.grid.rows_and_columns(path[last:][:2][-1]))

    def _limited(self, amount: float) -> Grid:
        return self.grid.moving(**{self.limit.KEYWORD: amount})

    def _path(self, amount: float) -> np.ndarray | None:
        grid = self._limited(amount)
        room = grid.room(self.progress)
        starts, ends = (cells[room.take(cells)] for cells in (self.sources, self.goal))
        if not (len(starts) and len(ends)):
            return None
        routes = Routes.all(grid, starts, [ends], self.progress)
        return shortest_among(routes, self.engine, self.progress)[0]
