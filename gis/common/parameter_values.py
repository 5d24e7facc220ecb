"""Parameter values as plain Python."""

from __future__ import annotations

import math
from typing import Any

from qgis.core import (
    NULL,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterExtent,
    QgsProcessingParameterNumber,
    QgsProcessingParameterPoint,
    QgsProperty,
)

from ...core import PathError
from .numbers import parse_number
from .text import InputError, named, tr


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


def number_for(parameter: QgsProcessingParameterDefinition, given: Any) -> float:
    """A plain value, or else the default. QGIS would read the text 2,5 as 0, and let NaN pass."""
    given = parameter.defaultValue() if given is None else given
    try:
        number = float(given) if isinstance(given, (int, float)) else parse_number(str(given))
    except PathError as error:
        raise PathError(f"{named(parameter)}: {error}") from None
    if not math.isfinite(number):
        raise InputError("{} is {}. Give an ordinary number.", named(parameter), number)
    if isinstance(parameter, QgsProcessingParameterNumber):
        limit = min(max(number, parameter.minimum()), parameter.maximum())
        if number != limit:
            message = tr("{} is {:.15g}. It can be at most {:,.15g}.")
            if number < limit:
                message = tr("{} is {:.15g}. It must be at least {:,.15g}.")
            raise PathError(message.format(named(parameter), number, limit))
    return number


def check_typed(
    parameter: QgsProcessingParameterDefinition, given: Any, context: QgsProcessingContext
) -> None:
    """Refuse a number, point or extent that cannot be read, before any work is done."""
    if given is not None and isinstance(parameter, QgsProcessingParameterNumber):
        number_for(parameter, given)
    for kind, form in (
        (QgsProcessingParameterPoint, "x,y"),
        (QgsProcessingParameterExtent, "xmin,xmax,ymin,ymax"),
    ):
        is_text = isinstance(parameter, kind) and isinstance(given, str)
        if is_text and not kind("plain").checkValueIsAcceptable(given, context):
            raise InputError(
                '{}: "{}" cannot be read. Write {} with decimal points, since commas part the '
                "numbers, and then any CRS, like [EPSG:4326].",
                named(parameter),
                given,
                form,
            )
