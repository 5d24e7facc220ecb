"""The page on which routes are shown."""

import base64
import re
import struct
import zlib
from dataclasses import replace
from html import unescape

import numpy as np
import pytest

from ordinal_paths.core import CancelledError, Progress
from ordinal_paths.core.land.geometry import GeographicCells, PlanarCells
from ordinal_paths.core.land.land import Land
from ordinal_paths.core.land.relief import Relief
from ordinal_paths.core.measures.elevation_profile import ElevationProfile
from ordinal_paths.core.measures.lines import LineScore
from ordinal_paths.core.reports.colours import option_colour
from ordinal_paths.core.reports.contents import Impact, MapSite, Route, RouteGroup
from ordinal_paths.core.reports.hillshade import shade_pixels
from ordinal_paths.core.reports.map_view import MapView
from ordinal_paths.core.reports.network_report import NetworkLink, NetworkReport
from ordinal_paths.core.reports.route_report import MOST_LISTED, RouteReport

VALUES = np.ones((40, 700))
VALUES[10, 300] = 6
VALUES[20, 300:310] = 6
LAND = Land.from_array(VALUES, PlanarCells(30, 30))
NAMES = {1: "Pasture", 6: "Housing"}


def route_through(*vertices, land=LAND, name="Route", **more):
    parts = [np.array(vertices, float)]
    return Route(name, LineScore(land, parts, False), parts, **more)


NORTH = route_through((10, 0), (10, 699))
SOUTH = route_through((20, 0), (20, 699))


def page(*routes, land=LAND, suitability=False):
    """The HTML of a report on one group of routes."""
    groups = [RouteGroup("A to B", routes, ("A", "B"))]
    return RouteReport("Title", land, suitability, "meters", groups, NAMES).html()


def table_rows(html, title):
    """The text of each cell, row by row, in the table that has this title."""
    (table,) = [markup for markup in html.split("<table")[1:] if f"<th>{title}" in markup]
    text_rows = []
    for row in table.split("</table>")[0].split("<tr>"):
        if cells := re.findall("<td>(.*?)</td>", row):
            text_rows.append([plain_text(cell) for cell in cells])
    return text_rows


def plain_text(markup):
    """The text without tags, and with plain, single spaces."""
    return " ".join(re.sub("<.*?>", "", markup).split())


def drawn_lines(html, colour):
    """The points and width of each line in this colour."""
    lines = []
    pattern = rf'd="M([^"]*)" stroke="{colour}" stroke-width="(.*?)"'
    for commands, width in re.findall(pattern, html):
        points = np.array(re.split("[ ,M]", commands), float).reshape(-1, 2)
        lines.append((points, float(width)))
    return lines


def pictures(html):
    """Each embedded picture, as red, green, blue and opacity by row and column."""
    decoded = []
    for text in re.findall('base64,(.*?)"', html):
        png = base64.b64decode(text)[8:]
        chunks = {}
        while png:
            (size,) = struct.unpack(">I", png[:4])
            chunks[png[4:8]] = png[8 : 8 + size]
            png = png[12 + size :]
        colours = np.frombuffer(chunks[b"PLTE"], np.uint8).reshape(-1, 3)
        opacities = np.frombuffer(chunks.get(b"tRNS", b"\xff" * len(colours)), np.uint8)
        columns, rows = struct.unpack(">II", chunks[b"IHDR"][:8])
        scanlines = np.frombuffer(zlib.decompress(chunks[b"IDAT"]), np.uint8)
        decoded.append(np.c_[colours, opacities][scanlines.reshape(rows, columns + 1)[:, 1:]])
    return decoded


def pixels_per_metre(html):
    """Pixels in a metre, as the scale bar has it."""
    bar = r'class="scale"[^>]* width="(.*?)".*?>([\d,.]+) (k?)m</text>'
    pixels, length, kilo = re.search(bar, html).groups()
    metres = float(length.replace(",", "")) * (1000 if kilo else 1)
    return float(pixels) / metres


