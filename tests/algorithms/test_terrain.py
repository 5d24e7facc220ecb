"""Elevation rasters on any grid, grade limits and slope costs."""

import shutil
import subprocess

import numpy as np
import pytest
from osgeo import gdal
from workbench import (
    GRID,
    LAND,
    MAXIMIN,
    MINIMAX,
    MINISUM,
    at,
    between,
    error,
    layer,
    points,
    raster,
    read,
    run,
    wkt,
)

from ordinal_paths.core.studies.landscapes import cloudy_surface

ROWS, COLUMNS = np.indices(LAND.shape)
RAMP = 100 + 2.0 * COLUMNS  # 20% towards the east
HILLS = 200 + 40 * cloudy_surface(LAND.shape, 0.6, 4)
ACROSS = between((12, 3), (12, 23))


def vertices_of(results):
    """The vertices of the first line that a run wrote."""
    first_line = next(results["OUTPUT"].getFeatures())
    return list(first_line.geometry().vertices())


def heights_of(results):
    return [vertex.z() for vertex in vertices_of(results)]


def test_a_walk_needs_nothing_but_heights():
    results = run(MINISUM, ELEVATION=raster(RAMP), SLOPE_COST=3, ADD_M=True, **ACROSS)
    seconds = 0.72 * 200 + 6 * 40
    metrics = results.column("climb", "descent", "max_grade", "slope_sum", "sum_value")[0]
    assert metrics == pytest.approx((40, 0, 20, seconds, 200))
    assert heights_of(results) == RAMP[12, 3:24].tolist()
    assert vertices_of(results)[-1].m() == pytest.approx(seconds)
    assert "timed from its start to its end" in results.log.notes
    assert "Choose a raster, or" in error(MINISUM, **ACROSS)


@pytest.mark.parametrize(
    "algorithm", [MINISUM, MINIMAX, MAXIMIN, "comparepaths", "tradeoffpaths", "alternativepaths"]
)
@pytest.mark.parametrize("width", [0, 12])
def test_every_route_algorithm_keeps_the_grade(algorithm, width):
    trail = {"ELEVATION": raster(RAMP), "MAX_GRADE": 10, "NEIGHBOURS": 3}
    results = run(algorithm, raster(), WIDTH=width, **trail, **ACROSS)
    assert results.rows
    for row in results.rows:
        assert row["max_grade"] <= 10
        assert row["climb"] - row["descent"] == pytest.approx(40)
        assert row["length"] >= 400


def test_the_least_grade_that_connects_is_given():
    trail = {"ELEVATION": raster(RAMP), "MAX_GRADE": 10}
    message = error(MINIMAX, raster(), **trail, **ACROSS)
    assert "least grade that connects is 14.14%" in message
    assert "More neighbours" in message
    assert run(MINIMAX, raster(), **{**trail, "MAX_GRADE": 14.15}, **ACROSS)["PATH_COUNT"] == 1
    assert "14.14%" in error(MINISUM, START=points((12, 3), (12, 23)), PAIRING=1, **trail)


def test_grades_in_a_crs_of_feet():
    dem = raster(RAMP, crs="EPSG:2263")
    in_feet = run(MINISUM, ELEVATION=dem, Z_FACTOR=0.3048006096, SLOPE_COST=1, **ACROSS)
    assert in_feet.column("max_grade", "climb", "slope_sum")[0] == pytest.approx(
        (20, 12.192024, np.hypot(200, 40))
    )
    assert heights_of(in_feet)[0] == pytest.approx(106)
    assert "(Z_FACTOR) to 0.3048 for feet" in error(MINISUM, ELEVATION=dem, **ACROSS)
    in_metres = run(MINISUM, ELEVATION=dem, Z_FACTOR=1, **ACROSS)
    assert in_metres.row["max_grade"] == pytest.approx(20 / 0.3048006096)


def test_grades_in_a_crs_of_degrees():
    grid = (10, 0.001, 0, 60.012, 0, -0.001)
    dem = raster(RAMP, grid=grid, crs="EPSG:4326")
    ends = between((12, 3), (12, 23), grid)
    assert run(MINISUM, ELEVATION=dem, **ends).row["max_grade"] == pytest.approx(200 / 55.8, 1e-3)


@pytest.mark.parametrize(
    "warping",
    [
        "-tr 3 3",
        "-tr 35 25",
        "-te 500005 4999705 500405 5000105 -tr 10 10",
        "-t_srs EPSG:4326",
        "-t_srs EPSG:3035 -tr 4 4",
    ],
)
@pytest.mark.parametrize("at_once", [200, 1 << 21])
def test_heights_on_another_grid_are_resampled_bilinearly(warping, at_once, tune):
    tune(resampled_cells=at_once)
    columns = np.arange(-20, 50) + np.zeros((64, 1))
    plane = raster(100 + 2 * columns, grid=(GRID[0] - 200, 10, 0, GRID[3] + 200, 0, -10))
    gdal.Warp("dem.tif", plane, options=f"{warping} -r bilinear -dstnodata -9999")
    results = run(MINISUM, raster(np.ones(LAND.shape)), ELEVATION="dem.tif", **ACROSS)
    assert heights_of(results) == pytest.approx(RAMP[12, 3:24].tolist(), abs=0.15)


