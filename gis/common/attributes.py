"""The values of a feature's fields, as text."""

from __future__ import annotations

from qgis.core import NULL
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime


def attribute_text(value: object) -> str:
    """An attribute as it would stand in a file: empty for NULL, and "7" for 7.0."""
    if value is None or value == NULL:
        return ""
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return str(value)


def attribute_as_name(value: object) -> str:
    """As `attribute_text`, for a value that names its feature. A date reads like 2026-05-31."""
    if isinstance(value, (QDate, QTime, QDateTime)):
        return value.toString(Qt.DateFormat.ISODate)
    return attribute_text(value)
