import pytest

from ordinal_paths.gis.write.outputs import Outputs


@pytest.fixture
def before_writing(monkeypatch):
    """Takes a function, to be called when a run has done its work and is about to write."""

    def arrange(action):
        write = Outputs.write

        def act_and_write(*arguments):
            action()
            return write(*arguments)

        monkeypatch.setattr(Outputs, "write", act_and_write)

    return arrange
