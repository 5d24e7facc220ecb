"""A format holds the result, says what it changes, or is refused before the search."""

import json

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsVectorLayer,
)
from saving import contents, database, here, refusal
from workbench import (
    FIRST,
    GRID,
    LAND,
    LAST,
    MINISUM,
    UTM,
    at,
    between,
    box,
    created,
    error,
    layer,
    points,
    raster,
    read,
    rows,
    run,
    wkt,
)

from ordinal_paths.algorithms.common import fields
from ordinal_paths.algorithms.common.about import About
from ordinal_paths.algorithms.common.gdal_calls import CLASSES_ITEM
from ordinal_paths.algorithms.common.georeference import Georeference
from ordinal_paths.algorithms.outputs.outputs import Outputs, Table
from ordinal_paths.core import PathError, Progress

COST, LINE = "accumulatedcost", wkt("LineString", FIRST, LAST)
PLACE = Georeference(QgsCoordinateReferenceSystem(UTM), GRID, LAND.shape)


def outputs_of(algorithm, output, context=None):
    given = {"OUTPUT": output}
    return Outputs(created(algorithm), given, context or QgsProcessingContext(), [], pytest.fail)


@pytest.mark.parametrize(
    ("algorithm", "extension"),
    [(MINISUM, "dxf"), (MINISUM, "gpx"), (COST, "mbtiles"), (COST, "jpg")],
)
def test_a_format_that_cannot_hold_the_result(algorithm, extension):
    message = refusal(algorithm, raster(), OUTPUT=here(f"a.{extension}"), **between())
    assert f"The {extension.upper()} format" in message
    assert "folder" not in message


def test_a_format_of_whole_numbers():
    assert (read(run("reversesuitability", raster(), OUTPUT="a.png")["OUTPUT"]) == 101 - LAND).all()
    with pytest.raises(PathError, match="The PNG format"):
        outputs_of(COST, "a.png").expect_fractions("OUTPUT")
    outputs_of(COST, "a.asc").expect_fractions("OUTPUT")


@pytest.mark.parametrize("extension", ["tif", "asc", "img", "nc", "sdat", "gpkg"])
@pytest.mark.parametrize("folder", ["", "/vsimem/"])
def test_a_surface_is_exact_or_says_so(extension, folder):
    source, output = raster(nodata=1), f"{folder}a.{extension}"
    if folder and extension == "nc":
        pytest.skip("netCDF does not read from memory")
    given = {"START_POINT": at(tuple(np.argwhere(LAND > 1)[0].tolist()))}
    expected, results = (
        read(run(COST, source, **given)["OUTPUT"]),
        run(COST, source, OUTPUT=output, **given),
    )
    assert results["OUTPUT"] == output
    assert (read(output).mask == expected.mask).all()
    assert read(output).compressed() == pytest.approx(expected.compressed(), rel=1e-7)
    assert ("seventh digit" in results.log.warnings) == (extension == "gpkg")
    gdal.Unlink(output)


def test_whole_numbers_are_never_rounded():
    source = raster(LAND.astype(np.int32) + 2**30)
    assert "values change" in error("reversesuitability", source, OUTPUT=here("a.gpkg"))


def test_a_grid_that_a_format_cannot_hold():
    source = raster(grid=(500_000, 8, 6, 5_000_000, 6, -8))
    assert "The ASC format" in refusal("reversesuitability", source, OUTPUT=here("a.asc"))


def test_a_format_that_turns_the_raster_over():
    source = raster(grid=(500_000, 10, 0, 5_000_000, 0, 10))
    output = run("reversesuitability", source, OUTPUT=here("a.asc"))["OUTPUT"]
    assert (read(output) == 101 - LAND[::-1]).all()


@pytest.mark.parametrize(
    ("ids", "name"), [([4, 7], "fid"), ([1, 1], "in_fid"), (["a", "b"], "in_fid")]
)
def test_a_field_called_fid(ids, name):
    results = run(
        "evaluatelines", raster(), LINES=layer(LINE, LINE, fid=ids), OUTPUT=here("a.gpkg")
    )
    assert results.column(name) == ids
    assert ("in_fid" in results.log.warnings) == (name != "fid")


