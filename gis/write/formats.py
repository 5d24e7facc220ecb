"""Adapts a table to its file format, so that nothing is silently lost or misread."""

from __future__ import annotations

import json
import re
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any, Callable

from qgis.core import (
    NULL,
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsField,
    QgsGeometry,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QTransform

from ..common import fields
from ..common.attributes import attribute_text
from ..common.crs import metres_per_unit
from ..common.text import tr
from .destinations import Destination, FormatError
from .tables import Table

Warn = Callable[[str], object]

# How text begins that a spreadsheet would run as a formula. A signed number is harmless.
_FORMULA_STARTS = {".csv": re.compile(r"\s*([=@]|[-+](?![\d.]*$))"), ".ods": re.compile("of:=")}
# A field of this name becomes the table's primary key.
_KEY_FIELDS = {".gpkg": "fid", ".sqlite": "ogc_fid"}
_MAX_SHEET_NAME = 31  # in units of UTF-16, as Excel counts

_DXF_UNITLESS = 0
_DXF_FEET = 2
# DXF's code for a unit, by its metres to four decimals. So a US survey foot counts as a foot: few
# programs know its own code.
_DXF_UNITS = {1.0: 6, 0.3048: _DXF_FEET, 1000.0: 7, 0.9144: 10}


def adapt_to_format(table: Table, destination: Destination, warn: Warn) -> Table:
    """A copy of a table that its destination's format can hold.

    Args:
        table: The features. They do not change, since two outputs may share their fields.
        destination: Where they are to go. If it is written in place, the fields keep their names.
        warn: Is told of any data that the format cannot keep.

    Raises:
        FormatError: If the format can hold nothing of use, as DXF of a table with no geometry.
    """
    features = [QgsFeature(feature) for feature in table.features]
    table = replace(table, columns=list(table.columns), features=features)
    extension = destination.extension

    can_hold_maps = extension == ".gpkg" or not destination.path
    keeps_maps = can_hold_maps and Qgis.QGIS_VERSION_INT >= 34400
    for index, column in enumerate(table.columns):
        if fields.is_from_provider(column):  # the plugin's own fields need no mending
            _make_writable(table, index, keeps_maps)
    if extension in _FORMULA_STARTS:
        _escape_formula_values(table, _FORMULA_STARTS[extension])
    if destination.in_place:
        return table

    if extension in _FORMULA_STARTS:
        _escape_formula_headers(table, _FORMULA_STARTS[extension])
    if extension in _KEY_FIELDS:
        _prepare_key_field(table, _KEY_FIELDS[extension], warn)
    if extension in (".kml", ".kmz", ".gpx"):
        _name_features(table)
        _convert_heights(table, metres_per_z=1.0)
    if extension == ".csv" and _has_lines_or_polygons(table):
        _add_wkt_column(table)
    if extension in (".xlsx", ".ods") and _has_lines_or_polygons(table):
        warn(
            tr(
                "{} keeps the fields, and no shapes. Choose GeoPackage or CSV to keep those too.",
                destination.file_name,
            )
        )
    if extension == ".gpx":
        _reduce_to_gpx(table)
    if extension == ".dxf":
        _reduce_to_dxf(table)
    if extension in (".gpx", ".dxf"):
        warn(
            tr(
                "{} keeps the shapes, and no metrics. Choose GeoPackage to keep those too.",
                destination.file_name,
            )
        )
    return table


def sheet_name(name: str) -> str:
    """The nearest name that Excel accepts for a sheet."""
    allowed = re.sub(r"[\[\]:*?/\\]", "_", name)
    first_bytes = allowed.encode("utf-16-le")[: 2 * _MAX_SHEET_NAME]
    shortened = first_bytes.decode("utf-16-le", "ignore")  # drops a character that was cut in two
    return shortened.strip("' ") or "Sheet1"


def declare_dxf_unit(drawing: Path, crs: QgsCoordinateReferenceSystem) -> None:
    """Write the CRS's unit into a DXF file's header, where GDAL before 3.11 always says inches."""
    unit_code = _DXF_UNITLESS
    if crs.isValid() and not crs.isGeographic():
        unit_code = _DXF_UNITS.get(round(metres_per_unit(crs), 4), _DXF_UNITLESS)
    is_metric = unit_code != _DXF_FEET
    content = drawing.read_bytes()
    content = _set_dxf_variable(content, b"INSUNITS", unit_code)
    content = _set_dxf_variable(content, b"MEASUREMENT", int(is_metric))
    drawing.write_bytes(content)


def _set_dxf_variable(content: bytes, name: bytes, value: int) -> bytes:
    """Change an integer in the header, which follows its name and the group code 70."""
    return re.sub(rb"(\$%b\s+70\s+)\d+" % name, rb"\g<1>%d" % value, content, count=1)


def _make_writable(table: Table, index: int, keeps_maps: bool) -> None:
    """Mend the values in a field from the user's layer that QGIS can read, but cannot write."""
    column = table.columns[index]
    if column.isNumeric():
        # In a feature that is not saved yet, a key holds a text such as "Autogenerate".
        values = _column_values(table, index)
        numbers = [value if isinstance(value, (int, float)) else None for value in values]
        _set_column_values(table, index, numbers)
        return
    if fields.is_map(column) and keeps_maps:
        return
    if fields.is_map(column) or column.typeName().lower() == "json":
        table.columns[index] = fields.text(column.name(), column.alias())
        texts = [_json_text(value) for value in _column_values(table, index)]
        _set_column_values(table, index, texts)


def _json_text(value: object) -> str | None:
    """The value of a JSON field as text. None stays None, and text is taken to be JSON already."""
    if value is None or isinstance(value, str):
        return value
    return json.dumps(value, ensure_ascii=False, default=_json_fallback)


def _json_fallback(value: object) -> str | None:
    """What to write for a value of Qt's that JSON has no form for."""
    return None if value == NULL else str(value)


def _escape_formula_values(table: Table, formula_start: re.Pattern[str]) -> None:
    """Put an apostrophe before each text that a spreadsheet would run as a formula."""
    for feature in table.features:
        for index, value in enumerate(feature.attributes()):
            if isinstance(value, str) and formula_start.match(value):
                feature.setAttribute(index, f"'{value}")


def _escape_formula_headers(table: Table, formula_start: re.Pattern[str]) -> None:
    """Put an apostrophe before each field's name that a spreadsheet would run as a formula."""
    for index, column in enumerate(table.columns):
        if formula_start.match(column.name()):
            escaped = QgsField(column)
            escaped.setName(f"'{column.name()}")
            table.columns[index] = escaped


def _prepare_key_field(table: Table, key: str, warn: Warn) -> None:
    """Deal with a field that the format would take for its primary key, if there is one.

    If its values are distinct integers, it stays, and each NULL gets a new number. Otherwise it is
    renamed, and the format numbers the features itself.
    """
    names = _lower_case_names(table)
    if key not in names:
        return
    index = names.index(key)
    values = _column_values(table, index)
    non_null = [value for value in values if value is not None]
    distinct_integers = {value for value in non_null if isinstance(value, int)}
    if len(distinct_integers) == len(non_null) and table.columns[index].isNumeric():
        unused_keys = count(max(distinct_integers, default=0) + 1)
        keys = [next(unused_keys) if value is None else value for value in values]
        _set_column_values(table, index, keys)
        return
    new_name = f"in_{key}"
    while new_name in names:
        new_name = f"in_{new_name}"
    table.columns[index] = fields.copy_with_name(table.columns[index], new_name, "")
    warn(tr('The field "{}" cannot number the features, so it is kept as "{}".', key, new_name))


def _name_features(table: Table) -> None:
    """Add the field `name`, or fill its gaps. Google Earth and GPS receivers show it as a label."""
    feature_names = table.names or [str(index + 1) for index in range(len(table.features))]
    column_names = _lower_case_names(table)
    if "name" not in column_names:
        _append_column(table, fields.text("Name", ""), feature_names)
        return
    index = column_names.index("name")
    column = table.columns[index]
    own_names = _column_values(table, index)
    if column.isNumeric():  # it must become text, to take the names that fill its gaps
        table.columns[index] = fields.text(column.name(), column.alias())
        own_names = [attribute_text(name) for name in own_names]
    filled = [own_name or name for own_name, name in zip(own_names, feature_names)]
    _set_column_values(table, index, filled)


def _convert_heights(table: Table, metres_per_z: float) -> None:
    """Put the heights of the geometries into a unit of so many metres, if their own is known."""
    if table.metres_per_z is None:
        return
    z_scale = table.metres_per_z / metres_per_z
    for feature in table.features:
        geometry = feature.geometry()
        geometry.transform(QTransform(), 0, z_scale)
        feature.setGeometry(geometry)
    table.metres_per_z = metres_per_z


def _has_lines_or_polygons(table: Table) -> bool:
    """Whether a format with no geometry would lose shapes. Points have x and y in fields too."""
    kinds = QgsWkbTypes.GeometryType
    kind = QgsWkbTypes.geometryType(table.geometry_type)
    return kind in (kinds.LineGeometry, kinds.PolygonGeometry)


def _add_wkt_column(table: Table) -> None:
    """Add a last column that QGIS and GDAL read as the geometry. It replaces any of that name."""
    kept = [index for index, name in enumerate(_lower_case_names(table)) if name != "wkt"]
    table.columns = [table.columns[index] for index in kept]
    table.columns.append(fields.text("WKT", ""))
    for feature in table.features:
        values = [feature.attribute(index) for index in kept]
        feature.setAttributes([*values, feature.geometry().asWkt()])


def _reduce_to_dxf(table: Table) -> None:
    """Keep only the geometries, with one unit on all three axes, as a drawing has."""
    _convert_heights(table, metres_per_unit(table.crs))
    _drop_empty_features(table)
    table.columns = []
    for feature in table.features:
        feature.setAttributes([])


def _reduce_to_gpx(table: Table) -> None:
    """Keep only the geometries and their names: lines as tracks, and points as waypoints."""
    _drop_empty_features(table)
    kind = QgsWkbTypes.geometryType(table.geometry_type)
    if kind == QgsWkbTypes.GeometryType.PolygonGeometry:
        raise FormatError(tr("it is not made of lines or points"))
    if not table.crs.isValid():
        raise FormatError(tr("with no CRS, its longitudes and latitudes are not known"))

    name_index = _lower_case_names(table).index("name")  # `_name_features` has seen to that
    table.columns = [fields.text("name", "")]
    for feature in table.features:
        feature.setAttributes([str(feature.attribute(name_index))])
    if kind == QgsWkbTypes.GeometryType.LineGeometry:
        _convert_to_tracks(table)
    elif QgsWkbTypes.hasZ(table.geometry_type):
        # GDAL takes the heights of a track from its geometry, but that of a waypoint from a field.
        heights = [feature.geometry().vertexAt(0).z() for feature in table.features]
        _append_column(table, fields.real("ele", ""), heights)


def _convert_to_tracks(table: Table) -> None:
    """Make each line a MultiLineString, which GDAL writes to GPX as a track.

    It would write a single line as a route, which a receiver cuts off at a few hundred points.
    """
    for feature in table.features:
        track = QgsGeometry(feature.geometry())
        track.convertToStraightSegment()
        track.convertToMultiType()
        feature.setGeometry(track)
    table.geometry_type = QgsWkbTypes.multiType(QgsWkbTypes.linearType(table.geometry_type))


def _drop_empty_features(table: Table) -> None:
    """Keep the features that have a geometry. Raise FormatError for a table that can have none."""
    if QgsWkbTypes.geometryType(table.geometry_type) == QgsWkbTypes.GeometryType.NullGeometry:
        raise FormatError(tr("it has no geometry"))
    table.features = [feature for feature in table.features if not feature.geometry().isEmpty()]


def _lower_case_names(table: Table) -> list[str]:
    return [column.name().lower() for column in table.columns]


def _column_values(table: Table, index: int) -> list[Any]:
    """Each feature's value in one column, with None for NULL."""
    values = [feature.attribute(index) for feature in table.features]
    return [None if value == NULL else value for value in values]


def _set_column_values(table: Table, index: int, values: list[Any]) -> None:
    for feature, value in zip(table.features, values):
        feature.setAttribute(index, value)


def _append_column(table: Table, column: QgsField, values: list[Any]) -> None:
    table.columns.append(column)
    for feature, value in zip(table.features, values):
        feature.setAttributes([*feature.attributes(), value])
