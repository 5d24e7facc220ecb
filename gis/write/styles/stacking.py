"""Orders a run's layers in the Layers panel, so that no raster or strip hides a line or its bends.

QGIS 3.22 loads them in the order of their addresses.
"""

from __future__ import annotations

from qgis.core import QgsMapLayer, QgsProject, QgsVectorLayer, QgsWkbTypes

_FROM_THE_TOP = (
    QgsWkbTypes.GeometryType.PointGeometry,
    QgsWkbTypes.GeometryType.LineGeometry,
    QgsWkbTypes.GeometryType.PolygonGeometry,
)


class LayerStack:
    """The layers of one run that have been loaded so far."""

    def __init__(self) -> None:
        self._depths: dict[str, int] = {}  # by layer id; 0 is on top

    def add(self, layer: QgsMapLayer) -> None:
        """Sorts a layer that has just been loaded in among the others."""
        project = layer.project()
        if project is None:
            return
        self._depths[layer.id()] = _depth(layer)
        layer_ids = sorted(self._depths, key=self._depths.__getitem__)
        for upper_id, lower_id in zip(layer_ids, layer_ids[1:]):
            _move_under(project, lower_id, upper_id)


def _depth(layer: QgsMapLayer) -> int:
    """Points, lines and polygons come first, then rasters, and last tables without shapes."""
    if not isinstance(layer, QgsVectorLayer):
        return len(_FROM_THE_TOP)
    if layer.geometryType() in _FROM_THE_TOP:
        return _FROM_THE_TOP.index(layer.geometryType())
    return len(_FROM_THE_TOP) + 1


def _move_under(project: QgsProject, lower_id: str, upper_id: str) -> None:
    """Moves one layer's entry in the Layers panel to just below another's, if both have one."""
    lower = project.layerTreeRoot().findLayer(lower_id)
    upper = project.layerTreeRoot().findLayer(upper_id)
    if lower is None or upper is None:
        return
    group = upper.parent()
    position = group.children().index(upper) + 1
    if lower in group.children()[position : position + 1]:
        return
    # The copy comes first, since QGIS closes a layer that has lost its last entry.
    group.insertChildNode(position, lower.clone())
    lower.parent().removeChildNode(lower)
