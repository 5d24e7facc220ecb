"""Opens one class of a block in plain Python, for when the class has few cells there.

A vertex is an opened name, a cell of the class, or a lower region's number plus that of the cells.
On continuous rasters nearly every cell of the path takes an opening of its own, so the fixed cost
must be tiny.
"""

from __future__ import annotations

from collections import defaultdict
from heapq import heappop, heappush
from math import inf

import numpy as np

from ...movement.steps import steps_in_mask
from ..arcs import END, START, Arc, opened
from ..tree import RegionTree

_Way = tuple[
    int, float, Arc
]  # the vertex at the other end of an arc, and its length over the class


class TooLargeError(Exception):
    """The opening is better done with arrays. Nothing has been changed."""


class SmallOpener:
    """Gives up once an opening has looked at more than `budget` cells."""

    def __init__(self, tree: RegionTree, budget: int) -> None:
        self._tree, self._budget = tree, budget
        self._keys, self._basin, self._parent, self._link = tree.views
        self._masks, self._ring = tree.masks.data, tree.ring.data
        self._first_region = len(tree.keys)
        self._offsets, self._steps_in = tree.offsets.tolist(), steps_in_mask(8)
        self._halves = tree.halves.tolist()
        self._row_span = tree.grid.width if len(self._halves) > 1 else len(tree.keys)
        self._passes = inf, np.empty((4, 0), np.int32)  # of the class opened last

    def open(self, block: list[Arc], level: float) -> list[tuple[int, int, Arc]]:
        """The arcs of the routes with the least length over a class, ranked for `split_block`."""
        if len(block) > self._budget:
            raise TooLargeError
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

    def _side(self, cell: int, level: float) -> int:
        """The region below `level` that a cell drains into."""
        node, parent, link = self._basin[cell], self._parent, self._link
        while link[node] < level and parent[node] != node:
            node = parent[node]
        return node

    def _region(self, node: int, level: float) -> int:
        """The region up to and including `level` that holds a lower one."""
        while self._link[node] <= level and self._parent[node] != node:
            node = self._parent[node]
        return node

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
                region = self._region(vertex - self._first_region, level)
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
            if len(distance) > self._budget:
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
        """For each lower part of a region, the ways up to the cells of the class that can matter.

        A patch of the class matters if it holds a port, or a pass on some way between ports.
        """
        keys = self._keys
        named = {name for arc in block for name in arc[:2] if name >= 0 and keys[name] <= level}
        sides = {cell: self._side(cell, level) for cell in named}
        ports = [cell for cell, side in sides.items() if self._region(side, level) == region]
        found = {cell for cell in ports if keys[cell] == level}
        found.update(_off_dead_ends(self._passes_in(region, level), set(sides.values())))

        cells = list(found)
        for cell in cells:
            if len(cells) > self._budget:
                raise TooLargeError
            # Patches hang together at corners too, as in `find_basins`, even with four neighbours.
            for step in self._steps_in[self._ring[cell]]:
                neighbour = cell + self._offsets[step]
                if keys[neighbour] == level and neighbour not in found:
                    found.add(neighbour)
                    cells.append(neighbour)
        shores: dict[int, list[_Way]] = defaultdict(list)
        for cell in cells:
            for vertex, length, arc in self._ways_from(cell, level, not is_forward):
                if vertex >= self._first_region:
                    shores[vertex].append((cell, length, arc))
        return shores

    def _passes_in(self, region: int, level: float) -> list[list[int]]:
        """Each pass of the class in a region, as its cell and the two lower regions it joins."""
        if self._passes[0] != level:
            self._passes = level, self._tree.passes_at(level)
        passes = self._passes[1]
        passes = passes[:3].compress(passes[3] == region, axis=1)
        if passes.shape[1] > 4 * self._budget:
            raise TooLargeError
        return passes.T.tolist()


def _off_dead_ends(passes: list[list[int]], anchors: set[int]) -> list[int]:
    """The cells of the passes that remain once dead ends without an anchor are pruned."""
    count: dict[int, int] = defaultdict(int)
    others: dict[int, int] = defaultdict(int)  # with one pass left, the region across it
    for _, first, second in passes:
        count[first] += 1
        count[second] += 1
        others[first] ^= second
        others[second] ^= first
    for side in list(count):
        while count[side] == 1 and side not in anchors:
            count[side], across = 0, others[side]
            count[across] -= 1
            others[across] ^= side
            side = across
    return [cell for cell, first, second in passes if count[first] and count[second]]
