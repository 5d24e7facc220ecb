"""The inner loops of a search, and the choice between numpy and the optional numba to run them.

Begin with `mesh.py`, which says what is searched and what the two kernels do. `numba_kernels.py`
has them as plain loops. `numpy_kernels.py` has them as array code, and hands thin fronts to
`python_kernels.py`. All three weigh long, wide and sloping steps with `weights.py`.
"""

from __future__ import annotations

import logging
import os
from functools import cache, cached_property
from importlib.util import find_spec
from typing import Callable

import numpy as np

from ...errors import PathError
from .mesh import Frontier, Kernels, Mesh
from .numpy_kernels import NumpyKernels

# The environment variable that forces one engine.
ENGINE_VARIABLE = "ORDINAL_PATHS_ENGINE"

# On fewer cells than this, numpy finishes before numba has started.
CELLS_THAT_REPAY_NUMBA = 4_000_000

# A class of kernels, which is set up with a mesh and its array of distances.
KernelsType = Callable[[Mesh, np.ndarray], Kernels]


def _allow_any_memory(size: float) -> None:
    """The default for `Engine.reserve`, which refuses nothing."""


class Engine:
    """Gives each search of a job its kernels. numba is loaded only once a search would repay it.

    Args:
        searches: About how many searches the job makes. They share the cost of loading numba.
        log: Receives warnings. By default they go to Python's `logging`.
        reserve: Is told the bytes that a large set of tied routes is about to take, and may refuse
            them by raising an error.

    Raises:
        PathError: The environment variable asks for an engine that is unknown or cannot be used.
    """

    def __init__(
        self,
        searches: int = 1,
        log: Callable[[str], object] | None = None,
        reserve: Callable[[float], object] = _allow_any_memory,
    ) -> None:
        self.reserve = reserve
        self._searches = searches
        self._log = log or logging.getLogger(__name__).warning
        self._warnings_given: set[str] = set()
        self._forced = _forced_engine()

    def warn_once(self, text: str) -> None:
        """Put a line in the job's log, however many of its searches have it to say."""
        if text not in self._warnings_given:
            self._warnings_given.add(text)
            self._log(text)

    def kernels_for(self, cells: int) -> KernelsType:
        """The class of kernels for a search of this many cells."""
        if self._forced:
            wants_numba = self._forced == "numba"
        else:
            wants_numba = cells * self._searches >= CELLS_THAT_REPAY_NUMBA
        return self._fastest_kernels if wants_numba else NumpyKernels

    @cached_property
    def _fastest_kernels(self) -> KernelsType:
        kernels, failure = _load_numba()
        if failure:
            self._log(f"numba cannot be used ({failure}), so numpy runs. The results are the same.")
        return kernels or NumpyKernels


def _forced_engine() -> str:
    """The name of the engine that the environment asks for, or "". It is checked to work."""
    name = os.environ.get(ENGINE_VARIABLE, "").strip().lower()
    if name not in ("", "numpy", "numba"):
        raise PathError(f"{ENGINE_VARIABLE} is '{name}'. Set it to numpy or numba, or unset it.")
    if name == "numba":
        kernels, failure = _load_numba()
        if kernels is None:
            raise PathError(
                f"{ENGINE_VARIABLE} asks for numba, which cannot be used "
                f"({failure or 'it is not installed'}). Install it, or unset the variable."
            )
    return name


@cache
def _load_numba() -> tuple[KernelsType | None, str]:
    """The numba kernels or None, and the reason if numba is installed but does not work."""
    try:
        if find_spec("numba") is None:
            return None, ""
        from .numba_kernels import NumbaKernels

        # Compiling, and writing the cache, fail only at the first call. So search one cell.
        no_steps = np.zeros(1, np.uint8)
        mesh = Mesh(
            columns=1,
            neighbours=8,
            onward=no_steps,
            back=no_steps,
            lengths=np.ones((1, 8)),
            cost=None,
        )
        frontier = Frontier(cells=np.zeros(1, np.int64), distances=np.zeros(1))
        NumbaKernels(mesh, distance=np.zeros(1)).advance(frontier, limit=0.0, quota=1)
    except Exception as error:  # a broken installation can raise anything
        return None, f"{type(error).__name__}: {error}"
    return NumbaKernels, ""
