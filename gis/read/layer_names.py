"""What to call a layer before people who know nothing of the machine on which it lies."""

from __future__ import annotations

import re
from pathlib import PureWindowsPath

from ..common.text import tr

# Processing gives each temporary file a folder like this, and the name of its parameter.
_TEMPORARY_FOLDER = re.compile(r"[0-9a-f]{32}")
# QGIS makes a layer's id from its name and such an ending.
_ID_ENDING = re.compile(r"_+[0-9a-f]{8}(_[0-9a-f]{4}){3}_[0-9a-f]{12}$")
# The table in an address of a file, or of a database.
_TABLE = re.compile(r'\|layername=([^|]+)|\btable=(?:"[^"]*"\.)?"([^"]+)"')
# How a name begins that is really a path or an address. "Roads/tracks" is neither.
_ADDRESS = re.compile(r"[/\\~]|\.\.?[/\\]|[A-Za-z]:[/\\]|\w+://|.*\b(dbname|service|url)=")


def readable_layer_name(name: str, address: str = "", unnamed: str = "") -> str:
    """The name that a user gave to a layer, or else that of its table or its file.

    Args:
        name: What QGIS calls it. In a model or a script, that may be "OUTPUT", an id or a path.
        address: Its source, if that is known.
        unnamed: What to call a layer that nobody has named, in place of "Unnamed layer".
    """
    is_address = bool(_ADDRESS.match(name)) or (name == address and "." in name)
    if is_address:
        address = name
    # This kind of path takes both kinds of slash.
    path = PureWindowsPath(re.split(r"[|?]", address)[0])
    if is_address or name in (path.stem, path.name):
        table = _TABLE.search(address)
        if _TEMPORARY_FOLDER.fullmatch(path.parent.name):
            name = ""
        elif table:
            name = table[1] or table[2]
        elif is_address:
            name = "" if "=" in str(path) else path.stem
    name = _ID_ENDING.sub("", name)
    if PureWindowsPath(name).stem.lower() in ("", "output"):
        return unnamed or tr("Unnamed layer")
    return name
