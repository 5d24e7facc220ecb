"""What a report says of a minisum path beside its ordinal counterpart."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..measures.comparison import Comparison
from .classes import Names, class_label
from .colours import MODEL_COLOURS
from .contents import Group, Route
from .units import Length, written


def compared(group: Group, pair: Comparison, names: Names, unit: str) -> Group:
    """The group of a pair's two routes, with the finding and the paper's measures added."""
    model = pair.ordinal.model
    undesirable = [r.amount(pair.undesirable_length(path)) for r, path in zip(group.routes, pair)]
    minisum, ordinal = (
        replace(
            route,
            colour=MODEL_COLOURS[path.model],
            figures={f"{route.measure} over undesirable land": amount, **route.figures},
        )
        for route, path, amount in zip(group.routes, pair, undesirable)
    )

    def share(route: Route, amount: float) -> str:
        length = written(Length(route.metrics.length), unit)
        return f"crosses {written(amount, unit)} of it in {length}"

    finding = "Both models choose the same route."
    if not all(map(np.array_equal, minisum.parts, ordinal.parts)):
        finding = (
            f"The worst land on the {model} path is "
            f"{class_label(pair.ordinal.worst_value or 0, names)}. Land as bad as that, or worse, "
            f"counts as undesirable: the {model} path {share(ordinal, undesirable[1])}, and the "
            f"minisum path {share(minisum, undesirable[0])}."
        )
    ratios = {
        f"Sum, {model} / minisum": pair.sum_ratio,
        f"Mean, {model} / minisum": pair.mean_ratio,
        f"Undesirable {minisum.measure.lower()}, minisum / {model}": pair.undesirable_ratio,
    }
    remarks = [*group.remarks, finding]
    return replace(group, routes=[minisum, ordinal], remarks=remarks, figures=ratios)


def advice(ordinal: str) -> dict[str, list[str]]:
    """The closing section, given the name of the ordinal model."""
    return {
        "Which model suits which data": [
            "If the values are real amounts that add up, such as money or minutes per metre, use "
            "the minisum path: no other route has a lower total.",
            "If the values only rank the land, such as classes scored 1 to 10, use the "
            f"{ordinal} path. It keeps off the worst land as far as any route can, and stays the "
            "same however the classes are numbered. The minisum path can change with the "
            "numbering, and its total then means little.",
        ]
    }
