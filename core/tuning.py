"""Every size at which one way of working gives way to another. None of them changes an answer.

Tests set them so that small rasters take the ways of large ones, and so does the benchmark, to
show what each way saves.
"""

from __future__ import annotations

from dataclasses import dataclass


@dataclass
class Tuning:
    # A window round near terminals starts with this margin, in cells. Those that fail are wasted,
    # so together they stay well below the cost of the whole grid.
    window_margin: int = 48
    window_share: float = 1 / 16
    # A search of this many cells repays heading for its goal. Its frontier is sifted once its own
    # size, and so many cells more, have been expanded.
    steered_cells: int = 20_000
    steering_pause: int = 1000
    # Land with more basins than this, and than a twentieth of its cells, is speckled. Its regions
    # are too small to be short cuts, so it is flooded if no more than so many classes count.
    speckled_basins: int = 1000
    speckled_classes: int = 3
    # Land is a maze, and worth searching for causeways, if this share of it is one cell wide.
    maze_share: float = 1 / 3
    # The cells that plain Python opens in the time that arrays need for one class.
    small_opening: int = 80
    # The cells of a class whose steps can be listed sooner than the grid is searched.
    listed_opening: int = 1500
    # A shore of this many cells repays a second search that avoids it.
    long_shore: int = 500
    # From this many cells on best routes, their two ends are settled without being listed.
    unlisted_cells: int = 5000
    # Tracts with more cells than this, or more rounds to fill, are slower than the whole class.
    tract_cells: int = 5000
    tract_rounds: int = 12
    # In a small graph, a front of up to so many vertices is quicker in plain Python.
    thin_front: int = 24
    # Fewer arcs than this in walls cost less to carry than to merge.
    wall_arcs: int = 24
    # A wall of this many arcs is worth the checks that a loose one needs.
    loose_wall_arcs: int = 400
    # A walk through a wall gives up after this many times the cells of a straight one.
    wall_patience: int = 16
    # The most pairs of a cell and a heading in a search with a price on turns.
    turning_states: int = 2_000_000
    # The side of a block that is ranked at once, and the cells resampled at once for it.
    block_side: int = 1024
    resampled_cells: int = 1 << 21


TUNING = Tuning()
