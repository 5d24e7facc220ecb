"""The wildlife job: links between patches, and their corridors."""

import re
from pathlib import Path

import numpy as np
import pytest
from qgis.core import QgsProcessingOutputLayerDefinition, QgsProject
from workbench import (
    LAND,
    box,
    cells,
    error,
    layer,
    parameter_names,
    points,
    raster,
    read,
    real_raster,
    rows,
    run,
)

JOB = "wildlifenetwork"
LEVEL = np.ones((24, 30))
OUTPUTS = ("route:Links", "map:Corridors")
TEMPORARY_OUTPUTS = dict.fromkeys(OUTPUTS, "TEMPORARY_OUTPUT")
AMOUNTS = {"VALUES": 0, "MODEL": 0}
every_reading = pytest.mark.parametrize(("values", "model"), [(0, 0), (0, 1), (1, 0), (1, 1)])


def network(habitat, patches, **options):
    """The job's results, with the links as its OUTPUT."""
    found = run(JOB, HABITAT=habitat, PATCHES=patches, **TEMPORARY_OUTPUTS, **options)
    found["OUTPUT"] = found["route:Links"]
    return found


def refusal(habitat, patches, **options):
    return error(JOB, HABITAT=habitat, PATCHES=patches, **TEMPORARY_OUTPUTS, **options)


def three_patches():
    return layer(box(1, 1, 3, 3), box(2, 24, 4, 27), box(19, 12, 22, 15), core_id=[30, 10, 20])


@every_reading
@pytest.mark.parametrize("detour", [None, 5])
def test_links_run_at_zero_through_their_corridors_and_go_by_their_ids(values, model, detour):
    found = network(raster(), three_patches(), VALUES=values, MODEL=model, MAX_DETOUR=detour)
    excess = read(found["map:Corridors"])
    assert found["PATH_COUNT"] == len(found.rows) >= 2
    for link in found.rows:
        assert {link["start_id"], link["end_id"]} < {10, 20, 30}
        assert f"from patch {link['start_id']} to patch {link['end_id']} is" in found.log.notes
        assert max(excess[cell] for cell in cells(link)) == 0
        assert link["cost_ratio"] == pytest.approx(link["cost"] / link["length"])
        assert link.get("detour", 0) <= 5
    assert 0 < excess.max() <= 0.1 * max(found.column("cost")) * (1 + 1e-6)
    assert not found.log.warnings


def test_any_band_will_do():
    second = network(raster([LAND[::-1], LAND]), three_patches(), BAND=2)
    assert second.column("vertices") == network(raster(), three_patches()).column("vertices")


def test_ranks_depend_on_the_order_alone_and_are_the_default():
    as_given = network(raster(), three_patches())
    as_resistance = network(raster(1e6 / LAND.astype(float) ** 2), three_patches(), VALUES=0)
    assert as_given.column("vertices") == as_resistance.column("vertices")
    assert as_given.column("cost") == pytest.approx(as_resistance.column("cost"))
    assert read(as_given["map:Corridors"]).tolist() == read(as_resistance["map:Corridors"]).tolist()


@every_reading
@pytest.mark.parametrize("degrees", [0, 20, 37, 45, -45, -30])
@pytest.mark.parametrize("is_turned", [False, True])
def test_a_road_one_cell_thick_is_paid_for_at_any_angle(values, model, degrees, is_turned):
    road, habitat = (1, 80) if values else (80, 1)
    land = np.full((21, 41), float(habitat))
    down = np.arange(21)
    land[down, 20 + np.rint((down - 10) * np.tan(np.radians(degrees))).astype(int)] = road
    ends = [(10, 2), (10, 38)]
    if is_turned:
        land, ends = land.T, [end[::-1] for end in ends]
    found = network(raster(land), points(*ends), VALUES=values, MODEL=model, TOLERANCE=0)
    link = found.row
    assert link["min_value" if values else "max_value"] == road
    assert link["worst_len"] >= 10
    assert link["cost"] >= 360 + 10 * (1 if model else 79)
    assert road in land[~read(found["map:Corridors"]).mask]


def test_a_corridor_narrows_to_a_gap_and_its_link_runs_down_the_middle():
    land = np.ones((25, 41))
    land[:, 19:22] = 50
    land[12, 19:22] = 1
    found = network(raster(land), points((12, 1), (12, 39)), **AMOUNTS)
    is_inside = ~read(found["map:Corridors"]).mask
    assert {row for row, _ in cells(found.row)} == {12}
    assert is_inside.tolist() == is_inside[::-1].tolist()
    assert is_inside.sum(axis=0)[[10, 20, 30]].tolist() == [9, 1, 9]


