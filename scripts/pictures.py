"""`make pictures`: starts the desktop in a scratch profile, to take the manual's pictures."""

from __future__ import annotations

import subprocess
import sys
from pathlib import Path

from .build_zip import ROOT
from .scratch_profile import profile_with_plugin

_WALK_THROUGH = ROOT / "scripts" / "desktop" / "walk_through.py"
_MOST_SECONDS = 600


def main() -> None:
    """Saves the pictures in the folder that is given, or else in the manual. It needs a display."""
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT / "docs" / "pictures"
    folder.mkdir(exist_ok=True)
    command = ["qgis", "--nologo", "--noversioncheck", "--code", str(_WALK_THROUGH)]
    with profile_with_plugin() as profile:
        environment = {
            **profile.environment,
            "QT_QPA_PLATFORM": "xcb",
            "PYTHONPATH": str(_WALK_THROUGH.parent),  # for the driver, which lies beside it
        }
        desktop = subprocess.run(command, env=environment, cwd=folder, timeout=_MOST_SECONDS)
    sys.exit(desktop.returncode)


if __name__ == "__main__":
    main()
