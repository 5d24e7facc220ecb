"""What a model asks of a path on one grid: the values that it ranks, and those that it adds."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..land.class_weights import ClassWeights
from ..land.values import summable_costs, worse_than
from ..measures.budget import Budget
from ..measures.path import Path
from ..models import Criterion, Model
from ..movement.grid import Grid
from ..movement.slope_costs import SlopeCost
from ..ordinal.keys import minimax_grid
from ..progress import Progress


class Objective:
    """A grid's values, recast so that every search can take low values to be good.

    The three grids have the same cells and steps, and share their arrays wherever they can.

    Attributes:
        grid: The grid as it was given, in the raster's own values.
        model: What makes one path better than another.
        costs: Its values are what a sum adds for each unit of length. If the model adds nothing
            up, they are the raster's own, and go unused.
        ranked: Its values are in the model's order, with the worst highest and all that are good
            enough made equal. For minisum it is `costs`.
        class_weights: The weight of each of the raster's values, if the model has a ratio between
            classes.
    """

    def __init__(self, grid: Grid, model: Model, progress: Progress) -> None:
        self.grid = grid
        self.model = model
        self._progress = progress.silent()
        if grid.movement.pays_for_thin_barriers:
            grid.step_masks(self._progress)  # they read every value, and here Cancel is heard
        if model.ordinal and grid.movement.slope_cost:
            grid = grid.with_movement(slope_cost=SlopeCost.MAP_LENGTH)  # ranks cannot be multiplied

        self.class_weights: ClassWeights | None = None
        if model.class_ratio:
            ratio = model.class_ratio
            self.class_weights = ClassWeights.at_ratio(grid.land, model, ratio, self._progress)
            self.costs = grid.with_values(
                self.class_weights.weight_raster(grid.values, self._progress)
            )
        elif model.adds_values:
            self.costs = grid.with_values(_costs_to_add(grid, model, self._progress))
        else:
            self.costs = grid
        self.ranked = _in_order_of_badness(grid, model) if model.ordinal else self.costs

    @cached_property
    def classes(self) -> np.ndarray:
        """The distinct passable values of `ranked`, best first."""
        return self.ranked.land.classes(self._progress)

    @cached_property
    def ranks(self) -> Grid:
        """`ranked` with each value replaced by its index in `classes`."""
        return self.ranked.with_values(self.ranked.land.ranks(self.classes, self._progress))

    @property
    def solver_grid(self) -> Grid:
        """The grid to give to `solver_for`, which needs ranks unless the steps are plain."""
        return self.ranked if self.ranked.movement.is_plain else self.ranks

    def make_line(
        self,
        cells: np.ndarray,
        on_grid: Path | None = None,
        budget: Budget | None = None,
        ends: np.ndarray | None = None,
    ) -> Path:
        """A line as users get it, with its metrics in the raster's own values.

        Args:
            cells: The flat cells of its vertices, start first.
            on_grid: The path that it was straightened from, if it was.
            budget: The length that it keeps to, if any.
            ends: The (row, column) of its two ends, if those are not at the centres of cells.
        """
        return Path(self.grid, cells, self.model, on_grid, budget, ends, self.class_weights)

    def measure_ranked(self, cells: np.ndarray) -> Path:
        """The line through some flat cells, with its metrics in the values of `ranked`."""
        return measure_on(self.ranked, cells)

    def sort_key(self, cells: np.ndarray) -> tuple:
        """A sort key for the path through some flat cells, by which better paths come first.

        This is the model's exact order. Where one number is needed, `LineWeights` stands in for it.

        Returns:
            One item for each of the model's criteria. That for `Criterion.CLASSES` is a tuple of
            (value, length), from the worst class that the path crosses to the best. Sums and
            lengths are rounded, so that paths which tie have equal keys.
        """
        path = self.measure_ranked(cells)
        key: list[object] = []
        for criterion in self.model.criteria:
            if criterion is Criterion.WORST:
                key.append(path.max_value)
            elif criterion is Criterion.CLASSES:
                values = path.profile.values[::-1].tolist()
                lengths = path.profile.lengths[::-1].tolist()
                key.append(tuple(zip(values, map(_round_to_ten_digits, lengths))))
            elif criterion is Criterion.SUM:
                on_costs = path if self.costs is self.ranked else measure_on(self.costs, cells)
                key.append(_round_to_ten_digits(on_costs.slope_sum))
            else:
                key.append(_round_to_ten_digits(path.length))
        return tuple(key)


def measure_on(grid: Grid, cells: np.ndarray) -> Path:
    """The line through some flat cells, with its metrics in a grid's values, taken as costs."""
    return Path(grid, cells, Model.minisum())


def _costs_to_add(grid: Grid, model: Model, progress: Progress) -> np.ndarray:
    """The cost of each cell. Land that is good enough costs as much as that value itself."""
    land = grid.land
    if model.good_enough is None:
        return summable_costs(land, model.suitability, progress)
    if model.suitability:
        low, high = land.full_range
        least_cost = high - model.good_enough + low
        return np.maximum(summable_costs(land, True, progress), least_cost, dtype=float)
    # The floor comes first here, since it may lift negative values, which could not be added up.
    floored = land.with_values(np.maximum(land.values, model.good_enough, dtype=float))
    return summable_costs(floored, False, progress)


def _in_order_of_badness(grid: Grid, model: Model) -> Grid:
    """The grid with its worst value highest, and all cells that are good enough in one class."""
    ranked = minimax_grid(grid, model.suitability)
    if model.good_enough is None:
        return ranked
    is_good = ~worse_than(grid.values, model.good_enough, model.suitability)
    is_good &= grid.passable
    if not is_good.any():
        return ranked
    first_good = ranked.values.flat[is_good.argmax()]
    worst_good = ranked.values.max(where=is_good, initial=first_good)
    return ranked.with_values(np.maximum(ranked.values, worst_good))


def _round_to_ten_digits(number: float) -> float:
    return float(f"{number:.9e}")
