"""Days whose found times stay out of the workbook. Here a day is big from six places on."""

import shutil
import time
import zipfile

import numpy as np
import pytest

from mdvrp_xl.app.check_routes import check_edits
from mdvrp_xl.app.current_plan import load_current_plan
from mdvrp_xl.app.day_loader import load_day
from mdvrp_xl.app.matrix import store_travel_times
from mdvrp_xl.app.next_day import write_next_day
from mdvrp_xl.app.send import deliver, prepare
from mdvrp_xl.model.units import DAY, NO_ROAD
from mdvrp_xl.output import render_report
from mdvrp_xl.review.report import review
from mdvrp_xl.system import cache
from mdvrp_xl.travel_times import big_day
from mdvrp_xl.travel_times.sources.source import Source
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.reader import read_day, read_lists, read_matrices
from mdvrp_xl.workbook.reader.input_book import open_book
from mdvrp_xl.xlsx.writer import snapshot, write_tabs
from tests.books import small_day, write_book
from tests.planned import save_report, type_in
from tests.travel_times.test_matrix import SERVER, Roads

LIST = [["From", "To", "Duration", "Distance"]]


@pytest.fixture(autouse=True)
def roads(monkeypatch, tmp_path):
    roads = Roads()
    monkeypatch.setattr("mdvrp_xl.travel_times.sources.osrm.Osrm", lambda url: roads)
    monkeypatch.setattr(cache, "root", lambda: tmp_path / "cache")
    monkeypatch.setattr(big_day, "MOST_PLACES", 5)
    return roads


def make(folder, source=SERVER.where, times=None, more=()):
    tabs = small_day() | {"Travel times": times}
    tabs["Customers"] += more
    tabs["Settings"].append(["Road source", source])
    return write_book(folder / "day.xlsx", {name: rows for name, rows in tabs.items() if rows})


