"""Parameter values as plain Python."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    NULL,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProperty,
)


def plain_value(value: Any, context: QgsProcessingContext) -> Any:
    """A parameter's value without the wrappers that dialogs and models add; None if empty."""
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        value = value.source
    elif isinstance(value, QgsProcessingOutputLayerDefinition):
        value = value.sink
    if isinstance(value, QgsProperty):
        value = value.value(context.expressionContext())[0]
    is_empty = isinstance(value, (str, type(NULL))) and not value
    return None if is_empty else value
