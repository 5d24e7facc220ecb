"""What rasters give to the grid, against references that take one cell at a time."""

import math

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from osgeo import gdal
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsDistanceArea,
    QgsGeometry,
    QgsPointXY,
    QgsProcessingContext,
    QgsProject,
    QgsRasterLayer,
    QgsRasterRange,
    QgsRectangle,
)
from workbench import GRID, UTM, raster

pytestmark = pytest.mark.usefixtures("small_blocks")

SHAPE = (12, 14)
NAN = math.nan
# The codes are not in the order of their ranks, so that the highest code is not the worst.
RANKS = {1: 7, 2: 1, 3: math.inf, 4: 4}
RULES = [
    {"select": code, "value": str(rank).replace("inf", "barrier")} for code, rank in RANKS.items()
]


def random_codes(shape, seed=1):
    """Code 5 has no rule, and 0 is NoData."""
    shares = [0.1, 0.04, 0.7, 0.02, 0.04, 0.1]
    return np.random.default_rng(seed).choice(6, shape, p=shares).astype(np.uint8)


def blank_raster(grid=GRID, crs=UTM, shape=SHAPE):
    return raster(np.zeros(shape, np.uint8), grid=grid, crs=crs)


def grid_to_raster(grid, crs):
    """From (row, column) on GRID to a point whose x and y are the raster's column and row."""
    crss = map(QgsCoordinateReferenceSystem, (UTM, crs))
    transform = QgsCoordinateTransform(*crss, QgsProject.instance())

    def place(row, column):
        point = transform.transform(*gdal.ApplyGeoTransform(GRID, column, row))
        return QgsPointXY(*gdal.ApplyGeoTransform(gdal.InvGeoTransform(grid), point.x(), point.y()))

    return place


def worst_under(values, shape):
    """The worst rank among the cells that a geometry meets. Its x and y are columns and rows."""
    bounds = shape.boundingBox()
    ranks = [-math.inf]
    for row in range(max(int(bounds.yMinimum()), 0), int(bounds.yMaximum()) + 1):
        for column in range(max(int(bounds.xMinimum()), 0), int(bounds.xMaximum()) + 1):
            square = QgsGeometry.fromRect(QgsRectangle(column, row, column + 1, row + 1))
            if row < values.shape[0] and column < values.shape[1] and shape.intersects(square):
                ranks.append(RANKS.get(values[row, column], -math.inf))
    return max(ranks)


def set_gdal_exceptions(are_on):
    if are_on:
        gdal.UseExceptions()
    else:
        gdal.DontUseExceptions()


def grid_near_corner(crs, axes):
    """A geotransform that begins near the upper left corner of GRID, on no edge of its cells."""
    corner = grid_to_raster((0, 1, 0, 0, 0, 1), crs)(-1.3, 1.2)
    return (corner.x(), *axes[:2], corner.y(), *axes[2:])


def badness_on_grid(build, values, grid, crs):
    """What RULES make of some codes on GRID: -inf where none applies, and inf for a barrier."""
    source = raster(values, grid=grid, crs=crs, nodata=0)
    cells = build([source], *RULES, REFERENCE=blank_raster(), BACKGROUND=-1).cells
    return np.select([np.isnan(cells), cells == -1], [np.inf, -np.inf], cells)


@pytest.mark.parametrize(
    ("crs", "axes"),
    [
        (UTM, (3.7, 0, 0, -2.9)),
        (UTM, (2, 2.2, 2.2, -2)),
        ("EPSG:32635", (3, 0, 0, -3)),
        ("EPSG:4326", (4e-5, 0, 0, -4e-5)),
    ],
)
def test_a_finer_raster_gives_the_worst_rank_in_each_cell(crs, axes, build):
    values = random_codes((40, 36))
    grid = grid_near_corner(crs, axes)
    place = grid_to_raster(grid, crs)
    ranks = badness_on_grid(build, values, grid, crs)
    for row, column in np.ndindex(SHAPE):
        ring = [
            place(row + down, column + right) for down, right in ((0, 0), (0, 1), (1, 1), (1, 0))
        ]
        cell = QgsGeometry.fromPolygonXY([ring])
        least = worst_under(values, cell.buffer(-0.001, 2))
        most = worst_under(values, cell.buffer(0.02, 2))
        if crs != UTM or axes[1]:  # there, only the cells whose centres it holds are sure to count
            inner = cell.buffer(-0.02, 2)
            held = [
                at
                for at in np.ndindex(values.shape)
                if inner.contains(QgsPointXY(at[1] + 0.5, at[0] + 0.5))
            ]
            least = max((RANKS.get(values[at], -math.inf) for at in held), default=-math.inf)
        assert least <= ranks[row, column] <= most
    assert set(ranks.flat) == {*RANKS.values(), -math.inf}


