"""Turns a path on the grid into straight legs at any angle. It is good, but not proven best."""

from __future__ import annotations

import numpy as np

from ..errors import TooFewBendsError
from ..land.legs import Legs, turning_points
from ..measures.overlap import surroundings
from ..measures.path import Path
from ..models import Criterion, Model
from ..progress import Progress
from .chains import best_chains, best_choice, lowest
from .leg_scores import LegScores
from .objective import Objective

_SPAN = 16
_ROUNDS = 4
_REPAIRS = 6
# How far a bend may stray from a class-by-class path: a share of its length, or so many cells.
_LEASH_SHARE, _LEASH_CELLS = 0.01, 4
# How many places along a line are first tried as bends, beside its own.
_PLACES = 1000
_NEARBY = np.array([(down, right) for down in range(-2, 3) for right in range(-2, 3)], np.int64)
_AROUND = _NEARBY[abs(_NEARBY).max(axis=1) == 1]
_BESIDE = np.concatenate([[(0, 0)], _AROUND])
# Staying put comes first, so that it wins a tie.
_MOVES = np.concatenate(
    [[(0, 0)], _NEARBY[_NEARBY.any(axis=1)], *(_AROUND << level for level in range(2, 12))]
)


def straightened(
    objective: Objective, cells: np.ndarray, longest: float, progress: Progress
) -> np.ndarray:
    """The flat cells of the vertices. Only a limit on bends can make the line worse."""
    if len(cells) < 3:
        return cells
    grid = objective.ranked
    straightener = _Straightener(objective, cells, longest, progress)
    line = straightener.never_worse(grid.rows_and_columns(cells))
    most = grid.movement.max_bends
    if most is not None and len(line) - 2 > most:
        line = straightener.with_bends(line, most)
    return line @ (grid.columns, 1)


