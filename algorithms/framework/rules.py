"""The parameters for layers and their table of rules, and how they are read."""

from __future__ import annotations

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterFile,
    QgsProcessingParameterMatrix,
    QgsProcessingParameterMultipleLayers,
)
from qgis.core import QgsProcessingParameterDefinition as Parameter

from ...gis.common.text import InputError, tr
from ...gis.ranking.rules import COLUMNS, RuleSettings, read_rule_file, typed_rules
from ...gis.read.sources.spreadsheets import Sheet
from .arguments import Arguments
from .layer_arguments import take_layer_list
from .parameter_values import plain_value
from .parameters import with_help


def rule_parameters(layers_label: str, optional: bool = False) -> list[Parameter]:
    any_layer = QgsProcessing.SourceType.TypeMapLayer
    return [
        with_help(
            QgsProcessingParameterMultipleLayers("LAYERS", layers_label, any_layer, None, optional),
            tr("Rasters and vector layers, in any CRS and on any grid."),
        ),
        rules_table_parameter(),
        with_help(
            QgsProcessingParameterMatrix(
                "TABLE", tr("Or a table of rules"), 1, False, list(COLUMNS), optional=True
            ),
            tr("The rules, typed here in place of a file."),
        ),
    ]


def rules_table_parameter(label: str = "", optional: bool = True) -> Parameter:
    """RULES alone, which `read_rules_table` reads."""
    sheets = tr("Spreadsheets (*.csv *.xlsx *.ods *.tsv *.txt);;All files (*.*)")
    return with_help(
        QgsProcessingParameterFile(
            "RULES", label or tr("Rules"), optional=optional, fileFilter=sheets
        ),
        tr(
            "A CSV, xlsx or ods file with the columns layer, select, buffer, value, label "
            "and override. Only value must be there."
        ),
    )


def read_rules_table(arguments: Arguments) -> Sheet | None:
    """The table that RULES names. None if it is left empty."""
    if not arguments.is_given("RULES"):
        return None
    return read_rule_file(arguments.file("RULES"))


def read_rule_settings(arguments: Arguments) -> RuleSettings:
    """From `rule_parameters`, and the unit of heights."""
    layers = take_layer_list(arguments, "LAYERS")
    typed = _typed_sheet(arguments)
    sheet = read_rules_table(arguments) or typed
    if sheet is None or (typed and arguments.is_given("RULES")):
        raise InputError(
            "Give the rules once: either as a file (RULES), or typed in the table (TABLE)."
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
    return typed_rules(cells)
