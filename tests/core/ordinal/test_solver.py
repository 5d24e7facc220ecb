"""The solver against the definition, with every choice that is made for speed forced both ways."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from problems import optimum, random_problem, score, seeds

from ordinal_paths.core import minimax_path
from ordinal_paths.core.land.geometry import GeographicCells, PlanarCells
from ordinal_paths.core.land.land import Land
from ordinal_paths.core.models import Model
from ordinal_paths.core.movement.grid import Grid
from ordinal_paths.core.movement.movement import Movement
from ordinal_paths.core.ordinal import refinement, walls
from ordinal_paths.core.ordinal.solver import OrdinalSolver
from ordinal_paths.core.progress import NO_PROGRESS
from ordinal_paths.core.search.engines import Engine
from ordinal_paths.core.search.flooding import paths_by_flooding
from ordinal_paths.core.search.minisum import cheapest_paths
from ordinal_paths.core.search.routes import Routes
from ordinal_paths.core.studies.landscapes import classify_by_area, cloudy_surface

NEVER = 10**6
# Small grids would stay on one side of each of these.
THRESHOLDS = {
    "unlisted_cells": [0, NEVER],
    "thin_front": [0, 2, NEVER],
    "long_shore": [1, 6, NEVER],
    "maze_share": [-1, NEVER],
    "tract_cells": [6, NEVER, NEVER],
    "tract_rounds": [0, 2, NEVER, NEVER],
    "wall_arcs": [1, 1, NEVER],
    "loose_wall_arcs": [1, 1, 10, NEVER],
    "wall_patience": [0, 16, 16, 16],
}
# The quota of the small opening, and the most cells of a listed one.
OPENINGS = {"small": (NEVER, 0), "listed": (0, NEVER), "broad": (0, -NEVER), "mixed": (25, 0)}
every_opening = pytest.mark.parametrize("opening", OPENINGS)


def force_strategies(tune, opening, seed):
    """Force one way of opening classes, and put each other threshold on a random side."""
    random = np.random.default_rng(seed)
    small, listed = OPENINGS[opening]
    tune(**{name: int(random.choice(values)) for name, values in THRESHOLDS.items()})
    tune(small_opening=small, listed_opening=listed)


def record_calls(monkeypatch, owner, name):
    """Return a list that receives the arguments of each call of a function or method."""
    calls = []
    original = getattr(owner, name)

    def record(*arguments):
        calls.append(arguments)
        return original(*arguments)

    monkeypatch.setattr(owner, name, record)
    return calls


def separate_problem(seed, largest):
    """A random problem whose two terminals share no cell, and the cells of each."""
    problem = random_problem(seed, largest)
    assume(not problem.terminals_overlap())
    return problem, [terminal.cells for terminal in problem.terminals]


def solve(grid, sources, targets, engine=None):
    return OrdinalSolver(grid, engine or Engine(), NO_PROGRESS).path(sources, targets, NO_PROGRESS)


def assert_equals_flooding(grid, sources, targets):
    """Flooding takes one search for each class, which is the definition of the best path."""
    (expected,) = paths_by_flooding(
        grid, grid.land.classes(), sources, [targets], Engine(), NO_PROGRESS
    )
    np.testing.assert_equal(solve(grid, sources, targets), expected)


def ridge(random, shape):
    """Land full of ties: it falls away from a straight crest, or from several, with a few flaws."""
    slope = random.integers(-2, 3, 2) if random.random() < 0.3 else [1, random.choice([1, -1])]
    depth = abs(np.tensordot(slope, np.indices(shape), 1) - np.dot(slope, shape) // 2)
    depth = depth // random.choice([1, 1, 2]) % random.choice([5, 99, 99])
    is_flaw = random.random(shape) < random.choice([0, 0.02, 0.1])
    depth = np.where(is_flaw, random.integers(depth.max() + 1, size=shape), depth)
    return 99 - np.minimum(depth, random.choice([4, 99]))


def diagonal_ridge():
    """A grid of 60 x 60 cells, which falls away evenly from the crest where row + column is 45."""
    rows, columns = np.indices((60, 60))
    return Grid(Land.from_array(99 - abs(rows + columns - 45)))


@every_opening
@given(seeds)
@settings(max_examples=100)
def test_paths_are_optimal(engine, tune, opening, seed):
    force_strategies(tune, opening, seed)
    problem, terminals = separate_problem(seed, 16)
    path_score = score(problem, Model.ranked(), solve(problem.grid, *terminals, engine))
    assert path_score == optimum(problem, Model.ranked(), *problem.terminals)


@every_opening
@given(seeds)
@settings(max_examples=120)
def test_ties_are_all_kept(tune, opening, seed):
    """Losing one of several best routes, or keeping a worse one, would move the straightest."""
    force_strategies(tune, opening, seed)
    random = np.random.default_rng(seed)
    values = ridge(random, tuple(random.integers(6, 18, 2)))
    grid = Grid(Land.from_array(values), Movement(int(random.choice([4, 8]))))
    top, bottom = random.choice(2 * grid.columns, (2, random.choice([1, 1, 2])))
    assert_equals_flooding(grid, np.unique(top), np.unique(values.size - 1 - bottom))


@every_opening
@given(seeds)
@settings(max_examples=100)
def test_stopping_above_a_floor_keeps_the_routes_that_flooding_does(tune, opening, seed):
    force_strategies(tune, opening, seed)
    random = np.random.default_rng(seed)
    engine = Engine()
    problem, terminals = separate_problem(seed, 14)
    grid = problem.grid
    if seed % 2:
        grid = Grid(Land.from_array(ridge(random, (14, 16))), Movement(int(random.choice([4, 8]))))
        terminals = random.choice(32, (2, 1)) + np.array([[0], [12 * 16]])
    assume(solve(grid, *terminals) is not None)
    classes = grid.land.classes()
    distance = np.empty(grid.values.size)
    floor = random.choice(classes)
    all_routes = Routes.all(grid, terminals[0], [terminals[1]], NO_PROGRESS)
    expected = all_routes
    for value in classes[classes > floor][::-1]:
        expected = expected.keep_shortest(engine, distance, NO_PROGRESS, grid.values == value)
    steps = OrdinalSolver(grid, engine, NO_PROGRESS).steps_above(floor, *terminals, NO_PROGRESS)
    kept = replace(all_routes, back=steps, is_directed=True)
    # Whatever the better land costs, the same routes must be cheapest.
    for costs in 1 + random.integers(9, size=(3, *grid.shape)):
        np.testing.assert_equal(
            cheapest_paths(kept, engine, NO_PROGRESS, costs),
            cheapest_paths(expected, engine, NO_PROGRESS, costs),
        )


@every_opening
@pytest.mark.parametrize(
    "geometry", [PlanarCells(1, 30), GeographicCells(80, -1, 1)], ids=["thin cells", "degrees"]
)
@given(seeds)
@settings(max_examples=20)
def test_steps_of_very_different_lengths(tune, opening, geometry, seed):
    """Those of thin cells do not fit 32 bits, and those in degrees differ from row to row."""
    force_strategies(tune, opening, seed)
    problem, terminals = separate_problem(seed, 12)
    assert_equals_flooding(
        problem.grid.with_land(replace(problem.grid.land, geometry=geometry)), *terminals
    )


@given(seeds)
@settings(max_examples=150)
def test_leaving_out_causeways_changes_no_path(tune, seed):
    tune(maze_share=-1)
    random = np.random.default_rng(seed)
    values = random.integers(6, size=random.integers(2, 14, 2)).astype(float)
    values[1::2][random.random(values[1::2].shape) < 0.85] = random.choice([np.nan, 9])
    grid = Grid(Land.from_array(values), Movement(int(random.choice([4, 8])), seed % 3 > 0))
    cells = random.permutation(np.flatnonzero(grid.passable))[: random.integers(2, 6)]
    assert_equals_flooding(grid, *map(np.sort, np.array_split(cells, 2)))


def test_a_corridor_that_every_route_follows_takes_no_opening_for_each_cell(monkeypatch):
    values = np.random.default_rng(1).random((41, 41))
    values[1::4, :-1] = values[3::4, 1:] = np.nan
    openings = record_calls(monkeypatch, refinement.Refinement, "_open_together")
    assert_equals_flooding(Grid(Land.from_array(values)), *np.array([[0], [values.size - 1]]))
    assert 0 < len(openings) < 200  # of the 800 classes on the path


@pytest.mark.parametrize(("end", "is_made_exact"), [((59, 59), False), ((3, 59), True)])
def test_a_loose_wall_is_made_exact_only_if_no_real_route_is_best(monkeypatch, end, is_made_exact):
    """Best routes cross this ridge down and to the right, which the second end does not allow."""
    calls = record_calls(monkeypatch, walls.Walls, "make_exact")
    terminals = np.array([[30 * 60], [end[0] * 60 + end[1]]])
    assert_equals_flooding(diagonal_ridge(), *terminals)
    assert bool(calls) == is_made_exact


def test_a_class_that_only_a_loose_wall_waits_for(tune):
    tune(small_opening=0, tract_cells=0)
    assert_equals_flooding(diagonal_ridge(), *np.array([[30 * 60], [60 * 60 - 1]]))


def test_only_tracts_with_a_port_or_a_pass_on_the_way_are_opened(monkeypatch, tune):
    """The wall must be crossed. The knoll, and the rim of the pit beside it, lead nowhere."""
    values = np.ones((9, 15), np.uint8)
    values[:, 10] = values[1, 1] = values[3:6, 3:6] = 2
    values[4, 4] = 0
    tune(small_opening=0)
    openings = record_calls(monkeypatch, refinement, "open_listed")
    minimax_path(values, (8, 0), (8, 14))
    _, _, cells, _, _ = openings[0]
    assert cells.tolist() == list(range(10, values.size, 15))


@pytest.mark.parametrize("slope", [(1, 0), (1, 1), (2, 1)])
def test_blocks_do_not_grow_with_the_classes_that_they_tie_on(monkeypatch, slope):
    """If they did, time would be cubic in the side of the raster."""
    openings = record_calls(monkeypatch, refinement.Refinement, "_open_batch")
    values = -abs(np.tensordot(slope, np.indices((120, 120)) - 60, 1))
    minimax_path(values, (5, 5), (114, 114))
    sizes = [batch.shape[1] for _, batch, _ in openings]
    assert 0 < np.mean(sizes) < 8 * 120


@given(seeds)
def test_flooding_speckled_land_changes_no_path(engine, tune, seed):
    problem, terminals = separate_problem(seed, 20)
    paths = []
    for basins in (NEVER, -NEVER):
        tune(speckled_basins=basins, speckled_classes=NEVER)
        paths.append(solve(problem.grid, *terminals, engine))
    np.testing.assert_equal(*paths)


@given(seeds)
def test_flooding_gives_the_paths_of_one_pair_at_a_time(engine, seed):
    problem = random_problem(seed, 14, terminals=5)
    grid = problem.grid
    sources, *goals = [terminal.cells for terminal in problem.terminals]
    goals = [goal for goal in goals if not np.isin(goal, sources).any()]
    assume(goals)
    one_at_a_time = OrdinalSolver(grid, engine, NO_PROGRESS)
    np.testing.assert_equal(
        paths_by_flooding(grid, grid.land.classes(), sources, goals, engine, NO_PROGRESS),
        [one_at_a_time.path(sources, goal, NO_PROGRESS) for goal in goals],
    )


def test_a_path_on_a_large_raster_ignores_the_steps_that_no_source_leads_to():
    """Only on so many cells are the routes listed, and their dead ends are not in the list."""
    values = classify_by_area(cloudy_surface((300, 300), 0.5, 0), 100, 1, 100)
    grid = Grid(Land.from_array(values))
    assert_equals_flooding(grid, *np.array([[15 * 301], [284 * 301]]))
