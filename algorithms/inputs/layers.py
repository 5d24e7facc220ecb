"""What a run needs from its input layers, taken on the main thread where they may be touched."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSource,
)

from ...core import PathError
from ..common.files import InputFile, files_of
from ..common.text import tr
from ..common.values import plain_value
from .bands import Band, band_of


class InputLayers:
    band: Band  # where the algorithm has a raster

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        values: dict[str, Any],
        context: QgsProcessingContext,
    ) -> None:
        self.sources: dict[str, QgsProcessingFeatureSource] = {}
        self.files: list[InputFile] = []
        for definition in algorithm.parameterDefinitions():
            name = definition.name()
            given = plain_value(values.get(name), context)
            if definition.type() == "raster":
                layer = algorithm.parameterAsRasterLayer(values, name, context)
                if layer is None or not layer.isValid():
                    raise _unreadable(name, given)
                is_default = plain_value(values.get("BAND"), context) is None
                number = 1 if is_default else algorithm.parameterAsInt(values, "BAND", context)
                self.band = band_of(layer, number)
                self.files += [InputFile(name, path) for path in self.band.files]
            elif definition.type() == "source" and given is not None:
                source = algorithm.parameterAsSource(values, name, context)
                if source is None:
                    raise _unreadable(name, given)
                self.sources[name] = source
                self.files += files_of(name, given, context)


def _unreadable(name: str, given: Any) -> PathError:
    return PathError(
        tr("{} ({}) cannot be opened. Check that it exists, is complete and opens in QGIS.").format(
            name, given.source() if isinstance(given, QgsMapLayer) else given
        )
    )
