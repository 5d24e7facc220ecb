"""Fits a table to what its format can hold, and would not misread."""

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
from ..common.georeference import metres_per_unit
from ..common.text import tr
from .destinations import Destination, FormatError
from .tables import Table

Warn = Callable[[str], object]

# How text begins that a spreadsheet would run as a formula, by kind of file.
_FORMULAS = {".csv": re.compile(r"\s*([=@]|[-+](?![\d.]*$))"), ".ods": re.compile("of:=")}
# A field of this name becomes the table's key.
_KEYS = {".gpkg": "fid", ".sqlite": "ogc_fid"}
_LONGEST_SHEET_NAME = 31
# DXF's code for a unit of so many metres. Few programs know its code for the US survey foot.
_DXF_FEET = 2
_DXF_UNITS = {1.0: 6, 0.3048: _DXF_FEET, 1000.0: 7, 0.9144: 10}


def fitted(table: Table, destination: Destination, warn: Warn) -> Table:
    """A copy, since the lines and the strips of a run share their fields."""
    table = replace(table, columns=list(table.columns), features=[*map(QgsFeature, table.features)])
    extension = Path(destination.path).suffix.lower()
    keeps_maps = Qgis.QGIS_VERSION_INT >= 34400 and (extension == ".gpkg" or not destination.path)
    for index, column in enumerate(table.columns):
        # A field of this plugin's has no provider to name its type, and its values are sound.
        if column.typeName():
            _settle(table, index, keeps_maps)
    if extension in _FORMULAS:
        _quote(table, _FORMULAS[extension], headers=not destination.in_place)
    if destination.in_place:  # its fields are given
        return table
    if extension in _KEYS:
        _check_key(table, _KEYS[extension], warn)
    if extension in (".kml", ".kmz", ".gpx"):
        _name(table)
        _convert_heights(table, metres_per_z=1.0)
    if extension == ".dxf":  # a drawing has one unit for all three axes
        _convert_heights(table, metres_per_unit(table.crs))
    if extension == ".csv" and _has_lines_or_polygons(table):
        _add_wkt(table)
    if extension in (".xlsx", ".ods") and _has_lines_or_polygons(table):
        warn(
            tr(
                "{} keeps the fields, and no shapes. Choose GeoPackage or CSV to keep those too.",
                destination.file_name,
            )
        )
    if extension in (".gpx", ".dxf"):
        _reduce(table, extension)
        warn(
            tr(
                "{} keeps the shapes, and no metrics. Choose GeoPackage to keep those too.",
                destination.file_name,
            )
        )
    return table


def sheet_name(name: str) -> str:
    """A name that Excel accepts for a sheet."""
    allowed = re.sub(r"[\[\]:*?/\\]", "_", name)
    shortened = allowed.encode("utf-16-le")[: 2 * _LONGEST_SHEET_NAME].decode("utf-16-le", "ignore")
    return shortened.strip("' ") or "Sheet1"


def declare_dxf_unit(drawing: Path, crs: QgsCoordinateReferenceSystem) -> None:
    """Writes the CRS's unit into the header, where GDAL before 3.11 always says inches."""
    unit_code = 0  # none
    if crs.isValid() and not crs.isGeographic():
        unit_code = _DXF_UNITS.get(round(metres_per_unit(crs), 4), 0)
    content = drawing.read_bytes()
    for variable, value in ((b"INSUNITS", unit_code), (b"MEASUREMENT", unit_code != _DXF_FEET)):
        content = re.sub(rb"(\$%b\s+70\s+)\d+" % variable, rb"\g<1>%d" % value, content, count=1)
    drawing.write_bytes(content)


def _has_lines_or_polygons(table: Table) -> bool:
    """The only points that are written are bends, which have their coordinates in fields."""
    kinds = QgsWkbTypes.GeometryType
    kind = QgsWkbTypes.geometryType(table.geometry_type)
    return kind in (kinds.LineGeometry, kinds.PolygonGeometry)


def _add_wkt(table: Table) -> None:
    """A last column that QGIS and GDAL read as the geometry. It replaces one of that name."""
    kept = [at for at, column in enumerate(table.columns) if column.name().upper() != "WKT"]
    table.columns = [*(table.columns[at] for at in kept), fields.text("WKT", "")]
    for feature in table.features:
        values = [feature.attribute(at) for at in kept]
        feature.setAttributes([*values, feature.geometry().asWkt()])


def _convert_heights(table: Table, metres_per_z: float) -> None:
    """Puts the heights of the geometries into a unit of so many metres, if theirs is known."""
    if table.metres_per_z is None:
        return
    for feature in table.features:
        geometry = feature.geometry()
        geometry.transform(QTransform(), 0, table.metres_per_z / metres_per_z)
        feature.setGeometry(geometry)
    table.metres_per_z = metres_per_z


