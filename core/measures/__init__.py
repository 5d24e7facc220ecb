"""Measures paths and lines.

Begin with `path.py`, which is what users get. All its metrics follow from its length over each
value (`metrics.py`), which `lines.py` works out for any line.
"""
