"""The steps a path can take from a cell, and bit masks that hold a set of them."""

from __future__ import annotations

from functools import cache, lru_cache
from typing import Any

import numpy as np

from ..progress import Progress

# (rows, columns). The first 4, 8, 16, 32 or 48 make a neighbourhood; `step ^ 1` is the step back.
STEPS = tuple(
    step
    for down, right in (
        (0, 1), (1, 0),
        (1, 1), (1, -1),
        (1, 2), (2, 1), (2, -1), (1, -2),
        (1, 3), (3, 1), (3, -1), (1, -3), (2, 3), (3, 2), (3, -2), (2, -3),
        (1, 4), (4, 1), (4, -1), (1, -4), (3, 4), (4, 3), (4, -3), (3, -4),
    )
    for step in ((down, right), (-down, -right))
)  # fmt: skip
FIRST_DIAGONAL = 4


def mask_type(neighbours: int) -> np.dtype:
    """Little-endian, so that step n is in byte n // 8. The widest is signed, as numba needs."""
    return np.dtype({4: "u1", 8: "u1", 16: "<u2", 32: "<u4", 48: "<i8"}[neighbours])


def flat_offsets(columns: int, neighbours: int) -> np.ndarray:
    """What each step adds to a flat cell index."""
    return np.array(STEPS[:neighbours], np.int64) @ (columns, 1)


@lru_cache(maxsize=8)
def offsets_by_mask(columns: int, neighbours: int) -> np.ndarray:
    """Flat offsets by step and by the byte of a mask that holds the step; 0 if it is closed."""
    is_open = np.arange(256) >> np.arange(neighbours)[:, None] % 8 & 1
    return is_open * flat_offsets(columns, neighbours)[:, None]


def offsets_in(masks: np.ndarray, by_mask: np.ndarray) -> np.ndarray:
    """Flat offsets by step and mask. A step that its mask does not hold stays on the spot."""
    if masks.itemsize == 1:
        return by_mask.take(masks, axis=1)
    offsets = np.empty((len(by_mask), len(masks)), np.int64)
    for first in range(0, len(by_mask), 8):
        eight, held = slice(first, first + 8), masks.view(np.uint8)[first // 8 :: masks.itemsize]
        by_mask[eight].take(held, axis=1, out=offsets[eight], mode="clip")
    return offsets


def steps_in_mask(neighbours: int) -> Any:
    """Indexed with a mask, gives the steps that it holds."""
    return _steps_in_byte() if neighbours <= 8 else _StepsInMask()


def packed(held: np.ndarray) -> np.ndarray:
    """Booleans by step and cell, as a mask for each cell."""
    bits = (1 << np.arange(len(held), dtype=np.int64)).astype(mask_type(len(held)))
    return np.bitwise_or.reduce(held.view(np.uint8) * bits[:, None])


def add_opposites(
    masks: np.ndarray, result: np.ndarray, cells: np.ndarray, offsets: np.ndarray
) -> None:
    """For every step that `masks` holds at `cells`, put the step back into `result`."""
    held = masks[cells]
    for step, offset in enumerate(offsets.tolist()):
        result[cells[held & (1 << step) != 0] + offset] |= 1 << (step ^ 1)


def opposites(masks: np.ndarray, offsets: np.ndarray, progress: Progress) -> np.ndarray:
    """`add_opposites` at every cell, which shifts the whole raster at once."""
    result = np.zeros_like(masks)
    for first in range(0, len(offsets), 8):
        # A step and its opposite share a byte, which is quicker to work on alone.
        held = masks.view(np.uint8)[first // 8 :: masks.itemsize].copy()
        turned = np.zeros_like(held)
        for bit, offset in enumerate(offsets[first : first + 8].tolist()):
            progress.check()
            moved = held[max(-offset, 0) : max(len(held) - offset, 0)] & np.uint8(1 << bit)
            turned[max(offset, 0) :][: len(moved)] |= moved >> 1 if bit & 1 else moved + moved
        result.view(np.uint8)[first // 8 :: masks.itemsize] = turned
    return result


@cache
def _steps_in_byte() -> list[tuple[int, ...]]:
    return list(map(_StepsInMask().__getitem__, range(256)))


class _StepsInMask(dict):
    def __missing__(self, mask: int) -> tuple[int, ...]:
        self[mask] = tuple(step for step in range(mask.bit_length()) if mask >> step & 1)
        return self[mask]
