"""The tables that set routes side by side, with a column for each, and the figures in them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from html import escape

import numpy as np

from .classes import ClassNames, LegendClasses, class_label
from .colours import hex_colour
from .contents import Figures, Impact, Route, RouteGroup, Statistics
from .page import Html, swatch, table, with_small_print
from .units import Area, Length, format_with_unit

Row = Sequence[object]  # its heading, and then a cell for each route

# More routes than this go into several tables.
_MAX_COLUMNS = 7
# A table with more routes than this gets smaller headings.
_MAX_ROOMY_COLUMNS = 4
# A table with more rows than this may run over two sheets in print.
_MAX_UNBROKEN_ROWS = 16

_BENDS = "Bends"  # the only one of a route's own figures that is shown in brief


def brief_figures(route: Route) -> Figures:
    """The figures that come first: the length, and the bends if they were counted."""
    figures: dict[str, object] = {"Length": Length(route.metrics.length)}
    if _BENDS in route.figures:
        figures[_BENDS] = route.figures[_BENDS]
    return figures


def worst_land_figures(route: Route, names: ClassNames) -> Figures:
    """The worst class that a route crosses, and how much of it."""
    worst_value = route.metrics.worst_value
    return {
        "Worst land crossed": None if worst_value is None else class_label(worst_value, names),
        f"{route.extent_name} over that land": route.extent(route.metrics.worst_len),
    }


def detailed_figures(route: Route, names: ClassNames) -> Figures:
    """All that `brief_figures` leaves out."""
    metrics = route.metrics
    own_figures = {label: value for label, value in route.figures.items() if label != _BENDS}
    figures = {
        **worst_land_figures(route, names),
        **own_figures,
        "Straight distance": Length(metrics.straight),
        "Sinuosity": metrics.sinuosity,
    }
    if route.statistics != Statistics.NONE:
        figures["Sum of value \N{MULTIPLICATION SIGN} length"] = metrics.sum_value
    if route.statistics == Statistics.ALL:
        figures["Mean value"] = metrics.mean_value
        figures["Highest value"] = metrics.max_value
        figures["75th percentile"] = metrics.p75_value
        figures["Median"] = metrics.p50_value
        figures["25th percentile"] = metrics.p25_value
        figures["Lowest value"] = metrics.min_value
    return figures


def all_labels(records: Sequence[Figures]) -> list[str]:
    """The labels that any of the records has, in the order in which they first appear."""
    return list(dict.fromkeys(label for figures in records for label in figures))


def figure_rows(figures_by_route: Sequence[Figures], unit: str) -> list[Row]:
    """A row for each label. A route that lacks a figure gets a dash."""
    rows: list[Row] = []
    for label in all_labels(figures_by_route):
        cells = [format_with_unit(figures.get(label), unit) for figures in figures_by_route]
        rows.append([label, *cells])
    return rows


def class_rows(group: RouteGroup, classes: LegendClasses, unit: str) -> list[Row]:
    """A row for each class that some route crosses, worst first, with the extent over it.

    Each row's bars have a scale of their own, so that a little of the worst land is plain to see.
    A lone route gets percents instead of bars.
    """
    routes = group.routes
    # By route and class.
    lengths = np.array([classes.length_by_class(route.metrics.profile) for route in routes])
    rows: list[Row] = []
    for index in classes.worst_first(np.flatnonzero(lengths.any(axis=0))):
        class_lengths = lengths[:, index].tolist()
        extents = [route.extent(length) for route, length in zip(routes, class_lengths)]
        cells = _cells_with_bars(extents, group.colours, unit)
        if len(routes) == 1:
            percent = 100 * class_lengths[0] / lengths.sum()
            rounded_percent = float(f"{percent:.2g}")  # as text, 100 would read "1e+02"
            cells = [f"{cells[0]} ({rounded_percent:g}%)"]
        rows.append([swatch(hex_colour(classes.colours[index]), classes.labels[index]), *cells])
    return rows


def impact_rows(group: RouteGroup, rules: Sequence[tuple[str, str]], unit: str) -> list[Row]:
    """A row for each rule, given as its label and what it selects, with what each route crosses."""
    impacts_by_rule = zip(*(route.impacts for route in group.routes))
    rows: list[Row] = []
    for (label, selection), impacts in zip(rules, impacts_by_rule):
        cells = _impact_cells(impacts, group.colours, unit)
        rows.append([with_small_print(label, selection), *cells])
    return rows


def _impact_cells(impacts: Sequence[Impact], colours: Sequence[str], unit: str) -> list[str | None]:
    """For each route, the area or else the length that it crosses, and how often it does."""
    is_by_area = any(impact.area for impact in impacts)
    extents = [
        Area(impact.area or 0) if is_by_area else Length(impact.length) for impact in impacts
    ]
    cells: list[str | None] = []
    for impact, extent_cell in zip(impacts, _cells_with_bars(extents, colours, unit)):
        crossings = _crossings_text(impact.crossings)
        if extent_cell is None:
            # A river with no buffer is crossed, but has no area, and no length under a line.
            cells.append(crossings or None)
        elif is_by_area and impact.length:
            length = format_with_unit(Length(impact.length), unit)
            cells.append(with_small_print(extent_cell, f"{length} in {crossings}"))
        else:
            cells.append(with_small_print(extent_cell, crossings))
    return cells


def _crossings_text(count: int) -> str:
    if not count:
        return ""
    return "1 crossing" if count == 1 else f"{count:,} crossings"


def _cells_with_bars(
    extents: Sequence[float], colours: Sequence[str], unit: str
) -> list[str | None]:
    """Each route's `Length` or `Area` over a bar in its colour, or None where it is 0.

    A lone route gets no bar, since it would have nothing to be compared with.
    """
    cells: list[str | None] = []
    for extent, colour in zip(extents, colours):
        if not extent:
            cells.append(None)
        elif len(extents) == 1:
            cells.append(format_with_unit(extent, unit))
        else:
            style = f"width:{100 * extent / max(extents):.1f}%;background:{escape(colour)}"
            bar = f'<span class="bar" style="{style}"></span>'
            cells.append(Html(escape(format_with_unit(extent, unit)) + bar))
    return cells


def side_by_side_tables(title: str, group: RouteGroup, rows: Sequence[Row]) -> str:
    """A table with a column for each route, or several of equal width if the page is too narrow."""
    route_count = len(group.routes)
    table_count = math.ceil(route_count / _MAX_COLUMNS)
    column_count = math.ceil(route_count / table_count)
    css_class = "across"
    if column_count > _MAX_ROOMY_COLUMNS:
        css_class += " crowded"
    if len(rows) > _MAX_UNBROKEN_ROWS:
        css_class += " long"

    header = [title, *group.badges]
    tables = []
    for first_route in range(0, route_count, column_count):
        own_header = _slice_row(header, first_route, column_count)
        own_rows = [_slice_row(row, first_route, column_count) for row in rows]
        tables.append(table(own_header, own_rows, css_class))
    return "\n".join(tables)


def _slice_row(row: Row, first_route: int, column_count: int) -> Row:
    """A row's heading and its cells for some routes, filled up with empty cells at the end."""
    row_heading, *all_cells = row
    cells = all_cells[first_route : first_route + column_count]
    padding = [""] * (column_count - len(cells))
    return [row_heading, *cells, *padding]
