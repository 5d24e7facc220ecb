"""Keeps the passwords and keys in a source's address out of everything that people see."""

from __future__ import annotations

import re

# How the names of options end whose values must not be shown.
_SENSITIVE_OPTION = (
    r"password|passwd|pwd|secret|token|api_?key|access_?key(?:_?id)?|signature|credential"
)
_VALUE = (
    r"\\'.*?(?<!\\\\)\\'"  # in escaped quotes, where QGIS has written the address as Python
    r"|'(?:\\.|[^'\\])*'"  # in single quotes
    r'|"[^"]*"'  # in double quotes
    r"|\{(?:\}\}|[^}])*\}"  # in ODBC's braces
    r'|[^\s"]+'  # bare
)
# In each pattern, group 1 is the text that leads up to the secret, and the rest is the secret.
_SECRET_PATTERNS = (
    # ?token=secret, in a URL's query
    re.compile(rf"(?i)([?&](?:[\w-]*(?:{_SENSITIVE_OPTION})|sig|key)=)[^&\s\"']+"),
    # password=secret, in a connection string
    re.compile(rf"(?i)((?<![?&\w-])[\w-]*(?:{_SENSITIVE_OPTION})(?: ?= ?|%3D))(?:{_VALUE})"),
    # After the user's name and a colon, before a URL's host
    re.compile(r"(://[^\s:/@]*:)\S+(?=@)"),
    # OCI:user/secret@database
    re.compile(r"(?i)(\b(?:OCI|ODBC):[^\s/@]+/)\S+(?=@)"),
    # georaster:user,secret,database
    re.compile(r"(?i)(\b(?:georaster|geor):[^\s,/]+[,/])[^\s,@]+"),
)


def redact_secrets(text: object) -> str:
    """A name, an address or a whole message, with stars in place of every secret."""
    redacted = str(text)
    for pattern in _SECRET_PATTERNS:
        redacted = pattern.sub(r"\1***", redacted)
    return redacted
