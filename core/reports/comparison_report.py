"""What a report says of a minisum path beside its ordinal counterpart.

As in the paper, land is *undesirable* if it is as bad as the ordinal path's worst value, or worse.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..measures.comparison import Comparison
from ..measures.path import Path
from .classes import ClassNames, class_label
from .colours import MODEL_COLOURS
from .contents import Route, RouteGroup, Statistics
from .units import Length, format_with_unit


def add_comparison(
    group: RouteGroup, comparison: Comparison, names: ClassNames, unit: str
) -> RouteGroup:
    """Add the finding, the paper's measures and the models' colours to the group of two routes.

    Args:
        group: Its routes are the minisum path and then the ordinal path of `comparison`.
        names: What the legend calls the land's values.
        unit: The name of the map's unit.
    """
    model = comparison.ordinal.model
    minisum, ordinal = group.routes
    minisum_undesirable = minisum.extent(comparison.undesirable_length(comparison.minisum))
    ordinal_undesirable = ordinal.extent(comparison.undesirable_length(comparison.ordinal))

    if all(map(np.array_equal, minisum.parts, ordinal.parts)):
        finding = "Both models choose the same route."
    else:
        worst_class = class_label(comparison.ordinal.worst_value or 0, names)
        ordinal_crosses = _describe_crossing(ordinal, ordinal_undesirable, unit)
        minisum_crosses = _describe_crossing(minisum, minisum_undesirable, unit)
        finding = (
            f"The worst land on the {model} path is {worst_class}. Land as bad as that, or worse, "
            f"counts as undesirable: the {model} path {ordinal_crosses}, and the "
            f"minisum path {minisum_crosses}."
        )
    extent_name = minisum.extent_name.lower()
    ratios = {
        f"Sum, {model} / minisum": comparison.sum_ratio,
        f"Mean, {model} / minisum": comparison.mean_ratio,
        f"Undesirable {extent_name}, minisum / {model}": comparison.undesirable_ratio,
    }
    routes = [
        _route_of_model(minisum, comparison.minisum, minisum_undesirable),
        _route_of_model(ordinal, comparison.ordinal, ordinal_undesirable),
    ]
    return replace(group, routes=routes, remarks=[*group.remarks, finding], figures=ratios)


def _describe_crossing(route: Route, undesirable: float, unit: str) -> str:
    length = Length(route.metrics.length)
    return (
        f"crosses {format_with_unit(undesirable, unit)} of it in {format_with_unit(length, unit)}"
    )


def _route_of_model(route: Route, path: Path, undesirable: float) -> Route:
    """The route in the colour of its path's model, with all the measures of the paper."""
    figures = {f"{route.extent_name} over undesirable land": undesirable, **route.figures}
    return replace(
        route, colour=MODEL_COLOURS[path.model], figures=figures, statistics=Statistics.ALL
    )


def advice_on_models(ordinal_model: str) -> dict[str, list[str]]:
    """The closing paragraphs by their heading, given the name "minimax" or "maximin"."""
    return {
        "Which model suits which data": [
            "If the values are real amounts that add up, such as money or minutes per metre, use "
            "the minisum path: no other route has a lower total.",
            "If the values only rank the land, such as classes scored 1 to 10, use the "
            f"{ordinal_model} path. It keeps off the worst land as far as any route can, and stays "
            "the same however the classes are numbered. The minisum path can change with the "
            "numbering, and its total then means little.",
        ]
    }
