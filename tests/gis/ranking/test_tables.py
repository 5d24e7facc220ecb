"""Tables of rules as people keep them, in files and in the project, and what they may override."""

from pathlib import Path

import numpy as np
import pytest
from qgis.core import (
    QgsFeature,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsVectorLayer,
)
from workbench import box, error, layer, raster, read, run, wkt, workbook

CODES = np.array([[11, 21, 41, 82]], np.uint8)
NAMES = {11: "Water", 21: "Town", 41: "Forest", 82: "Crops"}


def cover(has_names=False):
    def name_classes(dataset):
        dataset.GetRasterBand(1).SetCategoryNames([NAMES.get(code, "") for code in range(83)])

    return raster(CODES, "cover.tif", edit=name_classes if has_names else None)


def saved(text, name="rules.csv"):
    Path(name).write_text(text, "utf-8")
    return str(Path(name).absolute())


def loaded(address, provider="ogr"):
    return QgsProject.instance().addMapLayer(QgsVectorLayer(address, "rules", provider))


def ranks(rules, source=None):
    return read(run("buildsurface", LAYERS=[source or cover()], RULES=rules)["OUTPUT"]).tolist()[0]


@pytest.mark.parametrize(
    "table",
    [
        "code,value\n11,7\n21,9\n41,3\n82,1",
        "Class;Value;Count\n11;7;1\n21;9;1\n41;3;1\n82;1;1",
        "Code,Class,Area (ha),Value\n11,Lake,1,7\n21,City,1,9\n41,Wood,1,3\n82,Farm,1,1",
        "class,value\nWater,7\nTown,9\nForest,3\nCrops,1",
        "min,max,value\n0,11,7\n11,21,9\n21,41,3\n41,100,1",
        "Minimum,Maximum,Value\n41,inf,1\n21,41,3\n11,21,9\n,11,7",
        "class;min;max;value\nA;0;11,5;7\nB;11,5;21,5;9\nC;21,5;41,5;3\nD;41,5;;1",
        "code,min,max,value\n1,11,11,7\n2,21,24,9\n3,41,43,3\n4,81,82,1",
        "select,code,class,value\n11,a,w,7\n21,b,x,9\n,41,y,3\n82,d,z,1\n,,a remark,",
    ],
)
def test_a_class_table_loads_as_it_is(table):
    assert ranks(saved(table), cover(has_names=True)) == [7, 9, 3, 1]


@pytest.mark.parametrize("has_names", [False, True])
@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (  # a colour map from QGIS
            "# QGIS Generated Color Map Export File\nINTERPOLATION:EXACT\n11,70,107,159,255,Water",
            "Add a header row",
        ),
        ("OID,Value,Count,Land_Cover\n0,11,5,Water\n1,21,8,Town", "Rename value to code"),
        ("Value,Class,Cost\n11,Water,7\n21,Town,9", "Rename value to code"),
        ("Value,Label\n11,Water\n21,Town", "codes to code"),
        ("Value,Class\n11,Water\n21,Town", "seems to be a legend|by their codes"),
        ("FROM,TO,OUT\n0,11,7\n11,21,9", "under min and max"),
        (  # a resistance sheet for Linkage Mapper
            "Data Layer,Class ID,Class Description,Habitat Value,Resistance\ncover,11,Water,0,70",
            "needs a column named value, for the ranks",
        ),
        ("min,value\n0,7\n20,9", "ranges to min and max"),
        ("min,max,value\n0,20,7\n50,20,9", "Row 3 .* above its max"),
        ("code,value,area\n11,7,5\n21,9,8\nTotal,,13", "Row 4 .*Total"),
        ("code,code,value\n11,21,7", "two columns named code"),
        ("code,value,bufer\n11,7,100", "Rename it to buffer"),
    ],
)
def test_any_other_is_refused_with_the_cause(table, cause, has_names):
    with pytest.raises(QgsProcessingException, match=cause):
        ranks(saved(table), cover(has_names))


def test_a_legend_on_another_sheet_is_not_taken_for_the_rules():
    legend = [["code", "class", "value"], [11, "Water", 1]]
    path = workbook("book.xlsx", legend=legend, rules=[["select", "value"], ["0..99", 4]])
    assert ranks(path) == [4] * 4
    assert ranks(loaded(f"{path}|layername=legend").id()) == [1, None, None, None]


@pytest.mark.parametrize("provider", ["ogr", "delimitedtext"])
def test_a_loaded_file_is_read_as_the_file_is(provider):
    path = saved("Our ranks\n\nselect;value\n11 21;1,5\n41..82;2")
    address = path if provider == "ogr" else f"{Path(path).as_uri()}?type=csv&geomType=none"
    assert ranks(loaded(address, provider).id()) == [1.5, 1.5, 2, 2]