def _values(table: Table, index: int) -> list[Any]:
    return [None if (one := row.attribute(index)) == NULL else one for row in table.features]


def _set(table: Table, index: int, values: list[Any]) -> None:
    for feature, value in zip(table.features, values):
        feature.setAttribute(index, value)


def _settle(table: Table, index: int, keeps_maps: bool) -> None:
    """Mends the values of a user's field that QGIS can read, but cannot write."""
    column, values = table.columns[index], _values(table, index)
    if column.isNumeric():
        # In a feature that is not saved yet, a key holds a text such as "Autogenerate".
        _set(table, index, [one if isinstance(one, (int, float)) else None for one in values])
    elif not keeps_maps if fields.is_map(column) else column.typeName().lower() == "json":
        table.columns[index] = fields.text(column.name(), column.alias())
        _set(
            table,
            index,
            [one if one is None or isinstance(one, str) else _json(one) for one in values],
        )


def _json(value: object) -> str:
    return json.dumps(
        value, ensure_ascii=False, default=lambda one: None if one == NULL else str(one)
    )


def _quote(table: Table, beginning: re.Pattern[str], headers: bool) -> None:
    """An apostrophe keeps text that begins so from being run in a spreadsheet."""
    for index, column in enumerate(table.columns):
        if headers and beginning.match(column.name()):
            table.columns[index] = QgsField(column)
            table.columns[index].setName(f"'{column.name()}")
    for feature in table.features:
        for index, value in enumerate(feature.attributes()):
            if isinstance(value, str) and beginning.match(value):
                feature.setAttribute(index, f"'{value}")


def _check_key(table: Table, key: str, warn: Warn) -> None:
    names = [column.name().lower() for column in table.columns]
    if key not in names:
        return
    index = names.index(key)
    values = _values(table, index)
    given = [value for value in values if value is not None]
    numbers = {value for value in given if isinstance(value, int)}
    if len(numbers) == len(given) and table.columns[index].isNumeric():
        spare = count(max(numbers, default=0) + 1)
        _set(table, index, [next(spare) if value is None else value for value in values])
        return
    name = f"in_{key}"
    while name in names:
        name = f"in_{name}"
    table.columns[index] = fields.renamed(table.columns[index], name, "")
    warn(tr('The field "{}" cannot number the features, so it is kept as "{}".', key, name))


def _name(table: Table) -> None:
    """The field `name` is what a globe or a receiver shows."""
    names = table.names or [str(number + 1) for number in range(len(table.features))]
    columns = [column.name().lower() for column in table.columns]
    if "name" in columns:
        index = columns.index("name")
        if not table.columns[index].isNumeric():
            _set(table, index, [own or name for own, name in zip(_values(table, index), names)])
        return
    table.columns.append(fields.text("Name", ""))
    for feature, name in zip(table.features, names):
        feature.setAttributes([*feature.attributes(), name])


def _reduce(table: Table, extension: str) -> None:
    """To geometry alone: for GPX, tracks or waypoints with names."""
    kind, is_gpx = QgsWkbTypes.geometryType(table.geometry_type), extension == ".gpx"
    if kind == QgsWkbTypes.GeometryType.NullGeometry:
        raise FormatError(tr("it has no geometry"))
    if is_gpx and kind == QgsWkbTypes.GeometryType.PolygonGeometry:
        raise FormatError(tr("it is not made of lines or points"))
    if is_gpx and not table.crs.isValid():
        raise FormatError(tr("with no CRS, its longitudes and latitudes are not known"))
    # A receiver cuts a route off at a few hundred points, and a track not.
    is_track = is_gpx and kind == QgsWkbTypes.GeometryType.LineGeometry
    names = [column.name() for column in table.columns]
    kept = [at for at, name in enumerate(names) if is_gpx and name.lower() == "name"]
    table.columns = [fields.text("name", "") for _ in kept]
    table.features = [feature for feature in table.features if not feature.geometry().isEmpty()]
    # GDAL takes the heights of a track from its geometry, and that of a waypoint from a field.
    has_ele = is_gpx and not is_track and QgsWkbTypes.hasZ(table.geometry_type)
    table.columns += [fields.real("ele", "")] * has_ele
    for feature in table.features:
        heights = [feature.geometry().vertexAt(0).z()] * has_ele
        feature.setAttributes([*(str(feature.attribute(at)) for at in kept), *heights])
        if is_track:
            track = QgsGeometry(feature.geometry())
            track.convertToStraightSegment()
            track.convertToMultiType()
            feature.setGeometry(track)
    if is_track:
        table.geometry_type = QgsWkbTypes.multiType(QgsWkbTypes.linearType(table.geometry_type))
