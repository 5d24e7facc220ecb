"""MAX_DETOUR as users meet it: on real land, in the log, and with the other options."""

from pathlib import Path

import numpy as np
import pytest
from workbench import (
    FIRST,
    LAND,
    LAST,
    MAXIMIN,
    MINIMAX,
    PAST_FREDERICK,
    between,
    box,
    cells,
    created,
    error,
    is_advanced,
    layer,
    points,
    ranked_frederick,
    raster,
    read,
    real_raster,
    rows,
    run,
)

ZION = {"START_POINT": "304350,4121260", "END_POINT": "330500,4144870", "GOOD_ENOUGH": 3}
SITES = (FIRST, LAST, (2, 27), (21, 2), (12, 14))


def length_over(results, value):
    segments = rows(results["SEGMENTS"])
    return sum(segment["length"] for segment in segments if segment["value"] == value)


def test_past_frederick():
    ranks = ranked_frederick()
    # By percent, the best lengths known over classes 6, 5 and 4. The first to differ decides.
    known = {10: [1300], 15: [150], 25: [30.0, 0, 1171.2]}
    given = {"SEGMENTS": "TEMPORARY_OUTPUT", **PAST_FREDERICK}
    for percent, lengths in known.items():
        found = run(MINIMAX, ranks, MAX_DETOUR=percent, **given)
        detour = 100 * (found["LENGTH"] / 22_298.0 - 1)
        assert found.row["detour"] == pytest.approx(detour, abs=0.01)
        assert found.row["detour"] <= percent
        assert [round(length_over(found, value), 1) for value in (6, 5, 4)] <= lengths
    notes = found.log.notes.replace("\N{NO-BREAK SPACE}", " ")
    assert "25.0% longer than the shortest route on the grid (22.3 km), of 25% allowed" in notes
    assert "proven best down to class 5 Wetland" in notes


def test_three_options_past_frederick_all_keep_out_of_the_town():
    ranks = ranked_frederick()
    found = run("alternativepaths", ranks, MODEL=1, MAX_DETOUR=40, **PAST_FREDERICK)
    assert found.column("max_value") == [6, 6, 6]
    assert max(found.column("worst_len")) < 450  # of housing; the shortest route has 3,361 m


def test_a_pipeline_past_zion():
    row = run(MINIMAX, real_raster("zion_ranked.tif"), WIDTH=60, MAX_DETOUR=25, **ZION).row
    assert row["length"] == pytest.approx(48_647, rel=0.02)
    assert (row["max_value"], round(row["worst_len"])) == (6, 28)


@pytest.mark.parametrize("algorithm", [MINIMAX, MAXIMIN, "comparepaths", "alternativepaths"])
def test_the_field_follows_the_released_ones_and_comes_only_with_a_budget(algorithm):
    given = {"WIDTH": 12, "MAX_BENDS": 6, "ELEVATION": raster(), **between()}
    if algorithm == "alternativepaths":
        given["MODEL"] = 1
    without = run(algorithm, raster(), **given)
    found = run(algorithm, raster(), MAX_DETOUR=4, **given)
    *earlier_fields, last_field = without["OUTPUT"].fields().names()
    assert found["OUTPUT"].fields().names() == [*earlier_fields, "detour", last_field]
    assert all(row["detour"] <= 4 for row in found.rows if row["model"] != "minisum")
    assert None not in found.column("detour")
    assert found.log.notes.count("of 4% allowed. Before straightening") == 1
    dialog = created(algorithm)
    assert not is_advanced(dialog.parameterDefinition("MAX_DETOUR"))


@pytest.mark.parametrize("pairing", [0, 1, 3, 4])
def test_each_link_has_its_own_budget_and_the_same_ends(pairing):
    given = {"INPUT": raster(), "START": points(*SITES), "PAIRING": pairing}
    free = run(MINIMAX, **given)
    found = run(MINIMAX, MAX_DETOUR=2, **given)
    assert found.column("start_id", "end_id") == free.column("start_id", "end_id")
    assert max(found.column("detour")) <= 2
    assert sum(found.column("length")) < sum(free.column("length"))


def test_between_polygons_the_budget_is_over_their_nearest_cells():
    patches = layer(box(1, 1, 6, 5), box(16, 22, 22, 28))
    row = run(MAXIMIN, raster(), START=patches, MAX_DETOUR=0).row
    assert row["length"] == pytest.approx(10 * (10 * 2**0.5 + 7))


def test_a_budget_that_is_not_needed_changes_nothing():
    free = run(MINIMAX, raster(), **between())
    found = run(MINIMAX, raster(), MAX_DETOUR=900, **between())
    assert found.row["vertices"] == free.row["vertices"]
    assert "It is proven best within that" in found.log.notes


def test_the_advice_on_winding_names_it_unless_it_is_set():
    values = np.ones((20, 20), "u1")
    values[:18, 10] = 9
    given = {"INPUT": raster(values), **between((0, 5), (0, 15))}
    for more in ({}, {"GOOD_ENOUGH": 1}):
        assert "(MAX_DETOUR) to how much longer" in run(MINIMAX, **given, **more).log.notes
    assert "winds" not in run(MINIMAX, MAX_DETOUR=500, **given).log.text


def test_a_minisum_corridor_refuses_it():
    message = error("corridor", raster(), MAX_DETOUR=1, **between())
    assert "(MAX_DETOUR) does not apply to minisum" in message


@pytest.mark.parametrize(("percent", "cause"), [(-5, "at least 0"), ("a lot", "not a number")])
def test_a_bad_percent(percent, cause):
    message = error(MINIMAX, raster(), MAX_DETOUR=percent, **between())
    assert "(MAX_DETOUR)" in message
    assert cause in message


def test_a_spread_of_detours():
    given = {"INPUT": raster(), **between()}
    found = run("tradeoffpaths", FRONT=2, MAX_PATHS=4, REPORT="TEMPORARY_OUTPUT", **given)
    detours = found.column("detour")
    assert detours == sorted(set(detours), reverse=True)
    assert (len(detours), detours[-1]) == (4, pytest.approx(0))
    assert found.rows[0]["vertices"] == run(MINIMAX, **given).row["vertices"]
    assert "Longer than the shortest route" in Path(found["REPORT"]).read_text("utf-8")
    assert "trade-offs" not in found.log.warnings
    assert found.rows == run("tradeoffpaths", MAX_PATHS=4, **given).rows


def test_the_corridor_holds_the_path_and_its_worst_value():
    given = {"INPUT": raster(), "MAX_DETOUR": 3, **between()}
    path = run(MINIMAX, **given)
    found = run("corridor", MODEL=1, TOLERANCE=0, **given)
    scores = read(found["OUTPUT"])
    assert found["BEST_VALUE"] == path["MAX_VALUE"]
    assert [scores[cell] for cell in cells(path.row)] == [path["MAX_VALUE"]] * path.row["n_cells"]
    assert scores.count() < LAND.size / 2
