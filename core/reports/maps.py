"""A map of routes over their land, with a legend and a scale bar."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import inverse_2x2
from ..land.geometry import GeographicCells
from ..land.land import Land
from . import drawing
from .classes import Classes
from .colours import hexadecimal, option_colour
from .contents import Group, Route, Site
from .page import WIDTH, Html, badge, figure, keyed, swatch
from .units import length_unit, round_step

_SMALLEST, _LARGEST = np.array([320, 150]), np.array([WIDTH, 390])
_OVERVIEW = np.array([WIDTH, 620])
_BESIDE_LEGEND = WIDTH - 180
_MARGIN, _FOOT = 34, 34  # around the routes, and under the map for the scale bar
_SAMPLES_A_PIXEL = 1.5
_BLANK, _HATCH = (255, 255, 255), (150, 165, 180)
_PATCH, _PATCH_EDGE, _UNREACHED = (84, 168, 112), (16, 84, 48), "#b3121b"
_ENDS = Html("\N{WHITE CIRCLE} Start &emsp;\N{BLACK SQUARE} End")


class View:
    """The part of the land around some routes, laid on the page at one scale in all directions."""

    def __init__(
        self,
        land: Land,
        routes: Sequence[Route],
        sites: Sequence[Site] = (),
        largest: np.ndarray = _LARGEST,
    ) -> None:
        corners = np.array([(0, 0), (0, 1), (1, 0), (1, 1)]) * land.shape - 0.5
        vertices = [part for route in routes for part in route.parts] or [corners]
        vertices += [land.rows_and_columns(site.cells) for site in sites]
        cells = np.clip(np.concatenate(vertices), corners[0], corners[-1])
        axes = _ground_axes(land, (cells.min(axis=0) + cells.max(axis=0)) / 2)
        ground, whole = cells @ axes, corners @ axes
        reach = max(route.width for route in routes) / 2 + 2 * abs(axes).max(axis=0)
        low, high = ground.min(axis=0) - reach, ground.max(axis=0) + reach

        self.scale = float(((largest - 2 * _MARGIN) / (high - low)).min())  # pixels in a unit
        extent = np.ptp(whole, axis=0) * self.scale
        wanted = np.maximum((high - low) * self.scale + 2 * _MARGIN, (_BESIDE_LEGEND, 280))
        wanted = np.minimum(wanted, largest)
        self.size = np.maximum(np.minimum(wanted, extent), _SMALLEST).round()
        # The routes are in the middle, unless that would waste room beyond the raster's edge.
        first = whole.min(axis=0) * self.scale
        spare = extent - self.size
        centred = (low + high) / 2 * self.scale - self.size / 2
        self._corner = np.where(spare > 0, centred.clip(first, first + spare), first + spare / 2)
        self._axes = axes * self.scale

    def on_page(self, positions: np.ndarray) -> np.ndarray:
        return positions @ self._axes - self._corner

    def cells_under_pixels(self) -> tuple[np.ndarray, np.ndarray]:
        """A row and a column for each pixel, since viewers blur what they enlarge."""
        counts = (self.size * _SAMPLES_A_PIXEL).astype(np.int64)
        x, y = ((np.arange(count) + 0.5) * side / count for count, side in zip(counts, self.size))
        positions = (np.dstack(np.meshgrid(x, y)) + self._corner) @ inverse_2x2(self._axes)
        cells = np.rint(positions).astype(np.int64)
        return cells[..., 0], cells[..., 1]


def group_map(land: Land, classes: Classes, unit: str, group: Group) -> str:
    """A figure in which each route has its number."""
    view, colours = View(land, group.routes), group.colours
    lines = _lines(view, group.routes)
    strips = [
        drawing.stroke(parts, colour, route.width * view.scale, opacity=0.4)
        for route, parts, colour in zip(group.routes, lines, colours)
        if route.width
    ]
    # A bold line would hide a narrow strip.
    widest = 2 if strips else 3 if len(lines) == 1 else 5
    marks = drawing.numbered_lines(lines, colours, widest, tuple(view.size), strips)
    marks += _terminals(view, group.routes, 5.5)
    ends = _ends(view, group.routes[0])
    middle = view.on_page(group.routes[0].parts[0])[:, 1].mean()
    marks += _names(view, [(name, at, at[1] < middle) for name, at in zip(group.ends or (), ends)])
    entries = [
        badge(place + 1, colour, route.name)
        for place, (route, colour) in enumerate(zip(group.routes, colours))
    ]
    return _figure(land, classes, unit, view, marks, [*entries, _ENDS])


def overview_map(
    land: Land, classes: Classes, unit: str, groups: Sequence[Group], sites: Sequence[Site] = ()
) -> str:
    """A figure of more routes than could be numbered."""
    routes = [route for group in groups for route in group.routes]
    colours = [route.colour or option_colour(0) for route in routes]
    sites = [site for site in sites if len(site.cells)]
    view = View(land, routes, sites, _OVERVIEW)
    lines = _lines(view, routes)
    marks = [drawing.stroke(parts, "#fff", 3) for parts in lines]
    marks += [drawing.stroke(parts, colour, 1.5) for parts, colour in zip(lines, colours)]
    # A colour is in the legend where it stands for one name.
    named = {(colour, route.name) for colour, route in zip(colours, routes)}
    is_keyed = len(named) == len(set(colours))
    entries = [swatch(*entry) for entry in sorted(named)] if is_keyed else []
    if not sites:
        return _figure(
            land, classes, unit, view, marks + _terminals(view, routes, 3), [*entries, _ENDS]
        )
    places = [view.on_page(land.rows_and_columns(site.cells)) for site in sites]
    centres = [one[((one - one.mean(axis=0)) ** 2).sum(axis=1).argmin()] for one in places]
    for site, (x, y) in zip(sites, centres):
        fill = "#fff" if site.is_reached else _UNREACHED
        marks.append(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="3" fill="{fill}" stroke="#222"/>')
    marks += _names(view, [(site.name, at, True) for site, at in zip(sites, centres)], 0.75)
    areas = [site.cells for site in sites if len(site.cells) > 1]
    patches = np.concatenate(areas) if areas else ()
    entries += [swatch(f"rgb{_PATCH}", "Patch")] * bool(areas)
    entries += [swatch(_UNREACHED, "Not reached")] * any(not site.is_reached for site in sites)
    return _figure(land, classes, unit, view, marks, entries, patches)


def _figure(
    land: Land,
    classes: Classes,
    unit: str,
    view: View,
    marks: list[str],
    routes: list[Html],
    patches: ArrayLike = (),
) -> str:
    width, height = view.size
    picture, entries = _land_picture(land, classes, view, patches)
    frame = f'<path d="M0 0H{width}V{height}H0z" fill="none" stroke="#777" stroke-width="2"/>'
    # The inner drawing cuts off what runs out of the frame.
    inner = f'<svg width="{width}" height="{height}">{"".join([picture, *marks, frame])}</svg>'
    drawn = drawing.svg(width, height + _FOOT, "Map", [inner, _scale_bar(land, unit, view)])
    return figure(keyed(drawn, {"Routes": routes, "Land, worst first": entries}))


def _ground_axes(land: Land, middle: np.ndarray) -> np.ndarray:
    """The (x, y) on the ground of one row down and of one column to the right, with y down."""
    steps = np.array([(1, 0), (0, 1), (1, 1)]) / 2
    middle = middle.clip(0, np.subtract(land.shape, 1))
    if isinstance(land.geometry, GeographicCells):
        down, right, _ = land.geometry.distance(middle - steps, middle + steps)
        return np.array([(0, down), (max(right, down / 1000), 0)])  # a pole has no width
    height, skew = land.geometry.height, land.geometry.skew
    return np.array([(height * skew, height * np.sqrt(1 - skew**2)), (land.geometry.width, 0)])


def _land_picture(
    land: Land, classes: Classes, view: View, patches: ArrayLike
) -> tuple[str, list[Html]]:
    """The land, and the legend's entries for what is in view."""
    rows, columns = view.cells_under_pixels()
    is_inside = (rows >= 0) & (rows < land.shape[0]) & (columns >= 0) & (columns < land.columns)
    cells = np.where(is_inside, rows * land.columns + columns, 0)
    is_land = is_inside & land.passable.take(cells)
    colours = classes.colours
    is_stripe = np.indices(cells.shape).sum(axis=0) % 8 < 2
    pixels = (len(colours) + (is_inside & is_stripe)).astype(np.uint8)
    pixels[is_land] = classes.numbers(land.values.take(cells[is_land]))
    entries = [
        swatch(hexadecimal(colours[number]), classes.labels[number])
        for number in classes.worst_first(pixels[is_land])
    ]
    if (is_inside & ~is_land).any():
        stripes = f"repeating-linear-gradient(135deg,#fff 0 3px,rgb{_HATCH} 0 4px)"
        entries.insert(0, swatch(stripes, "Impassable or no data"))
    in_patch = np.pad(is_inside & np.isin(cells, patches), 1)
    is_within = in_patch[2:, 1:-1] & in_patch[:-2, 1:-1] & in_patch[1:-1, 2:] & in_patch[1:-1, :-2]
    np.copyto(pixels, len(colours) + 2 + is_within, "unsafe", in_patch[1:-1, 1:-1])
    palette = np.vstack([colours, _BLANK, _HATCH, _PATCH_EDGE, _PATCH])
    return drawing.picture(pixels, palette, *view.size), entries


