"""Lengths, widths and grades are those on the ground, and a missing CRS misplaces nothing."""

from pathlib import Path

import numpy as np
import pytest
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsDistanceArea,
    QgsGeometry,
    QgsPointXY,
)
from workbench import (
    MINIMAX,
    MINISUM,
    UTM,
    at,
    between,
    centre,
    error,
    layer,
    raster,
    read,
    rows,
    run,
    wkt,
)

MERCATOR = "EPSG:3857"
DEGREES = "EPSG:4326"
AT_60_NORTH = (0, 30, 0, 8_400_000, 0, -30)
LEVEL = np.ones((40, 40), np.uint8)
WORLD = (-180, 1, 0, 20, 0, -1)


def ellipsoid_measure(crs):
    measure = QgsDistanceArea()
    measure.setSourceCrs(QgsCoordinateReferenceSystem(crs), QgsCoordinateTransformContext())
    measure.setEllipsoid("EPSG:7030")
    return measure


def true_length(row, crs):
    line = QgsGeometry.fromPolylineXY([QgsPointXY(*vertex) for vertex in row["vertices"]])
    return ellipsoid_measure(crs).measureLength(line.densifyByCount(20))


@pytest.mark.parametrize(
    ("crs", "grid"),
    [
        (MERCATOR, AT_60_NORTH),
        (MERCATOR, (0, 100_000, 0, 11_000_000, 0, -100_000)),
        ("EPSG:6933", (0, 25_000, 0, 6_800_000, 0, -25_000)),
        ("ESRI:54008", (6_000_000, 30, 0, 6_000_000, 0, -30)),
        (UTM, (2_900_000, 30, 0, 5_000_000, 0, -30)),
    ],
    ids=["Mercator", "Mercator over 4000 km", "EASE-Grid", "sinusoidal", "far out of a UTM zone"],
)
@pytest.mark.parametrize("options", [{}, {"STRAIGHTEN": True}])
def test_lengths_are_those_on_the_ellipsoid(crs, grid, options):
    found = run(
        MINISUM, raster(LEVEL, grid=grid, crs=crs), **between((2, 3), (37, 30), grid), **options
    )
    assert found["LENGTH"] == pytest.approx(true_length(found.row, crs), rel=1e-3)
    assert not found.log.warnings


def test_a_map_that_is_nearly_true_keeps_its_own_lengths():
    grid = (0, 30, 0, 100_000, 0, -30)
    source = raster(LEVEL, grid=grid, crs=MERCATOR)
    assert run(MINISUM, source, **between((2, 0), (2, 30), grid))["LENGTH"] == 900


def test_grades_and_walking_times_in_web_mercator():
    neighbours = [QgsPointXY(*centre(cell, AT_60_NORTH)) for cell in [(20, 0), (20, 1)]]
    side = ellipsoid_measure(MERCATOR).measureLine(*neighbours)
    ramp = raster(100 + 0.18 * side * np.indices(LEVEL.shape)[1], grid=AT_60_NORTH, crs=MERCATOR)
    given = {"ELEVATION": ramp, **between((20, 0), (20, 39), AT_60_NORTH)}
    walk = run(MINISUM, SLOPE_COST=3, **given).row
    assert walk["max_grade"] == pytest.approx(18, rel=1e-3)
    assert walk["slope_sum"] == pytest.approx(39 * side * (0.72 + 6 * 0.18), rel=1e-3)
    assert "no route keeps to a grade of 10%" in error(MINISUM, MAX_GRADE=10, **given)


def test_widths_and_impacts_in_web_mercator():
    source = raster(LEVEL, grid=AT_60_NORTH, crs=MERCATOR, name="land.tif")
    x, y = centre((20, 20), AT_60_NORTH)
    road = layer(f"LineString ({x} {y - 5000}, {x} {y + 5000})", crs=MERCATOR)
    given = {"LAYERS": [road], "TABLE": ",,50,5,,", "IMPACTS": "memory:", "STRIPS": "memory:"}
    ends = between((20, 5), (20, 35), AT_60_NORTH)
    found = run("alternativepaths", source, COUNT=1, WIDTH=60, **given, **ends)
    area = found.row["length"] * 60 + np.pi * 30**2
    strip = next(found["STRIPS"].getFeatures()).geometry()
    assert found.row["area"] == pytest.approx(area, rel=2e-3)
    assert ellipsoid_measure(MERCATOR).measureArea(strip) == pytest.approx(area, rel=2e-3)
    (impact,) = rows(found["IMPACTS"])
    assert (impact["length"], impact["area"]) == pytest.approx((100, 6000), rel=2e-3)


@pytest.mark.parametrize("kind", ["features beyond the grid", "cells"])
def test_buffers_in_web_mercator(kind):
    """A cell is 15 m on the ground, so 100 m reaches into the seventh."""
    edge = np.where(np.indices(LEVEL.shape)[1] == 0, 1, np.nan)
    marks = raster(edge, grid=AT_60_NORTH, crs=MERCATOR)
    if kind != "cells":
        marks = layer("LineString (-150 8300000, -150 8500000)", crs=MERCATOR)
    layers = [raster(LEVEL, grid=AT_60_NORTH, crs=MERCATOR), marks]
    surface = read(run("buildsurface", LAYERS=layers, TABLE="1,,,1,,,2,,100,5,,")["OUTPUT"])
    assert (surface[20] == 5).sum() == (8 if kind == "cells" else 2)


