"""Reads the table of rules, and refuses a bad one by its row."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from difflib import get_close_matches

from qgis.core import QgsExpression

from ...core import PathError
from ...core.land.legs import SLIVER
from ..common.georeference import Georeference
from ..common.log import Labels, Log
from ..common.text import InputError, join_accents, tr
from ..common.unit_names import metres_in_unit
from ..read.cells.blocks import Ruler
from ..read.crs_checks import check_not_degrees, check_true_to_scale
from ..read.elevation import metres_per_height
from ..read.layers import Layer, RasterLayer, VectorLayer
from ..read.sources.spreadsheets import Sheet, column_key, read_sheet
from ..read.sources.table_rows import Row
from .selections import Selection, parse_selection

COLUMNS = ("layer", "select", "buffer", "value", "label", "override")

_YES, _NO = ("yes", "y", "true", "1", "x"), ("", "no", "n", "false", "0")
_KEEP = "keep"  # as a value: the raster's own
_OTHER_NAMES = {
    "buffer": ("distance", "dist", "setback", "radius", "width", "offset", "puffer"),
    "select": ("selection", "filter", "where", "expression", "condition", "query"),
    "override": ("overwrite", "overrule", "replace"),
}
_RANGE_COLUMNS = {"from", "to", "min", "max", "minimum", "maximum", "low", "high", "lower", "upper"}


@dataclass(frozen=True, eq=False)
class Rule:
    row: int
    where: str  # its row, in words
    layer: Layer
    value: float | None  # None for a barrier, and for each cell's or feature's own value
    is_barrier: bool = False
    buffer: float = 0.0
    label: str = ""
    overrides: bool = False
    selection: Selection = field(default_factory=Selection)  # on a raster
    expression: QgsExpression | None = None  # on a vector layer
    value_field: str = ""  # on a vector layer
    select: str = ""  # as it was written
    z_factor: float = 1.0  # of a slope: the metres in a unit of the heights

    @property
    def keeps_values(self) -> bool:
        return self.value is None and not self.is_barrier


@dataclass(frozen=True)
class RuleSettings:
    """A table of rules, and the layers that it speaks of."""

    layers: list[Layer]
    sheet: Sheet
    z_factor: float | None = None  # for slope rules: the metres in a unit of the heights
    prefers_declared_unit: bool = (
        False  # whether `z_factor` yields to a unit that a raster declares
    )
    lists_crossings: bool = False  # if so, a vector layer is of use even without a rule


def read_rules(settings: RuleSettings, frame: Georeference, log: Log) -> list[Rule]:
    """The rules of a table, each checked against its layer. Buffers are measured on `frame`."""
    sheet = settings.sheet
    layers = settings.layers
    scale = _buffer_scale(sheet, frame)
    rules, problems = [], []
    for row in _filled(sheet):
        where = tr("Row {} of {}", row.number, sheet.name)
        try:
            rules.append(_rule(where, sheet, row, layers, scale))
        except PathError as error:
            problems.append(f"{where}: {error}")
    if problems:
        more = [tr("{} more rows are wrong.", len(problems) - 5)] if problems[5:] else []
        raise PathError("\n".join(problems[:5] + more))
    _check_other_columns(sheet, rules, log)
    _check_no_value_is_forgotten(sheet, rules)
    if any(rule.buffer or rule.selection.slope_unit for rule in rules):
        crss = [layer.crs for layer in layers]
        check_not_degrees(tr("The grid"), frame, crss)
    if any(rule.buffer for rule in rules):
        _check_fit_for_buffers(frame, log.labels)
    for layer in layers:
        is_listed = settings.lists_crossings and isinstance(layer, VectorLayer)
        if not is_listed and all(rule.layer is not layer for rule in rules):
            log.warn('No rule names the layer "{}".', layer.name)
    return [_with_z_factor(rule, settings, frame, log) for rule in rules]


def _with_z_factor(rule: Rule, settings: RuleSettings, frame: Georeference, log: Log) -> Rule:
    if not (rule.selection.slope_unit and isinstance(rule.layer, RasterLayer)):
        return rule
    band = rule.layer.band
    given = settings.z_factor
    if settings.prefers_declared_unit and band.metres_per_unit:
        given = None
    return replace(rule, z_factor=metres_per_height(band, frame, given, log))


def _check_fit_for_buffers(frame: Georeference, labels: Labels) -> None:
    check_true_to_scale(frame, tr("a buffer"), labels)
    if abs(Ruler.for_grid(frame).skew) > SLIVER:
        raise InputError(
            "The grid is sheared, so buffers cannot be drawn on it. Put first a raster in a local "
            "CRS such as UTM, or reproject this one."
        )


def _check_no_value_is_forgotten(sheet: Sheet, rules: list[Rule]) -> None:
    """Refuses a row with no value that would put raw codes among the ranks of the other rows."""
    for rule, row in zip(rules, _filled(sheet)):
        ranks = [one.value for one in rules if one.layer is rule.layer and one.value is not None]
        is_blank = not (sheet.cell_text(row, "value") or rule.overrides)
        if not is_blank or len(ranks) < 2 or not rule.selection.spans:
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


def _check_other_columns(sheet: Sheet, rules: list[Rule], log: Log) -> None:
    """Columns that are not known are ignored, unless they seem to be part of the rules."""
    others = {
        key: name for name in sheet.columns if (key := column_key(name)) and key not in COLUMNS
    }
    if not others:
        return
    names = ", ".join(others.values())
    repeats = len({(rule.layer, rule.buffer, rule.overrides) for rule in rules}) < len(rules)
    selects = any(sheet.cell_text(row, "select") for row in sheet.rows)
    if not selects and (repeats or others.keys() & _RANGE_COLUMNS):
        raise InputError(
            'No rule of "{}" has anything under select, so each would apply to every cell. '
            "These columns are not read: {}. Write values and ranges under select, such as "
            "41 42 or 0..10.",
            sheet.name,
            names,
        )
    for key, name in others.items():
        meant = _column_like(key)
        is_filled = any(sheet.cell_text(row, key) for row in sheet.rows)
        if meant and is_filled and not any(sheet.cell_text(row, meant) for row in sheet.rows):
            raise InputError(
                'The column "{}" of "{}" would not be read. Rename it to {}, or to notes if it is '
                "no part of the rules.",
                name,
                sheet.name,
                meant,
            )
    log.info('These columns of "{}" are not part of the rules: {}.', sheet.name, names)


def _column_like(key: str) -> str:
    """The column that a name may be meant for, of those whose absence would change the surface."""
    for word in key.split("_"):
        for meant, words in _OTHER_NAMES.items():
            if get_close_matches(word, [meant, *words], cutoff=0.8):
                return meant
    return ""


def _buffer_scale(sheet: Sheet, frame: Georeference) -> float:
    """The grid's units in the one that the header of the buffers names, if it names any."""
    unit = sheet.unit("buffer")
    if metres := metres_in_unit(unit):
        return metres / frame.metres_per_unit
    if re.search(r"cell|pixel|\bpx\b|\bdeg|°", unit):
        raise InputError(
            'The buffers of "{}" are headed "{}". Give them as distances, under a header such '
            "as buffer (m) or buffer (ft).",
            sheet.name,
            unit,
        )
    return 1.0


