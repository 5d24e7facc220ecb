"""A raster's style as a file beside it, which QGIS applies in any project."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsRasterLayer
from qgis.PyQt.QtXml import QDomDocument

from .loading import Style

# QGIS drops this when the user saves a style of their own, which is then never replaced.
_MARK = b"<!-- Made by Ordinal Paths, and replaced with the raster. -->\n"


def save_beside(raster: Path, style: Style) -> None:
    layer = QgsRasterLayer(str(raster), "", "gdal", QgsRasterLayer.LayerOptions(False))
    if layer.isValid():
        style(layer)
        document = QDomDocument()
        layer.exportNamedStyle(document)
        raster.with_suffix(".qml").write_bytes(bytes(document.toByteArray()) + _MARK)


def is_own_style(file: Path) -> bool:
    return file.is_file() and file.read_bytes().endswith(_MARK)
