"""Light paths that keep to a budget, and away from earlier lines, by a price on each.

A shortest-path search cannot obey a limit on a total. So each unit of length is charged a price on
top of its weight, and a second price where it runs near earlier lines. A path that is too long
shows that length is too cheap, and one that overlaps too much shows that near land is.

Each search takes the prices at which the paths met so far leave most to hope for. That is Kelley's
method of cutting planes, on the Lagrangian dual. The paths are good, but not proven best.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple, cast

import numpy as np

from ..land.geometry import TINY
from ..land.legs import Legs
from ..measures.overlap import EarlierLines
from ..progress import Progress
from ..rounding import ROUNDING
from ..search.engines import Engine
from ..search.minisum import cheapest_paths
from ..search.routes import Routes
from .blending import Tally, lightest_crossover, shorter_path_beside, splice_to_fit
from .line_weights import usual_weight
from .shaping.brief import Prices

_MOST_SEARCHES = 8
# A price is 0, or one of so many on a geometric scale.
_PRICES_ON_SCALE = 80
# That scale runs from this share of a usual weight, to so many times the heaviest.
_LOWEST_PRICE = 0.02
_HIGHEST_PRICE = 100
# A price that must rise goes up by so many places on the scale.
_PLACES_A_RISE = 4
# While near land is too cheap, the highest price that may be tried grows ever faster, by this.
_NEAR_PRICE_LEAP = 5
# A path is light if it weighs less than so many times the least that any could.
_LIGHT_ENOUGH = 1.15

# The places on the scale of the price of length, and of the price of near land.
_Places = tuple[int, int]


class PricedPath(NamedTuple):
    """A path that a priced search has met, and how it stands to the two limits.

    Attributes:
        cells: Its flat cells on the search's grid, start first.
        prices: The prices at which it was found.
        weight: The sum of the weights of its steps, without the prices. It is added up just as the
            search does it, or the bounds that prices give would not hold.
        length: In map units, as are the next two.
        too_long: The length by which it exceeds the budget. It is 0 or less if it keeps to it.
        too_near: The same for its length near earlier lines.
        by_step: (2, steps): the weight of each step, and its length.
    """

    cells: np.ndarray
    prices: Prices
    weight: float
    length: float
    too_long: float
    too_near: float
    by_step: np.ndarray

    @property
    def fits(self) -> bool:
        """Whether it keeps to both limits."""
        return self.too_long <= 0 and self.too_near <= 0

    def total_at(self, prices: tuple[Any, Any]) -> Any:
        """Its weight, charged for each excess and credited for what it leaves unused.

        The two prices may be arrays, which broadcast.
        """
        length_price, near_price = prices
        return self.weight + length_price * self.too_long + near_price * self.too_near


class PricedSearch:
    """Searches some routes again and again, at different prices.

    Attributes:
        last_prices: The prices of the latest search, which are the best known.
    """

    def __init__(
        self, routes: Routes, longest: float, known: Sequence[np.ndarray], engine: Engine
    ) -> None:
        """Prepares the scale of prices. Nothing is searched until `find_paths` is called.

        Args:
            routes: The routes to one goal. The values of their grid are the weights.
            longest: The budget in map units, or infinity.
            known: The flat cells of some paths. With a budget, the first is the shortest. The last
                sets the scale of prices.
            engine: Runs the searches.
        """
        self.last_prices = Prices()
        self._routes = routes
        self._grid = routes.grid
        self._engine = engine
        self._longest = longest
        self._paths_met = [(cells, Prices()) for cells in known]

        heaviest = self._grid.land.value_range[1] or 1
        lowest = _LOWEST_PRICE * usual_weight(self._grid, known[-1])
        scale = np.geomspace(lowest, _HIGHEST_PRICE * heaviest, _PRICES_ON_SCALE)
        # Three digits, so that no version of numpy gives other prices.
        rounded = [float(f"{price:.3g}") for price in scale]
        self._scale = np.array([0.0, *rounded])

    def find_paths(
        self, earlier: EarlierLines | None, close_enough: float, progress: Progress
    ) -> list[PricedPath]:
        """Searches at a few prices, and splices what it finds. Later calls learn from this one.

        Args:
            earlier: The lines to keep away from, if any.
            close_enough: The searches stop once a light path fits, and other prices promise to
                gain less than this share of its weight.
            progress: Covers the searches.

        Returns:
            Every path met so far, in this call or before, whether or not it fits.
        """
        quiet = progress.silent()
        paths = [self._measure(cells, prices, earlier, quiet) for cells, prices in self._paths_met]
        searched = self._search_at_prices(paths, earlier, close_enough, progress)
        paths += searched
        paths += self._splice_long_paths(paths, searched, earlier, quiet)
        if earlier:
            crossover = self._find_crossover(paths, earlier)
            if crossover is not None:
                paths.append(self._measure(crossover, self.last_prices, earlier, quiet))
        self._paths_met = [(path.cells, path.prices) for path in paths]
        return paths

    def _search_at_prices(
        self,
        known: Sequence[PricedPath],
        earlier: EarlierLines | None,
        close_enough: float,
        progress: Progress,
    ) -> list[PricedPath]:
        """The cheapest path at each of the prices that are worth trying, in order."""
        only_zero = self._scale[:1]
        length_prices = self._scale if self._longest < np.inf else only_zero
        # Near land begins at a moderate price, since a vast one says little about the best.
        dearest_near = max(self.last_prices.near, known[-1].weight / known[-1].length)
        tried: dict[_Places, PricedPath] = {}

        for _, part in progress.each(range(_MOST_SEARCHES)):
            near_prices = only_zero
            if earlier:
                near_prices = self._scale[self._scale <= max(dearest_near, self._scale[1])]
            paths = [*known, *tried.values()]
            places, promised = _most_promising_prices(paths, tried, length_prices, near_prices)
            # No path that fits can weigh less than the cheapest path's total at any prices.
            lower_bound = max((path.total_at(path.prices) for path in tried.values()), default=0)
            lightest = min((path.weight for path in paths if path.fits), default=np.inf)
            promises_little = promised < lower_bound * (1 + close_enough)
            if places is None or (promises_little and lightest < lower_bound * _LIGHT_ENOUGH):
                break

            prices = Prices(length_prices.item(places[0]), self._scale.item(places[1]))
            self.last_prices = prices
            (cells,) = cheapest_paths(
                self._routes, self._engine, part, self._costs_at(prices, earlier)
            )
            path = self._measure(cast(np.ndarray, cells), prices, earlier, progress.silent())
            tried[places] = path
            if path.too_near > 0:
                dearest_near = max(dearest_near, prices.near) * _NEAR_PRICE_LEAP ** len(tried)
        return list(tried.values())

    def _costs_at(self, prices: Prices, earlier: EarlierLines | None) -> np.ndarray:
        """Each cell's weight with the prices added, in the shape of the grid."""
        dtype = np.result_type(self._grid.values.dtype, np.float32)
        costs = np.add(self._grid.values, prices.length, dtype=dtype)
        if earlier:
            np.add(costs, prices.near, out=costs, where=earlier.is_near)
        return costs

    def _splice_long_paths(
        self,
        paths: Sequence[PricedPath],
        searched: Sequence[PricedPath],
        earlier: EarlierLines | None,
        progress: Progress,
    ) -> list[PricedPath]:
        """Shortens each newly searched path whose only fault is its length.

        Each gets stretches of the lightest of `paths` that fits. The one that is nearest to
        fitting is also spliced with a shorter path close beside it.
        """
        too_long = [path for path in searched if path.too_long > 0 and path.too_near <= 0]
        if not too_long:
            return []
        fitting = [path for path in paths if path.fits]
        short = min(fitting, key=lambda path: path.weight, default=paths[0])
        pairs = [(path, short.cells) for path in too_long]

        nearest = min(too_long, key=lambda path: path.too_long)
        costs = self._grid.with_values(self._costs_at(nearest.prices, earlier))
        price = max(nearest.prices.length, self._scale.item(1))
        beside = shorter_path_beside(
            self._routes, costs, nearest.cells, price, self._engine, progress
        )
        pairs.append((nearest, beside))

        spliced = []
        for long, short_cells in pairs:
            cells = splice_to_fit(self._grid, long.cells, short_cells, self._longest)
            spliced.append(self._measure(cells, long.prices, earlier, progress))
        return spliced

    def _find_crossover(
        self, paths: Sequence[PricedPath], earlier: EarlierLines
    ) -> np.ndarray | None:
        """The flat cells of the lightest path that fits and is made from two others, if any.

        One price holds all along a path, though the best may overlap only in some stretches.
        """
        tallies = []
        for path in paths:
            vertices = self._grid.rows_and_columns(path.cells)
            weights, lengths = path.by_step
            allowed_near = lengths * earlier.max_overlap / 100
            # A step counts as near if it ends on a near cell. That is rough, so the lengths are
            # scaled to add up to the path's true overlap.
            near = lengths * earlier.is_near[tuple(vertices[1:].T)]
            near *= (path.too_near + allowed_near.sum()) / max(near.sum(), TINY)
            by_step = np.stack([weights, lengths, near - allowed_near])
            tallies.append(Tally.from_steps(path.cells, by_step))
        return lightest_crossover(tallies, limits=(self._longest, 0))

    def _measure(
        self, cells: np.ndarray, prices: Prices, earlier: EarlierLines | None, progress: Progress
    ) -> PricedPath:
        vertices = self._grid.rows_and_columns(cells)
        step_weights = self._routes.step_weights_along(cells, progress)
        step_lengths = Legs.of_lines(self._grid.land, vertices).lengths
        weight = float(step_weights.sum())
        length = float(step_lengths.sum())
        too_long = length - self._longest if self._longest < np.inf else 0.0
        too_near = 0.0
        if earlier:
            percent_near = earlier.overlap(vertices)
            too_near = length * (percent_near - earlier.max_overlap) / 100
        by_step = np.stack([step_weights, step_lengths])
        return PricedPath(cells, prices, weight, length, too_long, too_near, by_step)


