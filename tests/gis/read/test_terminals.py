"""Starts and ends as people have them, and what stands between them."""

import math
from pathlib import Path

import numpy as np
import pytest
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsVectorLayer,
)
from workbench import (
    FIRST,
    LAND,
    LAST,
    MAXIMIN,
    MINIMAX,
    MINISUM,
    UTM,
    at,
    between,
    box,
    cells,
    centre,
    error,
    every_path_algorithm,
    layer,
    points,
    raster,
    read,
    run,
    wkt,
)

FLAT = np.ones(LAND.shape)


def ends_of(results):
    return [(cells(row)[0], cells(row)[-1]) for row in results.rows]


def transformed(cell, crs):
    systems = map(QgsCoordinateReferenceSystem, (UTM, crs))
    return QgsCoordinateTransform(*systems, QgsProject.instance()).transform(*centre(cell))


@pytest.mark.parametrize(
    "form", ["PointZ ({} {} 7)", "PointM ({} {} 7)", "PointZM ({} {} 7 8)", "MultiPoint (({} {}))"]
)
def test_kinds_of_point(form):
    start = layer(form.format(*centre(FIRST)), form.format(*centre(LAST)))
    assert ends_of(run(MINISUM, raster(), START=start)) == [(FIRST, LAST)]


def test_any_part_of_a_multipoint_will_do():
    end = layer("MultiPoint (({} {}), ({} {}))".format(*centre(LAST), *centre((3, 5))))
    assert ends_of(run(MINISUM, raster(FLAT), START=points(FIRST), END=end)) == [(FIRST, (3, 5))]


def test_selected_and_filtered_features():
    start = QgsProject.instance().addMapLayer(points(FIRST, (9, 9), LAST, rank=[1, 2, 1]))
    start.selectByIds([1, 3])
    selected = QgsProcessingFeatureSourceDefinition(start.id(), True)
    assert ends_of(run(MINISUM, raster(), START=selected)) == [(FIRST, LAST)]
    start.removeSelection()
    assert "is empty" in error(MINISUM, raster(), START=selected)
    start.setSubsetString("rank = 1")
    assert run(MINISUM, raster(), START=start).column("start_id", "end_id") == [(1, 3)]


def test_delimited_text_in_another_crs():
    lines = ["name;lon;lat"]
    for name, cell in (("Å", FIRST), ("Ø", LAST)):
        point = transformed(cell, "EPSG:4326")
        lines.append(f"{name};{point.x()};{point.y()}")
    Path("sites.csv").write_text("\r\n".join(lines), encoding="utf-8-sig")
    uri = f"{Path('sites.csv').absolute().as_uri()}?delimiter=;&xField=lon&yField=lat&crs=EPSG:4326"
    results = run(
        MINISUM, raster(), START=QgsVectorLayer(uri, "sites", "delimitedtext"), START_ID="name"
    )
    assert ends_of(results) == [(FIRST, LAST)]
    assert results.column("start_id", "end_id") == [("Å", "Ø")]


def test_a_typed_point_is_in_the_crs_it_names_or_else_the_rasters():
    QgsProject.instance().setCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    end = transformed(LAST, "EPSG:4326")
    results = run(
        MINISUM, raster(), START_POINT=at(FIRST), END_POINT=f"{end.x()},{end.y()} [EPSG:4326]"
    )
    assert ends_of(results) == [(FIRST, LAST)]
    assert "unknown" in error(MINISUM, raster(), START_POINT=at(FIRST), END_POINT="1,2 [EPSG:1]")


def test_the_projects_datum_transform_is_used():
    context = QgsProcessingContext()
    operations = context.transformContext()
    systems = map(QgsCoordinateReferenceSystem, ("EPSG:25833", UTM))
    operations.addCoordinateOperation(*systems, "+proj=affine +xoff=20")
    context.setTransformContext(operations)
    start = points(FIRST, LAST, crs="EPSG:25833")
    assert ends_of(run(MINISUM, raster(), context=context, START=start)) == [((2, 3), (21, 29))]


def test_a_layer_with_no_crs():
    start = points(FIRST, LAST)
    start.setCrs(QgsCoordinateReferenceSystem())
    results = run(MINISUM, raster(), START=start)
    assert ends_of(results) == [(FIRST, LAST)]


def test_points_on_the_outer_edge():
    results = run(MINISUM, raster(), **between((-0.5, -0.5), (23.5, 29.5)))
    assert ends_of(results) == [((0, 0), (23, 29))]


def test_a_point_outside():
    message = error(
        MINISUM, raster(), START=points(FIRST, (2, 33), name=["a", "b"]), START_ID="name"
    )
    for part in ("start b", "(500335, 4999975)", "outside", "500000 to 500300", "40 meters away"):
        assert part in message


def test_a_site_whose_id_is_missing_is_named_so():
    start = points(FIRST, (2, 33), name=["a", None])
    message = error(MINISUM, raster(), START=start, START_ID="name")
    assert "The start with no id at (500335, 4999975) cannot be used" in message


def test_a_point_on_nodata_and_snapping():
    values = FLAT.copy()
    values[:6, :4] = np.nan
    source = raster(values)
    message = error(MINIMAX, source, **between())
    for part in ("start 1", "on NoData", "30 meters away", "SNAP"):
        assert part in message
    assert "on NoData" in error(MINIMAX, source, SNAP=29, **between())
    results = run(MINIMAX, source, SNAP=30, **between())
    assert ends_of(results) == [((2, 4), LAST)]
    assert "snapped 30 meters" in results.log.warnings


