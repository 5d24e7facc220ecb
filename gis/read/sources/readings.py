"""The cells of a file, before its header is known."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ...common.text import composed


class Row(NamedTuple):
    number: int  # as a spreadsheet shows it
    cells: list[str]  # trimmed


class Merge(NamedTuple):
    """A cell that spans several rows."""

    top: int
    bottom: int
    column: int  # from 0


class Reading(NamedTuple):
    """One way to read a file: a sheet of a workbook, or text cut at one separator."""

    rows: list[Row]
    separator: str = ""
    merges: Sequence[Merge] = ()
    stray_quote: int = 0  # the row of one that swallowed the rows below it


def filled(records: Iterable[tuple[int, list[str]]]) -> Iterator[Row]:
    """The rows that hold anything."""
    for number, record in records:
        cells = [composed(cell).strip().strip("\ufeff\u200b") for cell in record]
        if any(cells):
            yield Row(number, cells)
