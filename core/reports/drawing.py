"""The marks that maps and charts are drawn with, in SVG. Points are (x, y) on the page."""

from __future__ import annotations

import base64
import struct
import zlib
from collections.abc import Sequence
from html import escape

import numpy as np

from .colours import boldness
from .page import clipped

_MOST_POINTS = 30_000  # in one drawing
_BADGE = 9


def svg(width: float, height: float, title: str, parts: Sequence[str]) -> str:
    size = f'width="{width:.0f}" height="{height:.0f}" viewBox="0 0 {width:.0f} {height:.0f}"'
    return f'<svg {size} role="img" aria-label="{escape(title)}">{"".join(parts)}</svg>'


def text(x: float, y: float, words: str, anchor: str = "start", angle: float = 0) -> str:
    place = f'transform="translate({x:.1f} {y:.1f}) rotate({angle})" text-anchor="{anchor}"'
    return f"<text {place}>{escape(words)}</text>"


def label(x: float, y: float, words: str, size: float) -> str:
    """Text that can be read over a map."""
    look = f'class="label" font-size="{size:.3g}" stroke-width="{size / 3.7:.2g}"'
    return f"<g {look}>{text(x, y, clipped(words, 30), 'middle')}</g>"


def thinned(lines: Sequence[Sequence[np.ndarray]]) -> list[list[np.ndarray]]:
    """Lines of several parts, without the points that a page cannot show or has no room for."""
    most = _MOST_POINTS // max(len(lines), 1)
    result = []
    for parts in lines:
        longest = sorted(parts, key=lambda part: -np.ptp(part, axis=0).max())[: most // 2]
        moved = [np.ravel(np.diff(part.round(), axis=0).any(axis=1)) for part in longest]
        step = sum(map(np.count_nonzero, moved)) // most + 1
        result.append(
            [
                np.concatenate([part[:1], part[1:-1][moves[:-1]][step - 1 :: step], part[-1:]])
                for part, moves in zip(longest, moved)
            ]
        )
    return result


def stroke(parts: Sequence[np.ndarray], colour: str, width: float, opacity: float = 1) -> str:
    moves = "".join("M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in one.tolist()) for one in parts)
    look = f'stroke="{escape(colour)}" stroke-width="{width:.1f}" opacity="{opacity}"'
    return f'<path class="line" d="{moves}" {look}/>'


def numbered_lines(
    lines: Sequence[Sequence[np.ndarray]],
    colours: Sequence[str],
    widest: float,
    size: tuple[float, float],
    strips: Sequence[str] = (),
) -> list[str]:
    """Later lines are thinner, so that all show where they run together.

    Each carries its number, which tells them apart in a grey print. The `strips` go between
    the lines and their white casings.
    """
    widths = [2 + (widest - 2) * boldness(place, len(lines)) for place in range(len(lines))]
    marks = [stroke(parts, "#fff", width + 2.2) for parts, width in zip(lines, widths)]
    marks += [*strips, *map(stroke, lines, colours, widths)]
    for place, (x, y) in _badge_places(lines, size).items():
        marks.append(
            f'<g class="badge"><circle cx="{x:.1f}" cy="{y:.1f}" r="{_BADGE}" '
            f'stroke="{escape(colours[place])}"/>{text(x, y + 4, str(place + 1), "middle")}</g>'
        )
    return marks


def picture(pixels: np.ndarray, palette: np.ndarray, width: float, height: float) -> str:
    """Bytes that index rows of red, green and blue, as an embedded PNG."""

    def chunk(body: bytes) -> bytes:
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))

    chunks = [
        b"IHDR" + struct.pack(">IIBBBBB", *pixels.shape[::-1], 8, 3, 0, 0, 0),
        b"PLTE" + palette.astype(np.uint8).tobytes(),
        b"IDAT" + zlib.compress(np.pad(pixels, ((0, 0), (1, 0))).tobytes()),  # rows are unfiltered
        b"IEND",
    ]
    data = base64.b64encode(b"\x89PNG\r\n\x1a\n" + b"".join(map(chunk, chunks))).decode()
    return (
        f'<image width="{width:.1f}" height="{height:.1f}" preserveAspectRatio="none" '
        f'href="data:image/png;base64,{data}"/>'
    )


def _badge_places(
    lines: Sequence[Sequence[np.ndarray]], size: tuple[float, float]
) -> dict[int, np.ndarray]:
    """Where each line is farthest from the other lines, from its own ends and from other badges."""
    spread = {place: _along(parts[0]) for place, parts in enumerate(lines) if parts}
    places: dict[int, np.ndarray] = {}
    for place, points in spread.items():
        others = [one for other, one in spread.items() if other != place]
        room = _gaps(points, np.vstack([points[[0, -1]], *places.values()]))
        score = room / 100 + np.minimum(room, 3 * _BADGE) * 10
        if others:
            score += _gaps(points, np.concatenate(others))
        is_in_view = ((points >= 0) & (points <= size)).all(axis=1)
        if is_in_view.any():
            best = points[is_in_view][score[is_in_view].argmax()]
            places[place] = np.clip(best, _BADGE + 1, np.subtract(size, _BADGE + 1))
    return places


def _along(points: np.ndarray, count: int = 150) -> np.ndarray:
    """Points at equal steps along a line."""
    run = np.append(0, np.hypot(*np.diff(points, axis=0).T).cumsum())
    return np.column_stack([np.interp(np.linspace(0, run[-1], count), run, c) for c in points.T])


def _gaps(points: np.ndarray, others: np.ndarray) -> np.ndarray:
    return np.hypot(*(points[:, None] - others).T).min(axis=0)
