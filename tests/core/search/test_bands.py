"""Setting the far cells of a long frontier aside."""

import numpy as np
import pytest

from ordinal_paths.core import minimax_path, minisum_path
from ordinal_paths.core.search import bands
from ordinal_paths.core.search.engines.mesh import Frontier

WAITING = 50_000
RANDOM = np.random.default_rng(1)
# The distances of the cells that wait, beyond a few that are nearer.
FAR_DISTANCES = {
    "all tied": np.full(WAITING, 2.0),
    "two ties": RANDOM.choice([2.0, 2.2], WAITING),
    "all distinct": 2 + RANDOM.random(WAITING),
}


@pytest.mark.parametrize("name", FAR_DISTANCES)
def test_bands_do_not_keep_reading_a_long_frontier(name):
    """A free region takes band after band at one distance, while its whole shore waits."""
    distances = np.append(np.ones(10), FAR_DISTANCES[name])
    queue = bands.FrontierQueue(Frontier(np.arange(len(distances)), distances))
    for _ in range(20):
        assert queue.nearest_distance() == 1
        queue.replace(queue.frontier, expanded=10)
    assert len(queue.frontier.cells) < WAITING / 10

    # Every cell still comes up, and the nearest is always at hand.
    is_waiting = np.ones(len(distances), bool)
    while is_waiting.any():
        nearest = queue.nearest_distance()
        frontier = queue.frontier
        assert nearest == distances[is_waiting].min() == frontier.distances.min()
        is_in_band = frontier.distances <= nearest + 0.01
        is_waiting[frontier.cells[is_in_band]] = False
        queue.replace(frontier.select(~is_in_band), expanded=10)
    assert queue.nearest_distance() == np.inf


def test_lots_that_tie_come_back_one_at_a_time():
    near = Frontier(np.zeros(1, np.int64), np.ones(1))
    queue = bands.FrontierQueue(near)
    for _ in range(10):
        queue.add(Frontier(np.arange(WAITING), FAR_DISTANCES["all tied"]))
        for _ in range(20):
            queue.replace(queue.frontier, expanded=1)
    for _ in range(10):
        queue.replace(queue.frontier.select(queue.frontier.distances > 2), expanded=WAITING)
        assert queue.nearest_distance() == 2
        assert queue.nearest_distance() == 2  # asking again brings back no second lot
        assert len(queue.frontier.cells) == WAITING


@pytest.mark.parametrize("function", [minisum_path, minimax_path])
@pytest.mark.parametrize("classes", [2, 4, 1000])
def test_setting_cells_aside_changes_no_path(engine, monkeypatch, function, classes):
    values = np.random.default_rng(classes).integers(classes, size=(150, 150))
    usual = function(values, (5, 5), (140, 145)).cells
    monkeypatch.setattr(bands, "_LONG_FRONTIER", 8)
    monkeypatch.setattr(bands, "_FRONTIER_SAMPLE", 8)
    monkeypatch.setattr(bands, "_WAITING_PER_EXPANDED", 0)
    assert np.array_equal(function(values, (5, 5), (140, 145)).cells, usual)
