"""A second path to fit a line to, where the best one leaves no room for the limits on bends."""

from __future__ import annotations

import numpy as np

from ...arrays import dilate_square
from ...movement.grid import Grid
from ...progress import Progress
from ...search.engines import Engine
from ...search.minisum import cheapest_paths
from ...search.routes import Routes
from ..line_weights import usual_weight
from .hairpins import find_trail

# Weights, in units of a usual one, are capped and raised to this power, so the path winds less.
_FLATTENING_POWER = 0.25
_HEAVIEST = 1e20
# Land within so many cells of the impassable, beyond the route's width, is so many times dearer.
_CLEARANCE = 3
_CRAMPED_FACTOR = 10
# On a trail, a turn counts as so many legs of mean length.
_LEGS_A_TURN = 3
# With no limit on bends, a trail is taken to have so many legs.
_USUAL_LEGS = 50


def find_easier_path(
    weights: Grid, cells: np.ndarray, longest: float, engine: Engine, progress: Progress
) -> np.ndarray | None:
    """Finds a path between the same two ends that may be heavier, but is simpler.

    Args:
        weights: A grid whose values are weights.
        cells: The flat cells of the best path on it.
        longest: The budget of length. A trail keeps to it, and other paths leave it to the fitter.
        engine: Runs the search.
        progress: Covers the search.

    Returns:
        Its flat cells, or None if none was found.
    """
    rules = weights.movement
    if rules.rules_needing_heights:
        # It is the ground that forces the bends, so each turn gets a price.
        legs = _USUAL_LEGS if rules.max_bends is None else rules.max_bends + 1
        turn_price = _LEGS_A_TURN * weights.length_of(cells) / legs
        return find_trail(weights, cells, longest, engine, progress, turn_price)

    costs = _flatten_weights(weights, usual_weight(weights, cells), progress.silent())
    reach = _CLEARANCE + weights.footprints.reach
    is_cramped = ~weights.passable.ravel()
    dilate_square(is_cramped, reach, weights.columns)
    costs[is_cramped.reshape(weights.shape)] *= _CRAMPED_FACTOR
    routes = Routes.all(weights.with_values(costs), cells[:1], [cells[-1:]], progress.silent())
    (easier,) = cheapest_paths(routes, engine, progress)
    return easier


def _flatten_weights(weights: Grid, usual: float, progress: Progress) -> np.ndarray:
    """A float32 cost for each cell: 1 up to a usual weight, and rising slowly from there."""
    costs = np.ones(weights.shape, np.float32)
    for rows in progress.strips(weights.shape):
        flattened = np.clip(weights.values[rows] / usual, 1, _HEAVIEST) ** _FLATTENING_POWER
        # Rounded, so that no version of numpy finds another path.
        np.copyto(costs[rows], flattened.round(2), "same_kind", where=weights.passable[rows])
    return costs
