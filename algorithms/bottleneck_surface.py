"""The best possible worst value from the starts to every cell."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterDefinition as Parameter

from ..gis.common.text import tr
from ..gis.runs.surfaces import BottleneckRun
from .framework import parameters, settings
from .framework.arguments import Arguments
from .framework.base import Algorithm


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
            *parameters.starts(),
            *parameters.movement(),
            parameters.raster_output(
                self.displayName(), tr("The best possible worst value on the way to each cell.")
            ),
        ]

    def read_run(self, arguments: Arguments) -> BottleneckRun:
        land = settings.read_land_to_search(arguments, settings.read_steps(arguments))
        return BottleneckRun(
            land=land,
            sites=settings.read_starts(arguments, land, with_ids=False),
            suitability=settings.read_suitability(arguments),
            output=arguments.main_output("OUTPUT"),
        )
