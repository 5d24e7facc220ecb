"""What an engine searches, and the two kernels it provides."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from ...movement.slope_costs import Slope
from ...movement.steps import flat_offsets
from .weights import FootprintWeigher


@dataclass(frozen=True, eq=False)
class Mesh:
    """Weighted steps between the cells of a flat grid.

    A step weighs its length times the mean cost of its two cells, or its length alone where there
    is no cost. With footprints, it weighs their sum of share times cost, times the length that one
    share stands for. A slope then multiplies the weight.
    """

    columns: int
    neighbours: int
    onward: np.ndarray  # for each cell, the mask of steps that leave it
    back: np.ndarray  # for each cell, the mask of steps to the cells it can be entered from
    lengths: np.ndarray  # by row and step; one row may serve all
    cost: np.ndarray | None  # with footprints, finite and not negative on impassable cells too
    footprints: FootprintWeigher | None = None
    slope: Slope | None = None
    # A route weighs the highest cost that it touches or, with a slope, its steepest grade.
    worst_only: bool = False

    @property
    def is_simple(self) -> bool:
        return self.footprints is None and self.slope is None

    @property
    def near(self) -> np.ndarray | None:
        """If it is known, the only cells whose steps weigh anything."""
        return self.footprints.near if self.footprints else None

    @cached_property
    def combine(self) -> np.ufunc:
        """How the weights of a route's steps make its own."""
        return np.maximum if self.worst_only else np.add

    def end_weights(self, cells: np.ndarray) -> np.ndarray:
        """What a route weighs more for beginning or ending on each cell: a strip's round end."""
        weights = np.zeros(len(cells))
        if self.footprints and self.cost is not None and self.slope is None:
            used = np.flatnonzero(self.onward.take(cells) | self.back.take(cells))
            weights[used] = self.footprints.discs(self.cost, cells[used], self.worst_only)
            weights *= self.lengths[0, 0]
        return weights

    @cached_property
    def offsets(self) -> np.ndarray:
        return flat_offsets(self.columns, self.neighbours)

    @cached_property
    def shares(self) -> np.ndarray:
        """What the sum of a step's costs is multiplied by."""
        is_halved = self.cost is not None and self.footprints is None
        return self.lengths[:, : self.neighbours] / (2 if is_halved else 1)

    @cached_property
    def row_span(self) -> int:
        """A cell index divided by this is its row in `shares`."""
        return self.columns if len(self.lengths) > 1 else len(self.onward)


class Frontier(NamedTuple):
    """Cells waiting to be expanded, with the distance each had when it was queued."""

    cells: np.ndarray
    keys: np.ndarray

    @staticmethod
    def joined(parts: Sequence[Frontier]) -> Frontier:
        cells, keys = zip(*parts)
        return Frontier(np.concatenate(cells), np.concatenate(keys))

    def at(self, marks: np.ndarray) -> Frontier:
        places = marks.nonzero()[0]
        return Frontier(self.cells[places], self.keys[places])


class Advance(NamedTuple):
    """The outcome of one `advance`."""

    frontier: Frontier
    expanded: np.ndarray  # a cell appears again if its distance improved again
    discovered: int  # cells that had no distance before


class Kernels(Protocol):
    """One engine, set up for one mesh and one array of distances.

    A call returns after about `quota` cells, so that its caller can report and cancel.
    """

    def advance(self, frontier: Frontier, limit: float, quota: int) -> Advance:
        """Expand cells no farther than `limit`, in any order, lowering their neighbours.

        Whatever was lowered or queued and not expanded comes back as the new frontier.
        """

    def trace(
        self, pending: np.ndarray, slack: float, tight: np.ndarray, seen: np.ndarray, quota: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """Follow shortest routes backwards; return the cells done and those still pending.

        A step back is tight if the distance through it is at most `slack` times the cell's own.
        Its bit is set in `tight`, and the cell it leads to becomes pending unless `seen`.
        """
