"""The names of a raster's classes."""

import math
import shutil
import struct
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import (
    QgsColorRampShader,
    QgsPalettedRasterRenderer,
    QgsRasterLayer,
    QgsRasterShader,
    QgsSingleBandGrayRenderer,
    QgsSingleBandPseudoColorRenderer,
)
from qgis.PyQt.QtGui import QColor
from saving import absolute_path
from workbench import EXAMPLES, between, error, raster, run

from ordinal_paths.core import PathError
from ordinal_paths.gis.common.gdal_calls import CLASSES_METADATA_KEY
from ordinal_paths.gis.read.sources.legend import class_names
from ordinal_paths.gis.write import styles

VALUES = np.array([[1, 2, 3, 4, 5]], np.uint8)
RED = QColor("red")


def layer_with(edit=lambda band: None):
    """A layer of VALUES, whose band `edit` has changed."""
    path = raster(VALUES)
    dataset = gdal.Open(path, gdal.GA_Update)
    edit(dataset.GetRasterBand(1))
    del dataset
    return QgsRasterLayer(path)


def with_legend(layer, labels):
    """Gives the layer a paletted legend, with a label for each of some values."""
    classes = [
        QgsPalettedRasterRenderer.Class(value, RED, label) for value, label in labels.items()
    ]
    layer.setRenderer(QgsPalettedRasterRenderer(layer.dataProvider(), 1, classes))
    return layer


@pytest.mark.parametrize("is_styled", [True, False])
def test_the_sample_is_named_by_its_style_file(is_styled):
    for name in ("cost.tif", "cost.qml"):  # QGIS leaves its statistics beside a raster
        shutil.copy(EXAMPLES / name, name)
    options = QgsRasterLayer.LayerOptions(is_styled)
    names = class_names(QgsRasterLayer(absolute_path("cost.tif"), "", "gdal", options), 1)
    assert (len(names), names[4]) == (6, "Woodland")


@pytest.mark.parametrize(
    ("label", "name"),
    [
        *((label, "Wood") for label in ("Wood", "4 Wood", "4 - Wood", "4,0: Wood", "Wood (4)")),
        *((label, None) for label in ("4", "4.000", "", "<= 4", "3 - 4", "4e+00", "> inf")),
        *((label, label) for label in ("41 Wood", "4 - 8 m", "Zone 4", "E", "森林")),
    ],
)
def test_a_name_is_what_a_label_says_besides_the_value(label, name):
    assert class_names(with_legend(layer_with(), {4: label}), 1).get(4) == name


def test_a_discrete_legend_names_every_whole_number_in_a_range():
    layer = layer_with()
    ramp = QgsColorRampShader()
    ramp.setColorRampType(QgsColorRampShader.Type.Discrete)
    labels = {2: "Easy", 3: "2 - 3", math.inf: "Hard"}
    ramp.setColorRampItemList([ramp.ColorRampItem(end, RED, text) for end, text in labels.items()])
    shader = QgsRasterShader()
    shader.setRasterShaderFunction(ramp)
    renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader)
    renderer.setClassificationMin(1)
    renderer.setClassificationMax(5)
    layer.setRenderer(renderer)
    assert class_names(layer, 1) == {1: "Easy", 2: "Easy", 4: "Hard", 5: "Hard"}
    assert class_names(layer, 2) == {}


def test_the_legend_wins_over_metadata_and_that_over_category_names():
    def edit(band):
        band.SetMetadataItem(CLASSES_METADATA_KEY, '[[2, "Wheat"], [3, "Heath"]]')
        band.SetCategoryNames(["", "Grass", "Crops", "Scrub"])

    layer = with_legend(layer_with(edit), {2: "2", 3: "Moor"})
    assert class_names(layer, 1) == {1: "Grass", 2: "Wheat", 3: "Moor"}


@pytest.mark.parametrize("item", ["{", "7", "[1]", '[["a", "b"], [1, 2]]'])
def test_damaged_metadata_names_nothing(item):
    layer = layer_with(lambda band: band.SetMetadataItem(CLASSES_METADATA_KEY, item))
    assert class_names(layer, 1) == {}


@pytest.mark.parametrize(("column", "value"), [("Value", 5), ("Count", 0)])
def test_an_attribute_table_names_its_values_or_else_its_rows(column, value):
    table = gdal.RasterAttributeTable()
    table.CreateColumn(column, gdal.GFT_Integer, gdal.GFU_Generic)
    for name in ("Source", "NLCD Land Cover Class"):
        table.CreateColumn(name, gdal.GFT_String, gdal.GFU_Generic)
    for place, text in enumerate(["5", "survey", "Marsh"]):
        table.SetValueAsString(0, place, text)
    layer = layer_with(lambda band: band.SetDefaultRAT(table))
    # From 3.30, QGIS makes a legend of the table, and a legend wins.
    layer.setRenderer(QgsSingleBandGrayRenderer(layer.dataProvider(), 1))
    assert class_names(layer, 1) == {value: "Marsh"}


