"""What every Toolbox entry has in common."""

from __future__ import annotations

from pathlib import Path
from typing import Any, ClassVar

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
    QgsProcessingParameterDefinition,
)
from qgis.PyQt.QtGui import QIcon

from ...core import CancelledError, PathError
from ...gis.common.redaction import safe_to_show
from ...gis.common.text import tr
from ...gis.read.layers import InputLayers
from .dialog import arranged
from .job import Job

ICONS = Path(__file__).parents[2] / "icons"
MANUAL = ICONS.with_name("docs")


def help_url(name: str) -> str:
    """The manual is HTML in the ZIP, and Markdown in a clone."""
    page = MANUAL / "reference.html"
    return f"{page.as_uri()}#{name}" if page.exists() else page.with_suffix(".md").as_uri()


class Algorithm(QgsProcessingAlgorithm):
    """A subclass gives its id and group, describes itself, and does its work in `perform`."""

    ID: ClassVar[str]
    GROUP: ClassVar[str]
    # What the dialog shows beside the raster and the terminals. The rest is under Advanced.
    SHOWN: ClassVar[tuple[str, ...]] = ()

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

    def perform(self, job: Job) -> dict[str, Any]:
        """Write to `job.outputs`, call `job.conclude`, and return the numeric results."""
        raise NotImplementedError

    def name(self) -> str:
        return self.ID

    def groupId(self) -> str:
        return self.GROUP

    def group(self) -> str:
        return {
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
        for parameter in arranged(self.parameters(), self.SHOWN):
            self.addParameter(parameter)
        for name, label in self.numeric_results().items():
            self.addOutput(QgsProcessingOutputNumber(name, label))

    def checkParameterValues(
        self, values: dict[str, Any], context: QgsProcessingContext
    ) -> tuple[bool, str]:
        is_valid, message = super().checkParameterValues(values, context)
        return is_valid, safe_to_show(message)

    def prepareAlgorithm(
        self, values: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        # An error is kept for later: raised here, it would reach a script without its message.
        try:
            self._prepared: InputLayers | str = InputLayers(self, values, context)
        except PathError as error:
            self._prepared = str(error)
        return True

    def processAlgorithm(
        self, values: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        try:
            return self._run(values, context, feedback or QgsProcessingFeedback())
        except PathError as error:
            message = str(error)
        except CancelledError:
            message = tr("Cancelled. Nothing was written.")
        except MemoryError:
            message = tr("The memory ran out. Set a smaller extent, or resample to larger cells.")
        # QGIS shows its own exception as a message, and any other as a traceback. Raised out here,
        # it holds no reference to the run's arrays and open files.
        raise QgsProcessingException(safe_to_show(message))

    def _run(
        self, values: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        layers, self._prepared = self._prepared, ""
        if isinstance(layers, str):
            raise PathError(layers)
        job = Job(self, values, context, feedback, layers)
        results = {**self.perform(job), **job.outputs.write(job.writing, job.about)}
        if not context.willLoadLayerOnCompletion(results["OUTPUT"]):  # or it is said on loading
            job.info(job.about.conclusion)
        return results
