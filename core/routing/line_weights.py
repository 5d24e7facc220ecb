"""One number for a line under any model: the sum of weight times length.

An ordinal model has no such number, but shaping and alternatives cannot do without one, since
they trade worse land against bends, length or overlap. There, weights that rise steeply with the
rank stand in for the model's order.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..land.class_weights import STEEP_RATIO, Classes, ClassWeights, weights_by_rank
from ..land.legs import is_hairpin
from ..measures.path import Path
from ..models import Criterion
from ..movement.grid import Grid
from ..movement.slope_costs import slope_factor
from ..movement.windows import Window
from ..progress import Progress
from .objective import Objective

# Where only the worst value and one total count, worse land must outweigh any likely detour.
_BEYOND_THE_WORST = STEEP_RATIO**3


@dataclass(frozen=True)
class LineWeights:
    """What a unit of length weighs on each cell, and so what a whole line weighs.

    Attributes:
        objective: The model and the grid.
        by_class: The weight of each of the raster's values. It is None for minisum, whose weights
            are the objective's costs.
    """

    objective: Objective
    by_class: ClassWeights | None

    @classmethod
    def for_path(
        cls, objective: Objective, path: Path, window: Window, progress: Progress
    ) -> LineWeights:
        """The weights for lines that compete with a path, in a window of the objective's grid."""
        if objective.model.minimises_sum:
            return cls(objective, objective.class_weights)
        return cls(objective, _steep_weights(objective, path, window, progress))

    def grid_in(self, window: Window, progress: Progress) -> Grid:
        """The window's grid, with each cell's weight as its value."""
        if self.by_class and not self.objective.model.minimises_sum:
            weights = self.by_class.weight_raster(
                self.objective.grid.values[window.bounds], progress
            )
        else:
            weights = np.ascontiguousarray(self.objective.costs.values[window.bounds])
        return window.grid.with_values(weights)

    def weigh(self, line: Path) -> float:
        """The exact weight of a line on the objective's grid, with the price of its hairpins.

        It goes by the line's true length or area in each cell, and has the last word on finished
        lines. That is too slow for the fitter's thousands of legs, which `Judge` estimates.
        """
        total = self.by_class.total(*line.profile) if self.by_class else line.slope_sum
        price = hairpin_price(self.objective.costs)
        if not price:
            return total
        hairpin_cells = line.flat_cells[1:-1][is_hairpin(line.turns())]
        if self.by_class:
            weights = self.by_class.weights_of(line.grid.values.take(hairpin_cells))
        else:
            weights = self.objective.costs.values.take(hairpin_cells)
        return total + price * float(weights.sum(dtype=float))


def usual_weight(weights: Grid, cells: np.ndarray) -> float:
    """The median of the weights above 0 on some flat cells, or else 1. It is the unit of prices."""
    on_cells = weights.values.take(cells).astype(float)
    if not on_cells.any():
        return 1.0
    return float(np.median(on_cells[on_cells > 0]))


def hairpin_price(grid: Grid) -> float:
    """What a hairpin adds on a cell that weighs 1: its length, walked on level ground."""
    length = grid.movement.hairpin or 0.0
    slope = grid.slope
    if slope and slope.kind:
        return length * float(slope_factor(slope.kind, 0, slope.metres_per_unit))
    return length


def _steep_weights(
    objective: Objective, path: Path, window: Window, progress: Progress
) -> ClassWeights:
    """Weights for the classes in a window, which stand in for an ordinal model's order.

    The classes up to the path's worst are accepted, and their weights follow the tie-break. The
    worse ones rise steeply from there. The two sets are spaced out separately, so that the path's
    worst class stands out however many classes there are.
    """
    model = objective.model
    land = window.grid.land.with_values(objective.grid.values[window.bounds])
    classes = Classes.from_land(land, model, progress)
    worst_rank = classes.ranks[classes.values.searchsorted(path.profile.values)].max()
    accepted_counts, worse_counts = np.split(classes.cell_counts, [worst_rank + 1])

    if Criterion.CLASSES in model.criteria:
        accepted_weights = weights_by_rank(accepted_counts, STEEP_RATIO)
        first_worse_weight = accepted_weights[-1] * STEEP_RATIO
    else:
        accepted_weights = np.ones(len(accepted_counts))
        first_worse_weight = _BEYOND_THE_WORST
    worse_weights = first_worse_weight * weights_by_rank(worse_counts, STEEP_RATIO)
    weights = np.concatenate([accepted_weights, worse_weights])[classes.ranks]

    if model.adds_values:  # the tie-break is the least sum, so each class's own cost counts too
        class_costs = np.empty(len(classes.values))
        class_of_cell = classes.values.searchsorted(land.values[land.passable])
        class_costs[class_of_cell] = objective.costs.values[window.bounds][land.passable]
        weights *= class_costs
    if weights.max() < np.finfo(np.float32).max:
        weights = weights.astype(np.float32)  # which halves a raster of them
    return ClassWeights(classes.values, weights)
