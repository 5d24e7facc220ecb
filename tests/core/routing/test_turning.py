"""The search with headings finds the cheapest path, in whatever order it takes its nodes."""

import heapq

import numpy as np
import pytest

from ordinal_paths.core.land.land import Land
from ordinal_paths.core.progress import NO_PROGRESS
from ordinal_paths.core.routing.shaping.turning import TurningSearch

ROWS = 9
COLUMNS = 60
# They all lead right, so no path crosses itself. The long ones reach a cell early, at any price.
MOVES = np.array([(-2, 1), (-1, 4), (0, 1), (0, COLUMNS - 1), (1, 4), (2, 1)])
LEAP = 3  # the heading that leads from the start straight to the end
FLAT_MOVES = (MOVES @ (COLUMNS, 1)).tolist()
TURN_PRICE = 0.3
START = ROWS // 2 * COLUMNS
END = START + COLUMNS - 1


def least_total(weights):
    """By Dijkstra's search, over states of a cell and the heading that came to it."""
    heap = [(0, START, heading) for heading in range(len(MOVES))]
    settled = set()
    while True:
        total, cell, heading_in = heapq.heappop(heap)
        if cell == END:
            return total
        if (cell, heading_in) in settled:
            continue
        settled.add((cell, heading_in))
        for heading in np.flatnonzero(weights[cell] < np.inf):
            turn = 0 if heading == heading_in else TURN_PRICE
            next_cell = cell + FLAT_MOVES[heading]
            heapq.heappush(heap, (total + weights[cell, heading] + turn, next_cell, heading))


@pytest.mark.parametrize("seed", range(20))
def test_a_node_that_seemed_too_dear_is_taken_up_when_a_better_way_reaches_it(seed):
    land = Land.from_array(np.ones((ROWS, COLUMNS)))
    cells = np.arange(ROWS * COLUMNS)
    heads = land.rows_and_columns(cells)[:, None] + MOVES
    weights = np.random.default_rng(seed).lognormal(0, 4, heads.shape[:2])
    weights[((heads < 0) | (heads >= land.shape)).any(axis=2)] = np.inf
    # The leap is a little too dear, so the search has a tight bound from the first.
    weights[:, LEAP] = np.inf
    weights[START, LEAP] = 1.1 * least_total(weights)
    search = TurningSearch(
        land,
        cells,
        MOVES,
        weights,
        is_gentle=np.ones((len(MOVES), len(MOVES)), bool),
        hairpin_prices=np.full(len(cells), np.inf),
        start=START,
        end=END,
    )
    path = search.find_path(TURN_PRICE, np.zeros(len(MOVES)), NO_PROGRESS)
    headings = [FLAT_MOVES.index(move) for move in np.diff(path)]
    total = weights[path[:-1], headings].sum() + TURN_PRICE * np.count_nonzero(np.diff(headings))
    assert path[[0, -1]].tolist() == [START, END]
    assert total == pytest.approx(least_total(weights))
