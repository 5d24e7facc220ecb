"""The parameters that cut pairs and corridors in the unit of the sum that a route makes least."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterDefinition as Parameter

from ...core.models import Model
from ...gis.common.text import InputError, tr
from . import parameters
from .arguments import Arguments


def max_cost() -> Parameter:
    help_text = tr(
        "Pairs whose best route has a greater sum are left out. That is the sum of cost x length "
        "or, with a ratio between classes, of weight x length. Run once without it to see the sums."
    )
    return parameters.real_number("MAX_COST", tr("Greatest sum for a pair"), help_text, minValue=0)


def max_excess() -> Parameter:
    help_text = tr(
        "A cell is NoData if the best route through it has a sum more than this above its pair's "
        "best. Unlike a percent, it cuts short and long corridors alike. The tolerance applies too."
    )
    label = tr("Greatest sum above the best route")
    return parameters.real_number("MAX_EXCESS", label, help_text, minValue=0)


def read_limit(arguments: Arguments, name: str, model: Model) -> float | None:
    """MAX_COST or MAX_EXCESS. It is refused if the model has no sum to which it could apply."""
    if arguments.is_given(name) and not model.minimises_sum:
        raise InputError(
            "{} needs a sum, and classes that only rank have none. Clear it, or set {}.",
            arguments.label(name),
            arguments.label("CLASS_RATIO"),
        )
    return arguments.optional_number(name)
