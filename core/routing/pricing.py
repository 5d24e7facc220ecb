"""Light paths that keep to a budget, and away from earlier lines, by a price on each.

A path that is too long shows that length is too cheap, and one that overlaps that near land is.
Each search takes the prices at which the paths met so far leave most to hope for: Kelley's cutting
planes, on the Lagrangian dual. The paths are good, but not proven best.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple, cast

import numpy as np

from ..land.legs import Legs
from ..measures.overlap import EarlierLines
from ..progress import Progress
from ..search.engines import Engine
from ..search.minisum import cheapest_among
from ..search.routes import Routes
from .blending import Tally, blended, lightest_crossover, tautened
from .line_weights import usual_weight
from .shaping.brief import Prices

_SEARCHES = 8
# Prices are chosen from a scale of so many, and one that must rise goes up by so many of them.
_PRICES, _RISE = 80, 4
# The ends of that scale: as a share of a usual weight, and of the heaviest.
_LOWEST, _HIGHEST = 0.02, 100
# While near land is too cheap, the highest price that may be tried grows ever faster, by this.
_NEAR_LEAP = 5
# A path is light if it weighs less than so many times the least that any could.
_SMALL_GAP = 1.15


class PricedPath(NamedTuple):
    cells: np.ndarray  # flat
    prices: Prices  # at which it was found
    weight: float  # without the prices
    length: float
    too_long: float  # the length by which it exceeds the budget; negative if it keeps to it
    too_near: float  # the same for its length near earlier lines

    @property
    def fits(self) -> bool:
        return self.too_long <= 0 and self.too_near <= 0

    def total_at(self, prices: tuple[Any, Any]) -> Any:
        """Its weight, charged for each excess and credited for what it leaves. Prices broadcast."""
        return self.weight + prices[0] * self.too_long + prices[1] * self.too_near


class PricedSearch:
    """Searches among some routes, on whose grid the values are weights."""

    def __init__(
        self, routes: Routes, longest: float, known: Sequence[np.ndarray], engine: Engine
    ) -> None:
        """`known` holds the flat cells of some paths. With a budget, the first is the shortest."""
        self._routes, self._weights, self._engine = routes, routes.grid, engine
        self._longest = longest
        self.last_prices = Prices()  # those of the latest search, which are the best known
        self._met = [(cells, Prices()) for cells in known]
        heaviest = self._weights.land.value_range[1] or 1
        lowest = _LOWEST * usual_weight(self._weights, known[-1])
        scale = np.geomspace(lowest, _HIGHEST * heaviest, _PRICES)
        # In few digits, so that no version of numpy gives other prices.
        self._scale = np.array([0, *(float(f"{price:.3g}") for price in scale)])

    def paths(
        self, earlier: EarlierLines | None, close_enough: float, progress: Progress
    ) -> list[PricedPath]:
        """All the paths met so far, whether or not they fit. Later calls learn from them.

        It stops once a light one fits, and other prices promise less than a share of its weight.
        """
        quiet = progress.silent()
        paths = [self._measured(*met, earlier, quiet) for met in self._met]
        length_prices = self._scale if self._longest < np.inf else self._scale[:1]
        # Near land begins at a moderate price, since a vast one says little about the best.
        dearest_near = max(self.last_prices.near, paths[-1].weight / paths[-1].length)
        tried: dict[tuple[int, int], PricedPath] = {}
        for _, part in progress.each(range(_SEARCHES)):
            is_offered = self._scale <= (max(dearest_near, self._scale[1]) if earlier else 0)
            place, promised = _most_promising(paths, tried, length_prices, self._scale[is_offered])
            proven = max((path.total_at(path.prices) for path in tried.values()), default=0)
            lightest = min((path.weight for path in paths if path.fits), default=np.inf)
            is_settled = promised < proven * (1 + close_enough) and lightest < proven * _SMALL_GAP
            if place in tried or is_settled:
                break
            prices = Prices(length_prices.item(place[0]), self._scale.item(place[1]))
            self.last_prices, costs = prices, self._costs(prices, earlier)
            (cells,) = cheapest_among(self._routes, self._engine, part, costs)
            tried[place] = self._measured(cast(np.ndarray, cells), prices, earlier, quiet)
            paths.append(tried[place])
            if tried[place].too_near > 0:
                dearest_near = max(dearest_near, prices.near) * _NEAR_LEAP ** len(tried)
        paths += self._blends(paths, list(tried.values()), earlier, quiet)
        if earlier:
            paths += self._crossovers(paths, earlier, quiet)
        self._met = [(path.cells, path.prices) for path in paths]
        return paths

    def _costs(self, prices: Prices, earlier: EarlierLines | None) -> np.ndarray:
        dtype = np.result_type(self._weights.values.dtype, np.float32)
        costs = np.add(self._weights.values, prices.length, dtype=dtype)
        if earlier:
            np.add(costs, prices.near, out=costs, where=earlier.is_near)
        return costs

    def _blends(
        self,
        paths: Sequence[PricedPath],
        found: Sequence[PricedPath],
        earlier: EarlierLines | None,
        progress: Progress,
    ) -> list[PricedPath]:
        """Paths go in jumps. What one leaves of the budget may pay for stretches of longer ones."""
        too_long = [path for path in found if path.too_long > 0 and path.too_near <= 0]
        if not too_long:
            return []
        fitting = [path for path in paths if path.fits] or paths[:1]
        short = min(fitting, key=lambda path: path.weight)
        pairs = [(path, short.cells) for path in too_long]
        nearest = min(too_long, key=lambda path: path.too_long)
        costs = self._weights.with_values(self._costs(nearest.prices, earlier))
        price = max(nearest.prices.length, self._scale.item(1))
        taut = tautened(self._routes, costs, nearest.cells, price, self._engine, progress)
        pairs.append((nearest, taut))
        blends = []
        for path, shorter in pairs:
            cells = blended(self._weights, path.cells, shorter, self._longest)
            blends.append(self._measured(cells, path.prices, earlier, progress))
        return blends

    def _crossovers(
        self, paths: Sequence[PricedPath], earlier: EarlierLines, progress: Progress
    ) -> list[PricedPath]:
        """One price holds all along a path, though the best may overlap only in some stretches."""
        grid, tallies = self._weights, []
        for path in paths:
            lengths = Legs.of_lines(grid.land, grid.rows_and_columns(path.cells)).lengths
            near = lengths * earlier.is_near[tuple(grid.rows_and_columns(path.cells[1:]).T)]
            # Scaled to the path's true overlap, which the cells only approach.
            allowed = lengths * earlier.max_overlap / 100
            near *= (path.too_near + allowed.sum()) / max(near.sum(), 1e-300)
            weights = self._routes.weights_of_steps(path.cells, progress)
            tallies.append(Tally.of(path.cells, np.stack([weights, lengths, near - allowed])))
        cells = lightest_crossover(tallies, (self._longest, 0))
        return [] if cells is None else [self._measured(cells, self.last_prices, earlier, progress)]

    def _measured(
        self, cells: np.ndarray, prices: Prices, earlier: EarlierLines | None, progress: Progress
    ) -> PricedPath:
        """Its weight is as a search adds it up."""
        grid = self._weights
        by_step = self._routes.weights_of_steps(cells, progress)
        length, too_near = grid.length_of(cells), 0.0
        if earlier:
            percent = earlier.overlap(grid.rows_and_columns(cells))
            too_near = length * (percent - earlier.max_overlap) / 100
        too_long = length - self._longest if self._longest < np.inf else 0.0
        return PricedPath(cells, prices, float(by_step.sum()), length, too_long, too_near)


def _most_promising(
    paths: Sequence[PricedPath],
    tried: dict[tuple[int, int], PricedPath],
    length_prices: np.ndarray,
    near_prices: np.ndarray,
) -> tuple[tuple[int, int], float]:
    """The places on the two scales of the prices to try next, and the total that they promise.

    If those have been tried, there are none left to try.
    """
    least = np.minimum.reduce(
        [path.total_at((length_prices[:, None], near_prices)) for path in paths]
    )
    # Of prices that promise the same but for rounding, the lowest.
    is_best = least >= least.max() - 1e-9 * abs(least.max())
    length, near = divmod(int(is_best.argmax()), len(near_prices))
    # The best prices may give only a path that breaks a limit. Then that price must rise.
    while (path := tried.get((length, near))) and not path.fits:
        length += _RISE * (path.too_long > 0)
        near += _RISE * (path.too_near > 0)
        if length >= len(length_prices) or near > _PRICES:
            return next(iter(tried)), least.max()
    return (length, near), least.max()
