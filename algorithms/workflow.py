"""Whole jobs in one run: the Processing models in `workflows`, as Toolbox entries."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingFeedback, QgsProcessingModelAlgorithm

from ..gis.common.text import tr
from .framework.base import help_url
from .framework.parameter_values import plain_value

WORKFLOWS = {
    file.stem: file for file in sorted(Path(__file__).parents[1].glob("workflows/*.model3"))
}


class Workflow(QgsProcessingModelAlgorithm):
    """QGIS would take a model's title as its id. This one goes by its file's name."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self._name = name
        self.fromFile(str(WORKFLOWS[name]))
        for output in self.destinationParameterDefinitions():
            output.setCreateByDefault(True)  # or the dialog would skip the report

    def name(self) -> str:
        return self._name

    def groupId(self) -> str:
        return "workflows"

    def group(self) -> str:
        return tr("All-in-one jobs")

    def helpUrl(self) -> str:
        return help_url(self._name)

    def createInstance(self) -> Workflow:
        return Workflow(self._name)

    def processAlgorithm(
        self, values: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        # QGIS hands the steps nothing for an input that a script left out, not its default.
        defaults = {
            one.name(): one.defaultValue()
            for one in self.parameterDefinitions()
            if one.defaultValue() and plain_value(values.get(one.name()), context) is None
        }
        return super().processAlgorithm({**values, **defaults}, context, feedback)

    def editable_copy(self) -> QgsProcessingModelAlgorithm:
        """It has no file, so that saving it cannot overwrite the plugin's."""
        copy = QgsProcessingModelAlgorithm()
        copy.loadVariant(self.toVariant())
        return copy
