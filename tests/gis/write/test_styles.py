"""How results look once they are loaded."""

import numpy as np
import pytest
from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProject,
    QgsRasterLayer,
    QgsRenderContext,
)
from workbench import (
    EXAMPLES,
    FIRST,
    LAST,
    MINIMAX,
    Log,
    between,
    box,
    created,
    layer,
    raster,
    read,
    wkt,
)

from ordinal_paths.core.reports.colours import MODEL_COLOURS, option_colour
from ordinal_paths.gis.write import styles

LINE = wkt("LineString", FIRST, LAST)


def run_and_load(name, destination="TEMPORARY_OUTPUT", **parameters):
    """A run's output, added to the project and finished as the desktop does it."""
    context = QgsProcessingContext()
    project = QgsProject.instance()
    parameters["OUTPUT"] = QgsProcessingOutputLayerDefinition(destination, project)
    assert created(name).run(parameters, context, Log(), {}, False)[1]
    ((layer_id, details),) = context.layersToLoadOnCompletion().items()
    result = QgsProcessingUtils.mapLayerFromString(layer_id, context)
    project.addMapLayer(context.temporaryLayerStore().takeMapLayer(result))
    details.postProcessor().postProcessLayer(result, context, Log())
    return result


def render(result):
    """Two arrays of a raster as it is drawn: each cell's opacity, and its colour as 0xRRGGBB."""
    block = result.renderer().block(1, result.extent(), result.width(), result.height())
    pixels = np.frombuffer(bytes(block.data()), np.uint32).reshape(result.height(), -1)
    return pixels >> 24, pixels & 0xFFFFFF


def legend(result):
    """The symbol of each entry in a vector layer's legend, by its label."""
    items = result.renderer().legendSymbolItems()
    return {item.label(): item.symbol().clone() for item in items}


def raster_legend(result):
    """The labels in a raster's legend."""
    return [label for label, _ in result.renderer().legendSymbologyItems()]


def colour(result):
    """The colour of a vector layer's first symbol."""
    return result.renderer().symbols(QgsRenderContext())[0].color().name()


@pytest.mark.parametrize("tolerance", [None, 0, 2])
@pytest.mark.parametrize(("model", "values"), [(0, 0), (0, 1), (1, 0), (1, 1)])
def test_a_corridor_is_strongest_at_the_best_route_and_lets_the_map_show(model, values, tolerance):
    options = {"MODEL": model, "VALUES": values, "TOLERANCE": tolerance}
    land = np.add.outer(abs(np.arange(24) - 12), np.zeros(30)).astype(np.float32) / 10 + 0.1
    source = raster(2 - land if values else land)
    result = run_and_load("corridor", INPUT=source, **options, **between((12, 1), (12, 28)))
    opacity, colours = render(result)
    scores = read(result.source())
    badness = (-scores if model and values else scores).compressed()
    in_order = opacity[~scores.mask][badness.argsort()].astype(np.int64)
    assert (np.diff(in_order) <= 0).all()
    assert 100 < in_order[0] < 255
    assert colours[12, 15] > 0
    if tolerance is None:
        assert (opacity == 0).mean() > 0.7
    else:
        assert ((opacity == 0) == scores.mask).all()


def test_ordinal_surfaces_name_the_samples_classes():
    sample = {"INPUT": str(EXAMPLES / "cost.tif"), "START": str(EXAMPLES / "sites.geojson")}
    corridor = raster_legend(run_and_load("corridor", **sample, MODEL=1))
    bottlenecks = raster_legend(run_and_load("bottlenecksurface", **sample))
    assert corridor == ["No worse than 3 Scrub", "Worse"]
    assert "4 Woodland" in bottlenecks


@pytest.mark.parametrize("value", [0, 3, 1e20])
@pytest.mark.parametrize("style", [styles.continuous_surface(), styles.ranked_classes({})])
def test_a_surface_of_one_value_is_not_black(style, value):
    result = QgsRasterLayer(raster([[value, value, np.nan]], nodata=np.nan))
    style(result)
    opacity, colours = render(result)
    assert opacity.tolist() == [[255, 255, 0]]
    assert colours[0, 0] in (0xFFF3B0, 0xFAF9EC)  # the palest of either set of colours


