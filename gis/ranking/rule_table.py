"""The table of rules as a whole: its columns, and what each row has in them.

Besides the six `COLUMNS`, it may have those of a plain class table: `code` or `class` in place of
`select`, or `min` with `max`. Any other column is ignored, unless the rules would then be misread.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from difflib import get_close_matches

from ...core import PathError
from ..common.georeference import Georeference
from ..common.log import Log
from ..common.text import InputError, comma_list, join_accents, tr
from ..common.unit_names import metres_in_unit
from ..read.sources.spreadsheets import NoHeaderError, Sheet, column_key
from ..read.sources.table_rows import Row

COLUMNS = ("layer", "select", "buffer", "value", "label", "override")
UNFILLED = "?"  # the value in a draft, which the user has yet to choose

# The second is as QGIS heads a table for reclassifying.
_RANGE_COLUMN_PAIRS = (("min", "max"), ("minimum", "maximum"))
_CLASS_TABLE_COLUMNS = ("code", "class", "min", "max", "minimum", "maximum")
_COLUMNS_OF_A_SAVED_DRAFT = ("area", "fid")

# The columns whose absence would change the surface, and what people may call them.
_SYNONYMS = {
    "buffer": ("distance", "dist", "setback", "radius", "width", "offset", "puffer"),
    "select": ("selection", "filter", "where", "expression", "condition", "query"),
    "override": ("overwrite", "overrule", "replace"),
}
_RANGE_WORDS = {"from", "to", "min", "max", "minimum", "maximum", "low", "high", "lower", "upper"}
# Beside such a column, "value" holds the raster's codes, as it does in an attribute table.
_BESIDE_RASTER_CODES = re.compile(
    r"(?:^|_)(?:count|cost|rank|resistance|friction|weight|score|suitability|new)(?:_|$)"
)


@dataclass(frozen=True)
class RuleText:
    """One row of the table, as it was typed. A cell is empty if its column is missing.

    Attributes:
        row: Its number in the table.
        select: From whichever column stands for `select`.
        code: The cell under `code`, which selects on a raster if `select` is empty.
        minimum: The lower end of a range that has two columns.
        maximum: Its upper end.
    """

    row: int
    layer: str
    select: str
    buffer: str
    value: str
    label: str
    override: str
    code: str
    minimum: str
    maximum: str

    @property
    def has_range(self) -> bool:
        """Whether `minimum` and `maximum` say what the rule selects."""
        return not self.select and bool(self.minimum or self.maximum)

    @property
    def is_selective(self) -> bool:
        return bool(self.select or self.code or self.has_range)

    @property
    def names_a_class(self) -> bool:
        """Whether `select` has words in it, and not just numbers."""
        return any(letter.isalpha() for letter in self.select)


def read_rule_sheet(read_table: Callable[[Collection[str]], Sheet]) -> Sheet:
    """The table of rules in a file or a layer.

    Args:
        read_table: Reads the table under the header that names most of the given columns.

    Raises:
        PathError: It has no column of values, no rule, or a column twice.
    """
    # The columns of a class table are sought only in second place. Or else a legend on another
    # sheet of the workbook could be taken for the rules.
    try:
        sheet = read_table(COLUMNS)
    except NoHeaderError as error:
        raise _missing_value_error(error.file_name) from None
    keys = [column_key(name) for name in sheet.columns]
    if not set(keys).isdisjoint(_CLASS_TABLE_COLUMNS) or set(keys) & set(COLUMNS) == {"value"}:
        sheet = read_table(COLUMNS + _CLASS_TABLE_COLUMNS)
        keys = [column_key(name) for name in sheet.columns]

    if "value" not in keys or not rule_texts(sheet):
        raise _missing_value_error(sheet.name)
    for column in (*COLUMNS, _selecting_column(sheet), *_range_columns(sheet)):
        if column and keys.count(column) > 1:
            raise InputError('"{}" has two columns named {}. Rename one.', sheet.name, column)
    return sheet


def typed_rules(cells: list[str]) -> Sheet:
    """The table of rules with these cells, row after row."""
    cells = [join_accents(cell).strip() for cell in cells]
    width = len(COLUMNS)
    rows = [
        Row(index + 1, cells[index * width : (index + 1) * width])
        for index in range(len(cells) // width)
    ]
    return Sheet(tr("the table"), list(COLUMNS), rows)


def built_in_rules(rules: Iterable[Mapping[str, str]]) -> Sheet:
    """The table of a job's own rules. Each gives its cells by their columns, if not empty."""
    return typed_rules([rule.get(column, "") for rule in rules for column in COLUMNS])


