"""Start at and End at, from the workbook to the sheets, the mail and the JSON."""

import pytest
from openpyxl import load_workbook

from mdvrp_xl.app.check import check_workbook
from mdvrp_xl.app.matrix import store_travel_times
from mdvrp_xl.model.errors import InputError
from mdvrp_xl.model.units import HOUR, MINUTE
from mdvrp_xl.presentation.plan_result import as_result
from mdvrp_xl.presentation.stops import itinerary
from mdvrp_xl.review.team_progress import ProgressEstimate
from mdvrp_xl.travel_times.sources.source import Source
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.reader import read_day
from tests.books import small_day, square, write_book
from tests.planned import save_plan

JOBS = ["C1", "C2", "C3", "C4"]
ROUTES = {"T1": ["C1", "C2"], "T2": ["C3", "C4"]}


def minutes(a, b):
    """Only the drives that the teams below can use: H1 is a start and an end, and H2 only a start."""
    if a in ("H1", "H2"):
        return 25 if b in JOBS else None
    return None if b == "H2" or (b == "H1" and a not in JOBS) else 35 if b == "H1" else 10


def with_homes(first=("H1", "H1"), second=("H2", "Last job"), version=2):
    tabs = small_day()
    tabs["Teams"] = [["ID", "Depot", "Start at", "End at"], ["T1", "D1", *first], ["T2", "D2", *second]]
    tabs["Places"] = [
        ["ID", "Name", "Latitude", "Longitude"],
        ["H0", "Not in use", "north", None],
        ["H1", "First home", 36.50, 7.45],
        ["H2", "Second home", 36.42, 7.39],
    ]
    tabs["Travel times"] = square(["D1", "D2", "H1", "H2", *JOBS], minutes)
    tabs["Settings"].append(["Format version", version])
    return tabs


def faults(tmp_path, tabs):
    with pytest.raises(InputError) as error:
        read_day(write_book(tmp_path / "day.xlsx", tabs))
    return [(fault.tab, fault.cell, fault.message) for fault in error.value.findings]


@pytest.mark.parametrize("version", [1, 2])
def test_routes_run_between_each_teams_own_ends(tmp_path, version):
    report = save_plan(write_book(tmp_path / "day.xlsx", with_homes(version=version)), ROUTES)
    routes = [(r["depot"], r["start_at"], r["end_at"], r["back"]) for r in as_result(report)["routes"]]
    assert routes == [("D1", "H1", "H1", "10:25"), ("D2", "H2", "last job", "09:55")]
    lines = [[itinerary(report, schedule)[at].text for at in (0, -1)] for schedule in report.schedules]
    assert lines == [
        ["Leave H1 (First home)", "Back at H1 (First home)"],
        ["Leave H2 (Second home)", "The day ends at the last job"],
    ]
    assert not report.violations and not report.day.warnings


def test_a_place_is_no_depot(tmp_path):
    path = write_book(tmp_path / "day.xlsx", tabs := with_homes())
    assert "2 of 2 teams at work; 2 depots." in check_workbook(PlannerBook(path)).summary
    save_plan(path, ROUTES)
    cells = {cell for row in load_workbook(path)["Summary"].values for cell in row}
    assert "D1 (North)" in cells and not cells & {"H1 (First home)", "last job"}
    tabs["Customers"] = [["ID", "Service (min)", "Depot", "Locked"], ["C1", 30, "H1", "Yes"]]
    assert faults(tmp_path, tabs) == [("Customers", "C2", '"H1" is not an ID in Depots. Use one of D1, D2.')]


def test_an_idle_team_drives_nowhere(tmp_path):
    report = save_plan(write_book(tmp_path / "day.xlsx", with_homes(("H1", "D2"))), {"T2": JOBS})
    assert not report.violations and report.kpis.travel == 55 * MINUTE


@pytest.mark.parametrize(
    ("ends", "cell", "words"),
    [
        (("H9", None), "C2", "Add it to a tab named Places"),
        ((None, "H9"), "D2", "use one of last job, D1"),
        (("last job", None), "C2", "cannot start at the last job"),
        (("D2", None), "C2", "in both Depots!A3 and Places!A5"),
    ],
)
def test_a_wrong_end_gets_its_cell_and_in_an_older_workbook_is_passed_over(tmp_path, ends, cell, words):
    new, old = with_homes(ends), with_homes(ends, version=1)
    for tabs in (new, old):
        tabs["Places"].append(["D2", "Twice"])
    [(tab, at, message)] = faults(tmp_path, new)
    assert (tab, at) == ("Teams", cell) and words in message
    day = read_day(write_book(tmp_path / "old.xlsx", old))
    assert [(w.tab, w.cell) for w in day.warnings] == [("Teams", cell)]
    assert (day.problem.teams[0].start_node, day.problem.teams[0].end_node) == (0, 0)


def test_a_place_in_use_is_checked(tmp_path):
    assert ("Places", "C2") in [fault[:2] for fault in faults(tmp_path, with_homes(("H0", None)))]


def test_missing_times_to_an_end_are_one_fault_unless_the_team_is_off(tmp_path):
    tabs = with_homes((None, "H2"), (None, None))
    [(tab, _, message)] = faults(tmp_path, tabs)
    assert tab == "Travel times" and message.startswith("There are no times to H2.")
    tabs["Teams"][0].append("Available")
    tabs["Teams"][1].append("No")
    assert not read_day(write_book(tmp_path / "off.xlsx", tabs)).problem.teams[0].available


def test_an_older_workbooks_own_places_are_left_alone(tmp_path):
    day = read_day(write_book(tmp_path / "day.xlsx", small_day() | {"Places": [["Our sites"], ["D1", "x"]]}))
    assert not day.warnings and len(day.problem.depots) == 2


def test_homes_get_estimated_times(tmp_path):
    tabs = with_homes()
    tabs["Travel times"] = square(["D1", "D2", *JOBS])
    path = write_book(tmp_path / "day.xlsx", tabs)
    store_travel_times(path, Source.named("estimate", tmp_path))
    day = check_workbook(PlannerBook(path)).day
    problem, jobs = day.problem, [day.problem.node(job) for job in range(4)]
    assert day.estimated == set(jobs)
    assert (problem.travel[problem.teams[0].start_node, jobs] < HOUR).all()
    assert not problem.travel[jobs, problem.teams[1].end_node].any()


def test_a_replan_finds_one_team_on_its_way_home_and_the_other_at_its_last_job(tmp_path):
    report = save_plan(write_book(tmp_path / "day.xlsx", with_homes()), ROUTES)
    now = 10 * HOUR
    free = [ProgressEstimate(report.day.problem, route, {}, now).progress.free_at for route in report.schedules]
    assert free == [now + 10 * MINUTE, now]
