"""Every pairing against the reference solver's score for each pair."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from problems import (
    link_score,
    optimum,
    random_problem,
    router_for,
    seeds,
    spanning_tree_scores,
)

from ordinal_paths.core import PathError, TieBreak
from ordinal_paths.core.land.land import Land
from ordinal_paths.core.models import Model
from ordinal_paths.core.movement.grid import Grid
from ordinal_paths.core.planning.pairing import Pairing, connect_terminals, count_pairs
from ordinal_paths.core.planning.terminals import Terminal
from ordinal_paths.core.progress import NO_PROGRESS

some_models = pytest.mark.parametrize(
    "model",
    [
        Model.minisum(),
        Model.ranked(),
        Model.ranked(suitability=True, tie_break=TieBreak.SHORTEST),
        Model.ranked(tie_break=TieBreak.LEAST_SUM),
    ],
    ids=str,
)


def links_of(problem, model, engine, starts, ends, pairing):
    """Connect the terminals, and check that each path runs from its start to its end."""
    router = router_for(problem.grid, model, engine)
    links = connect_terminals(router, starts, ends, pairing, NO_PROGRESS)
    for start, end, path, _ in links:
        if path:
            assert path.flat_cells[0] in start.cells
            assert path.flat_cells[-1] in end.cells
    return links


@some_models
@pytest.mark.parametrize("start_count", [1, 3])
@given(seeds)
@settings(max_examples=15)
def test_every_start_to_every_end(engine, model, start_count, seed):
    problem = random_problem(seed, 8, terminals=5)
    starts = problem.terminals[:start_count]
    ends = problem.terminals[start_count:]
    links = links_of(problem, model, engine, starts, ends, Pairing.EVERY_PAIR)
    assert [link[:2] for link in links] == [(start, end) for start in starts for end in ends]
    for link in links:
        assert link_score(problem, model, link) == optimum(problem, model, link.start, link.end)


@some_models
@given(seeds)
@settings(max_examples=20)
def test_each_start_to_its_best_end(engine, model, seed):
    problem = random_problem(seed, 8, terminals=5)
    starts = problem.terminals[:2]
    ends = problem.terminals[2:]
    links = links_of(problem, model, engine, starts, ends, Pairing.BEST_END)
    assert [link.start for link in links] == starts
    for link in links:
        options = [optimum(problem, model, link.start, end) for end in ends]
        assert link_score(problem, model, link) == min(filter(None, options), default=None)


@some_models
@given(seeds)
@settings(max_examples=20)
def test_the_spanning_tree_has_the_scores_of_kruskals(engine, model, seed):
    problem = random_problem(seed, 8, terminals=5)
    expected = spanning_tree_scores(problem, model, combinations(problem.terminals, 2))
    links = links_of(problem, model, engine, problem.terminals, [], Pairing.SPANNING_TREE)
    assert len(links) == 4
    assert sorted(link_score(problem, model, link) for link in links if link.path) == expected


def paired_ids(pairing, start_ids, end_ids=()):
    """For each link on level land: its start's id, its end's id, and whether it has a path."""
    router = router_for(Grid(Land.from_array(np.ones((2, 9)))), Model.minisum())
    starts = [Terminal(key, np.array([cell])) for cell, key in enumerate(start_ids)]
    ends = [Terminal(key, np.array([cell])) for cell, key in enumerate(end_ids, 9)]
    links = connect_terminals(router, starts, ends, pairing, NO_PROGRESS)
    return [(start and start.id, end and end.id, bool(path)) for start, end, path, _ in links]


def test_without_ends_every_unordered_pair_is_connected():
    assert paired_ids(Pairing.EVERY_PAIR, [1, 2, 3]) == [(1, 2, True), (1, 3, True), (2, 3, True)]


def test_equal_ids_match_across_types_and_leave_no_terminal_out():
    assert paired_ids(Pairing.EQUAL_IDS, [1, 2.0, 3], ["2", 1, 4]) == [
        (1, 1, True),
        (2.0, "2", True),
        (3, None, False),
        (None, 4, False),
    ]


@pytest.mark.parametrize("ids", [[2, 10, 33], ["2", "10", "33"], ["P2", "P10", "Q1"]])
def test_legs_follow_the_natural_order_of_ids(ids):
    legs = paired_ids(Pairing.IN_ORDER, [ids[1], ids[2], ids[0]])
    assert legs == [(ids[0], ids[1], True), (ids[1], ids[2], True)]


@pytest.mark.parametrize(
    ("pairing", "starts", "ends", "message"),
    [
        (Pairing.EVERY_PAIR, range(2000), [], "1,999,000 paths"),
        (Pairing.EQUAL_IDS, [1] * 400, [1] * 400, "160,000 paths"),
        (Pairing.EVERY_PAIR, [1], [], "nothing to connect"),
        (Pairing.EQUAL_IDS, [1, 2], [], "needs ends"),
        (Pairing.EQUAL_IDS, [1], [2], "same id"),
    ],
)
def test_impossible_pairings_are_refused(pairing, starts, ends, message):
    with pytest.raises(PathError, match=message):
        count_pairs(pairing, starts, ends)
