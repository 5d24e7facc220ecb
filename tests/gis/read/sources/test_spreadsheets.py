"""Tables, as people save them."""

from pathlib import Path

import pytest
from workbench import workbook

from ordinal_paths.core import PathError
from ordinal_paths.gis.read.sources.spreadsheets import read_sheet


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
