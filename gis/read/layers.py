"""What a run needs from its input layers, taken on the main thread where they may be touched."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsMapLayer,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSource,
    QgsProcessingUtils,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.core import QgsProcessingParameterDefinition as Parameter

from ...core import PathError
from ...core.progress import NO_PROGRESS
from ..common.files import InputFile, files_of
from ..common.parameter_values import number_for, plain_value
from ..common.text import InputError, named, tr
from .sources.bands import Band, band_of
from .sources.delimited import is_text
from .sources.features import features_of
from .sources.legend import class_names
from .sources.sites import NoCoordinatesError, has_coordinates, sites_in_file, sites_in_table
from .sources.spreadsheets import SPREADSHEETS


class InputLayers:
    """Each dictionary holds the parameters that were given, by name."""

    band: Band  # of INPUT or else of ELEVATION, where one is given

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        values: dict[str, Any],
        context: QgsProcessingContext,
    ) -> None:
        self.bands: dict[str, Band] = {}
        self.sources: dict[str, QgsProcessingFeatureSource] = {}
        self.files: list[InputFile] = []
        self.class_names: dict[float, str] = {}  # of INPUT
        self.notes: list[str] = []  # for the log
        self.rows_left_out: dict[str, list[int]] = {}  # of a table of sites, with no coordinates
        # Rasters come first, since a table of sites may take their CRS.
        parameters = sorted(
            algorithm.parameterDefinitions(), key=lambda one: one.type() != "raster"
        )
        for parameter in parameters:
            name, kind = parameter.name(), parameter.type()
            if kind not in ("raster", "source", "multilayer", "file"):
                continue
            given = plain_value(values.get(name), context)
            if given is None:
                if not parameter.flags() & Parameter.Flag.FlagOptional:
                    raise InputError("{} is empty. Choose a layer.", named(parameter))
                continue
            layers = [given]
            if kind == "raster":
                layers = [algorithm.parameterAsRasterLayer(values, name, context) or given]
                self._add_raster(algorithm, parameter, layers[0], values.get("BAND"), context)
            elif kind == "source":
                source = algorithm.parameterAsSource(values, name, context)
                if source is None or source.wkbType() == QgsWkbTypes.Type.NoGeometry:
                    sites = {name: self._sites(parameter, given, source, context).id()}
                    source = algorithm.parameterAsSource(sites, name, context)
                self.sources[name] = source
            elif kind == "multilayer":
                layers = algorithm.parameterAsLayerList(values, name, context)
            self.files += [file for one in layers for file in files_of(name, one, context)]
        if "INPUT" not in self.bands and (
            values_parameter := algorithm.parameterDefinition("INPUT")
        ):
            if "ELEVATION" not in self.bands:
                raise InputError(
                    "{} is empty. Choose a raster, or {} to walk on the ground alone.",
                    named(values_parameter),
                    named(algorithm.parameterDefinition("ELEVATION")),
                )
            self.band = self.bands["ELEVATION"]

    def _add_raster(
        self,
        algorithm: QgsProcessingAlgorithm,
        parameter: Parameter,
        layer: Any,
        chosen_band: Any,
        context: QgsProcessingContext,
    ) -> None:
        if not (isinstance(layer, QgsRasterLayer) and layer.isValid()):
            raise _unusable(parameter, layer, context)
        is_input, number = parameter.name() == "INPUT", 1
        if is_input and (band := algorithm.parameterDefinition("BAND")):
            number = round(number_for(band, plain_value(chosen_band, context)))
        self.bands[parameter.name()] = band_of(layer, number)
        if is_input:
            self.band, self.class_names = self.bands["INPUT"], class_names(layer, number)

    def _sites(
        self,
        parameter: Parameter,
        given: Any,
        table: QgsProcessingFeatureSource | None,
        context: QgsProcessingContext,
    ) -> QgsVectorLayer:
        """Points for a parameter that takes tables, from a source that has no geometry."""
        layer = given
        if not isinstance(layer, QgsMapLayer):
            layer = context.project() and context.project().mapLayer(str(given))
        is_layer = isinstance(layer, QgsMapLayer)
        address = (layer.providerType(), layer.source()) if is_layer else ("ogr", str(given))
        parts = QgsProviderRegistry.instance().decodeUri(*address)
        path = parts.get("path") or ""
        is_spreadsheet = path.lower().endswith(SPREADSHEETS)
        if table is not None and not is_spreadsheet and _is_empty(table):
            return context.temporaryLayerStore().addMapLayer(_without_features(table.sourceName()))
        takes_tables = QgsProcessing.SourceType.TypeVector in parameter.dataTypes()
        # Text may have any extension, such as .xy or .dat.
        if not takes_tables or (table is None and not (is_spreadsheet or is_text(path))):
            raise _unusable(parameter, given, context)
        frame = next((band.georeference for band in self.bands.values()), None)
        # QGIS knows a layer's selection and filter, but misreads many a file.
        is_narrowed = is_layer or parts.get("subset")
        if table is not None and (not is_spreadsheet or (is_narrowed and has_coordinates(table))):
            sites = sites_in_table(table, frame)
        else:
            sheet = f"|layername={name}" if (name := parts.get("layerName")) else ""
            try:
                sites = sites_in_file(path + sheet, frame)
            except NoCoordinatesError:
                if is_spreadsheet:
                    raise
                raise _unusable(parameter, given, context) from None
        self.notes.append(sites.note)
        self.rows_left_out[parameter.name()] = sites.rows_left_out
        return context.temporaryLayerStore().addMapLayer(sites.layer)


def _is_empty(table: QgsProcessingFeatureSource) -> bool:
    return next(features_of(table, NO_PROGRESS), None) is None


def _without_features(name: str) -> QgsVectorLayer:
    """Stands in for an empty layer, in which QGIS finds no type of geometry and no CRS."""
    return QgsVectorLayer("LineString?crs=EPSG:4326", name, "memory")


def _unusable(parameter: Parameter, given: Any, context: QgsProcessingContext) -> PathError:
    layer = given
    if not isinstance(layer, QgsMapLayer):
        layer = QgsProcessingUtils.mapLayerFromString(str(given), context)
    message = tr('{}: "{}" cannot be opened. Check that it exists, is complete and opens in QGIS.')
    if isinstance(layer, QgsRasterLayer) and layer.isValid():
        message = tr(
            '{}: "{}" is a raster, and features are needed. Run "Polygonize (raster to vector)" '
            "on it, and choose the result."
        )
    elif isinstance(layer, QgsVectorLayer) and layer.isValid():
        message = tr('{}: "{}" is a table with no geometry. Choose a layer of lines or polygons.')
        if parameter.type() == "raster":
            message = tr(
                '{}: "{}" is a vector layer, and a raster is needed. "Build ranked surface" makes '
                "one from it."
            )
    shown = given.source() if isinstance(given, QgsMapLayer) else given
    return PathError(message.format(named(parameter), shown))
