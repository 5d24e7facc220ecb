"""Reads a table that QGIS has open as a layer, such as one that is being edited."""

from __future__ import annotations

from collections.abc import Collection

from qgis.core import QgsFeature, QgsProcessingFeatureSource

from ....core.progress import NO_PROGRESS
from ...common.attributes import attribute_text
from .features import read_features
from .spreadsheets import Sheet, sheet_from_rows
from .table_rows import non_empty_rows


def read_table_layer(source: QgsProcessingFeatureSource, wanted: Collection[str]) -> Sheet:
    """As `read_sheet`, with any unsaved edits. Call it on the main thread.

    The rows are numbered from 1, as in the attribute table. The header is sought among them too,
    since QGIS names the fields Field1, Field2 and so on where it has found none in a spreadsheet.
    """
    features = sorted(read_features(source, NO_PROGRESS), key=_order_of_adding)
    records = [source.fields().names()]
    records += [[attribute_text(value) for value in feature.attributes()] for feature in features]
    rows = list(non_empty_rows(enumerate(records)))
    return sheet_from_rows(source.sourceName(), rows, wanted)


def _order_of_adding(feature: QgsFeature) -> int:
    """0 for a saved row. QGIS gives unsaved rows first, with ids that count down from below 0."""
    return max(-feature.id(), 0)
