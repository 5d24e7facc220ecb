"""The state of a class-by-class search: what is settled, and the stretches that are not."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import compress
from math import inf
from typing import NamedTuple

import numpy as np

from .tree import ROOT, RegionTree

Arc = tuple[int, int, int]  # from a cell, to a cell, by a step


class Block(NamedTuple):
    """A stretch of the path in which all routes tie on every class from `level` upwards.

    Cells of those classes are *opened*: routes use them only by way of `arcs`. A lower cell named
    here is a *port* of its region, inside which a route is still free to go anywhere. Every arc
    into a cell or region comes before every arc out of it.

    Half of an arc lies in its port, so the arcs in and out of the regions belong to the block.
    """

    sources: list[int]
    targets: list[int]
    arcs: list[Arc]
    level: float

    def reversed(self) -> Block:
        """The same stretch, travelled the other way."""
        return Block(self.targets, self.sources, reversed_arcs(self.arcs), self.level)

    def leaves_no_choice(self) -> bool:
        """Whether the arcs are one short chain from the only source to the only target."""
        if not 0 < len(self.arcs) <= 2:
            return False
        tails, heads, _ = zip(*self.arcs)
        return [*self.sources, *heads] == [*tails, *self.targets]


def reversed_arcs(arcs: list[Arc]) -> list[Arc]:
    return [(head, tail, step ^ 1) for tail, head, step in reversed(arcs)]


class Settled:
    """Arcs that no lower class can choose between. Those that lead nowhere do no harm."""

    def __init__(self, tree: RegionTree) -> None:
        self.back = np.zeros(len(tree.keys), np.uint8)
        self._back, self._keys = self.back.data, tree.keys.data

    def add(self, arcs: Iterable[Arc]) -> None:
        for _, head, step in arcs:
            self._back[head] |= 1 << (step ^ 1)

    def add_bypass(self, block: Block) -> None:
        """Finish a block that can be crossed on opened cells alone, which no region can beat."""
        keys, level = self._keys, block.level
        self.add(arc for arc in block.arcs if keys[arc[0]] >= level and keys[arc[1]] >= level)

    def unless_bypassed(self, blocks: list[Block], bypassed: list[bool]) -> list[Block]:
        """Finish the blocks that a settled arc leaps over, and return the others."""
        for block in compress(blocks, bypassed):
            self.add_bypass(block)
        return [block for block, finished in zip(blocks, bypassed) if not finished]


def next_class(block: Block, tree: RegionTree) -> float:
    """The highest unopened class that every route through the block must enter.

    It is -inf if some route enters none, and inf if there is no route.
    """
    keys, basin, parent, link = tree.keys.data, tree.basin.data, tree.parent.data, tree.link.data
    level = block.level
    worst_at_cell: dict[int, float] = {}
    worst_at_node: dict[int, float] = {}

    def enter(cell: int, worst: float) -> None:
        if keys[cell] >= level:
            worst_at_cell[cell] = min(worst, worst_at_cell.get(cell, inf))
            return
        node, worst = basin[cell], max(worst, keys[cell])
        while worst < worst_at_node.get(node, inf):
            worst_at_node[node] = worst
            if parent[node] == ROOT or link[node] >= level:
                break
            node, worst = parent[node], max(worst, link[node])

    def leave(cell: int) -> float:
        if keys[cell] >= level:
            return worst_at_cell.get(cell, inf)
        node, climbed, worst = basin[cell], keys[cell], inf
        while climbed < worst:
            worst = min(worst, max(climbed, worst_at_node.get(node, inf)))
            if parent[node] == ROOT or link[node] >= level:
                break
            node, climbed = parent[node], max(climbed, link[node])
        return worst

    for cell in _lowest_in_each_basin(block.sources, level, tree):
        enter(cell, -inf)
    for tail, head, _ in block.arcs:
        enter(head, leave(tail))
    return min(leave(cell) for cell in _lowest_in_each_basin(block.targets, level, tree))


def _lowest_in_each_basin(cells: list[int], level: float, tree: RegionTree) -> list[int]:
    """Of many ports, those that can decide the next class; and all the opened cells."""
    if len(cells) < 50:
        return cells
    ordered = np.array(cells)
    ordered = ordered[np.argsort(tree.keys[ordered])]
    is_port = tree.keys[ordered] < level
    firsts = np.unique(tree.basin[ordered[is_port]], return_index=True)[1]
    return [*ordered[firsts].tolist(), *ordered[~is_port].tolist()]
