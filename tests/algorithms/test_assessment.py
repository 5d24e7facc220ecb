"""Comparing the models, scoring lines, and the paper's experiments."""

import math
import re
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsGeometry, QgsRasterLayer
from workbench import (
    FIRST,
    LAND,
    LAST,
    MAXIMIN,
    MINIMAX,
    MINISUM,
    Log,
    between,
    cells,
    error,
    layer,
    offered,
    points,
    raster,
    read,
    real_raster,
    run,
    wkt,
)

from ordinal_paths.gis.common.fields import metric_fields

METRICS = [field.name() for field in metric_fields()]


def metrics(row):
    return {name: row[name] for name in METRICS}


@pytest.mark.parametrize(("values", "ordinal"), [(0, MINIMAX), (1, MAXIMIN)])
def test_compare_paths(values, ordinal):
    source = raster()
    results = run("comparepaths", source, VALUES=values, **between())
    first, second = results.rows
    assert metrics(first) == metrics(run(MINISUM, source, VALUES=values, **between()).row)
    assert metrics(second) == metrics(run(ordinal, source, **between()).row)
    assert second["undes_len"] == second["worst_len"]
    assert results["SUM_RATIO"] == second["sum_value"] / first["sum_value"]
    assert results["MEAN_RATIO"] == second["mean_value"] / first["mean_value"]
    assert results["UNDESIRABLE_RATIO"] == first["undes_len"] / second["undes_len"]


def test_the_report_is_self_contained_and_keeps_names_as_text():
    source = QgsRasterLayer(raster(), "<script>alert(1)</script>")
    start = points(FIRST, LAST, name=["<b>A & B", '"><img src=x>'])
    results = run("comparepaths", source, START=start, START_ID="name", REPORT="TEMPORARY_OUTPUT")
    page = Path(results["REPORT"]).read_text(encoding="utf-8")
    assert "&lt;script&gt;" in page
    assert "&lt;b&gt;A &amp; B" in page
    assert not re.search("<script|<img|<b>|<link|https?:", page)
    assert page.count("<svg") == 2


def test_lines_are_scored_by_their_true_length_in_each_cell():
    source = raster([[1, 2, np.nan], [50, 4, 6]])
    lines = layer(
        wkt("LineString", (-0.5, -0.5), (1.5, 1.5)),
        wkt("LineString", (0.2, -0.25), (0.2, 4)),
        "",
        name=["through a corner", "off the edge", "empty"],
        length=[1.0, 2.0, 3.0],
    )
    results = run("evaluatelines", source, LINES=lines, THRESHOLD=2)
    corner, off, empty = results.rows
    assert (corner["n_cells"], corner["max_value"]) == (2, 4)
    assert corner["sum_value"] == pytest.approx(50 * math.sqrt(2))
    names = ("length", "sum_value", "undes_len", "nodata_len", "off_len")
    assert [off[name] for name in names] == pytest.approx([42.5, 27.5, 10, 10, 15])
    assert (empty["name"], empty["in_length"], empty["length"]) == ("empty", 3, None)
    assert "Feature 3 is not scored" in results.log.warnings


def test_the_gap_in_a_multi_part_line_does_not_count():
    first = wkt("", (0, 0), (0, 1))
    second = wkt("", (0, 3), (0, 4))
    lines = layer(f"MultiLineString ({first}, {second})")
    row = run("evaluatelines", raster([[1, 1, 9, 2, 2]]), LINES=lines).row
    assert (row["length"], row["sum_value"], row["max_value"]) == (20, 30, 2)


@pytest.mark.parametrize("target_crs", ["EPSG:32633", "EPSG:4326"])
@pytest.mark.parametrize(
    ("algorithm", "options"),
    [(MINISUM, {}), (MINISUM, {"NEIGHBOURS": 2}), (MINIMAX, {}), (MAXIMIN, {"VALUES": 1})],
)
def test_scoring_our_own_path_returns_its_metrics(algorithm, options, target_crs):
    source = raster()
    path = run(algorithm, source, **offered(algorithm, **options), **between())
    lines = run("native:reprojectlayer", path["OUTPUT"], TARGET_CRS=target_crs)["OUTPUT"]
    scored = run("evaluatelines", source, LINES=lines, **offered("evaluatelines", **options))
    assert metrics(scored.row) == pytest.approx(metrics(path.row))
    assert scored["OUTPUT"].crs().authid() == target_crs


@pytest.mark.parametrize("kind", [0, 1])
def test_random_landscapes_repeat_by_seed(kind):
    options = {"KIND": kind, "ROWS": 30, "COLUMNS": 50, "CLASSES": 4, "MINIMUM": 10, "MAXIMUM": 40}
    first, same, other = (
        read(run("randomlandscape", SEED=seed, **options)["OUTPUT"]) for seed in (1, 1, 2)
    )
    assert first.shape == (30, 50)
    assert set(first.flat) == {10, 20, 30, 40}
    assert (first == same).all()
    assert (first != other).any()


def test_a_landscape_that_cannot_be_made():
    assert "do not fit" in error("randomlandscape", CLASSES=20, MAXIMUM=5)
    message = error("randomlandscape", ROWS=10**6, COLUMNS=10**6)
    assert "too large" in message
    assert "(ROWS)" in message


