"""Reads a table from a CSV file or a workbook, as spreadsheets really save them.

A file can be read in several ways: text at each separator, and a workbook sheet by sheet. The
caller says which columns it wants, and the row that names most of them is the header. That one
choice settles the separator or the sheet, and passes over any title.
"""

from __future__ import annotations

import csv
import os
import re
import unicodedata
import zlib
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from zipfile import BadZipFile

from ....core import PathError
from ...common.gdal_calls import GdalError
from ...common.numbers import decimal_mark_of, parse_number
from ...common.text import InputError, tr
from ...common.unit_names import metres_in_unit
from .delimited import SEPARATORS, decode_lines, split_lines
from .table_rows import Merge, Reading, Row
from .workbooks import is_workbook, read_workbook

SPREADSHEET_EXTENSIONS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")

_HEADER_SEARCH_ROWS = 50  # the header is among the first so many rows that hold anything
_SEPARATOR_TRIAL_ROWS = 1000  # how many rows of text are cut at each separator to choose one
# A name and its last word, which may be a unit, as in "buffer_m" or "buffer_in_feet".
_NAME_AND_LAST_WORD = re.compile(r"(.+?)_(?:in_)?([^_]+)")
_NONZERO_DIGITS_TO_ONE = str.maketrans("23456789", "11111111")
# Points that part thousands in a way that no stored number does: 1.234,5 or 1.234.567 or 1.200.
_THOUSANDS_POINTS = re.compile(r"-?[1-9]\d{0,2}(?:(?:\.\d{3})+,\d*|(?:\.\d{3}){2,}|\.\d\d0)")


class NoHeaderError(PathError):
    """No row of a file names any of the wanted columns."""

    def __init__(self, file_name: str, wanted: Collection[str]) -> None:
        self.file_name = file_name
        super().__init__(
            tr(
                '"{}" has no header row with any of these column names: {}. Add one.',
                file_name,
                ", ".join(wanted),
            )
        )


@dataclass(frozen=True)
class Sheet:
    """A table of text. Its methods take a column by its `column_key`.

    Attributes:
        name: What messages call it, such as the name of its file.
        columns: The cells of its header, as they were typed.
        rows: The rows below the header, without the empty ones. Each has a cell for every column.
        decimal_mark: The mark that is decimal in a number such as 1.234 or 1,234. It is empty if
            the table leaves that in doubt, and such a number is then refused.
    """

    name: str
    columns: list[str]
    rows: list[Row]
    decimal_mark: str = "."

    def column_position(self, column: str) -> int | None:
        """The position of the first column with this key, or None."""
        return self._positions.get(column)

    def unit(self, column: str) -> str:
        """What the header of a column says besides its name, such as "ft" in "Buffer (ft)"."""
        position = self.column_position(column)
        if position is None:
            return ""
        _, unit = _split_header(self.columns[position])
        return unit

    def cell_text(self, row: Row, column: str) -> str:
        """The cell of a row in a column. Empty if there is no such column."""
        position = self.column_position(column)
        return "" if position is None else row.cells[position]

    def parse_number(self, text: str) -> float:
        """`parse_number`, with the decimal mark that this table uses."""
        return parse_number(text, self.decimal_mark)

    @cached_property
    def _positions(self) -> dict[str, int]:
        positions: dict[str, int] = {}
        for position, header in enumerate(self.columns):
            positions.setdefault(column_key(header), position)
        return positions


def read_sheet(address: str, wanted: Collection[str]) -> Sheet:
    """Reads the table under the row that names most of the wanted columns.

    Args:
        address: A path, which may end in `|layername=` and the name of a sheet.
        wanted: The keys of the columns that the caller can use, as `column_key` gives them.

    Raises:
        NoHeaderError: No row names any of them.
        PathError: The file cannot be read, or might be misread.
    """
    path, sheet_name = _split_address(address)
    file_name = Path(path).name
    reading, header_index = _read_file(path, sheet_name, wanted)
    return _sheet_below_header(file_name, reading, header_index, wanted)


