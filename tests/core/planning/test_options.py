"""Trade-off fronts against the plain solver, and alternatives against their own rules."""

import numpy as np
import pytest
import reference
from hypothesis import assume, given, settings
from problems import is_simple, random_blocks, random_problem, router_for, seeds

from ordinal_paths.core import TieBreak, minisum_path
from ordinal_paths.core.land.geometry import GeographicCells, PlanarCells, distance_to_line
from ordinal_paths.core.land.land import Land
from ordinal_paths.core.measures.overlap import overlap
from ordinal_paths.core.models import Model
from ordinal_paths.core.movement.grid import Grid
from ordinal_paths.core.movement.movement import Movement
from ordinal_paths.core.planning.alternatives import find_alternatives
from ordinal_paths.core.planning.links import Connection
from ordinal_paths.core.planning.terminals import Terminal
from ordinal_paths.core.planning.tradeoff import FrontKind, find_tradeoff_front
from ordinal_paths.core.progress import NO_PROGRESS
from ordinal_paths.core.search.engines import Engine
from ordinal_paths.core.studies.landscapes import classify_by_area, cloudy_surface

both_meanings = pytest.mark.parametrize("suitability", [False, True])
LAND = classify_by_area(cloudy_surface((50, 60), 0.2, 3), 6, 1, 6)


def fronts(problem, model, engine):
    """The problem's front for each of several limits on the number of paths."""
    assume(not problem.terminals_overlap())
    ends = problem.terminal_cells()
    router = router_for(problem.grid, model, engine)
    first = router.best_line(*ends, NO_PROGRESS)
    assume(first)
    return {
        most: find_tradeoff_front(router, first, *ends, most, NO_PROGRESS) for most in (2, 3, 100)
    }


@both_meanings
@given(seeds)
@settings(max_examples=40)
def test_the_front_of_worst_value_against_length(engine, suitability, seed):
    problem = random_problem(seed, 10, (4, 8, 8, 16))
    fronts_by_limit = fronts(problem, FrontKind.WORST_VALUE.model(suitability), engine)
    world = problem.cost_world(suitability)
    ends = problem.terminal_places()

    def length_then_length_over(worst):
        return lambda pieces: (
            *reference.by_length(pieces),
            sum(length for value, length in pieces if value == worst),
        )

    expected = []
    for ceiling in reversed(world.classes()):
        lengths = reference.best_score(world, *ends, length_then_length_over(ceiling), ceiling)
        if lengths and (not expected or lengths[0] < expected[-1][1][0]):
            expected.append((ceiling, lengths))
    for most, (paths, _, complete) in fronts_by_limit.items():
        worsts = [reference.score_of(world, path.cells, reference.by_worst) for path in paths]
        points = [
            (worst, reference.score_of(world, path.cells, length_then_length_over(worst)))
            for worst, path in zip(worsts, paths)
        ]
        assert complete == (len(expected) <= most)
        assert len(points) == min(most, len(expected))
        assert points == [point for point in expected if point in points]
        assert (points[0], points[-1]) == (expected[0], expected[-1])


@both_meanings
@given(seeds)
@settings(max_examples=30)
def test_the_front_of_levels_that_are_good_enough(suitability, seed):
    problem = random_problem(seed, 8)
    fronts_by_limit = fronts(problem, FrontKind.GOOD_ENOUGH.model(suitability), Engine())
    world = problem.cost_world(suitability)
    ends = problem.terminal_places()
    total = sum(problem.grid.land.full_range)

    def measure(level):
        """Class by class, where all the values up to a level are one class."""
        classes = [level, *(value for value in world.classes() if value > level)]
        by_class = reference.by_class(reference.World([classes]))
        return lambda pieces: by_class([(max(value, level), length) for value, length in pieces])

    best = {level: reference.best_score(world, *ends, measure(level)) for level in world.classes()}
    lowest_by_length = {sum(best[level]): level for level in world.classes()}
    for most, (paths, values, complete) in fronts_by_limit.items():
        levels = [total - value if suitability else value for value in values]
        for path, level in zip(paths, levels):
            assert reference.score_of(world, path.cells, measure(level)) == best[level]
        lengths = [sum(best[level]) for level in levels]
        assert lengths == sorted(set(lengths), reverse=True)
        assert (lengths[0], lengths[-1]) == (max(lowest_by_length), min(lowest_by_length))
        assert len(paths) == min(most, len(lowest_by_length))
        assert complete == (len(lowest_by_length) <= most)
        assert not complete or levels == sorted(lowest_by_length.values())


