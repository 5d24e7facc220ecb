"""Refuses a raster that the memory at hand cannot hold, before any of it is read."""

from __future__ import annotations

import ctypes
import math
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from .text import InputError

_ROOT = Path("/")  # under which Linux's /proc and /sys are read
_NEGLIGIBLE_BYTES = 1 << 20  # which are not worth asking the system about
_GIGABYTE = 1e9
_KIBIBYTE = 1024  # the "kB" of /proc


class _CgroupFiles(NamedTuple):
    """Where one version of Linux's control groups keeps its figures, all in bytes."""

    mount: str  # the folder under /sys/fs/cgroup
    limit: str  # the file that holds the group's limit
    usage: str  # the file that holds its use, which includes cached files
    cache_labels: str  # a pattern for the lines of memory.stat that count those cached files


_CGROUP_V1 = _CgroupFiles(
    "memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_(?:in)?active_file"
)
_CGROUP_V2 = _CgroupFiles("", "memory.max", "memory.current", "(?:in)?active_file")


def check_memory(shape: tuple[int, int], needed: float, remedy: str) -> None:
    """Refuse a raster that needs more memory than is available.

    Args:
        shape: Its rows and columns.
        needed: The bytes that the run is expected to take.
        remedy: The sentence that ends the message, already translated.
    """
    available = available_memory()
    if needed > available:
        rows, columns = shape
        cells_that_fit = rows * columns * available / needed
        raise InputError(
            "The raster is too large: {:,} x {:,} cells need about {:,.1f} GB of memory, and "
            "{:,.1f} GB is available, enough for {:,.0f} million cells. {}",
            rows,
            columns,
            needed / _GIGABYTE,
            available / _GIGABYTE,
            cells_that_fit / 1e6,
            remedy,
        )


def check_memory_for_ties(needed: float) -> None:
    """Stop a search that needs more further bytes than are available.

    How many routes tie cannot be known beforehand, so the search calls this as it goes.
    """
    if needed <= _NEGLIGIBLE_BYTES:
        return
    available = available_memory()
    if needed > available:
        raise InputError(
            "So many routes tie on this raster that the search needs {:,.2f} GB more memory, "
            "and {:,.2f} GB is available. Set a smaller extent, or resample to larger "
            "cells.",
            needed / _GIGABYTE,
            available / _GIGABYTE,
        )


def available_memory() -> float:
    """The bytes that this process can take now without swapping; infinite if that is not known.

    A system may set several limits. Each function below yields the bytes that are left under every
    limit that it can read, and the least of those counts.
    """
    readers = {"win32": _bytes_left_on_windows, "darwin": _bytes_left_on_macos}
    bytes_left = readers.get(sys.platform, _bytes_left_on_linux)
    return max(0, min(bytes_left(), default=math.inf))


def _bytes_left_on_windows() -> Iterator[int]:
    """What is left of the RAM, of the commit limit and of the address space."""
    status = (ctypes.c_uint64 * 8)()  # the struct MEMORYSTATUSEX
    status[0] = ctypes.sizeof(status)  # dwLength
    if ctypes.windll.kernel32.GlobalMemoryStatusEx(status):  # type: ignore[attr-defined]
        yield status[2]  # ullAvailPhys
        yield status[4]  # ullAvailPageFile
        yield status[6]  # ullAvailVirtual


def _bytes_left_on_macos() -> Iterator[int]:
    """All memory but what Activity Monitor calls used: the apps', the wired and the compressed."""
    # An array of one element serves as a pointer to a number. Each call returns 0 on success.
    system = ctypes.CDLL("/usr/lib/libSystem.B.dylib")
    total = (ctypes.c_uint64 * 1)()
    size_of_total = (ctypes.c_size_t * 1)(ctypes.sizeof(total))
    if system.sysctlbyname(b"hw.memsize", total, size_of_total, None, None) != 0:
        return
    yield total[0]

    host = system.mach_host_self()
    page_size = (ctypes.c_size_t * 1)()
    system.host_page_size(host, page_size)  # the kernel's, which under Rosetta is not the process's
    statistics = (ctypes.c_uint32 * 38)()  # the struct vm_statistics64
    word_count = (ctypes.c_uint32 * 1)(len(statistics))
    host_vm_info64 = 4  # the constant that asks for that struct
    if system.host_statistics64(host, host_vm_info64, statistics, word_count) != 0:
        return
    wired = statistics[3]  # wire_count
    purgeable = statistics[22]  # purgeable_count
    compressed = statistics[32]  # compressor_page_count
    anonymous = statistics[35]  # internal_page_count
    yield total[0] - page_size[0] * (anonymous - purgeable + wired + compressed)


def _bytes_left_on_linux() -> Iterator[int]:
    """What is left of the RAM, under `ulimit -v`, and under the limits of a container."""
    for available in _read_numbers("proc/meminfo", "MemAvailable:"):
        yield _KIBIBYTE * available
    for limit in _read_numbers("proc/self/limits", "Max address space"):
        yield limit - _KIBIBYTE * sum(_read_numbers("proc/self/status", "VmSize:"))
    # Each line reads "number:controllers:/group". Version 2 names no controllers.
    for controllers, group in re.findall(r"(?m)^\d+:(.*?):/(.*)$", _read_text("proc/self/cgroup")):
        if not controllers:
            yield from _bytes_left_in_cgroup(Path(group), _CGROUP_V2)
        elif "memory" in controllers.split(","):
            yield from _bytes_left_in_cgroup(Path(group), _CGROUP_V1)


def _bytes_left_in_cgroup(group: Path, files: _CgroupFiles) -> Iterator[int]:
    """What is left in a control group and in each group above it. Cached files count as free."""
    # Any group above may set the limit, and a container sees its own group as the top.
    for level in (group, *group.parents):
        folder = Path("sys/fs/cgroup", files.mount, level)
        for limit in _read_numbers(folder / files.limit):
            used = sum(_read_numbers(folder / files.usage))
            cached = sum(_read_numbers(folder / "memory.stat", files.cache_labels))
            yield limit - used + cached


def _read_numbers(file: Path | str, label: str = "") -> list[int]:
    """The number on each line that starts with the pattern `label`. A line of "max" has none."""
    return [int(digits) for digits in re.findall(rf"(?m)^{label}[ \t]*(\d+)", _read_text(file))]


def _read_text(file: Path | str) -> str:
    """The text of a system file, or "" if it cannot be read."""
    try:
        return (_ROOT / file).read_text(errors="replace")
    except OSError:
        return ""
