"""Reads the elevation raster onto the grid of a run."""

from __future__ import annotations

import math

import numpy as np

from ...core import Progress
from ...core.land.land import Land
from ...core.land.relief import Relief
from ...core.land.values import suspected_fill_values
from ..common.georeference import Georeference
from ..common.text import InputError, tr
from ..common.warping import transformer_options
from .cells.blocks import Block
from .cells.warped_sampling import WarpingSampler
from .request import Request
from .sources.bands import Band

# A raster is finer, or its ground steeper, only if it is so by this factor.
_FINER, _STEEPER = 1.4, 1.25
_EQUATOR = 40_075_017


def read_relief(
    request: Request, frame: Georeference, window: tuple[slice, slice], progress: Progress
) -> Relief:
    """Heights on `frame`, which is the north-up form of this window of the run's raster."""
    band, reference = request.layers.bands["ELEVATION"], request.layers.band
    own, steepest = band.georeference, 0.0
    options = transformer_options(own, frame, request.context.transformContext())
    if not options and (band.geotransform, band.shape) == (reference.geotransform, reference.shape):
        heights = own.flip(band.heights(*window, progress))
    else:
        heights, steepest = _resampled(band, frame, options, progress.silent())

    is_known = ~np.isnan(heights)
    if not is_known.any():
        raise InputError(
            '{}, "{}", has no heights on the raster ({}). Choose one that covers it, and check '
            "the CRS of both.",
            request.named("ELEVATION"),
            band.name,
            frame.extent_text(),
        )
    for value in suspected_fill_values(Land(heights, is_known)):
        request.warn(
            'The height {:.10g} in "{}" looks like undeclared NoData, but counts as real '
            "ground. If it is NoData, add it under Transparency in the layer's properties.",
            value,
            band.name,
        )
    relief = Relief.of(heights, _z_factor(request, band), frame.metres_per_unit)
    if steepest:
        kept = _steepest(heights, frame, progress)
        _warn_about_hidden_ground(request, steepest * relief.z_factor, kept)
    return relief


def _z_factor(request: Request, band: Band) -> float:
    """The one given, or else the raster's own."""
    declared, named = band.metres_per_unit or 1.0, request.named("Z_FACTOR")
    said = tr('The heights of "{}" are declared to be in units of {:.6g} m', band.name, declared)
    if request.given("Z_FACTOR") is None:
        if declared != 1:
            request.info("{}, which is used for {}.", said, named)
        return declared
    # A dialog or a model gives the default, whether or not the user has thought about it.
    if request.number("Z_FACTOR") == 1 != declared:
        request.warn(
            "{}, such as feet, but are read as metres. Set {} to {:.6g}.", said, named, declared
        )
    return request.number("Z_FACTOR")


def _warn_about_hidden_ground(request: Request, own: float, kept: float) -> None:
    """The steepest grades on the elevation's own cells and on the grid, in percent."""
    limit = request.has("MAX_GRADE") and request.optional_number("MAX_GRADE")
    if own > max(kept * _STEEPER + 1, limit or 0):
        request.warn(
            'The elevation "{}" is finer than the raster, and was resampled to its cells. That '
            "may hide steeper ground: its own cells have grades of up to {:.0f}%, and the "
            "raster's {:.0f}%. To count it, give {} cells as small as the elevation's.",
            request.layers.bands["ELEVATION"].name,
            own,
            kept,
            request.named("INPUT"),
        )


def _steepest(heights: np.ndarray, frame: Georeference, progress: Progress) -> float:
    """The greatest grade in percent, if the heights are metres."""
    down, across = _sides(frame)
    steepest = 0.0
    for rows in progress.silent().strips(heights.shape):
        strip = heights[rows.start : rows.stop + 1]
        slopes = np.hypot(np.diff(strip, axis=0)[:, 1:] / down, np.diff(strip)[1:] / across)
        steepest = np.fmax.reduce(slopes, axis=None, initial=steepest)
    return 100 * float(steepest)


def _sides(frame: Georeference) -> np.ndarray:
    """The height and the width in metres of a cell in the middle, near enough for a warning."""
    middle = np.divide(frame.shape, 2)
    here, *onward = frame.to_map([middle, *(middle + np.eye(2))])
    scale = np.full(2, frame.metres_per_unit)
    if frame.turn:
        scale = _EQUATOR / frame.turn * np.array([np.cos(here[1] / frame.turn * math.tau), 1])
    return np.linalg.norm((onward - here) * scale, axis=1)


def _resampled(
    band: Band, frame: Georeference, options: list[str], progress: Progress
) -> tuple[np.ndarray, float]:
    """Bilinear heights, and the steepest grade on the band's own cells if they are finer."""
    heights, steepest, own = np.full(frame.shape, np.nan), 0.0, band.georeference
    sampler = WarpingSampler(band, frame, options)
    is_finer = (_sides(frame) / _sides(own)).prod() > _FINER**2
    for block, window in sampler.windows(Block(0, 0, *frame.shape), progress):
        source = band.heights(*window.slices, progress)
        heights[block.slices] = sampler.interpolated(block, window, source)
        if is_finer:
            read = own.cropped(*window.slices)
            under = source[read.window_around(sampler.under(block) - window[:2] - 0.5)]
            steepest = max(steepest, _steepest(under, read, progress) if under.size else 0)
    return heights, steepest
