"""A format holds the result, says what it changes, or is refused before the search."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsRasterLayer,
    QgsRenderContext,
    QgsVectorLayer,
    QgsVectorLayerUtils,
)
from saving import absolute_path, error_without_changes, folder_contents, make_database, save_layer
from workbench import (
    FIRST,
    GRID,
    LAND,
    LAST,
    MINISUM,
    UTM,
    Log,
    any_inputs,
    at,
    between,
    box,
    created,
    error,
    layer,
    offered,
    points,
    raster,
    read,
    rows,
    run,
    wkt,
)

from ordinal_paths.algorithms.framework.arguments import Arguments
from ordinal_paths.algorithms.framework.base import Algorithm
from ordinal_paths.core import PathError, Progress
from ordinal_paths.gis.common import fields
from ordinal_paths.gis.common.about import About
from ordinal_paths.gis.common.files import layer_names
from ordinal_paths.gis.common.gdal_calls import CLASSES_METADATA_KEY
from ordinal_paths.gis.common.georeference import Georeference
from ordinal_paths.gis.common.log import Labels
from ordinal_paths.gis.common.log import Log as RunLog
from ordinal_paths.gis.write import styles
from ordinal_paths.gis.write.outputs import Outputs
from ordinal_paths.gis.write.raster_writing import Surface
from ordinal_paths.gis.write.tables import Table

COST = "accumulatedcost"
LINE = wkt("LineString", FIRST, LAST)
PLACE = Georeference(QgsCoordinateReferenceSystem(UTM), GRID, LAND.shape)


def write(content, address, context=None, style=None, detail=""):
    """Writes a table or a surface as an algorithm would, and returns where it went."""
    algorithm = created(MINISUM if isinstance(content, Table) else COST)
    context = context or QgsProcessingContext()
    feedback = Log()
    log = RunLog(feedback, Labels())
    output = Arguments(algorithm, {"OUTPUT": address}, context, log).main_output("OUTPUT")
    output.content = content
    output.style = style
    addresses = Outputs([output], [], context, log).write(About(detail=detail), Progress())
    assert not feedback.warnings
    return addresses["OUTPUT"]


def surface_of(cells):
    return Surface.from_array(cells, Georeference(PLACE.crs, GRID, cells.shape), None)


@pytest.mark.parametrize(
    ("algorithm", "extension"),
    [("runexperiment", "dxf"), ("runexperiment", "gpx"), (COST, "mbtiles"), (COST, "jpg")],
)
def test_a_format_that_cannot_hold_the_result(algorithm, extension):
    message = error_without_changes(
        algorithm, OUTPUT=absolute_path(f"a.{extension}"), **any_inputs(algorithm)
    )
    assert f"The {extension.upper()} format" in message
    assert "folder" not in message


def test_a_format_of_whole_numbers():
    assert (read(run("reversesuitability", raster(), OUTPUT="a.png")["OUTPUT"]) == 101 - LAND).all()
    assert "The PNG format" in error(COST, raster(), OUTPUT="a.png", START_POINT=at(FIRST))


@pytest.mark.parametrize("extension", ["tif", "asc", "img", "nc", "sdat", "gpkg"])
@pytest.mark.parametrize("folder", ["", "/vsimem/"])
def test_a_surface_keeps_seven_digits_and_its_nodata(extension, folder):
    source = raster(nodata=1)
    output = f"{folder}a.{extension}"
    if folder and extension == "nc":
        pytest.skip("netCDF does not read from memory")
    given = {"START_POINT": at(tuple(np.argwhere(LAND > 1)[0].tolist()))}
    expected = read(run(COST, source, **given)["OUTPUT"])
    results = run(COST, source, OUTPUT=output, **given)
    assert results["OUTPUT"] == output
    assert (read(output).mask == expected.mask).all()
    assert read(output).compressed() == pytest.approx(expected.compressed(), rel=1e-7)
    gdal.Unlink(output)


def test_whole_numbers_are_never_rounded():
    source = raster(LAND.astype(np.int32) + 2**30)
    assert "its values or its NoData change" in error(
        "reversesuitability", source, OUTPUT=absolute_path("a.gpkg")
    )


def test_a_grid_that_a_format_cannot_hold():
    source = raster(grid=(500_000, 8, 6, 5_000_000, 6, -8))
    assert "The ASC format" in error_without_changes(
        "reversesuitability", source, OUTPUT=absolute_path("a.asc")
    )


def test_a_format_that_turns_the_raster_over():
    source = raster(grid=(500_000, 10, 0, 5_000_000, 0, 10))
    output = run("reversesuitability", source, OUTPUT=absolute_path("a.asc"))["OUTPUT"]
    assert (read(output) == 101 - LAND[::-1]).all()


@pytest.mark.parametrize(
    ("ids", "name"), [([4, 7], "fid"), ([1, 1], "in_fid"), (["a", "b"], "in_fid")]
)
def test_a_field_called_fid(ids, name):
    results = run(
        "evaluatelines", raster(), LINES=layer(LINE, LINE, fid=ids), OUTPUT=absolute_path("a.gpkg")
    )
    assert results.column(name) == ids
    assert ("in_fid" in results.log.warnings) == (name != "fid")


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp", "several.gpkg", "/vsimem/a.fgb"])
@pytest.mark.parametrize(
    "shape", [box(1, 1, 5, 5), "LineStringZM (1 2 3 4, 5 6 7 8)", "PointZ (1 2 3)"]
)
def test_any_kind_of_geometry(name, shape):
    make_database("several.gpkg", "one", "two")
    meant = next(layer(shape).getFeatures()).geometry()
    table = Table([fields.integer("n", "")], meant.wkbType(), PLACE.crs)
    table.add([1], meant)
    found = next(QgsVectorLayer(write(table, name)).getFeatures()).geometry()
    assert {vertex.asWkt() for vertex in found.vertices()} == {
        vertex.asWkt() for vertex in meant.vertices()
    }


@pytest.mark.parametrize("name", ["a.tif", "a.img"])
@pytest.mark.parametrize(
    ("classes", "categories"),
    [({2: "Forêt", 1: "Open"}, ["", "Open", "Forêt"]), ({0.5: "Half"}, None), ({}, None)],
)
def test_a_raster_from_strips(name, classes, categories):
    cells = np.ma.masked_equal(LAND, 100)

    def strips(progress):
        return (cells[part] for part in progress.chunks(len(cells), 7))

    surface = Surface(strips, np.dtype(np.float32), PLACE, -1, classes)
    assert read(write(surface, name)).tolist() == cells.tolist()
    dataset = gdal.Open(name)
    band = dataset.GetRasterBand(1)
    assert dict(json.loads(band.GetMetadataItem(CLASSES_METADATA_KEY))) == classes
    assert band.GetCategoryNames() == categories


@pytest.mark.parametrize("name", ["a.tif", "a.img"])
@pytest.mark.parametrize("offset", [0, 2**30])
def test_a_raster_holds_its_exact_statistics(name, offset):
    values = np.random.default_rng(1).integers(0, 50, (600, 400), np.int32).cumsum(axis=0) + offset
    cells = np.ma.masked_array(values.astype(np.int32), values % 3 == 0)
    cells[:200] = np.ma.masked
    dataset = gdal.Open(write(surface_of(cells), name))
    stored = dataset.GetRasterBand(1).GetStatistics(False, False)  # it may not work them out
    assert stored == pytest.approx([cells.min(), cells.max(), cells.mean(), cells.std()], 1e-9)


@pytest.mark.parametrize("values", [[np.nan, np.nan], [-1e300, 1e300]])
def test_a_raster_is_written_without_statistics_that_cannot_be_had(values):
    cells = np.ma.masked_invalid([values])
    assert read(write(surface_of(cells), "a.tif")).tolist() == cells.tolist()
    assert "STATISTICS" not in gdal.Info("a.tif")


def test_a_few_cells_in_a_large_raster_set_the_range_of_its_colours(capfd):
    cells = np.ma.masked_all((3000, 3000), np.float32)
    cells[700, 300:500] = np.arange(200)
    loaded = QgsRasterLayer(write(surface_of(cells), absolute_path("a.tif")))
    stretch = loaded.renderer().contrastEnhancement()
    assert (stretch.minimumValue(), stretch.maximumValue()) == (0, 199)
    styles.continuous_surface()(loaded)
    renderer = loaded.renderer()
    assert (renderer.classificationMin(), renderer.classificationMax()) == (0, 199)
    assert "no valid pixels" not in capfd.readouterr().err


def test_an_error_among_the_strips():
    def strips(progress):
        yield np.ma.masked_array(LAND[:5])
        raise PathError("A layer is damaged.")

    existing = raster()
    before = folder_contents()
    with pytest.raises(PathError, match="damaged"):
        write(Surface(strips, np.dtype(np.uint8), PLACE, 0), existing)
    assert folder_contents() == before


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
    make_database("project.gpkg", "one", "two")
    output = QgsProcessingOutputLayerDefinition(address, QgsProject.instance())
    output.destinationName = chosen
    context = QgsProcessingContext()
    styled = []
    shape = next(layer(LINE).getFeatures()).geometry()
    table = Table([fields.integer("n", "Number")], shape.wkbType(), PLACE.crs)
    table.add([5], shape)
    written = write(table, output, context, styled.append, "3 km")
    assert [written] == list(context.layersToLoadOnCompletion())
    Postprocessing.handleAlgorithmResults(created(MINISUM), context)
    (loaded,) = QgsProject.instance().mapLayers().values()
    assert loaded.name() == name
    assert loaded.fields().field("n").alias() == "Number"
    assert rows(loaded)[0]["n"] == 5
    assert styled == [loaded]


def test_gpx_holds_named_tracks_in_degrees_and_metres():
    given = {"START": points(FIRST, LAST, name=["Mill", "Ford"]), "Z_FACTOR": 0.5}
    results = run(MINISUM, raster(), ELEVATION=raster(), OUTPUT=absolute_path("a.gpx"), **given)
    (track,) = QgsVectorLayer(results["OUTPUT"]).getFeatures()
    start = track.geometry().vertexAt(0)
    assert (track["name"], start.x(), start.y()) == pytest.approx(
        ("Mill to Ford", 15.0002, 45.1533), abs=1e-4
    )
    assert f"<ele>{LAND[FIRST] / 2}</ele>" in Path("a.gpx").read_text()
    assert "a.gpx keeps the shapes, and no metrics" in results.log.warnings
    assert "no CRS" in error_without_changes(
        MINISUM, raster(crs=None), OUTPUT=absolute_path("b.gpx"), **between()
    )


def test_dxf_holds_lines_and_strips():
    given = {"WIDTH": 5, "STRIPS": absolute_path("b.dxf"), **between()}
    results = run(MINISUM, raster(), OUTPUT=absolute_path("a.dxf"), **given)
    assert results.row["vertices"] == run(MINISUM, raster(), **given).row["vertices"]
    assert len(rows(results["STRIPS"])) == 1
    assert "a.dxf keeps the shapes, and no metrics" in results.log.warnings


@pytest.mark.parametrize(
    ("algorithm", "options", "names"),
    [
        (MINISUM, {}, ["Mill to Ford"]),
        (MINISUM, {"START_ID": "name"}, ["Mill to Ford"]),
        ("comparepaths", {}, ["Mill to Ford, minisum", "Mill to Ford, minimax"]),
        ("alternativepaths", {"COUNT": 2}, ["Mill to Ford, Option 1", "Mill to Ford, Option 2"]),
        ("evaluatelines", {}, ["Line 1"]),
    ],
)
def test_each_placemark_has_a_name(algorithm, options, names):
    sites = points(FIRST, LAST, name=["Mill", "Ford"])
    given = {**offered(algorithm, START=sites, LINES=layer(LINE)), **options}
    output = run(algorithm, raster(), OUTPUT=absolute_path("a.kml"), **given)["OUTPUT"]
    page = Path(output).read_text()
    assert re.findall(r"<Placemark[^>]*>\s*<name>(.*?)</name>", page) == names


@pytest.mark.parametrize("output", ["a.gpx", "a.kml"])
@pytest.mark.parametrize("own_name", [7, 7.0, "7"])
def test_a_line_whose_own_name_is_empty_gets_one(output, own_name):
    lines = layer(LINE, LINE, name=[own_name, None])
    run("evaluatelines", raster(), LINES=lines, OUTPUT=absolute_path(output))
    names = re.findall(r"<(?:Placemark|trk)\b[^>]*>\s*<name>(.*?)</name>", Path(output).read_text())
    assert names == ["7", "Line 2"]


@pytest.mark.parametrize(("crs", "code", "z"), [(UTM, 6, 30.48), ("EPSG:2222", 2, 100)])
def test_dxf_declares_its_unit_and_has_heights_in_it(crs, code, z):
    given = {"ELEVATION": raster(np.full(LAND.shape, 100.0), crs=crs), "Z_FACTOR": 0.3048}
    output = run(MINISUM, OUTPUT=absolute_path("a.dxf"), **given, **between())["OUTPUT"]
    assert re.search(r"\$INSUNITS\s+70\s+(\d+)", Path(output).read_text())[1] == str(code)
    assert next(QgsVectorLayer(output).getFeatures()).geometry().vertexAt(0).z() == pytest.approx(z)


def test_kml_has_heights_in_metres():
    given = {"ELEVATION": raster(np.full(LAND.shape, 100.0)), "Z_FACTOR": 0.3048}
    results = run(
        MINISUM, OUTPUT=absolute_path("a.kml"), BENDS=absolute_path("b.kml"), **given, **between()
    )
    for name in ("OUTPUT", "BENDS"):
        geometry = next(QgsVectorLayer(results[name]).getFeatures()).geometry()
        assert geometry.vertexAt(0).z() == pytest.approx(30.48)


def test_a_csv_keeps_lines_and_strips_in_a_last_column():
    given = {"WIDTH": 5, "STRIPS": "TEMPORARY_OUTPUT", **between()}
    expected = run(MINISUM, raster(), **given)
    found = run(
        MINISUM,
        raster(),
        **{**given, "OUTPUT": absolute_path("a.csv"), "STRIPS": absolute_path("b.csv")},
    )
    for name in ("OUTPUT", "STRIPS"):
        assert Path(found[name]).read_text().splitlines()[0].endswith(",worst_area,WKT")
        assert np.allclose(rows(found[name])[0]["vertices"], rows(expected[name])[0]["vertices"])
    scored = run("evaluatelines", raster(), LINES=found["OUTPUT"], OUTPUT=absolute_path("c.csv"))
    assert float(scored.row["length"]) == pytest.approx(expected["LENGTH"])
    assert Path("c.csv").read_text().count("WKT") == 1


@pytest.mark.parametrize(
    ("name", "sheet"),
    [
        ("Schedule of bends for the northern line", "Schedule of bends for the north"),
        ("bends [draft]", "bends _draft_"),
    ],
)
def test_a_sheet_has_a_name_that_excel_accepts(name, sheet):
    for _ in ("new", "replaced"):
        output = run(MINISUM, raster(), BENDS=absolute_path(f"{name}.xlsx"), **between())["BENDS"]
        assert layer_names(output) == [sheet]


def test_a_header_is_no_formula():
    lines = layer(LINE)
    lines.dataProvider().addAttributes([fields.text("=1+1", "")])
    lines.updateFields()
    given = {"WIDTH": 5, "STRIPS": "TEMPORARY_OUTPUT", "LINES": lines}
    results = run("evaluatelines", raster(), OUTPUT=absolute_path("a.csv"), **given)
    assert Path("a.csv").read_text().startswith("'=1+1,")
    assert results["STRIPS"].fields().names()[0] == "=1+1"


EVERY_OUTPUT = pytest.mark.parametrize(
    "output", ["TEMPORARY_OUTPUT", "a.gpkg", "a.shp", "a.geojson", "a.csv"]
)


@EVERY_OUTPUT
def test_a_line_that_is_not_saved_yet(output):
    lines = QgsVectorLayer(save_layer(layer(LINE), "lines.gpkg"))
    lines.startEditing()
    shape = next(lines.getFeatures()).geometry()
    assert lines.addFeature(QgsVectorLayerUtils.createFeature(lines, shape))
    results = run("evaluatelines", raster(), LINES=lines, OUTPUT=output)
    assert len(results.column("length")) == 2
    assert not results.log.warnings
    lines.rollBack()


@EVERY_OUTPUT
@pytest.mark.parametrize("tags", [{"a": 1}, [1, "é", {"b": None}]])
def test_a_field_of_json(output, tags):
    shape = {"type": "LineString", "coordinates": [[15.0002, 45.1532], [15.0035, 45.1515]]}
    feature = {"type": "Feature", "properties": {"tags": tags}, "geometry": shape}
    Path("in.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": [feature]}))
    output = absolute_path(output) if "." in output else output
    results = run("evaluatelines", raster(), LINES=absolute_path("in.geojson"), OUTPUT=output)
    kept = results.row["tags"]
    assert (json.loads(kept) if isinstance(kept, str) else kept) == tags
    assert not results.log.warnings


def test_a_cloud_optimized_geotiff_when_qgis_asks_for_one(monkeypatch):
    monkeypatch.setattr(Algorithm, "parameterAsOutputRasterFormat", lambda *_: "COG", raising=False)
    output = run("reversesuitability", raster(), OUTPUT=absolute_path("a.tif"))["OUTPUT"]
    assert gdal.Open(output).GetMetadataItem("LAYOUT", "IMAGE_STRUCTURE") == "COG"
    assert (read(output) == 101 - LAND).all()


@pytest.mark.parametrize("algorithm", [MINISUM, "alternativepaths"])
@pytest.mark.parametrize("name", ["a.gpx", "a.dxf", "a.kml"])
def test_a_route_is_drawn_even_if_its_format_keeps_no_fields(algorithm, name, monkeypatch):
    from processing.gui import Postprocessing

    monkeypatch.setattr(Postprocessing, "iface", None, raising=False)
    project = QgsProject()
    output = QgsProcessingOutputLayerDefinition(absolute_path(name), project)
    context = QgsProcessingContext()
    created(algorithm).run({"INPUT": raster(), "OUTPUT": output, **between()}, context, Log())
    Postprocessing.handleAlgorithmResults(created(algorithm), context)
    (loaded,) = project.mapLayers().values()
    renderer = loaded.renderer()
    drawing = QgsRenderContext()
    renderer.startRender(drawing, loaded.fields())
    assert all(renderer.willRenderFeature(line, drawing) for line in loaded.getFeatures())
    renderer.stopRender(drawing)
    assert loaded.featureCount()
