"""Whole runs of `qgis_process`, from starting QGIS to the written result."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from functools import partial

import numpy as np

from ..scripts.scratch_profile import ScratchProfile, run_command
from .layers import write_raster
from .measuring import Run, clock, on_engine

# Runs a command, and prints its peak memory in bytes on a line of its own. A process starts with
# the peak of its parent, so this small one stands between the benchmark and QGIS.
_METER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
print()
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024)
"""


def measure_process(profile: ScratchProfile, algorithm: str, inputs: Mapping[str, object]) -> Run:
    """Runs one of our algorithms on numpy, for the time and peak memory of the whole process."""
    command = run_command(f"ordinalpaths:{algorithm}", {"OUTPUT": "TEMPORARY_OUTPUT", **inputs})
    run = on_engine("numpy", partial(profile.call, [sys.executable, "-c", _METER, *command]))
    start = clock()
    last_line = run().stdout.splitlines()[-1]
    return Run(seconds=clock() - start, peak_bytes=float(last_line))


def save_input_raster(profile: ScratchProfile, values: np.ndarray) -> str:
    """Saves an array as Byte or else Float32 in the profile, and returns the file's path.

    Its cells are 1 m wide, and its south-west corner is at (0, 0). It replaces the one before.
    """
    path = profile.folder / "input.tif"
    if values.dtype != np.uint8:
        values = values.astype(np.float32)
    write_raster(path, values, west=0, north=len(values), cell_size=1)
    return str(path)


def far_points(side: int) -> dict[str, str]:
    """The parameters for a start and an end 5% in from opposite corners of a square input."""
    near = side // 20 + 0.5
    far = side - near
    return {"START_POINT": f"{near},{far}", "END_POINT": f"{far},{near}"}