def test_a_rare_value_without_a_name_is_drawn():
    values = np.ones((1, 2000), np.uint8)
    values[0, 1] = 7
    result = QgsRasterLayer(raster(values))
    styles.ranked_classes({1: "Grass", 2: "Crops"})(result)
    assert (render(result)[0] == 255).all()


def test_successive_runs_have_different_colours():
    runs = [run_and_load(MINIMAX, INPUT=raster(), **between()) for _ in range(3)]
    assert len(set(map(colour, runs))) == 3
    QgsProject.instance().removeMapLayer(runs[0])
    assert colour(run_and_load(MINIMAX, INPUT=raster(), **between())) == MODEL_COLOURS["minimax"]


def test_a_strip_is_translucent_and_has_its_lines_colour():
    style = styles.by_model()
    lines = layer(LINE, model=["minimax"])
    strips = layer(box(1, 1, 5, 5), model=["minimax"])
    for result in lines, strips:
        QgsProject.instance().addMapLayer(result)
        style(result)
    assert colour(strips) == colour(lines)
    assert 0.2 < legend(strips)["minimax"].color().alphaF() < 0.5


def test_the_first_option_is_the_boldest_and_each_has_its_colour_in_the_report():
    result = layer(LINE, LINE, LINE, level=[4.0, 9.0, 0.5])
    styles.by_merit("level", {9.0: "Careful", 4.0: "Middle", 0.5: "Short"})(result)
    symbols = legend(result)
    assert list(symbols) == ["Careful", "Middle", "Short"]
    assert symbols["Careful"].width() > symbols["Middle"].width() > symbols["Short"].width()
    renderer = result.renderer()
    context = QgsRenderContext()
    renderer.startRender(context, result.fields())
    found = [
        renderer.symbolForFeature(line, context).color().name() for line in result.getFeatures()
    ]
    renderer.stopRender(context)
    assert found == [option_colour(place) for place in (1, 0, 2)]


def test_segments_carry_their_class_names():
    result = layer(LINE, LINE, value=[4.0, 2.0])
    styles.by_value("value", False, {4: "Woodland", 5: "Wetland"})(result)
    assert list(legend(result)) == ["2", "4 Woodland"]


def shown_in_table(result):
    """The first row as the attribute table shows it, by the names of the visible fields."""
    feature = next(result.getFeatures())
    cells = {}
    hidden = {column.name for column in result.attributeTableConfig().columns() if column.hidden}
    for index, name in enumerate(result.fields().names()):
        setup = result.editorWidgetSetup(index)
        formatter = QgsApplication.fieldFormatterRegistry().fieldFormatter(setup.type())
        text = formatter.representValue(result, index, setup.config(), None, feature[index])
        cells[name] = text.replace(",", "")
    return {name: text for name, text in cells.items() if name not in hidden}


@pytest.mark.parametrize("destination", ["TEMPORARY_OUTPUT", "scored.gpkg", "scored.shp"])
def test_the_table_rounds_our_numbers_and_leaves_the_users_alone(destination, tmp_path):
    lines = layer(LINE, length=[1.23456789])
    target = str(tmp_path / destination) if "." in destination else destination
    result = run_and_load("evaluatelines", target, INPUT=raster(), LINES=lines)
    cells = shown_in_table(result)
    assert (cells["length"], cells["max_value"]) == ("322.0", "100")
    assert cells["in_length"] == shown_in_table(lines)["length"] == "1.23457"
    assert next(result.getFeatures())["length"] == pytest.approx(np.hypot(190, 260), 1e-12)


def test_the_table_hides_old_copies_of_our_metrics_which_are_still_stored():
    path = run_and_load(MINIMAX, INPUT=raster(), **between())
    once = run_and_load("evaluatelines", INPUT=raster(), LINES=path)
    twice = run_and_load("evaluatelines", INPUT=raster(), LINES=once)
    assert {"in_straigh", "in1_straig"} < set(twice.fields().names())
    expected = [*path.fields().names(), "undes_len", "nodata_len", "off_len"]
    assert list(shown_in_table(once)) == list(shown_in_table(twice)) == expected
