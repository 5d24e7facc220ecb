"""Points from a table with columns of coordinates."""

from __future__ import annotations

import re
from typing import NamedTuple

from qgis.core import (
    NULL,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFields,
    QgsGeometry,
    QgsMemoryProviderUtils,
    QgsPointXY,
    QgsProcessingFeatureSource,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ....core import PathError
from ...common import fields
from ...common.numbers import parse_number
from ...common.text import tr
from .spreadsheets import NoHeaderError, Row, Sheet, read_sheet

_DEGREES = [
    *((x, y) for x in ("lon", "longitude", "long", "lng") for y in ("lat", "latitude")),
    ("decimallongitude", "decimallatitude"),
    ("lon_dd", "lat_dd"),
    ("longitud", "latitud"),
    ("longitudine", "latitudine"),
    ("längengrad", "breitengrad"),
]
_ON_THE_MAP = [
    *(
        (form.format("x"), form.format("y"))
        for form in ("{}", "point_{}", "{}coord", "{}_coord", "coord_{}", "{}_coordinate", "utm_{}")
    ),
    ("easting", "northing"),
    ("eastings", "northings"),
    ("east", "north"),
    ("utm_e", "utm_n"),
    ("e", "n"),
    ("rechtswert", "hochwert"),
]
# Longitude and latitude come first, since they say which CRS they are in.
_PAIRS = _DEGREES + _ON_THE_MAP


class Sites(NamedTuple):
    layer: QgsVectorLayer
    note: str  # which CRS the coordinates are taken to be in
    warnings: list[str]


def sites_in_file(path: str, sheet_name: str, crs: QgsCoordinateReferenceSystem) -> Sites:
    """The rows of a CSV file or workbook. Coordinates other than degrees are in the given CRS."""
    try:
        sheet = read_sheet(path, {name for pair in _PAIRS for name in pair}, sheet_name)
    except NoHeaderError as error:
        raise _no_coordinates(error.name) from None
    return _sites(sheet, crs)


def sites_in_table(source: QgsProcessingFeatureSource, crs: QgsCoordinateReferenceSystem) -> Sites:
    """The rows that QGIS shows of a layer without geometry, within any selection or filter."""
    rows = [
        Row(row.id(), ["" if cell is None or cell == NULL else str(cell).strip() for cell in row])
        for row in source.getFeatures()
    ]
    return _sites(Sheet(source.sourceName(), source.fields().names(), sorted(rows)), crs)


def has_coordinates(source: QgsProcessingFeatureSource) -> bool:
    return _pair_in(Sheet("", source.fields().names(), [])) is not None


def _pair_in(sheet: Sheet) -> tuple[str, str] | None:
    return next((pair for pair in _PAIRS if None not in map(sheet.find, pair)), None)


def _sites(sheet: Sheet, crs: QgsCoordinateReferenceSystem) -> Sites:
    pair = _pair_in(sheet)
    if pair is None:
        raise _no_coordinates(sheet.name)
    note = tr('The columns "{1}" and "{2}" of "{0}" are taken to be in the raster\'s CRS.')
    if pair in _DEGREES:
        note = tr('The columns "{1}" and "{2}" of "{0}" are taken to be degrees in EPSG:4326.')
        crs = QgsCoordinateReferenceSystem("EPSG:4326")
    warnings = []
    if sheet.guessed_encoding:
        warnings.append(
            tr('"{}" is read as {}. If its names look wrong, save it as CSV UTF-8.').format(
                sheet.name, sheet.guessed_encoding
            )
        )
    points = [_point(sheet, row, pair) for row in sheet.rows]
    rows = [row for row, point in zip(sheet.rows, points) if point is not None]
    if blank := [str(row.number) for row, point in zip(sheet.rows, points) if point is None]:
        warnings.append(
            tr('Rows of "{}" with no coordinates are left out ({:,} in all): {}').format(
                sheet.name, len(blank), ", ".join(blank[:20])
            )
        )

    columns, attributes = QgsFields(), []
    for at, name in enumerate(sheet.columns):
        cells = [row.cells[at] for row in rows]
        is_whole = all(re.fullmatch(r"0|-?[1-9][0-9]{0,17}|", cell) for cell in cells)
        if name and columns.append((fields.whole if is_whole else fields.text)(name, "")):
            attributes.append([(int(one) if is_whole else one) if one else None for one in cells])
    layer = QgsMemoryProviderUtils.createMemoryLayer(sheet.name, columns, QgsWkbTypes.Type.Point)
    layer.setCrs(crs)
    for point, *values in zip((one for one in points if one is not None), *attributes):
        feature = QgsFeature(columns)
        feature.setAttributes(values)
        feature.setGeometry(QgsGeometry.fromPointXY(point))
        layer.dataProvider().addFeature(feature)
    return Sites(layer, note.format(sheet.name, *pair), warnings)


def _point(sheet: Sheet, row: Row, pair: tuple[str, str]) -> QgsPointXY | None:
    texts = [sheet.text(row, column) for column in pair]
    if not re.search(r"\d", "".join(texts)):  # a remark, or a row of units
        return None
    numbers = []
    for column, text in zip(pair, texts):
        try:
            if not text:
                raise PathError(tr("it is empty. Fill it in, or delete the row."))
            numbers.append(_degrees(text) if pair in _DEGREES else sheet.number(text))
        except PathError as error:
            raise PathError(
                tr('Row {} of "{}", column "{}": {}').format(row.number, sheet.name, column, error)
            ) from None
    return QgsPointXY(*numbers)


def _degrees(text: str) -> float:
    """Degrees never run into thousands, so any comma is a decimal one."""
    return parse_number(text.rstrip("°"), "," if "," in text else ".")


def _no_coordinates(name: str) -> PathError:
    return PathError(
        tr(
            '"{}" has no geometry, and no columns of coordinates. Head two columns "lon" and '
            '"lat", or "x" and "y" if they are in the raster\'s CRS.'
        ).format(name)
    )
