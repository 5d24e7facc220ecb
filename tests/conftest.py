"""Makes the checkout importable as `ordinal_paths`, whatever its folder is called."""

import importlib.util
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).parents[1]

_spec = importlib.util.spec_from_file_location(
    "ordinal_paths", ROOT / "__init__.py", submodule_search_locations=[str(ROOT)]
)
sys.modules["ordinal_paths"] = importlib.util.module_from_spec(_spec)
_spec.loader.exec_module(sys.modules["ordinal_paths"])

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=100,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(params=["numpy", "numba"])
def engine(request, monkeypatch):
    """Runs a test once on each engine."""
    from ordinal_paths.core.engines import ENGINE_VARIABLE, Engine

    monkeypatch.setenv(ENGINE_VARIABLE, request.param)
    return Engine()
