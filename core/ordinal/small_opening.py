"""Opens one class of a block in plain Python, for when the class has few cells there.

A vertex is a cell, or the complement (`~`) of a lower region's number. On continuous rasters
nearly every cell of the path takes an opening of its own, so the fixed cost must be tiny.
"""

from __future__ import annotations

from collections import defaultdict
from heapq import heappop, heappush
from math import inf

from ..movement.steps import flat_offsets, steps_in_mask
from .block import Arc, Block, Settled, reversed_arcs
from .tree import ROOT, RegionTree


class TooLargeError(Exception):
    """The opening is better done with arrays. Nothing has been changed."""


class SmallOpener:
    """Gives up once an opening has looked at more than `budget` cells."""

    def __init__(self, tree: RegionTree, budget: int) -> None:
        self._tree, self._budget = tree, budget
        self._keys, self._masks = tree.keys.data, tree.masks.data
        self._basin, self._parent, self._link = tree.basin.data, tree.parent.data, tree.link.data
        self._ring = tree.ring.data
        self._offsets = flat_offsets(tree.grid.width, 8).tolist()
        self._steps_in = steps_in_mask(8)
        self._lengths = tree.grid.lengths.whole.astype(int).tolist()
        self._row_span = tree.grid.width if len(self._lengths) > 1 else len(tree.keys)
        self._passes: tuple[float, dict[int, list[tuple[int, int, int]]]] = (inf, {})
        self._crowded_level = inf  # the last class found to have too many passes

    def open(self, block: Block, level: float, settled: Settled) -> list[Block]:
        """Keep the routes with the least length over class `level`; return what is left to do."""
        if len(block.sources) + len(block.targets) + len(block.arcs) > self._budget:
            raise TooLargeError
        # Stepping down into a region is cheap, but climbing out means finding its whole shore.
        starts = set(block.sources)
        starts.update([head for tail, head, _ in block.arcs if tail in starts])
        if any(self._keys[cell] == level for cell in starts):
            best = self._best_routes(block, level)
        else:
            sources, targets, arcs, vertices = self._best_routes(block.reversed(), level)
            best = targets, sources, reversed_arcs(arcs), vertices[::-1]
        return self._split(Block(*best[:3], level), best[3], settled)

    def _side(self, cell: int, level: float) -> int:
        """The region below `level` that a cell drains into."""
        node, parent, link = self._basin[cell], self._parent, self._link
        while link[node] < level and parent[node] != ROOT:
            node = parent[node]
        return node

    def _region(self, node: int, level: float) -> int:
        """The region up to and including `level` that holds a lower one."""
        while self._link[node] <= level and self._parent[node] != ROOT:
            node = self._parent[node]
        return node

    def _vertex(self, cell: int, level: float) -> int:
        return cell if self._keys[cell] >= level else ~self._side(cell, level)

    def _best_routes(
        self, block: Block, level: float
    ) -> tuple[list[int], list[int], list[Arc], list[int]]:
        """The sources, targets, arcs and vertices of the best routes, in order of travel."""
        keys, vertex_of = self._keys, self._vertex

        def usable(cell: int) -> bool:
            return not level < keys[cell] < block.level

        leaving: dict[int, list[Arc]] = defaultdict(list)
        last_entry: dict[int, int] = {}
        for number, arc in enumerate(block.arcs):
            if usable(arc[0]) and usable(arc[1]):
                leaving[vertex_of(arc[0], level)].append(arc)
                last_entry[vertex_of(arc[1], level)] = number
        sources = {cell: vertex_of(cell, level) for cell in block.sources if usable(cell)}
        targets = {cell: vertex_of(cell, level) for cell in block.targets if usable(cell)}

        distance, entries, ends = self._search(
            block, level, set(sources.values()), set(targets.values()), leaving
        )
        vertices, on_route = list(ends), set(ends)
        for vertex in vertices:
            for before, _ in entries[vertex]:
                if before not in on_route:
                    on_route.add(before)
                    vertices.append(before)
        # Only older arcs can be free, and their order still holds.
        vertices.sort(key=lambda vertex: (distance[vertex], last_entry.get(vertex, -1)))
        return (
            [cell for cell, vertex in sources.items() if vertex in on_route],
            [cell for cell, vertex in targets.items() if vertex in ends],
            [arc for vertex in vertices for _, arc in entries[vertex]],
            vertices,
        )

    def _search(
        self,
        block: Block,
        level: float,
        sources: set[int],
        targets: set[int],
        leaving: dict[int, list[Arc]],
    ) -> tuple[dict[int, int], dict[int, list[tuple[int, Arc]]], set[int]]:
        """Dijkstra's search: distances, the best ways into each vertex, and the nearest targets."""
        keys, offsets = self._keys, self._offsets
        distance = dict.fromkeys(sources, 0)
        entries: dict[int, list[tuple[int, Arc]]] = {vertex: [] for vertex in sources}
        heap = sorted((0, False, vertex) for vertex in sources)
        shores: dict[int, dict[int, list[Arc]]] = {}
        ends: set[int] = set()
        best = inf
        while heap and heap[0][0] <= best:
            queued, to_shore, vertex = heappop(heap)
            here = distance[vertex]
            if to_shore:
                region = self._region(~vertex, level)
                if region not in shores:
                    shores[region] = self._shores(block, level, region)
                arcs = shores[region][vertex]
            elif queued > here:
                continue
            else:
                if vertex in targets:
                    best = here
                    ends.add(vertex)
                arcs = leaving.get(vertex, [])
                if vertex < 0:
                    # Put off, since a target may turn up at this very distance.
                    heappush(heap, (here + 1, True, vertex))
                elif keys[vertex] == level:
                    arcs = arcs + [
                        (vertex, vertex + offsets[step], step)
                        for step in self._steps_in[self._masks[vertex]]
                        if keys[vertex + offsets[step]] <= level
                    ]
            for arc in arcs:
                tail, head, step = arc
                halves = (keys[tail] == level) + (keys[head] == level)
                offer = here + halves * self._lengths[tail // self._row_span][step]
                after = head if keys[head] >= level else ~self._side(head, level)
                known = distance.get(after, inf)
                if offer < known:
                    distance[after], entries[after] = offer, [(vertex, arc)]
                    heappush(heap, (offer, False, after))
                elif offer == known:
                    entries[after].append((vertex, arc))
            if len(distance) > self._budget:
                raise TooLargeError
        return distance, entries, ends

    def _shores(self, block: Block, level: float, region: int) -> dict[int, list[Arc]]:
        """For each lower part of a region, the arcs up to the cells of the class that can matter.

        A patch of the class matters if it holds a port, or a pass on some way between ports.
        """
        keys = self._keys
        named = [*block.sources, *block.targets, *(cell for arc in block.arcs for cell in arc[:2])]
        sides = {cell: self._side(cell, level) for cell in named if keys[cell] <= level}
        ports = [cell for cell, side in sides.items() if self._region(side, level) == region]
        found = {cell for cell in ports if keys[cell] == level}
        found.update(_off_dead_ends(self._passes_in(region, level), set(sides.values())))

        shores: dict[int, list[Arc]] = defaultdict(list)
        cells = list(found)
        for cell in cells:
            if len(cells) > self._budget:
                raise TooLargeError
            for step in self._steps_in[self._masks[cell]]:
                neighbour = cell + self._offsets[step]
                if keys[neighbour] < level:
                    shores[~self._side(neighbour, level)].append((neighbour, cell, step ^ 1))
            # Patches hang together at corners too, as in `find_basins`, even with four neighbours.
            for step in self._steps_in[self._ring[cell]]:
                neighbour = cell + self._offsets[step]
                if keys[neighbour] == level and neighbour not in found:
                    found.add(neighbour)
                    cells.append(neighbour)
        return shores

    def _passes_in(self, region: int, level: float) -> list[tuple[int, int, int]]:
        """Each pass of the class in a region, as its cell and the two lower regions it joins."""
        if level == self._crowded_level:
            raise TooLargeError
        if self._passes[0] != level:
            passes = self._tree.passes_at(level)
            if len(passes[0]) > 8 * self._budget:
                self._crowded_level = level
                raise TooLargeError
            by_region = defaultdict(list)
            regions = self._tree.regions_up_to(passes[0], level).tolist()
            for home, *one in zip(regions, *(column.tolist() for column in passes)):
                by_region[home].append(tuple(one))
            self._passes = level, by_region
        return self._passes[1][region]

    def _split(self, routes: Block, vertices: list[int], settled: Settled) -> list[Block]:
        """Cut at every cell that all routes pass, and trim each piece to its outermost regions."""
        level = routes.level
        place = {vertex: number for number, vertex in enumerate(vertices)}
        sources = [(place[self._vertex(cell, level)], cell) for cell in routes.sources]
        targets = [(place[self._vertex(cell, level)], cell) for cell in routes.targets]
        arcs = sorted(
            (place[self._vertex(arc[0], level)], place[self._vertex(arc[1], level)], arc)
            for arc in routes.arcs
        )
        farthest = [0] * len(vertices)
        for tail, head, _ in arcs:
            farthest[tail] = head
        for tail, _ in targets:
            farthest[tail] = len(vertices)

        # Each span is its first region, its last region, and how far arcs from before it reach.
        spans: list[list[int]] = []
        reach, after_cut = max(sources)[0], True
        for number, vertex in enumerate(vertices):
            if vertex >= 0:
                after_cut = after_cut or reach <= number
            elif after_cut:
                spans.append([number, number, reach])
                after_cut = False
            else:
                spans[-1][1] = number
            reach = max(reach, farthest[number])

        blocks = [Block([], [], [], level) for _ in spans]
        block_at: list[Block | None] = [None] * len(vertices)
        for block, (first, last, _) in zip(blocks, spans):
            block_at[first : last + 1] = [block] * (last + 1 - first)
        for tail, head, arc in arcs:
            home = block_at[tail] or block_at[head]
            if home is None:
                settled.add([arc])
                continue
            home.arcs.append(arc)
            if block_at[tail] is None:
                sources.append((head, arc[0]))
            elif block_at[head] is None:
                targets.append((tail, arc[1]))
        for cell, number in {cell: number for number, cell in sources}.items():
            if home := block_at[number]:
                home.sources.append(cell)
        for cell, number in {cell: number for number, cell in targets}.items():
            if home := block_at[number]:
                home.targets.append(cell)
        return settled.unless_bypassed(blocks, [reach > last for _, last, reach in spans])


def _off_dead_ends(passes: list[tuple[int, int, int]], anchors: set[int]) -> list[int]:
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
