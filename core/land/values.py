"""Turns the land's values into costs, and compares them with numbers that a person typed."""

from __future__ import annotations

import numpy as np

from ..errors import NegativeCostError, PathError
from ..progress import NO_PROGRESS, Progress
from .fill_values import HUGE_FILL
from .land import CELLS_AT_ONCE, Land

# Below this, no path of 2^31 steps of any earthly length has a sum that overflows.
_LARGEST_COST = 1e290


def reversed_values(land: Land, progress: Progress = NO_PROGRESS) -> np.ndarray:
    """Suitability as cost, by the paper's equation 3: min + max - value.

    The minimum and maximum are those before any cells were ruled out. Integers keep their type,
    and floats get 64 bits. Cells with no data get arbitrary values.
    """
    lowest, highest = land.full_range
    dtype: np.dtype = np.dtype(float) if land.values.dtype.kind == "f" else land.values.dtype
    costs = np.empty(land.shape, dtype)
    with np.errstate(over="ignore", invalid="ignore"):
        for rows in progress.strips(land.shape, CELLS_AT_ONCE):
            # The result lies between min and max, so integers that wrap round wrap back.
            np.subtract(dtype.type(highest), land.values[rows], out=costs[rows], dtype=dtype)
            costs[rows] += dtype.type(lowest)
    return costs


def summable_costs(land: Land, suitability: bool, progress: Progress) -> np.ndarray:
    """The raster of costs that a path adds up: the values, reversed if they are suitability.

    Raises:
        PathError: If a passable cell's cost is negative, or so large that a sum could overflow.
    """
    lowest, highest = land.value_range
    if suitability:
        full_lowest, full_highest = land.full_range
        cheapest = full_highest - highest + full_lowest
        dearest = full_highest - lowest + full_lowest
        costs = reversed_values(land, progress)
    else:
        cheapest = lowest
        dearest = highest
        costs = land.values
    if cheapest < 0:
        raise _negative_cost_error(land)
    if dearest > _LARGEST_COST:
        raise PathError(
            f"A cost of {dearest:.10g} is too large to add up. It may be undeclared NoData: "
            "declare it, or rule it out with a limit."
        )
    return costs


def _negative_cost_error(land: Land) -> PathError:
    is_negative = land.passable & (land.values < 0)
    if not is_negative.any():  # the negative cells were ruled out, but still set the scale
        return PathError(
            f"The lowest suitability, {land.full_range[0]:.10g}, makes the reversed values "
            "(min + max - value) negative. Declare it as NoData, or add a constant."
        )
    first_cell = int(is_negative.argmax())
    first_value = land.values.flat[first_cell].item()
    return NegativeCostError(first_value, int(is_negative.sum()), divmod(first_cell, land.columns))


def worse_than(values: np.ndarray, threshold: float, suitability: bool) -> np.ndarray:
    """Which values are worse than a typed number: lower if they are suitability, else higher.

    Typing 0.3 means the cells that show as 0.3, though a float only comes close to it.
    """
    margin = 0.0
    if values.dtype == np.float32 and abs(threshold) < HUGE_FILL:
        threshold = float(np.float32(threshold))
    elif values.dtype == np.float64:
        margin = 2 * float(np.spacing(abs(threshold)))  # what a band's scale and offset can add
    with np.errstate(over="ignore"):
        if suitability:
            return values < float(threshold) - margin
        return values > float(threshold) + margin


def is_in_range(
    values: np.ndarray, low: float, high: float, has_ends: tuple[bool, bool]
) -> np.ndarray:
    """Which values lie between two typed numbers, compared as in `worse_than`.

    Args:
        values: An array of any shape.
        low: The lower bound. One that is not finite sets no bound.
        high: The upper bound, likewise.
        has_ends: Whether the range includes `low`, and whether it includes `high`.
    """

    def is_below(bound: float) -> np.ndarray:
        return worse_than(values, bound, suitability=True)

    def is_above(bound: float) -> np.ndarray:
        return worse_than(values, bound, suitability=False)

    includes_low, includes_high = has_ends
    is_inside = np.ones(values.shape, bool)
    if np.isfinite(low):
        is_inside &= ~is_below(low) if includes_low else is_above(low)
    if np.isfinite(high):
        is_inside &= ~is_above(high) if includes_high else is_below(high)
    return is_inside
