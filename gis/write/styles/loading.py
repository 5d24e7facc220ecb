"""Finishes a layer once QGIS has loaded it. This changes the view, and nothing that is stored."""

from __future__ import annotations

import math
import sys
from collections.abc import Collection, Sequence
from typing import Callable

from qgis.core import (
    QgsEditorWidgetSetup,
    QgsFeatureRequest,
    QgsField,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsVectorLayer,
)
from qgis.PyQt import sip

from ...common import fields
from ...common.about import About
from .stacking import LayerStack

Style = Callable[[QgsMapLayer], None]

_SIGNIFICANT_DIGITS = 4
_SAMPLED_ROWS = 1000
_COORDINATE_FIELDS = ("x", "y", "z", "lon", "lat")  # which need all their digits
# A field whose numbers are all smaller than this is left to QGIS's scientific notation.
_SMALLEST_TO_ROUND = 1e-6
# A number that is more than this many times smaller than the field's largest gets fewer digits.
_MAX_SIZE_RATIO = 100


def with_hidden_fields(names: Collection[str], style: Style) -> Style:
    """The same style, with these fields left out of the attribute table."""

    def apply(layer: QgsVectorLayer) -> None:
        config = layer.attributeTableConfig()
        for index, column in enumerate(config.columns()):
            if column.name in names:
                config.setColumnHidden(index, True)
        layer.setAttributeTableConfig(config)
        style(layer)

    return apply


class PostProcessor(QgsProcessingLayerPostProcessorInterface):
    """Gives one loaded layer its aliases, rounding, style, abstract, name and place.

    Args:
        style: How to draw it, or None for QGIS's default.
        columns: Its fields as the run made them, with the aliases that a file may not keep.
        about: What the run says of its result, which goes into the layer's abstract.
        logs_conclusion: Whether to end the log with the run's conclusion, below the raw results
            that QGIS puts there. One layer of a run should.
        stack: The run's other layers, among which this one is to be sorted.
    """

    def __init__(
        self,
        style: Style | None,
        columns: Sequence[QgsField],
        about: About,
        logs_conclusion: bool,
        stack: LayerStack,
    ) -> None:
        super().__init__()
        self._style = style
        self._about = about
        self._stack = stack
        self._logs_conclusion = logs_conclusion
        self._aliases = {column.name(): column.alias() for column in columns}
        self._measurements = [column.name() for column in columns if _is_measurement(column)]

    def attach(self, context: QgsProcessingContext, layer_id: str) -> None:
        """Have QGIS call this for a layer that the context is to load, by its ID or address."""
        context.layerToLoadOnCompletionDetails(layer_id).setPostProcessor(self)
        # QGIS deletes the object when it is done. Until then, it must keep itself alive.
        sip.transferto(self, self)

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        for name, alias in self._aliases.items():
            layer.setFieldAlias(layer.fields().lookupField(name), alias)
        for name in self._measurements:
            _show_rounded(layer, name)
        if self._style:
            self._style(layer)
            layer.triggerRepaint()
        metadata = layer.metadata()
        metadata.setAbstract(f"{self._about.conclusion}\n\n{self._about.method}".strip())
        layer.setMetadata(metadata)
        _make_name_unique(layer)
        self._stack.add(layer)
        if self._logs_conclusion and self._about.conclusion:
            for line in self._about.log_lines:
                feedback.pushInfo(line)


def _is_measurement(column: QgsField) -> bool:
    """Whether a field holds numbers that the run worked out, other than IDs and coordinates."""
    if not column.isNumeric() or fields.is_from_provider(column):
        return False
    return not column.name().endswith("_id") and column.name() not in _COORDINATE_FIELDS


def _make_name_unique(layer: QgsMapLayer) -> None:
    """Add 2, 3 and so on to a layer's name, if another layer of its project has that name."""
    project = layer.project()
    if project is None:
        return
    taken = {peer.name() for peer in project.mapLayers().values() if peer.id() != layer.id()}
    name = layer.name()
    number = 1
    while name in taken:
        number += 1
        name = f"{layer.name()} {number}"
    layer.setName(name)


def _show_rounded(layer: QgsVectorLayer, field_name: str) -> None:
    """Have the attribute table show a field's numbers rounded, if the layer has that field."""
    index = layer.fields().lookupField(field_name)
    if index < 0:
        return
    magnitudes = _sample_magnitudes(layer, index)
    if max(magnitudes, default=0) < _SMALLEST_TO_ROUND:
        return
    config = {
        "Style": "SpinBox",
        "Precision": _decimal_places(magnitudes),
        "Min": -sys.float_info.max,
        "Max": sys.float_info.max,
        "AllowNull": True,
    }
    layer.setEditorWidgetSetup(index, QgsEditorWidgetSetup("Range", config))
    # The field is made read-only, or saving a feature's form would store the rounded number.
    form = layer.editFormConfig()
    form.setReadOnly(index, True)
    layer.setEditFormConfig(form)


def _sample_magnitudes(layer: QgsVectorLayer, index: int) -> list[float]:
    """The absolute values of the floats in a field's first rows, without zeros and infinities."""
    request = QgsFeatureRequest()
    request.setFlags(QgsFeatureRequest.Flag.NoGeometry)
    request.setSubsetOfAttributes([index])
    request.setLimit(_SAMPLED_ROWS)
    values = [feature[index] for feature in layer.getFeatures(request)]
    magnitudes = [abs(value) for value in values if isinstance(value, float)]
    return [magnitude for magnitude in magnitudes if 0 < magnitude < math.inf]


def _decimal_places(magnitudes: list[float]) -> int:
    """Enough decimals for the smallest of some numbers, unless it is a speck beside the largest."""
    if all(magnitude.is_integer() for magnitude in magnitudes):
        return 0
    smallest = max(min(magnitudes), max(magnitudes) / _MAX_SIZE_RATIO)
    digits_before_point = math.floor(math.log10(smallest)) + 1
    return max(_SIGNIFICANT_DIGITS - digits_before_point, 0)
