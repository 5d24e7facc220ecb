"""How much memory a job takes. The benchmark checks these figures against what it measures."""

from __future__ import annotations

from enum import Enum
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from .models import Model
from .movement.movement import Movement
from .movement.steps import mask_type

_RELIEF, _MASKS, _TURNS, _STRIP_SUMS = 10, 5, 24, 4


class _Peak(NamedTuple):
    """What is held for each cell when a job's memory is at its peak."""

    fixed_bytes: float
    copies: float  # of the cell's value
    # On suitability only:
    reordered_copies: int = 0
    reversed_copies: int = 0


class Task(Enum):
    """The jobs that differ in the memory they take."""

    READING = _Peak(1, 1)
    REVERSING = _Peak(3, 3.5)
    MINISUM = _Peak(13, 1, reversed_copies=1)
    ORDINAL = _Peak(29, 1, reordered_copies=1)
    ORDINAL_AND_SUMS = _Peak(21, 1.5, reordered_copies=1, reversed_copies=1)
    WEIGHTED_CLASSES = _Peak(21, 2, reordered_copies=1)
    WEIGHTED_SURFACES = _Peak(31, 2, reordered_copies=1)
    TRADE_OFF = _Peak(34, 3, reordered_copies=1)
    SUMMED_SURFACES = _Peak(23, 1, reversed_copies=1)
    BOTTLENECK = _Peak(8, 3.5, reordered_copies=2)
    ORDINAL_CORRIDOR = _Peak(9, 4.5, reordered_copies=2)
    MANY_CORRIDORS = _Peak(44, 3, reordered_copies=1, reversed_copies=1)
    RENUMBERING = _Peak(28, 5, reordered_copies=1, reversed_copies=1)
    ALTERNATIVE_SUMS = _Peak(27, 1, reversed_copies=1)
    ALTERNATIVE_CLASSES = _Peak(44, 2.5, reordered_copies=1)
    LANDSCAPE = _Peak(18, 0)

    @classmethod
    def of_paths(cls, model: Model) -> Task:
        if model.max_detour is not None:
            return cls.TRADE_OFF
        if not model.ordinal:
            return cls.MINISUM
        if model.class_ratio:
            return cls.WEIGHTED_CLASSES
        return cls.ORDINAL_AND_SUMS if model.adds_values else cls.ORDINAL

    @classmethod
    def of_alternatives(cls, model: Model) -> Task:
        return cls.ALTERNATIVE_CLASSES if model.ordinal else cls.ALTERNATIVE_SUMS


def bytes_for_movement(cells: int, dtype: DTypeLike, movement: Movement, has_relief: bool) -> float:
    """What heights, long steps, a width and turns add to `bytes_needed`."""
    per_cell = _RELIEF * has_relief + _TURNS * (movement.hairpin is not None)
    per_cell += _STRIP_SUMS * (movement.straightens and movement.width > 0)
    if not movement.is_plain:
        # Several masks of steps are held at once, with the ranks, and costs without their NoData.
        masks = _MASKS * (mask_type(movement.neighbours).itemsize - 1)
        per_cell += masks + 6 + np.dtype(dtype).itemsize
    return cells * per_cell


def bytes_needed(
    task: Task, cells: int, dtype: DTypeLike = np.uint8, suitability: bool = False
) -> float:
    peak, size = task.value, np.dtype(dtype).itemsize
    per_cell = peak.fixed_bytes + peak.copies * size
    if suitability:
        reversed_size = 8 if np.dtype(dtype).kind == "f" else size  # floats are widened
        per_cell += peak.reordered_copies * size + peak.reversed_copies * reversed_size
    return cells * per_cell
