"""Tables and numbers, as people save and type them."""

from pathlib import Path

import pytest
from workbench import workbook

from ordinal_paths.core import PathError
from ordinal_paths.gis.common.numbers import parse_degrees, parse_number
from ordinal_paths.gis.read.sources.spreadsheets import read_sheet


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


def table(path):
    """The number, the name and the value of each row."""
    sheet = read_sheet(str(path), ["name", "value"])
    return [
        (
            row.number,
            sheet.cell_text(row, "name"),
            sheet.parse_number(sheet.cell_text(row, "value")),
        )
        for row in sheet.rows
    ]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize(("separator", "ending"), [(",", "\n"), (";", "\r\n"), ("\t", "\r")])
def test_text_files(encoding, separator, ending):
    lines = ["Values, by name", "", " NAME|Value (m)|", 'Mühle|"2,5"|', "||", 'Bach|"1,125"']
    Path("t.csv").write_bytes(ending.join(lines).replace("|", separator).encode(encoding))
    assert table("t.csv") == [(4, "Mühle", 2.5), (6, "Bach", 1.125)]


@pytest.mark.parametrize("name", ["t.xlsx", "t.ods"])
def test_workbooks(name):
    rows = [["Title"], [], ["Name", "VALUE"], ["Mühle", "2,5"], [], ["Bach", 1.125]]
    path = workbook(name, notes=[["Read me"], ["first"]], data=rows)
    assert table(path) == [(4, "Mühle", 2.5), (6, "Bach", 1.125)]


def test_a_header_may_break_the_line_before_its_unit():
    Path("t.csv").write_text('name,"value\n(m)"\nA,2')
    assert table("t.csv") == [(2, "A", 2)]


def test_a_header_of_two_rows():
    Path("t.csv").write_text("name,Measures,,unused\n,value,x,\nA,2,3,")
    assert read_sheet("t.csv", ["value", "x"]).columns == ["name", "value", "x", ""]


@pytest.mark.parametrize("name", ["t.xlsx", "t.ods"])
@pytest.mark.parametrize(
    "texts", [("500.015", "500.275,5"), ("500.015", "4.999.975"), ("1.200", "2,5")]
)
def test_text_in_a_workbook_whose_points_may_part_thousands(name, texts):
    path = workbook(name, data=[["value"], *([text] for text in texts)])
    with pytest.raises(PathError, match=f'"{texts[0]}" can be read in two ways'):
        table(path)


def test_one_column_may_hold_decimal_commas():
    Path("t.csv").write_text("value\n2,5\n")
    assert table("t.csv") == [(2, "", 2.5)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is empty"),
        ("a,b\n1,2", "no header row with any of these column names: name, value"),
        ("name,value\nA,2,5", "Row 2 .* more cells than the header"),
        ("name;value\nA;2,5\nB;1.000", "two ways. Write 1000, or 1,000 for"),
        ("PK\x03\x04 cut short", "cannot be read"),
    ],
)
def test_a_table_that_cannot_be_read_says_why(text, cause):
    Path("t.csv").write_text(text)
    with pytest.raises(PathError, match=cause):
        table("t.csv")
