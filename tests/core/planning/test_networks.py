"""The network of neighbours, and the corridors of many pairs, against the reference solver."""

from itertools import combinations, permutations

import numpy as np
import pytest
import reference
from hypothesis import assume, given, settings
from problems import optimum, random_problem, router_for, score, seeds

from ordinal_paths.core.land.land import Land
from ordinal_paths.core.models import Model
from ordinal_paths.core.movement.grid import Grid
from ordinal_paths.core.planning.catchments import Catchments
from ordinal_paths.core.planning.corridor_network import link_neighbours_with_corridors
from ordinal_paths.core.planning.corridor_width import CorridorWidth
from ordinal_paths.core.planning.corridors import corridor_between, merge_corridors
from ordinal_paths.core.planning.links import Link, connections_among, minimised_sum, route_links
from ordinal_paths.core.planning.neighbours import (
    OverlappingTerminals,
    ThroughThirdTerminal,
    count_groups,
)
from ordinal_paths.core.planning.pairing import Pairing, connect_terminals
from ordinal_paths.core.planning.terminals import Terminal
from ordinal_paths.core.progress import NO_PROGRESS
from ordinal_paths.core.search.engines import Engine

MODELS = [Model.minisum(), Model.minisum(True), Model.ranked(), Model.ranked(True)]


def network(grid, model, terminals, pairing=Pairing.NEIGHBOURS, engine=None, **more):
    """A router, and the links that it finds among the terminals."""
    router = router_for(grid, model, engine)
    return router, connect_terminals(router, terminals, [], pairing, NO_PROGRESS, **more)


def totals_from(problem, model, terminal):
    """By (row, column), the reference solver's least sum or, if ordinal, its least length."""
    measure = reference.by_length if model.ordinal else reference.by_sum
    world = problem.cost_world(model.suitability)
    scores = reference.best_scores_from(world, problem.rows_and_columns(terminal.cells), measure)
    return {cell: total for cell, (total, *_) in scores.items()}


@pytest.mark.parametrize("model", MODELS, ids=str)
@given(seeds)
@settings(max_examples=30)
def test_starts_whose_regions_touch_are_linked_unless_a_third_is_in_the_way(
    engine, tune, model, seed
):
    tune(window_margin=1, window_share=0 if model.ordinal else seed % 2)
    problem = random_problem(seed, 12, (4, 8, 16), terminals=5)
    starts = problem.terminals
    router, links = network(problem.grid, model, starts, engine=engine)
    all_totals = [totals_from(problem, model, start) for start in starts]
    nearest = {}
    for cell in set().union(*all_totals):
        offers = [(totals[cell], n) for n, totals in enumerate(all_totals) if cell in totals]
        _, nearest[cell] = min(offers)
    touching = {
        (starts[nearest[cell]], starts[nearest[neighbour]])
        for cell in nearest
        for neighbour, _ in problem.world.steps(cell)
        if nearest[cell] < nearest[neighbour]
    }
    overlapping = {(a, b) for a, b in combinations(starts, 2) if set(a.cells) & set(b.cells)}
    assert {link[:2] for link in links if isinstance(link, OverlappingTerminals)} == overlapping
    searched = [link for link in links if link.end and link[:2] not in overlapping]
    assert {link[:2] for link in searched} == touching - overlapping

    terminal_cells = {cell for start in starts for cell in start.cells}
    for link in searched:
        start, end, path, _ = link
        third_cells = terminal_cells - {*start.cells, *end.cells}
        if path:
            assert third_cells.isdisjoint(path.crossed_cells())
            assert score(problem, model, path.flat_cells) == optimum(problem, model, start, end)
        else:  # among tied paths, the choice depends on the end from which the search runs
            assert isinstance(link, ThroughThirdTerminal)
            ways = ([Link(start, end)], [Link(end, start)], searched)
            routed = [again for way in ways for again in route_links(router, way, NO_PROGRESS)]
            paths = [again.path for again in routed if {again.start, again.end} == {start, end}]
            assert any(third_cells.intersection(tied.crossed_cells()) for tied in paths)
    with_neighbours = set().union(*touching, *overlapping)
    assert {link.start for link in links if not link.end} == set(starts) - with_neighbours


