"""The measures of a path, and of any line."""

from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import assume, given
from problems import random_problem, seeds

from ordinal_paths.core import minisum_path
from ordinal_paths.core.land.land import Land
from ordinal_paths.core.measures.lines import LineScore
from ordinal_paths.core.measures.metrics import Metrics, Profile
from ordinal_paths.core.models import Model
from ordinal_paths.core.planning.links import Link, route_links
from ordinal_paths.core.progress import NO_PROGRESS
from ordinal_paths.core.routing.router import Router
from ordinal_paths.core.search.engines import Engine

METRICS = [
    "length",
    "straight",
    "sinuosity",
    "n_cells",
    "sum_value",
    "mean_value",
    "min_value",
    "p25_value",
    "p50_value",
    "p75_value",
    "max_value",
    "worst_len",
]
ROOT_2 = 2**0.5
ROOT_5 = 5**0.5


@dataclass
class PublishedPath(Metrics):
    """A path of which the paper gives only the length over each value."""

    lengths: dict
    suitability = False
    length = 0
    straight = 0
    n_cells = 0

    @property
    def profile(self):
        return Profile.of_pieces(np.array(list(self.lengths)), list(self.lengths.values()))


@pytest.mark.parametrize(
    ("lengths", "statistics", "undesirable"),
    [
        (
            {15: 1.41, 14: 0.71, 13: 1.41, 9: 1.41, 7: 2.41, 6: 3.53, 5: 2.41},
            [15, 13, 7, 6, 5],
            2.12,
        ),
        ({14: 1.5, 12: 1, 9: 1, 8: 1, 7: 3.21, 6: 5.91, 5: 6.62}, [14, 7, 6, 5, 5], 1.5),
    ],
)
def test_the_papers_worked_example(lengths, statistics, undesirable):
    path = PublishedPath(lengths)
    measured = [path.max_value, path.p75_value, path.p50_value, path.p25_value, path.min_value]
    assert measured == statistics
    assert path.undesirable_length(14) == pytest.approx(undesirable)


def test_metrics_running_totals_and_segments_of_a_short_path():
    path = minisum_path([[2, 2, 4, 8]], (0, 0), (0, 3), cell_size=10)
    assert {name: getattr(path, name) for name in METRICS} == {
        "length": 30,
        "straight": 30,
        "sinuosity": 1,
        "n_cells": 4,
        "sum_value": 110,
        "mean_value": 110 / 30,
        "min_value": 2,
        "p25_value": 2,
        "p50_value": 2,
        "p75_value": 4,
        "max_value": 8,
        "worst_len": 5,
    }
    assert path.running_length().tolist() == [0, 10, 20, 30]
    assert path.running_sum().tolist() == [0, 20, 50, 110]
    segments = [(s.value, s.length, s.vertices[:, 1].tolist()) for s in path.segments()]
    assert segments == [(2, 15, [0, 1, 1.5]), (4, 10, [1.5, 2, 2.5]), (8, 5, [2.5, 3])]


def test_a_knight_step_lies_a_quarter_in_each_of_four_cells():
    path = minisum_path([[10, 11, 99], [99, 12, 13]], (0, 0), (1, 2), neighbours=16)
    assert (path.cells.tolist(), path.n_cells) == ([[0, 0], [1, 2]], 4)
    assert [segment.value for segment in path.segments()] == [10, 11, 12, 13]
    np.testing.assert_allclose(path.profile.lengths, ROOT_5 / 4)


@given(seeds)
def test_scoring_a_path_as_a_line_returns_its_metrics(seed):
    problem = random_problem(seed, 20, (4, 8, 16))
    router = Router(problem.grid, Model.minisum(), Engine(), NO_PROGRESS)
    (connection,) = route_links(router, [Link(*problem.terminals)], NO_PROGRESS)
    path = connection.path
    assume(path)
    noise = np.random.default_rng(seed).uniform(-1e-5, 1e-5, path.cells.shape)
    line = LineScore(problem.grid.land, [path.cells + noise], suitability=False)
    for name in METRICS:
        assert getattr(line, name) == pytest.approx(getattr(path, name)), name


@given(seeds)
def test_lengths_in_cells_agree_with_dense_sampling(seed):
    random = np.random.default_rng(seed)
    values = np.arange(35.0).reshape(5, 7)
    values[2, 3] = np.nan
    ends = random.uniform(-3, 9, (2, 2))
    line = LineScore(Land.from_array(values), [ends], suitability=False)

    count = 20_000
    length = np.hypot(*(ends[1] - ends[0]))
    rows, columns = np.rint(np.linspace(*ends, count)).astype(int).T
    inside = (rows >= 0) & (rows < 5) & (columns >= 0) & (columns < 7)
    sampled = np.bincount(rows[inside] * 7 + columns[inside], minlength=35) * length / count
    # Each cell's value is its flat index, so the profile gives the length in each cell.
    by_cell = np.bincount(line.profile.values.astype(int), line.profile.lengths, 35).astype(float)
    by_cell[2 * 7 + 3] = line.nodata_len
    np.testing.assert_allclose(by_cell, sampled, atol=0.003)
    assert line.off_len == pytest.approx(length - sampled.sum(), abs=0.003)
    assert line.length == pytest.approx(length)


def test_a_cell_touched_only_at_a_corner_does_not_count():
    land = Land.from_array([[1, 99], [99, 3]])
    line = LineScore(land, [np.array([[-0.5, -0.5], [1.5, 1.5]])], suitability=False)
    assert (line.max_value, line.n_cells) == (3, 2)
    assert line.sum_value == pytest.approx(4 * ROOT_2)
