"""Works QGIS's desktop as a user would. It runs inside QGIS: see `scripts/pictures.py`."""

from __future__ import annotations

import os
import traceback
from collections.abc import Callable
from typing import Any

import processing
from qgis.core import QgsMapLayer, QgsProject, QgsRasterLayer, QgsVectorLayer
from qgis.PyQt.QtCore import QEventLoop, Qt, QTimer
from qgis.PyQt.QtWidgets import QDockWidget, QTextEdit, QToolBar, QWidget
from qgis.utils import iface


def start(steps: Callable[[], None]) -> None:
    """Takes the steps once the desktop is up, and then ends QGIS, with 1 if they raised."""

    def take_steps() -> None:
        try:
            iface.mainWindow().resize(1000, 560)
            steps()
        except Exception:
            os.write(2, traceback.format_exc().encode())
            os._exit(1)
        os._exit(0)  # or QGIS would ask whether to save the project

    QTimer.singleShot(0, take_steps)


def pause(milliseconds: int = 300) -> None:
    """Lets the desktop work."""
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def new_project(*files: str) -> list[QgsMapLayer]:
    """Loads the files, as if they were dragged onto an empty map one after another."""
    QgsProject.instance().clear()
    layers = []
    for file in files:
        name = file.partition("layername=")[2] or os.path.splitext(os.path.basename(file))[0]
        kind = QgsRasterLayer if file.endswith(".tif") else QgsVectorLayer
        layers.append(QgsProject.instance().addMapLayer(kind(file, name)))
        pause()
    return layers


def run_dialog(algorithm: str, inputs: dict[str, Any], picture: str = "") -> dict[str, QgsMapLayer]:
    """Fills in a dialog, leaves the rest as it opens, and presses Run.

    Returns:
        The layers that it loaded, by their names up to any bracket.
    """
    project = QgsProject.instance()
    before = set(project.mapLayers())
    dialog = processing.createAlgorithmDialog(f"ordinalpaths:{algorithm}", inputs)
    dialog.resize(860, 700)
    dialog.show()
    pause()
    if picture:
        save_picture(dialog, picture)
    finished = []
    dialog.algorithmFinished.connect(lambda is_successful, *_: finished.append(is_successful))
    dialog.runButton().click()
    while not finished and not dialog.runButton().isEnabled():
        pause()
    pause()
    log = dialog.findChild(QTextEdit, "txtLog").toPlainText()
    os.write(1, f"{log}\n".encode())
    if not dialog.results():
        raise RuntimeError(f"{algorithm} failed")
    dialog.close()
    loaded = [layer for key, layer in project.mapLayers().items() if key not in before]
    return {layer.name().partition(" (")[0]: layer for layer in loaded}


def fill_in(table: QgsVectorLayer, field: str, values: list[str], picture: str = "") -> None:
    """Types the values down a column of the attribute table, and leaves the edits unsaved."""
    table.startEditing()
    column = table.fields().lookupField(field)
    for row, value in zip(list(table.getFeatures()), values):
        table.changeAttributeValue(row.id(), column, value)
    window = iface.showAttributeTable(table)
    window.resize(760, 330)
    if picture:
        save_picture(window, picture)
    window.close()


def save_map(file: str, *hidden: QgsMapLayer) -> None:
    """A picture of the whole map, beside the list of layers."""
    for layer in hidden:
        QgsProject.instance().layerTreeRoot().findLayer(layer).setItemVisibilityChecked(False)
    iface.messageBar().clearWidgets()
    window = iface.mainWindow()
    for panel in [*window.findChildren(QDockWidget), *window.findChildren(QToolBar)]:
        panel.setVisible(panel.objectName() == "Layers")
    for node in QgsProject.instance().layerTreeRoot().findLayers():
        node.setExpanded(node.isVisible())
    window.resizeDocks([window.findChild(QDockWidget, "Layers")], [310], Qt.Orientation.Horizontal)
    pause()
    canvas = iface.mapCanvas()
    canvas.zoomToFullExtent()
    pause()
    canvas.waitWhileRendering()
    save_picture(window, file)


def save_picture(widget: QWidget, file: str) -> None:
    pause()
    widget.grab().save(file)
