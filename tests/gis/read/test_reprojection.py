"""Layers that reach far beyond the raster: over a map's cut, the antimeridian and the poles."""

from pathlib import Path

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from osgeo import osr
from qgis.core import QgsApplication, QgsVectorLayer
from workbench import MINISUM, between, centre, error, layer, raster, read, run, wkt

DEGREES = "EPSG:4326"
# Each place is the CRS, the geotransform and the shape of a raster.
PACIFIC = "EPSG:3832", (0, 100_000, 0, 3_000_000, 0, -100_000), (60, 60)
PACIFIC_WORLD = "EPSG:3832", (-20_037_500, 400_750, 0, 8_000_000, 0, -400_000), (40, 100)
MERCATOR_WORLD = "EPSG:3857", (-20_037_500, 801_500, 0, 20_037_500, 0, -801_500), (50, 50)
SOUTH_POLE = "EPSG:3031", (-3_010_000, 100_000, 0, 3_020_000, 0, -100_000), (60, 60)
NORTH_SEA = "EPSG:32631", (300_000, 10_000, 0, 6_400_000, 0, -10_000), (70, 50)
FIJI = DEGREES, (170, 0.5, 0, -10, 0, -0.5), (30, 40)
GLOBE = DEGREES, (-180, 5, 0, 90, 0, -5), (36, 72)


def rectangle(west, south, east, north):
    corners = [(west, south), (east, south), (east, north), (west, north), (west, south)]
    return "Polygon (({}))".format(", ".join(f"{x} {y}" for x, y in corners))


def reproject(points, source, target):
    """With GDAL, so that the reference does not rest on QGIS's transformations."""
    systems = [osr.SpatialReference(), osr.SpatialReference()]
    for system, crs in zip(systems, (source, target)):
        system.SetFromUserInput(crs)
        system.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return np.array(osr.CoordinateTransformation(*systems).TransformPoints(points))[:, :2]


@pytest.mark.parametrize(
    ("place", "crs", "bounds"),
    [
        (PACIFIC, DEGREES, (160, -5, 200, 5)),
        (PACIFIC, DEGREES, (-175, -5, -20, 5)),
        (PACIFIC, "EPSG:3857", (-20_037_508, -1e6, 0, 1e6)),
        (PACIFIC_WORLD, DEGREES, (-50, -20, -10, 20)),
        (MERCATOR_WORLD, DEGREES, (-180, -90, 180, -70)),
        (SOUTH_POLE, DEGREES, (-180, -90, 180, -75)),
        (NORTH_SEA, DEGREES, (-179, 53, 179, 55)),
        (FIJI, DEGREES, (-178.2, -20.2, -175.1, -15.1)),
        (FIJI, "EPSG:3832", (3e6, -2e6, 3.8e6, -1.5e6)),
        (GLOBE, "EPSG:3031", (-2e6, -2e6, 2e6, 2e6)),
    ],
)
def test_a_barrier_blocks_what_it_covers_in_its_own_crs(place, crs, bounds):
    own_crs, grid, shape = place
    centres = [centre(cell, grid) for cell in np.ndindex(shape)]
    x, y = reproject(centres, own_crs, crs).T
    west, south, east, north = bounds
    if crs == DEGREES:
        x = (x - west) % 360 + west
    inside = ((west < x) & (x < east) & (south < y) & (y < north)).reshape(shape)
    beside = sliding_window_view(np.pad(inside, 1), (3, 3)).any(axis=(2, 3))

    source = raster(np.ones(shape), grid=grid, crs=own_crs)
    everywhere = layer(rectangle(*centres[0], *centres[-1]), crs=own_crs)
    barriers = layer(rectangle(*bounds), crs=crs)
    results = run("accumulatedcost", source, START=everywhere, BARRIERS=barriers)
    blocked = read(results["OUTPUT"]).mask
    assert inside.any()
    assert blocked[inside].all()
    assert not blocked[~beside].any()


@pytest.mark.parametrize(
    ("place", "barrier"),
    [
        (PACIFIC, rectangle(-40, -5, -20, 5)),
        (NORTH_SEA, "LineString (179 54, -179 55)"),
        (NORTH_SEA, "Polygon ((178 53, 179 52, -179 53, -178 56, 178 56, 178 53))"),
    ],
)
def test_what_lies_far_away_has_no_effect(place, barrier):
    crs, grid, shape = place
    source = raster(np.ones(shape), grid=grid, crs=crs)
    ends = between((0, 20), (59, 20), grid)
    results = run(MINISUM, source, BARRIERS=layer(barrier, crs=DEGREES), **ends)
    assert results["LENGTH"] == run(MINISUM, source, **ends)["LENGTH"]
    assert "No barrier lies" in results.log.warnings


