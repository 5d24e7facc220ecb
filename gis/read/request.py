"""What a user asks of one run, with the log and progress bar through which they hear back."""

from __future__ import annotations

from functools import cache
from typing import Any, Callable

from qgis.core import QgsProcessingAlgorithm, QgsProcessingContext, QgsProcessingFeedback

from ...core import Progress
from ...core.movement.movement import Movement
from ..common.parameter_values import check_typed, number_for, plain_value
from ..common.redaction import safe_to_show
from ..common.text import listed, named, tr
from .layers import InputLayers


class Request:
    movement = Movement()  # as the run's options ask

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        values: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
        layers: InputLayers,
    ) -> None:
        self.algorithm, self.values, self.context, self.layers = algorithm, values, context, layers
        # As methods, these would tie whatever holds them to the request in a cycle, which keeps
        # the inputs open after the run. They take what `tr` does. Each warning is given once.
        warn_once = cache(feedback.pushWarning)
        self.info: Callable[..., object] = lambda *said: feedback.pushInfo(safe_to_show(tr(*said)))
        self.warn: Callable[..., object] = lambda *said: warn_once(safe_to_show(tr(*said)))
        bar = Progress(lambda done: feedback.setProgress(100 * done), feedback.isCanceled)
        self.reading = bar.part(0, 0.08)
        self.working = bar.part(0.08, 0.92)
        self.writing = bar.part(0.92, 1)
        for definition in algorithm.parameterDefinitions():
            check_typed(definition, self.given(definition.name()), context)
        for note in layers.notes:
            self.info(note)
        for name, rows in layers.rows_left_out.items():
            if rows:
                self.warn(
                    'Rows of "{}" with no coordinates are left out ({:,} in all): {}',
                    layers.sources[name].sourceName(),
                    len(rows),
                    listed([str(row) for row in rows]),
                )

    def has(self, name: str) -> bool:
        """Whether the algorithm has this parameter at all."""
        return self.algorithm.parameterDefinition(name) is not None

    def named(self, name: str) -> str:
        """A parameter for a message: its label, and its id in brackets."""
        return named(self._definition(name))

    def given(self, name: str) -> Any:
        """The value as the user gave it, or None."""
        return plain_value(self.values.get(self._definition(name).name()), self.context)

    def choice(self, name: str) -> int:
        return self._read(self.algorithm.parameterAsEnum, name)

    def flag(self, name: str) -> bool:
        return self._read(self.algorithm.parameterAsBoolean, name)

    def text(self, name: str) -> str:
        return self._read(self.algorithm.parameterAsString, name)

    def whole_number(self, name: str) -> int:
        return round(self.number(name))

    def number(self, name: str) -> float:
        return number_for(self._definition(name), self.given(name))

    def optional_number(self, name: str) -> float | None:
        return None if self.given(name) is None else self.number(name)

    @property
    def suitability(self) -> bool:
        return self.choice("VALUES") == 1

    def _read(self, reader: Callable[..., Any], name: str) -> Any:
        return reader(self.values, self._definition(name).name(), self.context)

    def _definition(self, name: str) -> Any:
        """QGIS would answer for a misspelt name with None, 0 or False."""
        if not self.has(name):
            raise LookupError(f"{self.algorithm.name()} has no parameter {name}")
        return self.algorithm.parameterDefinition(name)
