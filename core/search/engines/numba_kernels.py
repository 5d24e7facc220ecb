"""The compiled engine. Importing this module imports numba.

numba compiles a function anew for each set of argument types. An argument that is None has a type
of its own, so the branches that need it are left out, and ordinary steps pay nothing for footprints
or slopes.
"""

from __future__ import annotations

import numba
import numpy as np
from numba.extending import register_jitable

from ...movement.slope_costs import Slope, slope_factor
from .mesh import Advance, Frontier, Mesh
from .weights import Terms, footprint_weight, weight_on_slope

# No fastmath: whole numbers must add up exactly.
_compile = numba.njit(cache=True, nogil=True, error_model="numpy")

# Indexing with an unsigned number spares numba's test for negative indices.
unsigned = np.uint64

# The rows of the scratch arrays: a queue of cells within the band's limit, and one of those beyond.
_NEAR = 0
_FAR = 1
_MOST_UNROLLED_STEPS = 16

register_jitable(footprint_weight)
register_jitable(slope_factor)
register_jitable(weight_on_slope)


class NumbaKernels:
    """The `Kernels` as compiled loops. This class holds their arguments and scratch space."""

    def __init__(self, mesh: Mesh, distance: np.ndarray) -> None:
        self._mesh = mesh
        cost = np.empty(0, np.uint8) if mesh.cost is None else mesh.cost
        # The length of a tuple is known when compiling, so loops over its steps are unrolled.
        is_unrolled = mesh.slope is None and mesh.neighbours <= _MOST_UNROLLED_STEPS
        offsets = tuple(mesh.offsets.tolist()) if is_unrolled else mesh.offsets
        terms = None if mesh.weigher is None else mesh.weigher.terms
        worst_only = True if mesh.worst_only else None
        self._common_arguments = (
            distance,
            cost,
            mesh.cost_factors,
            mesh.row_span,
            offsets,
            terms,
            mesh.slope,
            worst_only,
        )
        self._queued_cells = np.empty((2, 0), np.int64)
        self._queued_at = np.empty((2, 0))

    def advance(self, frontier: Frontier, limit: float, quota: int) -> Advance:
        """See `Kernels.advance`."""
        self._make_room(len(frontier.cells), quota)
        cells = self._queued_cells
        queued_at = self._queued_at
        waiting, expanded, discovered = _advance(
            *self._common_arguments,
            self._mesh.onward,
            frontier.cells,
            frontier.distances,
            limit,
            quota,
            cells,
            queued_at,
        )
        new_frontier = Frontier(cells[_FAR, :waiting].copy(), queued_at[_FAR, :waiting].copy())
        return Advance(new_frontier, cells[_NEAR, :expanded].copy(), discovered)

    def trace(
        self, pending: np.ndarray, slack: float, tight: np.ndarray, seen: np.ndarray, quota: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """See `Kernels.trace`."""
        self._make_room(len(pending), quota)
        queue = self._queued_cells[_NEAR]
        queue[: len(pending)] = pending
        done, queued = _trace(
            *self._common_arguments, self._mesh.back, queue, len(pending), slack, tight, seen, quota
        )
        return queue[:done].copy(), queue[done:queued].copy()

    def _make_room(self, queued: int, quota: int) -> None:
        """Make the scratch arrays so long that one call cannot overrun them. numba never checks."""
        needed = queued + quota * self._mesh.neighbours
        if self._queued_cells.shape[1] < needed:
            self._queued_cells = np.empty((2, needed + needed // 2), np.int64)
            self._queued_at = np.empty(self._queued_cells.shape)


@_compile
def _advance(
    distance: np.ndarray,
    cost: np.ndarray,
    cost_factors: np.ndarray,
    row_span: int,
    offsets: tuple[int, ...],
    terms: Terms | None,
    slope: Slope | None,
    worst_only: bool | None,
    onward: np.ndarray,
    frontier_cells: np.ndarray,
    frontier_distances: np.ndarray,
    limit: float,
    quota: int,
    cells: np.ndarray,
    queued_at: np.ndarray,
) -> tuple[int, int, int]:
    """The loop of `Kernels.advance`. An empty `cost` stands for none.

    `cells` and `queued_at` are scratch space for two queues of cells with their distances. Every
    entry is written to the end of both, and only the right one is lengthened. That avoids a branch
    which the processor cannot predict.

    Returns:
        How many cells wait, which are left at the start of the far queue; how many were expanded,
        which are left at the start of the near queue; and how many were discovered.
    """
    near_count = 0
    far_count = 0
    for entry in range(len(frontier_cells)):
        cell = frontier_cells[entry]
        here = frontier_distances[entry]
        cells[_NEAR, unsigned(near_count)] = cell
        cells[_FAR, unsigned(far_count)] = cell
        queued_at[_NEAR, unsigned(near_count)] = here
        queued_at[_FAR, unsigned(far_count)] = here
        near_count += here <= limit
        far_count += here > limit

    taken = 0
    expanded = 0
    discovered = 0
    while taken < near_count and expanded < quota:
        cell = cells[_NEAR, unsigned(taken)]
        here = queued_at[_NEAR, unsigned(taken)]
        taken += 1
        if distance[unsigned(cell)] != here:  # the entry is stale
            continue
        cells[_NEAR, unsigned(expanded)] = cell  # over an entry that has been taken already
        expanded += 1
        mask = onward[unsigned(cell)]
        row = unsigned(cell // row_span if len(cost_factors) > 1 else 0)
        own_cost = np.float64(cost[unsigned(cell)]) if len(cost) else 0.0
        for step in range(len(offsets)):
            if not (mask >> step) & 1:
                continue
            neighbour = cell + offsets[step]
            current = distance[unsigned(neighbour)]
            if terms is None:
                weight = own_cost + cost[unsigned(neighbour)] if len(cost) else 1.0
            elif current <= here:  # no step could lower it, and a footprint is slow to weigh
                continue
            else:
                weight = footprint_weight(cost, cell, step, terms, worst_only is not None)
            weight *= cost_factors[row, step]
            if slope is not None:
                rise = slope.heights[neighbour] - slope.heights[cell]
                grade = rise * slope.grade_per_rise[row, step]
                weight = weight_on_slope(weight, grade, slope, worst_only is not None)
            offer = here + weight if worst_only is None else max(here, weight)
            if offer < current:
                distance[unsigned(neighbour)] = offer
                discovered += current == np.inf
                cells[_NEAR, unsigned(near_count)] = neighbour
                cells[_FAR, unsigned(far_count)] = neighbour
                queued_at[_NEAR, unsigned(near_count)] = offer
                queued_at[_FAR, unsigned(far_count)] = offer
                near_count += offer <= limit
                far_count += offer > limit

    # Near cells for which the quota was too small wait with the far ones.
    for entry in range(taken, near_count):
        cells[_FAR, far_count] = cells[_NEAR, entry]
        queued_at[_FAR, far_count] = queued_at[_NEAR, entry]
        far_count += 1
    return far_count, expanded, discovered


@_compile
def _trace(
    distance: np.ndarray,
    cost: np.ndarray,
    cost_factors: np.ndarray,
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
    """The loop of `Kernels.trace`. The first `queued` cells of `queue` are pending.

    Only sums are ever traced, so `worst_only` is not read.

    Returns:
        How many cells of `queue` are done, and how many it now holds.
    """
    done = 0
    while done < queued and done < quota:
        cell = queue[done]
        done += 1
        mask = 0
        for step in range(len(offsets)):
            if not (back[cell] >> step) & 1:
                continue
            neighbour = cell + offsets[step]
            row = cell // row_span
            # On level ground, the step from the neighbour weighs the same as the step to it.
            if terms is None:
                weight = np.float64(cost[cell]) + cost[neighbour] if len(cost) else 1.0
            else:
                weight = footprint_weight(cost, cell, step, terms, False)
            weight *= cost_factors[row, step]
            if slope is not None:
                rise = slope.heights[cell] - slope.heights[neighbour]
                grade = rise * slope.grade_per_rise[row, step]
                weight = weight_on_slope(weight, grade, slope, False)
            if distance[neighbour] + weight <= distance[cell] * slack:
                mask |= 1 << step
                if not seen[neighbour]:
                    seen[neighbour] = True
                    queue[queued] = neighbour
                    queued += 1
        tight[cell] = mask
    return done, queued
