"""Rasters that give every cell the score of the best way to it, or through it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..errors import UnreachableError
from ..land.values import summable_costs
from ..models import Model
from ..movement.grid import Grid
from ..ordinal.keys import opposite_order, worst_highest
from ..ordinal.solver import OrdinalSolver
from ..progress import Progress
from ..router import check_neighbours
from ..search.engines import Engine
from ..search.routes import Routes
from .pairing import Terminal

# The two halves of a best route add up to its total only to within rounding.
_ROUNDING = 1 + 1e-10


def accumulated_cost(
    costs: Grid, sources: np.ndarray, engine: Engine, progress: Progress
) -> np.ma.MaskedArray:
    """The least sum-cost from any source; masked where there is no way."""
    routes = Routes.all(costs, sources, [], progress.part(0, 0.02))
    distance = routes.sums_everywhere(engine, progress.part(0.02, 1)).reshape(costs.shape)
    return np.ma.masked_array(distance, distance == np.inf)


def allocation(
    costs: Grid,
    starts: Sequence[Terminal],
    accumulated: np.ma.MaskedArray,
    engine: Engine,
    progress: Progress,
) -> np.ma.MaskedArray:
    """For each cell the index of the start that is cheapest to come from; the first if several."""
    sources, firsts = np.unique(np.concatenate([s.cells for s in starts]), return_index=True)
    labels = np.arange(len(starts)).repeat([len(start.cells) for start in starts])[firsts]
    routes = Routes.all(costs, sources, [], progress.silent())
    nearest = routes.lowest_labels(labels, accumulated.data.ravel(), engine, progress)
    unreached = np.ma.getmaskarray(accumulated)
    nearest[unreached.ravel()] = 0
    indices = nearest.astype(np.min_scalar_type(len(starts))).reshape(costs.shape)
    return np.ma.masked_array(indices, unreached)


def bottleneck_surface(
    grid: Grid,
    suitability: bool,
    terminals: Sequence[np.ndarray],
    engine: Engine,
    progress: Progress,
) -> np.ma.MaskedArray:
    """The best possible worst value with which each cell is reached from all of the terminals."""
    check_neighbours(Model.ranked(suitability), grid.neighbours)
    solver = OrdinalSolver(worst_highest(grid, suitability), engine, progress.part(0, 0.7))
    surfaces = (
        solver.bottlenecks(one, part) for one, part in progress.part(0.7, 1).each(terminals)
    )
    worst, reached = next(surfaces)
    for other, also_reached in surfaces:
        np.maximum(worst, other, out=worst)
        reached &= also_reached
    return np.ma.masked_array(opposite_order(worst) if suitability else worst, ~reached)


def corridor(
    grid: Grid,
    model: Model,
    terminals: tuple[np.ndarray, np.ndarray],
    tolerance: float | None,
    engine: Engine,
    progress: Progress,
) -> tuple[np.ma.MaskedArray, float]:
    """The score of the best route through each cell, and the best score of all.

    Cells are masked beyond the tolerance: a percentage of the sum, or a number of classes.
    """
    if model.ordinal:
        scores = bottleneck_surface(grid, model.suitability, terminals, engine, progress)
    else:
        costs = grid.with_values(summable_costs(grid.land, model.suitability, progress.silent()))
        scores = accumulated_cost(costs, terminals[0], engine, progress.part(0, 0.5))
        back = accumulated_cost(costs, terminals[1], engine, progress.part(0.5, 1))
        np.add(scores.data, back.data, out=scores.data)
        scores.mask |= back.mask

    at_ends = scores.ravel()[terminals[1]].compressed()
    if not len(at_ends):
        raise UnreachableError
    high_is_good = model.ordinal and model.suitability
    best = at_ends.max() if high_is_good else at_ends.min()
    if tolerance is None:
        return scores, best.item()
    if model.ordinal:
        classes = grid.land.classes(progress.silent())
        beyond = int(min(tolerance, len(classes))) * (-1 if high_is_good else 1)
        limit = classes.take(classes.searchsorted(best) + beyond, mode="clip")
    else:
        limit = best * (1 + tolerance / 100) * _ROUNDING
    scores.mask |= scores.data < limit if high_is_good else scores.data > limit
    return scores, best.item()
