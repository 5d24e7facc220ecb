"""The parameters for what lines cross, and how they are read."""

from __future__ import annotations

from dataclasses import replace

from qgis.core import QgsProcessingParameterDefinition as Parameter

from ...gis.common.text import InputError, tr
from ...gis.ranking.rules import RuleSettings
from . import parameters
from .arguments import Arguments
from .rules import has_rules, read_rule_settings, rule_parameters


def impact_parameters() -> list[Parameter]:
    help_text = tr("For each line and rule: the length, the crossings, and with a width the area.")
    return [
        *rule_parameters(tr("Layers, for the impacts"), optional=True),
        parameters.feature_output(
            tr("Impacts"), help_text, "IMPACTS", parameters.ANY_GEOMETRY_OR_NONE
        ),
    ]


def read_impact_rules(arguments: Arguments) -> RuleSettings | None:
    """From `impact_parameters`. None unless an output will show the impacts."""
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
