"""Opens one class of a block in plain Python, for when the class has few cells there.

A vertex is an opened name, a cell of the class, or a lower region's number plus that of the cells.
On continuous rasters nearly every cell of the path takes an opening of its own, so the fixed cost
must be tiny.
"""

from __future__ import annotations

from collections import defaultdict
from heapq import heappop, heappush
from math import inf

from ...movement.steps import steps_in_mask
from ..arcs import END, START, Arc, opened
from ..tree import RegionTree
from .tracts import TooLargeError, Tracts

# The vertex at the other end of an arc, the arc's length over the class, and the arc.
_Way = tuple[int, float, Arc]


class SmallOpener:
    """Gives up once an opening has looked at more than `quota` cells."""

    def __init__(self, tree: RegionTree, tracts: Tracts, quota: int) -> None:
        self._tree, self._tracts, self._quota = tree, tracts, quota
        self._keys, self._masks, self._side = tree.views[0], tree.masks.data, tree.region_below
        self._first_region = len(tree.keys)
        self._offsets, self._steps_in = tree.offsets.tolist(), steps_in_mask(8)
        self._halves = tree.halves.tolist()
        self._row_span = tree.grid.columns if len(self._halves) > 1 else len(tree.keys)

    def open(self, block: list[Arc], level: float) -> list[tuple[int, int, Arc]]:
        """The arcs of the routes with the least length over a class, ranked for `split_block`."""
        keys, arcs = self._keys, []
        # Stepping down into a region is cheap, but climbing out means finding its whole shore.
        near_start, is_forward = {START}, False
        for arc in block:
            tail, head, cell, step = arc
            if (tail >= 0 and keys[tail] > level) or (head >= 0 and keys[head] > level):
                continue
            first, last = self._vertex(tail, level), self._vertex(head, level)
            halves = (0 <= first == tail) + (0 <= last == head)
            arcs.append((first, last, halves * self._halves[cell // self._row_span][step], arc))
            if tail in near_start:
                is_forward |= 0 <= last == head
                if head < 0:
                    near_start.add(head)

        leaving: dict[int, list[_Way]] = defaultdict(list)
        last_entry: dict[int, int] = {}
        for number, (first, last, length, arc) in enumerate(arcs if is_forward else arcs[::-1]):
            if not is_forward:
                first, last = last, first
            leaving[first].append((last, length, arc))
            last_entry[last] = number
        distance, entries = self._search(block, level, leaving, is_forward)

        vertices = [END if is_forward else START]
        on_route = set(vertices)
        for vertex in vertices:
            for before, _ in entries[vertex]:
                if before not in on_route:
                    on_route.add(before)
                    vertices.append(before)
        # Only older arcs can be free, and their order still holds.
        vertices.sort(
            key=lambda vertex: (distance[vertex], last_entry.get(vertex, -1)),
            reverse=not is_forward,
        )
        ranks = {vertex: rank for rank, vertex in enumerate(vertices)}
        best = []
        for vertex in vertices:
            for before, (tail, head, cell, step) in entries[vertex]:
                first, last = (before, vertex) if is_forward else (vertex, before)
                tail = opened(tail) if 0 <= first == tail else tail
                head = opened(head) if 0 <= last == head else head
                best.append((ranks[last], ranks[first], (tail, head, cell, step)))
        return best

    def _vertex(self, name: int, level: float) -> int:
        if name < 0 or self._keys[name] == level:
            return name
        return self._first_region + self._side(name, level)

    def _search(
        self, block: list[Arc], level: float, leaving: dict[int, list[_Way]], is_forward: bool
    ) -> tuple[dict[int, float], dict[int, list[tuple[int, Arc]]]]:
        """Dijkstra's search from either end: distances, and the best ways to each vertex."""
        source, target = (START, END) if is_forward else (END, START)
        distance = {source: 0.0}
        entries: dict[int, list[tuple[int, Arc]]] = {source: []}
        heap = [(0.0, False, source)]
        shores: dict[int, dict[int, list[_Way]]] = {}
        while heap and heap[0][0] <= distance.get(target, inf):
            queued, to_shore, vertex = heappop(heap)
            here = distance[vertex]
            if to_shore:
                region = self._tree.region_around(vertex - self._first_region, level)
                if region not in shores:
                    shores[region] = self._shores(block, level, region, is_forward)
                ways = shores[region][vertex]
            elif queued > here:
                continue
            else:
                ways = leaving.get(vertex, [])
                if vertex >= self._first_region:
                    # Put off, since the target may turn up at this very distance.
                    heappush(heap, (here + 0.5, True, vertex))
                elif vertex >= 0:
                    ways = ways + self._ways_from(vertex, level, is_forward)
            for after, length, arc in ways:
                offer, known = here + length, distance.get(after, inf)
                if offer < known:
                    distance[after], entries[after] = offer, [(vertex, arc)]
                    heappush(heap, (offer, False, after))
                elif offer == known:
                    entries[after].append((vertex, arc))
            if len(distance) > self._quota:
                raise TooLargeError
        return distance, entries

    def _ways_from(self, cell: int, level: float, is_forward: bool) -> list[_Way]:
        """The steps between a cell of the class and those no higher, with arcs from it or to it."""
        halves, ways = self._halves[cell // self._row_span], []
        for step in self._steps_in[self._masks[cell]]:
            other = cell + self._offsets[step]
            if (key := self._keys[other]) <= level:
                arc = (cell, other, other, step ^ 1) if is_forward else (other, cell, cell, step)
                if key == level:
                    ways.append((other, 2 * halves[step], arc))
                else:
                    ways.append((self._first_region + self._side(other, level), halves[step], arc))
        return ways

    def _shores(
        self, block: list[Arc], level: float, region: int, is_forward: bool
    ) -> dict[int, list[_Way]]:
        """For each lower part of a region, the ways up to the cells of the class that matter."""
        shores: dict[int, list[_Way]] = defaultdict(list)
        for cell in self._tracts.of_block(block, level, region, self._quota):
            for vertex, length, arc in self._ways_from(cell, level, not is_forward):
                if vertex >= self._first_region:
                    shores[vertex].append((cell, length, arc))
        return shores
