"""Chooses the value of "Other land": the land that no rule marks, on a surface of costs."""

from __future__ import annotations

import math
from collections.abc import Iterable

_USUAL_VALUE = 1.0


def other_land_value(lowest_ordinary: float, override_values: Iterable[float]) -> float:
    """A cost below all that the ordinary rules give, and above that of preferred land.

    An override prefers land if its value is 1 or less, and below every ordinary value. One with a
    higher value, such as a river crossing, only makes bad land less bad.

    Args:
        lowest_ordinary: The least value that a rule gives without overriding. Infinite if none.
        override_values: The values that the overrides give.
    """
    preferred = [
        value for value in override_values if value <= _USUAL_VALUE and value < lowest_ordinary
    ]
    highest_preferred = max(preferred, default=-math.inf)
    for value in (_USUAL_VALUE, highest_preferred + 1, lowest_ordinary - 1):
        if highest_preferred < value < lowest_ordinary:
            return value
    return (highest_preferred + lowest_ordinary) / 2
