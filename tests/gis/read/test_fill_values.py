"""Undeclared NoData is never taken for land. What may be real is refused where it matters."""

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsRasterLayer, QgsRasterRange
from saving import absolute_path
from workbench import (
    GRID,
    MAXIMIN,
    MINIMAX,
    MINISUM,
    at,
    between,
    error,
    every_path_algorithm,
    layer,
    raster,
    read,
    run,
    wkt,
)

ACROSS = between((10, 2), (10, 17))
ROWS, COLUMNS = np.indices((40, 40))
IS_ISLAND = np.hypot(ROWS - 19.5, COLUMNS - 19.5) < 17
IS_BAY = (abs(COLUMNS - 19.5) < 2) & (ROWS < 15)
ALONG_THE_COAST = between((6, 15), (6, 24))
INLAND = between((20, 10), (24, 30))
DOUBT = "looks like undeclared NoData"


def with_wall(fill, dtype, land=5):
    values = np.full((20, 20), land, dtype)
    values[:16, 9:11] = fill
    return values


def island(land, sea=0, dtype=np.uint8, **more):
    return raster(np.where(IS_ISLAND & ~IS_BAY, land, sea).astype(dtype), **more)


FILLS = pytest.mark.parametrize(
    ("fill", "dtype"),
    [(-9999, "i2"), (-9999, "f4"), (-32768, "i2"), (-3.4028235e38, "f4"), (3.4e38, "f8")],
)


@FILLS
@every_path_algorithm
def test_a_far_fill_value_is_nodata(algorithm, fill, dtype):
    found = run(algorithm, raster(with_wall(fill, dtype)), **ACROSS)
    assert found.row == run(algorithm, raster(with_wall(np.nan, "f4")), **ACROSS).row
    assert "so it is read as NoData" in found.log.warnings


@FILLS
def test_no_rule_selects_it(fill, dtype):
    found = run(
        "buildsurface", LAYERS=[raster(with_wall(fill, dtype))], TABLE=",..10,,1,,,,>10,,2,,"
    )
    assert (read(found["OUTPUT"]).mask == (with_wall(1, int) == 1)).all()
    assert "so it is read as NoData" in found.log.warnings


@pytest.mark.parametrize("fill", [-9999, -32768, 32767])
@pytest.mark.parametrize("grid", [GRID, (GRID[0] - 3, 11, 0, GRID[3] + 3, 0, -11)])
def test_it_is_a_void_in_heights(fill, grid):
    heights = raster(with_wall(fill, "i2", land=100), grid=grid)
    row = run(MINISUM, raster(np.ones((20, 20))), ELEVATION=heights, **ACROSS).row
    assert row["climb"] == pytest.approx(0, abs=1e-6)
    assert row["length"] > 190


def test_it_is_found_under_a_scale():
    scaled = raster(with_wall(-32768, "i2"), edit=lambda file: file.GetRasterBand(1).SetScale(0.1))
    assert run(MINIMAX, scaled, **ACROSS)["MIN_VALUE"] == 0.5


def test_real_depths_round_minus_9999_stay():
    depths = (-10_010 + np.indices((20, 20))[1]).astype("i2")
    found = run(MINIMAX, raster(depths), **ACROSS)
    assert (found["LENGTH"], found.log.warnings) == (150, "")


def test_a_nodata_value_that_was_switched_off_stays_real():
    source = QgsRasterLayer(raster(with_wall(-9999, "i2"), nodata=-9999))
    source.dataProvider().setUseSourceNoDataValue(1, False)
    assert run(MINIMAX, source, **ACROSS)["MIN_VALUE"] == -9999


@pytest.mark.parametrize(("algorithm", "sea"), [(MINISUM, 0), (MINIMAX, 0), (MAXIMIN, 255)])
def test_a_route_in_a_collar_is_refused_until_either_reading_is_declared(algorithm, sea):
    message = error(algorithm, island(5, sea), **ALONG_THE_COAST)
    assert f"If it is fill, declare {sea} as NoData. If it is real" in message
    as_fill = run(algorithm, island(5, sea, nodata=sea), **ALONG_THE_COAST)
    assert as_fill["MIN_VALUE"] == as_fill["MAX_VALUE"] == 5
    as_real = QgsRasterLayer(island(5, sea))
    as_real.dataProvider().setUserNoDataValue(1, [QgsRasterRange(99, 99)])
    for source in (as_real, island(5, sea, nodata=99)):
        found = run(algorithm, source, **ALONG_THE_COAST)
        assert sea in (found["MIN_VALUE"], found["MAX_VALUE"])


