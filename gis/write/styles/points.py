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

# Sizes are in millimetres, but for the font's.
_MARKER = {"color": "white", "outline_color": "#222222", "outline_width": "0.3", "size": "1.8"}
_HALO_WIDTH = 0.7
_LABEL_DISTANCE = 1.2
_FONT_POINTS = 8


def numbered_points(layer: QgsVectorLayer) -> None:
    """Draw small white dots labelled 1, 2 and so on, or 1-1, 1-2 if there are several paths."""
    layer.setRenderer(QgsSingleSymbolRenderer(QgsMarkerSymbol.createSimple(_MARKER)))

    labels = QgsPalLayerSettings()
    path_field = layer.fields().lookupField("path_id")
    if path_field < 0:  # GPX keeps only a name
        labels.fieldName = "name"
    elif len(layer.uniqueValues(path_field, limit=2)) > 1:
        labels.fieldName = "concat(path_id, '-', point_no)"
        labels.isExpression = True
    else:
        labels.fieldName = "point_no"
    labels.setFormat(_text_with_halo())
    labels.dist = _LABEL_DISTANCE
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(True)


def _text_with_halo() -> QgsTextFormat:
    halo = QgsTextBufferSettings()
    halo.setEnabled(True)
    halo.setSize(_HALO_WIDTH)
    text_format = QgsTextFormat()
    text_format.setBuffer(halo)
    text_format.setSize(_FONT_POINTS)
    return text_format
