"""Makes a line better by moving its bends, and by choosing other bends along it."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import compress

import numpy as np

from ...land.legs import Legs, crossings, turning_points
from ...measures.overlap import surroundings
from ...measures.path import Path
from ...models import Criterion, Model
from ...progress import Progress
from ..objective import Objective
from .chains import best_chains, best_choice, lowest
from .leg_scores import LegScores

_SPAN = 16
_SHORT_LIST = 4
_SLIGHT = 3e-3  # of the score of its two legs: a bend that gains less looks no further
_UNTRIED = 1e100
# How far a bend may stray from a class-by-class path: a share of its length, or so many cells.
_LEASH_SHARE, _LEASH_CELLS = 0.01, 4
_NEARBY = np.array([(down, right) for down in range(-2, 3) for right in range(-2, 3)], np.int64)
_AROUND = _NEARBY[abs(_NEARBY).max(axis=1) == 1]
_BESIDE = np.concatenate([[(0, 0)], _AROUND])
# Staying put comes first, so that it wins a tie.
_MOVES = np.concatenate(
    [[(0, 0)], _NEARBY[_NEARBY.any(axis=1)], *(_AROUND << level for level in range(2, 12))]
)
_SLIDES = np.outer(np.unique(np.geomspace(3, 3000, 22).round()), (1, -1)).ravel()


class Bender:
    """Lines are the (row, column) of their vertices."""

    def __init__(
        self, objective: Objective, cells: np.ndarray, longest: float, progress: Progress
    ) -> None:
        # While one part of a line is worked on, `room` is the most that this part may measure.
        self.longest = self.room = longest
        self.objective, self.grid, self.progress = objective, objective.ranked, progress.silent()
        self.scores = LegScores(objective, cells, progress)
        # A strip takes longer to score, and needs its bends less close together.
        self.span = _SPAN if self.grid.brush is None and not self.scores.has_turns else _SPAN // 2
        self.stride = 1 + self.scores.threads // 16
        # Class by class would go any way round to save a sliver, in hairpins that nobody builds.
        self._leash, self._settled = None, set[bytes]()
        self._spares: dict[bytes, np.ndarray] = {}
        if Criterion.CLASSES in objective.model.criteria and not self.grid.movement.limits_bends:
            path = Path(self.grid, cells, objective.model)
            slack = max(_LEASH_SHARE * path.length, _LEASH_CELLS * self.grid.lengths.true[0, 2])
            self._leash = surroundings(path, slack, progress)

    def chains(
        self, places: np.ndarray, most_bends: Sequence[int] = (), span: int = 0
    ) -> list[np.ndarray]:
        """`best_chains`, for limits on bends."""
        limits = [most + 1 for most in most_bends]
        return best_chains(places, self.scores, span or self.span, limits, self.progress)

    def with_spares(self, line: np.ndarray) -> np.ndarray:
        """The vertices and, between each two, the best place found for a further bend."""
        keys = [line[first : first + 2].tobytes() for first in range(len(line) - 1)]
        if new := [number for number, key in enumerate(keys) if key not in self._spares]:
            doubled = self.subdivided(line, np.full(len(line) - 1, 2))
            moved = self.moved_singly(doubled, np.array(new, np.int64) * 2 + 1)
            self._spares.update((keys[number], moved[2 * number + 1]) for number in new)
        return np.insert(line, range(1, len(line)), [self._spares[key] for key in keys], axis=0)

    def moved(self, line: np.ndarray) -> np.ndarray:
        """Moves the bends one at a time, and all together, which can slide a whole leg."""
        if len(line) < 3:
            return line
        line = self.moved_singly(line)
        options = (line[1:-1, None] + _BESIDE).clip(0, np.subtract(self.grid.shape, 1))
        together = best_choice([line[:1], *options, line[-1:]], self.scores, self.progress)
        is_new = not np.array_equal(together, line)
        return self.moved_singly(together) if is_new and self.is_sound(together) else line

    def moved_singly(self, line: np.ndarray, only: np.ndarray | None = None) -> np.ndarray:
        """Moves each bend, or only some, to a better cell for as long as there is one."""
        line, spans = line.copy(), abs(np.diff(line, axis=0)).max(axis=1)
        # How far each bend looks: widely at first, and then about as far as anything has moved.
        reach = np.pad(np.maximum(np.maximum(spans[1:], spans[:-1]) // 2, 2), 1)
        reach[1:-1] *= np.array([one not in self._settled for one in _corners(line)], bool)
        # The bends that move at once lie so far apart that each is judged among others that stay.
        apart = 3 if self.scores.has_turns else 2
        is_fixed = ~np.isin(np.arange(len(line)), range(1, len(line) - 1) if only is None else only)
        for sweep in range(32 * apart):
            reach[is_fixed] = 0
            if not reach.any():
                break
            bends = np.flatnonzero(reach * (np.arange(len(line)) % apart == sweep % apart))
            if not len(bends):
                continue
            before = line.copy()
            moves, is_slight = self._best_moves(line, bends, reach[bends])
            line[bends] += moves
            while (has_moved := (line != before).any(axis=1)).any():
                at_fault = (crossings(line)[..., None] + (0, 1)).ravel()
                if not len(undone := at_fault[has_moved[at_fault]]):
                    break
                line[undone] = before[undone]
            reach[bends] = 2 * abs(line - before)[bends].max(axis=1) * ~is_slight
            for side in (-1, 1):
                reach[bends + side] = np.maximum(reach[bends + side], reach[bends])
        self._settled.update(compress(_corners(line), ~is_fixed[1:-1]))
        return line

    def subdivided(self, line: np.ndarray, parts: np.ndarray) -> np.ndarray:
        """The line with each leg cut into so many parts, at the nearest cells."""
        inner = Legs.of_lines(self.grid.land, line).subdivided(parts).tails
        return np.concatenate([np.rint(inner).astype(np.int64), line[-1:]])

    def tidied(self, line: np.ndarray) -> np.ndarray:
        """Without the vertices that are no bends, unless a graded way changes its grade there."""
        kept = turning_points(line)
        legs = Legs.of_lines(self.grid.land, line[kept])
        is_needed = np.broadcast_to(self.grid.movement.of_steps.forbids(legs) != 0, len(kept) - 1)
        return line[np.union1d(kept, np.flatnonzero(is_needed.repeat(np.diff(kept))))]

    def length(self, line: np.ndarray) -> float:
        return self.grid.length_of(self.flat(line))

    def is_sound(self, line: np.ndarray) -> bool:
        """Whether it fits the budget, and does not cross itself."""
        return self.length(line) <= self.room and not len(crossings(line))

    def is_allowed(self, line: np.ndarray) -> bool:
        """As far as its score shows. `Merit` has the last word on where a strip lies."""
        return self.is_sound(line) and not self.scores.of_line(line)[0]

    def measured(self, line: np.ndarray) -> Path:
        return Path(self.grid, self.flat(line), Model.minisum())

    def flat(self, line: np.ndarray) -> np.ndarray:
        return line @ (self.grid.columns, 1)

    def _best_moves(
        self, line: np.ndarray, bends: np.ndarray, reach: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """For each bend the best move, and whether it gains next to nothing."""
        scores, (before, here, after) = self.scores, line[bends + np.array([[-1], [0], [1]])]
        moves = _MOVES[abs(_MOVES).max(axis=1) <= reach.max(), None].repeat(len(bends), axis=1)
        # Sliding along one of its legs keeps that leg in whatever gaps it has found.
        slides = _SLIDES[abs(_SLIDES) <= reach.max(), None, None]
        for leg in (here - before, after - here):
            along = leg / np.maximum(abs(leg).max(axis=1, keepdims=True), 1)
            moves = np.concatenate([moves, np.rint(slides * along).astype(np.int64)])
        places, sizes = here + moves, abs(moves).max(axis=2)
        is_tried = (sizes <= reach) & ((places >= 0) & (places < self.grid.shape)).all(axis=2)
        is_tried &= (places != before).any(axis=2) & (places != after).any(axis=2)
        if self._leash is not None:
            legs = scores.recalled(line[:-1], line[1:])
            present = legs[bends - 1] + legs[bends]
            is_on_leash = self._leash.take(self.flat(places), mode="clip")
            is_tried &= is_on_leash | present[:, : scores.dire].any(axis=1)
        if self.room < np.inf:
            apart = self.grid.land.geometry.distance
            via = apart(before, places) + apart(places, after)
            # The bends that move at once share what is left of the budget.
            is_tried &= via - via[0] <= max(self.room - self.length(line), 0) / len(bends)
        if self.grid.brush:
            # Of the far moves of a strip, only those that look best for a thin line are scored.
            rough = self._totals(line, bends, places, is_tried & (sizes > 1), roughly=True)
            is_short_listed = sizes <= 1
            for _ in range(_SHORT_LIST):
                listed = lowest(rough, scores.tolerance), np.arange(len(bends))
                is_short_listed[listed], rough[listed] = True, _UNTRIED
            is_tried &= is_short_listed
        is_tried[0] = True
        totals = self._totals(line, bends, places, is_tried)
        best = lowest(totals, scores.tolerance), np.arange(len(bends))
        gains = totals[0] - totals[best]
        return moves[best], (gains <= totals[0] * _SLIGHT + scores.tolerance).all(axis=1)

    def _totals(
        self,
        line: np.ndarray,
        bends: np.ndarray,
        places: np.ndarray,
        is_tried: np.ndarray,
        roughly: bool = False,
    ) -> np.ndarray:
        """By place and bend, the score of all that changes if the bend lies there."""
        scores, which, tried = self.scores, bends[is_tried.nonzero()[1]], places[is_tried]
        before, after = line[which - 1], line[which + 1]
        legs = np.concatenate([before, tried]), np.concatenate([tried, after])
        both = scores.recalled(*legs, roughly)
        found = both[: len(tried)] + both[len(tried) :]
        if scores.has_turns:
            # An end is its own neighbour, which makes no turn.
            earlier, later = line[(which + np.array([[-2], [2]])).clip(0, len(line) - 1)]
            for turn in ((earlier, before, tried), (before, tried, after), (tried, after, later)):
                found += scores.of_turns(*turn)
        totals = np.full((*is_tried.shape, len(scores.tolerance)), _UNTRIED)
        totals[is_tried] = found
        return totals


def _corners(line: np.ndarray) -> list[bytes]:
    """A key for each bend with its two neighbours."""
    return [line[first : first + 3].tobytes() for first in range(len(line) - 2)]
