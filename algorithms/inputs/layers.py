"""What a run needs from its input layers, taken on the main thread where they may be touched."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSource,
    QgsProcessingParameterDefinition,
)

from ...core import PathError
from ..common.files import InputFile, files_of
from ..common.text import named, tr
from ..common.values import plain_value
from .bands import Band, band_of
from .legend import class_names


class InputLayers:
    """Each dictionary holds the parameters that were given, by name."""

    band: Band  # of INPUT, where it is given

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
        for definition in algorithm.parameterDefinitions():
            name, kind = definition.name(), definition.type()
            given = plain_value(values.get(name), context)
            if given is None or kind not in ("raster", "source", "multilayer", "file"):
                continue
            if kind == "raster":
                given = algorithm.parameterAsRasterLayer(values, name, context) or given
                if not (isinstance(given, QgsMapLayer) and given.isValid()):
                    raise _unreadable(definition, given)
                is_chosen = name == "INPUT" and plain_value(values.get("BAND"), context) is not None
                number = algorithm.parameterAsInt(values, "BAND", context) if is_chosen else 1
                self.bands[name] = band_of(given, number)
                if name == "INPUT":
                    self.band, self.class_names = self.bands[name], class_names(given, number)
            elif kind == "source":
                self.sources[name] = algorithm.parameterAsSource(values, name, context)
                if self.sources[name] is None:
                    raise _unreadable(definition, given)
            is_many = kind == "multilayer"
            for one in (
                algorithm.parameterAsLayerList(values, name, context) if is_many else [given]
            ):
                self.files += files_of(name, one, context)


def _unreadable(parameter: QgsProcessingParameterDefinition, given: Any) -> PathError:
    return PathError(
        tr("{} cannot be opened: {}. Check that it exists, is complete and opens in QGIS.").format(
            named(parameter), given.source() if isinstance(given, QgsMapLayer) else given
        )
    )
