"""One number for a line under any model: the sum of weight times length."""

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
    """The costs of a model that adds up, or else steep weights that stand in for its order."""

    objective: Objective
    by_class: ClassWeights | None  # None for minisum

    @classmethod
    def near(
        cls, objective: Objective, path: Path, window: Window, progress: Progress
    ) -> LineWeights:
        """For lines that compete with a path, and keep to a window of the objective's grid."""
        if objective.model.minimises_sum:
            return cls(objective, objective.class_weights)
        return cls(objective, _steep_weights(objective, path, window, progress))

    def grid_in(self, window: Window, progress: Progress) -> Grid:
        """The window with a weight for each cell."""
        if self.by_class and not self.objective.model.minimises_sum:
            weights = self.by_class.of_raster(self.objective.grid.values[window.bounds], progress)
        else:
            weights = np.ascontiguousarray(self.objective.costs.values[window.bounds])
        return window.grid.with_values(weights)

    def of(self, line: Path) -> float:
        """The true weight of a line on the objective's grid, with the price of its hairpins."""
        total = self.by_class.total(*line.profile) if self.by_class else line.slope_sum
        if not (price := hairpin_price(self.objective.costs)):
            return total
        hairpins = line.flat_cells[1:-1][is_hairpin(line.turns())]
        if self.by_class:
            weights = self.by_class.of(line.grid.values.take(hairpins))
        else:
            weights = self.objective.costs.values.take(hairpins)
        return total + price * float(weights.sum(dtype=float))


def usual_weight(weights: Grid, cells: np.ndarray) -> float:
    """The median weight of some flat cells, above 0, which sets the scale of prices."""
    met = weights.values.take(cells).astype(float)
    return float(np.median(met[met > 0])) if met.any() else 1.0


def hairpin_price(grid: Grid) -> float:
    """What a hairpin adds on a cell that weighs 1: its length, walked on level ground."""
    price, slope = grid.movement.hairpin or 0.0, grid.slope
    if slope and slope.kind:
        return price * float(slope_factor(slope.kind, 0, slope.metres_per_unit))
    return price


def _steep_weights(
    objective: Objective, path: Path, window: Window, progress: Progress
) -> ClassWeights:
    """Up to the path's worst class they follow the tie-break. Beyond it they rise steeply.

    The two sides are spaced apart, so that the worst class stands out however many there are.
    """
    model = objective.model
    land = window.grid.land.with_values(objective.grid.values[window.bounds])
    classes = Classes.of(land, model, progress)
    worst = classes.ranks[classes.values.searchsorted(path.profile.values)].max()
    accepted_counts, worse_counts = np.split(classes.cell_counts, [worst + 1])
    if Criterion.CLASSES in model.criteria:
        accepted = weights_by_rank(accepted_counts, STEEP_RATIO)
        first_worse = accepted[-1] * STEEP_RATIO
    else:
        accepted = np.ones(len(accepted_counts))
        first_worse = _BEYOND_THE_WORST
    worse = first_worse * weights_by_rank(worse_counts, STEEP_RATIO)
    weights = np.concatenate([accepted, worse])[classes.ranks]
    if model.adds_values:
        costs = np.empty(len(classes.values))
        places = classes.values.searchsorted(land.values[land.passable])
        costs[places] = objective.costs.values[window.bounds][land.passable]
        weights *= costs
    is_narrow = weights.max() < np.finfo(np.float32).max
    return ClassWeights(classes.values, weights.astype(np.float32) if is_narrow else weights)
