"""The sizes at which one method gives way to another. None of them changes an exact answer.

Tests set them so that small rasters take the methods of large ones. The benchmark sets them to
show what each method saves. The solver's words are in the glossary of `docs/solver.md`.
"""

from __future__ import annotations

from dataclasses import dataclass


@dataclass
class Tuning:
    """The thresholds, grouped by the code that reads them from `TUNING`."""

    # Windows round terminals that are close together (`movement/windows.py`).

    # The least margin of the first window, in cells.
    window_margin: int = 48
    # The largest share of the raster in a window. Windows that fail are wasted, so together they
    # must cost much less than the whole grid.
    window_share: float = 1 / 16

    # Steering a search towards its goal (`search/steering.py`).

    # A grid with fewer cells than this does not repay steering.
    steered_cells: int = 20_000
    # The frontier is filtered once its own number of cells, and this many more, have been expanded.
    steering_pause: int = 1000

    # The class-by-class solver (`ordinal/`).

    # Land is speckled if its basins number more than this plus a twentieth of its cells.
    speckled_basins: int = 1000
    # The regions of speckled land are too small to be short cuts, so it is flooded instead if no
    # more than this many classes count.
    speckled_classes: int = 3
    # Land is a maze, and worth searching for causeways, if this share of it is one cell wide.
    maze_share: float = 1 / 3
    # The cells that plain Python opens in the time that array code needs for one class.
    small_opening: int = 80
    # For a class of up to this many cells, listing its steps is quicker than searching the grid.
    listed_opening: int = 1500
    # A shore of this many cells repays a second search that avoids it.
    long_shore: int = 500
    # With more cells than this on best routes, their two ends are settled without being listed.
    unlisted_cells: int = 5000
    # Tracts with more cells than this are slower to fill than the whole class is to take.
    tract_cells: int = 5000
    # So are tracts that need more rounds than this.
    tract_rounds: int = 36
    # Fewer arcs than this in walls cost less to carry than to merge.
    wall_arcs: int = 24
    # A wall of this many arcs is worth the checks that a loose one needs.
    loose_wall_arcs: int = 400
    # A walk through a wall gives up after about this many times the cells of a straight one.
    wall_patience: int = 16

    # Small graphs (`graphs.py`).

    # A front of up to this many vertices is quicker in plain Python than in arrays.
    thin_front: int = 24

    # The search with a price on hairpins (`routing/shaping/`).

    # The most pairs of a cell and a heading that it holds. This sets how far from the best routes
    # it looks, so on a large raster it can change the line, which is not proven best.
    turning_states: int = 2_000_000

    # Building a surface from rules (`gis/ranking/` and `gis/read/cells/`).

    # The side of a block that is ranked at once, in cells.
    block_side: int = 1024
    # The most cells of another raster that are resampled at once for a block.
    resampled_cells: int = 1 << 21


TUNING = Tuning()
