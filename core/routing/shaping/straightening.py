"""Replaces a path's steps with straight legs: what the fitter is given, and what is accepted.

The fitter works on estimated weights, and may fail. So each of its lines is measured exactly here,
and where there is none, the fitter is given more room.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...errors import NoLineError
from ...land.legs import snap_to_cells, turning_points
from ...measures.lines import LineScore
from ...measures.path import Path
from ...progress import Progress
from ...rounding import ROUNDING
from ...search.engines import Engine
from .advice import why_no_line
from .brief import Brief
from .candidates import drop_repeated_vertices
from .easier_paths import find_easier_path
from .fitting import Fit, fit_line
from .judging import Judge
from .pinning import line_through_pins, vertices_near_losses
from .workspace import Workspace

# A line that proves heavier than its path is weighed, and pinned to it, at most so many times.
_MOST_PINNINGS = 5


class _Attempt(NamedTuple):
    """What the fitter is given for one attempt."""

    cells: np.ndarray  # the flat cells in the window of the path to fit a line to
    is_closed: np.ndarray  # by row and column of the window: the cells that it may not touch
    progress: Progress


class Straightener:
    """Straightens one path.

    A `Path` here lies on the whole grid, and runs from the start to the end. The fitter's arrays of
    cells and vertices lie in the workspace's window, and always begin at the end with the lower
    flat cell, so that B to A gives the same line as A to B.
    """

    def __init__(
        self, workspace: Workspace, path: Path, brief: Brief, engine: Engine, progress: Progress
    ) -> None:
        self._workspace = workspace
        self._window = workspace.window
        self._path = path
        self._brief = brief
        self._engine = engine
        self._progress = progress
        self._rules = path.grid.movement
        self._fits_backwards = path.flat_cells[0] > path.flat_cells[-1]

    def find_line(self) -> Path:
        """Makes ever looser attempts, and returns the first line that keeps every rule.

        Raises:
            NoLineError: No attempt gave one.
        """
        grid = self._workspace.grid
        quiet = self._progress.silent()
        brief = self._brief.reversed() if self._fits_backwards else self._brief
        brief = brief.within(self._window)
        ends, values_met = self._place_ends()
        is_worse = self._workspace.cells_worse_than(values_met)

        failed_fits: list[Fit] = []
        for attempt in self._attempts(is_worse):
            judge = Judge(grid, attempt.is_closed, attempt.cells, ends, brief, quiet)
            guide = grid.rows_and_columns(attempt.cells)
            fit = fit_line(judge, guide, attempt.progress, expects_failure=bool(failed_fits))
            line = self._accept_fit(fit, judge)
            if line is None:
                line = self._first_allowed(self._fallbacks(fit, guide, ends), judge)
            if line is not None:
                return line
            failed_fits.append(fit)
            del judge  # the next one needs its memory

        free_lines = (self._measure(fit.with_free_bends) for fit in failed_fits)
        first_free_line = next(filter(None, free_lines), None)
        raise NoLineError(why_no_line(self._rules, self._brief, first_free_line))

    def _attempts(self, is_worse: np.ndarray) -> Iterator[_Attempt]:
        """First the path with worse land closed, then with it open, and then an easier path."""
        grid = self._workspace.grid
        progress = self._progress
        cells = self._flip_if_backwards(self._window.to_window_cells(self._path.flat_cells))
        is_impassable = ~grid.passable
        yield _Attempt(cells, is_impassable | is_worse, progress.part(0, 0.7))
        if not self._rules.restricts_bends:
            return
        if (is_worse & grid.passable).any():
            yield _Attempt(cells, is_impassable, progress.part(0.7, 0.8))
        if self._brief.earlier is None:  # an alternative has other paths of its own to try
            longest = self._brief.longest
            easier = find_easier_path(grid, cells, longest, self._engine, progress.part(0.8, 0.9))
            if easier is not None:
                yield _Attempt(easier, is_impassable, progress.part(0.9, 1))

    def _place_ends(self) -> tuple[np.ndarray, np.ndarray]:
        """Puts each end on its point site, unless the width has room only at the cell's centre.

        Returns:
            The (row, column) of the two ends for the fitter; and the raster's values that the line
            may meet, which are those under the path and under the route's width at the sites.
        """
        path = self._path
        ends = path.cells[[0, -1]].astype(float)
        values_met = [path.profile.values]
        for number, offset in enumerate(self._brief.site_offsets):
            if offset is None:
                continue
            site = ends[number] + offset
            disc = LineScore(path.land, [np.array([site])], suitability=False, width=path.width)
            if disc.lies_on_values():
                ends[number] = disc.parts[0][0]
                values_met.append(disc.profile.values)
        return self._for_fitter(snap_to_cells(ends)), np.concatenate(values_met)

    def _accept_fit(self, fit: Fit, judge: Judge) -> Path | None:
        """The fitter's line, if it stands up to the exact measure.

        With free bends it must weigh no more than the path, and is pinned to that where it loses.
        """
        line = self._measure(fit.line)
        if line is None or self._rules.restricts_bends:
            return line
        path_vertices = self._for_fitter(self._path.cells)
        is_pinned = np.zeros(len(path_vertices), bool)
        for _ in range(_MOST_PINNINGS):
            if self._is_as_light_as_path(line):
                return line
            is_pinned |= vertices_near_losses(judge, path_vertices, self._for_fitter(line.vertices))
            pinned = drop_repeated_vertices(line_through_pins(judge, path_vertices, is_pinned))
            line = self._first_allowed([pinned], judge)
            if line is None:
                return None
        return line if self._is_as_light_as_path(line) else None

    def _is_as_light_as_path(self, line: Path) -> bool:
        """Whether a line weighs no more than the path, plus the way from each end to its site."""
        path = self._path
        weigh = self._workspace.line_weights.weigh
        allowed = weigh(path) * (1 + ROUNDING)
        for end, cell in zip(line.vertices[[0, -1]], path.flat_cells[[0, -1]]):
            centre = path.grid.rows_and_columns(cell)
            if (end != centre).any():
                cells = np.full(2, cell, np.int64)
                to_site = self._workspace.objective.make_line(cells, ends=np.array([end, centre]))
                allowed += weigh(to_site)
        return weigh(line) <= allowed

    def _fallbacks(self, fit: Fit, guide: np.ndarray, ends: np.ndarray) -> list[np.ndarray]:
        """Lines that may happen to keep the rules where the fitter has failed, the best first.

        They are the line that it began with, and the vertices of the path that guided it.
        """
        lines = []
        if self._rules.restricts_bends and fit.with_free_bends is not None:
            lines.append(fit.with_free_bends)
        guide = self._drop_needless_vertices(guide)
        start, end = ends
        lines.append(drop_repeated_vertices(np.vstack([start, guide[1:-1], end])))
        lines.append(drop_repeated_vertices(np.vstack([start, guide, end])))
        if self._brief.earlier is None:  # as a last resort, a first line does not reach its sites
            lines.append(guide)
        return lines

    def _first_allowed(self, lines: list[np.ndarray], judge: Judge) -> Path | None:
        """The first of some lines in the window that keeps every rule, or None."""
        for vertices in lines:
            if judge.allows(vertices):
                line = self._measure(vertices)
                if line is not None:
                    return line
        return None

    def _measure(self, vertices: np.ndarray | None) -> Path | None:
        """Makes a `Path` of a fitter's line. None if it proves to touch impassable land."""
        if vertices is None:
            return None
        path = self._path
        vertices = self._flip_if_backwards(self._drop_needless_vertices(vertices))
        vertices = vertices + self._window.corner
        inner_cells = vertices[1:-1].astype(np.int64) @ (path.grid.columns, 1)
        cells = np.concatenate([path.flat_cells[:1], inner_cells, path.flat_cells[-1:]])
        is_centred = np.array_equal(vertices[[0, -1]], path.cells[[0, -1]])
        ends = None if is_centred else vertices[[0, -1]]
        line = self._workspace.objective.make_line(cells, path, path.budget, ends)
        return line if line.lies_on_values(self._progress.silent()) else None

    def _drop_needless_vertices(self, vertices: np.ndarray) -> np.ndarray:
        """Keeps only the bends, unless the way is graded, when its grade may change anywhere."""
        if self._rules.rules_needing_heights:
            return vertices
        return vertices[turning_points(vertices)]

    def _for_fitter(self, vertices: np.ndarray) -> np.ndarray:
        """A line on the whole grid, in the fitter's window and direction."""
        return self._flip_if_backwards(vertices) - self._window.corner

    def _flip_if_backwards(self, along_line: np.ndarray) -> np.ndarray:
        return along_line[::-1] if self._fits_backwards else along_line
