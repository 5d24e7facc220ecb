"""The paper's equation 3."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterDefinition as Parameter

from ..core.movement import Movement
from ..gis.common.text import tr
from ..gis.runs.surfaces import ReversalRun
from .framework import parameters, settings
from .framework.arguments import Arguments
from .framework.base import Algorithm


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

    def read_run(self, arguments: Arguments) -> ReversalRun:
        land = settings.read_land(arguments, Movement())
        return ReversalRun(land, arguments.main_output("OUTPUT"))
