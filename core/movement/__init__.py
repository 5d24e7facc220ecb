"""The rules for moving on the land, and the grid of steps that they give.

Begin with `movement.py`, which holds the rules. `grid.py` joins them to some land, and is what
every search runs on. Positions, flat cells and units are defined in the package `land`. Here:

    step       A move from one cell's centre to that of a cell nearby. It is named by its index in
               `steps.STEPS`, and `step ^ 1` is the step back.
    offset     What a step adds to a flat cell, or in a footprint to a (row, column).
    mask       An integer for each cell, whose bit n is set if step n may be taken from there.
    footprint  The cells that a step lies in, with its share in each.
"""
