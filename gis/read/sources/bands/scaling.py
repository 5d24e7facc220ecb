"""Turns the numbers that a raster stores into its values, by the band's scale and offset."""

from __future__ import annotations

import math
from decimal import Decimal
from typing import NamedTuple

import numpy as np

# A scale or offset with more decimals than this, such as 1/3, is not taken for a typed decimal.
_MOST_DECIMALS = 12
_FLOAT64_DIGITS = 15  # the significant digits that a float of 64 bits always keeps
_FLOAT32_LIMIT = 1e38  # a round number just below the largest float of 32 bits


class Scaling(NamedTuple):
    """A cell's value is `stored * scale + offset`."""

    scale: float = 1.0
    offset: float = 0.0

    def apply(self, stored: np.ndarray) -> np.ndarray:
        """The values of stored numbers, as float64 of the same shape.

        103 x 0.1 - 10 is 0.3, but floats make it 0.3000000000000007, which a rule that selects 0.3
        would miss. The value of a whole stored number has no more decimals than the scale and the
        offset have, so it is rounded to that many.
        """
        decimals = max(_count_decimals(self.scale), _count_decimals(self.offset))
        with np.errstate(over="ignore", invalid="ignore"):
            values = stored.astype(float) * self.scale + self.offset
            if not 0 < decimals <= _MOST_DECIMALS:
                return values
            can_round = abs(values) < 10.0 ** (_FLOAT64_DIGITS - decimals)
            if stored.dtype.kind == "f":
                can_round &= stored == np.rint(stored)
            return np.where(can_round, values.round(decimals), values)


NO_SCALING = Scaling()


def restore_decimal(number: float) -> float:
    """0.1 for the 0.10000000149 that a file gives if it kept that number in 32 bits."""
    short = float(f"{number:.6g}")
    if abs(number) < _FLOAT32_LIMIT and math.isclose(np.float32(short), number, rel_tol=1e-9):
        return short
    return float(number)


def _count_decimals(number: float) -> int:
    """The digits after the point in the shortest spelling of a number."""
    return -int(Decimal(repr(number)).as_tuple().exponent)
