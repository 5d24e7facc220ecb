"""From a run's rasters to the grid that the core searches."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import numpy as np

from ...core import Progress
from ...core.errors import NegativeCostError
from ...core.land import Brush, Land, check_cell_count
from ...core.memory import bytes_needed
from ...core.models import Model
from ...core.movement import Grid, Movement
from ..common.free_memory import check_memory
from ..common.georeference import Georeference
from ..common.ground_scale import TOLERATED_DISTORTION
from ..common.log import Log
from ..common.text import tr
from .ambiguities import Ambiguity, log_undeclared_nodata, suspected_fills
from .crs_checks import check_not_degrees, check_true_to_scale
from .elevation import Heights, read_relief
from .extent import Extent
from .layers import RasterLayer, VectorLayer
from .study_area import StudyArea

# The land, and the two copies of it on which a second search checks the seam of a world raster.
_COPIES_WITH_A_SEAM = 3


@dataclass(frozen=True)
class LandSettings:
    """Which land a run works on, and how a route may move over it."""

    reference: RasterLayer  # gives the grid: it is `values`, or else the layer of `heights`
    values: RasterLayer | None  # without it, every value is 1
    heights: Heights | None = None
    extent: Extent | None = None
    movement: Movement = field(default_factory=Movement)
    worst_allowed: float | None = None  # cells with a worse value are impassable
    barriers: VectorLayer | None = None
    area: VectorLayer | None = None  # cells whose centres lie outside it are impassable

    @property
    def class_names(self) -> Mapping[float, str]:
        return self.values.class_names if self.values else {}


@dataclass(frozen=True)
class Raster:
    """The part of the input that was read, turned north-up."""

    settings: LandSettings
    grid: Grid
    georeference: Georeference
    as_stored: Georeference  # the same cells in the file's own order
    window: tuple[slice, slice]  # the rows and columns of the file that were read
    ambiguities: tuple[Ambiguity, ...] = ()  # other ways in which the file could be read
    is_outside_area: np.ndarray | None = None  # for each cell, if there is a study area

    def place_of(self, cell: int) -> str:
        """The coordinates of a flat cell, for a message."""
        return self.georeference.coordinates_text(self.grid.rows_and_columns(cell))

    @contextmanager
    def locating_errors(self) -> Iterator[None]:
        """Restates errors about a cell with its place in the file and on the map."""
        try:
            yield
        except NegativeCostError as error:
            row, column = self.as_stored.to_positions(self.georeference.to_map(error.first))
            rows, columns = self.window
            in_file = rows.start + round(row), columns.start + round(column)
            place = f", {self.georeference.coordinates_text(error.first)}"
            raise NegativeCostError(error.value, error.count, in_file, place) from None


def read_raster(
    settings: LandSettings,
    log: Log,
    progress: Progress,
    model: Model | None = None,
    holds_several: bool = False,
    measures_lengths: bool = True,
) -> Raster:
    """Reads the window to work on, with only NoData impassable.

    A window that the memory at hand cannot hold is refused before any of it is read.

    Args:
        model: What the land will be searched under. None if it is only to be measured.
        holds_several: Whether the run keeps the distances of one search during the next.
        measures_lengths: Whether the run minds what the CRS does to lengths.
    """
    movement = settings.movement
    whole = settings.reference.georeference
    window = slice(0, whole.shape[0]), slice(0, whole.shape[1])
    if settings.extent:
        window = settings.extent.window_of(whole)
    area = StudyArea(settings.area, whole, log, progress.silent()) if settings.area else None
    if area:
        window = area.narrow(window)
    as_stored = whole.crop(*window)
    _check_fits_in_memory(settings, as_stored, model, holds_several, log)

    georeference = as_stored.north_up()
    geometry = georeference.cell_geometry(must_be_equal=movement.width > 0)
    if measures_lengths:
        check_not_degrees(settings.reference.name, whole)
        _check_lengths_are_true(settings, georeference, log)
    if movement.width:
        # This refuses a width that cannot be drawn, before anything is read.
        Brush.for_width(movement.width, geometry)

    if settings.values:
        values, has_data = _read_values(settings.values, as_stored, window, log, progress)
        land = Land(values, has_data, geometry)
        fills = suspected_fills(settings.values.band, land)
    else:
        land = Land(np.ones(as_stored.shape, np.uint8), np.ones(as_stored.shape, bool), geometry)
        fills = []
    if settings.heights:
        relief, collars = read_relief(
            settings.heights, whole, window, georeference, log, progress.silent()
        )
        fills += collars
        is_searched = model is not None
        if is_searched and settings.heights.closes_gaps:
            land = land.with_relief(relief)
        else:
            land = replace(land, relief=relief)
    return Raster(
        settings=settings,
        grid=Grid(land, movement),
        georeference=georeference,
        as_stored=as_stored,
        window=window,
        ambiguities=tuple(fills),
        is_outside_area=area.cells_outside(georeference) if area else None,
    )


def _check_fits_in_memory(
    settings: LandSettings, frame: Georeference, model: Model | None, holds_several: bool, log: Log
) -> None:
    cells = frame.shape[0] * frame.shape[1]
    dtype = settings.reference.band.dtype
    has_relief = settings.heights is not None
    needed = bytes_needed(cells, dtype, model, settings.movement, has_relief, holds_several)
    if frame.seam_longitude() is not None:
        needed *= _COPIES_WITH_A_SEAM
    remedy = tr("Set {} around the route, or resample to larger cells.", log.labels.extent)
    check_memory(frame.shape, needed, remedy)
    check_cell_count(cells)


def _check_lengths_are_true(settings: LandSettings, frame: Georeference, log: Log) -> None:
    """Refuses a grid on which the run's lengths would be false, and says how they are measured."""
    if settings.movement.width:
        check_true_to_scale(frame, tr("a width"), log.labels)
    if settings.heights:
        check_true_to_scale(frame, tr("grades"), log.labels)
    if not frame.crs.isValid():
        log.info("The raster has no CRS, so all coordinates are taken as they are.")
    elif frame.length_error > TOLERATED_DISTORTION:
        log.warn(
            "The projection stretches the raster unevenly, so lengths are those on the ground to "
            "within {:.0%}. In a local CRS such as UTM they would be closer.",
            frame.length_error,
        )
    elif frame.is_measured_on_ground and not frame.longitude_period:
        log.info("The projection is not true to scale here, so lengths are on the ground.")


def _read_values(
    layer: RasterLayer,
    as_stored: Georeference,
    window: tuple[slice, slice],
    log: Log,
    progress: Progress,
) -> tuple[np.ndarray, np.ndarray]:
    """The values of a window turned north-up, and which cells have one."""
    band = layer.band
    if band.is_paletted and not band.is_ranked_surface:
        log.warn(
            'The raster "{}" has a palette, and its values are used as they are. To turn codes '
            'of land cover into ranks, use "Build ranked surface".',
            band.name,
        )
    values, has_data = band.read(*window, progress)
    log_undeclared_nodata(band, log)
    return (
        np.ascontiguousarray(as_stored.flip_north_up(values)),
        np.ascontiguousarray(as_stored.flip_north_up(has_data)),
    )
