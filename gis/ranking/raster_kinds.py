"""Tells a raster of classes, such as land cover, from one of amounts, such as heights.

No file format says which it is, so the values are judged by how many they are.
"""

from __future__ import annotations

from collections.abc import Collection

_MOST_WHOLE_CLASSES = 50  # CORINE has 44
_MOST_FRACTIONAL_CLASSES = 12
_MOST_NAMED_CLASSES = 1000


def are_classes(values: Collection[float], named_values: Collection[float]) -> bool:
    """Whether the distinct values of a raster are few enough to be ranked one by one.

    Args:
        values: The distinct values, or those that have been seen so far.
        named_values: The values to which the raster's legend gives a name.
    """
    unnamed = [value for value in values if value not in named_values]
    if len(values) - len(unnamed) > _MOST_NAMED_CLASSES:
        return False
    if all(value % 1 == 0 for value in unnamed):
        return len(unnamed) <= _MOST_WHOLE_CLASSES
    return len(unnamed) <= _MOST_FRACTIONAL_CLASSES