def test_a_little_of_the_worst_land_comes_first_and_has_a_bar_to_see():
    html = page(NORTH, SOUTH)
    assert table_rows(html, "In brief") == [
        ["Length", "21 km", "21 km"],
        ["6 Housing", "30 m", "300 m"],
        ["1 Pasture", "20.9 km", "20.7 km"],
    ]
    assert re.findall(r'"bar" style="width:(.*?)%', html) == ["10.0", "100.0", "100.0", "98.7"]


def test_on_suitability_the_lowest_comes_first_and_a_lone_route_has_shares():
    assert table_rows(page(NORTH, suitability=True), "In brief")[1:] == [
        ["1 Pasture", "20.9 km (100%)"],
        ["6 Housing", "30 m (0.14%)"],
    ]


@pytest.mark.parametrize(
    "geometry",
    [PlanarCells(10, 70), PlanarCells(2, 3, 0.4), GeographicCells(60.02, -0.001, 0.001)],
)
@pytest.mark.parametrize("end", [(35, 5), (5, 35), (35, 35)])
def test_the_scale_bar_is_true_in_every_direction(geometry, end):
    land = Land.from_array(np.ones((40, 40)), geometry)
    line = route_through((5, 5), end, land=land)
    html = page(line, land=land)
    ((points, _),) = drawn_lines(html, option_colour(0))
    pixels = np.hypot(*np.ptp(points, axis=0))
    assert pixels / pixels_per_metre(html) == pytest.approx(line.metrics.length, rel=2e-3)


def test_a_route_is_drawn_over_its_own_cells():
    land = Land.from_array(np.ones((40, 50)), PlanarCells(2, 3, 0.4))
    view = MapView(land, [route_through((5, 5), (30, 20), land=land)])
    cells, _ = view.cells_under_pixels()
    for position in [5, 5], [30, 20]:
        x, y = view.on_page(np.array(position)) / view.size * cells.shape[::-1]
        assert land.rows_and_columns(cells[int(y), int(x)]).tolist() == position


def test_a_strip_is_drawn_to_scale_and_measured_in_areas():
    html = page(replace(NORTH, width=300), replace(SOUTH, width=300))
    (_, width), _ = drawn_lines(html, option_colour(0))
    assert width == pytest.approx(300 * pixels_per_metre(html), abs=0.06)
    assert table_rows(html, "In brief")[1] == ["6 Housing", "0.9 ha", "9 ha"]


def test_a_figure_that_one_route_lacks_is_a_dash():
    html = page(NORTH, replace(SOUTH, figures={"Bends": 12}))
    assert table_rows(html, "In brief")[1] == ["Bends", "\N{EN DASH}", "12"]


def test_of_many_classes_the_worst_come_before_the_map_and_all_after_it():
    land = Land.from_array(np.tile(np.arange(12), (3, 1)))
    html = page(route_through((1, 0), (1, 11), land=land), land=land)
    assert [row[0] for row in table_rows(html, "In brief")] == ["Length", "11", "10", "9", "8", "7"]
    assert len(table_rows(html, "Length over each class")) == 12
    assert html.index("In brief") < html.index('"Map"') < html.index("<th>Length over each")


def test_impacts_stand_side_by_side():
    north = replace(NORTH, impacts=[Impact(1200, 3, 7e4), Impact(0, 1, 0), Impact(0, 0, 0)])
    south = replace(SOUTH, impacts=[Impact(0, 0, 500), Impact(0, 2, 0), Impact(0, 0, 0)])
    rules = [("Forest", ""), ("Rivers", ""), ("Mines", "")]
    groups = [RouteGroup("", [north, south])]
    html = RouteReport("", LAND, False, "meters", groups, rules=rules).html()
    assert table_rows(html.replace("<small>", "; "), "What is crossed") == [
        ["Forest", "7 ha; 1.2 km in 3 crossings", "0.05 ha"],
        ["Rivers", "1 crossing", "2 crossings"],
        ["Mines", "\N{EN DASH}", "\N{EN DASH}"],
    ]


