"""Reads one layer or file as people really save it, knowing nothing of the run.

- Rasters: `bands/` reads the cells, and `legend.py` the names of the classes.
- Vector layers: `features.py` reads them to the end, or says why it could not.
- Tables: `spreadsheets.py` finds the header in the rows that `delimited.py` reads from text, or
  `workbooks/` from a workbook. `sites.py` makes points of a table with coordinates.
"""