@pytest.mark.parametrize("slack", [1, 1.25])
@given(seeds)
@settings(max_examples=40)
def test_a_fence_admits_every_cell_of_a_route_that_is_cheap_enough(slack, seed):
    problem = random_problem(seed, 14, (4, 8, 16), terminals=6)
    model = Model.minisum()
    starts = problem.terminals
    router = router_for(problem.grid, model)
    catchments = Catchments(router.objective.costs, starts, router.engine, NO_PROGRESS)
    totals = {start: totals_from(problem, model, start) for start in starts}
    width = CorridorWidth(100 * (slack - 1))
    for hub, goal in permutations(starts, 2):
        if places := sorted(totals[hub].keys() & totals[goal]):
            there = np.array([totals[hub][place] for place in places])
            back = np.array([totals[goal][place] for place in places])
            cells = np.ravel_multi_index(np.transpose(places), problem.grid.shape)
            is_admitted = catchments.fence([goal], width)(cells, there / reference.UNIT)
            assert is_admitted[there + back <= (there + back).min() * slack].all()


def test_a_fence_shuts_out_cheap_land_that_a_ridge_parts_from_the_goal():
    grid = Grid(Land.from_array([[1] * 59 + [50, 50] + [1] * 4]))
    starts = [Terminal(number, np.array([cell])) for number, cell in enumerate((58, 61, 63, 0))]
    admits = Catchments(grid, starts, Engine(), NO_PROGRESS).fence(starts[1:2])
    assert admits(np.array([61, 58, 0]), np.array([101.0, 0, 58])).tolist() == [True, True, False]


@given(seeds)
@settings(max_examples=15)
def test_the_ordinal_network_depends_on_the_order_alone(seed):
    problem = random_problem(seed, 20, terminals=6)
    model = Model.ranked(max_detour=30)

    def lines_on(grid):
        _, links = network(grid, model, problem.terminals)
        return [(start, end, path.cells.tolist()) for start, end, path in connections_among(links)]

    renumbered = problem.grid.with_values(problem.grid.values.astype(float) ** 3 - 50)
    assert lines_on(renumbered) == lines_on(problem.grid)


@pytest.mark.parametrize("suitability", [False, True])
@pytest.mark.parametrize("percent", [0, 10, 40])
@given(seeds)
@settings(max_examples=25)
def test_a_link_with_a_budget_is_the_path_that_its_pair_gets_alone(suitability, percent, seed):
    problem = random_problem(seed, 30, terminals=3)
    model = Model.ranked(suitability, max_detour=percent)
    router, links = network(problem.grid, model, problem.terminals, Pairing.EVERY_PAIR)
    for link in links:
        (alone,) = route_links(router, [link], NO_PROGRESS)
        if alone.path:
            assert link.path.cells.tolist() == alone.path.cells.tolist()
        else:
            assert link.path is None


def test_a_cut_off_leaves_far_neighbours_out_and_is_no_failure():
    starts = [Terminal(number, np.array([cell])) for number, cell in enumerate((0, 3, 20))]
    grid = Grid(Land.from_array(np.ones((1, 21))))
    _, links = network(grid, Model.minisum(), starts, max_distance=5)
    assert [(link.start.id, link.end.id) for link in links] == [(0, 1)]


@pytest.mark.parametrize("suitability", [False, True])
@pytest.mark.parametrize("tolerance", [None, 0, 12.5])
@given(seeds)
@settings(max_examples=15)
def test_summed_corridors_count_from_each_pairs_best(engine, tune, suitability, tolerance, seed):
    tune(window_margin=1, window_share=seed % 2)
    problem = random_problem(seed, 22, (4, 8, 16), terminals=4)
    model = Model.minisum(suitability)
    router, links = network(problem.grid, model, problem.terminals, engine=engine)
    pairs = connections_among(links)
    assume(pairs)
    expected = np.full(problem.grid.shape, np.inf)
    bests = []
    for pair in pairs:
        there, back = (totals_from(problem, model, terminal) for terminal in pair[:2])
        through = {cell: there[cell] + back[cell] for cell in there.keys() & back}
        best = min(through.values())
        bests.append(best)
        for cell, total in through.items():
            # In halves of a percent, the comparison stays in whole numbers.
            if tolerance is None or 200 * total <= best * int(200 + 2 * tolerance):
                expected[cell] = min(expected[cell], (total - best) / reference.UNIT)
    scores, best = merge_corridors(router, pairs, CorridorWidth(tolerance), NO_PROGRESS)
    np.testing.assert_allclose(scores.filled(np.inf), expected, 1e-7)
    assert best == pytest.approx(bests[0] / reference.UNIT)