class _Straightener:
    """Lines are the (row, column) of their vertices."""

    def __init__(
        self, objective: Objective, cells: np.ndarray, longest: float, progress: Progress
    ) -> None:
        # While one part of a line is worked on, `_room` is the most that this part may measure.
        self._longest = self._room = longest
        self._objective, self._grid, self._progress = objective, objective.ranked, progress.silent()
        self._scores = LegScores(objective, cells, progress)
        # A strip takes longer to score, and needs its bends less close together.
        self._span = _SPAN if self._grid.brush is None else _SPAN // 2
        self._stride = 1 + self._scores.threads // 16
        # Class by class would go any way round to save a sliver, in hairpins that nobody builds.
        self._leash = None
        if Criterion.CLASSES in objective.model.criteria:
            path = Path(self._grid, cells, objective.model)
            slack = max(_LEASH_SHARE * path.length, _LEASH_CELLS * self._grid.lengths.true[0, 2])
            self._leash = surroundings(path, slack, progress)

    def never_worse(self, path: np.ndarray) -> np.ndarray:
        """Where a line proves worse than the path, the path is kept and the rest is done again."""
        turns = turning_points(path)
        badness = self._objective.badness(self._flat(path))
        is_pinned = np.zeros(len(path), bool)
        for _ in range(_REPAIRS):
            cuts = [0, *(np.flatnonzero(is_pinned[1:-1]) + 1).tolist(), len(path) - 1]
            parts, stretch = [], self._longest / self._length(path)
            for first, last in zip(cuts, cuts[1:]):
                self._room = self._length(path[first : last + 1]) * stretch
                parts.append(self._free(path[first : last + 1])[1:])
            self._room = self._longest
            line = np.concatenate([path[:1], *parts])
            line = line[turning_points(line)]
            if self._is_allowed(line) and self._objective.badness(self._flat(line)) <= badness:
                return line
            pinned = is_pinned | self._near_losses(path, line)
            if np.array_equal(pinned, is_pinned):
                break
            is_pinned = pinned
        return path[turns]

    def with_bends(self, free: np.ndarray, most: int) -> np.ndarray:
        """The best line found with at most so many bends, given one that has more."""
        spans = abs(np.diff(free, axis=0)).max(axis=1)
        places = self._subdivided(free, -(-spans // max(self._stride, spans.sum() // _PLACES)))
        # Lines with somewhat fewer or more bends find other good places for them.
        limits = [round(most * share) + 1 for share in (1, 0.8, 1.2, 1.5)]
        chains = best_chains(places, self._scores, self._span, limits, self._progress)
        lines = np.concatenate([self._moved(places[chain]) for chain in chains])
        line = self._chain(lines[np.argsort(np.concatenate(chains), kind="stable")], most)
        line = self._moved(line if self._fits(line) else places[chains[0]])
        if not self._is_allowed(line):
            # Fewer bends round an obstacle lie farther out, where legs would meet if they ran on.
            places = _with_meetings(free).clip(0, np.subtract(self._grid.shape, 1))
            line = self._moved(self._chain(places, most, 3 * _SPAN))
        for _ in range(_ROUNDS):
            before, line = line, self._rebent(line, most)
            if np.array_equal(line, before):
                break
        if not self._is_allowed(line):
            raise TooFewBendsError(most, len(free) - 2, self._longest < np.inf)
        return line[turning_points(line)]

    def _free(self, path: np.ndarray) -> np.ndarray:
        if len(path) < 3:
            return path
        is_kept = np.arange(len(path)) % self._stride == 0
        is_kept[turning_points(path)] = True
        line = self._rebent(self._moved(self._chain(path[is_kept])))
        return self._chain(line)

    def _rebent(self, line: np.ndarray, most_bends: int | None = None) -> np.ndarray:
        """A bend is tried on every leg, and then the most useful are kept, old or new."""
        doubled = self._subdivided(line, np.full(len(line) - 1, 2))
        places = np.stack([doubled, self._moved(doubled)], axis=1).reshape(-1, 2)
        bent = self._chain(places, most_bends, _SPAN // 2)
        return self._moved(bent) if self._fits(bent) else line

    def _chain(
        self, places: np.ndarray, most_bends: int | None = None, span: int = 0
    ) -> np.ndarray:
        places = places[np.append(True, np.diff(places, axis=0).any(axis=1))]
        limits = [] if most_bends is None else [most_bends + 1]
        (kept,) = best_chains(places, self._scores, span or self._span, limits, self._progress)
        return places[kept]

    def _moved(self, line: np.ndarray) -> np.ndarray:
        """Moves the bends one at a time, and all together, which can slide a whole leg."""
        line = self._moved_singly(line)
        options = (line[:, None] + _BESIDE).clip(0, np.subtract(self._grid.shape, 1))
        together = best_choice(options, self._scores, self._progress)
        is_new = not np.array_equal(together, line)
        return self._moved_singly(together) if is_new and self._fits(together) else line

    def _moved_singly(self, line: np.ndarray) -> np.ndarray:
        """Moves each bend to a better cell for as long as there is one."""
        line, is_restless = line.copy(), np.ones(len(line), bool)
        for sweep in range(64):
            is_restless[[0, -1]] = False
            if not is_restless.any():
                break
            # Every other bend, so that each is judged between neighbours that stay.
            bends = np.flatnonzero(is_restless & (np.arange(len(line)) % 2 == sweep % 2))
            is_restless[bends] = False
            moves = self._best_moves(line, bends)
            line[bends] += moves
            is_restless[bends[moves.any(axis=1), None] + (-1, 0, 1)] = True
        return line

    def _best_moves(self, line: np.ndarray, bends: np.ndarray) -> np.ndarray:
        before, here, after = line[bends - 1], line[bends], line[bends + 1]
        reach = np.maximum(abs(here - before), abs(after - here)).max(axis=1, initial=0)
        places = here + _MOVES[:, None]
        is_tried = abs(_MOVES).max(axis=1)[:, None] <= np.maximum(reach // 2, 2)
        is_tried &= ((places >= 0) & (places < self._grid.shape)).all(axis=2)
        is_tried &= (places != before).any(axis=2) & (places != after).any(axis=2)
        if self._leash is not None:
            present = self._scores.of(before, here) + self._scores.of(here, after)
            is_on_leash = self._leash.take(self._flat(places), mode="clip")
            is_tried &= is_on_leash | present[:, : self._scores.dire].any(axis=1)
        if self._room < np.inf:
            apart = self._grid.land.geometry.distance
            via = apart(before, places) + apart(places, after)
            # The bends that move at once share what is left of the budget.
            is_tried &= via - via[0] <= max(self._room - self._length(line), 0) / max(len(bends), 1)
        is_tried[0] = True
        which = is_tried.nonzero()[1]
        totals = np.full((*is_tried.shape, len(self._scores.tolerance)), np.inf)
        totals[is_tried] = self._scores.of(before[which], places[is_tried])
        totals[is_tried] += self._scores.of(places[is_tried], after[which])
        return _MOVES[lowest(totals, self._scores.tolerance)]

    def _length(self, line: np.ndarray) -> float:
        return self._grid.length_of(self._flat(line))

    def _fits(self, line: np.ndarray) -> bool:
        return self._length(line) <= self._room

    def _is_allowed(self, line: np.ndarray) -> bool:
        if not self._fits(line) or self._scores.of(line[:-1], line[1:])[:, 0].any():
            return False
        return self._measured(line).lies_on_values()

    def _near_losses(self, path: np.ndarray, line: np.ndarray) -> np.ndarray:
        """The path's vertices near the worst cells on which the line lies more than it does."""
        old, new = self._measured(path).ground(), self._measured(line).ground()
        cells, which = np.unique(np.concatenate([old[0], new[0]]), return_inverse=True)
        gains = np.bincount(which, np.concatenate([-old[1], new[1]]))
        classes = np.unique(self._grid.values.take(cells), return_inverse=True)[1]
        noise = self._scores.tolerance[0]
        losing = np.flatnonzero(np.bincount(classes, gains) > noise)
        is_near = np.zeros(len(path), bool)
        if len(losing):
            lost = self._grid.rows_and_columns(cells[(classes == losing[-1]) & (gains > 0)])
            for place in lost:
                self._progress.check()
                apart = abs(path - place).max(axis=1)
                is_near |= apart <= max(apart.min(), self._grid.footprints.reach) + 1
        return is_near

    def _subdivided(self, line: np.ndarray, parts: np.ndarray) -> np.ndarray:
        """The line with each leg cut into so many parts, at the nearest cells."""
        inner = Legs.of_lines(self._grid.land, line).subdivided(parts).tails
        return np.concatenate([np.rint(inner).astype(np.int64), line[-1:]])

    def _measured(self, line: np.ndarray) -> Path:
        return Path(self._grid, self._flat(line), Model.minisum())

    def _flat(self, line: np.ndarray) -> np.ndarray:
        return line @ (self._grid.columns, 1)


def _with_meetings(line: np.ndarray) -> np.ndarray:
    """The vertices, and among them the cells where each leg, run on, meets one of the next few."""
    moves, places = np.diff(line, axis=0), [line[0]]
    for first, (down, right) in enumerate(moves.tolist()):
        places.append(line[first + 1])
        for later in range(first + 2, min(first + 6, len(moves))):
            (rows, columns), (on_down, on_right) = line[later] - line[first], moves[later]
            if turn := down * on_right - right * on_down:
                along = (rows * on_right - columns * on_down) / turn
                places += [np.rint(line[first] + moves[first] * along)] * int(along > 1)
    return np.array(places).astype(np.int64)
