"""Parameters that pass a doubtful value on to the run, which uses it or says what is wrong.

QGIS's own check would refuse 2,5 or a UTF-16 table, and says only "incorrect" or "not found".
"""

from __future__ import annotations

import os
from typing import Any, Callable

from qgis.core import (
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingParameterExtent,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterNumber,
    QgsProcessingParameterPoint,
    QgsProcessingParameterRasterLayer,
    QgsProcessingUtils,
)

Test = Callable[[Any, QgsProcessingContext], bool]


def _lenient(base: Any, passes: Test) -> Any:
    def check(self: Any, value: Any, context: QgsProcessingContext = None) -> bool:
        return base.checkValueIsAcceptable(self, value, context) or passes(value, context)

    return type(base.__name__, (base,), {"checkValueIsAcceptable": check})


def _is_text(value: Any, _: QgsProcessingContext) -> bool:
    return isinstance(value, str) and bool(value)


def _is_text_or_number(value: Any, context: QgsProcessingContext) -> bool:
    return isinstance(value, (int, float)) or _is_text(value, context)


def _exists(value: Any, context: QgsProcessingContext) -> bool:
    if not _is_text(value, context):
        return isinstance(value, QgsMapLayer)
    if os.path.isfile(value.partition("|")[0]):
        return True
    return (
        bool(context) and QgsProcessingUtils.mapLayerFromString(value, context, False) is not None
    )


Number = _lenient(QgsProcessingParameterNumber, _is_text_or_number)
Point = _lenient(QgsProcessingParameterPoint, _is_text)
Extent = _lenient(QgsProcessingParameterExtent, _is_text)
FeatureSource = _lenient(QgsProcessingParameterFeatureSource, _exists)
RasterLayer = _lenient(QgsProcessingParameterRasterLayer, _exists)
