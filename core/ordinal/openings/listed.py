"""Opens one class in a whole batch of blocks by listing all its steps, which takes few calls."""

from __future__ import annotations

from math import inf

import numpy as np

from ...graphs import Spreader, reached
from ...movement.lengths import check_exact
from ...movement.steps import offsets_by_mask
from ...progress import Progress
from ..arcs import BLOCK, count_blocks, mark_opened
from ..tree import RegionTree
from ..vertices import Best, Vertices


def open_listed(
    batch: np.ndarray, level: float, cells: np.ndarray, vertices: Vertices, progress: Progress
) -> Best:
    """Keep the routes with the least length over the class of these cells."""
    tree = vertices.tree
    blocks = np.zeros(len(cells), np.int32)
    # Cells out of reach do no harm, so a lone block with as many arcs need not sort them out.
    if count_blocks(batch) > 1 or len(cells) > batch.shape[1]:
        blocks = vertices.blocks_of(tree.basin.take(cells), batch, level)
        cells, blocks = cells[blocks >= 0], blocks[blocks >= 0]
    arcs = np.concatenate([batch, *_steps_of(cells, blocks, level, tree)], axis=1)
    graph = vertices.graph(vertices.of_batch(arcs, level), count_blocks(batch))[0]
    is_class = vertices.in_class(arcs, level)
    lengths = vertices.lengths(arcs, is_class)

    distance = np.full(graph.size, inf)
    distance[graph.starts] = 0
    goals = graph.ends.take(arcs[BLOCK])
    Spreader(graph.size, graph.tails, graph.heads, lengths, progress, goals=goals).spread(
        distance, graph.starts
    )
    check_exact(distance.take(graph.ends))

    offers = distance.take(graph.tails) + lengths
    kept = ((offers == distance.take(graph.heads)) & (offers <= distance.take(goals))).nonzero()[0]
    tails, heads = graph.tails.take(kept), graph.heads.take(kept)
    used = reached(graph.size, graph.ends, heads, tails, progress).take(heads).nonzero()[0]
    kept = kept.take(used)
    arcs = arcs.take(kept, axis=1)
    mark_opened(arcs, is_class.take(kept, axis=1))
    return Best(arcs, graph._replace(tails=tails.take(used), heads=heads.take(used)), distance, [])


def _steps_of(
    cells: np.ndarray, blocks: np.ndarray, level: float, tree: RegionTree
) -> list[np.ndarray]:
    """The arcs into the cells from those no higher, and those that lead back down."""
    key = tree.keys.dtype.type(level)
    around = offsets_by_mask(tree.grid.columns, tree.grid.neighbours).take(
        tree.masks.take(cells), axis=1
    )
    is_step = around != 0
    around += cells
    heights = tree.keys.take(around)
    found = (is_step & (heights <= key)).ravel().nonzero()[0]
    steps = found // max(len(cells), 1)
    which = found - steps * len(cells)
    heads = cells.take(which)
    tails, blocks = around.take(found), blocks.take(which)
    inward = np.array([tails, heads, heads, steps, blocks], np.int32)
    outward = np.array([heads, tails, tails, steps ^ 1, blocks], np.int32)
    is_down = heights.take(found) < key
    return [inward, outward if is_down.all() else outward.compress(is_down, axis=1)]
