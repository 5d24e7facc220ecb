"""Routes that really differ: the best path, then the best found away from those before it.

The land near earlier paths is made worse, by the least amount that keeps the overlap down.
Within a budget, that amount and the price of length are found together (`pricing.py`).
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from math import inf
from typing import NamedTuple

import numpy as np

from ..bisection import first_that
from ..errors import NoLineError
from ..measures.overlap import overlap, surroundings
from ..measures.path import Path
from ..models import Criterion, Model
from ..movement.grid import Grid
from ..movement.windows import window_for
from ..progress import Progress
from ..routing.router import Router
from .pricing import PricedSearch

MOST_OPTIONS = 20
# What near land costs more, as a share of its own cost. Bisection tries five of them.
_SURCHARGES = [*np.geomspace(0.02, 3, 27).tolist(), 6, 20, 1e3, 1e6]
# The most floors, spread over the classes, to which near land may be raised.
_FLOORS = 31
# Within so many separations of a terminal, paths may fan out freely.
_FAN = 1.5
# A line with few bends is drawn back to the earlier ones sooner than a path is. Where that loses
# every option, the paths are kept so many separations away instead.
_BERTHS = (1, 2, 4)
# If that fails too, a line is made on ever worse land. Bisection tries three or four of so many.
_LAST_LANDS = 8
# Where near land is closed to a line, it stays open so many separations round the line's own path.
_LEEWAY = 0.5
# Only lines with about this share of the bends allowed, or more, are tried.
_FEWEST_BENDS = 0.8


class Alternative(NamedTuple):
    path: Path
    overlap: float  # the percent of its length that runs near earlier options


_Land = Callable[[], Grid]  # made on demand, since each is a whole raster
_Found = tuple[Alternative, _Land]  # a path, and the worsened land that gave it


def alternatives(
    router: Router,
    best: Path,
    terminals: tuple[np.ndarray, np.ndarray],
    count: int,
    separation: float,
    max_overlap: float,
    progress: Progress,
) -> list[Alternative]:
    """At most `count` options, of which the first is the router's best path."""
    if count == 1 or len(best.flat_cells) == 1:
        return [Alternative(best, 0.0)]
    grid, model, engine = router.grid, router.model, router.engine
    window = window_for(grid, terminals, best.budget.longest if best.budget else inf)

    def moved(path: Path, to: Grid, convert: Callable[[np.ndarray], np.ndarray]) -> Path:
        on_grid = path.on_grid and moved(path.on_grid, to, convert)
        return Path(to, convert(path.flat_cells), model, on_grid, path.budget)

    inside = router if window.is_whole else Router(window.grid, model, engine, progress)
    sources, goal = map(window.inward, terminals)
    first, options = moved(best, window.grid, window.inward), [Alternative(best, 0.0)]
    finder = _Finder(inside, (sources, goal), first, separation, max_overlap, progress)
    for _, part in progress.each(range(count - 1)):
        if (option := finder.next(part)) is None:
            break
        options.append(option._replace(path=moved(option.path, grid, window.outward)))
    return options


