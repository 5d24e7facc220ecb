"""A map of routes over their land, with a legend, a scale bar and north. Sizes are in pixels."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..land.geometry import GeographicCells
from ..land.land import Land
from ..progress import Progress
from . import drawing
from .classes import LegendClasses
from .colours import option_colour
from .contents import Compass, MapSite, Route, RouteGroup
from .corridor_image import corridor_corners, corridor_image
from .hillshade import hillshade_image
from .land_image import PATCH_RGB, land_image, patch_image
from .many_lines import many_lines
from .map_labels import Label, place_labels
from .map_view import MapView
from .page import PAGE_WIDTH, Html, figure, swatch, with_legend
from .units import length_unit, round_step

_LARGEST_OVERVIEW = (PAGE_WIDTH, 600)
_FOOT_HEIGHT = 38  # under the map, for the scale bar and the north arrow
_SHORTEST_SCALE_BAR = 90
_UNREACHED_COLOUR = "#b3121b"
_LINK_COLOUR = "#1b1b3a"
# With more sites than this, they get short names and smaller marks, and the lines are thinner.
_MOST_ROOMY_SITES = 40
# With more than this, labels would hide the map.
_MOST_LABELLED_SITES = 120
_MOST_MARKED_ROUTES = 2000  # whose ends are marked, which takes more bytes than their lines do
_ENDS_LEGEND = Html("\N{WHITE CIRCLE} Start &emsp;\N{BLACK SQUARE} End")


class BaseMap(NamedTuple):
    """What all the maps of a report show under their routes."""

    land: Land  # with its relief, if it has one
    classes: LegendClasses
    unit: str  # the name of the map's unit
    compass: Compass | None = None  # without it, there is no north arrow
    land_title: str = "Land"  # in the legend


def group_map(base: BaseMap, group: RouteGroup) -> str:
    """A figure of one group's routes, in which each has its colour and its number."""
    view = MapView(base.land, group.routes, compass=base.compass)
    lines = drawing.thin_lines(_lines_on_page(view, group.routes))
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
            Label(name, point, prefers_above=point[1] < mean_y)
            for name, point in zip(group.ends, _ends_on_page(view, first_route))
        ]
        marks += place_labels(view, labels)
    return _map_figure(base, view, marks, {"Routes": [*group.badges, _ENDS_LEGEND]})


def overview_map(
    base: BaseMap, groups: Sequence[RouteGroup], sites: Sequence[MapSite], progress: Progress
) -> str:
    """A figure of more routes than could be numbered.

    It marks and names the sites. If there are none, it marks the ends of the routes.
    """
    routes = [route for group in groups for route in group.routes]
    colours = [route.colour or option_colour(0) for route in routes]
    sites = [site for site in sites if len(site.cells)]
    view = MapView(base.land, routes, sites, _LARGEST_OVERVIEW, base.compass)
    marks = _lines_and_sites(base.land, view, routes, colours, sites, progress)

    # The colours are in the legend only if each of them stands for one name.
    entries = []
    colours_and_names = {(colour, route.name) for colour, route in zip(colours, routes)}
    if len(colours_and_names) == len(set(colours)):
        entries = [swatch(colour, name) for colour, name in sorted(colours_and_names)]

    entries += _site_entries(sites)
    if not sites and len(routes) <= _MOST_MARKED_ROUTES:
        marks += _end_markers(view, routes, radius=3)
        entries.append(_ENDS_LEGEND)
    return _map_figure(base, view, marks, {"Routes": entries})


def network_map(
    base: BaseMap,
    links: Sequence[Route],
    patches: Sequence[MapSite],
    excess: np.ma.MaskedArray,
    progress: Progress,
) -> str:
    """A figure of corridors, with the patches and all the links on top.

    Args:
        excess: As `corridor_image` takes it.
    """
    patches = [patch for patch in patches if len(patch.cells)]
    view = MapView(
        base.land, links, patches, _LARGEST_OVERVIEW, base.compass, corridor_corners(excess)
    )
    corridors, corridor_entries = corridor_image(excess, view)
    colours = [_LINK_COLOUR] * len(links)
    marks = [corridors, *_lines_and_sites(base.land, view, links, colours, patches, progress)]
    line = f"linear-gradient(#fff 35%,{_LINK_COLOUR} 0 65%,#fff 0)"
    legend = {
        "Network": [swatch(line, "Link"), *_site_entries(patches, "Patch of one cell")],
        "Corridors": corridor_entries,
    }
    return _map_figure(base, view, marks, legend)


