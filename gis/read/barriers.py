"""The raster as a search may use it: without what the limit and the barriers rule out."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.land.land import Land
from ...core.land.values import worse_than
from ...core.models import Model
from ..common.text import InputError
from .ambiguities import Seam
from .raster import Raster, read_raster
from .request import Request
from .shapes import check_source_crs, covered_cells, near, read_shapes


def read_terrain(request: Request, model: Model, holds_several: bool = False) -> Raster:
    """The window to search, with the run's limit and barriers."""
    limit = request.optional_number("LIMIT")
    raster = read_raster(request, model, holds_several)
    land = raster.grid.land
    if limit is not None:
        land = land.without(worse_than(land.values, limit, model.suitability))
    if "BARRIERS" in request.layers.sources:
        land = land.with_barrier(_barrier_cells(request, raster))
    if not land.passable.any():
        raise InputError(
            "The limit and barriers leave no passable cell. The values run from {:.10g} to "
            "{:.10g}: check {} against them.",
            *land.full_range,
            request.named("LIMIT"),
        )
    if raster.grid.movement.slope_cost.is_time:
        _check_walking_takes_time(request, land, model)
    doubts = raster.doubts
    if (longitude := raster.georeference.seam()) is not None:
        doubts += (Seam(longitude, land.columns),)
    return replace(raster, grid=raster.grid.on(land), doubts=doubts)


def _check_walking_takes_time(request: Request, land: Land, model: Model) -> None:
    lowest, highest = land.value_range
    cheapest = sum(land.full_range) - highest if model.suitability else lowest
    if cheapest == 0:
        raise InputError(
            "Some cells cost 0, and would take no time to cross: the values multiply the time of "
            "walking. Give 1 to land that does not slow a walker, declare 0 as NoData, or choose "
            "another {}. GRASS r.walk adds its friction to the time, so its 0 is 1 here.",
            request.named("SLOPE_COST"),
        )


def _barrier_cells(request: Request, raster: Raster) -> np.ndarray:
    check_source_crs(request, "BARRIERS")
    shapes = list(read_shapes(request, "BARRIERS", raster.georeference, near))
    for shape in shapes:
        if shape.is_misplaced:
            raise InputError(
                "Barrier {} at {} cannot be used: {}",
                shape.feature.id(),
                shape.where,
                shape.problem,
            )
    barrier = np.zeros(raster.grid.shape, bool)
    barrier.flat[covered_cells(shapes, raster.georeference, request.reading)] = True
    if empty := [str(shape.feature.id()) for shape in shapes if shape.problem]:
        request.warn(
            "Barriers with no geometry block nothing ({:,} in all): {}.",
            len(empty),
            ", ".join(empty[:20]),
        )
    if not barrier.any():
        request.warn("No barrier lies on the raster.")
    return barrier
