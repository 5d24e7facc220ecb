"""One search across a class: on the grid between its cells, and on a small graph elsewhere.

The ordinary `Search` spreads from cell to cell within the class. The small graph holds the arcs of
a batch, with each lower region as one vertex. Landings (see `shores.py`) tie the two together:
whenever a cell with a landing is expanded, its distance is offered to the vertex, passed along the
arcs, and offered to the cells on the shores of all the vertices that it lowered.

All distances are lengths over the class.
"""

from __future__ import annotations

from math import inf
from typing import NamedTuple

import numpy as np

from ...arrays import minimum_at, sorted_unique
from ...graphs import ArcRelaxer, ItemsByVertex
from ...progress import Progress
from ...search.engines import Engine
from ...search.engines.mesh import Mesh
from ...search.search import CELLS_PER_KERNEL_CALL, Search, infinite_distances
from ..batch_graph import GraphBuilder
from .shores import Landings

# Beyond this share of the raster, clearing all distances is quicker than listing them.
_LISTED_SHARE = 1 / 32
_CELLS_CLEARED_AT_ONCE = 1 << 22


class GridWorkspace:
    """The grid's side of a search, in arrays that one search after another can use.

    Attributes:
        engine: Supplies the kernels.
        progress: Lets the caller cancel.
        mesh: The steps between cells of one class.
        distance: The distance of each cell, which is inf between searches. One more item, which no
            step leads to, acts as the goal of the search, and so says how far it must go.
        best_steps: For each cell that was traced, the mask of its best steps back within the class.
        is_seen: Scratch space for tracing.
        has_landing: Which cells have a landing in the present opening.
    """

    def __init__(
        self, graphs: GraphBuilder, steps_in_class: np.ndarray, engine: Engine, progress: Progress
    ) -> None:
        grid = graphs.tree.grid
        cell_count = len(steps_in_class)
        self.engine = engine
        self.progress = progress
        self.mesh = Mesh(
            grid.columns, grid.neighbours, steps_in_class, steps_in_class, grid.lengths.whole, None
        )
        self.distance = infinite_distances(cell_count + 1, progress)
        self.best_steps = np.zeros(cell_count, np.uint8)
        self.is_seen = graphs.cell_marks
        self.has_landing = np.zeros(cell_count, bool)

        self._offsets_around = np.append(grid.offsets, 0)[:, None]  # the cell itself too
        self._touched: list[np.ndarray] = []
        self._touched_count = 0
        self._most_listed = cell_count * _LISTED_SHARE

    def note_touched(self, cells: np.ndarray) -> None:
        """Note that these cells and their neighbours may have distances."""
        self._touched_count += len(cells)
        if self._touched_count <= self._most_listed:
            self._touched.append(cells)

    def clear_distances(self) -> None:
        """Make the distances of all cells infinite again."""
        if self._touched_count > self._most_listed:
            for chunk in self.progress.chunks(len(self.distance), _CELLS_CLEARED_AT_ONCE):
                self.distance[chunk] = inf
        elif self._touched:
            cells = self._offsets_around + np.concatenate(self._touched)
            self.distance.put(cells, inf, mode="clip")
        self._touched = []
        self._touched_count = 0


class Trace(NamedTuple):
    """What lies on the best routes of a search.

    Attributes:
        is_vertex_used: For each vertex of the small graph, whether it does.
        cells: The cells of the class that do.
        down_landings: The landings that the routes take from a cell to a vertex.
        up_landings: Those that they take from a vertex to a cell.
    """

    is_vertex_used: np.ndarray
    cells: np.ndarray
    down_landings: np.ndarray
    up_landings: np.ndarray


