"""A budget for detours, against the plain reference and against every simple path."""

from dataclasses import replace

import numpy as np
import pytest
import reference
from hypothesis import assume, example, given, settings
from problems import on_hills, random_problem, router_for, seeds

from ordinal_paths.core import PathError, TieBreak, maximin_path, minimax_path
from ordinal_paths.core.errors import NoLineError
from ordinal_paths.core.land.land import Land
from ordinal_paths.core.models import Model
from ordinal_paths.core.movement.grid import Grid
from ordinal_paths.core.planning.alternatives import find_alternatives
from ordinal_paths.core.planning.corridor_width import CorridorWidth
from ordinal_paths.core.planning.corridors import corridor_between
from ordinal_paths.core.planning.detour_front import find_detour_front
from ordinal_paths.core.planning.links import Connection
from ordinal_paths.core.progress import NO_PROGRESS
from ordinal_paths.core.studies.landscapes import classify_by_area, cloudy_surface

PERCENTS = [0, 3, 10, 25, 60]


def best_path(problem, model, engine=None):
    """The product's line. A problem that has none, or needs no step, is passed over."""
    router = router_for(problem.grid, model, engine)
    path = router.best_line(*problem.terminal_cells(), NO_PROGRESS)
    assume(path is not None and len(path.flat_cells) > 1)
    return path


def shortest(problem, world, ceiling=np.inf):
    """The reference's least length on land up to a ceiling, or infinity."""
    score = reference.best_score(world, *problem.terminal_places(), reference.by_length, ceiling)
    return np.inf if score is None else score[0]


def fits(length, least, percent):
    return length * 100 <= least * (100 + percent)


def simple_paths(world, path, ends):
    """Yields every way to continue a path to one of the ends, with no cell twice."""
    if path[-1] in ends:
        yield path
        return
    for neighbour, _ in world.steps(path[-1]):
        if neighbour not in path:
            yield from simple_paths(world, [*path, neighbour], ends)


def proven_classes(world, proof):
    """How many classes, from the worst down, have a length that is claimed to be the least."""
    if proof.is_whole:
        return len(world.classes())
    if proof.down_to is None:
        return 0
    return sum(value >= proof.down_to for value in world.classes())


def ceilings_that_fit(problem, world, percent):
    """The classes, worst first, under which the shortest route keeps to a percent of detour."""
    least = shortest(problem, world)
    classes = world.classes()
    return [value for value in classes if fits(shortest(problem, world, value), least, percent)]


@given(seeds)
@example(388200)  # a step to a worse cell of the end, which is no longer than one to a better
@settings(max_examples=250)
def test_against_every_simple_path(seed):
    problem = random_problem(seed, 4, (4, 4, 8))
    percent = PERCENTS[seed % 5]
    assume(problem.grid.neighbours == 4 or problem.grid.values.size <= 12)
    path = best_path(problem, Model.ranked(max_detour=percent))
    world = problem.world
    starts, ends = problem.terminal_places()
    least = shortest(problem, world)
    by_class = reference.by_class(world)
    every_path = (cells for start in starts for cells in simple_paths(world, [start], ends))
    scores = (reference.score_of(world, cells, by_class) for cells in every_path)
    best = min(score for score in scores if fits(sum(score), least, percent))
    lengths = reference.score_of(world, path.cells, by_class)
    assert fits(sum(lengths), least, percent)
    assert np.flatnonzero(lengths)[0] == np.flatnonzero(best)[0]
    proven = proven_classes(world, path.budget.proof)
    assert lengths[:proven] == best[:proven]


