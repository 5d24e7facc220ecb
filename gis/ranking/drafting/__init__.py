"""Drafts a table of rules from layers, for the user to fill in.

Begin at `draft.py`. It learns what a raster holds from `class_areas.py` or `amounts.py`, and the
names and ranks of well-known land cover from `schemes.py`.
"""
