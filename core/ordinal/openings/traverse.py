"""One search across a class: on the grid between its cells, and on a small graph elsewhere."""

from __future__ import annotations

from math import inf

import numpy as np

from ...arrays import distinct, lower_at
from ...graphs import Groups, Spreader
from ...progress import Progress
from ...search.engines import Engine
from ...search.engines.mesh import Mesh
from ...search.search import QUOTA, Search, unreached
from ..vertices import Vertices
from .shores import Landings

# Beyond this share of the raster, clearing all distances is quicker than listing them.
_LISTED_SHARE = 1 / 32


class Ground:
    """The grid's side of a search, in arrays that one search after another can use."""

    def __init__(
        self, vertices: Vertices, level_steps: np.ndarray, engine: Engine, progress: Progress
    ) -> None:
        grid, size = vertices.tree.grid, len(level_steps)
        self.engine, self.progress = engine, progress
        self.mesh = Mesh(
            grid.columns, grid.neighbours, level_steps, level_steps, grid.lengths.whole, None
        )
        # One more than the cells: the last says how far the search must go.
        self.distance = unreached(size + 1, progress)
        self.tight = np.zeros(size, np.uint8)
        self.seen, self.has_landing = vertices.marks, np.zeros(size, bool)
        self._around = np.append(grid.offsets, 0)[:, None]
        self._touched: list[np.ndarray] = []
        self._room = self._most = size * _LISTED_SHARE

    def touch(self, cells: np.ndarray) -> None:
        """Note that these cells and their neighbours may have distances."""
        self._room -= len(cells)
        if self._room >= 0:
            self._touched.append(cells)

    def clear(self) -> None:
        if self._room < 0:
            for chunk in self.progress.chunks(len(self.distance), 1 << 22):
                self.distance[chunk] = inf
        elif self._touched:
            self.distance.put(self._around + np.concatenate(self._touched), inf, mode="clip")
        self._touched, self._room = [], self._most


class Traverse:
    """The `Shortcuts` of a search. `values` are the distances of the small graph's vertices.

    Each vertex has a goal, beyond whose value it need not spread. A vertex whose landings are
    counted as none can be entered from its cells, but leads only to the cells of its `exits`.
    """

    patience = QUOTA

    def __init__(
        self,
        ground: Ground,
        landings: Landings,
        arcs: Spreader,
        goals: np.ndarray,
        exits: np.ndarray,
    ) -> None:
        self._ground, self._landings, self._arcs = ground, landings, arcs
        self._goals, self._exits, self._distance = goals, exits, ground.distance
        self.values = np.full(len(goals), inf)
        self._entries = [goals[:0]]  # landings that were a best way to their vertex, when tried

    def run(self, starts: np.ndarray, ends: np.ndarray) -> None:
        self._ends = ends
        self.values[starts] = 0
        cells = self._pass_on(starts)
        finish = [np.array([len(self._distance) - 1], np.int64)]
        self._search().run(cells, finish, self._ground.progress, self._distance.take(cells))

    def entries(self) -> np.ndarray:
        """The landings by which vertices are best reached from cells."""
        landings = distinct(np.concatenate(self._entries))
        cells, vertices, lengths = self._landings.ends(landings)
        offers = self._distance.take(cells) + lengths
        return landings[(offers == self.values.take(vertices)) & self._matter(offers, vertices)]

    def trace(self, back: Spreader) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """What lies on best routes: vertices, cells, and landings into vertices and out of them.

        `back` holds the best arcs, reversed. The cells' steps back are left in `Ground.tight`.
        """
        self._back, self._is_missed = back, np.ones(len(self.values), np.uint8)
        entries = self.entries()
        into = self._landings.vertices.take(entries)
        self._entered = Groups(into, len(self.values), self._ground.progress)
        self._entered_from = self._landings.cells.take(entries)
        self._taken = [entries[:0]]
        ground = self._ground
        ends = distinct(self._trace_graph(self._ends))
        cells = self._search().trace(ends, ground.tight, ground.seen, ground.progress)
        is_used = self._is_missed == 0
        return is_used, cells, entries[is_used.take(into)], np.concatenate(self._taken)

    def spread(self, expanded: np.ndarray) -> np.ndarray:
        self._ground.touch(expanded)
        landings = self._landings_of(expanded)
        if not len(landings):
            return landings
        cells, vertices, lengths = self._landings.ends(landings)
        offers, values = self._distance.take(cells) + lengths, self.values.take(vertices)
        self._entries.append(landings[offers <= values])
        better = (offers < values).nonzero()[0]
        if not len(better):
            return better
        vertices = vertices.take(better)
        lower_at(self.values, vertices, offers.take(better))
        return self._pass_on(vertices)

    def companions(self, traced: np.ndarray) -> np.ndarray:
        landings = self._landings_of(traced)
        if not len(landings):
            return landings
        cells, vertices, lengths = self._landings.ends(landings)
        is_best = self.values.take(vertices) + lengths == self._distance.take(cells)
        self._taken.append(landings[is_best])
        return distinct(self._trace_graph(vertices[is_best]))

    def _search(self) -> Search:
        """Not kept, as the cycle would hold the large arrays until Python next collects garbage."""
        return Search(self._ground.engine, self._ground.mesh, self._distance, shortcuts=self)

    def _landings_of(self, cells: np.ndarray) -> np.ndarray:
        return self._landings.of_cells(cells.compress(self._ground.has_landing.take(cells)))

    def _matter(self, offers: np.ndarray, vertices: np.ndarray) -> np.ndarray:
        return offers <= self.values.take(self._goals.take(vertices))

    def _pass_on(self, lowered: np.ndarray) -> np.ndarray:
        """From vertices along the arcs, and then to cells. Return the cells lowered."""
        values, landings = self.values, self._landings
        lowered = distinct(self._arcs.spread(values, lowered))
        self._distance[-1] = values.take(self._ends).max()
        lowered = lowered[values.take(lowered) < values.take(self._goals.take(lowered))]
        leaving = list(landings.by_vertex.in_parts(lowered))
        if not landings.by_vertex.counts.take(lowered).all():
            leaving[-1] = np.append(leaving[-1], self._exits)
        return distinct(np.concatenate([self._leave_by(part) for part in leaving]))

    def _leave_by(self, landings: np.ndarray) -> np.ndarray:
        cells, vertices, lengths = self._landings.ends(landings)
        offers = self.values.take(vertices) + lengths
        is_better = (offers < self._distance.take(cells)) & self._matter(offers, vertices)
        cells = cells[is_better]
        lower_at(self._distance, cells, offers[is_better])
        self._ground.touch(cells)
        return cells

    def _trace_graph(self, vertices: np.ndarray) -> np.ndarray:
        """Mark vertices and those before them as used. Return the cells that these come from."""
        vertices = vertices[self._is_missed.take(vertices) != 0]
        if not len(vertices):
            return vertices
        self._is_missed[vertices] = 0
        used = distinct(self._back.spread(self._is_missed, vertices))
        return self._entered_from.take(self._entered.of(used)).astype(np.intp)
