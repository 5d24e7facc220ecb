"""The picture of the land that lies under a map's routes."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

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


def land_image(
    land: Land, classes: LegendClasses, view: MapView, patch_cells: ArrayLike
) -> tuple[str, list[Html]]:
    """Paint the land in view by class, with impassable cells hatched and patches on top.

    Args:
        patch_cells: The flat cells of all the patches.

    Returns:
        An SVG image of the view's size, and the legend's entries for the land that is in view.
    """
    # The palette begins with the colours of the classes.
    palette = np.vstack([classes.colours, _BLANK_RGB, _HATCH_RGB, _PATCH_EDGE_RGB, PATCH_RGB])
    blank, hatch, patch_edge, patch = range(len(palette) - 4, len(palette))

    # These arrays all have the shape of the picture.
    rows, columns = view.cells_under_pixels()
    is_inside = (rows >= 0) & (rows < land.shape[0]) & (columns >= 0) & (columns < land.columns)
    cells = np.where(is_inside, rows * land.columns + columns, 0)
    is_passable = is_inside & land.passable.take(cells)
    is_impassable = is_inside & ~is_passable
    is_stripe = np.indices(cells.shape, np.int64).sum(axis=0) % _HATCH_SPACING < _HATCH_WIDTH
    is_patch = is_inside & np.isin(cells, patch_cells)

    class_indices = classes.classify(land.values.take(cells[is_passable]))
    pixels = np.full(cells.shape, blank, np.uint8)
    pixels[is_impassable & is_stripe] = hatch
    pixels[is_passable] = class_indices
    pixels[is_patch] = patch_edge
    pixels[_interior(is_patch)] = patch

    entries = []
    if is_impassable.any():
        stripes = f"repeating-linear-gradient(135deg,#fff 0 3px,rgb{_HATCH_RGB} 0 4px)"
        entries.append(swatch(stripes, "Impassable or no data"))
    for index in classes.worst_first(class_indices):
        entries.append(swatch(hex_colour(palette[index]), classes.labels[index]))
    return drawing.image(pixels, palette, *view.size), entries


def _interior(is_marked: np.ndarray) -> np.ndarray:
    """The marked pixels whose four neighbours are marked too."""
    padded = np.pad(is_marked, 1)
    has_above_and_below = padded[:-2, 1:-1] & padded[2:, 1:-1]
    has_left_and_right = padded[1:-1, :-2] & padded[1:-1, 2:]
    return is_marked & has_above_and_below & has_left_and_right
