"""The docs' commands run, their links lead somewhere, and the reference is the provider's."""

import doctest
import json
import re
import shlex
import shutil
import subprocess

import pytest
from workbench import (
    EXAMPLES,
    JOB_IDS,
    ROOT,
    any_inputs,
    created,
    every_algorithm,
    offered,
    parameter_names,
    raster,
    run,
)

from ordinal_paths.scripts.manual import anchor_of
from ordinal_paths.scripts.scratch_profile import QGIS_PROCESS

PAGES = {path: path.read_text("utf-8") for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]}


def blocks(language, pages=PAGES):
    """The text of each fenced block of code in a language."""
    pattern = rf"(?ms)^```{language}\n(.*?)^```"
    return [block for page in pages for block in re.findall(pattern, PAGES[page])]


def commands(program, pages=PAGES):
    """The arguments of each distinct call of a program, in order."""
    text = "".join(blocks("sh", pages)).replace("\\\n", "")
    found = [shlex.split(line, comments=True) for line in text.splitlines()]
    assert {words[0] for words in found} <= {"make", "qgis_process"}
    return list(dict.fromkeys(tuple(words[1:]) for words in found if words[0] == program))


def make(*arguments):
    return subprocess.check_output(["make", "-s", *arguments], cwd=ROOT, text=True)


@pytest.mark.parametrize(
    "page",
    [page for page in sorted(PAGES) if commands("qgis_process", [page])],
    ids=lambda page: page.name,
)
def test_a_pages_commands_run_in_order_and_print_what_it_quotes(page, profile):
    shutil.copytree(EXAMPLES, profile.folder, dirs_exist_ok=True)
    printed = ""
    for arguments in commands("qgis_process", [page]):
        printed += profile.call([QGIS_PROCESS, *arguments]).stdout
        files = re.findall(r"=(\w+\.(?:gpkg|html|tif))", " ".join(arguments))
        assert all((profile.folder / file).exists() for file in files)
    for quote in re.findall(r"(?m)^> (.*)", PAGES[page]):
        assert quote in printed.replace("\N{NO-BREAK SPACE}", " ")


@pytest.mark.parametrize("arguments", commands("make"), ids=" ".join)
def test_make_knows_the_command(arguments):
    assert make("--dry-run", *arguments)


@pytest.mark.slow
def test_make_example_sets_the_three_paths_side_by_side(monkeypatch):
    monkeypatch.setenv("GDAL_PAM_ENABLED", "NO")  # it opens the checkout's own rasters
    rows = [line.split() for line in make("example").splitlines()]
    assert ["model", "minisum", "minimax", "maximin"] in rows
    assert ["length", "9,784", "13,527", "15,458"] in rows
    assert ["worst_len", "884.7", "1,428", "36.21"] in rows


@pytest.mark.slow
def test_a_small_study(tmp_path):
    printed = make("study", f"ARGS=--trials 4 --size 30 --folder '{tmp_path}'")
    trials = json.loads((tmp_path / "experiment_1_patchy.geojson").read_text())["features"]
    highest = max(trial["properties"]["sum_ratio"] for trial in trials)
    assert re.search(rf"minisum: highest \| [\d.]+ \| 21.1 \| {highest:.3g} \| 11.1", printed)
    assert len(list(tmp_path.glob("*.html"))) == len(trials) == 4


@pytest.mark.parametrize("block", blocks("pycon"), ids=lambda block: block.split()[2])
def test_python_examples(block, plugin, monkeypatch):
    monkeypatch.chdir(EXAMPLES)
    example = doctest.DocTestParser().get_doctest(block, {}, "docs", None, 0)
    assert doctest.DocTestRunner().run(example) == (0, block.count(">>>"))


def sections(text):
    """The text under each heading, by the heading's anchor."""
    _, *parts = re.split(r"(?m)^#+ (.*)$", text)
    headings = parts[::2]
    bodies = parts[1::2]
    return dict(zip(map(anchor_of, headings), bodies))


@pytest.mark.parametrize("page", sorted(PAGES), ids=lambda page: page.name)
def test_links(page):
    assert page.name == "README.md" or f"(docs/{page.name})" in PAGES[ROOT / "README.md"]
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", PAGES[page]):
        target = (page.parent / file).resolve() if file else page
        assert target.exists()
        assert not anchor or anchor in sections(PAGES[target])


def documented(algorithm):
    """The rest of the table row for each name in the algorithm's section and those it links to."""
    text = PAGES[ROOT / "docs" / "reference.md"]
    heading = f"### `{algorithm.name()}`: {algorithm.displayName()}\n"
    own_section = text.split(heading)[1].split("\n#")[0]
    by_anchor = sections(text)
    parts = [own_section]
    for part in parts:  # which grows, so that the links of linked sections are followed too
        for anchor in re.findall(r"\]\(#(.*?)\)", part):
            if by_anchor[anchor] not in parts:
                parts.append(by_anchor[anchor])
    # The algorithm's own rows come last, and so win.
    rows = re.findall(r"(?m)^\| (`.*?) \|(.*)\|$", "\n".join(parts[::-1]))
    return {name: rest for names, rest in rows for name in re.findall(r"`([\w:]+)`", names)}


@every_algorithm
def test_the_reference_has_the_parameters_and_results(name, plugin):
    algorithm = created(name)
    rows = documented(algorithm)
    parameters = algorithm.parameterDefinitions()
    names = {definition.name() for definition in [*parameters, *algorithm.outputDefinitions()]}
    assert set(filter(str.isupper, rows)) == names
    for parameter in parameters:
        default, meaning = rows[parameter.name()].split("|")
        if parameter.defaultValue() in (None, ""):
            is_optional = parameter.flags() & parameter.Flag.FlagOptional
            assert default.strip() == ("-" if is_optional else ""), parameter.name()
        else:
            assert json.loads(default) == parameter.defaultValue(), parameter.name()
        if parameter.type() == "enum":
            numbers = re.findall(r"\*\*(\d+)\*\*", meaning)
            assert list(map(int, numbers)) == list(range(len(parameter.options())))


@pytest.mark.parametrize("name", JOB_IDS)
def test_the_reference_has_a_whole_jobs_names_and_defaults(name, plugin):
    job = created(name)
    rows = documented(job)
    assert set(rows) == parameter_names(name)
    for parameter in job.parameterDefinitions():
        if parameter.defaultValue():
            default = rows[parameter.name()].split("|")[0]
            assert json.loads(default) == parameter.defaultValue()


@every_algorithm
def test_the_reference_has_the_fields(name, workspace):
    options = {
        "MODEL": 1,
        "CLASS_RATIO": 2,
        "MAX_DETOUR": 9,
        "MAX_PATHS": 2,
        "WIDTH": 5,
        "STRAIGHTEN": True,
        "MAX_TURN": 170,
        "ELEVATION": raster(),
        "MAX_GRADE": 999,
        "MAX_CUT_FILL": 99,
        "HAIRPIN": 1,
    }
    given = {**any_inputs(name), **offered(name, **options)}
    fronts = [{"FRONT": 1}, {"FRONT": 2}] if name == "tradeoffpaths" else [{}]
    outputs = [run(name, **given, **front)["OUTPUT"] for front in fronts]
    fields = set(filter(str.islower, documented(created(name))))
    if isinstance(outputs[0], str):  # a raster, whose options add fields to other algorithms alone
        assert fields <= {"climb", "descent", "max_grade", "cut_fill", "slope_sum"}
    else:
        assert fields == {field for output in outputs for field in output.fields().names()}
