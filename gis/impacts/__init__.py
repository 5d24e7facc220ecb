"""Measures what lines cross, whatever wins on the surface.

`impacts.py` sums it up rule by rule: rasters by their cells, and vector layers by true geometry.
`crossings.py` lists it feature by feature. For vector layers, both put the lines on a map with true
distances (`line_map.py`), sift the features near them (`leg_index.py`), and intersect the two
(`overlay.py`).
"""
