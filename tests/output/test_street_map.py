import sys
from dataclasses import replace
from importlib.util import find_spec
from io import BytesIO

import numpy as np
import pytest
from openpyxl import load_workbook
from PIL import Image

from mdvrp_xl.app.day_loader import load_day
from mdvrp_xl.app.draft import Draft, render_draft
from mdvrp_xl.i18n import in_language
from mdvrp_xl.mail.recipients import Recipients
from mdvrp_xl.mail.sent_lists import SentLists
from mdvrp_xl.mail.sent_log import SentLog
from mdvrp_xl.model.problem import Depot, Team
from mdvrp_xl.output import render_report, render_route_sheet
from mdvrp_xl.output.street_map import plan_map, team_map
from mdvrp_xl.output.street_map.cache import open_streets
from mdvrp_xl.output.street_map.canvas import Canvas
from mdvrp_xl.output.street_map.lettering import MapNames, as_drawn, can_write
from mdvrp_xl.output.street_map.margins import scale_km
from mdvrp_xl.output.street_map.roads import trace_routes
from mdvrp_xl.output.street_map.streets import Extent
from mdvrp_xl.presentation.style import PALETTE
from mdvrp_xl.review.report import review
from mdvrp_xl.system import cache
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.xlsx.writer import as_file
from tests.books import small_day, write_book
from tests.maps import MadeUpMap, at
from tests.ooxml import assert_valid
from tests.outside import require
from tests.reports import customer, day_of, rows

TOWN = Extent(*at(-1, -1), *at(5, 5))
PAGES = ((400, 240), (240, 400))
WATER = (0xB3, 0xD5, 0xEA)


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    require(find_spec("osmium") and find_spec("bidi"), "the maps extra is not installed")
    monkeypatch.setattr(cache, "root", lambda: tmp_path / "cache")


def town(south=None):
    """A square of roads with sides of 4 km, and the sea to the north. `south` has the tags of the southern side."""
    made = MadeUpMap()
    corners = [made.node(spot) for spot in ((0, 0), (4, 0), (4, 4), (0, 4))]
    made.way(corners[:2], {"highway": "residential", "name": "South Street"} | (south or {}))
    made.way([*corners[1:], corners[0]], {"highway": "residential"})
    made.way([made.node((30, 4.1)), made.node((-30, 4.1))], {"natural": "coastline"})
    made.outline(2, 2, 0.3, {"natural": "water"})
    made.place("Guelma ⴳⴰⵍⵎⴰ قالمة", (1, 3))
    return made


@pytest.fixture
def map_file(tmp_path):
    return town().save(tmp_path / "town.osm.pbf")


def planned(map_file, spots, plan, depots=((0, 0),), teams=None):
    jobs = [customer(number, position=at(*spot)) for number, spot in enumerate(spots, 1)]
    day = day_of(jobs, teams or len(plan), len(depots), map_file=map_file)
    ends = tuple(Depot(f"D{n}", position=at(*spot), kind="place" if n else "depot") for n, spot in enumerate(depots))
    return review(replace(day, problem=replace(day.problem, depots=ends)), plan)


def km_by_road(map_file, start, end):
    (traces,) = trace_routes(open_streets(map_file, TOWN), TOWN, [[at(*start), at(*end)]])
    steps = [np.diff(trace.positions, axis=0) * TOWN.km_per_degree for trace in traces if trace.on_roads]
    return pytest.approx(sum(np.hypot(*step.T).sum() for step in steps), abs=0.06)


def texts(sheet):
    return " ".join(row[0] for row in rows(sheet) if row[0])


@pytest.mark.parametrize(
    ("tags", "eastwards", "westwards"),
    [({}, 2, 2), ({"oneway": "yes"}, 2, 14), ({"oneway": "-1"}, 14, 2), ({"junction": "roundabout"}, 2, 14)],
)
def test_a_leg_follows_the_roads_and_their_direction(tmp_path, tags, eastwards, westwards):
    file = town(tags).save(tmp_path / "town.osm.pbf")
    assert km_by_road(file, (1, 0.1), (3, 0.1)) == eastwards
    assert km_by_road(file, (3, 0.1), (1, 0.1)) == westwards