@pytest.mark.parametrize(
    ("crs", "axes"),
    [
        (UTM, (10, 0, 0, -10)),
        (UTM, (23, 0, 0, -17)),
        (UTM, (12, 5, 5, -12)),
        ("EPSG:32635", (10, 0, 0, -10)),
        ("EPSG:4326", (2e-4, 0, 0, -2e-4)),
    ],
)
def test_any_other_raster_gives_the_rank_at_the_centre(crs, axes, build):
    values = np.random.default_rng(2).integers(0, 6, (9, 8), np.uint8)
    grid = grid_near_corner(crs, axes)
    place = grid_to_raster(grid, crs)
    ranks = badness_on_grid(build, values, grid, crs)
    for row, column in np.ndindex(SHAPE):
        centre = place(row + 0.5, column + 0.5)
        expected = worst_under(values, QgsGeometry.fromPointXY(centre))
        assert ranks[row, column] == expected
    assert set(ranks.flat) == {*RANKS.values(), -math.inf}


@pytest.mark.parametrize(("suitability", "reduce"), [(0, np.max), (1, np.min)])
def test_own_values_on_larger_cells(suitability, reduce, build):
    values = np.random.default_rng(3).normal(size=(30, 33)).astype(np.float32)
    source = raster(values[::-1], grid=(0, 0.1, 0, 0, 0, 0.1))
    ranks = build([source], {"select": "-9.."}, CELL_SIZE=0.3, VALUES=suitability).cells
    assert_array_equal(ranks, reduce(values.reshape(10, 3, 11, 3), axis=(1, 3)))


@pytest.mark.parametrize("sides", [(10, 10), (7, 19)])
@pytest.mark.parametrize("buffer", [1, 10, 20, 33, 95])
def test_buffers_reach_across_blocks_and_in_from_outside(sides, buffer, build):
    width, height = sides
    values = random_codes((40, 40), seed=buffer)
    values[15:, 8:] = 2
    source = raster(values, grid=(0, width, 0, 0, 0, -height))
    reference = blank_raster((12 * width, width, 0, -12 * height, 0, -height), shape=(20, 20))
    rule = {"select": 3, "buffer": buffer, "value": 1}
    ranks = build([source], rule, REFERENCE=reference, BACKGROUND=0).cells
    selected = np.argwhere(values == 3) - 12
    for cell in np.ndindex(ranks.shape):
        gaps = np.maximum(abs(selected - cell) - 1, 0) * (height, width)
        assert ranks[cell] == (np.hypot(*gaps.T).min() < buffer)


def test_a_buffer_in_degrees_is_in_metres(build):
    grid = (15, 0.01, 0, 65, 0, -0.01)
    values = np.zeros((21, 41), np.uint8)
    values[10, 20] = 1
    rule = {"select": 1, "buffer": 7000, "value": 1}
    ranks = build([raster(values, grid=grid, crs="EPSG:4326")], rule, BACKGROUND=0).cells
    ground = QgsDistanceArea()
    ground.setEllipsoid("WGS84")
    for row, column in np.ndindex(values.shape):
        # The nearest points of the selected cell and of this one, as (column, row).
        on_selected = np.clip((column + 0.5, row + 0.5), (20, 10), (21, 11))
        on_cell = np.clip(on_selected, (column, row), (column + 1, row + 1))
        metres = ground.measureLine(
            QgsPointXY(*gdal.ApplyGeoTransform(grid, *on_selected)),
            QgsPointXY(*gdal.ApplyGeoTransform(grid, *on_cell)),
        )
        assert ranks[row, column] == (metres < 7000)


def test_a_raster_of_the_world_counted_from_0_to_360(build):
    world = raster(
        np.tile(np.arange(36, dtype=np.uint8), (18, 1)),
        grid=(0, 10, 0, 90, 0, -10),
        crs="EPSG:4326",
    )
    across = blank_raster((-20, 10, 0, 10, 0, -10), "EPSG:4326", (1, 4))
    assert build([world], {"select": "0.."}, REFERENCE=across).cells.tolist() == [[34, 35, 0, 1]]
    across = blank_raster((-2e6, 1e6, 0, 1e6, 0, -1e6), "EPSG:3857", (1, 4))
    assert build([world], {"select": "0.."}, REFERENCE=across).cells.tolist() == [[34, 35, 0, 1]]


