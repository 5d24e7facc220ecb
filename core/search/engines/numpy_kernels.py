"""The engine for a stock QGIS.

A round of array calls costs tens of microseconds however few cells it holds, so each kernel has
two forms: arrays while the front is wide, and plain Python while it is a few cells, as in a maze.
"""

from __future__ import annotations

from math import inf
from typing import Any

import numpy as np

from ...arrays import lower_at
from ...movement.steps import FIRST_KNIGHT, offsets_by_mask, packed, steps_in_mask
from .network import Band, Frontier, Network

THIN = 16  # a front up to this size is faster in plain Python
WIDE = 40  # and one beyond this goes back to arrays
BATCH = 4096  # cells a round, so that its temporaries stay in the cache


class NumpyKernels:
    """See `Kernels`."""

    def __init__(self, network: Network, distance: np.ndarray) -> None:
        self._network = network
        self._distance = distance
        self._offsets = offsets_by_mask(network.width, network.neighbours)
        self._shares = np.ascontiguousarray(network.shares.T)
        # Memory views give Python numbers, several times faster than indexing an array.
        self._views: tuple[Any, ...] = (
            distance.data,
            None if network.cost is None else network.cost.data,
            network.shares.ravel().data,
            network.offsets.tolist(),
            network.between.tolist(),
            steps_in_mask(network.neighbours),
        )

    def advance(self, frontier: Frontier, limit: float, budget: int) -> Band:
        waiting: list[Frontier] = []
        near, keys = _hold_back(frontier, limit, waiting)
        near = near[self._distance.take(near) == keys]
        # Chasing the last few cells of a wide band would take many rounds: leave them to the next.
        stragglers = len(near) // 3 if len(near) > WIDE else 0
        expanded = [near[:0]]
        discovered = 0
        while len(near) > stragglers and budget > 0:
            if len(near) <= THIN:
                done, lowered, found = self._expand_one_by_one(near, limit, budget)
            else:
                done = near
                lowered, found = self._expand_together(near)
            near = _hold_back(lowered, limit, waiting).cells
            expanded.append(done)
            discovered += found
            budget -= len(done)
        waiting.append(Frontier(near, self._distance.take(near)))
        return Band(Frontier.joined(waiting), np.concatenate(expanded), discovered)

    def trace(
        self, pending: np.ndarray, slack: float, tight: np.ndarray, seen: np.ndarray, budget: int
    ) -> tuple[np.ndarray, np.ndarray]:
        traced = [pending[:0]]
        while len(pending) and budget > 0:
            if len(pending) <= THIN:
                done, pending = self._trace_one_by_one(pending, slack, tight, seen, budget)
            else:
                done = pending[:BATCH]
                found = self._trace_together(done, slack, tight, seen)
                pending = np.concatenate([pending[BATCH:], found])
            traced.append(done)
            budget -= len(done)
        return np.concatenate(traced), pending

    def _steps_from(self, cells: np.ndarray, masks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Neighbours and weights, by step and cell."""
        network, cost = self._network, self._network.cost
        neighbours = self._offsets.take(masks.take(cells), axis=1)
        neighbours += cells
        shares = self._shares
        if shares.shape[1] > 1:
            shares = shares.take(cells // network.width, axis=1)
        if cost is None:
            return neighbours, shares.repeat(len(cells) // shares.shape[1], axis=1)
        weights = cost.take(neighbours).astype(float, copy=False)
        weights += cost.take(cells).astype(float, copy=False)
        if network.neighbours > FIRST_KNIGHT:
            is_open = neighbours[FIRST_KNIGHT:] != cells
            first, second = network.between[FIRST_KNIGHT:].T[:, :, None] * is_open + cells
            weights[FIRST_KNIGHT:] += np.add(cost.take(first), cost.take(second), dtype=float)
        weights *= shares
        return neighbours, weights

    def _expand_together(self, near: np.ndarray) -> tuple[Frontier, int]:
        if len(near) > BATCH:
            halves = [self._expand_together(half) for half in np.array_split(near, 2)]
            return Frontier.joined([half[0] for half in halves]), halves[0][1] + halves[1][1]
        distance = self._distance
        neighbours, offers = self._steps_from(near, self._network.onward)
        offers += distance.take(near)
        current = distance.take(neighbours)
        better = (offers < current).ravel().nonzero()[0]
        cells, offers = neighbours.take(better), offers.take(better)

        # A cell may get several offers. Whichever ticket lands names one of them as its holder;
        # the others then undercut it for as long as they are lower.
        tickets = np.arange(len(cells), dtype=float)
        distance[cells] = tickets
        holders = (distance.take(cells) == tickets).nonzero()[0]
        lowered = cells.take(holders)
        distance[cells] = offers
        lower_at(distance, cells, offers)
        discovered = np.count_nonzero(current.take(better.take(holders)) == inf)
        return Frontier(lowered, distance.take(lowered)), int(discovered)

    def _expand_one_by_one(
        self, near: np.ndarray, limit: float, budget: int
    ) -> tuple[np.ndarray, Frontier, int]:
        distance, cost, shares, offsets, between, steps_in = self._views
        onward, row_span, count = self._network.onward.data, self._network.row_span, len(offsets)
        queue = near.tolist()
        queued = set(queue)
        beyond = set()
        done = discovered = 0
        for cell in queue:
            if done >= budget or len(queued) > WIDE:
                break
            done += 1
            queued.discard(cell)
            here = distance[cell]
            own = 0.0 if cost is None else float(cost[cell])
            row = cell // row_span * count
            for step in steps_in[onward[cell]]:
                neighbour = cell + offsets[step]
                current = distance[neighbour]
                if current <= here:
                    continue
                crossed = 1.0 if cost is None else own + cost[neighbour]
                if step >= FIRST_KNIGHT and cost is not None:
                    crossed += float(cost[cell + between[step][0]]) + cost[cell + between[step][1]]
                offer = here + crossed * shares[row + step]
                if offer < current:
                    distance[neighbour] = offer
                    discovered += current == inf
                    if offer > limit:
                        beyond.add(neighbour)
                    elif neighbour not in queued:
                        queued.add(neighbour)
                        queue.append(neighbour)
        waiting = np.array(
            [*queued, *(cell for cell in beyond if distance[cell] > limit)], np.int64
        )
        lowered = Frontier(waiting, self._distance.take(waiting))
        return np.array(queue[:done], np.int64), lowered, discovered

    def _trace_together(
        self, cells: np.ndarray, slack: float, tight: np.ndarray, seen: np.ndarray
    ) -> np.ndarray:
        neighbours, through = self._steps_from(cells, self._network.back)
        through += self._distance.take(neighbours)
        is_tight = through <= self._distance.take(cells) * slack
        is_tight &= neighbours != cells
        tight[cells] = packed(is_tight)
        found = neighbours[is_tight]
        found = np.sort(found[~seen.take(found)])
        seen[found] = True
        return np.concatenate([found[:1], found[1:][found[1:] != found[:-1]]])

    def _trace_one_by_one(
        self, pending: np.ndarray, slack: float, tight: np.ndarray, seen: np.ndarray, budget: int
    ) -> tuple[np.ndarray, np.ndarray]:
        distance, cost, shares, offsets, between, steps_in = self._views
        back, row_span, count = self._network.back.data, self._network.row_span, len(offsets)
        tight_view, seen_view = tight.data, seen.data
        queue = pending.tolist()
        done = 0
        for cell in queue:
            if done >= budget or len(queue) - done > WIDE:
                break
            done += 1
            most = distance[cell] * slack
            own = 0.0 if cost is None else float(cost[cell])
            row = cell // row_span * count
            mask = 0
            for step in steps_in[back[cell]]:
                neighbour = cell + offsets[step]
                before = distance[neighbour]
                if before > most:
                    continue
                crossed = 1.0 if cost is None else own + cost[neighbour]
                if step >= FIRST_KNIGHT and cost is not None:
                    crossed += float(cost[cell + between[step][0]]) + cost[cell + between[step][1]]
                if before + crossed * shares[row + step] <= most:
                    mask |= 1 << step
                    if not seen_view[neighbour]:
                        seen_view[neighbour] = True
                        queue.append(neighbour)
            tight_view[cell] = mask
        cells = np.array(queue, np.int64)
        return cells[:done], cells[done:]


def _hold_back(frontier: Frontier, limit: float, waiting: list[Frontier]) -> Frontier:
    """Add what lies beyond the limit to `waiting`, and return the rest."""
    near, far = frontier.split(limit)
    waiting.append(far)
    return near
