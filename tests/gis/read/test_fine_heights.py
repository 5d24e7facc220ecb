"""Lines are measured on heights that are finer than the raster, and keep their limits there."""

import numpy as np
import pytest
from workbench import MINIMAX, MINISUM, at, between, error, layer, raster, read, run

GRID = (500_000, 30, 0, 5_000_000, 0, -30)
ACROSS = {"MAX_GRADE": 10, **between((5, 2), (5, 17), GRID)}


def land():
    return raster(np.ones((20, 20), np.uint8), grid=GRID)


def lidar(heights, cell=3.0):
    return raster(heights.astype(np.float32), grid=(GRID[0], cell, 0, GRID[3], 0, -cell))


def ravine(rows):
    """12 m wide and 20 m deep, between the centres of two columns of the grid."""
    heights = np.full((200, 200), 100.0)
    heights[:rows, 98:102] = 80
    return lidar(heights)


@pytest.mark.parametrize("options", [{}, {"NEIGHBOURS": 4}, {"MAX_BENDS": 3}, {"HAIRPIN": 100}])
@pytest.mark.parametrize("algorithm", [MINISUM, MINIMAX])
def test_a_trail_goes_round_a_ravine_that_the_grid_misses(algorithm, options):
    trail = run(algorithm, land(), ELEVATION=ravine(140), **ACROSS, **options)
    assert trail.row["cut_fill"] <= 3
    assert trail["LENGTH"] > 650
    scored = run("evaluatelines", land(), ELEVATION=ravine(140), LINES=trail["OUTPUT"]).row
    assert scored["climb"] <= 3


def test_it_is_refused_if_there_is_no_way_round():
    message = error(MINISUM, land(), ELEVATION=ravine(200), **ACROSS)
    assert "cut and fill of 3. Raise MAX_CUT_FILL" in message
    surface = run(
        "accumulatedcost", land(), ELEVATION=ravine(200), MAX_GRADE=10, START_POINT=at((5, 2), GRID)
    )
    assert read(surface["OUTPUT"]).count() == 200


def test_a_line_over_it_is_measured_on_the_finer_heights():
    line = layer("LineString (500075 4999835, 500525 4999835)")
    row = run("evaluatelines", land(), ELEVATION=ravine(200), LINES=line).row
    assert (row["climb"], row["descent"], row["cut_fill"]) == pytest.approx((20, 20, 20))
    assert row["max_grade"] == pytest.approx(100 * 20 / 3)


def test_smooth_lidar_gives_the_same_trail_as_heights_on_the_grid():
    def hillside(count, cell):
        y, x = (np.indices((count, count)) + 0.5) * cell
        return lidar(100 + 0.13 * x + 0.02 * y, cell)

    fine, coarse = (
        run(MINISUM, land(), ELEVATION=heights, NEIGHBOURS=3, **ACROSS)
        for heights in (hillside(200, 3), hillside(20, 30))
    )
    assert fine["LENGTH"] == pytest.approx(coarse["LENGTH"])
    assert not fine.log.warnings


@pytest.mark.parametrize("cell", [1.0, 3.0, 7.0, 10.0])
def test_the_limits_hold_on_rough_ground_of_any_cell_size(cell):
    count = int(600 / cell) + 1
    y, x = (np.indices((count, count)) + 0.5) * cell
    heights = lidar(100 + 2.2 * np.sin(x / 9) * np.cos(y / 13) + 0.03 * y, cell)
    for options in ({}, {"STRAIGHTEN": True}):
        given = {"ELEVATION": heights, "NEIGHBOURS": 3, "MAX_CUT_FILL": 1.5, **ACROSS, **options}
        row = run(MINISUM, land(), **given).row
        assert 0.5 < row["cut_fill"] <= 1.5 + 1e-4
        assert row["max_grade"] <= 10
