"""A table joins a GeoPackage or SQLite file, and the others stay."""

from pathlib import Path

import pytest
from osgeo import gdal
from qgis.core import QgsProject, QgsVectorLayer
from saving import (
    absolute_path,
    error_without_changes,
    feature_counts,
    make_database,
    table_address,
)
from stand_ins import hold_open
from workbench import LAND, MINISUM, between, error, raster, read, rows, run, workbook


@pytest.mark.parametrize("extension", ["gpkg", "sqlite"])
@pytest.mark.parametrize(
    ("spelling", "table"),
    [
        ("{}", "project"),
        ("{}|layername=my route", "my route"),
        (table_address("{}", "Route"), "Route"),
    ],
)
def test_the_other_tables_are_kept(extension, spelling, table):
    path = make_database(f"project.{extension}", "sites", "roads")
    source = raster()
    given = {"START": f"{path}|layername=sites", "ADD_M": True}
    expected = run(MINISUM, source, **given)["OUTPUT"]
    for _ in ("new", "replaced"):
        results = run(MINISUM, source, OUTPUT=spelling.format(path), **given)
        assert results["OUTPUT"].lower() == f"{path}|layername={table}".lower()
        assert rows(expected)[0].items() <= results.row.items()
        assert next(QgsVectorLayer(results["OUTPUT"]).getFeatures()).geometry().vertexAt(1).m() > 0
        found = {name.lower(): count for name, count in feature_counts(path).items()}
        assert found == {"sites": 2, "roads": 2, table.lower(): 1}


@pytest.mark.parametrize("extension", ["gpkg", "sqlite"])
def test_the_only_table_of_a_file_is_kept(extension):
    path = make_database(f"project.{extension}", "parcels")
    for _ in ("new", "replaced"):
        output = run(MINISUM, raster(), OUTPUT=path, **between())["OUTPUT"]
        assert output == f"{path}|layername=project"
        assert feature_counts(path) == {"parcels": 2, "project": 1}


def test_a_table_of_the_outputs_own_name_is_replaced():
    path = make_database("route.gpkg", "route")
    assert run(MINISUM, raster(), OUTPUT=path, **between())["OUTPUT"] == path
    assert feature_counts(path) == {"route": 1}


def test_the_only_raster_of_a_file_is_kept():
    path = raster(name="project.gpkg", driver="GPKG", options=["RASTER_TABLE=cost"])
    assert "would lose cost" in error_without_changes("reversesuitability", raster(), OUTPUT=path)
    assert len(run(MINISUM, raster(), OUTPUT=path, **between()).rows) == 1
    assert (read(path) == LAND).all()


def test_features_and_a_raster_of_one_name_do_not_replace_each_other():
    surface = raster(name="land.gpkg", driver="GPKG")
    assert "no features" in error_without_changes(MINISUM, raster(), OUTPUT=surface, **between())
    features = make_database("plan.gpkg", "plan")
    assert "would lose plan" in error_without_changes(
        "reversesuitability", raster(), OUTPUT=features
    )


def test_a_raster_replaces_one_of_its_own_name():
    for values in (LAND, LAND[::-1]):
        results = run("reversesuitability", raster(values), OUTPUT=absolute_path("cost.gpkg"))
        assert (read(results["OUTPUT"]) == 101 - values).all()


def test_a_report_does_not_replace_a_database():
    path = make_database("project.gpkg", "project")
    assert "would lose project" in error_without_changes(
        MINISUM, raster(), REPORT=path, **between()
    )


def test_a_raster_and_a_saved_project_count_as_tables():
    path = raster(name="land.gpkg", driver="GPKG", options=["RASTER_TABLE=cost"])
    assert "no features" in error_without_changes(
        MINISUM, raster(), OUTPUT=table_address(path, "cost"), **between()
    )
    for _ in ("new", "replaced"):
        run(MINISUM, path, OUTPUT=table_address(path, "route"), **between())
    assert (read(path) == LAND).all()

    address = f"geopackage:{make_database('plan.gpkg', 'plan')}?projectName=mine"
    assert QgsProject.instance().write(address)
    run(MINISUM, raster(), OUTPUT=absolute_path("plan.gpkg"), **between())
    assert QgsProject.instance().read(address)


def test_a_raster_does_not_replace_several_tables():
    path = make_database("project.gpkg", "sites", "roads")
    assert "sites, roads" in error_without_changes("reversesuitability", raster(), OUTPUT=path)


