"""The pictures of the land and of the patches, which lie under a map's routes."""

from __future__ import annotations

import numpy as np

from ..land.land import Land
from . import drawing
from .classes import LegendClasses
from .colours import hex_colour
from .map_view import MapView
from .page import Html, swatch

# Red, green and blue. A patch is a terminal of more than one cell.
PATCH_RGB = (84, 168, 112)
_PATCH_EDGE_RGB = (16, 84, 48)
_BLANK_RGB = (255, 255, 255)
_HATCH_RGB = (150, 165, 180)

# The diagonal stripes over impassable land, in pixels of the picture.
_HATCH_SPACING = 8
_HATCH_WIDTH = 2


def land_image(land: Land, classes: LegendClasses, view: MapView) -> tuple[str, list[Html]]:
    """Paint the land in view by class, with impassable cells hatched.

    Returns:
        An SVG image of the view's size, and the legend's entries for the land that is in view.
    """
    # The palette begins with the colours of the classes.
    palette = np.vstack([classes.colours, _BLANK_RGB, _HATCH_RGB])
    blank = len(classes.labels)
    hatch = blank + 1

    # These arrays all have the shape of the picture.
    cells, is_inside = view.cells_under_pixels()
    is_passable = is_inside & land.passable.take(cells)
    is_impassable = is_inside & ~is_passable
    is_stripe = np.indices(cells.shape, np.int64).sum(axis=0) % _HATCH_SPACING < _HATCH_WIDTH

    class_indices = classes.classify(land.values.take(cells[is_passable]))
    pixels = np.full(cells.shape, blank, np.uint8)
    pixels[is_impassable & is_stripe] = hatch
    pixels[is_passable] = class_indices

    entries = []
    if is_impassable.any():
        stripes = f"repeating-linear-gradient(135deg,#fff 0 3px,rgb{_HATCH_RGB} 0 4px)"
        entries.append(swatch(stripes, "Impassable or no data"))
    for index in classes.worst_first(class_indices):
        entries.append(swatch(hex_colour(palette[index]), classes.labels[index]))
    return drawing.image(pixels, palette, *view.size), entries


def patch_image(patch_cells: np.ndarray, view: MapView) -> str:
    """An SVG image of the view's size, which is clear but for the flat cells of all the patches."""
    cells, is_inside = view.cells_under_pixels()
    is_patch = is_inside & np.isin(cells, patch_cells)
    palette = np.array([(0, 0, 0, 0), (*_PATCH_EDGE_RGB, 255), (*PATCH_RGB, 255)], np.uint8)
    pixels = is_patch.astype(np.uint8) + _interior(is_patch)  # 0 outside, 1 on the edge, 2 within
    return drawing.image(pixels, palette, *view.size)


def _interior(is_marked: np.ndarray) -> np.ndarray:
    """The marked pixels whose four neighbours are marked too."""
    padded = np.pad(is_marked, 1)
    has_above_and_below = padded[:-2, 1:-1] & padded[2:, 1:-1]
    has_left_and_right = padded[1:-1, :-2] & padded[1:-1, 2:]
    return is_marked & has_above_and_below & has_left_and_right
