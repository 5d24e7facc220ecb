"""Timing, agreement and printing, for every part of the benchmark."""

from __future__ import annotations

import os
import statistics
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

from ..core.search.engines import ENGINE_VARIABLE

Key = TypeVar("Key")
Result = TypeVar("Result")

ENGINES = ("numpy", "numba")
CPU_VARIABLE = "ORDINAL_PATHS_BENCH_CPU"


def on_engine(engine: str, job: Callable[[], Result]) -> Callable[[], Result]:
    """The job, forced onto an engine. Child processes inherit the choice."""

    def forced() -> Result:
        os.environ[ENGINE_VARIABLE] = engine
        return job()

    return forced


def clock() -> float:
    """Seconds for jobs in this process: by the wall clock, or of CPU time on a shared machine."""
    return time.process_time() if os.environ.get(CPU_VARIABLE) else time.perf_counter()


def medians(
    jobs: Mapping[Key, Callable[[], object]],
    repeats: int,
    now: Callable[[], float] = time.perf_counter,
    results: dict[Key, Any] | None = None,
) -> dict[Key, float]:
    """Median seconds. The jobs take turns, so that a busy spell slows them all alike."""
    times: dict[Key, list[float]] = {key: [] for key in jobs}
    for _ in range(repeats):
        for key, job in jobs.items():
            start = now()
            result = job()
            times[key].append(now() - start)
            if results is not None:
                results[key] = result
    return {key: statistics.median(seconds) for key, seconds in times.items()}


def require(agree: bool, what: str) -> None:
    if not agree:
        raise SystemExit(f"The answers differ, so no time is given: {what}")


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Markdown, a row at a time as the rows are measured."""

    def print_row(cells: Sequence[object]) -> None:
        texts = [f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in cells]
        print(f"| {' | '.join(texts)} |", flush=True)

    print(f"\n{title}\n")
    print_row(header)
    print("|---" + "|--:" * (len(header) - 1) + "|")
    for row in rows:
        print_row(row)
