"""What an ordinal model accepts, and how it chooses among equals."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import QgsProcessingParameterDefinition as Parameter

from ....core.measures.path import Path
from ...common.text import tr
from ...inputs.request import Request
from .. import parameters
from ..words import Words
from .option import Option


class GoodEnough(Option):
    NAME = "GOOD_ENOUGH"

    def parameters(self) -> list[Parameter]:
        return [
            parameters.real_number(
                "GOOD_ENOUGH",
                tr("Land is good enough from this value"),
                tr(
                    "Land at least this good counts as one class, so the route takes the shortest "
                    "way over it and still keeps off everything worse. Set it if the route winds."
                ),
            ),
        ]

    def detail(self, request: Request, words: Words, paths: Sequence[Path]) -> str:
        return tr("good enough {:g}").format(request.number(self.NAME))


class TieBreak(Option):
    NAME = "TIE_BREAK"

    def parameters(self) -> list[Parameter]:
        return [
            parameters.choice(
                "TIE_BREAK",
                tr("Tie-break among paths with the same worst value"),
                [tr("Class by class"), tr("The shortest"), tr("The least sum-cost")],
                tr(
                    "Class by class takes the least length over the worst class, then over the "
                    "next, and so on. The shortest may run a long way over its worst class. The "
                    "least sum-cost depends on how the classes are numbered."
                ),
            ),
        ]

    def keywords(self, request: Request) -> dict[str, Any]:
        return {"tie_break": request.choice(self.NAME)}

    def is_used(self, request: Request) -> bool:
        return request.choice(self.NAME) > 0

    def detail(self, request: Request, words: Words, paths: Sequence[Path]) -> str:
        return [tr("shortest"), tr("least sum")][request.choice(self.NAME) - 1]
