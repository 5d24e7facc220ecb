"""What reading and writing both need.

Begin with `georeference.py`, which places a grid on the map. Call GDAL through `gdal_calls.py`, and
word messages with `text.py`.
"""
