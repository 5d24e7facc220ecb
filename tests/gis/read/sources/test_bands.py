"""A band needs no layer. Reading real rasters is tested in `../test_rasters.py`."""

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem
from workbench import GRID, UTM

from ordinal_paths.core.progress import NO_PROGRESS
from ordinal_paths.gis.read.sources.bands import Band
from ordinal_paths.gis.read.sources.bands.nodata import DeclaredNoData
from ordinal_paths.gis.read.sources.spans import Span


class BareBand(Band):
    """Unlike the plugin's `ArrayBand`, it may declare any NoData, or none."""

    def __init__(self, values, nodata):
        super().__init__(
            name="array",
            crs=QgsCoordinateReferenceSystem(UTM),
            geotransform=GRID,
            shape=values.shape,
            dtype=values.dtype,
            nodata=nodata,
        )
        self._values = values

    def _read_strips(self, rows, columns, progress):
        window = self._values[rows, columns]
        yield slice(0, len(window)), window, np.ones(window.shape, bool)


def test_a_band_over_an_array_tells_data_from_nodata():
    values = np.array([[1, np.nan, -9999, 7, 8]])
    band = BareBand(values, DeclaredNoData(user_spans=[Span(5, 8, includes_high=False)]))
    _, has_data = band.read(slice(0, 1), slice(0, 5), NO_PROGRESS)
    assert has_data.tolist() == [[True, False, False, False, True]]
    assert band.undeclared_nodata == {-9999}
    assert band.georeference.shape == (1, 5)
