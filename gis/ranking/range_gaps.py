"""Finds values between two ranges that were meant to meet, as 10.5 is for 0..10 and 11..20."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from itertools import product
from typing import NamedTuple

import numpy as np

from ..common.text import InputError
from ..read.sources.spans import Span
from .rules import Rule


class _Gap(NamedTuple):
    """The values between a range of one rule and a higher range of another, or of the same."""

    span: Span
    lower_rule: Rule
    upper_rule: Rule


class RangeGaps:
    """The gaps among rules that all select by one raster's values, or all by its slope in one unit.

    People write ranges as if all values were whole numbers. A cell that falls between two such
    ranges would get neither rule, and a route could slip through it.
    """

    def __init__(self, rules: Sequence[Rule]) -> None:
        self._rules = rules
        self._gaps: list[_Gap] = []
        rule_spans = [(rule, span) for rule in rules for span in rule.selection.spans]
        for (lower_rule, lower), (upper_rule, upper) in product(rule_spans, repeat=2):
            # In one rule, "<5 >5" leaves 5 out on purpose.
            is_deliberate = lower_rule is upper_rule and lower.high == upper.low
            if _were_meant_to_meet(lower, upper) and not is_deliberate:
                span = Span(lower.high, upper.low, not lower.includes_high, not upper.includes_low)
                self._gaps.append(_Gap(span, lower_rule, upper_rule))

    def check(self, values: np.ndarray, is_data: np.ndarray) -> None:
        """Refuses a value that lies in a gap, and that no other rule selects.

        Args:
            values: Some of the raster's values or slopes. Those of an integer type always pass.
            is_data: A boolean array of the same shape, which is true for the cells that count.
        """
        if values.dtype.kind != "f":
            return
        for gap in self._gaps:
            unselected = values[gap.span.contains(values) & is_data]
            for rule in self._rules:
                unselected = unselected[~rule.selection.contains(unselected)]
            if len(unselected):
                raise InputError(
                    'In "{0}", {1:.7g} falls between {2:.10g} in row {3} and {4:.10g} in row {5} '
                    "of the rules. Let the ranges meet, as in ..{2:.10g} and >{2:.10g}.",
                    gap.lower_rule.layer.name,
                    float(unselected[0]),
                    gap.span.low,
                    gap.lower_rule.row,
                    gap.span.high,
                    gap.upper_rule.row,
                )


def _were_meant_to_meet(lower: Span, upper: Span) -> bool:
    """Whether two ranges leave a gap no wider than one unit of the last digit that was typed.

    So do ..10 and 11.., or ..0.4 and 0.5.., or <5 and >5. Two single values are just classes.
    """
    are_single_values = lower.low == lower.high and upper.low == upper.high
    if are_single_values or not 0 <= upper.low - lower.high <= 1:
        return False
    if upper.low == lower.high:
        return not (lower.includes_high or upper.includes_low)
    gap_start = Decimal(repr(lower.high)).normalize()
    gap_end = Decimal(repr(upper.low)).normalize()
    # The power of ten of the last digit. That of 10 is taken to be its 0, and not its 1.
    last_place = min(int(gap_start.as_tuple().exponent), int(gap_end.as_tuple().exponent), 0)
    return gap_end - gap_start <= Decimal(10) ** last_place
