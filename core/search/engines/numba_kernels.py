"""The compiled engine. Importing this module imports numba."""

from __future__ import annotations

import numba
import numpy as np
from numba.extending import register_jitable

from ...movement.slope_costs import Slope, slope_factor
from .mesh import Advance, Frontier, Mesh
from .weights import Terms, footprint_weight, with_slope

# No fastmath: whole numbers must add up exactly.
compiled = numba.njit(cache=True, nogil=True, error_model="numpy")

# Indexing with an unsigned number spares numba's test for negative indices.
index = np.uint64

for shared in (footprint_weight, slope_factor, with_slope):
    register_jitable(shared)


class NumbaKernels:
    """See `Kernels`."""

    def __init__(self, mesh: Mesh, distance: np.ndarray) -> None:
        self._mesh = mesh
        self._arrays = (
            distance,
            np.empty(0, np.uint8) if mesh.cost is None else mesh.cost,
            mesh.shares,
            mesh.row_span,
            # The length of a tuple is known when compiling, so loops over steps are unrolled.
            tuple(mesh.offsets.tolist())
            if mesh.slope is None and mesh.neighbours <= 16
            else mesh.offsets,
            # So is a None, and the code that it would need is left out.
            mesh.footprints and mesh.footprints.terms,
            mesh.slope,
            mesh.worst_only or None,
        )
        self._cells = np.empty((2, 0), np.int64)
        self._keys = np.empty((2, 0))

    def advance(self, frontier: Frontier, limit: float, quota: int) -> Advance:
        room = self._make_room(len(frontier.cells), quota)
        waiting, expanded, discovered = _advance(
            *self._arrays, self._mesh.onward, *frontier, limit, quota, *room
        )
        return Advance(
            Frontier(self._cells[1, :waiting].copy(), self._keys[1, :waiting].copy()),
            self._cells[0, :expanded].copy(),
            discovered,
        )

    def trace(
        self, pending: np.ndarray, slack: float, tight: np.ndarray, seen: np.ndarray, quota: int
    ) -> tuple[np.ndarray, np.ndarray]:
        queue = self._make_room(len(pending), quota)[0][0]
        queue[: len(pending)] = pending
        done, queued = _trace(
            *self._arrays, self._mesh.back, queue, len(pending), slack, tight, seen, quota
        )
        return queue[:done].copy(), queue[done:queued].copy()

    def _make_room(self, queued: int, quota: int) -> tuple[np.ndarray, np.ndarray]:
        """Two queues of cells and of keys that one call cannot overrun."""
        needed = queued + quota * self._mesh.neighbours
        if self._cells.shape[1] < needed:
            self._cells = np.empty((2, needed + needed // 2), np.int64)
            self._keys = np.empty(self._cells.shape)
        return self._cells, self._keys


@compiled
def _advance(
    distance: np.ndarray,
    cost: np.ndarray,
    shares: np.ndarray,
    row_span: int,
    offsets: tuple[int, ...],
    terms: Terms | None,
    slope: Slope | None,
    worst_only: bool | None,
    onward: np.ndarray,
    frontier_cells: np.ndarray,
    frontier_keys: np.ndarray,
    limit: float,
    quota: int,
    cells: np.ndarray,
    keys: np.ndarray,
) -> tuple[int, int, int]:
    """Row 0 of `cells` and `keys` queues what is within the limit, and row 1 the rest."""
    near = far = 0
    for entry in range(len(frontier_cells)):
        # Writing to both queues and moving on in one avoids a branch that cannot be predicted.
        key = frontier_keys[entry]
        cells[0, index(near)] = cells[1, index(far)] = frontier_cells[entry]
        keys[0, index(near)] = keys[1, index(far)] = key
        near += key <= limit
        far += key > limit

    taken = expanded = discovered = 0
    while taken < near and expanded < quota:
        cell, here = cells[0, index(taken)], keys[0, index(taken)]
        taken += 1
        if distance[index(cell)] != here:
            continue
        cells[0, index(expanded)] = cell
        expanded += 1
        mask = onward[index(cell)]
        row = index(cell // row_span if len(shares) > 1 else 0)
        own = np.float64(cost[index(cell)]) if len(cost) else 0.0
        for step in range(len(offsets)):
            if not mask >> step & 1:
                continue
            neighbour = cell + offsets[step]
            current = distance[index(neighbour)]
            if terms is None:
                weight = own + cost[index(neighbour)] if len(cost) else 1.0
            elif current <= here:
                continue
            else:
                weight = footprint_weight(cost, cell, step, terms, worst_only is not None)
            weight *= shares[row, step]
            if slope is not None:
                grade = (slope.heights[neighbour] - slope.heights[cell]) * slope.per_rise[row, step]
                weight = with_slope(weight, grade, slope, worst_only is not None)
            offer = here + weight if worst_only is None else max(here, weight)
            if offer < current:
                distance[index(neighbour)] = offer
                discovered += current == np.inf
                cells[0, index(near)] = cells[1, index(far)] = neighbour
                keys[0, index(near)] = keys[1, index(far)] = offer
                near += offer <= limit
                far += offer > limit

    for entry in range(taken, near):
        cells[1, far], keys[1, far] = cells[0, entry], keys[0, entry]
        far += 1
    return far, expanded, discovered


@compiled
def _trace(
    distance: np.ndarray,
    cost: np.ndarray,
    shares: np.ndarray,
    row_span: int,
    offsets: tuple[int, ...],
    terms: Terms | None,
    slope: Slope | None,
    worst_only: bool | None,
    back: np.ndarray,
    queue: np.ndarray,
    queued: int,
    slack: float,
    tight: np.ndarray,
    seen: np.ndarray,
    quota: int,
) -> tuple[int, int]:
    done = 0
    while done < queued and done < quota:
        cell = queue[done]
        done += 1
        mask = 0
        for step in range(len(offsets)):
            if not back[cell] >> step & 1:
                continue
            neighbour, row = cell + offsets[step], cell // row_span
            if terms is None:
                weight = np.float64(cost[cell]) + cost[neighbour] if len(cost) else 1.0
            else:
                weight = footprint_weight(cost, cell, step, terms, False)
            weight *= shares[row, step]
            if slope is not None:
                grade = (slope.heights[cell] - slope.heights[neighbour]) * slope.per_rise[row, step]
                weight = with_slope(weight, grade, slope, False)
            if distance[neighbour] + weight <= distance[cell] * slack:
                mask |= 1 << step
                if not seen[neighbour]:
                    seen[neighbour] = True
                    queue[queued] = neighbour
                    queued += 1
        tight[cell] = mask
    return done, queued
