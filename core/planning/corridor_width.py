"""How much worse than the best route a route may be, and still belong to its corridor."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..rounding import ROUNDING


class CorridorWidth(NamedTuple):
    """Both limits apply. With neither, a corridor holds every cell that a route can pass.

    Attributes:
        tolerance: A percent of the best sum or, if the model makes no sum least, a number of
            classes.
        max_excess: An amount above the best sum, in the sum's own unit.
    """

    tolerance: float | None = None
    max_excess: float | None = None

    @property
    def is_limited(self) -> bool:
        return self.tolerance is not None or self.max_excess is not None

    def highest_sum(self, best: Any) -> Any:
        """The highest sum within the corridor of a best sum, or of each in an array of them."""
        highest = np.inf
        if self.tolerance is not None:
            highest = best * (1 + self.tolerance / 100)
        if self.max_excess is not None:
            highest = np.minimum(highest, best + self.max_excess)
        return highest * (1 + ROUNDING)


BEST_ROUTES_ONLY = CorridorWidth(tolerance=0)
