"""Rules on the slope of heights, and rules that take their value from a field."""

import numpy as np
import pytest
from osgeo import gdal
from workbench import GRID, UTM, box, error, layer, raster, read, real_raster, wkt

from ordinal_paths.core.studies.landscapes import cloudy_surface

HILLS = cloudy_surface((24, 30), 0.6, 3).astype(float) * 40
EVERY_SLOPE = {"select": "slope 0..%"}


def plane(grid, shape, east, north):
    """Heights that rise by so much for each unit of x and of y."""
    rows, columns = np.indices(shape) + 0.5
    x = columns * grid[1] + rows * grid[2]
    y = columns * grid[4] + rows * grid[5]
    return east * x + north * y


@pytest.mark.parametrize(("unit", "form"), [("%", "percent"), (" deg", "degree"), ("°", "degree")])
def test_slopes_are_those_of_gdaldem(build, small_blocks, unit, form):
    heights = raster(HILLS)
    gdal.DEMProcessing("slope.tif", heights, "slope", slopeFormat=form)
    slopes = build([heights], {"select": f"slope 0..{unit}"}).cells
    np.testing.assert_allclose(slopes[1:-1, 1:-1], read("slope.tif")[1:-1, 1:-1], atol=1e-3)


@pytest.mark.parametrize("size", [(10, 10), (30, 30), (25, 15), (5, 5), (2, 4)])
def test_a_plane_has_one_slope_up_to_its_edge_and_round_its_gaps(build, small_blocks, size):
    width, height = size
    grid = (GRID[0], width, 0, GRID[3], 0, -height)
    shape = (240 // height, 300 // width)
    heights = plane(grid, shape, 0.3, -0.4)
    heights[3:5, 4:6] = np.nan
    slopes = build([raster(heights, grid=grid)], EVERY_SLOPE, REFERENCE=raster()).cells
    assert np.isnan(slopes).sum() == {10: 4, 30: 36, 25: 15, 5: 0, 2: 0}[width]
    np.testing.assert_allclose(slopes[~np.isnan(slopes)], 50, 1e-4)


def test_a_sheared_grid_has_true_slopes(build):
    grid = (GRID[0], 10, 4, GRID[3], 1, -12)
    slopes = build([raster(plane(grid, (9, 9), 0.3, -0.4), grid=grid)], EVERY_SLOPE).cells
    np.testing.assert_allclose(slopes, 50, 1e-4)


@pytest.mark.parametrize(
    "crs", ["EPSG:4326", "EPSG:3857", "EPSG:3035", "+proj=utm +zone=33 +units=ft"]
)
@pytest.mark.parametrize("cells", [40, 200], ids=["coarser", "finer"])
def test_heights_in_any_crs_give_the_slope_on_the_ground(build, crs, cells):
    wide = (GRID[0] - 900, 20, 0, GRID[3] + 900, 0, -20)
    source = raster(plane(wide, (100, 100), 0.3, -0.4), grid=wide)
    bounds = {"outputBounds": (499_700, 4_999_500, 500_600, 5_000_300), "outputBoundsSRS": UTM}
    gdal.Warp(
        "dem.tif",
        source,
        dstSRS=crs,
        width=cells,
        height=cells,
        resampleAlg="bilinear",
        errorThreshold=0,
        warpOptions=["XSCALE=1", "YSCALE=1"],
        **bounds,
    )
    for reference in ({"REFERENCE": raster()}, {}):
        slopes = build(["dem.tif"], EVERY_SLOPE, Z_FACTOR=1, **reference).cells
        np.testing.assert_allclose(slopes, 50, 0.015)


def test_heights_in_feet_are_converted(build):
    in_feet = raster(
        plane(GRID, (9, 9), 1, 0), edit=lambda dataset: dataset.GetRasterBand(1).SetUnitType("ft")
    )
    np.testing.assert_allclose(build([in_feet], EVERY_SLOPE).cells, 30.48, 1e-5)


def test_a_cliff_in_finer_heights_is_not_smoothed_away(build):
    heights = np.zeros((240, 300))
    heights[:, 155:] = 2
    rules = {"select": "slope <45°", "value": 1}, {"select": "SLOPE: 45 degrees..", "value": 9}
    fine = raster(heights, grid=(GRID[0], 1, 0, GRID[3], 0, -1))
    ranks = build([fine], *rules, REFERENCE=raster()).cells
    assert (ranks == np.where(np.arange(30) == 15, 9, 1)).all()


def test_slopes_heights_and_gaps_of_one_layer_combine_and_take_a_buffer(build):
    heights = np.tile(np.clip(np.arange(30.0) - 9, 0, 6) * 5, (24, 1))
    heights[:, 28:] = np.nan
    rules = [
        {"select": "30", "value": 2},
        {"select": "slope 40-60%", "value": 4, "buffer": 10},
        {"select": "nodata", "value": "barrier"},
    ]
    result = build([raster(heights)], *rules, BACKGROUND=1, COMBINE=1)
    np.testing.assert_array_equal(result.cells[5], [1] * 9 + [4] * 7 + [2] * 12 + [np.nan] * 2)
    assert "No rule matches" not in result.log.text


@pytest.mark.parametrize(
    ("select", "said"),
    [
        ("slope >30", "needs one unit"),
        ("slope 10%..30°", "needs one unit"),
        ("slope >120°", "is no slope"),
        ("slope 30%", "Write a range"),
        ("slope 45..25%", "runs backwards"),
        ("slope steep%", "neither a value nor a range"),
    ],
)
def test_a_bad_slope_is_named_by_its_row(select, said):
    table = ["", "", "", 1, "", "", "", select, "", 2, "", ""]
    message = error("buildsurface", LAYERS=[raster()], TABLE=table)
    assert message.startswith("Row 2 of the table")
    assert said in message


def test_zion_goes_from_its_raw_layers_to_its_ranks(build):
    layers = list(map(real_raster, ("zion_nlcd.tif", "zion_srtm.tif", "zion_park.gpkg")))
    cover, heights, park = range(1, 4)
    rules = [
        {"layer": cover, "select": "3 5 6", "value": 1},
        {"layer": cover, "select": "7", "value": 2},
        {"layer": cover, "select": "4", "value": 3},
        {"layer": heights, "select": "slope 25..45%", "value": 4},
        {"layer": park, "value": 5},
        {"layer": cover, "select": "2", "value": 6},
        {"layer": cover, "select": "1 8", "value": 7},
        {"layer": heights, "select": "slope >45%", "value": "barrier"},
        {"layer": heights, "select": "nodata", "value": "barrier"},
    ]
    ranks = build(layers, *rules).cells
    known = read(real_raster("zion_ranked.tif"))
    assert (ranks[~known.mask] == known.compressed()).mean() > 0.99


SQUARES = box(1.6, 1.6, 4.4, 4.4), box(3.6, 3.6, 6.4, 6.4), box(9.6, 9.6, 10.4, 10.4)


@pytest.mark.parametrize("name", ["rank", '"rank"', "RANK", "\u201crank\u201d"])
@pytest.mark.parametrize(("values", "worst"), [(0, 300), (1, 2)])
def test_each_feature_gives_its_own_value_and_the_worst_wins(
    build, small_blocks, name, values, worst
):
    zones = layer(*SQUARES, rank=[300, 2, 7])
    result = build([zones], {"value": name}, REFERENCE=raster(), VALUES=values)
    assert result.cells[[2, 4, 6, 10], [2, 4, 6, 10]].tolist() == [300, worst, 2, 7]
    assert np.isfinite(result.cells).sum() == 18
    assert read(result["OUTPUT"]).dtype == np.int16


def test_a_field_may_hold_fractions_text_and_barriers_and_take_a_buffer(build):
    lines = [wkt("LineString", (row, 0), (row, 29)) for row in (2, 8, 14, 20)]
    roads = layer(*lines, rank=["0,1", "Barrier", None, "9"], kept=[1, 1, 0, 0])
    rule = {"select": "kept = 1", "value": "rank", "buffer": 10}
    result = build([roads], rule, REFERENCE=raster(), BACKGROUND=5)
    np.testing.assert_array_equal(
        result.cells[:, 9], [5, *[0.1] * 3, 5, 5, 5, *[np.nan] * 3, *[5] * 14]
    )


@pytest.mark.parametrize(
    ("value", "said"),
    [("rnak", "or one of the fields: rank"), ("rank", 'of feature 2, "high" is not')],
)
def test_a_bad_field_is_named_by_its_row(value, said):
    zones = layer(*SQUARES, rank=["1", "high", "2"])
    message = error("buildsurface", LAYERS=[zones], TABLE=["", "", "", value, "", ""], CELL_SIZE=10)
    assert message.startswith("Row 1 of the table")
    assert said in message
