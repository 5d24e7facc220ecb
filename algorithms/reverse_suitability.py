"""The paper's equation 3."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.core import QgsProcessingParameterDefinition as Parameter

from ..core.land.values import reversed_values
from ..core.movement.grid import Grid
from ..core.reports.page import shown
from ..gis.common.text import tr
from ..gis.read.raster import read_raster
from ..gis.write import styles
from .framework import parameters
from .framework.ambiguity_checks import Placing, checked_surface
from .framework.base import Algorithm
from .framework.job import Job


class ReverseSuitability(Algorithm):
    ID = "reversesuitability"
    GROUP = "surfaces"

    def displayName(self) -> str:
        return tr("Reverse suitability")

    def search_words(self) -> str:
        return tr("invert,flip,unsuitability,resistance,suitability to cost")

    def help_paragraphs(self) -> list[str]:
        return [
            tr(
                "Turns suitability (high is good) into cost (high is bad), or back, as min + max - "
                "value. The range of values, their unit, the grid and NoData stay as they are."
            ),
            tr("It is for other tools: the algorithms here take suitability directly."),
        ]

    def parameters(self) -> list[Parameter]:
        return [
            parameters.raster(
                tr("Suitability raster"), tr("The raster whose values are reversed.")
            ),
            *parameters.window(),
            parameters.raster_output(tr("Reversed suitability"), tr("Min + max - value.")),
        ]

    def perform(self, job: Job) -> dict[str, Any]:
        raster = read_raster(job, measures_lengths=False)

        def reverse(grid: Grid, _: Placing) -> np.ma.MaskedArray:
            values = reversed_values(grid.land, job.working)
            return np.ma.masked_array(values, ~grid.land.has_data)

        cells = checked_surface(raster, reverse)
        nodata = job.layers.band.nodata
        job.outputs.add_raster("OUTPUT", cells, raster.as_stored, styles.surface(), nodata)
        low, high = map(shown, raster.grid.land.value_range)
        job.conclude(tr("A suitability of {1} is now a cost of {0}, and {0} is {1}.", low, high))
        return {}
