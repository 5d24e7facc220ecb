"""What to call the features of a user's layer in messages, legends and reports."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

from qgis.core import QgsFeature

from ..common.text import tr

# Patterns for the lower-case names of fields that may hold names, the likeliest first.
_NAME_FIELDS = (
    "^(name|naam|navn|namn|nom|nome|nombre|nazwa)$",
    "^(label|title|route|option|alternative|variant|site)$",
    "(^|_)name|(?<!file)name$",
)
_NAME_OR_MODEL_FIELDS = (*_NAME_FIELDS, "^model$")
# A layer with all of these holds paths that this plugin wrote.
_PATH_FIELDS = {"path_id", "model", "start_id", "end_id"}


def feature_names(
    features: Sequence[QgsFeature], field_patterns: Sequence[str] = _NAME_OR_MODEL_FIELDS
) -> list[str]:
    """The name of each feature, or an empty string for one that has none.

    All come from one field: the likeliest, by `field_patterns`, of those that hold any text.
    """
    field_names = features[0].fields().names() if features else []
    likely_fields = [
        field_name
        for pattern in field_patterns
        for field_name in field_names
        if re.search(pattern, field_name.lower())
    ]
    for field_name in dict.fromkeys(likely_fields):
        values = (feature[field_name] for feature in features)
        names = [value.strip() if isinstance(value, str) else "" for value in values]
        if any(names):
            return names
    return [""] * len(features)


def line_names(features: Sequence[QgsFeature]) -> list[str]:
    """A name for each of one or more lines. Repeated names are numbered."""
    if _PATH_FIELDS.issubset(features[0].fields().names()):
        names = feature_names(features, _NAME_FIELDS)
        if not any(names):
            names = _path_names(features)
    else:
        names = feature_names(features)
    return number_repeated_names(
        [name or tr("Line {}", feature.id()) for name, feature in zip(names, features)]
    )


def number_repeated_names(names: Sequence[str]) -> list[str]:
    """Numbers the names that are repeated: A, B, A become "A (1)", "B", "A (2)"."""
    totals = Counter(names)
    seen: Counter[str] = Counter()
    numbered = []
    for name in names:
        seen[name] += 1
        numbered.append(f"{name} ({seen[name]})" if totals[name] > 1 else name)
    return numbered


def id_as_name(site_id: object) -> str:
    """A site's id if it is a word, and an empty string if it is a number or is missing."""
    return site_id if isinstance(site_id, str) and not site_id.isdigit() else ""


def _path_names(paths: Sequence[QgsFeature]) -> list[str]:
    """Names for this plugin's own paths, such as "Mill to Ford, minimax".

    A name is made of whatever differs among the paths: their ends, model, option and trial. If
    nothing does, it is the model.
    """
    ends = [
        tr("{} to {}", _site_name(path["start_id"]), _site_name(path["end_id"])) for path in paths
    ]
    models = [str(path["model"]) for path in paths]
    aspects = [ends, models]  # each has a text for every path
    for field_name, template in (("option", tr("Option {}")), ("trial", tr("Trial {}"))):
        if field_name in paths[0].fields().names():
            numbers = [path[field_name] for path in paths]
            aspects.append([template.format(number) if number else "" for number in numbers])
    differing = [texts for texts in aspects if len(set(texts)) > 1]
    if not differing:
        return models
    return [", ".join(filter(None, parts)) for parts in zip(*differing)]


def _site_name(site_id: object) -> str:
    """An id that is a name as it is, and one that is a number as "Site 3"."""
    return id_as_name(site_id) or tr("Site {}", site_id)