def test_what_one_scale_a_row_cannot_measure():
    grid = (5_000_000, 50_000, 0, 7_000_000, 0, -50_000)
    source = raster(LEVEL, grid=grid, crs="ESRI:54008")
    ends = between((9, 9), (11, 11), grid)
    assert "to within" in run(MINISUM, source, **ends).log.warnings
    assert "too much for grades" in error(MINISUM, source, ELEVATION=source, MAX_GRADE=9, **ends)
    assert "too much for a width" in error(MINISUM, source, WIDTH=100, **ends)
    assert "too much for a buffer" in error("buildsurface", LAYERS=[source], TABLE=",,100,1,,")


@pytest.mark.parametrize(
    ("crs", "grid", "seam"),
    [
        (DEGREES, (-180, 10, 0, 20, 0, -10), 180),
        (DEGREES, (0, 10, 0, 20, 0, -10), 0),
        ("EPSG:3832", (-20_037_508, 1_113_194.9, 0, 2e5, 0, -1e5), -30),
    ],
)
@pytest.mark.parametrize("algorithm", [MINISUM, MINIMAX, "corridor"])
def test_the_seam_of_a_raster_round_the_globe(algorithm, crs, grid, seam):
    source = raster(np.ones((4, 36)), grid=grid, crs=crs)
    more = {"TOLERANCE": 1} if algorithm == "corridor" else {}
    message = error(algorithm, source, **more, **between((1, 0), (1, 35), grid))
    assert f"edge at longitude {seam}." in message
    assert not run(algorithm, source, **more, **between((1, 0), (1, 15), grid)).log.warnings
    most = raster(np.ones((4, 30)), grid=grid, crs=crs)
    assert not run(algorithm, most, **more, **between((1, 0), (1, 29), grid)).log.warnings


def test_the_best_end_may_lie_across_the_seam():
    source = raster(np.ones((40, 360)), grid=WORLD, crs=DEGREES)
    ends = layer("Point (170.5 0.5)", "Point (-179.5 0.5)", crs=DEGREES)
    assert "circles the globe" in error(
        MINISUM, source, START_POINT="179.5,0.5", END=ends, PAIRING=1
    )
    assert run(MINISUM, source, START_POINT="160.5,0.5", END=ends, PAIRING=1).row["end_id"] == 1


@pytest.mark.parametrize("algorithm", [MINISUM, MINIMAX])
def test_a_regional_route_on_a_world_raster(algorithm):
    values = np.random.default_rng(1).integers(1, 9, (40, 360), np.uint8)
    source = raster(values, grid=WORLD, crs=DEGREES)
    ends = between((5, 190), (30, 215), WORLD)
    regional = run(algorithm, source, EXTENT="-60,120,-20,20", MAX_BENDS=9, **ends)
    assert run(algorithm, source, MAX_BENDS=9, **ends)["MAX_VALUE"] == regional["MAX_VALUE"]


def test_a_surface_is_refused_only_if_it_would_go_on_across_the_seam():
    values = np.ones((40, 360))
    start = {"START_POINT": "150.5,0.5"}
    source = raster(values, grid=WORLD, crs=DEGREES)
    assert "circles the globe" in error("accumulatedcost", source, **start)
    assert read(run("accumulatedcost", source, MAX_COST=1e6, **start)["OUTPUT"]).count() > 100
    values[:, 0] = np.nan  # an ocean
    found = run("accumulatedcost", raster(values, grid=WORLD, crs=DEGREES), **start)
    assert read(found["OUTPUT"]).count() == 40 * 359


@pytest.mark.parametrize("crs", ["", UTM], ids=["none", "a wrong one"])
def test_a_layer_in_degrees_without_its_crs(crs):
    reserve = layer("LineString (15.002 45.15, 15.002 45.16)")
    reserve.setCrs(QgsCoordinateReferenceSystem(crs))
    rules = {"LAYERS": [raster(), reserve], "TABLE": "1,,,1,,,2,,,barrier,,"}
    assert "CRS" in error(MINISUM, raster(), BARRIERS=reserve, **between())
    assert "CRS" in error("buildsurface", **rules)
    assert "CRS" in error("evaluatelines", raster(), LINES=reserve)


def test_a_barrier_with_no_crs_that_lies_on_the_raster_blocks():
    wall = layer(wkt("LineString", (-1, 10), (30, 10)))
    wall.setCrs(QgsCoordinateReferenceSystem())
    assert "impassable cells separate" in error(MINISUM, raster(), BARRIERS=wall, **between())


@pytest.mark.parametrize("cell", [0.001, 0.5])
def test_a_raster_in_degrees_with_no_crs(cell):
    grid = (10, cell, 0, 60, 0, -cell)
    source = raster(LEVEL, "land.asc", grid=grid, crs=None, driver="AAIGrid")
    assert not Path("land.prj").exists()
    wkts = ["Point ({} {})".format(*centre(cell, grid)) for cell in [(2, 2), (9, 9)]]
    sites = layer(*wkts, crs=DEGREES)
    assert "look like degrees" in error(MINISUM, source, START=sites)
    clicked = {"START_POINT": f"{at((2, 2), grid)} [EPSG:4326]", "END_POINT": at((9, 9), grid)}
    assert "look like degrees" in error(MINISUM, source, **clicked)


def test_a_random_landscape_is_not_taken_for_degrees():
    source = run("randomlandscape", ROWS=30, COLUMNS=30)["OUTPUT"]
    sites = layer("Point (2.5 2.5)", "Point (9.5 2.5)", crs=DEGREES)  # as GeoJSON claims to be
    assert run(MINISUM, source, START=sites).row["straight"] == 7
