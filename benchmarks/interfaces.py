"""Times every algorithm and job through each way of calling it, on numpy.

Nothing is warmed up. The desktop and Python each take all the cases of one size in one session,
so their first case also pays for whatever QGIS and GDAL set up at first use.
"""

from __future__ import annotations

import json
import math
import os
import statistics
import sys
import tempfile
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from ..provider import ALGORITHMS, JOBS
from ..scripts.scratch_profile import ScratchProfile, profile_with_plugin
from .cases import CELL_SIZE, Case, StudyArea, algorithm_cases, job_cases, write_study_area
from .measuring import CPU_VARIABLE, Row, clock, medians, on_engine, print_table, require
from .searches import far_search

_SMALL_SIDE = 60
_LARGE_SIDE = 1000
_RUN_CASES = str(Path(__file__).with_name("inside_qgis") / "run_cases.py")
_MODEL_OF_ALGORITHM = {
    "minisumcostpath": "minisum",
    "minimaxcostpath": "minimax",
    "maximinsuitabilitypath": "maximin",
}


class _Answer(NamedTuple):
    seconds: float
    numbers: dict[str, float]  # the numeric results, by name


def print_interfaces(repeats: int) -> None:
    """Prints the seconds of each algorithm and job, on a small study area and on a large one."""
    header = ["Algorithm", *_INTERFACES, "Array"]
    with profile_with_plugin() as profile:
        profile.idle()  # compiles the plugin
        start_up = medians({"idle": profile.idle}, repeats)["idle"]
        for side in (_SMALL_SIDE, _LARGE_SIDE):
            area = write_study_area(profile.folder / f"area_{side}", side)
            title = (
                f"Seconds on {side} x {side} cells. "
                f"Those of qgis_process include {start_up:.2f} to start QGIS and load the plugin"
            )
            print_table(title, header, _measure_rows(profile, area, repeats))


def print_whole_jobs(repeats: int) -> None:
    """Prints the seconds of the three jobs alone, on the large study area with `qgis_process`."""
    with profile_with_plugin() as profile:
        profile.idle()  # compiles the plugin
        area = write_study_area(profile.folder / "area", _LARGE_SIDE)
        cases = job_cases(area)
        runs = [_time_cases("qgis_process", profile, cases) for _ in range(repeats)]
        rows = (
            [case.algorithm, statistics.median(answer.seconds for answer in answers)]
            for case, answers in zip(cases, zip(*runs))
        )
        header = [f"{_LARGE_SIDE} x {_LARGE_SIDE}", "Seconds"]
        print_table("The whole jobs with their defaults, with the start of QGIS", header, rows)


def _measure_rows(profile: ScratchProfile, area: StudyArea, repeats: int) -> list[Row]:
    """A row for each case. Every run of it must give the same numeric results."""
    cases = [*algorithm_cases(area), *job_cases(area)]
    offered = {algorithm.ID for algorithm in (*ALGORITHMS, *JOBS)}
    require(offered == {case.algorithm for case in cases}, "the cases and the Toolbox's entries")

    answers: dict[tuple[str, str], list[_Answer]] = defaultdict(list)  # by algorithm and interface
    for _ in range(repeats):
        for interface in _INTERFACES:
            for case, answer in zip(cases, _time_cases(interface, profile, cases)):
                answers[case.algorithm, interface].append(answer)

    rows = []
    for case in cases:
        numbers = answers[case.algorithm, "processing.run"][0].numbers
        row: Row = [case.algorithm]
        for interface in _INTERFACES:
            runs = answers[case.algorithm, interface]
            require(all(run.numbers == numbers for run in runs), f"{case.algorithm}, {interface}")
            row.append(statistics.median(run.seconds for run in runs))
        row.append(_time_from_array(case, area, numbers, repeats))
        rows.append(row)
    return rows


def _time_cases(interface: str, profile: ScratchProfile, cases: Sequence[Case]) -> list[_Answer]:
    """Runs each case once through one of the `_INTERFACES`, into new files."""
    with tempfile.TemporaryDirectory() as folder:
        return on_engine("numpy", partial(_INTERFACES[interface], profile, cases, Path(folder)))()


def _time_from_array(
    case: Case, area: StudyArea, numbers: dict[str, float], repeats: int
) -> float | str:
    """The seconds that the public function takes for the same path, or "" if there is none."""
    if case.algorithm not in _MODEL_OF_ALGORITHM:
        return ""
    model = _MODEL_OF_ALGORITHM[case.algorithm]
    search = far_search(model, "numpy", area.ranks, cell_size=CELL_SIZE)
    paths: dict[str, Any] = {}
    seconds = medians({model: search}, repeats, results=paths)
    require(math.isclose(paths[model].sum_value, numbers["SUM_VALUE"]), f"{model} from an array")
    return seconds[model]


def _time_in_desktop(profile: ScratchProfile, cases: Sequence[Case], folder: Path) -> list[_Answer]:
    on_virtual_display = ["xvfb-run", "-a", "env", "QT_QPA_PLATFORM=xcb"]
    command = [*on_virtual_display, "qgis", "--nologo", "--noversioncheck", "--code", _RUN_CASES]
    return _time_in_session(command, profile, cases, folder)


def _time_in_python(profile: ScratchProfile, cases: Sequence[Case], folder: Path) -> list[_Answer]:
    return _time_in_session([sys.executable, _RUN_CASES], profile, cases, folder)


def _time_in_session(
    command: list[str], profile: ScratchProfile, cases: Sequence[Case], folder: Path
) -> list[_Answer]:
    """Has one process run all the cases, with their outputs in `folder`. See `run_cases.py`."""
    request = {
        "cases": [(case.algorithm_id, case.parameters(folder)) for case in cases],
        "counts_cpu": bool(os.environ.get(CPU_VARIABLE)),
        "plugins": str(profile.plugins),
    }
    (profile.folder / "request.json").write_text(json.dumps(request))
    profile.call(command)
    answers = json.loads((profile.folder / "answers.json").read_text())
    return [_Answer(*answer) for answer in answers]


def _time_in_qgis_process(
    profile: ScratchProfile, cases: Sequence[Case], folder: Path
) -> list[_Answer]:
    answers = []
    for case in cases:
        start = clock()
        results = profile.run(case.algorithm_id, case.parameters(folder))
        seconds = clock() - start
        numbers = {key: value for key, value in results.items() if isinstance(value, (int, float))}
        answers.append(_Answer(seconds, numbers))
    return answers


_INTERFACES = {
    "Desktop's task": _time_in_desktop,
    "qgis_process": _time_in_qgis_process,
    "processing.run": _time_in_python,
}
