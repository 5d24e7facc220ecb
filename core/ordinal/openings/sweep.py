"""One search across a class: on the grid between its cells, and on a small graph elsewhere."""

from __future__ import annotations

from math import inf

import numpy as np

from ...arrays import lower_at, ranges
from ...progress import Progress
from ...search.engines import Engine
from ...search.engines.network import Network
from ...search.search import Search, unreached
from ..graphs import Spreader
from ..keys import sort_order
from ..tree import RegionTree
from .shores import Links

# Beyond this share of the raster, clearing all distances is quicker than listing them.
_LISTED_SHARE = 1 / 32


class Ground:
    """The grid's side of a search, in arrays that one search after another can use."""

    def __init__(
        self, tree: RegionTree, level_steps: np.ndarray, engine: Engine, progress: Progress
    ) -> None:
        grid, size = tree.grid, len(tree.keys)
        self.engine, self.progress = engine, progress
        self.network = Network(
            grid.width, grid.neighbours, level_steps, level_steps, grid.lengths.whole, None
        )
        # One more than the cells: the last says how far the search must go.
        self.distance = unreached(size + 1, progress)
        self.tight = np.zeros(size, np.uint8)
        self.seen, self.is_linked = np.zeros(size, bool), np.zeros(size, bool)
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


class Sweep:
    """The `Shortcuts` of a search. `values` are the distances of the small graph's vertices.

    Each vertex has a goal, beyond whose value it need not spread. A vertex with `counts` of zero
    in `links` can be entered from its cells, but leads only to the cells of its `exits`.
    """

    def __init__(
        self, ground: Ground, links: Links, arcs: Spreader, goals: np.ndarray, exits: np.ndarray
    ) -> None:
        self._ground, self._links, self._arcs = ground, links, arcs
        self._goals, self._exits = goals, exits
        self._distance = ground.distance
        self.values = np.full(len(goals), inf)
        self._entries = [exits[:0]]  # links that were a best way to their vertex, when tried

    def run(self, starts: np.ndarray, ends: np.ndarray) -> None:
        self._ends = ends
        self.values[starts] = 0
        cells = self._pass_on(starts)
        finish = [np.array([len(self._distance) - 1], np.int64)]
        self._search().run(cells, finish, self._ground.progress, self._distance.take(cells))

    def entries(self) -> np.ndarray:
        """The links by which vertices are best reached from cells."""
        links = _distinct(np.concatenate(self._entries))
        cells, vertices, lengths = self._links.ends(links)
        offers = self._distance.take(cells) + lengths
        return links[(offers == self.values.take(vertices)) & self._matter(offers, vertices)]

    def trace(self, back: Spreader) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """What lies on best routes: vertices, cells, and links into vertices and out of them.

        `back` holds the best arcs, reversed. The cells' steps back are left in `Ground.tight`.
        """
        self._back, self._is_missed = back, np.ones(len(self.values), np.uint8)
        entries = self.entries()
        into = self._links.vertices.take(entries)
        by_vertex = entries.take(sort_order(into, self._ground.progress))
        self._entered_from = self._links.cells.take(by_vertex)
        self._entry_bounds = np.append(0, np.bincount(into, minlength=len(self.values)).cumsum())
        self._taken = [entries[:0]]
        ground = self._ground
        ends = _distinct(self._trace_graph(self._ends))
        cells = self._search().trace(ends, ground.tight, ground.seen, ground.progress)
        is_used = self._is_missed == 0
        return is_used, cells, entries[is_used.take(into)], np.concatenate(self._taken)

    def spread(self, expanded: np.ndarray) -> np.ndarray:
        self._ground.touch(expanded)
        links = self._links_of(expanded)
        if not len(links):
            return links
        cells, vertices, lengths = self._links.ends(links)
        offers, values = self._distance.take(cells) + lengths, self.values.take(vertices)
        self._entries.append(links[offers <= values])
        better = (offers < values).nonzero()[0]
        if not len(better):
            return better
        vertices = vertices.take(better)
        lower_at(self.values, vertices, offers.take(better))
        return self._pass_on(vertices)

    def companions(self, traced: np.ndarray) -> np.ndarray:
        links = self._links_of(traced)
        if not len(links):
            return links
        cells, vertices, lengths = self._links.ends(links)
        is_best = self.values.take(vertices) + lengths == self._distance.take(cells)
        self._taken.append(links[is_best])
        return _distinct(self._trace_graph(vertices[is_best]))

    def _search(self) -> Search:
        """Not kept, as the cycle would hold the large arrays until Python next collects garbage."""
        return Search(self._ground.engine, self._ground.network, self._distance, shortcuts=self)

    def _links_of(self, cells: np.ndarray) -> np.ndarray:
        return self._links.of_cells(cells.compress(self._ground.is_linked.take(cells)))

    def _matter(self, offers: np.ndarray, vertices: np.ndarray) -> np.ndarray:
        return offers <= self.values.take(self._goals.take(vertices))

    def _pass_on(self, lowered: np.ndarray) -> np.ndarray:
        """From vertices along the arcs, and then to cells. Return the cells lowered."""
        values, links = self.values, self._links
        lowered = _distinct(self._arcs.spread(values, lowered))
        self._distance[-1] = values.take(self._ends).max()
        lowered = lowered[values.take(lowered) < values.take(self._goals.take(lowered))]
        leaving = list(links.of_vertices(lowered))
        if not links.counts.take(lowered).all():
            leaving[-1] = np.append(leaving[-1], self._exits)
        return _distinct(np.concatenate([self._leave_by(part) for part in leaving]))

    def _leave_by(self, links: np.ndarray) -> np.ndarray:
        cells, vertices, lengths = self._links.ends(links)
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
        used = _distinct(self._back.spread(self._is_missed, vertices))
        firsts = self._entry_bounds.take(used)
        entries = ranges(firsts, self._entry_bounds.take(used + 1) - firsts)
        return self._entered_from.take(entries).astype(np.intp)


def _distinct(items: np.ndarray) -> np.ndarray:
    """`np.unique` with less overhead, and quicker on what comes in sorted runs."""
    items = np.sort(items, kind="stable")
    is_new = np.ones(len(items), bool)
    np.not_equal(items[1:], items[:-1], out=is_new[1:])
    return items[is_new]