@pytest.mark.parametrize("model", [Model.minisum(), Model.ranked(True, class_ratio=2)], ids=str)
@pytest.mark.parametrize("width", [(None, None), (0, None), (15, None), (None, 7.3), (30, 19.1)])
@given(seeds)
@settings(max_examples=12)
def test_shared_searches_give_each_pair_its_own_best_path_and_corridor(
    engine, tune, model, width, seed
):
    tune(window_margin=1, window_share=seed % 2)
    problem = random_problem(seed, 22, (4, 8, 8, 16), terminals=5)
    router, separate = network(problem.grid, model, problem.terminals, engine=engine)
    sums = sorted(minimised_sum(pair.path) for pair in connections_among(separate))
    max_cost = sums[len(sums) // 2] if sums and seed % 3 == 0 else None
    links, scores = link_neighbours_with_corridors(
        router, problem.terminals, CorridorWidth(*width), NO_PROGRESS, max_cost=max_cost
    )
    assert [link[:2] for link in links] == [link[:2] for link in separate]

    tolerance, max_excess = width
    expected = np.full(problem.grid.shape, np.inf)
    for start, end, path in connections_among(links):
        assert path.flat_cells[0] in start.cells
        assert path.flat_cells[-1] in end.cells
        whole, best = corridor_between(
            router, (start.cells, end.cells), CorridorWidth(), NO_PROGRESS
        )
        assert minimised_sum(path) == pytest.approx(best)
        if max_cost is not None and best > max_cost * (1 + 1e-9):
            continue
        assert not scores.filled(1).take(path.flat_cells).any()
        excess = whole.filled(np.inf) - best
        if tolerance is not None:
            excess[excess > best * (tolerance / 100 + 1e-9)] = np.inf
        if max_excess is not None:
            excess[excess > max_excess + 1e-7] = np.inf
        np.minimum(expected, excess, out=expected)
    np.testing.assert_allclose(scores.filled(np.inf), expected, atol=1e-5)


def test_terminals_that_overlap_join_their_groups():
    a, b, c, d, e, f = (Terminal(cell, np.array([cell])) for cell in range(6))
    router = router_for(Grid(Land.from_array(np.ones((1, 6)))), Model.minisum())
    links = route_links(router, [Link(a, b), Link(c, d)], NO_PROGRESS)
    assert count_groups([*links, ThroughThirdTerminal(b, c), OverlappingTerminals(e, f)]) == 2
    assert count_groups([*links, OverlappingTerminals(b, c)]) == 1


def test_a_corridor_runs_far_along_cheap_land():
    values = np.full((60, 200), 100.0)
    values[30, :101] = 0.5
    ends = [
        Terminal(number, np.array([30 * 200 + column])) for number, column in enumerate((100, 103))
    ]
    router, links = network(Grid(Land.from_array(values)), Model.minisum(), ends)
    scores, _ = merge_corridors(router, connections_among(links), CorridorWidth(20), NO_PROGRESS)
    assert np.argwhere(~scores.mask).tolist() == [[30, column] for column in range(50, 104)]


@pytest.mark.parametrize("suitability", [False, True])
@pytest.mark.parametrize(("tolerance", "detour"), [(None, None), (1, None), (None, 20), (1, 20)])
@given(seeds)
@settings(max_examples=10)
def test_ordinal_corridors_hold_the_best_of_each_pairs_own(suitability, tolerance, detour, seed):
    problem = random_problem(seed, 12, (4, 8, 16), 3)
    model = Model.ranked(suitability, max_detour=detour)
    router, links = network(problem.grid, model, problem.terminals, Pairing.EVERY_PAIR)
    pairs = connections_among(links)
    assume(pairs)
    alone = [
        corridor_between(router, (a.cells, b.cells), CorridorWidth(tolerance), NO_PROGRESS)
        for a, b, _ in pairs
    ]
    stack = np.ma.stack([single.scores for single in alone])
    scores, best = merge_corridors(router, pairs, CorridorWidth(tolerance), NO_PROGRESS)
    assert scores.tolist() == (stack.max(axis=0) if suitability else stack.min(axis=0)).tolist()
    assert best == alone[0].best
