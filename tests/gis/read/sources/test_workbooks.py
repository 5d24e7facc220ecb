"""Cells of xlsx and ods files that GDAL alone would misread, in the XML that programs write."""

import zipfile
from pathlib import Path

import pytest
from workbench import workbook

from ordinal_paths.core import PathError
from ordinal_paths.gis.read.sources.spreadsheets import read_sheet

SHEET = "xl/worksheets/sheet1.xml"


def replace_in_part(path, part, start, end, content):
    """Rewrites one member of a workbook, with `content` in place of all from `start` to `end`."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    before, _, rest = parts[part].partition(start)
    parts[part] = before + content + rest[rest.index(end) + len(end) :]
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text)


def xlsx_with(cell, number_format=0, format_code="0"):
    """A workbook with this XML for the cell B2. Its style 1 has the number format given."""
    path = workbook("t.xlsx", data=[["name", "value"], ["A", 1]])
    replace_in_part(path, SHEET, '<c r="B2"', "</c>", cell)
    styles = (
        f'<styleSheet><numFmts><numFmt numFmtId="164" formatCode="{format_code}"/></numFmts>'
        '<cellStyleXfs><xf numFmtId="14"/></cellStyleXfs>'
        f'<cellXfs><xf numFmtId="0"/><xf numFmtId="{number_format}"/></cellXfs></styleSheet>'
    )
    replace_in_part(path, "xl/styles.xml", "<styleSheet", "</styleSheet>", styles)
    return path


def ods_with(text):
    """A workbook with this XML for the text of the cell B2."""
    path = workbook("t.ods", data=[["name", "value"], ["A", "here"]])
    replace_in_part(path, "content.xml", "<text:p>here", "</text:p>", text)
    return path


def values(path):
    sheet = read_sheet(path, ["name", "value"])
    return [sheet.cell_text(row, "value") for row in sheet.rows]


@pytest.mark.parametrize(
    ("number_format", "code"), [(16, "0"), (46, "0"), (164, r"d\-mmm"), (164, "[h]:mm:ss.0")]
)
def test_a_date_or_a_time_is_no_number(number_format, code):
    path = xlsx_with('<c r="B2" s="1"><v>46315</v></c>', number_format, code)
    with pytest.raises(PathError, match=r'Cell B2 of "t\.xlsx" .* a date or a time'):
        values(path)
    assert read_sheet(path, ["name"]).rows, "a column that is not wanted may hold dates"


@pytest.mark.parametrize("code", ["General", "0%", "0 &quot;ms&quot;", r"0\ \m", "[Red]0.0E+00"])
def test_other_number_formats_change_nothing(code):
    assert values(xlsx_with('<c r="B2" s="1"><v>25</v></c>', 164, code)) == ["25"]


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ('<c r="B2"><f>20+5</f><v>25</v></c>', "25"),
        ('<c r="B2"><f>5-5</f><v>0</v></c>', "0"),
        ('<c r="B2" t="str"><f>""</f><v></v></c>', ""),
    ],
)
def test_a_formula_gives_its_saved_result(cell, value):
    assert values(xlsx_with(cell)) == [value]


@pytest.mark.parametrize("result", ["", "<v/>", "<v>0</v>"])
def test_a_formula_that_was_never_worked_out_is_refused(result):
    path = xlsx_with(f'<c r="B2"><f>20+5</f>{result}</c>')
    request = '</sheets><calcPr fullCalcOnLoad="1"/>'
    replace_in_part(path, "xl/workbook.xml", "</sheets", ">", request)
    with pytest.raises(PathError, match=r"Cell B2 .* result was not saved"):
        values(path)


def test_text_in_several_runs_is_refused():
    runs = "<r><t>20</t></r><r><rPr><b/></rPr><t> 30</t></r>"
    with pytest.raises(PathError, match=r"Cell B2 .* Clear its formatting"):
        values(xlsx_with(f'<c r="B2" t="inlineStr"><is>{runs}</is></c>'))


def test_an_escaped_carriage_return_is_no_text():
    cell = '<c r="B2" t="inlineStr"><is><t>20_x000D_\n30</t></is></c>'
    assert values(xlsx_with(cell)) == ["20\n30"]


@pytest.mark.parametrize(
    "text",
    [
        "<office:annotation><text:p>ask Ann</text:p></office:annotation><text:p>20 30</text:p>",
        "<text:p>20<text:tab/>30</text:p>",
        "<text:p>20<text:line-break/>30</text:p>",
        '<text:p>20<text:s text:c="1"/>30</text:p>',
    ],
)
def test_comments_and_white_space_in_ods(text):
    assert values(ods_with(text)) == ["20 30"]


def test_the_rows_below_a_long_gap_in_ods():
    path = workbook("t.ods", data=[["value"], ["2"]])
    gap = '<table:table-row table:number-rows-repeated="20000"><table:table-cell/>'
    rows = f"</table:table-row>{gap}</table:table-row>"
    replace_in_part(path, "content.xml", "</table:table-row", ">", rows)
    assert values(path) == ["2"]


@pytest.mark.parametrize(("name", "part"), [("t.xlsx", SHEET), ("t.ods", "content.xml")])
def test_a_workbook_that_is_damaged_inside(name, part):
    path = Path(workbook(name, data=[["value"], [2]]))
    with zipfile.ZipFile(path) as archive:
        member = archive.getinfo(part)
    data = bytearray(path.read_bytes())
    start = data.index(part.encode(), member.header_offset) + len(part)
    data[start : start + 60] = b"\xff" * 60
    path.write_bytes(data)
    with pytest.raises(PathError, match="cannot be read"):
        values(str(path))
