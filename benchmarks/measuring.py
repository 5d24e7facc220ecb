"""Time, memory, agreement and printing, for every part of the benchmark."""

from __future__ import annotations

import os
import re
import resource
import statistics
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from ..core.search.engines import ENGINE_VARIABLE

Key = TypeVar("Key")
Result = TypeVar("Result")
Job = Callable[[], object]  # a piece of work to be timed
Row = list[object]  # of a table

ENGINES = ("numpy", "numba")
# Set by --cpu. It is in the environment so that child processes choose the same clock.
CPU_VARIABLE = "ORDINAL_PATHS_BENCH_CPU"


class Run(NamedTuple):
    """What one run took."""

    seconds: float
    peak_bytes: float


def on_engine(engine: str, job: Callable[[], Result]) -> Callable[[], Result]:
    """The job, forced onto an engine. Child processes inherit the choice."""

    def run_on_engine() -> Result:
        os.environ[ENGINE_VARIABLE] = engine
        return job()

    return run_on_engine


def cpu_clock() -> float:
    """The CPU seconds of this process, and of those of its children that have ended."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def clock() -> float:
    """Seconds by the wall clock, or of CPU time if --cpu was given."""
    return cpu_clock() if os.environ.get(CPU_VARIABLE) else time.perf_counter()


def medians(
    jobs: Mapping[Key, Job],
    repeats: int,
    now: Callable[[], float] = clock,
    results: dict[Key, Any] | None = None,
) -> dict[Key, float]:
    """The median seconds of each job. They take turns, so that a busy spell slows them alike.

    Args:
        now: The clock.
        results: Is filled with what each job returned the last time.
    """
    times: dict[Key, list[float]] = {key: [] for key in jobs}
    for _ in range(repeats):
        for key, job in jobs.items():
            start = now()
            result = job()
            times[key].append(now() - start)
            if results is not None:
                results[key] = result
    return {key: statistics.median(seconds) for key, seconds in times.items()}


def measure_run(job: Job) -> Run:
    """Runs a job, for its time and the most bytes that it added to this process.

    Memory that the process has freed would be used again unseen, so see `in_fresh_process`.
    """
    Path("/proc/self/clear_refs").write_text("5")  # forgets the peak so far
    bytes_before = _status_bytes("VmRSS")
    start = clock()
    job()
    return Run(clock() - start, _status_bytes("VmHWM") - bytes_before)


def _status_bytes(name: str) -> int:
    (kilobytes,) = re.findall(rf"{name}:\s*(\d+)", Path("/proc/self/status").read_text())
    return int(kilobytes) * 1024


def in_fresh_process(function: Callable[..., Result], *arguments: object) -> Result:
    """Calls a module's function in a new Python, which has no freed memory to use again."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def require(answers_agree: bool, what: str) -> None:
    """Stops the benchmark if a check failed, since the time of a wrong answer means nothing."""
    if not answers_agree:
        raise SystemExit(f"The answers differ, so no time is given: {what}")


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Prints Markdown, a row at a time as the rows are measured. Floats get two decimals."""
    print(f"\n{title}\n")
    _print_row(header)
    print("|---" + "|--:" * (len(header) - 1) + "|")
    for row in rows:
        _print_row(row)


def _print_row(cells: Sequence[object]) -> None:
    texts = [f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in cells]
    print(f"| {' | '.join(texts)} |", flush=True)
