"""Chooses how a layer's band is read, and refuses a band that is no grid of values."""

from __future__ import annotations

from osgeo import gdal
from qgis.core import QgsRasterLayer

from ....common import gdal_calls
from ....common.gdal_calls import GdalError
from ....common.text import InputError
from .base import Band
from .gdal_band import GdalBand
from .provider_band import PostgisBand, ProviderBand


def open_band(layer: QgsRasterLayer, number: int) -> Band:
    """Opens the band with this number, counted from 1. Call it on the main thread.

    Raises:
        PathError: There is no such band, or it is not a grid of real numbers.
    """
    if not 1 <= number <= layer.bandCount():
        raise InputError(
            'The raster "{}" has no band {}. Choose a band from 1 to {}.',
            layer.name(),
            number,
            layer.bandCount(),
        )
    if layer.providerType() == "postgresraster":
        return PostgisBand(layer, number)
    dataset = _open_dataset(layer)
    if dataset is None:
        return ProviderBand(layer, number)

    if number > dataset.RasterCount:
        raise InputError(
            'Band {} of "{}" is a mask that QGIS adds, and holds no values. Choose a band from '
            "1 to {}: the mask is applied anyway.",
            number,
            layer.name(),
            dataset.RasterCount,
        )
    has_geotransform = dataset.GetGeoTransform(can_return_null=True) is not None
    if dataset.GetMetadata("RPC") and not has_geotransform:
        raise InputError(
            'The raster "{}" is placed by a sensor model (RPCs), so its cells form no grid on '
            'the map. Run "Warp (reproject)" on it with a NoData value, and choose the result.',
            layer.name(),
        )
    # QGIS warps a raster that is placed by control points, and so must be the one to read it.
    if dataset.GetGCPCount() and not has_geotransform:
        return ProviderBand(layer, number)
    return GdalBand(layer, number, dataset)


def _open_dataset(layer: QgsRasterLayer) -> gdal.Dataset | None:
    """Opens the layer's source anew with GDAL. None if only QGIS can read it."""
    if layer.providerType() != "gdal":
        return None
    path, *open_options = layer.source().split("|option:")
    try:
        return gdal_calls.call(gdal.OpenEx, path, gdal.OF_RASTER, open_options=open_options)
    except GdalError:  # for instance, it needs credentials that only QGIS holds
        return None
