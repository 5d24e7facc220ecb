"""Rasters that give every cell the score of the best way to it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from ..models import Model
from ..movement.grid import Grid
from ..ordinal.keys import opposite_order
from ..ordinal.solver import OrdinalSolver
from ..progress import Progress
from ..routing.objective import Objective
from ..search.engines import Engine
from ..search.routes import Routes
from .terminals import Terminal


def accumulated_cost(
    costs: Grid, sources: np.ndarray, engine: Engine, progress: Progress, **guide: Any
) -> np.ma.MaskedArray:
    """The least sum-cost from any source; masked where there is none. See `Guide` for the rest."""
    routes = Routes.all(costs, sources, [], progress.part(0, 0.02), **guide)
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


class Bottlenecks:
    """Surfaces of the best possible worst value, which share what they can."""

    def __init__(self, grid: Grid, suitability: bool, engine: Engine, progress: Progress) -> None:
        self._suitability = suitability
        objective = Objective(grid, Model.ranked(suitability), progress)
        if grid.movement.is_plain:
            self._from = OrdinalSolver(objective.ranked, engine, progress).bottlenecks
        else:
            self._from = partial(_searched_bottlenecks, objective, engine)

    def from_all(self, terminals: Sequence[np.ndarray], progress: Progress) -> np.ma.MaskedArray:
        """With which each cell is reached from every one of the terminals."""
        surfaces = (self._from(one, part) for one, part in progress.each(terminals))
        worst, reached = next(surfaces)
        for other, also_reached in surfaces:
            np.maximum(worst, other, out=worst)
            reached &= also_reached
        return np.ma.masked_array(opposite_order(worst) if self._suitability else worst, ~reached)


def bottleneck_surface(
    grid: Grid,
    suitability: bool,
    terminals: Sequence[np.ndarray],
    engine: Engine,
    progress: Progress,
) -> np.ma.MaskedArray:
    share = 0.7 if grid.movement.is_plain else 0
    bottlenecks = Bottlenecks(grid, suitability, engine, progress.part(0, share))
    return bottlenecks.from_all(terminals, progress.part(share, 1))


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
