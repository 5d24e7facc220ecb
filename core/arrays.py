"""Array operations that numpy 1.20 lacks, or does too slowly."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from .progress import Progress


def ranges(starts: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """`range(start, start + length)` for each pair, end to end."""
    shifts = (starts + (lengths - lengths.cumsum(dtype=np.int64))).repeat(lengths)
    return shifts + np.arange(len(shifts))


def distinct(items: np.ndarray) -> np.ndarray:
    """`np.unique` with less overhead, and quicker on what comes in sorted runs."""
    items, is_new = items.copy(), np.empty(len(items), bool)
    items.sort(kind="stable")
    is_new[:1] = True
    np.not_equal(items[1:], items[:-1], out=is_new[1:])
    return items[is_new]


def places_of(marks: np.ndarray, progress: Progress) -> np.ndarray:
    """`np.flatnonzero` in 32 bits, without ever holding the list in 64."""
    chunks = progress.silent().chunks(len(marks), 1 << 18)
    return np.concatenate([np.flatnonzero(marks[at]).astype(np.int32) + at.start for at in chunks])


def lower_at(values: np.ndarray, places: np.ndarray, offers: np.ndarray) -> None:
    """`np.minimum.at`, which is slow before numpy 1.25. One place may get thousands of offers."""
    rounds = 0
    while len(lower := (offers < values[places]).nonzero()[0]):
        # The last write wins, and early offers tend to be low. Sorting is left to the stubborn.
        if (rounds := rounds + 1) > 3:
            lower = lower[offers[lower].argsort()]
        lower = lower[::-1]
        places, offers = places[lower], offers[lower]
        values[places] = offers


def spread(marks: np.ndarray, reach: int, stride: int) -> np.ndarray:
    """Spreads flat marks, in place, by up to so many strides either way."""
    done = 0
    while done < reach:
        shift = min(done + 1, reach - done)
        marks[shift * stride :] |= marks[: -shift * stride]
        marks[: -shift * stride] |= marks[shift * stride :]
        done += shift
    return marks


def value_bands(runs: Sequence[np.ndarray], progress: Progress) -> Iterator[np.ndarray]:
    """The values of ascending runs, regrouped so that each band lies wholly below the next.

    One sort of 7000 x 7000 floats would keep Cancel waiting for seconds. A band
    has about a million values.
    """
    cuts = np.unique(np.sort(np.concatenate([run[::4096] for run in runs]))[256::256])
    for parts in zip(*(np.split(run, run.searchsorted(cuts)) for run in runs)):
        progress.check()
        yield np.concatenate(parts)


def inverse_2x2(matrices: np.ndarray) -> np.ndarray:
    """The inverse of each matrix on the last two axes.

    numpy's own calls LAPACK, which can overflow the 512 KB stack of a worker thread on macOS.
    """
    top_left, top_right = matrices[..., 0, 0], matrices[..., 0, 1]
    bottom_left, bottom_right = matrices[..., 1, 0], matrices[..., 1, 1]
    determinants = top_left * bottom_right - top_right * bottom_left
    entries = np.stack([bottom_right, -top_right, -bottom_left, top_left], axis=-1)
    return (entries / determinants[..., None]).reshape(matrices.shape)