class _Finder:
    def __init__(
        self,
        router: Router,
        terminals: tuple[np.ndarray, np.ndarray],
        best: Path,
        separation: float,
        max_overlap: float,
        progress: Progress,
    ) -> None:
        self._router, self._objective, self._terminals = router, router.objective, terminals
        self._separation, self._max_overlap, self._earlier = separation, max_overlap, [best]
        self._budget = best.budget and best.budget._replace(proof=None)
        self._priced = best.budget and PricedSearch(router, terminals, best, progress)
        self._near, self._berth = np.zeros(router.grid.shape, bool), separation
        self._lost_in_shaping = False
        self._last_resorts: list[Callable[[], Alternative | None]] = []

    def next(self, progress: Progress) -> Alternative | None:
        for berth in _BERTHS:
            self._keep_away(berth, progress)
            option = self._next_option(progress if berth == 1 else progress.silent())
            if option or not self._lost_in_shaping:
                break
        # The terminals may leave no room for a wider berth.
        resorts, self._last_resorts = self._last_resorts, []
        if resorts and not option:
            self._keep_away(1, progress)
            option = next(filter(None, (resort() for resort in resorts)), None)
        self._earlier += [option.path] if option else []
        return option

    def _keep_away(self, separations: int, progress: Progress) -> None:
        self._berth, self._lost_in_shaping = separations * self._separation, False
        self._near[:] = False
        for earlier in self._earlier:
            self._near |= surroundings(earlier, self._berth, progress)

    def _next_option(self, progress: Progress) -> Alternative | None:
        model, objective = self._router.model, self._objective
        if self._priced:
            return self._by_prices(self._priced, progress)
        if not model.ordinal:
            return self._by_surcharge(objective.costs, progress)
        if Criterion.CLASSES in model.criteria:
            return self._by_floor(progress)

        def under(path: Path, part: Progress) -> Alternative | None:
            worst = objective.measured(path.flat_cells).profile.values[-1]
            costs = objective.costs.values if model.adds_values else np.ones_like(self._near, "u1")
            return self._by_surcharge(objective.ranked.up_to(worst).with_values(costs), part)

        # If nothing else is as good as the last path's worst value, find how bad it must get.
        if option := under(self._earlier[-1], progress.part(0, 0.5)):
            return option
        careful = self._by_floor(progress.part(0.5, 0.75))
        return careful and (under(careful.path, progress.part(0.75, 1)) or careful)

    def _by_prices(self, search: PricedSearch, progress: Progress) -> Alternative | None:
        router, found = self._router, list[_Found]()

        def overlap_of(cells: np.ndarray) -> float:
            path = Path(router.grid, cells, router.model)
            return overlap(path, self._earlier, self._berth, progress)

        near = self._eased(progress)
        for cells, costs in search.paths(near, overlap_of, self._max_overlap, progress):
            if option := self._option(cells, None, self._berth, progress):
                found.append((option, costs))
        if found := self._best_first(found):
            option, costs = found[0]
            harsher = [partial(_dearer, costs, near, level) for level in range(len(_SURCHARGES))]
            self._keep_as_last_resort(option, harsher, Model.minisum(), progress)
        return self._first_shaped(found, Model.minisum(), progress)

    def _by_surcharge(self, costs: Grid, progress: Progress) -> Alternative | None:
        dearer = partial(_dearer, lambda: costs, self._near)
        return self._gentlest([dearer], len(_SURCHARGES), Model.minisum(), progress)

    def _by_floor(self, progress: Progress) -> Alternative | None:
        """Near land is raised to just above some class, so that only the order matters."""
        ranks, classes = self._objective.ranks, len(self._objective.classes)
        floors = np.unique(np.linspace(0, classes - 1, _FLOORS).round().astype(np.int64)).tolist()

        def raised(near: np.ndarray, level: int) -> Grid:
            values = ranks.values.astype(np.min_scalar_type(classes + 1))
            is_worse = values > floors[level]
            values[is_worse] += 1
            values[near & ~is_worse] = floors[level] + 1
            return ranks.with_values(values)

        ways = [partial(raised, self._near), partial(raised, self._eased(progress))]
        return self._gentlest(ways, len(floors), Model.ranked(), progress)

    def _eased(self, progress: Progress) -> np.ndarray:
        """Near land away from the terminals, which a path would leave backwards to get off it."""
        first, eased = self._earlier[0], self._near.copy()
        for cell in first.flat_cells[[0, -1], None]:
            terminal = Path(first.grid, cell, self._router.model)
            eased &= ~surroundings(terminal, _FAN * self._berth, progress)
        return eased

    def _gentlest(
        self, ways: Sequence[Callable[[int], Grid]], levels: int, model: Model, progress: Progress
    ) -> Alternative | None:
        """The best option met while bisecting for the lowest level that gives one.

        Any way of worsening the land but the first is tried at that level alone.
        """
        found: list[_Found] = []

        def gives_one(worsened: _Land, part: Progress) -> bool:
            option = self._searched(worsened, model, part)
            found.extend([(option, worsened)] if option else [])
            return option is not None

        high = first_that(lambda n, part: gives_one(partial(ways[0], n), part), levels, progress)
        for way in ways[1:] if found else ():
            gives_one(partial(way, high), progress.silent())

        found = self._best_first(found)
        if self._berth > self._separation:
            # The change that just moved the path did not hold its line. The greatest may.
            found += [(option, partial(ways[0], levels - 1)) for option, _ in found[:1]]
        elif found:
            harsher = [partial(ways[0], level) for level in range(high + 1, levels)]
            self._keep_as_last_resort(found[0][0], harsher, model, progress)
        return self._first_shaped(found, model, progress)

    def _searched(self, worsened: _Land, model: Model, progress: Progress) -> Alternative | None:
        sources, goal = self._terminals
        router = Router(worsened(), model, self._router.engine, progress)
        (cells,) = router.paths(sources, [goal], progress)
        return None if cells is None else self._option(cells, None, self._berth, progress)

    def _keep_as_last_resort(
        self, option: Alternative, lands: Sequence[_Land], model: Model, progress: Progress
    ) -> None:
        """The line on the first of some ever worse lands that keeps it from the earlier ones."""
        lands, quiet = lands[::-1][:: len(lands) // _LAST_LANDS + 1][::-1], progress.silent()

        @cache
        def line(number: int) -> Alternative | None:
            if (shaped := self._shaped(option, lands[number], model, quiet)) or self._priced:
                return shaped
            # A line stays near its path, so it may need another. That would break a budget.
            other = self._searched(lands[number], model, quiet)
            return other and self._shaped(other, lands[number], model, quiet)

        if lands and self._berth == self._separation:
            least = partial(first_that, lambda number, _: line(number), len(lands) - 1, quiet)
            self._last_resorts.append(lambda: line(least()))

    def _best_first(self, found: list[_Found]) -> list[_Found]:
        """Without the paths that overlap as much as a better one, whose lines would fail too."""
        kept: list[_Found] = []
        for one in sorted(found, key=lambda one: self._objective.badness(one[0].path.flat_cells)):
            if not (kept and self._priced) or one[0].overlap < kept[-1][0].overlap - 1:
                kept.append(one)
        return kept

    def _first_shaped(
        self, found: list[_Found], model: Model, progress: Progress
    ) -> Alternative | None:
        for option, worsened in found:
            if shaped := self._shaped(option, worsened, model, progress):
                return shaped
        self._lost_in_shaping |= bool(found)
        return None

    def _shaped(
        self, option: Alternative, worsened: _Land, model: Model, progress: Progress
    ) -> Alternative | None:
        """On the worsened land, or it would be drawn back to the earlier paths."""
        if not self._router.grid.movement.shapes:
            return option
        path, apart = option.path, self._separation
        fewest = int(_FEWEST_BENDS * (path.grid.movement.max_bends or 0))
        with suppress(NoLineError):
            for grid in self._lands_to_shape_on(worsened(), path, model, progress):
                shaper = Router(grid, model, self._router.engine, progress)
                line = shaper.finished(
                    path.flat_cells, progress.silent(), self._budget, False, fewest
                )
                if shaped := self._option(line.flat_cells, line.on_grid and path, apart, progress):
                    return shaped
        return None

    def _lands_to_shape_on(
        self, grid: Grid, path: Path, model: Model, progress: Progress
    ) -> Iterator[Grid]:
        yield grid
        if model.ordinal:  # no floor stops a line that saves a sliver of worse land, so close it
            own = surroundings(path, _LEEWAY * self._separation + grid.movement.width, progress)
            yield grid.on(replace(grid.land, passable=grid.passable & (own | ~self._near)))

    def _option(
        self, cells: np.ndarray, on_grid: Path | None, separation: float, progress: Progress
    ) -> Alternative | None:
        path = Path(self._router.grid, cells, self._router.model, on_grid, self._budget)
        is_new = not any(np.array_equal(cells, one.flat_cells) for one in self._earlier)
        percent = overlap(path, self._earlier, separation, progress)
        return Alternative(path, percent) if is_new and percent <= self._max_overlap else None


def _dearer(land: _Land, near: np.ndarray, level: int) -> Grid:
    costs = land()
    near, values = near & costs.passable, costs.values.astype(float)
    # Land that costs nothing must get dearer too.
    least = (values[near].mean() if values[near].any() else 1.0) / 100
    values[near] += np.maximum(values[near], least) * _SURCHARGES[level]
    return costs.with_values(values)
