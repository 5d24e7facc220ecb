"""Numbers as people type them: with a decimal point or comma, and maybe with thousands grouped."""

from __future__ import annotations

import math
import re
import unicodedata

from .text import InputError

# The minus sign, the en dash and the curly apostrophe, which word processors put in.
_TO_ASCII = str.maketrans("\u2212\u2013\u2019", "--'")

# Such as -12, 2.5 or 0.1234. Most numbers are of this form, which `float` reads with no doubt.
_SIMPLE = re.compile(r"-?[0-9]{1,30}(\.([0-9]{1,2}|[0-9]{4,30}))?")
# Such as 2,5 or .5e-3, with either decimal mark.
_UNGROUPED = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")
# Such as 1,234 or 1.234, where the mark may group thousands or begin the decimals.
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}(?P<mark>[.,])\d{3}")
# Such as 1,234,567.8 or 1 234,5.
_GROUPED = re.compile(
    r"[+-]?[1-9]\d{0,2}(?P<separator>[., '])"
    r"(\d\d(?P=separator))*"  # India's pairs of digits, as in 12,34,567
    r"\d{3}((?P=separator)\d{3})*"
    r"(?P<decimals>(?!(?P=separator))[.,]\d*)?"
)
_OTHER_MARK = {".": ",", ",": "."}

_ANGLE_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE_GAP = r"[\s°:'\"\u2032\u201d]"
_HEMISPHERE = r"([NSEWO]?)"  # O is matched to be refused: it is east in German, but west in French
# Such as -15.5, 15°30'00"S or S 15 30.
_ANGLE = re.compile(
    rf"{_HEMISPHERE}\s*([+-]?){_ANGLE_PART}"  # degrees
    rf"(?:{_ANGLE_GAP}+{_ANGLE_PART})?"  # minutes
    rf"(?:{_ANGLE_GAP}+{_ANGLE_PART})?"  # seconds
    rf"{_ANGLE_GAP}*{_HEMISPHERE}"
)


def parse_number(text: str, decimal_mark: str = ".") -> float:
    """The finite number that a text spells, with either decimal mark.

    Args:
        text: Such as "2.5", "2,5" or "1 234,5".
        decimal_mark: The mark that is expected, or "" if none is. It matters only for a text such
            as 1,234 or 1.234, which is read as a decimal if it has this mark, and else refused.

    Raises:
        InputError: If the text is no number, or could be two. The message quotes it.
    """
    if _SIMPLE.fullmatch(text):
        return float(text)
    typed = _normalise_typography(text)
    if ambiguous := _AMBIGUOUS.fullmatch(typed):
        mark = ambiguous["mark"]
        if mark != decimal_mark:
            as_thousands = typed.replace(mark, "")
            as_decimal = typed.replace(mark, decimal_mark) if decimal_mark else f"{typed}0"
            raise InputError(
                '"{}" can be read in two ways. Write {}, or {} for a decimal.',
                text,
                as_thousands,
                as_decimal,
            )
    elif grouped := _GROUPED.fullmatch(typed):
        typed = typed.replace(grouped["separator"], "")
    if _UNGROUPED.fullmatch(typed):
        number = float(typed.replace(",", "."))
        if math.isfinite(number):
            return number
    raise InputError('"{}" is not a number. Write one like 2.5 or 2,5.', text)


def parse_degrees(text: str, positive: str, negative: str) -> float:
    """The decimal degrees of a latitude or longitude.

    Args:
        text: Decimal degrees, or degrees, minutes and seconds, with a sign or a hemisphere.
        positive: The letter of the positive hemisphere, such as "N".
        negative: The letter of the negative one, such as "S".

    Raises:
        InputError: If the text is no angle, or names another hemisphere.
    """
    with_degree_sign = text.replace("\N{MASCULINE ORDINAL INDICATOR}", "°")
    angle = _ANGLE.fullmatch(_normalise_typography(with_degree_sign).upper())
    if angle is None:  # degrees never run into thousands, so any comma is a decimal one
        return parse_number(text, "," if "," in text else ".")
    letter_before, sign, *part_texts, letter_after = angle.groups("")
    hemisphere = letter_before + letter_after
    if hemisphere not in ("", positive, negative) or (hemisphere and sign == "-"):
        raise InputError(
            '"{}" does not fit this column. Write {}, {} or a minus sign, and only one.',
            text,
            positive,
            negative,
        )
    parts = [float(part.replace(",", ".")) for part in part_texts if part]
    are_under_sixty = all(part < 60 for part in parts[1:])
    are_whole_until_last = all(part.is_integer() for part in parts[:-1])
    if not (are_under_sixty and are_whole_until_last):
        raise InputError('"{}" is not an angle. Write one like 15.5 or 15°30\'00".', text)
    degrees = sum(part / 60**place for place, part in enumerate(parts))
    return -degrees if sign == "-" or hemisphere == negative else degrees


def decimal_mark_of(text: str) -> str:
    """The decimal mark, "." or ",", that a number shows beyond doubt; else an empty text."""
    typed = _normalise_typography(text)
    if _AMBIGUOUS.fullmatch(typed):
        return ""
    if grouped := _GROUPED.fullmatch(typed):
        if grouped["decimals"]:
            return grouped["decimals"][0]
        return _OTHER_MARK.get(grouped["separator"], "")
    if _UNGROUPED.fullmatch(typed):
        for mark in ".,":
            if mark in typed:
                return mark
    return ""


def _normalise_typography(text: str) -> str:
    """The text with plain spaces, digits and signs in place of typographic ones."""
    return unicodedata.normalize("NFKC", text).translate(_TO_ASCII).strip()
