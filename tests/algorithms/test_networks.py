"""Networks of habitat patches, as links and as a map of corridors."""

import re
from pathlib import Path

import numpy as np
import pytest
from workbench import (
    LAND,
    MAXIMIN,
    MINIMAX,
    MINISUM,
    between,
    box,
    cells,
    created,
    error,
    layer,
    points,
    raster,
    read,
    run,
    wkt,
)

LEVEL = np.ones((24, 30))
CORNERS = {"Ash": (2, 4), "Birch": (2, 23), "Cedar": (19, 4), "Elm": (19, 23), "Fir": (10, 13)}
ROUND_THE_EDGE = [("Ash", "Birch"), ("Ash", "Cedar"), ("Birch", "Elm"), ("Cedar", "Elm")]
TO_THE_MIDDLE = [(name, "Fir") for name in ("Ash", "Birch", "Cedar", "Elm")]


def patches(**places):
    shapes = (box(row, column, row + 2, column + 2) for row, column in places.values())
    return {"START": layer(*shapes, name=list(places)), "START_ID": "name", "PAIRING": 5}


def pairs(results):
    return sorted(results.column("start_id", "end_id"))


@pytest.mark.parametrize(
    ("algorithm", "options"),
    [
        (MINISUM, {"VALUES": 1, "WIDTH": 25}),
        (MINIMAX, {"MAX_DETOUR": 30, "WIDTH": 15, "MAX_BENDS": 2}),
        (MAXIMIN, {"NEIGHBOURS": 2}),
    ],
)
def test_neighbours_are_linked_and_opposite_corners_are_not(algorithm, options):
    found = run(algorithm, raster(LEVEL), **patches(**CORNERS), **options)
    assert pairs(found) == sorted(ROUND_THE_EDGE + TO_THE_MIDDLE)
    assert (found["FAILED_COUNT"], found.log.warnings) == (0, "")


@pytest.mark.parametrize("by", ["BARRIERS", "LIMIT"])
def test_no_region_reaches_over_a_barrier_or_the_limit(by):
    values = np.where(np.arange(30) == 20, 9, LEVEL)
    wall = {"BARRIERS": layer(wkt("LineString", (-1, 20), (24, 20))), "LIMIT": 5}[by]
    found = run(MINISUM, raster(values), **patches(**CORNERS), **{by: wall})
    assert pairs(found) == [("Ash", "Cedar"), ("Ash", "Fir"), ("Birch", "Elm"), ("Cedar", "Fir")]
    assert found["FAILED_COUNT"] == 0


def test_a_link_through_a_third_patch_is_left_out_and_counted():
    values = LEVEL.copy()
    values[:, 12:17] = 9
    values[11, 12:17] = 1
    found = run(MINIMAX, raster(values), **patches(**CORNERS))
    assert pairs(found) == sorted([("Ash", "Cedar"), ("Birch", "Elm"), *TO_THE_MIDDLE])
    assert "through a third start are left out: 2 in all" in found.log.notes
    assert found["FAILED_COUNT"] == 0


@pytest.mark.parametrize("algorithm", [MINISUM, MAXIMIN, "corridor"])
def test_odd_patches_get_a_message_and_the_others_their_links(algorithm):
    values = LEVEL.copy()
    values[18:, 22:] = np.nan  # under Elm
    values[:7, 22] = values[7, 22:] = np.nan  # round Birch
    given = {**patches(**CORNERS, Twin=(10, 13), Half=(3, 5)), "SQUEEZE": False}
    found = run(algorithm, raster(values), **given)
    for said in (
        "start Elm at .* cannot be used: it is on NoData",
        "start Fir and the start Twin overlap",
        "start Ash and the start Half overlap",
        "No path for start Birch: impassable cells separate it from all the others",
        r"No link reaches these \(2 in all\): start Birch, start Elm",
    ):
        assert re.search(said, found.log.warnings)
    if algorithm != "corridor":
        assert {("Cedar", "Fir"), ("Fir", "Half")} <= set(pairs(found))
        assert min(found.column("length")) > 0
    assert "at least two features" in error(algorithm, raster(), **patches(Ash=(2, 2)))
    assert "overlap" in error(algorithm, raster(), **patches(Ash=(2, 4), Half=(3, 5)))


def test_the_report_draws_and_names_the_patches_and_lists_the_links():
    given = {"REPORT": "network.html", "MAX_DISTANCE": 78, **patches(**CORNERS, Yew=(10, 27))}
    del given["START_ID"]
    found = run(MAXIMIN, raster(LAND), **given)
    page = Path("network.html").read_text("utf-8")
    overview, _, rest = page.partition("List of routes")
    listed = rest.partition("<h2>")[0]
    assert all(f">{name}</text>" in overview for name in CORNERS)
    assert "</span>Patch" in overview
    assert "None reaches Ash, Cedar, Fir." in overview
    assert re.findall("<th>(.*?)</th>", listed)[:3] == ["Pair", "Length", "Worst land crossed"]
    assert re.findall("<tr><td>(.*?)</td>", listed) == ["Birch to Yew", "Elm to Yew"]
    assert len(found.rows) == 2


