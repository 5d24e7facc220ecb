"""The search with headings finds the cheapest line, in whatever order it takes its nodes."""

import heapq

import numpy as np
import pytest

from ordinal_paths.core.land.land import Land
from ordinal_paths.core.progress import NO_PROGRESS
from ordinal_paths.core.routing.shaping.turning import TurningSearch

# They all lead right, so no line crosses itself. The long ones reach a cell early, at any price.
MOVES = np.array([(-2, 1), (-1, 4), (0, 1), (1, 4), (2, 1)])
ROWS, COLUMNS, BEND = 9, 60, 0.3


def least_total(weights, exits, start):
    """Over states of a cell and the heading that came to it."""
    heap, done = [(0, start, heading) for heading in range(len(MOVES))], {}
    while heap:
        total, cell, came = heapq.heappop(heap)
        if (cell, came) not in done:
            done[cell, came] = total
            for heading in np.flatnonzero(weights[cell] < np.inf):
                more = weights[cell, heading] + BEND * (heading != came)
                heapq.heappush(heap, (total + more, cell + MOVES[heading] @ (COLUMNS, 1), heading))
    return min(total + exits[cell] for (cell, _), total in done.items())


@pytest.mark.parametrize("seed", range(20))
def test_a_node_that_seemed_too_dear_is_taken_up_when_a_better_way_reaches_it(seed):
    land, cells = Land.from_array(np.ones((ROWS, COLUMNS))), np.arange(ROWS * COLUMNS)
    heads = land.rows_and_columns(cells)[:, None] + MOVES
    weights = np.random.default_rng(seed).lognormal(0, 4, heads.shape[:2])
    weights[((heads < 0) | (heads >= land.shape)).any(axis=2)] = np.inf
    # Every cell leads to the end at some price, so the search has a bound from the first.
    start, exits = ROWS // 2 * COLUMNS, (COLUMNS - cells % COLUMNS) * 0.5
    search = TurningSearch(
        land,
        cells,
        MOVES,
        weights,
        is_gentle=np.ones((len(MOVES), len(MOVES)), bool),
        sharp=np.full(len(cells), np.inf),
        start=start,
        last_nodes=cells,
        last_weights=exits[:, None].repeat(len(MOVES), axis=1),
        end=np.array([ROWS // 2, COLUMNS]),
    )
    line = search.line(BEND, np.zeros(len(MOVES)), NO_PROGRESS)[:-1]
    headings = np.diff(line[:, 0]) + 2
    total = weights[line[:-1] @ (COLUMNS, 1), headings].sum()
    total += BEND * np.count_nonzero(np.diff(headings)) + exits[line[-1] @ (COLUMNS, 1)]
    assert total == pytest.approx(least_total(weights, exits, start))
