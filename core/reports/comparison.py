"""The report that sets a minisum path beside its ordinal counterpart."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..measures.comparison import Comparison
from ..measures.path import Path
from .charts import Series, bar_chart
from .maps import path_map
from .page import MODEL_COLOURS, figure, heading, page, paragraph, shown, table

MOST_PAIRS_IN_FULL = 10
_MOST_CLASSES, _GROUPS = 20, 12

_ADVICE = (
    "If the values are real amounts that add up, such as money or minutes per metre, use the "
    "minisum path: no other route has a lower total.",
    "If the values only rank the land, such as classes scored 1 to 10, use the {ordinal} path. It "
    "keeps off the worst land as far as any route can, and stays the same however the classes are "
    "numbered. The minisum path can change with the numbering, and its total then means little.",
)


def comparison_report(raster: str, unit: str, pairs: Sequence[tuple[str, Comparison]]) -> str:
    """An HTML page about named pairs of paths."""
    first = pairs[0][1].ordinal
    meaning = "suitability: high is good" if first.suitability else "cost: high is bad"
    parts = [paragraph(f"Raster: {raster}. Its values are {meaning}. Lengths are in {unit}.")]
    if len(pairs) > 1:
        header = ["Pair", "Sum ratio", "Mean ratio", "Undesirable ratio"]
        rows = [(name, one.sum_ratio, one.mean_ratio, one.undesirable_ratio) for name, one in pairs]
        parts += [heading("All pairs"), table(header, rows)]
    if len(pairs) > MOST_PAIRS_IN_FULL:
        parts.append(paragraph(f"The first {MOST_PAIRS_IN_FULL} pairs follow in full."))
    for name, pair in pairs[:MOST_PAIRS_IN_FULL]:
        parts += [
            heading(name),
            paragraph(_finding(pair, unit)),
            figure(path_map(pair), "From S to E. Darker land is worse; beige is impassable."),
            figure(_length_chart(pair, unit), "How much of each path lies over each value."),
            _metrics_table(pair),
            _ratios_table(pair),
        ]
    parts.append(heading("Which model suits which data"))
    parts += [paragraph(advice.format(ordinal=first.model)) for advice in _ADVICE]
    return page(f"Minisum and {first.model} paths compared", parts)


def _finding(pair: Comparison, unit: str) -> str:
    minisum, ordinal = pair
    if np.array_equal(minisum.flat_cells, ordinal.flat_cells):
        return "Both models choose the same route."
    return (
        f"Every route meets a value of {shown(ordinal.worst_value, 7)} or worse. Over such "
        f"undesirable land, the {ordinal.model} path runs "
        f"{shown(pair.undesirable_length(ordinal))} of its {shown(ordinal.length)} {unit}, and the "
        f"minisum path {shown(pair.undesirable_length(minisum))} of its {shown(minisum.length)}."
    )


def _metrics_table(pair: Comparison) -> str:
    def column(path: Path) -> dict[str, object]:
        return {
            "Length": path.length,
            "Sinuosity": path.sinuosity,
            "Sum of value x length": path.sum_value,
            "Mean value": path.mean_value,
            "Highest value": path.max_value,
            "75th percentile": path.p75_value,
            "Median": path.p50_value,
            "25th percentile": path.p25_value,
            "Lowest value": path.min_value,
            "Length over its own worst value": path.worst_len,
            "Length over undesirable land": pair.undesirable_length(path),
        }

    minisum, ordinal = map(column, pair)
    rows = zip(minisum, minisum.values(), ordinal.values())
    return table(["Measure", *(path.model for path in pair)], rows)


def _ratios_table(pair: Comparison) -> str:
    ordinal = pair.ordinal.model
    rows = [
        (f"Sum, {ordinal} / minisum", pair.sum_ratio),
        (f"Mean, {ordinal} / minisum", pair.mean_ratio),
        (f"Undesirable length, minisum / {ordinal}", pair.undesirable_ratio),
    ]
    return table(["Ratio", "Value"], rows)


def _length_chart(pair: Comparison, unit: str) -> str:
    met = np.union1d(*(path.profile.values for path in pair))
    if len(met) <= _MOST_CLASSES:
        lowest, labels = met, [shown(value, 6) for value in met.tolist()]
    else:
        # Equal ranges, unless an outlier would leave most of them empty.
        lowest = np.linspace(float(met[0]), float(met[-1]), _GROUPS, endpoint=False)
        if len(np.unique(lowest.searchsorted(met, "right"))) <= _GROUPS // 2:
            lowest = met[np.arange(_GROUPS) * len(met) // _GROUPS]
        edges = [edge.item() for edge in (*lowest, met[-1])]
        digits = next((n for n in range(3, 17) if len({shown(e, n) for e in edges}) > _GROUPS), 17)
        labels = [f"{shown(a, digits)} to {shown(b, digits)}" for a, b in zip(edges, edges[1:])]

    def series(path: Path) -> Series:
        groups = lowest.searchsorted(path.profile.values, "right") - 1
        lengths = list(map(float, np.bincount(groups, path.profile.lengths, len(labels))))
        return Series(path.model, MODEL_COLOURS[path.model], lengths)

    return bar_chart(labels, [series(path) for path in pair], "Value", f"Length ({unit})")
