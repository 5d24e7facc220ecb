"""The land under some rules of movement: which steps are open, and how long they are."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..land.land import Land
from ..progress import NO_PROGRESS, Progress
from .lengths import StepLengths, step_lengths
from .rules import Movement
from .steps import flat_offsets, open_steps


class Grid:
    """What a search runs on.

    `permitted` keeps paths to some of the passable cells, without making the others an obstacle
    to squeezing.
    """

    def __init__(
        self, land: Land, movement: Movement | None = None, permitted: np.ndarray | None = None
    ) -> None:
        self.land, self.movement, self.permitted = land, movement or Movement(), permitted
        self.values, self.passable = land.values, land.passable
        self.shape, self.width = land.shape, land.width
        self.neighbours = self.movement.neighbours
        self._masks: np.ndarray | None = None

    @cached_property
    def offsets(self) -> np.ndarray:
        """What each step adds to a flat cell index."""
        return flat_offsets(self.width, self.neighbours)

    @cached_property
    def lengths(self) -> StepLengths:
        return step_lengths(self.land.geometry, self.shape[0])

    def step_masks(self, progress: Progress = NO_PROGRESS) -> np.ndarray:
        """For each cell, flat, the mask of steps that may be taken from it."""
        if self._masks is None:
            squeeze, barrier = self.movement.squeeze, self.land.barrier
            masks = open_steps(self.passable, self.neighbours, squeeze, barrier, progress)
            if self.permitted is not None:
                masks &= open_steps(self.permitted, self.neighbours, progress=progress.silent())
            self._masks = masks
        return self._masks

    def rows_and_columns(self, cells: ArrayLike) -> np.ndarray:
        return self.land.rows_and_columns(cells)

    def on(self, land: Land) -> Grid:
        """The same rules on other land of the same shape."""
        return Grid(land, self.movement, self.permitted)

    def with_values(self, values: np.ndarray) -> Grid:
        return self.on(self.land.with_values(values))

    def up_to(self, ceiling: float) -> Grid:
        """The same grid with paths kept to cells no higher than `ceiling`."""
        return Grid(self.land, self.movement, self.values <= self.values.dtype.type(ceiling))

    def cropped(self, rows: slice, columns: slice) -> Grid:
        """A copy of a window, fit for searching. Measure its paths on the whole grid."""
        permitted = None if self.permitted is None else self.permitted[rows, columns].copy()
        return Grid(self.land.cropped(rows, columns), self.movement, permitted)
