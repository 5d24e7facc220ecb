"""Reads a typed list of values, ranges and comparisons, such as `41 42`, `10..20` or `>=5 <9`.

Spaces, commas and points each have two uses: they part items or decimals, and they group thousands.
Where the raster does not settle which is meant, the text is refused, and never guessed at.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from typing import Callable

import numpy as np

from ...core import PathError
from ..common.text import InputError, tr
from ..read.layers import RasterLayer
from ..read.sources.spans import Span

ParseNumber = Callable[[str], float]

_NUMBER = r"[-+]?(?:\d+(?:[.,]\d+)*|[.,]\d+)(?:[eE][-+]?\d+)?"
# Such as 5, =5 or <=5. A full stop may end the list.
_COMPARISON = re.compile(rf"(?P<sign>[<>]=?|=)?(?P<number>{_NUMBER})\.?")
# Such as 10..20, 10.. or ..20.
_DOTTED_RANGE = re.compile(rf"({_NUMBER})?\.\.(?!\.)({_NUMBER})?")
_DASHED_RANGE = re.compile(rf"({_NUMBER})-({_NUMBER})")
# Such as 1 500, 1,500 or 1.500: a number with its thousands grouped, or else a list or a decimal.
_MAYBE_GROUPED = re.compile(r"(?:(?<![\d.,])|(?<=\.\.))[1-9]\d{0,2}(?:[\s.,']\d{3})+(?!\d)")
# Nobody writes the value 0 as 000, or parts values by an apostrophe.
_SURELY_GROUPED = re.compile(r"[\s']0|'")
# As in 1 500..2000, which is hardly meant as the value 1 and the range 500..2000.
_GROUPED_RANGE_START = re.compile(r"(?<!\d)\d \d{3}\.\.")
# On a raster of whole numbers, 41,42 is a list. But these could be meant otherwise:
_AMBIGUOUS_AMONG_INTEGERS = re.compile(
    r"""
    ,\d{3}\b                           # 1,500
    | ,.*\.\. | \.\..*,                # 0,5..9 or 0..9,5
    | [<>].*,                          # >0,5
    | (?<![\d.])[1-9]\d{0,2}\.\d{3}\b  # 1.500
    """,
    re.VERBOSE,
)
_MOST_NAMES_LISTED = 20


def parse_raster_values(text: str, layer: RasterLayer, parse_number: ParseNumber) -> list[Span]:
    """`parse_spans` for a raster's own values, where thousands may have been grouped.

    `1 500` is two values or one, so the text is read both ways. A reading stands if the other makes
    no sense, or if the raster has no value anywhere near as large as the grouped number.
    """
    groups = _MAYBE_GROUPED.findall(text)
    if not groups:
        return parse_spans(text, layer, parse_number)
    joined_text = _MAYBE_GROUPED.sub(lambda match: _digits_of(match[0]), text)
    try:
        as_thousands = parse_spans(joined_text, layer, parse_number)
    except PathError:
        return parse_spans(text, layer, parse_number)
    if any(_SURELY_GROUPED.search(group) for group in groups):
        return as_thousands

    try:
        as_typed = parse_spans(text, layer, parse_number)
    except PathError:
        if all(" " in group for group in groups):
            return as_thousands
        raise  # a comma or a point may still have been meant as a decimal mark
    if as_typed == as_thousands:
        return as_typed

    smallest_number = min(float(_digits_of(group)) for group in groups)
    if _GROUPED_RANGE_START.search(text) or layer.may_reach(smallest_number):
        if " " in groups[0]:
            remedy = tr("Write {} if it is one number. Else put a semicolon between the values.")
        else:
            remedy = tr("Write {} if it is thousands, or add a 0 if it is a decimal.")
        raise _ambiguity_error(groups[0], remedy.format(_digits_of(groups[0])))
    return as_typed


def parse_spans(text: str, layer: RasterLayer | None, parse_number: ParseNumber) -> list[Span]:
    """Reads a list of values, ranges and comparisons.

    Args:
        text: The list, with signs in place of any words.
        layer: The raster whose values these are, or None if they are any real numbers. On a raster
            of whole numbers, a comma parts items.
        parse_number: Reads one number.

    Returns:
        A span for each item, but only one for a pair such as `>10 <20`.
    """
    holds_integers = layer is not None and layer.band.dtype.kind != "f"
    spans: list[Span] = []
    previous_item = ""
    for item in _split_items(text, holds_integers):
        span = _parse_item(item, layer, parse_number)
        # Taken as two items, ">10 <20" would be everything, and in "10.. 20" one would add nothing.
        if spans and _overlap_at_an_open_end(spans[-1], span):
            are_opposite_comparisons = {previous_item[:1], item[:1]} == {"<", ">"}
            if not are_opposite_comparisons:
                raise InputError(
                    'The parts of "{}" overlap. Write a range without spaces: 10..20.', text
                )
            span = _between_comparisons(spans.pop(), span)
        spans.append(span)
        previous_item = item
    if holds_integers and any(np.ceil(span.low) > span.high for span in spans):
        raise InputError(
            'The raster holds only whole numbers, so "{}" asks for a value that it cannot '
            "have. Put spaces between values: 41 42.",
            text,
        )
    return spans


def _split_items(text: str, holds_integers: bool) -> Iterator[str]:
    """Yields each value, range or comparison of a list, without spaces."""
    # Close up "10 .. 20", "10 - 20" and "> 5".
    compact = re.sub(r"\s+(\.\.|-)\s+|([<>=])\s+", r"\1\2", text.strip())
    # A comma within a word may be a decimal mark, so here only one before a space or the end cuts.
    for word in re.split(r"[,;]?\s+|;|,$", compact):
        if not word:
            continue
        # The spaces keep the dots of a range from passing for decimal points.
        if holds_integers and _AMBIGUOUS_AMONG_INTEGERS.search(word.replace("..", " .. ")):
            remedy = tr("Put spaces between values, and no mark between thousands.")
            raise _ambiguity_error(word, remedy)
        commas_part_items = holds_integers or (word.count(",") > 1 and not _match_range(word))
        if commas_part_items:
            yield from word.split(",")
        else:
            yield word


def _parse_item(item: str, layer: RasterLayer | None, parse_number: ParseNumber) -> Span:
    """The span of one value, comparison or range."""
    comparison = _COMPARISON.fullmatch(item)
    if comparison:
        sign = comparison["sign"] or "="
        number = parse_number(comparison["number"])
        low = -math.inf if "<" in sign else number
        high = math.inf if ">" in sign else number
        return Span(low, high, includes_low="=" in sign, includes_high="=" in sign)

    ends = _match_range(item)
    if not ends or not any(ends.groups()):
        raise _unknown_item_error(item, layer)
    low_text, high_text = ends.groups()
    low = parse_number(low_text) if low_text else -math.inf
    high = parse_number(high_text) if high_text else math.inf
    if low > high:
        raise InputError('"{}" runs backwards. Write {}..{}.', item, high_text, low_text)
    return Span(low, high)


def _match_range(item: str) -> re.Match[str] | None:
    """A match whose two groups are the ends of a range. An end that is left open is None."""
    return _DOTTED_RANGE.fullmatch(item) or _DASHED_RANGE.fullmatch(item)


def _overlap_at_an_open_end(first: Span, second: Span) -> bool:
    """Whether two neighbouring items overlap, in a way that suggests one range in two parts."""
    are_open_inwards = first.high == math.inf or second.low == -math.inf  # as in ">10 <20"
    are_open_outwards = first.low == -math.inf and second.high == math.inf  # as in "<20 >10"
    if not (are_open_inwards or are_open_outwards):
        return False
    low = max(first.low, second.low)
    high = min(first.high, second.high)
    include_all_ends = all(span.includes_low and span.includes_high for span in (first, second))
    return low < high or (low == high and include_all_ends)


def _between_comparisons(first: Span, second: Span) -> Span:
    """The values that satisfy both a "greater than" and a "less than", given in either order."""
    less_than, greater_than = sorted((first, second), key=lambda span: span.low)
    return Span(
        greater_than.low, less_than.high, greater_than.includes_low, less_than.includes_high
    )


def _digits_of(text: str) -> str:
    return re.sub(r"\D", "", text)


def _unknown_item_error(item: str, layer: RasterLayer | None) -> PathError:
    message = tr(
        '"{}" is neither a value nor a range. On a raster, write values and ranges such as '
        "41 42, 10..20, <=5, nodata or slope >30%, or leave the cell empty for all values.",
        item,
    )
    if layer and layer.class_names:
        names = list(dict.fromkeys(layer.class_names.values()))[:_MOST_NAMES_LISTED]
        message += " " + tr("Its classes can be named too: {}.", ", ".join(names))
    elif layer and item[:1].isalpha():
        message += " " + tr("Its classes have no names, so they must be given by their codes.")
    return PathError(message)


def _ambiguity_error(text: str, remedy: str) -> PathError:
    return InputError('"{}" can be read in two ways. {}', text, remedy)
