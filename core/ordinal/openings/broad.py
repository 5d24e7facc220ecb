"""Opens one class in a whole batch of blocks, with one search of the grid.

This is for a class with too many cells to list their steps, as in land cover. Lower regions are
never searched. They are shortcuts between the cells of their *shores*, which *landings* tie them to
(see `shores.py`). An opening goes as follows:

1. Build a small graph of the batch's arcs and the lower regions, and find its landings.
2. Search the class and that graph together, and trace the best routes (`class_search.py`).
3. List those routes as arcs: the batch's own, the steps of landings, and the steps in the class.

Two refinements save time and memory. A very long shore is closed before step 2, but for the
landings that are needed. And in step 3, the steps before a block's first region and after its last
are settled without being listed.
"""

from __future__ import annotations

from math import inf
from typing import NamedTuple

import numpy as np

from ...arrays import minimum_at, sorted_unique
from ...graphs import ArcRelaxer
from ...movement.lengths import check_exact
from ...progress import Progress
from ...search.engines import Engine
from ...tuning import TUNING
from ..arcs import (
    BLOCK,
    CELL,
    END,
    HEAD,
    NAMES,
    START,
    STEP,
    TAIL,
    arcs_into,
    count_blocks,
    mark_opened,
    masks_of_steps,
)
from ..batch_graph import BatchGraph, BestRoutes, GraphBuilder
from .class_search import ClassSearch, GridWorkspace, Trace
from .shores import LandingList, Landings, Shores

# The most memory that an opening, and the splitting after it, hold for each.
_BYTES_PER_LANDING = 60
_BYTES_PER_ARC = 130

# Cells, and their masks of steps back.
_SettledMasks = tuple[np.ndarray, np.ndarray]


class _MeasuredArcs(NamedTuple):
    """Arcs with the rows of a batch, and for each the distance of its head over the class."""

    arcs: np.ndarray
    head_distances: np.ndarray


class _Span(NamedTuple):
    """For each block, the least and the greatest distance at which steps are listed as arcs."""

    nearest: np.ndarray
    farthest: np.ndarray


