"""Array operations that numpy 1.20 lacks, or does too slowly."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from .progress import Progress

_MARKS_AT_ONCE = 1 << 18
# After this many rounds of `minimum_at`, sorting the offers that are left beats going on by chance.
_UNSORTED_ROUNDS = 3
# `value_bands` samples one value in 4096, and cuts at every 256th sample: about every million.
_VALUES_IN_SAMPLE = 4096
_SAMPLES_IN_BAND = 256


def concatenated_ranges(starts: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """`range(start, start + length)` for each pair, end to end in one array of int64.

    >>> concatenated_ranges(np.array([10, 20]), np.array([2, 3])).tolist()
    [10, 11, 20, 21, 22]
    """
    # Each number is its position in the result, shifted by a constant for its range.
    shifts = (starts + (lengths - lengths.cumsum(dtype=np.int64))).repeat(lengths)
    return shifts + np.arange(len(shifts), dtype=np.int64)


def sorted_unique(items: np.ndarray) -> np.ndarray:
    """`np.unique` of a 1-D array, with less overhead, and quicker on what comes in sorted runs."""
    items = items.copy()
    items.sort(kind="stable")
    is_new = np.empty(len(items), bool)
    is_new[:1] = True
    np.not_equal(items[1:], items[:-1], out=is_new[1:])
    return items[is_new]


def flatnonzero_int32(marks: np.ndarray, progress: Progress) -> np.ndarray:
    """`np.flatnonzero` of a 1-D array as int32, without ever holding the whole list as int64."""
    parts = []
    for chunk in progress.silent().chunks(len(marks), _MARKS_AT_ONCE):
        parts.append(np.flatnonzero(marks[chunk]).astype(np.int32) + chunk.start)
    return np.concatenate(parts)


def minimum_at(values: np.ndarray, places: np.ndarray, offers: np.ndarray) -> None:
    """Lower each `values[places[i]]` to `offers[i]`, in place, if that is less.

    This is `np.minimum.at`, which is slow before numpy 1.25. One place may get thousands of offers,
    of which an assignment keeps only the last. So those that are still lower are assigned again,
    until none is left.
    """
    rounds = 0
    while True:
        lower = (offers < values[places]).nonzero()[0]
        if not len(lower):
            return
        rounds += 1
        if rounds > _UNSORTED_ROUNDS:
            lower = lower[offers[lower].argsort()]
        # The last write wins, and even unsorted, the early offers tend to be the low ones.
        lower = lower[::-1]
        places = places[lower]
        offers = offers[lower]
        values[places] = offers


def dilate_along_axis(marks: np.ndarray, reach: int, stride: int) -> np.ndarray:
    """Dilate a flattened boolean raster along one axis, in place, and return it.

    Args:
        marks: The raster, as a 1-D array.
        reach: The number of cells by which each mark grows, both ways.
        stride: 1 to grow along rows, where marks run over from the end of one row into the next.
            The number of columns to grow up and down.
    """
    grown = 0
    while grown < reach:
        # Marks that have grown already can be shifted further without leaving a gap.
        shift = min(grown + 1, reach - grown)
        marks[shift * stride :] |= marks[: -shift * stride]
        marks[: -shift * stride] |= marks[shift * stride :]
        grown += shift
    return marks


def dilate_square(marks: np.ndarray, reach: int, columns: int) -> np.ndarray:
    """`dilate_along_axis` along both axes, so that each mark grows into a square."""
    dilate_along_axis(marks, reach, stride=1)
    return dilate_along_axis(marks, reach, stride=columns)


def value_bands(runs: Sequence[np.ndarray], progress: Progress) -> Iterator[np.ndarray]:
    """Regroup the values of sorted arrays into bands, each wholly below the next.

    A band has about a million values, and is not itself sorted. Sorting the bands one by one sorts
    all the values, where one sort of 7000 x 7000 floats would keep Cancel waiting for seconds.
    """
    sample = np.sort(np.concatenate([run[::_VALUES_IN_SAMPLE] for run in runs]))
    cuts = np.unique(sample[_SAMPLES_IN_BAND::_SAMPLES_IN_BAND])
    split_runs = [np.split(run, run.searchsorted(cuts)) for run in runs]
    for parts_of_band in zip(*split_runs):
        progress.check()
        yield np.concatenate(parts_of_band)


def inverse_2x2(matrices: np.ndarray) -> np.ndarray:
    """The inverse of each matrix in an array of shape (..., 2, 2).

    numpy's own calls LAPACK, which can overflow the 512 KB stack of a worker thread on macOS.
    """
    top_left = matrices[..., 0, 0]
    top_right = matrices[..., 0, 1]
    bottom_left = matrices[..., 1, 0]
    bottom_right = matrices[..., 1, 1]
    determinants = top_left * bottom_right - top_right * bottom_left
    entries = np.stack([bottom_right, -top_right, -bottom_left, top_left], axis=-1)
    return (entries / determinants[..., None]).reshape(matrices.shape)
