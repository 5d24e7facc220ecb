"""The fields of the outputs. No name is longer than the ten characters that a Shapefile keeps."""

from __future__ import annotations

from qgis.core import Qgis, QgsField
from qgis.PyQt import QtCore

from .text import tr

# QGIS 3.38 went over from QVariant to QMetaType to name the type of a field.
if Qgis.QGIS_VERSION_INT >= 33800:
    _INTEGER = QtCore.QMetaType.Type.LongLong
    _REAL = QtCore.QMetaType.Type.Double
    _TEXT = QtCore.QMetaType.Type.QString
    _MAP = QtCore.QMetaType.Type.QVariantMap
else:
    _INTEGER = QtCore.QVariant.Type.LongLong
    _REAL = QtCore.QVariant.Type.Double
    _TEXT = QtCore.QVariant.Type.String
    _MAP = QtCore.QVariant.Type.Map

# A Shapefile stores numbers as text of a fixed width, and silently cuts off a longer one.
_SHAPEFILE_REAL_WIDTH = 60
_SHAPEFILE_REAL_DECIMALS = 15


def integer(name: str, alias: str) -> QgsField:
    """A field of 64-bit integers."""
    return copy_with_name(QgsField(name, _INTEGER), name, alias)


def real(name: str, alias: str) -> QgsField:
    """A field of 64-bit floating-point numbers."""
    return copy_with_name(QgsField(name, _REAL), name, alias)


def text(name: str, alias: str) -> QgsField:
    """A field of text of any length."""
    return copy_with_name(QgsField(name, _TEXT), name, alias)


def copy_with_name(field: QgsField, name: str, alias: str) -> QgsField:
    """A new field of the same type and size, without the original's constraints and defaults."""
    copy = QgsField(name, field.type(), "", field.length(), field.precision())
    copy.setAlias(alias)
    return copy


def is_map(field: QgsField) -> bool:
    """Whether the field holds key-value maps, which is how QGIS reads most JSON columns."""
    return field.type() == _MAP


def is_from_provider(field: QgsField) -> bool:
    """Whether the field is as a data provider gave it, and so belongs to a user's layer.

    A provider names the type of each field. The fields that this module makes have no such name.
    """
    return bool(field.typeName())


def field_for_format(field: QgsField, extension: str) -> QgsField:
    """A copy of the field that a file with this extension, such as ".shp", can store.

    Only a GeoPackage keeps the alias. For other formats, it is set when the layer is loaded.
    """
    copy = QgsField(field)
    if extension != ".gpkg":
        copy.setAlias("")  # or QGIS warns about every field
    if extension == ".shp" and field.type() == _REAL and field.length() <= 0:
        copy.setLength(_SHAPEFILE_REAL_WIDTH)
        copy.setPrecision(_SHAPEFILE_REAL_DECIMALS)
    return copy


def metric_fields() -> list[QgsField]:
    """The fields that paths and scored lines share. All but `unit` are attributes of `Metrics`."""
    return [
        real("length", tr("Length")),
        real("straight", tr("Straight distance")),
        real("sinuosity", tr("Sinuosity")),
        text("unit", tr("Unit of length")),
        integer("n_cells", tr("Cells crossed")),
        real("sum_value", tr("Sum of value x length")),
        real("mean_value", tr("Mean value")),
        real("min_value", tr("Lowest value")),
        real("max_value", tr("Highest value")),
        real("p25_value", tr("25th percentile")),
        real("p50_value", tr("Median")),
        real("p75_value", tr("75th percentile")),
        real("worst_len", tr("Length over worst value")),
    ]


def undesirable_field() -> QgsField:
    return real("undes_len", tr("Length over undesirable cells"))
