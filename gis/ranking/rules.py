"""Makes a rule of each row of the table, and refuses a bad one by its row."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from qgis.core import QgsExpression

from ...core import PathError
from ...core.land import SLIVER
from ..common.georeference import Georeference
from ..common.log import Log
from ..common.text import InputError, tr
from ..read.cells.blocks import Ruler
from ..read.crs_checks import check_not_degrees, check_true_to_scale
from ..read.elevation import metres_per_height
from ..read.layers import Layer, RasterLayer, VectorLayer
from ..read.sources.spans import Span
from ..read.sources.spreadsheets import Sheet
from .layer_lookup import find_layer, rankable_layers
from .rule_table import (
    RuleText,
    buffer_scale,
    check_other_columns,
    check_values_are_filled_in,
    rule_texts,
)
from .selections import Selection, parse_range_ends, parse_selection, parse_surface_values

_YES = ("yes", "y", "true", "1", "x")
_NO = ("", "no", "n", "false", "0")
_KEEP = "keep"  # as a value: the raster's own
_MOST_BAD_ROWS_LISTED = 5
# A field's name in straight quotes, or in those that a spreadsheet puts in their place.
_QUOTED_NAME = re.compile(r'^["\u201c\u201e](.*)["\u201c\u201d]$')


@dataclass(frozen=True, eq=False)
class Rule:
    """One row of the table, checked against its layer.

    Attributes:
        row: Its number in the table.
        where: Its row in words, with which a message can begin.
        layer: A raster or a vector layer.
        value: What it gives. None for a barrier, and for each cell's or feature's own value.
        buffer: How far it widens what it selects, in the unit of the grid.
        overrides: Whether it replaces what the other rules gave.
        replaces_only: The values of the surface that an override is limited to. With None, it
            replaces anything, even a barrier.
        selection: What it selects on a raster.
        expression: What it selects on a vector layer. None is every feature.
        value_field: The field of a vector layer that holds each feature's value, if any.
        select: What it selects, as that was written.
        z_factor: For a slope rule, the metres in a unit of the heights.
    """

    row: int
    where: str
    layer: Layer
    value: float | None
    is_barrier: bool = False
    buffer: float = 0.0
    label: str = ""
    overrides: bool = False
    replaces_only: Selection | None = None
    selection: Selection = field(default_factory=Selection)
    expression: QgsExpression | None = None
    value_field: str = ""
    select: str = ""
    z_factor: float = 1.0

    @property
    def keeps_values(self) -> bool:
        """Whether it gives each cell or feature its own value."""
        return self.value is None and not self.is_barrier


@dataclass(frozen=True)
class RuleSettings:
    """A table of rules, and the layers that it speaks of.

    Attributes:
        layers: In the user's order. Those that cannot be ranked are there to keep the positions.
        z_factor: For slope rules, the metres in a unit of the heights.
        prefers_declared_unit: Whether `z_factor` yields to a unit that a raster declares.
        lists_crossings: Whether crossings are listed. A vector layer is then of use without a rule.
    """

    layers: list[Layer]
    sheet: Sheet
    z_factor: float | None = None
    prefers_declared_unit: bool = False
    lists_crossings: bool = False


def read_rules(settings: RuleSettings, frame: Georeference, log: Log) -> list[Rule]:
    """The rules of a table, each checked against its layer. Buffers are measured on `frame`.

    Raises:
        PathError: Some rows are wrong, the table could be misread, or the grid is unfit for it.
    """
    sheet = settings.sheet
    layers = rankable_layers(settings.layers)
    texts = rule_texts(sheet)
    check_other_columns(sheet, texts, log)
    check_values_are_filled_in(sheet, texts)
    rules = _parse_rows(texts, settings, buffer_scale(sheet, frame))
    _check_no_value_is_forgotten(rules, texts)
    _check_is_no_legend(rules, texts, sheet)
    _check_grid_is_fit(rules, layers, frame, log)
    for layer in layers:
        is_listed = settings.lists_crossings and isinstance(layer, VectorLayer)
        if not is_listed and all(rule.layer is not layer for rule in rules):
            log.warn('No rule names the layer "{}".', layer.name)
    rules = _separate_shared_ends(rules, texts)
    return [_with_z_factor(rule, settings, frame, log) for rule in rules]


def _parse_rows(texts: list[RuleText], settings: RuleSettings, scale: float) -> list[Rule]:
    """A rule for each row, or one error for all the bad rows. `scale` multiplies the buffers."""
    rules = []
    problems = []
    for text in texts:
        where = tr("Row {} of {}", text.row, settings.sheet.name)
        try:
            layer = find_layer(text.layer, settings.layers)
            rules.append(_parse_row(text, where, layer, settings.sheet, scale))
        except PathError as error:
            problems.append(f"{where}: {error}")
    if not problems:
        return rules
    listed = problems[:_MOST_BAD_ROWS_LISTED]
    if len(problems) > len(listed):
        listed.append(tr("{} more rows are wrong.", len(problems) - len(listed)))
    raise PathError("\n".join(listed))


def _parse_row(text: RuleText, where: str, layer: Layer, sheet: Sheet, scale: float) -> Rule:
    is_barrier = text.value.lower() == "barrier"
    is_keep = text.value.lower() == _KEEP and isinstance(layer, RasterLayer)
    has_value = bool(text.value) and not is_keep
    value = None
    value_field = ""
    if has_value and not is_barrier:
        value, value_field = _parse_value(text.value, layer, sheet)
    buffer = _parse_buffer(text.buffer, sheet) * scale
    if not has_value and isinstance(layer, VectorLayer):
        raise InputError("Features need a value. Give a number, a field, or the word barrier.")
    if not has_value and buffer:
        raise InputError("A buffer needs one value. Give a number, or the word barrier.")
    replaces_only = _parse_replaced_values(text.override, sheet)

    select = text.select
    selection = Selection()
    expression = None
    if isinstance(layer, RasterLayer):
        if text.has_range:
            select = f"{text.minimum}..{text.maximum}"
            selection = parse_range_ends(text.minimum, text.maximum, sheet.parse_number)
        else:
            select = text.select or text.code
            selection = parse_selection(select, layer, sheet.parse_number)
        if selection.includes_nodata and not has_value:
            raise InputError("NoData has no value to keep. Give a number, or the word barrier.")
    elif text.has_range:
        raise InputError(
            "Min and max select values of a raster. For features, write an expression under select."
        )
    elif isinstance(layer, VectorLayer) and select:
        expression = layer.expression(select)

    return Rule(
        row=text.row,
        where=where,
        layer=layer,
        value=value,
        is_barrier=is_barrier,
        buffer=buffer,
        label=" ".join(text.label.replace("\0", "").split()),
        overrides=text.override.lower() not in _NO,
        replaces_only=replaces_only,
        selection=selection,
        expression=expression,
        value_field=value_field,
        select=select,
    )


def _parse_value(text: str, layer: Layer, sheet: Sheet) -> tuple[float | None, str]:
    """A number and no field, or else no number and the name of a field."""
    if not isinstance(layer, VectorLayer):
        return _parse_number(text, sheet, tr("The value is a number, or the word barrier.")), ""
    field_names = layer.fields.names()
    hint = tr(
        "The value is a number, the word barrier, or one of the fields: {}.",
        ", ".join(field_names) or tr("none"),
    )
    try:
        return _parse_number(text, sheet, hint), ""
    except PathError:
        name = _QUOTED_NAME.sub(r"\1", text).replace('""', '"')
        index = layer.fields.lookupField(name)
        if index >= 0:
            return None, field_names[index]
        if layer.is_empty:  # so that its fields may not be known
            return None, name
        raise


def _parse_buffer(text: str, sheet: Sheet) -> float:
    if not text:
        return 0.0
    distance = _parse_number(text, sheet, tr("The buffer is a distance without its unit."))
    if distance < 0:
        raise InputError("The buffer is {}. Give a distance of 0 or more.", text)
    return distance


def _parse_replaced_values(text: str, sheet: Sheet) -> Selection | None:
    """The selection in the cell `override`. None if that says just yes or no."""
    if text.lower() in _YES + _NO:
        return None
    try:
        return parse_surface_values(text, sheet.parse_number)
    except PathError:
        raise InputError(
            'Override is "{}". Write yes, or the values that the rule may replace, such as ..3 '
            "or 1 2. Or leave it empty.",
            text,
        ) from None


def _parse_number(text: str, sheet: Sheet, hint: str) -> float:
    try:
        return sheet.parse_number(text)
    except PathError as error:
        raise PathError(f"{error} {hint}") from None


def _separate_shared_ends(rules: list[Rule], texts: list[RuleText]) -> list[Rule]:
    """Leaves a row's `min` out of its range where that is the `max` of another.

    So 10 is in the first of the rows `0, 10` and `10, 20`, as in QGIS's Reclassify by table.
    """
    spans = {rule: rule.selection.spans[0] for rule, text in zip(rules, texts) if text.has_range}
    upper_ends = {
        (rule.layer, rule.buffer, rule.overrides, span.high) for rule, span in spans.items()
    }
    separated = []
    for rule in rules:
        span = spans.get(rule)
        if (
            span is not None
            and span.low < span.high
            and (rule.layer, rule.buffer, rule.overrides, span.low) in upper_ends
        ):
            above_low = Span(span.low, span.high, includes_low=False)
            separated.append(replace(rule, selection=Selection([above_low])))
        else:
            separated.append(rule)
    return separated


def _with_z_factor(rule: Rule, settings: RuleSettings, frame: Georeference, log: Log) -> Rule:
    """The rule with the unit of its heights, if it selects by slope."""
    if not (rule.selection.slope_unit and isinstance(rule.layer, RasterLayer)):
        return rule
    band = rule.layer.band
    given = settings.z_factor
    if settings.prefers_declared_unit and band.metres_per_unit:
        given = None
    return replace(rule, z_factor=metres_per_height(band, frame, given, log))


def _check_grid_is_fit(
    rules: list[Rule], layers: Sequence[Layer], frame: Georeference, log: Log
) -> None:
    """Refuses a grid on which the rules' buffers or slopes cannot be measured."""
    if any(rule.buffer or rule.selection.slope_unit for rule in rules):
        check_not_degrees(tr("The grid"), frame, [layer.crs for layer in layers])
    if not any(rule.buffer for rule in rules):
        return
    check_true_to_scale(frame, tr("a buffer"), log.labels)
    if abs(Ruler.for_grid(frame).skew) > SLIVER:
        raise InputError(
            "The grid is sheared, so buffers cannot be drawn on it. Put first a raster in a local "
            "CRS such as UTM, or reproject this one."
        )