@pytest.mark.parametrize("place", [PACIFIC, FIJI])
@pytest.mark.parametrize(
    "barrier", ["LineString (140 -17, -140 -17)", rectangle(140, -18, -140, -17)]
)
def test_a_barrier_drawn_across_the_antimeridian_goes_the_short_way(place, barrier):
    crs, grid, shape = place
    source = raster(np.ones(shape), grid=grid, crs=crs)
    ends = ((0, 20), (shape[0] - 1, 20))
    barriers = layer(barrier, crs=DEGREES)
    assert "separate" in error(MINISUM, source, BARRIERS=barriers, **between(*ends, grid))


def test_the_countries_of_the_world_as_barriers_at_sea():
    world = Path(QgsApplication.pkgDataPath(), "resources", "data", "world_map.gpkg")
    countries = QgsVectorLayer(f"{world}|layername=countries")
    crs, grid, shape = NORTH_SEA
    source = raster(np.ones(shape), grid=grid, crs=crs)
    at_sea = {"START_POINT": "3,56 [EPSG:4326]", "BARRIERS": countries}
    assert not run(MINISUM, source, END_POINT="3,53 [EPSG:4326]", **at_sea).log.warnings
    assert "on a barrier" in error(MINISUM, source, END_POINT="6.5,52.8 [EPSG:4326]", **at_sea)


def test_a_terminal_far_away_is_outside_and_one_that_reaches_far_is_used():
    crs, grid, shape = PACIFIC
    source = raster(np.ones(shape), grid=grid, crs=crs)
    start = "170,20 [EPSG:4326]"
    far = layer(rectangle(-40, -5, -20, 5), crs=DEGREES)
    wide = layer(rectangle(-170, -5, -20, 5), crs=DEGREES)
    assert "outside" in error(MINISUM, source, START_POINT=start, END=far)
    end = run(MINISUM, source, START_POINT=start, END=wide).row["vertices"][-1]
    assert reproject([end], crs, DEGREES)[0] == pytest.approx((-170, 5), abs=0.5)


def test_barriers_that_cannot_be_used_are_named():
    some_empty = layer(wkt("LineString", (0, 5), (9, 5)), "")
    warnings = run(MINISUM, raster(), BARRIERS=some_empty, **between()).log.warnings
    assert "no geometry block nothing (1 in all): 2" in warnings
    in_metres = layer(wkt("LineString", (0, 5), (9, 5)), crs=DEGREES)
    message = error(MINISUM, raster(), BARRIERS=in_metres, **between())
    assert "Barrier 1 at (500055, 4999995) cannot be used: it cannot be transformed" in message


@pytest.mark.parametrize(
    ("place", "line", "on_raster"),
    [
        (PACIFIC, "LineString (-40 0, -20 0)", 0),
        (PACIFIC_WORLD, "LineString (-40 0, -20 0)", 1),
        (GLOBE, "LineString (170 0, -170 0)", 1),
        (GLOBE, "LineString (170 0, 190 0)", 1),
    ],
)
def test_a_line_over_the_cut_of_a_map_keeps_its_length(place, line, on_raster):
    crs, grid, shape = place
    source = raster(np.ones(shape), grid=grid, crs=crs)
    row = run("evaluatelines", source, LINES=layer(line, crs=DEGREES)).row
    twenty_degrees = 2_226_390
    assert row["off_len"] == pytest.approx(twenty_degrees * (1 - on_raster), abs=100)
    assert (row["sum_value"] or 0) == pytest.approx(twenty_degrees * on_raster, abs=100)


def test_an_extent_over_the_antimeridian():
    crs, grid, shape = FIJI
    source = raster(np.ones(shape), grid=grid, crs=crs)
    ends = between((15, 16), (15, 24), grid)
    extent = "3e6,3.8e6,-2.2e6,-1.8e6 [EPSG:3832]"
    assert run(MINISUM, source, EXTENT=extent, **ends).row["n_cells"] == 9
