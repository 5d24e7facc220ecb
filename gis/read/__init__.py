"""Reads layers into land and terminals.

`layers.py` takes hold of a layer on the main thread. `raster.py` then reads the land, and
`passable_land.py` rules some of it out. `site_features.py` reads the starts and ends, and
`terminals.py` puts them on the land.
"""
