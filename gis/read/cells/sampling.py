"""Brings a raster onto the grid with GDAL's warper.

No class is ever interpolated. A cell of the grid takes the raster's value under its centre. Of a
finer raster it takes the worst among those that it holds, so that thin barriers are not lost.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from osgeo import gdal
from qgis.core import QgsCoordinateTransformContext

from ....core import Progress
from ....core.arrays import lower_at
from ....core.land.legs import SLIVER
from ....core.tuning import TUNING
from ...common import gdal_calls
from ...common.gdal_calls import GdalError
from ...common.georeference import Georeference
from ...common.text import InputError
from ...common.warping import empty_dataset, transformer_options, warp
from ..sources.bands import Band
from .blocks import Block

Read = Callable[[Block], tuple[np.ndarray, np.ndarray]]  # values, and which are data

_MOST_UNDER_ONE_CELL = 1 << 23
_FINER = 1.02  # cells of one nominal size differ by less from one projection to another
_PROBES = 17  # along each side of a block
_VAST = 1e300  # stands for infinity, which GDAL's `max` does not keep


class Sample(NamedTuple):
    """The raster's cells that count for a block of the grid."""

    block: Block
    values: np.ndarray
    is_data: np.ndarray
    # Like `values`: the flat cell of the block that holds each one's centre, or -1 if none does.
    # None where the values are on the block's own cells.
    owners: np.ndarray | None = None
    # From an array like `values`, the highest entry for each cell of the block.
    highest: Callable[[np.ndarray], np.ndarray] = np.asarray

    @property
    def is_counted(self) -> np.ndarray:
        """The data that lies on this block, and not just beside it."""
        return self.is_data if self.owners is None else self.is_data & (self.owners >= 0)

    def shared_out(self, amounts: np.ndarray) -> np.ndarray:
        """An amount for each cell of the block, divided evenly among the values that it holds."""
        amounts = np.broadcast_to(amounts, self.block.shape)
        if self.owners is None:
            return amounts
        counts = np.bincount(self.owners[self.owners >= 0], minlength=self.block.size)
        return (amounts.ravel() / np.maximum(counts, 1)).take(self.owners)


