"""The experiments, and renumbering."""

import numpy as np
import pytest

from ordinal_paths.core import maximin_path, minimax_path, minisum_path
from ordinal_paths.core.measures.comparison import Comparison
from ordinal_paths.core.planning.links import Connection
from ordinal_paths.core.planning.sensitivity import (
    greatest_shift,
    path_density,
    run_renumbering_trials,
)
from ordinal_paths.core.planning.terminals import Terminal
from ordinal_paths.core.progress import NO_PROGRESS
from ordinal_paths.core.reports.experiment_report import better_equal_worse, column_of
from ordinal_paths.core.search.engines import Engine
from ordinal_paths.core.studies.experiment import Experiment
from ordinal_paths.core.studies.landscapes import LandscapeKind


def rows_of(suitability=False, kind=LandscapeKind.CLOUDY, trials=3, size=30, seed=1):
    """The rows of a small experiment."""
    return list(Experiment(suitability, kind, trials, size, seed).run(Engine(), NO_PROGRESS))


def test_a_trial_depends_only_on_the_seed_and_its_number():
    assert rows_of(trials=2) == rows_of(trials=4)[:2]
    assert rows_of(seed=1)[1]["seed"] not in [row["seed"] for row in rows_of(seed=2)]


@pytest.mark.parametrize(
    ("kind", "sum_median"), [(LandscapeKind.CLOUDY, 1.50), (LandscapeKind.PATCHY, 1.33)]
)
def test_a_small_study_points_the_same_way_as_the_paper(kind, sum_median):
    rows = rows_of(kind=kind, trials=60, size=100)
    assert column_of(rows, "sum_ratio").min() > 1 - 1e-12
    assert np.median(column_of(rows, "sum_ratio")) == pytest.approx(sum_median, rel=0.2)
    assert np.median(column_of(rows, "undes_rat")) > 1.2
    better, equal, worse = better_equal_worse(rows, "max", suitability=False)
    assert (worse, better + equal) == (0, 60)
    assert better > 10


def test_maximin_never_has_the_lower_minimum():
    better, _, worse = better_equal_worse(rows_of(True, trials=20), "min", suitability=True)
    assert better > worse == 0


def test_adding_a_constant_moves_the_minisum_path():
    ordinal = minimax_path([[1, 1, 10, 1, 1]] * 3 + [[1] * 5], (0, 0), (0, 4))
    pair = Connection(Terminal(1, np.array([0])), Terminal(2, np.array([4])), ordinal)
    trials = run_renumbering_trials([pair], 2, 0, Engine(), NO_PROGRESS)
    given, added = (trial.connections[0].path for trial in trials)
    assert [trial.numbering for trial in trials] == ["as given", "10 added"]
    assert (given.max_value, added.max_value, added.length) == (1, 10, 4)
    assert greatest_shift(given, added, NO_PROGRESS) == 3
    assert path_density(trials)[:, 2].tolist() == [0.5, 0, 0, 0.5]


@pytest.mark.parametrize("suitability", [False, True])
def test_undesirable_means_as_bad_as_the_ordinal_paths_worst_value(suitability):
    values = np.array([[1, 5, 1], [1, 5, 1], [1, 5, 1], [1, 4, 1]])
    problem = (6 - values if suitability else values, (0, 0), (0, 2))
    pair = Comparison(
        minisum_path(*problem, suitability=suitability, neighbours=4),
        (maximin_path if suitability else minimax_path)(*problem, neighbours=4),
    )
    assert [pair.undesirable_length(path) for path in pair] == [1, 1]
    assert pair.sum_ratio == pytest.approx(37 / 6 if suitability else 11 / 6)
