"""Cuts the best routes into blocks, at every opened name that all of them pass.

In order of travel, that is a vertex that no arc leaps over. What leaves no choice is settled. The
two functions do the same, one for plain Python and one for arrays.
"""

from __future__ import annotations

import numpy as np

from ..graphs import Spreader
from ..progress import Progress
from .arcs import BLOCK, END, HEAD, START, TAIL, Arc, Settled, stay_opened
from .vertices import Best


def split_block(arcs: list[tuple[int, int, Arc]], settled: Settled) -> list[list[Arc]]:
    """Each arc comes after the ranks of its head and of its tail in order of travel."""
    pieces: list[list[tuple[int, int, Arc]]] = []
    earliest = len(arcs)
    for entry in sorted(arcs, reverse=True):
        head, tail, arc = entry
        if head <= earliest and arc[1] < 0:
            pieces.append([])
        pieces[-1].append(entry)
        earliest = min(earliest, tail)

    blocks = []
    for piece in pieces:
        last, first = piece[0][0], piece[-1][1]
        block = [
            (START if tail == first else arc[0], END if head == last else arc[1], arc[2], arc[3])
            for head, tail, arc in reversed(piece)
        ]
        is_chain = len(block) == 2 and block[0][1] == block[1][0]
        if is_chain or all(arc[1] < 0 for arc in block):
            settled.add(block)
        else:
            blocks.append(block)
    return blocks


def split_batch(
    best: Best, is_loose: np.ndarray, settled: Settled, progress: Progress
) -> np.ndarray:
    """No cut is made at a head that `is_loose`, which hides which way in leads to which out."""
    arcs, graph, distance, _ = best
    # Only arcs that add no distance can leave the order in doubt.
    flat = (distance.take(graph.tails) == distance.take(graph.heads)).nonzero()[0]
    depth = _depths(graph.size, graph.tails.take(flat), graph.heads.take(flat), progress)
    heads = graph.heads
    order = np.lexsort([heads, depth.take(heads), distance.take(heads), arcs[BLOCK]])
    arcs, heads = arcs.take(order, axis=1), heads.take(order)

    # A vertex's rank is the number of arcs up to the last one into it.
    counts = np.arange(1, len(heads) + 1, dtype=np.int32)
    rank = np.empty(graph.size, np.int32)
    rank[graph.starts] = arcs[BLOCK].searchsorted(np.arange(len(graph.starts), dtype=np.int32))
    rank[heads] = counts
    tails, heads = rank.take(graph.tails.take(order)), rank.take(heads)
    earliest = np.minimum.accumulate(tails[::-1])[::-1]
    is_last = (arcs[HEAD] < 0) & ~is_loose.take(order)
    is_last[:-1] &= heads[:-1] <= earliest[1:]

    lasts = counts[is_last]
    firsts = np.concatenate([lasts[:1] * 0, lasts[:-1]])
    sizes = lasts - firsts
    arcs[TAIL][tails == firsts.repeat(sizes)] = START
    arcs[HEAD][heads == lasts.repeat(sizes)] = END
    arcs[BLOCK] = np.arange(len(sizes), dtype=np.int32).repeat(sizes)
    is_chain = (sizes == 2) & (arcs[HEAD].take(firsts) == arcs[TAIL].take(lasts - 1))
    is_done = (is_chain | np.logical_and.reduceat(stay_opened(arcs), firsts)).repeat(sizes)
    if not is_done.any():
        return arcs
    settled.add_batch(arcs.compress(is_done, axis=1))
    return arcs.compress(~is_done, axis=1)


def _depths(size: int, tails: np.ndarray, heads: np.ndarray, progress: Progress) -> np.ndarray:
    """Numbers for the vertices that rise along every arc."""
    depth = np.zeros(size, np.int32)
    depth[heads] = np.arange(1, len(heads) + 1, dtype=np.int32)  # the last write wins
    if (depth.take(tails) < depth.take(heads)).all():  # as the arcs are nearly always in order
        return depth
    height, steps_down = np.zeros(size, np.int32), np.full(len(tails), -1, np.int32)
    Spreader(size, tails, heads, steps_down, progress).spread(height, tails[depth.take(tails) == 0])
    return -height
