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
    raster,
    run,
)

from ordinal_paths.scripts.scratch_profile import QGIS_PROCESS

PAGES = {path: path.read_text("utf-8") for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]}


def blocks(language, pages=PAGES):
    pattern = rf"(?ms)^```{language}\n(.*?)^```"
    return [block for page in pages for block in re.findall(pattern, PAGES[page])]


def commands(program, pages=PAGES):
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
    anchors = [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in parts[::2]]
    return dict(zip(anchors, parts[1::2]))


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
    own = text.split(f"### `{algorithm.name()}`: {algorithm.displayName()}\n")[1].split("\n#")[0]
    parts = [own]
    for part in parts:
        linked = (sections(text)[anchor] for anchor in re.findall(r"\]\(#(.*?)\)", part))
        parts += [one for one in linked if one not in parts]
    # The algorithm's own rows come last, and so win.
    rows = re.findall(r"(?m)^\| (`.*?) \|(.*)\|$", "\n".join(parts[::-1]))
    return {name: rest for names, rest in rows for name in re.findall(r"`([\w:]+)`", names)}


@every_algorithm
def test_the_reference_has_the_parameters_and_results(name, plugin):
    algorithm = created(name)
    rows, parameters = documented(algorithm), algorithm.parameterDefinitions()
    names = {one.name() for one in [*parameters, *algorithm.outputDefinitions()]}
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
    rows = documented(job := created(name))
    assert set(rows) == {one.name() for one in job.parameterDefinitions()}
    for one in job.parameterDefinitions():
        if one.defaultValue():
            assert json.loads(rows[one.name()].split("|")[0]) == one.defaultValue()


@every_algorithm
def test_the_reference_has_the_fields(name, plugin, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    options = {"WIDTH": 5, "STRAIGHTEN": True, "ELEVATION": raster(), "MAX_DETOUR": 9, "MODEL": 1}
    options.update(
        MAX_GRADE=999, MAX_CUT_FILL=99, HAIRPIN=1, MAX_TURN=170, MAX_PATHS=2, CLASS_RATIO=2
    )
    given = {**any_inputs(name), **offered(name, **options)}
    fronts = [{"FRONT": 1}, {"FRONT": 2}] if name == "tradeoffpaths" else [{}]
    outputs = [run(name, **given, **front)["OUTPUT"] for front in fronts]
    fields = set(filter(str.islower, documented(created(name))))
    if isinstance(outputs[0], str):  # a raster, whose options add fields to other algorithms alone
        assert fields <= {"climb", "descent", "max_grade", "cut_fill", "slope_sum"}
    else:
        assert fields == {field for output in outputs for field in output.fields().names()}
