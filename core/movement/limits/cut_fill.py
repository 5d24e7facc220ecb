"""No point of a step or leg lies more than some metres above or below the ground."""

from __future__ import annotations

import numpy as np

from ...land.legs import Legs
from .limit import Limit

USUAL_CUT_FILL = 3.0  # metres: the limit that a grade limit brings with it
# In metres. A gap that is the limit but for rounding keeps to it.
_NOISE = 1e-4


class MaxCutFill(Limit):
    KEYWORD, NOUN = "max_cut_fill", "limit on cut and fill"
    NEEDS_RELIEF = True
    IS_SLOW_TO_MEASURE = True

    def forbids(self, legs: Legs) -> np.ndarray:
        return self.is_exceeded_by(legs.cut_fill)

    def excess(self, legs: Legs) -> np.ndarray:
        deepest = self.amount + _NOISE
        return 1 - deepest / np.fmax(legs.cut_fill, deepest)

    def is_exceeded_by(self, metres: np.ndarray) -> np.ndarray:
        return metres > self.amount + _NOISE
