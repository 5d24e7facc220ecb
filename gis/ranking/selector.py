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
    QgsGeometry,
    QgsRectangle,
)

from ...core import PathError, Progress
from ..common.numbers import parse_number
from ..common.text import InputError, join_accents, tr
from ..read.layers import VectorLayer
from ..read.reprojection import MisplacedError
from .rules import Rule

_TRUE_WORDS = ("true", "t", "yes", "y", "1")
_FALSE_WORDS = ("false", "f", "no", "n", "0", "")
_LONGEST_QUOTE = 50  # characters of an expression's result in an error


def select_features(
    layer: VectorLayer,
    rules: Sequence[Rule],
    rectangles: Sequence[QgsRectangle],
    progress: Progress,
) -> Iterator[tuple[Rule, float | None, list[QgsGeometry]]]:
    """Yields a rule, a value, and some of the geometries to which the rule gives that value.

    The value None is a barrier. The same rule and value may come many times.

    Args:
        layer: It is read once for all the rules.
        rules: The rules on it.
        rectangles: Where to look, in the layer's CRS. A feature in several is read once.
        progress: Hears how far the reading is, and may cancel it.

    Raises:
        PathError: An expression fails, or a field of values holds no number.
    """
    for batch in layer.batches_in(rectangles, _fields_used_by(rules), progress):
        by_rule = {rule: _filter_features(rule, layer, batch) for rule in rules}
        for rule, features in by_rule.items():
            if rule.value_field:
                for value, geometries in _group_by_field_value(rule, by_rule).items():
                    yield rule, value, geometries
            else:
                yield rule, rule.value, [feature.geometry() for feature in features]


@contextmanager
def explain_misplaced_features(layer: VectorLayer) -> Iterator[None]:
    """Names the layer in the error, should a feature have no place on the grid's map."""
    try:
        yield
    except MisplacedError as error:
        raise InputError('A feature of "{}" cannot be used: {}', layer.name, error) from None


def _fields_used_by(rules: Sequence[Rule]) -> set[str]:
    field_names = {rule.value_field for rule in rules if rule.value_field}
    for rule in rules:
        if rule.expression:
            field_names.update(rule.expression.referencedColumns())
    return field_names


def _filter_features(
    rule: Rule, layer: VectorLayer, features: list[QgsFeature]
) -> list[QgsFeature]:
    """Those of the features for which the rule's expression is true."""
    expression = rule.expression
    if expression is None:
        return features
    has_accents = not expression.expression().isascii()
    selected = []
    for feature in features:
        if has_accents:
            _join_accents_in_attributes(feature)
        layer.scope.setFeature(feature)
        result = expression.evaluate(layer.scope)
        if expression.hasEvalError():
            raise InputError(
                "{}: The expression fails on feature {} ({}). Try it in Select by Expression.",
                rule.where,
                feature.id(),
                expression.evalErrorString(),
            )
        if result is True or (result and _means_true(result, rule, expression)):
            selected.append(feature)
    return selected


def _join_accents_in_attributes(feature: QgsFeature) -> None:
    """Stores the feature's text as that of the rules is stored, so that the two can be equal."""
    feature.setAttributes(
        [join_accents(value) if isinstance(value, str) else value for value in feature.attributes()]
    )


def _means_true(result: object, rule: Rule, expression: QgsExpression) -> bool:
    """Whether a result that is no boolean selects its feature. Refuses one that is no condition.

    QGIS would count any text as true, and so a value or a field's name would select everything.
    """
    word = str(result).strip().lower().removesuffix(".0")
    if word in _TRUE_WORDS + _FALSE_WORDS:
        return word in _TRUE_WORDS
    node_types = QgsExpressionNode.NodeType
    is_bare = expression.rootNode().nodeType() in (node_types.ntColumnRef, node_types.ntLiteral)
    if isinstance(result, (int, float)) and not is_bare:  # such as what regexp_match gives
        return True
    raise InputError(
        "{}: {} is not a condition: it gives the {} {}. Compare a field with a value, as in "
        "\"status\" = 'strict'.",
        rule.where,
        expression.expression(),
        tr("text") if isinstance(result, str) else tr("value"),
        repr(result)[:_LONGEST_QUOTE],
    )


def _group_by_field_value(
    rule: Rule, by_rule: Mapping[Rule, list[QgsFeature]]
) -> dict[float | None, list[QgsGeometry]]:
    """The geometries that a rule selects, by the value in its field. None is a barrier.

    Args:
        rule: One that takes its values from a field.
        by_rule: The features of one batch that each rule on the layer selects.
    """
    by_value = defaultdict(list)
    for feature in by_rule[rule]:
        if _is_blank(feature[rule.value_field]):
            _check_has_own_rule(feature, rule, by_rule)
        else:
            by_value[_field_value(feature, rule)].append(feature.geometry())
    return by_value


def _is_blank(value: object) -> bool:
    return value in (None, NULL) or not str(value).strip()


def _check_has_own_rule(
    feature: QgsFeature, rule: Rule, by_rule: Mapping[Rule, list[QgsFeature]]
) -> None:
    """Refuses a feature whose field of values is empty, unless another rule singles it out."""
    for other_rule, features in by_rule.items():
        lacks_value = other_rule.value_field and _is_blank(feature[other_rule.value_field])
        if lacks_value or not other_rule.expression:
            continue
        if any(selected is feature for selected in features):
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


def _field_value(feature: QgsFeature, rule: Rule) -> float | None:
    """The number in the rule's field of values, or None for the word barrier."""
    stored = feature[rule.value_field]
    if isinstance(stored, (int, float)) and math.isfinite(stored):
        return float(stored)
    if str(stored).strip().lower() == "barrier":
        return None
    try:
        return parse_number(str(stored))
    except PathError as error:
        raise InputError(
            '{}: In the field "{}" of feature {}, {} Or write the word barrier.',
            rule.where,
            rule.value_field,
            feature.id(),
            error,
        ) from None
