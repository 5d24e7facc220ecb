"""Heading for the goal, flats and windows give the very cells that a plain search gives."""

import numpy as np
import pytest
from hypothesis import given, settings
from problems import seeds

from ordinal_paths.core import UnreachableError, minimax_path, minisum_path
from ordinal_paths.core.search import flats, steering
from ordinal_paths.core.search.engines.numpy_kernels import NumpyKernels
from ordinal_paths.core.search.routes import Routes
from ordinal_paths.core.studies.landscapes import classify_by_area, cloudy_surface

NEVER = 10**9  # a threshold that no raster here reaches


def random_job(seed, side, reach):
    """The arguments and keywords for a path on smooth land with walls.

    The raster has `side` rows, and the terminals are up to `reach` rows and columns apart.
    """
    random = np.random.default_rng(seed)
    classes = int(random.choice([1, 3, 6]))
    cloud = cloudy_surface((side, side + 7), 0.7, seed % 999)
    values = classify_by_area(cloud, classes, 2, 2 + classes).astype(float)
    for row, column in random.integers(0, side, (random.integers(4), 2)):
        values[row, column : column + side // 2] = np.nan
    start = random.integers(3, side - 3, 2)
    end = (start + random.integers(-reach, reach + 1, 2)).clip(3, side - 4)
    for row, column in (start, end):  # clear the walls there, so that a strip has room
        around = values[row - 3 : row + 4, column - 3 : column + 4]
        around[np.isnan(around)] = 2
    rules = {
        "neighbours": int(random.choice([4, 8, 16, 32])),
        "width": random.choice([0, 15, 35]),
        "cell_size": [(10, 10), (10, 17)][random.integers(2)],
    }
    if random.random() < 0.25:
        rules.update(elevation=cloudy_surface(values.shape, 0.8, 1) * 30.0, max_grade=12)
    return (values, start.tolist(), end.tolist()), rules


def path_cells(function, arguments, rules):
    """The cells of the path, or None."""
    try:
        return function(*arguments, **rules).cells.tolist()
    except UnreachableError:
        return None


@given(seeds)
@settings(max_examples=25)
def test_heading_for_the_goal(tune, seed):
    arguments, rules = random_job(seed, 50, 50)
    function = minisum_path
    if seed % 3 == 0:
        function = minimax_path
        rules["max_detour"] = 10
    tune(steered_cells=NEVER)
    plain = path_cells(function, arguments, rules)
    tune(steered_cells=0, steering_pause=-NEVER)
    assert path_cells(function, arguments, rules) == plain


def test_a_forecast_that_is_too_low_is_made_good(monkeypatch, tune):
    values = np.ones((90, 90))
    values[3:, 70] = np.nan
    resume = steering.Steering.resume
    resumed = []

    def resume_and_record(*arguments):
        resumed.append(resume(*arguments))
        return resumed[-1]

    monkeypatch.setattr(steering.Steering, "resume", resume_and_record)
    tune(steered_cells=0, steering_pause=-NEVER)
    assert minisum_path(values, (80, 2), (80, 80)).length == pytest.approx(78 * 2**0.5 + 78)
    assert any(frontier is not None for frontier in resumed)


def test_cheap_land_beyond_dear_rivers_is_not_searched_again_and_again(monkeypatch, tune):
    random = np.random.default_rng(1)
    values = random.integers(1, 4, (1000, 1000)).astype(float)
    values[:, 200::200] = random.uniform(1e8, 2e8, (1000, 4))
    advance = NumpyKernels.advance
    expanded = []

    def advance_and_count(*arguments):
        band = advance(*arguments)
        expanded.append(len(band.expanded))
        return band

    monkeypatch.setenv("ORDINAL_PATHS_ENGINE", "numpy")
    monkeypatch.setattr(NumpyKernels, "advance", advance_and_count)
    steered = minisum_path(values, (500, 30), (500, 990))
    assert values.size / 2 < sum(expanded) < 2 * values.size
    tune(steered_cells=NEVER)
    assert np.array_equal(steered.cells, minisum_path(values, (500, 30), (500, 990)).cells)


@given(seeds)
@settings(max_examples=25)
def test_flats(engine, monkeypatch, seed):
    arguments, rules = random_job(seed, 50, 50)
    if not rules["width"]:  # only wide or long steps have flats
        rules["neighbours"] = 16
    monkeypatch.setattr(flats.Flats, "patience", seed % 50)
    with_flats = path_cells(minimax_path, arguments, rules)
    with monkeypatch.context() as patch:
        patch.setattr(Routes, "_find_flats", lambda *_: None)
        assert path_cells(minimax_path, arguments, rules) == with_flats


@given(seeds)
@settings(max_examples=40)
def test_windows_under_an_ordinal_model(tune, seed):
    arguments, rules = random_job(seed, 80, 6)
    rules["tie_break"] = [0, 0, 1, 2][seed % 4]
    tune(window_share=0)
    whole = path_cells(minimax_path, arguments, rules)
    tune(window_margin=8, window_share=0.99)
    assert path_cells(minimax_path, arguments, rules) == whole
