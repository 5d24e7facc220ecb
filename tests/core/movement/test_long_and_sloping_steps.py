"""Every model is exact with any number of neighbours, under a grade limit and with a slope cost."""

import math
from dataclasses import replace

import numpy as np
import pytest
import reference
from hypothesis import assume, given, settings
from problems import on_hills, optimum, random_problem, score, seeds, solve
from workbench import read, real_raster

from ordinal_paths.core import Path, PathError, UnreachableError, minimax_path, minisum_path
from ordinal_paths.core.models import Model, TieBreak
from ordinal_paths.core.movement.movement import NEIGHBOURHOODS
from ordinal_paths.core.planning import surfaces
from ordinal_paths.core.progress import NO_PROGRESS
from ordinal_paths.core.search import flooding
from ordinal_paths.core.search.engines import Engine

MODELS = [
    Model.minisum(),
    Model.ranked(suitability=True),
    *(Model.ranked(tie_break=tie_break) for tie_break in TieBreak),
]
every_model = pytest.mark.parametrize(
    "model", MODELS, ids=lambda model: f"{model.name}{model.tie_break:d}"
)


@every_model
@given(seeds)
@settings(max_examples=25)
def test_long_steps(engine, model, seed):
    problem = random_problem(seed, 8, (16, 32, 48))
    cells = solve(problem, model, engine)
    assert score(problem, model, cells) == optimum(problem, model, *problem.terminals)


@every_model
@given(seeds)
@settings(max_examples=25)
def test_a_grade_limit(engine, model, seed):
    problem = on_hills(random_problem(seed, 8, NEIGHBOURHOODS), seed)
    cells = solve(problem, model, engine)
    assert score(problem, model, cells) == optimum(problem, model, *problem.terminals)


@pytest.mark.parametrize("slope_cost", [1, 2, 3])
@given(seeds)
@settings(max_examples=25)
def test_a_slope_cost(engine, slope_cost, seed):
    problem = on_hills(random_problem(seed, 9, NEIGHBOURHOODS), seed, slope_cost)
    model = Model.minisum()
    cells = solve(problem, model, engine)
    best = optimum(problem, model, *problem.terminals)
    assert (cells is None) == (best is None)
    assume(best)
    least = pytest.approx(best[0] / reference.UNIT, rel=1e-10)
    assert score(problem, model, cells)[0] / reference.UNIT == least
    assert Path(problem.grid, cells, model).slope_sum == least


@given(seeds)
@settings(max_examples=20)
def test_surfaces(engine, seed):
    problem = on_hills(random_problem(seed, 7, NEIGHBOURHOODS), seed, slope_cost=2)
    sources = problem.terminals[0].cells
    sums = reference.best_scores_from(
        problem.world, problem.rows_and_columns(sources), reference.by_sum
    )
    costs = surfaces.accumulated_cost(problem.grid, sources, engine, NO_PROGRESS)
    assert {cell: costs[cell] for cell in sums} == pytest.approx(
        {cell: total / reference.UNIT for cell, (total, _) in sums.items()}
    )
    worst = surfaces.bottleneck_surface(problem.grid, False, [sources], engine, NO_PROGRESS)
    expected = reference.bottlenecks(problem.world, problem.rows_and_columns(sources))
    assert {cell: worst[cell] for cell in sums} == expected
    assert costs.count() == worst.count() == len(sums)


@given(seeds)
@settings(max_examples=25)
def test_windows_change_no_sum(tune, seed):
    problem = on_hills(random_problem(seed, 40, NEIGHBOURHOODS), seed, slope_cost=seed % 4)
    model = Model.minisum()
    tune(window_share=0)
    whole = solve(problem, model, Engine())
    tune(window_margin=2, window_share=0.99)
    windowed = solve(problem, model, Engine())
    assert score(problem, model, windowed) == score(problem, model, whole)


