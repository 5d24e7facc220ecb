"""Reads a table from a CSV file or a workbook, as spreadsheets really save them."""

from __future__ import annotations

import csv
import os
import re
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from zipfile import BadZipFile

from ....core import PathError
from ...common.gdal_calls import GdalError
from ...common.numbers import decimal_mark_of, parse_number
from ...common.text import InputError, tr
from ...common.unit_names import metres_in
from .delimited import SEPARATORS, lines_of, split
from .readings import Merge, Reading, Row
from .workbooks import sheets

SPREADSHEETS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")

_ROWS_ABOVE_HEADER, _ROWS_TRIED = 50, 1000
_ONE_DIGIT = str.maketrans("23456789", "1" * 8)


class NoHeaderError(PathError):
    def __init__(self, name: str, wanted: Collection[str]) -> None:
        self.name = name
        super().__init__(
            tr(
                '"{}" has no header row with any of these column names: {}. Add one.',
                name,
                ", ".join(wanted),
            )
        )


@dataclass(frozen=True)
class Sheet:
    """The rows below the header, without the empty ones."""

    name: str  # of the file
    columns: list[str]  # as typed
    rows: list[Row]  # each with a cell for every column
    decimal_mark: str = "."

    def find(self, column: str) -> int | None:
        """The position of the first column with this lower-case name."""
        return self._positions.get(column)

    def unit(self, column: str) -> str:
        """What the header of a column says besides its name."""
        position = self.find(column)
        return "" if position is None else _name_and_unit(self.columns[position])[1]

    def text(self, row: Row, column: str) -> str:
        """A cell by its column's lower-case name; empty if there is no such column."""
        position = self.find(column)
        return "" if position is None else row.cells[position]

    def number(self, text: str) -> float:
        """`parse_number`, with the decimal mark that this file uses."""
        return parse_number(text, self.decimal_mark)

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {column_key(name): at for at, name in reversed(list(enumerate(self.columns)))}


def read_sheet(address: str, wanted: Collection[str]) -> Sheet:
    """The table under the row that has the most of the wanted column names, in any letter case.

    The address is a path, which may end in `|layername=` and the name of a sheet.
    """
    path, *options = [address] if os.path.isfile(address) else address.split("|")
    only = dict(one.partition("=")[::2] for one in options).get("layername", "")
    name = Path(path).name
    try:
        data = Path(path).read_bytes()
        if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            reading, at = _best_header(name, sheets(path, only), wanted)
        else:
            lines = lines_of(data)
            samples = [split(lines, separator, _ROWS_TRIED) for separator in SEPARATORS]
            reading, at = _best_header(name, samples, wanted)
            reading = split(lines, reading.separator)
    except UnicodeError:
        raise InputError(
            '"{}" is not Unicode text, so its letters could be misread: save it as CSV UTF-8, or '
            "as xlsx.",
            name,
        ) from None
    except (OSError, GdalError, csv.Error, BadZipFile, KeyError) as error:
        raise InputError(
            '"{}" cannot be read. Save it again as CSV or xlsx. The reason given: {}',
            name,
            getattr(error, "strerror", error),
        ) from None
    if reading.stray_quote:
        raise InputError(
            'Row {} of "{}" has a quote (") that is not closed in its cell, and so takes in '
            "the rows below. Remove the quote, or write out what it stands for.",
            reading.stray_quote,
            name,
        )

    header, *rows = reading.rows[at:]
    rows = [_fitted(name, row, len(header.cells), reading.separator) for row in rows]
    _spread(reading.merges, rows)
    numeric = [at for at, cell in enumerate(header.cells) if column_key(cell) in wanted]
    cells = {row.cells[at] for row in rows for at in numeric}
    return Sheet(name, header.cells, rows, _decimal_mark(cells, reading.separator))


def column_key(name: str) -> str:
    """A column's name in lower case with underscores, without a unit or a remark in brackets."""
    return _name_and_unit(name)[0]


def _name_and_unit(header: str) -> tuple[str, str]:
    name, *remarks = re.split(r"[(\[]", unicodedata.normalize("NFKC", header).lower())
    key = re.sub(r"[\s-]+", "_", name.strip(" #"))
    if (found := re.fullmatch(r"(.+?)_(?:in_)?([^_]+)", key)) and metres_in(found[2]):
        return found[1], found[2]
    return key, " ".join(remarks).strip(" )]")


def _best_header(
    name: str, readings: list[Reading], wanted: Collection[str]
) -> tuple[Reading, int]:
    def fit(option: tuple[Reading, int]) -> tuple[int, bool]:
        rows, header = option[0].rows, option[0].rows[option[1]].cells
        matches = len({column_key(cell) for cell in header} & set(wanted))
        return matches, bool(matches) and all(len(row.cells) <= len(header) for row in rows)

    options = [(one, at) for one in readings for at in range(len(one.rows))[:_ROWS_ABOVE_HEADER]]
    if not options:
        raise InputError('"{}" is empty. Choose a file that holds a table.', name)
    if not fit(best := max(options, key=fit))[0]:
        raise NoHeaderError(name, wanted)
    return best


def _spread(merges: Sequence[Merge], rows: list[Row]) -> None:
    """A merged cell counts for every row that it spans."""
    by_number = {row.number: row.cells for row in rows}
    for top, bottom, column in merges:
        for text in by_number.get(top, [])[column : column + 1]:
            for number in by_number.keys() & range(top, min(bottom, rows[-1].number) + 1):
                by_number[number][column] = text


def _fitted(name: str, row: Row, width: int, separator: str) -> Row:
    if any(row.cells[width:]):
        raise InputError(
            'Row {} of "{}" has more cells than the header. Put quotes round any cell that '
            'holds a "{}", such as a number with a decimal comma.',
            row.number,
            name,
            separator,
        )
    return Row(row.number, (row.cells + [""] * width)[:width])


def _decimal_mark(cells: set[str], separator: str) -> str:
    """A workbook's numbers come with points. Semicolons are there to leave the comma free."""
    # In a long table, numbers come in very few forms.
    forms = set("\n".join(cells).translate(_ONE_DIGIT).split("\n"))
    shown = {decimal_mark_of(form) for form in forms} - {""}
    if not shown and separator == ";" and any("," in cell for cell in cells):
        return ","
    if separator and len(shown) == 2:  # then 1.200 may be meant either way
        return ""
    return "," if separator and shown == {","} else "."
