"""The values that a user gave to one run's parameters, read by name and checked.

Everything here runs on the main thread, before the run starts.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingParameterDefinition,
    QgsProcessingUtils,
)

from ...gis.common.log import Log
from ...gis.common.text import InputError
from ...gis.read.extent import Extent
from ...gis.read.layers import VectorLayer
from ...gis.write.destinations import Destination
from ...gis.write.outputs import Output
from .parameter_values import check_readable, label_of, number_for, plain_value


class Arguments:
    """`layer_arguments.py` has the readers for layers.

    Attributes:
        values: By parameter, just as QGIS handed them over.
        layer_names: By parameter, those of the layers and tables that have been taken so far.
        crs: That of the raster of values, once it has been taken.
        outputs: By parameter, those that the user asked for, in the order of the dialog.
        unused: The parameters whose default the run has no use for. Its method leaves them out.
    """

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        values: dict[str, Any],
        context: QgsProcessingContext,
        log: Log,
    ) -> None:
        self.algorithm = algorithm
        self.values = values
        self.context = context
        self.log = log
        self.layer_names: dict[str, str] = {}
        self.crs = QgsCoordinateReferenceSystem()
        self.outputs: dict[str, Output] = {}
        self.unused: set[str] = set()
        for definition in algorithm.parameterDefinitions():
            name = definition.name()
            check_readable(definition, self.given(name), context)
            destination = self._destination(name) if definition.isDestination() else None
            if destination:
                destination = replace(destination, label=self.label(name))
                self.outputs[name] = Output(destination, definition, values.get(name))

    def definition(self, name: str) -> QgsProcessingParameterDefinition:
        """Raises LookupError for a misspelt name, for which QGIS would give None, 0 or False."""
        definition = self.algorithm.parameterDefinition(name)
        if definition is None:
            raise LookupError(f"{self.algorithm.name()} has no parameter {name}")
        return definition

    def label(self, name: str) -> str:
        """A parameter for a message: its label, and its name in brackets."""
        return label_of(self.definition(name))

    def given(self, name: str) -> Any:
        """The value without QGIS's wrappers; None if it was left empty."""
        return plain_value(self.values.get(self.definition(name).name()), self.context)

    def is_given(self, name: str) -> bool:
        return self.given(name) is not None

    def open_layer(self, name: str) -> QgsMapLayer | None:
        """The layer that the value is or names, if that is open already. It opens none."""
        given = self.given(name)
        if isinstance(given, QgsMapLayer):
            return given
        return QgsProcessingUtils.mapLayerFromString(str(given), self.context, False)

    def choice(self, name: str) -> int:
        return self.algorithm.parameterAsEnum(self.values, self._checked(name), self.context)

    def flag(self, name: str) -> bool:
        return self.algorithm.parameterAsBoolean(self.values, self._checked(name), self.context)

    def text(self, name: str) -> str:
        return self.algorithm.parameterAsString(self.values, self._checked(name), self.context)

    def number(self, name: str) -> float:
        """As given, or else the default."""
        return number_for(self.definition(name), self.given(name))

    def whole_number(self, name: str) -> int:
        return round(self.number(name))

    def optional_number(self, name: str) -> float | None:
        return self.number(name) if self.is_given(name) else None

    def optional_whole_number(self, name: str) -> int | None:
        return self.whole_number(name) if self.is_given(name) else None

    def extent(self, name: str) -> Extent | None:
        given = self.given(name)
        if given is None:
            return None
        # Given the run's context, QGIS would answer with the project's CRS for numbers with none.
        is_numbers = "," in str(given)
        crs_context = QgsProcessingContext() if is_numbers else self.context
        return Extent(
            rectangle=self.algorithm.parameterAsExtent({name: given}, name, self.context),
            crs=self.algorithm.parameterAsExtentCrs({name: given}, name, crs_context),
            transform_context=self.context.transformContext(),
            label=self.label(name),
        )

    def point(self, name: str) -> VectorLayer | None:
        """A clicked or typed point, as a layer of one feature. It may have no CRS."""
        given = self.given(name)
        if given is None:
            return None
        # Given the run's context, QGIS would answer with the project's CRS for a point with none.
        crs = self.algorithm.parameterAsPointCrs({name: given}, name, QgsProcessingContext())
        names_a_crs = isinstance(given, str) and given.partition("[")[2].strip("] ")
        if names_a_crs and not crs.isValid():
            raise InputError(
                'The CRS of "{}" in {} is unknown. Write it like [EPSG:4326].',
                given,
                self.label(name),
            )
        point = self.algorithm.parameterAsPoint({name: given}, name, self.context)
        return VectorLayer.of_point(point, crs, self.context)

    def output(self, name: str) -> Output | None:
        """None if the user skipped it."""
        return self.outputs.get(self._checked(name))

    def main_output(self, name: str) -> Output:
        """An output that cannot be skipped."""
        output = self.output(name)
        if output is None:
            raise InputError("{} is empty. Choose a file, or a temporary one.", self.label(name))
        return output

    def _checked(self, name: str) -> str:
        return self.definition(name).name()

    def _destination(self, name: str) -> Destination | None:
        kind = self.definition(name).type()
        if kind == "sink":
            address = self.given(name)
            return Destination.from_sink(name, str(address), self.values[name]) if address else None
        # Unlike its twin for layers, this leaves nothing to load should the run fail.
        path = self.algorithm.parameterAsFileOutput(self.values, name, self.context)
        if not path:
            return None
        driver = self._raster_driver(name) if kind == "rasterDestination" else ""
        return Destination(name, path, path, driver=driver)

    def _raster_driver(self, name: str) -> str:
        """The format that was chosen besides the extension, as only QGIS 4 allows."""
        if not hasattr(self.algorithm, "parameterAsOutputRasterFormat"):
            return ""
        scratch = QgsProcessingContext()  # which takes the order to load the layer
        scratch.setExpressionContext(self.context.expressionContext())
        return self.algorithm.parameterAsOutputRasterFormat(self.values, name, scratch)
