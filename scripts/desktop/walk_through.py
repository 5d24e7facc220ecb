"""Follows docs/walk-through.md in the desktop, and saves the manual's pictures on the way."""

from __future__ import annotations

from pathlib import Path

from driver import fill_in, new_project, run_dialog, save_map, start
from qgis.core import QgsMapLayer

import ordinal_paths

EXAMPLES = Path(ordinal_paths.__file__).with_name("examples")


def load_sample(*names: str) -> list[QgsMapLayer]:
    return new_project(*(str(EXAMPLES / name) for name in names))


def three_paths() -> None:
    cost, sites = load_sample("cost.tif", "sites.geojson")
    inputs = {"INPUT": cost, "START": sites}
    run_dialog("minisumcostpath", inputs)
    run_dialog("minimaxcostpath", inputs, "minimax-dialog.png")
    save_map("paths.png")


def power_line() -> None:
    land_cover, sites = load_sample("land_cover.tif", "sites.geojson")
    rules = run_dialog("draftrules", {"LAYERS": [land_cover]})["Rules"]
    fill_in(rules, "value", ["1", "2", "3", "4", "5", "6"], "rules.png")
    inputs = {"LAYERS": [land_cover], "RULES": rules, "SITES": sites}
    results = run_dialog("powerline", inputs, "power-line-dialog.png")
    save_map("power-line.png", results["Schedule of bends"], results["Strips"], land_cover)
    rules.rollBack()


def trail() -> None:
    elevation, sites = load_sample("elevation.tif", "sites.geojson")
    results = run_dialog("trail", {"ELEVATION": elevation, "SITES": sites})
    save_map("trail.png", results["Schedule of bends"])


def wildlife_network() -> None:
    habitat, patches = load_sample("habitat.tif", "patches.geojson")
    run_dialog("wildlifenetwork", {"HABITAT": habitat, "PATCHES": patches}, "wildlife-dialog.png")
    save_map("wildlife.png")


def steps() -> None:
    three_paths()
    power_line()
    trail()
    wildlife_network()


start(steps)
