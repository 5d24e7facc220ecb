"""The choice between the numpy engine, which always works, and the optional numba engine."""

from __future__ import annotations

import logging
import os
from functools import cache
from importlib.util import find_spec
from typing import Callable, NamedTuple

import numpy as np

from ..errors import PathError
from .network import Frontier, Kernels, Network
from .numpy_kernels import NumpyKernels

ENGINE_VARIABLE = "ORDINAL_PATHS_ENGINE"

# On fewer cells than this, numpy finishes before numba has started.
CELLS_THAT_REPAY_NUMBA = 4_000_000


class Engine(NamedTuple):
    """A name, and a way to set up kernels for a network and its distances."""

    name: str
    kernels: Callable[[Network, np.ndarray], Kernels]


NUMPY = Engine("numpy", NumpyKernels)


def choose_engine(cells: int, log: Callable[[str], object] | None = None) -> Engine:
    """The engine for a job that will search about this many cells in all."""
    forced = os.environ.get(ENGINE_VARIABLE, "").strip().lower()
    if forced not in ("", "numpy", "numba"):
        raise PathError(f"{ENGINE_VARIABLE} is '{forced}'. Set it to numpy or numba, or unset it.")
    if forced == "numpy" or (not forced and cells < CELLS_THAT_REPAY_NUMBA):
        return NUMPY
    engine, failure = _load_numba()
    if engine is None and forced:
        raise PathError(
            f"{ENGINE_VARIABLE} asks for numba, which cannot be used "
            f"({failure or 'it is not installed'}). Install numba, or unset the variable."
        )
    if failure:
        (log or logging.getLogger(__name__).warning)(
            f"numba cannot be used ({failure}), so the numpy engine runs. The results are the same."
        )
    return engine or NUMPY


@cache
def _load_numba() -> tuple[Engine | None, str]:
    """The numba engine or, if numba is installed and does not work, the reason."""
    try:
        if find_spec("numba") is None:
            return None, ""
        from .numba_kernels import NumbaKernels

        # Compiling, and writing the cache, fail only at the first call.
        masks = np.zeros(1, np.uint8)
        kernels = NumbaKernels(Network(1, 8, masks, masks, np.ones((1, 8)), None), np.zeros(1))
        kernels.advance(Frontier(np.zeros(1, np.int64), np.zeros(1)), 0.0, 1)
    except Exception as error:  # a broken installation can raise anything
        return None, f"{type(error).__name__}: {error}"
    return Engine("numba", NumbaKernels), ""
