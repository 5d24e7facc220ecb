"""The kernels in plain Python, which the numpy engine uses while the front is a few cells wide.

They read and write arrays through memory views, which give Python numbers several times faster
than indexing an array does.
"""

from __future__ import annotations

from typing import Any, Callable

import numpy as np

from ...movement.steps import steps_in_mask
from .mesh import Frontier, Mesh
from .weights import Terms, footprint_weight, weight_on_slope

# Takes a cell's distance, the cell and a step. Returns the distance that the step offers beyond it.
OfferFunction = Callable[[float, int, int], float]


class PythonKernels:
    """Expands and traces one cell at a time, until more than `widest_front` cells wait."""

    def __init__(self, mesh: Mesh, distance: np.ndarray, widest_front: int) -> None:
        self._mesh = mesh
        self._distance = distance
        self._widest_front = widest_front
        # Each loop unpacks these into local names, which are quicker to read than attributes.
        self._lookups: tuple[Any, ...] = (
            distance.data,
            mesh.offsets.tolist(),
            _make_offer_function(mesh),
            steps_in_mask(mesh.neighbours),
        )

    def expand(
        self, cells: np.ndarray, limit: float, quota: int
    ) -> tuple[np.ndarray, Frontier, np.ndarray]:
        """Expand these cells, and those that they lower to `limit` or less, first come first.

        Returns:
            The cells that were expanded, the cells that now wait, and the distances that were
            replaced by lower ones.
        """
        distance, offsets, offer_beyond, steps_in = self._lookups
        onward = self._mesh.onward.data
        queue = cells.tolist()
        queued = set(queue)
        beyond_limit = set()
        replaced = []
        done = 0
        for cell in queue:  # which grows as it is read
            if done >= quota or len(queued) > self._widest_front:
                break
            done += 1
            queued.discard(cell)
            here = distance[cell]
            for step in steps_in[onward[cell]]:
                neighbour = cell + offsets[step]
                current = distance[neighbour]
                if current <= here:  # no step could lower it, so none need be weighed
                    continue
                offer = offer_beyond(here, cell, step)
                if offer < current:
                    distance[neighbour] = offer
                    replaced.append(current)
                    if offer > limit:
                        beyond_limit.add(neighbour)
                    elif neighbour not in queued:
                        queued.add(neighbour)
                        queue.append(neighbour)
        still_beyond = [cell for cell in beyond_limit if distance[cell] > limit]
        waiting = np.array([*queued, *still_beyond], np.int64)
        frontier = Frontier(waiting, self._distance.take(waiting))
        return np.array(queue[:done], np.int64), frontier, np.array(replaced)

    def trace(
        self, pending: np.ndarray, slack: float, tight: np.ndarray, seen: np.ndarray, quota: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """See `Kernels.trace`."""
        distance, offsets, offer_beyond, steps_in = self._lookups
        back = self._mesh.back.data
        tight_view = tight.data
        seen_view = seen.data
        queue = pending.tolist()
        done = 0
        for cell in queue:  # which grows as it is read
            if done >= quota or len(queue) - done > self._widest_front:
                break
            done += 1
            highest_tie = distance[cell] * slack
            mask = 0
            for step in steps_in[back[cell]]:
                neighbour = cell + offsets[step]
                there = distance[neighbour]
                # A route comes from the neighbour by the opposite step, which is `step ^ 1`.
                if there <= highest_tie and offer_beyond(there, neighbour, step ^ 1) <= highest_tie:
                    mask |= 1 << step
                    if not seen_view[neighbour]:
                        seen_view[neighbour] = True
                        queue.append(neighbour)
            tight_view[cell] = mask
        cells = np.array(queue, np.int64)
        return cells[:done], cells[done:]


def _make_offer_function(mesh: Mesh) -> OfferFunction:
    """The quickest function that weighs one step of this mesh, as `Mesh` describes."""
    has_one_row = len(mesh.cost_factors) == 1
    if mesh.is_simple and has_one_row and not mesh.worst_only:
        return _make_simple_offer_function(mesh)
    return _make_general_offer_function(mesh)


def _make_simple_offer_function(mesh: Mesh) -> OfferFunction:
    """For sums over ordinary steps on a plane, where it is three times as quick as the general."""
    factors = mesh.cost_factors[0].tolist()

    def offer_by_length(here: float, cell: int, step: int) -> float:
        return here + factors[step]

    if mesh.cost is None:
        return offer_by_length
    cost: Any = mesh.cost.data
    offsets = mesh.offsets.tolist()

    def offer_by_cost(here: float, cell: int, step: int) -> float:
        return here + (float(cost[cell]) + cost[cell + offsets[step]]) * factors[step]

    return offer_by_cost


def _make_general_offer_function(mesh: Mesh) -> OfferFunction:
    cost: Any = None if mesh.cost is None else mesh.cost.data
    may_weigh = None if mesh.may_weigh is None else mesh.may_weigh.data
    terms = None
    if mesh.weigher is not None:
        arrays = mesh.weigher.terms
        terms = Terms(arrays.firsts.data, arrays.offsets.data, arrays.shares.data)
    factors = mesh.cost_factors.data
    offsets = mesh.offsets.tolist()
    slope = mesh.slope
    worst_only = mesh.worst_only
    row_span = mesh.row_span

    def offer_beyond(here: float, cell: int, step: int) -> float:
        if may_weigh is not None and not may_weigh[cell]:
            return here
        neighbour = cell + offsets[step]
        row = cell // row_span
        if terms is not None:
            weight = footprint_weight(cost, cell, step, terms, worst_only)
        elif cost is not None:
            weight = float(cost[cell]) + cost[neighbour]
        else:
            weight = 1.0
        weight *= factors[row, step]
        if slope is not None:
            rise = slope.heights[neighbour] - slope.heights[cell]
            grade = rise * slope.grade_per_rise[row, step]
            weight = float(weight_on_slope(weight, grade, slope, worst_only))
        return max(here, weight) if worst_only else here + weight

    return offer_beyond
