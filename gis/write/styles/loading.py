"""Finishes a layer once QGIS has loaded it. This changes the view, and nothing that is stored."""

from __future__ import annotations

import math
import sys
from collections.abc import Collection, Sequence
from itertools import count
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

from ...common.about import About

Style = Callable[[QgsMapLayer], None]

_DIGITS, _SAMPLED_ROWS = 4, 1000
_COORDINATES = ("x", "y", "z", "lon", "lat")  # which need all their digits


def apply_on_loading(
    context: QgsProcessingContext,
    layer_id: str,
    style: Style | None,
    columns: Sequence[QgsField] = (),
    about: About | None = None,
    concludes: bool = False,
) -> None:
    """If this layer `concludes`, it ends the log, below the raw results that QGIS puts there."""
    if context.willLoadLayerOnCompletion(layer_id):
        finisher = _Finisher(style, columns, about or About(), concludes)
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
    def __init__(
        self, style: Style | None, columns: Sequence[QgsField], about: About, concludes: bool
    ) -> None:
        super().__init__()
        self._about, self._concludes = about, concludes
        self._style, self._aliases = style, {field.name(): field.alias() for field in columns}
        # A field that came from the user's layer has its provider's name for its type.
        self._measured = [one.name() for one in columns if one.isNumeric() and not one.typeName()]

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        for name, alias in self._aliases.items():
            layer.setFieldAlias(layer.fields().lookupField(name), alias)
        for name in self._measured:
            if not name.endswith("_id") and name not in _COORDINATES:
                _show_rounded(layer, layer.fields().lookupField(name))
        if self._style:
            self._style(layer)
            layer.triggerRepaint()
        metadata = layer.metadata()
        metadata.setAbstract(f"{self._about.conclusion}\n\n{self._about.method}".strip())
        layer.setMetadata(metadata)
        _number_if_taken(layer)
        if self._concludes and self._about.conclusion:
            feedback.pushInfo(self._about.conclusion)


def _number_if_taken(layer: QgsMapLayer) -> None:
    others = layer.project().mapLayers().values() if layer.project() else ()
    taken = {other.name() for other in others if other.id() != layer.id()}
    names = (f"{layer.name()} {number}" if number > 1 else layer.name() for number in count(1))
    layer.setName(next(name for name in names if name not in taken))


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