def test_the_elevation_profile_rises_and_skips_what_is_unknown():
    assert "Elevation" not in page(NORTH)
    heights = ElevationProfile(np.arange(5) * 1000.0, np.array([100, 110, np.nan, 130, 140]))
    chart = page(SOUTH, replace(NORTH, elevation=heights)).partition("Elevation profile")[2]
    ((points, _),) = drawn_lines(chart, option_colour(1))
    in_first_steps = (points - points[0]) / (points[1] - points[0])
    np.testing.assert_allclose(in_first_steps, [(0, 0), (1, 1), (3, 3), (4, 4)], atol=0.01)
    assert "Distance from the start (km)" in chart


@pytest.mark.parametrize(
    ("values", "vertices"),
    [
        ([[5]], [(0, 0)]),
        ([[np.nan, np.nan]], [(0, 0), (0, 1)]),
        ([[1, 2]], [(-1e7, 3e6), (-1e7, 4e6)]),
        ([range(3000)], [(0, 0), (0, 2999)]),
    ],
    ids=["one cell", "no data", "far away", "one row"],
)
def test_odd_routes_still_get_a_map(values, vertices):
    land = Land.from_array(values)
    flat = ElevationProfile(np.zeros(1), np.ones(1))
    html = page(*[route_through(*vertices, land=land, elevation=flat)] * 2, land=land)
    assert pixels_per_metre(html) > 0
    assert not re.search(r"\b(nan|inf)\b", re.sub("base64,[^>]*", "", html))


def test_users_text_stays_text():
    evil = "\"'><script>&amp;"
    routes = [
        replace(line, name=evil, figures={evil: evil}, impacts=[Impact(1, 1)])
        for line in (NORTH, SOUTH)
    ]
    sites = [MapSite(evil, np.array([5, 6]), False)]
    groups = [RouteGroup(evil, routes, (evil, evil), [evil], {evil: evil})] * 2
    html = RouteReport(
        title=evil,
        land=LAND,
        suitability=False,
        unit=evil,
        groups=groups,
        names={6: evil},
        settings=[(evil, evil)],
        closing={evil: [evil]},
        shortfalls=[evil],
        rules=[(evil, evil)],
        sites=sites,
    ).html()
    assert "<script" not in html
    assert unescape(html).count(evil) == html.count("script") > 30


@pytest.mark.parametrize(("groups", "routes"), [(3000, 2), (1, 3000)])
def test_the_page_stays_small_however_many_routes_there_are(groups, routes):
    walk = np.c_[np.random.default_rng(1).uniform(0, 39, 200), np.linspace(0, 699, 200)]
    many = [RouteGroup("Pair", [replace(NORTH, parts=[walk])] * routes)] * groups
    html = RouteReport("Title", LAND, False, "meters", many).html()
    assert f"There are {groups * routes:,} routes" in html
    list_of_routes = html.partition("List of routes")[2].partition("<h2>")[0]
    assert len(table_rows(list_of_routes, title="")) == MOST_LISTED
    assert len(html) < 3_000_000


def test_cancel_is_heard():
    report = RouteReport("Title", LAND, False, "meters", [RouteGroup("", [NORTH])])
    with pytest.raises(CancelledError):
        report.html(Progress(is_cancelled=lambda: True))


def test_every_route_is_drawn_and_not_only_those_that_are_listed():
    columns = np.linspace(0, 699, 726)
    groups = [RouteGroup("Pair", [route_through((5, at), (30, at))]) for at in columns]
    overview = RouteReport("", LAND, False, "meters", groups).html().partition("List of")[0]
    ((points, _),) = drawn_lines(overview, option_colour(0))
    assert len(np.unique(points[:, 0])) == 726


