"""The land under some rules of movement: which steps are open, and what they weigh."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import PathError
from ..land.geometry import LEAST_CELL_SIDE
from ..land.land import Land
from ..land.legs import Legs
from ..land.strips import Brush
from ..progress import NO_PROGRESS, Progress
from .fine_ground import close_steps_off_fine_ground
from .footprints import PARTS_OF_A_STEP, Footprints, footprints
from .forbidden_steps import close_forbidden_steps
from .lengths import StepLengths, step_lengths
from .limits import MaxCutFill
from .movement import Movement
from .slope_costs import Slope
from .step_masks import cells_with_room, open_steps
from .steps import flat_offsets
from .thin_barriers import steps_through_thin_barriers


class Grid:
    """The graph that a search runs on: its vertices are cells, and its edges are the open steps.

    A cell is a flat index, `row * columns + column`. A step is an index into `STEPS`, below
    `neighbours`. Step `s` may be taken from `cell` if bit `s` of `step_masks()[cell]` is set. It
    leads to `cell + offsets[s]`, and its length is in column `s` of `lengths`.

    A grid's land and rules never change. What follows from them is worked out when it is first
    asked for, and then kept.

    Attributes:
        land: The raster. Its `values`, `passable`, `shape` and `columns` are at hand here too.
        movement: The rules. Their number of `neighbours` is at hand here too.
        permitted: If given, a boolean raster of the cells that paths keep to. The others are closed
            as impassable cells are, except that a diagonal step may always squeeze between them.
        brush: What draws the strip of a path with a width, or None.

    Raises:
        PathError: If the rules need heights that the land lacks, or a width that it cannot take.
    """

    def __init__(
        self, land: Land, movement: Movement | None = None, permitted: np.ndarray | None = None
    ) -> None:
        self.land = land
        self.movement = movement or Movement()
        self.permitted = permitted
        self.values = land.values
        self.passable = land.passable
        self.shape = land.shape
        self.columns = land.columns
        self.neighbours = self.movement.neighbours
        self.brush = (
            Brush.for_width(self.movement.width, land.geometry) if self.movement.width else None
        )
        if self.movement.rules_needing_heights and land.relief is None:
            raise PathError(
                f"There are no heights for {self.movement.rules_needing_heights}. "
                "Give an elevation raster (ELEVATION)."
            )
        self._masks: np.ndarray | None = None
        self._room: np.ndarray | None = None
        # A grid whose masks this one starts from, since they differ only by `permitted`.
        self._parent: Grid | None = None
        # A raster of the steps that thin barriers close. It comes from the raster's own values, so
        # it is handed on to grids of other values, such as weights, and to their windows.
        self._barred_steps: np.ndarray | None = None

    @cached_property
    def offsets(self) -> np.ndarray:
        """What each step adds to a flat cell, as 64-bit integers."""
        return flat_offsets(self.columns, self.neighbours)

    @cached_property
    def footprints(self) -> Footprints:
        """The cells that each step lies in, and its share in each."""
        return footprints(self.neighbours, self.brush)

    @cached_property
    def lengths(self) -> StepLengths:
        """The length of each step, by the row that it begins in."""
        return step_lengths(self.land.geometry, self.shape[0], self.neighbours)

    @cached_property
    def share_lengths(self) -> StepLengths:
        """The length that one share of each step's footprint stands for.

        With a width, that is the share's area over the width. The whole numbers are only in
        proportion to the true ones, and have another unit than those of `lengths`.
        """
        if self.brush is None:
            return StepLengths(self.lengths.true / PARTS_OF_A_STEP, self.lengths.whole)
        share_area = self.land.geometry.cell_sides().prod() / self.footprints.shares_per_cell
        ones = np.ones((1, self.neighbours))
        return StepLengths(ones * share_area / self.movement.width, ones)

    @cached_property
    def slope(self) -> Slope | None:
        """What a search needs for the grades of steps, or None if the land has no heights."""
        relief = self.land.relief
        if relief is None:
            return None
        runs = np.maximum(self.lengths.true * relief.metres_per_unit, LEAST_CELL_SIDE)
        direction = -1 if self.movement.in_reverse else 1
        return Slope(
            kind=int(self.movement.slope_cost),
            heights=relief.heights.ravel(),
            grade_per_rise=direction / runs,
            metres_per_unit=float(relief.metres_per_unit),
        )

    def step_masks(self, progress: Progress = NO_PROGRESS) -> np.ndarray:
        """For each flat cell, the mask of the steps that may be taken from it.

        The array is kept, and may be shared with other grids, so it must not be written to.
        """
        if self._masks is not None:
            return self._masks
        if self._parent is None:
            masks = self._open_steps(progress)
            already_kept_to = None
        else:
            masks = self._parent.step_masks(progress)
            already_kept_to = self._parent.permitted
        if self.permitted is not None and self.permitted is not already_kept_to:
            within = open_steps(self.permitted, self.footprints, progress=progress.silent())
            masks = np.bitwise_and(masks, within, out=within)
        self._masks = masks
        return masks

    def has_room(self, progress: Progress = NO_PROGRESS) -> np.ndarray:
        """A boolean raster of the cells on which a path of this width can begin or end."""
        if self._room is None:
            self._room = cells_with_room(self.passable, self.footprints, progress)
        return self._room

    def rows_and_columns(self, cells: ArrayLike) -> np.ndarray:
        """Flat cells as positions, with (row, column) along a new last axis."""
        return self.land.rows_and_columns(cells)

    def length_of(self, cells: np.ndarray) -> float:
        """The length of the line through the centres of some flat cells."""
        return float(Legs.of_lines(self.land, self.rows_and_columns(cells)).lengths.sum())

    def with_land(self, land: Land) -> Grid:
        """The same rules on other land of the same shape."""
        return Grid(land, self.movement, self.permitted)

    def with_movement(self, **changes: Any) -> Grid:
        """The same land under other rules. The keywords are those of `Movement.with_changes`."""
        changed = Grid(self.land, self.movement.with_changes(**changes), self.permitted)
        if changed.movement.thin_barriers is self.movement.thin_barriers:
            changed._barred_steps = self._find_barred_steps()
        return changed

    def with_values(self, values: np.ndarray) -> Grid:
        """The same steps over other values. The two grids share their masks."""
        return self._child(self.land.with_values(values), self.permitted)

    def with_ceiling(self, ceiling: float) -> Grid:
        """The same grid with paths kept to cells whose value is no higher than `ceiling`."""
        return self.with_permitted(self.values <= self.values.dtype.type(ceiling))

    def with_permitted(self, permitted: np.ndarray) -> Grid:
        """The same grid with paths also kept to a boolean raster, which it keeps and may change."""
        if self.permitted is not None:
            permitted &= self.permitted
        return self._child(self.land, permitted)

    def with_open_cells(self, is_opened: np.ndarray) -> Grid:
        """The same grid, but passable on a boolean raster, with no limit on the steps within it."""
        opened = self.with_land(replace(self.land, passable=self.passable | is_opened))
        if not self.movement.is_plain:
            opened._masks = self.step_masks() | open_steps(is_opened, self.footprints)
        return opened

    def crop(self, rows: slice, columns: slice) -> Grid:
        """A window with its own flat cells, for searching. Measure its paths on the whole grid."""
        permitted = None if self.permitted is None else self.permitted[rows, columns].copy()
        window = Grid(self.land.crop(rows, columns), self.movement, permitted)
        barred_steps = self._find_barred_steps()
        if barred_steps is not None:
            window._barred_steps = barred_steps[rows, columns]
        return window

    def _child(self, land: Land, permitted: np.ndarray | None) -> Grid:
        """A grid that reuses these masks. Its land must differ in nothing but the values."""
        child = Grid(land, self.movement, permitted)
        child._parent = self
        child._barred_steps = self._find_barred_steps()
        return child

    def _find_barred_steps(self, progress: Progress = NO_PROGRESS) -> np.ndarray | None:
        """A raster of masks of the steps that thin barriers close, or None if they are ignored."""
        if self._barred_steps is None and self.movement.pays_for_thin_barriers:
            kind = self.movement.thin_barriers
            self._barred_steps = steps_through_thin_barriers(self.land, kind, progress.silent())
        return self._barred_steps

    def _open_steps(self, progress: Progress) -> np.ndarray:
        """The masks of the steps that the land and the limits allow, whatever is `permitted`."""
        land = self.land
        rules = self.movement.step_rules
        masks = open_steps(land.passable, self.footprints, rules.squeeze, land.barrier, progress)
        barred_steps = self._find_barred_steps(progress)
        if barred_steps is not None:
            masks &= ~barred_steps.ravel()

        # Fine heights are slow to read, so cut and fill on them comes last, on the steps left.
        limits_on_fine_ground = []
        if land.relief is not None and land.relief.fine is not None:
            limits_on_fine_ground = [
                limit for limit in rules.limits if isinstance(limit, MaxCutFill)
            ]
            rules = rules.with_changes(max_cut_fill=None)
        if rules.limits:
            close_forbidden_steps(masks, land, rules, self.lengths.true, progress.silent())
        for limit in limits_on_fine_ground:
            close_steps_off_fine_ground(masks, land, self.neighbours, limit, progress.silent())
        return masks
