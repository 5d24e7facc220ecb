"""Scores straight legs between any two cells, so that the scores of a line's legs add up."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import cast

import numpy as np

from ...arrays import ranges
from ...land.geometry import turns
from ...land.legs import Legs, is_hairpin
from ...land.strips import Brush
from ...land.sweeps import Sweep
from ...measures.path import Path
from ...models import Criterion, Model
from ...movement.grid import Grid
from ...progress import Progress
from ..objective import Objective
from .merit import sliver

# So many classes on either side of a path's worst are told apart; farther ones are grouped.
_SINGLE_CLASSES = 16
_PIECES_AT_ONCE = 1 << 14
_LONG_LEG, _FINE_THREADS = 24, 9  # cells; the fewest threads across a shorter one
_REMEMBERED = 65_521  # legs: a prime, which spreads them evenly
# Totals that differ by less than this share are equal but for rounding.
_ROUNDING = 1e-11

# The leg of each place on the last axis; flat cells; the lengths in them; the share that counts.
_Pieces = tuple[np.ndarray, np.ndarray, np.ndarray, float]


class LegScores:
    """A score is a row of numbers, of which the first that differs decides and lower is better.

    They are how far it breaks the rules, the length over each class that counts from the worst
    down, the sum of costs, the length, and 1 for the leg itself.

    A strip is scored as a bundle of thin legs, and far classes in groups, so what comes out must
    still be held against the model itself.
    """

    def __init__(self, objective: Objective, path: np.ndarray, progress: Progress) -> None:
        grid, model = objective.ranked, objective.model
        self._grid, self._progress = grid, progress.silent()
        self._costs = objective.costs.values if model.adds_values else None
        measured = objective.measured(path)
        worst = measured.profile.values[-1]
        floors = class_floors(objective, worst)
        # So many columns are for ground that is forbidden, or worse than any on the path.
        self.dire = 1 + int(np.count_nonzero(floors > worst))
        self._columns, self._has_classes = _columns(grid, floors, self._progress), len(floors) > 0
        radius = max(grid.brush.rows, grid.brush.columns) if grid.brush else 0
        # So many that no cell slips between them.
        self.threads = max(5, math.ceil(2.9 * radius)) + 1 if radius else 1
        self.has_turns = grid.movement.limits_bends or bool(grid.movement.hairpin)

        self.tolerance = np.full(len(floors) + 4, measured.length * _ROUNDING)
        if Criterion.CLASSES in model.criteria:
            self.tolerance[self.dire : -3] += sliver(grid)
        if model.adds_values:
            total = Path(objective.costs, path, Model.minisum()).sum_value
            self.tolerance[-3] = max(total * _ROUNDING, 1e-300)
        self.tolerance[0], self.tolerance[-1] = _ROUNDING, 0.5
        self._known = (
            np.full(_REMEMBERED, -1, np.int64),
            np.zeros((_REMEMBERED, len(self.tolerance))),
        )

    def of(self, tails: np.ndarray, heads: np.ndarray, roughly: bool = False) -> np.ndarray:
        """The score of each leg, or roughly from a thread or two. Its ends are (row, column)."""
        scores, grid = np.zeros((len(tails), len(self.tolerance))), self._grid
        is_wide = grid.brush is not None and not roughly
        pieces = np.cumsum(Legs(grid.land, tails, heads).spans + 2) * (
            1 + is_wide * self.threads // 4
        )
        firsts = np.flatnonzero(np.diff(pieces // _PIECES_AT_ONCE, prepend=-1)).tolist()
        for batch in map(slice, firsts, [*firsts[1:], len(tails)]):
            self._progress.check()
            self._score(Legs(grid.land, tails[batch], heads[batch]), scores[batch], is_wide)
        if is_wide:
            self._score_discs(heads, scores)
        return scores

    def recalled(self, tails: np.ndarray, heads: np.ndarray, roughly: bool = False) -> np.ndarray:
        """`of`, for legs of which many have been asked for before. Each has one slot to lie in."""
        flat, (known, scores) = (self._grid.columns, 1), self._known
        asked = ((tails @ flat) * self._grid.values.size + heads @ flat) * 2 + roughly
        found = scores.take(slots := asked % len(known), axis=0)
        if len(new := np.flatnonzero(known.take(slots) != asked)):
            found[new] = self.of(tails[new], heads[new], roughly)
            known[slots[new]] = asked[new]
            new = new[known.take(slots[new]) == asked[new]]
            scores[slots[new]] = found[new]
        return found

    def of_turns(self, before: np.ndarray, here: np.ndarray, after: np.ndarray) -> np.ndarray:
        """What turning at a vertex adds to the scores of its two legs. They may broadcast."""
        grid = self._grid
        degrees = turns(grid.land.geometry, here, here - before, after - here)
        scores = np.zeros((*degrees.shape, len(self.tolerance)))
        if grid.movement.hairpin:
            price, cells = is_hairpin(degrees) * grid.movement.hairpin, here @ (grid.columns, 1)
            own = self._columns.take(cells)[..., None] == np.arange(len(self.tolerance))
            scores += price[..., None] * own
            costs = 0 if self._costs is None else np.nan_to_num(self._costs.take(cells), posinf=0)
            scores[..., -3] = price * costs
            scores[..., -2] = price
        scores[..., 0] = grid.movement.forbids_turns(degrees)
        return scores

    def of_line(self, line: np.ndarray) -> np.ndarray:
        at_bends = self.of_turns(line[:-2], line[1:-1], line[2:])
        return self.recalled(line[:-1], line[1:]).sum(axis=0) + at_bends.sum(axis=0)

    def may_beat(self, score: np.ndarray, other: np.ndarray) -> bool:
        """Whether true measures may prefer it. Threads misjudge a class, so any gain counts."""
        differences = np.where(abs(score - other) > self.tolerance, score - other, 0)
        return bool((differences[1:-3] < 0).any() or differences[(differences != 0).argmax()] < 0)

    def _score(self, legs: Legs, scores: np.ndarray, is_wide: bool) -> None:
        grid = self._grid
        are_alike = len(scores) > 1 and not (legs.moves - legs.moves[0]).any()
        for pieces in (self._stamped if are_alike else self._swept)(legs, is_wide):
            scores += self._tally(*pieces)
        scores[:, 1:] *= (legs.lengths / np.maximum(legs.spans, 1))[:, None]
        scores[:, -2], scores[:, -1] = legs.lengths, 1
        if grid.brush is None:
            scores[self._slips(legs), 0] += 1
        for limit in grid.movement.limits:
            # The ground is dear to measure, so only for the legs that can still be used.
            rest = np.flatnonzero((scores[:, 0] == 0) | (not limit.NEEDS_RELIEF))
            scores[rest, 0] += limit.forbids(Legs(grid.land, legs.tails[rest], legs.heads[rest]))

    def _swept(self, legs: Legs, is_wide: bool) -> Iterator[_Pieces]:
        sweep = Sweep(legs)
        if not is_wide:
            # The centre line will do for a sum, but it misses the slivers that decide by class.
            has_edges = self._grid.brush is not None and self._has_classes
            shifts = self._rim(legs, 2) if has_edges else np.zeros((1, len(legs.tails), 2))
            yield sweep.legs, *sweep.exactly(shifts), 1 / len(shifts)
            return
        # The edges say what a strip touches. Between them, errors even out along long legs: a
        # point in every cell will do for a sum, but not where a sliver of one class decides.
        is_long = legs.spans.mean() > _LONG_LEG
        inner = sweep.sampled if is_long and not self._has_classes else sweep.exactly
        rim = self._rim(legs, self.threads if is_long else max(self.threads, _FINE_THREADS))
        share = 1 / (len(rim) - 1)
        yield sweep.legs, *sweep.exactly(rim[[0, -1]]), share / 2
        yield sweep.legs, *inner(rim[1:-1]), share

    def _stamped(self, legs: Legs, is_wide: bool) -> Iterator[_Pieces]:
        """Legs that make the same move cross the same pattern of cells."""
        first = Legs(legs.land, legs.tails[:1], legs.heads[:1])
        parts = [
            np.reshape(np.broadcast_arrays(cells, lengths * share), (2, -1))
            for _, cells, lengths, share in self._swept(first, is_wide)
        ]
        cells, lengths = np.concatenate(parts, axis=1)
        pattern, which = np.unique(cells[lengths > 0].astype(np.int64), return_inverse=True)
        shifts = (legs.tails - first.tails) @ (legs.land.columns, 1)
        in_each = np.bincount(which, lengths[lengths > 0])
        yield np.arange(len(shifts)), pattern[:, None] + shifts, in_each[:, None], 1

    def _tally(
        self, legs: np.ndarray, cells: np.ndarray, lengths: np.ndarray, share: float
    ) -> np.ndarray:
        count, width = legs[-1] + 1, len(self.tolerance)
        found, columns = np.zeros((count, width)), self._columns.take(cells, mode="clip")
        is_allowed = columns.all()
        if self._has_classes or not is_allowed:
            slots, weights = np.broadcast_arrays(columns + legs * width, lengths)
            found += np.bincount(slots.ravel(), weights.ravel(), found.size).reshape(count, width)
            found[:, -3] = 0
        if self._costs is not None:
            costs = self._costs.take(cells, mode="clip")
            if not is_allowed:
                costs[columns == 0] = 0  # which may hold anything
            by_column = (lengths * costs).reshape(-1, len(legs)).sum(axis=0)
            found[:, -3] = np.bincount(legs, by_column, count)
        return found * share

    def _rim(self, legs: Legs, count: int) -> np.ndarray:
        """What a disc sweeps is the leg, moved to so many points on the front of its rim."""
        brush = cast(Brush, self._grid.brush)
        side, sines = brush.sideways(legs.moves), np.linspace(-1, 1, count)[:, None, None]
        front = side[:, ::-1] * (-brush.rows / brush.columns, brush.columns / brush.rows)
        return side * sines + front * np.sqrt(1 - sines**2)

    def _slips(self, legs: Legs) -> np.ndarray:
        """The legs that pass through a corner through which the rules let no path pass."""
        grid, barrier = self._grid, self._grid.land.barrier
        if grid.neighbours > 4 and grid.movement.squeeze and barrier is None:
            return np.empty(0, np.int64)
        # In its lowest terms, a move meets corners only if it is odd both ways, and halfway along.
        moves = legs.heads - legs.tails
        counts = np.gcd(*moves.T)
        moves //= np.maximum(counts, 1)[:, None]
        counts *= (moves % 2).all(axis=1)
        which = np.arange(len(moves), dtype=np.int64).repeat(counts)
        signs, halves = np.sign(moves[which]), 2 * ranges(np.zeros_like(counts), counts) + 1
        places = legs.tails[which] + (moves[which] * halves[:, None] - signs) // 2
        before = places @ (grid.columns, 1)
        beside = before + (signs * (grid.columns, 1)).T
        is_free = grid.passable.take(beside)
        if grid.neighbours == 4:
            # Four neighbours are chosen to keep a path from slipping through a thin line.
            crossed = grid.values.take([before, beside.sum(axis=0) - before]).max(axis=0)
            return which[~(is_free & (grid.values.take(beside) <= crossed)).any(axis=0)]
        is_closed = ~is_free.any(axis=0)
        if grid.movement.squeeze and barrier is not None:
            is_closed &= barrier.take(beside).any(axis=0)
        return which[is_closed]

    def _score_discs(self, heads: np.ndarray, scores: np.ndarray) -> None:
        """A round end may just touch a forbidden or worse cell between two threads."""
        grid = self._grid
        disc = np.array(list(grid.footprints.disc), np.int64)
        reach = abs(disc).max(axis=0)
        cells, which = np.unique(heads @ (grid.columns, 1), return_inverse=True)
        worst = np.zeros(len(cells), np.int64)
        for chunk in self._progress.chunks(len(cells), max(1, (1 << 18) // len(disc))):
            under = cells[chunk, None] + disc @ (grid.columns, 1)
            worst[chunk] = self._columns.take(under, mode="clip").min(axis=1)
        worst = worst[which]
        dire = np.flatnonzero(worst < self.dire)
        scores[dire, worst[dire]] += np.where(worst[dire], self.tolerance[-2] * 1e3, 1)
        scores[:, 0] += ((heads < reach) | (heads + reach >= grid.shape)).any(axis=1)


def _columns(grid: Grid, floors: np.ndarray, progress: Progress) -> np.ndarray:
    """The column of a score in which each cell counts. The best class gets that of the sum."""
    columns = np.full(grid.shape, len(floors) + 1, np.uint8)
    for rows in progress.strips(grid.shape) if len(floors) else ():
        columns[rows] -= floors.searchsorted(grid.values[rows], "right").astype(np.uint8)
    columns *= grid.passable if grid.permitted is None else grid.passable & grid.permitted
    return columns


def class_floors(objective: Objective, worst: np.generic) -> np.ndarray:
    """The lowest value of each class, or group of classes, over which length counts."""
    model = objective.model
    if not model.ordinal:
        return np.empty(0, objective.ranked.values.dtype)
    classes = objective.classes
    growing = _SINGLE_CLASSES * 2 ** np.arange(28, dtype=np.int64)
    apart = np.concatenate([np.arange(1, _SINGLE_CLASSES, dtype=np.int64), growing])
    if Criterion.CLASSES in model.criteria:
        apart = np.concatenate([-apart[::-1], [0], apart])
    ranks = classes.searchsorted(worst) + apart
    # The best class needs no column: where all others tie, the length decides.
    return classes[ranks[(ranks > 0) & (ranks < len(classes))]]
