"""What the rules on one vector layer give to the cells of a block.

The results are arrays of *badness*, which `scale.py` explains: the higher, the worse.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import groupby

import numpy as np
from qgis.core import QgsGeometry, QgsWkbTypes

from ...core import Progress
from ..common.georeference import Georeference
from ..read.cells.blocks import Block, Ruler
from ..read.cells.burning import Burner
from ..read.layers import VectorLayer
from ..read.reprojection import Reprojector
from .rules import Rule
from .scale import NO_RULE, BadnessScale
from .selector import explain_misplaced_features, select_features

_POINTS_AND_LINES = (QgsWkbTypes.GeometryType.PointGeometry, QgsWkbTypes.GeometryType.LineGeometry)


class VectorRules:
    """Applies the rules on one vector layer to blocks of a grid.

    The features near the grid are read once, when this is made, and held in memory.

    Args:
        layer: The vector layer.
        rules: All the rules on it.
        frame: The grid.
        scale: Turns the rules' values into badness.
        progress: For the reading.

    Attributes:
        unused_rules: The rules that have marked no cell so far.
    """

    def __init__(
        self,
        layer: VectorLayer,
        rules: Sequence[Rule],
        frame: Georeference,
        scale: BadnessScale,
        progress: Progress,
    ) -> None:
        self._scale = scale
        self._burners = _read_features(layer, rules, frame, progress)
        self.unused_rules = list(rules)

    @property
    def field_values(self) -> dict[Rule, list[float]]:
        """For each rule that takes its values from a field, the distinct numbers found there."""
        return {
            rule: [value for value in by_value if value is not None]
            for rule, by_value in self._burners.items()
            if rule.value_field
        }

    def worst_badness(self, block: Block, progress: Progress) -> np.ndarray:
        """The badness of each cell by the rules that do not override."""
        worst = np.full(block.shape, NO_RULE, self._scale.dtype)
        for rule in self._burners:
            if not rule.overrides:
                np.maximum(worst, self.badness_by_rule(rule, block, progress), out=worst)
        return worst

    def badness_by_rule(self, rule: Rule, block: Block, progress: Progress) -> np.ndarray:
        """The badness of each cell by one rule, with its buffer."""
        badness = np.full(block.shape, NO_RULE, self._scale.dtype)
        for value, burner in self._burners[rule].items():
            progress.check()
            # A field may hold thousands of values, each on a small part of the block.
            part = burner.bounding_block.intersection(block)
            if part.size:
                cells = badness[part.slices_in(block)]
                np.maximum(
                    cells, self._scale.badness(value), out=cells, where=burner.covered_cells(part)
                )
        if rule in self.unused_rules and badness.max() > NO_RULE:
            self.unused_rules.remove(rule)
        return badness


def _read_features(
    layer: VectorLayer, rules: Sequence[Rule], frame: Georeference, progress: Progress
) -> dict[Rule, dict[float | None, Burner]]:
    """What each rule selects near the grid, by the value that it gives. None is a barrier."""
    widest_buffer = max(rule.buffer for rule in rules)
    margin = _margin_on_map(widest_buffer, frame)
    reprojector = Reprojector(frame, layer.crs, layer.transform_context, margin)
    near_grid = reprojector.filter_rectangle(layer.extent)

    burners: dict[Rule, dict[float | None, Burner]] = {
        rule: defaultdict(partial(Burner, frame, rule.buffer)) for rule in rules
    }
    with explain_misplaced_features(layer):
        for rule, value, geometries in select_features(layer, rules, [near_grid], progress):
            for geometry in _collect_points_and_lines(geometries):
                progress.check()
                for piece in reprojector.pieces_near_grid(geometry, progress):
                    burners[rule][value].add(piece, progress)
    return burners


def _margin_on_map(distance: float, frame: Georeference) -> float:
    """How far round the grid, in map coordinates, a distance on the ground can reach."""
    if not frame.is_measured_on_ground:
        return distance
    grid = Block(0, 0, *frame.shape)
    rows, columns = Ruler.for_grid(frame).cells_spanned(distance, grid)
    map_width, map_height = np.ptp(frame.bounds, axis=0)
    margin = max(rows * map_height / grid.height, columns * map_width / grid.width)
    if frame.longitude_period:
        return min(margin, frame.longitude_period / 2)  # which is round the globe
    return margin


def _collect_points_and_lines(geometries: list[QgsGeometry]) -> Iterator[QgsGeometry]:
    """Makes one geometry of each run of points or lines, which is much faster to place and store.

    Polygons stay apart, since clipping them as one would cut out their overlaps.
    """
    for _, group in groupby(geometries, QgsGeometry.wkbType):
        run = list(group)
        if run[0].type() in _POINTS_AND_LINES:
            yield QgsGeometry.collectGeometry(run)
        else:
            yield from run
