"""The route as a strip."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import (
    QgsField,
    QgsProcessing,
)
from qgis.core import QgsProcessingParameterDefinition as Parameter

from ....core import PathError
from ....core.measures.lines import LineScore
from ....core.measures.path import Path
from ....core.reports.contents import Figures
from ....core.reports.units import Area
from ...common import fields
from ...common.text import tr
from ...inputs.request import Request
from .. import parameters
from ..parameters import optional
from ..words import Words
from .option import Option


class Width(Option):
    NAME = "WIDTH"

    def parameters(self) -> list[Parameter]:
        number = parameters.real_number(
            "WIDTH",
            tr("Width of the route"),
            tr(
                "In the unit of the raster's CRS. The route is a strip this wide, with round ends, "
                "and all the land under it counts. It may be less than a cell."
            ),
            default=0.0,
            minValue=0,
        )
        number.setMetadata({"widget_wrapper": {"decimals": 2}})
        return [optional(number)]

    def keywords(self, request: Request) -> dict[str, Any]:
        if request.given("STRIPS") is not None and not self.is_used(request):
            raise PathError(
                tr("{} needs a width. Set {}, or skip that output.").format(
                    request.named("STRIPS"), request.named(self.NAME)
                )
            )
        return super().keywords(request)

    def is_used(self, request: Request) -> bool:
        return request.number(self.NAME) > 0

    def fields(self, request: Request) -> list[QgsField]:
        return [
            fields.real("width", tr("Width")),
            fields.real("area", tr("Area")),
            fields.real("worst_area", tr("Area over worst value")),
        ]

    def figures(self, line: LineScore) -> Figures:
        return {"Area of the strip": Area(line.area)}

    def detail(self, request: Request, words: Words, paths: Sequence[Path]) -> str:
        return tr("{} wide").format(words.length(paths[0].width))


def strips() -> Parameter:
    return parameters.line_output(
        tr("Strips"),
        tr("The routes at their width, as polygons with the same fields."),
        "STRIPS",
        QgsProcessing.SourceType.TypeVectorPolygon,
    )
