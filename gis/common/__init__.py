"""What the other folders of `gis/` share.

Begin with `georeference.py`, which places a grid on the map, with the help of `crs.py`,
`longitudes.py` and `ground_scale.py`. Call GDAL through `gdal_calls.py`, and word messages with
`text.py`. `files.py` and `servers.py` find the files and tables behind a layer, so that no output
overwrites an input.
"""
