"""Whatever stops a run, the old files are whole. Success means that the new ones are."""

import os
import signal
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pytest
from qgis.core import (
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsProperty,
    QgsRemappingSinkDefinition,
    QgsVectorLayer,
)
from saving import (
    absolute_path,
    changed_since,
    feature_counts,
    folder_contents,
    make_database,
    table_address,
)
from stand_ins import file_size_limit, forbid_deleting_open_files
from workbench import (
    FIRST,
    LAST,
    MINIMAX,
    MINISUM,
    Log,
    at,
    between,
    error,
    offered,
    raster,
    rows,
    run,
)

COST = "accumulatedcost"
# The modules whose C functions can change a file.
WRITERS = ("posix", "nt", "io", "_gdal")


@pytest.fixture
def run_with_room(before_writing):
    """A function that runs an algorithm on a disk that has filled during the search.

    Its first argument is the most bytes that a file can have. It returns any error's message.
    """
    sizes = []
    stack = ExitStack()

    def fill_disk():
        if sizes:
            stack.enter_context(file_size_limit(sizes.pop()))

    before_writing(fill_disk)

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
def test_a_full_disk(algorithm, output, name, run_with_room):
    given = {"INPUT": raster(), output: absolute_path(name), **offered(algorithm, **between())}
    run(algorithm, **given)
    size = max(file.stat().st_size for file in Path().glob("a.*"))
    before = folder_contents()
    message = run_with_room(size - 100, algorithm, **given)
    assert "The disk is full" in message
    assert changed_since(before) == []