@pytest.mark.parametrize(("tags", "km"), [({}, 6), ({"access": "no"}, 10), ({"highway": "footway"}, 10)])
def test_a_leg_keeps_off_closed_roads(tmp_path, tags, km):
    assert km_by_road(town(tags).save(tmp_path / "town.osm.pbf"), (0, 1), (4, 1)) == km


def test_a_stop_far_from_any_road_is_joined_by_a_straight_line(map_file):
    ((trace,),) = trace_routes(open_streets(map_file, TOWN), TOWN, [[at(0, 0), at(9, 0)]])
    assert not trace.on_roads


def test_a_road_that_the_edge_of_the_map_cuts_keeps_its_rest(tmp_path):
    made = town()
    made.ways[0]["nodes"].append(999)
    assert km_by_road(made.save(tmp_path / "cut.osm.pbf"), (1, 0), (3, 0)) == 2


def test_the_map_is_read_once_and_again_when_it_or_the_cache_changes(map_file, monkeypatch):
    from mdvrp_xl.output.street_map import extract

    reads, read = [], extract.read_streets
    monkeypatch.setattr(extract, "read_streets", lambda *given: reads.append(given) or read(*given))
    open_streets(map_file, TOWN)
    open_streets(map_file, TOWN.widened(2))
    assert len(reads) == 1
    (saved,) = (cache.root() / "streets").iterdir()
    saved.write_bytes(saved.read_bytes()[:500])
    assert km_by_road(map_file, (3, 0), (1, 0)) == 2 and len(reads) == 2
    town({"oneway": "yes"}).save(map_file)
    assert km_by_road(map_file, (3, 0), (1, 0)) == 14
    assert len(list((cache.root() / "streets").iterdir())) == 1


def test_the_picture_shows_the_route_on_its_road_and_water_where_it_is(map_file):
    image = Image.open(BytesIO(team_map(planned(map_file, [(4, 4)], ((0,),)), 0, 300, 300))).convert("RGB")
    canvas = Canvas(Extent(*at(0, 0), *at(4, 4)), 300, 300, image.width / 300, "FFFFFF")

    def is_of(colour, east, north):
        return np.abs(np.subtract(image.getpixel(tuple(canvas.spots(np.array(at(east, north))))), colour)).max() < 12

    route = tuple(bytes.fromhex(PALETTE[0]))
    assert is_of(route, 2, 0) or is_of(route, 2, 4)
    assert is_of(WATER, 2, 2) and not is_of(WATER, 3, 3)
    assert is_of(WATER, 2, 4.25)  # The coast runs westwards, with the sea on its right.


def test_the_scale_is_a_round_distance():
    assert [scale_km(km) for km in (0.003, 0.02, 0.03, 0.1)] == [0.2, 1, 2, 5]


@pytest.mark.parametrize(("spot", "size"), [((4, 0), PAGES[0]), ((0, 4), PAGES[1])])
def test_the_page_takes_the_shape_of_the_region(map_file, spot, size):
    drawn = plan_map(planned(map_file, [spot], ((0,),)), PAGES)
    across, down = Image.open(BytesIO(drawn.png)).size
    assert (drawn.width, drawn.height) == size
    assert across / down == pytest.approx(size[0] / size[1], rel=0.01)


def test_a_teams_map_does_not_depend_on_other_teams_customers_or_homes(map_file):
    teams = [Team("T1", 0), Team("T2", 0, start_at=1)]
    one = planned(map_file, [(4, 3), (2, 0), (1, 1)], ((0,), (1,)), ((0, 0), (3, 1)), teams)
    other = planned(map_file, [(4, 3), (3, 0), (2, 1)], ((0,), (1,)), ((0, 0), (1, 2)), teams)
    assert team_map(one, 0, 300, 200) == team_map(other, 0, 300, 200)
    assert team_map(one, 1, 300, 200) != team_map(other, 1, 300, 200)


def test_a_crowded_street_gets_a_close_up(map_file):
    spots = [(4, 4), *((1 + n / 100, 0) for n in range(20))]
    assert list(plan_map(planned(map_file, spots, (tuple(range(21)),)), PAGES).close_ups) == ["A"]
    assert not plan_map(planned(map_file, spots[:5], (tuple(range(5)),)), PAGES).close_ups


