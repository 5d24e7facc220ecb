"""How much longer than the shortest route an ordinal line may be."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import QgsField
from qgis.core import QgsProcessingParameterDefinition as Parameter

from ....core.measures.path import Path
from ....core.planning.tradeoff import FrontKind
from ....core.reports.contents import Figures
from ...common import fields
from ...common.text import tr
from ...inputs.request import Request
from .. import parameters
from ..words import Words
from .option import Option


class MaxDetour(Option):
    """Trade-off paths has no such parameter, but one of its fronts sets budgets of its own."""

    NAME = "MAX_DETOUR"

    def parameters(self) -> list[Parameter]:
        help_text = tr(
            "An ordinal route is at most this much longer than the shortest one, and keeps off the "
            "worst land as well as that allows. Try 25. If empty, it takes any detour."
        )
        return [parameters.real_number(self.NAME, tr("Longest detour (%)"), help_text, minValue=0)]

    def is_offered(self, request: Request) -> bool:
        return request.has(self.NAME) or request.has("FRONT")

    def is_used(self, request: Request) -> bool:
        if request.has("FRONT"):
            return request.choice("FRONT") == FrontKind.DETOUR
        is_minisum = request.has("MODEL") and not request.choice("MODEL")
        return super().is_used(request) and not is_minisum

    def fields(self, request: Request) -> list[QgsField]:
        return [fields.real("detour", tr("Longer than the shortest (%)"))]

    def figures(self, line: Path) -> Figures:
        return {"Longer than the shortest route": f"{round(line.detour or 0, 1) + 0:.1f}%"}

    def detail(self, request: Request, words: Words, paths: Sequence[Path]) -> str:
        return (
            tr("detour {:g}%").format(request.number(self.NAME)) if request.has(self.NAME) else ""
        )


def warn_if_unused(request: Request) -> None:
    if request.given(MaxDetour.NAME) is not None and not MaxDetour().is_used(request):
        request.warn(
            tr("{} does not apply to minisum. To use it, set {} to ordinal.").format(
                request.named(MaxDetour.NAME), request.named("MODEL")
            )
        )


def what_the_budget_did(name: str, path: Path, words: Words) -> str:
    """A sentence or two, if this is the best path within a budget."""
    if not (path.budget and (proof := path.budget.proof)):
        return ""
    detour = round(path.detour or 0, 1)
    said = tr(
        "{} is {:.1f}% {} than the shortest route on the grid ({}), of {:g}% allowed."
    ).format(
        name,
        abs(detour),
        tr("shorter") if detour < 0 else tr("longer"),
        words.length(path.budget.shortest),
        path.budget.percent,
    )
    if not proof.was_needed:
        proven = tr("it is the best path of all, so the budget changed nothing.")
    elif proof.is_whole:
        proven = tr("it is proven best within that.")
    elif proof.down_to is None:
        proven = tr("its worst class is proven the best possible, and the rest is only good.")
    else:
        proven = tr("it is proven best down to class {}. Over better land it is only good.").format(
            words.value(proof.down_to)
        )
    proven = tr("Before straightening, {}").format(proven) if path.on_grid else proven
    return f"{said} {proven[0].upper()}{proven[1:]}"
