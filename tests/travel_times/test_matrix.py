"""Filling the matrices of workbooks of every shape, against a stand-in engine whose answers are known."""

import subprocess
from datetime import timedelta

import numpy as np
import pytest
from openpyxl import load_workbook

from mdvrp_xl.app.day_loader import load_day
from mdvrp_xl.app.matrix import find_travel_times, store_travel_times
from mdvrp_xl.model.arrays import straight_km
from mdvrp_xl.model.errors import InputError
from mdvrp_xl.model.units import NO_ROAD
from mdvrp_xl.travel_times import store
from mdvrp_xl.travel_times.sources.source import Source
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.reader import read_day
from mdvrp_xl.workbook.record.tab import RECORD_TAB
from mdvrp_xl.xlsx.writer import TabEdit, snapshot, write_tabs
from tests.books import small_day, square, write_book
from tests.outside import ROOT, program

SERVER, ESTIMATE = Source("osrm", "http://127.0.0.1:5000"), Source("estimate")
OLD = ["D1", "D2", "C1", "C2", "C3"]  # all but C4


class Roads:
    """Slower to the north than to the south, so that a transposed figure shows."""

    tile = 50

    def __init__(self):
        self.asked = 0

    def km_to_road(self, points):
        return np.where(np.abs(points[:, 0] - 36.5) < 1, 0.01, 800)

    def table(self, origins, destinations):
        self.asked += len(origins) * len(destinations)
        km = 1.5 * straight_km(origins[:, None], destinations)
        return km * np.where(origins[:, None, 0] < destinations[:, 0], 2, 1.5), km


@pytest.fixture(autouse=True)
def roads(monkeypatch):
    roads = Roads()
    monkeypatch.setattr("mdvrp_xl.travel_times.sources.osrm.Osrm", lambda url: roads)
    return roads


@pytest.fixture
def make(tmp_path):
    def make(times=None, distances=None, source=None, **others):
        tabs = small_day() | {"Travel times": times, "Distances": distances} | others
        tabs["Settings"].append(["Road source", source])
        return write_book(tmp_path / "day.xlsx", {name: rows for name, rows in tabs.items() if rows is not None})

    return make


def type_in(path, tab, **cells):
    book = load_workbook(path)
    for cell, value in cells.items():
        book[tab][cell] = value
    book.save(path)


def add_customer(path, *row):
    book = load_workbook(path)
    book["Customers"].append(row)
    book.save(path)


def rows_of(path, tab):
    return [list(row) for row in load_workbook(path)[tab].values]


def true_seconds(day):
    points = np.array([each.position for each in (*day.problem.depots, *day.problem.customers)])
    return Roads().table(points, points)[0] * 60


def fetched(day):
    """Which drives have the engine's time. One of its times is by chance within a second of the typed 10 minutes."""
    return (np.abs(day.problem.travel - true_seconds(day)) <= 1) & ~np.isin(day.problem.travel, (0, 600))


def load_and_save(path):
    """Also checks that the day in memory is the one that the saved workbook gives."""
    day, edits = load_day(PlannerBook(path))
    write_tabs(snapshot(path), None, None, edits)
    again, more_edits = load_day(PlannerBook(path))
    assert not more_edits
    assert np.array_equal(day.problem.travel, again.problem.travel)
    assert day.problem.km is again.problem.km or np.array_equal(day.problem.km, again.problem.km, equal_nan=True)
    assert (day.estimated, day.bad_rows) == (again.estimated, again.bad_rows)
    assert set(again.warnings) <= set(day.warnings)
    return day


def pairs_list(header, cells, labels=OLD, both_ways=True):
    return [header, *([a, b, *cells] for a in labels for b in labels if a < b or (both_ways and a != b))]


def with_corner(corner, rows):
    return [[corner, *rows[0][1:]], *rows[1:]]


