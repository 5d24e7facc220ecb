"""Times pyorps. It needs numpy 2, which QGIS may lack, so this file also runs in its venv."""

from __future__ import annotations

import importlib
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

PYTHON = Path(__file__).parents[1] / ".venv" / "pyorps" / "bin" / "python"


def search(
    values: np.ndarray, start: tuple[int, int], end: tuple[int, int], repeats: int
) -> tuple[float, np.ndarray]:
    """Median CPU seconds of its delta-stepping on one thread, and its path's rows and columns."""
    if not PYTHON.exists():
        raise SystemExit("pyorps has no venv yet. Run: sh scripts/setup.sh bench")
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "job.npz")
        ends = np.ravel_multi_index(tuple(zip(start, end)), values.shape)
        np.savez(file, values=values.astype(np.uint16), ends=ends, repeats=repeats)
        # Isolated, so that this file's name does not hide the package.
        subprocess.run([PYTHON, "-I", __file__, file], check=True)
        with np.load(file) as result:
            cells = np.unravel_index(result["cells"].astype(np.int64), values.shape)
            return float(result["seconds"]), np.column_stack(cells)


def _search_here(file: str) -> None:
    kernel = importlib.import_module("pyorps.utils.path_algorithms").delta_stepping_2d_persistent
    steps = importlib.import_module("pyorps.utils.neighborhood").get_neighborhood_steps(1)
    with np.load(file) as job:
        values, ends, repeats = job["values"], job["ends"].tolist(), int(job["repeats"])
    times = []
    for _ in range(repeats):
        began = time.process_time()
        cells = kernel(values, steps.astype(np.int8), *ends, delta=100, num_threads=1)
        times.append(time.process_time() - began)
    np.savez(file, seconds=statistics.median(times), cells=cells)


if __name__ == "__main__":
    _search_here(sys.argv[1])
