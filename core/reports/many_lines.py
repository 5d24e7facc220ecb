"""Draws any number of lines on a map, each with its true shape, in a bounded number of bytes.

They are SVG paths while their points are few enough. Beyond that they are painted into one picture,
whose size depends only on the map's.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..progress import Progress
from . import drawing
from .drawing import Line, one_point_a_pixel

_CASING_WIDTH = 1.5  # the white on both sides of a line, together
_SAMPLES_PER_PIXEL = 2  # of the picture, in which a line is two samples wide
_MAX_COLOURS = 255  # of a PNG's palette, beside the clear one


def many_lines(
    lines: Sequence[Line],
    colours: Sequence[str],
    width: float,
    view_size: np.ndarray,
    progress: Progress,
) -> list[str]:
    """The marks for all the lines.

    Args:
        colours: One for each line, as "#rrggbb".
        width: That of the lines in pixels, unless they are painted.
        view_size: The map's width and height.
    """
    lines = [[one_point_a_pixel(part) for part in line] for line, _ in progress.each(lines)]
    if sum(len(part) for line in lines for part in line) > drawing.MAX_POINTS:
        return [_paint_lines(lines, colours, view_size, progress)]
    parts_by_colour: dict[str, list[np.ndarray]] = {}
    for line, colour in zip(lines, colours):
        parts_by_colour.setdefault(colour, []).extend(line)
    all_parts = [part for line in lines for part in line]
    marks = [drawing.stroke(all_parts, "#fff", width + _CASING_WIDTH, opacity=0.7)]
    marks += [drawing.stroke(parts, colour, width) for colour, parts in parts_by_colour.items()]
    return marks


def _paint_lines(
    lines: Sequence[Line], colours: Sequence[str], view_size: np.ndarray, progress: Progress
) -> str:
    """An SVG image of the view's size, which is clear but for the lines."""
    distinct_colours = list(dict.fromkeys(colours))[:_MAX_COLOURS]
    index_of_colour = {colour: index for index, colour in enumerate(distinct_colours, 1)}
    size = (view_size * _SAMPLES_PER_PIXEL).astype(np.int64)
    pixels = np.zeros(size[::-1] + 1, np.uint8)
    for (line, _), colour in zip(progress.each(lines), colours):
        for part in line:
            points = np.rint(_points_a_pixel_apart(part * _SAMPLES_PER_PIXEL, size))
            is_in_view = ((points >= 0) & (points <= size)).all(axis=1)
            x, y = points[is_in_view].astype(np.int64).T
            pixels[y, x] = index_of_colour.get(colour, 1)
    # Each point is a corner between four pixels, and colours them all.
    pixels = np.maximum(pixels[1:], pixels[:-1])
    pixels = np.maximum(pixels[:, 1:], pixels[:, :-1])
    opaque = [(*bytes.fromhex(colour[1:]), 255) for colour in distinct_colours]
    return drawing.image(pixels, np.array([(0, 0, 0, 0), *opaque], np.uint8), *view_size)


def _points_a_pixel_apart(vertices: np.ndarray, size: np.ndarray) -> np.ndarray:
    """Points along a polyline, close enough to leave no gap in a picture of this size."""
    moves = np.diff(vertices, axis=0)
    # A user's line may run for any distance beyond the map. Such a leg gets a bounded share.
    counts = np.ceil(abs(moves).max(axis=1)).clip(1, 10 * size.max()).astype(np.int64)
    first_points = np.append(0, counts.cumsum())
    places = np.arange(first_points[-1] + 1, dtype=float)
    x = np.interp(places, first_points, vertices[:, 0])
    y = np.interp(places, first_points, vertices[:, 1])
    return np.column_stack([x, y])
