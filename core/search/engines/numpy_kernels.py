"""The engine for a stock QGIS, which works on a whole front of cells in each round of array calls.

A round costs tens of microseconds however few cells it holds. So while the front is only a few
cells wide, as in a maze, the work goes to `python_kernels.py`.

No neighbour lies off the raster. Where `take` has the mode "wrap", that is only for its speed.
"""

from __future__ import annotations

from math import inf

import numpy as np

from ...arrays import minimum_at
from ...movement.steps import offsets_by_mask, offsets_of_masks, pack_masks
from .mesh import Advance, Frontier, Mesh
from .python_kernels import PythonKernels
from .weights import weight_on_slope

# On a simple mesh, a front of up to this many cells is quicker in plain Python.
_THIN_FRONT = 16
# Once it has grown beyond this many, it goes back to arrays.
_WIDE_FRONT = 40
# Footprints with this many terms in all make plain Python about twice as slow as with none.
_TERMS_THAT_DOUBLE_THE_TIME = 64
# The most cells in a round, so that its temporaries stay in the cache.
_CELLS_IN_ROUND = 4096


class NumpyKernels:
    """The `Kernels` in array code."""

    def __init__(self, mesh: Mesh, distance: np.ndarray) -> None:
        self._mesh = mesh
        self._distance = distance
        self._number_at = distance.view(np.int64)  # the same memory
        self._offsets_by_mask = offsets_by_mask(mesh.columns, mesh.neighbours)
        self._factors_by_step = np.ascontiguousarray(mesh.cost_factors.T)
        self._thin_front, widest_front = _fronts_for_python(mesh)
        self._python = PythonKernels(mesh, distance, widest_front)

    def advance(self, frontier: Frontier, limit: float, quota: int) -> Advance:
        """See `Kernels.advance`. Each round expands the `front`: what waits within the limit."""
        distance = self._distance
        front, queued_at = frontier.select(frontier.distances <= limit)
        front = front[distance[front] == queued_at]  # the other entries are stale
        # Chasing the last few cells of a wide band would take many rounds: leave them to the next.
        stragglers = len(front) // 3 if len(front) > _WIDE_FRONT else 0

        all_queued = [frontier]
        all_expanded = [front[:0]]
        all_replaced = [queued_at[:0]]
        while len(front) > stragglers and quota > 0:
            if len(front) <= self._thin_front:
                expanded, queued, replaced = self._python.expand(front, limit, quota)
            else:
                expanded = front
                queued, replaced = self._expand_together(front)
            all_queued.append(queued)
            all_expanded.append(expanded)
            all_replaced.append(replaced)
            front = queued.cells[(queued.distances <= limit).nonzero()[0]]
            quota -= len(expanded)

        # What still waits is every entry beyond the limit, and the last front, which is within it.
        entries = Frontier.concatenate([*all_queued, Frontier(front, distance[front])])
        is_waiting = entries.distances > limit
        is_waiting[len(is_waiting) - len(front) :] = True
        discovered = int(np.count_nonzero(np.concatenate(all_replaced) == inf))
        return Advance(entries.select(is_waiting), np.concatenate(all_expanded), discovered)

    def trace(
        self, pending: np.ndarray, slack: float, tight: np.ndarray, seen: np.ndarray, quota: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """See `Kernels.trace`."""
        traced = [pending[:0]]
        while len(pending) and quota > 0:
            if len(pending) <= self._thin_front:
                done, pending = self._python.trace(pending, slack, tight, seen, quota)
            else:
                done = pending[:_CELLS_IN_ROUND]
                newly_seen = self._trace_together(done, slack, tight, seen)
                pending = np.concatenate([pending[_CELLS_IN_ROUND:], newly_seen])
            traced.append(done)
            quota -= len(done)
        return np.concatenate(traced), pending

    def weigh_steps(self, cells: np.ndarray, backwards: bool) -> tuple[np.ndarray, np.ndarray]:
        """Weigh the steps that leave some cells or, `backwards`, the steps that enter them.

        Returns:
            The neighbours and the weights, each of shape (steps, cells). Where a step is closed,
            the neighbour is the cell itself. Where all cells have the same weights, one column
            stands for them.
        """
        mesh = self._mesh
        cost = mesh.cost
        slope = mesh.slope
        masks = mesh.back if backwards else mesh.onward
        neighbours = offsets_of_masks(masks[cells], self._offsets_by_mask)
        neighbours += cells
        weights = self._by_cell(self._factors_by_step, cells)
        if cost is not None:
            if mesh.weigher is not None:
                costs = mesh.weigher.weigh_steps(cost, cells, mesh.worst_only)
            else:
                costs = cost.take(neighbours, mode="wrap").astype(float, copy=False)
                costs += cost[cells].astype(float, copy=False)
            costs *= weights
            weights = costs
        if slope is not None:
            grade_per_rise = -slope.grade_per_rise.T if backwards else slope.grade_per_rise.T
            grades = slope.heights.take(neighbours)
            grades -= slope.heights.take(cells)
            grades *= self._by_cell(grade_per_rise, cells)
            weights = weight_on_slope(weights, grades, slope, mesh.worst_only)
        return neighbours, weights

    def _by_cell(self, by_row: np.ndarray, cells: np.ndarray) -> np.ndarray:
        """Turn a table by step and raster row into one by step and cell. One row serves all."""
        if by_row.shape[1] == 1:
            return by_row
        return by_row[:, cells // self._mesh.columns]

    def _expand_together(self, front: np.ndarray) -> tuple[Frontier, np.ndarray]:
        """Expand a front in one round. Return the cells lowered, and their former distances."""
        if len(front) > _CELLS_IN_ROUND:
            halves = [self._expand_together(half) for half in np.array_split(front, 2)]
            lowered, replaced = zip(*halves)
            return Frontier.concatenate(lowered), np.concatenate(replaced)

        distance = self._distance
        neighbours, weights = self.weigh_steps(front, backwards=False)
        offers = self._mesh.combine(weights, distance[front]).ravel()
        neighbours = neighbours.ravel()
        current = distance.take(neighbours, mode="wrap")
        # The last write wins, so the short steps, which tend to offer least, are put last.
        better = (offers < current).nonzero()[0][::-1]
        cells = neighbours[better]
        offers = offers[better]

        # A cell may get several offers, but should be queued once. To find one offer for each cell
        # without sorting, write the number of every offer over its distance, and see which stays.
        numbers = np.arange(len(cells), dtype=np.int64)
        self._number_at[cells] = numbers
        stayed = self._number_at.take(cells)
        chosen = (stayed == numbers).nonzero()[0]

        # Lower each chosen offer to the best that its cell got, and write that over the number.
        best_offers = offers.copy()
        minimum_at(best_offers, stayed, offers)
        lowered = Frontier(cells[chosen], best_offers[chosen])
        distance[lowered.cells] = lowered.distances
        return lowered, current[better[chosen]]

    def _trace_together(
        self, cells: np.ndarray, slack: float, tight: np.ndarray, seen: np.ndarray
    ) -> np.ndarray:
        """Record the tight steps back from some cells. Return the new cells that they lead to."""
        neighbours, weights = self.weigh_steps(cells, backwards=True)
        through_neighbour = self._distance.take(neighbours)
        through_neighbour += weights
        is_tight = through_neighbour <= self._distance.take(cells) * slack
        is_tight &= neighbours != cells  # a closed step leads to the cell itself
        tight[cells] = pack_masks(is_tight)

        is_tight &= ~seen.take(neighbours)
        unseen = neighbours[is_tight].astype(np.int32)  # which sorts faster
        unseen.sort()
        seen[unseen] = True
        differs_from_last = unseen[1:] != unseen[:-1]
        return np.concatenate([unseen[:1], unseen[1:][differs_from_last]], dtype=np.int64)


def _fronts_for_python(mesh: Mesh) -> tuple[int, int]:
    """The widest front that plain Python should take over, and the widest that it should keep."""
    if mesh.is_simple:
        return _THIN_FRONT, _WIDE_FRONT
    # Arrays win sooner where a step is more work to weigh, and the more so the more terms it has.
    terms = len(mesh.weigher.terms.offsets) if mesh.weigher else 0
    half = _THIN_FRONT // 2
    thin_front = half * _TERMS_THAT_DOUBLE_THE_TIME // (_TERMS_THAT_DOUBLE_THE_TIME + terms)
    if mesh.may_weigh is not None:  # most steps are then not weighed at all
        thin_front += half
    return thin_front, 2 * thin_front + 2
