"""The heights of the ground, and what climbing adds to a sum."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import (
    QgsField,
)
from qgis.core import QgsProcessingParameterDefinition as Parameter

from ....core.measures.lines import LineScore
from ....core.measures.path import Path
from ....core.movement.slope import SlopeCost
from ....core.reports.contents import Figures
from ....core.reports.page import shown
from ....core.reports.units import duration
from ...common import fields
from ...common.text import tr
from ...inputs.request import Request
from .. import lenient, parameters
from ..parameters import helped, optional
from ..words import Words
from .option import Option


class Heights(Option):
    NAME = "ELEVATION"

    def parameters(self) -> list[Parameter]:
        return parameters.advanced(
            helped(
                lenient.RasterLayer("ELEVATION", tr("Elevation raster"), optional=True),
                tr("Heights, on any grid and in any CRS. Its NoData is impassable."),
            ),
            optional(
                parameters.real_number(
                    "Z_FACTOR",
                    tr("Metres in a unit of elevation"),
                    tr(
                        "1 for heights in metres, and 0.3048 for feet. If it is not given, the "
                        "unit that the raster declares, or else metres."
                    ),
                    default=1.0,
                    minValue=0,
                )
            ),
        )

    def keywords(self, request: Request) -> dict[str, Any]:
        return {}  # they belong to the land

    def fields(self, request: Request) -> list[QgsField]:
        summed = [fields.real("slope_sum", tr("Sum with slope cost"))]
        return [
            fields.real("climb", tr("Climb (m)")),
            fields.real("descent", tr("Descent (m)")),
            fields.real("max_grade", tr("Steepest grade (%)")),
            *(summed if request.has(Slope.NAME) else []),
        ]

    def figures(self, line: LineScore) -> Figures:
        return {
            "Climb": f"{shown(line.climb)} m",
            "Descent": f"{shown(line.descent)} m",
            "Steepest grade": f"{line.max_grade:.1f}%",
        }

    def phrase(self, line: LineScore) -> str:
        climbs = tr("climbs {} m at a grade of up to {:.1f}%")
        return climbs.format(shown(line.climb), line.max_grade)


class Slope(Option):
    NAME = "SLOPE_COST"

    def parameters(self) -> list[Parameter]:
        slope_cost = parameters.choice(
            "SLOPE_COST",
            tr("Minisum multiplies the values by"),
            [
                tr("Length on the map"),
                tr("Length along the ground"),
                tr("Seconds of walking (Tobler)"),
                tr("Seconds of walking (GRASS r.walk)"),
            ],
            tr("All but the first need an elevation raster. Times are from the start to the end."),
        )
        return parameters.advanced(optional(slope_cost))

    def keywords(self, request: Request) -> dict[str, Any]:
        return {"slope_cost": SlopeCost(request.choice(self.NAME))}

    def is_used(self, request: Request) -> bool:
        return request.choice(self.NAME) > 0

    def figures(self, line: Path) -> Figures:
        is_time = line.grid.movement.slope_cost.is_time
        return {"Walking time": duration(line.slope_sum)} if is_time else {}

    def phrase(self, line: Path) -> str:
        times = self.figures(line).values()
        return "".join(map(tr("takes {} at these costs").format, times))

    def detail(self, request: Request, words: Words, paths: Sequence[Path]) -> str:
        return tr("walking") if request.movement.slope_cost.is_time else tr("ground length")
