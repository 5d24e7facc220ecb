"""The figures that the README repeats, and the main targets, in a few minutes on numpy.

Each table is a small part of one that another part prints in full.
"""

from __future__ import annotations

from . import arrays, grass, interfaces, jobs, memory, peers
from .rasters import FEW_CLASSES

_ORDINARY_LAND = (*FEW_CLASSES, "cloudy, all distinct")
_HARD_LAND = ("terrain, 500 levels", "ramp in whole steps")


def print_headline_figures(repeats: int) -> None:
    """Prints the speed and memory of one path, how it compares with peers, and the whole jobs."""
    arrays.print_shares_of_t("Ordinary land", _ORDINARY_LAND, 3000, repeats)
    arrays.print_shares_of_t("Hard land", _HARD_LAND, 1000, repeats)
    memory.print_peak_memory(repeats, ["cloudy, 8 classes"], ["numpy"])
    peers.print_frederick_against_dijkstra3d(repeats)
    grass.print_against_r_cost(repeats, sides=[1000], engines=["numpy"])
    jobs.print_power_line_on_zion(repeats)
    interfaces.print_whole_jobs(repeats)
