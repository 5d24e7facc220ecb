"""AREA keeps routes inside polygons, and only the window round them is read."""

import numpy as np
import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransform, QgsGeometry, QgsProject
from workbench import (
    LAND,
    MINIMAX,
    MINISUM,
    UTM,
    at,
    between,
    box,
    cells,
    created,
    error,
    every_algorithm,
    layer,
    raster,
    read,
    run,
    wkt,
)

# An L. Its edges pass 0.3 of a cell beyond the centres of its outermost cells.
CORNERS = [(1.7, 1.7), (1.7, 6.3), (15.7, 6.3), (15.7, 25.3), (20.3, 25.3), (20.3, 1.7), (1.7, 1.7)]
ELL = wkt("Polygon", *CORNERS)
IS_INSIDE = np.zeros(LAND.shape, bool)
IS_INSIDE[2:21, 2:7] = IS_INSIDE[16:21, 2:26] = True
ENDS = between((3, 4), (18, 24))


@every_algorithm
def test_whatever_has_barriers_has_an_area(name):
    algorithm = created(name)
    has_barriers = algorithm.parameterDefinition("BARRIERS") is not None
    assert (algorithm.parameterDefinition("AREA") is not None) == has_barriers


@pytest.mark.parametrize("algorithm", [MINISUM, MINIMAX])
def test_the_path_is_that_of_a_raster_with_nodata_outside(algorithm):
    inside = run(algorithm, raster(), AREA=layer(ELL), **ENDS).row
    masked = run(algorithm, raster(np.where(IS_INSIDE, LAND, 0), nodata=0), **ENDS).row
    assert inside == masked
    assert not all(IS_INSIDE[cell] for cell in cells(run(algorithm, raster(), **ENDS).row))


def test_cells_go_by_their_centres_in_any_crs_and_only_the_window_is_read():
    in_degrees = QgsGeometry.fromWkt(ELL)
    crss = QgsCoordinateReferenceSystem(UTM), QgsCoordinateReferenceSystem("EPSG:4326")
    in_degrees.transform(QgsCoordinateTransform(*crss, QgsProject.instance()))
    for area in (layer(ELL), layer(in_degrees.asWkt(), crs="EPSG:4326")):
        sums = read(run("accumulatedcost", raster(), AREA=area, START_POINT=at((3, 4)))["OUTPUT"])
        assert (~sums.mask).tolist() == IS_INSIDE[2:21, 2:26].tolist()


def test_overlapping_polygons_add_up_and_a_hole_is_outside():
    holed = QgsGeometry.fromWkt(box(0.6, 0.6, 9.4, 9.4))
    holed = holed.difference(QgsGeometry.fromWkt(box(2.6, 2.6, 4.4, 4.4)))
    area = layer(holed.asWkt(), box(6.6, 6.6, 12.4, 12.4))
    sums = read(run("accumulatedcost", raster(), AREA=area, START_POINT=at((1, 1)))["OUTPUT"])
    assert sums.count() == 81 - 4 + 36 - 9


@pytest.mark.parametrize("site", [(5, 20), (23, 29)])
def test_a_site_outside_is_refused_by_that_name(site):
    message = error(MINISUM, raster(), AREA=layer(ELL), **between((3, 4), site))
    assert 'outside "Study area" (AREA)' in message


@pytest.mark.parametrize("area", [box(90, 90, 99, 99), box(2.1, 2.1, 2.2, 2.2)])
def test_an_area_that_holds_no_cell_is_refused(area):
    assert "has no polygon that holds a cell" in error(MINISUM, raster(), AREA=layer(area), **ENDS)
