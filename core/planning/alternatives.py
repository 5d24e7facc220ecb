"""Routes that really differ: each is the lightest line found that keeps away from the others.

One method serves every model. The land gets weights (`LineWeights`), and searches with a price on
length and on land near earlier options give paths (`PricedSearch`). The best of those is fitted at
the same prices, so that it is not drawn back to the others.

A *path* here runs from cell to cell on the grid. A *line* is a finished route, which may have been
straightened. A line *overlaps* others where it is nearer to them than a given separation.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np

from ..errors import NoLineError, Obstacle
from ..measures.budget import Budget
from ..measures.overlap import EarlierLines, overlap
from ..measures.path import Path
from ..movement.windows import window_for_length
from ..progress import Progress
from ..routing.line_weights import LineWeights, usual_weight
from ..routing.pricing import PricedPath, PricedSearch
from ..routing.router import Router
from ..routing.shaping.finishing import finish_line
from ..search.minisum import shortest_paths
from ..search.routes import Routes
from .links import Connection
from .progress_shares import parts_then_silence

MAX_OPTIONS = 20
# A new line that beats an earlier one may push that out. So many more are looked for to make up.
_SPARE_LINES = 2
# For one option, lines are fitted to at most so many paths.
_MAX_FITS = 3
# Once there is a line, the next path is tried only if that line weighs so many times as much.
_MUCH_HEAVIER = 1.3
# Prices are not refined for less than this share of a path's weight.
_CLOSE_ENOUGH = 0.02
# Straightening takes about this share off a path's length.
_STRAIGHTENING_SAVES = 0.04
# The fitter can mend an excess of about this share of the length. More is charged ever higher.
_MENDABLE_EXCESS = 0.02


class Alternative(NamedTuple):
    """One of several routes between the same terminals."""

    path: Path
    overlap: float  # the percent of its length that runs near earlier options


class AlternativesResult(NamedTuple):
    """The options that were found and, if that is known, why there are no more."""

    options: list[Alternative]  # the best first
    # Where a further path kept away on the grid but gave no line: the limits that were in the way.
    obstacle: Obstacle | None = None


def find_alternatives(
    router: Router,
    pair: Connection,
    count: int,
    separation: float,
    max_overlap: float,
    progress: Progress,
) -> AlternativesResult:
    """Find routes between two terminals, each of which keeps away from those before it.

    Args:
        pair: The terminals, with the router's best path between them.
        count: How many options are wanted, the best one included. Fewer may be found.
        separation: The distance between centre lines, in the map's unit, within which they overlap.
        max_overlap: The percent of its length for which an option may overlap the earlier ones.
    """
    options = [Alternative(pair.path, 0.0)]
    if count == 1 or len(pair.path.flat_cells) == 1:
        return AlternativesResult(options)
    quiet = progress.silent()
    finder = _LineFinder(router, pair, progress.part(0, 0.1))
    parts = parts_then_silence(progress.part(0.1, 1), count - 1)
    lines = [pair.path]  # all that have been found, the best first
    most_options = options  # `options` may shrink, when a new line pushes out several
    for _ in range(count - 1 + _SPARE_LINES):
        part = next(parts)
        option_lines = [option.path for option in options]
        earlier = EarlierLines.from_paths(option_lines, separation, max_overlap, quiet)
        try:
            line = finder.next_line(earlier, lines, part)
        except NoLineError as error:
            return AlternativesResult(most_options, error.obstacle)
        if line is None:
            break
        lines = sorted([*lines, line], key=finder.badness)
        options = _choose_lines_apart(lines, separation, max_overlap, quiet)[:count]
        if len(options) >= len(most_options):
            most_options = options
        if len(most_options) == count:
            break
    return AlternativesResult(most_options)


def find_direct_line(
    router: Router,
    pair: Connection,
    options: Sequence[Alternative],
    percent: float,
    separation: float,
    progress: Progress,
) -> Alternative | None:
    """The best line found within a small detour, whatever it overlaps.

    Args:
        pair: The terminals, with the router's best path between them.
        options: The pair's alternatives, against which the overlap is measured.
        percent: How much longer than the shortest route on the grid the line may be.
        separation: As in `find_alternatives`.

    Returns:
        None if one of the options is that short already.

    Raises:
        NoLineError: No line that is so short keeps to the limits.
    """
    option_lines = [option.path for option in options]
    shortest = None
    if pair.path.budget:
        shortest_length = pair.path.budget.shortest
    else:
        shortest = router.shortest_path(pair.start.cells, pair.end.cells, progress.part(0, 0.05))
        shortest_length = router.grid.length_of(cast(np.ndarray, shortest))
    longest = Budget(shortest_length, percent).longest
    if any(line.length <= longest for line in option_lines):
        return None
    cells, budget = router.path_within_budget(
        pair.start.cells, pair.end.cells, progress.part(0.05, 0.6), percent, shortest
    )
    line = router.shape_line(cast(np.ndarray, cells), progress.part(0.6, 1), budget, pair.brief_for)
    return Alternative(line, overlap(line, option_lines, separation, progress))


def is_beaten_by_direct_line(router: Router, option: Path, direct: Path) -> bool:
    """Whether an option, which is always the longer, is no better under the model either.

    It is still the best line found that keeps away from the others, which a client may want for
    reasons that the raster does not hold. But its extra length buys nothing else.
    """
    sort_key = router.objective.sort_key
    return sort_key(option.flat_cells) >= sort_key(direct.flat_cells)


def _choose_lines_apart(
    lines: Sequence[Path], separation: float, max_overlap: float, progress: Progress
) -> list[Alternative]:
    """The first line, and each later one that keeps away from those that were chosen before it."""
    options = [Alternative(lines[0], 0.0)]
    for line in lines[1:]:
        percent = overlap(line, [option.path for option in options], separation, progress)
        if percent <= max_overlap:
            options.append(Alternative(line, percent))
    return options


class _LineFinder:
    """Finds one new line after another for a pair.

    It searches only the window that the budget leaves, but takes and gives lines on the whole grid.
    """

    def __init__(self, router: Router, pair: Connection, progress: Progress) -> None:
        self._router = router
        self._pair = pair
        quiet = progress.silent()
        best_path = pair.path.on_grid or pair.path
        # What was proven of the best path does not hold for the others.
        self._budget = best_path.budget._replace(proof=None) if best_path.budget else None
        longest = self._budget.longest if self._budget else np.inf

        window = window_for_length(
            router.objective.ranked, (pair.start.cells, pair.end.cells), longest
        )
        self._window = window
        self._weights = LineWeights.for_path(router.objective, best_path, window, quiet)
        grid = self._weights.grid_in(window, quiet)
        sources = window.to_window_cells(pair.start.cells)
        goal = window.to_window_cells(pair.end.cells)
        # A strip can begin and end only where it has room.
        sources = sources[grid.has_room().take(sources)]
        goal = goal[grid.has_room().take(goal)]
        routes = Routes.all(grid, sources, [goal], quiet)

        best_cells = window.to_window_cells(best_path.flat_cells)
        known_paths = [best_cells]
        if self._budget:
            routes = routes.keep_within_length(longest, router.engine, progress)
            shortest = cast(np.ndarray, shortest_paths(routes, router.engine, quiet)[0])
            known_paths = [shortest, best_cells]
        self._usual_weight = usual_weight(grid, best_cells)
        self._search = PricedSearch(
            routes.as_centre_lines(quiet), longest, known_paths, router.engine
        )

    def badness(self, line: Path) -> tuple:
        """A key by which a better line sorts first.

        Paths on the grid are compared as their model does, and shaped lines by their weights.
        """
        if self._router.grid.movement.needs_shaping:
            return (self._weights.weigh(line),)
        return self._router.objective.sort_key(line.flat_cells)

    def next_line(
        self, earlier: EarlierLines, known_lines: Sequence[Path], progress: Progress
    ) -> Path | None:
        """The best line found that keeps away from `earlier`, and is none of `known_lines`.

        Raises:
            NoLineError: There were such paths on the grid, but none gave a line.
        """
        if self._router.grid.movement.needs_shaping:
            paths = self._new_paths(earlier, known_lines, progress.part(0, 0.5))
            return self._best_fitted_line(paths, earlier, known_lines, progress.part(0.5, 1))
        paths = self._new_paths(earlier, known_lines, progress)
        lines = [self._line_on_grid(path) for path in paths if path.fits]
        return min(lines, key=self.badness, default=None)

    def _new_paths(
        self, earlier: EarlierLines, known_lines: Sequence[Path], progress: Progress
    ) -> list[PricedPath]:
        """The distinct paths that priced searches meet, but for those behind the known lines.

        Their cells are those of the whole grid. Some may be too long or too near: see their `fits`.
        """
        known_cells = {(line.on_grid or line).flat_cells.tobytes() for line in known_lines}
        paths_by_cells = {}
        for path in self._search.find_paths(
            earlier.in_window(self._window), _CLOSE_ENOUGH, progress
        ):
            cells = self._window.to_whole_cells(path.cells)
            if cells.tobytes() not in known_cells:
                paths_by_cells[cells.tobytes()] = path._replace(cells=cells)
        return list(paths_by_cells.values())

    def _best_fitted_line(
        self,
        paths: Sequence[PricedPath],
        earlier: EarlierLines,
        known_lines: Sequence[Path],
        progress: Progress,
    ) -> Path | None:
        """Fit lines to the most promising paths, and return the best that is new and keeps away."""
        best_line = None
        failure = None
        for attempt, path in enumerate(self._most_promising(paths)):
            if best_line and self._weights.weigh(best_line) < _MUCH_HEAVIER * path.weight:
                break
            # Each attempt may be the last, and takes half of what is left of the bar.
            part = progress.part(1 - 0.5**attempt, 1 - 0.5 ** (attempt + 1))
            try:
                line = self._fit_line(path, earlier, part)
            except NoLineError as error:
                failure = error
                continue
            is_known = any(np.array_equal(line.vertices, known.vertices) for known in known_lines)
            if is_known or earlier.overlap(line.vertices) > earlier.max_overlap:
                continue
            if best_line is None or self.badness(line) < self.badness(best_line):
                best_line = line
        if best_line is None and failure and any(path.fits for path in paths):
            raise failure
        return best_line

    def _most_promising(self, paths: Sequence[PricedPath]) -> list[PricedPath]:
        """At most `_MAX_FITS` paths to fit a line to, in the order in which to try them."""
        if not paths:
            return []
        lightest, *others = sorted(paths, key=self._weight_with_penalty)
        chosen = []
        # Only the first may be too long or too near, and only if straightening can mend that.
        if lightest.fits or self._router.grid.movement.straightens:
            chosen.append(lightest)
        fitting = [path for path in others if path.fits]
        middle_count = _MAX_FITS - 2
        chosen += fitting[:middle_count]
        # The last is the one that keeps farthest away, and so leaves its line most room.
        if remaining := fitting[middle_count:]:
            chosen.append(min(remaining, key=lambda path: path.too_near))
        return chosen

    def _weight_with_penalty(self, path: PricedPath) -> float:
        """A path's weight, plus a guess at what it will cost to mend its length and its overlap."""
        too_long = path.too_long - _STRAIGHTENING_SAVES * path.length
        # Each array has two entries: one for the length, and one for the length near earlier lines.
        excess = np.maximum([too_long, path.too_near], 0)
        prices = np.maximum(self._search.last_prices, self._usual_weight)
        factors = 1 + excess / path.length / _MENDABLE_EXCESS
        return path.weight + float((factors**2 * prices * excess).sum())

    def _line_on_grid(self, path: PricedPath) -> Path:
        return self._router.objective.make_line(path.cells, budget=self._budget)

    def _fit_line(self, path: PricedPath, earlier: EarlierLines, progress: Progress) -> Path:
        """Shape a path at the prices at which it was found. Raises NoLineError."""
        router = self._router
        brief = replace(self._pair.brief_for(path.cells), earlier=earlier, prices=path.prices)
        on_grid = self._line_on_grid(path)
        return finish_line(router.objective, on_grid, brief, router.engine, progress, self._weights)
