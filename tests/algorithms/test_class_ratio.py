"""A ratio between classes in the Toolbox, with options that come best first and a direct line."""

import re
from pathlib import Path

import numpy as np
import pytest
from workbench import (
    LAND,
    MAXIMIN,
    MINIMAX,
    MINISUM,
    PAST_FREDERICK,
    between,
    box,
    created,
    error,
    is_advanced,
    layer,
    points,
    ranked_frederick,
    raster,
    read,
    real_raster,
    run,
)

# What a ratio of 3 makes of LAND: 1 for the best class, 3 for the next, and so on.
WEIGHTS = 3.0 ** np.unique(LAND).searchsorted(LAND)
WITH_A_RATIO = [MINIMAX, MAXIMIN, "comparepaths", "alternativepaths", "corridor"]


@pytest.mark.parametrize("name", WITH_A_RATIO)
def test_it_is_a_main_parameter(name):
    algorithm = created(name)
    assert not is_advanced(algorithm.parameterDefinition("CLASS_RATIO"))


@pytest.mark.parametrize("pairing", range(6))
def test_every_pairing_is_minisum_on_the_weights(pairing):
    sites = {"START": points((2, 1), (20, 3), (3, 25), (21, 27), (12, 14)), "PAIRING": pairing}
    if pairing in (1, 2):
        sites["END"] = layer(box(8, 6, 10, 9), box(15, 20, 17, 22))
    ranked = run(MINIMAX, raster(), CLASS_RATIO=3, **sites)
    summed = run(MINISUM, raster(WEIGHTS), **sites)
    assert ranked.column("start_id", "end_id") == summed.column("start_id", "end_id")
    assert ranked.column("rank_sum") == pytest.approx(summed.column("sum_value"))
    assert ranked["OUTPUT"].fields().names()[-1] == "rank_sum"
    assert set(ranked.column("max_value")) <= set(LAND.flat)


def test_a_limit_does_not_change_the_classes():
    values = np.tile(np.arange(1, 13), (24, 3))[:, :30]
    values[5] = 1
    ends = between((5, 2), (5, 27))
    free = run(MINIMAX, raster(values), CLASS_RATIO=2, **ends).row
    limited = run(MINIMAX, raster(values), CLASS_RATIO=2, LIMIT=4, **ends).row
    assert limited["rank_sum"] == free["rank_sum"] > free["length"]


@pytest.mark.parametrize("pairs", [{}, {"PAIRING": 5}])
def test_a_corridor_is_minisums_on_the_weights(pairs):
    sites = {"START": points((2, 1), (20, 3), (3, 25)), **pairs} if pairs else between()
    ranked = run("corridor", raster(), MODEL=1, CLASS_RATIO=3, TOLERANCE=20, **sites)
    summed = run("corridor", raster(WEIGHTS), TOLERANCE=20, **sites)
    assert ranked["BEST_VALUE"] == pytest.approx(summed["BEST_VALUE"])
    assert read(ranked["OUTPUT"]).filled(-1) == pytest.approx(read(summed["OUTPUT"]).filled(-1))


@pytest.mark.parametrize("pairs", [{}, {"PAIRING": 0}])
def test_a_corridor_within_a_budget_is_measured_from_the_path_that_fits(pairs):
    given = {"CLASS_RATIO": 3, "MAX_DETOUR": 5, **between(), **pairs}
    path = run(MINIMAX, raster(), **given).row
    corridor = run("corridor", raster(), MODEL=1, TOLERANCE=10, **given)
    assert corridor["BEST_VALUE"] == pytest.approx(path["rank_sum"])
    assert read(corridor["OUTPUT"]).mask[[0, -1], [-1, 0]].all()


@pytest.mark.parametrize(
    ("name", "given", "said"),
    [
        (MINIMAX, {"CLASS_RATIO": 1}, "above 1 and at most 20"),
        (MINIMAX, {"CLASS_RATIO": 2, "TIE_BREAK": 2}, "TIE_BREAK"),
        ("corridor", {"CLASS_RATIO": 2}, "does not apply to minisum"),
        ("alternativepaths", {"CLASS_RATIO": 2}, "does not apply to minisum"),
    ],
)
def test_what_is_refused(name, given, said):
    assert said in error(name, raster(), **given, **between())


