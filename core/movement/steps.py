"""The steps a path can take from a cell, and bit masks that hold a set of them."""

from __future__ import annotations

from functools import cache, lru_cache

import numpy as np

from ..land.crossing import REACH
from ..progress import NO_PROGRESS, Progress

# (rows, columns). The first 4, 8 or 16 make a neighbourhood; `step ^ 1` is the step back.
STEPS = (
    (0, 1), (0, -1), (1, 0), (-1, 0),
    (1, 1), (-1, -1), (1, -1), (-1, 1),
    (1, 2), (-1, -2), (2, 1), (-2, -1), (2, -1), (-2, 1), (1, -2), (-1, 2),
)  # fmt: skip
FIRST_DIAGONAL = 4
FIRST_KNIGHT = 8


def cells_between(rows: int, columns: int) -> tuple[tuple[int, int], tuple[int, int]]:
    """The two cells a knight step crosses between its ends, in order of travel."""
    return (int(rows / 2), int(columns / 2)), (int(np.sign(rows)), int(np.sign(columns)))


def flat_offsets(width: int, neighbours: int) -> np.ndarray:
    """What each step adds to a flat cell index."""
    return np.array(STEPS[:neighbours], np.int64) @ (width, 1)


@lru_cache(maxsize=4)
def offsets_by_mask(width: int, neighbours: int) -> np.ndarray:
    """Flat offsets by step and mask. A step that the mask does not hold stays on the spot."""
    is_open = np.arange(1 << neighbours) >> np.arange(neighbours)[:, None] & 1
    return is_open * flat_offsets(width, neighbours)[:, None]


def flat_between(width: int) -> np.ndarray:
    """Flat offsets of the cells between the ends of each step; 0 unless it is a knight's."""
    between = np.zeros((len(STEPS), 2, 2), np.int64)
    between[FIRST_KNIGHT:] = [cells_between(*step) for step in STEPS[FIRST_KNIGHT:]]
    return between @ (width, 1)


@cache
def steps_in_mask(neighbours: int) -> list[tuple[int, ...]]:
    """For every mask, the steps it holds."""
    table: list[tuple[int, ...]] = [()]
    for step in range(neighbours):
        table += [(*steps, step) for steps in table]
    return table


def open_steps(
    passable: np.ndarray,
    neighbours: int,
    squeeze: bool = True,
    barrier: np.ndarray | None = None,
    progress: Progress = NO_PROGRESS,
) -> np.ndarray:
    """For each cell, flat, the mask of steps that may be taken from it.

    No mask leads off the raster or onto an impassable cell, so searches need no other test.
    """
    masks = np.zeros(passable.shape, _mask_type(neighbours))
    for rows in progress.strips(passable.shape, 1 << 18):
        free = _Shifted(passable, rows)
        solid = None if barrier is None else _Shifted(barrier, rows)
        for step, (down, right) in enumerate(STEPS[:neighbours]):
            allowed = free[down, right]
            if step >= FIRST_KNIGHT:
                first, second = cells_between(down, right)
                allowed = allowed & free[first] & free[second]
            elif step >= FIRST_DIAGONAL and not squeeze:
                allowed = allowed & (free[down, 0] | free[0, right])
            elif step >= FIRST_DIAGONAL and solid is not None:
                beside_barrier = solid[down, 0] | solid[0, right]
                allowed = allowed & (free[down, 0] | free[0, right] | ~beside_barrier)
            masks[rows] |= allowed.view(np.uint8) * np.array([1 << step], masks.dtype)
        masks[rows] *= passable[rows]
    return masks.ravel()


def packed(held: np.ndarray) -> np.ndarray:
    """Booleans by step and cell, as a mask for each cell."""
    bits = (1 << np.arange(len(held))).astype(_mask_type(len(held)))
    return np.bitwise_or.reduce(held.view(np.uint8) * bits[:, None])


def add_opposites(
    masks: np.ndarray, opposites: np.ndarray, cells: np.ndarray, offsets: np.ndarray
) -> None:
    """For every step that `masks` holds at `cells`, put the step back into `opposites`."""
    held = masks[cells]
    for step, offset in enumerate(offsets.tolist()):
        opposites[cells[held & (1 << step) != 0] + offset] |= 1 << (step ^ 1)


def _mask_type(neighbours: int) -> np.dtype:
    return np.dtype(np.uint8 if neighbours <= FIRST_KNIGHT else np.uint16)


class _Shifted:
    """Some rows of a boolean raster as seen one step away; beyond the edge is False."""

    def __init__(self, raster: np.ndarray, rows: slice) -> None:
        self._height, self._width = rows.stop - rows.start, raster.shape[1]
        self._padded = np.zeros((self._height + 2 * REACH, self._width + 2 * REACH), bool)
        above = min(rows.start, REACH)
        source = raster[rows.start - above : rows.stop + REACH]
        self._padded[REACH - above :][: len(source), REACH:-REACH] = source

    def __getitem__(self, step: tuple[int, int]) -> np.ndarray:
        return self._padded[REACH + step[0] :, REACH + step[1] :][: self._height, : self._width]
