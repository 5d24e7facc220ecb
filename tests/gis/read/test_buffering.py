"""Buffers of geometries, against distances that QGIS measures on the ellipsoid."""

import pytest
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsDistanceArea,
    QgsGeometry,
    QgsPointXY,
)

from ordinal_paths.gis.common.georeference import Georeference
from ordinal_paths.gis.read.cells.blocks import Ruler
from ordinal_paths.gis.read.cells.buffering import buffer_on_ground

GRIDS = {
    "true to scale": ("EPSG:32633", (500_000, 7, 0, 5_000_000, 0, -19)),
    "degrees": ("EPSG:4326", (15, 0.01, 0, 65, 0, -0.01)),
    "Web Mercator": ("EPSG:3857", (0, 1000, 0, 8_900_000, 0, -1000)),
    "turned in Web Mercator": ("EPSG:3857", (0, 8, 6, 8_900_000, 6, -8)),
    "sheared on the ground": ("ESRI:54008", (4_000_000, 10, 0, 5_000_000, 0, -10)),
}


def frame_of(name):
    crs, geotransform = GRIDS[name]
    return Georeference(QgsCoordinateReferenceSystem(crs), geotransform, (100, 100))


@pytest.mark.parametrize("name", GRIDS)
def test_the_rim_of_a_buffer_is_at_its_true_distance(name):
    frame = frame_of(name)
    middle = QgsPointXY(*frame.to_map((50, 50)))
    point = QgsGeometry.fromPointXY(middle)
    area = buffer_on_ground(point, 300, frame, Ruler.for_grid(frame))

    ground = QgsDistanceArea()
    ground.setSourceCrs(frame.crs, QgsCoordinateTransformContext())
    ground.setEllipsoid("WGS84")
    radii = [ground.measureLine(middle, vertex) for vertex in area.asPolygon()[0]]
    assert (min(radii), max(radii)) == pytest.approx((300, 300), rel=0.001)
    assert point.asPoint() == middle


def test_a_line_through_many_zones_gets_one_valid_polygon():
    frame = frame_of("degrees")
    line = QgsGeometry.fromWkt("LineString (15 65, 16 60)")
    area = buffer_on_ground(line, 300, frame, Ruler.for_grid(frame))
    assert area.isGeosValid()
    assert not area.isMultipart()
    assert area.contains(line)
