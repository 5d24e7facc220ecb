"""The raster as a search may use it: without what a limit, an area and barriers rule out."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core import Progress
from ...core.land import Land, worse_than
from ...core.models import Model
from ..common.log import Log
from ..common.text import InputError, comma_list
from .ambiguities import Seam
from .crs_checks import check_layer_crs, check_not_degrees
from .layers import VectorLayer
from .raster import LandSettings, Raster, read_raster
from .shapes import covered_cells, parts_near_grid, read_shapes


def read_passable_land(
    settings: LandSettings,
    model: Model,
    log: Log,
    progress: Progress,
    holds_several: bool = False,
) -> Raster:
    """`read_raster` for a search, which then closes all the cells that no route may use."""
    raster = read_raster(settings, log, progress, model, holds_several)
    land = raster.grid.land
    if settings.worst_allowed is not None:
        land = land.with_impassable(
            worse_than(land.values, settings.worst_allowed, model.suitability)
        )
    if raster.is_outside_area is not None:
        land = land.with_impassable(raster.is_outside_area)
    if settings.barriers:
        land = land.with_barrier(_barrier_cells(settings.barriers, raster, log, progress.silent()))
    if not land.passable.any():
        raise _no_passable_cell(settings, land, log)
    if settings.movement.slope_cost.is_time:
        _check_walking_takes_time(land, model, log)
    ambiguities = raster.ambiguities
    longitude = raster.georeference.seam_longitude()
    if longitude is not None:
        ambiguities += (Seam(longitude, land.columns, log.labels.extent),)
    return replace(raster, grid=raster.grid.with_land(land), ambiguities=ambiguities)


def _no_passable_cell(settings: LandSettings, land: Land, log: Log) -> InputError:
    lowest, highest = land.full_range  # which has its own error if every cell is NoData
    if settings.worst_allowed is None:
        return InputError(
            "No cell is passable: each is NoData, under a barrier or outside the study area. Check "
            "those layers against the raster."
        )
    return InputError(
        "The limit and barriers leave no passable cell. The values run from {:.10g} to {:.10g}: "
        "check {} against them.",
        lowest,
        highest,
        log.labels.limit,
    )


def _check_walking_takes_time(land: Land, model: Model, log: Log) -> None:
    lowest, highest = land.value_range
    # Suitability becomes cost as min + max - value.
    cheapest = sum(land.full_range) - highest if model.suitability else lowest
    if cheapest == 0:
        raise InputError(
            "Some cells cost 0, and would take no time to cross: the values multiply the time of "
            "walking. Give 1 to land that does not slow a walker, declare 0 as NoData, or choose "
            "another {}. GRASS r.walk adds its friction to the time, so its 0 is 1 here.",
            log.labels.slope_cost,
        )


def _barrier_cells(layer: VectorLayer, raster: Raster, log: Log, progress: Progress) -> np.ndarray:
    """For each cell of the raster, whether a barrier covers any of it."""
    reference = raster.settings.reference
    check_not_degrees(reference.name, reference.georeference, [layer.crs])
    check_layer_crs(layer, reference.georeference, log)
    shapes = read_shapes(layer, raster.georeference, parts_near_grid, progress)
    for shape in shapes:
        if shape.is_misplaced:
            raise InputError(
                "Barrier {} at {} cannot be used: {}",
                shape.feature.id(),
                shape.where,
                shape.problem,
            )
    is_barrier = np.zeros(raster.grid.shape, bool)
    is_barrier.flat[covered_cells(shapes, raster.georeference, progress)] = True
    empty_ids = [str(shape.feature.id()) for shape in shapes if shape.problem]
    if empty_ids:
        log.warn(
            "Barriers with no geometry block nothing ({:,} in all): {}.",
            len(empty_ids),
            comma_list(empty_ids),
        )
    if not is_barrier.any():
        log.warn("No barrier lies on the raster.")
    return is_barrier