class ClassSearch:
    """One search. Call `run`, and then `trace` or `best_entries`.

    It serves the search of the grid as its `Shortcuts`, through `patience`, `spread` and
    `trace_links`.

    Args:
        workspace: The grid's side, with all its distances infinite.
        landings: The ties between cells and vertices.
        arcs: Spreads distances along the arcs of the small graph.
        goals: For each vertex, the vertex that its block is searched for. Nothing that is farther
            than its goal need be passed on.
        exits: The only landings by which *closed* vertices are left. A vertex is closed if its
            count in `landings.by_vertex` was set to 0. It can still be entered by any landing.

    Attributes:
        vertex_distance: The distance of each vertex of the small graph.
    """

    patience = CELLS_PER_KERNEL_CALL

    def __init__(
        self,
        workspace: GridWorkspace,
        landings: Landings,
        arcs: ArcRelaxer,
        goals: np.ndarray,
        exits: np.ndarray,
    ) -> None:
        self._workspace = workspace
        self._cell_distance = workspace.distance
        self._landings = landings
        self._arcs = arcs
        self._goals = goals
        self._exits = exits
        self.vertex_distance = np.full(len(goals), inf)
        # Landings that were a best way into their vertex at the time when they were tried.
        self._candidate_entries = [goals[:0]]

    # Searching

    def run(self, starts: np.ndarray, ends: np.ndarray) -> None:
        """Search from some vertices until the distances of the vertices `ends` are certain."""
        self._ends = ends
        self.vertex_distance[starts] = 0
        cells = self._spread_from_vertices(starts)
        extra_item = np.array([len(self._cell_distance) - 1], np.int64)
        self._grid_search().run(
            cells, [extra_item], self._workspace.progress, self._cell_distance.take(cells)
        )

    def best_entries(self) -> np.ndarray:
        """The landings that are a best way from a cell into a vertex, no farther than its goal."""
        landings = sorted_unique(np.concatenate(self._candidate_entries))
        cells, vertices, lengths = self._landings.look_up(landings)
        offers = self._cell_distance.take(cells) + lengths
        is_best = offers == self.vertex_distance.take(vertices)
        return landings[is_best & self._is_within_goal(offers, vertices)]

    def spread(self, expanded: np.ndarray) -> np.ndarray:
        """Carry the distances of these cells through the graph, and return the cells lowered."""
        self._workspace.note_touched(expanded)
        landings = self._landings_of(expanded)
        if not len(landings):
            return landings
        cells, vertices, lengths = self._landings.look_up(landings)
        offers = self._cell_distance.take(cells) + lengths
        known = self.vertex_distance.take(vertices)
        self._candidate_entries.append(landings[offers <= known])
        better = (offers < known).nonzero()[0]
        if not len(better):
            return better
        vertices = vertices.take(better)
        minimum_at(self.vertex_distance, vertices, offers.take(better))
        return self._spread_from_vertices(vertices)

    def _spread_from_vertices(self, lowered: np.ndarray) -> np.ndarray:
        """Pass new distances along the arcs and up to the shores. Return the cells lowered."""
        distance = self.vertex_distance
        by_vertex = self._landings.by_vertex
        lowered = sorted_unique(self._arcs.relax(distance, lowered))
        # The search of the grid must go as far as the farthest end.
        self._cell_distance[-1] = distance.take(self._ends).max()
        lowered = lowered[distance.take(lowered) < distance.take(self._goals.take(lowered))]
        landing_parts = list(by_vertex.items_in_parts(lowered))
        may_include_closed = not by_vertex.counts.take(lowered).all()
        if may_include_closed:
            landing_parts[-1] = np.append(landing_parts[-1], self._exits)
        return sorted_unique(np.concatenate([self._climb_landings(part) for part in landing_parts]))

    def _climb_landings(self, landings: np.ndarray) -> np.ndarray:
        """Offer each landing's cell the distance by way of its vertex. Return the cells lowered."""
        cells, vertices, lengths = self._landings.look_up(landings)
        offers = self.vertex_distance.take(vertices) + lengths
        is_better = offers < self._cell_distance.take(cells)
        is_better &= self._is_within_goal(offers, vertices)
        cells = cells[is_better]
        minimum_at(self._cell_distance, cells, offers[is_better])
        self._workspace.note_touched(cells)
        return cells

    def _is_within_goal(self, offers: np.ndarray, vertices: np.ndarray) -> np.ndarray:
        """Which offers are no farther than the goal of their vertex is so far."""
        return offers <= self.vertex_distance.take(self._goals.take(vertices))

    # Tracing back

    def trace(self, reversed_arcs: ArcRelaxer) -> Trace:
        """Follow the best routes back from the ends, and put the cells' steps in the workspace.

        Args:
            reversed_arcs: Those arcs of the small graph that are a shortest way to their heads,
                turned round, and without weights.
        """
        workspace = self._workspace
        vertex_count = len(self.vertex_distance)
        self._reversed_arcs = reversed_arcs
        # This is 1 or 0, not True or False, because an `ArcRelaxer` passes on the lower number.
        self._is_untraced = np.ones(vertex_count, np.uint8)
        entries = self.best_entries()
        entered_vertices = self._landings.vertices.take(entries)
        self._entries_by_vertex = ItemsByVertex(entered_vertices, vertex_count, workspace.progress)
        self._entry_cells = self._landings.cells.take(entries)
        self._up_landings = [entries[:0]]

        last_cells = sorted_unique(self._trace_vertices(self._ends))
        cells = self._grid_search().trace(
            last_cells, workspace.best_steps, workspace.is_seen, workspace.progress
        )
        is_used = self._is_untraced == 0
        down_landings = entries[is_used.take(entered_vertices)]
        return Trace(is_used, cells, down_landings, np.concatenate(self._up_landings))

    def trace_links(self, traced: np.ndarray) -> np.ndarray:
        """Trace back from these cells through the graph, and return the cells that it leads to."""
        landings = self._landings_of(traced)
        if not len(landings):
            return landings
        cells, vertices, lengths = self._landings.look_up(landings)
        is_best = self.vertex_distance.take(vertices) + lengths == self._cell_distance.take(cells)
        self._up_landings.append(landings[is_best])
        return sorted_unique(self._trace_vertices(vertices[is_best]))

    def _trace_vertices(self, vertices: np.ndarray) -> np.ndarray:
        """Mark vertices and those before them as traced. Return the cells that enter them best."""
        vertices = vertices[self._is_untraced.take(vertices) != 0]
        if not len(vertices):
            return vertices
        self._is_untraced[vertices] = 0
        traced = sorted_unique(self._reversed_arcs.relax(self._is_untraced, vertices))
        return self._entry_cells.take(self._entries_by_vertex.items_of(traced)).astype(np.intp)

    # For both

    def _grid_search(self) -> Search:
        # Not kept, as the cycle would hold the large arrays until Python next collects garbage.
        workspace = self._workspace
        return Search(workspace.engine, workspace.mesh, self._cell_distance, shortcuts=self)

    def _landings_of(self, cells: np.ndarray) -> np.ndarray:
        return self._landings.of_cells(cells.compress(self._workspace.has_landing.take(cells)))
