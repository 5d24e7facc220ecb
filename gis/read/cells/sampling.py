"""Brings a raster onto the grid with GDAL's warper.

No class is ever interpolated. A cell of the grid takes the raster's value under its centre. Of a
finer raster it takes the worst among those that it holds, so that thin barriers are not lost.

What is warped is the number of each cell, by which its value is then looked up. So one warp serves
for values of any type and for their mask, and cannot change a value.

A *block* is a rectangle of the grid's cells, and a *window* is one of the raster's own.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from osgeo import gdal
from qgis.core import QgsCoordinateTransformContext

from ....core import Progress
from ....core.arrays import minimum_at
from ....core.land import SLIVER
from ....core.tuning import TUNING
from ...common import gdal_calls
from ...common.gdal_calls import GdalError
from ...common.georeference import Georeference
from ...common.text import InputError
from ...common.warping import empty_dataset, transformer_options, warp
from ..sources.bands import Band
from .blocks import Block

# Gives the values of a window, and which of them are data.
WindowReader = Callable[[Block], tuple[np.ndarray, np.ndarray]]

_MOST_UNDER_ONE_CELL = 1 << 23
_FINER = 1.02  # cells of one nominal size differ by less from one projection to another
_UNKNOWN_RATIO = 2.0  # taking a raster to be finer loses none of its barriers
_PROBES = 17  # the points along each side of a block that are transformed to find its window
_PLACE_DECIMALS = 6  # beyond these, a place holds noise that would reach into the next cell
_IDENTITY = (0, 1, 0, 0, 0, 1)  # the geotransform of a grid in its own columns and rows
_LARGEST_EXACT_FLOAT32 = 1 << 24  # beyond it, the type skips whole numbers
_VAST = 1e300  # stands for infinity, which GDAL's `max` does not keep


class Sample(NamedTuple):
    """The raster's cells that count for a block of the grid.

    Rank the `values`, and pass the ranks through `highest` to have them on the block's cells.

    Attributes:
        block: The cells of the grid.
        values: One for each cell of the block. Of a finer raster, they are instead those of its
            window, with a rim of NoData that stands for everything off the raster.
        is_data: For each of the values, whether it is data.
        owners: Only of a finer raster. For each of the values, the flat number of the block's cell
            that holds its centre, or -1 if none does.
        to_highest: Only of a finer raster. It does the work of `highest`.
    """

    block: Block
    values: np.ndarray
    is_data: np.ndarray
    owners: np.ndarray | None = None
    to_highest: Callable[[np.ndarray], np.ndarray] | None = None

    def highest(self, entries: np.ndarray) -> np.ndarray:
        """From an entry for each of the values, the highest entry for each cell of the block."""
        return entries if self.to_highest is None else self.to_highest(entries)

    @property
    def is_counted(self) -> np.ndarray:
        """For each of the values, whether it is data that lies on the block, and not beside it."""
        if self.owners is None:
            return self.is_data
        return self.is_data & (self.owners >= 0)

    def value_areas(self, cell_areas: np.ndarray) -> np.ndarray:
        """The area that each counted value stands for: an even share of the cell that holds it."""
        cell_areas = np.broadcast_to(cell_areas, self.block.shape)
        if self.owners is None:
            return cell_areas
        values_held = np.bincount(self.owners[self.owners >= 0], minlength=self.block.size)
        return (cell_areas.ravel() / np.maximum(values_held, 1)).take(self.owners)


class Sampler:
    """Reads one band of a raster for blocks of one grid, which may have any other CRS and cells.

    Args:
        band: The raster.
        frame: The grid.
        context: The project's choice of transformations between CRSs.

    Attributes:
        resolution_ratio: How many of the raster's cells typically lie along one of the grid's.
        is_finer: Whether the raster's cells are the smaller, along either axis.
    """

    def __init__(
        self, band: Band, frame: Georeference, context: QgsCoordinateTransformContext
    ) -> None:
        self._band = band
        self._raster = band.georeference
        self._grid = frame
        # GDAL's options for each way. They are empty where no reprojection is needed.
        self._to_grid = transformer_options(self._raster, frame, context)
        self._to_raster = transformer_options(frame, self._raster, context)
        self._transformer = self._call_gdal(
            gdal.Transformer,
            empty_dataset("VRT", self._raster),
            empty_dataset("VRT", frame),
            self._to_grid,
        )
        self.resolution_ratio = self._measure_resolution_ratio()
        self.is_finer = self.resolution_ratio > _FINER

    def samples(
        self, block: Block, progress: Progress, read: WindowReader | None = None
    ) -> Iterator[Sample]:
        """Samples for the parts of a block. A part that lies off the raster may get none.

        Args:
            block: The cells of the grid, which may reach beyond it.
            progress: It is passed on to the reading.
            read: Gives something else than the band's own values, such as their slopes.
        """
        for part, window in self.windows(block, progress):
            if read:
                values, is_data = read(window)
            else:
                values, is_data = self._band.read(*window.slices, progress)
            if self._has_same_cells(part, window):
                yield Sample(part, values, is_data)
            else:
                values = np.pad(values, 1)
                is_data = np.pad(is_data, 1)
                yield self._resample(part, window, values, is_data)

    def windows(self, block: Block, progress: Progress) -> Iterator[tuple[Block, Block]]:
        """Parts of the block, each with the window under it, which is small enough to hold.

        Raises:
            InputError: The window under a single cell is too large.
        """
        progress.check()
        window = self._window_under(block)
        if window.size > TUNING.resampled_cells and block.size > 1:
            for half in block.halves():
                yield from self.windows(half, progress)
        elif window.size > _MOST_UNDER_ONE_CELL:
            raise InputError(
                'One cell of the grid covers {:,} cells of "{}", and the limit is {:,}. Set a '
                "smaller cell size.",
                window.size,
                self._band.name,
                _MOST_UNDER_ONE_CELL,
            )
        elif window.size:
            yield block, window

    def interpolate(self, block: Block, window: Block, values: np.ndarray) -> np.ndarray:
        """Bilinear heights for a block, from those of its window.

        Both arrays are float64, with NaN where there is no height. The result is read-only.
        """
        source = empty_dataset("MEM", self._raster.crop(*window.slices), gdal.GDT_Float64)
        target = empty_dataset("MEM", self._grid.crop(*block.slices), gdal.GDT_Float64)
        source.WriteRaster(0, 0, window.width, window.height, values.tobytes())
        for dataset in (source, target):
            dataset.GetRasterBand(1).SetNoDataValue(np.nan)
        target.GetRasterBand(1).Fill(np.nan)
        # Left to itself, GDAL would average over a finer raster, by an amount that varies by block.
        options = ["-r", "bilinear", "-wo", "XSCALE=1", "-wo", "YSCALE=1"]
        self._call_gdal(warp, target, source, self._to_grid, *options)
        return np.frombuffer(target.ReadRaster(), float).reshape(block.shape)

    def _resample(
        self, block: Block, window: Block, values: np.ndarray, is_data: np.ndarray
    ) -> Sample:
        """The sample of a block, from arrays of its window that have a rim of NoData round them."""
        grid = self._grid.crop(*block.slices)
        raster = self._raster.crop(*window.slices)
        # A cell off the window gets the number 0, which is that of a corner of the rim.
        numbers = _cell_numbers(values.shape)[1:-1, 1:-1].copy()
        under_centres = self._warp_numbers(numbers, raster, grid, self._to_grid)
        if not self.is_finer:
            return Sample(block, values.take(under_centres), is_data.take(under_centres))

        # The block's cells are numbered from 1 for the warp, which leaves 0 for none.
        numbers = _cell_numbers(block.shape) + 1
        owners = np.pad(self._warp_numbers(numbers, grid, raster, self._to_raster), 1) - 1
        overlay = self._overlay(block, window.with_margin(1, 1))
        if overlay is None:
            to_highest = partial(_highest_by_centres, under_centres, owners)
        else:
            to_highest = partial(_highest_by_overlap, overlay)
        return Sample(block, values, is_data, owners, to_highest)

    def _warp_numbers(
        self, numbers: np.ndarray, source: Georeference, target: Georeference, options: list[str]
    ) -> np.ndarray:
        """For each cell of the target, the number of the source's cell under its centre, or 0."""
        cell_type = gdal_calls.gdal_type(numbers.dtype)
        numbered = empty_dataset("MEM", source, cell_type)
        warped = empty_dataset("MEM", target, cell_type)
        rows, columns = source.shape
        numbered.WriteRaster(0, 0, columns, rows, numbers.tobytes())
        self._call_gdal(warp, warped, numbered, options)
        warped_numbers = np.frombuffer(warped.ReadRaster(), numbers.dtype)
        return warped_numbers.astype(np.int64).reshape(target.shape)

    def _measure_resolution_ratio(self) -> float:
        """The median, over a lattice on the grid, of a cell's longer side in the raster's cells."""
        height, width = self._grid.shape
        rows = np.linspace(0, height - 1, _PROBES)
        columns = np.linspace(0, width - 1, _PROBES)
        corners = self._lattice_on_raster(rows, columns)
        down = self._lattice_on_raster(rows + 1, columns) - corners
        right = self._lattice_on_raster(rows, columns + 1) - corners
        sides = np.maximum(np.hypot(*down.T), np.hypot(*right.T))
        sides = sides[np.isfinite(sides)]
        if not len(sides):
            return _UNKNOWN_RATIO
        return float(np.median(sides))

    def _window_under(self, block: Block) -> Block:
        """The raster's cells that a block may reach; just its own, if the two grids agree."""
        rows = np.linspace(block.top, block.top + block.height, _PROBES)
        columns = np.linspace(block.left, block.left + block.width, _PROBES)
        places = self._lattice_on_raster(rows, columns)
        places = places[np.isfinite(places[:, 0])]
        if not len(places):
            return Block(0, 0, 0, 0)
        low = places.min(axis=0)
        high = places.max(axis=0)
        raster = Block(0, 0, *self._raster.shape)

        top, left = low.tolist()
        twin = Block(round(top), round(left), *block.shape)
        if raster.contains(twin) and self._has_same_cells(block, twin):
            return twin
        margin = (high - low) / (_PROBES - 1) + 1  # for what bulges between the probes
        corners = np.clip([low - margin, high + margin], -1, raster.shape)
        return Block.around(corners).intersection(raster)

    def _has_same_cells(self, block: Block, window: Block) -> bool:
        if block.shape != window.shape:
            return False
        overlay = self._overlay(block, window)
        return overlay is not None and overlay.geotransform == _IDENTITY

    def _overlay(self, block: Block, window: Block) -> Georeference | None:
        """Where the block lies on a map whose x and y are the columns and rows of a window.

        None unless both are in one CRS, and their rows and columns run the same way.
        """
        if self._to_grid:
            return None
        top, left, height, width = block
        corners = np.array([(top, left), (top + height, left), (top, left + width)], float)
        on_raster = self._raster.to_positions(self._grid.to_map(corners - 0.5)) + 0.5
        upper_left, lower_left, upper_right = on_raster - (window.top, window.left)
        rows, column_drift = (lower_left - upper_left).round(_PLACE_DECIMALS)
        row_drift, columns = (upper_right - upper_left).round(_PLACE_DECIMALS)
        is_turned = max(abs(column_drift), abs(row_drift)) > SLIVER
        is_flipped = min(rows, columns) < 0
        if is_turned or is_flipped:
            return None
        first_row, first_column = upper_left.round(_PLACE_DECIMALS).tolist()
        geotransform = (first_column, columns / width, 0, first_row, 0, rows / height)
        return Georeference(self._grid.crs, geotransform, block.shape)

    def _lattice_on_raster(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """The place on the raster of each crossing of these rows and columns of the grid."""
        lattice = np.stack(np.meshgrid(rows, columns, indexing="ij"), axis=-1)
        return self._places_on_raster(lattice.reshape(-1, 2))

    def _places_on_raster(self, places: np.ndarray) -> np.ndarray:
        """Transforms places on the grid, of shape (n, 2). NaN where the raster's CRS has none."""
        inverse = 1  # the transformer was made from the raster to the grid
        try:
            # GDAL takes (column, row), and gives (column, row, z).
            points, succeeded = gdal_calls.call(
                self._transformer.TransformPoints, inverse, places[:, ::-1].tolist()
            )
        except GdalError:  # with exceptions on, one point without a place fails them all
            if len(places) == 1:
                return np.full((1, 2), np.nan)
            halves = np.array_split(places, 2)
            return np.concatenate([self._places_on_raster(half) for half in halves])
        on_raster = np.array(points)[:, [1, 0]]
        is_placed = np.array(succeeded, bool) & np.isfinite(on_raster).all(axis=1)
        on_raster[~is_placed] = np.nan
        return on_raster

    def _call_gdal(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """The function's result. A failure becomes an InputError that names the raster."""
        try:
            return gdal_calls.call(function, *arguments)
        except GdalError as error:
            raise InputError(
                'The raster "{}" cannot be transformed to the grid. Check the CRS of both. The '
                "reason given: {}",
                self._band.name,
                error,
            ) from None


def _cell_numbers(shape: tuple[int, ...]) -> np.ndarray:
    """The flat number of each cell, as Float32 where that is exact, since it warps faster."""
    count = shape[0] * shape[1]
    dtype = np.float32 if count <= _LARGEST_EXACT_FLOAT32 else np.int32
    return np.arange(count, dtype=dtype).reshape(shape)


def _highest_by_overlap(overlay: Georeference, entries: np.ndarray) -> np.ndarray:
    """For each cell of a block, the highest of the entries that it overlaps.

    Args:
        overlay: Where the block lies, in the columns and rows of `entries`.
        entries: One for each cell of a window, and of the rim round it.
    """
    rows, columns = entries.shape
    window = Georeference(overlay.crs, _IDENTITY, (rows, columns))
    source = empty_dataset("MEM", window, gdal.GDT_Float64)
    target = empty_dataset("MEM", overlay, gdal.GDT_Float64)
    finite = np.clip(entries.astype(float), -_VAST, _VAST)
    source.WriteRaster(0, 0, columns, rows, finite.tobytes())
    target.GetRasterBand(1).Fill(finite[0, 0])  # the rim's entry, for cells off the raster
    warp(target, source, ["SRC_METHOD=NO_GEOTRANSFORM", "DST_METHOD=GEOTRANSFORM"], "-r", "max")
    highest = np.frombuffer(target.ReadRaster(), float).reshape(overlay.shape)
    highest = np.where(abs(highest) < _VAST, highest, np.copysign(np.inf, highest))
    return highest.astype(entries.dtype)


def _highest_by_centres(
    under_centres: np.ndarray, owners: np.ndarray, entries: np.ndarray
) -> np.ndarray:
    """For each cell, the highest of the entries whose centres it holds, or that lies under its own.

    This is for a raster that is turned or reprojected. GDAL's `max` looks at two corners of a cell,
    and so would lose whole rows of it.

    Args:
        under_centres: For each cell of a block, the flat number of the entry under its centre.
        owners: For each entry, the flat number of the cell that holds its centre, or -1.
        entries: One for each cell of a window, and of the rim round it.
    """
    negated = -entries.astype(float)  # so that the lowest can be sought
    lowest = negated.take(under_centres)
    is_held = owners >= 0
    minimum_at(lowest.reshape(-1), owners[is_held], negated[is_held])
    return (-lowest).astype(entries.dtype)
