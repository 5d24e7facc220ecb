"""From the best path on the grid to the finished line."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...errors import NoLineError
from ...land.legs import crossings, tidied, turning_points
from ...land.values import worse_than
from ...measures.budget import Proof
from ...measures.lines import LineScore
from ...measures.path import Path
from ...movement.windows import window_around
from ...progress import Progress
from ...search.engines import Engine
from ..line_weights import LineWeights
from ..objective import Objective
from .advice import why_no_line
from .brief import Brief
from .candidates import without_repeats
from .easier_paths import easier_path
from .fitting import fitted_line
from .hairpins import with_few_hairpins
from .judging import Judge
from .pinning import near_losses, pinned_line

# In cells, the least by which a line may stray beyond the extent of its path.
_MARGIN = 100
# A trail that is drawn back to earlier options is looked for again, with their land dearer.
_NEAR_PRICE_FACTORS = (1, 4, 30)
_MOST_PINNINGS = 6


def finish_line(
    objective: Objective,
    path: Path,
    brief: Brief,
    engine: Engine,
    progress: Progress,
    weights: LineWeights | None = None,
) -> Path:
    """The path, shaped as its rules ask. By default it is judged by weights that suit it.

    Raises:
        NoLineError: No line was found that keeps to the rules and the brief.
    """
    rules, cells = path.grid.movement, path.flat_cells
    if len(cells) == 1:
        return objective.line(cells, path if rules.straightens else None, path.budget)
    if path.budget:
        brief = replace(brief, longest=path.budget.longest)
    shaper = _Shaper(objective, path, brief, weights, progress.silent())
    if len(cells) > 2 and (rules.hairpin is not None or len(crossings(path.cells))):
        share = 0.5 if rules.straightens else 1
        path = shaper.with_few_hairpins(path, engine, progress.part(0, share))
        progress = progress.part(share, 1)
    if not rules.straightens:
        return path
    if path.flat_cells[0] < path.flat_cells[-1]:
        return shaper.straightened(path, brief, engine, progress)
    # Lines are always fitted the same way round, so that B to A is A to B.
    backwards = objective.line(path.flat_cells[::-1])
    line = shaper.straightened(backwards, brief.reversed(), engine, progress)
    ends = None if line.ends is None else line.ends[::-1]
    return objective.line(line.flat_cells[::-1], path, path.budget, ends)


class _Shaper:
    """Works in a window round one path. It takes and gives lines on the whole grid."""

    def __init__(
        self,
        objective: Objective,
        path: Path,
        brief: Brief,
        weights: LineWeights | None,
        progress: Progress,
    ) -> None:
        self._objective, self._brief, self._quiet = objective, brief, progress
        self._rules = path.grid.movement
        extent = int(np.ptp(path.cells, axis=0).max())
        may_stray = self._rules.restricts_bends or self._rules.hairpin is not None
        margin = max(extent * may_stray, _MARGIN) + path.grid.footprints.reach
        self._window = window_around(objective.ranked, path.flat_cells, margin)
        self._weights = weights or LineWeights.near(objective, path, self._window, progress)
        self._grid = self._weights.grid_in(self._window, progress)

    def with_few_hairpins(self, path: Path, engine: Engine, progress: Progress) -> Path:
        """It keeps the path's worst value. The path itself stays if that is no heavier."""
        window, brief = self._window, self._brief.within(self._window)
        is_permitted = ~self._worse_than(path.profile.values)
        cells, is_tangled = window.inward(path.flat_cells), len(crossings(path.cells)) > 0
        for factor, part in progress.each(_NEAR_PRICE_FACTORS if brief.earlier else [0]):
            grid = self._grid
            if brief.earlier:
                grid = grid.with_values(
                    grid.values + factor * brief.prices.near * brief.earlier.is_near
                )
            grid = grid.kept_to(is_permitted.copy())
            found = with_few_hairpins(grid, cells, brief.longest, engine, part)
            if found is None:
                break
            if not brief.excess(grid.land, grid.rows_and_columns(found)).any():
                budget = path.budget
                if budget and budget.proof:
                    budget = budget._replace(
                        proof=Proof(has_best_worst=budget.proof.has_best_worst)
                    )
                eased = self._objective.line(window.outward(found), budget=budget)
                if is_tangled or self._weights.of(eased) < self._weights.of(path):
                    return eased
                break
        if is_tangled:
            raise NoLineError(
                "every trail that was found crosses itself. Lower MAX_CUT_FILL, so that no step "
                "flies over another, or raise MAX_GRADE."
            )
        return path

    def straightened(self, path: Path, brief: Brief, engine: Engine, progress: Progress) -> Path:
        """The first line that is found, in the order of `_attempts`."""
        ends, values_at_ends = self._ends(path, brief)
        is_worse = self._worse_than(np.append(path.profile.values, values_at_ends))
        inside, free = brief.within(self._window), None
        attempts = self._attempts(path, is_worse, engine, progress)
        for number, (cells, is_closed, part) in enumerate(attempts):
            judge = Judge(self._grid, is_closed, cells, ends, inside, self._quiet)
            vertices = self._grid.rows_and_columns(cells)
            fit = fitted_line(judge, vertices, number > 0, part)
            line = self._measured(fit.line, path)
            if line and not self._rules.restricts_bends:
                line = self._no_heavier(line, path, judge)
            if line:
                return line
            spares = [fit.with_free_bends] if self._rules.restricts_bends else []
            for spare in [*spares, *self._path_as_lines(vertices, ends)]:
                if (
                    spare is not None
                    and judge.allows(spare)
                    and (line := self._measured(spare, path))
                ):
                    return line
            free = free or self._measured(fit.with_free_bends, path)
            del judge  # the next one needs its memory
        raise NoLineError(why_no_line(self._rules, brief, free))

    def _attempts(
        self, path: Path, is_worse: np.ndarray, engine: Engine, progress: Progress
    ) -> Iterator[tuple[np.ndarray, np.ndarray, Progress]]:
        """A path to fit a line to and the cells closed to it: the most careful first."""
        cells, is_impassable = self._window.inward(path.flat_cells), ~self._grid.passable
        yield cells, is_impassable | is_worse, progress.part(0, 0.7)
        if not self._rules.restricts_bends:
            return
        if (is_worse & self._grid.passable).any():
            yield cells, is_impassable, progress.part(0.7, 0.8)
        if self._brief.earlier is None:  # an option has other paths to try
            longest, part = self._brief.longest, progress.part(0.8, 0.9)
            if (easier := easier_path(self._grid, cells, longest, engine, part)) is not None:
                yield easier, is_impassable, progress.part(0.9, 1)

    def _worse_than(self, values: np.ndarray) -> np.ndarray:
        """The cells of the window that an ordinal model ranks below all of some values."""
        model, own = self._objective.model, self._objective.grid.values[self._window.bounds]
        if not model.ordinal:
            return np.zeros(own.shape, bool)
        is_worse = own < values.min() if model.suitability else own > values.max()
        if model.good_enough is not None:
            is_worse &= worse_than(own, model.good_enough, model.suitability)
        return is_worse

    def _ends(self, path: Path, brief: Brief) -> tuple[np.ndarray, np.ndarray]:
        """The line's two ends in the window, and the values under the route's width there.

        An end lies on its site, unless the width has room only at the centre of the cell.
        """
        ends, values = path.cells[[0, -1]].astype(float), [path.profile.values[:0]]
        for end, offset in zip(ends, brief.site_offsets):
            if offset is not None:
                site = LineScore(path.land, [(end + offset)[None]], False, path.width)
                if site.lies_on_values():
                    end[:] = site.parts[0][0]
                    values.append(site.profile.values)
        return tidied(ends) - self._window.corner, np.concatenate(values)

    def _measured(self, vertices: np.ndarray | None, path: Path) -> Path | None:
        """A line from its vertices in the window, if its true measure shows it on open land."""
        if vertices is None:
            return None
        if not self._rules.relief_rule:  # a graded way also needs those where its grade changes
            vertices = vertices[turning_points(vertices)]
        vertices = vertices + self._window.corner
        inner = vertices[1:-1].astype(np.int64) @ (path.grid.columns, 1)
        cells = np.concatenate([path.flat_cells[:1], inner, path.flat_cells[-1:]])
        is_centred = np.array_equal(vertices[[0, -1]], path.cells[[0, -1]])
        line = self._objective.line(
            cells, path, path.budget, None if is_centred else vertices[[0, -1]]
        )
        return line if line.lies_on_values(self._quiet) else None

    def _no_heavier(self, line: Path, path: Path, judge: Judge) -> Path | None:
        """The line, with stretches of the path wherever it needs those to weigh no more."""
        vertices, is_pinned = path.cells - self._window.corner, np.zeros(len(path.cells), bool)
        for _ in range(_MOST_PINNINGS):
            if self._is_no_heavier(line, path):
                return line
            is_pinned |= near_losses(judge, vertices, line.vertices - self._window.corner)
            pinned = without_repeats(pinned_line(judge, vertices, is_pinned))
            if not (judge.allows(pinned) and (measured := self._measured(pinned, path))):
                return None
            line = measured
        return None

    def _is_no_heavier(self, line: Path, path: Path) -> bool:
        """But for the way from the centre of each end's cell to its site."""
        allowed = self._weights.of(path) * (1 + 1e-9)
        for end, cell in zip(line.vertices[[0, -1]], path.flat_cells[[0, -1]]):
            if (end != (centre := path.grid.rows_and_columns(cell))).any():
                way = self._objective.line(np.full(2, cell), ends=np.array([end, centre]))
                allowed += self._weights.of(way)
        return self._weights.of(line) <= allowed

    def _path_as_lines(self, path: np.ndarray, ends: np.ndarray) -> list[np.ndarray]:
        """Ways to use the path itself. If it fits no other way, a first line keeps its ends."""
        if not self._rules.relief_rule:
            path = path[turning_points(path)]
        start, end = ends
        lines = [np.vstack([start, path[1:-1], end]), np.vstack([start, path, end])]
        if self._brief.earlier is None:
            lines.append(path)
        return [without_repeats(line) for line in lines]
