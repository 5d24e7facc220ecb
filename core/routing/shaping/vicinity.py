"""The part of the land on which a trail with fewer hairpins is looked for.

A search with headings holds up to 48 states for each cell, so it cannot cover a large raster.
"""

from __future__ import annotations

import numpy as np

from ...measures.overlap import cells_near_path
from ...measures.path import Path
from ...progress import Progress
from ...search.engines import Engine
from ...search.routes import Routes

# The best other routes are looked for on so many times the cells that are wanted.
_SURVEY_FACTOR = 4
# A quantile of their totals is estimated from about so many cells.
_SAMPLE_SIZE = 50_000
# The land beside the path reaches at least so many cells beyond the footprint of a step.
_LEAST_CELLS_BESIDE = 4


def cells_worth_searching(
    path: Path, count: int, longest: float, engine: Engine, progress: Progress
) -> np.ndarray:
    """Marks about so many passable cells: half beside a path, and half on the best other routes.

    Args:
        path: The best path if turns are free, on a grid whose values are weights.
        count: How many cells are wanted. A grid with no more than that is taken whole.
        longest: The budget of length, or infinity.
        engine: Runs the two searches for other routes.
        progress: Is asked whether to cancel.

    Returns:
        A boolean for each row and column of the path's grid.
    """
    grid = path.grid
    if grid.values.size <= count:
        return grid.passable.copy()
    is_chosen = _cells_beside(path, count // 2, progress)
    totals = _least_totals_through(
        path, _cells_beside(path, count * _SURVEY_FACTOR, progress), longest, engine, progress
    )
    # The other half are the cells with the least totals.
    stride = 1 + totals.size // _SAMPLE_SIZE
    sample = np.sort(totals.ravel()[::stride])
    threshold = sample[len(sample) * count // 2 // totals.size]
    is_chosen |= totals < threshold
    return is_chosen & grid.passable


def _cells_beside(path: Path, count: int, progress: Progress) -> np.ndarray:
    """Marks a buffer round a path, as wide as it must be to hold about so many cells."""
    grid = path.grid
    step_lengths = grid.lengths.true[0]
    cell_area = step_lengths[0] * step_lengths[2]  # two steps at right angles
    distance = count * cell_area / path.length / 2
    least_distance = (_LEAST_CELLS_BESIDE + grid.footprints.reach) * cell_area**0.5
    return cells_near_path(path, max(distance, least_distance), progress)


def _least_totals_through(
    path: Path, is_surveyed: np.ndarray, longest: float, engine: Engine, progress: Progress
) -> np.ndarray:
    """For each cell, the least total of a route between the path's ends that passes it.

    Routes keep to the surveyed cells, and other cells get infinity.
    """
    grid = path.grid.with_permitted(is_surveyed)
    if longest < np.inf:  # the lightest other routes may be too long, so short ones are taken
        grid = grid.with_values(np.ones(grid.shape, np.uint8))

    def totals_from(cells: np.ndarray) -> np.ndarray:
        return Routes.all(grid, cells, [], progress).accumulated_costs(engine, progress)

    totals = totals_from(path.flat_cells[:1])
    totals += totals_from(path.flat_cells[-1:])
    return totals.reshape(grid.shape)
