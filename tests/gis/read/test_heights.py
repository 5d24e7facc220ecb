"""Heights keep their unit and datum, and a run says where they may mislead."""

import numpy as np
import pytest
from osgeo import gdal, osr
from qgis.core import QgsCoordinateReferenceSystem, QgsRasterLayer
from workbench import GRID, MINISUM, between, error, raster, read, run

FLAT = np.ones((20, 20), np.uint8)
RAMP = np.tile(np.arange(20) * 0.5, (20, 1))  # 5% towards the east
ACROSS = between((10, 0), (10, 19))
LOS_ANGELES = (-118.2, 34.05)
VIENNA = (15.5, 48.2)


def grid_at(place, crs, size, count):
    """Square cells of so many metres, round a longitude and latitude."""
    globe = osr.SpatialReference()
    own = osr.SpatialReference()
    for reference, name in ((globe, "EPSG:4326"), (own, crs)):
        reference.SetFromUserInput(name)
        reference.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    own.DemoteTo2D()
    x, y, _ = osr.CoordinateTransformation(globe, own).TransformPoint(*place)
    side = size / (111_000 if own.IsGeographic() else own.GetLinearUnits())
    return x - side * count / 2, side, 0, y + side * count / 2, 0, -side


def in_crs(values, place, crs, size):
    """QGIS 3.22 drops the vertical part of a file's CRS, but keeps that of one that is assigned."""
    grid = grid_at(place, crs, size, len(values))
    layer = QgsRasterLayer(raster(values, grid=grid, crs=crs))
    layer.setCrs(QgsCoordinateReferenceSystem.fromWkt(gdal.Open(layer.source()).GetProjection()))
    return layer


def ranks_and_profile(place, own_crs, target_crs):
    """The ranks of a cover, and the grade and heights of a trail, after a change of CRS."""
    classes = np.random.default_rng(1).integers(1, 6, (60, 60), np.uint8)
    cover = in_crs(classes, place, own_crs, 30)
    ground = in_crs(200 + 3.0 * np.indices((60, 60))[1], place, own_crs, 30)
    land = in_crs(np.ones((40, 40), np.uint8), place, target_crs, 14.3)
    ranked = run("buildsurface", LAYERS=[cover], TABLE=",1..5,,,,", REFERENCE=land)["OUTPUT"]
    ends = between((20, 1), (20, 38), grid_at(place, target_crs, 14.3, 40))
    trail = run(MINISUM, land, ELEVATION=ground, Z_FACTOR=0.3048, **ends)["OUTPUT"]
    (line,) = trail.getFeatures()
    heights = [vertex.z() for vertex in line.geometry().vertices()]
    return read(ranked).tolist(), [line["max_grade"], *heights]


@pytest.mark.parametrize(
    ("place", "compound", "horizontal"),
    [
        (LOS_ANGELES, ("EPSG:8719", "EPSG:2230"), ("EPSG:2230", "EPSG:2230")),
        (LOS_ANGELES, ("EPSG:8719", "EPSG:26911"), ("EPSG:2230", "EPSG:26911")),
        (LOS_ANGELES, ("EPSG:5070", "EPSG:8719"), ("EPSG:5070", "EPSG:2230")),
        (VIENNA, ("EPSG:9707", "EPSG:32633"), ("EPSG:4326", "EPSG:32633")),
    ],
)
def test_a_vertical_crs_changes_no_value(place, compound, horizontal):
    ranks, profile = ranks_and_profile(place, *compound)
    expected_ranks, expected_profile = ranks_and_profile(place, *horizontal)
    assert ranks == expected_ranks
    assert profile == pytest.approx(expected_profile)


def with_unit(values, unit):
    return raster(values, edit=lambda dataset: dataset.GetRasterBand(1).SetUnitType(unit))


@pytest.mark.parametrize(
    ("unit", "metres"), [("ft", 0.3048), ("US survey foot", 1200 / 3937), ("cm", 0.01), ("m", 1)]
)
def test_the_declared_unit_is_used(unit, metres):
    results = run(MINISUM, raster(FLAT), ELEVATION=with_unit(RAMP / metres, unit), **ACROSS)
    assert results.column("max_grade", "climb")[0] == pytest.approx((5, 9.5))
    line = next(results["OUTPUT"].getFeatures()).geometry()
    assert line.vertexAt(19).z() == pytest.approx(9.5 / metres)
    assert not results.log.warnings


def test_the_unit_of_a_vertical_crs_is_used():
    ground = raster(RAMP / 0.3048006096, crs="EPSG:26918+6360")
    results = run(MINISUM, raster(FLAT, crs="EPSG:26918"), ELEVATION=ground, **ACROSS)
    assert results.row["max_grade"] == pytest.approx(5)


@pytest.mark.parametrize(("factor", "warns"), [(1, True), (2, True), (0.3048, False)])
def test_a_given_factor_wins(factor, warns):
    results = run(MINISUM, ELEVATION=with_unit(RAMP, "ft"), Z_FACTOR=factor, **ACROSS)
    assert results.row["max_grade"] == pytest.approx(5 * factor)
    assert ("replaces the unit of 0.3048 m" in results.log.warnings) == warns


@pytest.mark.parametrize("slope_cost", [2, 3])
def test_walking_on_values_of_zero_is_refused(slope_cost):
    given = {"ELEVATION": raster(RAMP), "SLOPE_COST": slope_cost, **ACROSS}
    road = np.where(np.indices(FLAT.shape)[0] == 3, 0, FLAT)
    assert "would take no time" in error(MINISUM, raster(road), **given)
    assert "would take no time" in error(MINISUM, raster(road), VALUES=1, **given)
    assert run(MINISUM, raster(road, nodata=0), **given).row["slope_sum"] > 100
    assert run(MINISUM, raster(road), **{**given, "SLOPE_COST": 1}).row["min_value"] == 0


@pytest.mark.parametrize("options", [{}, {"WIDTH": 5}, {"MAX_GRADE": 9}, {"NEIGHBOURS": 3}])
def test_gaps_in_the_elevation_are_named_only_if_they_are_the_cause(options):
    holed = RAMP.copy()
    holed[:, 9:11] = np.nan
    walled = FLAT.copy()
    walled[:, 9] = 9
    given = {"ELEVATION": raster(holed), "LIMIT": 5, **options, **ACROSS}
    message = error(MINISUM, raster(FLAT), **given)
    assert "gaps in the elevation block the way, for instance at (500095," in message
    assert "gaps" not in error(MINISUM, raster(walled), **given)


@pytest.mark.parametrize(
    ("heights", "is_rounding"),
    [
        (np.arange(40) // 10, True),
        (np.arange(40) // 10 * 0.9, False),
        (np.arange(40) // 20 * 9, False),
    ],
)
def test_whole_heights_on_small_cells_make_false_grades(heights, is_rounding):
    grid = (GRID[0], 2, 0, GRID[3], 0, -2)
    ground = raster(np.tile(heights, (40, 1)).astype(np.float32), grid=grid)
    message = error(MINISUM, ELEVATION=ground, MAX_GRADE=10, **between((20, 0), (20, 39), grid))
    assert "least grade that connects" in message
    assert ("The heights are whole numbers" in message) == is_rounding


def test_alternatives_need_nothing_but_heights():
    given = {"ELEVATION": raster(RAMP), "SLOPE_COST": 2, **ACROSS}
    options = run("alternativepaths", REPORT="a.html", **given).rows
    assert len(options) == 3
    assert options[0]["slope_sum"] == run(MINISUM, **given).row["slope_sum"]
