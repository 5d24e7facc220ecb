"""Prints the tables that docs/benchmarks.md sums up."""

from __future__ import annotations

import argparse
import os
import platform
import re
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path

from . import (
    arrays,
    cancelling,
    crossings,
    demanding,
    drafting,
    grass,
    headline,
    interfaces,
    jobs,
    memory,
    networks,
    options,
    peers,
    run_memory,
    sites,
    strategies,
    surface,
)
from .measuring import CPU_VARIABLE

# Each takes the number of repeats. `all` runs them in this order.
PARTS: dict[str, Callable[[int], None]] = {
    "headline": headline.print_headline_figures,
    "speed": arrays.print_landscapes,
    "shapes": arrays.print_hard_shapes,
    "ties": arrays.print_tied_shapes,
    "real": arrays.print_real_rasters,
    "peers": peers.print_against_fastest_libraries,
    "ends": sites.print_many_ends,
    "scaling": arrays.print_growth,
    "cancel": cancelling.print_longest_waits,
    "memory": memory.print_peak_memory,
    "demanding": demanding.print_demanding_rasters,
    "strategies": strategies.print_savings,
    "options": options.print_widths_and_terrain,
    "detours": options.print_detours,
    "buildable": options.print_buildable_lines,
    "jobs": jobs.print_combined_options,
    "interfaces": interfaces.print_interfaces,
    "bends": options.print_straightening,
    "alternatives": options.print_alternatives,
    "sites": sites.print_many_sites,
    "networks": networks.print_patch_networks,
    "wildlife": networks.print_wildlife_job,
    "cutoff": sites.print_cut_off_surface,
    "surface": surface.print_against_gdal,
    "drafting": drafting.print_against_reading,
    "impacts": surface.print_impacts,
    "crossings": crossings.print_against_impacts,
    "walking": grass.print_against_r_walk,
    "grass": grass.print_against_r_cost,
    "estimates": run_memory.print_estimates,
    "giant": run_memory.print_giant_raster,
}
_PACKAGES = ("numpy", "numba", "scikit-image", "dijkstra3d", "pyastar2d")


def main() -> None:
    parser = _argument_parser()
    arguments = parser.parse_args()
    for part in arguments.parts:
        if part != "all" and part not in PARTS:
            parser.error(f"there is no part {part}; choose all, or from {', '.join(PARTS)}")
    if arguments.repeats < 1:
        parser.error("--repeats must be at least 1")
    if arguments.cpu:
        os.environ[CPU_VARIABLE] = "1"

    _print_machine()
    parts = list(PARTS) if "all" in arguments.parts else arguments.parts
    for part in parts:
        PARTS[part](arguments.repeats)


def _argument_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="make bench ARGS=", description=__doc__)
    parser.add_argument(
        "parts",
        nargs="*",
        default=["headline"],
        help=f"all, which takes hours, or some of {', '.join(PARTS)}. "
        "By default headline, which takes a few minutes",
    )
    parser.add_argument("--repeats", type=int, default=3, help="runs behind each median")
    parser.add_argument("--cpu", action="store_true", help="count CPU time, on a busy machine")
    return parser


def _print_machine() -> None:
    processors = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    processor = processors[0] if processors else platform.machine()
    print(f"{os.cpu_count()} cores of {processor}")
    versions = ", ".join(f"{package} {version(package)}" for package in _PACKAGES)
    print(f"Python {platform.python_version()}, {versions}")


if __name__ == "__main__":
    main()
