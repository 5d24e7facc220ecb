"""The tables that set routes side by side."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape

import numpy as np

from .classes import Classes, Names, class_label
from .colours import hexadecimal
from .contents import Figures, Group, Route
from .page import Html, badge, swatch, table, with_detail
from .units import Area, Length, written

Row = Sequence[object]

_MOST_COLUMNS, _MOST_ROOMY_COLUMNS, _MOST_UNBROKEN_ROWS = 7, 4, 12


def lead_figures(route: Route) -> Figures:
    bends = {label: one for label, one in route.figures.items() if label == "Bends"}
    return {"Length": Length(route.metrics.length), **bends}


def worst_land(route: Route, names: Names) -> Figures:
    worst = route.metrics.worst_value
    return {
        "Worst land crossed": None if worst is None else class_label(worst, names),
        f"{route.measure} over that land": route.amount(route.metrics.worst_len),
    }


def other_figures(route: Route) -> Figures:
    return {label: one for label, one in route.figures.items() if label != "Bends"}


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


def figure_rows(columns: Sequence[Figures], unit: str) -> list[Row]:
    labels = labels_of(columns)
    return [[label, *(written(one.get(label), unit) for one in columns)] for label in labels]


def class_rows(group: Group, classes: Classes, unit: str) -> list[Row]:
    """Each class has a scale of its own, so that a little of the worst land is plain to see."""
    routes = group.routes
    lengths = np.array([classes.lengths(route.metrics.profile) for route in routes])
    rows: list[Row] = []
    for number in classes.worst_first(np.flatnonzero(lengths.any(axis=0))):
        amounts = [route.amount(one) for route, one in zip(routes, lengths[:, number].tolist())]
        cells = _bars(amounts, group, unit)
        if len(routes) == 1:
            share = 100 * lengths[0, number] / lengths.sum()
            cells = [f"{cells[0]} ({float(f'{share:.2g}'):g}%)"]
        rows.append([swatch(hexadecimal(classes.colours[number]), classes.labels[number]), *cells])
    return rows


def impact_rows(group: Group, rules: Sequence[tuple[str, str]], unit: str) -> list[Row]:
    rows: list[Row] = []
    for heading, impacts in zip(rules, zip(*(route.impacts for route in group.routes))):
        # A river with no buffer has no area, and no length under a line.
        by_area = any(one.area for one in impacts)
        amounts = [Area(one.area or 0) if by_area else Length(one.length) for one in impacts]
        cells: list[object] = []
        for (length, crossings, _), bar in zip(impacts, _bars(amounts, group, unit)):
            times = f"{crossings:,} crossing{'s' * (crossings > 1)}" if crossings else ""
            along = f"{written(Length(length), unit)} in " if by_area and length else ""
            cells.append(with_detail(bar, along + times) if bar else times or None)
        rows.append([with_detail(*heading), *cells])
    return rows


def labels_of(figures: Sequence[Figures]) -> list[str]:
    return list(dict.fromkeys(label for one in figures for label in one))


def _bars(amounts: Sequence[float], group: Group, unit: str) -> list[str | None]:
    """A lone route gets no bar, since it would have nothing to be compared with."""

    def cell(amount: float, colour: str) -> str:
        look = f"width:{100 * amount / max(amounts):.1f}%;background:{escape(colour)}"
        bar = Html(f'{escape(written(amount, unit))}<span class="bar" style="{look}"></span>')
        return bar if len(amounts) > 1 else written(amount, unit)

    return [cell(*one) if one[0] else None for one in zip(amounts, group.colours)]


def across(title: str, group: Group, rows: Sequence[Row]) -> str:
    """A column for each route, in as many tables as the page's width calls for."""
    heads = [
        badge(place + 1, colour, route.name)
        for place, (route, colour) in enumerate(zip(group.routes, group.colours))
    ]
    tables = -(-len(heads) // _MOST_COLUMNS)
    step = -(-len(heads) // tables)
    kind = "across crowded" if step > _MOST_ROOMY_COLUMNS else "across"
    kind += " long" * (len(rows) > _MOST_UNBROKEN_ROWS)

    def part(row: Row, first: int) -> list[object]:
        return [row[0], *[*row[1:], *[""] * step][first : first + step]]

    return "\n".join(
        table(part([title, *heads], first), [part(row, first) for row in rows], kind)
        for first in range(0, len(heads), step)
    )
