"""How much memory a run takes. The benchmark checks this estimate against what it measures."""

from __future__ import annotations

import numpy as np
from numpy.typing import DTypeLike

from .models import Model
from .movement.movement import Movement
from .movement.steps import mask_type

# These are in bytes for each cell, beside the raster's own values.
_SUM_SEARCH_BYTES = 13
_CLASS_SEARCH_BYTES = 29
_FLOAT_BYTES = 8  # one array of distances or weights
_RELIEF_BYTES = 10
_HAIRPIN_BYTES = 24
_STRAIGHT_STRIP_BYTES = 4  # the running sums that weigh wide legs
_RANK_BYTES = 6
_THIN_BARRIER_BYTES = 1  # the masks of the steps that they close
_REWRITE_BYTES = 3

# The copies of its values that it takes to change a raster and write it back.
_REWRITE_COPIES = 2.5
# With steps that are not plain, this many arrays of step masks are held at once.
_MASK_ARRAYS = 5


def bytes_needed(
    cells: int,
    dtype: DTypeLike,
    model: Model | None,
    movement: Movement | None = None,
    has_relief: bool = False,
    holds_several: bool = False,
) -> float:
    """Estimate the peak memory of a run, in bytes.

    Args:
        cells: The number of cells in the raster.
        dtype: The type of its values.
        model: What is searched for. None means that the raster is only read, changed and written.
        movement: The rules of movement, if they are not the default ones.
        has_relief: Whether heights are read too.
        holds_several: Whether the run keeps the distances of one search while it makes the next.
    """
    value_type = np.dtype(dtype)
    value_bytes = value_type.itemsize
    per_cell = value_bytes
    if has_relief:
        per_cell += _RELIEF_BYTES
    if model is None:
        return cells * (per_cell + _REWRITE_BYTES + _REWRITE_COPIES * value_bytes)

    per_cell += _SUM_SEARCH_BYTES if model.minimises_sum else _CLASS_SEARCH_BYTES
    if model.suitability:
        # A copy of the values in the opposite order, for which floats are widened.
        per_cell += _FLOAT_BYTES if value_type.kind == "f" else value_bytes
    if model.class_ratio:
        per_cell += _FLOAT_BYTES + value_bytes
        if value_bytes > 2:  # every cell may then be a class, with a weight of its own
            per_cell += _FLOAT_BYTES
    if holds_several or model.max_detour is not None:
        per_cell += 2 * (_FLOAT_BYTES + value_bytes)
    per_cell += _bytes_for_movement(movement or Movement(), value_bytes)
    return cells * per_cell


def _bytes_for_movement(movement: Movement, value_bytes: int) -> int:
    """The bytes for each cell that these rules need beyond the default ones."""
    per_cell = 0
    if movement.hairpin is not None:
        per_cell += _HAIRPIN_BYTES
    if movement.straightens and movement.width > 0:
        per_cell += _STRAIGHT_STRIP_BYTES
    if movement.pays_for_thin_barriers:
        per_cell += _THIN_BARRIER_BYTES
    if not movement.is_plain:
        extra_mask_bytes = mask_type(movement.neighbours).itemsize - 1
        per_cell += _MASK_ARRAYS * extra_mask_bytes
        per_cell += _RANK_BYTES
        per_cell += value_bytes  # a copy of the costs without their NoData
    return per_cell
