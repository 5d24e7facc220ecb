"""A budget for detours, against the plain reference and against every simple path."""

from dataclasses import replace

import numpy as np
import pytest
import reference
from hypothesis import assume, given, settings
from problems import on_hills, random_problem, seeds

from ordinal_paths.core import PathError, TieBreak, maximin_path, minimax_path
from ordinal_paths.core.errors import NoLineError
from ordinal_paths.core.land.land import Land
from ordinal_paths.core.models import Model
from ordinal_paths.core.movement.grid import Grid
from ordinal_paths.core.planning.alternatives import alternatives
from ordinal_paths.core.planning.corridors import corridor
from ordinal_paths.core.planning.detour_front import detour_front
from ordinal_paths.core.planning.links import Connection
from ordinal_paths.core.progress import NO_PROGRESS
from ordinal_paths.core.routing.router import Router
from ordinal_paths.core.search.engines import Engine
from ordinal_paths.core.studies.landscapes import classed, cloudy

PERCENTS = [0, 3, 10, 25, 60]


def terminals_of(problem):
    return [terminal.cells for terminal in problem.terminals]


def best_path(problem, model, engine=None):
    router = Router(problem.grid, model, engine or Engine(), NO_PROGRESS)
    path = router.best_line(*terminals_of(problem), NO_PROGRESS)
    assume(path is not None and len(path.flat_cells) > 1)
    return path


def shortest(problem, world, ceiling=np.inf):
    places = map(problem.places, terminals_of(problem))
    found = reference.best_score(world, *places, reference.by_length, ceiling)
    return np.inf if found is None else found[0]


def fits(length, least, percent):
    return length * 100 <= least * (100 + percent)


def simple_paths(world, path, ends):
    if path[-1] in ends:
        yield path
        return
    for other, _ in world.steps(path[-1]):
        if other not in path:
            yield from simple_paths(world, [*path, other], ends)


def proven_classes(world, proof):
    return sum(
        proof.is_whole or (proof.down_to is not None and one >= proof.down_to)
        for one in world.classes()
    )


@given(seeds)
@settings(max_examples=250)
def test_against_every_simple_path(seed):
    problem, percent = random_problem(seed, 4, (4, 4, 8)), PERCENTS[seed % 5]
    assume(problem.grid.neighbours == 4 or problem.grid.values.size <= 12)
    path, world = best_path(problem, Model.ranked(max_detour=percent)), problem.world
    starts, ends = map(problem.places, terminals_of(problem))
    least, by_class = shortest(problem, world), reference.by_class(world)
    every = (one for start in starts for one in simple_paths(world, [start], ends))
    best = min(
        score
        for one in every
        if fits(sum(score := reference.score_of(world, one, by_class)), least, percent)
    )
    found = reference.score_of(world, path.cells, by_class)
    assert fits(sum(found), least, percent)
    assert np.flatnonzero(found)[0] == np.flatnonzero(best)[0]
    proven = proven_classes(world, path.budget.proof)
    assert found[:proven] == best[:proven]


@pytest.mark.parametrize("kind", ["plain", "long steps", "graded"])
@given(seeds)
@settings(max_examples=50)
def test_against_the_reference(engine, kind, seed):
    problem = random_problem(seed, 11, (16,) if kind == "long steps" else (4, 8))
    problem = on_hills(problem, seed) if kind == "graded" else problem
    percent, suitability = PERCENTS[seed % 5], seed % 2 == 1
    model, world = Model.ranked(suitability, max_detour=percent), problem.costs(suitability)
    path, least = best_path(problem, model, engine), shortest(problem, world)
    by_class, classes = reference.by_class(world), world.classes()
    found = reference.score_of(world, path.cells, by_class)
    assert fits(sum(found), least, percent)
    assert path.detour == pytest.approx(100 * (sum(found) / least - 1), abs=1e-6)
    allowed = [one for one in classes if fits(shortest(problem, world, one), least, percent)]
    assert reference.score_of(world, path.cells, reference.by_worst) == allowed[-1]

    # No level that is good enough, and fits, does better. Nor is any proven only to a worse class.
    for good in np.unique(problem.grid.values[problem.grid.passable]).tolist()[
        :: 1 + len(classes) // 8
    ]:
        other = best_path(problem, Model.ranked(suitability, good_enough=good), engine)
        score = reference.score_of(world, other.cells, by_class)
        assert not fits(sum(score), least, percent) or found <= score
    unlimited = best_path(problem, Model.ranked(suitability), engine)
    if unlimited.length <= path.budget.longest:
        assert path.cells.tolist() == unlimited.cells.tolist()


