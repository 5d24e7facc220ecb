"""Good ordinal paths that keep to a budget and away from earlier paths, by a price on each.

Classes weigh steeply by their rank. A path that is too long shows that length is too cheap, and
one that overlaps that near land is. Each search takes the prices at which the paths met so far
leave most to hope for: Kelley's cutting planes, on the Lagrangian dual.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import cast

import numpy as np

from ..measures.path import Path
from ..models import Criterion
from ..movement.grid import Grid
from ..progress import Progress
from ..routing.blending import blended, tautened
from ..routing.detours import steep_weights
from ..routing.router import Router
from ..search.minisum import cheapest_among, shortest_among
from ..search.routes import Routes

_SEARCHES = 10
# So many prices of each kind are chosen from, and one that must rise goes up by so many of them.
_PRICES, _RISE = 100, 3
# No class is proven here, so the weights are steeper than those that spend the rest of a budget.
_STEEPNESS = 4.6
# A line is shorter than its path, and sooner drawn back to near land or across a worse class.
_FOR_LENGTH, _FOR_NEAR_LAND, _FOR_WORSE_LAND = 0.1, 3, 1e3


class PricedSearch:
    def __init__(
        self,
        router: Router,
        terminals: tuple[np.ndarray, np.ndarray],
        best: Path,
        progress: Progress,
    ) -> None:
        """The best path has the budget."""
        self._router, self._quiet = router, progress.silent()
        objective, engine, ranks = router.objective, router.engine, router.objective.ranks
        self._longest = best.budget.longest if best.budget else np.inf
        routes = Routes.all(ranks, terminals[0], terminals[1:], self._quiet)
        self._routes = routes.no_longer_than(self._longest, engine, self._quiet)
        self._shortest = cast(np.ndarray, shortest_among(self._routes, engine, self._quiet)[0])
        first = (best.on_grid or best).flat_cells
        classes, cells = ranks.values, self._routes.cells(self._quiet)
        if Criterion.CLASSES not in router.model.criteria:  # then only worse land counts
            worst = self._worst(first)
            classes = np.maximum(classes, worst) - worst
        weights = steep_weights(classes, int(classes.take(cells).max()), cells, _STEEPNESS)
        if router.model.adds_values:
            costs = np.where(ranks.passable, objective.costs.values, 0)
            weights *= costs / (costs.take(cells).mean(dtype=float) or 1) + 1e-6
        self._weights = ranks.with_values(weights)
        self._met = [self._shortest, first]

    def paths(
        self,
        near: np.ndarray,
        overlap_of: Callable[[np.ndarray], float],
        max_overlap: float,
        progress: Progress,
    ) -> Iterator[tuple[np.ndarray, Callable[[], Grid]]]:
        """Paths that fit the budget, each with the costs to shape it on. They may overlap more."""
        weights, length_of, short = self._weights, self._weights.length_of, self._shortest
        engine = self._router.engine
        prices = np.geomspace(0.1, 300 * weights.values.take(short).max(), _PRICES)
        # Since no path is shorter, one with no more length near the others keeps to the percent.
        most_near = length_of(short) * max_overlap / 100

        def totals(cells: np.ndarray) -> np.ndarray:
            """At each two prices: its weight, and the price of what is over or under a limit."""
            length = length_of(cells)
            nearer = length * overlap_of(cells) / 100 - most_near
            return self._weight(cells) + np.add.outer(
                prices * (length - self._longest), prices * nearer
            )

        least, broken = np.minimum.reduce([*map(totals, self._met)]), dict[tuple, np.ndarray]()
        for _, part in progress.each(range(_SEARCHES)):
            place = divmod(int(least.argmax()), _PRICES)
            # The best prices may give only paths that break a limit. Then that price must rise.
            while place in broken and broken[place].any() and max(place) + _RISE < _PRICES:
                place = tuple((place + _RISE * broken[place]).tolist())
            if place in broken:
                break
            of_length, of_near = prices.take(place).tolist()
            costs = self._costs(near, of_length, of_near)
            (found,) = cheapest_among(self._routes, engine, part, costs)
            self._met.append(cells := cast(np.ndarray, found))
            np.minimum(least, totals(cells), out=least)
            is_long, is_near = length_of(cells) > self._longest, overlap_of(cells) > max_overlap
            broken[place] = np.array([is_long, is_near])
            if is_long and not is_near:
                grid = weights.with_values(costs)
                taut = tautened(self._routes, grid, cells, of_length, engine, part)
                cells = blended(weights, cells, taut, self._longest)
            if length_of(cells) > self._longest:
                cells = blended(weights, cells, short, self._longest)
            short = short if is_long else cells
            if length_of(cells) <= self._longest:
                yield cells, partial(self._for_line, cells, near, of_length, of_near)

    def _costs(self, near: np.ndarray, of_length: float, of_near: float) -> np.ndarray:
        costs = self._weights.values + np.float32(of_length)
        return np.add(costs, np.float32(of_near), out=costs, where=near)

    def _for_line(
        self, cells: np.ndarray, near: np.ndarray, of_length: float, of_near: float
    ) -> Grid:
        costs = self._costs(near, of_length * _FOR_LENGTH, of_near * _FOR_NEAR_LAND)
        costs[self._routes.grid.values > self._worst(cells)] *= _FOR_WORSE_LAND
        return self._weights.with_values(costs)

    def _worst(self, cells: np.ndarray) -> np.generic:
        return Path(self._routes.grid, cells, self._router.model).profile.values[-1]

    def _weight(self, cells: np.ndarray) -> float:
        """As a search adds it up."""
        by_step = Routes.all(self._weights, cells, [], self._quiet).step_weights(cells, self._quiet)
        is_taken = np.diff(cells)[:, None] == self._weights.offsets
        return float(by_step[:-1].min(axis=1, where=is_taken, initial=np.inf).sum())
