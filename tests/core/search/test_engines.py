"""When numba is used, and what happens when it cannot be."""

import os
import shutil
import subprocess
import sys

import pytest

from ordinal_paths import core
from ordinal_paths.core.search import engines

LARGE = engines.CELLS_THAT_REPAY_NUMBA


@pytest.fixture(autouse=True)
def unforced(monkeypatch):
    """No engine is forced, and no test hears from another whether numba loads."""
    monkeypatch.delenv(engines.ENGINE_VARIABLE, raising=False)
    engines._load_numba.cache_clear()
    yield
    engines._load_numba.cache_clear()


def test_numba_is_chosen_only_for_large_jobs():
    assert engines.Engine().kernels_for(LARGE - 1).__name__ == "NumpyKernels"
    assert engines.Engine().kernels_for(LARGE).__name__ == "NumbaKernels"
    assert engines.Engine(searches=2).kernels_for(LARGE // 2).__name__ == "NumbaKernels"


@pytest.mark.parametrize(("name", "cells"), [("numpy", LARGE), ("numba", 1)])
def test_an_engine_can_be_forced(monkeypatch, name, cells):
    monkeypatch.setenv(engines.ENGINE_VARIABLE, name)
    assert engines.Engine().kernels_for(cells).__name__ == f"{name.title()}Kernels"


def test_a_missing_numba_is_silent_unless_forced(monkeypatch):
    monkeypatch.setattr(engines, "find_spec", lambda name: None)
    log = []
    assert engines.Engine(log=log.append).kernels_for(LARGE) is engines.NumpyKernels
    assert not log
    monkeypatch.setenv(engines.ENGINE_VARIABLE, "numba")
    with pytest.raises(core.PathError, match="not installed"):
        engines.Engine()


def test_an_unknown_engine_is_an_error(monkeypatch):
    monkeypatch.setenv(engines.ENGINE_VARIABLE, "cuda")
    with pytest.raises(core.PathError, match="Set it to numpy or numba"):
        engines.Engine()


@pytest.mark.parametrize("trouble", ["broken", "nowhere to cache"])
def test_an_unusable_numba_falls_back_with_a_line_in_the_log(tmp_path, trouble):
    copy = tmp_path / "core"
    shutil.copytree(core.__path__[0], copy, ignore=shutil.ignore_patterns("__pycache__"))
    # A file in a folder's place stops even root from writing there.
    obstacle = copy / "search" / "engines" / "__pycache__"
    obstacle.touch()
    if trouble == "broken":
        (tmp_path / "numba.py").write_text("raise SystemError('built for another numpy')")
    environment = {**os.environ, "HOME": str(obstacle), "XDG_CACHE_HOME": str(obstacle)}
    environment.pop("NUMBA_CACHE_DIR", None)
    code = "from core.search.engines import Engine\n"
    code += f"print(Engine(1, print).kernels_for({LARGE}).__name__)"
    output = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, env=environment)
    logged, name = output.decode().splitlines()
    assert logged.startswith("numba cannot be used")
    assert name == "NumpyKernels"
