"""Array code for small graphs, which are given as the tails and heads of their arcs."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import lower_at, ranges
from ..progress import CHUNK, Progress
from .keys import sort_order

# Trying every arc takes few calls. It goes on for so many rounds, or so many arcs, over all
# calls; then the arcs are sorted, so that those out of what has changed can be picked out.
_SWEEPS = 40
_SWEPT_ARCS = 250_000
# A front of up to so many vertices and arcs is faster in plain Python.
_THIN, _THIN_ARCS = 24, 200
# Most graphs need no more rounds than this. After them goals count, and a thin front has far to go.
_FIRST_SWEEPS = 6


class Numbering:
    """Like `np.unique` with its inverse, but in no order and without sorting."""

    def __init__(self, limit: int) -> None:
        self._slots = np.empty(limit, np.int32)

    def reserve(self, limit: int) -> None:
        """Allow items below this limit."""
        if limit > len(self._slots):
            self._slots = np.empty(limit + limit // 16, np.int32)

    def __call__(self, items: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The distinct items, and each item's place among them."""
        items = items.astype(np.intp, copy=False)
        tickets = np.arange(len(items), dtype=np.int32)
        self._slots[items] = tickets
        distinct = items.take((self._slots.take(items) == tickets).nonzero()[0])
        self._slots[distinct] = tickets[: len(distinct)]
        return distinct, self._slots.take(items).astype(np.intp)


class Spreader:
    """Lowers values until no head is above `combine` of its arc's tail and weight.

    `combine` is a sum or a maximum. With `goals`, an arc need offer no more than its goal's value.
    """

    def __init__(
        self,
        size: int,
        tails: np.ndarray,
        heads: np.ndarray,
        weights: np.ndarray | None,
        progress: Progress,
        combine: np.ufunc = np.add,
        goals: np.ndarray | None = None,
    ) -> None:
        self._size, self._tails, self._heads, self._weights = size, tails, heads, weights
        self._progress, self._combine, self._goals = progress, combine, goals
        self._sweeps = min(_SWEEPS, _SWEPT_ARCS // (len(tails) + 1))

    def spread(self, values: np.ndarray, front: np.ndarray) -> np.ndarray:
        """Return the vertices of `front`, which were lowered, and all that they lower in turn."""
        lowered = [front]
        for sweep in range(self._sweeps):
            self._sweeps -= 1
            offers = values.take(self._tails)
            if self._weights is not None:
                offers = self._combine(offers, self._weights)
            better = (offers < values.take(self._heads)).nonzero()[0]
            if self._goals is not None and sweep >= _FIRST_SWEEPS:
                better = better[offers.take(better) <= values.take(self._goals.take(better))]
            if not len(better):
                return np.concatenate(lowered)
            lowered.append(self._heads.take(better))
            values[lowered[-1]] = offers.take(better)
            if not self._sweeps or (sweep >= _FIRST_SWEEPS and len(better) <= _THIN):
                # Of several offers to one head any may have landed, so its arcs are tried again.
                front = np.concatenate([lowered[-1], self._tails.take(better)])
                break

        bounds, heads, weights, goals, numbering = self._by_tail
        while len(front := numbering(front)[0]):
            self._progress.check()
            lowered.append(front)
            firsts = bounds.take(front)
            counts = bounds.take(front + 1) - firsts
            if len(front) <= _THIN and counts.sum() <= _THIN_ARCS:
                done, front = self._spread_one_by_one(values, front)
                lowered.append(done)
                continue
            arcs, offers = ranges(firsts, counts), values.take(front).repeat(counts)
            offers = self._combine(offers, weights.take(arcs))
            front = heads.take(arcs)
            is_better = offers < values.take(front)
            if goals is not None:
                is_better &= offers <= values.take(goals.take(arcs))
            front = front.compress(is_better)
            lower_at(values, front, offers.compress(is_better))
        return np.concatenate(lowered)

    def _spread_one_by_one(
        self, values: np.ndarray, front: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Go on while the front is thin. Return the vertices lowered, and the front left."""
        bounds, heads, weights = (one.data for one in self._by_tail[:3])
        goals = None if self._goals is None else self._by_tail[3].data
        value, adds, widest = values.data, self._combine is np.add, 3 * _THIN
        queue: list[int] = front.tolist()
        crowded: list[int] = []  # vertices with so many arcs that they are left to the arrays
        done = 0
        while 0 < len(queue) - done <= widest and done <= CHUNK and not crowded:
            wave, done = queue[done:], len(queue)
            for tail in wave:
                here, first, last = value[tail], bounds[tail], bounds[tail + 1]
                if last - first > _THIN_ARCS:
                    crowded.append(tail)
                    continue
                for arc in range(first, last):
                    head, weight = heads[arc], weights[arc]
                    offer = here + weight if adds else here if here > weight else weight
                    if offer < value[head] and (goals is None or offer <= value[goals[arc]]):
                        value[head] = offer
                        queue.append(head)
        lowered = np.array(queue + crowded, np.intp)
        return lowered, lowered[done:]

    @cached_property
    def _by_tail(self) -> tuple[Any, ...]:
        """Where each tail's arcs begin; their heads, weights and goals; and a `Numbering`."""
        order = sort_order(self._tails.astype(np.min_scalar_type(self._size)), self._progress)
        bounds = np.zeros(self._size + 1, np.int64)
        np.bincount(self._tails, minlength=self._size).cumsum(out=bounds[1:])
        free = np.zeros(len(order), np.uint8)
        weights = free if self._weights is None else self._weights.take(order)
        goals = None if self._goals is None else self._goals.take(order)
        return bounds, self._heads.take(order), weights, goals, Numbering(self._size)


def reached(
    size: int, firsts: np.ndarray, tails: np.ndarray, heads: np.ndarray, progress: Progress
) -> np.ndarray:
    """Which vertices can be reached from some of `firsts`."""
    is_missed = np.ones(size, np.uint8)
    is_missed[firsts] = 0
    Spreader(size, tails, heads, None, progress).spread(is_missed, firsts)
    return is_missed == 0


def components(count: int, tails: np.ndarray, heads: np.ndarray, progress: Progress) -> np.ndarray:
    """For each vertex, one that stands for all those connected to it in either direction."""
    leader = np.arange(count, dtype=np.intp)
    while len(apart := (tails != heads).nonzero()[0]):
        tails, heads = tails.take(apart), heads.take(apart)
        # Following any lower neighbour would do, but the lowest joins a star in two rounds.
        lower_at(leader, np.maximum(tails, heads), np.minimum(tails, heads))
        while ((onward := leader.take(leader)) != leader).any():
            progress.check()
            leader = onward
        tails, heads = leader.take(tails), leader.take(heads)
    return leader
