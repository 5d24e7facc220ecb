"""What the other folders of `gis/` share.

Begin with `georeference.py`, which places a grid on the map. Call GDAL through `gdal_calls.py`, and
word messages with `text.py`. `files.py` and `servers.py` find the files and tables behind a layer,
so that no output overwrites an input.
"""
