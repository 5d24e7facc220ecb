"""The steepest step allowed."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import QgsProcessingParameterDefinition as Parameter

from ....core.measures.path import Path
from ...common.text import tr
from ...inputs.request import Request
from .. import parameters
from ..words import Words
from .option import Option


class MaxGrade(Option):
    NAME = "MAX_GRADE"

    def parameters(self) -> list[Parameter]:
        grade = parameters.real_number(
            "MAX_GRADE",
            tr("Steepest grade allowed (%)"),
            tr(
                "Up or down, from one vertex to the next. It needs an elevation raster. Choose 32 "
                "or 48 neighbours too, so that the route can cross a hillside gently."
            ),
            minValue=0,
        )
        return parameters.advanced(grade)

    def detail(self, request: Request, words: Words, paths: Sequence[Path]) -> str:
        return tr("grade {:g}%").format(request.number(self.NAME))
