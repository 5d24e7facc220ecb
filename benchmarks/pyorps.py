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

_PYTHON = Path(__file__).parents[1] / ".venv" / "pyorps" / "bin" / "python"


def time_search(
    values: np.ndarray, start: tuple[int, int], end: tuple[int, int], repeats: int
) -> tuple[float, np.ndarray]:
    """Runs pyorps's delta-stepping on one thread, in its own Python.

    Returns:
        The median CPU seconds, and the (row, column) of each cell of its path.
    """
    if not _PYTHON.exists():
        raise SystemExit("pyorps has no venv yet. Run: sh scripts/setup.sh bench")
    flat_terminals = [np.ravel_multi_index(cell, values.shape) for cell in (start, end)]
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "job.npz")
        np.savez(file, values=values.astype(np.uint16), terminals=flat_terminals, repeats=repeats)
        # Isolated, so that this file's name does not hide the package.
        subprocess.run([_PYTHON, "-I", __file__, file], check=True)
        with np.load(file) as result:
            cells = np.unravel_index(result["cells"].astype(np.int64), values.shape)
            return float(result["seconds"]), np.column_stack(cells)


def _search_in_venv(file: str) -> None:
    """Reads the job from the file, and replaces it with the time and the path's flat indices."""
    search = importlib.import_module("pyorps.utils.path_algorithms").delta_stepping_2d_persistent
    steps = importlib.import_module("pyorps.utils.neighborhood").get_neighborhood_steps(1)
    with np.load(file) as job:
        values = job["values"]
        start, end = job["terminals"].tolist()
        repeats = int(job["repeats"])
    times = []
    for _ in range(repeats):
        began = time.process_time()
        cells = search(values, steps.astype(np.int8), start, end, delta=100, num_threads=1)
        times.append(time.process_time() - began)
    np.savez(file, seconds=statistics.median(times), cells=cells)


if __name__ == "__main__":
    _search_in_venv(sys.argv[1])
