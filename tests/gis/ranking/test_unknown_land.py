"""Land that the rules do not describe never passes for good land."""

from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException
from workbench import GRID, box, error, layer, raster, read, run

COVER = np.full((20, 20), 81, np.uint8)
COVER[5:9, 5:10] = 11
LEVEL = np.full(COVER.shape, 100.0)
GRASS = {"layer": "cover", "select": "81", "value": 2}
GENTLE = {"layer": "heights", "select": "slope ..10%", "value": 1}
COLUMNS = np.indices(COVER.shape)[1]


def layers(cover=COVER, heights=LEVEL):
    return [raster(cover, "cover.tif", nodata=0), raster(heights, "heights.tif")]


@pytest.mark.parametrize("order", [1, -1], ids=["cover first", "heights first"])
def test_a_forgotten_class_that_another_layer_ranks_is_refused(order, build, small_blocks):
    with pytest.raises(QgsProcessingException, match=r'values of "cover": 11 \(0.2\sha\)'):
        build(layers()[::order], GRASS, GENTLE)
    assert build(layers()[::order], GRASS, GENTLE, BACKGROUND=9).cells[6, 6] == 1


def test_a_forgotten_class_that_nothing_else_ranks_stays_nodata(build):
    steep = {**GENTLE, "select": "slope >10%", "value": 7}
    bridge = {"layer": 3, "value": 3, "override": "yes"}
    cells = build([*layers(), layer(box(5, 7, 8, 7.2))], GRASS, steep, bridge).cells
    np.testing.assert_array_equal(cells[6, 4:11], [2, np.nan, np.nan, 3, np.nan, np.nan, 2])


def test_nodata_in_the_land_cover_stays(build, small_blocks):
    given = layers(np.where(COVER == 11, 0, COVER))
    found = build(given, GRASS, GENTLE)
    assert (np.isnan(found.cells) == (COVER == 11)).all()
    assert '"cover" has no data on 0.2\N{NO-BREAK SPACE}ha' in found.log.warnings
    assert build(given, GRASS, GENTLE, {**GRASS, "select": "nodata", "value": 6}).cells[6, 6] == 6
    assert build(given, GRASS, GENTLE, BACKGROUND=1).cells[6, 6] == 1


def test_land_beyond_the_heights_of_a_slope_rule_stays_nodata(build, small_blocks):
    given = layers(COVER * 0 + 81, LEVEL[:, :12])
    steep = {**GENTLE, "select": "slope >40%"}
    assert (np.isnan(build(given, GRASS, steep).cells) == (COLUMNS >= 12)).all()
    assert build(given, GRASS, steep, {**steep, "select": "nodata", "value": 5}).cells[0, 19] == 5


def test_a_gap_in_slopes_that_were_worked_out_beforehand_stays_nodata(build):
    slopes = np.where(COVER == 11, np.nan, 40)
    rules = [{"layer": 2, "select": "..30", "value": 1}, {"layer": 2, "select": ">30", "value": 9}]
    cells = build(layers(COVER * 0 + 81, slopes), GRASS, *rules).cells
    assert (np.isnan(cells) == (COVER == 11)).all()


def test_nodata_in_a_mask_of_features_means_that_there_are_none(build):
    roads = raster(np.where(COLUMNS < 2, COLUMNS, np.nan), "roads.tif")
    rules = [{"layer": "roads", "select": n, "value": 8 + n} for n in (0, 1)]
    cover = layers(COVER * 0 + 81)[0]
    assert build([cover, roads], GRASS, *rules).cells[0, :3].tolist() == [8, 9, 2]
    closed = build([roads, cover], GRASS, {"layer": "roads", "value": "barrier"}).cells
    np.testing.assert_array_equal(closed[0, :3], [np.nan, np.nan, 2])


@pytest.mark.parametrize(
    ("lower", "upper", "stray"),
    [("0..10", "11..20", 10.5), ("..0.29", "0.3..", 0.295), ("<10", ">10", 10)],
)
def test_a_fraction_between_two_ranges_is_refused(lower, upper, stray, build):
    rules = {"select": lower, "value": 1}, {"select": upper, "value": 2}
    with pytest.raises(QgsProcessingException, match=f"{stray} falls between"):
        build([raster([[0.0, stray, 15]])], *rules, BACKGROUND=3)
    assert build([raster([[0.0, 15]])], *rules).cells.tolist() == [[1, 2]]


def test_so_is_a_slope_between_two_ranges(build):
    rules = {"select": "slope 0..10%", "value": 1}, {"select": "slope 11..20%", "value": 2}
    with pytest.raises(QgsProcessingException, match=r"10\.5 falls between"):
        build([raster(100 + COLUMNS * 1.05)], *rules)


