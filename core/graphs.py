"""Array code for small graphs, which are given as the tails and heads of their arcs."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from .arrays import distinct, lower_at, ranges
from .progress import CHUNK, Progress
from .tuning import TUNING

_USUAL_ROUNDS = 6


class Groups:
    """The items of a list, found by the vertex that each belongs to."""

    def __init__(self, vertices: np.ndarray, size: int, progress: Progress) -> None:
        self.order = (
            vertices.astype(np.min_scalar_type(size)).argsort(kind="stable").astype(np.int32)
        )
        self.counts = np.zeros(size, np.int64)
        for chunk in progress.silent().chunks(len(vertices), max(size, 1 << 18)):
            self.counts += np.bincount(vertices[chunk], minlength=size)
        self.firsts = self.counts.cumsum() - self.counts

    def of(self, vertices: np.ndarray) -> np.ndarray:
        """The numbers of their items, one vertex after another."""
        return self.order.take(ranges(self.firsts.take(vertices), self.counts.take(vertices)))

    def in_parts(self, vertices: np.ndarray) -> Iterator[np.ndarray]:
        """The same in any order, in parts of a modest size. One vertex may have most items."""
        is_long = self.counts.take(vertices) > CHUNK
        for vertex in vertices[is_long].tolist():
            items = self.order[self.firsts[vertex] :][: self.counts[vertex]]
            yield from np.array_split(items, len(items) // CHUNK)
        yield self.of(vertices[~is_long])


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
        self._tails, self._heads, self._weights = tails, heads, weights
        self._progress, self._combine, self._goals = progress, combine, goals
        self._size, self._rounds = size, 0

    def spread(self, values: np.ndarray, front: np.ndarray) -> np.ndarray:
        """Return the vertices of `front`, which were lowered, and all that they lower in turn."""
        lowered = [front]
        while len(front):
            self._progress.check()
            self._rounds += 1
            # A front that is still thin after some rounds has far to go.
            if self._rounds > _USUAL_ROUNDS and len(front) <= TUNING.thin_front:
                done, front = self._one_by_one(values, front)
                lowered.append(done)
            arcs = self._leaving.of(distinct(front))
            offers, heads = values.take(self._tails[arcs]), self._heads[arcs]
            if self._weights is not None:
                offers = self._combine(offers, self._weights[arcs])
            better = (offers < values.take(heads)).nonzero()[0]
            if self._goals is not None:
                better = better[offers.take(better) <= values.take(self._goals[arcs].take(better))]
            lowered.append(front := heads.take(better))
            lower_at(values, front, offers.take(better))
        return np.concatenate(lowered)

    def _one_by_one(self, values: np.ndarray, front: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Go on in plain Python while that is quicker. Return those lowered, and the front left."""
        firsts, counts, heads, weights, goals = self._by_tail
        value, adds, widest = values.data, self._combine is np.add, 3 * TUNING.thin_front
        queue, done = front.tolist(), 0
        for tail in queue:
            if len(queue) - done > widest or counts[tail] > 3 * widest or done > CHUNK:
                break
            here, done = value[tail], done + 1
            for arc in range(firsts[tail], firsts[tail] + counts[tail]):
                head, weight = heads[arc], weights[arc]
                offer = here + weight if adds else here if here > weight else weight
                if offer < value[head] and (goals is None or offer <= value[goals[arc]]):
                    value[head] = offer
                    queue.append(head)
        lowered = np.array(queue, np.intp)
        return lowered, lowered[done:]

    @cached_property
    def _by_tail(self) -> list[Any]:
        """Where each tail's arcs begin and how many they are; their heads, weights and goals."""
        weights = np.zeros(len(self._tails), np.uint8) if self._weights is None else self._weights
        groups, of_arcs = self._leaving, (self._heads, weights, self._goals)
        in_order = (None if one is None else one.take(groups.order).data for one in of_arcs)
        return [groups.firsts.data, groups.counts.data, *in_order]

    @cached_property
    def _leaving(self) -> Groups:
        return Groups(self._tails, self._size, self._progress)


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
