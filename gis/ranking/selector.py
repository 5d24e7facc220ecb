"""The features that the rules on a vector layer select, and the value that each is given."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from qgis.core import (
    NULL,
    QgsExpression,
    QgsExpressionNode,
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsRectangle,
)

from ...core import PathError, Progress
from ..common.numbers import parse_number
from ..common.text import InputError, join_accents, tr
from ..read.layers import VectorLayer
from ..read.reprojection import MisplacedError
from .rules import Rule

_TRUE, _FALSE = ("true", "t", "yes", "y", "1"), ("false", "f", "no", "n", "0", "")


class Selector:
    def __init__(self, layer: VectorLayer, rules: Sequence[Rule]) -> None:
        self.layer, self.rules = layer, rules
        self.context = layer.transform_context

    def selected(
        self, rectangles: Sequence[QgsRectangle], progress: Progress
    ) -> Iterator[tuple[Rule, float | None, list[QgsGeometry]]]:
        """Batches of what a rule selects in any of the rectangles, by value. None is a barrier."""
        for batch in self._batches(rectangles, progress):
            chosen = {rule: _selected(rule, self.layer, batch) for rule in self.rules}
            for rule, features in chosen.items():
                if not rule.value_field:
                    yield rule, rule.value, [feature.geometry() for feature in features]
                    continue
                by_value = defaultdict(list)
                for feature in features:
                    if _is_blank(feature[rule.value_field]):
                        _check_has_own_rule(feature, rule, chosen)
                    else:
                        value = _as_value(feature[rule.value_field], rule, feature)
                        by_value[value].append(feature.geometry())
                yield from ((rule, *group) for group in by_value.items())

    @contextmanager
    def placing(self) -> Iterator[None]:
        """Names the layer, should a feature have no place on the grid's map."""
        try:
            yield
        except MisplacedError as error:
            name = self.layer.name
            raise InputError('A feature of "{}" cannot be used: {}', name, error) from None

    def _batches(
        self, rectangles: Sequence[QgsRectangle], progress: Progress
    ) -> Iterator[list[QgsFeature]]:
        layer, seen = self.layer, set[int]()
        expressions = [rule.expression for rule in self.rules if rule.expression]
        columns = {column for one in expressions for column in one.referencedColumns()}
        columns |= {rule.value_field for rule in self.rules} - {""}
        for rectangle, part in progress.each(rectangles):
            request = QgsFeatureRequest().setSubsetOfAttributes(columns, layer.fields)
            if not rectangle.contains(layer.extent):  # a filter that keeps all doubles the time
                request.setFilterRect(rectangle)
            for batch in layer.batches(request, part):
                if len(rectangles) > 1:
                    batch = [feature for feature in batch if feature.id() not in seen]
                    seen.update(feature.id() for feature in batch)
                yield batch


def _is_blank(value: object) -> bool:
    return value in (None, NULL) or not str(value).strip()


def _check_has_own_rule(
    feature: QgsFeature, rule: Rule, chosen: Mapping[Rule, list[QgsFeature]]
) -> None:
    """Refuses a feature whose field of values is empty, unless another rule singles it out."""
    for other, features in chosen.items():
        gives_value = not (other.value_field and _is_blank(feature[other.value_field]))
        if other.expression and gives_value and any(one is feature for one in features):
            return
    if feature.hasGeometry():
        raise InputError(
            '{0}: The field "{1}" of feature {2} is empty, so routes would not see that feature. '
            'Fill it in, add a rule that selects "{1}" IS NULL, or leave such features out by '
            'selecting "{1}" IS NOT NULL.',
            rule.where,
            rule.value_field,
            feature.id(),
        )


def _as_value(own: object, rule: Rule, feature: QgsFeature) -> float | None:
    if str(own).strip().lower() == "barrier":
        return None
    try:
        is_number = isinstance(own, (int, float)) and math.isfinite(own)
        return float(own) if is_number else parse_number(str(own))  # type: ignore[arg-type]
    except PathError as error:
        raise InputError(
            '{}: In the field "{}" of feature {}, {} Or write the word barrier.',
            *(rule.where, rule.value_field, feature.id(), error),
        ) from None


def _selected(rule: Rule, layer: VectorLayer, features: list[QgsFeature]) -> list[QgsFeature]:
    if (expression := rule.expression) is None:
        return features
    found, has_accents = [], not expression.expression().isascii()
    for feature in features:
        if has_accents:
            cells = feature.attributes()
            feature.setAttributes(
                [join_accents(one) if isinstance(one, str) else one for one in cells]
            )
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
