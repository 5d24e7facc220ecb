"""Turns raster values into *keys*, which the solver compares: the worse, the higher."""

from __future__ import annotations

import numpy as np

from ..movement.grid import Grid
from ..progress import Progress

# Levels are compared as floats, which hold no larger whole numbers exactly.
_LARGEST_EXACT = 2**53


def reverse_order(values: np.ndarray) -> np.ndarray:
    """Values of the same type in the reverse order. Applied twice, it gives the values back.

    Integers are complemented, since negating them could overflow.
    """
    return -values if values.dtype.kind == "f" else ~values


def minimax_grid(grid: Grid, suitability: bool) -> Grid:
    """A grid on which minimax does the job: maximin is minimax with the order reversed."""
    return grid.with_values(reverse_order(grid.values)) if suitability else grid


def exact_keys(grid: Grid, progress: Progress) -> tuple[Grid, np.ndarray | None]:
    """A grid whose values stay distinct as 64-bit floats.

    Returns:
        Nearly always the grid itself, and None. If it holds integers too large for floats, a grid
        of their ranks, and the value of each rank.
    """
    is_64_bit_integer = grid.values.dtype.kind != "f" and grid.values.itemsize == 8
    if not is_64_bit_integer or max(map(abs, grid.land.value_range)) <= _LARGEST_EXACT:
        return grid, None
    classes = grid.land.classes(progress.silent())
    ranks = grid.land.ranks(classes[:-1], progress)
    return grid.with_values(ranks), classes
