"""The experiments of Murekatete and Shirabe (2020), which compare minisum and ordinal paths.

Begin with `experiment.py`, which runs the trials. `landscapes.py` makes their random surfaces,
which also serve the tests, the benchmark and the sample data.
"""

from .experiment import MEASURES, STATISTICS, Experiment
from .landscapes import BYTES_PER_CELL, Landscape, LandscapeKind

__all__ = ["BYTES_PER_CELL", "MEASURES", "STATISTICS", "Experiment", "Landscape", "LandscapeKind"]
