"""What a step weighs by its footprint and its slope: for arrays of cells, and for one step."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ...arrays import spread
from ...movement.footprints import Footprints
from ...movement.slope_costs import Slope, slope_factor

# Cell values gathered at once, so that they stay in the cache.
GATHERED = 1 << 17
# BLAS shares a larger product among threads, which then spin and take more time than they save.
_ON_ONE_THREAD = 1 << 18


class Terms(NamedTuple):
    """Footprints as flat lists: those of step n are from `firsts[n]` up to `firsts[n + 1]`."""

    firsts: Any  # arrays, or memory views of them
    offsets: Any
    shares: Any


class FootprintWeigher:
    """Footprints laid on a raster of so many columns.

    An offset that leads off the raster belongs to a closed step, so any cell may stand in for it.
    If only the `counted` cells cost anything, steps that are far from them are not weighed.
    """

    def __init__(
        self, footprints: Footprints, columns: int, counted: np.ndarray | None = None
    ) -> None:
        self.near = None if counted is None else _touching(counted, footprints, columns)
        self._matrix, self._offsets = footprints.matrix, footprints.offsets @ (columns, 1)
        self._at_once = max(_ON_ONE_THREAD // self._matrix.size, 8)
        self._disc = np.array(list(footprints.disc), np.int64) @ (columns, 1)
        self._disc_shares = np.array(list(footprints.disc.values()), float)
        steps, places = self._matrix.nonzero()
        firsts = steps.searchsorted(np.arange(len(self._matrix) + 1)).astype(np.uint32)
        self.terms = Terms(firsts, self._offsets[places], self._matrix[steps, places])
        # Each step's places, repeated to make a rectangle.
        longest = int(np.diff(firsts).max())
        self._places = np.array([np.resize(own, longest) for own in np.split(places, firsts[1:-1])])

    def steps(self, cost: np.ndarray, cells: np.ndarray, worst_only: bool) -> np.ndarray:
        """By step and cell, the sum of share times cost, or the highest cost."""
        if self.near is None or len(near := self.near.take(cells).nonzero()[0]) == len(cells):
            return self._steps(cost, cells, worst_only)
        weights = np.zeros((len(self._matrix), len(cells)))
        weights[:, near] = self._steps(cost, cells.take(near), worst_only)
        return weights

    def _steps(self, cost: np.ndarray, cells: np.ndarray, worst_only: bool) -> np.ndarray:
        weights = np.empty((len(self._matrix), len(cells)))
        for part, costs in _gathered(cost, self._offsets, cells):
            if worst_only:
                weights[:, part] = costs.take(self._places, axis=0).max(axis=1)
            else:
                costs, found, size = (
                    costs.astype(float, copy=False),
                    weights[:, part],
                    self._at_once,
                )
                for at in range(0, costs.shape[1], size):
                    np.matmul(self._matrix, costs[:, at : at + size], out=found[:, at : at + size])
        return weights

    def discs(self, cost: np.ndarray, cells: np.ndarray, worst_only: bool) -> np.ndarray:
        """The same for the half disc that a path adds by beginning or ending on each cell."""
        weights = np.empty(len(cells))
        for part, costs in _gathered(cost, self._disc, cells):
            weights[part] = costs.max(axis=0) if worst_only else self._disc_shares @ costs
        return weights


def footprint_weight(cost: Any, cell: int, step: int, terms: Terms, worst_only: bool) -> float:
    """`FootprintWeigher.steps` for one open step. numba compiles this too."""
    firsts, offsets, shares = terms
    total = 0.0
    for term in range(firsts[step], firsts[step + 1]):
        value = float(cost[cell + offsets[term]])
        total = max(total, value) if worst_only else total + value * shares[term]
    return total


def with_slope(weight: Any, grade: Any, slope: Slope, worst_only: bool) -> Any:
    """A weight on sloping ground. Where only the worst step counts, that is the steepest."""
    if worst_only:
        return abs(grade)
    return weight * slope_factor(slope.kind, grade, slope.metres_per_unit)


def _touching(counted: np.ndarray, footprints: Footprints, columns: int) -> np.ndarray:
    """Marks the cells from which a step, or the disc at rest, may touch a counted cell."""
    rows, right = abs(np.concatenate([footprints.offsets, list(footprints.disc)])).T
    near, widened, done = np.zeros(len(counted), bool), counted != 0, 0
    for row in range(rows.max(), -1, -1):
        half = int(right[rows >= row].max())
        widened, done, shift = spread(widened, half - done, 1), half, row * columns
        near[shift:] |= widened[: max(len(near) - shift, 0)]
        near[: max(len(near) - shift, 0)] |= widened[shift:]
    return near


def _gathered(
    cost: np.ndarray, offsets: np.ndarray, cells: np.ndarray
) -> Iterator[tuple[slice, np.ndarray]]:
    size = max(1, GATHERED // len(offsets))
    for first in range(0, len(cells), size):
        part = slice(first, first + size)
        yield part, cost.take(offsets[:, None] + cells[part], mode="clip")
