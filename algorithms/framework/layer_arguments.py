"""Takes the layers that a user chose, and says what is wrong with one that will not do."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from qgis.core import (
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeatureSource,
    QgsProcessingParameterDefinition,
    QgsProcessingUtils,
    QgsProject,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ...core import PathError
from ...core.progress import NO_PROGRESS
from ...gis.common.files import InputFile, files_behind
from ...gis.common.georeference import Georeference
from ...gis.common.text import InputError, comma_list, tr
from ...gis.read.layer_names import readable_layer_name
from ...gis.read.layers import Layer, RasterLayer, VectorLayer
from ...gis.read.sources.delimited import is_text
from ...gis.read.sources.features import read_features
from ...gis.read.sources.legend import class_names
from ...gis.read.sources.sites import (
    NoCoordinatesError,
    Sites,
    has_coordinates,
    sites_in_file,
    sites_in_table,
)
from ...gis.read.sources.spreadsheets import SPREADSHEET_EXTENSIONS
from .arguments import Arguments


def take_raster(
    arguments: Arguments, name: str, band: int = 1, holds_values: bool = False
) -> RasterLayer | None:
    """None if an optional raster is left empty.

    Args:
        holds_values: Whether routes are judged by it. It then gives the run its CRS, and the
            names of its classes.
    """
    if not _is_chosen(arguments, name):
        return None
    layer = arguments.algorithm.parameterAsRasterLayer(arguments.values, name, arguments.context)
    if layer is None or not layer.isValid():
        raise _unusable(arguments, name)
    taken = RasterLayer.of(layer, band, arguments.context)
    if holds_values:
        arguments.crs = taken.crs
        taken = replace(taken, class_names=class_names(layer, band))
    arguments.layer_names[name] = taken.name
    return taken


def take_features(
    arguments: Arguments, name: str, frame_of_tables: Georeference | None = None
) -> VectorLayer | None:
    """None if an optional layer is left empty.

    Args:
        frame_of_tables: With it, a table of coordinates will do too, and may be in its CRS.
    """
    if not _is_chosen(arguments, name):
        return None
    context = arguments.context
    source = arguments.algorithm.parameterAsSource(arguments.values, name, context)
    if source is not None and source.wkbType() != QgsWkbTypes.Type.NoGeometry:
        taken = VectorLayer.of_source(source, context)
    else:
        taken = _take_table(arguments, name, source, frame_of_tables)
    arguments.layer_names[name] = taken.name
    return taken


def take_layer_list(arguments: Arguments, name: str) -> list[Layer]:
    """The layers of a parameter that takes several, in their order.

    "Select All" brings layers that hold no land. A table or a basemap keeps its place in the order
    as a plain `Layer`. QGIS's hidden layer of annotations is dropped, since nobody counts it.
    """
    if not _is_chosen(arguments, name):
        return []
    context = arguments.context
    given = arguments.given(name)
    taken: list[Layer] = []
    # One by one, since QGIS drops what it cannot open, which would renumber the others.
    for entry in given if isinstance(given, list) else [given]:
        if _is_hidden_annotation_layer(entry, context):
            continue
        layers = arguments.algorithm.parameterAsLayerList({name: entry}, name, context)
        if not layers or not all(layer.isValid() for layer in layers):
            raise InputError(
                "Layer {} ({}) cannot be opened. Check that it exists and opens in QGIS.",
                len(taken) + 1,
                layers[0].name() if layers else entry,
            )
        for layer in layers:
            layer_name = readable_layer_name(layer.name(), layer.source())
            taken.append(replace(_take_any_layer(layer, context), name=layer_name))
    return taken


def input_files(arguments: Arguments) -> list[InputFile]:
    """Every file and table behind the run's inputs, so that no output can replace one."""
    algorithm = arguments.algorithm
    context = arguments.context
    files = []
    for definition in algorithm.parameterDefinitions():
        name = definition.name()
        kind = definition.type()
        if kind not in ("raster", "source", "multilayer") or not arguments.is_given(name):
            continue
        layers = [arguments.given(name)]
        if kind == "raster":
            layers = [algorithm.parameterAsRasterLayer(arguments.values, name, context)]
        elif kind == "multilayer":
            layers = algorithm.parameterAsLayerList(arguments.values, name, context)
        for layer in layers:
            files += files_behind(arguments.label(name), layer, context)
    return files


def _is_hidden_annotation_layer(entry: Any, context: QgsProcessingContext) -> bool:
    """The dialog gives it by its id or as "main", and a script may give the layer itself."""
    project = context.project() or QgsProject.instance()
    hidden = project.mainAnnotationLayer()
    return entry is hidden or entry in ("main", hidden.id())