class Sampler:
    """Reads one band for blocks of one grid. A *window* is a block of the band's own cells."""

    def __init__(
        self, band: Band, frame: Georeference, context: QgsCoordinateTransformContext
    ) -> None:
        self._band, self._source, self._frame = band, band.georeference, frame
        self._options = transformer_options(self._source, frame, context)
        self._options_back = transformer_options(frame, self._source, context)
        ends = [empty_dataset("VRT", one) for one in (self._source, frame)]
        self._transformer = self._call(gdal.Transformer, *ends, self._options)
        rows, columns = (np.linspace(0, size - 1, _PROBES) for size in frame.shape)
        here = self._places(rows, columns)
        onward = self._places(rows + 1, columns), self._places(rows, columns + 1)
        sides = np.max([np.hypot(*(one - here)) for one in onward], axis=0)
        sides = sides[np.isfinite(sides)]
        # How many of the raster's cells lie along one of the grid.
        self.cells_a_side = np.median(sides) if len(sides) else 2
        self.is_finer = self.cells_a_side > _FINER

    def samples(
        self, block: Block, progress: Progress, read: Read | None = None
    ) -> Iterator[Sample]:
        """`read` gives other values than the band's own for a window of it."""
        for part, window in self.windows(block, progress):
            values, is_data = read(window) if read else self._band.read(*window.slices, progress)
            if part.shape == window.shape and self._is_window(part, window):
                yield Sample(part, values, is_data)
                continue
            # A rim of NoData stands for everything that lies off the raster.
            values, is_data = np.pad(values, 1), np.pad(is_data, 1)
            grid, source = self._frame.cropped(*part.slices), self._source.cropped(*window.slices)
            under_centres = self._warped(
                _numbered(values.shape)[1:-1, 1:-1].copy(), source, grid, self._options
            )
            if not self.is_finer:
                yield Sample(part, values.take(under_centres), is_data.take(under_centres))
                continue
            owners = self._warped(_numbered(part.shape) + 1, grid, source, self._options_back)
            owners = np.pad(owners, 1) - 1
            highest = partial(_highest_held, under_centres, owners)
            if (overlay := self._overlay(part, window.padded(1, 1))) is not None:
                highest = partial(_highest_overlapped, overlay)
            yield Sample(part, values, is_data, owners, highest)

    def windows(self, block: Block, progress: Progress) -> Iterator[tuple[Block, Block]]:
        """Parts of the block, and the window of the raster under each, small enough to hold."""
        progress.check()
        window = self._window_under(block)
        if window.size > TUNING.resampled_cells and block.size > 1:
            for half in block.halves():
                yield from self.windows(half, progress)
        elif window.size > _MOST_UNDER_ONE_CELL:
            raise InputError(
                'One cell of the grid covers {:,} cells of "{}", and the limit is {:,}. Set a '
                "smaller cell size (CELL_SIZE).",
                window.size,
                self._band.name,
                _MOST_UNDER_ONE_CELL,
            )
        elif window.size:
            yield block, window

    def interpolated(self, block: Block, window: Block, values: np.ndarray) -> np.ndarray:
        """Bilinear heights for a block from those of its window, with NaN where there is none."""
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

    def _window_under(self, block: Block) -> Block:
        """The raster's cells that a block may reach, or just those if it is a window itself."""
        places = self._places(*(np.linspace(one.start, one.stop, _PROBES) for one in block.slices))
        places = places[:, np.isfinite(places[0])]
        if not places.size:
            return Block(0, 0, 0, 0)
        low, high = places.min(axis=1), places.max(axis=1)
        whole = Block(0, 0, *self._source.shape)
        same = block._replace(top=round(float(low[0])), left=round(float(low[1])))
        if same == same.clipped(whole) and self._is_window(block, same):
            return same
        margin = (high - low) / (_PROBES - 1) + 1  # for what bulges between the probes
        return Block.around(np.clip([low - margin, high + margin], -1, whole.shape)).clipped(whole)

    def _is_window(self, block: Block, window: Block) -> bool:
        """Whether their cells are the very same."""
        overlay = self._overlay(block, window)
        return overlay is not None and overlay.geotransform == (0, 1, 0, 0, 0, 1)

    def _overlay(self, block: Block, window: Block) -> Georeference | None:
        """The block in the columns and rows of a window, if both run the same way in one CRS."""
        if self._options:
            return None
        corners = np.array([(0, 0), (block.height, 0), (0, block.width)]) + block[:2] - 0.5
        origin, *ends = self._source.to_positions(self._frame.to_map(corners)) + 0.5 - window[:2]
        (height, down_skew), (right_skew, width) = (np.array(ends) - origin).round(6)
        if max(abs(down_skew), abs(right_skew)) > SLIVER or min(height, width) < 0:
            return None
        top, left = origin.round(6).tolist()  # or noise would reach into the next cell
        geotransform = (left, width / block.width, 0, top, 0, height / block.height)
        return Georeference(self._frame.crs, geotransform, block.shape)

    def _warped(
        self, numbers: np.ndarray, source: Georeference, target: Georeference, options: list[str]
    ) -> np.ndarray:
        """For each cell of the target, the number of the source's cell under its centre, or 0."""
        numbered, found = (empty_dataset("MEM", one) for one in (source, target))
        numbered.WriteRaster(0, 0, source.shape[1], source.shape[0], numbers.tobytes())
        self._call(warp, found, numbered, options)
        return np.frombuffer(found.ReadRaster(), np.float32).astype(np.int64).reshape(target.shape)

    def _places(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """The raster's rows, then its columns, at each crossing of these rows and columns."""
        down, right = np.meshgrid(rows, columns, indexing="ij")
        points = np.column_stack([right.ravel(), down.ravel()]).astype(float)
        return self._transformed(points).T.reshape(2, *down.shape)

    def _transformed(self, points: np.ndarray) -> np.ndarray:
        """NaN where a point has no place."""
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


def _numbered(shape: tuple[int, ...]) -> np.ndarray:
    """The flat number of each cell. Float32 warps faster than Int32, and holds any of a window."""
    return np.arange(shape[0] * shape[1], dtype=np.float32).reshape(shape)


def _highest_overlapped(overlay: Georeference, entries: np.ndarray) -> np.ndarray:
    """For each cell of an overlay, the highest of the entries that it overlaps."""
    rows, columns = entries.shape
    window = Georeference(overlay.crs, (0, 1, 0, 0, 0, 1), (rows, columns))
    source, target = (empty_dataset("MEM", one, gdal.GDT_Float64) for one in (window, overlay))
    finite = np.clip(entries.astype(float), -_VAST, _VAST)
    source.WriteRaster(0, 0, columns, rows, finite.tobytes())
    target.GetRasterBand(1).Fill(finite[0, 0])  # as off the raster
    warp(target, source, ["SRC_METHOD=NO_GEOTRANSFORM", "DST_METHOD=GEOTRANSFORM"], "-r", "max")
    found = np.frombuffer(target.ReadRaster(), float).reshape(overlay.shape)
    return np.where(abs(found) < _VAST, found, np.copysign(np.inf, found)).astype(entries.dtype)


def _highest_held(under_centres: np.ndarray, owners: np.ndarray, entries: np.ndarray) -> np.ndarray:
    """For each cell, the highest of the entries whose centres it holds, or that lies under its own.

    GDAL's `max` looks at two corners of a cell, and so loses whole rows of a turned raster.
    """
    opposite = -entries.astype(float)
    found, is_held = opposite.take(under_centres), owners >= 0
    lower_at(found.reshape(-1), owners[is_held], opposite[is_held])
    return (-found).astype(entries.dtype)
