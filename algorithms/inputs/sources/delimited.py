"""Cuts a text file into cells, whatever its encoding."""

from __future__ import annotations

import codecs
import csv
import io
from collections.abc import Iterator
from itertools import islice

from ...common.encodings import system_encoding
from .readings import Reading, filled

SEPARATORS = ",;\t|"

# UTF-32 comes first, since its mark begins like that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def is_text(path: str) -> bool:
    """Whether there is such a file, and it begins as a table of text would."""
    try:
        with open(path, "rb") as stream:
            start = stream.read(1024)
    except OSError:
        return False
    if start.startswith(tuple(dict(_MARKS[:-1]))):
        return True
    is_markup = start.removeprefix(codecs.BOM_UTF8).lstrip()[:1] in b"{[<"
    return b"\0" not in start and not is_markup


def lines_of(data: bytes) -> tuple[list[str], str]:
    """The lines, and the encoding if that had to be guessed."""
    text, guessed = _decoded(data)
    return io.StringIO(text.rstrip("\x1a\0"), newline=None).readlines(), guessed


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


def _decoded(data: bytes) -> tuple[str, str]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding), ""
    if b"\0" in data[:2]:
        return data.decode("utf-16-le" if data[0] else "utf-16-be"), ""
    try:
        return data.decode("utf-8"), ""
    except UnicodeDecodeError:
        return data.decode(system_encoding(), "replace"), system_encoding()
