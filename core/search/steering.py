"""Keeps a search from spreading where it can no longer beat a route to its goal.

A cell's *total* is its distance plus the least that is still ahead of it. `Steering` puts off the
cells whose totals exceed a forecast of the best route's. Those that the true weight of that route
does not rule out are resumed, so a poor forecast costs time and changes no answer. Unlike A*, this
keeps the frontier broad, which array code needs.

A `Fence` is the simpler kind, for a caller who knows beforehand which cells can matter.
"""

from __future__ import annotations

from functools import reduce
from math import inf
from typing import Callable, NamedTuple

import numpy as np

from ..arrays import inverse_2x2
from ..movement.grid import Grid
from ..movement.steps import STEPS
from ..tuning import TUNING
from .engines.mesh import Frontier, Mesh

# Lower bounds are scaled by this, so that rounding never lifts one above a route that ties.
LOWER_BOUND_MARGIN = 1 - 1e-9
# The rest of the way is expected to be this much dearer than the way so far.
_PESSIMISM = 1.04
# Each forecast that proves too low is followed by one that is this much higher.
_FORECAST_GROWTH = 1.2
# No forecast is made until the search has come one part in so many of the way.
_PARTS_OF_THE_WAY = 20
# Outside this range of step weights, the bounds would be of no use, or might overflow.
_LIGHTEST_STEP = 1e-100
_HEAVIEST_STEP = 1e100

# Given cells and their distances, marks those that a route which matters may pass.
CellFilter = Callable[[np.ndarray, np.ndarray], np.ndarray]


class Guide(NamedTuple):
    """What the caller knows before a search, and spares it some of the land.

    Attributes:
        aim: The cells to head for, if not all those of the goals.
        admits: Marks the cells that may matter. With it, the search is fenced and not steered.
        farthest: The distance at which a search with no goals stops.
    """

    aim: np.ndarray | None = None
    admits: CellFilter | None = None
    farthest: float = inf


def steering_towards(goal: np.ndarray, grid: Grid, mesh: Mesh) -> Steering | None:
    """The steering for a search of a mesh on this grid, or None if it would not help."""
    if mesh.slope is not None or not len(goal) or len(mesh.back) < TUNING.steered_cells:
        return None
    least_weights = mesh.cost_factors.min(axis=0)
    if mesh.cost is not None:
        lowest_cost = grid.land.with_values(mesh.cost.reshape(grid.shape)).value_range[0]
        # An ordinary step adds the costs of two cells, and any other has one for each share.
        costs_added = grid.footprints.matrix.sum(axis=1) if mesh.weigher else 2
        least_weights = least_weights * lowest_cost * costs_added
    if least_weights.min() > _LIGHTEST_STEP and least_weights.max() < _HEAVIEST_STEP:
        return Steering(grid.shape, goal, least_weights)
    return None