def sheet_from_rows(name: str, rows: list[Row], wanted: Collection[str]) -> Sheet:
    """As `read_sheet`, for rows that have been read already. Stored numbers must have points."""
    reading, header_index = _find_header(name, [Reading(rows)], wanted)
    return _sheet_below_header(name, reading, header_index, wanted)


def _sheet_below_header(
    file_name: str, reading: Reading, header_index: int, wanted: Collection[str]
) -> Sheet:
    """The table that begins at one of a reading's rows, unless it might be misread."""
    if reading.stray_quote_row:
        raise InputError(
            'Row {} of "{}" has a quote (") that is not closed in its cell, and so takes in '
            "the rows below. Remove the quote, or write out what it stands for.",
            reading.stray_quote_row,
            file_name,
        )

    header = _complete_header(reading.rows, header_index)
    wanted_positions = [
        position for position, cell in enumerate(header.cells) if column_key(cell) in wanted
    ]
    _check_no_cell_is_misread(file_name, reading, header.number, wanted_positions)
    rows = [
        _fit_to_header(file_name, row, len(header.cells), reading.separator)
        for row in reading.rows[header_index + 1 :]
    ]
    _fill_merged_cells(rows, reading.merges)
    wanted_cells = {row.cells[position] for row in rows for position in wanted_positions}
    return Sheet(file_name, header.cells, rows, table_decimal_mark(wanted_cells, reading.separator))


def column_key(name: str) -> str:
    """A column's name in lower case with underscores, without a unit or a remark in brackets."""
    key, _ = _split_header(name)
    return key


def _split_header(header: str) -> tuple[str, str]:
    """A column's key, and its unit or remark: ("buffer", "ft") for "Buffer (ft)" or "buffer_ft"."""
    name, *remarks = re.split(r"[(\[]", unicodedata.normalize("NFKC", header).lower())
    key = re.sub(r"[\s-]+", "_", name.strip().strip(" #"))
    words = _NAME_AND_LAST_WORD.fullmatch(key)
    if words and metres_in_unit(words[2]):
        return words[1], words[2]
    return key, " ".join(remarks).strip(" )]")


def _split_address(address: str) -> tuple[str, str]:
    """The path in an address, and the name of the sheet that it asks for, if any."""
    if os.path.isfile(address):  # whose name may hold a bar
        return address, ""
    path, *options = address.split("|")
    sheet_name = ""
    for option in options:
        key, _, value = option.partition("=")
        if key == "layername":
            sheet_name = value
    return path, sheet_name


def _read_file(path: str, sheet_name: str, wanted: Collection[str]) -> tuple[Reading, int]:
    """The reading of a file with the best header, and the index of that header in its rows."""
    file_name = Path(path).name
    try:
        data = Path(path).read_bytes()
        if is_workbook(data):
            return _find_header(file_name, read_workbook(path, sheet_name), wanted)
        lines = decode_lines(data)
        trials = [split_lines(lines, separator, _SEPARATOR_TRIAL_ROWS) for separator in SEPARATORS]
        best_trial, header_index = _find_header(file_name, trials, wanted)
        return split_lines(lines, best_trial.separator), header_index
    except UnicodeError:
        raise InputError(
            '"{}" is not Unicode text, so its letters could be misread: save it as CSV UTF-8, or '
            "as xlsx.",
            file_name,
        ) from None
    except (OSError, GdalError, csv.Error, BadZipFile, zlib.error, KeyError) as error:
        raise InputError(
            '"{}" cannot be read. Save it again as CSV or xlsx. The reason given: {}',
            file_name,
            getattr(error, "strerror", error),
        ) from None


