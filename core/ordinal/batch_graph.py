"""Turns a batch of arcs into one small graph, whose vertices array code can index.

A vertex may be a cell, a whole region, or the start or end of a block. Each of those first gets a
*place* in one range of int64: the cells, then the nodes of the region tree, then two terminals for
each block. The places that are in use are then numbered from 0.

No two blocks share a cell or a region. If they did, a route could skip the worse land between
them. So one graph holds all the blocks side by side, and one search serves them all.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from .arcs import BLOCK, CELL, END, HEAD, NAMES, STEP, opened_name
from .tree import RegionTree

_NO_PLACES = np.empty(0, np.int64)


class BatchGraph(NamedTuple):
    """A directed graph whose vertices are numbered from 0.

    Attributes:
        size: The number of vertices.
        tails: The vertex that each arc leaves.
        heads: The vertex that each arc enters.
        starts: The START of each block.
        ends: The END of each block.
    """

    size: int
    tails: np.ndarray
    heads: np.ndarray
    starts: np.ndarray
    ends: np.ndarray


class BestRoutes(NamedTuple):
    """What is left of a batch after a class has been opened.

    Attributes:
        arcs: The arcs of the routes that are shortest over the class, whose cells now have opened
            names. They have the rows of a batch, but are in no order.
        graph: The same arcs, with each lower region as one vertex.
        distance: For each vertex, the length over the class from its block's start. It serves only
            to put the vertices in order, so a start may have less and an end more.
        settled: Further steps of those routes, which leave no choice and were not listed as arcs.
            Each item is some cells, and their masks of steps back.
    """

    arcs: np.ndarray
    graph: BatchGraph
    distance: np.ndarray
    settled: list[tuple[np.ndarray, np.ndarray]]


class GraphBuilder:
    """Builds the graphs of batches on one region tree.

    Attributes:
        tree: That tree.
        cell_marks: A boolean for each cell, as scratch space. Leave it all False.
    """

    def __init__(self, tree: RegionTree) -> None:
        self.tree = tree
        self.cell_marks = np.zeros(len(tree.keys), bool)
        self._first_node = len(tree.keys)
        self._first_terminal = self._first_node + len(tree.parent)
        self._node_table = np.full(len(tree.parent), -1, np.int32)

    def node_places(self, nodes: np.ndarray) -> np.ndarray:
        """The places of nodes of the tree."""
        return np.add(nodes, self._first_node, dtype=np.int64)

    def name_places(self, batch: np.ndarray) -> np.ndarray:
        """The places of all tails and then all heads, with each port as its own cell."""
        names = batch[NAMES].ravel()
        # Ports and opened names both become cells. Only START and END stay negative.
        places = np.maximum(names, opened_name(names)).astype(np.int64)
        terminals = (places < 0).nonzero()[0]
        blocks = batch[BLOCK].take(terminals, mode="wrap")  # the heads wrap round to their arcs
        places[terminals] = self._terminal_places(2 * blocks + (names.take(terminals) == END))
        return places

    def places_at_level(self, batch: np.ndarray, level: float) -> np.ndarray:
        """`name_places`, but each port below the level stands for its whole region."""
        keys = self.tree.keys
        places = self.name_places(batch)
        is_lower = keys.take(places, mode="clip") < keys.dtype.type(level)
        lower_ports = (is_lower & (batch[NAMES].ravel() >= 0)).nonzero()[0]
        regions = self.tree.regions_below(places.take(lower_ports), level)
        places[lower_ports] = self.node_places(regions)
        return places

    def build(self, places: np.ndarray, block_count: int) -> BatchGraph:
        """The graph whose tails are the first half of `places`, and whose heads are the second."""
        return self.build_with_extras(places, block_count, _NO_PLACES)[0]

    def build_with_extras(
        self, places: np.ndarray, block_count: int, extra_places: np.ndarray
    ) -> tuple[BatchGraph, np.ndarray]:
        """`build`, with further places that need have no arc. Also return their vertices."""
        terminals = self._terminal_places(np.arange(2 * block_count, dtype=np.int64))
        all_places = np.concatenate([places, terminals, extra_places])
        # Asked for the indices too, numpy sorts by merging, which is quicker on these runs.
        used_places, _, vertices = np.unique(all_places, return_index=True, return_inverse=True)

        first_head = len(places) // 2
        first_terminal = len(places)
        first_extra = first_terminal + len(terminals)
        graph = BatchGraph(
            size=len(used_places),
            tails=vertices[:first_head],
            heads=vertices[first_head:first_terminal],
            starts=vertices[first_terminal:first_extra:2],
            ends=vertices[first_terminal + 1 : first_extra : 2],
        )
        return graph, vertices[first_extra:]

    def ports_in_class(self, arcs: np.ndarray, level: float) -> np.ndarray:
        """Which names are ports of one class: booleans, in a row for tails and one for heads."""
        keys = self.tree.keys
        names = arcs[NAMES]
        return (keys.take(names, mode="clip") == keys.dtype.type(level)) & (names >= 0)

    def lengths_over_class(self, arcs: np.ndarray, is_in_class: np.ndarray) -> np.ndarray:
        """Each arc's length over a class, given `ports_in_class`: half a step for each such end."""
        halves = self.tree.look_up_by_row(self.tree.half_lengths, arcs[CELL], arcs[STEP])
        return halves * (is_in_class[0].view(np.uint8) + is_in_class[1].view(np.uint8))

    def blocks_of_nodes(self, nodes: np.ndarray, batch: np.ndarray, level: float) -> np.ndarray:
        """The block whose routes can reach each node without climbing above a level, or -1.

        Args:
            nodes: Basins, or regions no higher than the level.
            batch: None of its ports may be above the level.
            level: The key of the class that is being opened.
        """
        into_ports = (batch[HEAD] >= 0).nonzero()[0]
        port_basins = self.tree.basin.take(batch[HEAD].take(into_ports))
        regions = self.tree.regions_around(np.concatenate([port_basins, nodes]), level)
        port_regions = regions[: len(into_ports)]
        with self.node_table(port_regions, batch[BLOCK].take(into_ports)) as block_of_region:
            return block_of_region.take(regions[len(into_ports) :])

    @contextmanager
    def node_table(self, nodes: np.ndarray, numbers: np.ndarray) -> Iterator[np.ndarray]:
        """Lend an array over the whole tree, with a number at each of these nodes and -1 elsewhere.

        There is one such array, so the time taken does not depend on the size of the tree.
        """
        self._node_table[nodes] = numbers
        try:
            yield self._node_table
        finally:
            self._node_table[nodes] = -1

    def _terminal_places(self, terminals: np.ndarray) -> np.ndarray:
        """Terminal 2n is the START of block n, and 2n + 1 is its END."""
        return np.add(terminals, self._first_terminal, dtype=np.int64)
