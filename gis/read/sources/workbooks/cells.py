"""Reads the cells of a workbook with GDAL, as text, and adds the layout of each sheet."""

from __future__ import annotations

import uuid
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from osgeo import gdal, ogr

from ....common import gdal_calls
from ....common.text import InputError, join_accents
from ..table_rows import Reading, Row, non_empty_rows
from . import ods, xlsx
from .layout import Layout

_ZIP_SIGNATURE = b"PK\x03\x04"  # of xlsx and ods
_OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"  # of xls, and of an xlsx file with a password
_DRIVERS = ["XLSX", "ODS", "XLS"]
# Left to itself, GDAL takes the first row for the header, and a column's type from its cells.
_READ_AS_TEXT = {
    **{f"OGR_{driver}_HEADERS": "DISABLE" for driver in _DRIVERS},
    **{f"OGR_{driver}_FIELD_TYPES": "STRING" for driver in _DRIVERS},
}
_ESCAPED_CARRIAGE_RETURN = "_x000D_"  # as Excel stores it, and GDAL leaves it


def is_workbook(data: bytes) -> bool:
    """Whether a file begins as a workbook does, whatever its extension."""
    return data.startswith((_ZIP_SIGNATURE, _OLE_SIGNATURE))


def read_workbook(path: str, sheet_name: str = "") -> list[Reading]:
    """Reads the sheet of that name, in any letter case, or else all that are not hidden.

    Raises:
        PathError: There is no sheet of that name.
        GdalError, BadZipFile, zlib.error, KeyError: The file is damaged, or is no workbook.
    """
    rows_by_sheet, layouts = _read_rows_and_layouts(path)
    readings = []
    for name, rows in rows_by_sheet.items():
        layout = layouts.get(name, Layout())
        if sheet_name:
            is_wanted = join_accents(name).lower() == join_accents(sheet_name).lower()
        else:
            is_wanted = not layout.is_hidden
        if is_wanted:
            readings.append(Reading(rows, merges=layout.merges, misread_cells=layout.misread_cells))
    if sheet_name and not readings:
        raise InputError(
            'The workbook has no sheet "{}" that holds anything. Choose one of: {}.',
            sheet_name,
            ", ".join(rows_by_sheet),
        )
    return readings


def _read_rows_and_layouts(path: str) -> tuple[dict[str, list[Row]], dict[str, Layout]]:
    """The rows and the layouts of the sheets, both by name. The old xls format has no layouts."""
    if not zipfile.is_zipfile(path):
        return _read_rows(path), {}
    with zipfile.ZipFile(path) as archive:
        if ods.CONTENT_PART not in archive.namelist():
            return _read_rows(path), xlsx.read_layouts(archive)
        content = ods.simplify_content(archive.read(ods.CONTENT_PART))

    # GDAL opens the XML of an ods file by itself too.
    content_path = f"/vsimem/{uuid.uuid4().hex}/{ods.CONTENT_PART}"
    gdal.FileFromMemBuffer(content_path, content)
    try:
        return _read_rows(f"ODS:{content_path}"), ods.read_layouts(content)
    finally:
        gdal.Unlink(content_path)


def _read_rows(source: str) -> dict[str, list[Row]]:
    """The rows that hold anything, by the name of their sheet, in the workbook's order."""
    with _gdal_options(_READ_AS_TEXT):
        flags = gdal.OF_VECTOR | gdal.OF_VERBOSE_ERROR
        workbook = gdal_calls.call(gdal.OpenEx, source, flags, _DRIVERS)
        # GDAL parses a sheet only when it is read, and may fail then too.
        return gdal_calls.call(_rows_by_sheet, workbook)


def _rows_by_sheet(workbook: gdal.Dataset) -> dict[str, list[Row]]:
    rows_by_sheet = {}
    for index in range(workbook.GetLayerCount()):
        sheet = workbook.GetLayer(index)
        rows_by_sheet[sheet.GetName()] = list(non_empty_rows(_numbered_records(sheet)))
    return rows_by_sheet


def _numbered_records(sheet: ogr.Layer) -> Iterator[tuple[int, list[str]]]:
    """Yields the number and the cells of each row. GDAL's feature id is that number."""
    columns = range(sheet.GetLayerDefn().GetFieldCount())
    for feature in sheet:
        cells = map(feature.GetFieldAsString, columns)
        yield feature.GetFID(), [cell.replace(_ESCAPED_CARRIAGE_RETURN, "") for cell in cells]


@contextmanager
def _gdal_options(options: dict[str, str]) -> Iterator[None]:
    """Sets configuration options within the block, for this thread alone where GDAL can."""
    if hasattr(gdal, "SetThreadLocalConfigOption"):
        get_option = gdal.GetThreadLocalConfigOption
        set_option = gdal.SetThreadLocalConfigOption
    else:  # GDAL 3.2
        get_option = gdal.GetConfigOption
        set_option = gdal.SetConfigOption
    earlier_options = {key: get_option(key, None) for key in options}
    try:
        for key, value in options.items():
            set_option(key, value)
        yield
    finally:
        for key, value in earlier_options.items():
            set_option(key, value)
