"""Opens one class of a block by Dijkstra's search in plain Python, where it has few cells.

On continuous rasters nearly every cell of the path takes an opening of its own, so the fixed cost
must be tiny. The graph is therefore not built beforehand, but found as the search goes. A vertex is
one integer:

- START, END or an opened name, which are negative;
- a cell of the class, by its flat index;
- a lower region, by its node in the tree plus the number of cells.

Stepping down from a cell into a region is cheap. Climbing out means finding the region's whole
*shore*: the cells of the class beside it. So the search starts from whichever end of the block may
spare it that, and puts each climb off for as long as it can.
"""

from __future__ import annotations

from collections import defaultdict
from heapq import heappop, heappush
from math import inf

from ...movement.steps import steps_in_mask
from ..arcs import END, START, Arc, opened_name
from ..splitting import RankedArc
from ..tree import RegionTree
from .backoff import TooLargeError
from .tracts import TractFinder

# The vertex of an arc's tail, that of its head, its length over the class, and the arc.
_Edge = tuple[int, int, float, Arc]
# A way on from a vertex: the vertex that the search gets to, the length over the class, and the
# arc. Arcs always point from START to END, even if the search runs the other way.
_Way = tuple[int, float, Arc]
# For each vertex, all its best ways in: the vertex that the search came from, and the arc.
_Predecessors = dict[int, list[tuple[int, Arc]]]

# Lengths are whole numbers, and a climb out of a region has half of its length in the class.
_SHORTEST_CLIMB = 0.5


