"""Widths, strips and bends, as the algorithms take and report them."""

import numpy as np
import pytest
from qgis.core import QgsWkbTypes
from workbench import (
    LAND,
    MAXIMIN,
    MINIMAX,
    MINISUM,
    between,
    box,
    cells,
    error,
    layer,
    offered,
    points,
    raster,
    rows,
    run,
    wkt,
)

ROUTES = [MINISUM, MINIMAX, MAXIMIN, "comparepaths", "tradeoffpaths", "alternativepaths"]
METRICS = ["length", "sum_value", "mean_value", "min_value", "max_value", "p50_value", "worst_len"]


def geometries(output):
    return [feature.geometry() for feature in output.getFeatures()]


@pytest.mark.parametrize("algorithm", ROUTES)
def test_new_fields_come_last_and_only_with_their_option(algorithm):
    given = offered(algorithm, FRONT=0, **between())
    plain = run(algorithm, raster(), WIDTH=0, **given)["OUTPUT"].fields().names()
    shaped = run(algorithm, raster(), WIDTH=15, MAX_BENDS=4, STRIPS="memory:", **given)
    assert shaped["OUTPUT"].fields().names() == [*plain, "width", "area", "worst_area", "bends"]
    strips = rows(shaped["STRIPS"])
    assert len(strips) == len(shaped.rows) > 0
    for line, strip, polygon in zip(shaped.rows, strips, geometries(shaped["STRIPS"])):
        assert {**line, "vertices": 0} == {**strip, "vertices": 0}
        assert len(line["vertices"]) - 2 == line["bends"] <= 4
        assert line["area"] == pytest.approx(polygon.area(), rel=1e-3)
        assert line["worst_area"] == pytest.approx(line["worst_len"] * 15)
        assert line["sum_value"] == pytest.approx(line["mean_value"] * line["area"] / 15)


@pytest.mark.parametrize("width", [0, 4, 25])
@pytest.mark.parametrize("algorithm", [MINISUM, MINIMAX])
def test_evaluate_lines_agrees_with_a_straightened_path(algorithm, width):
    results = run(algorithm, raster(), WIDTH=width, STRAIGHTEN=True, **between())
    scored = run("evaluatelines", raster(), LINES=results["OUTPUT"], WIDTH=width)
    assert scored.column(*METRICS)[0] == pytest.approx(results.column(*METRICS)[0], rel=1e-9)
    assert not scored.log.warnings


def test_the_strips_of_evaluated_lines_are_drawn_in_the_rasters_crs():
    lines = layer(wkt("LineString", (5, 5), (5, 15)), wkt("LineString", (0, 5), (0, 15)))
    in_degrees = run("native:reprojectlayer", lines, TARGET_CRS="EPSG:4326")["OUTPUT"]
    scored = run("evaluatelines", raster(), LINES=in_degrees, WIDTH=20, STRIPS="memory:")
    whole = 100 * 20 + np.pi * 100
    assert scored["STRIPS"].geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry
    areas = [strip.area() for strip in geometries(scored["STRIPS"])]
    assert areas == pytest.approx([whole] * 2, 1e-3)
    assert scored.rows[0]["area"] == pytest.approx(whole, 1e-4)
    assert scored.rows[1]["area"] < 0.8 * whole
    assert "strip of line 2 reaches over NoData or off the raster" in scored.log.warnings
    assert "line 1" not in scored.log.warnings


@pytest.mark.parametrize("pairing", [0, 1, 3, 4])
@pytest.mark.parametrize("algorithm", [MINISUM, MAXIMIN])
def test_strips_between_patches_keep_off_a_barrier(algorithm, pairing):
    patches = layer(box(0, 0, 4, 4), box(0, 24, 5, 29), box(19, 12, 23, 16))
    wall = layer(wkt("LineString", (-1, 14), (12, 14)))
    options = {"WIDTH": 30, "STRAIGHTEN": True, "STRIPS": "memory:", "PAIRING": pairing}
    results = run(algorithm, raster(), START=patches, BARRIERS=wall, **options)
    assert (results["PATH_COUNT"], results["FAILED_COUNT"]) == (3 if pairing < 2 else 2, 0)
    (barrier,) = geometries(wall)
    assert not any(strip.intersects(barrier) for strip in geometries(results["STRIPS"]))


