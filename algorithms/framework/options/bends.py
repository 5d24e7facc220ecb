"""Straight legs, and how few."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import (
    QgsField,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterNumber,
)
from qgis.core import QgsProcessingParameterDefinition as Parameter

from ....core.measures.path import Path
from ....core.reports.contents import Figures
from ...common import fields
from ...common.text import tr
from ...inputs.request import Request
from .. import lenient
from ..parameters import helped
from ..words import Words
from .option import Option


class Bends(Option):
    NAME = "MAX_BENDS"

    def parameters(self) -> list[Parameter]:
        whole = QgsProcessingParameterNumber.Type.Integer
        return [
            helped(
                lenient.Number("MAX_BENDS", tr("Most bends"), whole, None, True, 0, 10**6),
                tr(
                    "Straighten the route, to the best line found with at most this many bends. "
                    "The log says what that cost."
                ),
            ),
            helped(
                QgsProcessingParameterBoolean("STRAIGHTEN", tr("Straighten"), False, optional=True),
                tr(
                    "Straight legs at any angle, wherever they are no worse than the path on the "
                    "grid."
                ),
            ),
        ]

    def keywords(self, request: Request) -> dict[str, Any]:
        most = None if request.given(self.NAME) is None else request.whole_number(self.NAME)
        return {"max_bends": most, "straighten": request.flag("STRAIGHTEN")}

    def is_used(self, request: Request) -> bool:
        return request.movement.straightens

    def fields(self, request: Request) -> list[QgsField]:
        return [fields.whole("bends", tr("Bends"))]

    def figures(self, line: Path) -> Figures:
        return {"Bends": line.bends}

    def phrase(self, line: Path) -> str:
        return tr("has {:,} bends").format(line.bends)

    def detail(self, request: Request, words: Words, paths: Sequence[Path]) -> str:
        return tr("{:,} bends").format(max(path.bends for path in paths))