def _lines_and_sites(
    land: Land,
    view: MapView,
    routes: Sequence[Route],
    colours: Sequence[str],
    sites: Sequence[MapSite],
    progress: Progress,
) -> list[str]:
    """The marks for the patches among some sites, for every route, and then for each site."""
    marks = []
    if patches := [site.cells for site in sites if len(site.cells) > 1]:
        marks.append(patch_image(np.concatenate(patches), view))
    width = 1 if len(sites) > _MOST_ROOMY_SITES else 1.5
    marks += many_lines(_lines_on_page(view, routes), colours, width, view.size, progress.silent())
    return marks + _site_markers(land, view, sites)


def _site_entries(sites: Sequence[MapSite], point_name: str = "Site") -> list[Html]:
    """The legend's entries for those kinds of site that there are."""
    entries = []
    if any(len(site.cells) > 1 for site in sites):
        entries.append(swatch(f"rgb{PATCH_RGB}", "Patch"))
    if any(len(site.cells) == 1 for site in sites):
        entries.append(swatch(_dot("#fff"), point_name))
    if not all(site.is_reached for site in sites):
        entries.append(swatch(_dot(_UNREACHED_COLOUR), "Not reached"))
    return entries


def _dot(colour: str) -> str:
    """A CSS background that looks like a site's marker."""
    return f"radial-gradient(circle,{colour} 2.5px,#222 3px 3.5px,#fff 4px)"


def _map_figure(
    base: BaseMap, view: MapView, marks: list[str], legend: Mapping[str, Sequence[Html]]
) -> str:
    """Put the land under the marks, and add the frame, the scale bar, north and the legend.

    Args:
        legend: The entries for the marks, by their titles.
    """
    land = base.land
    width, height = view.size
    image, land_entries = land_image(land, base.classes, view)
    shading = hillshade_image(land.relief, view) if land.relief else ""
    if shading:
        land_entries.append(swatch("linear-gradient(135deg,#fff,#888)", "Shaded relief"))
    frame = f'<path d="M0 0H{width}V{height}H0z" fill="none" stroke="#777" stroke-width="2"/>'
    # The inner drawing cuts off what runs out of the frame.
    content = "".join([image, shading, *marks, frame])
    inner = f'<svg width="{width}" height="{height}">{content}</svg>'
    foot = [_scale_bar(land, base.unit, view), _north_arrow(view)]
    outer = drawing.svg(width, height + _FOOT_HEIGHT, "Map", [inner, *foot])
    return figure(with_legend(outer, {**legend, f"{base.land_title}, worst first": land_entries}))


def _north_arrow(view: MapView) -> str:
    """An arrow and an N for the right of the map's foot, where they hide nothing."""
    if view.north is None:
        return ""
    x = view.size[0] - 16
    y = view.size[1] + _FOOT_HEIGHT / 2 + 1
    degrees = round(view.north, 1) + 0.0  # which turns -0.0 into 0.0
    place = f"translate({x:.0f} {y:.0f}) rotate({degrees:g})"
    return (
        f'<g class="north" transform="{place}" stroke="#222" stroke-linejoin="round">'
        '<path d="M0 -14L-6 12L0 6z" fill="#222"/><path d="M0 -14L6 12L0 6z" fill="#fff"/></g>'
        + drawing.text(x - 17, y + drawing.HALF_TEXT_HEIGHT, "N", "end")
    )


def _scale_bar(land: Land, unit: str, view: MapView) -> str:
    """A bar of a round length, half black and half white, for the foot of the map."""
    least_length = _SHORTEST_SCALE_BAR / view.scale
    symbol, unit_size = length_unit(round_step(least_length), unit)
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
    return [[view.on_page(part) for part in route.parts] for route in routes]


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
    is_crowded = len(sites) > _MOST_ROOMY_SITES
    radius = 2 if is_crowded else 3
    dots = []
    labels = []
    for site in sites:
        points = view.on_page(land.rows_and_columns(site.cells))
        squared_distances = ((points - points.mean(axis=0)) ** 2).sum(axis=1)
        centre = points[squared_distances.argmin()]
        x, y = centre
        fill = "#fff" if site.is_reached else _UNREACHED_COLOUR
        dots.append(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius}" fill="{fill}" stroke="#222"/>')
        if len(sites) <= _MOST_LABELLED_SITES:
            name = site.short_name if is_crowded and site.short_name else site.name
            labels.append(Label(name, centre))
    return dots + place_labels(view, labels, scale=0.75)
