"""Keeps the passwords and keys in a source's address out of everything that people see."""

from __future__ import annotations

import re

_NAMES = r"password|passwd|pwd|secret|token|api_?key|access_?key(?:_?id)?|signature|credential"
# The quotes may be escaped, where QGIS has written the address as Python.
_VALUE = r"""\\'.*?(?<!\\\\)\\'|'(?:\\.|[^'\\])*'|"[^"]*"|\{(?:\}\}|[^}])*\}|[^\s"]+"""
_FORMS = (
    re.compile(rf"(?i)([?&](?:[\w-]*(?:{_NAMES})|sig|key)=)[^&\s\"']+"),  # in a URL's query
    re.compile(rf"(?i)((?<![?&\w-])[\w-]*(?:{_NAMES})(?: ?= ?|%3D))(?:{_VALUE})"),
    re.compile(r"(://[^\s:/@]*:)\S+(?=@)"),  # user:password@host
    re.compile(r"(?i)(\b(?:OCI|ODBC):[^\s/@]+/)\S+(?=@)"),
    re.compile(r"(?i)(\b(?:georaster|geor):[^\s,/]+[,/])[^\s,@]+"),
)


def safe_to_show(text: object) -> str:
    """A name, an address or a whole message, with stars in place of every secret."""
    shown = str(text)
    for form in _FORMS:
        shown = form.sub(r"\1***", shown)
    return shown
