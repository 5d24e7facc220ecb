"""Cuts a text file, such as a CSV file, into rows and cells."""

from __future__ import annotations

import csv
import io
import json
from collections.abc import Iterator
from itertools import islice

from .table_rows import Reading, non_empty_rows

SEPARATORS = ",;\t|"

_SNIFFED_BYTES = 1024
_END_PADDING = "\x1a\0"  # DOS's mark for the end of a file, and the zeros that fill a last block


def is_text(path: str) -> bool:
    """Whether there is such a file, and it begins as a table of text would.

    Text in the wrong encoding counts, so that `decode_lines` gets to refuse it for that reason.
    """
    try:
        with open(path, "rb") as stream:
            start = stream.read(_SNIFFED_BYTES)
    except OSError:
        return False
    text = start.decode(json.detect_encoding(start), "replace").lstrip()
    is_json_or_xml = text.startswith(("{", "[", "<"))
    return bool(text) and "\0" not in text and not is_json_or_xml


def decode_lines(data: bytes) -> list[str]:
    """The lines of a file in UTF-8, UTF-16 or UTF-32, whichever line ending it uses.

    Raises:
        UnicodeError: It is in another encoding. None is guessed: a wrong guess changes letters,
            and a rule then misses its feature.
    """
    # This function of `json` tells the forms of Unicode apart, and has nothing to do with JSON.
    text = data.decode(json.detect_encoding(data))
    return io.StringIO(text.rstrip(_END_PADDING), newline=None).readlines()


def split_lines(lines: list[str], separator: str, max_rows: int | None = None) -> Reading:
    """Cuts lines into cells at a separator: all of them, or only the first `max_rows` rows."""
    stray_quote_rows = []

    def numbered_records() -> Iterator[tuple[int, list[str]]]:
        # A quote that is never closed takes in this extra line, and so shows even in the last row.
        padded_lines = [*lines, "\n"]
        reader = csv.reader(padded_lines, delimiter=separator, skipinitialspace=True)
        lines_done = 0
        for number, record in enumerate(reader, 1):
            record_lines = padded_lines[lines_done : reader.line_num]
            lines_done = reader.line_num
            if len(record_lines) > 1 and _has_stray_quote(record_lines, separator, len(record)):
                stray_quote_rows.append(number)
            yield number, record

    rows = list(islice(non_empty_rows(numbered_records()), max_rows))
    return Reading(rows, separator, stray_quote_row=min(stray_quote_rows, default=None))


def _has_stray_quote(lines: list[str], separator: str, cell_count: int) -> bool:
    """Whether lines that were read as one record are several rows, and not a cell with a break."""
    trimmed_lines = [line.strip() for line in lines]
    try:
        list(csv.reader(trimmed_lines, delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        return True
    # Two quotes that stand for "ditto" make a valid quoted cell of all that lies between them. The
    # first is then alone in its cell, and the last line is a whole row by itself.
    has_lone_quote = any(cell.strip() == '"' for cell in lines[0].split(separator))
    ends_in_whole_row = len(lines[-1].split(separator)) >= cell_count > 1
    return has_lone_quote and ends_in_whole_row
