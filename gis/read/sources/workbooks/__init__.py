"""Reads the sheets of an xlsx, ods or xls file as their author sees them.

GDAL gives the cells: begin at `cells.py`. It does not say which sheets are hidden, which cells are
merged or which it misreads, so `xlsx.py` and `ods.py` look that up in the workbook's XML.
"""

from .cells import is_workbook, read_workbook

__all__ = ["is_workbook", "read_workbook"]
