"""One run of an algorithm: a request, and the means to answer it."""

from __future__ import annotations

import re
from datetime import date
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsMapLayer,
)
from qgis.core import QgsProcessingParameterDefinition as Parameter

from ...core.search.engines import Engine
from ...gis.common.about import About
from ...gis.common.free_memory import check_memory_for_ties
from ...gis.common.redaction import safe_to_show
from ...gis.common.text import tr
from ...gis.read.request import Request
from ...gis.write.outputs import Outputs
from . import options


class Job(Request):
    def __init__(self, *request: Any) -> None:
        super().__init__(*request)
        algorithm, values, context, _, layers = request
        self.outputs = Outputs(algorithm, values, context, layers.files, self.warn)
        self.about, self.movement = About(), options.movement(self)
        self.shortfalls: list[str] = []  # for the report, which is in English

    def conclude(self, conclusion: str, detail: str = "") -> None:
        method = "\n".join(map(": ".join, self.settings()))
        self.about = About(*map(safe_to_show, (conclusion, detail, method)))

    def settings(self) -> list[tuple[str, str]]:
        """How the run was made: a label and a text for each parameter that was used."""
        found = [
            (tr("Made with"), f"Ordinal Paths: {self.algorithm.displayName()}, {date.today()}")
        ]
        if (band := self.layers.bands.get("INPUT")) and band.crs.authid():
            found.append(
                (tr("Coordinate system"), f"{band.crs.description()} ({band.crs.authid()})")
            )
        labels = {"INPUT": tr("Raster"), "START_POINT": tr("Start"), "END_POINT": tr("End")}
        for parameter in self.algorithm.parameterDefinitions():
            name, default = parameter.name(), parameter.defaultValue()
            if parameter.isDestination() or parameter.type() in ("field", "multilayer", "matrix"):
                continue
            given = default if self.given(name) is None else self.given(name)
            # A choice says something even when it is left alone; other defaults mean "not used".
            is_choice = parameter.type() == "enum" and name not in ("SLOPE_COST", "PAIRING")
            if given is not None and (is_choice or str(given).lower() != str(default).lower()):
                found.append(
                    (labels.get(name, parameter.description()), self._setting(parameter, given))
                )
        return [(label, safe_to_show(text)) for label, text in found]

    def engine(self, searches: int = 1) -> Engine:
        return Engine(searches, self.warn, check_memory_for_ties)

    def _setting(self, parameter: Parameter, given: Any) -> str:
        """A value as the dialog shows it."""
        name, kind = parameter.name(), parameter.type()
        if name in self.layers.sources:
            return self.layers.sources[name].sourceName()
        if name in self.layers.bands:
            return self.layers.bands[name].name
        if kind == "file":
            return Path(given).name
        if kind == "enum":
            return parameter.options()[self.choice(name)]
        if kind == "boolean":
            return tr("Yes") if self.flag(name) else tr("No")
        if kind in ("number", "distance", "band"):
            return f"{self.number(name):,.10g}"
        if isinstance(given, QgsMapLayer):  # which gives an extent
            return given.name()
        written = parameter.valueAsPythonString(given, self.context)
        written = safe_to_show(written).strip("'\"").removesuffix(" []").replace(",", ", ")
        return re.sub(r"\d+\.\d+(?![.\d])", lambda found: f"{float(found[0]):.9g}", written)
