"""Which cells features mark, against GEOS asked about one cell at a time."""

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
)
from workbench import GRID, UTM, box, layer, raster, wkt

pytestmark = pytest.mark.usefixtures("small_blocks")

DEGREES = "EPSG:4326"
SHAPE = (18, 21)
GRIDS = {
    "square": GRID,
    "oblong": (500_000, 7, 0, 5_000_000, 0, -19),
    "south-up": (500_000, 10, 0, 5_000_000, 0, 10),
    "rotated": (500_000, 8, 6, 5_000_000, 6, -8),
}


def reproject(geometry, source, target):
    crss = map(QgsCoordinateReferenceSystem, (source, target))
    copy = QgsGeometry(geometry)
    copy.transform(QgsCoordinateTransform(*crss, QgsProject.instance()))
    return copy


def on_map(grid, places):
    """The points at some (column, row) from the corner of a grid."""
    return [QgsPointXY(*gdal.ApplyGeoTransform(grid, *place)) for place in places]


def cell_outlines(grid):
    """The outline of each cell, row by row."""
    corners = ((0, 0), (1, 0), (1, 1), (0, 1))
    for row, column in np.ndindex(SHAPE):
        ring = on_map(grid, [(column + x, row + y) for x, y in corners])
        yield QgsGeometry.fromPolygonXY([ring])


def distances(cells, geometries):
    """From each outline of a cell to the nearest geometry."""
    return np.reshape([min(map(cell.distance, geometries)) for cell in cells], SHAPE)


def random_geometries(kind, grid, seed):
    """Three features, on the grid and just off it."""
    rng = np.random.default_rng(seed)
    for middle in rng.uniform(-3, 22, (3, 2)):
        angles = np.sort(rng.uniform(0, 1, 6)) + np.arange(6)
        offsets = rng.uniform(0.3, 1, 6) * rng.uniform(0.2, 9) * [np.cos(angles), np.sin(angles)]
        points = on_map(grid, middle + offsets.T)
        hole = on_map(grid, middle + offsets.T / 2)
        yield {
            "MultiPoint": QgsGeometry.fromMultiPointXY(points),
            "LineString": QgsGeometry.fromPolylineXY(points),
            "Polygon": QgsGeometry.fromPolygonXY([points, hole]),
        }[kind]


@pytest.fixture
def marks(build):
    """Gives the cells of a grid that one rule on a layer marks."""

    def marks_of(features, buffer="", grid=GRID, crs=UTM):
        reference = raster(np.zeros(SHAPE, np.uint8), grid=grid, crs=crs)
        rule = {"value": 1, "buffer": buffer}
        return build([features], rule, REFERENCE=reference, BACKGROUND=0).cells == 1

    return marks_of


def cell_set(marks):
    return set(map(tuple, np.argwhere(marks).tolist()))


@pytest.mark.parametrize("grid", GRIDS.values(), ids=GRIDS)
@pytest.mark.parametrize("kind", ["MultiPoint", "LineString", "Polygon"])
def test_every_cell_in_part_within_the_buffer(kind, grid, marks):
    for seed, buffer in enumerate([0, 0, 3, 26, 47]):
        geometries = list(random_geometries(kind, grid, seed))
        features = layer(*(geometry.asWkt() for geometry in geometries))
        apart = distances(cell_outlines(grid), geometries)
        marked = cell_set(marks(features, buffer, grid))
        # A round end is made of chords, and a line is moved by a thousandth of a cell.
        assert cell_set(apart <= max(buffer - 0.1, 0)) <= marked <= cell_set(apart <= buffer + 0.02)


@pytest.mark.parametrize("crs", [DEGREES, "EPSG:3035"])
def test_features_in_another_crs_are_buffered_on_the_grid(crs, marks):
    geometries = list(random_geometries("Polygon", GRID, 8))
    features = layer(*(reproject(geometry, UTM, crs).asWkt() for geometry in geometries), crs=crs)
    assert cell_set(marks(features, 26)) == cell_set(
        distances(cell_outlines(GRID), geometries) <= 26
    )


@pytest.mark.parametrize("kind", ["MultiPoint", "LineString"])
def test_a_buffer_in_degrees_is_in_metres(kind, marks):
    grid = (15, 0.01, 0, 65, 0, -0.01)
    local = "PROJ:+proj=aeqd +lat_0=64.9 +lon_0=15.1 +datum=WGS84"
    geometries = list(random_geometries(kind, grid, 3))
    features = layer(*(geometry.asWkt() for geometry in geometries), crs=DEGREES)
    marked = marks(features, 2000, grid, DEGREES)
    cells = (reproject(cell, DEGREES, local) for cell in cell_outlines(grid))
    on_local = [reproject(geometry.densifyByCount(9), DEGREES, local) for geometry in geometries]
    apart = distances(cells, on_local)
    assert cell_set(apart < 1998) <= cell_set(marked) <= cell_set(apart < 2002)
    assert 0 < marked.mean() < 1


