"""Words and numbers for people to read."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterDefinition
from qgis.PyQt.QtCore import QCoreApplication


def tr(text: str) -> str:
    """The text in the user's language. Catalogues made with xgettext have no context."""
    return QCoreApplication.translate("", text)


def named(parameter: QgsProcessingParameterDefinition) -> str:
    """A parameter as both the dialog and a script know it."""
    return f'"{parameter.description()}" ({parameter.name()})'


def coordinates(x: float, y: float) -> str:
    return f"({x:.10g}, {y:.10g})"
