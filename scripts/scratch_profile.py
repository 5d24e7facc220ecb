"""Runs the real `qgis_process` in a QGIS profile of its own, so that the user's is left alone."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import tempfile
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from .build_zip import PACKAGE, build_zip


def _find_qgis_process() -> str:
    """The first on the PATH. Debian 12's is a broken script, with the real program beside it."""
    program = shutil.which("qgis_process") or "qgis_process"
    return shutil.which(f"{program}.bin") or program


QGIS_PROCESS = _find_qgis_process()


class ScratchProfile:
    """A new QGIS profile.

    Attributes:
        folder: Holds the profile, and is the current folder of every command that runs in it.
        plugins: The profile's folder of plugins.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.plugins = folder / "profiles" / "default" / "python" / "plugins"
        self.plugins.mkdir(parents=True)

    @property
    def environment(self) -> dict[str, str]:
        """The variables that make QGIS use this profile, and draw off screen."""
        return {
            **os.environ,
            "QGIS_CUSTOM_CONFIG_PATH": str(self.folder),
            "QT_QPA_PLATFORM": "offscreen",
            "PYTHONDONTWRITEBYTECODE": "",  # compile the plugin once, as a user's QGIS does
            "XDG_RUNTIME_DIR": str(self.folder),
            # QGIS takes its Python from the PATH, and must find the one it was built for.
            "PATH": f"{Path(QGIS_PROCESS).parent}{os.pathsep}{os.environ['PATH']}",
        }

    def install_zip(self) -> None:
        """Builds the ZIP from this checkout, unpacks it and enables the plugin."""
        with zipfile.ZipFile(build_zip(self.folder)) as archive:
            archive.extractall(self.plugins)
        self.enable()

    def enable(self) -> None:
        """Enables the plugin, which must be in `plugins` already."""
        self.call([QGIS_PROCESS, "plugins", "enable", PACKAGE])

    def run(self, algorithm: str, parameters: Mapping[str, object]) -> dict[str, Any]:
        """Runs an algorithm or a model file with `qgis_process`, and returns its results."""
        return json.loads(self.call(run_command(algorithm, parameters)).stdout)["results"]

    def idle(self) -> None:
        """A run that does next to nothing, and so takes as long as starting QGIS."""
        self.run("ordinalpaths:randomlandscape", {"ROWS": 9, "COLUMNS": 9, "OUTPUT": "idle.tif"})

    def call(self, command: list[str], check: bool = True) -> subprocess.CompletedProcess[str]:
        """Runs any command in the profile, and captures what it prints.

        Raises:
            RuntimeError: The command failed, and `check` is set.
        """
        process = subprocess.run(
            command, env=self.environment, cwd=self.folder, capture_output=True, encoding="utf-8"
        )
        if check and process.returncode:
            raise RuntimeError(f"{' '.join(command)} failed:\n{process.stdout}\n{process.stderr}")
        return process


def run_command(algorithm: str, parameters: Mapping[str, object]) -> list[str]:
    """The command line of a run. A list stands for a parameter that is given several times."""
    settings = []
    for name, given in parameters.items():
        values = given if isinstance(given, list) else [given]
        for value in values:
            settings.append(f"{name}={value}")
    return [QGIS_PROCESS, "--json", "run", algorithm, "--", *settings]


@contextmanager
def profile_with_plugin() -> Iterator[ScratchProfile]:
    """A profile with the plugin installed from its ZIP, deleted afterwards."""
    with tempfile.TemporaryDirectory() as folder:
        profile = ScratchProfile(Path(folder))
        profile.install_zip()
        yield profile
