"""The cells of a file, as text, before its header is known."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ...common.text import join_accents

_INVISIBLE = "\N{ZERO WIDTH NO-BREAK SPACE}\N{ZERO WIDTH SPACE}"  # the first is a byte-order mark


class Row(NamedTuple):
    """One row of a table."""

    number: int  # from 1, as a spreadsheet shows it
    cells: list[str]  # without space at their ends


class Merge(NamedTuple):
    """A cell of a workbook that spans several rows."""

    first_row: int  # from 1
    last_row: int  # the last that it covers
    column: int  # from 0


class MisreadCell(NamedTuple):
    """A cell of a workbook of which GDAL gives something else than its author meant."""

    row: int  # from 1
    column: int  # from 0
    address: str  # such as C6
    problem: str  # the cause and the remedy, in whole sentences


class Reading(NamedTuple):
    """One way to read a file: a sheet of a workbook, or text that is cut at one separator.

    Attributes:
        rows: Those that hold anything, from top to bottom.
        separator: The character between the cells of text. Empty for a workbook.
        merges: The cells of a workbook that span several rows.
        misread_cells: The cells of a workbook that must not be used.
        stray_quote_row: The first row of text with a quote that takes in the rows below, if any.
    """

    rows: list[Row]
    separator: str = ""
    merges: Sequence[Merge] = ()
    misread_cells: Sequence[MisreadCell] = ()
    stray_quote_row: int | None = None


def non_empty_rows(records: Iterable[tuple[int, list[str]]]) -> Iterator[Row]:
    """Trims the cells of numbered records, and yields those that then hold anything."""
    for number, record in records:
        cells = [join_accents(cell).strip().strip(_INVISIBLE) for cell in record]
        if any(cells):
            yield Row(number, cells)
