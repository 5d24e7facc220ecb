"""The values of a raster that a rule selects, such as `41 42`, `>30`, `Forest` or `slope 25..%`."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Callable, NamedTuple

import numpy as np

from ...core import PathError
from ...core.land.values import between
from ..common.text import InputError, tr
from ..read.layers import RasterLayer

_SIGNS = str.maketrans(
    {"\u2026": "..", "\u2212": "-", "\u2013": "-", "\u2014": "-", "\u2264": "<=", "\u2265": ">="}
)
_NUMBER = r"[-+]?(?:\d+(?:[.,]\d+)*|[.,]\d+)(?:[eE][-+]?\d+)?"
_RANGE = re.compile(rf"({_NUMBER})?\.\.(?!\.)({_NUMBER})?|({_NUMBER})-({_NUMBER})")
_COMPARISON = re.compile(rf"([<>]=?|=)?({_NUMBER})\.?")
# A number with its thousands grouped, or else a list or a decimal.
_GROUPED = re.compile(r"(?:(?<![\d.,])|(?<=\.\.))[1-9]\d{0,2}(?:[\s.,']\d{3})+(?!\d)")
# On a raster of whole numbers, 41,42 is a list. But 1,500 and 0,5..9 could be meant otherwise.
_DOUBTFUL = re.compile(r",\d{3}\b|,.*\.\.|\.\..*,|[<>].*,|(?<![\d.])[1-9]\d{0,2}\.\d{3}\b")
_NODATA = r"no[ _-]?data|null"
PERCENT, DEGREES = "%", "°"
_SLOPE_UNITS = {PERCENT: r"%|per ?cent|pct", DEGREES: r"[°º˚]|deg(?:rees?)?"}
_NAMES_LISTED = 20


class Span(NamedTuple):
    low: float
    high: float
    has_low: bool = True  # whether that end is in it
    has_high: bool = True

    def holds(self, values: np.ndarray) -> np.ndarray:
        return between(values, self.low, self.high, (self.has_low, self.has_high))


class Selection(NamedTuple):
    """With nothing named, it is every value."""

    spans: Sequence[Span] = ()
    nodata: bool = False
    slope: str = ""  # the unit, if the spans are those of the raster's slope

    def holds(self, values: np.ndarray) -> np.ndarray:
        found = np.full(values.shape, not self.spans and not self.nodata)
        for span in self.spans:
            found |= span.holds(values)
        return found


def parse_selection(text: str, layer: RasterLayer, number: Callable[[str], float]) -> Selection:
    """`number` reads one as the file of rules writes them."""
    rest, spans = " ".join(text.split()), []
    # The longest first, since "Forest" may be part of "Mixed Forest".
    for name in sorted(set(layer.class_names.values()), key=len, reverse=True):
        rest, count = _without(re.escape(name), rest)
        if count:
            values = (v for v, one in layer.class_names.items() if one.lower() == name.lower())
            spans += [Span(value, value) for value in values]
    rest, nodata = _without(_NODATA, rest)
    rest = _with_words_as_signs(rest.translate(_SIGNS))
    if not spans and (slope := re.fullmatch(r"(?i)\s*slope(?![a-z]):?(.*)", rest)):
        return _slopes(slope[1], number)._replace(nodata=bool(nodata))
    return Selection(spans + _either_reading(rest, layer, number), bool(nodata))


def _with_words_as_signs(text: str) -> str:
    """`from 30 to 60`, `1 thru 3` and `between 5 and 9` are ranges. "And" and "or" part items."""
    text = re.sub(r"(?i)\bbetween\s+(.+?)\s+and\s+", r"\1..", text)
    text = re.sub(r"(?i)\bfrom\s+(?=.+\s(?:to|thru|through)\s)", "", text)
    text = re.sub(r"(?i)\s+(?:to|thru|through)\s+", "..", text)
    return re.sub(r"(?i)\s+(?:and|or|&)\s+", " ", text)


def _slopes(text: str, number: Callable[[str], float]) -> Selection:
    units = [unit for unit, form in _SLOPE_UNITS.items() if re.search(form, text, re.I)]
    if len(units) != 1:
        raise InputError(
            "A slope needs one unit, since 45% is only 24°. Write slope 25..45% or slope >30 deg."
        )
    ranges = re.sub(rf"\s*(?:{_SLOPE_UNITS[units[0]]})", "", text, flags=re.I)
    spans = _spans(ranges, None, number)
    ends = [end for span in spans for end in span[:2] if math.isfinite(end)]
    if min(ends, default=0) < 0 or (units[0] == DEGREES and max(ends, default=0) > 90):
        raise InputError(
            '"{}" is no slope. Slopes run from 0 to 90°, or from 0% upwards.', text.strip()
        )
    if any(span.low == span.high for span in spans if span.low):
        raise InputError(
            'Hardly any cell has a slope of exactly "{}". Write a range, such as 25..45% or >30°.',
            text.strip(),
        )
    return Selection(spans, slope=units[0])


def _without(word: str, text: str) -> tuple[str, int]:
    return re.subn(rf"""(?i)(?<![^\s,;])(["']?)(?:{word})\1(?:\s*[,;]|(?!\S))""", " ", text)


def _either_reading(text: str, layer: RasterLayer, number: Callable[[str], float]) -> list[Span]:
    """`1 500..` is two values or one. Only where the raster makes nonsense of one is it read."""
    groups = _GROUPED.findall(text)
    joined = _GROUPED.sub(lambda found: re.sub(r"\D", "", found[0]), text)
    together = None
    if groups:
        with suppress(PathError):
            together = _spans(joined, layer, number)
    if together is None:
        return _spans(text, layer, number)
    if any(re.search(r"[\s']0|'", group) for group in groups):  # nobody writes 0 as 000
        return together
    try:
        apart = _spans(text, layer, number)
    except PathError:
        if all(" " in group for group in groups):
            return together
        raise
    least = min(float(re.sub(r"\D", "", group)) for group in groups)
    if apart != together and (re.search(r"(?<!\d)\d \d{3}\.\.", text) or layer.may_reach(least)):
        remedy = tr("Write {} if it is one number. Else put a semicolon between the values.")
        if " " not in groups[0]:
            remedy = tr("Write {} if it is thousands, or add a 0 if it is a decimal.")
        raise _two_ways(groups[0], remedy.format(re.sub(r"\D", "", groups[0])))
    return apart


def _spans(text: str, layer: RasterLayer | None, number: Callable[[str], float]) -> list[Span]:
    """Of a layer's own values, or with none of any real numbers."""
    is_whole = layer is not None and layer.band.dtype.kind != "f"
    spans: list[Span] = []
    last_item = ""
    for item in _items(text, is_whole):
        span = _span(item, layer, number)
        if spans and _overlap_at_an_open_end(spans[-1], span):
            # As two parts, ">10 <20" would be everything, and in "10.. 20" one would add nothing.
            if {last_item[:1], item[:1]} != {"<", ">"}:
                raise InputError(
                    'The parts of "{}" overlap. Write a range without spaces: 10..20.', text
                )
            above, below = sorted((spans.pop(), span), key=lambda one: one.low, reverse=True)
            span = Span(above.low, below.high, above.has_low, below.has_high)
        spans.append(span)
        last_item = item
    if is_whole and any(np.ceil(span.low) > span.high for span in spans):
        raise InputError(
            'The raster holds only whole numbers, so "{}" asks for a value that it cannot '
            "have. Put spaces between values: 41 42.",
            text,
        )
    return spans


def _overlap_at_an_open_end(first: Span, second: Span) -> bool:
    runs_on = first.high == math.inf or second.low == -math.inf
    face_each_other = first.low == -math.inf and second.high == math.inf
    if not (runs_on or face_each_other):
        return False
    low = max(first.low, second.low)
    high = min(first.high, second.high)
    has_all_ends = first.has_low and first.has_high and second.has_low and second.has_high
    return low < high or (low == high and has_all_ends)


def _items(text: str, is_whole: bool) -> Iterator[str]:
    tidied = re.sub(r"\s+(\.\.|-)\s+|([<>=])\s+", r"\1\2", text.strip())
    for word in filter(None, re.split(r"[,;]?\s+|;|,$", tidied)):
        if is_whole and _DOUBTFUL.search(word.replace("..", " .. ")):
            remedy = tr("Put spaces between values, and no mark between thousands.")
            raise _two_ways(word, remedy)
        is_list = is_whole or (word.count(",") > 1 and not _RANGE.fullmatch(word))
        yield from word.split(",") if is_list else [word]


def _span(item: str, layer: RasterLayer | None, number: Callable[[str], float]) -> Span:
    if found := _COMPARISON.fullmatch(item):
        sign, value = found[1] or "=", number(found[2])
        low, high = -math.inf if "<" in sign else value, math.inf if ">" in sign else value
        return Span(low, high, "=" in sign, "=" in sign)
    if not (found := _RANGE.fullmatch(item)) or not any(found.groups()):
        names = ", ".join(
            [*dict.fromkeys(layer.class_names.values())][:_NAMES_LISTED] if layer else []
        )
        raise PathError(
            tr(
                '"{}" is neither a value nor a range. On a raster, write values and ranges such as '
                "41 42, 10..20, <=5, nodata or slope >30%, or leave the cell empty for all values.",
                item,
            )
            + (" " + tr("Its classes can be named too: {}.", names) if names else "")
        )
    first, last = found[1] or found[3], found[2] or found[4]
    span = Span(number(first) if first else -math.inf, number(last) if last else math.inf)
    if span.low > span.high:
        raise InputError('"{}" runs backwards. Write {}..{}.', item, last, first)
    return span


def _two_ways(text: str, remedy: str) -> PathError:
    return InputError('"{}" can be read in two ways. {}', text, remedy)
