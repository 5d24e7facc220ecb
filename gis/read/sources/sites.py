"""Makes a layer of points from a table with two columns of coordinates."""

from __future__ import annotations

import re
from dataclasses import replace
from functools import partial
from typing import Callable, NamedTuple

import numpy as np
from qgis.core import (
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
from ...common.attributes import attribute_as_name
from ...common.georeference import Georeference
from ...common.numbers import parse_degrees
from ...common.text import InputError, tr
from ...common.unit_names import metres_in_unit
from .features import read_features
from .spreadsheets import NoHeaderError, Sheet, read_sheet, table_decimal_mark
from .table_rows import Row

ColumnPair = tuple[str, str]  # the keys of the columns of x and y, or of longitude and latitude

_LON_LAT_COLUMNS = [
    *((lon, lat) for lon in ("lon", "longitude", "long", "lng") for lat in ("lat", "latitude")),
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
_X_Y_COLUMNS = [
    ("x", "y"),
    ("point_x", "point_y"),
    ("xcoord", "ycoord"),
    ("x_coord", "y_coord"),
    ("coord_x", "coord_y"),
    ("x_coordinate", "y_coordinate"),
    ("utm_x", "utm_y"),
    ("easting", "northing"),
    ("eastings", "northings"),
    ("east", "north"),
    ("utm_e", "utm_n"),
    ("e", "n"),
    ("rechtswert", "hochwert"),
]
# These mean longitude and latitude, but also the length and the width of something.
_LON_LAT_OR_SIZE_COLUMNS = [("länge", "breite"), ("laenge", "breite"), ("lengte", "breedte")]
# In order of preference. Longitude and latitude come first, since they say which CRS they are in.
_COLUMN_PAIRS = _LON_LAT_COLUMNS + _X_Y_COLUMNS + _LON_LAT_OR_SIZE_COLUMNS

_WGS84 = "EPSG:4326"
_LARGEST_LON_LAT = (180, 90)
# A degree sign or what is typed for one, or a point of the compass before or after a number.
_ANGLE_MARK = re.compile(r"[°\N{MASCULINE ORDINAL INDICATOR}]|^[NSEW]\s*\d|\d\s*[NSEW]$")
# An integer that fits in 64 bits and has no leading zero, which an id such as 007 would lose.
_PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")
# The international foot and the US survey foot differ by less than this share.
_SAME_UNIT_TOLERANCE = 1e-5


class NoCoordinatesError(PathError):
    """A table has no pair of columns that are named like coordinates."""

    def __init__(self, table_name: str) -> None:
        super().__init__(
            tr(
                '"{}" has no geometry, and no columns of coordinates. Head two columns "lon" and '
                '"lat", or "x" and "y" if they are in the raster\'s CRS.',
                table_name,
            )
        )


class Sites(NamedTuple):
    """The points of a table, and what the log should say about them."""

    layer: QgsVectorLayer  # in memory, with a field for each named column
    note: str  # which columns were used, and which CRS they are taken to be in
    rows_left_out: list[int]  # the numbers of the rows that have no coordinates


def sites_in_file(address: str, frame: Georeference | None) -> Sites:
    """Reads the sites in a text file or a workbook.

    Args:
        address: A path, which may end in `|layername=` and the name of a sheet.
        frame: The raster's grid, if there is one. Coordinates other than longitude and latitude
            are taken to be in its CRS.

    Raises:
        NoCoordinatesError: No columns are named like coordinates.
        PathError: The file, or a coordinate in it, cannot be read.
    """
    wanted = {column for pair in _COLUMN_PAIRS for column in pair}
    try:
        sheet = read_sheet(address, wanted)
    except NoHeaderError as error:
        raise NoCoordinatesError(error.file_name) from None
    return _sites_in_sheet(sheet, frame)


def sites_in_table(source: QgsProcessingFeatureSource, frame: Georeference | None) -> Sites:
    """`sites_in_file` for a layer without geometry, within any selection or filter."""
    rows = [
        Row(feature.id(), [attribute_as_name(value).strip() for value in feature])
        for feature in read_features(source, NO_PROGRESS)
    ]
    sheet = Sheet(source.sourceName(), source.fields().names(), sorted(rows))
    # A text field may hold coordinates as they were typed, such as 500.275,5.
    columns = _find_coordinate_columns(sheet) or ()
    coordinates = {sheet.cell_text(row, column) for row in rows for column in columns}
    return _sites_in_sheet(replace(sheet, decimal_mark=table_decimal_mark(coordinates)), frame)


def has_coordinates(source: QgsProcessingFeatureSource) -> bool:
    """Whether two of a layer's fields are named like coordinates."""
    header_only = Sheet("", source.fields().names(), rows=[])
    return _find_coordinate_columns(header_only) is not None


def _find_coordinate_columns(sheet: Sheet) -> ColumnPair | None:
    for x_column, y_column in _COLUMN_PAIRS:
        if (
            sheet.column_position(x_column) is not None
            and sheet.column_position(y_column) is not None
        ):
            return x_column, y_column
    return None


def _sites_in_sheet(sheet: Sheet, frame: Georeference | None) -> Sites:
    columns = _find_coordinate_columns(sheet)
    if columns is None:
        raise NoCoordinatesError(sheet.name)
    x_column, y_column = columns
    rows = []
    rows_left_out = []
    for row in sheet.rows:
        x_text = sheet.cell_text(row, x_column)
        if re.search(r"\d", x_text + sheet.cell_text(row, y_column)):
            rows.append(row)
        elif not _is_unit(x_text):  # a row of units under the header is no site that was lost
            rows_left_out.append(row.number)

    points, is_wgs84 = _read_points(sheet, rows, columns, frame)
    if is_wgs84:
        crs = QgsCoordinateReferenceSystem(_WGS84)
        note = tr('The columns "{1}" and "{2}" of "{0}" are taken to be degrees in EPSG:4326.')
    else:
        crs = frame.crs if frame else QgsCoordinateReferenceSystem()
        note = tr('The columns "{1}" and "{2}" of "{0}" are taken to be in the raster\'s CRS.')
    layer = _point_layer(sheet, rows, points, crs)
    return Sites(layer, note.format(sheet.name, x_column, y_column), rows_left_out)


def _is_unit(text: str) -> bool:
    return bool(metres_in_unit(text) or re.search("(?i)deg|°", text))


def _read_points(
    sheet: Sheet, rows: list[Row], columns: ColumnPair, frame: Georeference | None
) -> tuple[np.ndarray, bool]:
    """Reads the coordinates of some rows, and decides which CRS they are in.

    Returns:
        The (x, y) of each row, as floats of shape (rows, 2), and whether they are degrees of
        WGS 84. If not, they are in the CRS and the unit of `frame`.
    """
    if columns not in _X_Y_COLUMNS:
        return _read_angles(sheet, rows, columns), True
    if frame and frame.longitude_period:  # the raster is in degrees, perhaps of another datum
        return _read_angles(sheet, rows, columns), False
    if _is_marked_as_degrees(sheet, rows, columns[0]):
        return _read_angles(sheet, rows, columns), True

    points = np.transpose(
        [_read_column(sheet, rows, column, sheet.parse_number) for column in columns]
    )
    if frame is None:
        return points, False
    x_column, y_column = columns
    metres_per_unit = metres_in_unit(sheet.unit(x_column)) or metres_in_unit(sheet.unit(y_column))
    if not metres_per_unit:
        return points, _fit_only_as_degrees(points, frame)
    factor = metres_per_unit / frame.metres_per_unit
    # The two kinds of foot are both written "ft", and the raster's is the one that is meant.
    if abs(factor - 1) < _SAME_UNIT_TOLERANCE:
        return points, False
    return points * factor, False


def _is_marked_as_degrees(sheet: Sheet, rows: list[Row], column: str) -> bool:
    """Whether the header of a column, or its first cell, shows that it holds angles."""
    if sheet.unit(column).startswith(("deg", "°")):
        return True
    return bool(rows and _ANGLE_MARK.search(sheet.cell_text(rows[0], column)))


def _read_angles(sheet: Sheet, rows: list[Row], columns: ColumnPair) -> np.ndarray:
    """The (longitude, latitude) of each row in decimal degrees, of shape (rows, 2)."""
    lon_column, lat_column = columns
    lons = _read_column(sheet, rows, lon_column, partial(parse_degrees, positive="E", negative="W"))
    lats = _read_column(sheet, rows, lat_column, partial(parse_degrees, positive="N", negative="S"))
    return np.transpose([lons, lats])


def _read_column(
    sheet: Sheet, rows: list[Row], column: str, parse: Callable[[str], float]
) -> list[float]:
    """Parses one cell of each row. An error says which cell it is about."""
    numbers = []
    for row in rows:
        text = sheet.cell_text(row, column)
        try:
            if not text:
                raise InputError("it is empty. Fill it in, or delete the row.")
            numbers.append(parse(text))
        except PathError as error:
            raise InputError(
                'Row {} of "{}", column "{}": {}', row.number, sheet.name, column, error
            ) from None
    return numbers


def _fit_only_as_degrees(points: np.ndarray, frame: Georeference) -> bool:
    """Whether points all miss the raster, and some would meet it as longitudes and latitudes."""
    if not frame.crs.isValid() or (abs(points) > _LARGEST_LON_LAT).any():
        return False
    return not _any_within(points, frame.bounds) and _any_within(points, frame.bounds_in_degrees())


def _any_within(points: np.ndarray, bounds: np.ndarray) -> bool:
    """Whether some (x, y) lies in a box, which is given by its lowest and its highest corner."""
    is_within = ((bounds[0] <= points) & (points <= bounds[1])).all(axis=1)
    return bool(is_within.any())


def _point_layer(
    sheet: Sheet, rows: list[Row], points: np.ndarray, crs: QgsCoordinateReferenceSystem
) -> QgsVectorLayer:
    """A memory layer with a feature for each row, at the (x, y) in the same row of `points`."""
    layer_fields, value_columns = _attribute_columns(sheet, rows)
    layer = QgsMemoryProviderUtils.createMemoryLayer(
        sheet.name, layer_fields, QgsWkbTypes.Type.Point
    )
    layer.setCrs(crs)
    features = []
    for (x, y), *attributes in zip(points.tolist(), *value_columns):
        feature = QgsFeature(layer_fields)
        feature.setAttributes(attributes)
        feature.setGeometry(QgsGeometry.fromPointXY(QgsPointXY(x, y)))
        features.append(feature)
    layer.dataProvider().addFeatures(features)
    return layer


def _attribute_columns(sheet: Sheet, rows: list[Row]) -> tuple[QgsFields, list[list[object]]]:
    """A field for each named column, and for each field its value in every row.

    A column of plain integers gives integers, and any other gives text. An empty cell is None.
    """
    layer_fields = QgsFields()
    value_columns: list[list[object]] = []
    for position, name in enumerate(sheet.columns):
        if not name:
            continue
        cells = [row.cells[position] for row in rows]
        values: list[object]
        if all(_PLAIN_INTEGER.fullmatch(cell) for cell in cells if cell):
            field = fields.integer(name, "")
            values = [int(cell) if cell else None for cell in cells]
        else:
            field = fields.text(name, "")
            values = [cell or None for cell in cells]
        is_new_name = layer_fields.append(field)
        if is_new_name:
            value_columns.append(values)
    return layer_fields, value_columns
