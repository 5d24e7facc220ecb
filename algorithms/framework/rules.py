"""The parameters for layers and their table of rules, and how they are read."""

from __future__ import annotations

import os
from functools import partial

from qgis.core import (
    QgsProcessing,
    QgsProcessingFeatureSource,
    QgsProcessingParameterMatrix,
    QgsProviderRegistry,
    QgsVectorLayer,
)
from qgis.core import QgsProcessingParameterDefinition as Parameter

from ...gis.common.text import InputError, tr
from ...gis.ranking.rule_table import COLUMNS, read_rule_sheet, rule_texts, typed_rules
from ...gis.ranking.rules import RuleSettings
from ...gis.read.sources.delimited import is_text
from ...gis.read.sources.spreadsheets import SPREADSHEET_EXTENSIONS, Sheet, read_sheet
from ...gis.read.sources.table_layers import read_table_layer
from . import lenient
from .arguments import Arguments
from .layer_arguments import take_layer_list
from .parameter_values import plain_value
from .parameters import layer_list, with_help


def rule_parameters(layers_label: str, optional: bool = False) -> list[Parameter]:
    """LAYERS, RULES and TABLE, which `read_rule_settings` reads."""
    return [
        layers_parameter(layers_label, optional),
        rules_table_parameter(),
        with_help(
            QgsProcessingParameterMatrix(
                "TABLE", tr("Or a table of rules"), 1, False, list(COLUMNS), optional=True
            ),
            tr("The rules, typed here in place of a file."),
        ),
    ]


def layers_parameter(label: str, optional: bool = False) -> Parameter:
    return layer_list(label, tr("Rasters and vector layers, in any CRS and on any grid."), optional)


def rules_table_parameter() -> Parameter:
    """RULES alone, which `read_rules_table` reads."""
    any_table = [QgsProcessing.SourceType.TypeVector]
    return with_help(
        lenient.FeatureSource("RULES", tr("Rules"), any_table, optional=True),
        tr(
            "A table in the project, such as the one from Draft rules from layers, or a CSV, xlsx "
            "or ods file. Its columns are layer, select, buffer, value, label and override. Only "
            "value must be there. A table of code and value, or of min, max and value, will do."
        ),
    )


def read_rules_table(arguments: Arguments) -> Sheet | None:
    """The table that RULES names, with any unsaved edits. None if it is left empty."""
    if not arguments.is_given("RULES"):
        return None
    address = _spreadsheet_address(arguments)
    source = None if address else _open_source(arguments)
    if source is None:
        sheet = read_rule_sheet(partial(read_sheet, address or str(arguments.given("RULES"))))
    else:
        sheet = read_rule_sheet(partial(read_table_layer, source))
    arguments.layer_names["RULES"] = sheet.name
    return sheet


def read_rule_settings(arguments: Arguments) -> RuleSettings:
    """From `rule_parameters`, and the unit of heights."""
    layers = take_layer_list(arguments, "LAYERS")
    typed = _typed_sheet(arguments)
    sheet = typed or read_rules_table(arguments)
    if sheet is None or (typed and arguments.is_given("RULES")):
        raise InputError(
            "Give the rules once: either as a layer or file (RULES), or typed in the table (TABLE)."
        )
    return RuleSettings(layers, sheet, arguments.optional_number("Z_FACTOR"))


def has_rules(arguments: Arguments) -> bool:
    """Whether any are given, in either form."""
    return arguments.is_given("RULES") or _typed_sheet(arguments) is not None


def _typed_sheet(arguments: Arguments) -> Sheet | None:
    """The rules in TABLE: a list of cells or of rows, or from the command line one text."""
    given = arguments.given("TABLE") or []
    if isinstance(given, str):
        given = given.split(",")
    cells = []
    for entry in given:
        for cell in entry if isinstance(entry, list) else [entry]:
            value = plain_value(cell, arguments.context)
            cells.append("" if value is None else str(value))
    if len(cells) % len(COLUMNS) and any(cell.strip() for cell in cells):
        raise InputError(
            "The table (TABLE) has {} cells, but each rule needs six, empty or not: {}. On the "
            "command line, a rule that holds a comma must come from a file (RULES).",
            len(cells),
            ", ".join(COLUMNS),
        )
    sheet = typed_rules(cells)
    return sheet if rule_texts(sheet) else None


def _spreadsheet_address(arguments: Arguments) -> str:
    """The file and sheet behind RULES. It is empty if the rules must be read through QGIS.

    QGIS misreads many a spreadsheet, but only it knows a layer's edits, filter and selection.
    """
    layer = arguments.open_layer("RULES")
    if not isinstance(layer, QgsVectorLayer):
        address = str(arguments.given("RULES"))
        return address if _is_spreadsheet(address) or _is_spreadsheet(address.split("|")[0]) else ""

    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    path = parts.get("path") or ""
    if not _is_spreadsheet(path) or parts.get("layerId") or _differs_from_file(layer, arguments):
        return ""
    return f"{path}|layername={parts['layerName']}" if parts.get("layerName") else path


def _is_spreadsheet(path: str) -> bool:
    """Whether there is such a file, and it is a workbook or text under any extension."""
    return os.path.isfile(path) and (path.lower().endswith(SPREADSHEET_EXTENSIONS) or is_text(path))


def _differs_from_file(layer: QgsVectorLayer, arguments: Arguments) -> bool:
    """Whether it is edited or filtered, has joined or virtual fields, or only some rows count."""
    if not layer.isValid():
        return False
    has_added_fields = layer.fields().count() > layer.dataProvider().fields().count()
    if layer.isModified() or layer.subsetString() or has_added_fields:
        return True
    source = _open_source(arguments)
    return source is not None and source.featureCount() != layer.featureCount()


def _open_source(arguments: Arguments) -> QgsProcessingFeatureSource | None:
    return arguments.algorithm.parameterAsSource(arguments.values, "RULES", arguments.context)
