"""Merges basins over their saddles, lowest first, into the layers of a tree.

This is Borůvka's algorithm. In each round every node joins the neighbour over its lowest saddle,
and the groups so formed are the nodes of the next layer. Each layer has at most half the nodes of
the last, so there are few layers.
"""

from __future__ import annotations

import numpy as np

from ..graphs import find_roots
from ..progress import Progress
from .basins import Basins

# About so many saddles are sorted between two chances to cancel. One in so many is sampled to
# find the heights that divide them into such bands.
_SADDLES_PER_BAND = 1 << 20
_SAMPLE_STRIDE = 1 << 12


def sort_saddles(basins: Basins, keys: np.ndarray, progress: Progress) -> Basins:
    """The same basins with their saddles lowest first. `keys` holds the height of every cell."""
    order = _argsort_in_bands(keys.take(basins.saddles), progress)
    progress.check()
    return basins._replace(
        saddles=basins.saddles.take(order),
        first=basins.first.take(order),
        second=basins.second.take(order),
    )


def _argsort_in_bands(heights: np.ndarray, progress: Progress) -> np.ndarray:
    """A stable `argsort` that takes one band of heights at a time, so that Cancel is heard.

    Noise of 7000 x 7000 cells has over ten million saddles, and one sort of them takes seconds.
    """
    # numpy sorts integers of up to 16 bits by radix, which is quick at any size.
    if heights.itemsize <= 2 or len(heights) <= _SADDLES_PER_BAND:
        return heights.argsort(kind="stable")
    sample = np.sort(heights[::_SAMPLE_STRIDE])
    samples_per_band = _SADDLES_PER_BAND // _SAMPLE_STRIDE
    band_tops = [*sample[samples_per_band::samples_per_band], heights.max()]

    is_unsorted = np.ones(len(heights), bool)
    order = np.empty(len(heights), np.intp)
    done = 0
    for top in band_tops:
        progress.check()
        band = np.flatnonzero(is_unsorted & (heights <= top))
        is_unsorted[band] = False
        order[done : done + len(band)] = band.take(heights.take(band).argsort(kind="stable"))
        done += len(band)
    return order


def merge_basins(
    basins: Basins, heights: np.ndarray, progress: Progress
) -> tuple[np.ndarray, np.ndarray, list[slice]]:
    """Build the tree whose leaves are the basins.

    Args:
        basins: Their saddles must come lowest first.
        heights: The key of each saddle.
        progress: Hears how far the work is.

    Returns:
        The parent of each node, as int32; the height of the saddle over which it joined that
        parent; and the nodes of each layer but the top one, leaves first. The basins keep their
        numbers as nodes. A root is its own parent, and its height means nothing.
    """
    parents = []
    sills = []
    layers = []
    # A row for each saddle: the two nodes that it joins, numbered within the present layer.
    sides = np.stack([basins.first, basins.second], axis=1)
    layer = slice(0, basins.total)
    while len(sides):
        progress.report(1 - len(sides) / len(basins.first))
        lowest_saddle = _lowest_saddles(sides, layer.stop - layer.start, progress)
        group, group_count = _group_nodes(sides, lowest_saddle, progress)

        nodes = np.arange(layer.start, layer.stop, dtype=np.int32)
        parents.append(np.where(lowest_saddle >= 0, group + layer.stop, nodes).astype(np.int32))
        sills.append(heights.take(lowest_saddle))
        layers.append(layer)
        layer = slice(layer.stop, layer.stop + group_count)
        sides, heights = _saddles_between_groups(sides, heights, group, progress)

    parents.append(np.arange(layer.start, layer.stop, dtype=np.int32))
    sills.append(np.zeros(layer.stop - layer.start, heights.dtype))
    return np.concatenate(parents), np.concatenate(sills), layers


def _lowest_saddles(sides: np.ndarray, node_count: int, progress: Progress) -> np.ndarray:
    """For each node of a layer, the first row of `sides` that holds it, or -1 if none does."""
    lowest_saddle = np.full(node_count, -1, np.int32)
    for chunk in reversed(list(progress.silent().chunks(len(sides)))):
        progress.check()
        # Of several writes to one place the last wins, so write the lowest saddles last.
        saddles = np.arange(chunk.stop - 1, chunk.start - 1, -1, dtype=np.int32).repeat(2)
        lowest_saddle[sides[chunk].ravel()[::-1].copy()] = saddles
    return lowest_saddle


def _group_nodes(
    sides: np.ndarray, lowest_saddle: np.ndarray, progress: Progress
) -> tuple[np.ndarray, int]:
    """Join each node to the one across its lowest saddle.

    Returns:
        The group of each node, numbered from 0, and the number of groups. A node with no saddle
        is in no group, and its number means nothing.
    """
    nodes = np.arange(len(lowest_saddle), dtype=np.int32)
    # A node is one side of its saddle, so an exclusive or with both sides leaves the other.
    partner = sides[lowest_saddle, 0] ^ sides[lowest_saddle, 1] ^ nodes
    partner = np.where(lowest_saddle >= 0, partner, nodes)

    # In every group exactly two nodes chose each other; the first of them leads.
    is_leader = (partner.take(partner) == nodes) & (nodes < partner)
    partner[is_leader] = nodes[is_leader]
    group_of_leader = np.cumsum(is_leader, dtype=np.int32) - 1
    group = group_of_leader.take(find_roots(partner, progress))
    return group, int(np.count_nonzero(is_leader))


def _saddles_between_groups(
    sides: np.ndarray, heights: np.ndarray, group: np.ndarray, progress: Progress
) -> tuple[np.ndarray, np.ndarray]:
    """The sides, now as groups, and the heights of the saddles that join two different groups."""
    kept_sides = []
    kept_heights = []
    for chunk in progress.silent().chunks(len(sides)):
        groups = group.take(sides[chunk])
        kept = np.flatnonzero(groups[:, 0] != groups[:, 1])
        kept_sides.append(groups.take(kept, axis=0))
        kept_heights.append(heights[chunk].take(kept))
    return np.concatenate(kept_sides), np.concatenate(kept_heights)