def test_a_wide_gap_between_ranges_is_meant(build):
    rules = {"select": "0..0.3", "value": 1}, {"select": "0.7..1", "value": 3}
    assert build([raster([[0.1, 0.5, 0.9]])], *rules, BACKGROUND=2).cells.tolist() == [[1, 2, 3]]


@pytest.mark.parametrize(
    ("select", "selected"),
    [
        ("30 to 60", [30, 45, 60]),
        ("from 30 to 60", [30, 45, 60]),
        ("between 30 and 60", [30, 45, 60]),
        ("1 thru 3", [1, 3]),
        ("1 THRU 3 45", [1, 3, 45]),
        (">=10 and <=20", [10, 15, 20]),
        ("<20 and >=10", [10, 15]),
        (">10 <20", [15]),
        ("<3 or >45", [1, 60]),
    ],
)
def test_ranges_in_words(select, selected, build):
    values = np.array([1, 3, 10, 15, 20, 30, 45, 60], np.uint8)
    cells = build([raster([values])], {"select": select, "value": 1}).cells[0]
    assert values[cells == 1].tolist() == selected


@pytest.mark.parametrize(("rise", "rank"), [(0.8, 1), (1.2, 5), (1.6, 1)])
def test_a_slope_between_two_comparisons(rise, rank, build):
    rule = {"select": "slope >10% <15%", "value": 5}
    assert (build([raster(100 + COLUMNS * rise)], rule, BACKGROUND=1).cells == rank).all()


def test_slopes_in_a_crs_of_feet_need_the_unit_of_the_heights(build):
    heights = raster(100 + COLUMNS * 0.8, grid=(1e6, 10, 0, 2e5, 0, -10), crs="EPSG:2263")
    with pytest.raises(QgsProcessingException, match=r"\(Z_FACTOR\) to 0.3048 for feet"):
        build([heights], {"select": "slope 0..%"})
    slopes = build([heights], {"select": "slope 0..%"}, Z_FACTOR=0.3048).cells
    assert slopes == pytest.approx(8, 1e-3)


def test_impacts_from_a_saved_model_take_the_unit_that_the_heights_declare():
    heights = raster(100 + COLUMNS * 0.8 / 0.3048)
    dataset = gdal.Open(heights, gdal.GA_Update)
    dataset.GetRasterBand(1).SetUnitType("ft")
    del dataset
    line = layer(f"LineString ({GRID[0] + 15} {GRID[3] - 55}, {GRID[0] + 115} {GRID[3] - 55})")
    given = {"LAYERS": [heights], "TABLE": ",slope ..10%,,1,,", "IMPACTS": "memory:", "Z_FACTOR": 1}
    impacts = run("evaluatelines", raster(LEVEL), LINES=line, **given)["IMPACTS"]
    assert next(impacts.getFeatures())["length"] == pytest.approx(100)


def test_a_feature_whose_field_of_values_is_empty(build):
    reserves = layer(box(2, 2, 4, 4), box(9, 9, 12, 12), rank=[5, None])
    given = {"REFERENCE": raster(LEVEL), "BACKGROUND": 1}
    with pytest.raises(QgsProcessingException, match='"rank" of feature 2 is empty'):
        build([reserves], {"value": "rank"}, **given)
    own_rule = {"select": '"rank" IS NULL', "value": 9}
    assert build([reserves], {"value": "rank"}, own_rule, **given).cells[10, 10] == 9
    only_filled = {"value": "rank", "select": '"rank" IS NOT NULL'}
    assert build([reserves], only_filled, **given).cells[10, 10] == 1


@pytest.mark.parametrize(
    ("column", "meant"),
    [
        ("Buffer distance", "buffer"),
        ("bufer", "buffer"),
        ("Setback (m)", "buffer"),
        ("overide", "override"),
        ("notes", ""),
        ("area", ""),
    ],
)
def test_a_column_that_looks_like_part_of_the_rules_is_refused(column, meant):
    Path("rules.csv").write_text(f"select,value,{column}\n81,1,\n11,5,1")
    given = {"LAYERS": layers()[:1], "RULES": str(Path("rules.csv").absolute())}
    if meant:
        assert f"Rename it to {meant}" in error("buildsurface", **given)
    else:
        assert read(run("buildsurface", **given)["OUTPUT"])[6, 6] == 5


def test_rules_in_a_code_page_are_refused():
    reserve = layer(box(2, 2, 4, 4), status=["Přírodní"])
    given = {"LAYERS": [reserve], "RULES": str(Path("rules.csv").absolute()), "CELL_SIZE": 10}
    text = "select,value\nstatus = 'Přírodní',7"
    Path("rules.csv").write_text(text, "cp1250")
    assert "save it as CSV UTF-8, or as xlsx" in error("buildsurface", **given)
    Path("rules.csv").write_text(text, "utf-8")
    assert read(run("buildsurface", **given)["OUTPUT"]).max() == 7
