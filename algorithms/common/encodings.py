"""Text whose encoding nobody declared."""

from __future__ import annotations

import codecs
import locale
import unicodedata
from contextlib import suppress


def system_encoding() -> str:
    """The code page in which this system's programs save text; Windows-1252 if it has none."""
    # QGIS runs Python in UTF-8 mode on Windows, where `getpreferredencoding` hides the code page.
    try:
        own = (
            locale.getencoding() if hasattr(locale, "getencoding") else locale.getdefaultlocale()[1]
        )
        name = codecs.lookup(own or "ascii").name
    except (LookupError, ValueError):
        name = "ascii"
    return "cp1252" if name in ("utf-8", "ascii") else name


def from_gdal(text: str | bytes, encoding: str = "") -> str:
    """GDAL hands over bytes that are not UTF-8 as they are, or as lone surrogates."""
    data = text if isinstance(text, bytes) else text.encode("utf-8", "surrogateescape")
    with suppress(UnicodeDecodeError):
        return data.decode("utf-8")
    with suppress(LookupError):  # none is given, or Qt's "System"
        return data.decode(encoding, "replace")
    return data.decode(system_encoding(), "replace")


def composed(text: str) -> str:
    """macOS may store an accent apart from its letter, and then equal names would differ."""
    return text if text.isascii() else unicodedata.normalize("NFC", text)