def read_rule_file(path: str) -> Sheet:
    """The table of rules in a CSV file or a workbook."""
    sheet = read_sheet(path, COLUMNS)
    if sheet.column_position("value") is None or not _filled(sheet):
        raise InputError(
            '"{}" needs a column named value, and a row for each rule below it. The other '
            "columns are layer, select, buffer, label and override.",
            sheet.name,
        )
    keys = list(map(column_key, sheet.columns))
    if doubled := [column for column in COLUMNS if keys.count(column) > 1]:
        raise InputError('"{}" has two columns named {}. Rename one.', sheet.name, doubled[0])
    return sheet


def typed_rules(cells: list[str]) -> Sheet | None:
    """The table of rules with these cells, row after row. None if it holds no rule."""
    cells = [join_accents(cell).strip() for cell in cells]
    width = len(COLUMNS)
    rows = [
        Row(index + 1, cells[index * width : (index + 1) * width])
        for index in range(len(cells) // width)
    ]
    sheet = Sheet(tr("the table"), list(COLUMNS), rows)
    return sheet if _filled(sheet) else None


def _filled(sheet: Sheet) -> list[Row]:
    """A row with nothing but a remark would be a rule that keeps all of a raster's values."""
    telling = [column for column in COLUMNS if column != "label"]
    return [row for row in sheet.rows if any(sheet.cell_text(row, column) for column in telling)]


def _rule(where: str, sheet: Sheet, row: Row, layers: list[Layer], scale: float) -> Rule:
    name, select, distance, value, label, override = (sheet.cell_text(row, one) for one in COLUMNS)
    layer = _layer(name, layers)
    if value.lower() == _KEEP and isinstance(layer, RasterLayer):
        value = ""
    is_barrier = value.lower() == "barrier"
    number, buffer, value_field = None, None, ""
    if value and not is_barrier:
        number, value_field = _value(sheet, value, layer)
    if distance:
        buffer = _number(sheet, distance, tr("The buffer is a distance without its unit.")) * scale
    if buffer and buffer < 0:
        raise InputError("The buffer is {}. Give a distance of 0 or more.", distance)
    if not value and isinstance(layer, VectorLayer):
        raise InputError("Features need a value. Give a number, a field, or the word barrier.")
    if not value and buffer:
        raise InputError("A buffer needs one value. Give a number, or the word barrier.")
    if override.lower() not in _YES + _NO:
        raise InputError('Override is "{}". Write yes, or leave it empty.', override)

    selection, expression = Selection(), None
    if isinstance(layer, RasterLayer):
        selection = parse_selection(select, layer, sheet.parse_number)
        if selection.includes_nodata and not value:
            raise InputError("NoData has no value to keep. Give a number, or the word barrier.")
    elif isinstance(layer, VectorLayer) and select:
        expression = layer.expression(select)
    label = " ".join(label.replace("\0", "").split())
    overrides = override.lower() in _YES
    return Rule(
        row.number,
        where,
        layer,
        number,
        is_barrier,
        buffer or 0,
        label,
        overrides,
        selection,
        expression,
        value_field,
        select,
    )


def _value(sheet: Sheet, text: str, layer: Layer) -> tuple[float | None, str]:
    """A number, or else the name of a field."""
    if not isinstance(layer, VectorLayer):
        return _number(sheet, text, tr("The value is a number, or the word barrier.")), ""
    names = layer.fields.names()
    try:
        hint = tr("The value is a number, the word barrier, or one of the fields: {}.")
        return _number(sheet, text, hint.format(", ".join(names) or tr("none"))), ""
    except PathError:
        name = re.sub(r'^["\u201c\u201e](.*)["\u201c\u201d]$', r"\1", text).replace('""', '"')
        if (index := layer.fields.lookupField(name)) < 0 and not layer.is_empty:
            raise
        return None, names[index] if index >= 0 else name


def _number(sheet: Sheet, text: str, hint: str) -> float:
    try:
        return sheet.parse_number(text)
    except PathError as error:
        raise PathError(f"{error} {hint}") from None


def _layer(name: str, layers: list[Layer]) -> Layer:
    if not name and len(layers) == 1:
        return layers[0]
    numbered = list(enumerate(layers, 1))
    found = (
        [layer for layer in layers if layer.name == name]
        or [layer for layer in layers if _folded(name) in map(_folded, layer.aliases)]
        or [layer for number, layer in numbered if name in (f"{number}", f"{number}.0")]
    )
    if len(found) == 1:
        return found[0]
    if found:
        problem = tr('Several layers are named "{}". Give its position instead: {}.')
    elif name:
        problem = tr('No layer is named "{}". Give one of these names or positions: {}.')
    else:
        problem = tr("It names no layer{}. In the column layer, give a name or a position: {}.")
    choices = ", ".join(f'{number} "{layer.name}"' for number, layer in numbered)
    raise PathError(problem.format(name, choices))


def _folded(name: str) -> str:
    return join_accents(name).casefold()
