"""The hidden sheets and merged cells of an xlsx file, and the cells that GDAL misreads."""

from __future__ import annotations

import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass
from zipfile import ZipFile

from ....common.text import tr
from ..table_rows import Merge, MisreadCell
from .layout import Layout, xml_elements

_ADDRESS = re.compile(r"([A-Z]+)(\d+)")
# The first column, the first row and the last row in <mergeCell ref="B2:B4"/>.
_MERGED_RANGE = re.compile(rb"mergeCell\s[^>]*?ref=.([A-Z]+)(\d+):[A-Z]+(\d+)")
_FORMULA_OR_RUN = re.compile(rb"<(?:\w+:)?[fr][\s>]")
# The number formats for dates and times that the standard defines, East Asian ones included.
_BUILT_IN_DATE_FORMATS = {*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)}
# What stands for no digit in a format: quoted text, an escaped character, a colour or a locale.
_FORMAT_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')
_DATE_PLACEHOLDER = re.compile("[dmyhs]", re.IGNORECASE)


@dataclass
class _Cell:
    """What the XML says of a cell, in its element <c> and those inside it."""

    address: str  # such as C6
    style: int  # a position in the workbook's list of cell formats
    is_numeric: bool  # by its type, which a cell with nothing in it has too
    value: str = ""  # the stored number or result, or where its text is in the shared strings
    has_formula: bool = False
    run_count: int = 0  # of pieces of text with a font of their own, stored in the cell itself


def read_layouts(archive: ZipFile) -> dict[str, Layout]:
    """The layouts by the names of the sheets."""
    targets = {
        link.attributes.get("Id"): link.attributes.get("Target", "")
        for link in xml_elements(archive.read("xl/_rels/workbook.xml.rels"))
    }
    workbook = list(xml_elements(archive.read("xl/workbook.xml")))
    # A program that writes formulas but cannot work them out asks the spreadsheet to do so.
    awaits_calculation = any(
        element.attributes.get("fullCalcOnLoad") in ("1", "true") for element in workbook
    )
    date_styles = _date_styles(_read_part(archive, "styles.xml"))

    layouts = {}
    for element in workbook:
        if element.tag == "sheet":
            sheet_xml = _read_part(archive, targets[element.attributes["id"]])
            layouts[element.attributes["name"]] = Layout(
                is_hidden=element.attributes.get("state", "visible") != "visible",
                merges=_merges(sheet_xml),
                misread_cells=_misread_cells(sheet_xml, date_styles, awaits_calculation),
            )
    return layouts


def _read_part(archive: ZipFile, target: str) -> bytes:
    """A member of the ZIP by a path that is absolute or starts in xl/. Empty if there is none."""
    name = posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")
    return archive.read(name) if name in archive.namelist() else b""


def _merges(sheet_xml: bytes) -> list[Merge]:
    return [
        Merge(int(first_row), int(last_row), _column_index(letters.decode()))
        for letters, first_row, last_row in _MERGED_RANGE.findall(sheet_xml)
    ]


def _column_index(letters: str) -> int:
    """0 for column A, and 26 for AA."""
    number = 0
    for letter in letters:
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1


def _date_styles(styles_xml: bytes) -> set[int]:
    """The positions of the cell formats that show a number as a date or a time."""
    date_formats = set(_BUILT_IN_DATE_FORMATS)
    format_ids: list[int] = []  # the number format of each cell format
    for element in xml_elements(styles_xml):
        format_id = int(element.attributes.get("numFmtId", 0))
        if element.tag == "numFmt":
            placeholders = _FORMAT_LITERAL.sub("", element.attributes.get("formatCode", ""))
            if _DATE_PLACEHOLDER.search(placeholders):
                date_formats.add(format_id)
            else:
                date_formats.discard(format_id)
        elif element.tag == "cellXfs":
            format_ids = []  # those so far belong to named styles, which no cell refers to
        elif element.tag == "xf":
            format_ids.append(format_id)
        elif element.tag == "dxfs":
            break  # conditional formats follow, with numbers of their own
    return {style for style, format_id in enumerate(format_ids) if format_id in date_formats}


def _misread_cells(
    sheet_xml: bytes, date_styles: set[int], awaits_calculation: bool
) -> list[MisreadCell]:
    if not date_styles and not _FORMULA_OR_RUN.search(sheet_xml):
        return []  # as in most files, which are spared the slow walk below
    misread_cells = []
    for cell in _cells(sheet_xml):
        problem = _problem_of(cell, date_styles, awaits_calculation)
        address = _ADDRESS.fullmatch(cell.address)
        if problem and address:
            letters, row = address.groups()
            misread_cells.append(
                MisreadCell(int(row), _column_index(letters), cell.address, problem)
            )
    return misread_cells


def _problem_of(cell: _Cell, date_styles: set[int], awaits_calculation: bool) -> str:
    """Why GDAL's text for a cell cannot be trusted, with the remedy. Empty if it can be."""
    # A program that cannot work out its formulas stores no result, or a 0 in its place.
    lacks_result = not cell.value or (awaits_calculation and cell.value == "0")
    if cell.is_numeric and cell.has_formula and lacks_result:
        return tr(
            "It holds a formula whose result was not saved. Type the result, or recalculate the "
            "workbook in a spreadsheet and save it."
        )
    # For many formats of dates, GDAL gives the number of days since 1900.
    if cell.is_numeric and cell.value and cell.style in date_styles:
        return tr(
            "It holds a date or a time, which a spreadsheet makes of entries such as 10-20 or "
            "45:09:12. Format the cell as text, and type it again."
        )
    if cell.run_count > 1:  # GDAL gives only one of the runs
        return tr("Its text is in several fonts, and cannot be read whole. Clear its formatting.")
    return ""


def _cells(sheet_xml: bytes) -> Iterator[_Cell]:
    cell = None
    for element in xml_elements(sheet_xml):
        if element.tag == "c":
            if cell:
                yield cell
            cell = _Cell(
                address=element.attributes.get("r", ""),
                style=int(element.attributes.get("s", 0)),
                is_numeric=element.attributes.get("t", "n") == "n",
            )
        elif element.tag == "extLst":
            break  # extensions follow the cells, and have elements <f> of their own
        elif cell and element.tag == "v":
            cell.value = element.text.strip()
        elif cell and element.tag == "f":
            cell.has_formula = True
        elif cell and element.tag == "r":
            cell.run_count += 1
    if cell:
        yield cell
