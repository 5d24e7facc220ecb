"""`make pictures`: starts the desktop in a scratch profile, to take the manual's pictures."""

from __future__ import annotations

import subprocess
import sys
from pathlib import Path

from .scratch_profile import profile_with_plugin

ROOT = Path(__file__).resolve().parents[1]
_MOST_SECONDS = 600


def run_in_desktop(script: Path, folder: Path) -> int:
    """Runs a script in QGIS with the plugin installed from its ZIP, and returns its exit code.

    The script starts in `folder`, and can import the files beside it. It needs a display.
    """
    with profile_with_plugin() as profile:
        environment = {**profile.environment, "QT_QPA_PLATFORM": "xcb"}
        environment["PYTHONPATH"] = str(script.parent)
        command = ["qgis", "--nologo", "--noversioncheck", "--code", str(script)]
        return subprocess.run(
            command, env=environment, cwd=folder, timeout=_MOST_SECONDS
        ).returncode


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT / "docs" / "pictures"
    folder.mkdir(exist_ok=True)
    sys.exit(run_in_desktop(ROOT / "scripts" / "desktop" / "walk_through.py", folder))
