"""What lines cross of a raster, by their true length and area in each of its cells."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from qgis.core import QgsCoordinateTransform, QgsCoordinateTransformContext

from ...core import PathError, Progress
from ...core.arrays import inverse_2x2
from ...core.land import SLIVER, TINY, Brush, Land, Legs, PlanarCells, snap_to_cells
from ...core.measures import LineScore
from ...core.reports import Impact
from ..common.georeference import Georeference
from ..common.text import InputError
from ..ranking.raster_rules import RasterRules
from ..ranking.rules import Rule
from ..ranking.scale import NO_RULE, BadnessScale
from ..read.cells.blocks import Block
from ..read.geometries import transform_points
from ..read.layers import RasterLayer

# These are in cells.
_TILE_SIDE = 256  # of what is read at once
_LONGEST_STRAIGHT_LEG = 8  # a leg this short stays straight on another map
_SPARE_MARGIN = 2  # round a strip, so that rounding cannot take it out of its window


def measure_raster_impacts(
    layer: RasterLayer,
    rules: Sequence[Rule],
    lines: Sequence[LineScore],
    frame: Georeference,
    progress: Progress,
) -> dict[Rule, list[Impact]]:
    """For each rule on a raster, the impact of each line. The lines' positions are on `frame`.

    A plain rule is measured on the raster's own cells, so that nothing is lost to resampling. One
    with a buffer or a slope is measured on the cells of `frame`, as it is for a ranked surface.
    """
    rules_on_frame = [rule for rule in rules if rule.buffer or rule.selection.slope_unit]
    plain_rules = [rule for rule in rules if rule not in rules_on_frame]
    groups = []
    if rules_on_frame:
        groups.append((frame, rules_on_frame))
    if plain_rules:
        groups.append((layer.georeference, plain_rules))

    impacts: dict[Rule, list[Impact]] = {rule: [] for rule in rules}
    for (target, group_rules), part in progress.each(groups):
        raster_rules = RasterRules(layer, group_rules, target, BadnessScale())
        grid_change = _GridChange(frame, target, layer.transform_context)
        for line, _ in part.each(lines):
            try:
                footprint = _Footprint(line, grid_change, progress)
            except PathError as error:
                where = group_rules[0].where
                raise InputError('{}: On "{}": {}', where, layer.name, error) from None
            for rule in group_rules:
                impacts[rule].append(footprint.impact(raster_rules, rule, progress.silent()))
    return impacts


class _GridChange:
    """Moves lines from the grid that they are on to a target grid, which may have another CRS."""

    def __init__(
        self, source: Georeference, target: Georeference, context: QgsCoordinateTransformContext
    ) -> None:
        self._source = source
        self._target = target
        self._transform = QgsCoordinateTransform(source.crs, target.crs, context)

    def straight_legs(self, line: LineScore) -> Legs:
        """The line as legs on the source grid, each short enough to be straight on the target."""
        legs = line.straights()
        if self._source.longitude_period or self._source.crs != self._target.crs:
            part_counts = (legs.extents_in_cells // _LONGEST_STRAIGHT_LEG).astype(np.int64) + 1
            return legs.subdivide(part_counts)
        return legs

    def to_target(self, positions: np.ndarray) -> np.ndarray:
        """The (n, 2) positions of a line on the source grid, as positions on the target."""
        points = transform_points(self._source.to_map(positions), self._transform)
        if not np.isfinite(points).all():
            raise InputError("A line has no place in its CRS. Check the CRS of both.")
        return snap_to_cells(self._target.to_positions(self._target.align_longitudes(points)))

    def target_cells(self, legs: Legs) -> PlanarCells:
        """The size of the target's cells at the middle of some legs, as the source measures it.

        The target's own measure would not do: its unit and its scale may differ from the source's.
        """
        middle = legs.tails[len(legs.tails) // 2]
        here, below, beside = self.to_target(middle + np.array([(0, 0), (1, 0), (0, 1)]))
        # These rows are the moves on the target of a step down and a step right on the source. So
        # the rows of the inverse are the moves on the source of such steps on the target.
        source_steps = np.array([below - here, beside - here])
        height, width = legs.land.geometry.distance(middle, middle + inverse_2x2(source_steps))
        return PlanarCells(width, height)


class _Footprint:
    """The cells of a target grid that a line lies on, even beyond its edge, and how much in each.

    It is worked out once, and then serves every rule. Lengths and areas are in the line's own unit.
    """

    def __init__(self, line: LineScore, grid_change: _GridChange, progress: Progress) -> None:
        source_legs = grid_change.straight_legs(line)
        # The tail and then the head of each leg.
        ends = np.hstack([source_legs.tails, source_legs.heads]).reshape(-1, 2)
        ends = grid_change.to_target(ends)
        cells = grid_change.target_cells(source_legs)
        brush = Brush.for_width(line.width, cells) if line.width else Brush(0, 0)

        # The legs are laid on a blank window of the target that holds all of the strip.
        window = Block.around(ends + 0.5).with_margin(
            int(brush.rows) + _SPARE_MARGIN, int(brush.columns) + _SPARE_MARGIN
        )
        corner = (window.top, window.left)
        ends = ends - corner
        anywhere = np.broadcast_to(True, window.shape)
        legs = Legs(Land(anywhere, anywhere, cells), tails=ends[::2], heads=ends[1::2])

        # The size of cells may change along the line, so each leg is scaled to its true length.
        pieces = legs.pieces
        scale_by_leg = source_legs.lengths / np.maximum(legs.lengths, TINY)
        # For each piece of the centre line: its length, and whether it joins the piece before it.
        self._lengths = pieces.lengths * scale_by_leg[pieces.legs]
        part_by_piece = _part_numbers(source_legs)[pieces.legs]
        self._joins_previous = np.diff(part_by_piece, prepend=0) == 0
        positions = legs.land.rows_and_columns(pieces.cells)

        # For each cell under the strip, the area that is covered.
        self._areas: np.ndarray | None = None
        if line.width:
            under_strip, shares = brush.cover(legs.tails, legs.heads, window.shape, progress)
            positions = np.concatenate([positions, under_strip])
            mean_scale = source_legs.lengths.sum() / legs.lengths.sum() if line.length else 1
            self._areas = shares * cells.height * cells.width * mean_scale

        # The target's (row, column) for each entry of `_lengths`, and then for each of `_areas`.
        self._positions = positions + corner
        self._tiles = _group_by_tile(positions, window)

    def impact(self, raster_rules: RasterRules, rule: Rule, progress: Progress) -> Impact:
        """What the line crosses of the cells that a rule marks. Only its own tiles are read."""
        is_marked = np.zeros(len(self._positions), bool)
        for indices, _ in progress.each(self._tiles):
            positions = self._positions[indices]
            block = Block.around(positions)
            badness = raster_rules.badness_by_rule(rule, block, progress)
            rows, columns = (positions - (block.top, block.left)).T
            is_marked[indices] = badness[rows, columns] > NO_RULE

        marked_pieces, marked_under_strip = np.split(is_marked, [len(self._lengths)])
        follows_marked_piece = np.roll(marked_pieces, 1) & self._joins_previous
        begins_crossing = marked_pieces & ~follows_marked_piece
        return Impact(
            length=float(self._lengths[marked_pieces].sum()),
            crossings=int(begins_crossing.sum()),
            area=None if self._areas is None else float(self._areas[marked_under_strip].sum()),
        )


def _part_numbers(legs: Legs) -> np.ndarray:
    """For each leg, the number of its unbroken part of the line, from 1."""
    gaps = abs(legs.tails[1:] - legs.heads[:-1]).max(axis=1)
    return np.append(True, gaps > SLIVER).cumsum(dtype=np.int64)


def _group_by_tile(positions: np.ndarray, window: Block) -> list[np.ndarray]:
    """For each tile that holds any of a window's (n, 2) cells, the indices of those cells."""
    if not len(positions):
        return []
    tile_rows, tile_columns = (positions // _TILE_SIDE).T
    tiles = tile_rows * window.width + tile_columns
    order = tiles.argsort(kind="stable")
    return np.split(order, np.flatnonzero(np.diff(tiles[order])) + 1)
