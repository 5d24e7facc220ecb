"""Finds the classes of a raster and their areas, in one reading and in little memory."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection

import numpy as np

from ....core import Progress
from ...read.cells.blocks import Ruler
from ...read.layers import RasterLayer
from ..raster_kinds import are_classes

_BYTES_AT_ONCE = 1 << 20  # so few that they stay in the processor's cache while they are counted
_MOST_NEW_VALUES = 2000  # more than `are_classes` ever accepts


def class_areas(layer: RasterLayer, progress: Progress) -> dict[float, float] | None:
    """The square metres of each value, in rising order of the values.

    Returns:
        None as soon as the values prove too many to be classes.
    """
    ruler = Ruler.for_grid(layer.georeference)
    square_metres = layer.georeference.metres_per_unit**2
    areas: dict[float, float] = defaultdict(float)
    for (rows, columns), part in progress.each(layer.band.windows()):
        values, is_data = layer.band.read(rows, columns, part)
        height = len(values)
        # Rows are counted together only while their cells are of one size on the ground.
        zones = len(ruler.zone_edges(rows.start, rows.stop)) - 1
        rows_at_once = max(1, min(math.ceil(height / zones), _BYTES_AT_ONCE // values[0].nbytes))
        for chunk in part.silent().chunks(height, rows_at_once):
            cells = values[chunk].ravel() if is_data[chunk].all() else values[chunk][is_data[chunk]]
            counts = _count_values(cells, areas)
            if counts is None:
                return None
            middle_row = rows.start + (chunk.start + chunk.stop) / 2
            cell_area = float(ruler.sides(middle_row).prod()) * square_metres
            has_new_values = not counts.keys() <= areas.keys()
            for value, count in counts.items():
                areas[value] += count * cell_area
            if has_new_values and not are_classes(areas, layer.class_names):
                return None
    return dict(sorted(areas.items()))


def _count_values(cells: np.ndarray, expected: Collection[float]) -> dict[float, int] | None:
    """How often each value occurs in a flat array. None if there are far too many for classes.

    Sorting would take many times as long as reading. So small integers are counted in bins, and
    other cells are compared with each of the values that have been met before.
    """
    if cells.dtype.kind in "iu" and cells.itemsize <= 2:
        by_bit_pattern = _count_bit_patterns(cells)
        patterns = np.flatnonzero(by_bit_pattern)
        new_values = patterns.astype(cells.dtype)  # which wraps round to any negative values
        new_counts = by_bit_pattern[patterns]
    else:
        counts: dict[float, int] = {}
        for value in expected:
            count = int(np.count_nonzero(cells == cells.dtype.type(value)))
            if count:
                counts[value] = count
        if sum(counts.values()) == len(cells):
            return counts
        new_values, new_counts = np.unique(cells, return_counts=True)
    if len(new_values) > _MOST_NEW_VALUES:
        return None
    return dict(zip(new_values.tolist(), new_counts.tolist()))


def _count_bit_patterns(cells: np.ndarray) -> np.ndarray:
    """For integers of one or two bytes: how often each occurs, by its value without a sign."""
    if cells.itemsize == 2:
        return np.bincount(cells.view(np.uint16))
    # Bytes are counted in pairs, which takes half the time.
    paired = len(cells) // 2 * 2
    by_pair = np.bincount(cells[:paired].view(np.uint16))
    pairs = np.flatnonzero(by_pair > 0)
    counts = np.bincount(cells[paired:].view(np.uint8), minlength=256)
    for one_byte in np.divmod(pairs, 256):
        np.add.at(counts, one_byte, by_pair[pairs])
    return counts
