"""What the Toolbox, the modeler and the layer panel show."""

import xml.etree.ElementTree as ElementTree
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pytest
from qgis.core import (
    QgsProcessingContext,
    QgsProcessingModelAlgorithm,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsRenderContext,
)
from qgis.core import QgsProcessingModelChildParameterSource as Source
from workbench import (
    EXAMPLES,
    JOB_IDS,
    MAXIMIN,
    MINIMAX,
    MINISUM,
    Log,
    any_inputs,
    between,
    created,
    every_algorithm,
    every_path_algorithm,
    loaded_layers,
    offered,
    raster,
    rows,
    run,
)

from ordinal_paths.provider import ALGORITHMS

SITES = str(EXAMPLES / "sites.geojson")


@every_algorithm
def test_an_algorithm_describes_itself(name):
    algorithm = created(name)
    assert algorithm.group()
    assert len(algorithm.shortHelpString()) > 100
    assert Path(url2pathname(urlsplit(algorithm.helpUrl()).path)).is_file()
    assert ElementTree.parse(algorithm.svgIconPath()).getroot().tag.endswith("svg")
    for parameter in algorithm.parameterDefinitions():
        assert parameter.help(), parameter.name()


def test_unloading_and_reloading(plugin):
    plugin.unload()
    assert created(MINIMAX) is None
    plugin.initProcessing()
    plugin.initGui()
    assert run(MINIMAX, raster(), **between())["PATH_COUNT"] == 1


@every_algorithm
def test_results_load_with_a_name_aliases_and_a_style(name):
    layers = loaded_layers(name, **any_inputs(name))
    assert layers
    for output, result in layers.items():
        assert result.name().startswith(created(name).parameterDefinition(output).description())
        assert result.metadata().abstract().partition("\n")[0].endswith(".")
        if hasattr(result, "fields"):
            assert all(field.alias() for field in result.fields())
        if output == "BENDS":
            assert result.labelsEnabled()
        elif result.isSpatial():
            assert result.renderer().type() not in ("singleSymbol", "singlebandgray")


def test_a_failed_run_loads_no_older_file_in_place_of_its_result():
    older = raster()
    context = QgsProcessingContext()
    output = QgsProcessingOutputLayerDefinition(older, QgsProject.instance())
    parameters = {"INPUT": raster(), "START_POINT": "0,0", "OUTPUT": output}
    assert not created("accumulatedcost").run(parameters, context, Log())[1]
    assert not context.layersToLoadOnCompletion()


def symbols(result):
    """The symbol that each feature of a layer is drawn with."""
    renderer = result.renderer().clone()
    context = QgsRenderContext()
    renderer.startRender(context, result.fields())
    found = [renderer.symbolForFeature(line, context).clone() for line in result.getFeatures()]
    renderer.stopRender(context)
    return found


def test_each_model_has_its_own_colour():
    colours = set()
    for name in (MINISUM, MINIMAX, MAXIMIN):
        (symbol,) = symbols(loaded_layers(name, INPUT=raster(), **between())["OUTPUT"])
        colours.add(symbol.color().name())
    assert len(colours) == 3


@pytest.mark.parametrize(("name", "worst"), [(MINIMAX, 1), (MAXIMIN, 0)])
def test_the_worst_segment_stands_out(name, worst):
    layers = loaded_layers(name, INPUT=raster([[1.0, 9, 5]]), **between((0, 0), (0, 2)))
    widths = [symbol.width() for symbol in symbols(layers["SEGMENTS"])]
    assert widths[worst] > sorted(widths)[1]


def example_model():
    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(EXAMPLES / "towers_along_a_route.model3"))
    return model


def run_model(model):
    """The route and the towers that a form of the example model makes on the sample."""
    import processing

    parameters = {
        "LAND_COVER": str(EXAMPLES / "land_cover.tif"),
        "RULES": str(EXAMPLES / "rules.csv"),
        "SITES": SITES,
        "SPACING": 100,
    }
    names = [output.name() for output in model.destinationParameterDefinitions()]
    results = processing.run(model, {**parameters, **dict.fromkeys(names, "TEMPORARY_OUTPUT")})
    (route,) = (results[name] for name in names if name.lower().endswith("route"))
    (towers,) = (results[name] for name in names if name.lower().endswith("towers"))
    return route, towers


@every_path_algorithm
def test_the_example_model_with_each_path_algorithm(algorithm):
    model = example_model()
    assert model.childAlgorithm("path").setAlgorithmId(f"ordinalpaths:{algorithm}")
    route, towers = run_model(model)
    options = offered(algorithm, CLASS_RATIO=10, MAX_BENDS=15)
    assert rows(route) == run(algorithm, str(EXAMPLES / "cost.tif"), START=SITES, **options).rows
    assert towers.featureCount() == rows(route)[0]["length"] // 100 + 1


def test_a_result_can_feed_the_next_step_of_a_model():
    model = example_model()
    route_length = Source.fromChildOutput("path", "LENGTH")
    model.childAlgorithm("towers").addParameterSources("START_OFFSET", [route_length])
    _, towers = run_model(model)
    assert towers.featureCount() <= 1


@pytest.mark.parametrize("name", [*(algorithm.ID for algorithm in ALGORITHMS), *JOB_IDS])
def test_the_dialog_opens_on_the_defaults_of_a_script(name):
    algorithm = created(name)
    for parameter in algorithm.parameterDefinitions():
        assert parameter.defaultValueForGui() == parameter.defaultValue(), parameter.name()
