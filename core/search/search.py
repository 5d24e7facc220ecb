"""Shortest distances over a mesh, and the steps that lie on shortest routes.

The search expands a band of the frontier at a time. A cell whose distance improves later is
simply expanded again, so the width of the band affects the time taken and never the result.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf
from typing import Protocol

import numpy as np

from ..progress import Progress
from .engines import Engine
from .engines.mesh import Advance, Frontier, Kernels, Mesh
from .steering import Fence, Steering

# Cells for one call of a kernel: milliseconds of work, between which Cancel is heard.
QUOTA = 1 << 14

# A band narrows once cells are expanded this often on average, beyond a few that cost nothing.
_TOLERATED_EXPANSIONS = 1.15
_FREE_EXPANSIONS = 1000


class Shortcuts(Protocol):
    """Groups of cells that are no distance apart, so that nothing need search between them."""

    patience: int  # how many cells beyond those that wait may be done before it hears of them

    def spread(self, expanded: np.ndarray) -> np.ndarray:
        """Lower whole groups to the distances of these cells; return the cells lowered."""

    def companions(self, traced: np.ndarray) -> np.ndarray:
        """The cells of every group that is traced here for the first time."""


@dataclass(frozen=True)
class Search:
    """A search that writes into `distance`, which must be infinite wherever it can reach.

    Distances within a factor `slack` of each other count as tied.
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
        """Search until the nearest cell of every goal is certain; with no goals, everywhere.

        Distances beyond `farthest` are left unfinished, and so are those that `steering` rules out.
        """
        kernels = self._kernels()
        self.distance[sources] = head_starts + self.mesh.end_weights(sources)
        queue = _Queue(Frontier(sources.astype(np.int64), self.distance[sources]))
        finish = _Finish(self, goals, farthest)
        width = _BandWidth(self.distance)
        discovered = 0
        # A sum that overflows is infinite, and so never an improvement.
        with np.errstate(over="ignore"):
            while True:
                if (nearest := queue.nearest()) > finish.bound or nearest == inf:
                    finish.update(len(self.distance))
                    if not (again := self.steering and self.steering.taken_up(finish.bound)):
                        return
                    queue.add(again)
                    continue
                limit = min(nearest + width.value, finish.bound)
                band = kernels.advance(queue.frontier, limit, self._quota(queue.frontier.cells))
                frontier, expanded = band.frontier, len(band.expanded)
                if self.steering:
                    frontier = self.steering.kept(frontier, expanded, finish.bound, bool(goals))
                queue.replace(frontier, expanded)
                if self.shortcuts and len(lowered := self.shortcuts.spread(band.expanded)):
                    queue.add(Frontier(lowered, self.distance[lowered]))
                width.adapt(band, nearest)
                finish.update(expanded)
                discovered += band.discovered
                progress.report(discovered / len(self.distance))

    def nearest_cells(self, goals: Sequence[np.ndarray]) -> list[np.ndarray]:
        """The cells of each goal that tie for the least distance; none if it was not reached."""
        cells, sizes = np.concatenate(goals), np.array([len(goal) for goal in goals], np.int64)
        distances = self.distance[cells] + self.mesh.end_weights(cells)
        firsts = np.cumsum(sizes) - sizes
        least = np.minimum.reduceat(np.append(distances, inf), firsts).repeat(sizes)
        kept = np.flatnonzero((distances < inf) & (distances <= least * self.slack))
        cells, bounds = cells[kept], [*kept.searchsorted(firsts).tolist(), len(kept)]
        return [cells[first:stop] for first, stop in zip(bounds, bounds[1:])]

    def trace(
        self, ends: np.ndarray, tight: np.ndarray, seen: np.ndarray, progress: Progress
    ) -> np.ndarray:
        """Return the cells on shortest routes to `ends`, and put their steps back in `tight`.

        `seen` is scratch space, all False before and after.
        """
        kernels = self._kernels()
        seen[ends] = True
        pending, later = ends[:0].astype(np.int64), ends
        traced = [np.empty(0, np.int32)]
        with np.errstate(over="ignore"):
            while len(pending) or len(later):
                progress.check()
                if not len(pending):
                    pending, later = later[:QUOTA].astype(np.int64), later[QUOTA:]
                done, pending = kernels.trace(
                    pending, self.slack, tight, seen, self._quota(pending)
                )
                traced.append(done.astype(np.int32))
                if self.shortcuts:
                    companions = self.shortcuts.companions(done)
                    companions = companions[~seen[companions]]
                    seen[companions] = True
                    pending = np.concatenate([pending, companions])
        for cells in traced:
            seen[cells] = False
        return np.concatenate(traced)

    def _quota(self, waiting: np.ndarray) -> int:
        return min(len(waiting) + self.shortcuts.patience, QUOTA) if self.shortcuts else QUOTA

    def _kernels(self) -> Kernels:
        return self.engine.kernels_for(len(self.distance))(self.mesh, self.distance)


