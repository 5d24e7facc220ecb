"""The oldest GDAL, and Windows's 32-bit default integer, give this machine's results."""

import ast
import re

import interface
import numpy as np
import pytest
import stand_ins
from osgeo import gdal
from workbench import EXAMPLES, ROOT, created, offered, read, rows, run

from ordinal_paths.core import maximin_path, minimax_path, minisum_path
from ordinal_paths.core.movement.footprints import footprints
from ordinal_paths.core.studies import landscapes
from ordinal_paths.gis.read.sources.spreadsheets import read_sheet

SOURCE_FILES = [
    file for folder in ("algorithms", "gis", "core") for file in (ROOT / folder).rglob("*.py")
]
RELEASED = interface.released()["1.1.0"]["algorithms"]


def rough_land(side, classes):
    clouds = landscapes.cloudy_surface((side, side), 0.1, 4)
    return landscapes.classify_by_area(clouds, classes, 1, 1000)


@pytest.mark.parametrize("name", RELEASED)
@pytest.mark.parametrize("imitate", [stand_ins.imitate_old_gdal, stand_ins.narrow_integers])
def test_the_algorithms(name, imitate, plugin, monkeypatch):
    parameters = RELEASED[name]["parameters"]
    expected = interface.outcome(name, "", parameters)
    imitate(monkeypatch)
    with stand_ins.cpu_limit(30):
        assert interface.outcome(name, "", parameters) == expected


def test_a_workbook_on_an_old_gdal(plugin, monkeypatch, tmp_path):
    text = tmp_path / "sites.csv"
    workbook = str(tmp_path / "sites.xlsx")
    text.write_text("x,y\n1,2\n")
    gdal.VectorTranslate(workbook, str(text), format="XLSX")
    stand_ins.imitate_old_gdal(monkeypatch)
    assert [row.cells for row in read_sheet(workbook, {"x", "y"}).rows] == [["1", "2"]]


@pytest.mark.parametrize("dtype", [np.int8, np.int64])
def test_types_that_an_old_gdal_cannot_write(dtype, plugin, monkeypatch):
    stand_ins.imitate_old_gdal(monkeypatch)
    low, high = (-100, 100) if dtype == np.int8 else (-1, 2**31 - 1)
    output = run("randomlandscape", MINIMUM=low, MAXIMUM=high, ROWS=9, COLUMNS=9)["OUTPUT"]
    assert (read(output).min(), read(output).max()) == (low, high)


def test_the_stand_in_overflows_as_windows_does(narrow_integers):
    narrow = landscapes.np
    for made in (narrow.arange(3), narrow.array([1]), narrow.zeros(1).astype(landscapes.int)):
        assert made.dtype == np.int32
    assert narrow.cumsum(narrow.full(2, 2**30))[-1] < 0
    for made in (narrow.arange(3, dtype=np.int64), narrow.array([2**40])):
        assert made.dtype == np.int64


@pytest.mark.parametrize("find", [minisum_path, minimax_path, maximin_path])
@pytest.mark.parametrize("cell_size", [1, (1, 30), (30, 1)])
@pytest.mark.parametrize(("side", "classes"), [(20, 3), (60, 8), (60, 1000)])
def test_paths_with_narrow_integers(find, cell_size, side, classes, request, monkeypatch):
    monkeypatch.setenv("ORDINAL_PATHS_ENGINE", "numpy")
    values = rough_land(side, classes)
    ends = (0, 0), (side - 1, side - 2)
    expected = find(values, *ends, cell_size=cell_size)
    request.getfixturevalue("narrow_integers")
    assert find(values, *ends, cell_size=cell_size).cells.tolist() == expected.cells.tolist()


@pytest.mark.parametrize(
    "options",
    [{"neighbours": 48}, {"width": 2.5, "max_bends": 3}, {"neighbours": 32, "good_enough": 500}],
)
def test_long_and_wide_steps_with_narrow_integers(options, request, monkeypatch):
    monkeypatch.setenv("ORDINAL_PATHS_ENGINE", "numpy")
    values = rough_land(40, classes=8)
    expected = minimax_path(values, (2, 2), (37, 36), **options)
    footprints.cache_clear()
    request.getfixturevalue("narrow_integers")
    found = minimax_path(values, (2, 2), (37, 36), **options)
    assert (found.cells.tolist(), found.sum_value) == (expected.cells.tolist(), expected.sum_value)


def test_no_assignment_is_an_index():
    """Python 3.9 cannot read one, and neither ruff nor `ast.parse` says so."""
    found = [
        (file.name, node.lineno)
        for file in SOURCE_FILES
        for node in ast.walk(ast.parse(file.read_text("utf-8"), feature_version=(3, 9)))
        if isinstance(node, ast.Subscript) and isinstance(node.slice, ast.NamedExpr)
    ]
    assert SOURCE_FILES
    assert not found


def test_nothing_calls_lapack():
    """It can overflow the small stack that macOS gives the thread of a run."""
    calls_lapack = re.compile("linalg|polynomial").search
    found = [file.name for file in SOURCE_FILES if calls_lapack(file.read_text("utf-8"))]
    assert SOURCE_FILES
    assert not found


@pytest.mark.parametrize(
    ("job", "inputs", "output"),
    [
        ("powerline", {"LAYERS": "land_cover.tif", "RULES": "rules.csv"}, "route:Options"),
        ("trail", {"ELEVATION": "elevation.tif"}, "route:Trail"),
        ("wildlifenetwork", {"HABITAT": "habitat.tif"}, "route:Links"),
    ],
)
def test_the_jobs_on_the_sample_with_narrow_integers(job, inputs, output, plugin, monkeypatch):
    import processing

    monkeypatch.setenv("ORDINAL_PATHS_ENGINE", "numpy")
    files = offered(job, SITES="sites.geojson", PATCHES="patches.geojson", **inputs)
    given = {name: str(EXAMPLES / file) for name, file in files.items()}
    algorithm = created(job)
    for destination in algorithm.destinationParameterDefinitions():
        given[destination.name()] = "TEMPORARY_OUTPUT"

    def lines():
        results = processing.run(f"ordinalpaths:{job}", dict(given))
        return [row["vertices"] for row in rows(results[output])]

    expected = lines()
    stand_ins.narrow_integers(monkeypatch)
    with stand_ins.cpu_limit(200):
        assert lines() == expected
