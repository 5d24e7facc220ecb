"""Words and numbers for people to read."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence

from qgis.PyQt.QtCore import QCoreApplication

from ...core import PathError


def tr(text: str, *values: object) -> str:
    """The text in the user's language, with any values in its braces."""
    translated = QCoreApplication.translate("", text)  # catalogues from xgettext have no context
    return translated.format(*values) if values else translated


class InputError(PathError):
    """Takes its message as `tr` does."""

    def __init__(self, text: str, *values: object) -> None:
        super().__init__(tr(text, *values))


def format_coordinates(x: float, y: float) -> str:
    """A place on the map, with enough digits to be typed in again."""
    return f"({x:.10g}, {y:.10g})"


def comma_list(names: Sequence[str], most: int = 20) -> str:
    """The first of many names, with commas between."""
    first = ", ".join(names[:most])
    return tr("{} and others", first) if len(names) > most else first


def join_accents(text: str) -> str:
    """The text with each accent joined to its letter (Unicode's NFC).

    macOS may store the two apart, and then names that look equal would differ.
    """
    return unicodedata.normalize("NFC", text)
