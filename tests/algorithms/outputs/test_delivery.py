"""Whatever stops a run, the old files are whole. Success means that the new ones are."""

import os
import signal
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest
from qgis.core import (
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsProperty,
    QgsRemappingSinkDefinition,
    QgsVectorLayer,
)
from saving import contents, counts, database, here, saved, table_in
from stand_ins import room_for
from workbench import FIRST, LAST, MINIMAX, MINISUM, between, error, points, raster, rows, run

COST = "accumulatedcost"
WRITERS = ("posix", "nt", "io", "_gdal")


@pytest.fixture
def with_room(before_writing):
    """Runs an algorithm on a disk that has filled during the search. Returns any error."""
    sizes, stack = [], ExitStack()
    before_writing(lambda: sizes and stack.enter_context(room_for(sizes.pop())))

    def attempt(size, *arguments, **parameters):
        sizes.append(size)
        with stack:
            try:
                run(*arguments, **parameters)
            except QgsProcessingException as failure:
                return str(failure)
        return ""

    return attempt


@pytest.mark.parametrize(
    ("algorithm", "output", "name"),
    [
        *(
            (MINIMAX, "SEGMENTS", f"a.{kind}")
            for kind in ["gpkg", "shp", "geojson", "csv", "kml", "xlsx", "tab"]
        ),
        *((COST, "OUTPUT", f"a.{kind}") for kind in ("tif", "asc", "img", "gpkg")),
        ("comparepaths", "REPORT", "a.html"),
    ],
)
def test_a_full_disk(algorithm, output, name, with_room):
    given = {"INPUT": raster(), output: here(name), **between()}
    run(algorithm, **given)
    size = max(file.stat().st_size for file in Path().glob("a.*"))
    before = contents()
    message = with_room(size - 100, algorithm, **given)
    assert "The disk is full" in message
    assert contents() == before


def test_a_disk_that_fills_at_any_point_of_a_transaction(with_room):
    path, source = database("project.gpkg", "parts", "roads", "sites"), raster()
    given = {"OUTPUT": here("route.csv"), "SEGMENTS": table_in(path, "parts"), **between()}
    original = Path(path).read_bytes()
    expected = len(rows(run(MINIMAX, source, **{**given, "OUTPUT": "memory:"})["SEGMENTS"]))
    outcomes = set()
    for size in [*range(len(original) - 100, len(original) + 6 * 4096, 4096), 1 << 24]:
        Path(path).write_bytes(original)
        Path("route.csv").write_text("old")
        message = with_room(size, MINIMAX, source, **given)
        outcomes.add(bool(message))
        assert not message or "disk" in message
        assert counts(path) == {"parts": 2 if message else expected, "roads": 2, "sites": 2}
        assert (Path("route.csv").read_text() == "old") == bool(message)
    assert outcomes == {True, False}


@pytest.mark.parametrize("has_links", [True, False])
def test_a_move_that_fails_undoes_those_before_it(has_links, monkeypatch):
    source, outputs = raster(), {"OUTPUT": here("a.shp"), "SEGMENTS": here("b.tab")}
    saved(points(FIRST), "a.shp")
    Path("a.qix").write_text("index")
    before, replace = contents(), Path.replace

    def fail(*_):
        raise OSError("The network path was lost")

    monkeypatch.setattr(
        Path, "replace", lambda file, to: (fail if to == Path(here("b.tab")) else replace)(file, to)
    )
    if not has_links:
        monkeypatch.setattr(os, "link", fail)
    assert "network path" in error(MINISUM, source, **outputs, **between())
    assert contents() == before


KILLED = """
import os, signal, sys
from qgis.core import QgsApplication
application = QgsApplication([], False)
application.initQgis()
from qgis.core import QgsProcessingContext, QgsProcessingFeedback
from ordinal_paths.algorithms.minisum_cost_path import MinisumCostPath
from ordinal_paths.algorithms.outputs.databases import Transaction

copy = Transaction.copy
def copy_and_die(self, *given):
    copy(self, *given)
    os.kill(os.getpid(), signal.SIGKILL)
Transaction.copy = copy_and_die
given = dict(argument.split("=", 1) for argument in sys.argv[1:])
MinisumCostPath().create().run(given, QgsProcessingContext(), QgsProcessingFeedback())
"""


@pytest.mark.skipif(os.name == "nt", reason="needs SIGKILL")
def test_a_kill_during_a_transaction(profile):
    path = database("project.gpkg", "project", "sites")
    given = {"INPUT": raster(), "OUTPUT": path, **between()}
    command = [sys.executable, "-c", KILLED, *map("=".join, given.items())]
    assert subprocess.run(command, cwd=profile.plugins).returncode == -signal.SIGKILL
    assert Path(f"{path}-journal").exists()
    assert counts(path) == {"project": 2, "sites": 2}


@pytest.mark.parametrize(
    ("algorithm", "name"), [(MINISUM, "a.gpkg"), (MINISUM, "a.geojson"), (COST, "a.tif")]
)
def test_a_kill_at_any_moment_would_leave_the_old_file_or_the_new(algorithm, name, before_writing):
    source = raster()
    run(algorithm, source, OUTPUT=here(name), **between(LAST, FIRST))
    old, seen = Path(name).read_bytes(), set()

    def look(frame, event, function):
        if event == "c_return" and str(function.__module__).endswith(WRITERS):
            seen.add(Path(name).exists() and Path(name).read_bytes())

    before_writing(lambda: sys.setprofile(look))
    try:
        run(algorithm, source, OUTPUT=here(name), **between())
    finally:
        sys.setprofile(None)
    assert seen == {old, Path(name).read_bytes()}
    assert len(seen) == 2


def appending(address, target):
    layer = QgsVectorLayer(target)
    mapping = QgsRemappingSinkDefinition()
    mapping.setFieldMap({"length": QgsProperty.fromField("length")})
    mapping.setSourceCrs(layer.crs())
    mapping.setDestinationFields(layer.fields())
    definition = QgsProcessingOutputLayerDefinition(address.format(target))
    definition.setRemappingDefinition(mapping)
    return definition


@pytest.mark.parametrize("address", ["{}", "ogr://{}"])
@pytest.mark.parametrize("name", ["a.gpkg", "a.gpkg|layername=a", "a.shp", "a.geojson", "a.csv"])
def test_appending(address, name):
    source = raster()
    first = run(MINISUM, source, OUTPUT=here(name), **between())["LENGTH"]
    second = run(MINISUM, source, OUTPUT=appending(address, here(name)), **between((9, 9)))[
        "LENGTH"
    ]
    lengths = [float(row["length"]) for row in rows(here(name))]
    assert lengths == pytest.approx([first, second])
    output = appending(address, here(name))
    assert "LINES" in error("evaluatelines", source, LINES=here(name), OUTPUT=output)


@pytest.mark.parametrize("name", ["a.shp", "a.geojson", "a.csv"])
def test_appending_on_a_full_disk(name, with_room):
    source = raster()
    run(MINISUM, source, OUTPUT=here(name), **between())
    output, before = appending("{}", here(name)), contents()
    size = max(file.stat().st_size for file in Path().glob("a.*"))
    assert "disk" in with_room(size + 9, MINISUM, source, OUTPUT=output, **between())
    assert contents() == before
