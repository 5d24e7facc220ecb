"""The steps that a path can take from a cell, and the bit masks that hold a set of them.

A *step* is an index into `STEPS`. A *mask* is an integer whose bit n is set if it holds step n.
"""

from __future__ import annotations

from functools import cache, lru_cache
from typing import Any

import numpy as np

from ..progress import Progress

# So many rows down, and columns to the right.
Move = tuple[int, int]

# One of each pair of opposite moves. Each line completes a neighbourhood: 4, 8, 16, 32 and 48.
_FORWARD_MOVES = (
    (0, 1), (1, 0),
    (1, 1), (1, -1),
    (1, 2), (2, 1), (2, -1), (1, -2),
    (1, 3), (3, 1), (3, -1), (1, -3), (2, 3), (3, 2), (3, -2), (2, -3),
    (1, 4), (4, 1), (4, -1), (1, -4), (3, 4), (4, 3), (4, -3), (3, -4),
)  # fmt: skip

# The move of each step. Each is followed by its opposite, so `step ^ 1` is the step back.
STEPS = tuple(move for down, right in _FORWARD_MOVES for move in ((down, right), (-down, -right)))
FIRST_DIAGONAL = 4

# Little-endian, so that step n is in byte n // 8. The widest is signed, as numba needs.
_MASK_TYPES = {4: "u1", 8: "u1", 16: "<u2", 32: "<u4", 48: "<i8"}


def mask_type(neighbours: int) -> np.dtype:
    """The narrowest integer type with a bit for each step of a neighbourhood."""
    return np.dtype(_MASK_TYPES[neighbours])


def byte_of_step(masks: np.ndarray, step: int) -> np.ndarray:
    """A view of that byte of each mask which holds a step, as its bit `step % 8`.

    One byte is quicker to work on than the whole mask.
    """
    return masks.view(np.uint8)[..., step // 8 :: masks.itemsize]


def flat_offsets(columns: int, neighbours: int) -> np.ndarray:
    """What each step adds to a flat cell, on a raster of so many columns."""
    return np.array(STEPS[:neighbours], np.int64) @ (columns, 1)


@lru_cache(maxsize=8)
def offsets_by_mask(columns: int, neighbours: int) -> np.ndarray:
    """A (steps, 256) table of flat offsets, by step and by the value of its byte in a mask.

    An entry is the step's offset if that byte holds the step, and otherwise 0.
    """
    byte_values = np.arange(256, dtype=np.int64)
    bits = np.arange(neighbours, dtype=np.int64)[:, None] % 8
    is_held = (byte_values >> bits) & 1
    return is_held * flat_offsets(columns, neighbours)[:, None]


def offsets_of_masks(masks: np.ndarray, table: np.ndarray) -> np.ndarray:
    """The (steps, masks) flat offsets of some masks, from the table of `offsets_by_mask`.

    A step that a mask does not hold has an offset of 0, and so stays on the spot.
    """
    if masks.itemsize == 1:
        return table.take(masks, axis=1)
    offsets = np.empty((len(table), len(masks)), np.int64)
    for first_step in range(0, len(table), 8):
        steps = slice(first_step, first_step + 8)
        mask_bytes = byte_of_step(masks, first_step)
        # Nothing needs clipping, but in that mode numpy writes to `out` without a buffer.
        table[steps].take(mask_bytes, axis=1, out=offsets[steps], mode="clip")
    return offsets


def steps_in_mask(neighbours: int) -> Any:
    """A table for loops in plain Python: `table[mask]` is the tuple of the steps in that mask."""
    return _steps_in_each_byte() if neighbours <= 8 else _StepsByMask()


def pack_masks(is_held: np.ndarray) -> np.ndarray:
    """Packs (steps, cells) booleans into a mask for each cell."""
    step_count = len(is_held)
    bits = (1 << np.arange(step_count, dtype=np.int64)).astype(mask_type(step_count))
    return np.bitwise_or.reduce(is_held.view(np.uint8) * bits[:, None])


def add_reversed_steps(
    masks: np.ndarray, reversed_masks: np.ndarray, cells: np.ndarray, offsets: np.ndarray
) -> None:
    """For every step from some cells, sets the step back in the cell that it leads to.

    Args:
        masks: The steps from each flat cell.
        reversed_masks: Masks of the same shape, to which the steps back are added in place.
        cells: The flat cells whose steps are reversed.
        offsets: What each step adds to a flat cell.
    """
    cell_masks = masks[cells]
    for step, offset in enumerate(offsets.tolist()):
        tails = cells[(cell_masks & (1 << step)) != 0]
        reversed_masks[tails + offset] |= 1 << (step ^ 1)


def reverse_steps(masks: np.ndarray, offsets: np.ndarray, progress: Progress) -> np.ndarray:
    """The masks of all flat cells with every step reversed, so that it leads from head to tail.

    It does what `add_reversed_steps` would for every cell, but shifts the whole raster at once.
    """
    reversed_masks = np.zeros_like(masks)
    for first_step in range(0, len(offsets), 8):
        # A step and its opposite share a byte.
        mask_bytes = byte_of_step(masks, first_step).copy()
        reversed_bytes = np.zeros_like(mask_bytes)
        for bit, offset in enumerate(offsets[first_step : first_step + 8].tolist()):
            progress.check()
            tails = slice(max(-offset, 0), max(len(masks) - offset, 0))
            step_bits = mask_bytes[tails] & np.uint8(1 << bit)
            at_heads = reversed_bytes[max(offset, 0) :][: len(step_bits)]
            if bit % 2:
                at_heads |= step_bits >> 1
            else:
                at_heads |= step_bits + step_bits  # one bit up, and quicker than a shift
        byte_of_step(reversed_masks, first_step)[:] = reversed_bytes
    return reversed_masks


def _steps_of(mask: int) -> tuple[int, ...]:
    return tuple(step for step in range(mask.bit_length()) if (mask >> step) & 1)


@cache
def _steps_in_each_byte() -> list[tuple[int, ...]]:
    return [_steps_of(mask) for mask in range(256)]


class _StepsByMask(dict):
    """Wide masks are too many to list, so each is worked out when it is first looked up."""

    def __missing__(self, mask: int) -> tuple[int, ...]:
        self[mask] = _steps_of(mask)
        return self[mask]
