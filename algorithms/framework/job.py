"""One run of an algorithm: a request, and the means to answer it."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingAlgorithm, QgsProcessingContext, QgsProcessingFeedback

from ...core.search.engines import Engine
from ..common.georeference import Georeference
from ..inputs.layers import InputLayers
from ..inputs.request import Request
from ..outputs.outputs import Outputs


class Job(Request):
    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        values: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
        layers: InputLayers,
    ) -> None:
        super().__init__(algorithm, values, context, feedback, layers)
        band = getattr(layers, "band", None)
        grid = band and Georeference(band.crs, band.geotransform, band.shape)
        self.outputs = Outputs(algorithm, values, context, layers.files, self.warn, grid)

    def engine(self, searches: int = 1) -> Engine:
        return Engine(searches, self.warn)