def rule_texts(sheet: Sheet) -> list[RuleText]:
    """The rows that hold a rule.

    A row with nothing but a label is a remark. As a rule, it would keep all of a raster's values.
    """
    selecting_column = _selecting_column(sheet)
    minimum_column, maximum_column = _range_columns(sheet)
    texts = []
    for row in sheet.rows:
        text = RuleText(
            row=row.number,
            layer=sheet.cell_text(row, "layer"),
            select=sheet.cell_text(row, selecting_column),
            buffer=sheet.cell_text(row, "buffer"),
            value=sheet.cell_text(row, "value"),
            label=sheet.cell_text(row, "label"),
            override=sheet.cell_text(row, "override"),
            code=sheet.cell_text(row, "code"),
            minimum=sheet.cell_text(row, minimum_column) if minimum_column else "",
            maximum=sheet.cell_text(row, maximum_column) if maximum_column else "",
        )
        if _has_labels_under_class(sheet, selecting_column):
            text = replace(text, label=sheet.cell_text(row, "class"))
        # Beside `select`, a code or a bound alone may be part of a remark too.
        selects = text.select if _has_column(sheet, "select") else text.is_selective
        if selects or text.layer or text.buffer or text.value or text.override:
            texts.append(text)
    return texts


def check_values_are_filled_in(sheet: Sheet, texts: list[RuleText]) -> None:
    """Refuses the rows of a draft that still have a question mark, and names them."""
    unfilled = []
    for text in texts:
        if text.value == UNFILLED:
            subject = f"{text.layer} {text.select or text.code}".strip()
            unfilled.append(f"{text.row} ({subject})" if subject else str(text.row))
    if not unfilled:
        return
    if len(unfilled) == 1:
        problem = tr("Row {} of {} still has ? as its value.", unfilled[0], sheet.name)
    else:
        problem = tr("Rows {} of {} still have ? as their value.", comma_list(unfilled), sheet.name)
    remedy = tr(
        "Put a number or the word barrier in its place, or delete a row that does not matter. "
        "Keep a row for every class of the land cover."
    )
    raise PathError(f"{problem} {remedy}")


def check_other_columns(sheet: Sheet, texts: list[RuleText], log: Log) -> None:
    """Refuses a column that is not read, if it seems to be part of the rules. Logs the rest."""
    selecting_column = _selecting_column(sheet)
    known = {"", *COLUMNS, "code", selecting_column, *_range_columns(sheet)}
    if _has_labels_under_class(sheet, selecting_column):
        known.add("class")
    headers = {column_key(name): name for name in sheet.columns if column_key(name) not in known}

    selects = any(text.is_selective for text in texts)
    selects_by_name = selecting_column == "class" and any(text.names_a_class for text in texts)
    if selects_by_name or not selects:
        _check_values_are_not_codes(sheet, texts, headers)
    if not selects:
        _check_rules_need_no_selection(sheet, texts, headers)
    for key, header in headers.items():
        meant = _column_meant_by(key)
        if not meant or not _is_filled(sheet, key):
            continue
        is_given_elsewhere = selects if meant == "select" else _is_filled(sheet, meant)
        if not is_given_elsewhere:
            raise InputError(
                'The column "{}" of "{}" would not be read. Rename it to {}, or to notes if it is '
                "no part of the rules.",
                header,
                sheet.name,
                meant,
            )
    ignored = [header for key, header in headers.items() if key not in _COLUMNS_OF_A_SAVED_DRAFT]
    if ignored:
        names = ", ".join(ignored)
        log.info('These columns of "{}" are not part of the rules: {}.', sheet.name, names)