@given(seeds)
@settings(max_examples=20)
def test_the_least_grade_that_connects(engine, seed):
    heights = np.random.default_rng(seed).random((7, 8))
    neighbours = NEIGHBOURHOODS[seed % 5]
    trail = {"elevation": heights, "neighbours": neighbours}
    with pytest.raises(UnreachableError, match="neighbours") as caught:
        minisum_path(None, (0, 0), (6, 7), max_grade=0, **trail)
    least = float(str(caught.value).split("(MAX_GRADE) to ")[1].split()[0])
    world = reference.World(np.ones((7, 8), int).tolist(), neighbours, heights=heights.tolist())
    for limit, connects in ((least, True), (least - 0.01, False)):
        reached = reference.best_scores_from(
            replace(world, max_grade=limit), [(0, 0)], reference.by_length
        )
        assert ((6, 7) in reached) == connects


@pytest.mark.parametrize(("classes", "is_exact"), [(256, True), (257, False)])
def test_very_many_classes_are_grouped_with_a_warning(classes, is_exact, caplog):
    values = np.random.default_rng(1).permutation(400).reshape(20, 20) % classes
    values[0, 0] = classes - 1
    path = minimax_path(values, (0, 0), (19, 19), neighbours=16)
    world = reference.World(values.tolist(), 16)
    path_score = reference.score_of(world, path.cells, reference.by_class(world))
    best = reference.best_score(world, [(0, 0)], [(19, 19)], reference.by_class(world))
    if is_exact:
        assert path_score == best
    else:
        assert path_score[0] == best[0]
    assert (f"{flooding.RANK_GROUPS} classes of equal area" in caplog.text) != is_exact
    squared = minimax_path(values**2, (0, 0), (19, 19), neighbours=16)
    assert squared.cells.tolist() == path.cells.tolist()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_grade": 10}, "Give an elevation raster"),
        ({"slope_cost": 2}, "Give an elevation raster"),
        ({"slope_cost": 4, "elevation": np.ones((3, 3))}, "no slope_cost 4"),
        ({"elevation": np.ones((3, 4))}, "same grid"),
        ({"elevation": np.ones((3, 3)), "z_factor": 0}, "0.3048 for feet"),
        ({"elevation": np.diag([np.nan, 1, 1])}, "no height at the start"),
        ({"max_bends": 2.5}, "whole number"),
        ({"neighbours": 8.0}, "cannot be 8.0 neighbours"),
        ({"max_grade": math.nan}, "grade limit is nan"),
        ({"slope_cost": 1, "max_bends": 3}, r"MAX_BENDS.*SLOPE_COST"),
    ],
)
def test_bad_terrain_is_explained(options, message):
    with pytest.raises(PathError, match=message):
        minisum_path(np.ones((3, 3)), (0, 0), (2, 2), **options)


def test_climb_descent_and_grade_are_in_metres():
    feet = np.array([[0.0, 10, 5, 25]])
    path = minisum_path(None, (0, 0), (0, 3), elevation=feet, z_factor=0.3048, cell_size=10)
    assert (path.climb, path.descent, path.max_grade) == pytest.approx((9.144, 1.524, 60.96))
    assert feet.tolist() == [[0, 10, 5, 25]]


@pytest.mark.parametrize(
    ("options", "is_back", "total"),
    [
        ({"slope_cost": 1}, False, 4665.812),
        ({"slope_cost": 2}, False, 5299.657),
        ({"slope_cost": 2}, True, 4491.799),
        ({"slope_cost": 3}, False, 6079.690),
        ({"slope_cost": 3}, True, 4075.522),
        ({"slope_cost": 3, "neighbours": 16}, False, 5797.621),
        ({"max_grade": 10, "neighbours": 32, "max_cut_fill": None}, False, 6502.209),
        ({"max_grade": 10, "neighbours": 48, "max_cut_fill": 9999}, False, 6052.036),
        ({"max_grade": 10, "neighbours": 48}, False, 6528.018),
    ],
)
def test_walking_on_mongon(engine, options, is_back, total):
    heights = read(real_raster("mongon_dem.tif"))
    ends = [(110, 5), (8, 108)]
    if is_back:
        ends.reverse()
    path = minisum_path(None, *ends, elevation=heights, cell_size=30.85, **options)
    assert path.slope_sum == pytest.approx(total, abs=1e-3)
