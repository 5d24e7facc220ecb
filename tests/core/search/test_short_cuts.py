"""Heading for the goal, flats and windows give the very cells that a plain search gives."""

import numpy as np
import pytest
from hypothesis import given, settings
from problems import seeds

from ordinal_paths.core import UnreachableError, minimax_path, minisum_path
from ordinal_paths.core.search import flats, steering
from ordinal_paths.core.search.engines.numpy_kernels import NumpyKernels
from ordinal_paths.core.search.routes import Routes
from ordinal_paths.core.studies.landscapes import classed, cloudy

NEVER = 10**9


def random_job(seed, side, reach):
    """Arguments for a path on smooth land with walls, between terminals up to so far apart."""
    random = np.random.default_rng(seed)
    classes = int(random.choice([1, 3, 6]))
    values = classed(cloudy((side, side + 7), 0.7, seed % 999), classes, 2, 2 + classes).astype(
        float
    )
    for row, column in random.integers(0, side, (random.integers(4), 2)):
        values[row, column : column + side // 2] = np.nan
    start = random.integers(3, side - 3, 2)
    end = (start + random.integers(-reach, reach + 1, 2)).clip(3, side - 4)
    for row, column in (start, end):
        around = values[row - 3 : row + 4, column - 3 : column + 4]
        around[np.isnan(around)] = 2
    rules = {
        "neighbours": int(random.choice([4, 8, 16, 32])),
        "width": random.choice([0, 15, 35]),
        "cell_size": [(10, 10), (10, 17)][random.integers(2)],
    }
    if random.random() < 0.25:
        rules.update(elevation=cloudy(values.shape, 0.8, 1) * 30.0, max_grade=12)
    return (values, start.tolist(), end.tolist()), rules


def cells(function, arguments, rules):
    try:
        return function(*arguments, **rules).cells.tolist()
    except UnreachableError:
        return None


@given(seeds)
@settings(max_examples=25)
def test_heading_for_the_goal(tune, seed):
    arguments, rules = random_job(seed, 50, 50)
    function, more = [(minisum_path, {}), (minimax_path, {"max_detour": 10})][seed % 3 == 0]
    tune(steered_cells=NEVER)
    plain = cells(function, arguments, {**rules, **more})
    tune(steered_cells=0, steering_pause=-NEVER)
    assert cells(function, arguments, {**rules, **more}) == plain


def test_a_forecast_that_is_too_low_is_made_good(monkeypatch, tune):
    values = np.ones((90, 90))
    values[3:, 70] = np.nan
    taken_up, answers = steering.Steering.taken_up, []

    def noting(*arguments):
        answers.append(taken_up(*arguments))
        return answers[-1]

    monkeypatch.setattr(steering.Steering, "taken_up", noting)
    tune(steered_cells=0, steering_pause=-NEVER)
    assert minisum_path(values, (80, 2), (80, 80)).length == pytest.approx(78 * 2**0.5 + 78)
    assert any(answers)


def test_cheap_land_beyond_dear_rivers_is_not_searched_again_and_again(monkeypatch, tune):
    random, advance, expanded = np.random.default_rng(1), NumpyKernels.advance, []
    values = random.integers(1, 4, (1000, 1000)).astype(float)
    values[:, 200::200] = random.uniform(1e8, 2e8, (1000, 4))

    def counting(*arguments):
        band = advance(*arguments)
        expanded.append(len(band.expanded))
        return band

    monkeypatch.setenv("ORDINAL_PATHS_ENGINE", "numpy")
    monkeypatch.setattr(NumpyKernels, "advance", counting)
    steered = minisum_path(values, (500, 30), (500, 990))
    assert values.size / 2 < sum(expanded) < 2 * values.size
    tune(steered_cells=NEVER)
    assert np.array_equal(steered.cells, minisum_path(values, (500, 30), (500, 990)).cells)


@given(seeds)
@settings(max_examples=25)
def test_flats(engine, monkeypatch, seed):
    arguments, rules = random_job(seed, 50, 50)
    rules["neighbours"] = rules["neighbours"] if rules["width"] else 16
    monkeypatch.setattr(flats.Flats, "patience", seed % 50)
    quick = cells(minimax_path, arguments, rules)
    with monkeypatch.context() as patch:
        patch.setattr(Routes, "_flats", lambda *_: None)
        assert cells(minimax_path, arguments, rules) == quick


@given(seeds)
@settings(max_examples=40)
def test_windows_under_an_ordinal_model(tune, seed):
    arguments, rules = random_job(seed, 80, 6)
    rules["tie_break"] = [0, 0, 1, 2][seed % 4]
    tune(window_share=0)
    whole = cells(minimax_path, arguments, rules)
    tune(window_margin=8, window_share=0.99)
    assert cells(minimax_path, arguments, rules) == whole
