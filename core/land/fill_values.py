"""The numbers that programs write for "no data", and often forget to declare."""

from __future__ import annotations

import numpy as np

from .land import Land

# Far from all other values, these are never real.
NEGATIVE_FILLS = (-9999, -99999, -999999, -32767, -32768, -(2**31) + 1, -(2**31))
# The largest whole numbers of each type. People also use them for land to be avoided at any cost.
POSITIVE_FILLS = (32767, 65535, 2**31 - 1, 2**32 - 1)
# From here outwards lie the largest floats, however they were rounded.
HUGE_FILL = 3.39e38
# A value is far from a fill value if it differs from it by more than this share of it.
NEAR_SHARE = 0.1


def has_values_near(fill: float, values: np.ndarray, distance: float) -> bool:
    """Whether some other value lies within the distance, as real depths do round -9999."""
    gaps = abs(values.astype(float) - fill)
    # -32767 and -32768 are both fills, and do not vouch for each other.
    return bool(((gaps <= distance) & (gaps > distance / 2000)).any())


def suspected_extremes(land: Land) -> list[float]:
    """Those of the lowest and the highest value that may be fill, and may be real."""
    lowest, highest = land.full_range
    suspects = []
    if lowest in (-9999, -99999):  # resampling has blended it into the values beside it
        suspects.append(lowest)
    if highest in POSITIVE_FILLS and lowest != highest:
        is_near = land.has_data & (land.values > highest * (1 - NEAR_SHARE))
        if not has_values_near(highest, land.values[is_near], highest * NEAR_SHARE):
            suspects.append(highest)
    return suspects
