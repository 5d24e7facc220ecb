"""Array code for small graphs, which are given as the tails and heads of their arcs."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ..arrays import distinct, lower_at, ranges
from ..progress import CHUNK, Progress
from ..tuning import TUNING
from .keys import sort_order


class Groups:
    """The items of a list, found by the vertex that each belongs to."""

    def __init__(self, vertices: np.ndarray, size: int, progress: Progress) -> None:
        self._order = sort_order(vertices.astype(np.min_scalar_type(size)), progress)
        self.counts = np.zeros(size, np.int64)
        for chunk in progress.silent().chunks(len(vertices), max(size, 1 << 18)):
            self.counts += np.bincount(vertices[chunk], minlength=size)
        self._firsts = self.counts.cumsum() - self.counts

    def of(self, vertices: np.ndarray) -> np.ndarray:
        """The numbers of their items, one vertex after another."""
        return self._order.take(ranges(self._firsts.take(vertices), self.counts.take(vertices)))

    def in_parts(self, vertices: np.ndarray) -> Iterator[np.ndarray]:
        """The same in any order, in parts of a modest size. One vertex may have most items."""
        is_long = self.counts.take(vertices) > CHUNK
        for vertex in vertices[is_long].tolist():
            items = self._order[self._firsts[vertex] :][: self.counts[vertex]]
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
        self._size = size
        # Trying every arc takes few calls, so for some rounds it beats picking the right ones out.
        self._sweeps = min(40, TUNING.swept_arcs // (len(tails) + 1))

    def spread(self, values: np.ndarray, front: np.ndarray) -> np.ndarray:
        """Return the vertices of `front`, which were lowered, and all that they lower in turn."""
        lowered = [front]
        while len(front):
            self._progress.check()
            self._sweeps -= 1
            arcs = slice(None) if self._sweeps >= 0 else self._leaving.of(distinct(front))
            offers, heads = values.take(self._tails[arcs]), self._heads[arcs]
            if self._weights is not None:
                offers = self._combine(offers, self._weights[arcs])
            better = (offers < values.take(heads)).nonzero()[0]
            if self._goals is not None:
                better = better[offers.take(better) <= values.take(self._goals[arcs].take(better))]
            lowered.append(front := heads.take(better))
            lower_at(values, front, offers.take(better))
        return np.concatenate(lowered)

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
