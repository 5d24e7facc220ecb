"""Rasters that give every cell the score of the best way to it, or through it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from ..errors import UnreachableError
from ..land.values import summable_costs
from ..measures.budget import Budget
from ..models import Model
from ..movement.grid import Grid
from ..ordinal.keys import opposite_order
from ..ordinal.solver import OrdinalSolver
from ..progress import Progress
from ..routing.detours import BudgetedSearch
from ..routing.objective import Objective
from ..routing.router import Router
from ..search.engines import Engine
from ..search.routes import Routes
from .terminals import Terminal

# The two halves of a best route add up to its total only to within rounding.
_ROUNDING = 1 + 1e-10


def accumulated_cost(
    costs: Grid, sources: np.ndarray, engine: Engine, progress: Progress, dearest: float = np.inf
) -> np.ma.MaskedArray:
    """The least sum-cost from any source; masked where no way costs `dearest` or less."""
    routes = Routes.all(costs, sources, [], progress.part(0, 0.02))
    distance = routes.sums_everywhere(engine, progress.part(0.02, 1), dearest).reshape(costs.shape)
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
    objective = Objective(grid, Model.ranked(suitability), progress)
    if grid.movement.is_plain:
        bottlenecks = OrdinalSolver(objective.ranked, engine, progress.part(0, 0.7)).bottlenecks
        progress = progress.part(0.7, 1)
    else:
        bottlenecks = partial(_searched_bottlenecks, objective, engine)
    surfaces = (bottlenecks(one, part) for one, part in progress.each(terminals))
    worst, reached = next(surfaces)
    for other, also_reached in surfaces:
        np.maximum(worst, other, out=worst)
        reached &= also_reached
    return np.ma.masked_array(opposite_order(worst) if suitability else worst, ~reached)


def _searched_bottlenecks(
    objective: Objective, engine: Engine, sources: np.ndarray, progress: Progress
) -> tuple[np.ndarray, np.ndarray]:
    """`OrdinalSolver.bottlenecks` for steps that it does not know."""
    ranks = objective.ranks
    routes = Routes.all(ranks, sources, [], progress.silent())
    worst = routes.lowest_worst(ranks.values, engine, progress).reshape(ranks.shape)
    reached = worst < np.inf
    worst[~reached] = 0
    levels = np.maximum(worst.astype(ranks.values.dtype), ranks.values)
    return objective.classes.take(levels, mode="clip"), reached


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
    With a budget, they are also masked unless a route on the land that is left fits through them.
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
    search = None
    if model.max_detour is not None:
        search, best = _best_within_budget(grid, model, terminals, best, engine, progress.silent())
        (np.minimum if high_is_good else np.maximum)(scores.data, best, out=scores.data)
    if tolerance is None and search is None:
        return scores, best.item()
    if model.ordinal:
        classes = grid.land.classes(progress.silent())
        beyond = int(min(np.inf if tolerance is None else tolerance, len(classes))) * (
            -1 if high_is_good else 1
        )
        limit = classes.take(classes.searchsorted(best) + beyond, mode="clip")
    else:
        limit = best * (1 + (tolerance or 0) / 100) * _ROUNDING
    scores.mask |= scores.data < limit if high_is_good else scores.data > limit
    if search:
        worst = opposite_order(np.asarray(limit)) if high_is_good else limit
        ceiling = int(np.searchsorted(search.classes, worst, "right")) - 1
        routes = search.within_reach(ceiling, progress.silent())
        is_kept = np.zeros(grid.shape, bool)
        is_kept[search.window.bounds].flat[routes.cells] = True
        scores.mask |= ~is_kept
    return scores, best.item()


def _best_within_budget(
    grid: Grid,
    model: Model,
    terminals: tuple[np.ndarray, np.ndarray],
    unlimited: np.generic,
    engine: Engine,
    progress: Progress,
) -> tuple[BudgetedSearch, Any]:
    """The search, and the best worst value that it allows, given the best of all."""
    router = Router(grid, model, engine, progress)
    shortest = router.shortest(*terminals, progress)
    budget = Budget(grid.length_of(shortest), model.max_detour or 0.0)
    search = BudgetedSearch(router.objective, terminals, shortest, budget, engine, progress)
    turned = opposite_order if model.suitability else np.asarray
    search.lower_the_ceiling(turned(np.asarray(unlimited)), progress)
    return search, turned(search.classes)[search.ceiling]
