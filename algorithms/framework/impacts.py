"""The parameters for what lines cross, and how they are read."""

from __future__ import annotations

from dataclasses import replace

from qgis.core import QgsProcessingParameterDefinition as Parameter

from ...gis.common.text import InputError, tr
from ...gis.ranking.rules import RuleSettings
from ...gis.read.layers import VectorLayer
from ...gis.results.impact_table import ImpactSettings
from . import parameters
from .arguments import Arguments
from .layer_arguments import take_layer_list
from .rules import has_rules, read_rule_settings, rule_parameters


def impact_parameters() -> list[Parameter]:
    """The layers and their rules, and the two tables of what lines cross."""
    impacts_help = tr(
        "For each line and rule: the length, the crossings, and with a width the area."
    )
    crossings_help = tr(
        "Each feature of the vector layers that a line or its strip touches, in order along the "
        "line, under its display name. It needs no rules."
    )
    any_table = parameters.ANY_GEOMETRY_OR_NONE
    return [
        *rule_parameters(tr("Layers, for the impacts and crossings"), optional=True),
        parameters.feature_output(tr("Impacts"), impacts_help, "IMPACTS", any_table),
        parameters.feature_output(tr("Crossings"), crossings_help, "CROSSINGS", any_table),
    ]


def read_impact_settings(arguments: Arguments) -> ImpactSettings:
    """From `impact_parameters`: as much as the outputs will use. Crossings need no rules."""
    impacts = arguments.output("IMPACTS")
    crossings = arguments.output("CROSSINGS")
    if not crossings:
        return ImpactSettings(_read_layers_with_rules(arguments), impacts)

    if not arguments.given("LAYERS"):
        raise InputError(
            "{} lists the features of vector layers, such as parcels or roads. Choose some in {}, "
            "or skip that output.",
            arguments.label("CROSSINGS"),
            arguments.label("LAYERS"),
        )
    rules = _read_layers_with_rules(arguments) if has_rules(arguments) or impacts else None
    if rules:
        rules = replace(rules, lists_crossings=True)
    layers = rules.layers if rules else take_layer_list(arguments, "LAYERS")
    if not any(isinstance(layer, VectorLayer) for layer in layers):
        arguments.log.warn(
            "{} is empty, since {} has no vector layer, such as parcels or roads.",
            arguments.label("CROSSINGS"),
            arguments.label("LAYERS"),
        )
    return ImpactSettings(rules, impacts, layers, crossings)


def _read_layers_with_rules(arguments: Arguments) -> RuleSettings | None:
    """None unless an output will show the impacts."""
    if not arguments.given("LAYERS"):
        if has_rules(arguments) or arguments.output("IMPACTS"):
            raise InputError(
                "Impacts need the layers and the rules that built the surface. Choose {} and {}.",
                arguments.label("LAYERS"),
                arguments.label("RULES"),
            )
        return None
    rules = read_rule_settings(arguments)
    if not (arguments.output("IMPACTS") or arguments.output("REPORT")):
        arguments.log.warn(
            "The rules are not used. Ask for {} or {}.",
            arguments.label("IMPACTS"),
            arguments.label("REPORT"),
        )
        return None
    # Models that were saved up to 1.2.0 give their routes a factor of 1, meant for ELEVATION alone.
    return replace(rules, prefers_declared_unit=rules.z_factor == 1)