def test_the_collar_of_a_warp_counts_within_an_extent():
    warped = absolute_path("warped.tif")  # QGIS may write its statistics after the test is over
    gdal.Warp(warped, raster(np.full((60, 60), 5, np.uint8)), dstSRS="EPSG:32636")
    grid = gdal.Open(warped).GetGeoTransform()
    extent = f"{grid[0]},{grid[0] + 400},{grid[3] - 400},{grid[3]}"
    assert DOUBT in error(MINISUM, warped, EXTENT=extent, **between((1, 1), (35, 35), grid))


def test_a_collar_in_heights():
    heights = island(500, dtype=np.float32)
    assert DOUBT in error(MINISUM, ELEVATION=heights, **ALONG_THE_COAST)
    assert run(MINISUM, ELEVATION=heights, MAX_GRADE=10, **ALONG_THE_COAST).row["climb"] == 0
    assert run(MINISUM, ELEVATION=heights, **INLAND).row["climb"] == 0


def test_an_island_in_a_sea_that_no_route_wants():
    assert not run(MAXIMIN, island(50), **ALONG_THE_COAST).log.warnings
    assert not run(MINISUM, island(50), VALUES=1, **INLAND).log.warnings
    surface = run("bottlenecksurface", island(50), VALUES=1, START_POINT=at((20, 20)))["OUTPUT"]
    assert read(surface)[6, 15] == 50
    assert run("corridor", island(5, 255), TOLERANCE=5, **INLAND)["BEST_VALUE"] > 0


def test_the_trail_job_on_an_island():
    import processing

    sites = layer(wkt("Point", (20, 10)), wkt("Point", (24, 30)))
    given = {"ELEVATION": island(20, dtype=np.float32), "SITES": sites}
    results = processing.run("ordinalpaths:trail", {**given, "route:Trail": "TEMPORARY_OUTPUT"})
    assert next(results["route:Trail"].getFeatures())["climb"] == pytest.approx(0)


def test_a_budget_that_comes_from_a_short_cut_over_the_collar():
    assert DOUBT in error(MAXIMIN, island(50), MAX_DETOUR=10, **ALONG_THE_COAST)


@pytest.mark.parametrize("algorithm", ["accumulatedcost", "corridor", "reversesuitability"])
def test_a_surface_that_the_collar_changes(algorithm):
    given = {"accumulatedcost": {"START_POINT": at((6, 15))}, "corridor": ALONG_THE_COAST}
    assert DOUBT in error(algorithm, island(5), **given.get(algorithm, {}))


def test_a_drawn_line_is_refused_only_if_it_lies_in_the_collar():
    assert DOUBT in error(
        "evaluatelines", island(5), LINES=layer(wkt("LineString", (6, 15), (6, 24)))
    )
    inland = layer(wkt("LineString", (20, 10), (20, 30)))
    assert run("evaluatelines", island(5), LINES=inland).row["sum_value"] == 1000


def test_a_collar_under_rules():
    for table in (",..10,,1,,", ",slope ..30%,,1,,"):
        assert DOUBT in error("buildsurface", LAYERS=[island(5)], TABLE=table)
    named = run("buildsurface", LAYERS=[island(5)], TABLE=",..10,,1,,,,0,,barrier,,")
    unranked = run("buildsurface", LAYERS=[island(5)], TABLE=",1..10,,1,,")
    for found in (named, unranked):
        assert (read(found["OUTPUT"]).mask == ~(IS_ISLAND & ~IS_BAY)).all()


@pytest.mark.parametrize("algorithm", [MINISUM, "comparepaths", "scalesensitivity"])
def test_one_cell_of_65535_in_a_suitability(algorithm):
    suitability = with_wall(10, "u2", land=90)
    suitability[0, 0] = 65535
    assert "65535" in error(algorithm, raster(suitability), VALUES=1, **ACROSS)
    assert run(MAXIMIN, raster(suitability), **ACROSS)["MIN_VALUE"] == 90


def test_a_cost_of_65535_that_routes_go_round_is_no_doubt():
    assert run(MINISUM, raster(with_wall(65535, "u2")), **ACROSS)["MAX_VALUE"] == 5


@pytest.mark.parametrize(
    "values",
    [
        1 - np.eye(30),
        np.pad(np.ones((8, 8)), 11),
        np.add(*np.ogrid[:30, :30]) % 2,
        np.pad(np.ones((30, 20)), [(0, 0), (10, 0)]),
    ],
    ids=["a free road", "a patch on free land", "as common inside", "sea on one side"],
)
def test_real_zeros_that_reach_the_corners_are_no_collar(values):
    corner_to_corner = between((0, 0), (29, 29))
    assert run(MINISUM, raster(values.astype(np.uint8)), **corner_to_corner)["MIN_VALUE"] == 0


def test_real_zeros_inside_a_collar_are_land():
    values = np.where(IS_ISLAND, 5, 0).astype(np.uint8)
    values[17:27, 15:25] = 0
    assert run(MINISUM, raster(values), **between((20, 14), (24, 26)))["MIN_VALUE"] == 0