def _scale_bar(land: Land, unit: str, view: View) -> str:
    least = 90 / view.scale
    symbol, size = length_unit(least, unit)
    length = round_step(least / size)
    pixels, top = length * size * view.scale, view.size[1] + 8
    marks = [
        f'<rect class="scale" x="4" y="{top}" width="{pixels:.2f}" height="5" fill="#fff" '
        f'stroke="#222"/><rect x="4" y="{top}" width="{pixels / 2:.2f}" height="5" fill="#222"/>',
        drawing.text(4, top + 19, "0", "middle"),
        drawing.text(4 + pixels, top + 19, f"{length:,.12g} {symbol}", "middle"),
    ]
    if isinstance(land.geometry, GeographicCells):
        marks.append(drawing.text(pixels + 14, top + 7, "at the centre"))
    return "".join(marks)


def _lines(view: View, routes: Sequence[Route]) -> list[list[np.ndarray]]:
    return drawing.thinned([[view.on_page(part) for part in route.parts] for route in routes])


def _ends(view: View, route: Route) -> np.ndarray:
    return view.on_page(np.array([route.parts[0][0], route.parts[-1][-1]]))


def _terminals(view: View, routes: Sequence[Route], radius: float) -> list[str]:
    marks = []
    for (x, y), (end_x, end_y) in (_ends(view, route) for route in routes):
        marks += [
            f'<rect x="{end_x - radius:.1f}" y="{end_y - radius:.1f}" width="{2 * radius}" '
            f'height="{2 * radius}" fill="#222" stroke="#fff"/>',
            f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius}" fill="#fff" stroke="#222" '
            f'stroke-width="{radius / 3:.1f}"/>',
        ]
    return list(dict.fromkeys(marks))


def _names(
    view: View, places: Sequence[tuple[str, np.ndarray, bool]], scale: float = 1
) -> list[str]:
    """Each name above its place if that is wanted, or else below; nowhere if neither fits."""
    (width, height), marks, taken = view.size, [], np.empty((0, 3))
    for name, (x, y), wants_above in places:
        half = (4.5 * min(len(name), 30) + 4) * scale
        x, sides = min(max(x, half), width - half), (y - 11 * scale, y + 21 * scale)
        for base in sides[:: 1 if wants_above else -1]:
            is_clear = (abs(taken[:, 0] - x) > taken[:, 2] + half) | (
                abs(taken[:, 1] - base) > 14 * scale
            )
            if 15 * scale < base < height - 5 and is_clear.all():
                taken = np.vstack([taken, (x, base, half)])
                marks.append(drawing.label(x, base, name, 13 * scale))
                break
    return marks