@pytest.mark.parametrize(
    ("geometry", "crs", "reason"),
    [("", UTM, "geometry is empty"), ("Point (15 500000)", "EPSG:4326", "cannot be transformed")],
)
def test_a_feature_with_no_place(geometry, crs, reason):
    end = layer(geometry, kind="Point", crs=crs)
    message = error(MINISUM, raster(), START_POINT=at(FIRST), END=end)
    assert "end 1" in message
    assert reason in message


def test_terminals_missing_or_given_twice():
    assert "No start is given" in error(MINISUM, raster())
    assert "Give an end" in error(MINISUM, raster(), START_POINT=at(FIRST))
    assert 'Both "Start layer" (START) and "Or a start point" (START_POINT)' in error(
        MINISUM, raster(), START=points(FIRST), **between()
    )
    assert "is empty" in error(MINISUM, raster(), START=points(FIRST), END=layer(kind="Point"))
    assert 'no field "nome"' in error(MINISUM, raster(), START=points(FIRST, LAST), START_ID="nome")


@pytest.mark.parametrize("name", ["SNAP", "LIMIT"])
def test_a_number_that_is_none(name):
    assert f"({name}) is nan" in error(MINISUM, raster(), **between(), **{name: math.nan})


@every_path_algorithm
def test_squeezing(algorithm):
    source = raster(np.where(np.eye(4), np.nan, 1))
    terminals = between((3, 0), (0, 3))
    assert "squeezes diagonally" in run(algorithm, source, SQUEEZE=True, **terminals).log.warnings
    assert "impassable cells separate" in error(algorithm, source, **terminals)


@pytest.mark.parametrize(
    ("algorithm", "allowed", "refused"), [(MINISUM, 0.3, 0.29), (MAXIMIN, 0.1, 0.11)]
)
def test_limit(algorithm, allowed, refused):
    source = raster(np.float32([[0.2, 0.3, 0.1, 0.2]]))
    terminals = between((0, 0), (0, 3))
    assert run(algorithm, source, LIMIT=allowed, **terminals)["LENGTH"] == 30
    assert "separate" in error(algorithm, source, LIMIT=refused, **terminals)


def test_a_limit_that_leaves_nothing():
    assert "values run from 1 to 100" in error(MINISUM, raster(), LIMIT=0, **between())


@every_path_algorithm
def test_from_patch_to_patch(algorithm):
    patches = layer(box(1.5, 1.5, 5.5, 5.5), box(3.6, 20.1, 3.9, 20.3))
    assert ends_of(run(algorithm, raster(FLAT), START=patches)) == [((4, 5), (4, 20))]


def test_to_the_nearest_place_on_a_line():
    road = layer(wkt("LineString", (-5, 20), (40, 20)))
    results = run(MINISUM, raster(FLAT), START_POINT=at(FIRST), END=road)
    assert ends_of(results) == [(FIRST, (2, 20))]


def test_a_hole_is_not_part_of_a_polygon():
    hole = QgsGeometry.fromWkt(box(2.5, 2.5, 17.5, 17.5))
    ring = layer(QgsGeometry.fromWkt(box(0, 0, 20, 20)).difference(hole).asWkt())
    results = run(MINISUM, raster(FLAT), START_POINT=at((10, 7)), END=ring)
    assert ends_of(results) == [((10, 7), (10, 2))]


@pytest.mark.parametrize("neighbours", [0, 1, 2])
@pytest.mark.parametrize(
    "barrier",
    [
        wkt("LineString", (23.5, -0.5), (-0.5, 23.5)),
        wkt("LineString", (23.5, 3.5), (-0.5, 15.5)),
        wkt("LineString", (-3, 9.5), (30, 9.5)),
        box(-3, 9.4, 30, 9.45),
        box(-3, 9.5, 30, 10.5),
    ],
    ids=["through corners", "steep", "along edges", "sliver", "one cell wide"],
)
def test_barriers_never_leak(barrier, neighbours):
    message = error(
        MINISUM, raster(FLAT), BARRIERS=layer(barrier), NEIGHBOURS=neighbours, **between()
    )
    assert "impassable cells separate" in message


@pytest.mark.parametrize("neighbours", [1, 2])
def test_no_path_crosses_a_random_barrier(neighbours):
    random = np.random.default_rng(3)
    source = raster(FLAT)
    for _ in range(25):
        # Halves put many vertices on corners and edges.
        bends = random.integers((6, 12), (40, 48), (4, 2)) / 2
        barriers = layer(wkt("LineString", *bends.tolist()))
        results = run(MINISUM, source, BARRIERS=barriers, NEIGHBOURS=neighbours, **between())
        path = next(results["OUTPUT"].getFeatures()).geometry()
        barrier = next(barriers.getFeatures()).geometry()
        # A diagonal step may graze the very tip of a barrier that ends on a corner.
        common = path.intersection(barrier)
        touched = {(point.x(), point.y()) for point in common.vertices()}
        assert touched <= {centre(bend) for bend in bends if (bend % 1 == 0.5).all()}


def test_barriers_that_miss_the_raster_or_cover_a_terminal():
    away = layer(box(100, 100, 110, 110))
    assert "No barrier lies" in run(MINIMAX, raster(), BARRIERS=away, **between()).log.warnings
    assert "on a barrier" in error(MINIMAX, raster(), BARRIERS=layer(box(0, 0, 4, 4)), **between())


def test_barriers_that_overlap_leave_no_hole():
    barriers = layer(box(4, 4, 12, 12), box(6, 6, 16, 16), box(7, 7, 9, 9))
    found = run("accumulatedcost", raster(), BARRIERS=barriers, START_POINT=at((8, 8)), SNAP=99)
    assert "was snapped" in found.log.warnings
    assert read(found["OUTPUT"]).mask.sum() == 9 * 9 + 11 * 11 - 7 * 7
