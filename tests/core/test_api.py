"""The three public functions: ties, awkward values, errors, progress."""

import doctest
import inspect
import re
import subprocess
import sys

import numpy as np
import pytest

from ordinal_paths import core
from ordinal_paths.core import (
    PathError,
    api,
    arrays,
    maximin_path,
    minimax_path,
    minisum_path,
    progress,
)

every_function = pytest.mark.parametrize("function", [minisum_path, minimax_path, maximin_path])


@pytest.mark.parametrize(("module", "examples"), [(api, 6), (arrays, 1), (progress, 1)])
def test_the_examples_in_the_docstrings(module, examples):
    result = doctest.testmod(module)
    assert (result.attempted, result.failed) == (examples, 0)


@every_function
def test_every_argument_is_described_and_used(function):
    """Each function lists its arguments three times, so a new one is easily left out of a list."""
    body = inspect.getsource(function).split('"""')[-1]
    for name in inspect.signature(function).parameters:
        assert f" {name}: " in function.__doc__
        assert re.search(rf"\b{name}[,)]", body)


@every_function
@pytest.mark.parametrize("value", [0, 1, 0.1])
@pytest.mark.parametrize("end", [(0, 90), (17, 90), (59, 31), (59, 59), (2, 97)])
def test_a_uniform_raster_gives_a_straight_path(engine, function, value, end):
    path = function(np.full((60, 100), value), (0, 0), end)
    rows, columns = path.cells.T
    off_line = abs(rows * end[1] - columns * end[0]) / np.hypot(*end)
    assert off_line.max() <= 0.5
    assert path.length == pytest.approx(max(end) + min(end) * (2**0.5 - 1))


@every_function
def test_start_and_end_in_one_cell(function):
    path = function([[3, 7]], (0, 1), (0, 1))
    assert path.cells.tolist() == [[0, 1]]
    assert (path.length, path.sum_value, path.sinuosity, path.n_cells) == (0, 0, None, 1)
    assert {path.mean_value, path.min_value, path.p50_value, path.max_value} == {7}


@every_function
@pytest.mark.parametrize(
    "dtype", ["i1", "u1", "i2", ">u2", "i4", "u4", "i8", "u8", "f2", "f4", ">f8"]
)
def test_every_type_gives_the_same_path(function, dtype):
    values = np.random.default_rng(1).integers(0, 128, (20, 30))
    expected = function(values.astype(float), (1, 1), (18, 27))
    path = function(np.asfortranarray(values.astype(dtype)), (1, 1), (18, 27))
    assert path.cells.tolist() == expected.cells.tolist()
    assert path.sum_value == expected.sum_value


def test_integers_too_large_for_a_float_stay_distinct():
    values = np.array([[0, 2, 0], [0, 1, 0]]) + 2**60
    assert minimax_path(values, (0, 0), (0, 2)).max_value == 2**60 + 1


@every_function
@pytest.mark.parametrize("hole", [np.nan, np.inf, -np.inf, np.ma.masked])
def test_impassable_cells_are_avoided(function, hole):
    values = np.ma.ones((2, 3))
    values[0, 1] = hole
    assert function(values, (0, 0), (0, 2)).cells.tolist() == [[0, 0], [1, 1], [0, 2]]


@every_function
def test_squeezing_between_two_impassable_cells(function):
    values = [[1, np.nan], [np.nan, 1]]
    assert function(values, (0, 0), (1, 1), squeeze=True).squeezes().tolist() == [[0.5, 0.5]]
    with pytest.raises(core.UnreachableError, match="impassable cells separate"):
        function(values, (0, 0), (1, 1))


def test_costs_behind_a_huge_wall_still_count(engine):
    values = np.random.default_rng(2).integers(1, 9, (40, 60)).astype(float)
    values[:, 20] = 1e6
    expected = minisum_path(values, (3, 2), (35, 57))
    values[:, 20] = 1e30
    path = minisum_path(values, (3, 2), (35, 57))
    np.testing.assert_allclose(path.profile.lengths, expected.profile.lengths)


@pytest.mark.parametrize(
    ("values", "start", "message"),
    [
        ([[1, 1]], (0, 2), r"start \(0, 2\) is outside.*column from 0 to 1"),
        ([[1, 1]], (-1, 0), "outside"),
        ([[1, 1]], (0.5, 0), "whole row and column"),
        ([[1, np.nan]], (0, 1), "impassable cell"),
        ([1, 1], (0, 0), "2-D array"),
        ([[1j, 1]], (0, 0), "real numbers"),
        ([[1, -3, -4]], (0, 0), "2 cells.*first is -3, at row 0, column 1.*undeclared NoData"),
        ([[1, 1.7e308]], (0, 1), "too large to add up"),
    ],
)
def test_bad_input_is_explained(values, start, message):
    with pytest.raises(core.PathError, match=message):
        minisum_path(values, start, (0, 0))


def test_ordinal_models_accept_negative_values():
    assert minimax_path([[-5, -1, -5], [-2, -2, -2]], (0, 0), (0, 2)).max_value == -2


@every_function
def test_progress_moves_forward_and_any_report_can_cancel(engine, function):
    values = np.random.default_rng(3).integers(1, 9, (300, 300))
    reports = []
    function(values, (0, 0), (299, 299), progress=core.Progress(reports.append))
    assert reports == sorted(reports)
    assert len(set(reports)) > 8
    assert 0.7 < reports[-1] <= 1

    until_cancelled = []
    halfway = core.Progress(
        until_cancelled.append, lambda: len(until_cancelled) >= len(reports) // 2
    )
    with pytest.raises(core.CancelledError):
        function(values, (0, 0), (299, 299), progress=halfway)
    assert len(until_cancelled) == len(reports) // 2


def test_the_core_imports_nothing_but_numpy(tmp_path):
    (tmp_path / "ordinal_paths").symlink_to(core.__path__[0] + "/..")
    code = (
        "import sys, ordinal_paths.core as core; core.minimax_path([[1, 2]], (0, 0), (0, 1));"
        "print([name for name in ('qgis', 'osgeo', 'numba', 'scipy') if name in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path).strip() == b"[]"


@pytest.mark.parametrize(
    ("name", "given"),
    [
        ("tie_break", 7),
        ("tie_break", "shortest"),
        ("slope_cost", [1, 2]),
        ("cell_size", (1, 2, 3)),
        ("cell_size", "wide"),
        ("good_enough", "3"),
        ("neighbours", "8"),
        ("width", "2"),
        ("max_grade", [1]),
        ("max_bends", "3"),
        ("z_factor", None),
        ("progress", print),
    ],
)
def test_a_bad_argument_is_named(name, given):
    find = minisum_path if name == "slope_cost" else minimax_path
    with pytest.raises(PathError, match=f"(?i){name}"):
        find([[1, 2]], (0, 0), (0, 1), elevation=[[0, 0]], **{name: given})
