"""A diagonal wall one cell thick blocks, whatever it is made of."""

import numpy as np
import pytest
from workbench import MINISUM, at, between, every_path_algorithm, raster, read, run

from ordinal_paths.core import minimax_path, minisum_path

WALL = np.eye(20, dtype=bool)
WALL[18:] = False
OPEN = np.ones(WALL.shape)
ACROSS = between((5, 1), (1, 5))
ROUND_THE_WALL = 300  # metres, at least; through it is 57


def walled(kind):
    if kind == "nodata":
        return {"INPUT": raster(np.where(WALL, np.nan, 1))}
    if kind == "limit":
        return {"INPUT": raster(np.where(WALL, 9.0, 1)), "LIMIT": 5}
    if kind == "heights":
        return {"INPUT": raster(OPEN), "ELEVATION": raster(np.where(WALL, np.nan, 100))}
    cover = raster(np.where(WALL, 11, 1).astype(np.uint8))
    return {"INPUT": run("buildsurface", LAYERS=[cover], TABLE=",1,,1,,,,11,,barrier,,")["OUTPUT"]}


@every_path_algorithm
@pytest.mark.parametrize("kind", ["nodata", "limit", "heights", "rule"])
def test_a_path_goes_round(algorithm, kind):
    given = walled(kind)
    if "LIMIT" in given and "maximin" in algorithm:
        given = {"INPUT": raster(np.where(WALL, 1.0, 9)), "LIMIT": 5}
    for options in ({}, {"STRAIGHTEN": True}, {"NEIGHBOURS": 3}):
        assert run(algorithm, **given, **options, **ACROSS)["LENGTH"] > ROUND_THE_WALL


def test_surfaces_and_corridors_do_not_leak():
    costs = run("accumulatedcost", **walled("nodata"), START_POINT=at((5, 1)))["OUTPUT"]
    assert read(costs)[1, 5] > ROUND_THE_WALL
    assert run("corridor", **walled("nodata"), **ACROSS)["BEST_VALUE"] > ROUND_THE_WALL
    closed = raster(np.where(np.eye(20), np.nan, 1))
    assert read(run("bottlenecksurface", closed, START_POINT=at((5, 1)))["OUTPUT"]).mask[1, 5]


@pytest.mark.parametrize("find", [minisum_path, minimax_path])
def test_python_has_the_same_default(find):
    assert find(np.where(WALL, np.nan, 1), (5, 1), (1, 5)).length > ROUND_THE_WALL / 10


def test_costly_cells_keep_the_papers_adjacency():
    row = run(MINISUM, raster(np.where(WALL, 9.0, 1)), **between((5, 2), (2, 5))).row
    assert (row["length"], row["max_value"]) == (pytest.approx(30 * 2**0.5), 1)
