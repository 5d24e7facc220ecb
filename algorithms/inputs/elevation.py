"""Reads the elevation raster onto the grid of a run."""

from __future__ import annotations

import math

import numpy as np
from osgeo import gdal
from qgis.core import QgsCoordinateTransform, QgsCsException, QgsRectangle

from ...core import PathError, Progress
from ...core.land.land import Land
from ...core.land.relief import Relief
from ...core.land.values import suspected_fill_values
from ..common.gdal_calls import GdalError
from ..common.georeference import Georeference
from ..common.text import tr
from ..common.warping import empty_dataset, transformer_options, warp
from .request import Request
from .sources.bands import Band

# Cells of either raster that are warped at once.
_AT_ONCE = 1 << 21
# A raster is finer, or its ground steeper, only if it is so by this factor.
_FINER, _STEEPER = 1.4, 1.25
_EQUATOR = 40_075_017


def read_relief(
    request: Request, grid: Georeference, window: tuple[slice, slice], progress: Progress
) -> Relief:
    """Heights on `grid`, which is the north-up form of this window of the run's raster."""
    band, reference = request.layers.bands["ELEVATION"], request.layers.band
    own, resampler = band.georeference, None
    options = transformer_options(own, grid, request.context.transformContext())
    if not options and (band.geotransform, band.shape) == (reference.geotransform, reference.shape):
        heights = own.flip(_heights(band, *window, progress))
    else:
        heights = np.full(grid.shape, np.nan)
        resampler = _Resampler(request, grid, options, progress)
        resampler.fill(heights, grid)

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
    relief = Relief.of(heights, _z_factor(request, band), grid.metres_per_unit)
    if resampler and resampler.steepest:
        kept = _steepest(heights, grid, progress)
        _warn_about_hidden_ground(request, resampler.steepest * relief.z_factor, kept)
    return relief


def _z_factor(request: Request, band: Band) -> float:
    """The one given, or else the raster's own."""
    declared, named = band.metres_per_unit or 1.0, request.named("Z_FACTOR")
    said = tr('The heights of "{}" are declared to be in units of {:.6g} m').format(
        band.name, declared
    )
    if request.given("Z_FACTOR") is None:
        if declared != 1:
            request.info(tr("{}, which is used for {}.").format(said, named))
        return declared
    # A dialog or a model gives the default, whether or not the user has thought about it.
    if request.number("Z_FACTOR") == 1 != declared:
        request.warn(
            tr("{}, such as feet, but are read as metres. Set {} to {:.6g}.").format(
                said, named, declared
            )
        )
    return request.number("Z_FACTOR")


def _warn_about_hidden_ground(request: Request, own: float, kept: float) -> None:
    """The steepest grades on the elevation's own cells and on the grid, in percent."""
    if own > max(kept * _STEEPER + 1, request.optional_number("MAX_GRADE") or 0):
        request.warn(
            tr(
                'The elevation "{}" is finer than the raster, and was resampled to its cells. That '
                "may hide steeper ground: its own cells have grades of up to {:.0f}%, and the "
                "raster's {:.0f}%. To count it, give {} cells as small as the elevation's."
            ).format(request.layers.bands["ELEVATION"].name, own, kept, request.named("INPUT"))
        )


def _steepest(heights: np.ndarray, grid: Georeference, progress: Progress) -> float:
    """The greatest grade in percent, if the heights are metres."""
    down, across = _sides(grid)
    steepest = 0.0
    for rows in progress.silent().strips(heights.shape):
        strip = heights[rows.start : rows.stop + 1]
        slopes = np.hypot(np.diff(strip, axis=0)[:, 1:] / down, np.diff(strip)[1:] / across)
        steepest = np.fmax.reduce(slopes, axis=None, initial=steepest)
    return 100 * float(steepest)


def _sides(grid: Georeference) -> np.ndarray:
    """The height and the width in metres of a cell in the middle, near enough for a warning."""
    middle = np.divide(grid.shape, 2)
    here, *onward = grid.to_map([middle, *(middle + np.eye(2))])
    scale = np.full(2, grid.metres_per_unit)
    if grid.turn:
        scale = _EQUATOR / grid.turn * np.array([np.cos(here[1] / grid.turn * math.tau), 1])
    return np.linalg.norm((onward - here) * scale, axis=1)


def _heights(band: Band, rows: slice, columns: slice, progress: Progress) -> np.ndarray:
    values, is_data = band.read(rows, columns, progress)
    heights = values.astype(float, copy=False)
    heights[~is_data] = np.nan
    return heights


class _Resampler:
    def __init__(
        self, request: Request, grid: Georeference, options: list[str], progress: Progress
    ) -> None:
        self._band, self._options = request.layers.bands["ELEVATION"], options
        self._own = self._band.georeference
        self._is_finer = (_sides(grid) / _sides(self._own)).prod() > _FINER**2
        self.steepest = 0.0  # on its own cells, if they are finer than the grid's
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
        rows, columns = (
            slice(max(span.start - 2, 0), min(span.stop + 2, side))
            for span, side in zip(self._own.window_over(self._extent_of(padded)), self._own.shape)
        )
        return rows, columns

    def _extent_of(self, grid: Georeference) -> QgsRectangle:
        """In the elevation's CRS."""
        extent = QgsRectangle(*grid.bounds.ravel().tolist())
        if not self._options:
            return extent
        transform = QgsCoordinateTransform(grid.crs, self._own.crs, self._context)
        try:
            return transform.transformBoundingBox(extent)
        except QgsCsException:  # part of the grid has no place in the other CRS
            return QgsRectangle(*self._own.bounds.ravel().tolist())

    def _warped(self, rows: slice, columns: slice, grid: Georeference) -> np.ndarray:
        window = self._own.cropped(rows, columns)
        source, target = (empty_dataset("MEM", one, gdal.GDT_Float64) for one in (window, grid))
        heights = _heights(self._band, rows, columns, self._progress)
        if self._is_finer:
            under = self._own.window_over(self._extent_of(grid))
            part = tuple(
                slice(a.start - b.start, a.stop - b.start) for a, b in zip(under, (rows, columns))
            )
            if heights[part].size:
                self.steepest = max(self.steepest, _steepest(heights[part], window, self._progress))
        source.WriteRaster(0, 0, *window.shape[::-1], heights.tobytes())
        for dataset in (source, target):
            dataset.GetRasterBand(1).SetNoDataValue(np.nan)
        target.GetRasterBand(1).Fill(np.nan)
        # Left to itself, GDAL would average over a finer raster, by an amount that varies by block.
        options = ["-r", "bilinear", "-wo", "XSCALE=1", "-wo", "YSCALE=1"]
        try:
            warp(target, source, self._options, *options)
        except GdalError as error:
            raise PathError(
                tr(
                    'The elevation "{}" cannot be transformed to the raster\'s grid. Check the CRS '
                    "of both. The reason given: {}"
                ).format(self._band.name, error)
            ) from None
        return np.frombuffer(target.ReadRaster(), float).reshape(grid.shape)
