"""The marks that maps and charts are drawn with, as SVG markup.

Points are (x, y) in pixels from the top left of the drawing, and sizes are in pixels too.
"""

from __future__ import annotations

import base64
import struct
import zlib
from collections.abc import Sequence
from html import escape

import numpy as np

from .colours import boldness

Line = Sequence[np.ndarray]  # an (n, 2) array of points for each of its parts

# This moves a text's baseline down from a point, so that the text is centred on it.
HALF_TEXT_HEIGHT = 4

MAX_POINTS = 30_000  # in one drawing
_THINNEST_LINE = 2
_CASING_WIDTH = 2.2  # the white on both sides of a line, together
_BADGE_RADIUS = 9
# So many places along a line are tried for its badge.
_BADGE_CANDIDATES = 150

_PNG_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_PNG_BIT_DEPTH = 8
_PNG_INDEXED_COLOUR = 3


def svg(width: float, height: float, title: str, marks: Sequence[str]) -> str:
    """A whole drawing. The title is for screen readers."""
    size = f'width="{width:.0f}" height="{height:.0f}" viewBox="0 0 {width:.0f} {height:.0f}"'
    return f'<svg {size} role="img" aria-label="{escape(title)}">{"".join(marks)}</svg>'


def text(x: float, y: float, words: str, anchor: str = "start", angle: float = 0) -> str:
    """Words whose "start", "middle" or "end" is at a point, turned clockwise by some degrees."""
    place = f'transform="translate({x:.1f} {y:.1f}) rotate({angle})" text-anchor="{anchor}"'
    return f"<text {place}>{escape(words)}</text>"


def haloed_text(x: float, y: float, words: str, font_size: float) -> str:
    """Centred words with a white halo, which can be read over a map."""
    halo_width = font_size / 3.7
    look = f'class="label" font-size="{font_size:.3g}" stroke-width="{halo_width:.2g}"'
    return f"<g {look}>{text(x, y, words, 'middle')}</g>"


def stroke(line: Line, colour: str, width: float, opacity: float = 1) -> str:
    """All the parts of a line, as one SVG path."""
    commands = ""
    for part in line:
        commands += "M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in part.tolist())
    look = f'stroke="{escape(colour)}" stroke-width="{width:.1f}" opacity="{opacity}"'
    return f'<path class="line" d="{commands}" {look}/>'


def thin_lines(lines: Sequence[Line]) -> list[Line]:
    """The lines without the points that a page cannot show, or that would make it too large."""
    points_per_line = MAX_POINTS // max(len(lines), 1)
    return [_thin_line(line, points_per_line) for line in lines]


def one_point_a_pixel(part: np.ndarray) -> np.ndarray:
    """Both ends, and each point between that lies in another pixel than the one before it."""
    inner_points = part[1:-1][_enters_pixel(part)[:-1]]
    return np.concatenate([part[:1], inner_points, part[-1:]])


def _enters_pixel(part: np.ndarray) -> np.ndarray:
    """Whether each point after the first lies in another pixel than the one before it."""
    return np.ravel(np.diff(part.round(), axis=0).any(axis=1))


