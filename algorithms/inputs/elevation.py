"""Reads the elevation raster onto the grid of a run."""

from __future__ import annotations

import numpy as np
from osgeo import gdal
from qgis.core import QgsCoordinateTransform, QgsCsException, QgsRectangle

from ...core import PathError, Progress
from ...core.land.land import Land
from ...core.land.relief import Relief
from ...core.land.values import suspected_fill_values
from ..common import gdal_calls
from ..common.gdal_calls import GdalError
from ..common.georeference import Georeference
from ..common.text import tr
from ..common.warping import empty_dataset, transformer_options, warp_options
from .request import Request
from .sources.bands import Band

# Cells of either raster that are warped at once.
_AT_ONCE = 1 << 21


def read_relief(
    request: Request, grid: Georeference, window: tuple[slice, slice], progress: Progress
) -> Relief:
    """Heights on `grid`, which is the north-up form of this window of the run's raster."""
    band, reference = request.layers.bands["ELEVATION"], request.layers.band
    own = Georeference(band.crs, band.geotransform, band.shape)
    options = transformer_options(own, grid, request.context.transformContext())
    if not options and (band.geotransform, band.shape) == (reference.geotransform, reference.shape):
        heights = own.flip(_heights(band, *window, progress))
    else:
        heights = np.full(grid.shape, np.nan)
        _Resampler(request, own, options, progress).fill(heights, grid)

    is_known = ~np.isnan(heights)
    if not is_known.any():
        raise PathError(
            tr(
                '{}, "{}", has no heights on the raster ({}). Choose one that covers it, and check '
                "the CRS of both."
            ).format(request.named("ELEVATION"), band.name, grid.extent_text())
        )
    for value in suspected_fill_values(Land(heights, is_known)):
        request.warn(
            tr(
                'The height {:.10g} in "{}" looks like undeclared NoData, but counts as real '
                "ground. If it is NoData, add it under Transparency in the layer's properties."
            ).format(value, band.name)
        )
    return Relief.of(heights, request.number("Z_FACTOR"), grid.metres_per_unit)


def _heights(band: Band, rows: slice, columns: slice, progress: Progress) -> np.ndarray:
    values, is_data = band.read(rows, columns, progress)
    heights = values.astype(float, copy=False)
    heights[~is_data] = np.nan
    return heights


class _Resampler:
    def __init__(
        self, request: Request, own: Georeference, options: list[str], progress: Progress
    ) -> None:
        self._band, self._own, self._options = request.layers.bands["ELEVATION"], own, options
        self._context, self._progress = request.context.transformContext(), progress.silent()

    def fill(self, heights: np.ndarray, grid: Georeference) -> None:
        """Bilinear heights for a grid, in halves for as long as that takes too much at once."""
        self._progress.check()
        rows, columns = self._window_under(grid)
        size = (rows.stop - rows.start) * (columns.stop - columns.start)
        if size and max(size, heights.size) > _AT_ONCE and heights.size > 1:
            axis = int(np.argmax(grid.shape))
            for half in (
                slice(0, grid.shape[axis] // 2),
                slice(grid.shape[axis] // 2, grid.shape[axis]),
            ):
                part = [slice(0, side) for side in grid.shape]
                part[axis] = half
                self.fill(heights[tuple(part)], grid.cropped(*part))
        elif size:
            heights[:] = self._warped(rows, columns, grid)

    def _window_under(self, grid: Georeference) -> tuple[slice, slice]:
        # The kernel reaches a cell beyond, in whichever grid has the larger cells.
        padded = grid.cropped(*(slice(-2, side + 2) for side in grid.shape))
        extent = QgsRectangle(*padded.bounds.ravel().tolist())
        if self._options:
            transform = QgsCoordinateTransform(grid.crs, self._own.crs, self._context)
            try:
                extent = transform.transformBoundingBox(extent)
            except QgsCsException:  # part of the grid has no place in the other CRS
                extent = QgsRectangle(*self._own.bounds.ravel().tolist())
        rows, columns = (
            slice(max(span.start - 2, 0), min(span.stop + 2, side))
            for span, side in zip(self._own.window_over(extent), self._own.shape)
        )
        return rows, columns

    def _warped(self, rows: slice, columns: slice, grid: Georeference) -> np.ndarray:
        window = self._own.cropped(rows, columns)
        source, target = (empty_dataset("MEM", one, gdal.GDT_Float64) for one in (window, grid))
        heights = _heights(self._band, rows, columns, self._progress)
        source.WriteRaster(0, 0, *window.shape[::-1], heights.tobytes())
        for dataset in (source, target):
            dataset.GetRasterBand(1).SetNoDataValue(np.nan)
        target.GetRasterBand(1).Fill(np.nan)
        # Left to itself, GDAL would average over a finer raster, by an amount that varies by block.
        options = ["-r", "bilinear", "-wo", "XSCALE=1", "-wo", "YSCALE=1"]
        try:
            gdal_calls.call(
                gdal.Warp, target, source, options=options + warp_options(self._options)
            )
        except GdalError as error:
            raise PathError(
                tr(
                    'The elevation "{}" cannot be transformed to the raster\'s grid. Check the CRS '
                    "of both. The reason given: {}"
                ).format(self._band.name, error)
            ) from None
        return np.frombuffer(target.ReadRaster(), float).reshape(grid.shape)
