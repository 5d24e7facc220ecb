"""Saves a wide line that proves heavier than its path, by pinning it to the path where it loses.

The fitter counts the sliver inside each bend twice, and so it overrates a jagged path. Where a
few cells of a heavy class decide, its line may truly weigh a shade more.
"""

from __future__ import annotations

import numpy as np

from ...measures.lines import LineScore
from .fitting import taut_line
from .judging import Judge

# A cell's loss is notable if it is more than this share of the greatest.
_NOTABLE_SHARE = 0.1


def vertices_near_losses(judge: Judge, path: np.ndarray, line: np.ndarray) -> np.ndarray:
    """Marks the path's vertices near the cells on which the line weighs notably more than it."""
    grid = judge.grid

    def cells_and_lengths(vertices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        score = LineScore(grid.land, [vertices], suitability=False, width=grid.movement.width)
        return score.ground()

    path_cells, path_lengths = cells_and_lengths(path)
    line_cells, line_lengths = cells_and_lengths(line)
    cells, cell_numbers = np.unique(np.append(path_cells, line_cells), return_inverse=True)
    added_lengths = np.bincount(cell_numbers, np.append(-path_lengths, line_lengths))
    losses = added_lengths * grid.values.take(cells)

    is_near = np.zeros(len(path), bool)
    for position in grid.rows_and_columns(cells[losses > _NOTABLE_SHARE * losses.max()]):
        cells_apart = abs(path - position).max(axis=1)
        is_near |= cells_apart <= max(cells_apart.min(), grid.footprints.reach) + 1
    return is_near


def line_through_pins(judge: Judge, path: np.ndarray, is_pinned: np.ndarray) -> np.ndarray:
    """A line between the judge's ends that passes the marked vertices, and is taut between them."""
    pins = (np.flatnonzero(is_pinned[1:-1]) + 1).tolist()
    stops = np.vstack([judge.ends[0], path[pins], judge.ends[1]])
    indices = [0, *pins, len(path) - 1]  # of each stop, along the path
    parts = [stops[:1]]
    for number, (first, last) in enumerate(zip(indices, indices[1:])):
        stretch = stops[number : number + 2]
        if last > first + 1:
            stretch = taut_line(judge.for_stretch(stretch), path[first : last + 1])
        parts.append(stretch[1:])
    return np.concatenate(parts)