def buffer_scale(sheet: Sheet, frame: Georeference) -> float:
    """The grid's units in the one that the header of the buffers names, or 1 if it names none."""
    unit = sheet.unit("buffer")
    metres = metres_in_unit(unit)
    if metres:
        return metres / frame.metres_per_unit
    if re.search(r"cell|pixel|\bpx\b|\bdeg|°", unit):
        raise InputError(
            'The buffers of "{}" are headed "{}". Give them as distances, under a header such '
            "as buffer (m) or buffer (ft).",
            sheet.name,
            unit,
        )
    return 1.0


def _selecting_column(sheet: Sheet) -> str:
    """The column that stands for `select`. Beside ranges, a code or a class only names a row."""
    if not any(_range_columns(sheet)):
        for column in ("select", "code", "class"):
            if _is_filled(sheet, column):
                return column
    return "select"


def _range_columns(sheet: Sheet) -> tuple[str, str]:
    """The columns of the lower and the upper ends of ranges. Both are empty if there are none."""
    for lower, upper in _RANGE_COLUMN_PAIRS:
        has_both = _has_column(sheet, lower) and _has_column(sheet, upper)
        if has_both and (_is_filled(sheet, lower) or _is_filled(sheet, upper)):
            return lower, upper
    return "", ""


def _has_labels_under_class(sheet: Sheet, selecting_column: str) -> bool:
    """Whether it is a class table such as `code, class, value`, with no column of labels."""
    is_class_table = not (_has_column(sheet, "select") or _has_column(sheet, "label"))
    return is_class_table and selecting_column != "class"


def _has_column(sheet: Sheet, column: str) -> bool:
    return sheet.column_position(column) is not None


def _is_filled(sheet: Sheet, column: str) -> bool:
    return any(sheet.cell_text(row, column) for row in sheet.rows)


def _check_values_are_not_codes(
    sheet: Sheet, texts: list[RuleText], headers: dict[str, str]
) -> None:
    """Refuses a raster's attribute table, in which "Value" is the code of a class."""
    if len(texts) < 2 or _has_column(sheet, "layer") or _has_column(sheet, "select"):
        return
    for key, header in headers.items():
        if _BESIDE_RASTER_CODES.search(key):
            raise InputError(
                '"{}" has the column "{}", so value seems to hold the codes of a raster. Rename '
                "value to code, and put the ranks in a column named value. If it holds the ranks "
                "already, add a column named select.",
                sheet.name,
                header,
            )


def _check_rules_need_no_selection(
    sheet: Sheet, texts: list[RuleText], headers: dict[str, str]
) -> None:
    """Refuses a table in which nothing selects, if its rows must be meant for different cells."""
    distinct_rules = {(text.layer, text.buffer, text.override) for text in texts}
    has_repeats = len(distinct_rules) < len(texts)
    lacks_columns = bool(headers) or not _has_column(sheet, "select")
    if (has_repeats and lacks_columns) or not _RANGE_WORDS.isdisjoint(headers):
        problem = tr(
            'No rule of "{}" has anything under select, so each would apply to every cell.',
            sheet.name,
        )
        if headers:
            problem += " " + tr("These columns are not read: {}.", ", ".join(headers.values()))
        remedy = tr(
            "Write values and ranges under select, such as 41 42 or 0..10. Or rename the column "
            "of the raster's codes to code, or those of ranges to min and max. The ranks go "
            "under value."
        )
        raise PathError(f"{problem} {remedy}")


def _column_meant_by(key: str) -> str:
    """The column of `_SYNONYMS` that a header resembles, or nothing."""
    for word in key.split("_"):
        for meant, synonyms in _SYNONYMS.items():
            if get_close_matches(word, [meant, *synonyms], cutoff=0.8):
                return meant
    return ""


def _missing_value_error(table_name: str) -> PathError:
    return InputError(
        '"{}" needs a column named value, for the ranks, and a row for each rule below it. Add a '
        "header row, or rename the columns. A raster's codes go under code, or its ranges under "
        "min and max. The other columns are layer, select, buffer, label and override.",
        table_name,
    )