def _take_any_layer(layer: QgsMapLayer, context: QgsProcessingContext) -> Layer:
    # A basemap from a web service has no cells of its own.
    if isinstance(layer, QgsRasterLayer) and layer.width() and layer.height():
        names = class_names(layer, 1, include_ramps=False)
        return replace(RasterLayer.of(layer, 1, context), class_names=names)
    if isinstance(layer, QgsVectorLayer) and _may_have_shapes(layer):
        return VectorLayer.of(layer, context)
    name = layer.name()
    return Layer(name, layer.crs(), layer.extent(), context.transformContext(), frozenset([name]))


def _is_chosen(arguments: Arguments, name: str) -> bool:
    """Refuses a layer that is left empty, unless it is optional."""
    if arguments.is_given(name):
        return True
    if arguments.definition(name).flags() & QgsProcessingParameterDefinition.Flag.FlagOptional:
        return False
    raise InputError("{} is empty. Choose a layer.", arguments.label(name))


def _take_table(
    arguments: Arguments,
    name: str,
    table: QgsProcessingFeatureSource | None,
    frame: Georeference | None,
) -> VectorLayer:
    """For a source in which QGIS found no geometry. `table` is None if it did not even open."""
    address = _address_of(arguments, name)
    is_spreadsheet = address["path"].lower().endswith(SPREADSHEET_EXTENSIONS)
    if table is not None and not is_spreadsheet and _has_no_rows(table):
        # In a layer without features, QGIS finds no type of geometry and no CRS.
        stand_in = QgsVectorLayer("LineString?crs=EPSG:4326", table.sourceName(), "memory")
        return VectorLayer.of(stand_in, arguments.context)
    # Text may have any extension, such as .xy or .dat.
    is_readable = table is not None or is_spreadsheet or is_text(address["path"])
    if frame is None or not is_readable:
        raise _unusable(arguments, name)
    try:
        sites = _read_sites(table, address, is_spreadsheet, frame)
    except NoCoordinatesError:
        if table is None and not is_spreadsheet:
            raise _unusable(arguments, name) from None
        raise
    arguments.log.info(sites.note)
    if sites.rows_left_out:
        arguments.log.warn(
            'Rows of "{}" with no coordinates are left out ({:,} in all): {}',
            sites.layer.name(),
            len(sites.rows_left_out),
            comma_list([str(row) for row in sites.rows_left_out]),
        )
    return replace(
        VectorLayer.of(sites.layer, arguments.context), rows_left_out=sites.rows_left_out
    )


def _address_of(arguments: Arguments, name: str) -> dict[str, Any]:
    """The parts of a source's address as QGIS decodes them, and whether it "is_loaded"."""
    given = arguments.given(name)
    project = arguments.context.project()
    layer = given
    if not isinstance(layer, QgsMapLayer):
        layer = project.mapLayer(str(given)) if project else None
    registry = QgsProviderRegistry.instance()
    if layer is None:
        parts = registry.decodeUri("ogr", str(given))
    else:
        parts = registry.decodeUri(layer.providerType(), layer.source())
    return {**parts, "path": parts.get("path") or "", "is_loaded": layer is not None}


def _read_sites(
    table: QgsProcessingFeatureSource | None,
    address: dict[str, Any],
    is_spreadsheet: bool,
    frame: Georeference,
) -> Sites:
    """QGIS misreads many a spreadsheet, but only it knows a layer's selection and filter."""
    may_be_narrowed = address["is_loaded"] or address.get("subset")
    if table is not None and (not is_spreadsheet or (may_be_narrowed and has_coordinates(table))):
        return sites_in_table(table, frame)
    path = address["path"]
    if address.get("layerName"):
        path += f"|layername={address['layerName']}"
    return sites_in_file(path, frame)


def _has_no_rows(table: QgsProcessingFeatureSource) -> bool:
    return next(read_features(table, NO_PROGRESS), None) is None


def _may_have_shapes(layer: QgsVectorLayer) -> bool:
    """In a layer without features, QGIS finds no type of geometry."""
    is_table = layer.featureCount() or layer.source().lower().endswith(SPREADSHEET_EXTENSIONS)
    return layer.isSpatial() or not is_table


def _unusable(arguments: Arguments, name: str) -> PathError:
    """The error for a layer that is of the wrong kind, or does not open."""
    given = arguments.given(name)
    layer = given
    if not isinstance(layer, QgsMapLayer):
        layer = QgsProcessingUtils.mapLayerFromString(str(given), arguments.context)
    if layer is None or not layer.isValid():
        problem = tr("cannot be opened. Check that it exists, is complete and opens in QGIS.")
    elif isinstance(layer, QgsRasterLayer):
        problem = tr(
            'is a raster, and features are needed. Run "Polygonize (raster to vector)" on it, and '
            "choose the result."
        )
    elif arguments.definition(name).type() == "raster":
        problem = tr(
            'is a vector layer, and a raster is needed. "Build ranked surface" makes one from it.'
        )
    else:
        problem = tr("is a table with no geometry. Choose a layer of lines or polygons.")
    address = given.source() if isinstance(given, QgsMapLayer) else given
    return InputError('{}: "{}" {}', arguments.label(name), address, problem)
