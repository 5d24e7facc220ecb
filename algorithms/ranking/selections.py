"""The values of a raster that a rule selects, such as `41 42`, `10..20` or `30..`."""

from __future__ import annotations

import math
import re
from typing import Callable, NamedTuple

import numpy as np

from ...core import PathError
from ...core.land.values import worse_than
from ..common.text import tr

# On a raster of whole numbers, 41,42 is a list. But 1,500 and 0,5..9 could be meant otherwise.
_DOUBTFUL_COMMA = re.compile(r",\d{3}\b|,.*\.\.|\.\..*,")


class Span(NamedTuple):
    """Includes both ends."""

    low: float
    high: float


def parse_spans(text: str, is_whole: bool, number: Callable[[str], float]) -> list[Span]:
    """The spans in the text, for a raster that holds only whole numbers or does not."""
    tidied = re.sub(r"\s+\.\.\s+", "..", text.replace("\u2026", ".."))
    spans: list[Span] = []
    for word in filter(None, re.split(r"[,;]?\s+|;|,$", tidied)):
        if is_whole and _DOUBTFUL_COMMA.search(word):
            raise PathError(
                tr(
                    '"{}" can be read in two ways. Put spaces between values, and write decimals '
                    "with a point."
                ).format(word)
            )
        is_list = is_whole or (word.count(",") > 1 and ".." not in word)
        spans += [_span(item, number) for item in (word.split(",") if is_list else [word])]
    for span, following in zip(spans, spans[1:]):
        # As in "10.. 20", where the second would add nothing.
        is_open = span.high == math.inf or following.low == -math.inf
        if is_open and span.low <= following.high and following.low <= span.high:
            raise PathError(
                tr('The parts of "{}" overlap. Write a range without spaces: 10..20.').format(text)
            )
    for low, high in spans:
        if is_whole and np.ceil(low) > high:
            raise PathError(
                tr(
                    'The raster holds only whole numbers, so "{}" asks for a value that it cannot '
                    "have. Put spaces between values: 41 42."
                ).format(text)
            )
    return spans


def selected(values: np.ndarray, spans: list[Span]) -> np.ndarray:
    """Which values lie in any of the spans. No spans at all select everything."""
    found = np.full(values.shape, not spans)
    for low, high in spans:
        inside = np.ones(values.shape, bool)
        for limit, is_lower in ((low, True), (high, False)):
            if math.isfinite(limit):
                inside &= ~worse_than(values, limit, suitability=is_lower)
        found |= inside
    return found


def _span(item: str, number: Callable[[str], float]) -> Span:
    low, dots, high = item.partition("..")
    # Three dots could be 1. to 5, or 1 to .5.
    if high.startswith(".") or not re.fullmatch(
        r"[-+\u2212\u2013.,\deE]*\d[-+\u2212.,\deE]*", item
    ):
        raise _not_values(item)
    if re.search(r"\d[-\u2013]", item):
        raise _not_values(item)
    if not dots:
        return Span(number(item), number(item))
    span = Span(number(low) if low else -math.inf, number(high) if high else math.inf)
    if span.low > span.high:
        raise PathError(tr('"{}" runs backwards. Write {}..{}.').format(item, high, low))
    return span


def _not_values(item: str) -> PathError:
    return PathError(
        tr(
            '"{}" is neither a value nor a range. On a raster, write values and ranges such as '
            "41 42, 10..20, ..5 or 30.., or leave the cell empty for all of them."
        ).format(item)
    )