def unreached(cells: int, progress: Progress) -> np.ndarray:
    """Infinite distances. Filling gigabytes takes long enough for Cancel to matter."""
    distance = np.empty(cells)
    for chunk in progress.silent().chunks(cells, 1 << 22):
        distance[chunk] = inf
    return distance


class _BandWidth:
    """Keeps bands as wide as they can be without many cells being expanded twice."""

    def __init__(self, distance: np.ndarray) -> None:
        self.value, self._distance = 0.0, distance
        self._expanded = self._discovered = 0.0

    def adapt(self, band: Advance, nearest: float) -> None:
        expanded = len(band.expanded)
        # One band's counts are noisy: a cell is discovered some bands before it is expanded.
        self._expanded = self._expanded * 0.75 + expanded
        self._discovered = self._discovered * 0.75 + band.discovered
        wasted = self._expanded - self._discovered * _TOLERATED_EXPANSIONS
        if self.value == 0:
            gaps = band.frontier.keys[band.frontier.keys > nearest] - nearest
            self.value = float(gaps.min()) if len(gaps) else 0.0
        elif wasted > _FREE_EXPANSIONS:
            self.value *= 0.85
            if expanded > max(2 * band.discovered, _FREE_EXPANSIONS):
                # Beyond a dear barrier, a band may be a million times too wide for the cheap land.
                sample = np.sort(self._distance.take(band.expanded[:: expanded // 64]))
                self.value = min(self.value, max(float(sample[len(sample) // 2]) - nearest, 0.0))
        elif expanded < QUOTA:
            # Never so wide that it would take long to narrow again.
            self.value = min(
                self.value * (1.5 if expanded < 256 else 1.1), max(nearest, self.value)
            )


class _Queue:
    """The frontier. Far cells of a very long one are set aside, so bands need not sift them."""

    def __init__(self, frontier: Frontier) -> None:
        self.frontier = frontier
        self._aside: list[Frontier] = []
        self._horizon = inf  # nothing set aside is nearer than this
        self._sifted = 0

    def nearest(self) -> float:
        nearest = float(self.frontier.keys.min(initial=inf))
        if nearest < self._horizon or not self._aside:
            return nearest
        self.frontier = Frontier.joined([self.frontier, *self._aside])
        self._aside, self._horizon = [], inf
        return self.nearest()

    def add(self, more: Frontier) -> None:
        self.frontier = Frontier.joined([self.frontier, more])

    def replace(self, frontier: Frontier, expanded: int) -> None:
        self.frontier = frontier
        size = len(frontier.keys)
        self._sifted = self._sifted + 1 if size > 4096 + 16 * expanded else 0
        if self._sifted >= 4:
            self._sifted = 0
            cut = float(np.quantile(frontier.keys[:: size // 256], 0.25))
            is_near = frontier.keys <= min(cut, self._horizon)
            self.frontier, far = frontier.at(is_near), frontier.at(~is_near)
            self._aside.append(far)
            self._horizon = min(self._horizon, float(far.keys.min(initial=inf)))


class _Finish:
    """The distance beyond which no cell matters to any goal."""

    def __init__(self, search: Search, goals: Sequence[np.ndarray], farthest: float) -> None:
        self.bound, self._search = farthest, search
        self._cells = np.concatenate([np.empty(0, np.int64), *goals])
        self._end_weights = search.mesh.end_weights(self._cells)
        self._firsts = np.cumsum([0] + [len(goal) for goal in goals[:-1]], dtype=np.int64)
        self._work = 0

    def update(self, expanded: int) -> None:
        # Looking at large goals after every band would cost more than the search.
        self._work += 8 * expanded
        if 0 < len(self._cells) <= self._work:
            self._work, search = 0, self._search
            totals = search.mesh.combine(search.distance.take(self._cells), self._end_weights)
            farthest = np.minimum.reduceat(totals, self._firsts).max()
            self.bound = min(self.bound, float(farthest) * search.slack**4)
