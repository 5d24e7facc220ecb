"""From a run's raster parameters to the grid that the core searches."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np
from qgis.core import QgsGeometry, QgsRectangle

from ...core.errors import NegativeCostError
from ...core.land.land import Land, check_cell_count
from ...core.land.strips import Brush
from ...core.memory import Task, bytes_for_movement, bytes_needed
from ...core.movement.grid import Grid
from ..common.free_memory import check_memory
from ..common.georeference import Georeference
from ..common.text import InputError, tr
from .elevation import read_relief
from .reach import Reach
from .request import Request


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
    """The window to work on and the run's rules of movement, with only NoData impassable."""
    band, movement = request.layers.band, request.movement
    has_relief = "ELEVATION" in request.layers.bands
    whole = band.georeference
    window = _window(request, whole)
    as_stored = whole.cropped(*window)
    cells = as_stored.shape[0] * as_stored.shape[1]
    remedy = tr("Set {} around the route, or resample to larger cells.", request.named("EXTENT"))
    needed = bytes_needed(task, cells, band.dtype, suitability)
    needed += bytes_for_movement(cells, band.dtype, movement, has_relief)
    check_memory(as_stored.shape, needed, remedy)
    check_cell_count(cells)

    georeference = as_stored.flipped()
    geometry = georeference.cell_geometry()
    if movement.width:
        Brush.of(movement.width, geometry)  # refuses what it cannot draw, before anything is read
    if "INPUT" in request.layers.bands:
        values, passable = _values(request, as_stored, window)
    else:
        values, passable = np.ones(as_stored.shape, np.uint8), np.ones(as_stored.shape, bool)
    land = Land(values, passable, geometry)
    if has_relief:
        relief = read_relief(request, georeference, window, request.reading.silent())
        # Only a search must keep off unknown ground.
        land = replace(land, relief=relief) if task == Task.READING else land.with_relief(relief)
    return Raster(band.name, Grid(land, movement), georeference, as_stored, window)


def _values(
    request: Request, as_stored: Georeference, window: tuple[slice, slice]
) -> list[np.ndarray]:
    """North-up values, and which cells have one."""
    band = request.layers.band
    if band.is_paletted and not band.is_built:
        request.warn(
            'The raster "{}" has a palette, so its values may be codes, such as those of land '
            'cover, and not costs or ranks. If so, rank them first with "Build ranked surface".',
            band.name,
        )
    arrays = band.read(*window, request.reading)
    return [np.ascontiguousarray(as_stored.flip(array)) for array in arrays]


def _window(request: Request, whole: Georeference) -> tuple[slice, slice]:
    if request.given("EXTENT") is None:
        return slice(0, whole.shape[0]), slice(0, whole.shape[1])
    extent = request.algorithm.parameterAsExtent(
        request.values, "EXTENT", request.context, whole.crs
    )
    if whole.turn and extent.width() > whole.turn / 2:
        extent = _short_way_round(request, whole) or extent
    window = whole.window_over(extent) if extent.isFinite() else (slice(0, 0), slice(0, 0))
    if any(span.start == span.stop for span in window):
        raise InputError(
            "{}, {}, covers no cell of the raster ({}). Choose one that does.",
            request.named("EXTENT"),
            extent.toString(),
            whole.extent_text(),
        )
    return window


def _short_way_round(request: Request, whole: Georeference) -> QgsRectangle | None:
    """A projected extent in degrees. Over the antimeridian, QGIS takes the rest of the globe."""
    arguments = request.values, "EXTENT", request.context
    own_crs = request.algorithm.parameterAsExtentCrs(*arguments)
    own = request.algorithm.parameterAsExtent(*arguments)
    if own == request.algorithm.parameterAsExtent(*arguments, whole.crs):
        return None
    reach = Reach(whole, own_crs, request.context.transformContext())
    pieces = reach.pieces(QgsGeometry.fromRect(own), request.reading)
    return QgsGeometry.collectGeometry(pieces).boundingBox() if pieces else None
