"""Measures what lines cross, for each rule alone, whatever wins on the surface.

Begin with `impacts.py`. Rasters are measured by their cells, and vector layers by true geometry.
"""
