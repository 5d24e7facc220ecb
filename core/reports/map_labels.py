"""Writes names beside points on a map, where they do not collide. Sizes are in pixels."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from . import drawing
from .map_view import MapView
from .page import truncate

# A label at full size.
_MAX_LENGTH = 30  # in characters
_FONT_SIZE = 13
_CHARACTER_WIDTH = 9
_PADDING = 4  # on each side
_LINE_HEIGHT = 14
# From a point to the baseline of a label above it, and to that of a label below it.
_RISE = 11
_DROP = 21
# From the map's edges to the nearest baseline.
_TOP_MARGIN = 15
_BOTTOM_MARGIN = 5


class Label(NamedTuple):
    """A name to be written beside a point."""

    name: str
    point: np.ndarray  # (x, y) on the page
    prefers_above: bool = True


def place_labels(view: MapView, labels: Sequence[Label], scale: float = 1) -> list[str]:
    """Write each name on the side of its point that it prefers, or else on the other.

    A name is left out if, on both sides, it would leave the map or run into an earlier one.
    `scale` is the size of the labels, as a share of the full size.
    """
    map_width, map_height = view.size
    marks = []
    placed = np.empty((0, 3))  # the middle x, the baseline and the half width of each so far
    for name, (x, y), prefers_above in labels:
        words = truncate(name, _MAX_LENGTH)
        half_width = (_CHARACTER_WIDTH / 2 * len(words) + _PADDING) * scale
        x = min(max(x, half_width), map_width - half_width)
        above = y - _RISE * scale
        below = y + _DROP * scale
        baselines = (above, below) if prefers_above else (below, above)
        placed_x, placed_baselines, placed_half_widths = placed.T
        is_clear_sideways = abs(placed_x - x) > placed_half_widths + half_width
        for baseline in baselines:
            is_on_map = _TOP_MARGIN * scale < baseline < map_height - _BOTTOM_MARGIN
            is_clear_vertically = abs(placed_baselines - baseline) > _LINE_HEIGHT * scale
            if is_on_map and (is_clear_sideways | is_clear_vertically).all():
                placed = np.vstack([placed, (x, baseline, half_width)])
                marks.append(drawing.haloed_text(x, baseline, words, _FONT_SIZE * scale))
                break
    return marks
