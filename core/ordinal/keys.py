"""Turns values into keys: the same order, worst highest, in as few bytes as is cheap to find."""

from __future__ import annotations

import numpy as np

from ..movement.grid import Grid
from ..progress import Progress

_BYTE_CLASSES = 256
# Levels are compared as floats, which hold no larger whole numbers exactly.
_LARGEST_EXACT = 2**53
_PIECE = 1 << 18


def opposite_order(values: np.ndarray) -> np.ndarray:
    """Values in the reverse order, with no rounding and no overflow. Its own inverse."""
    return -values if values.dtype.kind == "f" else ~values


def worst_highest(grid: Grid, suitability: bool) -> Grid:
    """A grid on which minimax does the job: maximin is minimax with the order reversed."""
    return grid.with_values(opposite_order(grid.values)) if suitability else grid


def compact(grid: Grid, progress: Progress) -> tuple[np.ndarray, np.ndarray | None]:
    """Ranks as bytes and the classes they stand for; with many classes, the values and None."""
    if grid.values.itemsize == 1:
        return grid.values, None
    values, passable = grid.values.ravel(), grid.passable.ravel()
    filler = values[passable.argmax()]
    classes = np.array([filler])
    strips = []
    codes = np.empty(len(values), np.uint8)
    for chunk in progress.chunks(len(values)):
        part = (
            values[chunk]
            if passable[chunk].all()
            else np.where(passable[chunk], values[chunk], filler)
        )
        # Classed land comes in runs, and only the first cell of each needs looking up.
        starts = np.flatnonzero(np.append(True, part[1:] != part[:-1]))
        heads = part.take(starts)
        ranks = classes.searchsorted(heads)
        if not np.array_equal(classes.take(ranks, mode="clip"), heads):
            classes = np.union1d(classes, heads)
            if len(classes) > _BYTE_CLASSES:
                return _many_classes(grid, progress)
            ranks = classes.searchsorted(heads)
        codes[chunk] = ranks.astype(np.uint8).repeat(np.diff(starts, append=len(part)))
        strips.append((chunk, classes))
    for chunk, known in strips:
        if len(known) < len(classes):
            progress.check()
            codes[chunk] = classes.searchsorted(known).astype(np.uint8).take(codes[chunk])
    return codes.reshape(grid.shape), classes


def _many_classes(grid: Grid, progress: Progress) -> tuple[np.ndarray, np.ndarray | None]:
    is_wide = grid.values.dtype.kind != "f" and grid.values.itemsize == 8
    if not is_wide or max(map(abs, grid.land.value_range)) <= _LARGEST_EXACT:
        return grid.values, None
    classes = grid.land.classes(progress.silent())
    ranks = np.empty(grid.shape, np.int32)
    for rows in progress.silent().strips(grid.shape):
        ranks[rows] = classes[:-1].searchsorted(grid.values[rows])
    return ranks, classes


def taken(values: np.ndarray, places: np.ndarray, progress: Progress) -> np.ndarray:
    """Like take, which on millions of scattered places would keep Cancel waiting."""
    result = np.empty(len(places), values.dtype)
    for chunk in progress.silent().chunks(len(places)):
        result[chunk] = values.take(places[chunk])
    return result
