"""Reads one layer or file as people really save it, knowing nothing of the run.

`bands.py` is for rasters, `features.py` for vector layers, and `spreadsheets.py` for tables.
"""
