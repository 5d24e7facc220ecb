"""The layers that rules refer to, taken on the main thread where they may be touched."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsExpression,
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsFeatureSource,
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
)

from ..common.georeference import Georeference
from ..common.parameter_values import plain_value
from ..common.text import InputError, composed, tr
from ..read.crs_checks import check_lands_on_grid
from ..read.request import Request
from ..read.sources.bands import band_of
from ..read.sources.legend import class_names
from ..read.sources.spreadsheets import SPREADSHEETS


class Layer:
    def __init__(self, layer: QgsMapLayer) -> None:
        self.name, self.crs, self.extent = layer.name(), layer.crs(), layer.extent()
        parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
        path = Path(parts.get("path") or "")
        # What QGIS calls a layer that it opens from a path differs between its versions.
        self.aliases = {self.name, parts.get("layerName") or path.stem, path.name} - {""}


class RasterLayer(Layer):
    def __init__(self, layer: QgsRasterLayer) -> None:
        super().__init__(layer)
        self.band = band_of(layer, 1)
        self.georeference = self.band.georeference
        self.class_names = class_names(layer, 1, of_ramps=False)

    def may_reach(self, size: float) -> bool:
        """Whether values of about that size can be expected, to judge by a sample of rows."""
        values, is_data = self.band.sampled_rows
        return bool((abs(values[is_data].astype(float)) > size / 2).any())


class VectorLayer(Layer):
    def __init__(self, layer: QgsVectorLayer, context: QgsProcessingContext) -> None:
        super().__init__(layer)
        self.features, self.fields = QgsVectorLayerFeatureSource(layer), layer.fields()
        for index, name in enumerate(self.fields.names()):  # as they are in the rules
            self.fields.rename(index, composed(name))
        self.count = layer.featureCount()
        present = QgsFeatureSource.SpatialIndexPresence.SpatialIndexPresent
        self.is_indexed = layer.hasSpatialIndex() == present
        self.is_empty = not layer.isSpatial()  # and so it may lack even its fields
        self.scope = QgsExpressionContext(context.expressionContext())
        self.scope.appendScope(QgsExpressionContextUtils.layerScope(layer))
        self.scope.setFields(self.fields)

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
        for column in sorted(expression.referencedColumns() - {"#!allattributes!#"}):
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


def take_layers(
    algorithm: QgsProcessingAlgorithm, values: dict[str, Any], context: QgsProcessingContext
) -> list[Layer]:
    given = plain_value(values.get("LAYERS"), context)
    taken: list[Layer] = []
    # One by one, since QGIS drops what it cannot open, which would renumber the others.
    for one in given if isinstance(given, list) else [given] * (given is not None):
        layers = algorithm.parameterAsLayerList({"LAYERS": one}, "LAYERS", context)
        for layer in layers or [None]:
            if isinstance(layer, QgsRasterLayer) and layer.isValid():
                taken.append(RasterLayer(layer))
            elif isinstance(layer, QgsVectorLayer) and layer.isValid() and _may_have_shapes(layer):
                taken.append(VectorLayer(layer, context))
            else:
                raise InputError(
                    "Layer {} ({}) is neither a raster nor a vector layer with geometry. Check "
                    "that it exists and opens in QGIS.",
                    len(taken) + 1,
                    layer.name() if layer else one,
                )
    return taken


def check_layer_crs(request: Request, layer: Layer, frame: Georeference) -> None:
    """Refuses a layer that misses the grid for want of its true CRS."""
    has_features = not isinstance(layer, VectorLayer) or not (layer.is_empty or layer.count == 0)
    if has_features:
        check_lands_on_grid(request, layer.name, layer.crs, layer.extent, frame)


def _may_have_shapes(layer: QgsVectorLayer) -> bool:
    """In a layer without features, QGIS finds no type of geometry."""
    return layer.isSpatial() or not (
        layer.featureCount() or layer.source().lower().endswith(SPREADSHEETS)
    )
