import pytest


@pytest.fixture(autouse=True)
def in_workspace(workspace):
    """Every test below this folder runs in one."""
