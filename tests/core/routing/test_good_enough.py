"""Land that is good enough counts as one class."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from problems import optimum, random_problem, score, seeds, solve

from ordinal_paths.core import PathError, TieBreak, maximin_path, minimax_path
from ordinal_paths.core.models import Model


@pytest.mark.parametrize("suitability", [False, True])
@pytest.mark.parametrize("tie_break", TieBreak)
@given(seeds)
@settings(max_examples=20)
def test_it_is_the_search_on_the_levelled_raster(engine, suitability, tie_break, seed):
    problem = random_problem(seed, 8, (4, 8, 8, 16))
    assume(not problem.terminals_overlap())
    low, high = map(int, problem.grid.land.full_range)
    good = int(np.random.default_rng(seed).integers(low - 1, high + 2))
    cells = solve(problem, Model.ranked(suitability, tie_break, good), engine)

    costs = problem.cost_world(suitability)
    floor = low + high - good if suitability else good
    rows = [
        [value if value is None else max(value, floor) for value in row] for row in costs.values
    ]
    levelled = replace(problem, world=replace(costs, values=rows))
    model = Model.ranked(False, tie_break)
    assert score(levelled, model, cells) == optimum(levelled, model, *problem.terminals)


def test_metrics_keep_the_rasters_values_and_a_typed_number_means_the_cells_that_show_it():
    values = np.array([[0.1, 0.3, 0.1], [0.1, 0.1, 0.1]], np.float32)
    assert minimax_path(values, (0, 0), (0, 2), good_enough=0.29).length == pytest.approx(8**0.5)
    path = minimax_path(values, (0, 0), (0, 2), good_enough=0.3)
    assert (path.length, path.min_value, path.max_value) == pytest.approx((2, 0.1, 0.3))
    assert maximin_path(-values, (0, 0), (0, 2), good_enough=-0.3).length == 2


def test_it_must_be_a_number():
    with pytest.raises(PathError, match="good enough is nan"):
        minimax_path([[1, 2]], (0, 0), (0, 1), good_enough=np.nan)
