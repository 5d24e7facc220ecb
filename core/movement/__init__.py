"""The rules for moving on the land, and the grid of steps that they give.

Begin with `movement.py`. `grid.py` joins those rules to some land, and is what every search runs
on.
"""