@pytest.mark.parametrize("kind", ["tif", "asc", "img", "bil", "nc"])
def test_a_disk_that_fills_at_any_point_of_a_raster(kind, run_with_room):
    """An .img has gaps, so it may stop short of the limit, with all its cells readable."""
    given = {"INPUT": raster(), "OUTPUT": absolute_path(f"a.{kind}"), "START_POINT": at(FIRST)}
    run(COST, **given)
    size = Path(given["OUTPUT"]).stat().st_size
    before = folder_contents()
    for room in range(size // 9, size - 9, size // 9):
        assert "The disk is full" in run_with_room(room, COST, **given)
        assert changed_since(before) == []


def test_a_disk_that_fills_at_any_point_of_a_transaction(run_with_room):
    path = make_database("project.gpkg", "parts", "roads", "sites")
    source = raster()
    given = {
        "OUTPUT": absolute_path("route.csv"),
        "SEGMENTS": table_address(path, "parts"),
        **between(),
    }
    original = Path(path).read_bytes()
    expected = len(rows(run(MINIMAX, source, **{**given, "OUTPUT": "memory:"})["SEGMENTS"]))
    outcomes = set()
    for size in [*range(len(original) - 100, len(original) + 6 * 4096, 4096), 1 << 24]:
        Path(path).write_bytes(original)
        Path("route.csv").write_text("old")
        message = run_with_room(size, MINIMAX, source, **given)
        outcomes.add(bool(message))
        assert not message or "disk" in message
        assert feature_counts(path) == {"parts": 2 if message else expected, "roads": 2, "sites": 2}
        assert Path("route.csv").read_text() == "old" or len(rows(absolute_path("route.csv"))) == 1
    assert outcomes == {True, False}


# A script that runs an algorithm, and kills itself just before the transaction is committed.
KILLED = """
import os, signal, sys
from qgis.core import QgsApplication
application = QgsApplication([], False)
application.initQgis()
from qgis.core import QgsProcessingContext, QgsProcessingFeedback
from ordinal_paths.algorithms.minisum_cost_path import MinisumCostPath
from functools import partial
from osgeo import gdal

def die(done, *_):
    if done == 1:
        os.kill(os.getpid(), signal.SIGKILL)
    return 1
gdal.VectorTranslate = partial(gdal.VectorTranslate, callback=die)
given = dict(argument.split("=", 1) for argument in sys.argv[1:])
MinisumCostPath().create().run(given, QgsProcessingContext(), QgsProcessingFeedback())
"""


@pytest.mark.skipif(os.name == "nt", reason="needs SIGKILL")
def test_a_kill_during_a_transaction(profile):
    path = make_database("project.gpkg", "project", "sites")
    given = {"INPUT": raster(), "OUTPUT": path, **between()}
    command = [sys.executable, "-c", KILLED, *map("=".join, given.items())]
    assert subprocess.run(command, cwd=profile.plugins).returncode == -signal.SIGKILL
    assert Path(f"{path}-journal").exists()
    assert feature_counts(path) == {"project": 2, "sites": 2}


@pytest.mark.parametrize(
    ("algorithm", "name"), [(MINISUM, "a.gpkg"), (MINISUM, "a.geojson"), (COST, "a.tif")]
)
def test_a_kill_at_any_moment_would_leave_the_old_file_or_the_new(algorithm, name, before_writing):
    source = raster()
    run(algorithm, source, OUTPUT=absolute_path(name), **offered(algorithm, **between(LAST, FIRST)))
    old = Path(name).read_bytes()
    seen = set()

    def record_contents(frame, event, function):
        if event == "c_return" and str(function.__module__).endswith(WRITERS):
            seen.add(Path(name).exists() and Path(name).read_bytes())

    before_writing(lambda: sys.setprofile(record_contents))
    try:
        run(algorithm, source, OUTPUT=absolute_path(name), **offered(algorithm, **between()))
    finally:
        sys.setprofile(None)
    assert seen == {old, Path(name).read_bytes()}
    assert len(seen) == 2


def appending(address, target):
    """An output that appends the field `length` to a layer. `address` has {} for that layer."""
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
    first = run(MINISUM, source, OUTPUT=absolute_path(name), **between())["LENGTH"]
    second = run(
        MINISUM, source, OUTPUT=appending(address, absolute_path(name)), **between((9, 9))
    )["LENGTH"]
    lengths = [float(row["length"]) for row in rows(absolute_path(name))]
    assert lengths == pytest.approx([first, second])
    output = appending(address, absolute_path(name))
    assert "LINES" in error("evaluatelines", source, LINES=absolute_path(name), OUTPUT=output)


@pytest.mark.parametrize("name", ["a.shp", "a.geojson", "a.csv"])
def test_appending_on_a_full_disk(name, run_with_room):
    source = raster()
    run(MINISUM, source, OUTPUT=absolute_path(name), **between())
    output = appending("{}", absolute_path(name))
    before = folder_contents()
    size = max(file.stat().st_size for file in Path().glob("a.*"))
    assert "disk" in run_with_room(size + 9, MINISUM, source, OUTPUT=output, **between())
    assert changed_since(before) == []


@pytest.mark.parametrize("exists", [False, True])
def test_a_file_that_a_virus_scanner_holds_for_a_moment(exists, monkeypatch):
    source = raster()
    replace = Path.replace
    refusals = [PermissionError()] * 2

    def held(*names):
        if refusals:
            raise refusals.pop()
        return replace(*names)

    if exists:
        Path("a.geojson").write_text("old")
    monkeypatch.setattr(Path, "replace", held)
    assert run(MINISUM, source, OUTPUT=absolute_path("a.geojson"), **between()).row["length"] > 0
    assert not refusals


@pytest.mark.parametrize("name", ["a.tif", "a.img", "a.jpg"])
def test_files_are_closed_before_their_folder_is_removed(name, monkeypatch):
    source = raster(np.ones((300, 300), np.uint8))
    before = folder_contents()
    forbid_deleting_open_files(monkeypatch)
    for percent in np.arange(92.5, 99, 0.75):
        log = Log()
        log.progressChanged.connect(lambda done, log=log, at=percent: done > at and log.cancel())
        error(COST, source, OUTPUT=absolute_path(name), log=log, START_POINT=at(FIRST))
        assert folder_contents().keys() == before.keys()