def test_links_and_corridors_are_cut_in_cost_units():
    patches = points((5, 2), (5, 6), (5, 16), (5, 21))
    found = network(raster(2 * LEVEL), patches, MAX_COST=100, **AMOUNTS)
    assert found.column("start_id", "end_id", "cost") == [(1, 2, 80), (3, 4, 100)]
    assert found["FAILED_COUNT"] == 0
    assert read(found["map:Corridors"]).mask[:, 8:15].all()
    assert "They form 2 groups" in found.log.notes

    wide = read(network(raster(LEVEL), patches, TOLERANCE=90, **AMOUNTS)["map:Corridors"])
    cut = network(raster(LEVEL), patches, TOLERANCE=90, MAX_EXCESS=15, **AMOUNTS)
    assert wide.max() > 15
    assert read(cut["map:Corridors"]).tolist() == np.ma.masked_greater(wide, 15).tolist()


def test_a_ratio_is_refused_for_amounts_unless_the_dialog_filled_it_in():
    network(raster(), three_patches(), CLASS_RATIO=2, **AMOUNTS, **{"route:Report": "page.html"})
    assert "times worse" not in Path("page.html").read_text("utf-8")
    assert "does not apply" in refusal(raster(), three_patches(), CLASS_RATIO=3, **AMOUNTS)


def test_many_links_get_a_few_lines():
    patches = points(*((row, column) for row in (2, 8, 14, 20) for column in (2, 10, 18, 26)))
    found = network(raster(), patches)
    assert found["PATH_COUNT"] > 15
    assert len(found.log.text.splitlines()) <= 7
    assert f"costs {max(found.column('cost')):,.0f}." in found.log.notes


def test_messages_speak_of_patches_and_name_only_what_the_job_offers():
    walled = LEVEL.copy()
    walled[:, 8] = np.nan
    apart = points((2, 2), (2, 20))
    messages = [
        refusal(raster(), points((2, 2))),
        refusal(raster(walled), apart),
        refusal(raster(), points((2, 2), (2, 90))),
        refusal(raster(), points((2, 2), (2, 2))),
        refusal(raster(), apart, MAX_COST=1),
        refusal(raster(), apart, MAX_DISTANCE=1),
        refusal(raster(), apart, CLASS_RATIO=1),
        refusal(raster(), apart, SITE_ID="missing"),
        network(raster(), points((2, 2), (2, 4), (20, 20)), MAX_DISTANCE=30).log.text,
        network(raster(walled), points((2, 2), (2, 8), (2, 20), (9, 20))).log.warnings,
    ]
    for message in messages:
        assert set(re.findall(r"\(([A-Z_]+)\)", message)) <= parameter_names(JOB), message
        assert not re.search(r"\b(starts?|ends?|limit)\b", message), message
    assert "No link reaches these (2 in all): patch 1, patch 2" in messages[-1]


@pytest.mark.parametrize("names", [("a.gpkg", "b.tif"), ("b.gpkg", "a.tif")])
def test_the_corridors_load_under_the_links(names, monkeypatch):
    import processing
    from processing.gui import Postprocessing

    monkeypatch.setattr(Postprocessing, "iface", None, raising=False)  # the stand-in has no panels
    project = QgsProject.instance()
    outputs = {
        key: QgsProcessingOutputLayerDefinition(str(Path(name).absolute()), project)
        for key, name in zip(OUTPUTS, names)
    }
    given = {"HABITAT": raster(), "PATCHES": three_patches(), **outputs}
    processing.runAndLoadResults(f"ordinalpaths:{JOB}", given)
    links, corridors = project.layerTreeRoot().layerOrder()
    assert links.name().startswith("Links")
    assert corridors.name().startswith("Corridors")
    assert corridors.renderer().type() == "singlebandpseudocolor"
    assert links.attributeAlias(links.fields().lookupField("start_id")) == "From patch"
    hidden = {column.name for column in links.attributeTableConfig().columns() if column.hidden}
    assert {"sum_value", "mean_value"} <= hidden
    assert rows(links)


# The least sums under the paper's adjacency, as amounts and at a ratio of 2.
DEMO_LINKS = {
    (1, 2): (118_530, 104_831),
    (1, 4): (75_357, 89_336),
    (1, 5): (70_565, 77_333),
    (2, 3): (34_910, 42_740),
    (3, 5): (24_049, 23_784),
    (3, 6): (55_624, 58_478),
    (4, 5): (33_813, 29_793),
    (4, 6): (35_198, 33_437),
    (5, 6): (12_916, 14_226),
}


@pytest.mark.parametrize("model", [0, 1])
def test_the_linkage_mapper_demo(model):
    cores = real_raster("linkage_cores.gpkg")
    found = network(real_raster("linkage_resistance.tif"), cores, VALUES=0, MODEL=model)
    costs = {(row["start_id"], row["end_id"]): row["cost"] for row in found.rows}
    assert all(costs[pair] >= sums[model] for pair, sums in DEMO_LINKS.items())
    # As amounts, the highway between 2 and 3 is so costly that 2 has its own way to 5.
    assert costs.keys() - DEMO_LINKS.keys() == (set() if model else {(2, 5)})