def test_a_terminal_too_near_the_edge_is_explained_and_can_be_snapped():
    ends = between((0, 5), (12, 20))
    message = error(MINIMAX, raster(), WIDTH=25, **ends)
    assert "than half of" in message
    assert "at most 10 fits there" in message
    assert "usable cell is 10 meters away" in message
    assert cells(run(MINIMAX, raster(), WIDTH=25, SNAP=10, **ends).row)[0] == (1, 5)
    assert "fits nowhere" in error(MINIMAX, raster(), WIDTH=300, SNAP=1000, **ends)


def test_a_width_that_blocks_the_way_is_named():
    values = np.ones((21, 41))
    values[:9, 20] = values[12:, 20] = np.nan
    message = error(MINISUM, raster(values), WIDTH=50, **between((10, 4), (10, 35)))
    assert (
        "no strip 50 wide fits between the impassable cells. Lower or clear the width (WIDTH), or "
        "open the land where it is narrow."
    ) in message
    assert run(MINISUM, raster(values), WIDTH=30, **between((10, 4), (10, 35)))["PATH_COUNT"] == 1


def test_a_width_in_degrees_and_strips_without_a_width_are_refused():
    degrees = raster(grid=(10, 0.01, 0, 50, 0, -0.01), crs="EPSG:4326")
    ends = {"START_POINT": "10.05,49.95", "END_POINT": "10.2,49.9"}
    assert "Reproject it" in error(MINISUM, degrees, WIDTH=100, **ends)
    assert run(MINISUM, degrees, MAX_BENDS=2, **ends).row["bends"] <= 2
    assert "needs a width" in error(MINISUM, raster(), STRIPS="memory:", **between())


def test_the_log_says_what_few_bends_cost():
    values = np.ones((15, 15))
    values[:12, 7] = 9
    ends = between((1, 1), (1, 13))
    fine = run(MINIMAX, raster(values), MAX_BENDS=3, **ends)
    forced = run(MINIMAX, raster(values), MAX_BENDS=0, **ends)
    assert (fine.row["max_value"], forced.row["max_value"]) == (1, 9)
    assert "not proven best" in fine.log.notes
    assert "worse worst value" not in fine.log.warnings
    assert "worse worst value: 9 in place of 1" in forced.log.warnings
    accepted = run(MINIMAX, raster(values), MAX_BENDS=0, GOOD_ENOUGH=9, **ends)
    assert "worse worst value" not in accepted.log.warnings
    assert "There is one with MAX_BENDS 3" in error(
        MINIMAX, raster(values), MAX_BENDS=0, LIMIT=5, **ends
    )


def test_a_pair_that_needs_more_bends_fails_alone():
    values = LAND.astype(float)
    values[:20, 15] = np.nan
    sites = points((1, 1), (1, 10), (1, 25))
    for algorithm, lines in ((MINISUM, 1), ("comparepaths", 2), ("tradeoffpaths", 1)):
        results = run(algorithm, raster(values), START=sites, MAX_BENDS=0)
        assert (results["PATH_COUNT"], results["FAILED_COUNT"]) == (lines, 2)
        assert (
            "No path from start 1 to start 3: there is a path on the grid, but no line"
            in results.log.warnings
        )


def test_a_width_is_the_remedy_for_a_slip():
    river = raster(1 + 999 * np.eye(20))
    ends = between((15, 2), (2, 15))
    for options in ({}, {"NEIGHBOURS": 4}, {"STRAIGHTEN": True}):
        assert "WIDTH" in run(MINIMAX, river, **options, **ends).log.warnings
    strip = run(MINIMAX, river, WIDTH=0.1, **ends)
    assert (strip["MAX_VALUE"], strip.log.warnings) == (1000, "")
