"""The values of a raster that a rule selects, such as `41 42`, `>30`, `Forest` or `slope 25..%`.

`parse_selection` takes the words out of the text: the names of classes, "nodata", "slope" and its
unit. It leaves the numbers and ranges that remain to `typed_ranges.py`.
"""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..common.text import InputError
from ..read.layers import RasterLayer
from ..read.sources.spans import Span
from .typed_ranges import ParseNumber, parse_raster_values, parse_spans

PERCENT = "%"
DEGREES = "°"

_PLAIN_SIGNS = str.maketrans(
    {
        "\N{HORIZONTAL ELLIPSIS}": "..",
        "\N{MINUS SIGN}": "-",
        "\N{EN DASH}": "-",
        "\N{EM DASH}": "-",
        "\N{LESS-THAN OR EQUAL TO}": "<=",
        "\N{GREATER-THAN OR EQUAL TO}": ">=",
    }
)
_NODATA_WORDS = r"no[ _-]?data|null"
_SLOPE = re.compile(r"\s*slope(?![a-z]):?(?P<ranges>.*)", re.IGNORECASE)
_SLOPE_UNIT_WORDS = {PERCENT: r"%|per ?cent|pct", DEGREES: r"[°º˚]|deg(?:rees?)?"}
_STEEPEST_DEGREES = 90
_OPEN_END = re.compile(r"[-+]?(?:inf(?:inity)?|\N{INFINITY})|", re.IGNORECASE)


class Selection(NamedTuple):
    """What a rule selects on a raster. With no spans and without NoData, it is every value.

    Attributes:
        spans: The ranges that it selects. A single value is a range with equal ends.
        includes_nodata: Whether it selects the cells that have no data.
        slope_unit: `PERCENT` or `DEGREES` if the spans are of the raster's slope, and else empty.
    """

    spans: Sequence[Span] = ()
    includes_nodata: bool = False
    slope_unit: str = ""

    def contains(self, values: np.ndarray) -> np.ndarray:
        """Which of some values, or slopes, are selected, as a boolean array of the same shape."""
        selects_every_value = not self.spans and not self.includes_nodata
        is_selected = np.full(values.shape, selects_every_value)
        for span in self.spans:
            is_selected |= span.contains(values)
        return is_selected


def parse_selection(text: str, layer: RasterLayer, parse_number: ParseNumber) -> Selection:
    """Reads the cell `select` of a rule on a raster.

    Args:
        text: The cell, as it was typed.
        layer: The raster, whose class names may be used. Its type and its values settle some
            spellings that could be read in two ways.
        parse_number: Reads one number, with the decimal mark of the table of rules.

    Raises:
        PathError: The text is no selection, or can be read in two ways.
    """
    rest, named_spans = _take_class_names(" ".join(text.split()), layer.class_names)
    rest, selects_nodata = _take_word(rest, _NODATA_WORDS)
    rest = _replace_words_by_signs(rest.translate(_PLAIN_SIGNS))
    slope = _SLOPE.fullmatch(rest)
    if slope and not named_spans:
        spans, unit = _parse_slopes(slope["ranges"], parse_number)
        return Selection(spans, selects_nodata, slope_unit=unit)
    return Selection(named_spans + parse_raster_values(rest, layer, parse_number), selects_nodata)


def parse_surface_values(text: str, parse_number: ParseNumber) -> Selection:
    """Reads values and ranges that belong to no raster: those that an override may replace."""
    signs = _replace_words_by_signs(" ".join(text.split()).translate(_PLAIN_SIGNS))
    # "1,2" is two ranks to some, and one and a fifth to others.
    if re.fullmatch(r"\d+,\d+", signs):
        raise InputError('"{}" can be read in two ways.', text)
    spans = parse_spans(signs, None, parse_number)
    if not spans:
        raise InputError('"{}" names no value.', text)
    return Selection(spans)


def parse_range_ends(minimum: str, maximum: str, parse_number: ParseNumber) -> Selection:
    """Reads the cells `min` and `max` of a rule. One that is empty, or "inf", sets no bound."""
    low = -math.inf if _OPEN_END.fullmatch(minimum) else parse_number(minimum)
    high = math.inf if _OPEN_END.fullmatch(maximum) else parse_number(maximum)
    if low > high:
        raise InputError("Its min, {}, is above its max, {}. Swap them.", minimum, maximum)
    return Selection([Span(low, high)])


def _take_class_names(text: str, class_names: Mapping[float, str]) -> tuple[str, list[Span]]:
    """The text without the names of classes, and a span for each value that those name."""
    spans = []
    # The longest go first, since "Forest" may be part of "Mixed Forest".
    for name in sorted(set(class_names.values()), key=len, reverse=True):
        text, is_named = _take_word(text, re.escape(name))
        if is_named:
            for value, class_name in class_names.items():
                if class_name.lower() == name.lower():
                    spans.append(Span(value, value))
    return text, spans


def _take_word(text: str, pattern: str) -> tuple[str, bool]:
    """The text without the whole items that match a pattern, and whether there were any.

    An item may be in any letter case, in quotes, and followed by a comma or a semicolon.
    """
    item_start = r"(?<![^\s,;])"
    item_end = r"(?:\s*[,;]|(?!\S))"
    item = rf"""{item_start}(["']?)(?:{pattern})\1{item_end}"""
    rest, count = re.subn(item, " ", text, flags=re.IGNORECASE)
    return rest, count > 0


def _replace_words_by_signs(text: str) -> str:
    """Writes `from 3 to 6`, `3 thru 6` and `between 3 and 6` as 3..6, and `3 or 6` as `3 6`."""
    text = re.sub(r"(?i)\bbetween\s+(.+?)\s+and\s+", r"\1..", text)
    text = re.sub(r"(?i)\bfrom\s+(?=.+\s(?:to|thru|through)\s)", "", text)
    text = re.sub(r"(?i)\s+(?:to|thru|through)\s+", "..", text)
    return re.sub(r"(?i)\s+(?:and|or|&)\s+", " ", text)


def _parse_slopes(text: str, parse_number: ParseNumber) -> tuple[list[Span], str]:
    """The ranges in what follows the word "slope", and their unit: `PERCENT` or `DEGREES`."""
    units = [
        unit for unit, words in _SLOPE_UNIT_WORDS.items() if re.search(words, text, re.IGNORECASE)
    ]
    if len(units) != 1:
        raise InputError(
            "A slope needs one unit, since 45% is only 24°. Write slope 25..45% or slope >30 deg."
        )
    unit = units[0]
    without_unit = re.sub(rf"\s*(?:{_SLOPE_UNIT_WORDS[unit]})", "", text, flags=re.IGNORECASE)
    spans = parse_spans(without_unit, None, parse_number)

    steepest = _STEEPEST_DEGREES if unit == DEGREES else math.inf
    ends = [end for span in spans for end in (span.low, span.high) if math.isfinite(end)]
    if not all(0 <= end <= steepest for end in ends):
        raise InputError(
            '"{}" is no slope. Slopes run from 0 to 90°, or from 0% upwards.', text.strip()
        )
    # Only flat land, such as a lake, has many cells of exactly one slope.
    if any(span.low == span.high and span.low != 0 for span in spans):
        raise InputError(
            'Hardly any cell has a slope of exactly "{}". Write a range, such as 25..45% or >30°.',
            text.strip(),
        )
    return spans, unit
