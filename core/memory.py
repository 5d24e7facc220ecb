"""How much memory a run takes. The benchmark checks this estimate against what it measures."""

from __future__ import annotations

import numpy as np
from numpy.typing import DTypeLike

from .models import Model
from .movement.movement import Movement
from .movement.steps import mask_type

# Bytes a cell for one search, beside the raster itself.
_SUM_SEARCH, _CLASS_SEARCH = 13, 29
# And for what some options add.
_DISTANCES = 8  # an array of floats, which also holds weights
_RELIEF, _HEADINGS, _STRIP_SUMS = 10, 24, 4
# With steps that are not plain, so many arrays of step masks are held at once.
_MASKS = 5


def bytes_needed(
    cells: int,
    dtype: DTypeLike,
    model: Model | None,
    movement: Movement | None = None,
    has_relief: bool = False,
    holds_several: bool = False,
) -> float:
    """The peak for a raster of so many cells. With no model it is only read, and not searched.

    A run `holds_several` searches if it keeps the distances of one while it makes the next.
    """
    value_bytes = np.dtype(dtype).itemsize
    per_cell = value_bytes + _RELIEF * has_relief
    if model is None:
        return cells * (per_cell + 3 + 2.5 * value_bytes)  # room to write it back, changed
    per_cell += _SUM_SEARCH if model.minimises_sum else _CLASS_SEARCH
    if model.suitability:  # the values in the opposite order, for which floats are widened
        per_cell += _DISTANCES if np.dtype(dtype).kind == "f" else value_bytes
    if model.class_ratio:
        per_cell += _DISTANCES + value_bytes
    if holds_several or model.max_detour is not None:
        per_cell += 2 * _DISTANCES + 2 * value_bytes
    return cells * (per_cell + _bytes_for_movement(movement or Movement(), value_bytes))


def _bytes_for_movement(movement: Movement, value_bytes: int) -> int:
    per_cell = _HEADINGS * (movement.hairpin is not None)
    per_cell += _STRIP_SUMS * (movement.straightens and movement.width > 0)
    if not movement.is_plain:
        per_cell += _MASKS * (mask_type(movement.neighbours).itemsize - 1)
        per_cell += 6 + value_bytes  # the ranks, and the costs without their NoData
    return per_cell
