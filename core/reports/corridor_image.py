"""Corridors, as a picture to lay over a map's land."""

from __future__ import annotations

import numpy as np

from . import drawing
from .map_view import MapView
from .page import Html, swatch

# From the heart outwards: red, green, blue and opacity. They get lighter, for a grey print.
_BAND_COLOURS = np.array(
    [
        (196, 0, 122, 240),
        (238, 58, 107, 230),
        (255, 128, 64, 220),
        (255, 184, 48, 210),
        (255, 226, 77, 190),
    ],
    np.uint8,
)
_CLEAR = (0, 0, 0, 0)
# The share of the corridors' area that lies in each band or nearer the heart, but for the last.
_BAND_SHARES = (0.1, 0.25, 0.45, 0.7)
_BAND_LABELS = ("Heart", "Inner", "Middle", "Outer", "Edge")


def corridor_image(excess: np.ma.MaskedArray, view: MapView) -> tuple[str, list[Html]]:
    """Paint the corridors in bands, whose limits are quantiles of the excess.

    Args:
        excess: By row and column of the land, how much worse than its link the best route through
            a cell is. It is masked outside the corridors.

    Returns:
        An SVG image of the view's size, and the legend's entries.
    """
    cells, is_inside = view.cells_under_pixels()
    is_corridor = is_inside & ~np.ma.getmaskarray(excess).take(cells)
    if not is_corridor.any():
        return "", []
    scores = excess.data.take(cells[is_corridor])
    bands = np.quantile(scores, _BAND_SHARES).searchsorted(scores)
    pixels = np.full(cells.shape, len(_BAND_COLOURS), np.uint8)
    pixels[is_corridor] = bands

    entries = []
    for band in np.unique(bands).tolist():
        red, green, blue, opacity = _BAND_COLOURS[band].tolist()
        colour = f"rgba({red},{green},{blue},{opacity / 255:.2f})"
        entries.append(swatch(colour, _BAND_LABELS[band]))
    return drawing.image(pixels, np.vstack([_BAND_COLOURS, _CLEAR]), *view.size), entries


def corridor_corners(excess: np.ma.MaskedArray) -> np.ndarray:
    """The (row, column) of the corners of the box round the corridors; none if there are none."""
    is_outside = np.ma.getmaskarray(excess)
    rows = np.flatnonzero(~is_outside.all(axis=1))
    columns = np.flatnonzero(~is_outside.all(axis=0))
    if not len(rows):
        return np.empty((0, 2))
    return np.array([(row, column) for row in rows[[0, -1]] for column in columns[[0, -1]]], float)
