"""From a run's raster parameters to the grid that the core searches."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from ...core import PathError
from ...core.errors import NegativeCostError
from ...core.land.land import Land, check_cell_count
from ...core.land.values import suspected_fill_values, worse_than
from ...core.memory import Task, bytes_needed
from ...core.models import Model
from ...core.movement.grid import Grid
from ...core.movement.rules import NEIGHBOURHOODS, Movement
from ...core.router import check_neighbours
from ..common.georeference import Georeference
from ..common.memory import check_memory
from ..common.text import tr
from .cover import covered_cells
from .request import Request
from .shapes import shapes_within

_TOLERATED_DISTORTION = 0.03


@dataclass(frozen=True)
class Raster:
    """The part of the input that was read, turned north-up."""

    name: str
    grid: Grid
    georeference: Georeference
    as_stored: Georeference  # the same cells in the file's own order
    window: tuple[slice, slice]  # of the file

    def place_of(self, cell: int) -> str:
        return self.georeference.place(self.grid.rows_and_columns(cell))

    @contextmanager
    def locating_errors(self) -> Iterator[None]:
        """Restates errors about a cell with its place in the file and on the map."""
        try:
            yield
        except NegativeCostError as error:
            position = self.as_stored.to_positions(self.georeference.to_map(error.first))
            row, column = (round(at) + span.start for at, span in zip(position, self.window))
            place = f", {self.georeference.place(error.first)}"
            raise NegativeCostError(error.value, error.count, (row, column), place) from None


def read_raster(request: Request, task: Task, suitability: bool = False) -> Raster:
    """The window to work on, with nothing but NoData impassable."""
    band = request.layers.band
    whole = Georeference(band.crs, band.geotransform, band.shape)
    window = _window(request, whole)
    as_stored = whole.cropped(*window)
    cells = as_stored.shape[0] * as_stored.shape[1]
    remedy = tr("Set an extent around the route (EXTENT), or resample to larger cells.")
    check_memory(as_stored.shape, bytes_needed(task, cells, band.dtype, suitability), remedy)
    check_cell_count(cells)

    georeference = as_stored.flipped()
    geometry = georeference.cell_geometry()
    values, passable = (
        np.ascontiguousarray(as_stored.flip(array)) for array in band.read(*window, request.reading)
    )
    grid = Grid(Land(values, passable, geometry))
    return Raster(band.name, grid, georeference, as_stored, window)


def read_terrain(request: Request, model: Model, task: Task) -> Raster:
    """The window to search, with the run's rules of movement, limit and barriers."""
    neighbours = NEIGHBOURHOODS[request.choice("NEIGHBOURS")]
    check_neighbours(model, neighbours)
    limit = request.optional_number("LIMIT")
    raster = read_raster(request, task, model.suitability)
    land = raster.grid.land
    warn_about_fill_values(request, land)
    warn_about_lengths(request, raster)

    if limit is not None:
        land = land.without(worse_than(land.values, limit, model.suitability))
    if "BARRIERS" in request.layers.sources:
        land = land.with_barrier(_barrier_cells(request, raster))
    if not land.passable.any():
        raise PathError(
            tr(
                "The limit and barriers leave no passable cell. The values run from {:.10g} to "
                "{:.10g}: check the limit against them."
            ).format(*land.full_range)
        )
    return replace(raster, grid=Grid(land, Movement(neighbours, request.flag("SQUEEZE"))))


def warn_about_fill_values(request: Request, land: Land) -> None:
    for value in suspected_fill_values(land):
        request.warn(
            tr(
                "The value {:.10g} looks like undeclared NoData, but counts as real land. If it is "
                "NoData, add it under Transparency in the layer's properties."
            ).format(value)
        )


def warn_about_lengths(request: Request, raster: Raster) -> None:
    if not raster.georeference.crs.isValid():
        request.warn(tr("The raster has no CRS, so all coordinates are taken as they are."))
        return
    ratio = raster.georeference.distortion(request.context.transformContext())
    if abs(ratio - 1) > _TOLERATED_DISTORTION:
        request.warn(
            tr(
                "The raster's projection distorts length by up to {:.0f}% here. For true lengths, "
                "reproject it to a local CRS such as UTM."
            ).format(abs(ratio - 1) * 100)
        )


def _window(request: Request, whole: Georeference) -> tuple[slice, slice]:
    if request.given("EXTENT") is None:
        return slice(0, whole.shape[0]), slice(0, whole.shape[1])
    extent = request.algorithm.parameterAsExtent(
        request.values, "EXTENT", request.context, whole.crs
    )
    window = whole.window_over(extent) if extent.isFinite() else (slice(0, 0), slice(0, 0))
    if any(span.start == span.stop for span in window):
        raise PathError(
            tr("The extent ({}) covers no cell of the raster ({}). Choose one that does.").format(
                extent.toString(), whole.extent_text()
            )
        )
    return window


def _barrier_cells(request: Request, raster: Raster) -> np.ndarray:
    barrier = np.zeros(raster.grid.shape, bool)
    for shape in shapes_within(request, "BARRIERS", raster.georeference):
        if shape.is_misplaced:
            raise PathError(
                tr("Barrier {} cannot be used: {}").format(shape.feature.id(), shape.problem)
            )
        barrier.flat[covered_cells(shape, raster.grid.land, raster.georeference)] = True
    if not barrier.any():
        request.warn(tr("No barrier lies on the raster. Check the barrier layer and its CRS."))
    return barrier
