"""Array operations that numpy 1.20 lacks, or does too slowly."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from .progress import Progress

_PIECE = 1 << 18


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


def taken(values: np.ndarray, places: np.ndarray, progress: Progress) -> np.ndarray:
    """Like take, which on millions of scattered places would keep Cancel waiting."""
    chunks = progress.silent().chunks(len(places), _PIECE)
    return np.concatenate([values[:0], *(values.take(places[chunk]) for chunk in chunks)])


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

    One sort of a whole raster would keep Cancel waiting; a band has about a million values.
    """
    cuts = np.unique(np.sort(np.concatenate([run[::4096] for run in runs]))[256::256])
    for parts in zip(*(np.split(run, run.searchsorted(cuts)) for run in runs)):
        progress.check()
        yield np.concatenate(parts)


def sort_order(keys: np.ndarray, progress: Progress) -> np.ndarray:
    """Like a stable argsort, but in 32 bits, and in pieces short enough for Cancel to be heard."""
    if len(keys) <= _PIECE:
        return keys.argsort(kind="stable").astype(np.int32)
    if keys.itemsize <= 2:
        pieces = 1 << 8 * keys.itemsize
        piece = keys.view(f"u{keys.itemsize}")
        if keys.dtype.kind == "i":
            piece = piece ^ piece.dtype.type(pieces // 2)
    else:
        cuts = np.unique(np.sort(keys[:: max(1, _PIECE // 256)])[::64])
        piece, pieces = np.empty(len(keys), np.uint16), len(cuts) + 1
        for chunk in progress.silent().chunks(len(keys)):
            piece[chunk] = cuts.searchsorted(keys[chunk])
    totals = np.zeros(pieces, np.int64)
    for chunk in progress.silent().chunks(len(keys), _PIECE):
        totals += np.bincount(piece[chunk], minlength=pieces)
    order, filled_to = np.empty(len(keys), np.int32), np.cumsum(totals) - totals
    for chunk in progress.silent().chunks(len(keys), _PIECE):
        counts = np.bincount(piece[chunk], minlength=pieces)
        order[ranges(filled_to, counts)] = piece[chunk].argsort(kind="stable") + chunk.start
        filled_to += counts
    if keys.itemsize > 2:
        for members in np.split(order, filled_to[:-1]):
            progress.check()
            members[:] = members.take(keys.take(members).argsort(kind="stable"))
    return order


def inverse_2x2(matrices: np.ndarray) -> np.ndarray:
    """The inverse of each matrix on the last two axes.

    numpy's own calls LAPACK, which can overflow the 512 KB stack of a worker thread on macOS.
    """
    top_left, top_right = matrices[..., 0, 0], matrices[..., 0, 1]
    bottom_left, bottom_right = matrices[..., 1, 0], matrices[..., 1, 1]
    determinants = top_left * bottom_right - top_right * bottom_left
    entries = np.stack([bottom_right, -top_right, -bottom_left, top_left], axis=-1)
    return (entries / determinants[..., None]).reshape(matrices.shape)
