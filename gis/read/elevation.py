"""Reads the elevation raster onto the grid of a run."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ...core import Progress
from ...core.land import TILE_MARGIN, FineHeights, Land, Relief
from ..common.crs import metres_per_unit
from ..common.georeference import Georeference
from ..common.log import Log
from ..common.text import InputError
from ..common.warping import transformer_options
from .ambiguities import SuspectedFill, log_undeclared_nodata, suspected_collar
from .cells.blocks import Block
from .cells.sampling import Sampler
from .layers import RasterLayer
from .sources.bands import Band

# Heights are finer than a grid if so many of their cells lie along one of its own.
_FINER = 1.4
# A cell is cut into at most so many parts a side. A ratio just above a whole number is that number.
_MOST_PARTS = 32
_RATIO_SLACK = 0.05
_TILE_SIDE = 512  # in fine cells, without the margin
_TILES_KEPT = 128


@dataclass(frozen=True)
class Heights:
    """The elevation raster of a run, and how to read it."""

    layer: RasterLayer
    z_factor: float | None  # the metres in a unit of its values, if the user gave that
    closes_gaps: bool = True  # whether routes keep off cells that have no height


def read_relief(
    heights: Heights,
    whole: Georeference,
    window: tuple[slice, slice],
    frame: Georeference,
    log: Log,
    progress: Progress,
) -> tuple[Relief, list[SuspectedFill]]:
    """A height for each cell of a run's grid, and the cells whose heights may be fill.

    Heights on another grid are interpolated. If they are finer, the relief keeps them too, so that
    a ravine between two cell centres is not lost.

    Args:
        whole: The grid of the raster that the run's cells come from.
        window: The rows and columns of that raster which the run uses.
        frame: That window, turned north-up.
    """
    layer = heights.layer
    band = layer.band
    z_factor = metres_per_height(band, frame, heights.z_factor, log)
    transformer = transformer_options(band.georeference, frame, layer.transform_context)
    has_same_cells = (band.geotransform, band.shape) == (whole.geotransform, whole.shape)
    fine = None
    if has_same_cells and not transformer:
        on_grid = band.georeference.flip_north_up(band.read_heights(*window, progress))
    else:
        sampler = Sampler(band, frame, layer.transform_context)
        on_grid = _resample(band, sampler, Block(0, 0, *frame.shape), progress)
        if sampler.resolution_ratio > _FINER:
            parts = min(math.ceil(sampler.resolution_ratio - _RATIO_SLACK), _MOST_PARTS)
            fine = _fine_heights(layer, frame, parts, z_factor, progress)
            log.info('"{}" is finer than the raster, so lines are measured on it.', band.name)
    log_undeclared_nodata(band, log)

    is_known = ~np.isnan(on_grid)
    if not is_known.any():
        raise InputError(
            '{}, "{}", has no heights on the raster ({}). Choose one that covers it, and check '
            "the CRS of both.",
            log.labels.elevation,
            band.name,
            frame.extent_text(),
        )
    # Single precision drops the rounding that resampling adds to a level collar.
    collars = suspected_collar(band, Land(on_grid.astype(np.float32), is_known))
    relief = replace(Relief.from_elevation(on_grid, z_factor, frame.metres_per_unit), fine=fine)
    return relief, [replace(collar, is_in_values=False) for collar in collars]


def metres_per_height(band: Band, frame: Georeference, z_factor: float | None, log: Log) -> float:
    """The metres in a unit of a band's heights: `z_factor`, or as it declares, or else 1.

    In a CRS of feet, undeclared heights are as likely to be feet as metres, so they are refused.
    """
    declared = band.metres_per_unit
    label = log.labels.z_factor
    if z_factor is not None:
        if z_factor <= 0:
            raise InputError("{} is 0. Give 1 for metres, or 0.3048 for feet.", label)
        if declared and not math.isclose(z_factor, declared, rel_tol=1e-4):
            log.warn(
                '{} is {:.6g}, and replaces the unit of {:.6g} m that "{}" declares.',
                label,
                z_factor,
                declared,
                band.name,
            )
        return z_factor
    crs = band.crs if band.crs.isValid() else frame.crs
    if declared is None and metres_per_unit(crs) != 1:
        raise InputError(
            'The heights of "{}" declare no unit, and its CRS is not in metres, so they may not be '
            "either. Set {} to 0.3048 for feet, or to 1 for metres.",
            band.name,
            label,
        )
    if declared not in (None, 1):
        log.info('"{}" declares heights in units of {:.6g} m.', band.name, declared)
    return declared or 1.0


def _resample(band: Band, sampler: Sampler, block: Block, progress: Progress) -> np.ndarray:
    """Bilinear heights for a block of the sampler's grid, with NaN where there are none."""
    heights = np.full(block.shape, np.nan)
    for part, window in sampler.windows(block, progress):
        source = band.read_heights(*window.slices, progress)
        heights[part.slices_in(block)] = sampler.interpolate(part, window, source)
    return heights


def _fine_heights(
    layer: RasterLayer, frame: Georeference, parts: int, z_factor: float, progress: Progress
) -> FineHeights:
    """Metres on the frame's cells cut into `parts` a side. A tile is read when a line needs it."""
    sampler = Sampler(layer.band, frame.subdivide(parts), layer.transform_context)
    tile_side = _TILE_SIDE // parts

    @lru_cache(maxsize=_TILES_KEPT)
    def read_tile(row: int, column: int) -> np.ndarray:
        in_cells = Block(row * tile_side, column * tile_side, tile_side, tile_side)
        in_cells = in_cells.with_margin(TILE_MARGIN, TILE_MARGIN)
        in_parts = Block(*(cells * parts for cells in in_cells))
        return _resample(layer.band, sampler, in_parts, progress) * z_factor

    return FineHeights(parts, tile_side, read_tile)
