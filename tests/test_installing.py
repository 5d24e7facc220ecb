"""Every way of installing runs the main job, from outside the checkout."""

import configparser
import json
import os
import re
import shutil
import subprocess
import sys
import zipfile

import pytest
from workbench import EXAMPLES, MINIMAX, ROOT, every_path_algorithm, rows, run

from ordinal_paths.scripts.build_zip import build_zip
from ordinal_paths.scripts.scratch_profile import QGIS_PROCESS, ScratchProfile, run_command

SAMPLE = {"INPUT": str(EXAMPLES / "cost.tif"), "START": str(EXAMPLES / "sites.geojson")}

pytestmark = pytest.mark.slow


def call(*command, **options):
    return subprocess.check_output(list(map(str, command)), text=True, **options)


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """A repository of the working tree as it is now, whether or not that is committed."""
    folder = tmp_path_factory.mktemp("origin") / "any-name"
    ignored = [line.strip("/") for line in (ROOT / ".gitignore").read_text().split()]
    shutil.copytree(ROOT, folder, ignore=shutil.ignore_patterns(".git", *ignored))
    git = ["git", "-C", folder, "-c", "user.name=Test", "-c", "user.email="]
    for command in (["init", "-q"], ["add", "."], ["commit", "-q", "--no-gpg-sign", "-m", "Test"]):
        call(*git, *command)
    return folder


@every_path_algorithm
def test_qgis_process_with_the_zip(algorithm, profile, plugin, tmp_path):
    output = str(tmp_path / "path.geojson")
    results = profile.run(f"ordinalpaths:{algorithm}", {**SAMPLE, "OUTPUT": output})
    expected = run(algorithm, **SAMPLE)
    assert rows(output)[0]["vertices"] == expected.row["vertices"]
    assert results == {**expected, "OUTPUT": output}


def test_qgis_process_fails_with_a_message(profile, tmp_path):
    parameters = {**SAMPLE, "END_POINT": "0,0", "OUTPUT": tmp_path / "path.gpkg"}
    done = profile.call(run_command(f"ordinalpaths:{MINIMAX}", parameters), check=False)
    assert done.returncode == 1
    assert "outside the raster" in done.stderr
    assert "Traceback" not in done.stdout + done.stderr
    assert not list(tmp_path.iterdir())


def test_qgis_process_runs_the_example_model(profile, plugin, tmp_path):
    examples = profile.plugins / "ordinal_paths" / "examples"
    route = str(tmp_path / "route.gpkg")
    towers = str(tmp_path / "towers.gpkg")
    inputs = {"LAND_COVER": "land_cover.tif", "RULES": "rules.csv", "SITES": "sites.geojson"}
    inputs = {name: examples / file for name, file in inputs.items()}
    outputs = {"path:Route": route, "towers:Towers": towers}
    profile.run(
        str(examples / "towers_along_a_route.model3"), {**inputs, "SPACING": 300, **outputs}
    )
    expected = run(MINIMAX, CLASS_RATIO=10, MAX_BENDS=15, **SAMPLE).row
    assert rows(route)[0]["vertices"] == expected["vertices"]
    assert len(rows(towers)) == expected["length"] // 300 + 1


def test_a_git_clone_in_the_plugins_folder(repository, plugin, tmp_path):
    clone = ScratchProfile(tmp_path)
    call("git", "clone", "-q", repository.as_uri(), clone.plugins / "ordinal_paths")
    clone.enable()
    results = clone.run(f"ordinalpaths:{MINIMAX}", {**SAMPLE, "OUTPUT": tmp_path / "path.gpkg"})
    assert results["LENGTH"] == run(MINIMAX, **SAMPLE)["LENGTH"]
    inputs = {"ELEVATION": EXAMPLES / "elevation.tif", "SITES": SAMPLE["START"]}
    clone.run("ordinalpaths:trail", {**inputs, "route:Trail": tmp_path / "trail.gpkg"})
    assert rows(str(tmp_path / "trail.gpkg"))[0]["max_grade"] <= 10


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_pip_gives_the_core_without_qgis(source, repository, tmp_path):
    call(sys.executable, "-m", "venv", "--without-pip", tmp_path / "venv")
    python = tmp_path / "venv" / ("Scripts" if os.name == "nt" else "bin") / "python"
    pip = [sys.executable, "-m", "pip"]
    target = f"git+{repository.as_uri()}"
    if source == "wheel":
        call(*pip, "wheel", "-q", "--no-deps", "-w", tmp_path, repository)
        (target,) = tmp_path.glob("*.whl")
    call(*pip, "--python", python, "install", "-q", "--no-compile", target)
    code = (
        "from importlib.util import find_spec; from ordinal_paths.core import minimax_path;"
        "print(find_spec('qgis'), minimax_path([[1, 4, 1], [3, 3, 3]], (0, 0), (0, 2)).max_value)"
    )
    assert call(python, "-I", "-c", code, cwd=tmp_path) == "None 3\n"


