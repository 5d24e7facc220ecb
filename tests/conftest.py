"""Makes the checkout importable as `ordinal_paths`, whatever its folder is called."""

import gc
import importlib.util
import os
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).parents[1]

# Before pytest-qgis starts QGIS.
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
# Each worker has a core, on which another's idle threads would spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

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


def pytest_collection_modifyitems(items):
    for item in items:
        if "profile" in item.fixturenames:  # which installs the ZIP, and starts QGIS for each run
            item.add_marker(pytest.mark.slow)


def pytest_collection_finish():
    gc.freeze()  # or every collection of garbage would go through all the modules and tests


@pytest.fixture(params=["numpy", pytest.param("numba", marks=pytest.mark.slow)])
def engine(request, monkeypatch):
    """Runs a test once on each engine."""
    from ordinal_paths.core.search.engines import ENGINE_VARIABLE, Engine

    monkeypatch.setenv(ENGINE_VARIABLE, request.param)
    return Engine()


@pytest.fixture
def tune(monkeypatch):
    """Sets fields of the `Tuning` for one test."""
    from ordinal_paths.core.tuning import TUNING

    def set_fields(**fields):
        for name, value in fields.items():
            monkeypatch.setattr(TUNING, name, value)

    return set_fields


@pytest.fixture
def narrow_integers(monkeypatch):
    """numpy as on Windows before version 2. A test that overflows into a hang fails instead."""
    import stand_ins

    monkeypatch.setenv("ORDINAL_PATHS_ENGINE", "numpy")
    stand_ins.narrow_integers(monkeypatch)
    with stand_ins.cpu_limit(10):
        yield


@pytest.fixture(scope="session")
def plugin(qgis_app, qgis_processing):
    """Loads the plugin into the QGIS that runs the tests."""
    from qgis.analysis import QgsNativeAlgorithms
    from qgis.core import QgsMapLayer, QgsProcessingContext
    from qgis.PyQt import sip

    registry = qgis_app.processingRegistry()
    if not registry.providerById("native"):
        registry.addProvider(QgsNativeAlgorithms())
    plugin = sys.modules["ordinal_paths"].classFactory(None)
    plugin.initGui()
    yield plugin
    plugin.unload()
    # A layer that outlives QGIS crashes the interpreter. QGIS never frees the traceback of a run
    # that failed, and so keeps the layers of the test that expected it to.
    gc.collect()
    for one in gc.get_objects():
        is_holder = issubclass(type(one), (QgsMapLayer, QgsProcessingContext))
        if is_holder and not sip.isdeleted(one) and sip.ispyowned(one):
            sip.delete(one)


@pytest.fixture
def workspace(plugin, tmp_path, monkeypatch):
    """The plugin, an empty project, and a current folder of the test's own."""
    from qgis.core import QgsProject

    monkeypatch.chdir(tmp_path)
    yield
    QgsProject.instance().clear()


@pytest.fixture(scope="session")
def profile():
    """A QGIS profile for `qgis_process`, with the plugin installed from its ZIP."""
    from ordinal_paths.scripts.scratch_profile import profile_with_plugin

    with profile_with_plugin() as scratch:
        yield scratch


@pytest.fixture(scope="session")
def server():
    """A real PostGIS."""
    import postgis

    with postgis.running_server() as started:
        yield started
