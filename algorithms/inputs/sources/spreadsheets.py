"""Reads a table from a CSV file or a workbook, as spreadsheets really save them."""

from __future__ import annotations

import codecs
import csv
import io
import locale
import re
import unicodedata
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from osgeo import gdal

from ....core import PathError
from ...common import gdal_calls
from ...common.gdal_calls import GdalError
from ...common.numbers import decimal_mark_of, parse_number
from ...common.text import tr

SPREADSHEETS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")

_DRIVERS = ["XLSX", "ODS", "XLS"]
_SEPARATORS = ",;\t|"
_ROWS_ABOVE_HEADER = 50
# UTF-32 comes first, since its mark begins like that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# Left to itself, GDAL takes the first row for the header, and a column's type from its cells.
_AS_TEXT = {
    f"OGR_{driver}_{option}": value
    for driver in _DRIVERS
    for option, value in (("HEADERS", "DISABLE"), ("FIELD_TYPES", "STRING"))
}


class NoHeaderError(PathError):
    def __init__(self, name: str, wanted: Collection[str]) -> None:
        self.name = name
        super().__init__(
            tr('"{}" has no header row with any of these column names: {}. Add one.').format(
                name, ", ".join(wanted)
            )
        )


class Row(NamedTuple):
    number: int  # as a spreadsheet shows it
    cells: list[str]  # trimmed, and one for each column


@dataclass(frozen=True)
class Sheet:
    """The rows below the header, without the empty ones."""

    name: str  # of the file
    columns: list[str]  # as typed
    rows: list[Row]
    decimal_mark: str = "."
    guessed_encoding: str = ""  # of a text file that is not Unicode

    def find(self, column: str) -> int | None:
        """The position of the first column with this lower-case name."""
        return self._keys.index(column) if column in self._keys else None

    def text(self, row: Row, column: str) -> str:
        """A cell by its column's lower-case name; empty if there is no such column."""
        position = self.find(column)
        return "" if position is None else row.cells[position]

    def number(self, text: str) -> float:
        """`parse_number`, with the decimal mark that this file uses."""
        return parse_number(text, self.decimal_mark)

    @cached_property
    def _keys(self) -> list[str]:
        return [column_key(name) for name in self.columns]


class _Reading(NamedTuple):
    """One way to read a file: a sheet of a workbook, or text cut at one separator."""

    rows: list[Row]
    separator: str = ""


def read_sheet(path: str, wanted: Collection[str], sheet_name: str = "") -> Sheet:
    """The table under the row that has the most of the wanted column names, in any letter case."""
    name, encoding = Path(path).name, ""
    try:
        data = Path(path).read_bytes()
        if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            readings = _sheets(path, sheet_name)
        else:
            text, encoding = _decoded(data)
            readings = [_split(text, separator) for separator in _SEPARATORS]
    except (OSError, GdalError, UnicodeError, csv.Error) as error:
        raise PathError(
            tr('"{}" cannot be read. Save it again as CSV or xlsx. The reason given: {}').format(
                name, getattr(error, "strerror", error)
            )
        ) from None

    def fit(option: tuple[_Reading, int]) -> tuple[int, bool]:
        rows, header = option[0].rows, option[0].rows[option[1]].cells
        matches = len({column_key(cell) for cell in header} & set(wanted))
        return matches, bool(matches) and all(len(row.cells) <= len(header) for row in rows)

    options = [(one, at) for one in readings for at in range(len(one.rows))[:_ROWS_ABOVE_HEADER]]
    if not options:
        raise PathError(tr('"{}" is empty. Choose a file that holds a table.').format(name))
    reading, at = best = max(options, key=fit)
    if not fit(best)[0]:
        raise NoHeaderError(name, wanted)
    header, *rows = reading.rows[at:]
    rows = [_fitted(name, row, len(header.cells), reading.separator) for row in rows]
    numeric = [at for at, cell in enumerate(header.cells) if column_key(cell) in wanted]
    cells = {row.cells[at] for row in rows for at in numeric}
    return Sheet(name, header.cells, rows, _decimal_mark(cells, reading.separator), encoding)


def column_key(name: str) -> str:
    """A column's name in lower case with underscores, without a unit or remark in brackets."""
    bare = unicodedata.normalize("NFKC", name).partition("(")[0].partition("[")[0]
    return re.sub(r"[\s-]+", "_", bare.strip(" #").lower())


def _decoded(data: bytes) -> tuple[str, str]:
    """The text, and the encoding if that had to be guessed."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding), ""
    if b"\0" in data[:2]:
        return data.decode("utf-16-le" if data[0] else "utf-16-be"), ""
    try:
        return data.decode("utf-8"), ""
    except UnicodeDecodeError:
        own = codecs.lookup(locale.getpreferredencoding(False)).name
        encoding = "cp1252" if own in ("utf-8", "ascii") else own
        return data.decode(encoding, "replace"), encoding


def _split(text: str, separator: str) -> _Reading:
    lines = io.StringIO(text.rstrip("\x1a\0"), newline=None)
    records = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    return _Reading(list(_filled(enumerate(records, 1))), separator)


def _sheets(path: str, only: str) -> list[_Reading]:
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
        readings = []
        for sheet in map(workbook.GetLayer, range(workbook.GetLayerCount())):
            if only in ("", sheet.GetName()):
                columns = range(sheet.GetLayerDefn().GetFieldCount())
                records = (
                    (row.GetFID(), list(map(row.GetFieldAsString, columns))) for row in sheet
                )
                readings.append(_Reading(list(_filled(records))))
        return readings
    finally:
        for key, earlier in before.items():
            set_option(key, earlier)


def _filled(records: Iterator[tuple[int, list[str]]]) -> Iterator[Row]:
    """The rows that hold anything."""
    for number, record in records:
        # macOS may store an accent apart from its letter, and then equal names would differ.
        cells = [
            unicodedata.normalize("NFC", cell).strip().strip("\ufeff\u200b") for cell in record
        ]
        if any(cells):
            yield Row(number, cells)


def _fitted(name: str, row: Row, width: int, separator: str) -> Row:
    if any(row.cells[width:]):
        raise PathError(
            tr(
                'Row {} of "{}" has more cells than the header. Put quotes round any cell that '
                'holds a "{}", such as a number with a decimal comma.'
            ).format(row.number, name, separator)
        )
    return Row(row.number, (row.cells + [""] * width)[:width])


def _decimal_mark(cells: set[str], separator: str) -> str:
    """A workbook's numbers come with points. Semicolons are there to leave the comma free."""
    shown = {decimal_mark_of(cell) for cell in cells} - {""}
    if not shown and separator == ";" and any("," in cell for cell in cells):
        return ","
    if separator and len(shown) == 2:  # then 1.200 may be meant either way
        return ""
    return "," if separator and shown == {","} else "."
