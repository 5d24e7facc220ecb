"""The nearest passable cell, against a look at every cell."""

import numpy as np
from hypothesis import given
from problems import random_problem, seeds

from ordinal_paths.core.land.snapping import nearest_passable
from ordinal_paths.core.progress import NO_PROGRESS


@given(seeds)
def test_the_nearest_passable_cell(seed):
    random = np.random.default_rng(seed)
    land = random_problem(seed, 60).grid.land
    land = land.with_impassable((random.random(land.shape) < 0.99) & (np.arange(land.columns) > 0))
    positions = random.uniform(-50, 100, (2, 2))
    cell, distance = nearest_passable(land, positions, NO_PROGRESS)
    least = land.geometry.distance(positions[:, None], np.argwhere(land.passable)).min()
    assert distance == least == land.geometry.distance(positions, land.rows_and_columns(cell)).min()
    assert land.passable.flat[cell]
