"""Explains why no path joins two terminals.

A suspected cause is tested by one search without it. The first that proves guilty is named, and
no search is made only to improve the advice.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ..errors import Obstacle
from ..land.legs import OUTSIDE, Legs, cells_at
from ..movement.grid import Grid
from ..movement.limits import Limit
from ..movement.slope_costs import SlopeCost
from ..progress import Progress
from ..search.engines import Engine
from ..search.minisum import shortest_paths
from ..search.routes import Routes


def _name_by_row_and_column(position: np.ndarray) -> str:
    row, column = position
    return f"row {row:g}, column {column:g}"


def explain_no_path(
    grid: Grid,
    sources: np.ndarray,
    goal: np.ndarray,
    engine: Engine,
    progress: Progress,
    place: Callable[[np.ndarray], str] = _name_by_row_and_column,
) -> Obstacle | None:
    """Finds the limit, or the gap in the elevation, that keeps two terminals apart.

    Args:
        grid: A grid on which the caller has found no path between the terminals.
        sources: The flat cells of the start.
        goal: The flat cells of the end.
        engine: Runs the searches.
        progress: Is asked whether to cancel. The bar does not move.
        place: Puts a (row, column) into words.

    Returns:
        None if impassable land alone parts the terminals.
    """
    limits = grid.movement.step_rules.limits

    def trial_with(kept: Sequence[Limit]) -> _Trial:
        looser = grid.with_movement(slope_cost=SlopeCost.MAP_LENGTH, limits=kept)
        return _Trial(looser, sources, goal, engine, progress.silent())

    obstacle = _blame_limits(limits, trial_with)
    if obstacle is None:
        return _blame_missing_heights(trial_with([]), place)
    if grid.movement.needs_shaping:
        return obstacle.with_advice(
            "A line with few bends or hairpins may need more than a path on the grid does."
        )
    return obstacle


def greatest_width_at(grid: Grid, cells: np.ndarray) -> float:
    """The greatest width, up to the grid's own, with which a path can end on one of some cells.

    The cells are flat, and the width is in map units. A strip ends in a disc, so at each cell the
    answer is twice the distance from its centre to the nearest impassable cell or raster edge.
    """
    land = grid.land
    reach = grid.footprints.reach
    side = 2 * reach + 1
    offsets = np.indices((side, side), np.int64).reshape(2, -1).T - reach
    cell_size = land.geometry.cell_sides()
    to_nearest_edge = (abs(offsets) - 0.5).clip(0) * cell_size
    # For each offset, the width of the disc that just touches the cell there.
    touching_widths = 2 * np.hypot(*to_nearest_edge.T)

    widest = 0.0
    for position in land.rows_and_columns(cells):
        nearby = cells_at(land.shape, position + offsets)
        is_blocked = (nearby == OUTSIDE) | ~land.passable.take(nearby)
        width_here = touching_widths[is_blocked].min(initial=grid.movement.width)
        widest = max(widest, width_here)
    return widest


class _Trial:
    """The `TrialWithoutLimit` that a limit is given: two terminals on a grid with fewer limits."""

    def __init__(
        self, grid: Grid, sources: np.ndarray, goal: np.ndarray, engine: Engine, progress: Progress
    ) -> None:
        self.grid = grid
        self.land = grid.land
        self.step_lengths = grid.lengths.true
        self.progress = progress
        self._sources = sources
        self._goal = goal
        self._engine = engine

    def connects(self) -> bool:
        return self.shortest_path_on(self.grid) is not None

    def least_grade(self) -> float:
        routes = Routes.all(self.grid, self._sources, [self._goal], self.progress)
        steepest_on_the_way = routes.bottleneck_grades(self._engine, self.progress)
        return float(steepest_on_the_way.take(self._goal).min() * 100)

    def shortest_path_on(self, grid: Grid) -> np.ndarray | None:
        """The flat cells of the shortest path between the terminals, or None.

        This search heads for its goal, so it need not flood a large raster to join near terminals.
        """
        has_room = grid.has_room(self.progress)
        sources = self._sources[has_room.take(self._sources)]
        goal = self._goal[has_room.take(self._goal)]
        if not len(sources) or not len(goal):
            return None
        routes = Routes.all(grid, sources, [goal], self.progress)
        (cells,) = shortest_paths(routes, self._engine, self.progress)
        return cells


def _blame_limits(
    limits: Sequence[Limit], trial_with: Callable[[Sequence[Limit]], _Trial]
) -> Obstacle | None:
    """The first limit that is in the way, or None if lifting them all gives no path."""
    for number, limit in enumerate(limits):
        earlier = limits[:number]
        later = limits[number + 1 :]
        obstacle = limit.why_blocked(trial_with([*earlier, *later]))
        if obstacle and later:
            untried = " or ".join(map(str, later))
            return obstacle.with_advice(f"It may also help to loosen {untried}.")
        if obstacle:
            return obstacle

    # Lifting no single limit is enough, so each is lifted together with those before it.
    for number in range(1, len(limits)):
        obstacle = limits[number].why_blocked(trial_with(limits[number + 1 :]))
        if obstacle:
            also_lifted = " and ".join(map(str, limits[:number]))
            return obstacle.with_advice(f"Even then, {also_lifted} is in the way.")
    return None


def _blame_missing_heights(trial: _Trial, place: Callable[[np.ndarray], str]) -> Obstacle | None:
    """None unless cells with no height block the way."""
    land = trial.land
    has_no_height = land.lacks_height
    if has_no_height is None:
        return None
    opened = replace(land, passable=land.passable | has_no_height, relief=None)
    cells = trial.shortest_path_on(trial.grid.with_land(opened))
    if cells is None:
        return None
    crossed = Legs.of_lines(land, land.rows_and_columns(cells)).pieces.cells
    first_gap = land.rows_and_columns(crossed[has_no_height.take(crossed).argmax()])
    return Obstacle(
        f"gaps in the elevation block the way, for instance at {place(first_gap)}.",
        "A cell with no height is impassable: fill the gaps, or choose an elevation (ELEVATION) "
        "that covers them.",
    )
