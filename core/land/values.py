"""Arithmetic and checks on the values of the land."""

from __future__ import annotations

import numpy as np

from ..errors import NegativeCostError, PathError
from ..progress import NO_PROGRESS, Progress
from .fill_values import HUGE_FILL
from .land import Land

# Below this, no path of 2^31 steps of any earthly length has a sum that overflows.
_LARGEST_COST = 1e290


def reversed_values(land: Land, progress: Progress = NO_PROGRESS) -> np.ndarray:
    """The paper's equation 3, min + max - value. Impassable cells get arbitrary values."""
    low, high = land.full_range
    dtype: np.dtype = np.dtype(float) if land.values.dtype.kind == "f" else land.values.dtype
    result = np.empty(land.shape, dtype)
    with np.errstate(over="ignore", invalid="ignore"):
        for rows in progress.strips(land.shape, 1 << 20):
            # The result lies between min and max, so whole numbers that wrap round wrap back.
            np.subtract(dtype.type(high), land.values[rows], out=result[rows], dtype=dtype)
            result[rows] += dtype.type(low)
    return result


def summable_costs(land: Land, suitability: bool, progress: Progress = NO_PROGRESS) -> np.ndarray:
    """The costs that a path adds up."""
    low, high = land.value_range
    cheapest, dearest = low, high
    if suitability:
        full_low, full_high = land.full_range
        cheapest, dearest = full_high - high + full_low, full_high - low + full_low
    costs = reversed_values(land, progress) if suitability else land.values
    if cheapest < 0:
        is_negative = land.passable & (land.values < 0)
        if not is_negative.any():  # the negative cells were ruled out, but still set the scale
            raise PathError(
                f"The lowest suitability, {land.full_range[0]:.10g}, makes the reversed values "
                "(min + max - value) negative. Declare it as NoData, or add a constant."
            )
        first = int(is_negative.argmax())
        raise NegativeCostError(
            land.values.flat[first].item(), int(is_negative.sum()), divmod(first, land.columns)
        )
    if dearest > _LARGEST_COST:
        raise PathError(
            f"A cost of {dearest:.10g} is too large to add up. It may be undeclared NoData: "
            "declare it, or rule it out with a limit."
        )
    return costs


def worse_than(values: np.ndarray, typed: float, suitability: bool) -> np.ndarray:
    """Which values are worse than a number that a person typed.

    Typing 0.3 means the cells that show as 0.3, though a float only comes close to it.
    """
    margin = 0.0
    if values.dtype == np.float32 and abs(typed) < HUGE_FILL:
        typed = float(np.float32(typed))
    elif values.dtype == np.float64:
        margin = 2 * float(np.spacing(abs(typed)))  # what a band's scale and offset can add
    with np.errstate(over="ignore"):
        return values < float(typed) - margin if suitability else values > float(typed) + margin


def between(values: np.ndarray, low: float, high: float, has_ends: tuple[bool, bool]) -> np.ndarray:
    """Which values lie between two typed numbers. One that is not finite sets no bound."""
    inside = np.ones(values.shape, bool)
    for limit, is_lower, is_included in zip((low, high), (True, False), has_ends):
        if np.isfinite(limit):
            inside &= worse_than(values, limit, is_lower == is_included) != is_included
    return inside
