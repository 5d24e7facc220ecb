"""`make bench`: prints the tables that docs/benchmarks.md sums up."""

from __future__ import annotations

import argparse
import os
import platform
import re
from importlib.metadata import version
from pathlib import Path

from . import (
    arrays,
    cancelling,
    crossings,
    demanding,
    drafting,
    jobs,
    memory,
    networks,
    options,
    processes,
    sites,
    strategies,
    surface,
)
from .measuring import CPU_VARIABLE

PARTS = {
    "speed": arrays.landscapes,
    "shapes": arrays.hard_shapes,
    "ties": arrays.tied_shapes,
    "real": arrays.real_rasters,
    "peers": arrays.fastest_peers,
    "ends": arrays.many_ends,
    "scaling": arrays.scaling,
    "cancel": cancelling.print_longest_waits,
    "memory": memory.peak_memory,
    "demanding": demanding.growth_memory_and_waits,
    "strategies": strategies.print_savings,
    "options": options.widths_and_terrain,
    "detours": options.detours,
    "buildable": options.buildable_lines,
    "jobs": jobs.whole_jobs,
    "bends": options.straightening,
    "alternatives": options.alternative_paths,
    "sites": sites.many_sites,
    "networks": networks.patch_networks,
    "wildlife": networks.wildlife_job,
    "cutoff": sites.cut_off_surface,
    "surface": surface.against_gdal,
    "drafting": drafting.against_reading,
    "impacts": surface.impacts,
    "crossings": crossings.against_impacts,
    "walking": processes.against_r_walk,
    "grass": processes.against_grass,
    "estimates": processes.estimates,
    "giant": processes.giant,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="make bench ARGS=", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"some of {', '.join(PARTS)}; by default all")
    parser.add_argument("--repeats", type=int, default=3, help="runs behind each median")
    parser.add_argument("--cpu", action="store_true", help="count CPU time for in-process jobs")
    arguments = parser.parse_args()
    if arguments.cpu:
        os.environ[CPU_VARIABLE] = "1"
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()}; choose from {', '.join(PARTS)}")

    processors = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    packages = ("numpy", "numba", "scikit-image", "dijkstra3d", "pyastar2d")
    print(f"{os.cpu_count()} cores of {processors[0] if processors else platform.machine()}")
    print(
        f"Python {platform.python_version()}",
        *(f"{one} {version(one)}" for one in packages),
        sep=", ",
    )
    for part in arguments.parts or PARTS:
        PARTS[part](arguments.repeats)


if __name__ == "__main__":
    main()
