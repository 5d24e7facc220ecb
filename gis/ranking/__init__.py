"""Turns layers and a table of rules into one ranked surface, a block at a time.

`rules.py` reads the table. `surface.py` asks `raster_rules.py` and `vector_rules.py` what each
layer gives to a block, and combines their answers.
"""
