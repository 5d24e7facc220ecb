"""Reads a run's parameters and layers into land and terminals.

`layers.py` takes the layers on the main thread. `raster.py` then reads the land, `barriers.py`
rules some of it out, and `terminals.py` puts the starts and ends on it.
"""