@pytest.mark.parametrize("tables", [(), ("sites",)])
def test_two_outputs_in_one_file(tables):
    path = make_database("study_v1.2.gpkg", *tables)
    outputs = {"OUTPUT": table_address(path, "route"), "SEGMENTS": table_address(path, "parts")}
    results = run(MINISUM, raster(), **outputs, **between())
    assert len(results.rows) == 1 < len(rows(results["SEGMENTS"]))
    assert set(feature_counts(path)) == {"route", "parts", *tables}
    outputs["SEGMENTS"] = table_address(path, "ROUTE")
    assert "would overwrite" in error_without_changes(MINISUM, raster(), **outputs, **between())


@pytest.mark.parametrize("tables", [("route",), ("route", "sites")])
@pytest.mark.parametrize("system", ["windows", "this one"])
def test_a_geopackage_that_is_loaded(tables, system, monkeypatch):
    path = make_database("route.gpkg", *tables)
    loaded = QgsProject.instance().addMapLayer(QgsVectorLayer(f"{path}|layername={tables[-1]}"))
    assert len(rows(loaded)) == 2
    if system == "windows":
        hold_open(monkeypatch, path)
    results = run(MINISUM, raster(), OUTPUT=path, SEGMENTS=absolute_path("parts.gpkg"), **between())
    assert results.row["length"] == results["LENGTH"]
    assert set(feature_counts(path)) == set(tables)


def test_a_database_that_is_being_changed():
    path = make_database("project.gpkg", "sites", "roads")
    source = raster()
    other = gdal.OpenEx(path, gdal.OF_UPDATE)
    other.ExecuteSQL("BEGIN IMMEDIATE")
    assert "locked" in error_without_changes(MINISUM, source, OUTPUT=path, **between())


def test_a_workbook_does_not_lose_its_sheets():
    output = table_address(make_database("book.xlsx", "notes"), "route")
    assert "would lose notes" in error_without_changes(
        MINISUM, raster(), OUTPUT=output, **between()
    )


@pytest.mark.parametrize("extension", ["xlsx", "ods"])
@pytest.mark.parametrize("sheets", [["Budget"], ["Budget", "book"]])
def test_a_workbook_that_is_named_alone_keeps_its_sheets(extension, sheets):
    path = workbook(f"book.{extension}", **{name: [["item"], ["pole"]] for name in sheets})
    assert "would lose Budget" in error_without_changes(MINISUM, raster(), BENDS=path, **between())


def test_a_workbook_that_does_not_open_is_kept():
    Path("book.xlsx").write_bytes(b"\xd0\xcf\x11\xe0 with a password")
    assert "cannot be read" in error_without_changes(
        MINISUM, raster(), BENDS=absolute_path("book.xlsx"), **between()
    )


def test_other_files_of_several_parts_are_kept():
    folders = make_database("plan.kml", "parcels")
    start, _, _ = Path(folders).read_text().rpartition("</Document>")
    more = "<Folder><name>roads</name><Placemark><name>A1</name></Placemark></Folder></Document>"
    Path(folders).write_text(f"{start}{more}</kml>")
    assert "parcels" in error_without_changes(MINISUM, raster(), OUTPUT=folders, **between())
    variables = raster([LAND, LAND], name="climate.nc", driver="netCDF")
    assert "Band2" in error_without_changes("reversesuitability", raster(), OUTPUT=variables)


@pytest.mark.parametrize("extension", ["xlsx", "ods", "kml", "gpx", "dxf", "gml", "csv"])
def test_the_same_output_can_be_written_twice(extension):
    for _ in ("new", "replaced"):
        results = run(MINISUM, raster(), BENDS=absolute_path(f"bends.{extension}"), **between())
        assert len(rows(results["BENDS"])) > 2


def test_a_database_that_does_not_open_is_not_taken_for_an_empty_one():
    path = Path(make_database("project.gpkg", "sites", "roads"))
    path.write_bytes(path.read_bytes()[:-5000])
    assert "damaged" in error_without_changes(MINISUM, raster(), OUTPUT=str(path), **between())
    path.write_text("no database")
    assert len(run(MINISUM, raster(), OUTPUT=str(path), **between()).rows) == 1


def test_the_spatialite_provider():
    path = absolute_path("plan.sqlite")
    gdal.VectorTranslate(
        path, make_database("a.gpkg", "sites"), datasetCreationOptions=["SPATIALITE=YES"]
    )
    address = f"spatialite:dbname='{path}' table=\"{{}}\" (geom)"
    given = {"START": f"{path}|layername=sites"}
    assert "START" in error(MINISUM, raster(), OUTPUT=address.format("sites"), **given)
    run(MINISUM, raster(), OUTPUT=address.format("route"), **given)
    assert feature_counts(path) == {"sites": 2, "route": 1}
