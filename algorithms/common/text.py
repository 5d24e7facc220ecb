"""Words and numbers for people to read."""

from __future__ import annotations

from qgis.PyQt.QtCore import QCoreApplication


def tr(text: str) -> str:
    """The text in the user's language. Catalogues made with xgettext have no context."""
    return QCoreApplication.translate("", text)


def coordinates(x: float, y: float) -> str:
    return f"({x:.10g}, {y:.10g})"
