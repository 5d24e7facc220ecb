"""Which steps are open from each cell."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..progress import NO_PROGRESS, Progress
from .footprints import Footprints
from .steps import STEPS, mask_type

# A grade that is the limit but for rounding keeps to it.
_ROUNDING = 1 + 1e-9


def open_steps(
    passable: np.ndarray,
    footprints: Footprints,
    squeeze: bool = True,
    barrier: np.ndarray | None = None,
    progress: Progress = NO_PROGRESS,
) -> np.ndarray:
    """For each cell, flat, the mask of steps that may be taken from it.

    No mask leads off the raster or onto an impassable cell, so searches need no other test.
    """
    steps, reach = STEPS[: len(footprints.by_step)], footprints.reach
    masks = np.zeros(passable.shape, mask_type(len(steps)))
    has_room = room(passable, footprints, progress)
    for rows in progress.strips(passable.shape, 1 << 18):
        free = _Shifted(passable, rows, reach)
        fits = free if has_room is passable else _Shifted(has_room, rows, reach)
        solid = None if barrier is None else _Shifted(barrier, rows, reach)
        for number, step in enumerate(steps):
            allowed = fits[step]
            for cell in footprints.between[number]:
                allowed = allowed & free[cell]
            for one, other in footprints.corners[number]:
                if not squeeze:
                    allowed = allowed & (free[one] | free[other])
                elif solid is not None:
                    allowed = allowed & (free[one] | free[other] | ~(solid[one] | solid[other]))
            _bytes_of(masks[rows], number)[:] |= allowed.view(np.uint8) * np.uint8(1 << number % 8)
        masks[rows] *= has_room[rows]
    return masks.ravel()


def close_steep_steps(
    masks: np.ndarray, heights: np.ndarray, most_rise: np.ndarray, progress: Progress
) -> None:
    """Close the steps that rise or fall by more than `most_rise`, given by row and step."""
    masks, steps = masks.reshape(heights.shape), STEPS[: most_rise.shape[1]]
    limits = np.broadcast_to(most_rise * _ROUNDING, (len(heights), len(steps)))
    for rows in progress.strips(heights.shape):
        ground = _Shifted(heights, rows, int(np.max(steps)))
        for number, step in enumerate(steps):
            is_steep = abs(ground[step] - heights[rows]) > limits[rows, number, None]
            _bytes_of(masks[rows], number)[:] &= ~(is_steep.view(np.uint8) << np.uint8(number % 8))


def room(passable: np.ndarray, footprints: Footprints, progress: Progress) -> np.ndarray:
    """The cells on which the brush can rest: its whole disc lies on passable cells."""
    if len(footprints.disc) == 1:
        return passable
    half_widths: dict[int, int] = {}
    for row, column in footprints.disc:
        half_widths[row] = max(column, half_widths.get(row, 0))
    free = _Shifted(passable, slice(0, len(passable)), footprints.reach)
    margin = footprints.reach
    # The cells with so many passable ones on either side, for ever wider rows of the disc.
    clear, widened = free.columns(0).copy(), 0
    result = passable.copy()
    for row in sorted(half_widths, key=half_widths.__getitem__):
        while widened < half_widths[row]:
            progress.check()
            widened += 1
            clear &= free.columns(widened) & free.columns(-widened)
        progress.check()
        result &= clear[margin + row :][: len(passable)]
    return result


def _bytes_of(masks: np.ndarray, step: int) -> np.ndarray:
    """The byte of each mask that holds a step, which is quicker to write than the whole mask."""
    return masks.view(np.uint8)[:, step // 8 :: masks.itemsize]


class _Shifted:
    """Some rows of a raster as seen from some cells away; beyond the edge is zero."""

    def __init__(self, raster: np.ndarray, rows: slice, reach: int) -> None:
        self._height, self._width, self._reach = rows.stop - rows.start, raster.shape[1], reach
        self._padded = np.zeros((self._height + 2 * reach, self._width + 2 * reach), raster.dtype)
        above = min(rows.start, reach)
        source = raster[rows.start - above : rows.stop + reach]
        self._padded[reach - above :][: len(source), reach:-reach] = source

    def columns(self, right: int) -> np.ndarray:
        """Shifted sideways alone, with the extra rows above and below."""
        return self._padded[:, self._reach + right :][:, : self._width]

    def __getitem__(self, step: Any) -> np.ndarray:
        return self.columns(step[1])[self._reach + step[0] :][: self._height]