def _find_header(
    file_name: str, readings: list[Reading], wanted: Collection[str]
) -> tuple[Reading, int]:
    """The reading and the index of the row that names most of the wanted columns.

    Among equals, a header that no row outgrows is better, and after that the first wins.
    """
    if not any(reading.rows for reading in readings):
        raise InputError('"{}" is empty. Choose a file that holds a table.', file_name)
    best_header = None
    best_score = (0, False)
    for reading in readings:
        widest = max((len(row.cells) for row in reading.rows), default=0)
        for index, row in enumerate(reading.rows[:_HEADER_SEARCH_ROWS]):
            match_count = len({column_key(cell) for cell in row.cells}.intersection(wanted))
            score = (match_count, len(row.cells) == widest)
            if match_count and score > best_score:
                best_header = (reading, index)
                best_score = score
    if best_header is None:
        raise NoHeaderError(file_name, wanted)
    return best_header


def _complete_header(rows: list[Row], header_index: int) -> Row:
    """The header, in which a filled column without a name takes that in the row just above.

    In a header of two rows, the name of a column that belongs to no group is merged over both, and
    is stored in the upper one.
    """
    header = rows[header_index]
    if header_index == 0 or rows[header_index - 1].number != header.number - 1:
        return header
    upper_cells = rows[header_index - 1].cells
    body = rows[header_index + 1 :]
    names = list(header.cells)
    for position, (name, upper_name) in enumerate(zip(header.cells, upper_cells)):
        if not name and any(position < len(row.cells) and row.cells[position] for row in body):
            names[position] = upper_name
    return Row(header.number, names)


def _check_no_cell_is_misread(
    file_name: str, reading: Reading, header_number: int, positions: Collection[int]
) -> None:
    """Refuses a misread cell below the header, if it is in a column at one of these positions."""
    for cell in reading.misread_cells:
        if cell.row > header_number and cell.column in positions:
            raise InputError(
                'Cell {} of "{}" cannot be used. {}', cell.address, file_name, cell.problem
            )


def _fit_to_header(file_name: str, row: Row, column_count: int, separator: str) -> Row:
    """A copy of a row with one cell for each column. Only empty cells may be cut off."""
    if any(row.cells[column_count:]):
        raise InputError(
            'Row {} of "{}" has more cells than the header. Put quotes round any cell that '
            'holds a "{}", such as a number with a decimal comma.',
            row.number,
            file_name,
            separator,
        )
    padding = [""] * (column_count - len(row.cells))
    return Row(row.number, row.cells[:column_count] + padding)


def _fill_merged_cells(rows: list[Row], merges: Sequence[Merge]) -> None:
    """Copies the text of each merged cell, in place, into every row that it spans."""
    cells_by_row = {row.number: row.cells for row in rows}
    for merge in merges:
        first_cells = cells_by_row.get(merge.first_row, [])
        if merge.column >= len(first_cells):
            continue  # it starts outside the table
        last_row = min(merge.last_row, rows[-1].number)
        for number in range(merge.first_row + 1, last_row + 1):
            if number in cells_by_row:
                cells_by_row[number][merge.column] = first_cells[merge.column]


def table_decimal_mark(cells: set[str], separator: str = "") -> str:
    """The `Sheet.decimal_mark` of a table, from the cells that may hold its numbers.

    Args:
        cells: The distinct texts in the wanted columns.
        separator: The character between cells. Empty for a workbook or a layer.
    """
    # With their digits made alike, the numbers of even a long table come in very few forms.
    forms = set("\n".join(cells).translate(_NONZERO_DIGITS_TO_ONE).split("\n"))
    marks = {decimal_mark_of(form) for form in forms} - {""}
    if not separator:
        # A workbook's stored numbers come with points, whatever it shows. But where numbers are
        # typed as text with decimal commas, a point may part thousands.
        if "," in marks and any(_THOUSANDS_POINTS.fullmatch(form) for form in forms):
            return ""
        return "."
    if len(marks) == 2:
        return ""
    if marks:
        return marks.pop()
    # Semicolons are there to leave the comma free for decimals.
    if separator == ";" and any("," in cell for cell in cells):
        return ","
    return "."
