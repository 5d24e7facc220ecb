"""Finds the highest unopened class that every route through a block must enter.

It is -inf if some route enters none, and inf if there is no route. Classes from `level` upwards
have been opened. `next_class` and `next_classes` give the same answers.
"""

from __future__ import annotations

from math import inf

import numpy as np

from ..arrays import distinct
from ..graphs import Spreader
from ..progress import Progress
from .arcs import END, HEAD, START, TAIL, Arc, count_blocks
from .tree import RegionTree
from .vertices import Vertices


def next_class(block: list[Arc], level: float, tree: RegionTree) -> float:
    keys, basin, parent, sill = tree.views
    # The best worst class on the way to a node of the tree, or to an opened name.
    worst_at = {START: -inf}
    for tail, head, _, _ in block:
        if tail < 0:
            worst = worst_at.get(tail, inf)
        else:
            node, climbed, worst = basin[tail], keys[tail], inf
            while climbed < worst:
                worst = min(worst, max(climbed, worst_at.get(node, inf)))
                if sill[node] >= level or parent[node] == node:
                    break
                node, climbed = parent[node], max(climbed, sill[node])
        node, worst = (head, worst) if head < 0 else (basin[head], max(worst, keys[head]))
        while worst < worst_at.get(node, inf):
            worst_at[node] = worst
            if node < 0 or sill[node] >= level:
                break
            node, worst = parent[node], max(worst, sill[node])
    return worst_at.get(END, inf)


def next_classes(
    batch: np.ndarray, level: float, vertices: Vertices, progress: Progress
) -> np.ndarray:
    """The answer for each block, by a search of the arcs and of the tree above their ports."""
    tree, blocks = vertices.tree, count_blocks(batch)
    names = batch[[TAIL, HEAD]].ravel()
    ports = (names >= 0).nonzero()[0]
    cells = names.take(ports)
    heights = np.full(len(names), -inf)
    heights[ports] = tree.keys.take(cells)

    leaves = tree.basin.take(cells)
    lower, nodes = [], leaves
    while len(nodes):
        nodes = distinct(nodes)
        is_low = tree.sill.take(nodes).astype(np.float64) < level
        lower.append(nodes[is_low & (tree.parent.take(nodes) != nodes)])
        nodes = tree.parent.take(lower[-1])
    children = np.concatenate([leaves[:0], *lower])
    parents, sills = tree.parent.take(children), tree.sill.take(children)

    places = vertices.of_names(batch)
    places[ports] = vertices.of_nodes(leaves)
    up, down = vertices.of_nodes(parents), vertices.of_nodes(children)
    count = batch.shape[1]
    ends = np.concatenate([places[:count], down, up, places[count:], up, down])
    graph = vertices.graph(ends, blocks)[0]
    weights = np.concatenate([np.maximum(heights[:count], heights[count:]), sills, sills])
    worst = np.full(graph.size, inf)
    worst[graph.starts] = -inf
    Spreader(graph.size, graph.tails, graph.heads, weights, progress, np.maximum).spread(
        worst, graph.starts
    )
    return worst.take(graph.ends)
