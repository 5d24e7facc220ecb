"""Input layers in a form that a worker thread may read.

QGIS lets only the main thread touch a layer. So a run takes what it needs from each one before it
starts, and from then on works with these records alone.
"""

from __future__ import annotations

import os
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsExpression,
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsFeature,
    QgsFeatureRequest,
    QgsFeatureSource,
    QgsFields,
    QgsGeometry,
    QgsMapLayer,
    QgsPointXY,
    QgsProcessingContext,
    QgsProcessingFeatureSource,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsRectangle,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
    QgsWkbTypes,
)

from ...core import Progress
from ..common.georeference import Georeference
from ..common.text import InputError, join_accents, tr
from .sources.bands import Band, open_band
from .sources.features import GetFeatures, read_feature_batches, unchecked_features_of


@dataclass(frozen=True, eq=False)
class Layer:
    """Any layer. One of just this class, such as a table or a basemap, has nothing to read."""

    name: str
    crs: QgsCoordinateReferenceSystem
    extent: QgsRectangle
    transform_context: QgsCoordinateTransformContext  # the project's choice of datum shifts
    aliases: frozenset[str]  # every name by which a rule may refer to it

    @property
    def can_be_ranked(self) -> bool:
        return isinstance(self, (RasterLayer, VectorLayer))


@dataclass(frozen=True, eq=False)
class RasterLayer(Layer):
    band: Band
    class_names: Mapping[float, str] = field(default_factory=dict)  # by value

    @classmethod
    def of(
        cls, layer: QgsRasterLayer, band_number: int, context: QgsProcessingContext
    ) -> RasterLayer:
        return cls(
            name=layer.name(),
            crs=layer.crs(),
            extent=layer.extent(),
            transform_context=context.transformContext(),
            aliases=_aliases(layer),
            band=open_band(layer, band_number),
        )

    @property
    def georeference(self) -> Georeference:
        return self.band.georeference

    def may_reach(self, size: float) -> bool:
        """Whether values of about that size can be expected, to judge by a sample of rows."""
        values, is_data = self.band.sampled_rows
        return bool((abs(values[is_data].astype(float)) > size / 2).any())


