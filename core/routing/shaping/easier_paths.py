"""A second path to fit a line to, where the best one leaves no room for the limits on bends."""

from __future__ import annotations

import numpy as np

from ...arrays import spread
from ...movement.grid import Grid
from ...progress import Progress
from ...search.engines import Engine
from ...search.minisum import cheapest_among
from ...search.routes import Routes
from ..line_weights import usual_weight
from .hairpins import with_few_hairpins

# Weights are flattened by this power, so that the path winds less.
_FLATTENING = 0.25
# Land within so many cells of the impassable, beyond the route's width, is so many times dearer.
_CLEARANCE, _CRAMPED = 3, 10
# On a trail, a turn counts as so many mean legs. With no limit on bends, so many are assumed.
_LEGS_A_TURN, _USUAL_BENDS = 3, 50


def easier_path(
    weights: Grid, cells: np.ndarray, longest: float, engine: Engine, progress: Progress
) -> np.ndarray | None:
    """The flat cells of a path between the same two ends, which is heavier but simpler."""
    rules = weights.movement
    if rules.relief_rule:  # there it is the ground that forces the bends
        bends = _USUAL_BENDS if rules.max_bends is None else rules.max_bends + 1
        price = _LEGS_A_TURN * weights.length_of(cells) / bends
        return with_few_hairpins(weights, cells, longest, engine, progress, price)
    costs = np.ones(weights.shape, np.float32)
    usual = usual_weight(weights, cells)
    for rows in progress.silent().strips(weights.shape):
        scaled = weights.values[rows] / usual
        # Rounded, so that no version of numpy finds another path.
        flattened = np.clip(scaled, 1, 1e20) ** _FLATTENING
        np.copyto(costs[rows], flattened.round(2), "same_kind", where=weights.passable[rows])
    reach = _CLEARANCE + weights.footprints.reach
    is_cramped = spread(spread(~weights.passable.ravel(), reach, 1), reach, weights.columns)
    costs[is_cramped.reshape(weights.shape)] *= _CRAMPED
    routes = Routes.all(weights.with_values(costs), cells[:1], [cells[-1:]], progress.silent())
    return cheapest_among(routes, engine, progress)[0]
