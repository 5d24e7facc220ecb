"""Reads the elevation raster onto the grid of a run."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np
from qgis.core import QgsCoordinateTransformContext

from ...core import Progress
from ...core.land.fine_heights import TILE_MARGIN, FineHeights
from ...core.land.land import Land
from ...core.land.relief import Relief
from ..common.georeference import Georeference, metres_per_unit
from ..common.text import InputError
from ..common.warping import transformer_options
from .ambiguities import SuspectedFill, log_undeclared_nodata, suspected_collar
from .cells.blocks import Block
from .cells.sampling import Sampler
from .request import Request
from .sources.bands import Band

# Heights are finer than a grid if so many of their cells lie along one of its own.
_FINER = 1.4
_MOST_PARTS = 32
_TILE_SIDE = 512  # in fine cells, without the margin
_TILES_KEPT = 128


def read_relief(
    request: Request, frame: Georeference, window: tuple[slice, slice], progress: Progress
) -> tuple[Relief, list[SuspectedFill]]:
    """Heights on `frame`, which is the north-up form of this window of the run's raster.

    Also returns the cells whose heights may be fill.
    """
    band, reference = request.layers.bands["ELEVATION"], request.layers.band
    z_factor = metres_per_height(request, band, frame, request.optional_number("Z_FACTOR"))
    context = request.context.transformContext()
    options = transformer_options(band.georeference, frame, context)
    fine = None
    if not options and (band.geotransform, band.shape) == (reference.geotransform, reference.shape):
        heights = band.georeference.flip(band.heights(*window, progress))
    else:
        sampler = Sampler(band, frame, context)
        heights = _resample(band, sampler, Block(0, 0, *frame.shape), progress)
        if sampler.cells_a_side > _FINER:
            parts = min(math.ceil(sampler.cells_a_side - 0.05), _MOST_PARTS)
            fine = _fine_heights(band, frame, context, parts, z_factor, progress)
            request.info('"{}" is finer than the raster, so lines are measured on it.', band.name)
    log_undeclared_nodata(request, band)

    is_known = ~np.isnan(heights)
    if not is_known.any():
        raise InputError(
            '{}, "{}", has no heights on the raster ({}). Choose one that covers it, and check '
            "the CRS of both.",
            request.named("ELEVATION"),
            band.name,
            frame.extent_text(),
        )
    # Single precision drops the rounding that resampling adds to a level collar.
    collars = suspected_collar(band, Land(heights.astype(np.float32), is_known))
    relief = replace(Relief.of(heights, z_factor, frame.metres_per_unit), fine=fine)
    return relief, [replace(collar, is_in_values=False) for collar in collars]


def metres_per_height(
    request: Request, band: Band, frame: Georeference, z_factor: float | None
) -> float:
    """The metres in a unit of a band's heights: as given, as it declares, or else 1."""
    declared, parameter = band.metres_per_unit, request.named("Z_FACTOR")
    if z_factor is not None:
        if z_factor <= 0:
            raise InputError("{} is 0. Give 1 for metres, or 0.3048 for feet.", parameter)
        if declared and not math.isclose(z_factor, declared, rel_tol=1e-4):
            request.warn(
                '{} is {:.6g}, and replaces the unit of {:.6g} m that "{}" declares.',
                *(parameter, z_factor, declared, band.name),
            )
        return z_factor
    if declared is None and metres_per_unit(band.crs if band.crs.isValid() else frame.crs) != 1:
        raise InputError(
            'The heights of "{}" declare no unit, and its CRS is not in metres, so they may not be '
            "either. Set {} to 0.3048 for feet, or to 1 for metres.",
            band.name,
            parameter,
        )
    if declared not in (None, 1):
        request.info('"{}" declares heights in units of {:.6g} m.', band.name, declared)
    return declared or 1.0


def _resample(band: Band, sampler: Sampler, block: Block, progress: Progress) -> np.ndarray:
    """Bilinear heights for a block of the sampler's grid, with NaN where there are none."""
    heights = np.full(block.shape, np.nan)
    for part, window in sampler.windows(block, progress):
        source = band.heights(*window.slices, progress)
        heights[part.within(block)] = sampler.interpolated(part, window, source)
    return heights


def _fine_heights(
    band: Band,
    frame: Georeference,
    context: QgsCoordinateTransformContext,
    parts: int,
    z_factor: float,
    progress: Progress,
) -> FineHeights:
    """The band on the frame's cells cut into parts. A tile is read when a line first needs it."""
    sampler = Sampler(band, frame.subdivided(parts), context)
    tile_side = _TILE_SIDE // parts

    @lru_cache(maxsize=_TILES_KEPT)
    def read_tile(row: int, column: int) -> np.ndarray:
        in_cells = Block(row * tile_side, column * tile_side, tile_side, tile_side)
        in_cells = in_cells.padded(TILE_MARGIN, TILE_MARGIN)
        block = Block(*(cells * parts for cells in in_cells))
        return _resample(band, sampler, block, progress) * z_factor

    return FineHeights(parts, tile_side, read_tile)
