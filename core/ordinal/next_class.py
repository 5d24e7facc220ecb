"""Finds the highest unopened class that every route through a block must enter.

That is the class to open next: the best routes avoid all those above it. It is the least, over all
routes, of the highest unopened key on the route. No cells are searched to find it. The best way
between two ports is as high as the best way between their basins in the region tree, or as the
ports themselves.

`next_class` is for one block in plain Python, and `next_classes` for a batch. They give the same
answers: a key, or -inf if some route enters no unopened cell, or inf if there is no route.
"""

from __future__ import annotations

from math import inf

import numpy as np

from ..arrays import sorted_unique
from ..graphs import ArcRelaxer
from ..progress import Progress
from .arcs import END, HEAD, START, TAIL, Arc, count_blocks
from .batch_graph import GraphBuilder
from .tree import RegionTree


def next_class(block: list[Arc], level: float, tree: RegionTree) -> float:
    """The next class of one block, whose routes may cross only saddles below `level`.

    One pass is enough, because every arc into a name or region comes before those out of it.
    """
    keys, basin, parent, sill = tree.views
    # The least worst key on the way to an opened name, or to a node of the tree.
    worst_at = {START: -inf}
    for tail, head, _, _ in block:
        if tail < 0:
            worst = worst_at.get(tail, inf)
        else:
            # Climb from the tail, to meet the best of the routes that have entered its region.
            worst = inf
            node = basin[tail]
            climbed = keys[tail]
            while climbed < worst:
                worst = min(worst, max(climbed, worst_at.get(node, inf)))
                if sill[node] >= level or parent[node] == node:
                    break
                climbed = max(climbed, sill[node])
                node = parent[node]

        if head < 0:
            node = head
        else:
            node = basin[head]
            worst = max(worst, keys[head])
        # Record this route at the head and, for a port, at the nodes above it.
        while worst < worst_at.get(node, inf):
            worst_at[node] = worst
            if node < 0 or sill[node] >= level:
                break
            worst = max(worst, sill[node])
            node = parent[node]
    return worst_at.get(END, inf)


def next_classes(
    batch: np.ndarray, level: float, graphs: GraphBuilder, progress: Progress
) -> np.ndarray:
    """The next class of each block, as floats. Routes may cross only saddles below `level`.

    It searches a graph of the arcs and of the tree above their ports, so the arcs may come in any
    order within a block.
    """
    tree = graphs.tree
    arc_count = batch.shape[1]
    names = batch[[TAIL, HEAD]].ravel()
    ports = (names >= 0).nonzero()[0]
    port_cells = names.take(ports)

    # An arc is as high as its ports, each of which stands for its basin.
    heights = np.full(len(names), -inf)
    heights[ports] = tree.keys.take(port_cells)
    arc_heights = np.maximum(heights[:arc_count], heights[arc_count:])
    leaves = tree.basin.take(port_cells)
    places = graphs.name_places(batch)
    places[ports] = graphs.node_places(leaves)

    # An edge of the tree is as high as its sill, and can be taken either way.
    children = _nodes_with_lower_sills(leaves, level, tree)
    sills = tree.sill.take(children)
    child_places = graphs.node_places(children)
    parent_places = graphs.node_places(tree.parent.take(children))

    tails = [places[:arc_count], child_places, parent_places]
    heads = [places[arc_count:], parent_places, child_places]
    graph = graphs.build(np.concatenate(tails + heads), count_blocks(batch))
    weights = np.concatenate([arc_heights, sills, sills])
    worst = np.full(graph.size, inf)
    worst[graph.starts] = -inf
    relaxer = ArcRelaxer(graph.size, graph.tails, graph.heads, weights, progress, np.maximum)
    relaxer.relax(worst, graph.starts)
    return worst.take(graph.ends)


def _nodes_with_lower_sills(leaves: np.ndarray, level: float, tree: RegionTree) -> np.ndarray:
    """Every node that is left for its parent on a climb from the leaves, over sills below level."""
    layers = [leaves[:0]]
    nodes = leaves
    while len(nodes):
        nodes = sorted_unique(nodes)
        is_low = tree.sill.take(nodes).astype(np.float64) < level
        children = nodes[is_low & (tree.parent.take(nodes) != nodes)]
        layers.append(children)
        nodes = tree.parent.take(children)
    return np.concatenate(layers)
