"""Charts in SVG."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape

import numpy as np

from .contents import Group
from .drawing import numbered_lines, svg, text, thinned
from .page import WIDTH, shown
from .units import length_unit, round_numbers

_LEFT, _TOP, _RIGHT, _BOTTOM = 66, 14, WIDTH - 16, 200


def bar_chart(bars: dict[str, int], colour: str, x_title: str, y_title: str) -> str:
    """A bar over each label."""
    ticks = round_numbers(0, max(bars.values()), 5)
    slot = (_RIGHT - _LEFT) / len(bars)
    is_crowded = max(map(len, bars)) * 7 > slot
    parts = _y_axis(ticks, y_title)
    for place, (label, count) in enumerate(bars.items()):
        middle, top = _LEFT + (place + 0.5) * slot, _y(count, ticks)
        parts += [
            f'<rect x="{middle - 0.42 * slot:.1f}" y="{top:.1f}" width="{0.84 * slot:.1f}" '
            f'height="{_BOTTOM - top:.1f}" fill="{colour}">'
            f"<title>{escape(label)}: {count}</title></rect>",
            text(middle, _BOTTOM + 16, label, *(("end", -28) if is_crowded else ("middle", 0))),
        ]
    return _chart(parts, x_title, y_title, _BOTTOM + (74 if is_crowded else 42))


def elevation_chart(group: Group, unit: str) -> str:
    """Height against distance for the routes that have them; empty if none has."""
    lines = [
        _known_stretches(np.column_stack(route.elevation[:2])) if route.elevation else []
        for route in group.routes
    ]
    if not any(lines):
        return ""
    distances, heights = np.concatenate([part for parts in lines for part in parts]).T
    symbol, size = length_unit(distances.max(), unit)
    x_ticks = round_numbers(0, distances.max() / size, 10)
    y_ticks = round_numbers(heights.min(), max(heights.max(), heights.min() + 1), 6)

    def x(distance: np.ndarray | float) -> np.ndarray:
        return np.asarray(np.interp(distance, (0, x_ticks[-1]), (_LEFT, _RIGHT)))

    on_page = [
        [np.column_stack([x(part[:, 0] / size), _y(part[:, 1], y_ticks)]) for part in parts]
        for parts in lines
    ]
    y_title = "Elevation (m)"
    marks = _y_axis(y_ticks, y_title)
    for tick in x_ticks:
        marks.append(f'<path d="M{x(tick):.1f} {_BOTTOM}v4" stroke="#777"/>')
        marks.append(text(float(x(tick)), _BOTTOM + 18, shown(tick, 6), "middle"))
    marks += numbered_lines(thinned(on_page), group.colours, 3, (WIDTH, _BOTTOM + 10))
    return _chart(marks, f"Distance from the start ({symbol})", y_title, _BOTTOM + 42)


def _known_stretches(points: np.ndarray) -> list[np.ndarray]:
    is_known = np.isfinite(points).all(axis=1)
    stretches = np.split(points, np.flatnonzero(np.diff(is_known)) + 1)
    return [one for one in stretches if len(one) and np.isfinite(one[0]).all()]


def _y(value: np.ndarray | float, ticks: Sequence[float]) -> np.ndarray:
    return np.asarray(np.interp(value, (ticks[0], ticks[-1]), (_BOTTOM, _TOP)))


def _y_axis(ticks: Sequence[float], title: str) -> list[str]:
    parts = [text(12, (_TOP + _BOTTOM) / 2, title, "middle", -90)]
    for tick in ticks:
        y = float(_y(tick, ticks))
        parts.append(f'<path d="M{_LEFT} {y:.1f}H{_RIGHT}" stroke="#ddd"/>')
        parts.append(text(_LEFT - 6, y + 4, f"{tick:,.10g}", "end"))
    return parts


def _chart(parts: list[str], x_title: str, y_title: str, height: float) -> str:
    caption = text((_LEFT + _RIGHT) / 2, height - 5, x_title, "middle")
    return svg(WIDTH, height, f"{y_title} by {x_title}", [*parts, caption])