def fill_as_a_small_day(path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(big_day, "MOST_PLACES", 500)
        store_travel_times(path)


def day(path):
    return load_day(PlannerBook(path)).day


def figures(path):
    """Those in the workbook, other than 0."""
    with open_book(path) as book:
        return [int((m.values > 0).sum()) if m else 0 for m in read_matrices(book, read_lists(book))]


def plan(path, afresh=True):
    today, edits = load_day(PlannerBook(path), afresh=afresh)
    save_report(path, review(today, ((0, 2), (1, 3))), edits)


@pytest.mark.parametrize("source", [SERVER.where, "estimate"])
def test_a_big_day_has_the_times_of_a_small_one_and_stores_none(tmp_path, monkeypatch, source):
    path = make(tmp_path, source)
    times, saved = store_travel_times(path)
    assert saved is None and "kept out of the workbook" in times.summary
    big = day(path)
    fill_as_a_small_day(path, monkeypatch)
    small = day(path)
    assert (big.problem.travel == small.problem.travel).all() and (big.problem.km == small.problem.km).all()
    assert big.estimated == small.estimated


def test_tomorrow_asks_only_for_new_positions_whatever_the_ids(tmp_path, roads):
    twin = ["C5", "Flat", 36.43, 7.41, 10]
    day(make(tmp_path, more=[twin]))
    roads.asked = 0
    day(make(tmp_path, more=[["Other", *twin[1:]]]))
    assert roads.asked == 0
    day(make(tmp_path, more=[["C5", "Farm", 36.5, 7.5, 10]]))
    assert roads.asked <= 2 * 7


def test_another_source_does_not_share_the_cache(tmp_path, roads):
    day(make(tmp_path))
    roads.asked = 0
    day(make(tmp_path, "http://127.0.0.1:5001"))
    assert roads.asked


def test_a_damaged_cache_is_replaced(tmp_path, roads):
    before = day(path := make(tmp_path)).problem.travel
    (file,) = (tmp_path / "cache" / "times").iterdir()
    whole = file.read_bytes()
    middle = whole.index(b"minutes.npy") + 200
    for damaged in (b"", whole[:300], whole[:middle] + b"\x7f" * 8 + whole[middle + 8 :]):
        file.write_bytes(damaged)
        roads.asked = 0
        assert (day(path).problem.travel == before).all() and roads.asked


def test_a_cache_that_cannot_be_written_costs_no_plan_and_no_time(tmp_path, monkeypatch):
    (tmp_path / "cache").write_text("in the way")
    path = make(tmp_path)
    assert any("could not be kept" in warning.message for warning in day(path).warnings)
    fill_as_a_small_day(path, monkeypatch)
    store_travel_times(path)
    assert figures(path) == [30, 30]


def test_a_servers_times_expire_though_each_day_has_handed_them_on(tmp_path, roads, monkeypatch):
    start, asked = time.time(), []
    for days in (0, cache.SERVER_DAYS - 2, cache.SERVER_DAYS):
        monkeypatch.setattr(time, "time", lambda days=days: start + days * DAY)
        roads.asked = 0
        day(make(tmp_path, more=[["C5", "Farm", 36.5 + days / 1000, 7.5, 10]]))
        asked.append(roads.asked)
    assert asked[1] < asked[0] == asked[2]


@pytest.mark.parametrize(
    "times",
    [[["From \\ To", "C2", "C3"], ["C1", "x", 77]], [*LIST, ["C1", "C2", "x"], ["C1", "C3", 77], ["D1", "C4", 9]]],
)
def test_typed_times_and_closed_roads_hold(tmp_path, times):
    problem = day(make(tmp_path, times=times)).problem
    assert problem.travel[2, 3] == NO_ROAD and problem.travel[2, 4] == 77 * 60
    assert problem.travel[3, 2] < 1200 and np.isfinite(problem.km[2, 4])


@pytest.mark.parametrize("source", [SERVER.where, "estimate"])
@pytest.mark.parametrize(("times", "cell"), [(None, "E4"), (LIST, "C14")])
def test_a_full_workbook_shrinks_and_grows_again(tmp_path, monkeypatch, roads, source, times, cell):
    fill_as_a_small_day(path := make(tmp_path, source, times), monkeypatch)
    type_in(path, "Travel times", **{cell: "x"})
    plan(path, afresh=False)
    before, roads.asked = day(path).problem, 0
    store_travel_times(path)
    assert figures(path) == [1, 1] and roads.asked == 0
    assert (day(path).problem.travel == before.travel).all()
    assert not load_current_plan(PlannerBook(path)).inputs_changed
    with open_book(path) as book, zipfile.ZipFile(path) as package:
        assert package.read(book._sheets["Travel times"]).count(b"<c ") < 20

    monkeypatch.setattr(big_day, "MOST_PLACES", 500)
    plan(path)
    after = read_day(path).problem
    assert (after.travel == before.travel).all() and np.isfinite(after.km[after.travel < NO_ROAD]).all()


def test_times_that_the_road_source_cannot_give_again_stay(tmp_path):
    store_travel_times(path := make(tmp_path, "estimate"), Source("osrm", SERVER.where))
    plan(path)
    assert figures(path) == [30, 30]


def test_times_of_a_place_that_lost_its_coordinates_stay(tmp_path, monkeypatch):
    fill_as_a_small_day(path := make(tmp_path), monkeypatch)
    type_in(path, "Customers", C2=None, D2=None)
    store_travel_times(path)
    assert figures(path) == [10, 10] and len(day(path).problem.customers) == 4


def test_on_another_computer_the_plan_is_current_though_the_seconds_differ(tmp_path, roads, monkeypatch):
    plan(path := make(tmp_path, times=[["From \\ To", "C4"], ["C1", 12]]))
    before = load_current_plan(PlannerBook(path)).recorded_report().schedules
    deliver(prepare(PlannerBook(path)))
    shutil.rmtree(tmp_path / "cache")
    table = roads.table
    monkeypatch.setattr(roads, "table", lambda *points: tuple(1.3 * each for each in table(*points)))

    current = load_current_plan(PlannerBook(path))
    assert not current.inputs_changed and current.recorded_report().schedules == before
    assert (mailing := prepare(PlannerBook(path))).up_to_date == 2 and not mailing.messages
    report, edits = check_edits(PlannerBook(path))
    write_tabs(snapshot(path), render_report(report), edits=edits)
    assert not prepare(PlannerBook(path)).messages
    write_next_day(path, tmp_path / "next.xlsx")
    assert figures(tmp_path / "next.xlsx") == [1, 0]


@pytest.mark.parametrize(
    ("tab", "cells"),
    [
        ("Travel times", {"C1": "C3", "C2": 5}),
        ("Settings", {"A3": "Travel factor", "B3": 2}),
        ("Customers", {"C2": 36.4}),
    ],
)
def test_a_real_change_is_still_seen(tmp_path, tab, cells):
    plan(path := make(tmp_path, times=[["From \\ To", "C2"], ["C1", 12]]))
    before = load_current_plan(PlannerBook(path)).recorded_report().schedules
    type_in(path, tab, **cells)
    current = load_current_plan(PlannerBook(path))
    assert current.inputs_changed and current.recorded_report().schedules != before


def test_the_sheets_of_a_big_day_leave_the_maps_to_the_attachments(tmp_path, monkeypatch):
    from mdvrp_xl.output import render_route_sheet, route_sheets

    drawn = []
    monkeypatch.setattr(route_sheets, "add_team_map", lambda page, report, team, **_: drawn.append(team))
    monkeypatch.setattr(route_sheets, "_MOST_MAPPED", 3)
    report = review(day(make(tmp_path)), ((0, 2), (1, 3)))
    render_report(report)
    render_route_sheet(report, 1)
    assert drawn == [1]
