"""Cuts the best routes into blocks, at every opened name that all of them pass.

The two sides of such a name no longer affect each other, so each can go on to the class that
matters to it. To find the cuts, the vertices are *ranked* in order of travel, so that every arc
leads to a higher rank. All routes pass a vertex exactly if no arc leaps over it.

A piece between two cuts is settled at once if it leaves lower classes no choice. That is so if it
has no port, or if it is a *chain*: two arcs, which enter a region and leave it at the same cell.

`split_block` is for plain Python, and `split_batch` does the same with arrays.
"""

from __future__ import annotations

import numpy as np

from ..graphs import ArcRelaxer
from ..progress import Progress
from .arcs import BLOCK, END, HEAD, START, TAIL, Arc, SettledSteps, has_no_port
from .batch_graph import BestRoutes

# The rank of an arc's head, the rank of its tail, and the arc.
RankedArc = tuple[int, int, Arc]


def split_block(ranked_arcs: list[RankedArc], settled: SettledSteps) -> list[list[Arc]]:
    """Cut the best routes of one block into pieces.

    Args:
        ranked_arcs: The arcs of those routes, in any order.
        settled: Receives the pieces that leave no choice.

    Returns:
        The other pieces, each as a block with a START and an END of its own.
    """
    # Go back from the end. A head is a cut if no later arc has its tail before it.
    pieces: list[list[RankedArc]] = []
    earliest_tail = len(ranked_arcs)
    for ranked_arc in sorted(ranked_arcs, reverse=True):
        head_rank, tail_rank, arc = ranked_arc
        if head_rank <= earliest_tail and arc[HEAD] < 0:
            pieces.append([])
        pieces[-1].append(ranked_arc)
        earliest_tail = min(earliest_tail, tail_rank)

    blocks = []
    for piece in pieces:
        end_rank, _, _ = piece[0]
        _, start_rank, _ = piece[-1]
        block = []
        for head_rank, tail_rank, (tail, head, cell, step) in reversed(piece):
            if tail_rank == start_rank:
                tail = START
            if head_rank == end_rank:
                head = END
            block.append((tail, head, cell, step))
        is_chain = len(block) == 2 and block[0][HEAD] == block[1][TAIL]
        if is_chain or all(arc[HEAD] < 0 for arc in block):
            settled.add_block(block)
        else:
            blocks.append(block)
    return blocks


def split_batch(
    best: BestRoutes, enters_loose_wall: np.ndarray, settled: SettledSteps, progress: Progress
) -> np.ndarray:
    """Cut the best routes of a batch into pieces.

    Args:
        best: What an opening has left.
        enters_loose_wall: For each of its arcs, whether the head is a loose wall. No cut is made
            there, because that one name hides which way in leads to which way out.
        settled: Receives the pieces that leave no choice.
        progress: Lets the caller cancel.

    Returns:
        The other pieces as a batch, with gaps in the numbers of its blocks.
    """
    graph = best.graph
    order = _order_of_travel(best, progress)
    arcs = best.arcs.take(order, axis=1)
    heads = graph.heads.take(order)

    # A vertex's rank is the number of arcs up to the last one into it. A start has the rank of
    # the end of the block before.
    arcs_so_far = np.arange(1, len(heads) + 1, dtype=np.int32)
    rank = np.empty(graph.size, np.int32)
    rank[graph.starts] = arcs[BLOCK].searchsorted(np.arange(len(graph.starts), dtype=np.int32))
    rank[heads] = arcs_so_far  # the last write wins
    tail_ranks = rank.take(graph.tails.take(order))
    head_ranks = rank.take(heads)
    del heads

    # A head is a cut if no later arc has its tail before it.
    earliest_tail = np.minimum.accumulate(tail_ranks[::-1])[::-1]
    ends_piece = (arcs[HEAD] < 0) & ~enters_loose_wall.take(order)
    ends_piece[:-1] &= head_ranks[:-1] <= earliest_tail[1:]

    # These bound the columns of each piece, and are also the ranks of its start and its end.
    stops = arcs_so_far[ends_piece]
    firsts = np.concatenate([np.zeros_like(stops[:1]), stops[:-1]])
    sizes = stops - firsts
    arcs[TAIL][tail_ranks == firsts.repeat(sizes)] = START
    arcs[HEAD][head_ranks == stops.repeat(sizes)] = END
    arcs[BLOCK] = np.arange(len(sizes), dtype=np.int32).repeat(sizes)

    is_chain = (sizes == 2) & (arcs[HEAD].take(firsts) == arcs[TAIL].take(stops - 1))
    is_all_opened = np.logical_and.reduceat(has_no_port(arcs), firsts)
    is_settled = (is_chain | is_all_opened).repeat(sizes)
    if not is_settled.any():
        return arcs
    settled.add_batch(arcs.compress(is_settled, axis=1))
    return arcs.compress(~is_settled, axis=1)


def _order_of_travel(best: BestRoutes, progress: Progress) -> np.ndarray:
    """Sort the arcs by block and then by head, so that those into a vertex precede those out."""
    graph = best.graph
    distance = best.distance
    # Only arcs that add no distance can leave the order in doubt.
    free = (distance.take(graph.tails) == distance.take(graph.heads)).nonzero()[0]
    depth = _depths(graph.size, graph.tails.take(free), graph.heads.take(free), progress)
    heads = graph.heads
    return np.lexsort([heads, depth.take(heads), distance.take(heads), best.arcs[BLOCK]])


def _depths(size: int, tails: np.ndarray, heads: np.ndarray, progress: Progress) -> np.ndarray:
    """Numbers for the vertices of a graph without cycles, which rise along every arc."""
    # The arcs are nearly always in order, and then the last one into each vertex will do.
    depth = np.zeros(size, np.int32)
    depth[heads] = np.arange(1, len(heads) + 1, dtype=np.int32)  # the last write wins
    if (depth.take(tails) < depth.take(heads)).all():
        return depth

    # Otherwise take the longest way to each vertex, which is the shortest if arcs weigh -1.
    never_entered = tails[depth.take(tails) == 0]
    negative_depth = np.zeros(size, np.int32)
    weights = np.full(len(tails), -1, np.int32)
    ArcRelaxer(size, tails, heads, weights, progress).relax(negative_depth, never_entered)
    return -negative_depth