@pytest.mark.parametrize("tie_break", [TieBreak.SHORTEST, TieBreak.LEAST_SUM])
@given(seeds)
def test_the_other_tie_breaks_get_the_best_worst_value_and_fit(tie_break, seed):
    problem, percent = random_problem(seed, 11), PERCENTS[seed % 5]
    path, world = (
        best_path(problem, Model.ranked(False, tie_break, max_detour=percent)),
        problem.world,
    )
    least = shortest(problem, world)
    allowed = [
        one for one in world.classes() if fits(shortest(problem, world, one), least, percent)
    ]
    (length,) = reference.score_of(world, path.cells, reference.by_length)
    assert path.max_value == allowed[-1]
    assert fits(length, least, percent)
    if tie_break == TieBreak.SHORTEST:
        assert length == shortest(problem, world, allowed[-1])
    unlimited = best_path(problem, Model.ranked(False, tie_break))
    if unlimited.length <= path.budget.longest:
        assert path.cells.tolist() == unlimited.cells.tolist()
        if tie_break == TieBreak.LEAST_SUM:
            places = map(problem.places, terminals_of(problem))
            cheapest = reference.best_score(world, *places, reference.by_sum, allowed[-1])
            assert reference.score_of(world, path.cells, reference.by_sum) == cheapest


@pytest.mark.parametrize("classes", [6, 3000])
@pytest.mark.parametrize("options", [{}, {"width": 2}, {"max_bends": 5}, {"neighbours": 32}])
def test_renumbering_and_reversing_move_nothing(classes, options):
    values = classed(cloudy((40, 50), 0.2, 3), classes, 1, classes).astype(float)
    given = {"start": (3, 3), "end": (36, 45), "max_detour": 8, **options}
    path = minimax_path(values, **given)
    assert not path.budget.proof.is_whole
    assert path.cells.tolist() == minimax_path(values**3 + 10, **given).cells.tolist()
    assert path.cells.tolist() == maximin_path(1 / values, **given).cells.tolist()


@given(seeds)
@settings(max_examples=60)
def test_no_line_exceeds_the_budget_whatever_the_options(seed):
    random, problem = np.random.default_rng(seed), random_problem(seed, 16, (4, 8, 8, 16))
    width = random.choice([0, 0, 0.6, 1.4]) * min(problem.world.cell_size)
    shaping = [{}, {"straighten": True}, {"max_bends": 3}][random.integers(3)]
    problem = replace(problem, grid=problem.grid.moving(width=width, **shaping))
    good, percent = [None, 2][random.integers(2)], PERCENTS[seed % 5]
    model = Model.ranked(seed % 2 == 1, random.choice([0, 0, 1, 2]), good, percent)
    summed = [Model.minisum(max_detour=percent), Model.ranked(True, 0, good, percent, 4)]
    model = [model, model, *summed][random.integers(4)]
    try:
        path = best_path(problem, model)
    except NoLineError:
        assume(False)
    router = Router(problem.grid, model, Engine(), NO_PROGRESS)
    found, _ = alternatives(router, Connection(*problem.terminals, path), 2, 1, 60, NO_PROGRESS)
    level = problem.grid.moving(straighten=False, max_bends=None).with_values(
        np.ones(problem.grid.shape)
    )
    least = best_path(replace(problem, grid=level), Model.ranked(False, TieBreak.SHORTEST)).length
    for option, _ in found:
        assert option.length <= least * (1 + percent / 100 + 1e-9)
        assert option.detour == pytest.approx(100 * (option.length / least - 1), abs=1e-6)
        assert option.lies_on_values()


