"""Refuses a raster that the memory at hand cannot hold, before any of it is read."""

from __future__ import annotations

import ctypes
import math
import re
import sys
from collections.abc import Iterator
from pathlib import Path

from .text import InputError

_ROOT = Path("/")
_NEGLIGIBLE = 1 << 20  # bytes, which are not worth asking the system about
# For each version of control groups: their folder, the limit, the use, and the cache within that.
_CGROUPS_1 = (
    "memory",
    "memory.limit_in_bytes",
    "memory.usage_in_bytes",
    "total_(?:in)?active_file",
)
_CGROUPS_2 = ("", "memory.max", "memory.current", "(?:in)?active_file")


def check_memory(shape: tuple[int, int], needed: float, remedy: str) -> None:
    at_hand = available_memory()
    if needed > at_hand:
        fitting = shape[0] * shape[1] * at_hand / needed
        raise InputError(
            "The raster is too large: {:,} x {:,} cells need about {:,.1f} GB of memory, and "
            "{:,.1f} GB is available, enough for {:,.0f} million cells. {}",
            *shape,
            needed / 1e9,
            at_hand / 1e9,
            fitting / 1e6,
            remedy,
        )


def check_memory_for_ties(needed: float) -> None:
    """How many routes tie cannot be known before the search, so it asks as it goes."""
    if needed > _NEGLIGIBLE and needed > (at_hand := available_memory()):
        raise InputError(
            "So many routes tie on this raster that the search needs {:,.2f} GB more memory, "
            "and {:,.2f} GB is available. Set a smaller extent (EXTENT), or resample to larger "
            "cells.",
            needed / 1e9,
            at_hand / 1e9,
        )


def available_memory() -> float:
    """The bytes that this process can take now without swapping; infinite if that is not known."""
    figures = {"win32": _windows, "darwin": _macos}.get(sys.platform, _linux)()
    return max(0, min(figures, default=math.inf))


def _windows() -> Iterator[int]:
    # MEMORYSTATUSEX is eight 64-bit words, and its size comes first.
    status = (ctypes.c_uint64 * 8)(64)
    if ctypes.windll.kernel32.GlobalMemoryStatusEx(status):  # type: ignore[attr-defined]
        yield from status[2:7:2]  # what is left of the RAM, the commit limit and the address space


def _macos() -> Iterator[int]:
    """All memory but what Activity Monitor calls used: the apps', the wired and the compressed."""
    system = ctypes.CDLL("/usr/lib/libSystem.B.dylib")
    host, total, page = system.mach_host_self(), (ctypes.c_uint64 * 1)(), (ctypes.c_size_t * 1)()
    if system.sysctlbyname(b"hw.memsize", total, (ctypes.c_size_t * 1)(8), None, None) == 0:
        yield total[0]
        system.host_page_size(host, page)  # the kernel's, which under Rosetta is not the process's
        # vm_statistics64, as the 32-bit words in which its size is given.
        words, count, flavour = (ctypes.c_uint32 * 38)(), (ctypes.c_uint32 * 1)(38), 4
        if system.host_statistics64(host, flavour, words, count) == 0:
            wired, purgeable, compressed, anonymous = (words[index] for index in (3, 22, 32, 35))
            yield total[0] - page[0] * (anonymous - purgeable + wired + compressed)


def _linux() -> Iterator[int]:
    yield from (1024 * free for free in _numbers("proc/meminfo", "MemAvailable:"))
    for limit in _numbers("proc/self/limits", "Max address space"):
        yield limit - 1024 * sum(_numbers("proc/self/status", "VmSize:"))
    for controllers, group in re.findall(r"(?m)^\d+:(.*?):/(.*)$", _text("proc/self/cgroup")):
        if not controllers or "memory" in controllers.split(","):
            mount, limit_file, use_file, cache = _CGROUPS_1 if controllers else _CGROUPS_2
            # Any group above may set the limit, and a container sees its own group as the top.
            for level in (Path(group), *Path(group).parents):
                folder = Path("sys/fs/cgroup", mount, level)
                for limit in _numbers(folder / limit_file):
                    reclaimable = sum(_numbers(folder / "memory.stat", cache))
                    yield limit - sum(_numbers(folder / use_file)) + reclaimable


def _numbers(file: Path | str, label: str = "") -> list[int]:
    """The number after each label that starts a line. "max" and "unlimited" give none."""
    return [int(found) for found in re.findall(rf"(?m)^{label}[ \t]*(\d+)", _text(file))]


def _text(file: Path | str) -> str:
    try:
        return (_ROOT / file).read_text(errors="replace")
    except OSError:
        return ""
