"""A map of routes over their land, with a legend and a scale bar. Sizes are in pixels."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..land.geometry import GeographicCells
from ..land.land import Land
from . import drawing
from .classes import LegendClasses
from .colours import option_colour
from .contents import MapSite, Route, RouteGroup
from .land_image import PATCH_RGB, land_image
from .map_view import MapView
from .page import PAGE_WIDTH, Html, figure, swatch, truncate, with_legend
from .units import length_unit, round_step

_LARGEST_OVERVIEW = (PAGE_WIDTH, 620)
_FOOT_HEIGHT = 34  # under the map, for the scale bar
_SHORTEST_SCALE_BAR = 90
_UNREACHED_COLOUR = "#b3121b"
_ENDS_LEGEND = Html("\N{WHITE CIRCLE} Start &emsp;\N{BLACK SQUARE} End")

# A label at full size.
_MAX_LABEL_LENGTH = 30  # in characters
_LABEL_FONT_SIZE = 13
_LABEL_CHARACTER_WIDTH = 9
_LABEL_PADDING = 4  # on each side
_LABEL_LINE_HEIGHT = 14
# From a point to the baseline of a label above it, and to that of a label below it.
_LABEL_RISE = 11
_LABEL_DROP = 21
# From the map's edges to the nearest baseline.
_LABEL_TOP_MARGIN = 15
_LABEL_BOTTOM_MARGIN = 5


class _Label(NamedTuple):
    """A name to be written beside a point."""

    name: str
    point: np.ndarray  # (x, y) on the page
    prefers_above: bool = True


def group_map(land: Land, classes: LegendClasses, unit: str, group: RouteGroup) -> str:
    """A figure of one group's routes, in which each has its colour and its number."""
    view = MapView(land, group.routes)
    lines = _lines_on_page(view, group.routes)
    strips = []
    for route, line, colour in zip(group.routes, lines, group.colours):
        if route.width:
            strips.append(drawing.stroke(line, colour, route.width * view.scale, opacity=0.4))
    if strips:
        first_width = 2  # a bold line would hide a narrow strip
    elif len(lines) == 1:
        first_width = 3
    else:
        first_width = 5
    marks = drawing.numbered_lines(lines, group.colours, first_width, tuple(view.size), strips)
    marks += _end_markers(view, group.routes, radius=5.5)

    if group.ends:
        # Each name goes on the side of its end that is turned away from the first route.
        first_route = group.routes[0]
        mean_y = view.on_page(first_route.parts[0])[:, 1].mean()
        labels = [
            _Label(name, point, prefers_above=point[1] < mean_y)
            for name, point in zip(group.ends, _ends_on_page(view, first_route))
        ]
        marks += _place_labels(view, labels)
    return _map_figure(land, classes, unit, view, marks, [*group.badges, _ENDS_LEGEND])


def overview_map(
    land: Land,
    classes: LegendClasses,
    unit: str,
    groups: Sequence[RouteGroup],
    sites: Sequence[MapSite] = (),
) -> str:
    """A figure of more routes than could be numbered.

    It marks and names the sites. If there are none, it marks the ends of the routes.
    """
    routes = [route for group in groups for route in group.routes]
    colours = [route.colour or option_colour(0) for route in routes]
    sites = [site for site in sites if len(site.cells)]
    view = MapView(land, routes, sites, _LARGEST_OVERVIEW)
    lines = _lines_on_page(view, routes)
    marks = [drawing.stroke(line, "#fff", width=3) for line in lines]
    marks += [drawing.stroke(line, colour, width=1.5) for line, colour in zip(lines, colours)]

    # The colours are in the legend only if each of them stands for one name.
    entries = []
    colours_and_names = {(colour, route.name) for colour, route in zip(colours, routes)}
    if len(colours_and_names) == len(set(colours)):
        entries = [swatch(colour, name) for colour, name in sorted(colours_and_names)]

    if sites:
        marks += _site_markers(land, view, sites)
    else:
        marks += _end_markers(view, routes, radius=3)
        entries.append(_ENDS_LEGEND)
    patch_cells: ArrayLike = ()
    if patches := [site.cells for site in sites if len(site.cells) > 1]:
        patch_cells = np.concatenate(patches)
        entries.append(swatch(f"rgb{PATCH_RGB}", "Patch"))
    if not all(site.is_reached for site in sites):
        entries.append(swatch(_UNREACHED_COLOUR, "Not reached"))
    return _map_figure(land, classes, unit, view, marks, entries, patch_cells)


def _map_figure(
    land: Land,
    classes: LegendClasses,
    unit: str,
    view: MapView,
    marks: list[str],
    route_entries: list[Html],
    patch_cells: ArrayLike = (),
) -> str:
    """Put the land under the marks, and add the frame, the scale bar and the legend."""
    width, height = view.size
    image, land_entries = land_image(land, classes, view, patch_cells)
    frame = f'<path d="M0 0H{width}V{height}H0z" fill="none" stroke="#777" stroke-width="2"/>'
    # The inner drawing cuts off what runs out of the frame.
    inner = f'<svg width="{width}" height="{height}">{"".join([image, *marks, frame])}</svg>'
    outer = drawing.svg(width, height + _FOOT_HEIGHT, "Map", [inner, _scale_bar(land, unit, view)])
    return figure(with_legend(outer, {"Routes": route_entries, "Land, worst first": land_entries}))


