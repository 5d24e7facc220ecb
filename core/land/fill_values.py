"""The numbers that programs write for "no data", and often forget to declare."""

from __future__ import annotations

import numpy as np

from .land import Land

# Far from all other values, these are never real.
NEGATIVE_FILLS = (-9999, -99999, -999999, -32767, -32768, -(2**31) + 1, -(2**31))
# The largest whole numbers of each type. People also use them for land to be avoided at any cost.
POSITIVE_FILLS = (32767, 65535, 2**31 - 1, 2**32 - 1)
# From here outwards lie the largest 32-bit floats, however they were rounded.
HUGE_FILL = 3.39e38
# A value is far from a fill value if it differs from it by more than this share of it.
NEAR_SHARE = 0.1

# Fills that are suspected even with values near them, which resampling may have blended from them.
_BLENDED_FILLS = (-9999, -99999)
# A value that is so many times nearer than "near" is a twin of the fill, as -32767 is of -32768.
_TWIN_NEARNESS = 2000


def has_values_near(fill: float, values: np.ndarray, distance: float) -> bool:
    """Whether some value lies within a distance of a fill value, as real depths do round -9999.

    The fill itself does not count, nor does a twin of it: two fills do not vouch for each other.
    """
    differences = abs(values.astype(float) - fill)
    return bool(((differences <= distance) & (differences > distance / _TWIN_NEARNESS)).any())


def suspected_extremes(land: Land) -> list[float]:
    """Those of the land's lowest and highest value that may be fill, and may be real."""
    lowest, highest = land.full_range
    suspects = []
    if lowest in _BLENDED_FILLS:
        suspects.append(lowest)
    if highest in POSITIVE_FILLS and lowest != highest:
        is_near = land.has_data & (land.values > highest * (1 - NEAR_SHARE))
        if not has_values_near(highest, land.values[is_near], highest * NEAR_SHARE):
            suspects.append(highest)
    return suspects
