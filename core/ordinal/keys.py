"""Turns values into keys: in the same order, with the worst highest."""

from __future__ import annotations

import numpy as np

from ..movement.grid import Grid
from ..progress import Progress

# Levels are compared as floats, which hold no larger whole numbers exactly.
_LARGEST_EXACT = 2**53


def opposite_order(values: np.ndarray) -> np.ndarray:
    """Values in the reverse order, with no rounding and no overflow. Its own inverse."""
    return -values if values.dtype.kind == "f" else ~values


def worst_highest(grid: Grid, suitability: bool) -> Grid:
    """A grid on which minimax does the job: maximin is minimax with the order reversed."""
    return grid.with_values(opposite_order(grid.values)) if suitability else grid


def exact_keys(grid: Grid, progress: Progress) -> tuple[Grid, np.ndarray | None]:
    """The grid itself or, if floats cannot tell its values apart, their ranks and classes."""
    is_wide = grid.values.dtype.kind != "f" and grid.values.itemsize == 8
    if not is_wide or max(map(abs, grid.land.value_range)) <= _LARGEST_EXACT:
        return grid, None
    classes = grid.land.classes(progress.silent())
    return grid.with_values(grid.land.ranks(classes[:-1], progress)), classes
