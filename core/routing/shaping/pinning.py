"""Saves a wide line that proves heavier than its path, by keeping the path where it does.

The fitter counts the sliver inside each bend twice, and so it overrates a jagged path. Where a
few cells of a heavy class decide, its line may truly weigh a shade more.
"""

from __future__ import annotations

import numpy as np

from ...measures.lines import LineScore
from .fitting import taut_line
from .judging import Judge

# A cell counts as a loss from this share of the greatest.
_NOTABLE = 0.1


def near_losses(judge: Judge, path: np.ndarray, line: np.ndarray) -> np.ndarray:
    """Marks the path's vertices near the cells on which the line weighs notably more."""
    grid = judge.grid
    (old_cells, old_lengths), (new_cells, new_lengths) = (
        LineScore(grid.land, [vertices], False, grid.movement.width).ground()
        for vertices in (path, line)
    )
    cells, owners = np.unique(np.append(old_cells, new_cells), return_inverse=True)
    losses = np.bincount(owners, np.append(-old_lengths, new_lengths)) * grid.values.take(cells)
    is_near = np.zeros(len(path), bool)
    for place in grid.rows_and_columns(cells[losses > _NOTABLE * losses.max()]):
        apart = abs(path - place).max(axis=1)
        is_near |= apart <= max(apart.min(), grid.footprints.reach) + 1
    return is_near


def pinned_line(judge: Judge, path: np.ndarray, is_pinned: np.ndarray) -> np.ndarray:
    """A line that passes the marked vertices of the path, and is taut between them."""
    cuts = [0, *(np.flatnonzero(is_pinned[1:-1]) + 1).tolist(), len(path) - 1]
    stops = np.vstack([judge.ends[0], path[cuts[1:-1]], judge.ends[1]])
    parts = [stops[:1]]
    for number, (first, last) in enumerate(zip(cuts, cuts[1:])):
        ends = stops[number : number + 2]
        is_step = last == first + 1
        parts.append(
            (ends if is_step else taut_line(judge.between(ends), path[first : last + 1]))[1:]
        )
    return np.concatenate(parts)
