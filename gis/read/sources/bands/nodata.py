"""What a band declares to be NoData, and which cells hold such a value."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..spans import Span


class DeclaredNoData(NamedTuple):
    """What the file and the layer's properties say about NoData.

    Attributes:
        value: The stored number that means NoData. None if there is none, or it is switched off.
        switched_off: The file's NoData value, if the user has switched it off. Cells that hold it
            are real, however much it looks like a fill value.
        user_spans: The values added under Transparency, which apply after any scale and offset.
        is_declared: Whether anything is declared at all: one of the above, a mask or an alpha band.
    """

    value: float | None = None
    switched_off: float | None = None
    user_spans: Sequence[Span] = ()
    is_declared: bool = False


def cells_equal_to(values: np.ndarray, number: float) -> np.ndarray:
    """Which cells hold a number, compared in the cells' own type as GDAL compares NoData.

    No cell of an integer type holds a fraction, or a number beyond the range of that type.
    """
    if values.dtype.kind == "f":
        with np.errstate(over="ignore"):
            return values == values.dtype.type(number)
    limits = np.iinfo(values.dtype)
    if limits.min <= number <= limits.max and number == int(number):
        return values == values.dtype.type(number)
    return np.zeros(values.shape, bool)
