"""Straightened lines obey every rule, are never worse, and find the answers that are known."""

import re
from dataclasses import replace
from functools import partial
from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest
import reference
from hypothesis import assume, given, settings
from osgeo import ogr
from problems import blocks, is_simple, random_problem, seeds

from ordinal_paths.core import PathError, TieBreak, maximin_path, minimax_path, minisum_path
from ordinal_paths.core.errors import NoLineError
from ordinal_paths.core.land.land import Land
from ordinal_paths.core.land.legs import Legs, crossings
from ordinal_paths.core.land.sweeps import Sweep
from ordinal_paths.core.models import Model
from ordinal_paths.core.progress import NO_PROGRESS
from ordinal_paths.core.routing.router import Router
from ordinal_paths.core.search.engines import Engine
from ordinal_paths.core.studies.landscapes import classed, cloudy

MODELS = [
    Model.minisum(),
    Model.ranked(suitability=True),
    *(Model.ranked(False, t) for t in TieBreak),
]


def straightened(seed, model, **rules):
    problem = random_problem(seed, 16, (4, 8, 8, 32))
    width = [0, 0, 0.3, 1.2][seed % 4] * min(problem.world.cell_size)
    if rules.get("min_leg"):
        rules["min_leg"] *= min(problem.world.cell_size)
    router = Router(problem.grid.moving(width=width, **rules), model, Engine(), NO_PROGRESS)
    start, end = problem.terminals
    (cells,) = router.paths(start.cells, [end.cells], NO_PROGRESS)
    assume(cells is not None)
    return router.completed(start.cells, end.cells, NO_PROGRESS, cells)


def assert_obeys_the_rules(path):
    """GEOS says how near the line comes to each impassable cell."""
    land, movement = path.land, path.grid.movement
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
    assert not (is_squeeze & (land.barrier.take(beside).any(axis=0) | (not movement.squeeze))).any()
    assert is_simple(path)
    assert path.cells[[0, -1]].tolist() == path.on_grid.cells[[0, -1]].tolist()


def assert_no_worse(model, path, old):
    if model.ordinal and not model.tie_break:
        new_lengths, old_lengths = (dict(zip(*one.profile)) for one in (path, old))
        classes = sorted({*new_lengths, *old_lengths}, reverse=not model.suitability)
        gains = [new_lengths.get(one, 0) - old_lengths.get(one, 0) for one in classes]
        assert next((gain for gain in gains if abs(gain) > old.length * 1e-8), 0) <= 0
        assert path.worst_value == old.worst_value or path.worst_value != classes[0]
    elif not model.ordinal or path.max_value >= old.max_value:
        assert not model.ordinal or path.max_value == old.max_value
        measure = "sum_value" if model.adds_values else "length"
        assert getattr(path, measure) <= getattr(old, measure) * (1 + 1e-8)


def some_limits(seed):
    """A model, perhaps with a budget, and limits with the shortest leg in cells."""
    random = np.random.default_rng([seed, 2])
    model = MODELS[random.integers(len(MODELS))]
    if model.ordinal and random.random() < 0.3:
        model = replace(model, max_detour=30)
    turns, legs = [None, None, 30, 60, 100], [None, None, 2, 4.5]
    return model, {"max_turn": random.choice(turns), "min_leg": random.choice(legs)}


@given(seeds)
@settings(max_examples=40)
def test_limits_on_turns_and_legs_hold_or_the_error_has_amounts_that_work(seed):
    model, limits = some_limits(seed)
    limits.update(straighten=True, max_bends=[None, None, 3][seed % 3])
    try:
        path = straightened(seed, model, **limits)
    except NoLineError as error:
        offered = re.findall(r"(MAX_\w+|MIN_LEG) ([\d.]+)", error.reason)
        changes = {name.lower(): float(amount) for name, amount in offered}
        if enough := re.search(r"One with (\d+) does", error.reason):
            changes = {"max_bends": int(enough[1])}
        assert changes
        if "min_leg" in changes:
            changes["min_leg"] /= min(random_problem(seed, 16, (4, 8, 8, 32)).world.cell_size)
        model = replace(model, max_detour=changes.pop("max_detour", model.max_detour))
        limits.update(changes)
        path = straightened(seed, model, **limits)
    assert_obeys_the_rules(path)
    geometry, line = path.land.geometry, path.cells.tolist()
    world = reference.World([], cell_size=(geometry.width, geometry.height))
    sharpest = max(map(partial(reference.turn, world), line, line[1:], line[2:]), default=0)
    assert path.max_turn == pytest.approx(sharpest, abs=1e-9)
    assert sharpest <= (limits["max_turn"] or 180) + 1e-6
    assert not path.bends or path.min_leg >= (limits["min_leg"] or 0) * min(world.cell_size) - 1e-6
    assert path.bends <= (limits["max_bends"] or path.bends)
    assert model.max_detour is None or path.detour <= model.max_detour + 1e-6


@given(seeds)
@settings(max_examples=15)
def test_more_bends_are_never_worse(seed):
    (model, limits), fewer = some_limits(seed), None
    for most in (0, 1, 2, 3, 5, 6, 9):
        try:
            path = straightened(seed, model, max_bends=most, **limits)
        except NoLineError:
            assume(most < 9 or fewer)
            assert fewer is None
            continue
        if fewer:
            assert_no_worse(model, path, fewer)
        fewer = path


