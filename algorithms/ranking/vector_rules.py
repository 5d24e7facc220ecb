"""What the rules on one vector layer give to the cells of a block."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np
from qgis.core import (
    QgsCoordinateTransformContext,
    QgsExpression,
    QgsExpressionNode,
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsWkbTypes,
)

from ...core import Progress
from ..common.encodings import composed
from ..common.georeference import Georeference
from ..common.text import InputError, tr
from ..inputs.cells.blocks import Block, Ruler
from ..inputs.cells.burning import covered
from ..inputs.cells.outlines import Outlines, Tracer
from ..inputs.reach import MisplacedError, Reach
from ..inputs.sources.features import batches
from .named_layers import VectorLayer
from .rules import Rule
from .scale import NOTHING, Scale

_TRUE, _FALSE = ("true", "t", "yes", "y", "1"), ("false", "f", "no", "n", "0", "")
_KINDS = QgsWkbTypes.GeometryType


class VectorRules:
    def __init__(
        self,
        layer: VectorLayer,
        rules: Sequence[Rule],
        frame: Georeference,
        scale: Scale,
        context: QgsCoordinateTransformContext,
        progress: Progress,
    ) -> None:
        self._scale, self._ruler = scale, Ruler(frame.shape, frame.cell_geometry())
        margin = max(rule.buffer for rule in rules)
        if frame.turn:
            cells = self._ruler.reach(margin, Block(0, 0, *frame.shape))
            degrees = cells * np.ptp(frame.bounds, axis=0)[::-1] / frame.shape
            margin = min(degrees.max(), frame.turn / 2)
        self._outlines = _read(
            layer, rules, frame, Reach(frame, layer.crs, context, margin), progress
        )
        self.idle = list(rules)  # those that have marked no cell so far

    def worst(self, block: Block, progress: Progress) -> np.ndarray:
        """The badness of each cell by the rules that do not override."""
        worst = np.full(block.shape, NOTHING, self._scale.working)
        for rule in self._outlines:
            if not rule.overrides:
                np.maximum(worst, self.given_by(rule, block, progress), out=worst)
        return worst

    def given_by(self, rule: Rule, block: Block, progress: Progress) -> np.ndarray:
        """The badness of each cell by one rule."""
        marks = covered(self._outlines[rule], rule.buffer, block, self._ruler, progress)
        if rule in self.idle and marks.any():
            self.idle.remove(rule)
        return self._scale.marked(marks, rule)


def _read(
    layer: VectorLayer, rules: Sequence[Rule], frame: Georeference, reach: Reach, progress: Progress
) -> dict[Rule, Outlines]:
    request, near = QgsFeatureRequest(), reach.filter_rectangle(layer.extent)
    if not near.contains(layer.extent):  # a filter that keeps everything doubles the time
        request.setFilterRect(near)
    expressions = [rule.expression for rule in rules if rule.expression]
    columns = {column for one in expressions for column in one.referencedColumns()}
    request.setSubsetOfAttributes(columns, layer.fields)
    tracers = {rule: Tracer() for rule in rules}
    for batch in batches(layer.features.getFeatures, layer.name, layer.count, request, progress):
        for rule, tracer in tracers.items():
            chosen = _selected(rule, layer, batch)
            try:
                for geometry in _gathered([feature.geometry() for feature in chosen]):
                    progress.check()
                    for piece in reach.pieces(geometry, progress):
                        tracer.add(piece)
            except MisplacedError as error:
                raise InputError(
                    'A feature of "{}" cannot be used: {}', layer.name, error
                ) from None
    return {rule: tracer.outlines(frame) for rule, tracer in tracers.items()}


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


def _selected(rule: Rule, layer: VectorLayer, features: list[QgsFeature]) -> list[QgsFeature]:
    if (expression := rule.expression) is None:
        return features
    found, has_accents = [], not expression.expression().isascii()
    for feature in features:
        if has_accents:
            cells = feature.attributes()
            feature.setAttributes([composed(one) if isinstance(one, str) else one for one in cells])
        layer.scope.setFeature(feature)
        answer = expression.evaluate(layer.scope)
        if expression.hasEvalError():
            raise InputError(
                "{}: The expression fails on feature {} ({}). Try it in Select by Expression.",
                rule.where,
                feature.id(),
                expression.evalErrorString(),
            )
        if answer is True or (answer and _is_true(answer, rule, expression)):
            found.append(feature)
    return found


def _is_true(answer: object, rule: Rule, expression: QgsExpression) -> bool:
    """Any text would count as true, and so a value or a field's name would select everything."""
    if (word := str(answer).strip().lower().removesuffix(".0")) in _TRUE + _FALSE:
        return word in _TRUE
    kinds = QgsExpressionNode.NodeType
    is_bare = expression.rootNode().nodeType() in (kinds.ntColumnRef, kinds.ntLiteral)
    if isinstance(answer, (int, float)) and not is_bare:  # such as what regexp_match gives
        return True
    raise InputError(
        "{}: {} is not a condition: it gives the {} {}. Compare a field with a value, as in "
        "\"status\" = 'strict'.",
        rule.where,
        expression.expression(),
        tr("text") if isinstance(answer, str) else tr("value"),
        repr(answer)[:50],
    )
