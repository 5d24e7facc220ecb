"""Parameters that pass a doubtful value on to the run, which uses it or says what is wrong.

QGIS's own check would refuse 2,5 or a UTF-16 table, and says only "incorrect" or "not found".
"""

from __future__ import annotations

import os
from typing import Any

from qgis.core import (
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingParameterExtent,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterPoint,
    QgsProcessingParameterRasterLayer,
    QgsProcessingUtils,
)


class Number(QgsProcessingParameterNumber):
    def checkValueIsAcceptable(self, value: Any, context: QgsProcessingContext = None) -> bool:
        is_number = isinstance(value, (int, float))
        return is_number or _is_text(value) or super().checkValueIsAcceptable(value, context)


class Point(QgsProcessingParameterPoint):
    def checkValueIsAcceptable(self, value: Any, context: QgsProcessingContext = None) -> bool:
        return _is_text(value) or super().checkValueIsAcceptable(value, context)


class Extent(QgsProcessingParameterExtent):
    def checkValueIsAcceptable(self, value: Any, context: QgsProcessingContext = None) -> bool:
        return _is_text(value) or super().checkValueIsAcceptable(value, context)


class FeatureSource(QgsProcessingParameterFeatureSource):
    def checkValueIsAcceptable(self, value: Any, context: QgsProcessingContext = None) -> bool:
        return super().checkValueIsAcceptable(value, context) or _exists(value, context)


class RasterLayer(QgsProcessingParameterRasterLayer):
    def checkValueIsAcceptable(self, value: Any, context: QgsProcessingContext = None) -> bool:
        return super().checkValueIsAcceptable(value, context) or _exists(value, context)


class LayerList(QgsProcessingParameterMultipleLayers):
    """QGIS's dialog offers its hidden layer of annotations, which its own check then refuses."""

    def checkValueIsAcceptable(self, value: Any, context: QgsProcessingContext = None) -> bool:
        has_entries = isinstance(value, list) and len(value) > 0
        return has_entries or super().checkValueIsAcceptable(value, context)


def _is_text(value: Any) -> bool:
    return isinstance(value, str) and bool(value)


def _exists(value: Any, context: QgsProcessingContext | None) -> bool:
    """Whether it is a layer of any kind, or names one, or names a file."""
    if not _is_text(value):
        return isinstance(value, QgsMapLayer)
    if os.path.isfile(value.partition("|")[0]):
        return True
    if context is None:
        return False
    return QgsProcessingUtils.mapLayerFromString(value, context, False) is not None
