"""How a raster's values are named and grouped for a reader."""

from __future__ import annotations

import math
from collections.abc import Mapping

from .page import shown

Names = Mapping[float, str]


def class_label(value: float, names: Names) -> str:
    """The value and its name, such as "4 Woodland"."""
    # A legend's 0.1 must name a 32-bit raster's 0.10000000149.
    near = (name for key, name in names.items() if math.isclose(key, value, rel_tol=1e-7))
    name = names.get(value) or ("" if float(value).is_integer() else next(near, ""))
    number = f"{value:.0f}" if float(value).is_integer() and abs(value) < 1e12 else shown(value, 6)
    return f"{number}{':' if name[:1].isdigit() else ''} {name}".strip()
