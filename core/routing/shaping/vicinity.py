"""The land on which a line near a path is looked for, with one weight for each cell."""

from __future__ import annotations

import numpy as np

from ...bisection import first_that
from ...measures.overlap import surroundings
from ...measures.path import Path
from ...models import Model
from ...progress import Progress
from ...search.engines import Engine
from ...search.routes import Routes
from ..objective import Objective
from .leg_scores import class_floors
from .turning import TurningSearch

# The best other routes are looked for on this many times the cells of a band.
_SURVEYED = 4
# Powers of ten: from the best class to a path's worst, and the most from one class to the next.
_RANGE, _STEEPEST = 7, 3


class Vicinity:
    """The values of `grid` stand in for the model: steep weights, if it is ordinal."""

    def __init__(
        self,
        objective: Objective,
        cells: np.ndarray,
        longest: float,
        engine: Engine,
        progress: Progress,
    ) -> None:
        self._longest, self.engine, self._quiet = longest, engine, progress.silent()
        self.ranked, self.worst = objective.ranked, objective.measured(cells).profile.values[-1]
        self.grid = self.ranked.with_values(self._weights(objective, cells))
        self.path = Path(self.grid, cells, Model.minisum())

    def band(self, count: int) -> np.ndarray:
        """About so many cells: half of them beside the path, and half on the best other routes."""
        if self.grid.values.size <= count:
            return self.grid.passable.copy()
        band = self._beside_the_path(count // 2)
        through = self._through(self._beside_the_path(count * _SURVEYED))
        sample = np.sort(through.ravel()[:: 1 + band.size // 50_000])
        band |= through < sample[len(sample) * count // 2 // band.size]
        return band & self.grid.passable

    def fitting(self, search: TurningSearch, bend: float, progress: Progress) -> np.ndarray | None:
        """The search's line, with length as dear as the budget makes it."""
        land, found = self.grid.land, list[np.ndarray]()
        lengths = land.geometry.distance(search.end, search.end + search.moves)
        dearest = float(self.grid.values.take(search.cells).max())

        def fits(price: float, part: Progress) -> bool:
            if (line := search.line(bend, lengths * price, part)) is None:
                return True  # no price would help
            if is_short := self.grid.length_of(line @ (land.columns, 1)) <= self._longest:
                found.append(line)
            return is_short

        has_budget = self._longest < np.inf
        if not fits(0, progress.part(0, 0.2) if has_budget else progress):
            prices = np.geomspace(0.1, 1e3 * dearest, 31)
            first_that(lambda n, part: fits(prices[n], part), len(prices), progress.part(0.2, 1))
        return found[-1] if found else None

    def _beside_the_path(self, count: int) -> np.ndarray:
        cell_area = self.grid.lengths.true[0, 0] * self.grid.lengths.true[0, 2]
        beside = max(
            count * cell_area / self.path.length / 2,
            (4 + self.grid.footprints.reach) * cell_area**0.5,
        )
        return surroundings(self.path, beside, self._quiet)

    def _through(self, cells: np.ndarray) -> np.ndarray:
        """For each of some cells, the least total of a route that passes it and keeps to them."""
        grid, quiet = self.grid.kept_to(cells), self._quiet
        if self._longest < np.inf:  # the best other routes may be too long, so take short ones
            grid = grid.with_values(np.ones(grid.shape, np.uint8))
        there, back = (
            Routes.all(grid, end, [], quiet).sums_everywhere(self.engine, quiet)
            for end in self.path.flat_cells[[0, -1], None]
        )
        return np.add(there, back, out=there).reshape(grid.shape)

    def _weights(self, objective: Objective, cells: np.ndarray) -> np.ndarray:
        """Scaled so that the land on which length decides weighs about 1."""
        model, passable = objective.model, self.ranked.passable
        weights = np.ones(passable.shape)
        if model.adds_values:
            usual = np.median(costs := objective.costs.values.take(cells)) or costs.mean() or 1
            # Where land costs nothing, length must still count.
            weights = np.where(passable, objective.costs.values / float(usual), 0) + 1e-6
        if model.ordinal:
            floors = class_floors(objective, self.worst)
            better, worse = (floors <= self.worst).sum(), (floors > self.worst).sum()
            steps = 0.7 ** np.arange(better)[::-1]
            steps = np.minimum(_RANGE * steps / max(steps.sum(), 1), _STEEPEST)
            beyond = _STEEPEST * 0.5 ** np.arange(worse) + 0.05
            by_class = 10 ** np.cumsum([0, *steps, *beyond])
            weights *= by_class.take(floors.searchsorted(objective.ranked.values, "right"))
        return weights
