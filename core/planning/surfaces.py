"""Rasters that give every cell the score of the best way to it.

Each is a masked array of the grid's shape, in which the cells that no route reaches are masked.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..models import Model
from ..movement.grid import Grid
from ..ordinal.keys import reverse_order
from ..ordinal.solver import solver_for
from ..progress import Progress
from ..routing.objective import Objective
from ..search.engines import Engine
from ..search.routes import Routes
from ..search.steering import CellFilter
from .terminals import Terminal


def accumulated_cost(
    costs: Grid,
    sources: np.ndarray,
    engine: Engine,
    progress: Progress,
    *,
    admits: CellFilter | None = None,
    farthest: float = np.inf,
) -> np.ma.MaskedArray:
    """The least sum of cost times length from any source to each cell.

    Args:
        costs: The grid whose values are added up.
        sources: Flat cells.
        admits: Marks the cells that the search may go on from. The sums of others, and of the
            cells behind them, may be too high or missing.
        farthest: The sum at which the search stops.

    Returns:
        Sums as float64. The data under the mask is infinite.
    """
    routes = Routes.all(
        costs, sources, [], progress.part(0, 0.02), admits=admits, farthest=farthest
    )
    sums = routes.accumulated_costs(engine, progress.part(0.02, 1)).reshape(costs.shape)
    return np.ma.masked_array(sums, sums == np.inf)


def allocation(
    costs: Grid,
    starts: Sequence[Terminal],
    accumulated: np.ma.MaskedArray,
    engine: Engine,
    progress: Progress,
) -> np.ma.MaskedArray:
    """For each cell, the index of the start that is cheapest to come from; the first if they tie.

    Args:
        accumulated: The `accumulated_cost` on the same grid, from the cells of all the starts.

    Returns:
        Indices in a small unsigned type. The data under the mask is 0.
    """
    sources, labels = _label_cells_by_start(starts)
    routes = Routes.all(costs, sources, [], progress.silent())
    nearest = routes.cost_allocation(labels, accumulated.data.ravel(), engine, progress)
    is_unreached = np.ma.getmaskarray(accumulated)
    nearest[is_unreached.ravel()] = 0
    indices = nearest.astype(np.min_scalar_type(len(starts))).reshape(costs.shape)
    return np.ma.masked_array(indices, is_unreached)


def _label_cells_by_start(starts: Sequence[Terminal]) -> tuple[np.ndarray, np.ndarray]:
    """The distinct flat cells of the starts, and the index of the first start that covers each."""
    cells = np.concatenate([start.cells for start in starts])
    labels = np.arange(len(starts), dtype=np.int64).repeat([len(start.cells) for start in starts])
    distinct_cells, first_entries = np.unique(cells, return_index=True)
    return distinct_cells, labels[first_entries]


class BottleneckSurfaces:
    """Makes surfaces of the best possible worst value. All of them share one solver of the grid."""

    def __init__(self, grid: Grid, suitability: bool, engine: Engine, progress: Progress) -> None:
        self._objective = Objective(grid, Model.ranked(suitability), progress)
        self._solver = solver_for(self._objective.solver_grid, engine, progress)

    def from_terminals(
        self, terminals: Sequence[np.ndarray], progress: Progress
    ) -> np.ma.MaskedArray:
        """For each cell, the worst value that must be crossed to reach it from every terminal.

        With one terminal this is the bottleneck surface. With a start and an end, it is the worst
        value of the best route between them through the cell.

        Args:
            terminals: The flat cells of each terminal.

        Returns:
            The raster's own values.
        """
        surfaces = (
            self._solver.bottlenecks(sources, part) for sources, part in progress.each(terminals)
        )
        worst, is_reached = next(surfaces)
        for next_worst, is_also_reached in surfaces:
            np.maximum(worst, next_worst, out=worst)
            is_reached &= is_also_reached

        # The solver has the worst value highest, and may have been given ranks in place of values.
        objective = self._objective
        if objective.solver_grid is not objective.ranked:
            worst = objective.classes.take(worst, mode="clip")
        if objective.model.suitability:
            worst = reverse_order(worst)
        return np.ma.masked_array(worst, ~is_reached)


def bottleneck_surface(
    grid: Grid,
    suitability: bool,
    terminals: Sequence[np.ndarray],
    engine: Engine,
    progress: Progress,
) -> np.ma.MaskedArray:
    """A single surface, as `BottleneckSurfaces.from_terminals` describes it."""
    # Only the solver for plain steps takes long to build.
    building_share = 0.7 if grid.movement.is_plain else 0
    surfaces = BottleneckSurfaces(grid, suitability, engine, progress.part(0, building_share))
    return surfaces.from_terminals(terminals, progress.part(building_share, 1))
