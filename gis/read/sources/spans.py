"""A range of a raster's values, as typed in a rule or in a layer's list of NoData."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....core.land import is_in_range


class Span(NamedTuple):
    """The values from `low` to `high`. An end that is infinite or NaN sets no bound."""

    low: float
    high: float
    includes_low: bool = True
    includes_high: bool = True

    def contains(self, values: np.ndarray) -> np.ndarray:
        """Which of the values lie in the range, as a boolean array of the same shape."""
        return is_in_range(values, self.low, self.high, (self.includes_low, self.includes_high))
