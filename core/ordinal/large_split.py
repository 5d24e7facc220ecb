"""Splits the best routes of a large opening into blocks: `SmallOpener._split` in array form."""

from __future__ import annotations

import numpy as np

from ..arrays import lower_at
from .block import Block, Settled
from .tree import RegionTree


def split_routes(
    tree: RegionTree,
    level: float,
    cells: np.ndarray,
    tight: np.ndarray,
    distance: np.ndarray,
    sources: np.ndarray,
    targets: np.ndarray,
    older_arcs: np.ndarray,
    settled: Settled,
) -> list[Block]:
    """Cut at every cell that all routes pass, and trim each piece to its outermost regions.

    The routes run over `cells` by the steps back in `tight`. Their `distance` is overwritten.
    """
    in_region = tree.keys.take(cells) < tree.keys.dtype.type(level)
    if not in_region.any():
        settled.back[cells] |= tight.take(cells)
        return []
    is_region = _number_in_order_of_travel(tree, level, cells, distance, older_arcs)

    def places(of_cells: np.ndarray) -> np.ndarray:
        return distance.take(of_cells).astype(np.int32)

    masks = tight.take(cells)
    earliest = np.arange(len(is_region) + 1, dtype=np.int32)  # the last entry is the finish
    for step, offset in enumerate(tree.grid.offsets.tolist()):
        heads = cells[masks & (1 << step) != 0]
        lower_at(earliest, places(heads), places(heads + offset))
    earliest[places(sources)] = -1
    earliest[-1] = places(targets).min()
    reach = np.minimum.accumulate(earliest[:0:-1])[::-1]  # of the arcs into all later vertices

    is_cut = ~is_region & (reach >= np.arange(len(reach)))
    regions = np.flatnonzero(is_region)
    opens_span = np.diff(np.cumsum(is_cut)[regions], prepend=-1) > 0
    firsts, lasts = regions[opens_span], regions[np.roll(opens_span, -1)]
    span_at = firsts.searchsorted(np.arange(len(reach)), "right") - 1
    span_at[np.arange(len(reach)) > lasts[span_at]] = -1

    # Each row is a span, and then an arc or a cell of its block.
    arcs = []
    starts = [np.column_stack([span_at[places(sources)], sources])]
    ends = [np.column_stack([span_at[places(targets)], targets])]
    for step, offset in enumerate(tree.grid.offsets.tolist()):
        heads = cells[masks & (1 << step) != 0]
        head_span, tail_span = span_at.take(places(heads)), span_at.take(places(heads + offset))
        span = np.maximum(head_span, tail_span)
        settled.back[heads[span < 0]] |= 1 << step
        kept = np.flatnonzero(span >= 0)
        span, heads = span[kept], heads[kept]
        tails, forward = heads + offset, np.full(len(kept), step ^ 1)
        arcs.append(np.column_stack([span, tails, heads, forward]))
        starts.append(np.column_stack([span, tails])[tail_span[kept] < 0])
        ends.append(np.column_stack([span, heads])[head_span[kept] < 0])

    rows = np.concatenate(arcs)
    rows = rows[np.lexsort([places(rows[:, 1]), rows[:, 0]])]
    blocks = [Block([], [], [], level) for _ in firsts]
    for span, *arc in rows.tolist():
        blocks[span].arcs.append(tuple(arc))
    for span, cell in dict.fromkeys(map(tuple, np.concatenate(starts).tolist())):
        if span >= 0:
            blocks[span].sources.append(cell)
    for span, cell in dict.fromkeys(map(tuple, np.concatenate(ends).tolist())):
        if span >= 0:
            blocks[span].targets.append(cell)
    return settled.unless_bypassed(blocks, list(reach[lasts] < firsts))


def _number_in_order_of_travel(
    tree: RegionTree, level: float, cells: np.ndarray, distance: np.ndarray, older_arcs: np.ndarray
) -> np.ndarray:
    """Overwrite each cell's distance with its vertex's place; return which places are regions."""

    def vertices_of(some: np.ndarray) -> np.ndarray:
        vertices = some.copy()
        lower = tree.keys.take(some) < tree.keys.dtype.type(level)
        vertices[lower] = ~tree.regions_below(some[lower], level)
        return vertices

    vertices = vertices_of(cells)
    sort_keys = [vertices, distance.take(cells)]
    if len(older_arcs):
        # Only older arcs can be free, and their order still holds.
        entered, from_last = np.unique(vertices_of(older_arcs[::-1, 1]), return_index=True)
        found = np.minimum(entered.searchsorted(vertices), len(entered) - 1)
        last_entry = len(older_arcs) - from_last[found]
        sort_keys.insert(1, np.where(entered[found] == vertices, last_entry, 0))
    order = np.lexsort(sort_keys)
    vertices = vertices.take(order)
    is_new = np.append(True, vertices[1:] != vertices[:-1])
    distance[cells.take(order)] = np.cumsum(is_new) - 1
    return vertices[is_new] < 0