@pytest.mark.parametrize("is_reversed", [False, True])
def test_the_projects_own_transformation_is_used(is_reversed, build):
    degrees, utm = map(QgsCoordinateReferenceSystem, ("EPSG:4326", UTM))
    steps = [
        "+proj=unitconvert +xy_in=deg +xy_out=rad",
        "+proj=utm +zone=33 +ellps=WGS84",
        "+proj=affine +xoff=30",
    ]
    if is_reversed:
        steps = [f"+inv {step}" for step in steps[::-1]]
    context = QgsProcessingContext()
    transformations = context.transformContext()
    pair = (utm, degrees) if is_reversed else (degrees, utm)
    transformations.addCoordinateOperation(*pair, " +step ".join(["+proj=pipeline", *steps]))
    context.setTransformContext(transformations)
    # The zone's middle meridian is the grid's left edge, unless it is shifted.
    source = raster(np.array([[1, 2]], np.uint8), grid=(14, 1, 0, 46, 0, -2), crs="EPSG:4326")
    result = build(
        [source], {"select": "1 2"}, REFERENCE=blank_raster(shape=(1, 5)), context=context
    )
    assert result.cells.tolist() == [[1, 1, 1, 2, 2]]


def test_nodata_is_what_the_layer_says(build):
    source = QgsRasterLayer(raster(np.array([[1, 2, 3, NAN]]), nodata=1), "depth")
    source.dataProvider().setUserNoDataValue(1, [QgsRasterRange(3, 3)])
    assert_array_equal(build([source], {"value": 5}).cells, [[NAN, 5, NAN, NAN]])
    source.dataProvider().setUseSourceNoDataValue(1, False)
    assert_array_equal(build([source], {"value": 5}).cells, [[5, 5, NAN, NAN]])


@pytest.mark.parametrize(
    ("dtype", "select", "expected"),
    [
        (np.int16, "41 42", [41, 42]),
        (np.int16, "41,42", [41, 42]),
        (np.int16, "-5, 10; 42", [-5, 10, 42]),
        (np.int32, "10..20", [10, 20]),
        (np.int16, "10 .. 20", [10, 20]),
        (np.int16, "10\u202620", [10, 20]),
        (np.int16, "..-5 41..", [-5, 41, 42]),
        (np.int16, "-9..-1 20.5..41.0", [-5, 41]),
        (np.float32, "0.3", [0.3]),
        (np.float32, "0,3..10", [0.3, 10]),
        (np.float64, "..3e-1", [-5, 0.3]),
        (np.float64, "10,20,41", [10, 20, 41]),
    ],
)
def test_selections(dtype, select, expected, build):
    values = np.array([[-5, 0.3, 10, 20, 41, 42]])
    ranks = build([raster(values.astype(dtype))], {"select": select, "value": 1}).cells
    assert values[ranks == 1].tolist() == expected


@pytest.mark.parametrize("size", [None, 20, 5])
def test_unmatched_values_are_listed_with_their_areas(size, build):
    source = raster(np.array([[1, 7, 7, 2], [9, 7, 0, 3]], np.uint8), "cover.tif", nodata=0)
    rules = (
        {"select": 1, "value": 1},
        {"select": 2, "value": 1, "buffer": 1},
        {"select": 3, "override": "yes"},
    )
    log = build([source], *rules, CELL_SIZE=size).log
    assert 'values of "cover": 7 (0.03\xa0ha), 9 (0.01\xa0ha).' in log.text


def test_thousands_of_unmatched_values_take_one_line(build):
    source = raster(np.arange(2500.0).reshape(50, 50))
    log = build([source], {"select": "..99", "value": 1}).log
    assert "more than 20 values from 100.0 to 2499.0 (24\xa0ha in all)" in log.warnings


@pytest.mark.parametrize(("crs", "west"), [("EPSG:4326", -180), ("EPSG:3857", -20_037_508.34)])
def test_a_cell_on_the_seam_of_a_world_map_does_not_span_the_world(crs, west, build):
    values = np.ones((20, 1000), np.uint8)
    values[:, 400:600] = 9
    values[:, 995] = 5
    side = -west / 500
    world = raster(values, grid=(west, side, 0, 10 * side, 0, -side), crs=crs)
    pacific = blank_raster((3_030_000, 120_000, 0, 60_000, 0, -120_000), "EPSG:3832", (1, 5))
    assert build([world], {"select": "0.."}, REFERENCE=pacific).cells.tolist() == [[1, 5, 1, 1, 1]]


@pytest.mark.parametrize("raises", [False, True])
@pytest.mark.parametrize(("side", "columns"), [(1000, [97]), (400_000, [96, 97, 98])])
def test_a_local_raster_on_a_grid_of_the_world(side, columns, raises, build, tune):
    """Much of the world has no place in the raster's CRS, which GDAL may report by raising."""
    tune(block_side=64, resampled_cells=10_000)
    world = blank_raster((-180, 2, 0, 90, 0, -2), "EPSG:4326", (90, 180))
    source = raster([[1.0]], grid=(500_000 - side / 2, side, 0, 4_983_000 + side / 2, 0, -side))
    raised_before = gdal.GetUseExceptions()
    try:
        set_gdal_exceptions(raises)
        ranks = build([source], {"value": 1}, REFERENCE=world).cells
    finally:
        set_gdal_exceptions(raised_before)
    assert np.argwhere(ranks == 1).tolist() == [[22, column] for column in columns]
