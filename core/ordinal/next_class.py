"""Finds the highest unopened class that every route through a block must enter.

It is -inf if some route enters none, and inf if there is no route. Classes from `level` upwards
have been opened. `next_class` and `next_classes` give the same answers.
"""

from __future__ import annotations

from math import inf

import numpy as np

from ..progress import Progress
from .arcs import END, HEAD, START, TAIL, Arc, count_blocks
from .graphs import Spreader
from .tree import RegionTree
from .vertices import Vertices

_OBVIOUS_SHARE = 1 / 8


def obvious_class(block: np.ndarray, level: float, tree: RegionTree) -> float | None:
    """A class that is no lower than the next, and worth opening without a search; or None.

    The next class is that of a port or of a saddle. If the highest of them all holds a good share
    of the ports, routes probably cannot avoid it. If they can, opening it drops those ports.
    """
    names = block[TAIL : HEAD + 1].ravel()
    keys = tree.keys.take(names.compress(names >= 0))
    if not len(keys) or not tree.highest_saddle_below(level) <= (highest := float(keys.max())):
        return None
    is_common = np.count_nonzero(keys == keys.max()) >= len(keys) * _OBVIOUS_SHARE
    return highest if is_common and highest < level else None


def next_class(block: list[Arc], level: float, tree: RegionTree) -> float:
    keys, basin, parent, link = tree.views
    # The best worst class on the way to a node of the tree, or to an opened name.
    worst_at = {START: -inf}
    for tail, head, _, _ in block:
        if tail < 0:
            worst = worst_at.get(tail, inf)
        else:
            node, climbed, worst = basin[tail], keys[tail], inf
            while climbed < worst:
                worst = min(worst, max(climbed, worst_at.get(node, inf)))
                if link[node] >= level or parent[node] == node:
                    break
                node, climbed = parent[node], max(climbed, link[node])
        node, worst = (head, worst) if head < 0 else (basin[head], max(worst, keys[head]))
        while worst < worst_at.get(node, inf):
            worst_at[node] = worst
            if node < 0 or link[node] >= level:
                break
            node, worst = parent[node], max(worst, link[node])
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
        nodes = vertices.numbering(nodes)[0]
        is_low = tree.link.take(nodes).astype(np.float64) < level
        lower.append(nodes[is_low & (tree.parent.take(nodes) != nodes)])
        nodes = tree.parent.take(lower[-1])
    children = np.concatenate([leaves[:0], *lower])
    parents, links = tree.parent.take(children), tree.link.take(children)

    places = vertices.of_names(batch)
    places[ports] = vertices.of_nodes(leaves)
    up, down = vertices.of_nodes(parents), vertices.of_nodes(children)
    count = batch.shape[1]
    ends = np.concatenate([places[:count], down, up, places[count:], up, down])
    graph = vertices.graph(ends, blocks)[0]
    weights = np.concatenate([np.maximum(heights[:count], heights[count:]), links, links])
    worst = np.full(graph.size, inf)
    worst[graph.starts] = -inf
    Spreader(graph.size, graph.tails, graph.heads, weights, progress, np.maximum).spread(
        worst, graph.starts
    )
    return worst.take(graph.ends)
