"""What to call the features of a user's layer."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

from qgis.core import QgsFeature

from ..common.text import tr

# The likeliest first.
_NAME_FIELDS = (
    "^(name|naam|navn|namn|nom|nome|nombre|nazwa)$",
    "^(label|title|route|option|alternative|variant|site)$",
    "(^|_)name|(?<!file)name$",
    "^model$",
)
_PATH_FIELDS = {"path_id", "model", "start_id", "end_id"}


def own_names(features: Sequence[QgsFeature], kinds: Sequence[str] = _NAME_FIELDS) -> list[str]:
    """From a text field that looks as if it holds them. A feature may have none."""
    columns = features[0].fields().names() if features else []
    likely = [one for kind in kinds for one in columns if re.search(kind, one.lower())]
    for column in dict.fromkeys(likely):
        values = (feature[column] for feature in features)
        if any(names := [value.strip() if isinstance(value, str) else "" for value in values]):
            return names
    return [""] * len(features)


def line_names(features: Sequence[QgsFeature]) -> list[str]:
    """A name for each line, and no two alike."""
    names = own_names(features)
    if set(features[0].fields().names()) >= _PATH_FIELDS:
        given = own_names(features, _NAME_FIELDS[:-1])
        names = given if any(given) else _path_names(features)
    return told_apart([name or tr("Line {}", one.id()) for name, one in zip(names, features)])


def told_apart(names: Sequence[str]) -> list[str]:
    """Names that are repeated get a number."""
    counts, seen, found = Counter(names), Counter[str](), []
    for name in names:
        seen[name] += 1
        found.append(f"{name} ({seen[name]})" if counts[name] > 1 else name)
    return found


def _path_names(paths: Sequence[QgsFeature]) -> list[str]:
    """This plugin's own paths go by whatever tells them apart."""

    def site(name: object) -> str:
        return name if isinstance(name, str) and not name.isdigit() else tr("Site {}", name)

    aspects = [
        [tr("{} to {}", site(path["start_id"]), site(path["end_id"])) for path in paths],
        [str(path["model"]) for path in paths],
    ]
    for column, form in (("option", tr("Option {}")), ("trial", tr("Trial {}"))):
        if column in paths[0].fields().names():
            aspects.append([form.format(path[column]) if path[column] else "" for path in paths])
    telling = [one for one in aspects if len(set(one)) > 1] or aspects[1:2]
    return [", ".join(filter(None, words)) for words in zip(*telling)]
