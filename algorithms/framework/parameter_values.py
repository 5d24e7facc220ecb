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
from ...gis.common.numbers import parse_number
from ...gis.common.text import InputError

_TYPED_FORMS = {
    QgsProcessingParameterPoint: "x,y",
    QgsProcessingParameterExtent: "xmin,xmax,ymin,ymax",
}


def label_of(parameter: QgsProcessingParameterDefinition) -> str:
    """A parameter as both the dialog and a script know it."""
    return f'"{parameter.description()}" ({parameter.name()})'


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
    """The number in a plain value, or else the parameter's default, within its bounds.

    QGIS's own reader would take the text 2,5 for 0, and let NaN pass.
    """
    if given is None:
        given = parameter.defaultValue()
    try:
        number = float(given) if isinstance(given, (int, float)) else parse_number(str(given))
    except PathError as error:
        raise PathError(f"{label_of(parameter)}: {error}") from None
    if not math.isfinite(number):
        raise InputError("{} is {}. Give an ordinary number.", label_of(parameter), number)
    if isinstance(parameter, QgsProcessingParameterNumber):
        _check_bounds(parameter, number)
    return number


def check_readable(
    parameter: QgsProcessingParameterDefinition, given: Any, context: QgsProcessingContext
) -> None:
    """Refuses a number, point or extent that `lenient.py` let through, and that cannot be read."""
    if given is not None and isinstance(parameter, QgsProcessingParameterNumber):
        number_for(parameter, given)
    if not isinstance(given, str):
        return
    for kind, form in _TYPED_FORMS.items():
        if isinstance(parameter, kind) and not kind("strict").checkValueIsAcceptable(
            given, context
        ):
            raise InputError(
                '{}: "{}" cannot be read. Write {} with decimal points, since commas part the '
                "numbers, and then any CRS, like [EPSG:4326].",
                label_of(parameter),
                given,
                form,
            )


def _check_bounds(parameter: QgsProcessingParameterNumber, number: float) -> None:
    label = label_of(parameter)
    if number < parameter.minimum():
        raise InputError(
            "{} is {:.15g}. It must be at least {:,.15g}.", label, number, parameter.minimum()
        )
    if number > parameter.maximum():
        raise InputError(
            "{} is {:.15g}. It can be at most {:,.15g}.", label, number, parameter.maximum()
        )
