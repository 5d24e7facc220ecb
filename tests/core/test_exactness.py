"""Every model against the reference solver, on both engines."""

import doctest
import json
from pathlib import Path

import numpy as np
import pytest
import reference
from hypothesis import given, settings
from problems import optimum, random_problem, random_values, score, seeds, solve
from skimage.graph import route_through_array

from ordinal_paths.core import TieBreak, maximin_path, minimax_path, minisum_path
from ordinal_paths.core.errors import UnreachableError
from ordinal_paths.core.models import Model
from ordinal_paths.core.search.engines import ENGINE_VARIABLE, Engine
from ordinal_paths.core.studies.landscapes import classify_by_area, cloudy_surface

CASES = json.loads((Path(__file__).parent / "cases.json").read_text())
MODELS = [
    Model.minisum(),
    Model.minisum(suitability=True),
    *(Model.ranked(tie_break=tie_break) for tie_break in TieBreak),
    *(Model.ranked(suitability=True, tie_break=tie_break) for tie_break in TieBreak),
]
every_model = pytest.mark.parametrize("model", MODELS, ids=str)


def assert_optimal(problem, model, engine):
    cells = solve(problem, model, engine)
    assert score(problem, model, cells) == optimum(problem, model, *problem.terminals)


def corner_to_corner(function, values):
    """The cells of the path from the top left to the bottom right, or None."""
    try:
        return function(values, (0, 0), np.subtract(values.shape, 1)).cells.tolist()
    except UnreachableError:
        return None


def test_the_example_in_the_reference_solver():
    result = doctest.testmod(reference)
    assert (result.attempted, result.failed) == (4, 0)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_known_cases(case, engine):
    problem = np.array(case["values"], float), case["start"], case["end"]
    assert minisum_path(*problem).sum_value == pytest.approx(case["minisum_sum"], abs=1e-8)
    for function, key in ((minimax_path, "minimax_lengths"), (maximin_path, "maximin_lengths")):
        profile = np.column_stack(function(*problem).profile)
        np.testing.assert_allclose(profile, sorted(case[key]), atol=1e-8)


@every_model
@given(seeds)
@settings(max_examples=60)
def test_paths_are_optimal(engine, model, seed):
    neighbourhoods = (4, 8, 8) if model.ordinal else (4, 8, 16)
    assert_optimal(random_problem(seed, 10, neighbourhoods), model, engine)


@every_model
@given(seeds)
@settings(max_examples=40)
def test_windows_change_no_score(tune, model, seed):
    problem = random_problem(seed, 24, (4, 8) if model.ordinal else (4, 8, 16))
    tune(window_share=0)
    whole = solve(problem, model, Engine())
    tune(window_margin=3, window_share=0.99)
    windowed = solve(problem, model, Engine())
    assert score(problem, model, windowed) == score(problem, model, whole)


@pytest.mark.slow
@every_model
@given(seeds)
@settings(max_examples=15)
def test_engines_give_the_same_path(monkeypatch, model, seed):
    problem = random_problem(seed, 90, (4, 8) if model.ordinal else (4, 8, 16))
    paths = []
    for name in ("numpy", "numba"):
        monkeypatch.setenv(ENGINE_VARIABLE, name)
        paths.append(solve(problem, model, Engine()))
    np.testing.assert_equal(*paths)


@given(seeds)
def test_renumbering_never_changes_the_minimax_path(engine, seed):
    random = np.random.default_rng(seed)
    values = random_values(random, 30)
    ascending = np.cumsum(random.lognormal(0, 3, 3000)) - 500
    renumbered = ascending[np.nan_to_num(values).astype(int)]
    renumbered[np.isnan(values)] = np.nan
    assert corner_to_corner(minimax_path, values) == corner_to_corner(minimax_path, renumbered)


@given(seeds)
def test_maximin_is_minimax_on_the_reversed_raster(engine, seed):
    values = random_values(np.random.default_rng(seed), 30)
    maximin = corner_to_corner(maximin_path, values)
    assert maximin == corner_to_corner(minimax_path, 5000 - values)


@every_model
@given(seeds)
@settings(max_examples=20)
def test_swapping_the_terminals_keeps_the_score(model, seed):
    problem = random_problem(seed, 30)
    forward = score(problem, model, solve(problem, model, Engine()))
    problem.terminals.reverse()
    assert score(problem, model, solve(problem, model, Engine())) == forward


@given(seeds)
@settings(max_examples=25)
def test_minisum_totals_equal_scikit_images(engine, seed):
    random = np.random.default_rng(seed)
    values = 10 ** (cloudy_surface((150, 120), random.random(), seed) * random.uniform(0, 6))
    start, end = random.integers(120, size=(2, 2)).tolist()
    expected = route_through_array(values, start, end)[1]
    assert minisum_path(values, start, end).sum_value == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize("function", [minisum_path, minimax_path, maximin_path])
@pytest.mark.parametrize("classes", [8, 5000])
def test_nearby_points_on_a_large_raster_get_the_path_of_a_full_search(function, classes, tune):
    values = classify_by_area(cloudy_surface((700, 700), 0.3, 4), classes, 1, 5000)
    pairs = [((row, 300), (row + 9, 317)) for row in range(3, 690, 70)]
    windowed = [function(values, *pair).cells.tolist() for pair in pairs]
    tune(window_share=0)
    assert windowed == [function(values, *pair).cells.tolist() for pair in pairs]
