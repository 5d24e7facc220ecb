"""No point of a step or leg lies more than some metres above or below the ground."""

from __future__ import annotations

import numpy as np

from ...land.legs import Legs
from .limit import Limit

# In metres. A gap that is the limit but for rounding keeps to it.
_NOISE = 1e-4


class MaxCutFill(Limit):
    KEYWORD, NOUN = "max_cut_fill", "limit on cut and fill"
    NEEDS_RELIEF = True

    def forbids(self, legs: Legs) -> np.ndarray:
        return legs.cut_fill > self.amount + _NOISE
