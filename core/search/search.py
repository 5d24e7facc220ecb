"""One search: the shortest distances over a mesh, and the steps that lie on shortest routes.

Dijkstra's algorithm expands one cell at a time: it offers each neighbour the distance through that
cell. This search expands a whole band of the nearest waiting cells at a time (delta-stepping),
which suits array code. A cell whose distance improves later is simply expanded again, so the width
of the band affects the time taken and never the result.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf
from typing import Protocol

import numpy as np

from ..progress import Progress
from .bands import BandWidth, FrontierQueue
from .engines import Engine
from .engines.mesh import Frontier, Kernels, Mesh
from .steering import Fence, Steering

# The cells for one call of a kernel: milliseconds of work, between which Cancel is heard.
CELLS_PER_KERNEL_CALL = 1 << 14

_FILLED_AT_ONCE = 1 << 22
# Reading the distances of this many cells of a goal costs less than expanding one cell.
_GOAL_CELLS_PER_EXPANSION = 8
# A search goes this many factors of its slack beyond its goals, so that it misses no tied route.
_SLACKS_OF_MARGIN = 4


class Shortcuts(Protocol):
    """Links between cells that the mesh does not have, and that the caller follows for the search.

    Cells round a region that is free to cross are no distance apart, for example, so nothing need
    search between them. `flats.py` has the simplest case.
    """

    # How many cells, beyond those that wait already, a kernel may do before it returns to hear of
    # the links.
    patience: int

    def spread(self, expanded: np.ndarray) -> np.ndarray:
        """Pass the distances of these cells along the links, and return the cells lowered."""

    def trace_links(self, traced: np.ndarray) -> np.ndarray:
        """The cells from which best routes come to these along links, and are to be traced too."""


@dataclass(frozen=True)
class Search:
    """Call `run` to find the distances, and then `trace` to find the routes that have them.

    Attributes:
        engine: Supplies the kernels.
        mesh: The steps and their weights.
        distance: A float64 for each cell, into which `run` writes. It must be infinite beforehand
            wherever the search can reach.
        slack: Distances within this factor of each other count as tied.
        shortcuts: Links beside the steps of the mesh.
        steering: Keeps the search off cells that cannot matter.
    """

    engine: Engine
    mesh: Mesh
    distance: np.ndarray
    slack: float = 1.0
    shortcuts: Shortcuts | None = None
    steering: Steering | Fence | None = None

    def run(
        self,
        sources: np.ndarray,
        goals: Sequence[np.ndarray],
        progress: Progress,
        head_starts: np.ndarray | float = 0.0,
        farthest: float = inf,
    ) -> None:
        """Lower `distance` until the nearest cell of every goal is certain.

        Distances beyond that may be left too high, and so may those that `steering` rules out.

        Args:
            sources: The cells where routes begin.
            goals: The cells of each goal, of which none is empty. With no goals, the search goes
                everywhere.
            progress: Hears the share of all cells that have been reached.
            head_starts: The distance at which each source begins.
            farthest: The search stops at this distance in any case.
        """
        kernels = self._make_kernels()
        self.distance[sources] = head_starts + self.mesh.end_weights(sources)
        queue = FrontierQueue(Frontier(sources.astype(np.int64), self.distance[sources]))
        bound = _Bound(self, goals, farthest)
        width = BandWidth(self.distance, CELLS_PER_KERNEL_CALL)
        discovered = 0
        # A sum that overflows is infinite, and so never an improvement.
        with np.errstate(over="ignore"):
            while True:
                nearest = queue.nearest_distance()
                if nearest > bound.value or nearest == inf:
                    # Nothing that waits can matter, but something that steering put off still may.
                    bound.tighten()
                    resumed = self.steering.resume(bound.value) if self.steering else None
                    if resumed is None:
                        return
                    queue.add(resumed)
                    continue

                limit = min(nearest + width.value, bound.value)
                band = kernels.advance(queue.frontier, limit, self._quota(queue.frontier.cells))
                expanded = len(band.expanded)
                frontier = band.frontier
                if self.steering:
                    frontier = self.steering.prune(frontier, expanded, bound.value, bool(goals))
                queue.replace(frontier, expanded)
                if self.shortcuts:
                    lowered = self.shortcuts.spread(band.expanded)
                    if len(lowered):
                        queue.add(Frontier(lowered, self.distance[lowered]))

                width.adapt(band, nearest)
                bound.tighten_if_due(expanded)
                discovered += band.discovered
                progress.report(discovered / len(self.distance))

    def nearest_cells(self, goals: Sequence[np.ndarray]) -> list[np.ndarray]:
        """For each goal, its cells that tie for the least distance; none if it was not reached."""
        # There may be thousands of goals, so all are handled end to end in one array.
        cells = np.concatenate(goals)
        sizes = np.array([len(goal) for goal in goals], np.int64)
        firsts = np.cumsum(sizes) - sizes
        totals = self.distance[cells] + self.mesh.end_weights(cells)
        # The extra element gives `reduceat` somewhere to look if the last goal is empty.
        least_of_goal = np.minimum.reduceat(np.append(totals, inf), firsts).repeat(sizes)
        tied = np.flatnonzero((totals < inf) & (totals <= least_of_goal * self.slack))
        cells = cells[tied]
        cuts = [*tied.searchsorted(firsts).tolist(), len(tied)]
        return [cells[first:stop] for first, stop in zip(cuts, cuts[1:])]

    def trace(
        self, ends: np.ndarray, tight: np.ndarray, seen: np.ndarray, progress: Progress
    ) -> np.ndarray:
        """Follow every shortest route back from some cells to the sources.

        A step is *tight* if the distance through it ties with the distance of the cell it enters.
        The shortest routes are exactly those made of tight steps.

        Args:
            ends: The distinct cells to begin from.
            tight: A step mask for each cell. Each cell that is traced gets its tight steps back.
            seen: A boolean for each cell. The trace enters no cell that is marked, and leaves those
                that it traced unmarked, so an array of False can be used again.
            progress: Can cancel.

        Returns:
            The cells that were traced, as int32.
        """
        kernels = self._make_kernels()
        seen[ends] = True
        pending = np.empty(0, np.int64)
        ends_left = ends
        traced = [np.empty(0, np.int32)]
        with np.errstate(over="ignore"):
            while len(pending) or len(ends_left):
                progress.check()
                if not len(pending):
                    pending = ends_left[:CELLS_PER_KERNEL_CALL].astype(np.int64)
                    ends_left = ends_left[CELLS_PER_KERNEL_CALL:]
                quota = self._quota(pending)
                done, pending = kernels.trace(pending, self.slack, tight, seen, quota)
                traced.append(done.astype(np.int32))
                if self.shortcuts:
                    linked = self.shortcuts.trace_links(done)
                    linked = linked[~seen[linked]]
                    seen[linked] = True
                    pending = np.concatenate([pending, linked])
        for cells in traced:
            seen[cells] = False
        return np.concatenate(traced)

    def _quota(self, waiting: np.ndarray) -> int:
        """How many cells the next call of a kernel may do, given the cells that wait for it."""
        if self.shortcuts is None:
            return CELLS_PER_KERNEL_CALL
        return min(len(waiting) + self.shortcuts.patience, CELLS_PER_KERNEL_CALL)

    def _make_kernels(self) -> Kernels:
        kernels_class = self.engine.kernels_for(len(self.distance))
        return kernels_class(self.mesh, self.distance)


def infinite_distances(cells: int, progress: Progress) -> np.ndarray:
    """An array of so many infinite distances. Filling gigabytes takes long enough to cancel."""
    distance = np.empty(cells)
    for chunk in progress.silent().chunks(cells, _FILLED_AT_ONCE):
        distance[chunk] = inf
    return distance


class _Bound:
    """The distance beyond which no cell matters to any goal. Its `value` falls as they are reached.

    No step weighs less than nothing, so a route through a farther cell cannot beat one that is
    known.
    """

    def __init__(self, search: Search, goals: Sequence[np.ndarray], farthest: float) -> None:
        self.value = farthest
        self._search = search
        # The cells of all goals, end to end, and where those of each goal begin.
        self._cells = np.concatenate([np.empty(0, np.int64), *goals])
        self._firsts = np.cumsum([0] + [len(goal) for goal in goals[:-1]], dtype=np.int64)
        self._end_weights = search.mesh.end_weights(self._cells)
        self._expanded_since = 0

    def tighten_if_due(self, expanded: int) -> None:
        """Count a band's cells. Reading large goals after each would cost more than the search."""
        self._expanded_since += expanded
        if self._expanded_since * _GOAL_CELLS_PER_EXPANSION >= len(self._cells):
            self.tighten()

    def tighten(self) -> None:
        """Lower the bound to the best distance so far of the farthest goal."""
        if not len(self._cells):
            return
        self._expanded_since = 0
        search = self._search
        totals = search.mesh.combine(search.distance.take(self._cells), self._end_weights)
        farthest_goal = float(np.minimum.reduceat(totals, self._firsts).max())
        self.value = min(self.value, farthest_goal * search.slack**_SLACKS_OF_MARGIN)
