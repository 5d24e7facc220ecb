"""Scripts and models written for any release keep working. Additions are allowed."""

import interface
import pytest
from qgis.core import QgsProcessingException
from workbench import offered

RELEASED = interface.released()
# The one field that a released option has gained comes after all the others.
NEW_WITH_HEIGHTS = " cut_fill:double"
# With long steps, 1.1.0 measured the shift between vertices, and not between the lines.
CORRECTED = {("scalesensitivity", f"NEIGHBOURS={number}", "MAX_SHIFT") for number in (2, 3, 4)}
# The defaults that have changed since 1.2.0, and the settings that the changelog gives for the old.
NEW_DEFAULTS = {"SQUEEZE": False, "MAX_CUT_FILL": 3, "Z_FACTOR": None, "FRONT": 2}
UPGRADE_STEPS = {"SQUEEZE": True, "MAX_CUT_FILL": 9999, "FRONT": 0}
# A job's lengths are now empty, which stands for the same number of metres in any CRS.
NEW_JOB_DEFAULTS = {
    "powerline": {"WIDTH": None},
    "trail": {"HAIRPIN": None},
    "wildlifenetwork": {"MAX_DETOUR": None},
}
NEW_PYTHON_DEFAULTS = {"squeeze": "KEYWORD_ONLY 0.0", "max_cut_fill": "KEYWORD_ONLY 3.0"}
# A source takes every file that was taken before, and tables in the project too.
NEW_TYPES = {"RULES": "source"}
# Options that minisum ignored, with a warning.
REFUSED = {
    "alternativepaths": ("GOOD_ENOUGH", "TIE_BREAK"),
    "corridor": ("MAX_DETOUR",),
}


def every_released(kind):
    """Runs a test for each name of each release. `kind` is "algorithms" or "python"."""
    pairs = [(version, name) for version, release in RELEASED.items() for name in release[kind]]
    return pytest.mark.parametrize(("version", "name"), pairs)


def close_to(expected, tolerance):
    """As `pytest.approx`, which takes no tolerance for a list that also holds text."""
    if isinstance(expected, list):
        return [close_to(value, tolerance) for value in expected]
    return pytest.approx(expected, rel=tolerance) if isinstance(expected, float) else expected


def without_cut_fill(summary):
    """A layer's summary without the field that heights have added since 1.2.0."""
    fields = summary.get("fields", "")
    if not fields.endswith(NEW_WITH_HEIGHTS):
        return summary
    trimmed = {**summary, "fields": fields.removesuffix(NEW_WITH_HEIGHTS)}
    if "last" in summary:
        trimmed["last"] = summary["last"][: len(trimmed["fields"].split())]
    return trimmed


@every_released("algorithms")
def test_parameters_and_outputs(version, name, plugin):
    released = RELEASED[version]["algorithms"][name]
    now = interface.definition(name)
    assert released["outputs"].items() <= now["outputs"].items()
    new_defaults = {**NEW_DEFAULTS, **NEW_JOB_DEFAULTS.get(name, {})}
    for key, old in released["parameters"].items():
        new = now["parameters"].pop(key)
        assert new.pop("choices") >= old["choices"], key
        assert new.pop("optional") >= old["optional"], key
        assert new.pop("default") == new_defaults.get(key, old["default"]), key
        assert new.pop("type") == NEW_TYPES.get(key, old["type"]), key
        assert new.items() <= old.items(), key
    for key, added in now["parameters"].items():
        assert added["optional"], key  # or QGIS finds a saved model invalid


@every_released("algorithms")
def test_every_choice_gives_the_same_fields_and_results(version, name, plugin):
    released = RELEASED[version]["algorithms"][name]
    is_before_1_2 = version in ("1.0.0", "1.1.0")
    for case, results in released["runs"].items():
        settings = offered(name, **UPGRADE_STEPS) if version < "2" else {}
        if case.startswith(REFUSED.get(name, ())):
            with pytest.raises(QgsProcessingException, match="does not apply to minisum"):
                interface.outcome(name, case, released["parameters"], settings)
            continue
        if case == "PAIRING=5":  # it was recorded with ends, which it ignored
            settings["END"] = None
        # Releases up to 1.2.0 measured a strip less exactly on the inside of its bends.
        tolerance = 3e-5 if version < "2" and "WIDTH" in case else 1e-6
        now = interface.outcome(name, case, released["parameters"], settings)
        for key, old in results.items():
            if (name, case, key) in CORRECTED:
                continue
            if isinstance(old, dict):  # the summary of a layer
                found = without_cut_fill(now[key]) if is_before_1_2 else now[key]
                for part, expected in old.items():
                    assert found[part] == close_to(expected, tolerance), (case, key, part)
            else:
                assert now[key] == close_to(old, tolerance), (case, key)


@every_released("python")
def test_python_names(version, name):
    released = RELEASED[version]["python"][name]
    now = interface.python_names()[name]
    expected = {key: NEW_PYTHON_DEFAULTS.get(key, value) for key, value in released.items()}
    assert expected.items() <= now.items()
    positional = [key for key, value in released.items() if "POSITIONAL" in str(value)]
    assert list(now)[: len(positional)] == positional
    assert not [key for key in now.keys() - released.keys() if "required" in str(now[key])]
