"""Times algorithms as tasks if it is run by the desktop, and else through `processing.run`.

It reads `request.json` in the current folder: `cases` is a list of algorithm ids with their
parameters, `counts_cpu` chooses the clock, and `plugins` is the folder with the plugin in it. It
writes `answers.json`, with the seconds and the numeric results of each case.
"""

from __future__ import annotations

import importlib
import json
import os
import sys
import time
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsProcessingAlgRunnerTask, QgsProcessingFeedback
from qgis.PyQt.QtCore import QEventLoop, QTimer
from qgis.utils import iface

Values = dict[str, Any]  # parameters or results, by name
REQUEST = json.loads(Path("request.json").read_text())


def time_cases(run: Callable[[str, Values], Values]) -> None:
    clock = time.process_time if REQUEST["counts_cpu"] else time.perf_counter
    answers = []
    for algorithm, parameters in REQUEST["cases"]:
        start = clock()
        results = run(algorithm, parameters)
        seconds = clock() - start
        numbers = {key: value for key, value in results.items() if isinstance(value, (int, float))}
        answers.append([seconds, numbers])
    Path("answers.json").write_text(json.dumps(answers))


def run_as_task(algorithm_id: str, parameters: Values) -> Values:
    """Runs on a worker thread, and moves a progress bar, as a dialog's Run button does."""
    from processing.tools.dataobjects import createContext

    algorithm = QgsApplication.processingRegistry().algorithmById(algorithm_id)
    feedback = QgsProcessingFeedback()
    context = createContext(feedback)
    task = QgsProcessingAlgRunnerTask(algorithm, parameters, context, feedback)
    outcomes = []
    loop = QEventLoop()
    task.executed.connect(lambda *outcome: outcomes.append(outcome))
    task.executed.connect(loop.quit)
    QgsApplication.taskManager().addTask(task)
    loop.exec()
    is_successful, results = outcomes[0]
    if not is_successful:
        raise RuntimeError(f"{algorithm_id} failed: {feedback.textLog()}")
    return results


def time_in_desktop() -> None:
    """Ends QGIS afterwards, without the questions that it would ask."""
    try:
        time_cases(run_as_task)
    except Exception:
        os.write(2, traceback.format_exc().encode())
        os._exit(1)
    os._exit(0)


def time_in_script() -> None:
    """Sets QGIS up as a script of one's own does."""
    application = QgsApplication([], False)
    application.initQgis()
    sys.path.insert(0, REQUEST["plugins"])
    sys.path.append(os.path.join(QgsApplication.pkgDataPath(), "python", "plugins"))
    import processing

    plugin = importlib.import_module("ordinal_paths").classFactory(None)
    plugin.initProcessing()
    time_cases(processing.run)
    os._exit(0)  # a layer that outlives QGIS would crash the interpreter


if iface is not None:
    QTimer.singleShot(0, time_in_desktop)  # once the desktop is up
elif __name__ == "__main__":
    time_in_script()
