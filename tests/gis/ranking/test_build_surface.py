"""Rules combined, the grid, refusals, and whole jobs as users run them."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from osgeo import gdal
from qgis.core import (
    NULL,
    QgsProcessingException,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsRasterLayer,
)
from qgis.core import QgsProcessingModelChildParameterSource as Source
from workbench import (
    EXAMPLES,
    GRID,
    MINIMAX,
    MINISUM,
    PAST_FREDERICK,
    Log,
    box,
    error,
    layer,
    raster,
    read,
    real_raster,
    rows,
    run,
    wkt,
)

from ordinal_paths.gis.common.gdal_calls import CLASSES_METADATA_KEY
from ordinal_paths.gis.read.sources.legend import class_names

NAN = math.nan
COVER = str(EXAMPLES / "land_cover.tif")
RULES = str(EXAMPLES / "rules.csv")
SITES = str(EXAMPLES / "sites.geojson")


def labels(path):
    dataset = gdal.Open(path)
    return dict(json.loads(dataset.GetRasterBand(1).GetMetadataItem(CLASSES_METADATA_KEY)))


def rank_one_cell(values, rules, suitability, adds, background):
    """What the rules give to a cell, from the value that each layer has there. NaN is a barrier."""
    by_layer = {}
    overrides = []
    for rule in rules:
        low, high = map(int, rule["select"].split(".."))
        own = values[rule["layer"] - 1]
        if not low <= own <= high:
            continue
        given = {"keep": float(own), "barrier": NAN}.get(rule["value"], rule["value"])
        if rule["override"]:
            overrides.append(given)
        else:
            by_layer.setdefault(rule["layer"], []).append(given)
    if overrides:
        return overrides[-1]
    if not by_layer:
        return background
    if any(math.isnan(given) for of_layer in by_layer.values() for given in of_layer):
        return NAN
    worst = min if suitability else max
    worst_by_layer = [worst(of_layer) for of_layer in by_layer.values()]
    return sum(worst_by_layer) if adds else worst(worst_by_layer)


@pytest.mark.parametrize("seed", range(24))
def test_random_rules_combine_as_they_do_for_one_cell(seed, build, small_blocks):
    rng = np.random.default_rng(seed)
    stack = rng.integers(0, 10, (3, 9, 10), np.uint8)
    unusual = (7, 0.1, -3, 70_000)[seed // 4 % 4]  # each calls for another type of cells
    choices = ["keep", "barrier", 0, 200, 255, unusual, unusual]
    rules = [
        {
            "layer": int(rng.integers(1, 4)),
            "select": f"{low}..{low + rng.integers(4)}",
            "value": choices[rng.integers(len(choices))],
            "override": "yes" if rng.random() < 0.25 else "",
        }
        for low in rng.integers(0, 10, 8)
    ]
    suitability = seed % 2
    adds = seed // 2 % 2
    background = (9, 2, -0.5)[seed % 3]
    options = {"VALUES": suitability, "COMBINE": adds, "BACKGROUND": background}
    found = build(list(map(raster, stack)), *rules, **options).cells
    expected = [
        rank_one_cell(values, rules, suitability, adds, background)
        for values in stack.reshape(3, -1).T
    ]
    np.testing.assert_allclose(found.ravel(), expected, rtol=1e-15)


def test_a_bridge_crosses_a_river(build):
    river = layer(wkt("LineString", (-1, 1), (3, 1)))
    bridge = layer(wkt("Point", (1, 1)))
    bridge.setName("Bridges")
    result = build(
        [raster(np.ones((3, 3))), river, bridge],
        {"layer": "bridges", "value": 2, "label": "Bridge", "override": "Yes"},
        {"layer": 1, "value": 1, "label": "Field"},
        {"layer": 1, "select": 5, "value": 1, "label": "Meadow"},
        {"layer": 2, "value": "Barrier", "label": "River"},
    )
    assert_array_equal(result.cells, [[1, NAN, 1], [1, 2, 1], [1, NAN, 1]])
    assert labels(result["OUTPUT"]) == {1: "Field, Meadow", 2: "Bridge"}
    assert not result.log.warnings


def test_sums_have_no_labels(build):
    rules = {"layer": 1, "value": 1, "label": "A"}, {"layer": 2, "value": 2, "label": "B"}
    added = gdal.Open(build([raster(), raster()], *rules, COMBINE=1)["OUTPUT"])
    assert added.GetRasterBand(1).GetMetadataItem(CLASSES_METADATA_KEY) is None


@pytest.mark.parametrize(
    ("options", "geotransform", "shape"),
    [
        ({}, GRID, (24, 30)),
        ({"EXTENT": "499985,500020,4999955,4999990"}, (499_980, 10, 0, 4_999_990, 0, -10), (4, 4)),
        ({"CELL_SIZE": 100}, (500_000, 100, 0, 5_000_000, 0, -100), (3, 3)),
        (
            {"EXTENT": "500001,500021,4999950,4999990", "CELL_SIZE": 4},
            (500_001, 4, 0, 4_999_990, 0, -4),
            (10, 5),
        ),
    ],
)
def test_the_grid(options, geotransform, shape, build):
    result = build([layer(box(0, 0, 1, 1)), raster()], {"layer": 2, "value": 1}, **options)
    assert gdal.Open(result["OUTPUT"]).GetGeoTransform() == geotransform
    assert result.cells.shape == shape
    assert 'No rule names the layer "features"' in result.log.warnings


def test_features_alone_need_only_a_cell_size(build):
    sites = layer("Point (500000 5000000)", "Point (500020 4999990)")
    result = build([sites], {"value": 2}, CELL_SIZE=10, BACKGROUND=1)
    assert result.cells.tolist() == [[2, 1, 1], [1, 1, 2]]
    result = build([sites], {"value": 2}, CELL_SIZE=0.1, EXTENT="14.55,15.55,45,46 [EPSG:4326]")
    assert np.argwhere(result.cells == 2).tolist() == [[8, 4]]


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        (
            {"layer": "rivers"},
            'named "rivers". Give one of these names or positions: 1 "cover", 2 "features"',
        ),
        ({"layer": 3}, 'No layer is named "3"'),
        ({"layer": ""}, "It names no layer"),
        ({"value": "high"}, "or the word barrier"),
        ({"value": "nan"}, "not a number"),
        ({"buffer": "30 m"}, "without its unit"),
        ({"buffer": -1}, "0 or more"),
        ({"buffer": 5, "value": ""}, "A buffer needs one value"),
        ({"buffer": 1e6}, "wider than 2,000 cells"),
        ({"override": "maybe"}, "Write yes"),
        ({"select": "20-10"}, "Write 10..20"),
        ({"select": "1-2-3"}, "neither a value nor a range"),
        ({"select": ">10 >20"}, "overlap"),
        ({"select": "nodata", "value": ""}, "NoData has no value to keep"),
        ({"layer": 2, "select": "'road'"}, "is not a condition: it gives the text 'road'"),
        ({"layer": 2, "select": "use"}, "is not a condition"),
        ({"layer": 2, "select": "41"}, "is not a condition"),
        ({"select": "forest"}, "neither a value nor a range"),
        ({"select": "1...5"}, "neither a value nor a range"),
        ({"select": "20..10"}, "Write 10..20"),
        ({"select": "10.. 20"}, "without spaces"),
        ({"select": "1,500"}, "two ways"),
        ({"select": "41.42"}, "only whole numbers"),
        ({"layer": 2, "value": ""}, "Features need a value"),
        ({"layer": 2, "select": "use ="}, "not a QGIS expression"),
        ({"layer": 2, "select": "use = road"}, 'no field "road". Its fields are: use'),
        ({"layer": 2, "select": "use * 2 > 1"}, "fails on feature 1"),
    ],
)
def test_a_bad_rule_is_named_by_its_row(rule, words, build):
    layers = [raster(name="cover.tif"), layer(box(0, 0, 1, 1), use=["road"])]
    good = {"layer": 1, "value": 1}
    with pytest.raises(QgsProcessingException, match=r"^Row 3 of the table: ") as caught:
        build(layers, good, {}, {**good, **rule})
    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"CELL_SIZE": 1e-3}, "6,000,000 x 9,000,000 cells"),
        ({"CELL_SIZE": 1e-320}, 'larger "Cell size" (CELL_SIZE)'),
        ({"EXTENT": "0,1e9,0,1e9"}, 'smaller "Extent" (EXTENT)'),
        ({"CELL_SIZE": 0}, "above 0"),
        ({"CELL_SIZE": 1e5}, "would cover the whole extent"),
        ({"EXTENT": "0,90,0,90"}, "Every cell would be NoData"),
        ({"RULES": None}, "Give the rules once"),
        ({"TABLE": ",,,1,,"}, "Give the rules once"),
        ({"RULES": None, "TABLE": "10,1"}, "each rule needs six"),
        ({"LAYERS": [SITES], "RULES": None, "TABLE": ",,,1,,"}, 'Set "Cell size"'),
        ({"LAYERS": [RULES]}, "None of the layers can be ranked"),
    ],
)
def test_refusals(options, words):
    assert words in error(
        "buildsurface", **{"LAYERS": [COVER], "RULES": RULES, "OUTPUT": "out.tif", **options}
    )
    assert not list(Path().iterdir())


def test_no_input_is_overwritten():
    source = raster()
    assert "overwrite" in error("buildsurface", LAYERS=[source], TABLE=",,,1,,", OUTPUT=source)


def test_a_rules_file_as_a_spreadsheet_saves_it():
    text = "Ränge;;;\r\n\r\nSelect;VALUE;Label;Bufer\r\n10 20;1,5;Grünland;\r\n;;;\r\n30..;{};;\r\n"
    Path("rules.csv").write_text(text.format("Barrier"), "utf-16")
    result = run("buildsurface", LAYERS=[COVER], RULES="rules.csv")
    assert_array_equal(read(result["OUTPUT"]).filled(0), (read(COVER) <= 20) * 1.5)
    assert labels(result["OUTPUT"]) == {1.5: "Grünland"}
    assert "not part of the rules: Bufer" in result.log.notes
    Path("rules.csv").write_text(text.format("hoch"), "utf-16")
    assert error("buildsurface", LAYERS=[COVER], RULES="rules.csv").startswith("Row 6 of rules.csv")


def test_cancel_leaves_the_old_file(small_blocks):
    old = Path(raster())
    log = Log()
    before = old.read_bytes()
    log.progressChanged.connect(lambda percent: percent > 10 and log.cancel())
    assert "Cancelled" in error(
        "buildsurface", LAYERS=[COVER], RULES=RULES, OUTPUT=str(old), log=log
    )
    assert old.read_bytes() == before


def test_the_samples_rules_give_its_costs_and_their_names(profile):
    inputs = {"LAYERS": COVER, "RULES": RULES, "OUTPUT": Path("ranks.tif").absolute()}
    built = profile.run("ordinalpaths:buildsurface", inputs)["OUTPUT"]
    cost = str(EXAMPLES / "cost.tif")
    assert_array_equal(read(built).filled(0), read(cost))
    assert read(built).dtype == np.uint8
    assert labels(built) == class_names(QgsRasterLayer(cost), 1) != {}
    assert (profile.plugins / "ordinal_paths" / "examples" / "rules.csv").exists()


def test_the_frederick_power_line():
    inputs = {
        "LAYERS": [real_raster("nlcd_2016_frederick_md.tif")],
        "RULES": real_raster("frederick_rules.csv"),
    }
    surface = run("buildsurface", **inputs)["OUTPUT"]
    ends = PAST_FREDERICK
    minisum = run(MINISUM, surface, **ends).row
    minimax = run(MINIMAX, surface, **ends).row
    assert [minisum["length"], minisum["sum_value"]] == pytest.approx(
        [29_562.6, 40_549.2], abs=0.05
    )
    found = [minimax[name] for name in ("length", "sum_value", "max_value", "worst_len")]
    assert found == pytest.approx([37_392.4, 66_534.7, 6, 30], abs=0.05)


def example_model():
    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(EXAMPLES / "towers_along_a_route.model3"))
    assert model.validate() == (True, [])
    return model


def modelled_route(cover, rules, sites, model=None):
    import processing

    model = model or example_model()
    outputs = {
        output.name(): "TEMPORARY_OUTPUT" for output in model.destinationParameterDefinitions()
    }
    results = processing.run(
        model, {"LAND_COVER": cover, "RULES": rules, "SITES": sites, "SPACING": 300, **outputs}
    )
    (route,) = (results[name] for name in outputs if name.lower().endswith("route"))
    return rows(route)


def test_the_example_model_on_the_sample():
    direct = run(MINIMAX, str(EXAMPLES / "cost.tif"), START=SITES, CLASS_RATIO=10, MAX_BENDS=15)
    assert modelled_route(COVER, RULES, SITES) == direct.rows


def test_the_example_model_on_other_land_cover():
    cover = raster(np.array([[311, 112, 311], [311, 512, 311], [311, 231, 311]], np.int16))
    Path("corine.csv").write_text("select,value\n231,1\n311,2\n112,8\n512,barrier\n")
    (route,) = modelled_route(
        cover, "corine.csv", layer(wkt("Point", (0, 0)), wkt("Point", (0, 2)))
    )
    assert (route["min_value"], route["max_value"]) == (1, 2)


def test_remarks_are_no_rules_and_accents_match_however_they_are_stored():
    text = "layer,select,value,label,note\n,,,Woods,\n,,,,check\nfor\u00eat,3,,Old  fore\u0302t,\n"
    Path("rules.csv").write_text(text, "utf-8")
    source = raster(np.array([[3, 4]], np.uint8), "fore\u0302t.tif")
    built = run("buildsurface", LAYERS=[source], RULES="rules.csv")["OUTPUT"]
    assert read(built).tolist() == [[3, None]]
    assert labels(built) == {3: "Old for\u00eat"}


def test_what_the_dialog_sends_for_an_untouched_table():
    assert read(run("buildsurface", LAYERS=[COVER], RULES=RULES, TABLE=[NULL])["OUTPUT"]).max() == 6


def test_a_temporary_layer_from_an_earlier_step_of_a_model():
    model = example_model()
    step = QgsProcessingModelChildAlgorithm("native:centroids")
    step.setChildId("middles")
    step.addParameterSources("INPUT", [Source.fromModelParameter("SITES")])
    model.addChildAlgorithm(step)
    layers = [Source.fromModelParameter("LAND_COVER"), Source.fromChildOutput("middles", "OUTPUT")]
    model.childAlgorithm("rank").addParameterSources("LAYERS", layers)
    Path("rules.csv").write_text("layer,value\n1,1\n2,7\n")
    (route,) = modelled_route(COVER, "rules.csv", SITES, model)
    assert (route["min_value"], route["max_value"]) == (1, 7)