class SmallOpener:
    """Opens classes one block at a time, and gives up on finding more than `quota` vertices."""

    def __init__(self, tree: RegionTree, tracts: TractFinder, quota: int) -> None:
        self._tree = tree
        self._tracts = tracts
        self._quota = quota
        self._first_region = len(tree.keys)
        # The tree's tables, in the forms that plain Python reads fastest.
        self._keys = tree.views[0]
        self._step_masks = tree.step_masks.data
        self._region_below = tree.region_below
        self._offsets = tree.offsets.tolist()
        self._steps_in = steps_in_mask(8)
        self._half_lengths = tree.half_lengths.tolist()
        # How many cells share each row of `_half_lengths`.
        self._cells_per_row = tree.grid.columns if len(self._half_lengths) > 1 else len(tree.keys)

    def open(self, block: list[Arc], level: float) -> list[RankedArc]:
        """Keep the routes of a block that have the least length over the class with key `level`.

        Returns:
            Their arcs, with the class opened, and ranked in order of travel for `split_block`.

        Raises:
            TooLargeError: The quota was not enough. The block is unchanged.
        """
        edges, is_forward = self._edges_of_block(block, level)
        ways_from: dict[int, list[_Way]] = defaultdict(list)
        last_edge_into: dict[int, int] = {}
        if is_forward:
            for number, (tail_vertex, head_vertex, length, arc) in enumerate(edges):
                ways_from[tail_vertex].append((head_vertex, length, arc))
                last_edge_into[head_vertex] = number
        else:
            for number, (tail_vertex, head_vertex, length, arc) in enumerate(reversed(edges)):
                ways_from[head_vertex].append((tail_vertex, length, arc))
                last_edge_into[tail_vertex] = number
        distance, predecessors = self._search(block, level, ways_from, is_forward)

        vertices = _trace_back(END if is_forward else START, predecessors)
        # Only the block's own arcs can add no distance, and their order still holds.
        vertices.sort(
            key=lambda vertex: (distance[vertex], last_edge_into.get(vertex, -1)),
            reverse=not is_forward,
        )
        return _rank_arcs(vertices, predecessors, is_forward)

    def _edges_of_block(self, block: list[Arc], level: float) -> tuple[list[_Edge], bool]:
        """The arcs that have no port above the class, and whether to search from START.

        That is the better end if it leads to a cell of the class without entering a region.
        """
        keys = self._keys
        edges = []
        opened_from_start = {START}
        is_forward = False
        for arc in block:
            tail, head, cell, step = arc
            if (tail >= 0 and keys[tail] > level) or (head >= 0 and keys[head] > level):
                continue
            tail_vertex = self._vertex_of(tail, level)
            head_vertex = self._vertex_of(head, level)
            # Of the ports, only those in the class are vertices themselves.
            is_tail_in_class = tail >= 0 and tail_vertex == tail
            is_head_in_class = head >= 0 and head_vertex == head
            half_length = self._half_lengths[cell // self._cells_per_row][step]
            length = (is_tail_in_class + is_head_in_class) * half_length
            edges.append((tail_vertex, head_vertex, length, arc))
            if tail in opened_from_start:
                if is_head_in_class:
                    is_forward = True
                elif head < 0:
                    opened_from_start.add(head)
        return edges, is_forward

    def _vertex_of(self, name: int, level: float) -> int:
        if name < 0 or self._keys[name] == level:
            return name
        return self._first_region + self._region_below(name, level)

    def _search(
        self, block: list[Arc], level: float, ways_from: dict[int, list[_Way]], is_forward: bool
    ) -> tuple[dict[int, float], _Predecessors]:
        """Dijkstra's search from one end of a block to the other, which keeps all ties.

        `ways_from` holds the block's own arcs. The steps of the class are found on the way.

        Returns:
            The distance of each vertex over the class, and its best ways in.
        """
        source = START if is_forward else END
        target = END if is_forward else START
        distance = {source: 0.0}
        predecessors: _Predecessors = {source: []}
        # A distance, whether the task is to climb out of a region, and the vertex.
        heap = [(0.0, False, source)]
        climbs_by_area: dict[int, dict[int, list[_Way]]] = {}
        while heap and heap[0][0] <= distance.get(target, inf):
            queued_at, is_climb, vertex = heappop(heap)
            here = distance[vertex]
            if is_climb:
                area = self._tree.region_around(vertex - self._first_region, level)
                if area not in climbs_by_area:
                    climbs_by_area[area] = self._climbs_in(block, level, area, is_forward)
                ways = climbs_by_area[area][vertex]
            elif queued_at > here:
                continue  # a shorter way was found after this one was queued
            else:
                ways = ways_from.get(vertex, [])
                if vertex >= self._first_region:
                    # Put off, since the target may turn up at this very distance.
                    heappush(heap, (here + _SHORTEST_CLIMB, True, vertex))
                elif vertex >= 0:
                    ways = ways + self._ways_from_cell(vertex, level, is_forward)

            for neighbour, length, arc in ways:
                offer = here + length
                known = distance.get(neighbour, inf)
                if offer < known:
                    distance[neighbour] = offer
                    predecessors[neighbour] = [(vertex, arc)]
                    heappush(heap, (offer, False, neighbour))
                elif offer == known:
                    predecessors[neighbour].append((vertex, arc))
            if len(distance) > self._quota:
                raise TooLargeError
        return distance, predecessors

    def _ways_from_cell(self, cell: int, level: float, arcs_leave_cell: bool) -> list[_Way]:
        """The steps from a cell of the class to neighbours no higher, with arcs either way."""
        half_lengths = self._half_lengths[cell // self._cells_per_row]
        ways = []
        for step in self._steps_in[self._step_masks[cell]]:
            neighbour = cell + self._offsets[step]
            key = self._keys[neighbour]
            if key > level:
                continue
            if arcs_leave_cell:
                arc = (cell, neighbour, neighbour, step ^ 1)
            else:
                arc = (neighbour, cell, cell, step)
            if key == level:
                ways.append((neighbour, 2 * half_lengths[step], arc))
            else:
                region = self._first_region + self._region_below(neighbour, level)
                ways.append((region, half_lengths[step], arc))
        return ways

    def _climbs_in(
        self, block: list[Arc], level: float, area: int, is_forward: bool
    ) -> dict[int, list[_Way]]:
        """For the vertex of each lower region in an area, the ways up to cells that matter.

        The area is a region of the land up to the class, and including it.
        """
        climbs: dict[int, list[_Way]] = defaultdict(list)
        for cell in self._tracts.cells_for_block(block, level, area, self._quota):
            for vertex, length, arc in self._ways_from_cell(cell, level, not is_forward):
                if vertex >= self._first_region:
                    climbs[vertex].append((cell, length, arc))
        return climbs


def _trace_back(target: int, predecessors: _Predecessors) -> list[int]:
    """The vertices on all best routes to the target of a search."""
    vertices = [target]
    seen = {target}
    for vertex in vertices:  # which grows on the way
        for predecessor, _ in predecessors[vertex]:
            if predecessor not in seen:
                seen.add(predecessor)
                vertices.append(predecessor)
    return vertices


def _rank_arcs(
    vertices: list[int], predecessors: _Predecessors, is_forward: bool
) -> list[RankedArc]:
    """The best arcs between vertices that come in order of travel, with the class opened."""
    rank = {vertex: position for position, vertex in enumerate(vertices)}
    ranked_arcs = []
    for vertex in vertices:
        for predecessor, (tail, head, cell, step) in predecessors[vertex]:
            tail_vertex = predecessor if is_forward else vertex
            head_vertex = vertex if is_forward else predecessor
            # Of the ports, only those in the class are vertices themselves.
            if tail >= 0 and tail_vertex == tail:
                tail = opened_name(tail)
            if head >= 0 and head_vertex == head:
                head = opened_name(head)
            ranked_arcs.append((rank[head_vertex], rank[tail_vertex], (tail, head, cell, step)))
    return ranked_arcs
