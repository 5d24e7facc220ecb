"""The benchmark, which `make bench` runs. It needs Linux, and is no part of the plugin's ZIP.

Begin with `__main__.py`, which lists the parts. Each part is a function that takes the number of
repeats, checks its answers, and prints tables. `measuring.py` has the clocks that they share, and
`rasters.py` and `real.py` the land. The files in `inside_qgis/` run in QGIS's own processes.

T, in any table, is the time that scikit-image takes for minisum on the same raster.
"""
