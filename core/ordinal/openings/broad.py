"""Opens one class in a whole batch of blocks, with one search of the grid.

Lower regions are never searched. They are shortcuts between the cells of their shores.
"""

from __future__ import annotations

from math import inf

import numpy as np

from ...arrays import distinct, lower_at
from ...graphs import Spreader
from ...movement.lengths import check_exact
from ...progress import Progress
from ...search.engines import Engine
from ...tuning import TUNING
from ..arcs import (
    BLOCK,
    CELL,
    END,
    HEAD,
    START,
    STEP,
    TAIL,
    bits_of,
    count_blocks,
    mark_opened,
    steps_into,
)
from ..vertices import Best, Graph, Vertices
from .shores import Landings, Shores
from .traverse import Ground, Traverse

# The most bytes that an opening, and the splitting after it, hold for each.
_A_LANDING, _AN_ARC = 60, 130


class BroadOpener:
    """Holds the arrays the size of the grid that all its openings share."""

    def __init__(self, vertices: Vertices, engine: Engine, progress: Progress) -> None:
        self._vertices, self._tree, self._progress = vertices, vertices.tree, progress
        self._shores = Shores(self._tree, progress)
        self._ground = Ground(vertices, self._shores.level_steps, engine, progress)

    def open(self, batch: np.ndarray, level: float, members: np.ndarray, may_settle: bool) -> Best:
        """Keep the routes with the least length over a class, which has these cells."""
        ground, progress = self._ground, self._progress
        is_class = self._vertices.in_class(batch, level)
        lengths = self._vertices.lengths(batch, is_class)
        graph, landings, blocks = self._lay_out(batch, level, members, is_class)
        ground.has_landing[landings.cells] = True

        exits = self._exits_of_long_shores(graph, lengths, landings, blocks)
        goals = graph.ends.take(batch[BLOCK])
        onward = Spreader(graph.size, graph.tails, graph.heads, lengths, progress, goals=goals)
        traverse = Traverse(ground, landings, onward, graph.ends.take(blocks), exits)
        traverse.run(graph.starts, graph.ends)
        values = traverse.values
        check_exact(values.take(graph.ends))
        kept = (values.take(graph.tails) + lengths == values.take(graph.heads)).nonzero()[0]
        kept = kept[values.take(graph.heads.take(kept)) < inf]
        tails, heads = graph.tails.take(kept), graph.heads.take(kept)
        is_used, cells, down, up = traverse.trace(
            Spreader(graph.size, heads, tails, None, progress)
        )

        kept = kept[is_used.take(heads)]
        older = batch.take(kept, axis=1), values.take(graph.heads.take(kept))
        arcs, reached_at = _joined([older, self._steps_of(landings, down, up, blocks, values)])
        best = self._completed(arcs, reached_at, cells, batch, level, may_settle)
        ground.has_landing[landings.cells] = False
        ground.clear()
        return best

    def _lay_out(
        self, batch: np.ndarray, level: float, members: np.ndarray, is_class: np.ndarray
    ) -> tuple[Graph, Landings, np.ndarray]:
        """The batch's arcs and the regions in reach; their landings; and each vertex's block."""
        vertices = self._vertices
        parts = self._shores.at(level, members, self._progress)
        self._ground.engine.reserve(_A_LANDING * sum(len(part[0]) for part in parts))
        nodes = distinct(np.concatenate([distinct(part[2]) for part in parts]))
        homes = vertices.blocks_of(nodes, batch, level)
        nodes, homes = nodes[homes >= 0], homes[homes >= 0]
        ports = np.unique(batch[TAIL : HEAD + 1][is_class])
        others = np.concatenate([vertices.of_nodes(nodes), ports])
        places = vertices.of_batch(batch, level)
        graph, numbers = vertices.graph(places, count_blocks(batch), others)
        blocks = np.empty(graph.size, np.intp)
        blocks[numbers[: len(nodes)]] = homes
        blocks[graph.tails] = blocks[graph.heads] = batch[BLOCK]

        with vertices.table(nodes, numbers[: len(nodes)]) as number_of_node:
            for place, (cells, masks, regions) in enumerate(parts):
                self._progress.check()
                found = number_of_node.take(regions)
                live = (found >= 0).nonzero()[0]
                parts[place] = cells.take(live), masks.take(live), found.take(live)
        cells, masks, found = map(np.concatenate, zip(*parts))
        del parts
        gaps = cells.searchsorted(ports)
        cells, masks = np.insert(cells, gaps, ports), np.insert(masks, gaps, 0)
        found = np.insert(found, gaps, numbers[len(nodes) :])
        return (
            graph,
            Landings((cells, masks, found), graph.size, self._tree, self._progress),
            blocks,
        )

    def _exits_of_long_shores(
        self, graph: Graph, lengths: np.ndarray, landings: Landings, blocks: np.ndarray
    ) -> np.ndarray:
        """Close each block's longest shore, but for the landings by which best routes leave it.

        Most of a class lies along the shore of one large region. A route enters that only once,
        so a search back from the end finds the ways out of it without spreading along its shore.
        """
        counts = landings.by_vertex.counts
        if not len(long := (counts >= TUNING.long_shore).nonzero()[0]):
            return long
        longest = np.full(len(graph.ends), -1, np.intp)
        long = long.take(counts.take(long).argsort())
        longest[blocks.take(long)] = long  # the last write wins
        homes = (longest >= 0).nonzero()[0]
        closed, starts = longest.take(homes), graph.starts.take(homes)
        counts[closed] = 0

        # Reaching the region is as good as reaching the start.
        tails, heads = np.append(graph.heads, closed), np.append(graph.tails, starts)
        goals = graph.starts.take(blocks)
        lengths = np.append(lengths, np.zeros(len(closed)))
        arcs = Spreader(graph.size, tails, heads, lengths, self._progress, goals=goals.take(tails))
        traverse = Traverse(self._ground, landings, arcs, goals, closed[:0])
        traverse.run(graph.ends.take(homes), starts)
        entries = traverse.entries()
        self._ground.clear()
        return entries[counts.take(landings.vertices.take(entries)) == 0]

    def _steps_of(
        self,
        landings: Landings,
        down: np.ndarray,
        up: np.ndarray,
        blocks: np.ndarray,
        values: np.ndarray,
    ) -> tuple[np.ndarray, np.ndarray]:
        """The shortest steps of landings as arcs, and the distances of their heads."""
        tree, both = self._tree, np.concatenate([down, up])
        cells, vertices, lengths = landings.ends(both)
        arcs, which = steps_into(cells, landings.masks.take(both), tree.offsets)
        is_shortest = tree.by_row(tree.halves, arcs[CELL], arcs[STEP]) == lengths.take(which)
        arcs, which = arcs.compress(is_shortest, axis=1), which[is_shortest]
        vertices = vertices.take(which)
        arcs[BLOCK] = blocks.take(vertices)
        reached_at = self._ground.distance.take(arcs[CELL])
        turned = slice(0, which.searchsorted(len(down)))
        arcs[:STEP, turned] = arcs[[HEAD, TAIL, TAIL], turned]
        arcs[STEP, turned] ^= 1
        reached_at[turned] = values.take(vertices[turned])
        return arcs, reached_at

    def _completed(
        self,
        arcs: np.ndarray,
        reached_at: np.ndarray,
        cells: np.ndarray,
        batch: np.ndarray,
        level: float,
        may_settle: bool,
    ) -> Best:
        """Add the steps between cells of the class, and mark the class as opened.

        On open ground those steps can be too many to list, so with `may_settle` the ones before a
        block's first region and after its last are handed back as masks.
        """
        tree, ground, vertices = self._tree, self._ground, self._vertices
        blocks = count_blocks(batch)
        cells = cells[ground.tight.take(cells) != 0]
        nearest, farthest = np.full(blocks, -inf), np.full(blocks, inf)
        if may_settle := may_settle and len(cells) > TUNING.unlisted_cells:
            is_region = (arcs[HEAD] >= 0) & ~vertices.in_class(arcs, level)[1]
            nearest, opposite = np.full((2, blocks), inf)
            lower_at(nearest, arcs[BLOCK, is_region], reached_at[is_region])
            lower_at(opposite, arcs[BLOCK, is_region], -reached_at[is_region])
            farthest = -opposite

        parts, settled = [(arcs, reached_at)], []
        for chunk in self._progress.chunks(len(cells)):
            heads = cells[chunk]
            homes = np.zeros(len(heads), np.int32)
            if blocks > 1:
                homes = vertices.blocks_of(tree.basin.take(heads), batch, level)
            distances = ground.distance.take(heads)
            is_near = distances >= nearest.take(homes)
            is_near &= distances <= farthest.take(homes) + 2 * tree.halves.max()
            settled.append((heads[~is_near], ground.tight.take(heads[~is_near])))
            heads = heads[is_near]
            steps, which = steps_into(heads, ground.tight.take(heads), tree.offsets)
            steps[BLOCK] = homes[is_near].take(which)
            parts.append((steps, distances[is_near].take(which)))
        ground.engine.reserve(_AN_ARC * sum(len(part[1]) for part in parts))
        arcs, reached_at = _joined(parts)
        del parts

        is_class = vertices.in_class(arcs, level)
        mark_opened(arcs, is_class)
        if may_settle:
            first, last = nearest.take(arcs[BLOCK]), farthest.take(arcs[BLOCK])
            left_at = reached_at - vertices.lengths(arcs, is_class)
            arcs[TAIL, left_at < first], arcs[HEAD, reached_at > last] = START, END
            is_outside = (reached_at < first) | (left_at > last)
            settled.append((arcs[CELL, is_outside], bits_of(arcs[STEP, is_outside])))
            arcs, reached_at = arcs.compress(~is_outside, axis=1), reached_at[~is_outside]
        graph = vertices.graph(vertices.of_batch(arcs, level), blocks)[0]
        distance = np.empty(graph.size)
        distance[graph.heads] = reached_at
        distance[graph.starts], distance[graph.ends] = -1, inf
        return Best(arcs, graph, distance, settled)


def _joined(parts: list[tuple[np.ndarray, np.ndarray]]) -> tuple[np.ndarray, np.ndarray]:
    arcs, distances = zip(*parts)
    return np.concatenate(arcs, axis=1), np.concatenate(distances)
