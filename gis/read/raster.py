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
from ...core.memory import bytes_needed
from ...core.models import Model
from ...core.movement.grid import Grid
from ..common.free_memory import check_memory
from ..common.georeference import Georeference
from ..common.ground_scale import TOLERATED_DISTORTION
from ..common.text import InputError, tr
from .ambiguities import Doubt, log_undeclared_nodata, suspected_fills
from .crs_checks import check_not_degrees, check_true_to_scale
from .elevation import read_relief
from .reprojection import Reach
from .request import Request


@dataclass(frozen=True)
class Raster:
    """The part of the input that was read, turned north-up."""

    name: str
    grid: Grid
    georeference: Georeference
    as_stored: Georeference  # the same cells in the file's own order
    window: tuple[slice, slice]  # of the file
    doubts: tuple[Doubt, ...] = ()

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


def read_raster(
    request: Request,
    model: Model | None = None,
    holds_several: bool = False,
    measures_lengths: bool = True,
) -> Raster:
    """The window to work on and the run's rules of movement, with only NoData impassable.

    It is refused if the memory is too little for a search under the model. See `bytes_needed`.
    """
    band, movement = request.layers.band, request.movement
    has_relief = "ELEVATION" in request.layers.bands
    whole = band.georeference
    window = _window(request, whole)
    as_stored = whole.cropped(*window)
    cells = as_stored.shape[0] * as_stored.shape[1]
    remedy = tr("Set {} around the route, or resample to larger cells.", request.named("EXTENT"))
    needed = bytes_needed(cells, band.dtype, model, movement, has_relief, holds_several)
    if as_stored.seam() is not None:  # a second search checks it, on two copies of the land
        needed *= 3
    check_memory(as_stored.shape, needed, remedy)
    check_cell_count(cells)

    georeference = as_stored.flipped()
    geometry = georeference.cell_geometry(must_be_equal=movement.width > 0)
    if measures_lengths:
        _check_lengths(request, georeference)
    if movement.width:
        Brush.of(movement.width, geometry)  # refuses what it cannot draw, before anything is read
    if "INPUT" in request.layers.bands:
        values, passable = _values(request, as_stored, window)
    else:
        values, passable = np.ones(as_stored.shape, np.uint8), np.ones(as_stored.shape, bool)
    land = Land(values, passable, geometry)
    doubts = suspected_fills(band, land) if "INPUT" in request.layers.bands else []
    if has_relief:
        relief, collars = read_relief(request, georeference, window, request.reading.silent())
        doubts += collars
        # Only a search must keep off unknown ground.
        land = land.with_relief(relief) if model else replace(land, relief=relief)
    return Raster(band.name, Grid(land, movement), georeference, as_stored, window, tuple(doubts))


def _check_lengths(request: Request, frame: Georeference) -> None:
    """Refuses a grid on which the run's lengths would be false, and says how they are measured."""
    band, movement = request.layers.band, request.movement
    site_crss = [source.sourceCrs() for source in request.layers.sources.values()]
    check_not_degrees(band.name, band.georeference, site_crss)
    if movement.width:
        check_true_to_scale(frame, tr("a width"))
    if "ELEVATION" in request.layers.bands:
        check_true_to_scale(frame, tr("grades"))
    if not frame.crs.isValid():
        request.info("The raster has no CRS, so all coordinates are taken as they are.")
    elif frame.length_error > TOLERATED_DISTORTION:
        request.warn(
            "The projection stretches the raster unevenly, so lengths are those on the ground to "
            "within {:.0%}. In a local CRS such as UTM they would be closer.",
            frame.length_error,
        )
    elif frame.is_measured_on_ground and not frame.turn:
        request.info("The projection is not true to scale here, so lengths are on the ground.")


def _values(
    request: Request, as_stored: Georeference, window: tuple[slice, slice]
) -> list[np.ndarray]:
    """North-up values, and which cells have one."""
    band = request.layers.band
    if band.is_paletted and not band.is_built:
        request.warn(
            'The raster "{}" has a palette, and its values are used as they are. To turn codes '
            'of land cover into ranks, use "Build ranked surface".',
            band.name,
        )
    arrays = band.read(*window, request.reading)
    log_undeclared_nodata(request, band)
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
