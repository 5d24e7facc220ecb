"""A straightened line begins and ends on its sites, and keeps its limits through waypoints."""

import numpy as np
import pytest
from workbench import MINIMAX, MINISUM, centre, error, points, raster, rows, run

SITES = np.array([(500_013.5, 4_999_972.0), (500_271.0, 4_999_788.5)])
ENDS = {"START_POINT": "{},{}".format(*SITES[0]), "END_POINT": "{},{}".format(*SITES[1])}


def lines(output):
    """The (x, y) of each feature's vertices, as an array."""
    return [np.array(row["vertices"]) for row in rows(output)]


def turns(line):
    bearings = np.degrees(np.arctan2(*np.diff(line, axis=0).T))
    return abs((np.diff(bearings) + 180) % 360 - 180)


@pytest.mark.parametrize("name", [MINISUM, MINIMAX, "alternativepaths", "tradeoffpaths"])
@pytest.mark.parametrize(
    "shape", [{"STRAIGHTEN": True}, {"MAX_BENDS": 4, "MAX_TURN": 50, "MIN_LEG": 40, "WIDTH": 12}]
)
def test_a_line_runs_from_site_to_site_and_is_measured_so(name, shape):
    found = run(name, raster(), BENDS="TEMPORARY_OUTPUT", **shape, **ENDS)
    for line, length in zip(lines(found["OUTPUT"]), found.column("length")):
        legs = np.hypot(*np.diff(line, axis=0).T)
        assert line[[0, -1]] == pytest.approx(SITES, abs=1e-6)
        assert length == pytest.approx(legs.sum())
        assert turns(line).max(initial=0) <= shape.get("MAX_TURN", 180) + 1e-6
        assert legs.min() >= shape.get("MIN_LEG", 0) - 1e-6
    assert lines(found["BENDS"])[0][0] == pytest.approx(SITES[0], abs=1e-6)


def test_a_path_on_the_grid_and_a_strip_with_no_room_keep_to_the_centres():
    assert lines(run(MINISUM, raster(), **ENDS)["OUTPUT"])[0][0] == pytest.approx(centre((2, 1)))
    found = run(MINISUM, raster(), STRAIGHTEN=True, WIDTH=29, **ENDS)
    (line,) = lines(found["OUTPUT"])
    assert "leave no room at the site" in found.log.text
    assert line[[0, -1]] == pytest.approx(np.array([centre((2, 1)), SITES[1]]), abs=1e-6)


@pytest.mark.parametrize("name", [MINISUM, MINIMAX, "comparepaths"])
def test_the_limit_on_turns_holds_through_a_waypoint(name):
    waypoints = points((4, 3), (30, 50), (12, 4), (50, 10))
    found = run(name, raster(np.ones((60, 70))), START=waypoints, PAIRING=3, MAX_TURN=60)
    every_line = lines(found["OUTPUT"])
    model_count = 2 if name == "comparepaths" else 1
    for model in range(model_count):
        first, second, third = every_line[model::model_count]
        whole = np.concatenate([first, second[1:], third[1:]])
        assert turns(whole).max() <= 60 + 1e-6


def test_a_waypoint_that_cannot_be_passed_gently_is_named():
    waypoints = points((4, 3), (12, 25), (14, 4))
    message = error(MINISUM, raster(), START=waypoints, PAIRING=3, MAX_TURN=60, MAX_BENDS=0)
    assert "at most 60° as it passes the start 2. Raise MAX_TURN" in message
