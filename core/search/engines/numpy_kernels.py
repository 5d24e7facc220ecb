"""The engine for a stock QGIS.

A round of array calls costs tens of microseconds however few cells it holds, so each kernel has
two forms: arrays while the front is wide, and plain Python while it is a few cells, as in a maze.
"""

from __future__ import annotations

from math import inf
from typing import Any, Callable

import numpy as np

from ...arrays import lower_at
from ...movement.steps import offsets_by_mask, offsets_in, packed, steps_in_mask
from .mesh import Advance, Frontier, Mesh
from .weights import Terms, footprint_weight, with_slope

THIN = 16  # a front up to this size is faster in plain Python
WIDE = 40  # and one beyond this goes back to arrays
BATCH = 4096  # cells a round, so that its temporaries stay in the cache


class NumpyKernels:
    """See `Kernels`."""

    def __init__(self, mesh: Mesh, distance: np.ndarray) -> None:
        self._mesh = mesh
        self._distance = distance
        self._offsets = offsets_by_mask(mesh.columns, mesh.neighbours)
        self._shares = np.ascontiguousarray(mesh.shares.T)
        # Arrays win sooner where a step has many terms.
        terms = len(mesh.footprints.terms.offsets) if mesh.footprints else 0
        self._thin = THIN if mesh.is_simple else THIN * 32 // (64 + terms)
        if mesh.near is not None:  # most steps then have none
            self._thin += THIN // 2
        self._wide = WIDE if mesh.is_simple else 2 * self._thin + 2
        # Memory views give Python numbers, several times faster than indexing an array.
        self._views: tuple[Any, ...] = (
            distance.data,
            mesh.offsets.tolist(),
            _one_step_weigher(mesh),
            steps_in_mask(mesh.neighbours),
        )

    def advance(self, frontier: Frontier, limit: float, quota: int) -> Advance:
        distance = self._distance
        near, keys = frontier.at(frontier.keys <= limit)
        near = near[distance[near] == keys]
        # Chasing the last few cells of a wide band would take many rounds: leave them to the next.
        stragglers = len(near) // 3 if len(near) > WIDE else 0
        expanded, offered, replaced = [near[:0]], [frontier], [keys[:0]]
        while len(near) > stragglers and quota > 0:
            if len(near) <= self._thin:
                done, lowered, before = self._expand_one_by_one(near, limit, quota)
            else:
                done, (lowered, before) = near, self._expand_together(near)
            offered.append(lowered)
            near = lowered.cells[(lowered.keys <= limit).nonzero()[0]]
            expanded.append(done)
            replaced.append(before)
            quota -= len(done)
        waiting = Frontier.joined([*offered, Frontier(near, distance[near])])
        is_left = waiting.keys > limit
        is_left[len(is_left) - len(near) :] = True
        discovered = int(np.count_nonzero(np.concatenate(replaced) == inf))
        return Advance(waiting.at(is_left), np.concatenate(expanded), discovered)

    def trace(
        self, pending: np.ndarray, slack: float, tight: np.ndarray, seen: np.ndarray, quota: int
    ) -> tuple[np.ndarray, np.ndarray]:
        traced = [pending[:0]]
        while len(pending) and quota > 0:
            if len(pending) <= self._thin:
                done, pending = self._trace_one_by_one(pending, slack, tight, seen, quota)
            else:
                done = pending[:BATCH]
                found = self._trace_together(done, slack, tight, seen)
                pending = np.concatenate([pending[BATCH:], found])
            traced.append(done)
            quota -= len(done)
        return np.concatenate(traced), pending

    def steps_from(self, cells: np.ndarray, backwards: bool) -> tuple[np.ndarray, np.ndarray]:
        """Neighbours by step and cell, and the weights of the steps to them, or from them.

        Where all cells have the same weights, one column stands for them.
        """
        mesh, cost, slope = self._mesh, self._mesh.cost, self._mesh.slope
        masks = mesh.back if backwards else mesh.onward
        neighbours = offsets_in(masks[cells], self._offsets)
        neighbours += cells
        weights = self._by_cell(self._shares, cells)
        if cost is not None:
            if mesh.footprints:
                costs = mesh.footprints.steps(cost, cells, mesh.worst_only)
            else:
                costs = cost.take(neighbours).astype(float, copy=False)
                costs += cost[cells].astype(float, copy=False)
            weights = np.multiply(costs, weights, costs)
        if slope:
            grades = slope.heights.take(neighbours)
            grades -= slope.heights.take(cells)
            grades *= self._by_cell(-slope.per_rise.T if backwards else slope.per_rise.T, cells)
            weights = with_slope(weights, grades, slope, mesh.worst_only)
        return neighbours, weights

    def _by_cell(self, by_row: np.ndarray, cells: np.ndarray) -> np.ndarray:
        """A table by step and row, as one by step and cell."""
        return by_row if by_row.shape[1] == 1 else by_row[:, cells // self._mesh.columns]

    def _expand_together(self, near: np.ndarray) -> tuple[Frontier, np.ndarray]:
        """The cells that are lowered, and the distances that they had."""
        if len(near) > BATCH:
            lowered, before = zip(*map(self._expand_together, np.array_split(near, 2)))
            return Frontier.joined(lowered), np.concatenate(before)
        distance = self._distance
        neighbours, weights = self.steps_from(near, backwards=False)
        offers = self._mesh.combine(weights, distance[near]).ravel()
        neighbours = neighbours.ravel()
        current = distance[neighbours]
        # The last write wins, so the short steps, which tend to offer least, come last.
        better = (offers < current).nonzero()[0][::-1]
        cells, offers = neighbours[better], offers[better]

        # A cell may get several offers. Whichever ticket lands names one of them as its holder;
        # the others then undercut it for as long as they are lower.
        distance[cells] = tickets = np.arange(float(len(cells)))
        holders = better[(distance[cells] == tickets).nonzero()[0]]
        distance[cells] = offers
        lower_at(distance, cells, offers)
        cells = neighbours[holders]
        return Frontier(cells, distance[cells]), current[holders]

    def _expand_one_by_one(
        self, near: np.ndarray, limit: float, quota: int
    ) -> tuple[np.ndarray, Frontier, np.ndarray]:
        distance, offsets, weigh, steps_in = self._views
        onward, queue = self._mesh.onward.data, near.tolist()
        queued = set(queue)
        beyond, before = set(), []
        done = 0
        for cell in queue:
            if done >= quota or len(queued) > self._wide:
                break
            done += 1
            queued.discard(cell)
            here = distance[cell]
            for step in steps_in[onward[cell]]:
                neighbour = cell + offsets[step]
                current = distance[neighbour]
                if current > here and (offer := weigh(here, cell, step)) < current:
                    distance[neighbour] = offer
                    before.append(current)
                    if offer > limit:
                        beyond.add(neighbour)
                    elif neighbour not in queued:
                        queued.add(neighbour)
                        queue.append(neighbour)
        waiting = np.array(
            [*queued, *(cell for cell in beyond if distance[cell] > limit)], np.int64
        )
        lowered = Frontier(waiting, self._distance.take(waiting))
        return np.array(queue[:done], np.int64), lowered, np.array(before)

    def _trace_together(
        self, cells: np.ndarray, slack: float, tight: np.ndarray, seen: np.ndarray
    ) -> np.ndarray:
        neighbours, weights = self.steps_from(cells, backwards=True)
        through = self._distance.take(neighbours)
        through += weights
        is_tight = through <= self._distance.take(cells) * slack
        is_tight &= neighbours != cells
        tight[cells] = packed(is_tight)
        is_tight &= ~seen.take(neighbours)
        found = neighbours[is_tight].astype(np.int32)  # which sorts faster
        found.sort()
        seen[found] = True
        return np.concatenate([found[:1], found[1:][found[1:] != found[:-1]]], dtype=np.int64)

    def _trace_one_by_one(
        self, pending: np.ndarray, slack: float, tight: np.ndarray, seen: np.ndarray, quota: int
    ) -> tuple[np.ndarray, np.ndarray]:
        distance, offsets, weigh, steps_in = self._views
        back, tight_view, seen_view = self._mesh.back.data, tight.data, seen.data
        queue = pending.tolist()
        done = 0
        for cell in queue:
            if done >= quota or len(queue) - done > self._wide:
                break
            done += 1
            most = distance[cell] * slack
            mask = 0
            for step in steps_in[back[cell]]:
                neighbour = cell + offsets[step]
                before = distance[neighbour]
                if before <= most and weigh(before, neighbour, step ^ 1) <= most:
                    mask |= 1 << step
                    if not seen_view[neighbour]:
                        seen_view[neighbour] = True
                        queue.append(neighbour)
            tight_view[cell] = mask
        cells = np.array(queue, np.int64)
        return cells[:done], cells[done:]


def _one_step_weigher(mesh: Mesh) -> Callable[[float, int, int], float]:
    """A function from the distance of a cell, the cell and a step, to the distance beyond it."""
    cost: Any = None if mesh.cost is None else mesh.cost.data
    terms = mesh.footprints and Terms(*(one.data for one in mesh.footprints.terms))
    near = None if mesh.near is None else mesh.near.data
    shares, offsets = mesh.shares.data, mesh.offsets.tolist()
    slope, worst_only, row_span = mesh.slope, mesh.worst_only, mesh.row_span
    if mesh.is_simple and len(mesh.shares) == 1 and not worst_only:  # three times as quick
        own = mesh.shares[0].tolist()
        if cost is None:
            return lambda here, _, step: here + own[step]
        return lambda here, cell, step: (
            here + (float(cost[cell]) + cost[cell + offsets[step]]) * own[step]
        )

    def weigh(here: float, cell: int, step: int) -> float:
        neighbour, row = cell + offsets[step], cell // row_span
        if near is not None and not near[cell]:
            return here
        if terms:
            weight = footprint_weight(cost, cell, step, terms, worst_only)
        else:
            weight = 1.0 if cost is None else float(cost[cell]) + cost[neighbour]
        weight *= shares[row, step]
        if slope:
            grade = (slope.heights[neighbour] - slope.heights[cell]) * slope.per_rise[row, step]
            weight = float(with_slope(weight, grade, slope, worst_only))
        return max(here, weight) if worst_only else here + weight

    return weigh
