"""Finds the steps that keep to passable cells. `forbidden_steps.py` then applies the limits."""

from __future__ import annotations

import numpy as np

from ..land.land import CELLS_IN_CACHE
from ..progress import NO_PROGRESS, Progress
from .footprints import Footprints
from .shifted_rows import ShiftedRows
from .steps import STEPS, byte_of_step, mask_type


def open_steps(
    passable: np.ndarray,
    footprints: Footprints,
    squeeze: bool = True,
    barrier: np.ndarray | None = None,
    progress: Progress = NO_PROGRESS,
) -> np.ndarray:
    """For each flat cell, the mask of the steps from it that touch only passable cells.

    No mask leads off the raster or onto an impassable cell, so searches need no other test.

    Args:
        passable: A boolean raster.
        footprints: The cells that each step touches.
        squeeze: Whether a step may slip through the corner between two impassable cells.
        barrier: A boolean raster. If either of those two cells is on it, the step is closed anyway.
        progress: Hears how many of the rows are done.
    """
    moves = STEPS[: len(footprints.step_shares)]
    reach = footprints.reach
    masks = np.zeros(passable.shape, mask_type(len(moves)))
    has_room = cells_with_room(passable, footprints, progress)
    for rows in progress.strips(passable.shape, CELLS_IN_CACHE):
        passable_at = ShiftedRows(passable, rows, reach)
        room_at = passable_at if has_room is passable else ShiftedRows(has_room, rows, reach)
        barrier_at = None if barrier is None else ShiftedRows(barrier, rows, reach)
        for step, move in enumerate(moves):
            is_open = room_at[move]  # a view, which must not be changed in place
            for offset in footprints.cells_between[step]:
                is_open = is_open & passable_at[offset]
            for side, far_side in footprints.corners[step]:
                if squeeze and barrier_at is None:
                    continue
                can_pass = passable_at[side] | passable_at[far_side]
                if squeeze and barrier_at is not None:
                    can_pass |= ~(barrier_at[side] | barrier_at[far_side])
                is_open = is_open & can_pass
            mask_bytes = byte_of_step(masks[rows], step)
            mask_bytes |= is_open.view(np.uint8) * np.uint8(1 << (step % 8))
        masks[rows] *= has_room[rows]  # no step begins where there is no room
    return masks.ravel()


def cells_with_room(passable: np.ndarray, footprints: Footprints, progress: Progress) -> np.ndarray:
    """A boolean raster of the cells on which the brush's whole disc lies on passable cells.

    This erodes `passable` by the disc, one row of the disc at a time. The narrowest rows come
    first, so that each builds on the last, and time grows with the radius and not with the area.
    If the disc is one cell, the result is `passable` itself.
    """
    if len(footprints.disc) == 1:
        return passable
    half_widths: dict[int, int] = {}  # by row of the disc
    for row, column in footprints.disc:
        half_widths[row] = max(column, half_widths.get(row, 0))

    row_count = len(passable)
    passable_at = ShiftedRows(passable, slice(0, row_count), footprints.reach)
    # True on the cells that have `clear_half_width` passable cells on either side.
    is_clear = passable_at.sideways(0).copy()
    clear_half_width = 0
    has_room = passable.copy()
    for row in sorted(half_widths, key=lambda row: half_widths[row]):
        while clear_half_width < half_widths[row]:
            progress.check()
            clear_half_width += 1
            is_clear &= passable_at.sideways(clear_half_width)
            is_clear &= passable_at.sideways(-clear_half_width)
        progress.check()
        top = footprints.reach + row
        has_room &= is_clear[top : top + row_count]
    return has_room
