"""Numbers the cells, regions and names of a batch as the vertices of one small graph."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from .arcs import BLOCK, CELL, END, HEAD, STEP, TAIL, opened
from .tree import RegionTree

_NONE = np.empty(0, np.int64)


class Graph(NamedTuple):
    size: int
    tails: np.ndarray
    heads: np.ndarray
    starts: np.ndarray  # for each block
    ends: np.ndarray


class Best(NamedTuple):
    """What an opening leaves: the arcs of the best routes, in no order, with the class opened."""

    arcs: np.ndarray
    graph: Graph
    distance: np.ndarray  # of each vertex from its block's start, over the class
    settled: list[tuple[np.ndarray, np.ndarray]]  # cells and masks of steps that leave no choice


class Vertices:
    """A *place* is a cell, a node of the tree, or the start or end of a block, in one range."""

    def __init__(self, tree: RegionTree) -> None:
        self.tree = tree
        self._first_node = len(tree.keys)
        self._first_terminal = self._first_node + len(tree.parent)
        self.marks = np.zeros(len(tree.keys), bool)  # scratch space, all False between uses
        self._table = np.full(len(tree.parent), -1, np.int32)

    def of_nodes(self, nodes: np.ndarray) -> np.ndarray:
        return np.add(nodes, self._first_node, dtype=np.int64)

    def of_names(self, batch: np.ndarray) -> np.ndarray:
        """The places of all tails and then all heads, with each port as its own cell."""
        names = batch[TAIL : HEAD + 1].ravel()
        places = np.maximum(names, opened(names)).astype(np.int64)
        terminals = (places < 0).nonzero()[0]
        blocks = batch[BLOCK].take(terminals, mode="wrap")
        places[terminals] = self._of_terminals(2 * blocks + (names.take(terminals) == END))
        return places

    def of_batch(self, batch: np.ndarray, level: float) -> np.ndarray:
        """`of_names`, but each port below the level stands for its region."""
        keys, places = self.tree.keys, self.of_names(batch)
        is_lower = keys.take(places, mode="clip") < keys.dtype.type(level)
        lower = (is_lower & (batch[TAIL : HEAD + 1].ravel() >= 0)).nonzero()[0]
        places[lower] = self.of_nodes(self.tree.regions_below(places.take(lower), level))
        return places

    def in_class(self, arcs: np.ndarray, level: float) -> np.ndarray:
        """Which tails and heads are ports of a class."""
        keys, names = self.tree.keys, arcs[TAIL : HEAD + 1]
        return (keys.take(names, mode="clip") == keys.dtype.type(level)) & (names >= 0)

    def lengths(self, arcs: np.ndarray, is_class: np.ndarray) -> np.ndarray:
        """The length of each arc over a class, given `in_class`."""
        halves = self.tree.by_row(self.tree.halves, arcs[CELL], arcs[STEP])
        return halves * (is_class[0].view(np.uint8) + is_class[1].view(np.uint8))

    def blocks_of(self, nodes: np.ndarray, batch: np.ndarray, level: float) -> np.ndarray:
        """The block that can use each basin or region below the level, or -1.

        No port of the batch may be above the level.
        """
        ports = (batch[HEAD] >= 0).nonzero()[0]
        basins = self.tree.basin.take(batch[HEAD].take(ports))
        regions = self.tree.regions_around(np.concatenate([basins, nodes]), level)
        with self.table(regions[: len(ports)], batch[BLOCK].take(ports)) as block_of_node:
            return block_of_node.take(regions[len(ports) :])

    @contextmanager
    def table(self, nodes: np.ndarray, numbers: np.ndarray) -> Iterator[np.ndarray]:
        """For every node of the tree its number, or -1."""
        self._table[nodes] = numbers
        try:
            yield self._table
        finally:
            self._table[nodes] = -1

    def graph(
        self, places: np.ndarray, blocks: int, others: np.ndarray = _NONE
    ) -> tuple[Graph, np.ndarray]:
        """The graph whose tails and heads are the two halves of `places`; and `others` in it."""
        terminals = self._of_terminals(np.arange(2 * blocks, dtype=np.int64))
        every = np.concatenate([places, terminals, others])
        # Asked for the first places too, numpy sorts by merging, which is quicker on these runs.
        distinct, _, numbers = np.unique(every, return_index=True, return_inverse=True)
        half, whole = len(places) // 2, len(places)
        starts, ends = numbers[whole : whole + 2 * blocks].reshape(-1, 2).T
        graph = Graph(len(distinct), numbers[:half], numbers[half:whole], starts, ends)
        return graph, numbers[whole + 2 * blocks :]

    def _of_terminals(self, numbers: np.ndarray) -> np.ndarray:
        return np.add(numbers, self._first_terminal, dtype=np.int64)
