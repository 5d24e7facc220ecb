"""The best possible worst value from the starts to every cell."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.core import QgsProcessingParameterDefinition as Parameter

from ..core.models import Model
from ..core.movement.grid import Grid
from ..core.planning.surfaces import bottleneck_surface
from ..gis.common.text import tr
from ..gis.read.barriers import read_terrain
from ..gis.read.terminals import read_side, usable_terminals
from ..gis.write import styles
from .framework import parameters
from .framework.ambiguity_checks import Placing, checked_surface, start_cells
from .framework.base import Algorithm
from .framework.job import Job
from .framework.summary import coverage
from .framework.words import Words


class BottleneckSurface(Algorithm):
    ID = "bottlenecksurface"
    GROUP = "surfaces"
    SHOWN = ("BARRIERS",)

    def displayName(self) -> str:
        return tr("Bottleneck surface")

    def search_words(self) -> str:
        return tr("bottleneck,widest path,minimax,maximin,reachable,connectivity,flood")

    def help_paragraphs(self) -> list[str]:
        return [
            tr(
                "Gives every cell the worst land that cannot be avoided on the way to it from a "
                "start, in the raster's own values. Cells that cannot be reached are NoData."
            ),
            tr(
                "Choose it when the values only rank the land; if they add up, use accumulated "
                "cost. Say whether high values are bad or good."
            ),
        ]

    def parameters(self) -> list[Parameter]:
        return [
            *parameters.any_raster(),
            *parameters.terminals(with_ends=False),
            *parameters.movement(),
            parameters.raster_output(
                self.displayName(), tr("The best possible worst value on the way to each cell.")
            ),
        ]

    def perform(self, job: Job) -> dict[str, Any]:
        side, engine = read_side(job, "START", required=True), job.engine()
        raster = read_terrain(job, Model.ranked(job.suitability))
        starts = usable_terminals(job, side, raster)

        def bottlenecks(grid: Grid, place: Placing) -> np.ma.MaskedArray:
            sources = start_cells(starts, place)
            return bottleneck_surface(grid, job.suitability, [sources], engine, job.working)

        surface = checked_surface(raster, bottlenecks)
        style = styles.ranked(job.layers.class_names, high_is_good=job.suitability)
        job.outputs.add_raster("OUTPUT", surface, raster.as_stored, style)
        worst = Words(job, raster).value(
            (surface.min() if job.suitability else surface.max()).item()
        )
        said = tr("The hardest place to reach takes crossing {}.", worst)
        job.conclude(f"{said} {coverage(surface)}")
        return {}
