"""Numbers and angles, as people type them."""

import pytest

from ordinal_paths.core import PathError
from ordinal_paths.gis.common.numbers import parse_degrees, parse_number


@pytest.mark.parametrize(
    ("number", "spellings"),
    [
        (2.5, ["2.5", "2,5", " +2,50 ", "25e-1", "0,25E+1"]),
        (-0.125, ["-0,125", "\u22120.125", "-,125"]),
        (1.234, ["1.234", "1,2340"]),
        (1234567.5, ["1,234,567.5", "1.234.567,5", "1\u202f234\u00a0567,5", "1'234'567.5"]),
        (1234567, ["1,234,567", "1.234.567", "12,34,567"]),
    ],
)
def test_numbers_are_read_however_they_are_spelled(number, spellings):
    assert {parse_number(text) for text in spellings} == {number}


@pytest.mark.parametrize("text", ["1,000", "", "two", "2,5 m", "nan", "1e999", "1,2,3", "41 42"])
def test_what_is_not_one_number_is_quoted(text):
    with pytest.raises(PathError, match=f'"{text}"'):
        parse_number(text)


@pytest.mark.parametrize(
    "text",
    ["-15.5", "15,5W", "W 15.5", "15°30'W", "15º 30\u2032 00\u2033 w", "-15:30:00", "-15.500"],
)
def test_degrees_are_read_however_they_are_spelled(text):
    assert parse_degrees(text, "E", "W") == -15.5
