"""Opens one class in a whole batch of blocks, by listing every step of its cells as an arc.

Those arcs and the batch's own make one small graph, in which each lower region is a vertex. That
takes few array calls, so it suits thousands of classes that each hold a line of cells.
"""

from __future__ import annotations

from math import inf

import numpy as np

from ...graphs import ArcRelaxer, reachable_vertices
from ...movement.lengths import check_exact
from ...movement.steps import offsets_by_mask
from ...progress import Progress
from ..arcs import BLOCK, count_blocks, mark_opened
from ..batch_graph import BestRoutes, GraphBuilder
from ..tree import RegionTree


def open_listed(
    batch: np.ndarray, level: float, cells: np.ndarray, graphs: GraphBuilder, progress: Progress
) -> BestRoutes:
    """Keep the routes of each block that have the least length over a class.

    Args:
        batch: Its blocks are numbered without gaps, and none of its ports is above the class.
        level: The key of the class.
        cells: Cells of the class, among which are all that matter.
        graphs: Holds the region tree.
        progress: Lets the caller cancel.
    """
    tree = graphs.tree
    block_count = count_blocks(batch)
    cell_blocks = np.zeros(len(cells), np.int32)
    # Cells out of reach do no harm, so a lone block with as many arcs need not sort them out.
    if block_count > 1 or len(cells) > batch.shape[1]:
        cell_blocks = graphs.blocks_of_nodes(tree.basin.take(cells), batch, level)
        is_in_reach = cell_blocks >= 0
        cells = cells[is_in_reach]
        cell_blocks = cell_blocks[is_in_reach]
    arcs = np.concatenate([batch, *_arcs_of_cells(cells, cell_blocks, level, tree)], axis=1)
    graph = graphs.build(graphs.places_at_level(arcs, level), block_count)
    is_in_class = graphs.ports_in_class(arcs, level)
    lengths = graphs.lengths_over_class(arcs, is_in_class)

    # Search from the start of each block, as far as its end.
    distance = np.full(graph.size, inf)
    distance[graph.starts] = 0
    goals = graph.ends.take(arcs[BLOCK])
    relaxer = ArcRelaxer(graph.size, graph.tails, graph.heads, lengths, progress, goals=goals)
    relaxer.relax(distance, graph.starts)
    check_exact(distance.take(graph.ends))

    # An arc is on a best route if it is a shortest way to its head, and such arcs lead to the end.
    offers = distance.take(graph.tails) + lengths
    is_shortest = (offers == distance.take(graph.heads)) & (offers <= distance.take(goals))
    shortest = is_shortest.nonzero()[0]
    tails = graph.tails.take(shortest)
    heads = graph.heads.take(shortest)
    # Heads and tails change places, so that this goes back from the ends.
    leads_to_end = reachable_vertices(graph.size, graph.ends, heads, tails, progress)
    on_route = leads_to_end.take(heads).nonzero()[0]

    kept = shortest.take(on_route)
    arcs = arcs.take(kept, axis=1)
    mark_opened(arcs, is_in_class.take(kept, axis=1))
    graph = graph._replace(tails=tails.take(on_route), heads=heads.take(on_route))
    return BestRoutes(arcs, graph, distance, settled=[])


def _arcs_of_cells(
    cells: np.ndarray, cell_blocks: np.ndarray, level: float, tree: RegionTree
) -> tuple[np.ndarray, np.ndarray]:
    """The arcs into cells of a class from neighbours no higher, and those out to lower ones."""
    key = tree.keys.dtype.type(level)
    # A row for each step and a column for each cell: first offsets, and then the cells there.
    offsets = offsets_by_mask(tree.grid.columns, tree.grid.neighbours)
    around = offsets.take(tree.step_masks.take(cells), axis=1)
    is_open = around != 0
    around += cells
    keys_around = tree.keys.take(around)

    usable = (is_open & (keys_around <= key)).ravel().nonzero()[0]
    steps = usable // max(len(cells), 1)
    positions = usable - steps * len(cells)
    class_cells = cells.take(positions)
    neighbours = around.take(usable)
    blocks = cell_blocks.take(positions)
    inward = np.array([neighbours, class_cells, class_cells, steps, blocks], np.int32)
    outward = np.array([class_cells, neighbours, neighbours, steps ^ 1, blocks], np.int32)

    # A step out to another cell of the class is listed already, as a step into that cell.
    is_down = keys_around.take(usable) < key
    if not is_down.all():
        outward = outward.compress(is_down, axis=1)
    return inward, outward
