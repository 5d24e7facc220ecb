"""The sheets of an xlsx, ods or xls file, as their author sees them.

GDAL gives the cells. It does not say which sheets are hidden or which cells are merged.
"""

from __future__ import annotations

import posixpath
import re
import zipfile
from collections.abc import Iterator
from typing import NamedTuple

from osgeo import gdal
from qgis.PyQt.QtCore import QXmlStreamReader

from ...common import gdal_calls
from ...common.text import InputError, composed
from .readings import Merge, Reading, Row, filled

_DRIVERS = ["XLSX", "ODS", "XLS"]
# Left to itself, GDAL takes the first row for the header, and a column's type from its cells.
_AS_TEXT = {
    f"OGR_{driver}_{option}": value
    for driver in _DRIVERS
    for option, value in (("HEADERS", "DISABLE"), ("FIELD_TYPES", "STRING"))
}
_MERGED = re.compile(rb"mergeCell\s[^>]*?ref=.([A-Z]+)(\d+):[A-Z]+(\d+)")


class _Layout(NamedTuple):
    is_hidden: bool
    merges: list[Merge]


def sheets(path: str, only: str) -> list[Reading]:
    """The sheet of that name, or else all that are not hidden."""
    found, layouts = _cells(path), _layouts(path)
    layouts = {name: layouts.get(name, _Layout(False, [])) for name in found}
    names = [name for name in found if not layouts[name].is_hidden]
    if only:
        names = [name for name in found if composed(name).lower() == composed(only).lower()]
        if not names:
            raise InputError(
                'The workbook has no sheet "{}" that holds anything. Choose one of: {}.',
                only,
                ", ".join(found),
            )
    return [Reading(found[name], merges=layouts[name].merges) for name in names]


def _cells(path: str) -> dict[str, list[Row]]:
    # GDAL 3.2 can only set an option for all threads.
    scope = "ThreadLocal" if hasattr(gdal, "SetThreadLocalConfigOption") else ""
    get_option, set_option = (
        getattr(gdal, f"{verb}{scope}ConfigOption") for verb in ("Get", "Set")
    )
    before = {key: get_option(key, None) for key in _AS_TEXT}
    try:
        for key, value in _AS_TEXT.items():
            set_option(key, value)
        workbook = gdal_calls.call(
            gdal.OpenEx, path, gdal.OF_VECTOR | gdal.OF_VERBOSE_ERROR, _DRIVERS
        )
        found = {}
        for sheet in map(workbook.GetLayer, range(workbook.GetLayerCount())):
            columns = range(sheet.GetLayerDefn().GetFieldCount())
            records = ((row.GetFID(), list(map(row.GetFieldAsString, columns))) for row in sheet)
            found[sheet.GetName()] = list(filled(records))
        return found
    finally:
        for key, earlier in before.items():
            set_option(key, earlier)


def _layouts(path: str) -> dict[str, _Layout]:
    if not zipfile.is_zipfile(path):
        return {}
    with zipfile.ZipFile(path) as archive:
        if "content.xml" in archive.namelist():
            return _ods_layouts(archive.read("content.xml"))
        return dict(_xlsx_layouts(archive))


def _xlsx_layouts(archive: zipfile.ZipFile) -> Iterator[tuple[str, _Layout]]:
    links = _elements(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for _, link in links}
    for kind, sheet in _elements(archive.read("xl/workbook.xml")):
        if kind == "sheet":
            part = posixpath.normpath(posixpath.join("/xl", targets[sheet["id"]]))[1:]
            spans = _MERGED.findall(archive.read(part)) if part in archive.namelist() else []
            merges = [Merge(int(top), int(end), _column(letters)) for letters, top, end in spans]
            yield sheet["name"], _Layout(sheet.get("state", "visible") != "visible", merges)


def _column(letters: bytes) -> int:
    """A is 0, and AA is 26."""
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1])) - 1


def _ods_layouts(content: bytes) -> dict[str, _Layout]:
    layouts: dict[str, _Layout] = {}
    if b"rows-spanned" not in content and b'display="false"' not in content:
        return layouts
    hidden, style, merges, row, next_row, column = set(), "", list[Merge](), 0, 1, 0
    for kind, given in _elements(content):
        if kind == "style":
            style = given.get("name", "")
        elif kind == "table-properties" and given.get("display") == "false":
            hidden.add(style)
        elif kind == "table":
            merges, next_row = [], 1
            layouts[given.get("name", "")] = _Layout(given.get("style-name") in hidden, merges)
        elif kind == "table-row":
            row, column = next_row, 0
            next_row += int(given.get("number-rows-repeated", 1))
        elif kind in ("table-cell", "covered-table-cell"):
            if (height := int(given.get("number-rows-spanned", 1))) > 1:
                merges.append(Merge(row, row + height - 1, column))
            column += int(given.get("number-columns-repeated", 1))
    return layouts


def _elements(xml: bytes) -> Iterator[tuple[str, dict[str, str]]]:
    """The name and the attributes of each, without their namespaces."""
    reader = QXmlStreamReader(xml)
    while not reader.atEnd():
        if reader.readNext() == QXmlStreamReader.TokenType.StartElement:
            yield (
                str(reader.name()),
                {str(one.name()): str(one.value()) for one in reader.attributes()},
            )
