"""The raster as a search may use it: without what the limit and the barriers rule out."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.land.values import worse_than
from ...core.memory import Task
from ...core.models import Model
from ..common.text import InputError
from .doubts import (
    finds_paths,
    seam_remedy,
    warn_about_fill_values,
    warn_about_free_walking,
    warn_about_lengths,
)
from .raster import Raster, read_raster
from .request import Request
from .shapes import covered_cells, near, read_shapes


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
        raise InputError(
            "The limit and barriers leave no passable cell. The values run from {:.10g} to "
            "{:.10g}: check {} against them.",
            *land.full_range,
            request.named("LIMIT"),
        )
    grid = raster.grid.on(land)
    warn_about_fill_values(request, land)
    warn_about_free_walking(request, grid)
    if not finds_paths(request) and (seam := raster.georeference.seam()) is not None:
        request.warn(seam_remedy(seam))
    return replace(raster, grid=grid)


def _barrier_cells(request: Request, raster: Raster) -> np.ndarray:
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
            "Barriers with no geometry block nothing ({:,} in all): {}. Draw them again.",
            len(empty),
            ", ".join(empty[:20]),
        )
    if not barrier.any():
        request.warn(
            "No barrier lies on the raster. Check the layer in {}, and its CRS.",
            request.named("BARRIERS"),
        )
    return barrier
