"""Cut-offs, the best other start, and pairings in which the direction of travel matters."""

from itertools import combinations

import numpy as np
import pytest
import reference
from hypothesis import given, settings
from problems import (
    link_score,
    on_hills,
    optimum,
    random_problem,
    router_for,
    seeds,
    spanning_tree_scores,
)

from ordinal_paths.core import PathError
from ordinal_paths.core.land.geometry import GeographicCells
from ordinal_paths.core.land.land import Land
from ordinal_paths.core.models import Model
from ordinal_paths.core.movement.grid import Grid
from ordinal_paths.core.planning import pairing
from ordinal_paths.core.planning.cut_off import DistanceCutOff
from ordinal_paths.core.planning.pairing import Pairing, connect_terminals, count_pairs
from ordinal_paths.core.planning.surfaces import accumulated_cost
from ordinal_paths.core.planning.terminals import Terminal
from ordinal_paths.core.progress import NO_PROGRESS

some_models = pytest.mark.parametrize(
    "model", [Model.minisum(), Model.ranked()], ids=lambda model: model.name
)


def links_of(grid, model, starts, ends, kind, distance=None):
    router = router_for(grid, model)
    return connect_terminals(router, starts, ends, kind, NO_PROGRESS, distance)


def gap(land, first, second):
    """The straight distance between the nearest cell centres of two terminals."""
    first_cells = land.rows_and_columns(first.cells)
    second_cells = land.rows_and_columns(second.cells)
    return land.geometry.distance(first_cells[:, None], second_cells).min()


def cut_off_for(problem, seed):
    """No cut-off, a short one or a long one, in the map's unit."""
    in_cells = [None, 2.5, 5][seed % 3]
    return None if in_cells is None else in_cells * max(problem.world.cell_size)


@some_models
@pytest.mark.parametrize("has_ends", [False, True])
@given(seeds)
@settings(max_examples=30)
def test_each_start_to_its_best_partner(tune, model, has_ends, seed):
    tune(window_margin=2, window_share=0.99)
    problem = random_problem(seed, 10, terminals=5)
    starts = problem.terminals[:2] if has_ends else problem.terminals
    ends = problem.terminals[2:] if has_ends else []
    distance = cut_off_for(problem, seed)
    expected = {}
    for start in starts:
        partners = [
            partner
            for partner in ends or starts
            if partner is not start
            and gap(problem.grid.land, start, partner) <= (distance or np.inf)
        ]
        if partners:
            scores = [optimum(problem, model, start, partner) for partner in partners]
            expected[start] = min((best for best in scores if best is not None), default=None)
    links = links_of(problem.grid, model, starts, ends, Pairing.BEST_END, distance)
    assert {link.start: link_score(problem, model, link) for link in links} == expected
    for start, end, path, _ in links:
        assert path is None or (start is not end and path.flat_cells[-1] in end.cells)


@some_models
@given(seeds)
@settings(max_examples=25)
def test_a_tree_of_near_pairs_has_the_scores_of_kruskals(model, seed):
    problem = random_problem(seed, 9, terminals=5)
    distance = 4 * max(problem.world.cell_size)
    near = [
        pair
        for pair in combinations(problem.terminals, 2)
        if gap(problem.grid.land, *pair) <= distance
    ]
    expected = spanning_tree_scores(problem, model, near)
    links = links_of(problem.grid, model, problem.terminals, [], Pairing.SPANNING_TREE, distance)
    assert [link_score(problem, model, link) for link in links if link.path] == expected


@given(seeds)
@settings(max_examples=40)
def test_the_terminals_near_another(seed):
    random = np.random.default_rng(seed)
    land = Land.from_array(np.ones((30, 30)), GeographicCells(80, -2, 3) if seed % 2 else None)
    cells = np.arange(900).reshape(30, 30)
    tops, lefts = random.integers(0, 30, (2, 12))
    heights, widths = random.choice([1, 1, 3, 9], (2, 12))
    sites = [
        Terminal(0, cells[top : top + height, left : left + width].ravel())
        for top, left, height, width in zip(tops, lefts, heights, widths)
    ]
    distance = random.uniform(0, 10) * (1e5 if seed % 2 else 1)
    unusable = Terminal(0, cells[0, :0])
    cut_off = DistanceCutOff(land, [*sites, unusable], distance, NO_PROGRESS)
    for site in sites:
        assert cut_off.indices_near(site) == [
            index for index, rival in enumerate(sites) if gap(land, site, rival) <= distance
        ]


@pytest.mark.parametrize(
    ("kind", "pairs"),
    [
        (Pairing.EVERY_PAIR, [(0, 2), (2, 4), (9, 10)]),
        (Pairing.IN_ORDER, [(0, 2), (2, 4), (9, 10)]),
        (Pairing.SPANNING_TREE, [(9, 10), (0, 2), (2, 4)]),
        (Pairing.BEST_END, [(0, 2), (2, 0), (4, 2), (9, 10), (10, 9)]),
    ],
)
def test_far_pairs_are_neither_failures_nor_counted(monkeypatch, kind, pairs):
    monkeypatch.setattr(pairing, "MAX_PAIRS", 3)
    grid = Grid(Land.from_array([[1] * 3 + [1.5] + [1] * 16]))
    sites = [Terminal(cell, np.array([cell])) for cell in (0, 2, 4, 9, 10, 19)]
    assert count_pairs(kind, range(6), [], is_cut_off=True) == 3
    links = links_of(grid, Model.minisum(), sites, [], kind, 2)
    assert [(link.start.id, link.end.id) for link in links] == pairs
    assert all(link.path for link in links)
    with pytest.raises(PathError, match="more than 3 paths"):
        links_of(grid, Model.minisum(), sites, [], Pairing.EVERY_PAIR, 4)


@pytest.mark.parametrize("kind", [Pairing.EVERY_PAIR, Pairing.BEST_END])
@given(seeds)
@settings(max_examples=20)
def test_walks_are_timed_from_start_to_end_whichever_side_is_searched(kind, seed):
    problem = on_hills(random_problem(seed, 8, terminals=5), seed, slope_cost=2 + seed % 2)
    model = Model.minisum()
    starts = problem.terminals[:3]
    ends = problem.terminals[3:]
    for start, end, path, _ in links_of(problem.grid, model, starts, ends, kind):
        rivals = ends if kind == Pairing.BEST_END else [end]
        optima = [optimum(problem, model, start, rival) for rival in rivals]
        times = [best[0] / reference.UNIT for best in optima if best]
        if times:
            assert path.slope_sum == pytest.approx(min(times))
        else:
            assert path is None


@given(seeds)
@settings(max_examples=30)
def test_a_surface_stops_at_the_dearest_cost(engine, seed):
    problem = random_problem(seed, 40)
    arguments = problem.grid, problem.terminals[0].cells, engine, NO_PROGRESS
    whole = accumulated_cost(*arguments)
    dearest = np.sort(whole.compressed())[whole.count() // 3]
    expected = np.ma.masked_greater(whole, dearest * (1 + 1e-12))
    assert accumulated_cost(*arguments, farthest=dearest).tolist() == expected.tolist()
