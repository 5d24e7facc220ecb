"""The labels that a raster's files give its values: categories, attribute tables and metadata."""

from __future__ import annotations

import json
import os
import re
from typing import Any, NamedTuple, Union

from osgeo import gdal, ogr
from qgis.core import QgsRasterLayer

from ....core import PathError
from ...common import gdal_calls
from ...common.gdal_calls import CLASSES_METADATA_KEY
from ...common.text import InputError, tr

# GDAL hands over text that is not UTF-8 as bytes, or as a str that holds lone surrogates.
GdalText = Union[str, bytes]
# Values and their labels. Nothing has checked the types yet, and a damaged file may hold any.
Pairs = list[tuple[Any, Any]]

_ESRI_TABLE_SUFFIX = ".vat.dbf"
_LIKELY_NAME_COLUMN = re.compile("name|label|class|categ|cover|desc", re.IGNORECASE)


class StoredLabel(NamedTuple):
    """The label of one value, as GDAL read it."""

    value: float
    text: GdalText
    path: str  # of the file that GDAL opened to read it

    def decode(self) -> str:
        """The text, or a UnicodeError if it is not UTF-8. No other encoding is guessed."""
        data = self.text
        if isinstance(data, str):
            data = data.encode("utf-8", "surrogateescape")
        return data.decode("utf-8")


def read_stored_labels(layer: QgsRasterLayer, band_number: int) -> list[StoredLabel]:
    """All the labels of a band. Of several for one value, the last is the one to trust most.

    A file that cannot be opened gives none, since a run can do without names.
    """
    if layer.providerType() != "gdal":
        return []
    raster_path = layer.source()
    dataset = gdal_calls.open_dataset(raster_path, gdal.OF_RASTER)
    if not dataset or not 1 <= band_number <= dataset.RasterCount:
        return []
    band = dataset.GetRasterBand(band_number)
    band.GetMetadata()  # until then, a GeoTIFF has not read the sidecar that holds its categories

    esri_path = raster_path + _ESRI_TABLE_SUFFIX
    sources: list[tuple[str, Pairs]] = [
        (raster_path, list(enumerate(band.GetCategoryNames() or []))),
        (raster_path, _attribute_table_labels(band.GetDefaultRAT())),
        (esri_path, _esri_table_labels(esri_path)),
        (raster_path, _metadata_labels(band.GetMetadataItem(CLASSES_METADATA_KEY))),
    ]
    return [
        StoredLabel(float(value), text, path)
        for path, pairs in sources
        for value, text in pairs
        if isinstance(value, (int, float)) and isinstance(text, (str, bytes))
    ]


def not_utf8_error(label: StoredLabel) -> PathError:
    """The error for a label that cannot be decoded, with the remedy for its kind of file."""
    file_name = os.path.basename(label.path)
    if file_name.endswith(_ESRI_TABLE_SUFFIX):
        remedy = tr(
            'Write its code page, such as 1252, in a text file "{}.cpg" beside it.',
            file_name.removesuffix(".dbf"),
        )
    else:
        remedy = tr(
            'If the names are in a text file beside it, such as "{}.aux.xml", save that as UTF-8.',
            file_name,
        )
    return InputError(
        'The name of class {:.10g} in "{}" is not UTF-8 text, so its letters could be misread. {} '
        "Or type the names as labels of the layer, under Symbology, Paletted/Unique values.",
        label.value,
        file_name,
        remedy,
    )


def _attribute_table_labels(table: gdal.RasterAttributeTable | None) -> Pairs:
    """The labels in GDAL's raster attribute table, whose columns may or may not have a usage."""
    if table is None:
        return []
    columns = range(table.GetColumnCount())
    headers = [table.GetNameOfCol(column).lower() for column in columns]

    name_column = table.GetColOfUsage(gdal.GFU_Name)  # negative if there is none
    if name_column < 0:
        text_headers = {
            column: headers[column]
            for column in columns
            if table.GetTypeOfCol(column) == gdal.GFT_String
        }
        if not text_headers:
            return []
        name_column = _likeliest_name_column(text_headers)

    value_column = table.GetColOfUsage(gdal.GFU_MinMax)
    if value_column < 0 and "value" in headers:
        value_column = headers.index("value")
    rows = range(table.GetRowCount())
    if value_column >= 0:
        values = [table.GetValueAsDouble(row, value_column) for row in rows]
    elif table.GetColOfUsage(gdal.GFU_Min) >= 0:
        return []  # its rows are ranges, and not classes
    else:
        is_binned, first_value, step = table.GetLinearBinning()
        values = [first_value + row * step for row in rows] if is_binned else list(rows)
    return [(values[row], table.GetValueAsString(row, name_column)) for row in rows]


def _esri_table_labels(path: str) -> Pairs:
    """The labels in the table that ArcGIS keeps beside a raster, which older GDAL does not read.

    GDAL recodes the text to UTF-8 if the table's header or a .cpg file declares a code page.
    """
    dataset = gdal_calls.open_dataset(path, gdal.OF_VECTOR)
    if dataset:
        # Once QGIS has written a Shapefile, GDAL recodes only from a code page that it is given.
        declared = dataset.GetLayer().GetMetadata("SHAPEFILE")
        code_page = declared.get("ENCODING_FROM_CPG") or declared.get("ENCODING_FROM_LDID", "")
        dataset = gdal_calls.open_dataset(path, gdal.OF_VECTOR, f"ENCODING={code_page}")
    if not dataset:
        return []
    table = dataset.GetLayer()
    text_headers = {
        column: field.name
        for column, field in enumerate(table.schema)
        if field.type == ogr.OFTString
    }
    value_column = table.GetLayerDefn().GetFieldIndex("value")
    if not text_headers or value_column < 0:
        return []
    name_column = _likeliest_name_column(text_headers)
    return [(row.GetFieldAsDouble(value_column), row.GetField(name_column)) for row in table]


def _metadata_labels(item: str | None) -> Pairs:
    """The labels that this plugin stores in a surface that it builds. Damaged JSON gives none."""
    try:
        return list(dict(json.loads(item or "[]")).items())
    except (ValueError, TypeError):
        return []


def _likeliest_name_column(headers: dict[int, GdalText]) -> int:
    """Of text columns by their positions, the first that is headed like names, else the first."""
    for column, header in headers.items():
        # The words sought are ASCII, and so show even in the `str` of undecoded bytes.
        if _LIKELY_NAME_COLUMN.search(str(header)):
            return column
    return min(headers)
