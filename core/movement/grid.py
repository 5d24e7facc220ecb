"""The land under some rules of movement: which steps are open, and what they weigh."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import PathError
from ..land.land import Land
from ..land.legs import Legs
from ..land.strips import Brush
from ..progress import NO_PROGRESS, Progress
from .fine_ground import close_steps_off_fine_ground
from .footprints import PARTS_OF_A_STEP, Footprints, footprints
from .lengths import StepLengths, step_lengths
from .limits import MaxCutFill
from .movement import Movement
from .slope_costs import Slope
from .step_masks import close_forbidden_steps, open_steps, room
from .steps import flat_offsets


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
        self.shape, self.columns = land.shape, land.columns
        self.neighbours = self.movement.neighbours
        self.brush = Brush.of(self.movement.width, land.geometry) if self.movement.width else None
        if self.movement.relief_rule and land.relief is None:
            raise PathError(
                f"There are no heights for {self.movement.relief_rule}. "
                "Give an elevation raster (ELEVATION)."
            )
        self._masks: np.ndarray | None = None
        self._room: np.ndarray | None = None
        # A grid with the same steps, as far as its own `permitted` allows.
        self._parent: Grid | None = None

    @cached_property
    def offsets(self) -> np.ndarray:
        """What each step adds to a flat cell index."""
        return flat_offsets(self.columns, self.neighbours)

    @cached_property
    def footprints(self) -> Footprints:
        return footprints(self.neighbours, self.brush)

    @cached_property
    def lengths(self) -> StepLengths:
        return step_lengths(self.land.geometry, self.shape[0], self.neighbours)

    @cached_property
    def share_lengths(self) -> StepLengths:
        """The length that one share of a footprint stands for: its area over the width, if wide."""
        if self.brush is None:
            return StepLengths(self.lengths.true / PARTS_OF_A_STEP, self.lengths.whole)
        cell_area = self.lengths.true[0, 0] * self.lengths.true[0, 2]
        ones = np.ones((1, self.neighbours))
        return StepLengths(ones * cell_area / self.footprints.in_a_cell / self.movement.width, ones)

    @cached_property
    def slope(self) -> Slope | None:
        if (relief := self.land.relief) is None:
            return None
        # Cells centred on a pole are no distance apart.
        runs = np.maximum(self.lengths.true * relief.metres_per_unit, 1e-9)
        per_rise = (-1 if self.movement.in_reverse else 1) / runs
        kind, heights = int(self.movement.slope_cost), relief.heights.ravel()
        return Slope(kind, heights, per_rise, float(relief.metres_per_unit))

    def step_masks(self, progress: Progress = NO_PROGRESS) -> np.ndarray:
        """For each cell, flat, the mask of steps that may be taken from it."""
        if self._masks is None:
            parent = self._parent
            masks = parent.step_masks(progress) if parent else self._open_steps(progress)
            if self.permitted is not None and not (parent and parent.permitted is self.permitted):
                within = open_steps(self.permitted, self.footprints, progress=progress.silent())
                masks = np.bitwise_and(masks, within, out=within)
            self._masks = masks
        return self._masks

    def room(self, progress: Progress = NO_PROGRESS) -> np.ndarray:
        """The cells on which a path of this width can begin or end."""
        if self._room is None:
            self._room = room(self.passable, self.footprints, progress)
        return self._room

    def rows_and_columns(self, cells: ArrayLike) -> np.ndarray:
        return self.land.rows_and_columns(cells)

    def length_of(self, cells: np.ndarray) -> float:
        """Of the line through some flat cells."""
        return float(Legs.of_lines(self.land, self.rows_and_columns(cells)).lengths.sum())

    def on(self, land: Land) -> Grid:
        """The same rules on other land of the same shape."""
        return Grid(land, self.movement, self.permitted)

    def moving(self, **changes: Any) -> Grid:
        """The same land with some of the rules changed."""
        return Grid(self.land, self.movement.changed(**changes), self.permitted)

    def with_values(self, values: np.ndarray) -> Grid:
        return self._child(self.land.with_values(values), self.permitted)

    def up_to(self, ceiling: float) -> Grid:
        """The same grid with paths kept to cells no higher than `ceiling`."""
        return self.kept_to(self.values <= self.values.dtype.type(ceiling))

    def kept_to(self, permitted: np.ndarray) -> Grid:
        """The same grid with paths kept to some cells. It takes their array over."""
        if self.permitted is not None:
            permitted &= self.permitted
        return self._child(self.land, permitted)

    def opened_on(self, cells: np.ndarray) -> Grid:
        """The same grid with some cells passable, and no limit on the steps that keep to them."""
        opened = self.on(replace(self.land, passable=self.passable | cells))
        if not self.movement.is_plain:
            opened._masks = self.step_masks() | open_steps(cells, self.footprints)
        return opened

    def cropped(self, rows: slice, columns: slice) -> Grid:
        """A copy of a window, fit for searching. Measure its paths on the whole grid."""
        permitted = None if self.permitted is None else self.permitted[rows, columns].copy()
        return Grid(self.land.cropped(rows, columns), self.movement, permitted)

    def _child(self, land: Land, permitted: np.ndarray | None) -> Grid:
        child = Grid(land, self.movement, permitted)
        child._parent = self
        return child

    def _open_steps(self, progress: Progress) -> np.ndarray:
        land, rules = self.land, self.movement.of_steps
        masks = open_steps(land.passable, self.footprints, rules.squeeze, land.barrier, progress)
        has_fine_heights = land.relief is not None and land.relief.fine is not None
        cut_fill_limits = [one for one in rules.limits if isinstance(one, MaxCutFill)]
        if has_fine_heights:  # those are slow to read, so only for the steps that are left
            rules = rules.changed(max_cut_fill=None)
        if rules.limits:
            close_forbidden_steps(masks, land, rules, self.lengths.true, progress.silent())
        for limit in cut_fill_limits if has_fine_heights else ():
            close_steps_off_fine_ground(masks, land, self.neighbours, limit, progress.silent())
        return masks
