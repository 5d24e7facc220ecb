"""The cells that a shape covers, however little of them."""

from __future__ import annotations

import numpy as np
from osgeo import gdal, ogr

from ...core.land.crossing import OUTSIDE, cells_at, crossing
from ...core.land.land import Land
from ..common import gdal_calls
from ..common.georeference import Georeference
from .shapes import Shape


def covered_cells(shape: Shape, land: Land, georeference: Georeference) -> np.ndarray:
    """Flat cells in ascending order, passable or not. Touching a cell's edge does not cover it."""
    placed = georeference.to_positions
    found = [np.empty(0, np.int64)]
    found += [cells_at(land, placed(points)) for points in shape.points]
    found += [_along(land, placed(line)) for line in shape.lines]
    found += [_under(land, georeference, list(map(placed, rings))) for rings in shape.polygons]
    cells = np.unique(np.concatenate(found))
    return cells[cells != OUTSIDE]


def _along(land: Land, line: np.ndarray) -> np.ndarray:
    cells = crossing(land, line).cells
    return cells if len(cells) else cells_at(land, line[:1])


def _under(land: Land, georeference: Georeference, rings: list[np.ndarray]) -> np.ndarray:
    """A polygon covers a cell if its boundary runs through the cell, or it holds the centre."""
    boundaries = [crossing(land, ring) for ring in rings]
    found = [boundary.cells[~boundary.on_edge] for boundary in boundaries]
    rows, columns = georeference.window_around(rings[0])
    shape, corner = (
        (rows.stop - rows.start, columns.stop - columns.start),
        (rows.start, columns.start),
    )
    if all(shape):
        inside = np.argwhere(_centres_inside([ring - corner for ring in rings], shape))
        found.append((inside + corner) @ (land.width, 1))
    cells = np.concatenate(found)
    return cells if len(cells) or np.ptp(rings[0], axis=0).min() > 0.5 else _along(land, rings[0])


def _centres_inside(rings: list[np.ndarray], shape: tuple[int, int]) -> np.ndarray:
    polygon = ogr.Geometry(ogr.wkbPolygon)
    for positions in rings:
        ring = ogr.Geometry(ogr.wkbLinearRing)
        for row, column in positions.tolist():
            ring.AddPoint_2D(column, row)
        polygon.AddGeometry(ring)
    # GDAL 3.11 merged the vector driver "Memory" into "MEM".
    driver = ogr.GetDriverByName("MEM") or ogr.GetDriverByName("Memory")
    vectors = driver.CreateDataSource("")
    layer = vectors.CreateLayer("polygon")
    feature = ogr.Feature(layer.GetLayerDefn())
    feature.SetGeometry(polygon)
    layer.CreateFeature(feature)

    canvas = gdal.GetDriverByName("MEM").Create("", shape[1], shape[0])
    canvas.SetGeoTransform((-0.5, 1, 0, -0.5, 0, 1))
    gdal_calls.call(gdal.RasterizeLayer, canvas, [1], layer, burn_values=[1])
    return gdal_calls.read(canvas.GetRasterBand(1), slice(0, shape[0]), slice(0, shape[1]))
