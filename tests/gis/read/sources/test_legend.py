"""The names of a raster's classes."""

import math
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal, ogr
from qgis.core import (
    QgsColorRampShader,
    QgsPalettedRasterRenderer,
    QgsRasterLayer,
    QgsRasterShader,
    QgsSingleBandGrayRenderer,
    QgsSingleBandPseudoColorRenderer,
)
from qgis.PyQt.QtGui import QColor
from workbench import EXAMPLES, between, raster, run

from ordinal_paths.gis.common.gdal_calls import CLASSES_ITEM
from ordinal_paths.gis.read.sources.legend import class_names
from ordinal_paths.gis.write import styles

VALUES = np.array([[1, 2, 3, 4, 5]], np.uint8)


def layer_with(edit=lambda band: None):
    path = raster(VALUES)
    dataset = gdal.Open(path, gdal.GA_Update)
    edit(dataset.GetRasterBand(1))
    del dataset
    return QgsRasterLayer(path)


def paletted(layer, labels):
    classes = [QgsPalettedRasterRenderer.Class(n, QColor("red"), s) for n, s in labels.items()]
    layer.setRenderer(QgsPalettedRasterRenderer(layer.dataProvider(), 1, classes))
    return layer


@pytest.mark.parametrize("is_styled", [True, False])
def test_the_sample_is_named_by_its_style_file(is_styled):
    options = QgsRasterLayer.LayerOptions(is_styled)
    names = class_names(QgsRasterLayer(str(EXAMPLES / "cost.tif"), "", "gdal", options), 1)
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
    assert class_names(paletted(layer_with(), {4: label}), 1).get(4) == name


def test_a_discrete_legend_names_every_whole_number_in_a_range():
    layer, ramp, shader = layer_with(), QgsColorRampShader(), QgsRasterShader()
    ramp.setColorRampType(QgsColorRampShader.Type.Discrete)
    labels = {2: "Easy", 3: "2 - 3", math.inf: "Hard"}
    ramp.setColorRampItemList([ramp.ColorRampItem(n, QColor("red"), s) for n, s in labels.items()])
    shader.setRasterShaderFunction(ramp)
    renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader)
    renderer.setClassificationMin(1)
    renderer.setClassificationMax(5)
    layer.setRenderer(renderer)
    assert class_names(layer, 1) == {1: "Easy", 2: "Easy", 4: "Hard", 5: "Hard"}
    assert class_names(layer, 2) == {}


def test_the_legend_wins_over_metadata_and_that_over_category_names():
    def edit(band):
        band.SetMetadataItem(CLASSES_ITEM, '[[2, "Wheat"], [3, "Heath"]]')
        band.SetCategoryNames(["", "Grass", "Crops", "Scrub"])

    layer = paletted(layer_with(edit), {2: "2", 3: "Moor"})
    assert class_names(layer, 1) == {1: "Grass", 2: "Wheat", 3: "Moor"}


@pytest.mark.parametrize("item", ["{", "7", "[1]", '[["a", "b"], [1, 2]]'])
def test_damaged_metadata_names_nothing(item):
    assert class_names(layer_with(lambda band: band.SetMetadataItem(CLASSES_ITEM, item)), 1) == {}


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


def test_the_table_that_arcgis_keeps_beside_a_raster():
    layer = layer_with()
    source = ogr.GetDriverByName("ESRI Shapefile").CreateDataSource(f"{layer.source()}.vat.dbf")
    table = source.CreateLayer("table", geom_type=ogr.wkbNone)
    table.CreateFields([ogr.FieldDefn("VALUE", ogr.OFTInteger), ogr.FieldDefn("Kind")])
    row = ogr.Feature(table.GetLayerDefn())
    row["VALUE"], row["Kind"] = 3, "Marsh"
    table.CreateFeature(row)
    del table, source
    assert class_names(layer, 1) == {3: "Marsh"}


def test_our_own_style_gives_its_names_back():
    layer = layer_with()
    styles.ranked({2: "Crops", 4: "Housing"})(layer)
    legend = [label for label, _ in layer.renderer().legendSymbologyItems()]
    assert legend == ["1", "2 Crops", "3", "4 Housing", "5"]
    assert class_names(layer, 1) == {2: "Crops", 4: "Housing"}


def test_a_name_that_is_not_utf8_is_not_guessed_at():
    source = raster(np.ones((24, 30), np.uint8))
    names = "<CategoryNames><Category/><Category>Forêt</Category></CategoryNames>"
    sidecar = f'<PAMDataset><PAMRasterBand band="1">{names}</PAMRasterBand></PAMDataset>'
    Path(f"{source}.aux.xml").write_bytes(sidecar.encode("latin-1"))
    report = run("comparepaths", source, REPORT="a.html", **between())["REPORT"]
    assert "1 For\N{REPLACEMENT CHARACTER}t" in Path(report).read_text("utf-8")