def test_loading_the_plugin_does_not_import_numba(profile):
    code = "import sys, ordinal_paths.plugin; print('numba' in sys.modules)"
    assert call(sys.executable, "-c", code, cwd=profile.plugins) == "False\n"


def test_the_zip_meets_the_rules_of_the_official_repository(tmp_path):
    addresses = {"email": "e", "repository": "r", "tracker": "t", "homepage": "50%20"}
    target = build_zip(tmp_path, addresses)
    assert target.stat().st_size < 25e6
    with zipfile.ZipFile(target) as archive:
        names = archive.namelist()
        archive.extractall(tmp_path)
    assert {name.partition("/")[0] for name in names} == {"ordinal_paths"}
    assert "ordinal_paths/LICENSE" in names
    assert not [name for name in names if re.search(r"/tests?/|__pycache__|/\.|\.sh$", name)]

    parser = configparser.ConfigParser()
    parser.read(tmp_path / "ordinal_paths" / "metadata.txt", encoding="utf-8")
    metadata = dict(parser["general"])
    assert addresses.items() <= metadata.items()
    assert all(map(metadata.get, ["name", "description", "qgisminimumversion", "author", "about"]))
    assert f"ordinal_paths/{metadata['icon']}" in names
    assert metadata["changelog"].split()[0] == metadata["version"]
    assert target.name == f"ordinal_paths-{metadata['version']}.zip"

    scan = [sys.executable, "-m", "bandit", "-q", "-r", "-f", "json", "--exit-zero", tmp_path]
    report = json.loads(call(*scan))
    assert report["metrics"]["_totals"]["loc"] > 1000
    assert report["results"] == report["errors"] == []
    # One secret is planted, to show that the scan can find any.
    (tmp_path / "ordinal_paths" / "planted.py").write_text('password = "planted"\n')
    scan = [sys.executable, "-m", "detect_secrets", "scan", "--all-files", "--no-verify", "."]
    report = json.loads(call(*scan, cwd=tmp_path / "ordinal_paths"))
    assert list(report["results"]) == ["planted.py"]


def test_the_version_is_the_same_everywhere():
    files = ("metadata.txt", "pyproject.toml", "CITATION.cff")
    found = [re.search(r"(?m)^version\W+([\d.]+)", (ROOT / name).read_text())[1] for name in files]
    assert len(set(found)) == 1


def test_the_help_button_opens_the_manual_in_the_zip(profile):
    folder = profile.plugins / "ordinal_paths"
    pages = {path: path.read_text("utf-8") for path in folder.rglob("*.html")}
    assert len(pages) == len(list(folder.rglob("*.md")))
    for path, html in pages.items():
        outside_code = re.sub(r"(?s)<(pre|code)>.*?</\1>", "", html)
        assert not [markdown for markdown in ("](", "**", "`", "|---") if markdown in outside_code]
        for file, anchor in re.findall(r'(?:href|src)="([^"#]*)#?([^"]*)"', html):
            target = (path.parent / file).resolve() if file else path
            assert target.exists()
            assert not anchor or f'id="{anchor}"' in pages[target]
    command = [QGIS_PROCESS, "--json", "help", f"ordinalpaths:{MINIMAX}"]
    address = json.loads(profile.call(command).stdout)["algorithm_details"]["help_url"]
    assert address == f"{(folder / 'docs' / 'reference.html').as_uri()}#{MINIMAX}"
    assert f'id="{MINIMAX}"' in pages[folder / "docs" / "reference.html"]
