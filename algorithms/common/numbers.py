"""Numbers as people type them: with a decimal point or comma, and maybe with thousands grouped."""

from __future__ import annotations

import math
import re
import unicodedata

from ...core import PathError
from .text import tr

_MINUS_SIGNS = str.maketrans("\u2212\u2013\u2019", "--'")
_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '])(\d\d\1)*\d{3}(\1\d{3})*((?!\1)[.,]\d*)?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")


def parse_number(text: str, decimal_mark: str = ".") -> float:
    """The finite number that the text spells, or a PathError that quotes it.

    Either decimal mark is taken. Only 1,234 and 1.234 need the mark that is expected, if any.
    """
    typed = _tidied(text)
    if (either := _EITHER.fullmatch(typed)) and either[1] != decimal_mark:
        decimal = typed.replace(either[1], decimal_mark) if decimal_mark else f"{typed}0"
        raise PathError(
            tr('"{}" can be read in two ways. Write {}, or {} for a decimal.').format(
                text, typed.replace(either[1], ""), decimal
            )
        )
    if not either and (grouped := _GROUPED.fullmatch(typed)):
        typed = typed.replace(grouped[1], "")
    if _PLAIN.fullmatch(typed) and math.isfinite(number := float(typed.replace(",", "."))):
        return number
    raise PathError(tr('"{}" is not a number. Write one like 2.5 or 2,5.').format(text))


def decimal_mark_of(text: str) -> str:
    """The decimal mark that a number shows beyond doubt, or nothing."""
    typed = _tidied(text)
    if _EITHER.fullmatch(typed):
        return ""
    if grouped := _GROUPED.fullmatch(typed):
        return (grouped[4] or "")[:1] or {".": ",", ",": "."}.get(grouped[1], "")
    return next((mark for mark in ".," if mark in typed and _PLAIN.fullmatch(typed)), "")


def _tidied(text: str) -> str:
    """Without the spaces, digits and signs of typography."""
    return unicodedata.normalize("NFKC", text).translate(_MINUS_SIGNS).strip()
