"""The slope of a raster of heights under the cells of a grid, by Horn's method.

GDAL's `DEMProcessing` will not do. It takes one size for all cells, which in degrees they do not
have, and it levels the ground beside NoData, which would hide a cliff at the edge of the heights.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from qgis.core import QgsCoordinateTransformContext

from ....core import Progress
from ...common.georeference import Georeference
from ..sources.bands import Band
from .blocks import Block, Ruler
from .sampling import Sample, Sampler


class SlopeSampler:
    """Finer heights give their own slopes. Others are first resampled to the grid."""

    def __init__(
        self,
        band: Band,
        frame: Georeference,
        context: QgsCoordinateTransformContext,
        in_degrees: bool,
        z_factor: float,
    ) -> None:
        self._band, self._in_degrees = band, in_degrees
        self._z_factor = z_factor
        self._resampler = Sampler(band, frame, context)
        self._frame = band.georeference if self._resampler.is_finer else frame  # of the slopes

    def samples(self, block: Block, progress: Progress) -> Iterator[Sample]:
        def own_slopes(window: Block) -> tuple[np.ndarray, np.ndarray]:
            return self._slopes(window, self._heights(window.padded(1, 1), progress))

        if self._resampler.is_finer:
            yield from self._resampler.samples(block, progress, own_slopes)
        else:
            slopes = self._slopes(block, self._resampled(block.padded(1, 1), progress))
            yield Sample(block, *slopes)

    def _heights(self, window: Block, progress: Progress) -> np.ndarray:
        """In metres, with NaN where there are none. The window may reach off the raster."""
        heights = np.full(window.shape, np.nan)
        inside = window.clipped(Block(0, 0, *self._band.shape))
        heights[inside.within(window)] = self._band.heights(*inside.slices, progress)
        return heights * self._z_factor

    def _resampled(self, block: Block, progress: Progress) -> np.ndarray:
        heights = np.full(block.shape, np.nan)
        for part, window in self._resampler.windows(block, progress):
            own = self._heights(wider := window.padded(1, 1), progress)
            found = self._resampler.interpolated(part, wider, own)
            if np.isnan(own).any():
                # Interpolation alone would level the outer half of the last cells, hiding a cliff.
                continued = self._resampler.interpolated(part, wider, _continued(own))
                found = np.where(np.isnan(found), np.nan, continued)
            heights[part.within(block)] = found
        return heights

    def _slopes(self, block: Block, heights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Of a block, and which cells have one, from the heights of it and of a ring round it."""
        is_data, heights = ~np.isnan(heights[1:-1, 1:-1]), _continued(heights)
        # Each block has its own scale, since a projection may stretch a large grid unevenly.
        ruler = Ruler(block.shape, self._frame.cropped(*block.slices).cell_geometry())
        sides = ruler.sides(np.arange(block.height)[:, None] + 0.5)
        height, width = sides * self._frame.metres_per_unit
        down, right, skew = _rise(heights) / height, _rise(heights.T).T / width, ruler.skew
        grades = np.sqrt((down**2 + right**2 - 2 * skew * down * right) / (1 - skew**2))
        slopes = np.degrees(np.arctan(grades)) if self._in_degrees else 100 * grades
        return slopes.astype(np.float32), is_data


def _rise(heights: np.ndarray) -> np.ndarray:
    """From one row to the next, at each inner cell. Its own column counts twice."""
    across = heights[2:] - heights[:-2]
    return (across[:, :-2] + 2 * across[:, 1:-1] + across[:, 2:]) / 8


def _continued(heights: np.ndarray) -> np.ndarray:
    """With the ground carried on, at its own grade, into every gap that touches a known cell."""
    for _ in range(2):
        padded = np.pad(heights, ((2, 2), (0, 0)), constant_values=np.nan)
        heights, gaps = heights.copy(), np.nonzero(np.isnan(heights))
        far_above, above, below, far_below = (padded[first:][gaps] for first in (0, 1, 3, 4))
        found = (above + below) / 2
        for guess in (2 * above - far_above, 2 * below - far_below, above, below):
            found = np.where(np.isnan(found), guess, found)
        heights[gaps] = found
        heights = heights.T
    return heights
