"""Trails keep to the ground, and pay for their hairpins."""

from dataclasses import replace

import numpy as np
import pytest
import reference
from hypothesis import assume, given, settings
from problems import (
    is_simple,
    on_hills,
    optimum,
    random_blocks,
    random_problem,
    score,
    seeds,
    solve,
)

from ordinal_paths.core import PathError, UnreachableError, minimax_path, minisum_path
from ordinal_paths.core.errors import NoLineError
from ordinal_paths.core.land.land import Land
from ordinal_paths.core.land.relief import Relief
from ordinal_paths.core.measures.lines import LineScore
from ordinal_paths.core.models import Model
from ordinal_paths.core.search.engines import Engine
from ordinal_paths.core.studies.landscapes import cloudy_surface

TRAIL = {"cell_size": 30, "max_grade": 10, "neighbours": 32}


def hillside(seed, size):
    """Heights of a rough slope of about 20%, and the cells at its foot and its top."""
    rough = cloudy_surface((size, size), 0.8, seed % 1000).astype(float)
    heights = np.arange(size)[:, None] * 6 + (rough - rough.min()) / np.ptp(rough) * 1.5 * size
    return heights, (1, size // 2), (size - 2, size // 2)


def ravine():
    """Level heights, cut by a ravine that leaves a way round in the last two rows."""
    heights = np.zeros((12, 15))
    heights[:10, 7] = -40
    return heights


@given(seeds)
@settings(max_examples=25)
def test_the_path_is_the_best_of_those_on_the_ground(seed):
    problem = on_hills(random_problem(seed, 7, (8, 16, 48)), seed)
    most = max(problem.world.cell_size) * 0.1
    worlds = [replace(problem.world, max_cut_fill=most * share) for share in (0.995, 1)]
    problem.grid = problem.grid.with_movement(max_cut_fill=most)
    model = [Model.minisum(), Model.ranked()][seed % 2]
    strict, loose = (
        optimum(replace(problem, world=world), model, *problem.terminals) for world in worlds
    )
    assume(strict == loose)  # or else the reference's sampling of the ground could decide
    problem.world = worlds[1]
    assert score(problem, model, solve(problem, model, Engine())) == loose


@given(seeds)
@settings(max_examples=30)
def test_cut_and_fill_is_the_greatest_gap_on_any_line(seed):
    random = np.random.default_rng(seed)
    heights = random.random((9, 9))
    land = Land.from_array(heights).with_relief(Relief(heights))
    line = land.rows_and_columns(random.permutation(81)[:3])
    world = reference.World([], heights=heights.tolist())
    sampled = max(map(world.cut_fill, line.tolist(), line[1:].tolist()))
    assert sampled - 1e-12 <= LineScore(land, [line], False).cut_fill <= sampled + 0.03


def test_no_step_beside_a_gap_in_the_heights_leaves_the_ground():
    for seed in range(10):
        heights = np.random.default_rng(seed).random((10, 10))
        heights[2:8:2, 2:8:3] = np.nan
        rules = {"max_grade": 99, "max_cut_fill": 0.2, "neighbours": 48}
        assert minisum_path(None, (0, 0), (9, 9), elevation=heights, **rules).cut_fill <= 0.2


def test_a_long_step_flies_over_a_ravine_unless_that_is_forbidden():
    flying = minisum_path(None, (2, 1), (2, 13), elevation=ravine(), max_cut_fill=None, **TRAIL)
    assert (flying.max_grade, flying.climb, flying.cut_fill) == (0, 0, pytest.approx(40))
    grounded = minisum_path(None, (2, 1), (2, 13), elevation=ravine(), **TRAIL)
    assert grounded.cut_fill <= 3
    assert grounded.cells[:, 0].max() >= 10
    advice = (
        r"raise the limit \(MAX_GRADE\) to .* "
        r"It may also help to loosen a limit on cut and fill \(MAX_CUT_FILL\)\.$"
    )
    with pytest.raises(PathError, match=advice):
        minisum_path(None, (2, 1), (2, 13), elevation=ravine()[:10], max_cut_fill=3, **TRAIL)


def test_cut_and_fill_counts_only_with_a_grade_limit():
    assert minisum_path(np.ones((3, 9)), (1, 0), (1, 8), max_cut_fill=3).length == 8


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"hairpin": 300}, "needs a grade limit"),
        ({"hairpin": -1, "max_grade": 5}, "0 or more"),
        ({"max_turn": 200}, "from 0 to 180"),
        ({"max_turn": 5, "max_grade": 5, "max_cut_fill": 1, "slope_cost": 2}, "a slope cost"),
    ],
)
def test_options_that_need_or_exclude_others(options, said):
    with pytest.raises(PathError, match=said):
        minisum_path(None, (0, 0), (1, 1), elevation=ravine(), **options)