@pytest.mark.parametrize("classes", [5, 40, 3000])
@pytest.mark.parametrize("options", [{"width": 1.5}, {"neighbours": 16}])
@given(seeds)
@settings(max_examples=4)
def test_a_path_that_fits_is_unchanged_on_long_and_wide_steps(classes, options, seed):
    given = classed(cloudy((24, 30), 0.3, seed), classes, 1, classes), (3, 3), (20, 26)
    free = minimax_path(*given, **options)
    assert minimax_path(*given, max_detour=500, **options).cells.tolist() == free.cells.tolist()


def test_a_near_pair_on_a_large_raster_gets_the_path_of_a_small_one():
    values = classed(cloudy((600, 600), 0.1, 5), 6, 1, 6)
    whole = minimax_path(values, (300, 300), (320, 330), max_detour=10)
    part = minimax_path(values[250:370, 250:380], (50, 50), (70, 80), max_detour=10)
    assert minimax_path(values, (300, 300), (320, 330)).length > whole.budget.longest
    assert (whole.cells - 250).tolist() == part.cells.tolist()


@given(seeds)
@settings(max_examples=40)
def test_a_spread_of_detours_runs_from_the_most_careful_to_the_shortest(seed):
    problem, most = random_problem(seed, 14), 2 + seed % 5
    careful, world = best_path(problem, Model.ranked()), problem.world
    router = Router(problem.grid, Model.ranked(), Engine(), NO_PROGRESS)
    paths = detour_front(router, careful, *terminals_of(problem), most, NO_PROGRESS).paths
    scores = [reference.score_of(world, path.cells, reference.by_class(world)) for path in paths]
    assert paths[0].cells.tolist() == careful.cells.tolist()
    assert sum(scores[-1]) == shortest(problem, world)
    assert all(a < b and sum(a) > sum(b) for a, b in zip(scores, scores[1:]))
    assert len(paths) <= most


def test_a_spread_of_detours_covers_the_short_ones_too():
    grid, model = Grid(Land.from_array(cloudy((60, 60), 0.2, 2))), Model.ranked()
    router, ends = Router(grid, model, Engine(), NO_PROGRESS), np.array([[61], [3538]])
    careful = router.best_line(*ends, NO_PROGRESS)
    detours = [one.detour for one in detour_front(router, careful, *ends, 9, NO_PROGRESS).paths]
    assert len(detours) == 9
    assert -np.diff(detours).min() < detours[0] / 3


@pytest.mark.parametrize("tolerance", [None, 0, 1])
@given(seeds)
@settings(max_examples=50)
def test_the_corridor_keeps_the_cells_that_a_route_which_fits_can_pass(tolerance, seed):
    problem, percent, suitability = random_problem(seed, 10), PERCENTS[seed % 5], seed % 2 == 1
    world, terminals = problem.costs(suitability), terminals_of(problem)
    assume((least := shortest(problem, world)) < np.inf)
    classes = world.classes()[::-1]
    rank = next(
        n for n, one in enumerate(classes) if fits(shortest(problem, world, one), least, percent)
    )
    ceiling = classes[-1 if tolerance is None else min(rank + tolerance, len(classes) - 1)]
    there, back = (
        reference.scores(world, problem.places(one), reference.by_length, ceiling)
        for one in terminals
    )
    kept = {
        one for one in there.keys() & back if fits(there[one][0] + back[one][0], least, percent)
    }

    model = Model.ranked(suitability, max_detour=percent)
    limited, free = (
        Router(problem.grid, one, Engine(), NO_PROGRESS)
        for one in (model, Model.ranked(suitability))
    )
    scores, best = corridor(limited, terminals, tolerance, NO_PROGRESS)
    released, _ = corridor(free, terminals, None, NO_PROGRESS)
    assert set(map(tuple, np.argwhere(~scores.mask).tolist())) == kept
    cell = next(one for one in world.cells() if world.value(one) == classes[rank])
    assert best == problem.grid.values[cell]
    assert (scores == (np.minimum if suitability else np.maximum)(released, best)).all()


@pytest.mark.parametrize("percent", [-1, np.nan, np.inf, "ten"])
def test_a_bad_percent_is_named(percent):
    with pytest.raises(PathError, match=r"(?i)max_detour.*Give a number"):
        minimax_path(np.ones((3, 3)), (0, 0), (2, 2), max_detour=percent)