def alternatives(grid, start, end, model, count, separation, max_overlap):
    """The options between two (row, column) places."""
    ends = np.array([[start], [end]]) @ (grid.columns, 1)
    router = router_for(grid, model)
    best = router.best_line(*ends, NO_PROGRESS)
    pair = Connection(Terminal(1, ends[0]), Terminal(2, ends[1]), best)
    return find_alternatives(router, pair, count, separation, max_overlap, NO_PROGRESS).options


def options_on(values, model, movement=None, geometry=None, count=3, separation=4, max_overlap=30):
    """The alternatives from left to right along the middle of a raster of LAND's shape."""
    grid = Grid(Land.from_array(values, geometry), movement)
    return alternatives(grid, (25, 3), (25, 56), model, count, separation, max_overlap)


def options_between(values, start, end, model, separation, max_overlap=30, **rules):
    """Three alternatives between two (row, column) places, on cells of 30 units."""
    grid = Grid(Land.from_array(values, PlanarCells(30, 30)), Movement().with_changes(**rules))
    return alternatives(grid, start, end, model, 3, separation, max_overlap)


def plain_overlap(path, earlier_paths, separation):
    """The percent of a path that is near others, by sampling it 50 times a cell."""
    legs = path.legs()
    legs = legs.subdivide(legs.extents_in_cells.astype(np.int64) * 50)
    middles = (legs.tails + legs.heads) / 2
    distances = [
        distance_to_line(path.land.geometry, middles, earlier.cells, NO_PROGRESS)
        for earlier in earlier_paths
    ]
    is_near = np.min(distances, axis=0) < separation
    return 100 * legs.lengths[is_near].sum() / legs.lengths.sum()


@pytest.mark.parametrize(
    ("model", "movement"),
    [
        (Model.minisum(), None),
        (Model.minisum(suitability=True), Movement(32).with_changes(width=1.5)),
        (Model.minisum(), Movement(max_bends=4)),
        (Model.ranked(good_enough=3), Movement(16)),
        *((Model.ranked(True, tie_break), None) for tie_break in TieBreak),
        *((Model.ranked(False, tie_break, max_detour=40), None) for tie_break in TieBreak),
    ],
)
def test_alternatives_keep_away_from_those_before_them(model, movement):
    options = options_on(LAND, model, movement)
    paths = [option.path for option in options]
    assert len(options) == 3
    assert options[0].overlap == 0
    for number, (path, percent) in enumerate(options[1:], 1):
        assert percent == pytest.approx(plain_overlap(path, paths[:number], 4), abs=0.3)
        assert percent <= 30
        assert is_simple(path)
        if movement and movement.max_bends:
            assert path.bends <= movement.max_bends


@pytest.mark.parametrize("tie_break", [TieBreak.CLASS_BY_CLASS, TieBreak.SHORTEST])
@pytest.mark.parametrize("percent", [None, 40])
def test_renumbering_never_moves_ordinal_alternatives(tie_break, percent):
    model = Model.ranked(tie_break=tie_break, max_detour=percent)
    runs = [options_on(values, model) for values in (LAND, 5.0**LAND - 99)]
    first, second = ([option.path.cells.tolist() for option in options] for options in runs)
    assert first == second


@pytest.mark.parametrize("tie_break", TieBreak)
@pytest.mark.parametrize("margin", [0, 300])
def test_budgeted_alternatives_take_the_best_valleys_that_fit(tie_break, margin):
    values = np.ones((61, 101))
    values[:, 30:71] = 9
    # The best valley of all, at the top, is too far.
    for row, value in {0: 1, 18: 3, 30: 4, 42: 2, 50: 5}.items():
        values[row, 30:71] = value
    ends = np.array([(30, 0), (30, 100)]) + margin
    model = Model.ranked(tie_break=tie_break, max_detour=20)
    options = options_between(np.pad(values, margin, constant_values=9), *ends, model, 90)
    assert [option.path.max_value for option in options] == [2, 3, 4]
    assert all((option.path.cells[[0, -1]] == ends).all() for option in options)