@pytest.fixture(params=[None, ""], ids=["at first", "after a shapefile"])
def shape_encoding(request):
    """Once QGIS has written a Shapefile, it leaves this option of GDAL set to nothing."""
    before = gdal.GetConfigOption("SHAPE_ENCODING")
    gdal.SetConfigOption("SHAPE_ENCODING", request.param)
    yield
    gdal.SetConfigOption("SHAPE_ENCODING", before)


def write_esri_table(layer, name, column=b"Kind", language_id=0):
    """Gives the value 3 a name, as bytes, in a .vat.dbf whose header may declare a code page."""
    header = struct.pack("<4BIHH17xB2x", 3, 99, 1, 1, 1, 97, 15, language_id)  # one row of 15 bytes
    fields = struct.pack("11sc4xB15x11sc4xB15x", b"VALUE", b"N", 4, column, b"C", 10)
    row = b"    3" + name.ljust(10)
    Path(f"{layer.source()}.vat.dbf").write_bytes(header + fields + b"\r" + row)


@pytest.mark.usefixtures("shape_encoding")
@pytest.mark.parametrize(("encoding", "language_id"), [("utf-8", 0), ("cp1250", 200)])
def test_the_table_that_arcgis_keeps_beside_a_raster(encoding, language_id):
    layer = layer_with()
    write_esri_table(layer, "Łąka".encode(encoding), language_id=language_id)
    assert class_names(layer, 1) == {3: "Łąka"}


@pytest.mark.usefixtures("shape_encoding")
@pytest.mark.parametrize("column", [b"Kind", "Fläche".encode("cp1252")])
def test_an_arcgis_table_of_an_unknown_code_page_is_refused_until_that_is_declared(column):
    layer = layer_with()
    write_esri_table(layer, "Forêt".encode("cp1252"), column)
    name = Path(layer.source()).name
    with pytest.raises(PathError) as refusal:
        class_names(layer, 1)
    assert f'class 3 in "{name}.vat.dbf" is not UTF-8' in str(refusal.value)
    assert f'"{name}.vat.cpg"' in str(refusal.value)
    Path(f"{name}.vat.cpg").write_text("1252")
    assert class_names(layer, 1) == {3: "Forêt"}


def test_our_own_style_gives_its_names_back():
    layer = layer_with()
    styles.ranked_classes({2: "Crops", 4: "Housing"})(layer)
    legend = [label for label, _ in layer.renderer().legendSymbologyItems()]
    assert legend == ["1", "2 Crops", "3", "4 Housing", "5"]
    assert class_names(layer, 1) == {2: "Crops", 4: "Housing"}


CATEGORIES = "<CategoryNames><Category/><Category>Forêt</Category></CategoryNames>"
ATTRIBUTE_TABLE = (
    "<GDALRasterAttributeTable>"
    '<FieldDefn index="0"><Name>Value</Name><Type>0</Type><Usage>0</Usage></FieldDefn>'
    '<FieldDefn index="1"><Name>Catégorie</Name><Type>2</Type><Usage>0</Usage></FieldDefn>'
    '<Row index="0"><F>1</F><F>Forêt</F></Row>'
    "</GDALRasterAttributeTable>"
)
# Of a palette and its categories, QGIS makes a legend with the letters that it could decode.
PALETTE = "<ColorTable>" + '<Entry c1="0" c2="99" c3="0" c4="255"/>' * 2 + "</ColorTable>"
every_sidecar = pytest.mark.parametrize(
    "names", [CATEGORIES, ATTRIBUTE_TABLE, CATEGORIES + PALETTE], ids=["list", "table", "palette"]
)


def cover_with_sidecar(names, encoding):
    source = raster(np.ones((24, 30), np.uint8), "cover.tif")
    sidecar = f'<PAMDataset><PAMRasterBand band="1">{names}</PAMRasterBand></PAMDataset>'
    Path(f"{source}.aux.xml").write_bytes(sidecar.encode(encoding))
    return source


@every_sidecar
def test_a_name_in_utf8_reaches_the_report(names):
    source = cover_with_sidecar(names, "utf-8")
    report = run("comparepaths", source, REPORT="a.html", **between())["REPORT"]
    assert "1 Forêt" in Path(report).read_text("utf-8")


@every_sidecar
def test_a_name_that_is_not_utf8_is_refused(names):
    source = cover_with_sidecar(names, "latin-1")
    for message in (
        error("comparepaths", source, REPORT="a.html", **between()),
        error("buildsurface", LAYERS=[source], TABLE=",Forêt,,1,,"),
    ):
        assert 'class 1 in "cover.tif" is not UTF-8' in message
        assert '"cover.tif.aux.xml", save that as UTF-8' in message


@every_sidecar
def test_a_name_that_the_legend_replaces_need_not_be_utf8(names):
    layer = QgsRasterLayer(cover_with_sidecar(names, "latin-1"))
    assert class_names(with_legend(layer, {1: "Bois"}), 1) == {1: "Bois"}
    with pytest.raises(PathError, match="not UTF-8"):
        class_names(with_legend(layer, {1: "1", 2: "Bois"}), 1)