def _thin_line(line: Line, max_points: int) -> Line:
    """Keep the ends of each part, and evenly spaced points among those that enter a new pixel."""
    # Each part takes two points at least, so the smallest parts may have to go.
    largest_first = sorted(line, key=lambda part: -np.ptp(part, axis=0).max())
    parts = largest_first[: max_points // 2]
    point_count = sum(np.count_nonzero(_enters_pixel(part)) for part in parts)
    step = point_count // max_points + 1
    thinned_parts = []
    for part in parts:
        inner_points = one_point_a_pixel(part)[1:-1]
        thinned_parts.append(np.concatenate([part[:1], inner_points[step - 1 :: step], part[-1:]]))
    return thinned_parts


def numbered_lines(
    lines: Sequence[Line],
    colours: Sequence[str],
    first_width: float,
    view_size: tuple[float, float],
    strips: Sequence[str] = (),
) -> list[str]:
    """The marks for several lines, each with a white casing and a badge that holds its number.

    Later lines are thinner, so that all show where they run together. The numbers tell them apart
    in a grey print.

    Args:
        colours: One for each line.
        first_width: The width of the first and boldest line.
        view_size: The width and height within which the badges must lie.
        strips: Marks that go under the lines, but over their casings.
    """
    widths = [
        _THINNEST_LINE + (first_width - _THINNEST_LINE) * boldness(place, len(lines))
        for place in range(len(lines))
    ]
    marks = [stroke(line, "#fff", width + _CASING_WIDTH) for line, width in zip(lines, widths)]
    marks += strips
    marks += [stroke(line, colour, width) for line, colour, width in zip(lines, colours, widths)]
    for place, (x, y) in _badge_centres(lines, view_size).items():
        number = text(x, y + HALF_TEXT_HEIGHT, str(place + 1), "middle")
        marks.append(
            f'<g class="badge"><circle cx="{x:.1f}" cy="{y:.1f}" r="{_BADGE_RADIUS}" '
            f'stroke="{escape(colours[place])}"/>{number}</g>'
        )
    return marks


def _badge_centres(lines: Sequence[Line], view_size: tuple[float, float]) -> dict[int, np.ndarray]:
    """A point on the first part of each line, by the line's place. A line out of view gets none.

    Above all, the point keeps clear of the line's ends and of earlier badges. Then it is as far as
    it can be from the other lines, so that it is plain whose badge it is.
    """
    candidates_by_place = {
        place: _points_along(line[0], _BADGE_CANDIDATES) for place, line in enumerate(lines) if line
    }
    margin = _BADGE_RADIUS + 1
    centres: dict[int, np.ndarray] = {}
    for place, candidates in candidates_by_place.items():
        obstacles = np.vstack([candidates[0], candidates[-1], *centres.values()])
        clearance = _distances_to_nearest(candidates, obstacles)
        # Clearance counts heavily up to three radii. Beyond that, it only breaks ties.
        scores = clearance / 100 + np.minimum(clearance, 3 * _BADGE_RADIUS) * 10
        other_lines = [points for other, points in candidates_by_place.items() if other != place]
        if other_lines:
            scores += _distances_to_nearest(candidates, np.concatenate(other_lines))
        is_in_view = ((candidates >= 0) & (candidates <= view_size)).all(axis=1)
        if is_in_view.any():
            best = candidates[is_in_view][scores[is_in_view].argmax()]
            centres[place] = np.clip(best, margin, np.subtract(view_size, margin))
    return centres


def _points_along(vertices: np.ndarray, count: int) -> np.ndarray:
    """So many points at equal steps along a polyline, from its first vertex to its last."""
    leg_lengths = np.hypot(*np.diff(vertices, axis=0).T)
    vertex_distances = np.append(0, leg_lengths.cumsum())
    distances = np.linspace(0, vertex_distances[-1], count)
    x = np.interp(distances, vertex_distances, vertices[:, 0])
    y = np.interp(distances, vertex_distances, vertices[:, 1])
    return np.column_stack([x, y])


def _distances_to_nearest(points: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """For each point, the distance to the nearest of the targets."""
    offsets = points[:, None] - targets
    return np.hypot(offsets[..., 0], offsets[..., 1]).min(axis=1)


def image(pixels: np.ndarray, palette: np.ndarray, width: float, height: float) -> str:
    """An embedded picture, stretched to a width and a height.

    Args:
        pixels: By row and column, a uint8 index into the palette.
        palette: Rows of red, green, blue and perhaps opacity, from 0 to 255.
    """
    data = base64.b64encode(_encode_png(pixels, palette)).decode()
    return (
        f'<image width="{width:.1f}" height="{height:.1f}" preserveAspectRatio="none" '
        f'href="data:image/png;base64,{data}"/>'
    )


def _encode_png(pixels: np.ndarray, palette: np.ndarray) -> bytes:
    rows, columns = pixels.shape
    # The three zeros ask for the standard compression and filtering, and for no interlacing.
    header = struct.pack(">IIBBBBB", columns, rows, _PNG_BIT_DEPTH, _PNG_INDEXED_COLOUR, 0, 0, 0)
    # Each row begins with the number of its filter, and 0 means none.
    scanlines = np.pad(pixels, ((0, 0), (1, 0)))
    opacities = palette[:, 3:].astype(np.uint8).tobytes()
    return (
        _PNG_SIGNATURE
        + _png_chunk(b"IHDR", header)
        + _png_chunk(b"PLTE", palette[:, :3].astype(np.uint8).tobytes())
        + (_png_chunk(b"tRNS", opacities) if opacities else b"")
        + _png_chunk(b"IDAT", zlib.compress(scanlines.tobytes()))
        + _png_chunk(b"IEND", b"")
    )


def _png_chunk(kind: bytes, data: bytes) -> bytes:
    checksum = zlib.crc32(kind + data)
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", checksum)
