"""The style of a schedule of bends."""

from __future__ import annotations

from qgis.core import (
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsSingleSymbolRenderer,
    QgsTextBufferSettings,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)


def numbered(layer: QgsVectorLayer) -> None:
    """Small white dots, each with its number: after its path's, where there are several."""
    look = {"color": "white", "outline_color": "#222222", "outline_width": "0.3", "size": "1.8"}
    layer.setRenderer(QgsSingleSymbolRenderer(QgsMarkerSymbol.createSimple(look)))
    labels, halo, text = QgsPalLayerSettings(), QgsTextBufferSettings(), QgsTextFormat()
    labels.fieldName = "point_no"
    if (paths := layer.fields().lookupField("path_id")) < 0:  # GPX keeps only a name
        labels.fieldName = "name"
    elif len(layer.uniqueValues(paths, 2)) > 1:
        labels.fieldName, labels.isExpression = "concat(path_id, '-', point_no)", True
    halo.setEnabled(True)
    halo.setSize(0.7)
    text.setBuffer(halo)
    text.setSize(8)
    labels.setFormat(text)
    labels.dist = 1.2
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(True)
