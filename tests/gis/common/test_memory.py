"""The memory at hand, from what each system would answer."""

import ctypes
import math
import struct
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from ordinal_paths.gis.common import free_memory

GB = 1 << 30
HOST = {"proc/meminfo": f"MemTotal: {64 << 20} kB\nMemAvailable:   {32 << 20} kB\n"}
V1 = "sys/fs/cgroup/memory"
V2 = "sys/fs/cgroup"


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({}, 32 * GB),
        ({"proc/meminfo": ""}, math.inf),
        ({"proc/self/cgroup": "0::/\n", f"{V2}/memory.max": "max\n"}, 32 * GB),
        (
            {
                "proc/self/cgroup": "0::/\n",
                f"{V2}/memory.max": 8 * GB,
                f"{V2}/memory.current": 7 * GB,
                f"{V2}/memory.stat": f"anon 9\nfile 9\ninactive_file {GB}\nactive_file {2 * GB}\n",
            },
            4 * GB,
        ),
        (
            {
                "proc/self/cgroup": "0::/jobs/one\n",
                f"{V2}/jobs/one/memory.max": 16 * GB,
                f"{V2}/jobs/memory.max": 6 * GB,
                f"{V2}/jobs/memory.current": GB,
            },
            5 * GB,
        ),
        (
            {
                "proc/self/cgroup": "5:cpu,cpuacct:/other\n4:memory:/docker/one\n",
                f"{V1}/memory.limit_in_bytes": 4 * GB,
                f"{V1}/memory.usage_in_bytes": 3 * GB,
                f"{V1}/memory.stat": f"inactive_file 9\ntotal_inactive_file {GB}\n",
            },
            2 * GB,
        ),
        (
            {
                "proc/self/limits": f"Max address space         {3 * GB}   unlimited   bytes\n",
                "proc/self/status": f"VmPeak:\t 9 kB\nVmSize:\t {1 << 20} kB\n",
            },
            2 * GB,
        ),
    ],
    ids=["host", "unknown", "no limit", "v2", "v2 parent", "v1", "ulimit"],
)
def test_linux(files, expected, monkeypatch, tmp_path):
    for name, text in {**HOST, **files}.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(str(text))
    monkeypatch.setattr(free_memory, "_ROOT", tmp_path)
    monkeypatch.setattr(free_memory, "sys", SimpleNamespace(platform="linux"))
    assert free_memory.available_memory() == expected


@pytest.mark.parametrize(("commit_left", "expected"), [(9 * GB, 5 * GB), (2 * GB, 2 * GB)])
def test_windows(commit_left, expected, monkeypatch):
    def fill(status):
        assert struct.unpack_from("I", status) == (64,)
        figures = 16 * GB, 5 * GB, 20 * GB, commit_left, 1 << 47, 1 << 46, 0
        struct.pack_into("2I7Q", status, 0, 64, 69, *figures)
        return 1

    kernel = SimpleNamespace(kernel32=SimpleNamespace(GlobalMemoryStatusEx=fill))
    monkeypatch.setattr(ctypes, "windll", kernel, raising=False)
    monkeypatch.setattr(free_memory, "sys", SimpleNamespace(platform="win32"))
    assert free_memory.available_memory() == expected


@pytest.mark.parametrize(("outcome", "expected"), [(0, 7 * GB), (5, 16 * GB)])
def test_macos(outcome, expected, monkeypatch):
    page = 16384
    wired, purgeable, compressed, anonymous = (size * GB // page for size in (2, 1, 3, 5))

    def statistics(host, flavour, words, count):
        fields = [7, 7, 7, wired, *[7] * 9, purgeable, *[7] * 5, compressed, 7, 7, anonymous, 7]
        layout = "4I9Q2I4Q4IQ"  # struct vm_statistics64
        assert (flavour, 4 * count[0]) == (4, struct.calcsize(layout))
        struct.pack_into(layout, words, 0, *fields)
        return outcome

    system = SimpleNamespace(
        mach_host_self=lambda: 1,
        sysctlbyname=lambda name, value, *_: struct.pack_into("Q", value, 0, 16 * GB) or 0,
        host_page_size=lambda host, value: struct.pack_into("N", value, 0, page),
        host_statistics64=statistics,
    )
    monkeypatch.setattr(ctypes, "CDLL", lambda _: system)
    monkeypatch.setattr(free_memory, "sys", SimpleNamespace(platform="darwin"))
    assert free_memory.available_memory() == expected


@pytest.mark.skipif(sys.platform not in ("linux", "darwin", "win32"), reason="unknown system")
def test_this_machine_gives_a_figure():
    assert 1e7 < free_memory.available_memory() < 1e14
