"""A raster's style as a file beside it, which QGIS applies in any project."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsRasterLayer
from qgis.PyQt.QtXml import QDomDocument

from .loading import Style

# QGIS drops this when the user saves a style of their own, which is then never replaced.
_OWN_STYLE_MARK = b"<!-- Made by Ordinal Paths, and replaced with the raster. -->\n"


def save_style_beside(raster: Path, style: Style) -> None:
    """Write a style to a .qml of the raster's name, unless QGIS cannot open the raster."""
    options = QgsRasterLayer.LayerOptions(loadDefaultStyle=False)
    layer = QgsRasterLayer(str(raster), "", "gdal", options)
    if layer.isValid():
        style(layer)
        document = QDomDocument()
        layer.exportNamedStyle(document)
        raster.with_suffix(".qml").write_bytes(bytes(document.toByteArray()) + _OWN_STYLE_MARK)


def is_own_style(file: Path) -> bool:
    """Whether this plugin saved a .qml, which may then be replaced or deleted."""
    return file.is_file() and file.read_bytes().endswith(_OWN_STYLE_MARK)
