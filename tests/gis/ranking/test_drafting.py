"""A draft describes its layers truly, and runs as soon as it is filled in."""

import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from qgis.core import QgsProject, QgsRasterLayer, QgsVectorLayer
from saving import absolute_path
from workbench import box, error, layer, raster, read, real_raster, rows, run

from ordinal_paths.gis.ranking.drafting.schemes import CORINE
from ordinal_paths.gis.read.sources.bands import base

ROWS, COLUMNS = np.indices((40, 60))
COVER = np.array([11, 41, 82], np.uint8)[COLUMNS // 25]
HEIGHTS = 100 + 0.04 * COLUMNS**2 + 0.01 * ROWS  # the slope grows by 0.8% a column
CELL_AREA = 100


def draft(*layers, **parameters):
    return run("draftrules", LAYERS=list(layers), **parameters)


def fill_in(table):
    """Gives each row its number as its value, and leaves the edits unsaved."""
    table.startEditing()
    column = table.fields().lookupField("value")
    for number, feature in enumerate(list(table.getFeatures()), 1):
        assert table.changeAttributeValue(feature.id(), column, str(number))
    return table


def surface(layers, table):
    return read(run("buildsurface", LAYERS=layers, RULES=table)["OUTPUT"])


@pytest.fixture
def small_windows(monkeypatch):
    monkeypatch.setattr(base, "_CELLS_PER_WINDOW", 600)


@pytest.mark.parametrize("dtype", ["uint8", "int16", "uint16", "int32", "float32", "float64"])
@pytest.mark.parametrize(
    "options", [["BLOCKYSIZE=3"], ["TILED=YES", "BLOCKXSIZE=16", "BLOCKYSIZE=16"]]
)
def test_each_class_gets_a_row_with_its_area(dtype, options, small_windows):
    values = np.random.default_rng(1).choice([0, 3, 7, 200, -5], (37, 53)).astype(dtype)
    values[-1, -1] = 9
    codes, counts = np.unique(values[values != 7], return_counts=True)
    expected = [(f"{code:.0f}", "?", count * CELL_AREA) for code, count in zip(codes, counts)]
    result = draft(raster(values, nodata=7, options=options))
    assert result.column("select", "value", "area") == expected


def test_areas_in_degrees_are_those_on_the_ground():
    values = np.repeat(np.array([1, 2], np.uint8), [30, 60])[:, None] * np.ones(360, np.uint8)
    north = raster(values, grid=(-180, 1, 0, 90, 0, -1), crs="EPSG:4326")
    assert draft(north).column("area") == pytest.approx([34.4e12, 220.6e12], rel=0.005)


def test_labels_come_from_the_legend_and_a_vector_layer_gets_one_row():
    def name_classes(dataset):
        dataset.GetRasterBand(1).SetCategoryNames([""] * 11 + ["Water"])

    result = draft(raster(COVER, "cover.tif", edit=name_classes), layer(box(0, 0, 2, 2)))
    assert result.column("layer", "select", "label") == [
        ("cover", "11", "Water"),
        ("cover", "41", ""),
        ("cover", "82", ""),
        ("features", "", "features"),
    ]
    assert list(result.rows[0])[:7] == [
        "layer",
        "select",
        "buffer",
        "value",
        "label",
        "override",
        "area",
    ]


@pytest.mark.parametrize("name", ["dem.tif", "n46_e007.tif"])
def test_heights_get_ranges_of_slope(name):
    heights = raster(HEIGHTS, name)
    result = draft(heights)
    assert all(select.startswith("slope") for select in result.column("select"))
    areas = result.column("area")
    cells = surface([heights], fill_in(result["OUTPUT"]))
    assert areas == pytest.approx(np.bincount(cells.ravel())[1:] * CELL_AREA, rel=0.01)


def test_flat_land_has_heights_too_but_slopes_do_not():
    assert draft(raster(COLUMNS // 20, "DEM10.tif")).rows[0]["select"] == "slope ..10%"
    assert draft(raster(HEIGHTS, "dem_slope.tif")).rows[0]["select"].startswith("..")


RANDOM = np.random.default_rng(2).random((40, 60))


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
@pytest.mark.parametrize(
    "values",
    [
        RANDOM.astype("float32"),
        (RANDOM * 250).astype("uint8"),
        (RANDOM * 9000 - 7000).astype("int16"),
        1.12 + RANDOM / 100,
        RANDOM * 1e-7,
        np.where(RANDOM < 0.9, 0, RANDOM),
        np.where(RANDOM < 0.9, 5, RANDOM).astype("float32"),
        np.array([0.1, 1.125, -2.5, 2000], "float32")[COLUMNS % 4],
    ],
)
def test_the_rows_of_any_raster_cover_each_cell_once(values, extension):
    source = raster(values)
    result = draft(source, OUTPUT=absolute_path(f"draft.{extension}"))
    areas = [float(area) for area in result.column("area")]
    assert 2 <= len(areas) <= 5
    cells = surface([source], fill_in(QgsVectorLayer(result["OUTPUT"])))
    assert not cells.mask.any()
    assert areas == pytest.approx(np.bincount(cells.ravel())[1:] * CELL_AREA)


@pytest.mark.parametrize("saves", [False, True])
@pytest.mark.parametrize("output", ["TEMPORARY_OUTPUT", "r.gpkg", "r.csv", "r.xlsx", "r.ods"])
@pytest.mark.parametrize("has_raster", [False, True])
def test_it_is_filled_in_inside_qgis(output, saves, has_raster):
    cover = raster(COVER, "cover.tif")
    layers = [cover, layer(box(0, 0, 2, 2))] if has_raster else [layer(box(0, 0, 2, 2))]
    table = draft(*layers, OUTPUT=output if output.isupper() else absolute_path(output))["OUTPUT"]
    table = QgsVectorLayer(table, "rules") if isinstance(table, str) else table
    QgsProject.instance().addMapLayer(table)
    table.startEditing()
    first = 1 if output.endswith(".gpkg") else 0  # a GeoPackage begins with its key
    select_column = first + 1
    value_column = first + 3
    for feature in list(table.getFeatures()):
        if feature[value_column] == "?":
            rank = "2.5" if feature[select_column] else "9"
            table.changeAttributeValue(feature.id(), value_column, rank)
    if saves:
        assert table.commitChanges()
    result = run("buildsurface", LAYERS=layers, RULES=table.id(), REFERENCE=cover)
    ranks = np.unique(read(result["OUTPUT"]).compressed()).tolist()
    assert ranks == ([2.5, 9] if has_raster else [9])
    assert "not part of the rules" not in result.log.text


def test_unfilled_rows_are_named():
    cover = raster(COVER, "cover.tif")
    table = draft(cover)["OUTPUT"]
    table.startEditing()
    table.changeAttributeValue(2, 3, "1")
    message = error("buildsurface", LAYERS=[cover], RULES=table)
    assert "Rows 1 (cover 11), 3 (cover 82) of" in message
    assert "delete a row" in message


@pytest.mark.parametrize("kind", ["folders", "project", "formula"])
def test_layers_of_one_name_are_told_apart_in_any_order(kind):
    Path("other").mkdir()
    if kind == "project":
        vectors = [layer(box(0, 0, 2, 2)), layer(box(5, 5, 7, 7))]
        QgsProject.instance().addMapLayers(vectors)
        layers = [QgsRasterLayer(raster(COVER * 0), "features"), *vectors]
    else:
        name = "=a.tif" if kind == "formula" else "a.tif"
        layers = [raster(COVER * 0 + 1, name), raster(COVER * 0 + 2, f"other/{name}")]
    table = fill_in(QgsVectorLayer(draft(*layers, OUTPUT=absolute_path("draft.csv"))["OUTPUT"]))
    assert len({row["layer"] for row in rows(table)}) == len(layers)
    assert surface(layers[::-1], table).tolist() == surface(layers, table).tolist()


def test_layers_that_nothing_else_tells_apart_are_numbered():
    assert draft(layer(box(0, 0, 2, 2)), layer(box(5, 5, 7, 7))).column("layer") == ["1", "2"]


@pytest.mark.parametrize(
    ("scheme", "codes", "ranks"),
    [
        (1, [0, 11, 24, 41, 81], [None, 7, 9, 3, 1]),
        (2, [112, 231, 312, 512, 999], [8, 1, 3, 7, None]),
        (2, [2, 18, 24, 41, 48], [8, 1, 3, 7, None]),
        (3, [0, 10, 30, 50, 80], [None, 3, 1, 8, 7]),
    ],
)
def test_a_scheme_needs_no_typing(scheme, codes, ranks):
    cover = raster(np.array([codes], np.int16))
    assert surface([cover], draft(cover, SCHEME=scheme)["OUTPUT"]).tolist() == [ranks]


def test_corine_has_its_44_classes_in_the_order_of_their_numbers():
    assert list(CORINE.classes) == sorted(CORINE.classes)
    labels = draft(raster(np.arange(1, 45, dtype=np.uint8)), SCHEME=2).column("label")
    assert (labels[11], labels[43]) == ("Non-irrigated arable land", "Sea and ocean")


@pytest.mark.parametrize(
    ("scheme", "codes", "cause"),
    [
        (1, range(1, 9), "Choose no scheme"),
        (2, range(1, 9), "Choose no scheme"),
        (2, range(1, 18), "Choose no scheme"),
        (1, [11, 41, 44], "values 44."),
        (1, [10, 30, 90], "They fit ESA WorldCover"),
        (2, [11, 21, 22, 41, 42], "They fit NLCD"),
        (3, range(200), "No layer is a raster of classes"),
    ],
)
def test_a_raster_that_does_not_fit_the_scheme_is_refused(scheme, codes, cause):
    assert cause in error("draftrules", LAYERS=[raster(np.array(codes, np.uint8))], SCHEME=scheme)


def test_the_scheme_passes_over_heights():
    values = draft(raster(HEIGHTS), raster(COVER), raster(COVER), SCHEME=1).column("value")
    assert values == ["?"] * 4 + ["7", "3", "2"] + ["?"] * 3


@pytest.mark.parametrize("dtype", ["uint8", "float32"])
def test_memory_does_not_grow_with_the_raster(dtype):
    peaks = []
    for side in (1500, 3000):
        values = np.resize(np.arange(9 if dtype == "uint8" else 999, dtype=dtype), (side, side))
        source = raster(values, options=["TILED=YES"])
        tracemalloc.start()
        draft(source)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.3 * peaks[0]


def test_frederick_is_ranked_as_its_table_of_rules_ranks_it():
    cover = real_raster("nlcd_2016_frederick_md.tif")
    drafted = surface([cover], draft(cover, SCHEME=1)["OUTPUT"])
    assert (drafted == surface([cover], real_raster("frederick_rules.csv"))).all()