@pytest.mark.parametrize("seed", [25, 105, *range(6)])
def test_one_or_two_bends_on_a_small_grid_have_the_best_worst_value(seed):
    values = blocks(seed, 12, 3 + seed % 2 * 3, 1)
    values[1, 1] = values[10, 10] = 1
    cells = np.array(list(product(range(12), repeat=2)))
    legs = Legs(Land.from_array(values), cells.repeat(144, axis=0), np.tile(cells, (144, 1)))
    worst = np.zeros(144 * 144)
    np.maximum.at(worst, legs.pieces.legs, values.take(legs.pieces.cells))
    worst = worst.reshape(144, 144)
    reached = worst[13]
    for most in (1, 2):
        reached = np.maximum(reached[:, None], worst).min(axis=0)
        assert minimax_path(values, (1, 1), (10, 10), max_bends=most).max_value == reached[130]


def test_noise_in_an_area_excuses_no_loss():
    rules = {"width": 90, "cell_size": 30, "straighten": True}
    path = minimax_path(blocks(553, 12, 3, 2), (2, 2), (9, 9), **rules)
    gains = (path.profile.lengths - path.on_grid.profile.lengths)[::-1] * 90
    assert next((gain for gain in gains if abs(gain) > 1), 0) <= 0


@pytest.mark.parametrize("seed", [163, *range(8)])
def test_a_line_that_dodges_slivers_does_not_cross_itself(seed):
    assert is_simple(minimax_path(blocks(seed, 24, 5, 2), (1, 1), (22, 22), straighten=True))


@given(seeds)
def test_crossings_are_those_that_geos_finds(seed):
    line = np.random.default_rng(seed).integers(0, 5, (3 + seed % 4, 2))
    path = SimpleNamespace(cells=line, flat_cells=line @ (5, 1))
    assert (len(crossings(line)) == 0) == is_simple(path)


@given(seeds)
def test_a_sweep_gives_the_lengths_of_the_pieces(seed):
    random, land = np.random.default_rng(seed), Land.from_array(np.ones((20, 23)))
    (tails, heads), shifts = random.integers(3, 17, (2, 5, 2)), random.uniform(-2, 2, (1, 5, 2))
    shifts *= seed % 2
    legs = Legs(land, tails, heads)
    sweep, pieces = Sweep(legs), Legs(land, tails + shifts[0], heads + shifts[0]).pieces
    cells, lengths = sweep.exactly(shifts)
    lengths *= (legs.lengths / np.maximum(legs.spans, 1))[sweep.legs]
    found = np.bincount((cells.clip(0, 459) * 5 + sweep.legs).ravel(), lengths.ravel(), 2300)
    assert found == pytest.approx(
        np.bincount(pieces.cells * 5 + pieces.legs, pieces.lengths, 2300), abs=1e-5
    )


def test_terminals_nearer_than_the_shortest_leg_get_one_leg():
    path = minisum_path(blocks(1, 12, 9, 1), (2, 2), (8, 9), min_leg=20, max_turn=10)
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
    path = straightened(seed, model, straighten=True)
    assert_obeys_the_rules(path)
    assert_no_worse(model, path, path.on_grid)


@pytest.mark.parametrize("model", MODELS[::2], ids=lambda m: f"{m.name}{m.tie_break:d}")
@given(seeds)
@settings(max_examples=25)
def test_a_limit_on_bends_is_kept(model, seed):
    try:
        path = straightened(seed, model, max_bends=seed % 3)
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
    with pytest.raises(PathError, match=r"at most 0 bends.*allow more bends"):
        minisum_path(values, (2, 2), (2, 38), max_bends=0)


def test_renumbering_never_moves_a_straightened_minimax_path():
    values = classed(cloudy((60, 60), 0.3, 2), 8, 1, 8)
    paths = [minimax_path(one, (1, 1), (58, 58), max_bends=4) for one in (values, 3.0**values)]
    assert paths[0].cells.tolist() == paths[1].cells.tolist()


def test_a_line_too_long_to_do_at_once_keeps_the_limit(tune):
    values = classed(cloudy((80, 80), 0.1, 2), 8, 1, 100)
    whole = minisum_path(values, (1, 1), (78, 78), max_bends=7)
    tune(chain_legs=4)
    halves = minisum_path(values, (1, 1), (78, 78), max_bends=7)
    assert 5 < halves.bends <= whole.bends == 7
    assert halves.sum_value == pytest.approx(whole.sum_value, rel=0.1)


def test_class_by_class_takes_no_far_way_round_to_save_a_sliver():
    values = classed(cloudy((120, 160), 0.5, 377), 6, 1, 6)
    values[:, :30] = values[:, -30:] = 1
    path = minimax_path(values, (60, 15), (60, 145), good_enough=2, max_bends=8)
    assert path.max_value == path.on_grid.max_value
    strays = np.linalg.norm(path.cells[:, None] - path.on_grid.cells, axis=2).min(axis=1)
    assert strays.max() < 12
