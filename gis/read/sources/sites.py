"""Points from a table with columns of coordinates."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import partial
from typing import Callable, NamedTuple

import numpy as np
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
from ....core.progress import NO_PROGRESS
from ...common import fields
from ...common.georeference import Georeference
from ...common.numbers import parse_degrees
from ...common.text import InputError, tr
from ...common.unit_names import metres_in
from .features import features_of
from .readings import Row
from .spreadsheets import NoHeaderError, Sheet, read_sheet

_DEGREES = [
    *((x, y) for x in ("lon", "longitude", "long", "lng") for y in ("lat", "latitude")),
    ("decimallongitude", "decimallatitude"),
    ("lon_dd", "lat_dd"),
    ("longitud", "latitud"),
    ("longitudine", "latitudine"),
    ("längengrad", "breitengrad"),
    ("laengengrad", "breitengrad"),
    ("geographische_länge", "geographische_breite"),
    ("geografische_länge", "geografische_breite"),
    ("lengtegraad", "breedtegraad"),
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
# These can also be the length and the width of something.
_OFTEN_DEGREES = [("länge", "breite"), ("laenge", "breite"), ("lengte", "breedte")]
# Longitude and latitude come first, since they say which CRS they are in.
_PAIRS = _DEGREES + _ON_THE_MAP + _OFTEN_DEGREES
_WGS84 = "EPSG:4326"
_ANGLE = re.compile(r"[°\N{MASCULINE ORDINAL INDICATOR}]|^[NSEW]\s*\d|\d\s*[NSEW]$")


class NoCoordinatesError(PathError):
    def __init__(self, name: str) -> None:
        super().__init__(
            tr(
                '"{}" has no geometry, and no columns of coordinates. Head two columns "lon" and '
                '"lat", or "x" and "y" if they are in the raster\'s CRS.',
                name,
            )
        )


class Sites(NamedTuple):
    layer: QgsVectorLayer
    note: str  # which CRS the coordinates are taken to be in
    rows_left_out: list[int]  # for having no coordinates


def sites_in_file(address: str, frame: Georeference | None) -> Sites:
    """The rows of a text file or workbook. Coordinates other than degrees are in the grid's CRS."""
    try:
        sheet = read_sheet(address, {name for pair in _PAIRS for name in pair})
    except NoHeaderError as error:
        raise NoCoordinatesError(error.name) from None
    return _sites(sheet, frame)


def sites_in_table(source: QgsProcessingFeatureSource, frame: Georeference | None) -> Sites:
    """The rows that QGIS shows of a layer without geometry, within any selection or filter."""
    rows = [
        Row(row.id(), ["" if cell is None or cell == NULL else str(cell).strip() for cell in row])
        for row in features_of(source, NO_PROGRESS)
    ]
    return _sites(Sheet(source.sourceName(), source.fields().names(), sorted(rows)), frame)


def has_coordinates(source: QgsProcessingFeatureSource) -> bool:
    return _pair_in(Sheet("", source.fields().names(), [])) is not None


def _pair_in(sheet: Sheet) -> tuple[str, str] | None:
    return next((pair for pair in _PAIRS if None not in map(sheet.find, pair)), None)


def _sites(sheet: Sheet, frame: Georeference | None) -> Sites:
    pair = _pair_in(sheet)
    if pair is None:
        raise NoCoordinatesError(sheet.name)
    at_x, at_y = (sheet.find(column) or 0 for column in pair)
    rows, blank = [], []
    for row in sheet.rows:
        if re.search(r"\d", row.cells[at_x] + row.cells[at_y]):
            rows.append(row)
        elif not _is_unit(row.cells[at_x]):  # as in a row of units under the header
            blank.append(row.number)
    points, in_degrees = _points(sheet, rows, pair, frame)
    crs = frame.crs if frame else QgsCoordinateReferenceSystem()
    note = tr('The columns "{1}" and "{2}" of "{0}" are taken to be in the raster\'s CRS.')
    if in_degrees:
        note = tr('The columns "{1}" and "{2}" of "{0}" are taken to be degrees in EPSG:4326.')
        crs = QgsCoordinateReferenceSystem(_WGS84)

    columns, attributes = QgsFields(), []
    for at, name in enumerate(sheet.columns):
        cells = [row.cells[at] for row in rows]
        is_whole = all(map(re.compile(r"0|-?[1-9][0-9]{0,17}|").fullmatch, cells))
        if name and columns.append((fields.whole if is_whole else fields.text)(name, "")):
            attributes.append([(int(one) if is_whole else one) if one else None for one in cells])
    layer = QgsMemoryProviderUtils.createMemoryLayer(sheet.name, columns, QgsWkbTypes.Type.Point)
    layer.setCrs(crs)
    features = []
    for point, *values in zip(points.tolist(), *attributes):
        features.append(feature := QgsFeature(columns))
        feature.setAttributes(values)
        feature.setGeometry(QgsGeometry.fromPointXY(QgsPointXY(*point)))
    layer.dataProvider().addFeatures(features)
    return Sites(layer, note.format(sheet.name, *pair), blank)


def _is_unit(text: str) -> bool:
    return bool(metres_in(text) or re.search("(?i)deg|°", text))


def _points(
    sheet: Sheet, rows: list[Row], pair: tuple[str, str], frame: Georeference | None
) -> tuple[np.ndarray, bool]:
    """The (x, y) of each row, and whether they are degrees of WGS 84."""

    def read(parsers: Sequence[Callable[[str], float]]) -> np.ndarray:
        return np.transpose([_column(sheet, rows, *one) for one in zip(pair, parsers)])

    angles = [partial(parse_degrees, positive=one, negative=other) for one, other in ("EW", "NS")]
    is_angular = sheet.unit(pair[0]).startswith(("deg", "°")) or any(
        _ANGLE.search(sheet.text(row, pair[0])) for row in rows[:1]
    )
    if pair not in _ON_THE_MAP or is_angular:
        return read(angles), pair not in _ON_THE_MAP or not (frame and frame.turn)
    if frame is None or frame.turn:
        return read(angles if frame else [sheet.number] * 2), False
    if units := [one for column in pair if (one := metres_in(sheet.unit(column)))]:
        # The two kinds of foot are both written "ft", and the raster's is the one that is meant.
        factor = units[0] / frame.metres_per_unit
        return read([sheet.number] * 2) * (1 if abs(factor - 1) < 1e-5 else factor), False
    points = read([sheet.number] * 2)
    return points, _are_degrees(points, frame)


def _column(
    sheet: Sheet, rows: list[Row], column: str, parse: Callable[[str], float]
) -> list[float]:
    numbers = []
    for row in rows:
        try:
            if not (text := sheet.text(row, column)):
                raise InputError("it is empty. Fill it in, or delete the row.")
            numbers.append(parse(text))
        except PathError as error:
            raise InputError(
                'Row {} of "{}", column "{}": {}', row.number, sheet.name, column, error
            ) from None
    return numbers


def _are_degrees(points: np.ndarray, frame: Georeference) -> bool:
    """Whether points that all miss the grid would meet it as longitudes and latitudes."""

    def meet(bounds: np.ndarray) -> bool:
        return bool(((bounds[0] <= points) & (points <= bounds[1])).all(axis=1).any())

    if not frame.crs.isValid() or (abs(points) > (180, 90)).any() or meet(frame.bounds):
        return False
    return meet(frame.bounds_in_degrees())
