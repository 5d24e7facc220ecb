"""Lists all the cells of one class after another, without reading the whole raster for each.

A ramp has thousands of classes, so the time for that would grow with the cube of its side. The
keys are instead cut into *slices* of about equal area. Classes are opened in order, so the cells of
one slice are listed once, and serve all its classes.
"""

from __future__ import annotations

import numpy as np

from ...arrays import flatnonzero_int32
from ...progress import Progress

_SLICES = 64
_SAMPLES_IN_SLICE = 64


class ClassCells:
    """Finds cells by their keys, in a flat raster. It holds one slice at a time."""

    def __init__(self, keys: np.ndarray) -> None:
        self._keys = keys
        # The sample affects only the time. A regular one might fall on a single column.
        sampled_cells = np.random.default_rng(0).integers(
            len(keys), size=_SLICES * _SAMPLES_IN_SLICE + 1
        )
        cuts = np.unique(np.sort(keys.take(sampled_cells))[::_SAMPLES_IN_SLICE])
        self._cuts = cuts[~np.isnan(cuts)]
        # Slice n holds the keys that lie strictly between cuts n - 1 and n.
        self._held_slice: int | None = None
        self._slice_cells = np.empty(0, np.int32)
        self._slice_keys = keys[:0]

    def cells_at(self, level: float, progress: Progress) -> np.ndarray:
        """The cells whose key is `level`, as int32 in ascending order."""
        keys = self._keys
        cuts = self._cuts
        key = keys.dtype.type(level)
        number = int(cuts.searchsorted(key))
        if number in (0, len(cuts)) or key == cuts[number]:
            # It is in no slice. Nor is any large class, which would take much memory to hold.
            return flatnonzero_int32(keys == key, progress)

        if number != self._held_slice:
            is_in_slice = keys > cuts[number - 1]
            is_in_slice &= keys < cuts[number]
            self._slice_cells = flatnonzero_int32(is_in_slice, progress)
            self._slice_keys = keys.take(self._slice_cells)
            self._held_slice = number
        return self._slice_cells.compress(self._slice_keys == key)