@pytest.mark.parametrize("kind", ["plain", "long steps", "graded"])
@given(seeds)
@settings(max_examples=50)
def test_against_the_reference(engine, kind, seed):
    problem = random_problem(seed, 11, (16,) if kind == "long steps" else (4, 8))
    problem = on_hills(problem, seed) if kind == "graded" else problem
    percent = PERCENTS[seed % 5]
    suitability = seed % 2 == 1
    model = Model.ranked(suitability, max_detour=percent)
    world = problem.cost_world(suitability)
    path = best_path(problem, model, engine)
    least = shortest(problem, world)
    by_class = reference.by_class(world)
    classes = world.classes()
    lengths = reference.score_of(world, path.cells, by_class)
    assert fits(sum(lengths), least, percent)
    assert path.detour == pytest.approx(100 * (sum(lengths) / least - 1), abs=1e-6)
    allowed = ceilings_that_fit(problem, world, percent)
    assert reference.score_of(world, path.cells, reference.by_worst) == allowed[-1]

    # No level that is good enough, and fits, does better. Nor is any proven only to a worse class.
    values = np.unique(problem.grid.values[problem.grid.passable]).tolist()
    for good in values[:: 1 + len(classes) // 8]:
        rival = best_path(problem, Model.ranked(suitability, good_enough=good), engine)
        score = reference.score_of(world, rival.cells, by_class)
        assert not fits(sum(score), least, percent) or lengths <= score
    unlimited = best_path(problem, Model.ranked(suitability), engine)
    if unlimited.length <= path.budget.longest:
        assert path.cells.tolist() == unlimited.cells.tolist()


@pytest.mark.parametrize("tie_break", [TieBreak.SHORTEST, TieBreak.LEAST_SUM])
@given(seeds)
def test_the_other_tie_breaks_get_the_best_worst_value_and_fit(tie_break, seed):
    problem = random_problem(seed, 11)
    percent = PERCENTS[seed % 5]
    path = best_path(problem, Model.ranked(False, tie_break, max_detour=percent))
    world = problem.world
    least = shortest(problem, world)
    allowed = ceilings_that_fit(problem, world, percent)
    (length,) = reference.score_of(world, path.cells, reference.by_length)
    assert path.max_value == allowed[-1]
    assert fits(length, least, percent)
    if tie_break == TieBreak.SHORTEST:
        assert length == shortest(problem, world, allowed[-1])
    unlimited = best_path(problem, Model.ranked(False, tie_break))
    if unlimited.length <= path.budget.longest:
        assert path.cells.tolist() == unlimited.cells.tolist()
        if tie_break == TieBreak.LEAST_SUM:
            places = problem.terminal_places()
            cheapest = reference.best_score(world, *places, reference.by_sum, allowed[-1])
            assert reference.score_of(world, path.cells, reference.by_sum) == cheapest


@pytest.mark.parametrize("classes", [6, 3000])
@pytest.mark.parametrize("options", [{}, {"width": 2}, {"max_bends": 5}, {"neighbours": 32}])
def test_renumbering_and_reversing_move_nothing(classes, options):
    values = classify_by_area(cloudy_surface((40, 50), 0.2, 3), classes, 1, classes).astype(float)
    arguments = {"start": (3, 3), "end": (36, 45), "max_detour": 8, **options}
    path = minimax_path(values, **arguments)
    assert not path.budget.proof.is_whole
    assert path.cells.tolist() == minimax_path(values**3 + 10, **arguments).cells.tolist()
    assert path.cells.tolist() == maximin_path(1 / values, **arguments).cells.tolist()


@given(seeds)
@settings(max_examples=60)
def test_no_line_exceeds_the_budget_whatever_the_options(seed):
    random = np.random.default_rng(seed)
    problem = random_problem(seed, 16, (4, 8, 8, 16))
    width = random.choice([0, 0, 0.6, 1.4]) * min(problem.world.cell_size)
    shaping = [{}, {"straighten": True}, {"max_bends": 3}][random.integers(3)]
    problem = replace(problem, grid=problem.grid.with_movement(width=width, **shaping))
    good = [None, 2][random.integers(2)]
    percent = PERCENTS[seed % 5]
    tie_break = random.choice([0, 0, 1, 2])
    ordinal = Model.ranked(seed % 2 == 1, tie_break, good_enough=good, max_detour=percent)
    minisum = Model.minisum(max_detour=percent)
    weighted = Model.ranked(suitability=True, good_enough=good, max_detour=percent, class_ratio=4)
    model = [ordinal, ordinal, minisum, weighted][random.integers(4)]
    try:
        path = best_path(problem, model)
    except NoLineError:
        assume(False)
    router = router_for(problem.grid, model)
    options, _ = find_alternatives(
        router, Connection(*problem.terminals, path), 2, 1, 60, NO_PROGRESS
    )
    unshaped = problem.grid.with_movement(straighten=False, max_bends=None)
    level = unshaped.with_values(np.ones(problem.grid.shape))
    least = best_path(replace(problem, grid=level), Model.ranked(False, TieBreak.SHORTEST)).length
    for option, _ in options:
        assert option.length <= least * (1 + percent / 100 + 1e-9)
        assert option.detour == pytest.approx(100 * (option.length / least - 1), abs=1e-6)
        assert option.lies_on_values()


@pytest.mark.parametrize("classes", [5, 40, 3000])
@pytest.mark.parametrize("options", [{"width": 1.5}, {"neighbours": 16}])
@given(seeds)
@settings(max_examples=4)
def test_a_path_that_fits_is_unchanged_on_long_and_wide_steps(classes, options, seed):
    values = classify_by_area(cloudy_surface((24, 30), 0.3, seed), classes, 1, classes)
    free = minimax_path(values, (3, 3), (20, 26), **options)
    limited = minimax_path(values, (3, 3), (20, 26), max_detour=500, **options)
    assert limited.cells.tolist() == free.cells.tolist()


def test_a_near_pair_on_a_large_raster_gets_the_path_of_a_small_one():
    values = classify_by_area(cloudy_surface((600, 600), 0.1, 5), 6, 1, 6)
    whole = minimax_path(values, (300, 300), (320, 330), max_detour=10)
    part = minimax_path(values[250:370, 250:380], (50, 50), (70, 80), max_detour=10)
    assert minimax_path(values, (300, 300), (320, 330)).length > whole.budget.longest
    assert (whole.cells - 250).tolist() == part.cells.tolist()


@given(seeds)
@settings(max_examples=40)
def test_a_spread_of_detours_runs_from_the_most_careful_to_the_shortest(seed):
    problem = random_problem(seed, 14)
    most = 2 + seed % 5
    careful = best_path(problem, Model.ranked())
    world = problem.world
    router = router_for(problem.grid, Model.ranked())
    paths = find_detour_front(router, careful, *problem.terminal_cells(), most, NO_PROGRESS).paths
    scores = [reference.score_of(world, path.cells, reference.by_class(world)) for path in paths]
    assert paths[0].cells.tolist() == careful.cells.tolist()
    assert sum(scores[-1]) == shortest(problem, world)
    assert all(a < b and sum(a) > sum(b) for a, b in zip(scores, scores[1:]))
    assert len(paths) <= most


def test_a_spread_of_detours_covers_the_short_ones_too():
    grid = Grid(Land.from_array(cloudy_surface((60, 60), 0.2, 2)))
    model = Model.ranked()
    router = router_for(grid, model)
    ends = np.array([[61], [3538]])
    careful = router.best_line(*ends, NO_PROGRESS)
    detours = [
        path.detour for path in find_detour_front(router, careful, *ends, 9, NO_PROGRESS).paths
    ]
    assert len(detours) == 9
    assert -np.diff(detours).min() < detours[0] / 3


@pytest.mark.parametrize("tolerance", [None, 0, 1])
@given(seeds)
@settings(max_examples=50)
def test_the_corridor_keeps_the_cells_that_a_route_which_fits_can_pass(tolerance, seed):
    problem = random_problem(seed, 10)
    percent = PERCENTS[seed % 5]
    suitability = seed % 2 == 1
    world = problem.cost_world(suitability)
    terminals = problem.terminal_cells()
    least = shortest(problem, world)
    assume(least < np.inf)
    classes = world.classes()[::-1]
    rank = classes.index(ceilings_that_fit(problem, world, percent)[-1])
    ceiling = classes[-1 if tolerance is None else min(rank + tolerance, len(classes) - 1)]
    there, back = (
        reference.best_scores_from(world, places, reference.by_length, ceiling)
        for places in problem.terminal_places()
    )
    kept = {
        cell for cell in there.keys() & back if fits(there[cell][0] + back[cell][0], least, percent)
    }

    model = Model.ranked(suitability, max_detour=percent)
    limited = router_for(problem.grid, model)
    free = router_for(problem.grid, Model.ranked(suitability))
    scores, best = corridor_between(limited, terminals, CorridorWidth(tolerance), NO_PROGRESS)
    free_scores, _ = corridor_between(free, terminals, CorridorWidth(None), NO_PROGRESS)
    assert set(map(tuple, np.argwhere(~scores.mask).tolist())) == kept
    cell = next(cell for cell in world.cells() if world.value(cell) == classes[rank])
    assert best == problem.grid.values[cell]
    worse_of = np.minimum if suitability else np.maximum
    assert (scores == worse_of(free_scores, best)).all()


@pytest.mark.parametrize("percent", [-1, np.nan, np.inf, "ten"])
def test_a_bad_percent_is_named(percent):
    with pytest.raises(PathError, match=r"(?i)max_detour.*Give a number"):
        minimax_path(np.ones((3, 3)), (0, 0), (2, 2), max_detour=percent)


@pytest.mark.parametrize("straighten", [False, True])
@given(seeds)
@settings(max_examples=20)
def test_a_known_shortest_route_saves_its_search_and_changes_nothing(straighten, seed):
    problem = random_problem(seed, 16)
    grid = problem.grid.with_movement(straighten=straighten)
    router = router_for(grid, Model.minisum())
    terminals = problem.terminal_cells()
    known = router.shortest_path(*terminals, NO_PROGRESS)
    assume(known is not None)
    expected, expected_budget = router.path_within_budget(*terminals, NO_PROGRESS, 10)
    router.shortest_path = None  # so that calling it would fail
    cells, budget = router.path_within_budget(*terminals, NO_PROGRESS, 10, known)
    assert (cells.tolist(), budget) == (expected.tolist(), expected_budget)
