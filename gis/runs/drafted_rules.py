"""From layers to a table of rules for the user to fill in."""

from __future__ import annotations

from dataclasses import dataclass

from ...core import Progress
from ..common import fields
from ..common.about import Result
from ..common.log import Log
from ..common.text import tr
from ..ranking.drafting.draft import DraftRow, draft_rows
from ..ranking.drafting.schemes import Scheme
from ..ranking.layer_lookup import rankable_layers
from ..ranking.rule_table import COLUMNS, UNFILLED
from ..read.layers import Layer
from ..write.outputs import Output
from ..write.tables import Table

_AREA_DECIMALS = 2


@dataclass(frozen=True)
class DraftedRulesRun:
    layers: list[Layer]
    scheme: Scheme | None
    output: Output

    def perform(self, log: Log, progress: Progress) -> Result:
        rows = draft_rows(self.layers, self.scheme, log, progress)
        self.output.set_table(_rule_table(rows))
        unfilled = sum(row.value == UNFILLED for row in rows)
        if unfilled:
            conclusion = tr(
                "Rules drafted: {:,}, of which {:,} to fill in. Open the table, start editing, and "
                "replace each ? with a rank or the word barrier. Delete a row that does not "
                "matter, but keep every class of the land cover. Then choose the table as the "
                "rules of Build ranked surface, or of a job.",
                len(rows),
                unfilled,
            )
        else:
            conclusion = tr(
                "Rules drafted: {:,}. Choose the table as the rules of Build ranked surface, or of "
                "a job.",
                len(rows),
            )
        return Result(conclusion, rankable_layers(self.layers)[0].name)


def _rule_table(rows: list[DraftRow]) -> Table:
    """The columns of the rules are all text, so that the user can type whatever a rule may hold."""
    # Their aliases are their names, since messages and the manual call them by those.
    columns = [fields.text(name, name) for name in COLUMNS]
    columns.append(fields.real("area", tr("area (m²)")))
    table = Table(columns)
    for row in rows:
        cells = row._asdict()
        area = None if row.area is None else round(row.area, _AREA_DECIMALS)
        table.add([*(cells.get(name, "") for name in COLUMNS), area])
    return table
