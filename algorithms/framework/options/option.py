"""All that the plugin knows of one way to shape a route."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import (
    QgsField,
)
from qgis.core import QgsProcessingParameterDefinition as Parameter

from ....core.measures.path import Path
from ....core.reports.contents import Figures
from ...inputs.request import Request
from ..words import Words


class Option:
    """A subclass gives its parameter, and overrides whatever else it adds where it is used."""

    NAME: str  # of its parameter; in lower case, its keyword in the core

    def parameters(self) -> list[Parameter]:
        raise NotImplementedError

    def is_offered(self, request: Request) -> bool:
        return request.has(self.NAME)

    def keywords(self, request: Request) -> dict[str, Any]:
        """What it tells the `Model` or the `Movement`."""
        return {self.NAME.lower(): request.optional_number(self.NAME)}

    def is_used(self, request: Request) -> bool:
        return request.given(self.NAME) is not None

    def fields(self, request: Request) -> list[QgsField]:
        """Each is named after an attribute of the line."""
        return []

    def figures(self, line: Any) -> Figures:
        """For the report."""
        return {}

    def phrase(self, line: Any) -> str:
        """For the log, to follow the line's name."""
        return ""

    def detail(self, request: Request, words: Words, paths: Sequence[Path]) -> str:
        """For the name of the layer, to tell it from that of another run."""
        return ""
