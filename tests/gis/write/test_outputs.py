"""Outputs keep every field, and never cost the user a file."""

from pathlib import Path

import pytest
from qgis.core import QgsProcessingContext
from saving import absolute_path, error_without_changes, folder_contents, save_layer
from workbench import (
    FIRST,
    LAND,
    LAST,
    MINIMAX,
    MINISUM,
    Log,
    between,
    error,
    offered,
    points,
    raster,
    read,
    rows,
    run,
)


@pytest.mark.parametrize("name", ["path.gpkg", "path.shp", "path.geojson", "путь 1.gpkg"])
@pytest.mark.parametrize("factor", [1, 1e-7, 1e28])
def test_formats_keep_every_field(name, factor):
    source = raster(LAND * factor)
    terminals = {"START": points(FIRST, LAST, name=["Mongón", "=1+1"]), "START_ID": "name"}
    expected = run(MINIMAX, source, **terminals).row
    for _ in ("new", "replaced"):
        results = run(MINIMAX, source, OUTPUT=absolute_path(name), **terminals)
        assert not results.log.warnings
        found = results.row
        found.pop("fid", None)
        assert found.keys() == expected.keys()
        for key, value in expected.items():
            is_real = isinstance(value, float)
            assert found[key] == (pytest.approx(value, rel=1e-7, abs=0) if is_real else value)
    assert not list(Path().glob(".*"))


@pytest.mark.parametrize(
    ("name", "ids", "written"),
    [
        ("path.csv", ["=1+1", "-2+3"], ("'=1+1", "'-2+3")),
        ("path.csv", ["-7", "a=b"], ("-7", "a=b")),
        ("path.ods", ["of:=1+1", "=1+1"], ("'of:=1+1", "=1+1")),
        ("path.xlsx", ["=1+1", "@A1"], ("=1+1", "@A1")),
    ],
)
def test_ids_stay_text_in_a_spreadsheet(name, ids, written):
    start = points(FIRST, LAST, name=ids)
    results = run(MINIMAX, raster(), START=start, START_ID="name", OUTPUT=absolute_path(name))
    assert results.column("start_id", "end_id") == [written]


@pytest.mark.parametrize("layer_name", ["", "|layername=sites"])
@pytest.mark.parametrize("output", ["{}", "ogr:dbname='{}' table=\"sites\" (geom)"])
def test_an_output_that_is_the_start_layer(layer_name, output):
    database = save_layer(points(FIRST, LAST), "sites.gpkg")
    message = error(MINISUM, raster(), START=database + layer_name, OUTPUT=output.format(database))
    assert "would overwrite" in message
    assert len(rows(database)) == 2


def test_an_output_that_is_the_raster_or_another_output():
    source = raster()
    assert "INPUT" in error("reversesuitability", source, OUTPUT=source)
    assert (read(source) == LAND).all()
    both = {"OUTPUT": absolute_path("both.gpkg"), "SEGMENTS": absolute_path("both.gpkg")}
    assert "would overwrite" in error(MINISUM, source, **both, **between())


@pytest.mark.parametrize("name", ["a file/path.gpkg", "no folder/path.shp"])
def test_an_unwritable_output(name):
    Path("a file").touch()
    assert "cannot be written" in error(MINISUM, raster(), OUTPUT=absolute_path(name), **between())


def test_a_raster_format_that_does_not_exist():
    assert ".tif" in error("reversesuitability", raster(), OUTPUT=absolute_path("cost.vrt"))


@pytest.mark.parametrize("name", ["reversed.asc", "reversed.img", "reversed.gpkg"])
def test_other_raster_formats(name):
    output = run("reversesuitability", raster(), OUTPUT=absolute_path(name))["OUTPUT"]
    assert (read(output) == 101 - LAND).all()


@pytest.mark.parametrize("name", ["path.gpkg", "path.shp"])
def test_a_failed_run_leaves_the_old_output(name):
    source = raster()
    run(MINISUM, source, OUTPUT=absolute_path(name), **between())
    off_the_raster = between(FIRST, (99, 99))
    assert "outside" in error_without_changes(
        MINIMAX, source, OUTPUT=absolute_path(name), **off_the_raster
    )
    # The second output fails only when the first has been staged.
    Path("notes.xlsx").write_text("a workbook that does not open")
    outputs = {"OUTPUT": absolute_path(name), "SEGMENTS": absolute_path("notes.xlsx")}
    assert "cannot be written" in error_without_changes(MINIMAX, source, **outputs, **between())


@pytest.mark.parametrize("percent", [0, 30, 93, 99])
@pytest.mark.parametrize(
    ("algorithm", "outputs"),
    [
        (MINIMAX, {"OUTPUT": "old.shp", "SEGMENTS": "new.gpkg"}),
        (MINIMAX, {"OUTPUT": "old.tab", "SEGMENTS": "old.gml"}),
        ("comparepaths", {"OUTPUT": "old.shp", "REPORT": "new.html"}),
        ("accumulatedcost", {"OUTPUT": "old.tif", "ALLOCATION": "new.tif"}),
    ],
)
def test_a_cancelled_run_leaves_everything_as_it_was(algorithm, outputs, percent):
    source = raster()
    log = Log()
    raster(name="old.tif")
    for name in ("old.shp", "old.tab", "old.gml"):
        save_layer(points(FIRST), name)
    before = folder_contents()
    log.progressChanged.connect(lambda done: done > percent and log.cancel())
    outputs = {name: absolute_path(file) for name, file in outputs.items()}
    assert "Cancelled" in error(
        algorithm, source, log=log, **outputs, **offered(algorithm, **between())
    )
    assert folder_contents() == before


@pytest.mark.skipif(not Path("/proc/self/fd").exists(), reason="needs Linux's list of open files")
def test_no_file_is_left_open():
    source = raster()
    run(
        MINISUM,
        source,
        OUTPUT=absolute_path("path.gpkg"),
        SEGMENTS=absolute_path("segments.shp"),
        **between(),
    )
    run("corridor", source, OUTPUT=absolute_path("corridor.tif"), **between())
    context = QgsProcessingContext()
    error(MINISUM, source, context=context, **between(FIRST, (99, 99)))
    context.temporaryLayerStore().removeAllMapLayers()
    open_files = [link.resolve() for link in Path("/proc/self/fd").iterdir()]
    assert [file for file in open_files if file.parent == Path.cwd()] == []
