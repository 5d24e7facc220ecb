"""The fields of the outputs. No name is longer than the ten characters that a Shapefile keeps."""

from __future__ import annotations

from qgis.core import Qgis, QgsField
from qgis.PyQt import QtCore

from .text import tr

if Qgis.QGIS_VERSION_INT >= 33800:
    _TYPES = QtCore.QMetaType.Type
    _WHOLE, _REAL, _TEXT = _TYPES.LongLong, _TYPES.Double, _TYPES.QString
    _MAP = _TYPES.QVariantMap
else:
    _TYPES = QtCore.QVariant.Type
    _WHOLE, _REAL, _TEXT = _TYPES.LongLong, _TYPES.Double, _TYPES.String
    _MAP = _TYPES.Map


def whole(name: str, alias: str) -> QgsField:
    return renamed(QgsField(name, _WHOLE), name, alias)


def real(name: str, alias: str) -> QgsField:
    return renamed(QgsField(name, _REAL), name, alias)


def text(name: str, alias: str) -> QgsField:
    return renamed(QgsField(name, _TEXT), name, alias)


def renamed(field: QgsField, name: str, alias: str) -> QgsField:
    """A field of the same type, without the constraints and defaults of the original."""
    result = QgsField(name, field.type(), "", field.length(), field.precision())
    result.setAlias(alias)
    return result


def is_map(field: QgsField) -> bool:
    return field.type() == _MAP


def as_stored(field: QgsField, extension: str) -> QgsField:
    """The field for a file of this kind. Aliases that it cannot hold are set on loading."""
    result = QgsField(field)
    if extension != ".gpkg":
        result.setAlias("")  # or QGIS warns about every field
    # A Shapefile would cut very large numbers short without a word.
    if extension == ".shp" and field.type() == _REAL and field.length() <= 0:
        result.setLength(60)
        result.setPrecision(15)
    return result


def metric_fields() -> list[QgsField]:
    """The fields that paths and scored lines share. All but `unit` are attributes of `Metrics`."""
    return [
        real("length", tr("Length")),
        real("straight", tr("Straight distance")),
        real("sinuosity", tr("Sinuosity")),
        text("unit", tr("Unit of length")),
        whole("n_cells", tr("Cells crossed")),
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
