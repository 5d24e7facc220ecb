"""The starts and the ends as the user gave them, with their ids, before the raster is read."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace

from qgis.core import NULL, QgsFeature, QgsField, QgsWkbTypes
from qgis.PyQt.QtCore import Qt

from ...core import Progress
from ...core.planning import id_key
from ..common import fields
from ..common.log import Log
from ..common.text import InputError, comma_list
from .crs_checks import check_not_degrees
from .layers import RasterLayer, VectorLayer
from .shapes import Shape, empty_layer_error, parts_of_site, read_shapes


@dataclass(frozen=True)
class SiteLayer:
    """Where the starts, or the ends, come from."""

    layer: VectorLayer
    label: str  # of its parameter
    id_field_name: str = ""  # if empty, feature ids serve
    id_label: str = ""  # of the parameter that chooses that field
    is_end: bool = False
    keeps_names: bool = False  # whether a field of names labels the sites, even beside ids
    noun: str = ""  # what messages call each site, such as "patch"; by default "start" or "end"


@dataclass(frozen=True)
class SiteFeatures:
    """The sites of one layer, in the order of their features."""

    source: SiteLayer
    shapes: list[Shape]  # in the raster's CRS
    ids: list[object]  # one for each shape; None where its field is empty
    id_field: QgsField | None = None  # None where feature ids serve

    def has_same_features(self, other: SiteFeatures) -> bool:
        """Whether both are the same several sites, as when one layer is given twice."""
        if len(self.shapes) != len(other.shapes) or len(self.shapes) < 2:
            return False
        return all(
            own.feature.geometry().asWkb() == theirs.feature.geometry().asWkb()
            for own, theirs in zip(self.shapes, other.shapes)
        )

    def only(self, index: int) -> SiteFeatures:
        """Just one of the sites."""
        return replace(self, shapes=[self.shapes[index]], ids=[self.ids[index]])


def read_site_features(
    source: SiteLayer, reference: RasterLayer, log: Log, progress: Progress
) -> SiteFeatures:
    """Reads a layer's sites into the CRS of the raster that gives the grid. There must be one."""
    layer = source.layer
    frame = reference.georeference
    check_not_degrees(reference.name, frame, [layer.crs])
    shapes = read_shapes(layer, frame, parts_of_site, progress)
    if not shapes:
        raise empty_layer_error(layer, source.label)
    # QGIS hands over selected features in no fixed order.
    shapes.sort(key=lambda shape: shape.feature.id())
    if not source.id_field_name:
        return SiteFeatures(source, shapes, [shape.feature.id() for shape in shapes])

    index = layer.fields.lookupField(source.id_field_name)
    if index < 0:
        raise InputError(
            'The layer "{}" has no field "{}". For {}, choose one of: {}.',
            layer.name,
            source.id_field_name,
            source.id_label,
            ", ".join(layer.fields.names()),
        )
    id_field = layer.fields.at(index)
    ids = [_id_of(shape.feature, index, id_field) for shape in shapes]
    if not id_field.isNumeric():
        id_field = fields.text(source.id_field_name, "")
    return _join_equal_ids(SiteFeatures(source, shapes, ids, id_field), log)


def _id_of(feature: QgsFeature, index: int, id_field: QgsField) -> object:
    """A feature's id as a number or as text; None if it has none."""
    value = feature.attribute(index)
    if value is None or value == NULL:
        return None
    if hasattr(value, "toString"):  # a date or time
        return value.toString(Qt.DateFormat.ISODate)
    return value if id_field.isNumeric() else str(value)


def _join_equal_ids(sites: SiteFeatures, log: Log) -> SiteFeatures:
    """Polygons and lines with one id are parts of one site. Points are places of their own."""
    kept_shapes: list[Shape] = []
    kept_ids: list[object] = []
    first_with_id: dict[str, Shape] = {}
    joined_ids: list[str] = []
    points_with_id = Counter[str]()
    for shape, site_id in zip(sites.shapes, sites.ids):
        if site_id is not None and not shape.problem:
            key = id_key(site_id)
            if shape.feature.geometry().type() == QgsWkbTypes.GeometryType.PointGeometry:
                points_with_id[key] += 1
            elif key in first_with_id:
                first_with_id[key].add(shape)
                joined_ids.append(key)
                continue
            else:
                first_with_id[key] = shape
        kept_shapes.append(shape)
        kept_ids.append(site_id)

    name = sites.source.layer.name
    if joined_ids:
        joined = comma_list(list(dict.fromkeys(joined_ids)))
        log.info('In "{}", the features with one id are one site: {}.', name, joined)
    repeated = [key for key, count in points_with_id.items() if count > 1]
    if repeated:
        log.info(
            'In "{}", points that share an id stay separate sites: {}.', name, comma_list(repeated)
        )
    return replace(sites, shapes=kept_shapes, ids=kept_ids)
