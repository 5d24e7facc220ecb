"""Combines what the layers give into strips of the surface, and says what was left over."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ...core import PathError, Progress
from ..common.georeference import Georeference
from ..common.text import tr
from ..inputs.request import Request
from .blocks import Block, Ruler
from .layers import Layer, RasterLayer, VectorLayer
from .rasters import RasterRules
from .rules import Rule
from .scale import NOTHING, Scale
from .vectors import VectorRules

_BLOCK = 1024
_STRIP_CELLS = 1 << 24


class RankedSurface:
    def __init__(self, request: Request, rules: Sequence[Rule], grid: Georeference) -> None:
        self._request, self._rules, self._grid = request, rules, grid
        layers = list(dict.fromkeys(rule.layer for rule in rules))
        ordinary = {rule.layer for rule in rules if not rule.overrides}
        self._adds = request.choice("COMBINE") == 1 and len(ordinary) > 1
        self._background = request.optional_number("BACKGROUND")
        self.scale = Scale(rules, self._background, request.suitability, self._adds)
        self._has_gaps = False
        self._idle = set(layers)  # those that have given no cell anything so far
        if Ruler(grid).is_sheared and any(rule.buffer for rule in rules):
            raise PathError(
                tr("The grid is sheared, so buffers cannot be drawn on it. Set a cell size.")
            )

        self._sources: dict[Layer, RasterRules | VectorRules] = {}
        # Rasters come first, so that their mistakes are known before any features are read.
        layers.sort(key=lambda layer: isinstance(layer, VectorLayer))
        for layer, part in request.reading.each(layers):
            if not (layer.crs.isValid() and grid.crs.isValid()) and layer.crs != grid.crs:
                request.warn(
                    tr(
                        'The layer "{}" or the grid has no CRS, so coordinates are taken as they '
                        "are."
                    ).format(layer.name)
                )
            own = [rule for rule in rules if rule.layer is layer]
            context = request.context.transformContext()
            if isinstance(layer, RasterLayer):
                self._sources[layer] = RasterRules(layer, own, grid, self.scale, context)
            elif isinstance(layer, VectorLayer):
                self._sources[layer] = VectorRules(layer, own, grid, self.scale, context, part)

    def labels(self) -> dict[float, str]:
        """The name of each value. A sum has none, since different rules can add up to it."""
        names: dict[float, dict[str, None]] = {}
        for rule in self._rules:
            kept = [low for low, high in rule.spans if low == high and rule.keeps_values]
            for value in kept if rule.value is None else [rule.value]:
                if rule.label and not self._adds:
                    names.setdefault(value, {})[rule.label] = None
        return {value: ", ".join(labels) for value, labels in names.items()}

    def strips(self, progress: Progress) -> Iterator[np.ma.MaskedArray]:
        height, width = self._grid.shape
        # A power of two, so that strips end where the file's tiles do.
        strip_height = min(_BLOCK, 1 << (_STRIP_CELLS // width).bit_length() - 1)
        has_values = False
        for top, part in progress.each(range(0, height, strip_height)):
            whole = Block(top, 0, min(strip_height, height - top), width)
            strip = np.empty(whole.shape, self.scale.dtype)
            for columns in part.chunks(width, _BLOCK**2 // strip_height):
                block = whole._replace(left=columns.start, width=columns.stop - columns.start)
                strip[:, columns] = self.scale.stored(self._badness(block, part.silent()))
            is_nodata = strip == self.scale.nodata
            has_values = has_values or not is_nodata.all()
            yield np.ma.masked_array(strip, is_nodata)
        self._report()
        if not has_values:
            raise PathError(
                tr(
                    "Every cell would be NoData: it is a barrier, or no rule applies to it. Check "
                    "the rules against the layers, the extent, and the background (BACKGROUND)."
                )
            )

    def _badness(self, block: Block, progress: Progress) -> np.ndarray:
        total = np.full(block.shape, NOTHING, self.scale.working)
        for layer, source in self._sources.items():
            given = self._noted(layer, source.worst(block, progress))
            if self._adds:
                np.add(total, given, out=total, where=(total > NOTHING) & (given > NOTHING))
                np.copyto(total, given, where=total == NOTHING)
            else:
                np.maximum(total, given, out=total)
        for rule in self._rules:
            if rule.overrides:
                given = self._sources[rule.layer].given_by(rule, block, progress)
                np.copyto(total, given, where=self._noted(rule.layer, given) > NOTHING)
        if self._background is not None:
            total[total == NOTHING] = self.scale.badness(self._background)
        self._has_gaps = self._has_gaps or total.min() == NOTHING
        return total

    def _noted(self, layer: Layer, given: np.ndarray) -> np.ndarray:
        if layer in self._idle and given.max() > NOTHING:
            self._idle.remove(layer)
        return given

    def _report(self) -> None:
        request = self._request
        for layer, source in self._sources.items():
            if isinstance(source, VectorRules):
                for rule in source.idle:
                    request.warn(
                        tr('{} marks no cell. Check its expression, and the CRS of "{}".').format(
                            rule.where, layer.name
                        )
                    )
            elif source.unmatched.area:
                say = request.warn if self._has_gaps or layer in self._idle else request.info
                say(
                    tr('No rule matches these values of "{}": {}.').format(
                        layer.name, source.unmatched.text(self._grid.unit)
                    )
                )
            elif layer in self._idle:
                request.warn(
                    tr('"{}" has no data on the grid. Check its CRS and the extent.').format(
                        layer.name
                    )
                )
        if self._has_gaps:
            request.info(
                tr(
                    "Cells to which no rule applies are NoData, which no route can cross. A "
                    "background (BACKGROUND) gives them a value."
                )
            )
