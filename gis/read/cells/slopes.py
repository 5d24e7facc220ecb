"""The slope of a raster of heights under the cells of a grid, by Horn's method.

`gdal.DEMProcessing` uses the same method, but is right only away from NoData, on a north-up grid
with cells of one size. Of a plane that rises by 50%, it gives:

- 25% beside NoData, where it levels the ground, and so would hide a cliff;
- 43 to 56% across 1,024 rows of 30 seconds at latitude 60, given the true size of the middle row;
- 54% on a sheared grid, given the true sides of its cells.

Making up for those would take more code than the few lines of the method itself.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np
from qgis.core import QgsCoordinateTransformContext

from ....core import Progress
from ...common.georeference import Georeference
from ..sources.bands import Band
from .blocks import Block, Ruler
from .sampling import Sample, Sampler


class SlopeSampler:
    """Like a `Sampler`, but its values are the slopes of the band.

    Heights that are finer than the grid give slopes on their own cells, so that no cliff is
    smoothed away. Others are first resampled to the grid.

    Args:
        band: The heights.
        frame: The grid.
        context: The project's choice of transformations between CRSs.
        in_degrees: Whether slopes are angles, and not percentages.
        z_factor: The metres in a unit of the heights.
    """

    def __init__(
        self,
        band: Band,
        frame: Georeference,
        context: QgsCoordinateTransformContext,
        in_degrees: bool,
        z_factor: float,
    ) -> None:
        self._band = band
        self._in_degrees = in_degrees
        self._z_factor = z_factor
        self._sampler = Sampler(band, frame, context)
        # The cells on which the slopes are worked out.
        self._slope_frame = band.georeference if self._sampler.is_finer else frame

    def samples(self, block: Block, progress: Progress) -> Iterator[Sample]:
        """Samples of float32 slopes for the parts of a block."""
        if self._sampler.is_finer:
            read = partial(self._read_slopes, progress=progress)
            yield from self._sampler.samples(block, progress, read)
        else:
            slopes, is_data = self._slopes(block, self._resample(block.with_margin(1, 1), progress))
            yield Sample(block, slopes, is_data)

    def _read_slopes(self, window: Block, progress: Progress) -> tuple[np.ndarray, np.ndarray]:
        return self._slopes(window, self._read_heights(window.with_margin(1, 1), progress))

    def _read_heights(self, window: Block, progress: Progress) -> np.ndarray:
        """In metres, with NaN where there are none. The window may reach off the raster."""
        heights = np.full(window.shape, np.nan)
        on_raster = window.intersection(Block(0, 0, *self._band.shape))
        heights[on_raster.slices_in(window)] = self._band.read_heights(*on_raster.slices, progress)
        return heights * self._z_factor

    def _resample(self, block: Block, progress: Progress) -> np.ndarray:
        """Bilinear heights in metres for a block of the grid, with NaN where there are none."""
        heights = np.full(block.shape, np.nan)
        for part, window in self._sampler.windows(block, progress):
            padded = window.with_margin(1, 1)
            source = self._read_heights(padded, progress)
            resampled = self._sampler.interpolate(part, padded, source)
            if np.isnan(source).any():
                # Interpolation alone would level the outer half of the last cells, hiding a cliff.
                extended = self._sampler.interpolate(part, padded, _extrapolate_into_gaps(source))
                resampled = np.where(np.isnan(resampled), np.nan, extended)
            heights[part.slices_in(block)] = resampled
        return heights

    def _slopes(self, block: Block, heights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The slope of each cell of a block, and whether it has one.

        Args:
            block: Cells of `_slope_frame`.
            heights: In metres, for the block and a ring of one cell round it. NaN is NoData.
        """
        is_data = ~np.isnan(heights[1:-1, 1:-1])
        heights = _extrapolate_into_gaps(heights)

        # Each block has its own scale, since a projection may stretch a large grid unevenly.
        ruler = Ruler.for_grid(self._slope_frame.crop(*block.slices))
        sides = ruler.sides(np.arange(block.height)[:, None] + 0.5)
        cell_height, cell_width = sides * self._slope_frame.metres_per_unit

        # These are the grades along the grid's two axes, which need not be at right angles.
        down = _rise_per_row(heights) / cell_height
        right = _rise_per_row(heights.T).T / cell_width
        skew = ruler.skew
        grades = np.sqrt((down**2 + right**2 - 2 * skew * down * right) / (1 - skew**2))
        slopes = np.degrees(np.arctan(grades)) if self._in_degrees else 100 * grades
        return slopes.astype(np.float32), is_data


def _rise_per_row(heights: np.ndarray) -> np.ndarray:
    """Horn's rise at each inner cell: a mean over three columns, in which its own counts twice."""
    over_two_rows = heights[2:] - heights[:-2]
    return (over_two_rows[:, :-2] + 2 * over_two_rows[:, 1:-1] + over_two_rows[:, 2:]) / 8


def _extrapolate_into_gaps(heights: np.ndarray) -> np.ndarray:
    """A copy with the ground carried on, at its own grade, into each NaN that touches a height."""
    along_columns = _extrapolate_along_columns(heights)
    return _extrapolate_along_columns(along_columns.T).T


def _extrapolate_along_columns(heights: np.ndarray) -> np.ndarray:
    gaps = np.nonzero(np.isnan(heights))
    padded = np.pad(heights, ((2, 2), (0, 0)), constant_values=np.nan)
    far_above = padded[:-4][gaps]
    above = padded[1:-3][gaps]
    below = padded[3:-1][gaps]
    far_below = padded[4:][gaps]
    # Each gap takes the first guess for which there are heights. Level ground is the last resort.
    guesses = (above + below) / 2
    for fallback in (2 * above - far_above, 2 * below - far_below, above, below):
        guesses = np.where(np.isnan(guesses), fallback, guesses)
    filled = heights.copy()
    filled[gaps] = guesses
    return filled