def test_what_a_format_changes_is_named():
    given = {"START": points(FIRST, LAST, name=["a" * 255, "b"]), "START_ID": "name"}
    warning = run(MINISUM, raster(), OUTPUT=here("a.shp"), **given).log.warnings
    assert '"start_id"' in warning
    assert "end_id" not in warning
    assert (
        "M values" in run(MINISUM, raster(), OUTPUT="a.geojson", ADD_M=True, **given).log.warnings
    )


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp", "several.gpkg", "/vsimem/a.fgb"])
@pytest.mark.parametrize(
    "shape", [box(1, 1, 5, 5), "LineStringZM (1 2 3 4, 5 6 7 8)", "PointZ (1 2 3)"]
)
def test_any_kind_of_geometry(name, shape):
    database("several.gpkg", "one", "two")
    meant = next(layer(shape).getFeatures()).geometry()
    table, outputs = (
        Table([fields.whole("n", "")], meant.wkbType(), PLACE.crs),
        outputs_of(MINISUM, name),
    )
    table.add([1], meant)
    outputs.add_table("OUTPUT", table)
    found = next(QgsVectorLayer(outputs.write(Progress())["OUTPUT"]).getFeatures()).geometry()
    assert {one.asWkt() for one in found.vertices()} == {one.asWkt() for one in meant.vertices()}


@pytest.mark.parametrize("name", ["a.tif", "a.img"])
@pytest.mark.parametrize(
    ("classes", "categories"),
    [({2: "Forêt", 1: "Open"}, ["", "Open", "Forêt"]), ({0.5: "Half"}, None), ({}, None)],
)
def test_a_raster_from_strips(name, classes, categories):
    cells, outputs = np.ma.masked_equal(LAND, 100), outputs_of(COST, name)

    def strips(progress):
        return (cells[part] for part in progress.chunks(len(cells), 7))

    outputs.add_raster_blocks("OUTPUT", strips, np.float32, PLACE, print, -1, classes)
    assert read(outputs.write(Progress())["OUTPUT"]).tolist() == cells.tolist()
    dataset = gdal.Open(name)
    band = dataset.GetRasterBand(1)
    assert dict(json.loads(band.GetMetadataItem(CLASSES_ITEM))) == classes
    assert band.GetCategoryNames() == categories


def test_an_error_among_the_strips():
    def strips(progress):
        yield np.ma.masked_array(LAND[:5])
        raise PathError("A layer is damaged.")

    outputs, before = outputs_of(COST, raster()), contents()
    outputs.add_raster_blocks("OUTPUT", strips, np.uint8, PLACE, print, 0)
    with pytest.raises(PathError, match="damaged"):
        outputs.write(Progress())
    assert contents() == before


@pytest.mark.parametrize(
    ("address", "chosen", "name"),
    [
        ("TEMPORARY_OUTPUT", "", "Minisum-cost path (3 km)"),
        ("TEMPORARY_OUTPUT", "Mine", "Mine"),
        ("mine", "", "mine"),
        ("project.gpkg", "", "project"),
    ],
)
def test_loading(address, chosen, name, monkeypatch):
    from processing.gui import Postprocessing

    monkeypatch.setattr(Postprocessing, "iface", None, raising=False)
    database("project.gpkg", "one", "two")
    output = QgsProcessingOutputLayerDefinition(address, QgsProject.instance())
    output.destinationName = chosen
    context, styled = QgsProcessingContext(), []
    outputs = outputs_of(MINISUM, output, context)
    shape = next(layer(LINE).getFeatures()).geometry()
    table = Table([fields.whole("n", "Number")], shape.wkbType(), PLACE.crs)
    table.add([5], shape)
    outputs.add_table("OUTPUT", table, styled.append)
    assert list(outputs.write(Progress(), About(detail="3 km")).values()) == list(
        context.layersToLoadOnCompletion()
    )
    Postprocessing.handleAlgorithmResults(created(MINISUM), context)
    (loaded,) = QgsProject.instance().mapLayers().values()
    assert (loaded.name(), loaded.fields().field("n").alias(), rows(loaded)[0]["n"]) == (
        name,
        "Number",
        5,
    )
    assert styled == [loaded]
