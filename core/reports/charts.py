"""A bar chart and an elevation profile, in SVG and as wide as the page."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape

import numpy as np

from .contents import Route, RouteGroup
from .drawing import HALF_TEXT_HEIGHT, Line, numbered_lines, svg, text, thin_lines
from .page import PAGE_WIDTH, format_value
from .units import length_unit, round_ticks

# The edges of the plot, in pixels. The labels of the axes lie outside it.
_LEFT = 66
_TOP = 14
_RIGHT = PAGE_WIDTH - 16
_BOTTOM = 200
# The height of a whole chart, with level labels under the plot and with slanted ones.
_HEIGHT = _BOTTOM + 42
_HEIGHT_WITH_SLANTED_LABELS = _BOTTOM + 74

_CHARACTER_WIDTH = 7  # in pixels, roughly
_BAR_SHARE = 0.84  # of the width that each bar has to itself


def bar_chart(counts: dict[str, int], colour: str, x_title: str, y_title: str) -> str:
    """A bar over each label, as high as its count. Labels that would collide are slanted."""
    y_ticks = round_ticks(0, max(counts.values()), max_steps=5)
    slot_width = (_RIGHT - _LEFT) / len(counts)
    bar_width = _BAR_SHARE * slot_width
    is_crowded = max(map(len, counts)) * _CHARACTER_WIDTH > slot_width
    label_y = _BOTTOM + 16

    marks = _y_axis(y_ticks, y_title)
    for place, (label, count) in enumerate(counts.items()):
        middle = _LEFT + (place + 0.5) * slot_width
        top = _y_on_page(count, y_ticks)
        marks.append(
            f'<rect x="{middle - bar_width / 2:.1f}" y="{top:.1f}" width="{bar_width:.1f}" '
            f'height="{_BOTTOM - top:.1f}" fill="{colour}">'
            f"<title>{escape(label)}: {count}</title></rect>"
        )
        if is_crowded:
            marks.append(text(middle, label_y, label, "end", angle=-28))
        else:
            marks.append(text(middle, label_y, label, "middle"))
    height = _HEIGHT_WITH_SLANTED_LABELS if is_crowded else _HEIGHT
    return _chart(marks, x_title, y_title, height)


def elevation_chart(group: RouteGroup, unit: str) -> str:
    """Height against distance for the routes that have heights; empty if none has."""
    profiles = [_known_stretches(route) for route in group.routes]
    if not any(profiles):
        return ""
    all_points = np.concatenate([stretch for profile in profiles for stretch in profile])
    distances, heights = all_points.T
    symbol, unit_size = length_unit(distances.max(), unit)
    x_ticks = round_ticks(0, distances.max() / unit_size, max_steps=10)
    highest = max(heights.max(), heights.min() + 1)  # level ground still gets a metre of axis
    y_ticks = round_ticks(heights.min(), highest, max_steps=6)

    def on_page(stretch: np.ndarray) -> np.ndarray:
        x = _x_on_page(stretch[:, 0] / unit_size, x_ticks)
        y = _y_on_page(stretch[:, 1], y_ticks)
        return np.column_stack([x, y])

    lines: list[Line] = [[on_page(stretch) for stretch in profile] for profile in profiles]
    y_title = "Elevation (m)"
    marks = _y_axis(y_ticks, y_title) + _x_axis(x_ticks)
    marks += numbered_lines(
        thin_lines(lines), group.colours, first_width=3, view_size=(PAGE_WIDTH, _BOTTOM + 10)
    )
    return _chart(marks, f"Distance from the start ({symbol})", y_title, _HEIGHT)


def _known_stretches(route: Route) -> list[np.ndarray]:
    """A route's profile, cut at unknown heights, as (n, 2) arrays of distance and height."""
    if route.elevation is None:
        return []
    points = np.column_stack([route.elevation.distances, route.elevation.heights])
    is_known = np.isfinite(points).all(axis=1)
    stretches = np.split(points, np.flatnonzero(np.diff(is_known)) + 1)
    return [stretch for stretch in stretches if len(stretch) and np.isfinite(stretch[0]).all()]


def _x_on_page(values: np.ndarray | float, ticks: Sequence[float]) -> np.ndarray:
    return np.asarray(np.interp(values, (ticks[0], ticks[-1]), (_LEFT, _RIGHT)))


def _y_on_page(values: np.ndarray | float, ticks: Sequence[float]) -> np.ndarray:
    return np.asarray(np.interp(values, (ticks[0], ticks[-1]), (_BOTTOM, _TOP)))


def _x_axis(ticks: Sequence[float]) -> list[str]:
    """A short mark and a number for each tick."""
    marks = []
    for tick in ticks:
        x = float(_x_on_page(tick, ticks))
        marks.append(f'<path d="M{x:.1f} {_BOTTOM}v4" stroke="#777"/>')
        marks.append(text(x, _BOTTOM + 18, format_value(tick, 6), "middle"))
    return marks


def _y_axis(ticks: Sequence[float], title: str) -> list[str]:
    """The title, and a grid line and a number for each tick."""
    marks = [text(12, (_TOP + _BOTTOM) / 2, title, "middle", angle=-90)]
    for tick in ticks:
        y = float(_y_on_page(tick, ticks))
        marks.append(f'<path d="M{_LEFT} {y:.1f}H{_RIGHT}" stroke="#ddd"/>')
        marks.append(text(_LEFT - 6, y + HALF_TEXT_HEIGHT, f"{tick:,.10g}", "end"))
    return marks


def _chart(marks: list[str], x_title: str, y_title: str, height: float) -> str:
    """The whole drawing, with the title of the x axis at its foot."""
    caption = text((_LEFT + _RIGHT) / 2, height - 5, x_title, "middle")
    return svg(PAGE_WIDTH, height, f"{y_title} by {x_title}", [*marks, caption])
