"""Finds what features and other rasters put in each cell of a grid, a block at a time.

`burning.py` rasterises features and `sampling.py` warps rasters, both with GDAL.
"""