def test_names_come_in_the_readers_script(map_file):
    require(can_write("قالمة"), "no font has Arabic letters")
    streets = open_streets(map_file, TOWN)
    assert MapNames(streets)[streets.place_names[0]] == "Guelma"
    with in_language("ar"):
        assert MapNames(streets)[streets.place_names[0]] == "قالمة"


def test_arabic_is_joined_and_runs_from_the_right_around_a_number():
    assert as_drawn("حي \u206620-A\u2069") == "20-A \ufef2\ufea3"


def test_the_tabs_hold_the_maps_and_name_a_job_that_is_too_far(map_file, tmp_path):
    report = planned(map_file, [(4, 0), (0, 4), (2, 2), (900, 0)], ((0,), (1,)))
    book = render_report(report)
    assert len(book["Map"]._images) == 1 and not book["Map"]._charts
    assert "Too far from the routes to be drawn: C4." in texts(book["Map"])
    without = replace(report, day=replace(report.day, map_file=None))
    for render, maps in ((render_report, 2), (lambda report: render_route_sheet(report, 0), 1)):
        assert len(render(report)["Route sheets"]._images) == len(render(without)["Route sheets"]._images) + maps
    (saved := tmp_path / "day.xlsx").write_bytes(as_file(book))
    assert_valid(saved)


def test_a_mail_that_must_be_smaller_keeps_its_route_sheet_without_the_map(map_file, tmp_path):
    report = planned(map_file, [(4, 0), (0, 4)], ((0, 1),))
    recipients = Recipients(
        report, SentLog(SentLists(tmp_path / "day.xlsx", ""), report.day.plan_date), as_drafts=False, again=False
    )
    (message,) = recipients.for_teams({report.day.problem.teams[0].id: ("t1@example.com",)})
    whole, smaller, bare = message.ever_smaller()
    sheets = [load_workbook(BytesIO(form.attachment()))["Route sheets"] for form in (whole, smaller)]
    assert len(sheets[0]._images) == len(sheets[1]._images) + 1 and "C2" in str([*sheets[1].values])
    assert bare.attachment is None and "C2" in bare.body.text


@pytest.mark.parametrize(
    ("fault", "words"),
    [("gone", "cannot be drawn"), ("damaged", "cannot be drawn"), ("elsewhere", "no roads"), ("no osmium", "pip")],
)
def test_without_streets_the_tab_says_why_and_has_the_chart(map_file, monkeypatch, fault, words):
    east = 500 if fault == "elsewhere" else 0
    report = planned(map_file, [(east, 4)], ((0,),), ((east, 0),))
    if fault == "gone":
        map_file.unlink()
    elif fault == "damaged":
        map_file.write_bytes(map_file.read_bytes()[:-30])
    elif fault == "no osmium":
        monkeypatch.setitem(sys.modules, "osmium", None)
        monkeypatch.delitem(sys.modules, "mdvrp_xl.output.street_map.extract", raising=False)
    sheet = render_report(report)["Map"]
    assert words in texts(sheet) and len(sheet._charts) == 1


def test_the_chart_numbers_the_stops():
    (chart,) = render_report(review(day_of(3), ((0, 1), (2,))))["Map"]._charts
    numbered = {s.tx.v: len(s.xVal.numRef.numCache.pt) for s in chart.series if s.dLbls and s.tx.v.isdecimal()}
    assert numbered == {"1": 2, "2": 1}


def test_a_day_takes_its_map_from_road_source_beside_the_workbook(map_file):
    tabs = small_day()
    tabs["Settings"].append(["Road source", map_file.name])
    assert load_day(PlannerBook(write_book(map_file.with_name("day.xlsx"), tabs))).day.map_file == map_file


def test_the_user_is_told_before_the_streets_are_read(map_file):
    told = []
    report = planned(map_file, [(4, 0)], ((0,),))
    render_draft(Draft(report, ()), lambda status: told.append((status.text, cache.root().exists())))
    assert told[0] == ("Drawing the streets of town.osm.pbf. The first time takes longer.", False)
