"""From a run's raster parameters to the grid that the core searches."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np
from qgis.core import QgsGeometry, QgsRectangle

from ...core import PathError
from ...core.errors import NegativeCostError
from ...core.land.collar import Collar, collar_of, looks_like_fill, padding_in
from ...core.land.land import Land, check_cell_count
from ...core.land.strips import Brush
from ...core.land.values import suspected_fill_values, worse_than
from ...core.memory import Task, bytes_for_movement, bytes_needed
from ...core.models import Model
from ...core.movement.grid import Grid
from ...core.movement.rules import NEIGHBOURHOODS, Movement
from ...core.movement.slope import SlopeCost
from ..common.georeference import Georeference
from ..common.memory import check_memory
from ..common.text import tr
from .cover import covered_cells
from .elevation import read_relief
from .reach import Reach
from .request import Request
from .shapes import near, read_shapes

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
    """The window to work on and the run's rules of movement, with only NoData impassable."""
    band, movement = request.layers.band, _movement(request)
    has_relief = "ELEVATION" in request.layers.bands
    whole = Georeference(band.crs, band.geotransform, band.shape)
    window = _window(request, whole)
    as_stored = whole.cropped(*window)
    cells = as_stored.shape[0] * as_stored.shape[1]
    remedy = tr("Set {} around the route, or resample to larger cells.").format(
        request.named("EXTENT")
    )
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


def read_terrain(request: Request, model: Model, task: Task) -> Raster:
    """The window to search, with the run's limit and barriers."""
    limit = request.optional_number("LIMIT")
    raster = read_raster(request, task, model.suitability)
    land = raster.grid.land
    warn_about_lengths(request, raster)
    if limit is not None:
        land = land.without(worse_than(land.values, limit, model.suitability))
    if "BARRIERS" in request.layers.sources:
        land = land.with_barrier(_barrier_cells(request, raster))
    if not land.passable.any():
        raise PathError(
            tr(
                "The limit and barriers leave no passable cell. The values run from {:.10g} to "
                "{:.10g}: check {} against them."
            ).format(*land.full_range, request.named("LIMIT"))
        )
    warn_about_fill_values(request, land)
    if not _finds_paths(request) and (seam := raster.georeference.seam()) is not None:
        request.warn(seam_remedy(seam))
    return replace(raster, grid=raster.grid.on(land))


def warn_about_fill_values(request: Request, land: Land) -> None:
    for value in suspected_fill_values(land):
        request.warn(
            tr(
                "The value {:.10g} looks like undeclared NoData, but counts as real land. {}"
            ).format(value, fill_remedy())
        )
    if not _finds_paths(request) and (collar := suspected_collar(request, land)):
        request.warn(
            tr(
                "The value {:.10g} round the raster's edge looks like fill from warping or "
                "clipping, but counts as real land. {}"
            ).format(collar.value, fill_remedy())
        )


def suspected_collar(request: Request, land: Land) -> Collar | None:
    """Passable cells round the edge that look like undeclared fill."""
    band, progress = request.layers.bands.get("INPUT"), request.reading.silent()
    if band is None or band.is_built:
        return None
    corners = np.full((2, 2), np.nan)
    for corner in np.ndindex(2, 2):
        at = (side * (count - 1) for side, count in zip(corner, band.shape))
        rows, columns = (slice(one, one + 1) for one in at)
        values, passable = band.read(rows, columns, progress)
        corners[corner] = values.item() if passable.item() else np.nan
    value = padding_in(corners)
    if value is None or not land.value_range[0] <= value <= land.value_range[1]:
        return None
    collar = collar_of(land, value, progress)
    if land.shape == band.shape:
        return collar if looks_like_fill(land, collar, progress) else None
    # A window does not show the collar's shape, so the file's corners must all agree.
    return collar if (corners == value).all() and collar.share_of_rim else None


def fill_remedy() -> str:
    return tr("If it is NoData, add it under Transparency in the layer's properties.")


def seam_remedy(longitude: float) -> str:
    return tr(
        "The raster circles the globe, but no route crosses its seam at longitude {:g}. To cross "
        "there, warp it to a CRS or extent that is centred on the route."
    ).format(longitude)


def _finds_paths(request: Request) -> bool:
    """Such a run is warned only of what its paths meet, once they are found."""
    return request.has("PAIRING")


def warn_about_lengths(request: Request, raster: Raster) -> None:
    if not raster.georeference.crs.isValid():
        request.warn(tr("The raster has no CRS, so all coordinates are taken as they are."))
        return
    ratio = raster.georeference.distortion()
    if abs(ratio - 1) > _TOLERATED_DISTORTION:
        request.warn(
            tr(
                "The raster's projection distorts length by up to {:.0f}% here. For true lengths, "
                "reproject it to a local CRS such as UTM."
            ).format(abs(ratio - 1) * 100)
        )


def _values(
    request: Request, as_stored: Georeference, window: tuple[slice, slice]
) -> list[np.ndarray]:
    """North-up values, and which cells have one."""
    band = request.layers.band
    if band.is_paletted and not band.is_built:
        request.warn(
            tr(
                'The raster "{}" has a palette, so its values may be codes, such as those of land '
                'cover, and not costs or ranks. If so, rank them first with "Build ranked surface".'
            ).format(band.name)
        )
    arrays = band.read(*window, request.reading)
    return [np.ascontiguousarray(as_stored.flip(array)) for array in arrays]


def _movement(request: Request) -> Movement:
    """From those of its parameters that the algorithm has."""
    bends = request.optional_number("MAX_BENDS")
    movement = Movement(
        neighbours=NEIGHBOURHOODS[request.choice("NEIGHBOURS")],
        squeeze=request.flag("SQUEEZE"),
        width=request.optional_number("WIDTH") or 0.0,
        max_grade=request.optional_number("MAX_GRADE"),
        slope_cost=SlopeCost(request.choice("SLOPE_COST")),
        straighten=request.flag("STRAIGHTEN"),
        max_bends=None if bends is None else round(bends),
    )
    if movement.needs_relief and "ELEVATION" not in request.layers.bands:
        raise PathError(
            tr("There are no heights for {}. Choose {}.").format(
                movement.relief_rule, request.named("ELEVATION")
            )
        )
    if request.given("STRIPS") is not None and not movement.width:
        raise PathError(
            tr("{} needs a width. Set {}, or skip that output.").format(
                request.named("STRIPS"), request.named("WIDTH")
            )
        )
    return movement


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
        raise PathError(
            tr("{}, {}, covers no cell of the raster ({}). Choose one that does.").format(
                request.named("EXTENT"), extent.toString(), whole.extent_text()
            )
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


def _barrier_cells(request: Request, raster: Raster) -> np.ndarray:
    barrier = np.zeros(raster.grid.shape, bool)
    empty = []
    for shape in read_shapes(request, "BARRIERS", raster.georeference, near):
        if shape.is_misplaced:
            raise PathError(
                tr("Barrier {} at {} cannot be used: {}").format(
                    shape.feature.id(), shape.where, shape.problem
                )
            )
        if shape.problem:
            empty.append(str(shape.feature.id()))
        elif shape.outlines:
            barrier.flat[covered_cells(shape, raster.grid.land, raster.georeference)] = True
    if empty:
        request.warn(
            tr(
                "Barriers with no geometry block nothing ({:,} in all): {}. Draw them again."
            ).format(len(empty), ", ".join(empty[:20]))
        )
    if not barrier.any():
        request.warn(
            tr("No barrier lies on the raster. Check the layer in {}, and its CRS.").format(
                request.named("BARRIERS")
            )
        )
    return barrier
