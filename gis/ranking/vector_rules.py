"""What the rules on one vector layer give to the cells of a block."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import groupby

import numpy as np
from qgis.core import (
    QgsGeometry,
    QgsWkbTypes,
)

from ...core import Progress
from ..common.georeference import Georeference
from ..read.cells.blocks import Block, Ruler
from ..read.cells.burning import Burner
from ..read.reprojection import Reach
from .rules import Rule
from .scale import NOTHING, Scale
from .selector import Selector

_KINDS = QgsWkbTypes.GeometryType


class VectorRules:
    def __init__(
        self, selector: Selector, frame: Georeference, scale: Scale, progress: Progress
    ) -> None:
        self._scale, self._ruler = scale, Ruler(frame.shape, frame.cell_geometry())
        margin = max(rule.buffer for rule in selector.rules)
        if frame.is_measured_on_ground:  # the margin is needed in map coordinates
            cells = self._ruler.reach(margin, Block(0, 0, *frame.shape))
            on_map = cells * np.ptp(frame.bounds, axis=0)[::-1] / frame.shape
            margin = min(on_map.max(), frame.turn / 2 or np.inf)
        reach = Reach(frame, selector.layer.crs, selector.context, margin)
        self._burners = _read(selector, frame, reach, progress)
        self.idle = list(selector.rules)  # those that have marked no cell so far

    @property
    def in_fields(self) -> dict[Rule, list[float]]:
        """The numbers that each rule found in its field."""
        return {
            rule: [value for value in by_value if value is not None]
            for rule, by_value in self._burners.items()
            if rule.value_field
        }

    def worst(self, block: Block, progress: Progress) -> np.ndarray:
        """The badness of each cell by the rules that do not override."""
        worst = np.full(block.shape, NOTHING, self._scale.working)
        for rule in self._burners:
            if not rule.overrides:
                np.maximum(worst, self.given_by(rule, block, progress), out=worst)
        return worst

    def given_by(self, rule: Rule, block: Block, progress: Progress) -> np.ndarray:
        """The badness of each cell by one rule."""
        given = np.full(block.shape, NOTHING, self._scale.working)
        for value, burner in self._burners[rule].items():
            progress.check()
            # A field may hold thousands of values, each on a small part of the block.
            if (part := burner.block.clipped(block)).size:
                cells = given[part.within(block)]
                np.maximum(cells, self._scale.badness(value), out=cells, where=burner.marks(part))
        if rule in self.idle and given.max() > NOTHING:
            self.idle.remove(rule)
        return given


def _read(
    selector: Selector, frame: Georeference, reach: Reach, progress: Progress
) -> dict[Rule, dict[float | None, Burner]]:
    """What each rule selects, by the value that it gives."""
    burners: dict[Rule, dict[float | None, Burner]] = {
        rule: defaultdict(partial(Burner, frame, rule.buffer)) for rule in selector.rules
    }
    near = reach.filter_rectangle(selector.layer.extent)
    with selector.placing():
        for rule, value, geometries in selector.selected([near], progress):
            # GEOS takes far longer to buffer lines that cross as one geometry.
            for geometry in geometries if rule.buffer else _gathered(geometries):
                progress.check()
                for piece in reach.pieces(geometry, progress):
                    burners[rule][value].add(piece)
    return burners


def _gathered(geometries: list[QgsGeometry]) -> Iterator[QgsGeometry]:
    """Points and lines of one type as one geometry, which is much faster to place.

    Polygons stay apart, since clipping them as one would cut out their overlaps.
    """
    for _, group in groupby(geometries, QgsGeometry.wkbType):
        same = list(group)
        if same[0].type() in (_KINDS.PointGeometry, _KINDS.LineGeometry):
            yield QgsGeometry.collectGeometry(same)
        else:
            yield from same
