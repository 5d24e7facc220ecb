"""Array operations that numpy 1.20 lacks, or does too slowly."""

from __future__ import annotations

import numpy as np


def ranges(starts: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """`range(start, start + length)` for each pair, end to end."""
    before = np.cumsum(lengths, dtype=np.int64) - lengths
    return (starts - before).repeat(lengths) + np.arange(lengths.sum())


def lower_at(values: np.ndarray, places: np.ndarray, offers: np.ndarray) -> None:
    """`np.minimum.at`, which is slow before numpy 1.25."""
    while len(lower := (offers < values.take(places)).nonzero()[0]):
        places, offers = places.take(lower), offers.take(lower)
        values[places] = offers