@pytest.mark.parametrize("rows", range(1, 9))
def test_a_buffer_in_degrees_keeps_a_stretch_along_the_middle_row_of_a_line(rows, marks):
    """The line is buffered in zones of rows, and two of them may meet exactly there."""
    grid = (10, 1 / 16, 0, 64, 0, -1 / 16)
    vertices = [(1, 8.5 - rows), (1, 8.5), (20, 8.5), (20, 8.5 + rows)]
    line = QgsGeometry.fromPolylineXY(on_map(grid, vertices))
    assert marks(layer(line.asWkt(), crs=DEGREES), 500, grid, DEGREES)[8, 1:20].all()


def test_a_feature_off_the_grid_reaches_it_with_its_buffer(marks):
    assert cell_set(marks(layer(wkt("Point", (5, -40))), 395.3)) == {(4, 0), (5, 0), (6, 0)}


def test_touching_a_cell_does_not_cover_it(marks):
    assert cell_set(marks(layer(box(1.5, 6.5, 3.5, 8.5)))) == {(2, 7), (2, 8), (3, 7), (3, 8)}
    assert marks(layer(box(1.5, 6.5, 2.5, 7.5)), 10).sum() == 9


def test_what_lies_on_an_edge_belongs_below_it_or_to_its_right(marks):
    assert cell_set(marks(layer(wkt("Point", (7.5, 7.5))))) == {(8, 8)}
    assert cell_set(marks(layer(wkt("LineString", (7.5, 1), (7.5, 2))))) == {(8, 1), (8, 2)}


def is_in_one_piece(cells):
    """By steps along rows and columns alone."""
    waiting = [cells.pop()]
    while waiting:
        row, column = waiting.pop()
        beside = cells & {
            (row - 1, column),
            (row + 1, column),
            (row, column - 1),
            (row, column + 1),
        }
        cells -= beside
        waiting += beside
    return not cells


@pytest.mark.parametrize("seed", range(12))
def test_lines_through_corners_leave_no_diagonal_gap(seed, marks):
    rng = np.random.default_rng(seed)
    steps = rng.choice([-1, 1], (4, 2)) * rng.integers(1, 5, (4, 1)) / 2
    stops = (steps.cumsum(axis=0) + 8 + rng.integers(0, 2, 2) / 2).tolist()
    features = layer(*(wkt("LineString", *pair) for pair in zip(stops, stops[1:])))
    assert is_in_one_piece(cell_set(marks(features)))


def test_overlapping_polygons_do_not_cancel(marks):
    assert marks(layer(box(0, 0, 9, 9), box(0, 0, 9, 9), box(2, 2, 7, 7))).sum() == 100


def test_overlapping_buffers_do_not_cancel(marks):
    twice = [wkt("Point", (8, 9))] * 2
    assert cell_set(marks(layer(*twice), 47)) == cell_set(marks(layer(twice[0]), 47))


def test_a_polygon_of_many_vertices(marks):
    middle = QgsGeometry.fromWkt(wkt("Point", (8.2, 9.1)))
    ring = middle.buffer(101, 200).difference(middle.buffer(33, 200))
    assert cell_set(marks(layer(ring.asWkt()))) == cell_set(
        distances(cell_outlines(GRID), [ring]) == 0
    )


@pytest.mark.parametrize(
    "text",
    [
        "LineStringZ (500005 4999995 1, 500025 4999995 2)",
        "LineStringM (500005 4999995 1, 500025 4999995 2)",
        "MultiPointZM ((500005 4999995 1 2), (500015 4999995 1 2), (500025 4999995 1 2))",
        "CircularString (500005 4999995, 500015 4999997, 500025 4999995)",
        "PolygonZ ((500005 4999995 0, 500015 4999997 0, 500025 4999995 0, 500005 4999995 0))",
    ],
)
def test_curves_z_and_m_among_empty_features(text, marks):
    kind = text.split()[0]
    empty = f"{kind} EMPTY"
    assert cell_set(marks(layer(empty, text, empty, "", kind=kind))) == {(0, 0), (0, 1), (0, 2)}


def test_features_that_reach_round_the_world(marks):
    far = "Polygon ((100 -9, 140 -9, 140 5, 100 -9))"
    wide = "Polygon ((-80 0, 80 0, 80 80, -80 80, -80 0))"
    assert not marks(layer(far, crs=DEGREES)).any()
    assert marks(layer(far, wide, crs=DEGREES)).all()


def test_expressions_select_features(build):
    places = (wkt("Point", (0, column)) for column in range(3))
    roads = layer(*places, kind="Point", use=["it's a lane", "road", "road"], lanes=[1, 2, 4])
    rules = (
        {"select": "use = 'it''s a lane'", "value": 2},
        {"select": '"lanes" > 2 and x($geometry) > 0', "value": 5},
        {"select": "use = 'rail'", "value": 9},
    )
    result = build([roads], *rules, REFERENCE=raster([[0.0, 0, 0]]), BACKGROUND=1)
    assert result.cells.tolist() == [[2, 1, 5]]
    assert result.log.warnings.startswith("Row 3 of the table marks no cell")


def test_a_layers_filter_and_unsaved_edits_count(build):
    sites = layer(*(wkt("Point", (0, column)) for column in range(3)), size=[1, 2, 3])
    sites.setSubsetString("size > 1")
    sites.startEditing()
    sites.deleteFeature(3)
    result = build([sites], {"value": 2}, REFERENCE=raster([[0.0, 0, 0]]), BACKGROUND=1)
    assert result.cells.tolist() == [[1, 2, 1]]
