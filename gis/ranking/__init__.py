"""Turns layers and a table of rules into one ranked surface, a block at a time.

`rule_table.py` reads the table, and `rules.py` makes a `Rule` of each of its rows. `surface.py`
then asks `raster_rules.py` and `vector_rules.py` what each layer gives to a block, and combines
their answers. `unknown_land.py` and `audit.py` watch for what the user cannot have meant. The grid
comes from `grid_choice.py`, or for a job from `job_grid.py`.

`drafting/` goes the other way: from layers to a table for the user to fill in.
"""
