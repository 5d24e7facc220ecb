"""The benchmark has a case for every Toolbox entry, and each case still runs."""

import os

import pytest
from workbench import run

from ordinal_paths.benchmarks.cases import algorithm_cases, job_cases, write_study_area
from ordinal_paths.provider import ALGORITHMS, JOBS


@pytest.mark.slow
@pytest.mark.parametrize("name", [entry.ID for entry in (*ALGORITHMS, *JOBS)])
def test_its_case_writes_every_output(name, workspace, tmp_path):
    area = write_study_area(tmp_path / "area", side=40)
    (case,) = [case for case in algorithm_cases(area) + job_cases(area) if case.algorithm == name]
    parameters = case.parameters(tmp_path)
    run(name, **parameters)
    for output in case.outputs:
        assert os.path.getsize(parameters[output]) > 0
