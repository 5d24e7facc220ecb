"""The user's own fields, in a table to which metrics are added."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import count

from qgis.core import QgsField, QgsFields

from ..common import fields
from ..common.log import Log
from ..common.text import tr

_LONGEST_NAME = 10  # which a Shapefile keeps


def keep_fields(own: QgsFields, added: Sequence[QgsField], log: Log) -> list[QgsField]:
    """Copies of the user's fields. One that has the name of a metric gives way, as in_length."""
    reserved = {field.name() for field in added}
    taken = reserved | {name.lower() for name in own.names()}
    kept = [QgsField(field) for field in own]
    notes = []
    for field in kept:
        name = field.name()
        if name.lower() in reserved:
            candidates = (f"in{number or ''}_{name}"[:_LONGEST_NAME] for number in count())
            new_name = next(new for new in candidates if new.lower() not in taken)
            field.setName(new_name)
            field.setAlias("")
            taken.add(new_name.lower())
            notes.append(tr('"{}" is kept as "{}"', name, new_name))
    if notes:
        log.info("Of the input's fields, {}.", ", ".join(notes))
    return kept


def outdated_metrics(kept: Sequence[QgsField], added: Sequence[QgsField]) -> set[str]:
    """The names of kept fields that hold this plugin's metrics from an earlier run.

    They count as such only if the whole set is there. A lone "length" is the user's own.
    """
    old_names = set()
    metrics_copied = set()
    for old in kept:
        match = re.fullmatch(r"in\d*_(.+)", old.name())
        metrics = {new.name() for new in added if match and new.name().startswith(match[1])}
        if metrics:
            old_names.add(old.name())
            metrics_copied |= metrics
    has_whole_set = metrics_copied >= {field.name() for field in fields.metric_fields()}
    return old_names if has_whole_set else set()
