"""Straightened lines obey every rule, weigh no more than their paths, and find known answers."""

import json
import re
from dataclasses import replace
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest
import reference
from hypothesis import assume, given, settings
from osgeo import ogr
from problems import is_simple, random_blocks, random_problem, seeds

from ordinal_paths.core import PathError, TieBreak, maximin_path, minimax_path, minisum_path
from ordinal_paths.core.errors import NoLineError
from ordinal_paths.core.land.legs import self_intersections
from ordinal_paths.core.models import Model
from ordinal_paths.core.progress import NO_PROGRESS
from ordinal_paths.core.routing.router import Router
from ordinal_paths.core.search.engines import Engine
from ordinal_paths.core.studies.landscapes import classify_by_area, cloudy_surface

MODELS = [
    Model.minisum(),
    Model.ranked(suitability=True),
    Model.ranked(class_ratio=3),
    *(Model.ranked(False, t) for t in TieBreak),
]


def problem_for(seed):
    return random_problem(seed, largest=16, neighbourhoods=(4, 8, 8, 32))


def straighten_random_path(seed, model, **rules):
    """The finished line for a random problem."""
    problem = problem_for(seed)
    width = [0, 0, 0.3, 1.2][seed % 4] * min(problem.world.cell_size)
    router = Router(problem.grid.with_movement(width=width, **rules), model, Engine(), NO_PROGRESS)
    start, end = problem.terminals
    (cells,) = router.best_paths(start.cells, [end.cells], NO_PROGRESS)
    assume(cells is not None)
    return router.best_line(start.cells, end.cells, NO_PROGRESS, cells)


def assert_obeys_the_rules(path):
    """GEOS says how near the line comes to each impassable cell."""
    land = path.land
    movement = path.grid.movement
    size = np.array([land.geometry.height, land.geometry.width])

    def shape(kind, positions):
        points = ", ".join(f"{x} {y}" for y, x in (positions * size).tolist())
        return ogr.CreateGeometryFromWkt(f"{kind} ({points})")

    line = shape("LINESTRING", path.cells.repeat(2, axis=0))
    inner = np.array([(-1, -1), (-1, 1), (1, 1), (1, -1)]) * (0.5 - 1e-5)
    for cell in np.argwhere(~np.pad(land.passable, 1)) - 1:
        assert shape("MULTIPOINT", cell + inner).ConvexHull().Distance(line) > path.width / 2
    _, beside = path.corners()
    is_squeeze = ~land.passable.take(beside).any(axis=0)
    is_beside_barrier = land.barrier.take(beside).any(axis=0)
    assert not (is_squeeze & is_beside_barrier).any()
    assert movement.squeeze or not is_squeeze.any()
    assert is_simple(path)
    assert path.cells[[0, -1]].tolist() == path.on_grid.cells[[0, -1]].tolist()


def assert_no_worse(model, path, old):
    """By the worst value, and by whichever one total the model makes least."""
    if model.ordinal and model.suitability:
        assert path.min_value >= old.min_value
    elif model.ordinal:
        assert path.max_value <= old.max_value
    if model.class_ratio:
        assert path.rank_sum <= old.rank_sum * (1 + 1e-8)
    elif model.adds_values or model.tie_break:
        measure = "sum_value" if model.adds_values else "length"
        assert getattr(path, measure) <= getattr(old, measure) * (1 + 1e-6)


def some_limits(seed):
    """A model, perhaps with a budget, and limits on turns and legs that suit the problem."""
    random = np.random.default_rng([seed, 2])
    model = MODELS[random.integers(len(MODELS))]
    if random.random() < 0.3:
        model = replace(model, max_detour=30)
    turns = [None, None, 30, 60, 100]
    cell_side = min(problem_for(seed).world.cell_size)
    legs = [None, None, 2 * cell_side, 4.5 * cell_side]
    return model, {"max_turn": random.choice(turns), "min_leg": random.choice(legs)}


