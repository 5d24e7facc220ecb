"""Routes that really differ: each is the lightest line found that keeps away from the others.

One method serves every model. The land gets weights (`LineWeights`), and searches with a price on
length and on land near earlier options give paths (`PricedSearch`). The best of those is fitted at
the same prices, so that it is not drawn back to the others.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np

from ..errors import NoLineError
from ..measures.budget import Budget
from ..measures.overlap import EarlierLines, overlap
from ..measures.path import Path
from ..movement.windows import window_for
from ..progress import Progress
from ..routing.line_weights import LineWeights, usual_weight
from ..routing.pricing import PricedPath, PricedSearch
from ..routing.router import Router
from ..routing.shaping.finishing import finish_line
from ..search.minisum import shortest_among
from ..search.routes import Routes
from .links import Connection

MOST_OPTIONS = 20
# A new line that beats an earlier one may push that out. So many more are looked for to make up.
_SPARE_LINES = 2
# For one option, lines are fitted to at most so many paths. Once there is a line, the next path is
# tried only if that line weighs so many times as much.
_FITS, _MUCH_HEAVIER = 3, 1.3
# Prices are not refined for less than this share of a path's weight.
_CLOSE_ENOUGH = 0.02
# Straightening takes about this share off a path's length.
_STRAIGHTENING_SAVES = 0.04
# The fitter can mend an excess of about this share of the length. More is charged ever higher.
_MENDABLE = 0.02


class Alternative(NamedTuple):
    path: Path
    overlap: float  # the percent of its length that runs near earlier options


class Options(NamedTuple):
    found: list[Alternative]  # the best first
    # Where a further path kept away on the grid but gave no line: the limits that were in the way.
    obstacle: str = ""


def alternatives(
    router: Router,
    pair: Connection,
    count: int,
    separation: float,
    max_overlap: float,
    progress: Progress,
) -> Options:
    """At most `count` options, given a pair with the router's best path."""
    chosen = [Alternative(pair.path, 0.0)]
    if count == 1 or len(pair.path.flat_cells) == 1:
        return Options(chosen)
    quiet = progress.silent()
    finder = _Finder(router, pair, progress.part(0, 0.1))
    lines, most = [pair.path], chosen
    parts = progress.part(0.1, 1).each(range(count - 1))
    for _ in range(count - 1 + _SPARE_LINES):
        _, part = next(parts, (0, quiet))
        earlier = EarlierLines.of([one.path for one in chosen], separation, max_overlap, quiet)
        try:
            line = finder.next_line(earlier, lines, part)
        except NoLineError as error:
            return Options(most, error.reason)
        if line is None:
            break
        lines = sorted([*lines, line], key=finder.badness)
        chosen = _kept_apart(lines, separation, max_overlap, quiet)[:count]
        most = max(chosen, most, key=len)
        if len(most) == count:
            break
    return Options(most)


def direct_line(
    router: Router,
    pair: Connection,
    options: Sequence[Alternative],
    percent: float,
    separation: float,
    progress: Progress,
) -> Alternative | None:
    """The best line found within a percent of detour, whatever it overlaps.

    None if one of the options is that short already. Raises NoLineError.
    """
    paths, terminals = [one.path for one in options], (pair.start.cells, pair.end.cells)
    shortest = cast(np.ndarray, router.shortest(*terminals, progress.part(0, 0.05)))
    longest = Budget(router.grid.length_of(shortest), percent).longest
    if any(path.length <= longest for path in paths):
        return None
    cells, budget = router.path_within_budget(*terminals, progress.part(0.05, 0.6), percent)
    line = router.shape_line(cast(np.ndarray, cells), progress.part(0.6, 1), budget, pair.brief_for)
    return Alternative(line, overlap(line, paths, separation, progress))


def _kept_apart(
    lines: Sequence[Path], separation: float, max_overlap: float, progress: Progress
) -> list[Alternative]:
    """The first line, and each later one that keeps away from those that were kept before it."""
    kept = [Alternative(lines[0], 0.0)]
    for line in lines[1:]:
        percent = overlap(line, [one.path for one in kept], separation, progress)
        if percent <= max_overlap:
            kept.append(Alternative(line, percent))
    return kept


