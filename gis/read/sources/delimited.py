"""Cuts a text file into cells."""

from __future__ import annotations

import csv
import io
import json
from collections.abc import Iterator
from itertools import islice

from .readings import Reading, filled

SEPARATORS = ",;\t|"


def is_text(path: str) -> bool:
    """Whether there is such a file, and it begins as a table of text would."""
    try:
        with open(path, "rb") as stream:
            start = stream.read(1024)
    except OSError:
        return False
    text = start.decode(json.detect_encoding(start), "replace")
    is_markup = text.lstrip()[:1] in "{[<"
    return "\0" not in text and not is_markup


def lines_of(data: bytes) -> list[str]:
    """Raises UnicodeError unless the text is UTF-8, UTF-16 or UTF-32.

    No other encoding is guessed: a wrong guess changes letters, and a rule then misses its feature.
    """
    text = data.decode(json.detect_encoding(data))
    return io.StringIO(text.rstrip("\x1a\0"), newline=None).readlines()


def split(lines: list[str], separator: str, most: int | None = None) -> Reading:
    """The first `most` rows, or all."""
    strays = []

    def records() -> Iterator[tuple[int, list[str]]]:
        # A quote that is never closed takes in the extra line, and so shows itself.
        extended, done = [*lines, "\n"], 0
        reader = csv.reader(extended, delimiter=separator, skipinitialspace=True)
        for number, record in enumerate(reader, 1):
            own, done = extended[done : reader.line_num], reader.line_num
            if len(own) > 1 and _has_stray_quote(own, separator, len(record)):
                strays.append(number)
            yield number, record

    rows = list(islice(filled(records()), most))
    return Reading(rows, separator, stray_quote=min(strays, default=0))


def _has_stray_quote(lines: list[str], separator: str, width: int) -> bool:
    """Whether lines that make one row are several rows, and not a cell with a line break."""
    try:
        list(
            csv.reader(
                map(str.strip, lines), delimiter=separator, skipinitialspace=True, strict=True
            )
        )
    except csv.Error:
        return True
    first, last = ([cell.strip() for cell in one.split(separator)] for one in (lines[0], lines[-1]))
    return '"' in first and len(last) >= width > 1  # as when a quote stands for "ditto"
