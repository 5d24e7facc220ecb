"""The `Mesh` that an engine searches, and the two `Kernels` that an engine provides."""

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
    """Weighted steps between the cells of a flattened raster.

    What a step weighs depends on what is given:

    - With no cost, it weighs its length.
    - With a cost, it weighs its length times the mean cost of its two cells.
    - With a weigher too, it weighs the sum of share times cost over the cells of its footprint,
      times the length that one share stands for.

    A slope then multiplies the weight by a factor for the step's grade.

    Attributes:
        columns: The number of columns in the raster.
        neighbours: The number of steps, which are the first so many of `STEPS`.
        onward: For each cell, the mask of steps that leave it.
        back: For each cell, the mask of steps to the cells that it can be entered from.
        lengths: By raster row and step, the length of the step or, with a weigher, of one share.
            Where all rows are alike, there is only one.
        cost: For each cell, its cost. With a weigher, it must be finite and not negative on
            impassable cells too.
        weigher: Adds up the costs under long or wide steps.
        slope: The heights, and what a grade costs.
        worst_only: A route weighs the highest cost that it touches or, with a slope, its steepest
            grade, and not the sum of its steps.
    """

    columns: int
    neighbours: int
    onward: np.ndarray
    back: np.ndarray
    lengths: np.ndarray
    cost: np.ndarray | None
    weigher: FootprintWeigher | None = None
    slope: Slope | None = None
    worst_only: bool = False

    @property
    def is_simple(self) -> bool:
        """Whether a step's weight depends on no more than its length and its two cells' costs."""
        return self.weigher is None and self.slope is None

    @property
    def may_weigh(self) -> np.ndarray | None:
        """For each cell, False if its steps are known to be free. None if nothing is known."""
        return self.weigher.may_weigh if self.weigher else None

    @cached_property
    def combine(self) -> np.ufunc:
        """The function that makes a route's weight from the weights of its steps."""
        return np.maximum if self.worst_only else np.add

    def end_weights(self, cells: np.ndarray) -> np.ndarray:
        """What a route weighs more for beginning or ending on each cell: a strip's round end."""
        weights = np.zeros(len(cells))
        if self.weigher and self.cost is not None and self.slope is None:
            with_steps = np.flatnonzero(self.onward.take(cells) | self.back.take(cells))
            weights[with_steps] = self.weigher.weigh_discs(
                self.cost, cells[with_steps], self.worst_only
            )
            weights *= self.lengths[0, 0]
        return weights

    @cached_property
    def offsets(self) -> np.ndarray:
        """What each step adds to a cell's index."""
        return flat_offsets(self.columns, self.neighbours)

    @cached_property
    def cost_factors(self) -> np.ndarray:
        """By row and step, what the sum of a step's costs is multiplied by to give its weight."""
        adds_two_costs = self.cost is not None and self.weigher is None
        return self.lengths[:, : self.neighbours] / (2 if adds_two_costs else 1)

    @cached_property
    def row_span(self) -> int:
        """A cell's index divided by this is its row in `lengths` and `cost_factors`."""
        return self.columns if len(self.lengths) > 1 else len(self.onward)


class Frontier(NamedTuple):
    """Cells that wait to be expanded.

    A cell is queued again whenever it is lowered. Its earlier entries are then *stale*, which shows
    in their distances, and the kernels skip them.
    """

    cells: np.ndarray  # int64
    distances: np.ndarray  # the distance that each had when it was queued

    @staticmethod
    def concatenate(parts: Sequence[Frontier]) -> Frontier:
        cells, distances = zip(*parts)
        return Frontier(np.concatenate(cells), np.concatenate(distances))

    def select(self, is_selected: np.ndarray) -> Frontier:
        """The entries that an array of booleans marks."""
        entries = is_selected.nonzero()[0]
        return Frontier(self.cells[entries], self.distances[entries])


class Advance(NamedTuple):
    """The outcome of one call of `Kernels.advance`."""

    frontier: Frontier  # the cells that still wait
    expanded: np.ndarray  # the cells that were expanded, each as often as it was
    discovered: int  # how many cells got a distance for the first time


class Kernels(Protocol):
    """The inner loops of one engine, set up for one mesh and one array of distances.

    A call returns after about `quota` cells, so that its caller can report and cancel.
    """

    def advance(self, frontier: Frontier, limit: float, quota: int) -> Advance:
        """Expand cells whose distances are at most `limit`, in any order.

        To *expand* a cell is to offer each neighbour the distance through it. A neighbour that is
        lowered by the offer is queued. Whatever waits at the end comes back as the new frontier.
        """

    def trace(
        self, pending: np.ndarray, slack: float, tight: np.ndarray, seen: np.ndarray, quota: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """Follow shortest routes backwards. Return the cells done, and those still pending.

        A step back is tight if the distance through it is at most `slack` times the cell's own.
        Its bit is set in the cell's mask in `tight`. The cell that it leads to becomes pending and
        `seen`, unless it is `seen` already.
        """
