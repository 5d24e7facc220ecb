"""The rows of a draft: one for each class, each range of amounts, and each vector layer."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ....core import Progress
from ...common.log import Log
from ...common.text import InputError
from ...read.ambiguities import log_undeclared_nodata
from ...read.layers import Layer, RasterLayer
from ..layer_lookup import rankable_layers, unique_name
from ..rule_table import UNFILLED
from . import amounts
from .class_areas import class_areas
from .schemes import Scheme


class DraftRow(NamedTuple):
    """The cells of a rule that a draft can fill in."""

    layer: str
    select: str
    label: str
    area: float | None  # in square metres; None for a vector layer
    value: str = UNFILLED


def draft_rows(
    layers: Sequence[Layer], scheme: Scheme | None, log: Log, progress: Progress
) -> list[DraftRow]:
    """The rows for the layers, in their order. Tables and basemaps get none.

    Args:
        layers: As the user listed them.
        scheme: It names and ranks the classes of the first raster that has classes.

    Raises:
        PathError: No raster fits the scheme, or there is nothing to rank.
    """
    rows: list[DraftRow] = []
    unused_scheme = scheme
    for layer, part in progress.each(rankable_layers(layers)):
        name = unique_name(layer, layers)
        if not isinstance(layer, RasterLayer):
            # QGIS may call all the tables of a GeoPackage by the name of their file.
            label = name if name in layer.aliases else layer.name
            rows.append(DraftRow(name, "", label, None))
            continue
        # Flat land may have so few heights that they would pass for classes.
        areas = None if amounts.is_named_as_heights(layer) else class_areas(layer, part)
        if areas is None:
            rows += _range_rows(layer, name, log, part)
        elif not areas:
            log.warn('"{}" has no data, and so gets no rows.', layer.name)
        elif unused_scheme:
            rows += _scheme_rows(layer, name, areas, unused_scheme, log)
            unused_scheme = None
        else:
            rows += _class_rows(layer, name, areas)
        log_undeclared_nodata(layer.band, log)
    if unused_scheme:
        raise InputError(
            "No layer is a raster of classes, so none holds those of {}. Add the land cover, or "
            "choose no scheme.",
            unused_scheme.name,
        )
    if not rows:
        raise InputError("The layers have no data. Choose others.")
    return rows


def _class_rows(layer: RasterLayer, name: str, areas: Mapping[float, float]) -> list[DraftRow]:
    rows = []
    for value, area in areas.items():
        select = amounts.selectable_number(layer.band.dtype.type(value))
        rows.append(DraftRow(name, select, layer.class_names.get(value, ""), area))
    return rows


def _scheme_rows(
    layer: RasterLayer, name: str, areas: Mapping[float, float], scheme: Scheme, log: Log
) -> list[DraftRow]:
    classes = scheme.classes_of(areas, layer.name)
    rows = []
    for value, row in zip(areas, _class_rows(layer, name, areas)):
        label, rank = classes[value]
        rows.append(row._replace(label=label, value="barrier" if rank is None else str(rank)))
    log.info(
        '"{}" has the names of {}, and suggested ranks for building a line, of which 1 is the '
        "best. They are model-labelled: check them against your own priorities.",
        layer.name,
        scheme.name,
    )
    return rows


def _range_rows(layer: RasterLayer, name: str, log: Log, progress: Progress) -> list[DraftRow]:
    sample = amounts.sample_cells(layer, progress)
    if amounts.seems_to_be_heights(layer, sample):
        ranges = amounts.slope_ranges(layer, sample)
        log.info(
            '"{}" is taken for heights, and gets ranges of slope. To rank its own values, write '
            "ranges such as >2000 under select.",
            layer.name,
        )
    else:
        ranges = amounts.value_ranges(layer, sample)
        log.info(
            '"{}" has too many values for a row each, and gets ranges. If it holds heights, you '
            "can write slopes such as slope >30% under select.",
            layer.name,
        )
    return [DraftRow(name, select, label, area) for select, label, area in ranges]
