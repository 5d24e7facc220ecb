"""Paths with the least sum of cost times length, and paths with the least length."""

from __future__ import annotations

import numpy as np

from ..land.land import CELLS_AT_ONCE
from ..progress import Progress
from .engines import Engine
from .routes import Routes

# A cost below this share of a route's total is blurred by rounding.
_FAINT_SHARE = 1e-9
# Costs this many times the next lower one are prohibitive, and not a part of the same scale.
_PROHIBITIVE_RATIO = 1e4

# The stretch of the progress that the main search takes. The walks back take what follows.
_SEARCH_BEGINS = 0.02
_SEARCH_ENDS = 0.95


def cheapest_paths(
    routes: Routes, engine: Engine, progress: Progress, costs: np.ndarray | None = None
) -> list[np.ndarray | None]:
    """Find the cheapest path to each goal. Ties go to the shorter, and then to the straighter.

    Args:
        routes: The routes to choose among.
        engine: Runs the searches.
        progress: Hears of the first search. Those that settle ties are seldom long.
        costs: A cost for each cell, to use in place of the grid's values.

    Returns:
        For each goal, the cells of its path, start first, or None if it cannot be reached.
    """
    if costs is None:
        costs = routes.grid.values
    distance = np.empty(costs.size)
    searching = progress.part(_SEARCH_BEGINS, _SEARCH_ENDS)
    routes = routes.keep_cheapest(costs, engine, distance, searching)
    return settle_ties(routes, costs, distance, engine, progress.part(_SEARCH_ENDS, 1))


def settle_ties(
    routes: Routes, costs: np.ndarray, distance: np.ndarray, engine: Engine, progress: Progress
) -> list[np.ndarray | None]:
    """One path to each goal, from among the cheapest routes, as `cheapest_paths` describes.

    `distance` holds the sum to each flat cell of those routes, and is overwritten.
    """
    costs = costs.ravel()
    while routes.has_choices():
        undecided_costs = _costs_lost_to_rounding(routes, costs, distance, progress)
        if undecided_costs is None:
            return routes.keep_shortest(engine, distance, progress.silent()).one_path_each(progress)
        costs = undecided_costs
        routes = routes.keep_cheapest(costs, engine, distance, progress.silent())
    return routes.one_path_each(progress)


def shortest_paths(routes: Routes, engine: Engine, progress: Progress) -> list[np.ndarray | None]:
    """For each goal, the cells of its shortest path whatever the values, start first, or None."""
    searching = progress.part(_SEARCH_BEGINS, _SEARCH_ENDS)
    routes = routes.keep_shortest(engine, np.empty(len(routes.back)), searching)
    return routes.one_path_each(progress.part(_SEARCH_ENDS, 1))


def _costs_lost_to_rounding(
    routes: Routes, costs: np.ndarray, distance: np.ndarray, progress: Progress
) -> np.ndarray | None:
    """The costs with the prohibitive ones set to 0, if those have drowned the others; else None.

    Once 1e30 is in a sum, adding 5 or 50 changes nothing, so all routes beyond it look tied.
    They do agree on that cost, and a second search among them without it finds the cheapest.
    """
    dearest_total = distance[np.concatenate(routes.goals)].max(initial=0)
    longest_step = routes.grid.lengths.true.max()
    faint_cost = dearest_total * _FAINT_SHARE / longest_step
    costs_met = _positive_costs_on(routes, costs, progress)
    if len(costs_met) < 2 or costs_met[0] > faint_cost:
        return None
    log_ratios = np.diff(np.log(costs_met.astype(float)))
    if log_ratios.max() < np.log(_PROHIBITIVE_RATIO):
        return None
    highest_ordinary = costs_met[log_ratios.argmax()]
    return np.where(costs <= highest_ordinary, costs, costs.dtype.type(0))


def _positive_costs_on(routes: Routes, costs: np.ndarray, progress: Progress) -> np.ndarray:
    """The distinct costs above 0 of the cells on the routes, ascending."""
    cells = routes.cells(progress)
    parts = [np.empty(0, costs.dtype)]
    for chunk in progress.silent().chunks(len(cells), CELLS_AT_ONCE):
        parts.append(np.unique(costs[cells[chunk]]))
    costs_met = np.unique(np.concatenate(parts))
    return costs_met[costs_met > 0]
