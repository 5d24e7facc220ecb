"""Finds the *causeways*: stretches that every route must follow, in a maze or along a road.

Their values cannot affect the choice of path, and would take an opening for every change of value.
So their steps are settled before the search, which then sees only the land between them.
"""

from __future__ import annotations

import numpy as np

from ..movement.grid import Grid
from ..movement.steps import offsets_by_mask
from ..progress import Progress
from ..search.engines import Engine
from ..search.minisum import shortest_paths
from ..search.routes import Routes
from ..tuning import TUNING
from .arcs import batch_between, join_batches
from .tree import RegionTree

_SAMPLE_SIZE = 2000
# Added to the count of usable cells in the sample, so that a handful cannot make a maze.
_SAMPLE_PADDING = 100


def is_maze(tree: RegionTree, ceiling: float) -> bool:
    """Whether much of the land up to a ceiling is one cell wide, to judge by a sample of cells.

    The answer affects only the time taken.
    """
    grid = tree.grid
    ceiling_key = tree.keys.dtype.type(ceiling)
    cell_count = len(tree.keys)
    cells = np.random.default_rng(0).integers(cell_count, size=min(_SAMPLE_SIZE, cell_count))
    cells = cells[tree.keys.take(cells) <= ceiling_key]

    # A row for each step and a column for each cell, with 0 where the step is closed.
    masks = tree.step_masks.take(cells)
    offsets = offsets_by_mask(grid.columns, grid.neighbours).take(masks, axis=1)
    is_usable = (offsets != 0) & (tree.keys.take(offsets + cells) <= ceiling_key)
    neighbour_counts = is_usable.sum(axis=0)
    narrow_count = (neighbour_counts == 2).sum()
    usable_count = (neighbour_counts > 0).sum()
    return bool(narrow_count > TUNING.maze_share * (usable_count + _SAMPLE_PADDING))


def remove_causeways(
    grid: Grid, sources: np.ndarray, targets: np.ndarray, engine: Engine, progress: Progress
) -> tuple[RegionTree, np.ndarray, np.ndarray]:
    """Take the causeways out of a search. There must be a route from the sources to the targets.

    Any one path holds all the causeways, so it is enough to test the steps of a shortest one.

    Returns:
        The tree of the land without the causeways; a batch with a block for each stretch between
        them; and for each cell, the mask of its step back along a causeway, or 0.
    """
    routes = Routes.all(grid, sources, [targets], progress)
    path = np.asarray(shortest_paths(routes, engine, progress)[0])
    forward, back = _masks_along(path, grid, routes.back)

    # For every cell, the earliest position on the path from which it can be reached without any
    # of the path's own steps. All sources count as position 0.
    positions = np.arange(len(path), dtype=np.int64)
    origins = np.append(path, sources)
    origin_positions = np.append(positions, np.zeros_like(sources))
    other_steps = routes.back & ~forward
    earliest = routes.carry_lowest_labels(other_steps, origins, origin_positions, engine, progress)
    del other_steps

    # The step into a cell is forced if nothing before it gets there, or to a target, another way.
    is_forced = (earliest[path] == positions) & (positions > 0)
    is_forced &= positions <= earliest[targets].min()
    # A cell is inside a causeway if the steps into it and out of it are both forced.
    is_inside = is_forced & np.roll(is_forced, -1)
    is_entrance = ~is_inside & np.roll(is_inside, -1)
    is_exit = ~is_inside & np.roll(is_inside, 1)
    back[path[~(is_inside | is_exit)]] = 0

    # A stretch runs from the sources or an exit to the next entrance or the targets.
    stretch_sources = [sources, *path[is_exit, None]]
    stretch_targets = [*path[is_entrance, None], targets]
    blocks = []
    for first_cells, last_cells in zip(stretch_sources, stretch_targets):
        needs_a_step = set(first_cells.tolist()).isdisjoint(last_cells)
        if needs_a_step:
            blocks.append(batch_between(first_cells, last_cells))

    is_removed = np.zeros(grid.shape, bool)
    is_removed.flat[path[is_inside]] = True
    remaining = Grid(grid.land.with_impassable(is_removed), grid.movement)
    return RegionTree(remaining, progress), join_batches(blocks), back


def _masks_along(
    path: np.ndarray, grid: Grid, open_masks: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For every cell of the grid, a mask of the path's step onward, and one of its step back."""
    forward, back = np.zeros((2, len(open_masks)), np.uint8)
    tails = path[:-1]
    moves = np.diff(path)
    for step, offset in enumerate(grid.offsets.tolist()):
        # On a very narrow raster two steps can have one offset, but only one of them is open.
        is_open = ((open_masks[tails] >> step) & 1) != 0
        cells = tails[(moves == offset) & is_open]
        forward[cells] = 1 << step
        back[cells + offset] = 1 << (step ^ 1)
    return forward, back