LAYOUTS = {
    "square": square(OLD),
    "more places, in another order": square(["C3", "Z9", "D2", "C1", "D1", "Z1", "C2"]),
    "blank row and column": square([*OLD, "C4"], lambda a, b: None if "C4" in (a, b) else 10),
    "a row but no column": [*square(OLD), ["C4"]],
    "under a title": [["Our times"], [], *([None, *row] for row in square(OLD))],
    "notes around it": [*([*row, "checked"] for row in square(OLD)), [None, "see Karim"]],
    "seconds": with_corner("(seconds)", square(OLD, 600)),
    "hours": with_corner("(hours)", square(OLD, 1 / 6)),
    "Excel times": square(OLD, timedelta(minutes=10)),
    "triangle": square(OLD, lambda a, b: 10 if a < b else None),
    "triangle over zeros": square(OLD, lambda a, b: 10 if OLD.index(a) < OLD.index(b) else 0),
    "list": pairs_list(["From", "To", "Duration"], [10]),
    "list of both": pairs_list(["From", "To", "Duration (s)", "Distance (m)"], [600, 5000]),
    "list one way": pairs_list(["From", "To", "Duration", "Distance"], [10, 5], both_ways=False),
    "list in lower case": pairs_list(["From", "To", "Duration"], [10], [label.lower() for label in OLD]),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_new_customer_is_added_in_the_layout_that_the_office_uses(make, layout):
    path = make(LAYOUTS[layout], source=SERVER.where)
    before = rows_of(path, "Travel times")
    day = load_and_save(path)
    assert (day.problem.travel[:5, :5] == 600 * (1 - np.eye(5))).all()
    assert fetched(day)[5, :5].all() and fetched(day)[:5, 5].all()
    assert (day.problem.km is not None) == ("Distance" in str(before[0]))
    after = rows_of(path, "Travel times")
    assert all(after[r][c] == cell for r, row in enumerate(before) for c, cell in enumerate(row) if cell)
    assert np.array_equal(read_day(path).problem.travel, day.problem.travel)


@pytest.mark.parametrize("empty", [None, [], [["From \\ To"]], [["From", "To", "Duration", "Distance"]]])
def test_a_workbook_with_no_times_gets_both_matrices(make, empty):
    day = load_and_save(make(empty, source=SERVER.where))
    assert fetched(day).sum() == 30
    assert day.problem.km[2, 3] == pytest.approx(1.5 * 3.484, abs=0.01)


def test_distances_in_metres_stay_in_metres(make):
    path = make(square(OLD), with_corner("(m)", square(OLD, 5000)), SERVER.where)
    assert load_and_save(path).problem.km[[2, 2], [3, 5]] == pytest.approx([5, 7.79], abs=0.01)
    assert rows_of(path, "Distances")[3][6] == pytest.approx(7790, abs=10)


def test_the_command_adds_distances_to_typed_times(make):
    path = make(square([*OLD, "C4"]))
    assert store_travel_times(path, SERVER)[0].summary == "Found 0 travel times and 30 distances."
    assert read_day(path).problem.km is not None


def test_a_list_of_distances_on_the_times_tab_is_not_written_over(make):
    with pytest.raises(InputError, match="no Duration column"):
        store_travel_times(make(pairs_list(["From", "To", "Distance"], [5])), SERVER)


def test_estimates_are_never_used_unasked(make):
    with pytest.raises(InputError, match='"C4" is not in Travel times'):
        load_day(PlannerBook(make(square(OLD))))
    with pytest.raises(InputError, match=r"^Settings: Say where travel times come from[^-]*$"):
        find_travel_times(PlannerBook(make(square(OLD))))


def test_a_plan_with_no_gaps_does_not_start_the_source(make):
    assert load_day(PlannerBook(make(square([*OLD, "C4"]), source="absent.osm.pbf"))).edits == ()


def test_only_missing_pairs_are_fetched_and_a_second_run_writes_nothing(make, roads):
    path = make()
    store_travel_times(path, SERVER)
    add_customer(path, "C5", "Farm", 36.52, 7.5, 30)
    roads.asked = 0
    assert store_travel_times(path, SERVER)[0].summary.startswith("Found 12 travel times")
    assert store_travel_times(path, SERVER)[1] is None
    assert roads.asked == 12


def test_a_place_that_moved_is_fetched_again_but_for_what_was_typed_over(make):
    path = make()
    store_travel_times(path, SERVER)
    type_in(path, "Travel times", E4=77, F4="x")  # from C1 to C2 and to C3
    type_in(path, "Customers", C2=36.6)
    assert "Customers!C2: C1 has moved since" in str(load_day(PlannerBook(path)).day.warnings[0])
    times, _ = store_travel_times(path, SERVER)
    day = load_day(PlannerBook(path)).day
    assert day.problem.travel[2, 3:5].tolist() == [77 * 60, NO_ROAD]
    assert fetched(day).sum() == 28 and not day.warnings
    assert "typed for it are kept" in str(times.warnings[0])


def test_a_customer_who_returns_gets_new_times_to_a_place_that_moved_meanwhile(make):
    path = make(source=SERVER.where)
    load_and_save(path)
    type_in(path, "Customers", G1="Status", G5="Cancelled", C2=36.6)
    load_and_save(path)
    type_in(path, "Customers", G5=None)
    assert fetched(load_and_save(path)).sum() == 30


def test_estimates_are_remembered_until_an_engine_replaces_them(make):
    path = make(square(OLD))
    store_travel_times(path, ESTIMATE)
    assert load_day(PlannerBook(path)).day.estimated == {5}
    type_in(path, "Travel times", B7=33)
    store_travel_times(path, SERVER)
    day = load_day(PlannerBook(path)).day
    assert not day.estimated and fetched(day).sum() == 9 and day.problem.travel[5, 0] == 33 * 60
    assert store_travel_times(path, ESTIMATE)[1] is None


def test_an_estimate_that_is_typed_over_is_one_no_more(make):
    path = make(square([*OLD, "C4"], lambda a, b: None if (a, b) == ("C1", "D2") else 10))
    store_travel_times(path, ESTIMATE)
    assert load_day(PlannerBook(path)).day.estimated == {2}
    type_in(path, "Travel times", C4=12)
    assert not load_day(PlannerBook(path)).day.estimated


def test_the_memory_survives_sorting_and_a_save_by_libreoffice(make, tmp_path, roads):
    path = make(square(OLD), square(OLD, 5))
    store_travel_times(path, ESTIMATE)
    book = load_workbook(path)
    for tab in ("Customers", "Travel times", "Distances", RECORD_TAB):
        header, *rows = rows_of(path, tab)
        book[tab].delete_rows(1, len(rows) + 1)
        for row in [header, *reversed(rows)]:
            book[tab].append(row)
    book.save(path)
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [program("soffice"), profile, "--headless", "--convert-to", "xlsx", "--outdir", tmp_path / "saved", path]
    subprocess.run(command, check=True, capture_output=True)
    saved = tmp_path / "saved" / path.name
    day = load_day(PlannerBook(saved)).day
    assert day.estimated == {2} and day.problem.customers[0].id == "C4"
    assert load_workbook(saved)[RECORD_TAB].sheet_state == "hidden"
    store_travel_times(saved, SERVER)
    assert roads.asked == fetched(load_day(PlannerBook(saved)).day).sum() == 10


def test_a_damaged_provenance_is_reported_and_no_value_is_touched(make):
    path = make()
    store_travel_times(path, ESTIMATE)
    write_tabs(snapshot(path), None, None, [TabEdit.of_cells(RECORD_TAB, {(1, 8): "north"})])
    times, saved = store_travel_times(path, SERVER)
    assert saved is None and "now count as typed" in str(times.warnings[0])


def test_cells_with_errors_are_kept_while_the_source_stands_in(make):
    faults = {("C1", "C2"): "#N/A", ("C2", "C1"): -1}
    path = make(square([*OLD, "C4"], lambda a, b: faults.get((a, b), 10)), source="estimate")
    day, edits = load_day(PlannerBook(path))
    assert not edits and len(day.estimated) == 1 and 0 < day.problem.travel[2, 3] < 1200
    assert "Travel times!E4: The road source stands in for 2 cells" in str(day.warnings[0])


def test_a_slip_in_a_cell_stays_an_error_but_does_not_stop_the_command(make):
    path = make(square(OLD, lambda a, b: "1O" if (a, b) == ("C1", "C2") else 10), source="estimate")
    with pytest.raises(InputError, match="Travel times!E4"):
        load_day(PlannerBook(path))
    times, saved = store_travel_times(path)
    assert saved and "Travel times!E4" in str(times.warnings[0])


@pytest.mark.parametrize("source", [SERVER, ESTIMATE])
@pytest.mark.parametrize(
    ("position", "words"),
    [((None, None), "no coordinates"), ((0, 0), "0, 0"), ((7.41, 36.43), "swapped"), ((44, 7.41), "km from")],
)
def test_coordinates_that_cannot_be_right_are_refused_by_name(make, source, position, words):
    path = make(square(OLD))
    type_in(path, "Customers", C5=position[0], D5=position[1])
    with pytest.raises(InputError, match=f"^Customers!C5: C4 .*{words}[^\n]*$"):
        store_travel_times(path, source)


def test_skip_bad_rows_plans_without_a_customer_who_is_off_the_map(make):
    path = make(source=SERVER.where, Settings=[["Setting", "Value"], ["Skip bad rows", "Yes"]])
    type_in(path, "Customers", C2=44)
    day = load_and_save(path)
    assert [(row.id, row.priority) for row in day.bad_rows] == [("C1", True)]
    assert "off the map" in str(day.bad_rows[0].diagnostics[0]) and fetched(day).sum() == 20
    type_in(path, "Depots", C2=44)
    with pytest.raises(InputError, match="D1 is off the map"):
        load_day(PlannerBook(path))


def test_customers_who_share_a_place_share_its_row(make):
    path = make(source=SERVER.where)
    type_in(path, "Customers", G1="Place", G2="Souk", G3="Souk", C3=None, D3=None)
    assert load_and_save(path).problem.travel[2, 3] == 0
    assert rows_of(path, "Travel times")[0][1:] == ["D1", "D2", "Souk", "C3", "C4"]


def test_jobs_that_are_done_get_times_for_a_replan_unless_they_are_faulty(make):
    path = make()
    type_in(path, "Customers", G1="Status", G2="Done")
    assert find_travel_times(PlannerBook(path), SERVER).summary.startswith("Found 30 ")
    type_in(path, "Customers", C2=44)
    assert find_travel_times(PlannerBook(path), SERVER).summary.startswith("Found 20 ")


def test_new_tickets_every_day_take_the_rows_of_the_oldest_but_never_typed_ones(make, monkeypatch):
    monkeypatch.setattr(store, "_ROOM", 14)
    path, chance = make(source=SERVER.where), np.random.default_rng(1)
    load_and_save(path)
    type_in(path, "Travel times", E4=77)
    for morning in range(5):
        for row in range(2, 6):
            ticket = f"N{morning}{row}", 36.4 + chance.random() / 5, 7.4 + chance.random() / 5
            type_in(path, "Customers", **{f"{column}{row}": cell for column, cell in zip("ACD", ticket, strict=True)})
        assert fetched(load_and_save(path)).sum() == 30
    for tab in ("Travel times", "Distances"):
        header, *rows = rows_of(path, tab)
        assert header[1:] == [row[0] for row in rows] and len(rows) == 14
        assert {"C1", "C2", "N32", "N35"} < set(header) and not {"C3", "N02", "N15"} & set(header)
    assert rows_of(path, "Travel times")[3][4] == 77 and len(PlannerBook(path).record.roads.places) == 14


def test_a_sample_gets_back_what_was_cleared_and_no_more(tmp_path):
    path = tmp_path / "sample.xlsx"
    original = snapshot(ROOT / "samples" / "guelma-150.xlsx")
    cleared = TabEdit.of_cells("Travel times", {(100, column): None for column in range(2, 156)})
    write_tabs(original, None, path, [cleared])
    store_travel_times(path, ESTIMATE)
    day, truth = load_day(PlannerBook(path)).day, read_day(original.path).problem.travel
    assert day.estimated == {98}
    assert np.array_equal(np.delete(day.problem.travel, 98, axis=0), np.delete(truth, 98, axis=0))
    assert day.problem.travel[98].sum() == pytest.approx(truth[98].sum(), rel=0.2)
