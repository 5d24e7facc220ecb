"""What every Toolbox entry has in common: the way from its parameters to its files.

On the main thread, `prepareAlgorithm` has the entry read its parameters, once, into a `Run`. On a
worker thread, `processAlgorithm` performs that run, and then writes the outputs that it filled.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, ClassVar, Protocol

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
    QgsProcessingParameterDefinition,
)
from qgis.PyQt.QtGui import QIcon

from ...core import CancelledError, PathError, Progress
from ...gis.common.about import About, Result
from ...gis.common.files import InputFile
from ...gis.common.log import Labels, Log
from ...gis.common.redaction import redact_secrets
from ...gis.common.text import tr
from ...gis.write.outputs import Output, Outputs
from .arguments import Arguments
from .dialog import arrange
from .layer_arguments import input_files
from .method import describe_method
from .parameter_values import label_of

ICONS = Path(__file__).parents[2] / "icons"
MANUAL = ICONS.with_name("docs")

_WORKING_SHARE = 0.92  # of the progress bar; the rest is for writing


class Run(Protocol):
    """The typed settings of one run, and the work that they call for. See `gis/runs`."""

    def perform(self, log: Log, progress: Progress) -> Result: ...


@dataclass(frozen=True)
class _Prepared:
    """All that the worker thread is handed."""

    run: Run
    outputs: list[Output]
    inputs: list[InputFile]
    method: list[tuple[str, str]]


def help_url(name: str) -> str:
    """The manual is HTML in the ZIP, and Markdown in a clone."""
    page = MANUAL / "reference.html"
    return f"{page.as_uri()}#{name}" if page.exists() else page.with_suffix(".md").as_uri()


class Algorithm(QgsProcessingAlgorithm):
    """A subclass gives its id and group, describes itself, and fills in `read_run`."""

    ID: ClassVar[str]
    GROUP: ClassVar[str]
    # What the dialog shows beside the raster and the terminals. The rest is under Advanced.
    SHOWN: ClassVar[tuple[str, ...]] = ()
    # Whether a report lists the numbers that were left at their defaults too.
    LISTS_DEFAULTS: ClassVar[bool] = False
    # The parameter for each of the `Labels`, where that is not the same word in capitals.
    PARAMETER_FOR_LABEL: ClassVar[Mapping[str, str]] = {}

    def help_paragraphs(self) -> list[str]:
        raise NotImplementedError

    def parameters(self) -> list[QgsProcessingParameterDefinition]:
        raise NotImplementedError

    def numeric_results(self) -> dict[str, str]:
        """The name and label of each number that the modeler can use."""
        return {}

    def search_words(self) -> str:
        """Tags of its own for the Toolbox's search box, separated by commas."""
        raise NotImplementedError

    def read_run(self, arguments: Arguments) -> Run:
        """Reads the parameters into typed settings. It may raise PathError."""
        raise NotImplementedError

    def name(self) -> str:
        return self.ID

    def groupId(self) -> str:
        return self.GROUP

    def group(self) -> str:
        return {
            "workflows": tr("All-in-one jobs"),
            "paths": tr("Paths"),
            "surfaces": tr("Surfaces and corridors"),
            "assessment": tr("Compare and evaluate"),
            "experiments": tr("Experiments"),
        }[self.GROUP]

    def tags(self) -> list[str]:
        return self.search_words().split(",")

    def helpUrl(self) -> str:
        return help_url(self.ID)

    def shortHelpString(self) -> str:
        return "\n".join(self.help_paragraphs())

    def svgIconPath(self) -> str:
        return str(ICONS / f"{self.ID}.svg")

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def createInstance(self) -> Algorithm:
        return type(self)()

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        for parameter in arrange(self.parameters(), self.SHOWN):
            self.addParameter(parameter)
        for name, label in self.numeric_results().items():
            self.addOutput(QgsProcessingOutputNumber(name, label))

    def checkParameterValues(
        self, values: dict[str, Any], context: QgsProcessingContext
    ) -> tuple[bool, str]:
        is_valid, message = super().checkParameterValues(values, context)
        return is_valid, redact_secrets(message)

    def prepareAlgorithm(
        self, values: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        self._log = Log(feedback or QgsProcessingFeedback(), self._labels())
        self._prepared: _Prepared | str
        try:
            arguments = Arguments(self, values, context, self._log)
            self._prepared = _Prepared(
                run=self.read_run(arguments),
                outputs=list(arguments.outputs.values()),
                inputs=input_files(arguments),
                method=describe_method(arguments),
            )
        except PathError as error:
            # It is kept for later: raised here, it would reach a script without its message.
            self._prepared = str(error)
        return True

    def processAlgorithm(
        self, values: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        try:
            return self._perform(context, feedback or QgsProcessingFeedback())
        except PathError as error:
            message = str(error)
        except CancelledError:
            message = tr("Cancelled. Nothing was written.")
        except MemoryError:
            message = tr("The memory ran out. Set a smaller extent, or resample to larger cells.")
        self._log.show(self._log.take_notes())  # they may explain the error
        # QGIS shows its own exception as a message, and any other as a traceback. Raised out here,
        # it holds no reference to the run's arrays and open files.
        raise QgsProcessingException(redact_secrets(message))

    def _perform(
        self, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        prepared = self._prepared
        self._prepared = ""  # so that the input files close when the run ends
        if isinstance(prepared, str):
            raise PathError(prepared)
        bar = Progress(lambda done: feedback.setProgress(100 * done), feedback.isCanceled)
        outputs = Outputs(prepared.outputs, prepared.inputs, context, self._log)
        result = prepared.run.perform(self._log, bar.part(0, _WORKING_SHARE))
        about = About(
            conclusion=redact_secrets(result.conclusion),
            detail=redact_secrets(result.detail),
            method="\n".join(f"{label}: {text}" for label, text in prepared.method),
        )
        addresses = outputs.write(about, bar.part(_WORKING_SHARE, 1))
        numbers = {name: result.numbers[name.lower()] for name in self.numeric_results()}
        return {**numbers, **addresses}

    def _labels(self) -> Labels:
        """What this dialog calls those of the settings that it offers."""
        labels = {}
        for setting in fields(Labels):
            name = self.PARAMETER_FOR_LABEL.get(setting.name, setting.name.upper())
            definition = self.parameterDefinition(name)
            if definition is not None:
                labels[setting.name] = label_of(definition)
        return Labels(**labels)
