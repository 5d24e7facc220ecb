"""Array code for graphs that are small beside the raster, such as those of the ordinal solver.

Vertices are numbered from 0. A graph is two arrays of the same length: arc `i` leads from vertex
`tails[i]` to vertex `heads[i]`.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from .arrays import concatenated_ranges, minimum_at, sorted_unique
from .progress import CHUNK, Progress
from .tuning import TUNING

_COUNTED_AT_ONCE = 1 << 18
# Most spreading is over within this many rounds. A front that is still thin then has far to go.
_USUAL_ROUNDS = 6


class ItemsByVertex:
    """An index of a list's items by the vertex that each belongs to, as in a CSR matrix.

    Args:
        vertices: For each item, its vertex.
        size: The number of vertices.
        progress: Can cancel.

    Attributes:
        order: The numbers of the items, sorted by vertex.
        counts: For each vertex, how many items it has.
        firsts: For each vertex, where its items begin in `order`.
    """

    def __init__(self, vertices: np.ndarray, size: int, progress: Progress) -> None:
        narrowest = np.min_scalar_type(size)  # numpy sorts 8 and 16 bits much faster
        self.order = vertices.astype(narrowest).argsort(kind="stable").astype(np.int32)
        self.counts = np.zeros(size, np.int64)
        for chunk in progress.silent().chunks(len(vertices), max(size, _COUNTED_AT_ONCE)):
            self.counts += np.bincount(vertices[chunk], minlength=size)
        self.firsts = self.counts.cumsum() - self.counts

    def items_of(self, vertices: np.ndarray) -> np.ndarray:
        """The numbers of the items of these vertices, one vertex after another."""
        return self.order.take(
            concatenated_ranges(self.firsts.take(vertices), self.counts.take(vertices))
        )

    def items_in_parts(self, vertices: np.ndarray) -> Iterator[np.ndarray]:
        """Yield the items of these vertices in any order, cutting up those of a vertex with many.

        One vertex may have most of the items. Its parts are views, and so take no memory.
        """
        has_many = self.counts.take(vertices) > CHUNK
        for vertex in vertices[has_many].tolist():
            first = self.firsts[vertex]
            items = self.order[first : first + self.counts[vertex]]
            yield from np.array_split(items, len(items) // CHUNK)
        yield self.items_of(vertices[~has_many])


class ArcRelaxer:
    """Passes low values along the arcs of a graph, as the Bellman-Ford algorithm does.

    Each arc *offers* its head the value of its tail, combined with its weight. A head takes any
    offer that is below its own value. With a sum this gives shortest distances, and with a maximum
    it gives bottlenecks.

    Args:
        size: The number of vertices.
        tails: For each arc, the vertex that it leaves.
        heads: For each arc, the vertex that it enters.
        weights: For each arc, its weight. With None, values are passed on unchanged.
        progress: Can cancel.
        combine: `np.add` or `np.maximum`.
        goals: For each arc, a vertex. An offer above that vertex's value is of no use, and dropped.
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
        self._size = size
        self._tails = tails
        self._heads = heads
        self._weights = weights
        self._progress = progress
        self._combine = combine
        self._goals = goals
        self._rounds = 0

    def relax(self, values: np.ndarray, front: np.ndarray) -> np.ndarray:
        """Lower `values`, in place, until no arc has a better offer for its head.

        Args:
            values: The value of each vertex.
            front: The vertices whose values are new, and have not been passed on yet.

        Returns:
            The vertices of `front` and all that were lowered. A vertex may appear several times.
        """
        lowered = [front]
        while len(front):
            self._progress.check()
            self._rounds += 1
            if self._rounds > _USUAL_ROUNDS and len(front) <= TUNING.thin_front:
                visited, front = self._spread_in_python(values, front)
                lowered.append(visited)
            arcs = self._arcs_from(front)
            offers = values.take(self._tails[arcs])
            heads = self._heads[arcs]
            if self._weights is not None:
                offers = self._combine(offers, self._weights[arcs])
            better = (offers < values.take(heads)).nonzero()[0]
            if self._goals is not None:
                is_of_use = offers.take(better) <= values.take(self._goals[arcs].take(better))
                better = better[is_of_use]
            front = heads.take(better)
            lowered.append(front)
            minimum_at(values, front, offers.take(better))
        return np.concatenate(lowered)

    def _arcs_from(self, front: np.ndarray) -> np.ndarray:
        """The arcs that leave these vertices. An index of them repays only a long spreading."""
        if self._rounds > _USUAL_ROUNDS:
            return self._arcs_by_tail.items_of(sorted_unique(front)).astype(np.intp)
        is_in_front = np.zeros(self._size, bool)
        is_in_front[front] = True
        return is_in_front.take(self._tails).nonzero()[0]

    def _spread_in_python(
        self, values: np.ndarray, front: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Go on a vertex at a time, for as long as that is quicker than arrays.

        Returns:
            The vertices of `front` and all that were lowered, and the front that is left.
        """
        firsts, counts, heads, weights, goals = self._adjacency_views
        value_of = values.data
        is_sum = self._combine is np.add
        widest_front = 3 * TUNING.thin_front
        most_arcs = 3 * widest_front
        queue = front.tolist()
        done = 0
        for tail in queue:  # which grows as it is read
            if len(queue) - done > widest_front or counts[tail] > most_arcs or done > CHUNK:
                break
            done += 1
            tail_value = value_of[tail]
            for arc in range(firsts[tail], firsts[tail] + counts[tail]):
                head = heads[arc]
                weight = weights[arc]
                if is_sum:
                    offer = tail_value + weight
                else:
                    offer = tail_value if tail_value > weight else weight  # quicker than max()
                if offer < value_of[head] and (goals is None or offer <= value_of[goals[arc]]):
                    value_of[head] = offer
                    queue.append(head)
        lowered = np.array(queue, np.intp)
        return lowered, lowered[done:]

    @cached_property
    def _adjacency_views(self) -> tuple[Any, ...]:
        """The graph as memory views, which plain Python reads several times faster than arrays.

        They are each vertex's first arc and its count of arcs, and then the heads, weights and
        goals of the arcs, sorted by tail.
        """
        by_tail = self._arcs_by_tail
        heads = self._heads.take(by_tail.order).data
        if self._weights is None:
            weights = np.zeros(len(self._tails), np.uint8).data
        else:
            weights = self._weights.take(by_tail.order).data
        goals = None if self._goals is None else self._goals.take(by_tail.order).data
        return by_tail.firsts.data, by_tail.counts.data, heads, weights, goals

    @cached_property
    def _arcs_by_tail(self) -> ItemsByVertex:
        return ItemsByVertex(self._tails, self._size, self._progress)


def reachable_vertices(
    size: int, firsts: np.ndarray, tails: np.ndarray, heads: np.ndarray, progress: Progress
) -> np.ndarray:
    """For each of `size` vertices, whether it is one of `firsts` or arcs lead to it from one."""
    is_unreached = np.ones(size, np.uint8)
    is_unreached[firsts] = 0
    ArcRelaxer(size, tails, heads, None, progress).relax(is_unreached, firsts)
    return is_unreached == 0


def connected_components(
    count: int, tails: np.ndarray, heads: np.ndarray, progress: Progress
) -> np.ndarray:
    """For each of `count` vertices, the lowest that is connected to it by arcs in any direction.

    This is union-find on arrays. Each round hooks the higher end of every arc to a lower one,
    follows the hooks to their roots, and moves the arcs' ends to those roots.
    """
    root = np.arange(count, dtype=np.intp)
    while True:
        unjoined = (tails != heads).nonzero()[0]
        if not len(unjoined):
            return root
        tails = tails.take(unjoined)
        heads = heads.take(unjoined)
        # Hooking to any lower neighbour would do, but the lowest joins a star in two rounds.
        minimum_at(root, np.maximum(tails, heads), np.minimum(tails, heads))
        root = find_roots(root, progress)
        tails = root.take(tails)
        heads = root.take(heads)


def find_roots(parents: np.ndarray, progress: Progress) -> np.ndarray:
    """The root of each vertex of a forest, given its parent. A root is its own parent.

    Each round takes every pointer to where its target points, and so doubles how far it reaches.
    """
    grandparents = parents.take(parents)
    while (grandparents != parents).any():
        progress.check()
        parents = grandparents
        grandparents = parents.take(parents)
    return parents