@given(seeds)
@settings(max_examples=40)
def test_limits_on_turns_and_legs_hold_or_the_error_has_amounts_that_work(seed):
    model, limits = some_limits(seed)
    limits.update(straighten=True, max_bends=[None, None, 3][seed % 3])
    try:
        path = straighten_random_path(seed, model, **limits)
    except NoLineError as error:
        _, _, advice = error.obstacle.remedy.partition("There is one with")
        offered = re.findall(r"(MAX_\w+|MIN_LEG) ([\d.]*\d)", advice)
        changes = {name.lower(): json.loads(amount) for name, amount in offered}
        assume(changes)
        limits.update(changes)
        path = straighten_random_path(seed, model, **limits)
    assert_obeys_the_rules(path)
    geometry = path.land.geometry
    line = path.cells.tolist()
    world = reference.World([], cell_size=(geometry.width, geometry.height))
    sharpest = max(map(partial(reference.turn_degrees, world), line, line[1:], line[2:]), default=0)
    assert path.max_turn == pytest.approx(sharpest, abs=1e-9)
    assert sharpest <= (limits["max_turn"] or 180) + 1e-6
    assert not path.bends or path.min_leg >= (limits["min_leg"] or 0) - 1e-6
    assert limits["max_bends"] is None or path.bends <= limits["max_bends"]
    assert model.max_detour is None or path.detour <= model.max_detour + 1e-6


@pytest.mark.parametrize("seed", [163, *range(8)])
def test_a_line_that_dodges_slivers_does_not_cross_itself(seed):
    assert is_simple(minimax_path(random_blocks(seed, 24, 5, 2), (1, 1), (22, 22), straighten=True))


@given(seeds)
def test_crossings_are_those_that_geos_finds(seed):
    line = np.random.default_rng(seed).integers(0, 5, (3 + seed % 4, 2))
    path = SimpleNamespace(cells=line, flat_cells=line @ (5, 1))
    assert (len(self_intersections(line)) == 0) == is_simple(path)


def test_terminals_nearer_than_the_shortest_leg_get_one_leg():
    path = minisum_path(random_blocks(1, 12, 9, 1), (2, 2), (8, 9), min_leg=20, max_turn=10)
    assert path.cells.tolist() == [[2, 2], [8, 9]]


def test_gentle_turns_swing_wide_of_the_path():
    values = np.ones((90, 90))
    values[:50, 45] = np.nan
    path = minisum_path(values, (5, 35), (5, 55), max_turn=30, min_leg=5)
    assert path.max_turn <= 30
    assert path.min_leg >= 5
    assert path.on_grid.length < path.length < 1.35 * path.on_grid.length


@pytest.mark.parametrize("model", MODELS, ids=lambda m: f"{m.name}{m.tie_break:d}")
@given(seeds)
@settings(max_examples=30)
def test_a_straightened_line_is_never_worse(model, seed):
    path = straighten_random_path(seed, model, straighten=True)
    assert_obeys_the_rules(path)
    assert_no_worse(model, path, path.on_grid)


@pytest.mark.parametrize("model", MODELS[::2], ids=lambda m: f"{m.name}{m.tie_break:d}")
@given(seeds)
@settings(max_examples=25)
def test_a_limit_on_bends_is_kept(model, seed):
    try:
        path = straighten_random_path(seed, model, max_bends=seed % 3)
    except NoLineError:
        assume(False)
    assert path.bends <= seed % 3
    assert_obeys_the_rules(path)


@pytest.mark.parametrize("function", [minisum_path, minimax_path, maximin_path])
@pytest.mark.parametrize("options", [{}, {"width": 3}, {"neighbours": 4}, {"cell_size": (3, 7)}])
def test_uniform_land_gives_one_leg(function, options):
    path = function(np.full((90, 310), 5), (3, 4), (84, 301), straighten=True, **options)
    assert path.cells.tolist() == [[3, 4], [84, 301]]
    assert (path.bends, path.sinuosity) == (0, pytest.approx(1))


