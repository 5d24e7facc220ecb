"""The nearest passable cell, against a look at every cell."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from problems import random_problem, seeds

from ordinal_paths.core.land.geometry import CylindricalCells, GeographicCells, PlanarCells
from ordinal_paths.core.land.land import Land
from ordinal_paths.core.land.snapping import nearest_passable
from ordinal_paths.core.progress import NO_PROGRESS


def assert_finds_the_nearest(land, positions):
    cell, distance = nearest_passable(land, positions, NO_PROGRESS)
    least = land.geometry.distance(positions[:, None], np.argwhere(land.passable)).min()
    assert distance == least
    assert land.geometry.distance(positions, land.rows_and_columns(cell)).min() == least
    assert land.passable.flat[cell]


@given(seeds)
def test_the_nearest_passable_cell(seed):
    random = np.random.default_rng(seed)
    land = random_problem(seed, 60).grid.land
    is_ruled_out = random.random(land.shape) < 0.99
    is_ruled_out[:, 0] = False
    assert_finds_the_nearest(land.with_impassable(is_ruled_out), random.uniform(-50, 100, (2, 2)))


@pytest.mark.parametrize(
    "geometry",
    [PlanarCells(10, 20, skew=0.3), PlanarCells(skew=-0.95), GeographicCells(89, -1, 1)],
    ids=["sheared", "much sheared", "degrees"],
)
@given(seeds)
def test_on_cells_that_are_not_equal_rectangles(geometry, seed):
    random = np.random.default_rng(seed)
    land = Land.from_array(np.ones((60, 60)), geometry)
    is_passable = random.random(land.shape) < random.choice([0.001, 0.01, 1])
    is_passable[-1, -1] = True
    assert_finds_the_nearest(replace(land, passable=is_passable), random.uniform(-20, 80, (1, 2)))


def test_rows_that_crowd_towards_a_pole_are_searched_far_enough():
    """As in Web Mercator, from the equator southwards: the last rows are a fifth as far apart."""
    rows = {"known_rows": (0, 50, 150), "known_latitudes": (0, -50, -70)}
    values = np.full((151, 40), np.nan)
    values[100, 15] = values[130, 0] = 1
    land = Land.from_array(values, CylindricalCells(0, -70 / 150, 1, **rows))
    assert_finds_the_nearest(land, np.array([[100.0, 0.0]]))
