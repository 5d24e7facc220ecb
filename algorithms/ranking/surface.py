"""Combines what the layers give into strips of the surface."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ...core import Progress
from ...core.tuning import TUNING
from ..common.georeference import Georeference
from ..common.text import InputError
from ..inputs.cells.blocks import Block, Ruler
from ..inputs.request import Request
from .audit import Audit, Source
from .named_layers import Layer, RasterLayer, VectorLayer
from .raster_rules import RasterRules
from .rules import Rule
from .scale import BARRIER, NOTHING, Scale
from .vector_rules import VectorRules

_STRIP_CELLS = 1 << 24


class RankedSurface:
    def __init__(self, request: Request, rules: Sequence[Rule], frame: Georeference) -> None:
        self._request, self._rules, self._frame = request, rules, frame
        layers = list(dict.fromkeys(rule.layer for rule in rules))
        ordinary = {rule.layer for rule in rules if not rule.overrides}
        self._adds = request.choice("COMBINE") == 1 and len(ordinary) > 1
        self._background = request.optional_number("BACKGROUND")
        self.scale = Scale(rules, self._background, request.suitability, self._adds)
        if Ruler(frame.shape, frame.cell_geometry()).is_sheared and any(
            rule.buffer for rule in rules
        ):
            raise InputError(
                "The grid is sheared, so buffers cannot be drawn on it. Set a cell size."
            )

        self._sources: dict[Layer, Source] = {}
        # Rasters come first, so that their mistakes are known before any features are read.
        layers.sort(key=lambda layer: isinstance(layer, VectorLayer))
        for layer, part in request.reading.each(layers):
            is_empty = isinstance(layer, VectorLayer) and layer.is_empty
            if layer.crs.isValid() != frame.crs.isValid() and not is_empty:
                request.warn(
                    'The layer "{}" or the grid has no CRS, so coordinates are taken as they are.',
                    layer.name,
                )
            own = [rule for rule in rules if rule.layer is layer]
            context = request.context.transformContext()
            if isinstance(layer, RasterLayer):
                self._sources[layer] = RasterRules(layer, own, frame, self.scale, context)
            elif isinstance(layer, VectorLayer):
                self._sources[layer] = VectorRules(layer, own, frame, self.scale, context, part)
        self._audit = Audit(rules, self._sources, frame, self.scale, self._adds)

    def labels(self) -> dict[float, str]:
        """The name of each value. A sum has none, since different rules can add up to it."""
        names: dict[float, dict[str, None]] = {}
        for rule in self._rules:
            kept = [
                low for low, high, _ in rule.selection.spans if low == high and rule.keeps_values
            ]
            for value in kept if rule.value is None else [rule.value]:
                if rule.label and not self._adds:
                    names.setdefault(value, {})[rule.label] = None
        return {value: ", ".join(labels) for value, labels in names.items()}

    def strips(self, progress: Progress) -> Iterator[np.ma.MaskedArray]:
        height, width = self._frame.shape
        # A power of two, so that strips end where the file's tiles do.
        strip_height = min(TUNING.block_side, 1 << (_STRIP_CELLS // width).bit_length() - 1)
        has_values = False
        for top, part in progress.each(range(0, height, strip_height)):
            whole = Block(top, 0, min(strip_height, height - top), width)
            strip = np.empty(whole.shape, self.scale.dtype)
            for columns in part.chunks(width, TUNING.block_side**2 // strip_height):
                block = whole._replace(left=columns.start, width=columns.stop - columns.start)
                strip[:, columns] = self.scale.stored(self._badness(block, part.silent()))
            is_nodata = strip == self.scale.nodata
            has_values = has_values or not is_nodata.all()
            yield np.ma.masked_array(strip, is_nodata)
        self._audit.report(self._request)
        if not has_values:
            raise InputError(
                "Every cell would be NoData: it is a barrier, or no rule applies to it. Check "
                "the rules against the layers, the extent, and the background (BACKGROUND)."
            )

    def _badness(self, block: Block, progress: Progress) -> np.ndarray:
        total = np.full(block.shape, NOTHING, self.scale.working)
        by_layer = {layer: one.worst(block, progress) for layer, one in self._sources.items()}
        for given in by_layer.values():
            if self._adds:
                np.add(total, given, out=total, where=(total > NOTHING) & (given > NOTHING))
                np.copyto(total, given, where=total == NOTHING)
            else:
                np.maximum(total, given, out=total)

        # For each cell, the number of the last override that applies, from 1.
        overrides = [rule for rule in self._rules if rule.overrides]
        result, last, was_barrier = total.copy(), np.zeros(block.shape, np.int32), total == BARRIER
        for number, rule in enumerate(overrides, 1):
            given = self._sources[rule.layer].given_by(rule, block, progress)
            applies = given > NOTHING
            np.copyto(result, given, where=applies)
            last[applies] = number
            was_barrier |= given == BARRIER
        self._audit.see_overrides(overrides, last, was_barrier & (result < BARRIER))
        for layer, given in by_layer.items():
            self._audit.see_layer(layer, block, given, total, last == 0)

        if self._background is not None:
            result[result == NOTHING] = self.scale.badness(self._background)
        self._audit.has_gaps |= bool(result.min() == NOTHING)
        return result
