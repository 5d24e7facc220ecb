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
