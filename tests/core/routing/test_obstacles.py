"""Where there is no path, each suspected limit costs one search, and the guilty one is named."""

import numpy as np
import pytest

from ordinal_paths.core import UnreachableError, minisum_path
from ordinal_paths.core.routing import obstacles

START = (4, 2)
END = (4, 12)
LEVEL = np.zeros((9, 15))
CLIFF = np.where(np.indices(LEVEL.shape)[1] > 9, 30.0, 0.0)


def wall_with_gap(rows):
    values = np.ones(LEVEL.shape)
    values[:, 6] = np.nan
    values[4 : 4 + rows, 6] = 1
    return values


def error_of(values, **options):
    with pytest.raises(UnreachableError) as raised:
        minisum_path(values, START, END, cell_size=30, **options)
    return str(raised.value)


@pytest.fixture
def searches(monkeypatch):
    """The names of the searches that are made to explain a failure, in order."""
    names = []

    def record(name):
        search = getattr(obstacles._Trial, name)

        def recording(*arguments):
            names.append(name)
            return search(*arguments)

        monkeypatch.setattr(obstacles._Trial, name, recording)

    record("shortest_path_on")
    record("least_grade")
    return names


def test_one_search_shows_that_the_width_is_in_the_way(searches):
    assert "no strip 60 wide fits" in error_of(wall_with_gap(1), width=60)
    assert searches == ["shortest_path_on"]


def test_no_other_limit_is_tried_once_the_grade_proves_guilty(searches):
    message = error_of(None, elevation=CLIFF, max_grade=10, width=20)
    assert "least grade that connects is 70.71%" in message
    assert message.endswith(
        "It may also help to loosen a limit on cut and fill (MAX_CUT_FILL) or a width (WIDTH)."
    )
    assert searches == ["least_grade"]


def test_two_limits_that_each_block_the_way_are_both_named():
    message = error_of(wall_with_gap(1), elevation=CLIFF, max_grade=10, max_cut_fill=None, width=60)
    assert "no strip 60 wide fits" in message
    assert message.endswith("Even then, a grade limit (MAX_GRADE) is in the way.")


def test_no_limit_is_blamed_for_a_closed_wall():
    message = error_of(wall_with_gap(0), elevation=LEVEL, max_grade=10, width=60)
    assert "impassable cells separate the start from the end" in message


def test_the_advice_claims_less_for_a_shaped_line():
    message = error_of(wall_with_gap(1), width=60, max_bends=2)
    assert message.endswith("may need more than a path on the grid does.")
