"""Rasters that give every cell the score of the best way to it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..models import Model
from ..movement.grid import Grid
from ..ordinal.keys import opposite_order
from ..ordinal.solver import solver_for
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
        self._objective = Objective(grid, Model.ranked(suitability), progress)
        self._solver = solver_for(self._objective.for_solver, engine, progress)

    def from_all(self, terminals: Sequence[np.ndarray], progress: Progress) -> np.ma.MaskedArray:
        """With which each cell is reached from every one of the terminals."""
        surfaces = (self._solver.bottlenecks(one, part) for one, part in progress.each(terminals))
        worst, reached = next(surfaces)
        for other, also_reached in surfaces:
            np.maximum(worst, other, out=worst)
            reached &= also_reached
        objective = self._objective
        if objective.for_solver is not objective.ranked:
            worst = objective.classes.take(worst, mode="clip")
        values = opposite_order(worst) if objective.model.suitability else worst
        return np.ma.masked_array(values, ~reached)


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
