"""The part of the land on which a trail with fewer hairpins is looked for."""

from __future__ import annotations

import numpy as np

from ...bisection import first_that
from ...measures.overlap import surroundings
from ...measures.path import Path
from ...models import Model
from ...movement.grid import Grid
from ...progress import Progress
from ...search.engines import Engine
from ...search.routes import Routes
from ..line_weights import usual_weight
from .turning import TurningSearch

# The best other routes are looked for on this many times the cells of a band.
_SURVEYED = 4


class Vicinity:
    """`grid` holds weights, scaled so that the usual land of the path weighs about 1."""

    def __init__(
        self, weights: Grid, cells: np.ndarray, longest: float, engine: Engine, progress: Progress
    ) -> None:
        self._longest, self.engine, self._quiet = longest, engine, progress.silent()
        scaled = np.where(weights.passable, weights.values / usual_weight(weights, cells), 0)
        # Where land costs nothing, length must still count.
        self.grid = weights.with_values(scaled.astype(float) + 1e-6)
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
