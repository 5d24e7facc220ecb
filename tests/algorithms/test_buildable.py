"""Trails on the ground, and limits on turns and legs, as users meet them."""

from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from workbench import (
    MINIMAX,
    MINISUM,
    PAST_FREDERICK,
    between,
    error,
    ranked_frederick,
    raster,
    read,
    real_raster,
    run,
)

RAVINE = np.zeros((24, 30))
RAVINE[:20, 14] = -40
ACROSS = {"MAX_GRADE": 10, "NEIGHBOURS": 3, **between((5, 2), (5, 27))}


@pytest.fixture
def frederick():
    return ranked_frederick()


@pytest.mark.parametrize(
    ("start", "end", "neighbours", "shortest", "least"),
    [((110, 5), (8, 108), 4, 6528.02, 7726.39), ((100, 20), (16, 66), 3, 9430.8, 15681)],
)
def test_trails_on_mongon(start, end, neighbours, shortest, least):
    dem = real_raster("mongon_dem.tif")
    trail = between(start, end, gdal.Open(dem).GetGeoTransform())
    trail.update(ELEVATION=dem, MAX_GRADE=10, MAX_CUT_FILL=3, NEIGHBOURS=neighbours)
    assert run(MINISUM, **trail)["LENGTH"] == pytest.approx(shortest, abs=0.01)
    results = run(MINISUM, HAIRPIN=300, **trail)
    assert results["LENGTH"] + 300 * results.row["hairpins"] == pytest.approx(least, abs=0.5)
    assert results.row["cut_fill"] <= 3 + 1e-6
    assert "not proven best" in results.log.notes
    assert not results.log.warnings


def test_a_power_line_past_frederick(frederick):
    row = run(MINISUM, frederick, MAX_TURN=30, MIN_LEG=300, **PAST_FREDERICK).row
    assert row["sum_value"] <= 42_431 * 1.03
    assert row["max_turn"] <= 30
    assert row["min_leg"] >= 300


@pytest.mark.parametrize("limits", [{}, {"MAX_TURN": 45, "MIN_LEG": 300}], ids=["alone", "limited"])
def test_18_bends_cross_little_housing(frederick, limits):
    row = run(MINIMAX, frederick, GOOD_ENOUGH=4, MAX_BENDS=18, **limits, **PAST_FREDERICK).row
    assert row["bends"] <= 18
    assert row["max_value"] == 6
    # The best line that is known is 26,587 m long with 30 m of housing, which weighs 100.
    assert row["length"] + 100 * row["worst_len"] <= 1.1 * (26_587 + 100 * 30)


@pytest.mark.parametrize(("width", "options"), [(60, {"MAX_DETOUR": 40}), (57, {"GOOD_ENOUGH": 4})])
def test_noise_in_a_strips_worst_class_does_not_outweigh_the_next(frederick, width, options):
    """Every good line crosses one cell of water. Those with few bends have hectares of housing."""
    line = run(MINIMAX, frederick, MAX_BENDS=25, WIDTH=width, **options, **PAST_FREDERICK)["OUTPUT"]
    scored = run("evaluatelines", frederick, LINES=line, WIDTH=width, THRESHOLD=6).row
    assert scored["worst_area"] == pytest.approx(30 * (width - 30), rel=0.01)
    assert scored["undes_len"] * width < 5000


def test_a_trail_flies_over_a_ravine_only_if_a_large_cut_and_fill_is_given():
    given = {"ELEVATION": raster(RAVINE), **ACROSS}
    flying = run(MINISUM, MAX_CUT_FILL=999, **given)
    assert (flying.row["max_grade"], flying.row["cut_fill"]) == (0, pytest.approx(40))
    again = run("evaluatelines", raster(), LINES=flying["OUTPUT"], ELEVATION=raster(RAVINE))
    assert again.column("climb", "cut_fill")[0] == pytest.approx((40, 40))
    by_default = run(MINISUM, **given).row
    assert by_default == run(MINISUM, MAX_CUT_FILL=3, **given).row
    assert by_default["cut_fill"] <= 3
    assert by_default["length"] > flying.row["length"] + 100


def test_cut_and_fill_is_no_limit_without_a_grade_limit():
    given = {"ELEVATION": raster(RAVINE), **ACROSS, "MAX_GRADE": None}
    assert run(MINISUM, **given)["LENGTH"] == pytest.approx(250)


def test_accumulated_cost_keeps_to_the_ground():
    trail = {"ELEVATION": raster(RAVINE), "MAX_CUT_FILL": 3, **ACROSS}
    length = run(MINISUM, **trail)["LENGTH"]
    del trail["END_POINT"]
    assert read(run("accumulatedcost", **trail)["OUTPUT"])[5, 27] == pytest.approx(length)


@pytest.mark.parametrize("algorithm", ["comparepaths", "tradeoffpaths", "alternativepaths"])
def test_every_route_algorithm_keeps_the_limits_and_reports_them(algorithm):
    limits = {"MAX_CUT_FILL": 3, "HAIRPIN": 50, "MAX_TURN": 80, "MIN_LEG": 35}
    results = run(
        algorithm, raster(), ELEVATION=raster(RAVINE), REPORT="r.html", **limits, **ACROSS
    )
    assert results.rows
    for row in results.rows:
        assert list(row)[-5:] == ["cut_fill", "hairpins", "max_turn", "min_leg", "vertices"]
        assert row["cut_fill"] <= 3
        assert row["max_turn"] <= 80
        assert row["min_leg"] >= 35
    assert "Sharpest turn" in Path(results["REPORT"]).read_text("utf-8")


def test_a_limit_that_cannot_be_met_is_named_with_an_amount_that_works():
    lane = np.full((24, 30), np.nan)
    lane[2, 2:20] = lane[2:20, 19] = 1
    ends = between((2, 2), (19, 19))
    message = error(MINISUM, raster(lane), MAX_TURN=10, MIN_LEG=50, **ends)
    assert "There is one with MAX_TURN 45 and MIN_LEG 14," in message
    assert run(MINISUM, raster(lane), MAX_TURN=45, MIN_LEG=14, **ends).row["max_turn"] <= 45