def _scale_bar(land: Land, unit: str, view: MapView) -> str:
    """A bar of a round length, half black and half white, for the foot of the map."""
    least_length = _SHORTEST_SCALE_BAR / view.scale
    symbol, unit_size = length_unit(least_length, unit)
    length = round_step(least_length / unit_size)
    width = length * unit_size * view.scale
    left = 4
    top = view.size[1] + 8
    baseline = top + 19
    marks = [
        f'<rect class="scale" x="{left}" y="{top}" width="{width:.2f}" height="5" fill="#fff" '
        'stroke="#222"/>',
        f'<rect x="{left}" y="{top}" width="{width / 2:.2f}" height="5" fill="#222"/>',
        drawing.text(left, baseline, "0", "middle"),
        drawing.text(left + width, baseline, f"{length:,.12g} {symbol}", "middle"),
    ]
    if isinstance(land.geometry, GeographicCells):  # whose scale changes with the latitude
        marks.append(drawing.text(width + 14, top + 7, "at the centre"))
    return "".join(marks)


def _lines_on_page(view: MapView, routes: Sequence[Route]) -> list[drawing.Line]:
    lines = [[view.on_page(part) for part in route.parts] for route in routes]
    return drawing.thin_lines(lines)


def _ends_on_page(view: MapView, route: Route) -> np.ndarray:
    """The (x, y) of a route's start, and of its end."""
    return view.on_page(np.array([route.parts[0][0], route.parts[-1][-1]]))


def _end_markers(view: MapView, routes: Sequence[Route], radius: float) -> list[str]:
    """A circle at each start and a square at each end. One that routes share is drawn once."""
    marks = []
    for route in routes:
        (start_x, start_y), (end_x, end_y) = _ends_on_page(view, route)
        marks.append(
            f'<rect x="{end_x - radius:.1f}" y="{end_y - radius:.1f}" width="{2 * radius}" '
            f'height="{2 * radius}" fill="#222" stroke="#fff"/>'
        )
        marks.append(
            f'<circle cx="{start_x:.1f}" cy="{start_y:.1f}" r="{radius}" fill="#fff" stroke="#222" '
            f'stroke-width="{radius / 3:.1f}"/>'
        )
    return list(dict.fromkeys(marks))


def _site_markers(land: Land, view: MapView, sites: Sequence[MapSite]) -> list[str]:
    """A dot and a small label for each site, on its cell that is nearest to its centroid."""
    dots = []
    labels = []
    for site in sites:
        points = view.on_page(land.rows_and_columns(site.cells))
        squared_distances = ((points - points.mean(axis=0)) ** 2).sum(axis=1)
        centre = points[squared_distances.argmin()]
        x, y = centre
        fill = "#fff" if site.is_reached else _UNREACHED_COLOUR
        dots.append(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="3" fill="{fill}" stroke="#222"/>')
        labels.append(_Label(site.name, centre))
    return dots + _place_labels(view, labels, scale=0.75)


def _place_labels(view: MapView, labels: Sequence[_Label], scale: float = 1) -> list[str]:
    """Write each name on the side of its point that it prefers, or else on the other.

    A name is left out if, on both sides, it would leave the map or run into an earlier one.
    `scale` is the size of the labels, as a share of the full size.
    """
    map_width, map_height = view.size
    marks = []
    placed = np.empty((0, 3))  # the middle x, the baseline and the half width of each so far
    for name, (x, y), prefers_above in labels:
        words = truncate(name, _MAX_LABEL_LENGTH)
        half_width = (_LABEL_CHARACTER_WIDTH / 2 * len(words) + _LABEL_PADDING) * scale
        x = min(max(x, half_width), map_width - half_width)
        above = y - _LABEL_RISE * scale
        below = y + _LABEL_DROP * scale
        baselines = (above, below) if prefers_above else (below, above)
        placed_x, placed_baselines, placed_half_widths = placed.T
        is_clear_sideways = abs(placed_x - x) > placed_half_widths + half_width
        for baseline in baselines:
            is_on_map = _LABEL_TOP_MARGIN * scale < baseline < map_height - _LABEL_BOTTOM_MARGIN
            is_clear_vertically = abs(placed_baselines - baseline) > _LABEL_LINE_HEIGHT * scale
            if is_on_map and (is_clear_sideways | is_clear_vertically).all():
                placed = np.vstack([placed, (x, baseline, half_width)])
                marks.append(drawing.haloed_text(x, baseline, words, _LABEL_FONT_SIZE * scale))
                break
    return marks
