"""The choice between the numpy engine, which always works, and the optional numba engine."""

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

ENGINE_VARIABLE = "ORDINAL_PATHS_ENGINE"

# On fewer cells than this, numpy finishes before numba has started.
CELLS_THAT_REPAY_NUMBA = 4_000_000


KernelsType = Callable[[Mesh, np.ndarray], Kernels]


class Engine:
    """Gives each search of a job its kernels. numba is loaded only once a search would repay it."""

    def __init__(
        self,
        searches: int = 1,
        log: Callable[[str], object] | None = None,
        reserve: Callable[[float], object] = float,
    ) -> None:
        """`reserve` hears of the bytes that ties are about to take, and may refuse them."""
        self.reserve = reserve
        self._searches, self._log = searches, log or logging.getLogger(__name__).warning
        self._said: set[str] = set()
        self._forced = os.environ.get(ENGINE_VARIABLE, "").strip().lower()
        if self._forced not in ("", "numpy", "numba"):
            raise PathError(
                f"{ENGINE_VARIABLE} is '{self._forced}'. Set it to numpy or numba, or unset it."
            )
        if self._forced == "numba" and _load_numba()[0] is None:
            raise PathError(
                f"{ENGINE_VARIABLE} asks for numba, which cannot be used "
                f"({_load_numba()[1] or 'it is not installed'}). Install it, or unset the variable."
            )

    def warn_once(self, text: str) -> None:
        """Put a line in the job's log, however many of its searches have it to say."""
        if text not in self._said:
            self._said.add(text)
            self._log(text)

    def kernels_for(self, cells: int) -> KernelsType:
        """The kernels for a search of this many cells."""
        repays = cells * self._searches >= CELLS_THAT_REPAY_NUMBA
        return (
            self._fastest
            if self._forced == "numba" or (repays and not self._forced)
            else NumpyKernels
        )

    @cached_property
    def _fastest(self) -> KernelsType:
        kernels, failure = _load_numba()
        if failure:
            self._log(f"numba cannot be used ({failure}), so numpy runs. The results are the same.")
        return kernels or NumpyKernels


@cache
def _load_numba() -> tuple[KernelsType | None, str]:
    """The numba kernels or, if numba is installed and does not work, the reason."""
    try:
        if find_spec("numba") is None:
            return None, ""
        from .numba_kernels import NumbaKernels

        # Compiling, and writing the cache, fail only at the first call.
        masks = np.zeros(1, np.uint8)
        kernels = NumbaKernels(Mesh(1, 8, masks, masks, np.ones((1, 8)), None), np.zeros(1))
        kernels.advance(Frontier(np.zeros(1, np.int64), np.zeros(1)), 0.0, 1)
    except Exception as error:  # a broken installation can raise anything
        return None, f"{type(error).__name__}: {error}"
    return NumbaKernels, ""
