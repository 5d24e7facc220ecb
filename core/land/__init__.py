"""The land itself: values, the shape of cells, and where one cannot go.

Begin with `land.py`. `legs.py` measures straight lines on it, and `strips.py` wide ones.
"""