def _check_no_value_is_forgotten(rules: list[Rule], texts: list[RuleText]) -> None:
    """Refuses a row with no value that would put raw codes among the ranks of the other rows."""
    for rule, text in zip(rules, texts):
        if text.value or rule.overrides or not rule.selection.spans:
            continue
        on_same_layer = [other for other in rules if other.layer is rule.layer]
        ranks = [other.value for other in on_same_layer if other.value is not None]
        if len(ranks) < 2:
            continue
        if all(span.low > max(ranks) or span.high < min(ranks) for span in rule.selection.spans):
            raise InputError(
                "{} has no value, among rows that give {:.10g} to {:.10g}. Fill it in, or write "
                "{} for the raster's own values.",
                rule.where,
                min(ranks),
                max(ranks),
                _KEEP,
            )


def _check_is_no_legend(rules: list[Rule], texts: list[RuleText], sheet: Sheet) -> None:
    """Refuses a legend with the columns Value and Class, which would rank each code as itself."""
    if len(rules) < 2 or sheet.column_position("select") is not None:
        return
    for rule, text in zip(rules, texts):
        if rule.value is None or not text.names_a_class:
            return
        if list(rule.selection.spans) != [Span(rule.value, rule.value)]:
            return
    raise InputError(
        '"{}" gives each class its own code, so it seems to be a legend. Rename value to code, and '
        "put the ranks in a column named value. If the codes are ranks, rename class to select.",
        sheet.name,
    )