@pytest.mark.parametrize("shape", [{}, {"MAX_BENDS": 5, "WIDTH": 12}])
@pytest.mark.parametrize("model", [{}, {"MODEL": 1, "CLASS_RATIO": 3}])
def test_options_come_best_first_and_keep_to_the_budget(model, shape):
    found = run(
        "alternativepaths", raster(), MAX_DETOUR=25, MAX_OVERLAP=50, **model, **shape, **between()
    )
    weights = found.column("rank_sum" if model else "sum_value")
    assert found.column("option") == [1, 2, 3]
    assert weights == sorted(weights)
    assert max(found.column("detour")) <= 25 + 1e-6
    assert max(found.column("overlap")) <= 50


def test_a_direct_line_comes_last_unless_an_option_is_that_short():
    values = np.ones((24, 30))
    values[3:21, 12:18] = 9
    given = {"MODEL": 1, "CLASS_RATIO": 10, "COUNT": 2, **between((12, 2), (12, 27))}
    found = run("alternativepaths", raster(values), DIRECT=5, REPORT="a.html", **given)
    assert found.column("option", "max_value") == [(1, 1), (2, 1), (3, 9)]
    assert found.column("length")[-1] <= 250 * 1.05
    assert "Direct" in Path(found["REPORT"]).read_text("utf-8")
    assert run("alternativepaths", raster(values), DIRECT=50, **given)["PATH_COUNT"] == 2


@pytest.mark.parametrize("shape", [{}, {"MAX_BENDS": 6, "WIDTH": 12}])
@pytest.mark.parametrize("model", [{}, {"MODEL": 1}, {"MODEL": 1, "CLASS_RATIO": 10}])
def test_an_option_that_the_direct_line_beats_is_pointed_out(model, shape):
    """A wall is open to the north, thin in the middle, and thick to the south."""
    values = np.ones((25, 30))
    values[4:, 14:16] = 50
    values[14:, 10:20] = 50
    given = {"COUNT": 2, "SEPARATION": 60, "MAX_OVERLAP": 45, "DIRECT": 1, **model, **shape}
    ends = between((10, 2), (10, 27))
    found = run("alternativepaths", raster(values), REPORT="a.html", **given, **ends)
    assert found.column("option", "max_value") == [(1, 1), (2, 50), (3, 50)]
    assert "The direct line is 250\N{NO-BREAK SPACE}m long" in found.log.notes
    for text in (found.log.notes, Path(found["REPORT"]).read_text("utf-8")):
        assert re.findall(r"Option (\d) is \S+\sm longer than the direct line", text) == ["2"]


def test_past_frederick():
    ranks = ranked_frederick()
    row = run(MINIMAX, ranks, CLASS_RATIO=10, SQUEEZE=True, **PAST_FREDERICK).row
    assert (row["rank_sum"], row["length"]) == pytest.approx((4_187_694.6, 34_492.3), abs=0.1)
    assert "(CLASS_RATIO)" in run(MINIMAX, ranks, **PAST_FREDERICK).log.text


def test_the_links_of_the_linkage_mapper_demo():
    resistance = real_raster("linkage_resistance.tif")
    cores = real_raster("linkage_cores.gpkg")
    given = {"START": cores, "START_ID": "core_id", "PAIRING": 5, "CLASS_RATIO": 2}
    links = run(MINIMAX, resistance, **given).column("start_id", "end_id", "rank_sum")
    sum_of_pair = {tuple(sorted(ends)): total for *ends, total in links}
    sums = [sum_of_pair[pair] for pair in sorted(sum_of_pair)]
    known = [104_831, 89_336, 77_333, 42_740, 23_784, 58_478, 29_793, 33_437, 14_226]
    assert len(links) == len(known)
    assert sums == pytest.approx(known, abs=1)
    corridors = run("corridor", resistance, MODEL=1, TOLERANCE=15, **given)["OUTPUT"]
    assert read(corridors).count() == 14_863


def test_the_log_names_the_limit_that_left_no_further_option():
    found = run("alternativepaths", raster(np.ones((24, 30))), MAX_BENDS=0, **between())
    assert found["PATH_COUNT"] == 1
    assert "Loosen MAX_BENDS (now 0), or move a terminal." in found.log.warnings