def test_alternatives_on_free_land_in_degrees_and_where_there_are_none():
    assert len(options_on(np.zeros((50, 60)), Model.minisum())) == 3
    degrees = GeographicCells(60, -0.01, 0.01)
    first, second = options_on(LAND, Model.minisum(), None, degrees, 2, separation=3000)
    assert second.overlap == pytest.approx(plain_overlap(second.path, [first.path], 3000), abs=0.3)
    lane = np.full((50, 60), np.nan)
    lane[25] = 1
    assert len(options_on(lane, Model.ranked(), max_overlap=100)) == 1


def test_overlap_is_the_length_within_the_separation():
    straight = minisum_path(np.ones((99, 99)), (0, 0), (0, 98), cell_size=10)
    away = minisum_path(np.ones((99, 99)), (0, 50), (80, 50), cell_size=10)
    assert straight.land.geometry == PlanarCells(10, 10)
    assert overlap(away, [straight], 200, NO_PROGRESS) == pytest.approx(25)
    assert overlap(straight, [straight], 0, NO_PROGRESS) == 100


@pytest.mark.parametrize("model", [Model.minisum(), Model.ranked()], ids=["minisum", "minimax"])
@pytest.mark.parametrize("width", [0, 60])
@pytest.mark.parametrize(("size", "gap", "apart"), [(41, 5, 15), (31, 3, 11)])
def test_three_gaps_give_three_lines_with_few_bends(model, width, size, gap, apart):
    values = np.ones((size, size))
    middle = size // 2
    values[:, middle] = np.nan
    for row in (middle - apart, middle, middle + apart):
        values[row - gap // 2 : row + gap // 2 + 1, middle] = 1
    ends = [(middle, 2), (middle, size - 3)]
    separation = gap * 15
    max_overlap = 15  # with more, a bow through the middle gap is lighter than another gap
    options = options_between(
        values, *ends, model, separation, max_overlap, width=width, max_bends=2
    )
    gaps_taken = []
    for option in options:
        rows, columns = option.path.cells.T
        row_at_wall = np.interp(middle, columns, rows)
        gaps_taken.append(round((row_at_wall - middle) / apart))
    assert sorted(gaps_taken) == [-1, 0, 1]


def test_options_that_exist_on_the_grid_are_not_lost_in_shaping():
    land = classify_by_area(cloudy_surface((200, 200), 0.5, seed=1), 8, 1, 8)
    model = Model.ranked(max_detour=40)
    rules = {"width": 60, "max_bends": 25}
    options = options_between(land, (10, 10), (190, 190), model, 382, **rules)
    assert [option.path.bends <= 25 and option.overlap <= 30 for option in options] == [True] * 3


@pytest.mark.parametrize(
    ("model", "seed", "worst", "bends"),
    [
        (Model.minisum(), 22, 100, 4),
        (Model.ranked(), 11, 8, 4),
        (Model.ranked(max_detour=40), 13, 8, 3),
    ],
    ids=["minisum", "minimax", "budget"],
)
def test_options_are_not_lost_where_a_wider_berth_does_not_help(model, seed, worst, bends):
    land = classify_by_area(cloudy_surface((60, 60), 0.5, seed), 8, 1, worst)
    separation = 1.5 * np.hypot(53, 53)
    options = options_between(land, (3, 3), (56, 56), model, separation, max_bends=bends)
    paths = [option.path for option in options]
    assert [path.bends <= bends for path in paths] == [True] * 3
    assert all(plain_overlap(paths[n], paths[:n], separation) <= 30.3 for n in (1, 2))
    if model.max_detour:
        assert max(path.length for path in paths) <= paths[0].budget.longest


@pytest.mark.parametrize(("seed", "classes", "block"), [(102, 5, 1), (51, 4, 3), (7, 4, 2)])
@pytest.mark.parametrize("model", [Model.minisum(), Model.ranked()], ids=["minisum", "minimax"])
def test_straightened_alternatives_are_simple_and_truly_apart(model, seed, classes, block):
    values = random_blocks(seed, 12, classes, block)
    paths = [
        option.path
        for option in options_between(values, (1, 1), (10, 10), model, 60, straighten=True)
    ]
    assert all(map(is_simple, paths))
    assert all(plain_overlap(paths[n], paths[:n], 60) <= 30.3 for n in range(1, len(paths)))