class BroadOpener:
    """Opens large classes. It holds the arrays the size of the grid that all its openings share."""

    def __init__(self, graphs: GraphBuilder, engine: Engine, progress: Progress) -> None:
        self._graphs = graphs
        self._tree = graphs.tree
        self._engine = engine
        self._progress = progress
        self._shores = Shores(self._tree, progress)
        self._workspace = GridWorkspace(graphs, self._shores.steps_in_class, engine, progress)

    def open(
        self, batch: np.ndarray, level: float, class_cells: np.ndarray, may_settle: bool
    ) -> BestRoutes:
        """Keep the routes of each block that have the least length over a class.

        Args:
            batch: Its blocks are numbered without gaps, and none of its ports is above the class.
            level: The key of the class.
            class_cells: Cells of the class in ascending order, among which are all that matter.
            may_settle: Whether steps that leave no choice may be returned as masks, not as arcs.
        """
        workspace = self._workspace
        progress = self._progress
        is_in_class = self._graphs.ports_in_class(batch, level)
        lengths = self._graphs.lengths_over_class(batch, is_in_class)
        graph, landings, vertex_blocks = self._build_graph(batch, level, class_cells, is_in_class)
        workspace.has_landing[landings.cells] = True

        # Search from the start of each block, as far as its end.
        exits = self._close_long_shores(graph, lengths, landings, vertex_blocks)
        arc_goals = graph.ends.take(batch[BLOCK])
        onward = ArcRelaxer(
            graph.size, graph.tails, graph.heads, lengths, progress, goals=arc_goals
        )
        search = ClassSearch(workspace, landings, onward, graph.ends.take(vertex_blocks), exits)
        search.run(graph.starts, graph.ends)
        distance = search.vertex_distance
        check_exact(distance.take(graph.ends))

        # Trace back from the ends, along the arcs that are a shortest way to their heads.
        kept = (distance.take(graph.tails) + lengths == distance.take(graph.heads)).nonzero()[0]
        kept = kept[distance.take(graph.heads.take(kept)) < inf]
        tails = graph.tails.take(kept)
        heads = graph.heads.take(kept)
        trace = search.trace(ArcRelaxer(graph.size, heads, tails, None, progress))
        kept = kept[trace.is_vertex_used.take(heads)]

        old_arcs = _MeasuredArcs(batch.take(kept, axis=1), distance.take(graph.heads.take(kept)))
        measured = _join_arcs(
            [old_arcs, self._arcs_of_landings(landings, trace, vertex_blocks, distance)]
        )
        best = self._list_best_routes(measured, trace.cells, batch, level, may_settle)
        workspace.has_landing[landings.cells] = False
        workspace.clear_distances()
        return best

    # Before the search

    def _build_graph(
        self, batch: np.ndarray, level: float, class_cells: np.ndarray, is_in_class: np.ndarray
    ) -> tuple[BatchGraph, Landings, np.ndarray]:
        """Build the small graph: the batch's arcs, and every lower region in reach of a block.

        Returns:
            The graph, its landings, and the block of each vertex.
        """
        graphs = self._graphs
        parts = self._shores.find_landings(level, class_cells, self._progress)
        self._engine.reserve(_BYTES_PER_LANDING * sum(len(part.cells) for part in parts))
        regions = sorted_unique(np.concatenate([sorted_unique(part.regions) for part in parts]))
        region_blocks = graphs.blocks_of_nodes(regions, batch, level)
        regions = regions[region_blocks >= 0]
        region_blocks = region_blocks[region_blocks >= 0]
        ports = np.unique(batch[NAMES][is_in_class])

        graph, extra_vertices = graphs.build_with_extras(
            graphs.places_at_level(batch, level),
            count_blocks(batch),
            np.concatenate([graphs.node_places(regions), ports]),
        )
        region_vertices = extra_vertices[: len(regions)]
        port_vertices = extra_vertices[len(regions) :]
        vertex_blocks = np.empty(graph.size, np.intp)
        vertex_blocks[region_vertices] = region_blocks
        vertex_blocks[graph.tails] = batch[BLOCK]
        vertex_blocks[graph.heads] = batch[BLOCK]

        # Lead the landings to vertices, and drop those out of reach. Each part is replaced in
        # turn, so that they are never all held twice.
        with graphs.node_table(regions, region_vertices) as vertex_of_region:
            for number, part in enumerate(parts):
                self._progress.check()
                vertices = vertex_of_region.take(part.regions)
                in_reach = (vertices >= 0).nonzero()[0]
                parts[number] = LandingList(
                    part.cells.take(in_reach), part.masks.take(in_reach), vertices.take(in_reach)
                )
        cells, masks, vertices = map(np.concatenate, zip(*parts))
        del parts

        # Each port in the class gets a landing with no steps, which ties its cell to its vertex.
        positions = cells.searchsorted(ports)
        cells = np.insert(cells, positions, ports)
        masks = np.insert(masks, positions, 0)
        vertices = np.insert(vertices, positions, port_vertices)
        landing_list = LandingList(cells, masks, vertices)
        self._progress.check()
        return graph, Landings(landing_list, graph.size, self._tree, self._progress), vertex_blocks

    def _close_long_shores(
        self, graph: BatchGraph, lengths: np.ndarray, landings: Landings, vertex_blocks: np.ndarray
    ) -> np.ndarray:
        """Close each block's longest shore, and return the landings by which best routes leave it.

        Most of a class lies along the shore of one large region. A route enters that only once,
        so a search back from the end finds the ways out of it without spreading along its shore.
        Shores that are too short to repay that search stay open.
        """
        landing_counts = landings.by_vertex.counts
        no_landings = np.empty(0, np.intp)
        candidates = (landing_counts >= TUNING.long_shore).nonzero()[0]
        if not len(candidates):
            return no_landings
        shortest_first = candidates.take(landing_counts.take(candidates).argsort())
        longest_of_block = np.full(len(graph.ends), -1, np.intp)
        longest_of_block[vertex_blocks.take(shortest_first)] = shortest_first  # the last write wins
        blocks = (longest_of_block >= 0).nonzero()[0]
        closed = longest_of_block.take(blocks)
        landing_counts[closed] = 0

        # Turn the arcs round. Reaching the closed region is as good as reaching the start, so a
        # further arc of no length joins the two.
        starts = graph.starts.take(blocks)
        tails = np.append(graph.heads, closed)
        heads = np.append(graph.tails, starts)
        lengths = np.append(lengths, np.zeros(len(closed)))
        goals = graph.starts.take(vertex_blocks)
        arcs = ArcRelaxer(
            graph.size, tails, heads, lengths, self._progress, goals=goals.take(tails)
        )
        search = ClassSearch(self._workspace, landings, arcs, goals, no_landings)
        search.run(graph.ends.take(blocks), starts)

        # What the search back enters a region by, a route leaves it by.
        entries = search.best_entries()
        self._workspace.clear_distances()
        return entries[landing_counts.take(landings.vertices.take(entries)) == 0]

    # After the search

    def _arcs_of_landings(
        self,
        landings: Landings,
        trace: Trace,
        vertex_blocks: np.ndarray,
        vertex_distance: np.ndarray,
    ) -> _MeasuredArcs:
        """The shortest steps of the landings that the best routes take, down and up."""
        tree = self._tree
        taken = np.concatenate([trace.down_landings, trace.up_landings])
        cells, vertices, lengths = landings.look_up(taken)

        # At first, list every step as if it led up into its landing's cell.
        arcs, positions = arcs_into(cells, landings.masks.take(taken), tree.offsets)
        step_lengths = tree.look_up_by_row(tree.half_lengths, arcs[CELL], arcs[STEP])
        is_shortest = step_lengths == lengths.take(positions)
        del step_lengths
        arcs = arcs.compress(is_shortest, axis=1)
        positions = positions[is_shortest]
        vertices = vertices.take(positions)
        arcs[BLOCK] = vertex_blocks.take(vertices)
        head_distances = self._workspace.distance.take(arcs[CELL])

        # Then turn round those that lead down, which come first.
        down = slice(0, positions.searchsorted(len(trace.down_landings)))
        arcs[NAMES, down] = arcs[[HEAD, TAIL], down]
        arcs[CELL, down] = arcs[HEAD, down]
        arcs[STEP, down] ^= 1
        head_distances[down] = vertex_distance.take(vertices[down])
        return _MeasuredArcs(arcs, head_distances)

    def _list_best_routes(
        self,
        measured: _MeasuredArcs,
        cells: np.ndarray,
        batch: np.ndarray,
        level: float,
        may_settle: bool,
    ) -> BestRoutes:
        """Add the steps between cells of the class to the other arcs, and mark the class as opened.

        On open ground those steps can be too many to list. But before a block's first region and
        after its last, routes keep to opened cells, and lower classes have nothing to choose. So
        with `may_settle`, the steps there are handed back as masks.

        Args:
            measured: The arcs of the best routes, but for the steps within the class.
            cells: The cells of the class on those routes.
            batch: What is being opened.
            level: The key of the class.
            may_settle: Whether any steps may be handed back as masks.
        """
        graphs = self._graphs
        block_count = count_blocks(batch)
        cells = cells[self._workspace.best_steps.take(cells) != 0]
        settles_ends = may_settle and len(cells) > TUNING.unlisted_cells
        if settles_ends:
            span = self._span_of_regions(measured, level, block_count)
        else:
            span = _Span(np.full(block_count, -inf), np.full(block_count, inf))

        parts, settled = self._list_class_steps(cells, span, batch, level)
        parts.insert(0, measured)
        self._engine.reserve(_BYTES_PER_ARC * sum(len(part.head_distances) for part in parts))
        arcs, head_distances = _join_arcs(parts)
        del parts
        is_in_class = graphs.ports_in_class(arcs, level)
        mark_opened(arcs, is_in_class)

        if settles_ends:
            # An arc into the span now leaves START, and one out of it enters END.
            nearest = span.nearest.take(arcs[BLOCK])
            farthest = span.farthest.take(arcs[BLOCK])
            tail_distances = head_distances - graphs.lengths_over_class(arcs, is_in_class)
            arcs[TAIL, tail_distances < nearest] = START
            arcs[HEAD, head_distances > farthest] = END
            is_outside = (head_distances < nearest) | (tail_distances > farthest)
            settled.append((arcs[CELL, is_outside], masks_of_steps(arcs[STEP, is_outside])))
            arcs = arcs.compress(~is_outside, axis=1)
            head_distances = head_distances[~is_outside]

        graph = graphs.build(graphs.places_at_level(arcs, level), block_count)
        distance = np.empty(graph.size)
        distance[graph.heads] = head_distances
        # A start or an end may now stand for cells at several distances. Put it beyond them all.
        distance[graph.starts] = -1
        distance[graph.ends] = inf
        return BestRoutes(arcs, graph, distance, settled)

    def _span_of_regions(self, measured: _MeasuredArcs, level: float, block_count: int) -> _Span:
        """The distances of each block's first and last lower regions; with none, inf and -inf."""
        arcs, head_distances = measured
        enters_region = (arcs[HEAD] >= 0) & ~self._graphs.ports_in_class(arcs, level)[HEAD]
        blocks = arcs[BLOCK, enters_region]
        distances = head_distances[enters_region]
        nearest = np.full(block_count, inf)
        minimum_at(nearest, blocks, distances)
        negated_farthest = np.full(block_count, inf)
        minimum_at(negated_farthest, blocks, -distances)
        return _Span(nearest, -negated_farthest)

    def _list_class_steps(
        self, cells: np.ndarray, span: _Span, batch: np.ndarray, level: float
    ) -> tuple[list[_MeasuredArcs], list[_SettledMasks]]:
        """The best steps into cells of the class: as arcs near the span, and masks elsewhere."""
        tree = self._tree
        best_steps = self._workspace.best_steps
        longest_step = 2 * tree.half_lengths.max()
        listed = []
        settled = []
        for chunk in self._progress.chunks(len(cells)):
            heads = cells[chunk]
            blocks = np.zeros(len(heads), np.int32)
            if count_blocks(batch) > 1:
                blocks = self._graphs.blocks_of_nodes(tree.basin.take(heads), batch, level)
            distances = self._workspace.distance.take(heads)
            is_listed = distances >= span.nearest.take(blocks)
            is_listed &= distances <= span.farthest.take(blocks) + longest_step

            unlisted_heads = heads[~is_listed]
            settled.append((unlisted_heads, best_steps.take(unlisted_heads)))
            heads = heads[is_listed]
            arcs, positions = arcs_into(heads, best_steps.take(heads), tree.offsets)
            arcs[BLOCK] = blocks[is_listed].take(positions)
            listed.append(_MeasuredArcs(arcs, distances[is_listed].take(positions)))
        return listed, settled


def _join_arcs(parts: list[_MeasuredArcs]) -> _MeasuredArcs:
    arcs = np.concatenate([part.arcs for part in parts], axis=1)
    return _MeasuredArcs(arcs, np.concatenate([part.head_distances for part in parts]))
