"""Writes a run's results so that no failure damages a file, and styles them.

Begin with `outputs.py`, which collects the results. Each then goes through these steps:

1. `destinations.py` works out which file or table the user meant.
2. `table_writing.py` or `raster_writing.py` writes it to a hidden folder (`staging.py`), and
   `reading_back.py` checks that it is complete.
3. `placement.py` plans what it will replace, and refuses to harm an input or any other data.
4. Once all results have come that far, `delivery.py` moves them into place.
5. `styles/` finishes each layer that QGIS loads.
"""