def test_unsaved_rows_come_last_and_deleted_ones_are_gone():
    table = loaded(saved("select,value,override\n0..99,1,yes\n82,5,yes"))
    table.startEditing()
    table.deleteFeature(2)
    for cells in (["11 21", "2", "yes"], ["21", "3", "yes"]):
        feature = QgsFeature(table.fields())
        feature.setAttributes(cells)
        table.addFeature(feature)
    assert ranks(table.id()) == [2, 3, 1, 1]


def test_a_filter_and_selected_rows_count():
    table = loaded(saved("code,value\n11,1\n21,2\n41,3"))
    table.selectByIds([1])
    assert ranks(QgsProcessingFeatureSourceDefinition(table.id(), True)) == [1, None, None, None]
    table.setSubsetString("code <> '11'")
    assert ranks(table.id()) == [None, 2, 3, None]


def test_fields_of_numbers_and_any_format():
    table = layer("", "", kind="None", code=[11.0, 21.0], value=[1.125, 2.0], override=[1.0, 0.0])
    path = run("native:savefeatures", table, OUTPUT="rules.gpkg")["OUTPUT"]
    assert ranks(table) == ranks(path) == [1.125, 2, None, None]


@pytest.mark.parametrize("is_loaded", [False, True])
def test_no_output_replaces_the_rules(is_loaded):
    path = saved("value\n1")
    given = {"LAYERS": [cover()], "RULES": loaded(path).id() if is_loaded else path}
    line = layer(wkt("LineString", (0, 0), (0, 3)))
    assert "RULES" in error("evaluatelines", cover(), LINES=line, IMPACTS=path, **given)
    assert Path(path).read_text() == "value\n1"


def test_layers_that_cannot_be_ranked_are_passed_over(build):
    tables = [
        QgsVectorLayer(saved("note,by\na,b", f"{name}.csv"), name) for name in ("cover", "log")
    ]
    layers = [*QgsProject.instance().addMapLayers(tables), cover()]
    for name in ("", "cover", 3):
        assert not build(layers, {"layer": name, "value": 1}).log.warnings
    for name in ("log", 2):
        with pytest.raises(QgsProcessingException, match='"log" cannot be ranked'):
            build(layers, {"layer": name, "value": 1})
    assert run("draftrules", LAYERS=layers).column("layer") == ["cover"] * 4


LAND = np.array([[1, 2, 3, 4, 5, 6]] * 3, np.uint8)
KEEP = {"layer": 1, "select": "1..5"}
WALL = {"layer": 1, "select": "6", "value": "barrier"}


def road():
    return layer(wkt("LineString", (0, 0), (0, 5)))


@pytest.mark.parametrize(
    ("override", "options", "expected"),
    [
        ("..3", {}, [0, 0, 0, 4, 5, np.nan]),
        (">3", {}, [1, 2, 3, 0, 0, np.nan]),
        ("2 4", {"VALUES": 1}, [1, 0, 3, 0, 5, np.nan]),
        ("=1", {}, [0, 2, 3, 4, 5, np.nan]),
        ("1", {}, [0] * 6),
    ],
)
def test_an_override_replaces_only_the_values_that_it_names(build, override, options, expected):
    roadside = {"layer": 2, "value": 0, "override": override}
    cells = build([raster(LAND), road()], roadside, KEEP, WALL, **options).cells
    np.testing.assert_array_equal(cells[0], expected)
    np.testing.assert_array_equal(cells[2], [1, 2, 3, 4, 5, np.nan])


def test_it_sees_the_background_and_earlier_overrides(build):
    reserve = {"layer": 3, "value": 8, "override": "yes"}
    roadside = {"layer": 2, "value": 0, "override": "..3"}
    layers = [raster(LAND), road(), layer(box(0, 0, 1, 0.2))]
    cells = build(layers, KEEP, reserve, roadside, BACKGROUND=2).cells
    assert cells[0].tolist() == [8, 0, 0, 4, 5, 0]


def test_it_opens_no_gap_and_hides_no_forgotten_class(build):
    everywhere = {"layer": 3, "value": 1}
    roadside = {"layer": 2, "value": 0, "override": "..3"}
    layers = [raster(LAND[:1], nodata=6), road(), layer(box(-1, -1, 4, 7))]
    assert np.isnan(build(layers, KEEP, everywhere, roadside).cells[0, 5])
    for preferring in (roadside, {**roadside, "layer": 1}):
        with pytest.raises(QgsProcessingException, match="No rule matches these values"):
            build(layers, {**KEEP, "select": "2..5"}, everywhere, preferring)


def test_one_that_replaces_nothing_is_named(build):
    log = build([raster(LAND), road()], KEEP, {"layer": 2, "value": 0, "override": ">7"}).log
    assert "Row 2 of the table decides no cell: none that it marks" in log.warnings


@pytest.mark.parametrize("override", ["maybe", "1,2", "3..1", "nodata", ";"])
def test_a_bad_override(build, override):
    with pytest.raises(QgsProcessingException, match=r"Row 1 .* Override is"):
        build([raster(LAND)], {"value": 1, "override": override})