class _Finder:
    """Searches the window that the budget leaves. It takes and gives lines on the whole grid."""

    def __init__(self, router: Router, pair: Connection, progress: Progress) -> None:
        self._router, self._pair, self._quiet = router, pair, progress.silent()
        objective, engine, first = router.objective, router.engine, pair.path.on_grid or pair.path
        self._budget = first.budget and first.budget._replace(proof=None)
        longest = self._budget.longest if self._budget else np.inf
        terminals = pair.start.cells, pair.end.cells
        self._window = window = window_for(objective.ranked, terminals, longest)
        self._weights = LineWeights.near(objective, first, window, self._quiet)
        grid = self._weights.grid_in(window, self._quiet)
        sources, goal = (cells[grid.room().take(cells)] for cells in map(window.inward, terminals))
        routes = Routes.all(grid, sources, [goal], self._quiet)
        known = [window.inward(first.flat_cells)]
        if self._budget:
            routes = routes.no_longer_than(longest, engine, progress)
            known.insert(0, cast(np.ndarray, shortest_among(routes, engine, self._quiet)[0]))
        self._usual_weight = usual_weight(grid, known[-1])
        self._search = PricedSearch(routes.by_centre_line(self._quiet), longest, known, engine)

    def badness(self, line: Path) -> tuple:
        """Paths on the grid are compared as their model does, and shaped lines by their weights."""
        if self._router.grid.movement.shapes:
            return (self._weights.of(line),)
        return self._router.objective.badness(line.flat_cells)

    def next_line(
        self, earlier: EarlierLines, known: Sequence[Path], progress: Progress
    ) -> Path | None:
        """One that keeps away from some lines, and is none of those known.

        Raises:
            NoLineError: There were such paths on the grid, but none gave a line.
        """
        router, shapes = self._router, self._router.grid.movement.shapes
        searching = progress.part(0, 0.5 if shapes else 1)
        taken = {(line.on_grid or line).flat_cells.tobytes() for line in known}
        paths = {}
        for path in self._search.paths(earlier.within(self._window), _CLOSE_ENOUGH, searching):
            cells = self._window.outward(path.cells)
            if cells.tobytes() not in taken:
                paths[cells.tobytes()] = path._replace(cells=cells)
        fitting = [path for path in paths.values() if path.fits]
        if not shapes:
            lines = [router.objective.line(path.cells, budget=self._budget) for path in fitting]
            return min(lines, key=self.badness, default=None)

        failure, lines = None, list[Path]()
        for number, path in enumerate(self._most_promising([*paths.values()])):
            if lines and self._weights.of(lines[0]) < _MUCH_HEAVIER * path.weight:
                break
            part = progress.part(1 - 0.5 ** (number + 1), 1 - 0.5 ** (number + 2))
            try:
                line = self._fitted(path, earlier, part)
            except NoLineError as error:
                failure = error
                continue
            is_new = not any(np.array_equal(line.vertices, one.vertices) for one in known)
            if is_new and earlier.overlap(line.vertices) <= earlier.max_overlap:
                lines = sorted([*lines, line], key=self.badness)
        if failure and fitting and not lines:
            raise failure
        return lines[0] if lines else None

    def _most_promising(self, paths: Sequence[PricedPath]) -> list[PricedPath]:
        """A few paths to fit a line to, in order. Only the first may exceed its allowances."""

        def charged_weight(path: PricedPath) -> float:
            too_long = path.too_long - _STRAIGHTENING_SAVES * path.length
            excess = np.maximum([too_long, path.too_near], 0)
            prices = np.maximum(self._search.last_prices, self._usual_weight)
            factors = 1 + excess / path.length / _MENDABLE
            return path.weight + float((factors**2 * prices * excess).sum())

        ordered = sorted(paths, key=charged_weight)
        fitting = [path for path in ordered[1:] if path.fits]
        # The last is the one that keeps farthest away, and so leaves its line most room.
        farthest = sorted(fitting[_FITS - 2 :], key=lambda path: path.too_near)[:1]
        can_mend = self._router.grid.movement.straightens
        first = [path for path in ordered[:1] if can_mend or path.fits]
        return [*first, *fitting[: _FITS - 2], *farthest]

    def _fitted(self, path: PricedPath, earlier: EarlierLines, progress: Progress) -> Path:
        objective = self._router.objective
        brief = replace(self._pair.brief_for(path.cells), earlier=earlier, prices=path.prices)
        on_grid = objective.line(path.cells, budget=self._budget)
        return finish_line(objective, on_grid, brief, self._router.engine, progress, self._weights)
