"""The exact statistics of a raster, gathered as it is written and stored with it.

QGIS stretches a raster's colours between its minimum and maximum. If the file does not hold those,
it samples some tiles, and may miss all the cells of a narrow corridor.
"""

from __future__ import annotations

import numpy as np
from osgeo import gdal

from ...core.progress import NO_PROGRESS


class BandStatistics:
    """Sums up the cells a few rows at a time, where GDAL would read the whole file again."""

    def __init__(self) -> None:
        # The count, minimum, maximum, mean and variance of each group of rows that has data.
        self._groups: list[tuple[float, ...]] = []

    def add(self, strip: np.ma.MaskedArray) -> None:
        """Counts the cells of some rows that are not masked."""
        for rows in NO_PROGRESS.strips(strip.shape):
            values = strip[rows].compressed().astype(float)
            if len(values):
                with np.errstate(over="ignore", invalid="ignore"):
                    group = (len(values), values.min(), values.max(), values.mean(), values.var())
                self._groups.append(group)

    def store_in(self, band: gdal.Band) -> None:
        """Stores nothing if no cell has data, or if the values are too large to be squared."""
        if not self._groups:
            return
        counts, minima, maxima, means, variances = np.transpose(self._groups)
        with np.errstate(over="ignore", invalid="ignore"):
            mean = np.average(means, weights=counts)
            # The variance of all is that within the groups, plus that between their means.
            variance = np.average(variances + (means - mean) ** 2, weights=counts)
        if np.isfinite(variance):
            band.SetStatistics(minima.min(), maxima.max(), mean, np.sqrt(variance))
