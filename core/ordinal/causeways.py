"""Finds the *causeways*: stretches that every route must follow, in a maze or along a road.

Their values cannot affect the choice of path, and would take an opening for every change of value.
"""

from __future__ import annotations

import numpy as np

from ..movement.grid import Grid
from ..movement.steps import offsets_by_mask
from ..progress import Progress
from ..search.engines import Engine
from ..search.minisum import shortest_among
from ..search.routes import Routes
from ..tuning import TUNING
from .arcs import batch_between, joined
from .tree import RegionTree


def is_maze(tree: RegionTree, ceiling: float) -> bool:
    """Whether much of the land up to a ceiling is one cell wide. It affects only the time taken."""
    key, grid = tree.keys.dtype.type(ceiling), tree.grid
    cells = np.random.default_rng(0).integers(len(tree.keys), size=min(2000, len(tree.keys)))
    cells = cells[tree.keys.take(cells) <= key]
    steps = offsets_by_mask(grid.columns, grid.neighbours).take(tree.masks.take(cells), axis=1)
    ways_on = ((steps != 0) & (tree.keys.take(steps + cells) <= key)).sum(axis=0)
    return bool((ways_on == 2).sum() > TUNING.maze_share * ((ways_on > 0).sum() + 100))


def without_causeways(
    grid: Grid, sources: np.ndarray, targets: np.ndarray, engine: Engine, progress: Progress
) -> tuple[RegionTree, np.ndarray, np.ndarray]:
    """The rest of the land, a block for each stretch on it, and the steps back between those."""
    routes = Routes.all(grid, sources, [targets], progress)
    (path,) = np.array(shortest_among(routes, engine, progress))
    forward, back = np.zeros((2, len(routes.back)), np.uint8)
    for step, offset in enumerate(grid.offsets.tolist()):
        tails = path[:-1][(np.diff(path) == offset) & (routes.back[path[:-1]] >> step & 1 != 0)]
        forward[tails], back[tails + offset] = 1 << step, 1 << (step ^ 1)

    # The step to a cell of any one path is forced if nothing before it gets there by other steps.
    numbers = np.arange(len(path))
    starts, labels = np.append(path, sources), np.append(numbers, 0 * sources)
    first = routes.lowest_along(routes.back & ~forward, starts, labels, engine, progress)
    is_forced = (first[path] == numbers) & (numbers > 0) & (numbers <= first[targets].min())
    is_inside = is_forced & np.roll(is_forced, -1)
    back[path[~(is_inside | np.roll(is_inside, 1))]] = 0

    entrances, exits = (path[~is_inside & np.roll(is_inside, side), None] for side in (-1, 1))
    ends = zip([sources, *exits], [*entrances, targets])
    blocks = [batch_between(*two) for two in ends if set(two[0].tolist()).isdisjoint(two[1])]
    removed = np.zeros(grid.shape, bool)
    removed.flat[path[is_inside]] = True
    rest = Grid(grid.land.without(removed), grid.movement)
    return RegionTree(rest, progress), joined(blocks), back