@pytest.mark.parametrize("dearer", [1.3, 2, 5])
def test_two_uniform_halves_give_snells_law(dearer):
    values = np.ones((120, 200))
    values[60:] = dearer
    path = minisum_path(values, (5, 5), (114, 190), straighten=True)
    columns = np.linspace(5, 190, 10**5)
    least = (np.hypot(54.5, columns - 5) + dearer * np.hypot(54.5, 190 - columns)).min()
    assert least <= path.sum_value <= least * 1.002


def test_a_bend_moves_far_to_get_round_a_wall():
    values = np.ones((60, 41))
    values[:30, 15:26] = np.nan
    path = minisum_path(values, (2, 2), (2, 38), max_bends=1)
    assert path.bends == 1
    assert path.lies_on_values()
    with pytest.raises(PathError, match=r"limits on its bends .* There is one with MAX_BENDS \d"):
        minisum_path(values, (2, 2), (2, 38), max_bends=0)


def test_renumbering_never_moves_a_straightened_minimax_path():
    values = classify_by_area(cloudy_surface((60, 60), 0.3, 2), 8, 1, 8)
    paths = [minimax_path(land, (1, 1), (58, 58), max_bends=4) for land in (values, 3.0**values)]
    assert paths[0].cells.tolist() == paths[1].cells.tolist()


@given(seeds)
@settings(max_examples=20)
def test_b_to_a_is_a_to_b(seed):
    values = random_blocks(seed, 24, 4, 3).astype(float)
    values[8:16, 8 + seed % 5] = np.nan
    function = minimax_path if seed % 2 else minisum_path
    rules = {"max_bends": 2, "max_turn": 30, "width": 1.5, "min_leg": seed % 3 * 3}
    there = function(values, (2, 3), (21, 20), **rules)
    back = function(values, (21, 20), (2, 3), **rules)
    assert there.cells.tolist() == back.cells[::-1].tolist()


def test_no_dog_leg_is_made_for_next_to_nothing():
    values = np.full((40, 400), 100.0)
    values[22, 190:210] = 97
    assert minisum_path(values, (20, 0), (20, 399), straighten=True).bends > 0
    assert minisum_path(values, (20, 0), (20, 399), max_bends=10).bends == 0


def test_a_prohibitive_cost_does_not_drown_the_others():
    values = random_blocks(2, 40, 9, 4).astype(float)
    usual = minisum_path(values, (2, 2), (37, 37), width=2, max_bends=6)
    values[20:, 0] = values[0, 20:] = 1e30
    beside_prohibitive = minisum_path(values, (2, 2), (37, 37), width=2, max_bends=6)
    assert beside_prohibitive.sum_value == pytest.approx(usual.sum_value, rel=0.02)


def test_the_line_is_the_same_under_every_version_of_numpy():
    """The tests run under numpy 1 and 2. Any change to the fitter may change these vertices."""
    rows, columns = np.indices((80, 90))
    values = (rows // 7 * 5 + columns // 6 * 3 + rows * columns // 200) % 6
    rules = {"class_ratio": 10, "width": 2.5, "max_bends": 7, "max_turn": 70, "max_detour": 15}
    assert minimax_path(values, (3, 3), (75, 85), **rules).cells.T.tolist() == [
        [3, 3, 4, 23, 25, 37, 50, 68, 75],
        [3, 46, 48, 52, 54, 58, 67, 85, 85],
    ]


def test_a_strip_is_straightened_even_where_slivers_of_one_class_decide():
    for seed in range(0, 150, 3):
        values = classify_by_area(cloudy_surface((60, 60), 0.2 + seed % 5 * 0.15, seed), 6, 1, 6)
        path = minimax_path(
            values, (3, 3 + seed % 50), (55, 40), width=0.5, straighten=True, class_ratio=20
        )
        assert path.rank_sum <= path.on_grid.rank_sum * (1 + 1e-9)
        assert path.length != pytest.approx(path.on_grid.length, rel=1e-9)
