"""Measures paths and lines.

Begin with `path.py`, whose `Path` is what users get. It is a `LineScore` (`lines.py`), which finds
the length of any line over each value. The paper's metrics all follow from that (`metrics.py`).
Positions, flat cells and units are defined in the package `land`.
"""

from .budget import Proof
from .comparison import Comparison
from .lines import LineScore
from .path import Path

__all__ = ["Comparison", "LineScore", "Path", "Proof"]
