"""Finds values between two ranges that were meant to meet, as 10.5 is for 0..10 and 11..20."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from ..common.text import InputError
from .rules import Rule
from .selections import Span


class RangeGaps:
    """For rules that all select by one raster's values, or all by its slope in one unit."""

    def __init__(self, rules: Sequence[Rule]) -> None:
        self._rules = rules
        spans = [(rule, span) for rule in rules for span in rule.selection.spans]
        self._gaps = [
            (
                lower_rule,
                upper_rule,
                Span(lower.high, upper.low, not lower.has_high, not upper.has_low),
            )
            for lower_rule, lower in spans
            for upper_rule, upper in spans
            if _were_meant_to_meet(lower, upper)
            and not (lower_rule is upper_rule and lower.high == upper.low)  # "<5 >5" is "not 5"
        ]

    def check(self, values: np.ndarray, is_data: np.ndarray) -> None:
        """Refuses a value in a gap that no other rule selects."""
        if values.dtype.kind != "f":
            return
        for lower_rule, upper_rule, gap in self._gaps:
            strays = values[gap.holds(values) & is_data]
            for rule in self._rules:
                strays = strays[~rule.selection.holds(strays)]
            if len(strays):
                raise InputError(
                    'In "{0}", {1:.7g} falls between {2:.10g} in row {3} and {4:.10g} in row {5} '
                    "of the rules. Let the ranges meet, as in ..{2:.10g} and >{2:.10g}.",
                    lower_rule.layer.name,
                    float(strays[0]),
                    gap.low,
                    lower_rule.row,
                    gap.high,
                    upper_rule.row,
                )


def _were_meant_to_meet(lower: Span, upper: Span) -> bool:
    """Whether one range begins at most one unit of the last typed digit above the other's end."""
    are_single_values = lower.low == lower.high and upper.low == upper.high
    if are_single_values or not 0 <= upper.low - lower.high <= 1:
        return False
    if upper.low == lower.high:
        return not (lower.has_high or upper.has_low)
    end, start = (Decimal(repr(number)).normalize() for number in (lower.high, upper.low))
    last_digit = min(int(end.as_tuple().exponent), int(start.as_tuple().exponent), 0)
    return start - end <= Decimal(10) ** last_digit
