"""Bar charts in SVG."""

from __future__ import annotations

import math
from collections.abc import Sequence
from html import escape
from typing import NamedTuple

from .page import shown

_WIDTH, _HEIGHT = 760, 300
_LEFT, _TOP, _RIGHT, _BOTTOM = 74, 30, 750, 226


class Series(NamedTuple):
    name: str
    colour: str
    heights: Sequence[float]


def bar_chart(labels: Sequence[str], series: Sequence[Series], x_title: str, y_title: str) -> str:
    """A group of bars over each label."""
    tallest = max(max(one.heights) for one in series) or 1
    tick = _round_step(tallest / 5)
    ticks = math.ceil(tallest / tick)
    scale = (_BOTTOM - _TOP) / (ticks * tick)
    slot = (_RIGHT - _LEFT) / len(labels)
    bar = min(slot * 0.84 / len(series), 60)

    parts = []
    for number in range(ticks + 1):
        y = _BOTTOM - number * tick * scale
        parts.append(f'<path d="M{_LEFT} {y:.1f}H{_RIGHT}" stroke="#ddd"/>')
        parts.append(text(_LEFT - 6, y + 4, shown(float(number * tick)), "end"))
    is_crowded = max(map(len, labels)) * 7 > slot
    for place, label in enumerate(labels):
        middle = _LEFT + (place + 0.5) * slot
        for number, one in enumerate(series):
            x, height = middle + (number - len(series) / 2) * bar, one.heights[place] * scale
            tip = escape(f"{one.name}, {label}: {shown(one.heights[place])}")
            parts.append(
                f'<rect x="{x:.1f}" y="{_BOTTOM - height:.1f}" width="{bar:.1f}" '
                f'height="{height:.1f}" fill="{one.colour}"><title>{tip}</title></rect>'
            )
        slant = ("end", -28) if is_crowded else ("middle", 0)
        parts.append(text(middle, _BOTTOM + 16, label, *slant))
    parts.append(text((_LEFT + _RIGHT) / 2, _HEIGHT - (4 if is_crowded else 34), x_title, "middle"))
    parts.append(text(12, (_TOP + _BOTTOM) / 2, y_title, "middle", -90))
    if len(series) > 1:
        parts.append(legend(_LEFT, 14, [(one.name, one.colour) for one in series]))
    return svg(_WIDTH, _HEIGHT - (0 if is_crowded else 28), f"{y_title} by {x_title}", parts)


def svg(width: float, height: float, title: str, parts: Sequence[str]) -> str:
    size = f'width="{width:.0f}" height="{height:.0f}" viewBox="0 0 {width:.0f} {height:.0f}"'
    return f'<svg {size} role="img" aria-label="{escape(title)}">{"".join(parts)}</svg>'


def text(x: float, y: float, words: str, anchor: str = "start", angle: float = 0) -> str:
    place = f'transform="translate({x:.1f} {y:.1f}) rotate({angle})" text-anchor="{anchor}"'
    return f"<text {place}>{escape(words)}</text>"


def legend(x: float, y: float, entries: Sequence[tuple[str, str]]) -> str:
    """Names after their colours, in a row."""
    return "".join(
        f'<rect x="{x + 100 * place}" y="{y - 10}" width="14" height="11" fill="{colour}"/>'
        + text(x + 100 * place + 19, y, name)
        for place, (name, colour) in enumerate(entries)
    )


def _round_step(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)