@pytest.mark.parametrize("values", [0, 1])
def test_every_link_lies_at_zero_in_the_map_of_corridors(values):
    given = {"VALUES": values, "MAX_DISTANCE": 200, **patches(**CORNERS)}
    links = run(MINISUM, raster(), **given)
    found = run("corridor", raster(), TOLERANCE=10, **given)
    scores = read(found["OUTPUT"])
    for row in links.rows:
        assert {scores[cell] for cell in cells(row)} == {0}
    assert 0 < scores.count() < scores.size
    assert f"{len(links.rows)} pairs have a corridor" in found.log.notes
    if not values:
        assert found["BEST_VALUE"] == pytest.approx(links["SUM_VALUE"])


def test_a_corridor_without_a_pairing_is_not_that_of_every_pair():
    assert created("corridor").parameterDefinition("PAIRING").defaultValue() is None
    two = patches(Ash=(2, 2), Elm=(19, 25))["START"]
    alone = run("corridor", raster(), START=two)
    paired = run("corridor", raster(), START=two, PAIRING=0)
    assert alone["BEST_VALUE"] == paired["BEST_VALUE"] > 0
    np.testing.assert_allclose(
        read(alone["OUTPUT"]) - alone["BEST_VALUE"], read(paired["OUTPUT"]), atol=1e-6
    )
    assert "applies only to pairs" in error("corridor", raster(), START=two, MAX_DISTANCE=9)


IN_A_ROW = [(5, 2), (5, 6), (5, 16)]  # 40 m and 100 m apart


@pytest.mark.parametrize("pairing", [0, 1, 4, 5])
@pytest.mark.parametrize(
    ("algorithm", "options", "limit"),
    [(MINISUM, {}, 120), (MINIMAX, {"CLASS_RATIO": 2}, 40), (MAXIMIN, {"CLASS_RATIO": 2}, 40)],
)
def test_costly_pairs_are_left_out_and_are_no_failures(algorithm, options, limit, pairing):
    given = {"START": points(*IN_A_ROW), "PAIRING": pairing, **options}
    found = run(algorithm, raster(3 * LEVEL), MAX_COST=limit, **given)
    assert {frozenset(pair) for pair in pairs(found)} == {frozenset((1, 2))}
    assert found["FAILED_COUNT"] == 0
    assert f"(MAX_COST), {limit}, are left out" in found.log.notes
    said = error(algorithm, raster(3 * LEVEL), MAX_COST=limit - 1, **given)
    assert f"the least sum of any pair is {limit}" in said


@pytest.mark.parametrize("pairing", [0, 5])
def test_a_costly_pair_has_no_corridor(pairing):
    given = {"START": points(*IN_A_ROW), "PAIRING": pairing, "TOLERANCE": 0}
    scores = read(run("corridor", raster(LEVEL), MAX_COST=99, **given)["OUTPUT"])
    assert np.argwhere(~scores.mask).tolist() == [[5, column] for column in range(2, 7)]


@pytest.mark.parametrize("model", [{}, {"MODEL": 1, "CLASS_RATIO": 2, "MAX_DETOUR": 50}])
def test_the_stricter_of_excess_and_tolerance_cuts_a_corridor(model):
    def corridor(**limits):
        return run("corridor", raster(), **between(), **model, **limits)

    whole = corridor()
    best = whole["BEST_VALUE"]
    for limits, share in (({}, 0.1), ({"TOLERANCE": 20}, 0.1), ({"TOLERANCE": 5}, 0.05)):
        cut = read(corridor(MAX_EXCESS=best / 10, **limits)["OUTPUT"])
        is_kept = read(whole["OUTPUT"]).filled(np.inf) <= best * (1 + share)
        assert (~cut.mask).tolist() == is_kept.tolist()


def test_limits_on_sums_are_refused_where_they_cannot_apply():
    assert "CLASS_RATIO" in error(MINIMAX, raster(), MAX_COST=5, **between())
    assert "needs a sum" in error("corridor", raster(), MODEL=1, MAX_EXCESS=5, **between())
    assert "applies only to pairs" in error("corridor", raster(), MAX_COST=5, **between())
    waypoints = {"START": points(*IN_A_ROW), "PAIRING": 3}
    assert "would have a hole" in error(MINISUM, raster(LEVEL), MAX_COST=99, **waypoints)
