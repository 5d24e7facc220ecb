"""Finds what features and other rasters put in each cell of a grid, a block at a time.

Begin with `blocks.py`, which has the `Block` of cells that the rest work on, and the `Ruler` that
knows how large cells are on the ground. Then:

- `burning.py` rasterises features, with GDAL.
- `sampling.py` brings another raster onto the grid, with GDAL's warper.
- `slopes.py` does the same for the slopes of a raster of heights.
- `buffering.py` buffers geometries and cells by a length on the ground.
"""
