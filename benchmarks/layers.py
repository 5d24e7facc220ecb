"""Writes the GIS files that whole runs are given."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
from osgeo import gdal, gdal_array, ogr, osr

CRS = "EPSG:32633"  # of every grid, and of all coordinates that are handed to these functions


def write_raster(
    path: Path,
    values: np.ndarray,
    west: float,
    north: float,
    cell_size: float,
    creation_options: Sequence[str] = (),
    nodata: float | None = None,
) -> None:
    """Writes a GeoTIFF that has the array's type."""
    rows, columns = values.shape
    data_type = gdal_array.NumericTypeCodeToGDALTypeCode(values.dtype)
    driver = gdal.GetDriverByName("GTiff")
    dataset = driver.Create(str(path), columns, rows, 1, data_type, list(creation_options))
    dataset.SetGeoTransform((west, cell_size, 0, north, 0, -cell_size))
    dataset.SetProjection(CRS)
    band = dataset.GetRasterBand(1)
    if nodata is not None:
        band.SetNoDataValue(nodata)
    band.WriteArray(values)


def write_features(path: Path, wkts: Iterable[str], crs: str = CRS) -> None:
    """Writes a GeoPackage in `crs`, with a name for each feature. All must be of one type."""
    geometries = [ogr.CreateGeometryFromWkt(wkt) for wkt in wkts]
    grid_crs = osr.SpatialReference()
    grid_crs.SetFromUserInput(CRS)
    grid_crs.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    dataset = gdal.GetDriverByName("Memory").Create("", 0, 0, 0, gdal.GDT_Unknown)
    layer = dataset.CreateLayer(path.stem, grid_crs, geometries[0].GetGeometryType())
    layer.CreateField(ogr.FieldDefn("name"))
    for number, geometry in enumerate(geometries, 1):
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetField("name", f"No. {number}")
        feature.SetGeometry(geometry)
        layer.CreateFeature(feature)
    path.unlink(missing_ok=True)
    gdal.VectorTranslate(str(path), dataset, dstSRS=crs)


def line_wkt(vertices: np.ndarray) -> str:
    """A line from an array by vertex and (x, y)."""
    return f"LINESTRING ({_coordinate_list(vertices)})"


def polygon_wkt(ring: np.ndarray) -> str:
    """A polygon from an array by vertex and (x, y), whose last vertex is its first."""
    return f"POLYGON (({_coordinate_list(ring)}))"


def _coordinate_list(vertices: np.ndarray) -> str:
    return ", ".join(f"{x} {y}" for x, y in vertices.tolist())


def wandering_lines(start: np.ndarray, length: float, leg_count: int) -> np.ndarray:
    """Three lines that wander north-east from one point, by line, vertex and (x, y)."""
    angles = np.random.default_rng(1).normal(0.8, 0.5, (3, leg_count, 1))
    legs = length / leg_count * np.concatenate([np.cos(angles), np.sin(angles)], axis=2)
    from_start = np.pad(legs, ((0, 0), (1, 0), (0, 0))).cumsum(axis=1)
    return start + from_start