@given(seeds)
@settings(max_examples=30)
def test_the_ground_under_a_straight_line_does_not_depend_on_its_vertices(seed):
    random = np.random.default_rng(seed)
    heights = random.random((15, 15)) * 50
    land = Land.from_array(heights).with_relief(Relief(heights))
    ends = random.uniform(0, 14, (2, 2)).round(seed % 2 * 3)
    along = np.sort([0, 1, *random.random(seed % 9)])[:, None]
    whole = LineScore(land, [ends], False)
    cut = LineScore(land, [ends[0] + along * (ends[1] - ends[0])], False)
    assert (cut.climb, cut.descent, cut.max_grade) == pytest.approx(
        (whole.climb, whole.descent, whole.max_grade), rel=1e-3
    )


def test_a_ridge_counts_however_short_the_legs_are():
    land = Land.from_array(ravine()).with_relief(Relief(-ravine()))
    line = np.array([(2, column) for column in (1, 5, 9, 13)])
    assert LineScore(land, [line], False).climb == 40


@pytest.mark.parametrize("seed", range(6))
def test_hairpins_are_priced_as_the_reference_does(seed):
    heights, start, end = hillside(seed, 12)
    values = np.random.default_rng(seed).integers(1, 4, heights.shape)
    world = reference.World(
        values.tolist(), 32, cell_size=(30, 30), heights=heights.tolist(), max_grade=10
    )
    path = minisum_path(
        values, start, end, elevation=heights, hairpin=200, max_cut_fill=None, **TRAIL
    )
    line = list(map(tuple, path.cells.tolist()))
    sharp = [
        b
        for a, b, c in zip(line, line[1:], line[2:])
        if reference.turn_degrees(world, a, b, c) > 90.001
    ]
    total = reference.score_of(world, line, reference.by_sum)[0] / reference.UNIT
    assert (path.sum_value, path.hairpins) == (pytest.approx(total), len(sharp))
    total += 200 * sum(map(world.value, sharp))
    least = reference.least_with_hairpins(world, start, end, 200)
    assert least * (1 - 1e-9) <= total <= least * 1.08
    assert is_simple(path)


def test_a_band_round_the_best_routes_is_nearly_as_good_as_all_the_land(tune):
    heights, *ends = hillside(3, 60)
    totals = []
    for states in (10**6, 32 * 1200):
        tune(turning_states=states)
        path = minisum_path(None, *ends, elevation=heights, hairpin=300, **TRAIL)
        totals.append(path.length + 300 * path.hairpins)
    assert totals[0] <= totals[1] <= totals[0] * 1.08


@given(seeds)
@settings(max_examples=15)
def test_every_limit_holds_whatever_the_options(seed):
    random = np.random.default_rng(seed)
    heights, *ends = hillside(seed, 16)
    values = random.integers(1, 4, (4, 4)).repeat(4, axis=0).repeat(4, axis=1)
    choices = {
        "hairpin": [None, 0, 150, 1000],
        "width": [0, 0, 20],
        "max_bends": [None, None, 12],
        "max_turn": [None, None, None, 160],
        "min_leg": [None, None, None, 60],
    }
    rules = {name: random.choice(amounts) for name, amounts in choices.items()}
    rules.update(TRAIL, elevation=heights, max_cut_fill=3, straighten=rules["hairpin"] is None)
    function = minimax_path if seed % 2 else minisum_path
    budget = {"max_detour": 20} if seed % 4 == 1 else {}
    try:
        path = function(values, *ends, **rules, **budget)
    except (NoLineError, UnreachableError):
        assume(False)
    assert is_simple(path)
    assert path.max_grade <= 10 + 1e-6
    assert path.cut_fill <= 3 + 1e-6
    assert path.max_turn <= (rules["max_turn"] or 180)
    assert path.min_leg >= (rules["min_leg"] or 0) - 1e-6
    assert path.bends <= (rules["max_bends"] or path.bends)
    assert not budget or path.detour <= 20 + 1e-6


def test_hairpins_keep_the_worst_value_and_ignore_the_numbering():
    heights, *ends = hillside(5, 24)
    values = random_blocks(5, size=24, classes=5, block=4)
    plain = minimax_path(values, *ends, elevation=heights, good_enough=4, **TRAIL)
    rules = {"elevation": heights, "hairpin": 300, **TRAIL}
    trail = minimax_path(values, *ends, good_enough=4, **rules)
    renumbered = minimax_path(3.0**values, *ends, good_enough=81, **rules)
    assert trail.max_value == plain.max_value
    assert trail.hairpins < plain.hairpins
    assert trail.cells.tolist() == renumbered.cells.tolist()