def test_an_upside_down_raster_and_a_window_keep_their_heights():
    south_up = (GRID[0], 10, 0, GRID[3] - 240, 0, 10)
    window = f"{GRID[0] + 20},{GRID[0] + 250},{GRID[3] - 150},{GRID[3] - 100}"
    for land in (raster(LAND[::-1], grid=south_up), raster()):
        dem = raster(HILLS[::-1], grid=south_up)
        results = run(MINIMAX, land, ELEVATION=dem, EXTENT=window, GOOD_ENOUGH=100, **ACROSS)
        assert heights_of(results) == pytest.approx(HILLS[12, 3:24].tolist())


def test_missing_heights_are_impassable_and_named_as_the_cause():
    holed = np.where((COLUMNS == 10) & (ROWS > 1), -9999, RAMP)
    assert run(MINISUM, ELEVATION=raster(holed, nodata=-9999), **ACROSS)["LENGTH"] > 280
    undeclared = run(MINISUM, raster(), ELEVATION=raster(holed), **ACROSS)
    assert "so it is read as NoData" in undeclared.log.warnings
    message = error(MINIMAX, raster(), ELEVATION=raster(RAMP[:, :15], "west.tif"), **ACROSS)
    assert "The end 1" in message
    assert '(ELEVATION), "west' in message
    assert "has no height there" in message
    far = raster(RAMP, grid=(0, 10, 0, 0, 0, -10))
    assert "has no heights on the raster" in error(MINIMAX, raster(), ELEVATION=far, **ACROSS)


def test_what_needs_heights_or_cannot_go_with_them_is_refused():
    assert "ELEVATION" in error(MINISUM, raster(), SLOPE_COST=2, **ACROSS)
    message = error(
        MINISUM, raster(), ELEVATION=raster(RAMP), SLOPE_COST=2, STRAIGHTEN=True, **ACROSS
    )
    assert "STRAIGHTEN" in message
    assert "SLOPE_COST" in message


def test_evaluated_lines_follow_the_ground_and_reports_show_it(tmp_path):
    ridge = raster(100 - 2.0 * abs(COLUMNS - 13))
    lines = layer(wkt("LineString", (12, 3), (12, 23)), wkt("LineString", (12, 23), (12, 40)))
    scored = run(
        "evaluatelines", raster(), LINES=lines, ELEVATION=ridge, REPORT=str(tmp_path / "r.html")
    )
    assert np.allclose(scored.column("climb", "descent", "max_grade"), [(20, 20, 20), (0, 12, 20)])
    assert "does not cover all of line 2" in scored.log.warnings
    assert "all of line 1" not in scored.log.warnings
    assert "Elevation profile" in (tmp_path / "r.html").read_text("utf-8")

    trail = run(MINISUM, raster(), ELEVATION=raster(HILLS), NEIGHBOURS=4, **ACROSS)
    again = run("evaluatelines", raster(), LINES=trail["OUTPUT"], ELEVATION=raster(HILLS))
    names = "climb", "descent", "max_grade", "sum_value"
    assert again.column(*names)[0] == pytest.approx(trail.column(*names)[0])


def test_allocation_goes_by_the_time_away_from_each_start():
    sites = points((12, 0), (12, 29))
    results = run(
        "accumulatedcost", ELEVATION=raster(RAMP), START=sites, SLOPE_COST=3, ALLOCATION="a.tif"
    )
    # A cell takes 19.2 seconds uphill, and 3.2 downhill.
    assert read(results["ALLOCATION"])[12].tolist() == [1] * 5 + [2] * 25


@pytest.mark.skipif(not shutil.which("grass"), reason="GRASS is not installed")
@pytest.mark.parametrize(("neighbours", "flags"), [(1, ""), (2, "-k")])
def test_walking_times_equal_r_walks(neighbours, flags, engine, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    dem = raster(HILLS)
    start = at((12, 3))
    script = (
        f"r.in.gdal {dem} output=dem && r.mapcalc 'zero = 0.0' && "
        f"r.walk {flags} elevation=dem friction=zero output=time start_coordinates={start} && "
        "r.out.gdal time output=grass.tif type=Float64"
    )
    subprocess.run(["grass", "--tmp-location", dem, "--exec", "sh", "-c", script], check=True)
    results = run(
        "accumulatedcost", ELEVATION=dem, START_POINT=start, SLOPE_COST=3, NEIGHBOURS=neighbours
    )
    np.testing.assert_allclose(read(results["OUTPUT"]), read("grass.tif"), rtol=1e-9)
