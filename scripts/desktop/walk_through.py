"""Follows docs/walk-through.md in the desktop, and saves the manual's pictures on the way."""

from __future__ import annotations

from pathlib import Path

from driver import new_project, run_dialog, save_map, start

import ordinal_paths

EXAMPLES = Path(ordinal_paths.__file__).with_name("examples")


def sample(*names: str) -> list:
    return new_project(*(str(EXAMPLES / name) for name in names))


def three_paths() -> None:
    cost, sites = sample("cost.tif", "sites.geojson")
    inputs = {"INPUT": cost, "START": sites}
    run_dialog("minisumcostpath", inputs)
    run_dialog("minimaxcostpath", inputs, "minimax-dialog.png")
    save_map("paths.png")


def trail() -> None:
    elevation, sites = sample("elevation.tif", "sites.geojson")
    run_dialog("trail", {"ELEVATION": elevation, "SITES": sites}, "trail-dialog.png")
    save_map("trail.png")


def steps() -> None:
    three_paths()
    trail()


start(steps)
