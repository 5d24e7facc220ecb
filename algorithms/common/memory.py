"""Refuses a raster that the memory at hand cannot hold, before any of it is read."""

from __future__ import annotations

import ctypes
import math
import re
import sys
from pathlib import Path

from osgeo import gdal

from ...core import PathError
from .text import tr


def check_memory(shape: tuple[int, int], needed: float, remedy: str) -> None:
    at_hand = available_memory()
    if needed > at_hand:
        fitting = shape[0] * shape[1] * at_hand / needed
        raise PathError(
            tr(
                "The raster is too large: {:,} x {:,} cells need about {:,.1f} GB of memory, and "
                "{:,.1f} GB is available, enough for {:,.0f} million cells. {}"
            ).format(*shape, needed / 1e9, at_hand / 1e9, fitting / 1e6, remedy)
        )


def available_memory() -> float:
    """The bytes that are free now, within any limit set on this process."""
    return min(gdal.GetUsablePhysicalRAM() or math.inf, _free_memory())


def _free_memory() -> float:
    if sys.platform == "win32":
        # MEMORYSTATUSEX is eight 64-bit words: its size comes first, and free memory third.
        status = (ctypes.c_uint64 * 8)(64)
        return status[2] if ctypes.windll.kernel32.GlobalMemoryStatusEx(status) else math.inf
    linux = Path("/proc/meminfo")
    found = linux.exists() and re.search(r"MemAvailable:\s*(\d+) kB", linux.read_text())
    return int(found[1]) * 1024 if found else math.inf
