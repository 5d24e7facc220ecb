"""Array code for small graphs, which are given as the tails and heads of their arcs."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..arrays import lower_at, ranges
from ..progress import CHUNK, Progress
from .keys import sort_order

# Trying every arc takes few calls. It goes on for so many rounds, or so many arcs in all; then
# the arcs are sorted, so that those out of what has changed can be picked out.
_SWEEPS = 30
_SWEPT_ARCS = 250_000
# A front up to this size is faster in plain Python.
_THIN = 16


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

    `combine` is a sum or a maximum. With `goals`, no arc offers more than its goal's value.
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
        for _ in range(self._sweeps):
            offers = values.take(self._tails)
            if self._weights is not None:
                offers = self._combine(offers, self._weights)
            better = (offers < values.take(self._heads)).nonzero()[0]
            if self._goals is not None:
                better = better[offers.take(better) <= values.take(self._goals.take(better))]
            if not len(better):
                return np.concatenate(lowered)
            lowered.append(self._heads.take(better))
            values[lowered[-1]] = offers.take(better)

        order, firsts, counts, numbering = self._by_tail
        # Of several offers to one head any may have landed, so its arcs are tried again too.
        if self._sweeps:
            front = np.concatenate([lowered[-1], self._tails.take(better)])
        while len(front := numbering(front)[0]):
            self._progress.check()
            if len(front) <= _THIN:
                done, front = self._spread_one_by_one(values, front)
                lowered.append(done)
                continue
            arcs = order.take(ranges(firsts.take(front), counts.take(front)))
            offers = values.take(self._tails.take(arcs))
            if self._weights is not None:
                offers = self._combine(offers, self._weights.take(arcs))
            front = self._heads.take(arcs)
            is_better = offers < values.take(front)
            if self._goals is not None:
                is_better &= offers <= values.take(self._goals.take(arcs))
            lowered.append(front := front[is_better])
            lower_at(values, front, offers[is_better])
        return np.concatenate(lowered)

    def _spread_one_by_one(
        self, values: np.ndarray, front: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Go on while the front is thin. Return the vertices lowered, and the front left."""
        order, firsts, counts = (one.data for one in self._by_tail[:3])
        value, heads = values.data, self._heads.data
        weights = None if self._weights is None else self._weights.data
        goals = None if self._goals is None else self._goals.data
        adds = self._combine is np.add
        queue, done = front.tolist(), 0
        waiting = set(queue)
        for tail in queue:
            if len(waiting) > 3 * _THIN or done > CHUNK:
                break
            done += 1
            waiting.remove(tail)
            offer = here = value[tail]
            for arc in order[firsts[tail] : firsts[tail] + counts[tail]]:
                if weights is not None:
                    offer = here + weights[arc] if adds else max(here, weights[arc])
                head = heads[arc]
                if offer < value[head] and (goals is None or offer <= value[goals[arc]]):
                    value[head] = offer
                    if head not in waiting:
                        waiting.add(head)
                        queue.append(head)
        lowered = np.array(queue, np.intp)
        return lowered, lowered[done:]

    @cached_property
    def _by_tail(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, Numbering]:
        order = sort_order(self._tails.astype(np.min_scalar_type(self._size)), self._progress)
        counts = np.bincount(self._tails, minlength=self._size)
        return order, counts.cumsum(dtype=np.int64) - counts, counts, Numbering(self._size)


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
