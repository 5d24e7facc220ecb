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

SQUARE = PlanarCells(30, 30)
OBLONG = PlanarCells(20, 35)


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
    geometry = [SQUARE, OBLONG, GeographicCells(70, -0.01, 0.02)][seed % 3]
    grid, is_closed, legs = random_legs(seed, geometry)
    weights, closed = ThinLegs(grid, is_closed, NO_PROGRESS).weigh(legs, True)
    cells, lengths, *_ = legs.pieces
    true_weights = legs.sum_by_leg(grid.values.take(cells) * lengths)
    tolerance = 1e-3 if isinstance(geometry, GeographicCells) else 1e-6
    assert weights == pytest.approx(true_weights, rel=tolerance)
    assert (closed > 0).tolist() == (legs.sum_by_leg(is_closed.take(cells)) > 0).tolist()


@given(seeds)
@settings(max_examples=40)
def test_a_wide_leg_touches_exactly_the_cells_of_its_strip(seed):
    width = [6, 30, 57, 150][seed // 4 % 4]
    grid, is_closed, legs = random_legs(seed, [SQUARE, OBLONG][seed // 2 % 2], width)
    _, closed = WideLegs(grid, grid.brush, is_closed, 9, NO_PROGRESS).weigh(legs, True)
    strips = [
        LineScore(grid.land, [np.array(leg)], False, width) for leg in zip(legs.tails, legs.heads)
    ]
    assert closed.tolist() == [is_closed.take(strip.ground()[0]).sum() for strip in strips]


def moves_in_every_direction():
    """(n, 2) rows and columns. The longest are at and between the slopes of the table of ends."""
    steep = [(rows, columns) for rows in (1, 2, 3, 13, 16) for columns in range(-rows, rows + 1)]
    return np.vstack([steep, np.fliplr(steep)])


def true_areas(grid, legs):
    """By leg and flat cell: the area of its strip, less half of the brush at each end."""
    width = grid.movement.width

    def areas_under(*vertices):
        cells, lengths = LineScore(grid.land, [np.array(vertices)], False, width).ground()
        return np.bincount(cells, lengths * width, grid.values.size)

    return np.array(
        [
            areas_under(tail, head) - (areas_under(tail) + areas_under(head)) / 2
            for tail, head in zip(legs.tails, legs.heads)
        ]
    )


def quick_weights(grid, values, legs):
    """By leg, the sum of value x area that `WideLegs` gives."""
    none_closed = np.zeros(grid.shape, bool)
    weigher = WideLegs(grid.with_values(values), grid.brush, none_closed, 9, NO_PROGRESS)
    return weigher.weigh(legs, True).weights * grid.movement.width


def quick_areas(grid, legs):
    """By leg and flat cell: the area that `WideLegs` counts, found by raising each cell in turn."""
    level = np.full(grid.shape, 4.0)
    on_level = quick_weights(grid, level, legs)
    areas = np.empty((len(on_level), level.size))
    for cell in range(level.size):
        raised = level.copy()
        raised.flat[cell] += 5
        areas[:, cell] = (quick_weights(grid, raised, legs) - on_level) / 5
    return areas


@pytest.mark.parametrize(
    ("geometry", "width", "most_excess"),
    # Of the widths from 6 to 150 in steps of 3, the last two on each grid come nearest the bounds.
    [(SQUARE, width, 0.03) for width in (6, 57, 132, 138)]
    + [(OBLONG, width, 0.055) for width in (30, 117, 126)],
)
def test_a_wide_leg_weighs_its_strip_less_half_the_brush_at_each_end(geometry, width, most_excess):
    """A weight is a sum of value x area, so bounds on the cells' areas hold for any values."""
    values = np.random.default_rng(1).uniform(1, 9, (25, 25))
    grid = Grid(Land.from_array(values, geometry)).with_movement(width=width)
    moves = moves_in_every_direction()
    tails = 12.0 - moves // 2
    legs = Legs(grid.land, tails, tails + moves)
    areas = quick_areas(grid, legs)
    assert quick_weights(grid, values, legs) == pytest.approx(areas @ values.ravel(), rel=1e-4)

    brush_area = np.pi * width**2 / 4
    errors = (areas - true_areas(grid, legs)) / brush_area
    lacking = np.maximum(-errors, 0).sum(axis=1)
    excess = np.maximum(errors, 0).sum(axis=1)
    assert lacking.max() <= 0.015
    assert excess.max() <= most_excess
    assert (excess >= lacking - 1e-5).all()  # so on even land, no bend seems to save weight
