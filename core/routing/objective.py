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
from ..ordinal.keys import worst_highest
from ..progress import Progress


class Objective:
    """`grid` is as given. `ranked` has the worst value highest. `costs` is what a sum adds."""

    def __init__(self, grid: Grid, model: Model, progress: Progress) -> None:
        self.grid, self.model, self._progress = grid, model, progress.silent()
        if model.ordinal and grid.movement.slope_cost:
            grid = grid.moving(slope_cost=SlopeCost.MAP_LENGTH)
        self.costs = grid
        if model.adds_values:
            self.costs = grid.with_values(_costs(grid, model, self._progress))
        self.class_weights: ClassWeights | None = None
        if ratio := model.class_ratio:
            self.class_weights = ClassWeights.at_ratio(grid.land, model, ratio, self._progress)
            self.costs = grid.with_values(self.class_weights.of_raster(grid.values, self._progress))
        self.ranked = self.costs
        if model.ordinal:
            self.ranked = worst_highest(grid, model.suitability)
        if model.ordinal and model.good_enough is not None:
            is_good = ~worse_than(grid.values, model.good_enough, model.suitability)
            self.ranked = _levelled(self.ranked, is_good & grid.passable)

    @cached_property
    def classes(self) -> np.ndarray:
        """The distinct values of `ranked`, best first."""
        return self.ranked.land.classes(self._progress)

    @cached_property
    def ranks(self) -> Grid:
        """`ranked` as the numbers of its classes, from 0."""
        return self.ranked.with_values(self.ranked.land.ranks(self.classes, self._progress))

    @property
    def for_solver(self) -> Grid:
        """`ranked` as `solver_for` takes it."""
        return self.ranked if self.ranked.movement.is_plain else self.ranks

    def line(
        self,
        cells: np.ndarray,
        on_grid: Path | None = None,
        budget: Budget | None = None,
        ends: np.ndarray | None = None,
    ) -> Path:
        """A line as users get it, in the raster's own values. The arguments are `Path`'s."""
        return Path(self.grid, cells, self.model, on_grid, budget, ends, self.class_weights)

    def measured(self, cells: np.ndarray) -> Path:
        """A line in the values of `ranked`."""
        return Path(self.ranked, cells, Model.minisum())

    def badness(self, cells: np.ndarray) -> tuple:
        """A key by which a better path sorts first. Differences of rounding are left out."""
        path = self.measured(cells)
        summed = path if self.costs is self.ranked else Path(self.costs, cells, Model.minisum())
        values, lengths = (one[::-1].tolist() for one in path.profile)
        measures = {
            Criterion.WORST: lambda: path.max_value,
            Criterion.CLASSES: lambda: tuple(zip(values, map(_rounded, lengths))),
            Criterion.SUM: lambda: _rounded(summed.slope_sum),
            Criterion.LENGTH: lambda: _rounded(path.length),
        }
        return tuple(measures[criterion]() for criterion in self.model.criteria)


def _costs(grid: Grid, model: Model, progress: Progress) -> np.ndarray:
    land, good = grid.land, model.good_enough
    if good is None:
        return summable_costs(land, model.suitability, progress)
    if model.suitability:
        low, high = land.full_range
        return np.maximum(summable_costs(land, True, progress), high - good + low, dtype=float)
    floored = land.with_values(np.maximum(land.values, good, dtype=float))
    return summable_costs(floored, False, progress)


def _levelled(ranked: Grid, is_good: np.ndarray) -> Grid:
    """The grid with all its good cells in one class."""
    if not is_good.any():
        return ranked
    values = ranked.values
    floor = values.max(where=is_good, initial=values.flat[is_good.argmax()])
    return ranked.with_values(np.maximum(values, floor))


def _rounded(number: float) -> float:
    return float(f"{number:.9e}")
