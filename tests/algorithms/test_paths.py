"""The three path algorithms on clean input."""

import math

import numpy as np
import pytest
from osgeo import gdal
from workbench import (
    FIRST,
    LAND,
    LAST,
    MAXIMIN,
    MINIMAX,
    MINISUM,
    UTM,
    Log,
    at,
    between,
    cells,
    centre,
    every_path_algorithm,
    points,
    raster,
    real_raster,
    rows,
    run,
)

from ordinal_paths.core import maximin_path, minimax_path, minisum_path
from ordinal_paths.core.studies.landscapes import classify_by_area, cloudy_surface

FUNCTIONS = {MINISUM: minisum_path, MINIMAX: minimax_path, MAXIMIN: maximin_path}


@every_path_algorithm
def test_every_form_of_terminals_gives_the_path_of_the_core(algorithm):
    expected = list(map(tuple, FUNCTIONS[algorithm](LAND, FIRST, LAST).cells.tolist()))
    for terminals in (
        between(),
        {"START": points(FIRST), "END": points(LAST)},
        {"START": points(FIRST, LAST)},
        {"START": points(FIRST), "END_POINT": f"{at(LAST)} [{UTM}]"},
    ):
        results = run(algorithm, raster(), **terminals)
        assert cells(results.row) == expected
        assert results["OUTPUT"].crs().authid() == UTM
        assert all("steps diagonally" in line for line in results.log.warnings.splitlines())


def test_fields_and_results():
    results = run(MINIMAX, raster([[1.0, 2, 2, 7]]), **between((0, 0), (0, 3)))
    assert results.row == {
        "path_id": 1, "model": "minimax", "start_id": 1, "end_id": 1,
        "length": 30, "straight": 30, "sinuosity": 1, "unit": "meters", "n_cells": 4,
        "sum_value": 80, "mean_value": pytest.approx(8 / 3), "min_value": 1, "max_value": 7,
        "p25_value": 2, "p50_value": 2, "p75_value": 2, "worst_len": 5,
        "vertices": [centre((0, column)) for column in range(4)],
    }  # fmt: skip
    del results["OUTPUT"]
    assert results == {
        "PATH_COUNT": 1, "FAILED_COUNT": 0, "LENGTH": 30, "SUM_VALUE": 80,
        "MIN_VALUE": 1, "MAX_VALUE": 7,
    }  # fmt: skip


@every_path_algorithm
def test_start_and_end_in_one_cell(algorithm):
    row = run(algorithm, raster(), **between(FIRST, FIRST)).row
    assert (row["length"], row["sum_value"], row["sinuosity"]) == (0, 0, None)
    assert row["mean_value"] == row["min_value"] == row["p50_value"] == LAND[FIRST]
    assert cells(row) == [FIRST, FIRST]


def test_suitability_is_searched_reversed_and_reported_as_it_is():
    on_suitability = run(MINISUM, raster(), VALUES=1, **between()).row
    on_cost = run(MINISUM, raster(101 - LAND), **between()).row
    assert on_suitability["vertices"] == on_cost["vertices"]
    assert on_suitability["mean_value"] == pytest.approx(101 - on_cost["mean_value"])
    assert on_suitability["worst_len"] == on_cost["worst_len"]


# A raster, two cells and the least sum. Then an ordinal algorithm, with its path's worst value, the
# length over that, and the whole length. Lengths are in cells.
KNOWN_ANSWERS = [
    ("mongon_dem.tif", (110, 5), (8, 108), 67723.9532, MINIMAX, 729, 0.5, 319.8701),
    ("nlcd_2016_frederick_md.tif", (30, 30), (660, 690), 22397.4821,
     MINIMAX, 43, 1.7071, 1428.1778),
    ("salt_features.tif", (60, 31), (238, 89), 152.2926, MAXIMIN, 0.76049393, 1.2071, 472.0071),
]  # fmt: skip


@pytest.mark.parametrize("known", KNOWN_ANSWERS, ids=lambda known: known[0])
def test_known_answers_on_real_rasters(known, engine):
    name, start, end, total, algorithm, worst, worst_length, length = known
    source = real_raster(name)
    grid = gdal.Open(source).GetGeoTransform()
    terminals = between(start, end, grid)
    side = grid[1]
    assert run(MINISUM, source, **terminals)["SUM_VALUE"] / side == pytest.approx(total, abs=1e-4)
    row = run(algorithm, source, **terminals).row
    assert row["max_value" if algorithm == MINIMAX else "min_value"] == pytest.approx(worst)
    assert row["worst_len"] / side == pytest.approx(worst_length, abs=1e-4)
    assert row["length"] / side == pytest.approx(length, abs=1e-4)


def test_neighbours():
    flat = raster(np.ones((3, 5)))
    terminals = between((0, 0), (2, 4))
    lengths = [run(MINISUM, flat, NEIGHBOURS=index, **terminals)["LENGTH"] for index in range(3)]
    assert lengths == pytest.approx([60, 20 + 20 * math.sqrt(2), 20 * math.sqrt(5)])


def test_eight_neighbours_slip_through_a_costly_diagonal_and_four_do_not():
    source = raster(1 + 8 * np.eye(4))
    terminals = between((3, 0), (0, 3))
    worst = [run(MINIMAX, source, NEIGHBOURS=index, **terminals)["MAX_VALUE"] for index in (0, 1)]
    assert worst == [9, 1]


@pytest.mark.parametrize(
    ("algorithm", "values", "worst"),
    [(MINIMAX, LAND, "max_value"), (MAXIMIN, 101 - LAND, "min_value")],
)
def test_tie_breaks_keep_the_worst_value(algorithm, values, worst):
    by_class, shortest, cheapest = (
        run(algorithm, raster(values), TIE_BREAK=index, **between()).row for index in range(3)
    )
    assert by_class[worst] == shortest[worst] == cheapest[worst]
    assert shortest["length"] < cheapest["length"] <= by_class["length"]


def test_segments():
    source = raster([[1.0, 2, 2, 7]])
    results = run(MINISUM, source, SEGMENTS="TEMPORARY_OUTPUT", **between((0, 0), (0, 3)))
    segments = rows(results["SEGMENTS"])
    found = [(row["path_id"], row["value"], row["length"]) for row in segments]
    assert found == [(1, 1, 5), (1, 2, 20), (1, 7, 5)]
    assert segments[1]["vertices"] == [centre((0, column)) for column in (0.5, 1, 2, 2.5)]


@pytest.mark.parametrize(
    ("algorithm", "measures"), [(MINISUM, [0, 15, 35, 80]), (MAXIMIN, [0, 10, 20, 30])]
)
def test_m_values(algorithm, measures):
    results = run(algorithm, raster([[1.0, 2, 2, 7]]), ADD_M=True, **between((0, 0), (0, 3)))
    geometry = next(results["OUTPUT"].getFeatures()).geometry()
    assert [vertex.m() for vertex in geometry.vertices()] == measures


@every_path_algorithm
def test_progress_moves_forwards(algorithm):
    log = Log()
    seen = []
    log.progressChanged.connect(seen.append)
    source = raster(classify_by_area(cloudy_surface((400, 400), 0.5, 1), 8, 1, 100))
    run(algorithm, source, log, **between((5, 5), (390, 390)))
    assert seen == sorted(seen)
    assert len({round(percent / 10) for percent in seen}) >= 6
