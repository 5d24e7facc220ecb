"""Array operations that numpy 1.20 lacks, or does too slowly."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from .progress import Progress


def ranges(starts: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """`range(start, start + length)` for each pair, end to end."""
    before = np.cumsum(lengths, dtype=np.int64) - lengths
    return (starts - before).repeat(lengths) + np.arange(lengths.sum())


def lower_at(values: np.ndarray, places: np.ndarray, offers: np.ndarray) -> None:
    """`np.minimum.at`, which is slow before numpy 1.25. One place may get thousands of offers."""
    lower = (offers < values.take(places)).nonzero()[0][::-1]  # early offers tend to be low
    values[places.take(lower)] = offers.take(lower)
    if len(lower := lower[offers.take(lower) < values.take(places.take(lower))]):
        lower = lower.take(offers.take(lower).argsort()[::-1])  # the last write wins
        values[places.take(lower)] = offers.take(lower)


def value_bands(runs: Sequence[np.ndarray], progress: Progress) -> Iterator[np.ndarray]:
    """The values of ascending runs, regrouped so that each band lies wholly below the next.

    One sort of a whole raster would keep Cancel waiting; a band has about a million values.
    """
    cuts = np.unique(np.sort(np.concatenate([run[::4096] for run in runs]))[256::256])
    for parts in zip(*(np.split(run, run.searchsorted(cuts)) for run in runs)):
        progress.check()
        yield np.concatenate(parts)
