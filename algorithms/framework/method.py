"""How a run was made, for its report and for the metadata of its layers."""

from __future__ import annotations

import re
from datetime import date

from qgis.core import QgsProcessingParameterDefinition

from ...gis.common.redaction import redact_secrets
from ...gis.common.text import tr
from ...gis.read.layer_names import readable_layer_name
from .arguments import Arguments

_KINDS_LEFT_OUT = ("field", "multilayer", "matrix", "string")
# A choice says something even when it is left alone, but for these, whose first means "not used".
_CHOICES_THAT_MAY_BE_UNUSED = ("SLOPE_COST", "PAIRING")
# Such a hint in a label is for the dialog, and would contradict the value beside it.
_HINT_AT_DEFAULT = re.compile(r" \([^()]* if not set\)")
_BEGINS_WITH_NUMBER = re.compile(r"[-+\d.eE\s]+,")


def describe_method(arguments: Arguments) -> list[tuple[str, str]]:
    """A label and a text for each parameter that was used. Call it once the layers are taken."""
    algorithm = arguments.algorithm
    method = [(tr("Made with"), f"Ordinal Paths: {algorithm.displayName()}, {date.today()}")]
    crs = arguments.crs
    if crs.authid():
        method.append((tr("Coordinate system"), f"{crs.description()} ({crs.authid()})"))
    shorter_labels = {"INPUT": tr("Raster"), "START_POINT": tr("Start"), "END_POINT": tr("End")}
    for definition in algorithm.parameterDefinitions():
        if _is_used(arguments, definition):
            label = shorter_labels.get(definition.name(), definition.description())
            method.append((_HINT_AT_DEFAULT.sub("", label), _as_shown(arguments, definition)))
    return [(label, redact_secrets(text)) for label, text in method]


def _is_used(arguments: Arguments, definition: QgsProcessingParameterDefinition) -> bool:
    if definition.isDestination() or definition.type() in _KINDS_LEFT_OUT:
        return False
    if definition.name() in arguments.unused:
        return False
    given = arguments.given(definition.name())
    default = definition.defaultValue()
    if definition.type() == "enum" and definition.name() not in _CHOICES_THAT_MAY_BE_UNUSED:
        return given is not None or default is not None
    if arguments.algorithm.LISTS_DEFAULTS and default:
        return True
    return given is not None and str(given).lower() != str(default).lower()


def _as_shown(arguments: Arguments, definition: QgsProcessingParameterDefinition) -> str:
    """A value as the dialog shows it."""
    name = definition.name()
    kind = definition.type()
    given = arguments.given(name)
    layer = arguments.open_layer(name)
    address = layer.source() if layer else str(given)
    if name in arguments.layer_names:
        return _layer_name(arguments.layer_names[name], address)
    if kind == "extent" and layer:
        return _layer_name(layer.name(), address)
    if kind == "extent" and isinstance(given, str) and not _BEGINS_WITH_NUMBER.match(given):
        return _layer_name(given, address)
    if kind == "enum":
        return definition.options()[arguments.choice(name)]
    if kind == "boolean":
        return tr("Yes") if arguments.flag(name) else tr("No")
    if kind in ("number", "distance", "band"):
        return f"{arguments.number(name):,.10g}"
    # A point or an extent, with its numbers cut to nine digits.
    as_python = redact_secrets(definition.valueAsPythonString(given, arguments.context))
    text = as_python.strip("'\"").removesuffix(" []").replace(",", ", ")
    return re.sub(r"\d+\.\d+(?![.\d])", lambda match: f"{float(match[0]):.9g}", text)


def _layer_name(name: str, address: str) -> str:
    return readable_layer_name(name, address, unnamed=tr("Made in an earlier step"))