class Steering:
    """Steers one search towards the bounding box of a goal.

    Args:
        shape: The rows and columns of the raster.
        goal: The cells to head for.
        least_weights: For each step, the least that it weighs anywhere. All are above 0.
    """

    def __init__(self, shape: tuple[int, int], goal: np.ndarray, least_weights: np.ndarray) -> None:
        rows, self._columns = shape
        goal_rows, goal_columns = np.divmod(goal, self._columns)
        self._rows_to_goal = _gaps_to_span(rows, goal_rows)
        self._columns_to_goal = _gaps_to_span(self._columns, goal_columns)
        self._rates = _lower_bound_rates(least_weights)
        self._ahead_at_start = inf
        self._expanded_since_pruning = 0
        self._lowest_forecast = 0.0
        self._put_off: list[Frontier] = []
        self._least_total_put_off = inf

    def prune(self, frontier: Frontier, expanded: int, bound: float, has_goals: bool) -> Frontier:
        """Put off the cells that are unlikely to matter, and return the rest of the frontier.

        Args:
            frontier: The cells that wait after a band.
            expanded: The number of cells in that band.
            bound: No route that weighs more than this matters.
            has_goals: Whether only the best route matters, so that its weight may be forecast.
        """
        self._expanded_since_pruning += expanded
        if self._ahead_at_start == inf:
            self._ahead_at_start = float(self._least_ahead(frontier.cells).min(initial=inf))
        # Pruning reads the whole frontier, so it waits until more than that has been searched.
        is_due = self._expanded_since_pruning >= len(frontier.cells) + TUNING.steering_pause
        if not is_due or not len(frontier.cells):
            return frontier
        self._expanded_since_pruning = 0

        ahead = self._least_ahead(frontier.cells)
        totals = frontier.distances + ahead
        if totals.min() > self._least_total_put_off * _FORECAST_GROWTH:
            # A forecast has proved far too low, and all that is searched next would be done twice.
            frontier = Frontier.concatenate([frontier, self._take_all_put_off()])
            ahead = self._least_ahead(frontier.cells)
            totals = frontier.distances + ahead
        if has_goals:
            leader = ahead.argmin()
            bound = min(bound, self._forecast(frontier.distances[leader], ahead[leader]))

        is_too_far = totals > bound
        if not is_too_far.any():
            return frontier
        self._put_off.append(frontier.select(is_too_far))
        self._least_total_put_off = min(self._least_total_put_off, float(totals[is_too_far].min()))
        return frontier.select(~is_too_far)

    def resume(self, bound: float) -> Frontier | None:
        """The cells that were put off and whose totals are within `bound` after all, or None."""
        if not self._put_off:
            return None
        put_off = self._take_all_put_off()
        totals = put_off.distances + self._least_ahead(put_off.cells)
        may_matter = totals <= bound
        if not may_matter.any():
            return None
        # Later forecasts must be higher, or they would put the same cells off again.
        if bound < inf:
            self._lowest_forecast = bound
        else:
            too_low = max(self._lowest_forecast, float(totals.min()))
            self._lowest_forecast = too_low * _FORECAST_GROWTH
        return put_off.select(may_matter)

    def _forecast(self, distance: float, ahead: float) -> float:
        """Guess the best route's weight from the cell nearest the goal. Infinity is no guess.

        The cell has this `distance`, and at least `ahead` still to go. The rest of the way is taken
        to exceed its lower bound by about the same factor as the way so far did.
        """
        behind = self._ahead_at_start - ahead
        if ahead > 0 and behind > self._ahead_at_start / _PARTS_OF_THE_WAY:
            forecast = distance * (1 + _PESSIMISM * ahead / behind)
            return max(forecast, distance + ahead, self._lowest_forecast)
        return inf

    def _least_ahead(self, cells: np.ndarray) -> np.ndarray:
        """For each cell, a lower bound on the weight of any route from it to the goal."""
        rows = cells // self._columns
        rows_to_go = self._rows_to_goal.take(rows)
        columns_to_go = self._columns_to_goal.take(cells - rows * self._columns)
        bounds = (
            rows_to_go * per_row + columns_to_go * per_column for per_row, per_column in self._rates
        )
        return reduce(np.maximum, bounds)

    def _take_all_put_off(self) -> Frontier:
        put_off = Frontier.concatenate(self._put_off)
        self._put_off = []
        self._least_total_put_off = inf
        return put_off


def _gaps_to_span(count: int, occupied: np.ndarray) -> np.ndarray:
    """For each of `count` rows or columns, how far it lies outside the span of those occupied."""
    positions = np.arange(count, dtype=float)
    return abs(positions - positions.clip(occupied.min(), occupied.max()))


def _lower_bound_rates(least_weights: np.ndarray) -> np.ndarray:
    """Pairs of (weight per row, weight per column), none of which overstates any step's weight.

    So each pair gives a lower bound for a route across so many rows and columns, and the highest
    of those is the best bound. With eight neighbours on square cells, it is the octile distance.
    """
    # Signs do not matter, so fold the steps into one quadrant, and sort those by direction.
    steps = abs(np.array(STEPS[: len(least_weights)], float))
    directions = np.unique(steps, axis=0)
    directions = directions[np.arctan2(directions[:, 0], directions[:, 1]).argsort()]
    weights = np.empty(len(directions))
    for number, direction in enumerate(directions):
        weights[number] = least_weights[(steps == direction).all(axis=1)].min()

    # For each two directions that lie side by side, solve for the rates that are exact on both.
    pairs = np.arange(len(directions) - 1, dtype=np.int64)[:, None] + (0, 1)
    rates = (inverse_2x2(directions[pairs]) * weights[pairs][:, None]).sum(axis=2).clip(min=0)

    # Those rates may overstate some third step, so scale them by the worst case.
    overstatement = (rates @ steps.T / least_weights).max(axis=1, keepdims=True)
    return rates * LOWER_BOUND_MARGIN / overstatement


def admit_within(farthest: float, ahead: np.ndarray) -> CellFilter:
    """Admit the cells on routes that weigh at most `farthest`.

    `ahead` holds, for every cell, the least weight of the rest of a route from there.
    """

    def admits(cells: np.ndarray, distances: np.ndarray) -> np.ndarray:
        return distances + ahead.take(cells) * LOWER_BOUND_MARGIN <= farthest

    return admits


class Fence:
    """Keeps one search to the cells that `admits` marks. It is used as `Steering` is."""

    def __init__(self, admits: CellFilter) -> None:
        self._admits = admits
        self._expanded_since_pruning = 0

    def prune(self, frontier: Frontier, expanded: int, bound: float, has_goals: bool) -> Frontier:
        """Drop the cells that are not admitted, unless that would take longer than searching."""
        self._expanded_since_pruning += expanded
        if self._expanded_since_pruning < len(frontier.cells):
            return frontier
        self._expanded_since_pruning = 0
        return frontier.select(self._admits(frontier.cells, frontier.distances))

    def resume(self, bound: float) -> None:
        """A fence makes no guesses, so it never has cells to give back."""
        return
