"""What the algorithms that read layers by a table of rules have in common."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingParameterFile,
    QgsProcessingParameterMatrix,
    QgsProcessingParameterMultipleLayers,
)
from qgis.core import QgsProcessingParameterDefinition as Parameter

from ...core import PathError
from ...gis.common.text import tr
from ...gis.ranking.named_layers import Layer, take_layers
from ...gis.ranking.rules import COLUMNS
from .base import Algorithm
from .parameters import helped


class RuledAlgorithm(Algorithm):
    def prepareAlgorithm(
        self, values: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        super().prepareAlgorithm(values, context, feedback)
        try:
            self._layers = take_layers(self, values, context)
        except PathError as error:
            self._prepared = str(error)
        return True

    def handed_layers(self) -> list[Layer]:
        """Those of LAYERS. They are not kept, so that their files close when the run ends."""
        layers, self._layers = self._layers, []
        return layers


def rule_parameters(layers_label: str, optional: bool = False) -> list[Parameter]:
    any_layer = QgsProcessing.SourceType.TypeMapLayer
    sheets = tr("Spreadsheets (*.csv *.xlsx *.ods *.tsv *.txt);;All files (*.*)")
    return [
        helped(
            QgsProcessingParameterMultipleLayers("LAYERS", layers_label, any_layer, None, optional),
            tr("Rasters and vector layers, in any CRS and on any grid."),
        ),
        helped(
            QgsProcessingParameterFile("RULES", tr("Rules file"), optional=True, fileFilter=sheets),
            tr(
                "A CSV, xlsx or ods file with the columns layer, select, buffer, value, label "
                "and override. Only value must be there."
            ),
        ),
        helped(
            QgsProcessingParameterMatrix(
                "TABLE", tr("Or a table of rules"), 1, False, list(COLUMNS), optional=True
            ),
            tr("The rules, typed here in place of a file."),
        ),
    ]