def test_routes_of_too_many_points_for_paths_are_painted_in_their_true_shape():
    land = Land.from_array(np.ones((400, 400)))
    along_row_9 = [(9, column) for column in range(400)]
    down_the_last_column = [(row, 399) for row in range(9, 400)]
    corner = route_through(*along_row_9, *down_the_last_column, land=land)
    last = route_through((390, 0), (390, 200), land=land)
    groups = [RouteGroup("Pair", [route]) for route in [corner] * 500 + [last]]
    overview = RouteReport("", land, False, "meters", groups).html().partition("List of")[0]
    assert not drawn_lines(overview, option_colour(0))
    is_painted = pictures(overview)[-1][..., 3] > 0
    rows, columns = (np.argwhere(is_painted) / is_painted.shape * 400 - 0.5).T
    on_corner = (abs(rows - 9) < 1) | ((abs(columns - 399) < 1) & (rows > 8))
    on_last = (abs(rows - 390) < 1) & (columns < 201)
    assert (on_corner | on_last).all()
    assert set(columns[on_last].round()) >= set(range(200))
    assert set(rows[on_corner].round()) >= set(range(9, 399))


def land_with(heights):
    flat = Land.from_array(np.ones(heights.shape), PlanarCells(30, 30))
    return replace(flat, relief=Relief(heights))


def test_relief_is_lit_from_the_top_left_and_gaps_and_plains_are_left_clear():
    rows, columns = np.indices((60, 60))
    heights = (200 - 12 * np.hypot(rows - 30, columns - 30)).clip(0)
    heights[34:38, 20:26] = np.nan
    land = land_with(heights)
    route = route_through((0, 0), (59, 59), land=land)
    view = MapView(land, [route])
    shades = shade_pixels(land.relief, view)
    x, y = view.on_page(np.array([(24, 24), (36, 36), (36, 23), (5, 5)])).astype(int).T
    assert np.sign(shades[y, x]).tolist() == [1, -1, 0, 0]

    shading = pictures(page(route, land=land))[1]
    assert shading[y, x, 0].tolist()[:2] == [255, 0]
    assert (shading[y, x, 3] > 0).tolist() == [True, True, False, False]


@pytest.mark.parametrize("height", [100, np.nan])
def test_level_or_unknown_ground_gets_no_shading(height):
    land = land_with(np.full((20, 20), float(height)))
    html = page(route_through((0, 0), (19, 19), land=land), land=land)
    assert len(pictures(html)) == 1
    assert "Shaded relief" not in html


def test_the_page_says_why_a_label_has_two_areas_only_where_it_has():
    route = replace(NORTH, impacts=[Impact(20, 1)])
    groups = [RouteGroup("", [route])]
    with_rules = RouteReport("", LAND, False, "meters", groups, NAMES, rules=[("Housing", "")])
    assert "measured alone and on its true outline" in with_rules.html()
    assert "true outline" not in page(NORTH)


def test_corridors_are_boldest_at_their_heart_and_lie_under_the_patches():
    land = Land.from_array(np.ones((100, 100)))
    rows, columns = np.indices(land.shape)
    excess = np.ma.masked_greater(abs(rows - 50.0), 45)
    patch = MapSite("1", np.flatnonzero((abs(rows - 50) < 5) & (columns < 10)))
    links = [NetworkLink("1", "2", route_through((50, 9), (50, 95), land=land))]
    html = NetworkReport("", land, False, "meters", links, [patch], excess).html()
    _, corridors, patches = pictures(html)
    at_rows = ((np.array([50, 58, 66, 76, 92, 98]) + 0.5) / 100 * len(corridors)).astype(int)
    across = corridors[at_rows, corridors.shape[1] // 2].astype(int)
    assert (np.diff(across[:5, :3].sum(axis=1)) > 0).all()  # ever lighter
    assert (across[:, 3] > 0).tolist() == [True] * 5 + [False]
    assert (patches[..., 3] > 0).mean() == pytest.approx(90 / 100**2, 0.1)


def test_land_that_the_legends_sample_and_the_routes_all_miss_is_still_drawn():
    values = np.full((4, 2000), np.nan)
    values[:, 1] = 5  # only even columns are sampled
    land = Land.from_array(values)
    route = route_through((1, 2), (1, 6), land=land)
    assert pictures(page(route, land=land))
    no_corridors = np.ma.masked_all(land.shape)
    links = [NetworkLink("1", "2", route)]
    assert pictures(NetworkReport("", land, False, "meters", links, [], no_corridors).html())
