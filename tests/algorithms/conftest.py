import pytest
from qgis.core import QgsProject


@pytest.fixture(autouse=True)
def workspace(plugin, tmp_path, monkeypatch):
    """Every test has the plugin, an empty project and a folder of its own."""
    monkeypatch.chdir(tmp_path)
    yield
    QgsProject.instance().clear()
