"""Numbers as people type them: with a decimal point or comma, and maybe with thousands grouped."""

from __future__ import annotations

import math
import re
import unicodedata

from .text import InputError

_MINUS_SIGNS = str.maketrans("\u2212\u2013\u2019", "--'")
_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '])(\d\d\1)*\d{3}(\1\d{3})*((?!\1)[.,]\d*)?")
_COMMONEST = re.compile(r"-?[0-9]{1,30}(\.([0-9]{1,2}|[0-9]{4,30}))?")  # and beyond doubt
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_PART, _APART = r"(\d+(?:[.,]\d+)?)", r"[\s°:'\"\u2032\u201d]"
_DEGREES = re.compile(
    rf"([NSEWO]?)\s*([+-]?){_PART}(?:{_APART}+{_PART})?(?:{_APART}+{_PART})?{_APART}*([NSEWO]?)"
)


def parse_number(text: str, decimal_mark: str = ".") -> float:
    """The finite number that the text spells, or a PathError that quotes it.

    Either decimal mark is taken. Only 1,234 and 1.234 need the mark that is expected, if any.
    """
    if _COMMONEST.fullmatch(text):
        return float(text)
    typed = _tidied(text)
    if (either := _EITHER.fullmatch(typed)) and either[1] != decimal_mark:
        decimal = typed.replace(either[1], decimal_mark) if decimal_mark else f"{typed}0"
        raise InputError(
            '"{}" can be read in two ways. Write {}, or {} for a decimal.',
            text,
            typed.replace(either[1], ""),
            decimal,
        )
    if not either and (grouped := _GROUPED.fullmatch(typed)):
        typed = typed.replace(grouped[1], "")
    if _PLAIN.fullmatch(typed) and math.isfinite(number := float(typed.replace(",", "."))):
        return number
    raise InputError('"{}" is not a number. Write one like 2.5 or 2,5.', text)


def parse_degrees(text: str, positive: str, negative: str) -> float:
    """Decimal degrees, or degrees, minutes and seconds. The letters are those of its two sides."""
    typed = _tidied(text.replace("\N{MASCULINE ORDINAL INDICATOR}", "°")).upper()
    found = _DEGREES.fullmatch(typed)
    if found is None:  # degrees never run into thousands, so any comma is a decimal one
        return parse_number(text, "," if "," in text else ".")
    before, sign, *parts, after = found.groups("")
    side, numbers = before + after, [float(part.replace(",", ".")) for part in parts if part]
    if side not in ("", positive, negative) or (side and sign == "-"):
        raise InputError(
            '"{}" does not fit this column. Write {}, {} or a minus sign, and only one.',
            text,
            positive,
            negative,
        )
    if any(one >= 60 for one in numbers[1:]) or not all(one.is_integer() for one in numbers[:-1]):
        raise InputError('"{}" is not an angle. Write one like 15.5 or 15°30\'00".', text)
    degrees = sum(number / 60**place for place, number in enumerate(numbers))
    return -degrees if sign == "-" or side == negative else degrees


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
