"""A planner's job, from land cover to a report on a few options."""

from pathlib import Path

import numpy as np
import pytest
from workbench import (
    EXAMPLES,
    MAXIMIN,
    MINIMAX,
    MINISUM,
    PAST_FREDERICK,
    between,
    error,
    offered,
    points,
    ranked_frederick,
    raster,
    read,
    run,
)

SITES = str(EXAMPLES / "sites.geojson")


def test_from_the_samples_land_cover_to_a_report(tmp_path):
    cover = str(EXAMPLES / "land_cover.tif")
    rules = str(EXAMPLES / "rules.csv")
    ranked = run("buildsurface", LAYERS=[cover], RULES=rules, OUTPUT="ranked.tif")["OUTPUT"]
    job = {"START": SITES, "GOOD_ENOUGH": 2, "WIDTH": 60, "MAX_BENDS": 15}
    found = run("alternativepaths", ranked, MODEL=1, REPORT=str(tmp_path / "report.html"), **job)
    assert found.column("option") == [1, 2, 3]
    assert found.rows[0]["vertices"] == run(MINIMAX, ranked, **job).row["vertices"]
    assert max(found.column("overlap")) <= 30
    page = Path(found["REPORT"]).read_text("utf-8")
    for text in (
        "Option 3",
        "Woodland",
        "Overlap with earlier options",
        "Bends",
        "Area of the strip",
    ):
        assert text in page
    assert found.log.notes.splitlines()[2].startswith("Option 3 is ")


@pytest.mark.parametrize(("algorithm", "sign"), [(MINIMAX, 1), (MAXIMIN, -1)])
def test_a_winding_path_gets_advice_that_works(algorithm, sign):
    values = np.ones((20, 11))
    values[:17, 4:7] = 2
    source = raster(sign * values)
    ends = between((1, 1), (1, 9))
    assert "GOOD_ENOUGH" in run(algorithm, source, **ends).log.notes
    direct = run(algorithm, source, GOOD_ENOUGH=2 * sign, **ends)
    assert (direct["LENGTH"], direct["SUM_VALUE"]) == (80, 110 * sign)
    assert "winds" not in direct.log.notes


@pytest.mark.parametrize(("algorithm", "sign"), [(MINIMAX, 1), (MAXIMIN, -1)])
def test_the_shortest_tie_break_warns_where_it_runs_far_over_its_worst_class(algorithm, sign):
    level = np.full((20, 30), 2.0)
    values = level.copy()
    values[:, 15] = 6
    values[:10, 5:25] = 6
    source = raster(sign * values)
    given = {"TIE_BREAK": 1, **between((2, 1), (2, 28))}
    found = run(algorithm, source, **given)
    said = found.log.warnings.replace("\N{NO-BREAK SPACE}", " ")
    assert "for 200 m. If less would do, class by class finds it" in said
    assert not run(algorithm, source, GOOD_ENOUGH=6 * sign, **given).log.warnings
    assert not run(algorithm, raster(level), **given).log.warnings


def test_the_front_of_levels_is_the_path_for_each_level(tmp_path):
    found = run("tradeoffpaths", raster(), FRONT=1, REPORT=str(tmp_path / "r.html"), **between())
    assert found["PATH_COUNT"] > 2
    for row in found.rows:
        alone = run(MINIMAX, raster(), GOOD_ENOUGH=row["good_value"], **between())
        assert row["vertices"] == alone.row["vertices"]
    assert "Accepting" in Path(found["REPORT"]).read_text("utf-8")
    assert "good_value" not in run("tradeoffpaths", raster(), **between()).rows[0]


def test_the_log_says_when_there_are_fewer_alternatives():
    found = run("alternativepaths", raster(), SEPARATION=500, **between())
    assert found.column("option", "overlap") == [(1, 0)]
    assert "Only 1 of 3 paths" in found.log.warnings
    assert "at most 20" in error("alternativepaths", raster(), COUNT=21, **between())


def test_far_pairs_and_dear_cells_are_left_out():
    sites = points((1, 1), (1, 4), (1, 8), (20, 25))
    flat = raster(np.ones((24, 30)))
    for algorithm in (MINISUM, "scalesensitivity"):
        found = run(algorithm, flat, START=sites, MAX_DISTANCE=40, **offered(algorithm, TRIALS=1))
        assert set(found.column("start_id", "end_id")) == {(1, 2), (2, 3)}
        assert (found["FAILED_COUNT"], found.log.warnings) == (0, "")
        assert "1 starts have no partner" in found.log.notes
    nearest = run(MINIMAX, flat, START=sites, PAIRING=1)
    assert nearest.column("start_id", "end_id") == [(1, 2), (2, 1), (3, 2), (4, 3)]
    assert "No pair is within" in error(MINISUM, flat, START=sites, MAX_DISTANCE=29)
    near = run("accumulatedcost", flat, START=sites, MAX_COST=10, ALLOCATION="a.tif")
    assert read(near["OUTPUT"]).count() == read(near["ALLOCATION"]).count() == 20


def test_past_frederick_each_level_shortens_the_route():
    frederick = ranked_frederick()
    found = run("tradeoffpaths", frederick, FRONT=1, **PAST_FREDERICK)
    lengths = [37392.4, 34828.7, 31296.3, 27158.8, 26591.5]
    assert found.column("length")[:5] == pytest.approx(lengths, abs=0.1)
    assert found.column("good_value", "max_value", "worst_len")[:5] == [
        (n, 6, 30) for n in range(1, 6)
    ]
    through_town = run(MINIMAX, frederick, TIE_BREAK=1, **PAST_FREDERICK)
    assert "6 Housing, for 5.31\N{NO-BREAK SPACE}km. If less" in through_town.log.warnings


def test_past_frederick_there_are_real_alternatives():
    frederick = ranked_frederick()
    apart = {"SEPARATION": 1000, **PAST_FREDERICK}
    sums = run("alternativepaths", frederick, **apart).column("sum_value")
    assert np.less(sums, [40549.3, 42771, 49093 * 1.002]).all()
    ordinal = run("alternativepaths", frederick, MODEL=1, **apart)
    assert ordinal.column("max_value", "worst_len") == [(6, 30)] * 3


def test_past_frederick_a_strip_and_few_bends():
    frederick = ranked_frederick()
    strip = run(MINIMAX, frederick, WIDTH=60, GOOD_ENOUGH=5, **PAST_FREDERICK).row
    assert (strip["max_value"], strip["worst_area"]) == (7, pytest.approx(900, abs=1))
    for bends, most in ((147, 39077), (60, 40444), (30, 43134)):
        line = run(MINISUM, frederick, MAX_BENDS=bends, **PAST_FREDERICK)
        assert line["SUM_VALUE"] <= 1.02 * most
    towers = run(MINIMAX, frederick, GOOD_ENOUGH=4, MAX_BENDS=30, **PAST_FREDERICK).row
    assert (towers["max_value"], towers["worst_len"]) == (6, pytest.approx(30, abs=3))


@pytest.mark.parametrize(
    ("model", "name", "value"), [(0, "GOOD_ENOUGH", 3), (0, "TIE_BREAK", 1), (1, "SLOPE_COST", 2)]
)
def test_an_option_that_the_model_would_ignore_is_refused(model, name, value):
    given = {"MODEL": model, name: value, "ELEVATION": raster(), **between()}
    assert f"({name}) does not apply" in error("alternativepaths", raster(), **given)
