"""The options that shape a route, in the order of their parameters, fields and figures."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import QgsProcessingParameterDefinition as Parameter

from ....core import PathError
from ....core.models import Model
from ....core.movement.movement import NEIGHBOURHOODS, Movement
from ...common.text import tr
from ...inputs.request import Request
from .bends import Bends
from .detour import MaxDetour
from .grade import MaxGrade
from .heights import Heights, Slope
from .option import Option
from .ordinal import GoodEnough, TieBreak
from .width import Width

OF_ORDINAL_MODELS = (MaxDetour(), GoodEnough(), TieBreak())
OF_MOVEMENT = (Width(), Bends(), Heights(), MaxGrade(), Slope())


def parameters_of(*options: Option) -> list[Parameter]:
    return [parameter for option in options for parameter in option.parameters()]


def used_in(request: Request) -> list[Option]:
    # Newer fields follow the released ones.
    every = (*OF_ORDINAL_MODELS[1:], *OF_MOVEMENT, OF_ORDINAL_MODELS[0])
    return [option for option in every if option.is_offered(request) and option.is_used(request)]


def ordinal_model(request: Request, suitability: bool) -> Model:
    return Model.ranked(suitability, **_keywords(request, OF_ORDINAL_MODELS))


def movement(request: Request) -> Movement:
    """From those of its parameters that the algorithm has."""
    rules = Movement()
    if request.has("NEIGHBOURS"):
        rules = Movement(NEIGHBOURHOODS[request.choice("NEIGHBOURS")], request.flag("SQUEEZE"))
    rules = rules.changed(**_keywords(request, OF_MOVEMENT))
    if rules.relief_rule and not Heights().is_used(request):
        raise PathError(
            tr("There are no heights for {}. Choose {}.").format(
                rules.relief_rule, request.named(Heights.NAME)
            )
        )
    return rules


def _keywords(request: Request, options: Sequence[Option]) -> dict[str, Any]:
    offered = [option for option in options if request.has(option.NAME)]
    return dict(pair for option in offered for pair in option.keywords(request).items())
