"""What lines cross of a raster: by its own cells, or by the grid's for a buffer or a slope."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from qgis.core import QgsCoordinateTransform, QgsCoordinateTransformContext

from ...core import PathError, Progress
from ...core.arrays import inverse_2x2
from ...core.land.geometry import PlanarCells
from ...core.land.land import Land
from ...core.land.legs import SLIVER, Legs, snap_to_cells
from ...core.land.strips import Brush
from ...core.measures.lines import LineScore
from ...core.reports.contents import Impact
from ..common.georeference import Georeference
from ..common.text import InputError
from ..ranking.raster_rules import RasterRules
from ..ranking.rules import Rule
from ..ranking.scale import NO_RULE, BadnessScale
from ..read.cells.blocks import Block
from ..read.geometries import transform_points
from ..read.layers import RasterLayer

_TILE = 256  # the side of what is read at once, in cells
_STRAIGHT_CELLS = 8  # a leg this short stays straight on another map


def on_cells(
    layer: RasterLayer,
    rules: Sequence[Rule],
    lines: Sequence[LineScore],
    frame: Georeference,
    context: QgsCoordinateTransformContext,
    progress: Progress,
) -> Iterator[tuple[Rule, Impact]]:
    """For each rule, one for each line in turn."""
    gridded = [rule for rule in rules if rule.buffer or rule.selection.slope_unit]
    groups = [(frame, gridded), (layer.georeference, [one for one in rules if one not in gridded])]
    for (cells, some), part in progress.each([group for group in groups if group[1]]):
        source = RasterRules(layer, some, cells, BadnessScale(), context)
        transform = QgsCoordinateTransform(frame.crs, cells.crs, context)
        for line, _ in part.each(lines):
            try:
                trace = _Trace(line, frame, cells, transform, progress)
            except PathError as error:
                raise InputError('{}: On "{}": {}', some[0].where, layer.name, error) from None
            for rule in some:
                yield rule, trace.impact(source, rule, progress.silent())


class _Trace:
    """The cells of any raster that a line lies on, even beyond its edge, and how much in each."""

    def __init__(
        self,
        line: LineScore,
        frame: Georeference,
        cells: Georeference,
        transform: QgsCoordinateTransform,
        progress: Progress,
    ) -> None:
        def moved(positions: np.ndarray) -> np.ndarray:
            points = transform_points(frame.to_map(positions), transform)
            if not np.isfinite(points).all():
                raise InputError("A line has no place in its CRS. Check the CRS of both.")
            return snap_to_cells(cells.to_positions(cells.align_longitudes(points)))

        own = line.straights()
        if frame.longitude_period or frame.crs != cells.crs:
            own = own.subdivide((own.extents_in_cells // _STRAIGHT_CELLS).astype(np.int64) + 1)
        ends = moved(np.hstack([own.tails, own.heads]).reshape(-1, 2))
        # The sides of a cell in the grid's unit, from where a step on the grid leads.
        middle = own.tails[len(own.tails) // 2]
        here, *onward = moved(middle + np.array([(0, 0), (1, 0), (0, 1)]))
        geometry = line.land.geometry
        height, width = geometry.distance(middle, middle + inverse_2x2(np.array(onward) - here))
        flat = PlanarCells(width, height)
        brush = Brush.for_width(line.width, flat) if line.width else Brush(0, 0)

        window = Block.around(ends + 0.5).with_margin(int(brush.rows) + 2, int(brush.columns) + 2)
        ends, anywhere = ends - window[:2], np.broadcast_to(True, window.shape)
        legs = Legs(Land(anywhere, anywhere, flat), ends[::2], ends[1::2])
        pieces, stretch = legs.pieces, own.lengths / np.maximum(legs.lengths, 1e-300)
        self._lengths = pieces.lengths * stretch[pieces.legs]
        is_new_part = np.append(True, abs(own.tails[1:] - own.heads[:-1]).max(axis=1) > SLIVER)
        self._is_joined = np.diff(is_new_part.cumsum()[pieces.legs], prepend=0) == 0
        positions, self._areas = legs.land.rows_and_columns(pieces.cells), None
        if line.width:
            under, shares = brush.cover(legs.tails, legs.heads, window.shape, progress)
            positions = np.concatenate([positions, under])
            overall = own.lengths.sum() / legs.lengths.sum() if line.length else 1
            self._areas = shares * height * width * overall
        self._positions = positions + window[:2]
        tiles = (positions // _TILE) @ (window.width, 1)
        order = tiles.argsort(kind="stable")
        self._tiles = (
            np.split(order, np.flatnonzero(np.diff(tiles[order])) + 1) if len(order) else []
        )

    def impact(self, source: RasterRules, rule: Rule, progress: Progress) -> Impact:
        is_marked = np.zeros(len(self._positions), bool)
        for members, _ in progress.each(self._tiles):
            block = Block.around(positions := self._positions[members])
            given = source.badness_by_rule(rule, block, progress)
            is_marked[members] = given[tuple((positions - block[:2]).T)] > NO_RULE
        on_line, on_strip = np.split(is_marked, [len(self._lengths)])
        entries = on_line & ~(np.roll(on_line, 1) & self._is_joined)
        area = None if self._areas is None else float(self._areas[on_strip].sum())
        return Impact(float(self._lengths[on_line].sum()), int(entries.sum()), area)
