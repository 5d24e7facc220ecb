"""The tables that set routes side by side."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape

import numpy as np

from .classes import Classes, Names, class_label
from .colours import hexadecimal
from .contents import Figures, Group, Route
from .page import Html, badge, swatch, table
from .units import Length, written

_MOST_COLUMNS, _MOST_ROOMY_COLUMNS = 7, 4


def main_figures(route: Route, names: Names) -> Figures:
    worst = route.metrics.worst_value
    return {
        "Length": Length(route.metrics.length),
        "Worst land crossed": None if worst is None else class_label(worst, names),
        f"{route.measure} over that land": route.amount(route.metrics.worst_len),
        **route.figures,
    }


def statistics(route: Route) -> Figures:
    metrics = route.metrics
    return {
        "Straight distance": Length(metrics.straight),
        "Sinuosity": metrics.sinuosity,
        "Sum of value \N{MULTIPLICATION SIGN} length": metrics.sum_value,
        "Mean value": metrics.mean_value,
        "Highest value": metrics.max_value,
        "75th percentile": metrics.p75_value,
        "Median": metrics.p50_value,
        "25th percentile": metrics.p25_value,
        "Lowest value": metrics.min_value,
    }


def figures_table(title: str, group: Group, columns: Sequence[Figures], unit: str) -> str:
    labels = labels_of(columns)
    rows = [[label, *(written(one.get(label), unit) for one in columns)] for label in labels]
    return _across(title, group, rows)


def classes_table(group: Group, classes: Classes, unit: str) -> str:
    """Each class has a scale of its own, so that a little of the worst land is plain to see."""
    routes, colours = group.routes, group.colours
    lengths = np.array([classes.lengths(route.metrics.profile) for route in routes])
    rows = []
    for number in classes.worst_first(np.flatnonzero(lengths.any(axis=0))):
        amounts = [route.amount(one) for route, one in zip(routes, lengths[:, number].tolist())]
        cells = [
            _bar(amount / max(amounts), colour, written(amount, unit)) if amount else None
            for amount, colour in zip(amounts, colours)
        ]
        if len(routes) == 1:  # a bar would have nothing to be compared with
            share = 100 * lengths[0, number] / lengths.sum()
            cells = [Html(escape(f"{written(amounts[0], unit)} ({float(f'{share:.2g}'):g}%)"))]
        rows.append([swatch(hexadecimal(classes.colours[number]), classes.labels[number]), *cells])
    return _across(f"{routes[0].measure} over each class, worst first", group, rows)


def labels_of(figures: Sequence[Figures]) -> list[str]:
    return list(dict.fromkeys(label for one in figures for label in one))


def _bar(share: float, colour: str, words: str) -> Html:
    look = f"width:{100 * share:.1f}%;background:{escape(colour)}"
    return Html(f'{escape(words)}<span class="bar" style="{look}"></span>')


def _across(title: str, group: Group, rows: Sequence[Sequence[object]]) -> str:
    """A column for each route, in as many tables as the page's width calls for."""
    heads = [
        badge(place + 1, colour, route.name)
        for place, (route, colour) in enumerate(zip(group.routes, group.colours))
    ]
    tables = -(-len(heads) // _MOST_COLUMNS)
    step = -(-len(heads) // tables)
    kind = "across crowded" if step > _MOST_ROOMY_COLUMNS else "across"

    def part(row: Sequence[object], first: int) -> list[object]:
        return [row[0], *[*row[1:], *[""] * step][first : first + step]]

    return "\n".join(
        table(part([title, *heads], first), [part(row, first) for row in rows], kind)
        for first in range(0, len(heads), step)
    )