@dataclass(frozen=True, eq=False)
class VectorLayer(Layer):
    fetch: GetFeatures  # gives the features that a request asks for
    fields: QgsFields
    geometry_type: QgsWkbTypes.Type
    count: int  # of its features, which a database may only estimate
    is_indexed: bool = False  # whether asking for a rectangle is quick
    scope: QgsExpressionContext = field(default_factory=QgsExpressionContext)
    rows_left_out: Sequence[int] = ()  # of a table of sites, for having no coordinates
    display_expression: str = ""  # gives a feature's name, as QGIS shows it

    @classmethod
    def of(cls, layer: QgsVectorLayer, context: QgsProcessingContext) -> VectorLayer:
        """A whole layer with its unsaved edits, on which expressions can be evaluated."""
        fields = layer.fields()
        for index, name in enumerate(fields.names()):
            fields.rename(index, join_accents(name))  # as names are in the rules
        scope = QgsExpressionContext(context.expressionContext())
        scope.appendScope(QgsExpressionContextUtils.layerScope(layer))
        scope.setFields(fields)
        has_index = QgsFeatureSource.SpatialIndexPresence.SpatialIndexPresent
        return cls(
            name=layer.name(),
            crs=layer.crs(),
            extent=layer.extent(),
            transform_context=context.transformContext(),
            aliases=_aliases(layer),
            fetch=QgsVectorLayerFeatureSource(layer).getFeatures,
            fields=fields,
            geometry_type=layer.wkbType(),
            count=layer.featureCount(),
            is_indexed=layer.hasSpatialIndex() == has_index,
            scope=scope,
            display_expression=join_accents(layer.displayExpression()),
        )

    @classmethod
    def of_source(
        cls, source: QgsProcessingFeatureSource, context: QgsProcessingContext
    ) -> VectorLayer:
        """The features that a dialog hands over, such as just the selected ones."""
        return cls(
            name=source.sourceName(),
            crs=source.sourceCrs(),
            extent=source.sourceExtent(),
            transform_context=context.transformContext(),
            aliases=frozenset(),
            fetch=unchecked_features_of(source),
            fields=source.fields(),
            geometry_type=source.wkbType(),
            count=source.featureCount(),
        )

    @classmethod
    def of_point(
        cls, point: QgsPointXY, crs: QgsCoordinateReferenceSystem, context: QgsProcessingContext
    ) -> VectorLayer:
        """A clicked or typed point, as feature 1 of a layer."""
        feature = QgsFeature(1)
        feature.setGeometry(QgsGeometry.fromPointXY(point))
        return cls(
            name=point.toString(),
            crs=crs,
            extent=QgsRectangle(point, point),
            transform_context=context.transformContext(),
            aliases=frozenset(),
            fetch=lambda _: iter([feature]),
            fields=QgsFields(),
            geometry_type=QgsWkbTypes.Type.Point,
            count=1,
        )

    @property
    def is_empty(self) -> bool:
        """Whether QGIS found no type of geometry for want of features. It may lack fields too."""
        return self.geometry_type == QgsWkbTypes.Type.NoGeometry

    def batches(self, request: QgsFeatureRequest, progress: Progress) -> Iterator[list[QgsFeature]]:
        """All that the request asks for, some features at a time, or else a PathError."""
        return read_feature_batches(self.fetch, self.name, self.count, request, progress)

    def batches_in(
        self, rectangles: Sequence[QgsRectangle], field_names: Collection[str], progress: Progress
    ) -> Iterator[list[QgsFeature]]:
        """The features in any of some rectangles of its CRS, each once, with just these fields."""
        seen_ids: set[int] = set()
        for rectangle, part in progress.each(rectangles):
            request = QgsFeatureRequest().setSubsetOfAttributes(field_names, self.fields)
            # A filter that keeps every feature would only double the time.
            if not rectangle.contains(self.extent):
                request.setFilterRect(rectangle)
            for batch in self.batches(request, part):
                if len(rectangles) > 1:
                    batch = [feature for feature in batch if feature.id() not in seen_ids]
                    seen_ids.update(feature.id() for feature in batch)
                yield batch

    def features(self, progress: Progress) -> Iterator[QgsFeature]:
        for batch in self.batches(QgsFeatureRequest(), progress):
            yield from batch

    def expression(self, text: str) -> QgsExpression:
        """The text as an expression that is ready to be evaluated in `scope`."""
        expression = QgsExpression(text)
        if expression.hasParserError():
            raise InputError(
                "{} is not a QGIS expression ({}). Write one like \"type\" = 'road', with "
                "straight quotes, or leave the cell empty for all features.",
                text,
                " ".join(expression.parserErrorString().split()),
            )
        for column in sorted(expression.referencedColumns() - {QgsFeatureRequest.ALL_ATTRIBUTES}):
            if self.fields.lookupField(column) < 0 and not self.is_empty:
                raise InputError(
                    'The layer "{}" has no field "{}". Its fields are: {}. Text goes in single '
                    "quotes.",
                    self.name,
                    column,
                    ", ".join(self.fields.names()) or tr("none"),
                )
        expression.prepare(self.scope)
        return expression


def _aliases(layer: QgsMapLayer) -> frozenset[str]:
    """The names of a layer, of its table and of its file, and its id if it is in a project.

    What QGIS calls a layer that it opens from a path differs between its versions. The longer
    names tell apart layers that are called the same.
    """
    address = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    path = Path(address.get("path") or "")
    names = {layer.name(), address.get("layerName") or path.stem, path.name}
    if path.name:
        in_folder = Path(os.path.abspath(path)).parts[-2:]
        names.add("/".join(in_folder))
    if address.get("layerName"):
        names.add(f"{path.name}/{address['layerName']}")
    if layer.project():
        names.add(layer.id())
    return frozenset(names - {""})