def _most_promising_prices(
    paths: Sequence[PricedPath],
    tried: dict[_Places, PricedPath],
    length_prices: np.ndarray,
    near_prices: np.ndarray,
) -> tuple[_Places | None, float]:
    """Chooses the prices at which the least total of the known paths is greatest.

    Args:
        paths: Every known path.
        tried: The cheapest path at each pair of prices that has been searched.
        length_prices: The first places of the scale, which are on offer for length.
        near_prices: The same for near land.

    Returns:
        The places of the two prices, or None if none is left to try; and that greatest total.
    """
    every_pair = (length_prices[:, None], near_prices)
    least_totals = np.minimum.reduce([path.total_at(every_pair) for path in paths])
    promised = least_totals.max()
    # Of prices that promise the same but for rounding, the lowest are taken.
    is_best = least_totals >= promised - ROUNDING * abs(promised)
    length_place, near_place = divmod(int(is_best.argmax()), len(near_prices))

    # The best prices may have given only a path that breaks a limit. Then that price must rise.
    while (length_place, near_place) in tried:
        path = tried[length_place, near_place]
        if path.fits:
            return None, promised
        if path.too_long > 0:
            length_place += _PLACES_A_RISE
        if path.too_near > 0:
            near_place += _PLACES_A_RISE
        if length_place >= len(length_prices) or near_place > _PRICES_ON_SCALE:
            return None, promised
    return (length_place, near_place), promised