@pytest.mark.parametrize("kind", [0, 1])
@pytest.mark.parametrize("values", [0, 1])
def test_a_trial_can_be_made_again_from_its_row(kind, values):
    options = {"KIND": kind, "VALUES": values, "SIZE": 30, "SEED": 9}
    results = run("runexperiment", TRIALS=4, REPORT="TEMPORARY_OUTPUT", **options)
    assert run("runexperiment", TRIALS=2, **options).rows == results.rows[:2]
    assert "Paper" in Path(results["REPORT"]).read_text(encoding="utf-8")

    row = results.rows[-1]
    recipe = {
        name.upper(): row[name] for name in ("seed", "patches", "classes", "minimum", "maximum")
    }
    surface = run(
        "randomlandscape", KIND=kind, ROWS=30, COLUMNS=30, AUTOCORRELATION=row["autocorr"], **recipe
    )
    start, end = ((row[f"{side}_row"], row[f"{side}_col"]) for side in ("start", "end"))
    again = run(
        "comparepaths",
        surface["OUTPUT"],
        VALUES=values,
        **between(start, end, (0, 1, 0, 30, 0, -1)),
    )
    assert (again["SUM_RATIO"], again["UNDESIRABLE_RATIO"]) == (row["sum_ratio"], row["undes_rat"])


def test_an_experiment_can_be_cancelled():
    log = Log()

    def cancel_after_a_few_trials(percent):
        if percent > 1:
            log.cancel()

    log.progressChanged.connect(cancel_after_a_few_trials)
    assert "Cancelled" in error("runexperiment", log=log, TRIALS=1000, SIZE=20)
    assert log.progress() < 2


def test_scale_sensitivity():
    source = raster()
    results = run("scalesensitivity", source, TRIALS=6, DENSITY="TEMPORARY_OUTPUT", **between())
    *minisum, ordinal = results.rows
    assert minisum[0]["vertices"] == run(MINISUM, source, **between()).row["vertices"]
    assert minisum[1]["vertices"] == run(MINISUM, raster(LAND + 100), **between()).row["vertices"]
    assert ordinal["vertices"] == run(MINIMAX, source, **between()).row["vertices"]
    assert results["ROUTE_COUNT"] == len({tuple(row["vertices"]) for row in minisum}) > 1
    expected = np.zeros(LAND.shape)
    for row in minisum:
        expected[tuple(np.transpose(cells(row)))] += 1 / 6
    np.testing.assert_allclose(read(results["DENSITY"]), expected, rtol=1e-6)


@pytest.mark.parametrize(
    ("name", "start", "end", "values"),
    [
        ("nlcd_2016_frederick_md.tif", (30, 30), (360, 390), 0),
        ("zion_nlcd.tif", (400, 400), (700, 600), 0),
        ("mongon_dem.tif", (110, 5), (8, 108), 0),
        ("salt_features.tif", (60, 31), (238, 89), 1),
        ("lux_elev.tif", (12, 30), (75, 60), 0),
    ],
)
def test_the_algorithms_agree_with_each_other_on_real_rasters(name, start, end, values):
    source = real_raster(name)
    options = {"VALUES": values, **between(start, end, gdal.Open(source).GetGeoTransform())}
    worst = "min_value" if values else "max_value"
    compared = run("comparepaths", source, REPORT="TEMPORARY_OUTPUT", **options)
    minisum, ordinal = compared.rows
    scored = run("evaluatelines", source, LINES=compared["OUTPUT"], VALUES=options["VALUES"]).rows
    assert list(map(metrics, scored)) == [pytest.approx(metrics(row)) for row in compared.rows]
    assert run("tradeoffpaths", source, MAX_PATHS=3, **options).rows[0][worst] == ordinal[worst]
    assert run("corridor", source, MODEL=1, **options)["BEST_VALUE"] == ordinal[worst]
    from_start = offered("accumulatedcost", **options)
    assert read(run("bottlenecksurface", source, **from_start)["OUTPUT"])[end] == ordinal[worst]
    assert metrics(run("scalesensitivity", source, TRIALS=2, **options).rows[0]) == metrics(minisum)

    total = read(run("accumulatedcost", source, **from_start)["OUTPUT"])[end]
    assert run("corridor", source, **options)["BEST_VALUE"] == pytest.approx(total)
    costs = run("reversesuitability", source)["OUTPUT"] if values else source
    assert run(MINISUM, costs, **{**options, "VALUES": 0})["SUM_VALUE"] == pytest.approx(total)


@pytest.mark.parametrize("neighbours", [2, 4])
def test_the_shift_of_long_steps_is_from_line_to_line(neighbours):
    results = run("scalesensitivity", raster(), NEIGHBOURS=neighbours, TRIALS=6, **between())
    first, *others, _ = results["OUTPUT"].getFeatures()
    assert results["MAX_SHIFT"] > 0
    for path in others:
        places = path.geometry().densifyByDistance(0.2).asPolyline()
        samples = map(QgsGeometry.fromPointXY, places)
        farthest = max(first.geometry().distance(sample) for sample in samples)
        assert path["shift"] == pytest.approx(farthest, abs=0.2)
