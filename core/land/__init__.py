"""The land itself: its values and heights, the shape of its cells, and where one cannot go.

Begin with `land.py`. `legs.py` measures straight lines on the land, and `strips.py` wide ones.

All of `core` names places, and measures, in these ways:

    position   A (row, column) pair along the last axis of an array. Whole numbers are cell
               centres, so the raster's outer corner is (-0.5, -0.5). Row 0 is at the top.
    flat cell  One cell as the single index `row * columns + column`, as for `ndarray.take`.
    move       The difference of two positions: so many rows down and columns to the right.
    leg        A straight stretch from one position, its *tail*, to another, its *head*.
    piece      The part of a leg that lies in one cell.
    length     On the ground, in the unit of the land's cell geometry: that of the map, or metres
               for a raster in degrees. Lengths are horizontal, whatever the slope.
    height     Of the ground, in metres.
"""

from .collar import find_collar, looks_like_fill, padding_in_corners
from .fill_values import (
    HUGE_FILL,
    NEAR_SHARE,
    NEGATIVE_FILLS,
    POSITIVE_FILLS,
    has_values_near,
    suspected_extremes,
)
from .fine_heights import TILE_MARGIN, FineHeights
from .geometry import TINY, CellGeometry, CylindricalCells, GeographicCells, PlanarCells
from .land import MAX_CELLS, Land, check_cell_count
from .legs import NEAR_CENTRE, OUTSIDE, SLIVER, Legs, cells_at, snap_to_cells, turning_points
from .relief import Relief
from .snapping import nearest_passable
from .strips import Brush
from .values import is_in_range, reversed_values, summable_costs, worse_than

__all__ = [
    "HUGE_FILL",
    "MAX_CELLS",
    "NEAR_CENTRE",
    "NEAR_SHARE",
    "NEGATIVE_FILLS",
    "OUTSIDE",
    "POSITIVE_FILLS",
    "SLIVER",
    "TILE_MARGIN",
    "TINY",
    "Brush",
    "CellGeometry",
    "CylindricalCells",
    "FineHeights",
    "GeographicCells",
    "Land",
    "Legs",
    "PlanarCells",
    "Relief",
    "cells_at",
    "check_cell_count",
    "find_collar",
    "has_values_near",
    "is_in_range",
    "looks_like_fill",
    "nearest_passable",
    "padding_in_corners",
    "reversed_values",
    "snap_to_cells",
    "summable_costs",
    "suspected_extremes",
    "turning_points",
    "worse_than",
]
