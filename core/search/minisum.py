"""Paths of least sum-cost, and of least length."""

from __future__ import annotations

import numpy as np

from ..progress import Progress
from .engines import Engine
from .routes import Routes

# A cost below this share of a route's total is blurred by rounding.
FAINT = 1e-9
# Costs this many times the next lower one are prohibitive, not a part of the same scale.
PROHIBITIVE = 1e4


def cheapest_among(
    routes: Routes, engine: Engine, progress: Progress, costs: np.ndarray | None = None
) -> list[np.ndarray | None]:
    """For each goal the cells of its cheapest path, or None. By default, costs are the grid's."""
    costs = routes.grid.values if costs is None else costs
    distance = np.empty(costs.size)
    cost: np.ndarray | None = costs.ravel()
    stretch = progress.part(0.02, 0.95)
    while cost is not None:
        routes = routes.cheapest(cost, engine, distance, stretch)
        if not routes.has_choices():
            return routes.one_path_each(progress.part(0.95, 1))
        cost = _drowned_costs(routes, cost, distance, progress)
        stretch = progress.silent()
    return routes.shortest(engine, distance, stretch).one_path_each(progress.part(0.95, 1))


def shortest_among(routes: Routes, engine: Engine, progress: Progress) -> list[np.ndarray | None]:
    """For each goal the cells of its shortest path, or None, whatever the values."""
    routes = routes.shortest(engine, np.empty(len(routes.back)), progress.part(0.02, 0.95))
    return routes.one_path_each(progress.part(0.95, 1))


def _drowned_costs(
    routes: Routes, cost: np.ndarray, distance: np.ndarray, progress: Progress
) -> np.ndarray | None:
    """The costs without the prohibitive ones, if crossing one has drowned the others.

    Once 1e30 is in a sum, adding 5 or 50 changes nothing, so all routes beyond it look tied.
    They do agree on that cost, and a second search among them without it finds the cheapest.
    """
    total = distance[np.concatenate(routes.goals)].max(initial=0)
    faint = total * FAINT / routes.grid.lengths.true.max()
    cells = routes.cells(progress)
    chunks = progress.silent().chunks(len(cells), 1 << 20)
    met = np.unique(
        np.concatenate([cost[:0], *(np.unique(cost[cells[chunk]]) for chunk in chunks)])
    )
    met = met[met > 0]
    if len(met) < 2 or met[0] > faint:
        return None
    jumps = np.diff(np.log(met.astype(float)))
    if jumps.max() < np.log(PROHIBITIVE):
        return None
    return np.where(cost <= met[jumps.argmax()], cost, cost.dtype.type(0))
