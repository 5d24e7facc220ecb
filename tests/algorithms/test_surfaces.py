"""The algorithms that write rasters, and the trade-off front."""

import shutil
import subprocess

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
    at,
    between,
    cells,
    error,
    offered,
    points,
    raster,
    read,
    run,
)

ISLANDS = [[1, 3, 2, np.nan, 1]]


def test_accumulated_cost_and_allocation():
    results = run(
        "accumulatedcost",
        raster([[1, 3, 2, 2, np.nan, 1]]),
        START=points((0, 0), (0, 3), code=[70, 5]),
        START_ID="code",
        ALLOCATION="TEMPORARY_OUTPUT",
    )
    assert read(results["OUTPUT"]).tolist() == [[0, 20, 20, 0, None, None]]
    assert read(results["ALLOCATION"]).tolist() == [[70, 70, 5, 5, None, None]]


def test_an_allocation_numbers_starts_that_have_names():
    start = {"START": points((0, 0), (0, 4), name=["mill", "ford"]), "START_ID": "name"}
    results = run("accumulatedcost", raster(ISLANDS), ALLOCATION="TEMPORARY_OUTPUT", **start)
    assert read(results["ALLOCATION"]).tolist() == [[1, 1, 1, None, 2]]
    assert "2 = start ford" in results.log.notes


@pytest.mark.skipif(not shutil.which("grass"), reason="needs GRASS")
@pytest.mark.parametrize(("neighbours", "flags"), [(1, ""), (2, "-k")])
def test_accumulated_cost_agrees_with_grass(neighbours, flags, engine, tmp_path, monkeypatch):
    source = raster(LAND.astype(float))
    script = f"""
        r.in.gdal input={source} output=cost
        g.region raster=cost
        r.cost {flags} input=cost output=total start_coordinates={at(FIRST)}
        r.out.gdal input=total output=grass.tif
    """
    monkeypatch.setenv("HOME", str(tmp_path))
    subprocess.run(["grass", "--tmp-location", source, "--exec", "sh", "-ec", script], check=True)
    ours = run("accumulatedcost", source, START_POINT=at(FIRST), NEIGHBOURS=neighbours)["OUTPUT"]
    np.testing.assert_allclose(read(ours).filled(-1) / 10, read("grass.tif").filled(-2), rtol=1e-6)


@pytest.mark.parametrize(("values", "worst"), [(0, [3, 3, 3]), (1, [1, 3, 2])])
def test_bottleneck_surface(values, worst):
    results = run("bottlenecksurface", raster(ISLANDS), START_POINT=at((0, 1)), VALUES=values)
    assert read(results["OUTPUT"]).tolist() == [[*worst, None, None]]


@pytest.mark.parametrize(
    ("model", "values", "algorithm", "score"),
    [(0, 0, MINISUM, "SUM_VALUE"), (1, 0, MINIMAX, "MAX_VALUE"), (1, 1, MAXIMIN, "MIN_VALUE")],
)
def test_the_best_of_a_corridor_is_the_paths_score(model, values, algorithm, score):
    source = raster(101 - LAND if values else LAND)
    path = run(algorithm, source, **between())
    options = {"MODEL": model, "VALUES": values, "START": points(FIRST, LAST)}
    results = run("corridor", source, **options)
    whole = read(results["OUTPUT"])
    assert (whole.max() if values else whole.min()) == pytest.approx(path[score])
    assert results["BEST_VALUE"] == pytest.approx(path[score])
    core = read(run("corridor", source, TOLERANCE=0, **options)["OUTPUT"])
    assert core.count() < whole.count() == LAND.size
    assert not any(core.mask[cell] for cell in cells(path.row))


def test_a_corridor_between_islands():
    assert "separate" in error("corridor", raster(ISLANDS), **between((0, 0), (0, 4)))


@pytest.mark.parametrize(
    "algorithm", ["accumulatedcost", "bottlenecksurface", "corridor", "reversesuitability"]
)
def test_rasters_are_compressed_and_on_the_inputs_grid(algorithm):
    grid = (500_000, 10, 0, 5_000_000 - 10 * len(LAND), 0, 10)
    source = raster(LAND[::-1], grid=grid)
    ends = offered(algorithm, **between())
    output = run(algorithm, source, **ends)["OUTPUT"]
    dataset = gdal.Open(output)
    assert dataset.GetGeoTransform() == grid
    assert dataset.GetSpatialRef().IsSame(gdal.Open(source).GetSpatialRef())
    assert dataset.GetMetadata("IMAGE_STRUCTURE")["COMPRESSION"] == "DEFLATE"
    assert (read(output)[::-1] == read(run(algorithm, raster(), **ends)["OUTPUT"])).all()


@pytest.mark.parametrize(
    ("values", "nodata", "expected"),
    [
        (np.uint8([200, 250, 0, 255]), 0, [255, 205, None, 200]),
        (np.uint8([0, 1, 7, 255]), 7, [255, 254, None, 0]),
        (np.uint8([0, 3, 7, 10]), 7, [10, 7, None, 0]),
        (np.int16([-32768, -32000, 32767]), 5, [32767, 31999, -32768]),
        (np.float32([0.25, np.nan, 1]), None, [1, None, 0.25]),
    ],
)
def test_reverse_suitability(values, nodata, expected):
    output = run("reversesuitability", raster([values], nodata=nodata))["OUTPUT"]
    assert read(output).tolist() == [expected]


def terraces():
    """A wall that is lower the farther one goes round."""
    values = np.ones((7, 3))
    values[:, 1] = [9, 8, 7, 6, 5, 4, 3]
    return raster(values), between((0, 0), (0, 2))


def test_tradeoff_paths():
    source, terminals = terraces()
    results = run("tradeoffpaths", source, FRONT=0, **terminals)
    assert results.column("max_value") == [3, 4, 5, 6, 7, 8, 9]
    assert results.column("length") == sorted(set(results.column("length")), reverse=True)
    assert not results.log.warnings


def test_a_long_front_is_thinned_and_says_so():
    source, terminals = terraces()
    results = run("tradeoffpaths", source, FRONT=0, MAX_PATHS=3, **terminals)
    assert results.column("max_value") in ([3, 5, 9], [3, 6, 9])
    assert "more than 3 trade-offs" in results.log.warnings


def test_a_corridor_needs_two_places():
    two = points(FIRST, LAST)
    three = points(FIRST, LAST, (9, 9))
    results = run("corridor", raster(), START=two, END=two)
    assert results["BEST_VALUE"] == run("corridor", raster(), **between())["BEST_VALUE"]
    assert not results.log.warnings
    assert "starts and the ends are the same" in error("corridor", raster(), START=three, END=three)
    assert "share a cell" in error("corridor", raster(), START=two, END=three)
