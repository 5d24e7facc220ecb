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

Style = Callable[[QgsMapLayer], None]

_DIGITS, _SAMPLED_ROWS = 4, 1000


def apply_on_loading(
    context: QgsProcessingContext,
    layer_id: str,
    style: Style | None,
    columns: Sequence[QgsField] = (),
) -> None:
    if context.willLoadLayerOnCompletion(layer_id):
        finisher = _Finisher(style, columns)
        context.layerToLoadOnCompletionDetails(layer_id).setPostProcessor(finisher)
        # QGIS deletes the object when it is done. Until then, it must keep itself alive.
        sip.transferto(finisher, finisher)


def hiding(names: Collection[str], style: Style) -> Style:
    """The same style, with these fields left out of the attribute table."""

    def hide(layer: QgsVectorLayer) -> None:
        table = layer.attributeTableConfig()
        for place, column in enumerate(table.columns()):
            if column.name in names:
                table.setColumnHidden(place, True)
        layer.setAttributeTableConfig(table)
        style(layer)

    return hide


class _Finisher(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, style: Style | None, columns: Sequence[QgsField]) -> None:
        super().__init__()
        self._style, self._aliases = style, {field.name(): field.alias() for field in columns}
        # A field that came from the user's layer has its provider's name for its type.
        self._measured = [one.name() for one in columns if one.isNumeric() and not one.typeName()]

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        for name, alias in self._aliases.items():
            layer.setFieldAlias(layer.fields().lookupField(name), alias)
        for name in self._measured:
            if not name.endswith("_id"):
                _show_rounded(layer, layer.fields().lookupField(name))
        if self._style:
            self._style(layer)
            layer.triggerRepaint()


def _show_rounded(layer: QgsVectorLayer, index: int) -> None:
    if index < 0:
        return
    request = QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry)
    request.setSubsetOfAttributes([index]).setLimit(_SAMPLED_ROWS)
    values = [feature[index] for feature in layer.getFeatures(request)]
    sizes = [abs(one) for one in values if isinstance(one, float) and 0 < abs(one) < math.inf]
    if max(sizes, default=0) < 1e-6:  # QGIS's own notation suits these better
        return
    # Enough for the smallest number, unless it is a speck beside the largest.
    smallest = max(min(sizes), max(sizes) / 100)
    most = max(_DIGITS - 1 - math.floor(math.log10(smallest)), 0)
    is_whole = all(size.is_integer() for size in sizes)
    limits = {"Min": -sys.float_info.max, "Max": sys.float_info.max, "AllowNull": True}
    setup = {"Style": "SpinBox", "Precision": 0 if is_whole else most, **limits}
    layer.setEditorWidgetSetup(index, QgsEditorWidgetSetup("Range", setup))
    # Or saving a feature's form would store the rounded number.
    form = layer.editFormConfig()
    form.setReadOnly(index, True)
    layer.setEditFormConfig(form)
