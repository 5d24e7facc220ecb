"""No point of a step or leg lies more than some metres above or below the ground."""

from __future__ import annotations

import numpy as np

from ...land.legs import Legs
from .limit import Limit

# The limit, in metres, that a grade limit brings with it unless the user gives another.
DEFAULT_CUT_FILL = 3.0
# A gap that exceeds the limit by no more than so many metres is put down to rounded heights.
_HEIGHT_TOLERANCE = 1e-4


class MaxCutFill(Limit):
    """The greatest height in metres between the ground and a leg whose two ends lie on it."""

    KEYWORD = "max_cut_fill"
    NOUN = "limit on cut and fill"
    NEEDS_RELIEF = True
    IS_SLOW_TO_MEASURE = True

    def forbids(self, legs: Legs) -> np.ndarray:
        return self.is_exceeded_by(legs.cut_fill)

    def excess(self, legs: Legs) -> np.ndarray:
        deepest = self.amount + _HEIGHT_TOLERANCE
        return 1 - deepest / np.fmax(legs.cut_fill, deepest)

    def is_exceeded_by(self, metres: np.ndarray) -> np.ndarray:
        """Marks the gaps between a leg and the ground that are too large. NaN is not."""
        return metres > self.amount + _HEIGHT_TOLERANCE
