"""What a user meets in the Toolbox, the dialogs, the log and the list of layers."""

import pytest
from qgis.core import (
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsRenderContext,
)
from qgis.gui import QgsProcessingToolboxProxyModel
from workbench import (
    EXAMPLES,
    MAXIMIN,
    MINIMAX,
    MINISUM,
    Log,
    any_inputs,
    created,
    every_algorithm,
    is_advanced,
    run,
)

ROUTES = [MINISUM, MINIMAX, MAXIMIN, "comparepaths", "tradeoffpaths", "alternativepaths"]
SAMPLE = {"INPUT": str(EXAMPLES / "cost.tif"), "START": str(EXAMPLES / "sites.geojson")}


def inputs(name, advanced):
    """The names of the inputs in one part of an algorithm's dialog, in order."""
    algorithm = created(name)
    return [
        parameter.name()
        for parameter in algorithm.parameterDefinitions()
        if not parameter.isDestination() and is_advanced(parameter) == advanced
    ]


@every_algorithm
def test_a_dialog_shows_at_most_nine_inputs_and_hides_none_that_a_run_needs(name):
    assert len(inputs(name, advanced=False)) <= 9
    algorithm = created(name)
    for parameter in map(algorithm.parameterDefinition, inputs(name, advanced=True)):
        is_optional = parameter.flags() & parameter.Flag.FlagOptional
        assert is_optional or parameter.defaultValue() is not None


def test_advanced_inputs_come_in_the_order_of_the_work():
    order = ["BARRIERS", "PAIRING", "GOOD_ENOUGH", "SEPARATION", "MAX_GRADE", "WIDTH", "LAYERS"]
    assert [key for key in inputs("alternativepaths", advanced=True) if key in order] == order


@pytest.mark.parametrize("name", ROUTES)
def test_the_terminals_come_before_the_choices(name):
    algorithm = created(name)
    shown = [key for key in inputs(name, advanced=False) if key != "VALUES"]
    assert shown[:5] == ["INPUT", "START", "START_POINT", "END", "END_POINT"]
    for topic in ("network", "waypoints", "worst value allowed"):
        assert topic in algorithm.shortHelpString()


@pytest.mark.parametrize("words", ["least-cost", "least cost", "power line", "wildlife corridor"])
def test_the_toolbox_finds_the_paths_by_a_users_words(words):
    toolbox = QgsProcessingToolboxProxyModel()
    toolbox.setFilterString(words)

    def found(parent):
        for row in range(toolbox.rowCount(parent)):
            index = toolbox.index(row, 0, parent)
            if algorithm := toolbox.toolboxModel().algorithmForIndex(toolbox.mapToSource(index)):
                yield algorithm.name()
            yield from found(index)

    names = set(found(toolbox.index(-1, -1)))
    assert names >= set(ROUTES)
    assert ("powerline" in names) == (words == "power line")
    assert ("wildlifenetwork" in names) == (words in ("least cost", "wildlife corridor"))
    assert not names & {"randomlandscape", "runexperiment"}


@every_algorithm
def test_the_log_of_a_run_is_a_few_sentences(name):
    *sentences, results = run(name, **any_inputs(name)).log.notes.splitlines()
    assert results.startswith("Results: {")  # which Processing adds
    assert 1 <= len(sentences) <= 6
    assert all(not line[0].islower() and line.endswith(".") for line in sentences)


def test_three_runs_can_be_told_apart(monkeypatch):
    from processing.gui import Postprocessing

    monkeypatch.setattr(Postprocessing, "iface", None, raising=False)
    project = QgsProject.instance()
    log = Log()
    for options in ({}, {}, {"GOOD_ENOUGH": 2, "WIDTH": 60}):
        context = QgsProcessingContext()
        output = QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", project)
        created(MINIMAX).run({**SAMPLE, **options, "OUTPUT": output}, context, log)
        Postprocessing.handleAlgorithmResults(created(MINIMAX), context, log)
    layers = sorted(project.mapLayers().values(), key=lambda layer: len(layer.name()))
    first, again, wide = (layer.name().replace("\N{NO-BREAK SPACE}", " ") for layer in layers)
    assert again == f"{first} 2"
    assert wide.endswith("km, good enough 2, 60 m wide)")
    assert "Width of the route: 60" in layers[2].metadata().abstract()
    symbols = [layer.renderer().symbols(QgsRenderContext())[0] for layer in layers]
    assert len({symbol.color().name() for symbol in symbols}) == 3
    assert log.notes.count("The minimax path is") == 3
    result, advice = log.notes.splitlines()[-2:]
    assert "of its worst class, 4 Woodland." in result
    assert advice.startswith("A path winds")
