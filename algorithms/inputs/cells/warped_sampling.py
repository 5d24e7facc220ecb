"""Samples of a raster that is in another CRS than the grid, or at an angle to it."""

from __future__ import annotations

from typing import Any, Callable

import numpy as np
from osgeo import gdal
from qgis.core import QgsCoordinateTransformContext

from ....core.arrays import ranges
from ....core.land.legs import SLIVER
from ....core.progress import CHUNK
from ...common import gdal_calls
from ...common.gdal_calls import GdalError
from ...common.georeference import Georeference
from ...common.text import InputError
from ...common.warping import TOLERANCE, empty_dataset, transformer_options, warp
from ..sources.bands import Band
from .blocks import Block
from .sampling import ParallelSampler, Sample, Sampler, clipped

_FINER = 1.02  # cells of one nominal size differ by less from one projection to another
_PROBES = 17  # along each side of a block


def sampler_for(band: Band, frame: Georeference, context: QgsCoordinateTransformContext) -> Sampler:
    options = transformer_options(band.georeference, frame, context)
    if not options and (parallel := ParallelSampler(band, frame)).fits:
        return parallel
    return WarpingSampler(band, frame, options)


class WarpingSampler(Sampler):
    def __init__(self, band: Band, frame: Georeference, options: list[str]) -> None:
        super().__init__(band, frame)
        self._options = options
        ends = [empty_dataset("VRT", one) for one in (self._source, frame)]
        self._transformer = self._call(gdal.Transformer, *ends, options)
        rows, columns = (np.linspace(0, size - 1, _PROBES) for size in frame.shape)
        here = self._places(rows, columns)
        onward = self._places(rows + 1, columns), self._places(rows, columns + 1)
        sides = np.max([np.hypot(*(one - here)) for one in onward], axis=0)
        sides = sides[np.isfinite(sides)]
        # How many of the raster's cells lie along one of the grid.
        self.cells_a_side = np.median(sides) if len(sides) else 2
        self.is_finer = self.cells_a_side > _FINER
        if self.is_finer:
            self._largest_block = CHUNK  # each corner may have to be transformed

    def interpolated(self, block: Block, window: Block, values: np.ndarray) -> np.ndarray:
        """Bilinear values for a block from those of its window, with NaN where there is none."""
        source = empty_dataset("MEM", self._source.cropped(*window.slices), gdal.GDT_Float64)
        target = empty_dataset("MEM", self._frame.cropped(*block.slices), gdal.GDT_Float64)
        source.WriteRaster(0, 0, window.width, window.height, values.tobytes())
        for dataset in (source, target):
            dataset.GetRasterBand(1).SetNoDataValue(np.nan)
        target.GetRasterBand(1).Fill(np.nan)
        # Left to itself, GDAL would average over a finer raster, by an amount that varies by block.
        options = ["-r", "bilinear", "-wo", "XSCALE=1", "-wo", "YSCALE=1"]
        self._call(warp, target, source, self._options, *options)
        return np.frombuffer(target.ReadRaster(), float).reshape(block.shape)

    def under(self, block: Block) -> np.ndarray:
        """The lowest and the highest place on the raster at which the block was probed."""
        places = self._places(*(np.linspace(one.start, one.stop, _PROBES) for one in block.slices))
        found = places[:, np.isfinite(places[0])]
        return np.array([found.min(axis=1), found.max(axis=1)] if found.size else [(-9, -9)] * 2)

    def _bounds(self, block: Block) -> np.ndarray:
        low, high = self.under(block)
        margin = (high - low) / (_PROBES - 1) + 1  # for what bulges between the probes
        return np.array([low - margin, high + margin])

    def _gather(
        self, block: Block, window: Block, values: np.ndarray, is_data: np.ndarray
    ) -> Sample:
        find = self._overlapped if self.is_finer else self._nearest
        cells, counts = find(block, window)
        return Sample(block, values.take(cells), is_data.take(cells), [counts])

    def _nearest(self, block: Block, window: Block) -> tuple[np.ndarray, np.ndarray]:
        """Warps the numbers of the window's cells. What GDAL leaves at 0 points at the rim."""
        inner = window.padded(-1, -1)
        source = empty_dataset("MEM", self._source.cropped(*inner.slices))
        target = empty_dataset("MEM", self._frame.cropped(*block.slices))
        # Float32 warps faster than Int32, and holds the number of any cell of a window.
        numbers = np.arange(window.size, dtype=np.float32).reshape(window.shape)[1:-1, 1:-1].copy()
        source.WriteRaster(0, 0, inner.width, inner.height, numbers.tobytes())
        self._call(warp, target, source, self._options)
        cells = np.frombuffer(target.ReadRaster(), np.float32).astype(np.int64)
        return cells, np.ones(block.size, np.int64)

    def _overlapped(self, block: Block, window: Block) -> tuple[np.ndarray, np.ndarray]:
        """GDAL's `max` looks at two corners of a cell, and so skips cells of a turned raster."""
        corners = self._corners(block) - np.reshape([window.top, window.left], (2, 1, 1))
        before, after = slice(None, -1), slice(1, None)
        ring = (before, before), (before, after), (after, after), (after, before)
        down, right = (np.array([axis[part].ravel() for part in ring]) for axis in corners)
        # A cell that is off the window, or torn by the edge of the map, keeps one corner.
        is_whole = (right.max(axis=0) > 0) & (right.min(axis=0) < window.width)
        is_whole &= (down.max(axis=0) > 0) & (down.min(axis=0) < window.height)
        sizes = np.maximum(np.ptp(down, axis=0), np.ptp(right, axis=0))
        is_whole &= sizes < 100 * self.cells_a_side  # far from home, a projection gives nonsense
        if len(large := np.flatnonzero(is_whole & (sizes > 4 * self.cells_a_side))):
            row, column = np.divmod(large, block.width)
            centres = self._at(row + block.top + 0.5, column + block.left + 0.5).T - window[:2]
            strays = centres.T - [axis[:, large].mean(axis=0) for axis in (down, right)]
            is_whole[large] = np.hypot(*strays) < sizes[large] / 8
        for axis in (down, right):
            axis[:, ~is_whole] = np.nan_to_num(axis[0, ~is_whole])

        top, bottom = np.floor(down.min(axis=0) + SLIVER), np.ceil(down.max(axis=0) - SLIVER)
        top, heights = clipped(top, bottom, window.height)
        rows = ranges(top, heights)
        west, east = _across(down.repeat(heights, 1) - rows, right.repeat(heights, 1))
        left, widths = clipped(np.floor(west + SLIVER), np.ceil(east - SLIVER), window.width)
        counts = np.add.reduceat(widths, np.cumsum(heights) - heights)
        return ranges(rows * window.width + left, widths), counts

    def _corners(self, block: Block) -> np.ndarray:
        """The place of every corner of the block's cells, interpolated where that is as good."""
        for step in (16, 4):
            knots = [
                one.start + step * np.arange(3 + (one.stop - one.start) // step)
                for one in block.slices
            ]
            places = self._places(*knots)
            # A chord strays from its curve by an eighth of the second difference.
            if sum(abs(np.diff(places, 2, axis)).max() for axis in (1, 2)) / 8 < TOLERANCE:
                for size in block.shape:
                    knot, beyond = np.divmod(np.arange(size + 1), step)
                    places = places.swapaxes(1, 2)
                    places = places[..., knot] + np.diff(places)[..., knot] * (beyond / step)
                return places
        return self._places(*(np.arange(one.start, one.stop + 1) for one in block.slices))

    def _places(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """`_at` every crossing of these rows and columns."""
        return self._at(*np.meshgrid(rows, columns, indexing="ij"))

    def _at(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """The raster's rows, then its columns, at places on the grid; NaN where it has none."""
        points = np.column_stack([columns.ravel(), rows.ravel()]).astype(float)
        return self._transformed(points).T.reshape(2, *rows.shape)

    def _transformed(self, points: np.ndarray) -> np.ndarray:
        try:
            moved, is_placed = gdal_calls.call(
                self._transformer.TransformPoints, 1, points.tolist()
            )
        except GdalError:  # with exceptions on, one point without a place fails them all
            if len(points) == 1:
                return np.full((1, 2), np.nan)
            return np.concatenate([self._transformed(half) for half in np.array_split(points, 2)])
        places = np.array(moved)[:, 1::-1]
        places[~(np.array(is_placed, bool) & np.isfinite(places).all(axis=1))] = np.nan
        return places

    def _call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return gdal_calls.call(function, *arguments)
        except GdalError as error:
            raise InputError(
                'The raster "{}" cannot be transformed to the grid. Check the CRS of both. The '
                "reason given: {}",
                self._band.name,
                error,
            ) from None


def _across(down: np.ndarray, right: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """How far left and right each ring of four corners reaches between 0 and 1 down."""
    west, east = np.full(down.shape[1], np.inf), np.full(down.shape[1], -np.inf)
    for corner in range(4):
        y, x, next_y, next_x = down[corner - 1], right[corner - 1], down[corner], right[corner]
        meets = (np.maximum(y, next_y) >= 0) & (np.minimum(y, next_y) <= 1)
        slope = (next_x - x) / np.where(next_y == y, np.inf, next_y - y)
        for end_y, end_x in ((y, x), (next_y, next_x)):
            reached = end_x + (np.clip(end_y, 0, 1) - end_y) * slope
            np.minimum(west, reached, out=west, where=meets)
            np.maximum(east, reached, out=east, where=meets)
    return west, east
