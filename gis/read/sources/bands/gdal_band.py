"""Reads a band with GDAL, which gives the cells exactly as the file stores them."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from osgeo import gdal
from qgis.core import QgsRasterLayer

from .....core import Progress
from ....common import gdal_calls
from ....common.gdal_calls import CLASSES_METADATA_KEY
from ....common.unit_names import metres_in_unit
from .base import Band, Strip, window_shape
from .layer_properties import layer_nodata, metres_per_vertical_unit, not_real_numbers_error
from .nodata import DeclaredNoData, cells_equal_to
from .scaling import NO_SCALING, Scaling, restore_decimal

_CELLS_PER_STRIP = 1 << 21
_HUGE_NODATA = 1e30
# Without a geotransform, QGIS draws a raster downwards from the origin, in cells of size 1.
_DEFAULT_GEOTRANSFORM = (0, 1, 0, 0, 0, -1)


class GdalBand(Band):
    """A band of a dataset that is open for it alone. The layer is touched only in `__init__`."""

    def __init__(self, layer: QgsRasterLayer, band_number: int, dataset: gdal.Dataset) -> None:
        band = dataset.GetRasterBand(band_number)
        scaling = Scaling(
            scale=restore_decimal(band.GetScale() or 1),
            offset=restore_decimal(band.GetOffset() or 0),
        )
        dtype = gdal_calls.numpy_type(band)
        if dtype is None:
            raise not_real_numbers_error(layer)
        if scaling != NO_SCALING or dtype == np.float16:
            dtype = np.dtype(float)
        metres_per_unit = (
            metres_in_unit(band.GetUnitType() or "")
            or metres_per_vertical_unit(layer.crs().toWkt())
            or metres_per_vertical_unit(dataset.GetProjection())  # which QGIS 3.22 drops
        )
        block_width, block_height = band.GetBlockSize()
        super().__init__(
            name=layer.name(),
            crs=layer.crs(),
            geotransform=dataset.GetGeoTransform(can_return_null=True) or _DEFAULT_GEOTRANSFORM,
            shape=(dataset.RasterYSize, dataset.RasterXSize),
            dtype=dtype,
            nodata=_declared_nodata(layer, band_number, dataset),
            scaling=scaling,
            metres_per_unit=metres_per_unit,
            is_paletted=band.GetColorTable() is not None,
            is_ranked_surface=band.GetMetadataItem(CLASSES_METADATA_KEY) is not None,
            block_shape=(block_height, block_width),
        )
        self._dataset = dataset
        self._band_number = band_number

    def _read_strips(self, rows: slice, columns: slice, progress: Progress) -> Iterator[Strip]:
        band = self._dataset.GetRasterBand(self._band_number)
        masks = _mask_bands(self._dataset, self._band_number, self.nodata)
        height, width = window_shape(rows, columns)
        # Strips are a whole number of the file's blocks high, so few blocks are decoded twice.
        block_height, _ = self.block_shape
        strip_height = block_height * max(1, _CELLS_PER_STRIP // width // block_height)
        for strip_rows in progress.chunks(height, strip_height):
            file_rows = slice(rows.start + strip_rows.start, rows.start + strip_rows.stop)
            values = gdal_calls.read_window(band, file_rows, columns)
            if self.nodata is None:
                is_data = np.ones(values.shape, bool)
            else:
                is_data = ~cells_equal_to(values, self.nodata)
            for mask in masks:
                is_data &= gdal_calls.read_window(mask, file_rows, columns) != 0
            if self._scaling != NO_SCALING:
                values = self._scaling.apply(values)
            yield strip_rows, values, is_data


def _declared_nodata(
    layer: QgsRasterLayer, band_number: int, dataset: gdal.Dataset
) -> DeclaredNoData:
    """The layer's NoData, completed by what only GDAL knows.

    QGIS ignores masks, and a NoData value that it finds no room for, such as a negative one in
    bytes.
    """
    nodata = layer_nodata(layer, band_number)
    value = None
    if nodata.switched_off is None:
        value = dataset.GetRasterBand(band_number).GetNoDataValue()
    is_declared = (
        nodata.is_declared or value is not None or bool(_mask_bands(dataset, band_number, value))
    )
    return nodata._replace(value=value, is_declared=is_declared)


def _mask_bands(dataset: gdal.Dataset, band_number: int, nodata: float | None) -> list[gdal.Band]:
    """The bands in which 0 means that a cell of the given band has no data."""
    masks = []
    for number in range(1, dataset.RasterCount + 1):
        candidate = dataset.GetRasterBand(number)
        if number != band_number and candidate.GetColorInterpretation() == gdal.GCI_AlphaBand:
            masks.append(candidate)

    band = dataset.GetRasterBand(band_number)
    flags = band.GetMaskFlags()
    has_stored_mask = flags in (0, gdal.GMF_PER_DATASET)  # of this band alone, or of all bands
    # GDAL's mask knows the ways in which the largest floats get rounded when they are NoData.
    has_huge_nodata = flags == gdal.GMF_NODATA and nodata is not None and abs(nodata) > _HUGE_NODATA
    if has_stored_mask or has_huge_nodata:
        masks.append(band.GetMaskBand())
    return masks
