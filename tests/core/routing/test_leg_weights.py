"""The fitter's quick weights of legs, against the true measure of each leg alone."""

import numpy as np
import pytest
from hypothesis import given, settings
from problems import seeds

from ordinal_paths.core.land.geometry import GeographicCells, PlanarCells
from ordinal_paths.core.land.land import Land
from ordinal_paths.core.land.legs import Legs
from ordinal_paths.core.measures.lines import LineScore
from ordinal_paths.core.movement.grid import Grid
from ordinal_paths.core.progress import NO_PROGRESS
from ordinal_paths.core.routing.shaping.leg_weights import ThinLegs
from ordinal_paths.core.routing.shaping.strip_weights import WideLegs

CELLS = [PlanarCells(30, 30), PlanarCells(20, 35)]


def random_legs(seed, geometry, width=0.0):
    """A grid, its closed cells, and legs between cell centres or, for odd seeds, anywhere."""
    random = np.random.default_rng(seed)
    land = Land.from_array(random.integers(1, 10, (30, 34)).astype(np.float32), geometry)
    tails, heads = random.uniform(5, 24, (2, 12, 2)).round(3 * (seed % 2))
    has_length = (tails != heads).any(axis=1)
    legs = Legs(land, tails[has_length], heads[has_length])
    return Grid(land).with_movement(width=width), random.random(land.shape) < 0.02, legs


@given(seeds)
@settings(max_examples=40)
def test_a_thin_leg_has_its_true_weight_and_closed_cells(seed):
    geometry = [*CELLS, GeographicCells(70, -0.01, 0.02)][seed % 3]
    grid, is_closed, legs = random_legs(seed, geometry)
    weights, closed = ThinLegs(grid, is_closed, NO_PROGRESS).weigh(legs, True)
    cells, lengths, *_ = legs.pieces
    tolerance = 1e-3 if seed % 3 == 2 else 1e-6
    assert weights == pytest.approx(
        legs.sum_by_leg(grid.values.take(cells) * lengths), rel=tolerance
    )
    assert (closed > 0).tolist() == (legs.sum_by_leg(is_closed.take(cells)) > 0).tolist()


@given(seeds)
@settings(max_examples=40)
def test_a_wide_leg_touches_exactly_the_cells_of_its_strip(seed):
    width = [6, 30, 57, 150][seed // 4 % 4]
    grid, is_closed, legs = random_legs(seed, CELLS[seed // 2 % 2], width)
    _, closed = WideLegs(grid, grid.brush, is_closed, 9, NO_PROGRESS).weigh(legs, True)
    strips = [
        LineScore(grid.land, [np.array(leg)], False, width) for leg in zip(legs.tails, legs.heads)
    ]
    assert closed.tolist() == [is_closed.take(strip.ground()[0]).sum() for strip in strips]


@given(seeds)
@settings(max_examples=30)
def test_a_wide_leg_weighs_its_strip_less_half_the_brush_at_each_end(seed):
    width = [6, 30, 57, 150][seed % 4]
    grid, is_closed, legs = random_legs(seed * 2, CELLS[seed // 4 % 2], width)
    weights, _ = WideLegs(grid, grid.brush, is_closed, 9, NO_PROGRESS).weigh(legs, True)

    def weight_of(*vertices):
        return LineScore(grid.land, [np.array(vertices)], False, width).sum_value

    for weight, tail, head in zip(weights, legs.tails, legs.heads):
        swept = weight_of(tail, head) - (weight_of(tail) + weight_of(head)) / 2
        assert swept - 0.02 * width <= weight <= swept + 0.3 * width
