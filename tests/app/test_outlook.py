"""What a plan is told of the coming days: the later jobs, the tickets of the past, and the drives to both."""

from datetime import date, timedelta

import numpy as np
import pytest

from mdvrp_xl.app import solve
from mdvrp_xl.app.caller_outlook import outlook_for_caller
from mdvrp_xl.app.day_loader import load_day
from mdvrp_xl.app.next_day import write_next_day
from mdvrp_xl.app.outlook import outlook_for
from mdvrp_xl.app.planned_tabs import read_planned_tabs
from mdvrp_xl.app.replan import replan
from mdvrp_xl.app.run import draft_plan
from mdvrp_xl.app.stated_day import day_from_arguments
from mdvrp_xl.geocoding import addresses
from mdvrp_xl.geocoding.addresses import AddressMatch
from mdvrp_xl.model.errors import InputError
from mdvrp_xl.model.history import PastVisit
from mdvrp_xl.model.units import DAY, HOUR, MINUTE, NEVER, NO_ROAD
from mdvrp_xl.workbook.change import write_change
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.history_writer import history_change
from mdvrp_xl.xlsx.book import Book
from mdvrp_xl.xlsx.writer import TabEdit, snapshot, write_tabs
from tests.books import square, write_book
from tests.planned import save_plan

MONDAY = date(2099, 3, 2)
TUESDAY, WEDNESDAY, FRIDAY = (MONDAY + timedelta(days) for days in (1, 2, 4))
LAST_WEEK = [MONDAY - timedelta(days) for days in range(7, 2, -1)]


def job(name, **cells):
    return {"ID": name, "Service (min)": 30} | {key.replace("_", " "): value for key, value in cells.items()}


def as_rows(records):
    headers = list(dict.fromkeys(header for record in records for header in record))
    return [headers, *([record.get(header) for header in headers] for record in records)]


def office(tmp_path, *jobs, settings=(), **tabs):
    usual = {
        "Customers": as_rows([job("A"), *jobs]),
        "Depots": [["ID"], ["X"]],
        "Teams": [["ID", "Depot"], ["T", "X"]],
        "Travel times": square("XABC"),
        "Settings": [["Setting", "Value"], ["Plan date", MONDAY], *dict(settings).items()],
    }
    return write_book(tmp_path / "day.xlsx", usual | {name.replace("_", " "): rows for name, rows in tabs.items()})


def loaded(path):
    tabs = read_planned_tabs(book := PlannerBook(path))
    day = load_day(book, tabs=tabs, afresh=True, to_search=True).day
    return day, outlook_for(day, tabs)


def later(outlook):
    return [(outlook.job(coming).id, coming.first, coming.is_fixed) for coming in outlook.later]


def named(outlook, name):
    return next(job for job in outlook.today.problem.customers if job.id == name)


def drive(outlook, origin, destination):
    problem = outlook.today.problem
    nodes = [place.id for place in (*problem.depots, *problem.customers)]
    return problem.travel[nodes.index(origin), nodes.index(destination)] / MINUTE


def past(outlook):
    return [outlook.today.problem.customers[index] for index in outlook.past_tickets]


def test_the_later_jobs_are_those_that_wait_for_a_day_within_the_week(tmp_path):
    jobs = [
        job("C", Available_from=WEDNESDAY),
        job("B", Visit_date=TUESDAY, Earliest="13:00", Latest="15:00"),
        job("held", Visit_date=TUESDAY, Status="On hold"),
        job("off", Visit_date=TUESDAY, Status="Cancelled"),
        job("far", Visit_date=MONDAY + timedelta(7)),
        job("last", Visit_date=FRIDAY),
    ]
    _day, outlook = loaded(office(tmp_path, *jobs))
    assert later(outlook) == [("B", TUESDAY, True), ("C", WEDNESDAY, False), ("last", FRIDAY, True)]
    assert (named(outlook, "B").earliest, named(outlook, "B").latest) == (13 * HOUR, 15 * HOUR)
    assert (outlook.days_to_due, outlook.arrivals) == ((), (0,) * 7)


def test_an_appointment_in_the_small_hours_is_for_the_night_before(tmp_path):
    teams = [["ID", "Depot", "Start", "End"], ["T", "X", "22:00", "06:00"]]
    path = office(tmp_path, job("B", Visit_date=WEDNESDAY, Earliest="01:00", Latest="02:00"), Teams=teams)
    _day, outlook = loaded(path)
    assert (later(outlook), named(outlook, "B").earliest) == ([("B", TUESDAY, True)], DAY + HOUR)


def test_the_faults_of_a_later_job_wait_for_its_day(tmp_path):
    faulty = job("B", Visit_date=TUESDAY, Earliest="15:00", Latest="09:00", Locked="Yes", Team="nobody", Load=-1)
    day, outlook = loaded(office(tmp_path, faulty | {"Service (min)": "long"}))
    found = named(outlook, "B")
    assert (found.service, found.earliest, found.latest, found.locked, found.load) == (30 * MINUTE, 0, NEVER, False, 0)
    assert day.warnings == outlook.today.warnings == ()


@pytest.mark.parametrize("settings", [{"Days ahead": 1}, {"Method": "paper"}])
def test_a_day_that_is_planned_alone_has_no_outlook(tmp_path, settings):
    assert loaded(office(tmp_path, settings=settings))[1] is None


def test_later_drives_follow_the_settings_and_todays_stay_as_they_are(tmp_path):
    settings = {"Travel factor": 1.5, "Stop time (min)": 2, "Same place travel (min)": 1}
    teams = [["ID", "Depot", "End at"], ["T", "X", "last job"]]
    jobs = [job("B", Visit_date=TUESDAY), job("twin", Visit_date=TUESDAY, Place="A"), job("lost", Visit_date=TUESDAY)]
    day, outlook = loaded(office(tmp_path, *jobs, settings=settings, Teams=teams))
    assert (outlook.today.problem.travel[:3, :3] == day.problem.travel).all()
    pairs = [("A", "B"), ("B", "X"), ("A", "twin"), ("B", "last job"), ("lost", "last job"), ("A", "lost")]
    assert [drive(outlook, *pair) for pair in pairs] == [17, 15, 1, 0, 0, 17]


def test_a_team_that_is_off_today_can_reach_todays_jobs_later(tmp_path):
    teams = [["ID", "Depot", "Available"], ["T", "X", "Yes"], ["U", "Y", "No"]]
    day, outlook = loaded(office(tmp_path, Teams=teams, Depots=[["ID"], ["X"], ["Y"]]))
    assert (day.problem.travel[1, 2], drive(outlook, "Y", "A"), drive(outlook, "A", "Y")) == (NO_ROAD, 10, 10)


def test_a_later_job_beside_one_of_todays_has_about_its_drives_before_they_are_stored(tmp_path):
    jobs = [job(f"J{n}", Latitude=47 + n / 50, Longitude=9 + n % 3 / 50) for n in range(8)]
    jobs.append(job("next door", Latitude=47.1401, Longitude=9.02, Visit_date=TUESDAY))
    depots, settings = (
        [["ID", "Latitude", "Longitude"], ["X", 47, 9.1]],
        {"Road source": "estimate", "Travel factor": 2},
    )
    _day, outlook = loaded(office(tmp_path, settings=settings, Customers=as_rows(jobs), Depots=depots, Travel_times=[]))
    assert drive(outlook, "X", "next door") == pytest.approx(drive(outlook, "X", "J7"), rel=0.03)
    assert drive(outlook, "J7", "next door") < 1


def test_past_tickets_come_from_visit_history_and_from_those_that_still_wait(tmp_path):
    path = office(tmp_path, job("B", Reported=LAST_WEEK[-1], Due=WEDNESDAY))
    about = {"planned_minutes": 45, "priority": True, "skills": frozenset({"fibre"}), "load": 2, "earliest": HOUR}
    visits = [PastVisit(day, f"P{day.day}", "done", place="C", **about) for day in LAST_WEEK]
    write_change((book := PlannerBook(path)).original, history_change(book, visits)[0], None)
    _day, outlook = loaded(path)
    first = past(outlook)[0]
    assert (first.service, first.priority, first.skills, first.load) == (45 * MINUTE, True, {"fibre"}, 2)
    assert not first.has_window
    assert outlook.days_to_due == (*[None] * 5, 3)
    assert sum(outlook.arrivals) == pytest.approx(6)


def closed_tickets(dated="Date"):
    return [
        {dated: day, "Outcome": outcome} | job(f"{outcome}{day.day}", Place="B", Reported=day, Due=day + timedelta(7))
        for day in LAST_WEEK
        for outcome in ("Done", "Cancelled")
    ]


@pytest.mark.parametrize(
    ("name", "dated"), [("History", "Date"), ("Historique", "Visit date"), ("Job history", "Closed")]
)
def test_an_offices_own_list_of_closed_tickets_is_history_too(tmp_path, name, dated):
    day, outlook = loaded(office(tmp_path, **{name: [["Closed tickets"], *as_rows(closed_tickets(dated))]}))
    assert (outlook.days_to_due, outlook.arrivals, day.warnings) == ((5,) * 5, (1, 1, 1, 1, 1, 0, 0), ())


@pytest.mark.parametrize(
    "rows", [[], [["Our story"]], [["ID", "Date", "Price"], *([f"P{d}", d, 5] for d in LAST_WEEK)], [["ID"], ["A"]]]
)
def test_any_other_history_is_none(tmp_path, rows):
    day, outlook = loaded(office(tmp_path, History=rows))
    assert (outlook.days_to_due, day.warnings) == ((), ())


def test_a_past_ticket_with_no_place_takes_a_known_one(tmp_path):
    tickets = [{key: value for key, value in ticket.items() if key != "Place"} for ticket in closed_tickets()]
    _day, outlook = loaded(office(tmp_path, History=as_rows(tickets)))
    assert {drive(outlook, "A", ticket.id) for ticket in past(outlook)} == {0}


class GivenError(Exception):
    """Ends a command at the point where the solver would start."""


@pytest.mark.parametrize("command", [draft_plan, lambda book: replan(book, 9 * HOUR, {"seed": 2})])
def test_the_solver_is_given_the_outlook_and_the_matrix_is_parsed_once(tmp_path, monkeypatch, command):
    save_plan(path := office(tmp_path, job("B", Visit_date=TUESDAY)), {"T": "A"})
    parsed, parse = [], Book._parse

    def given(*arguments):
        raise GivenError(later(arguments[-1]))

    monkeypatch.setattr(solve, "plan_day", given)
    monkeypatch.setattr(solve, "resume_day", given)
    monkeypatch.setattr(Book, "_parse", lambda self, name, *more: parsed.append(name) or parse(self, name, *more))
    with pytest.raises(GivenError) as caught:
        command(PlannerBook(path))
    assert (caught.value.args[0], parsed.count("Travel times")) == ([("B", TUESDAY, True)], 1)


def test_plain_data_looks_ahead_only_when_asked():
    jobs = [{"id": "A", "service_min": 30}, {"id": "B", "service_min": 30, "visit_date": TUESDAY}]
    lists = {"customers": jobs, "depots": [{"id": "X"}], "teams": [{"id": "T", "depot": "X"}]}
    lists |= {"absences": [{"team": "T", "from": WEDNESDAY}], "distances_km": None}
    lists["travel_minutes"] = ["X", "A", "B"], np.full((3, 3), 7)
    assert day_from_arguments(lists | {"settings": {"plan_date": MONDAY}})[1] is None
    outlook = day_from_arguments(lists | {"settings": {"plan_date": MONDAY, "days_ahead": 3}})[1]
    assert (later(outlook), drive(outlook, "A", "B")) == ([("B", TUESDAY, True)], 7)
    assert [outlook.on(day, []).problem.teams[0].available for day in outlook.days] == [True, False]


def for_caller(path, row):
    return outlook_for_caller(read_planned_tabs(PlannerBook(path)), row)


@pytest.mark.parametrize(
    "cells",
    [{}, {"Status": "On hold"}, {"Visit_date": TUESDAY, "Earliest": "09:00"}, {"Latest": "soon", "Visit_date": "?"}],
)
def test_a_callers_job_is_there_once_and_free_whatever_holds_it(tmp_path, cells):
    outlook, number = for_caller(office(tmp_path, job("B", **cells)), 3)
    assert [job.id for job in outlook.today.problem.customers] == ["A", "B"]
    assert (number, later(outlook), named(outlook, "B").booked) == (1, [("B", MONDAY, False)], False)


def test_a_caller_sees_all_appointments_and_not_what_is_planned_today(tmp_path):
    next_year = MONDAY + timedelta(364)
    path = office(
        tmp_path, job("B"), job("C"), job("far", Visit_date=next_year), job("me", Status="On hold", Place="A")
    )
    save_plan(path, {"T": "AC"})
    outlook, _number = for_caller(path, 6)
    assert [outlook.job(coming).id for coming in outlook.known] == ["B", "far", "me"]


@pytest.mark.parametrize("routes", [None, {"T": "AB"}])
def test_with_no_history_a_caller_must_leave_room_for_priority_jobs_like_todays(tmp_path, routes):
    path = office(tmp_path, job("B", Priority="Yes"), job("C", Priority="Yes", Status="On hold"))
    if routes:
        save_plan(path, routes)
    outlook, _number = for_caller(path, 4)
    assert ([(job.id, job.priority) for job in past(outlook)], outlook.arrivals[1]) == ([("B", True)], 1)


def test_one_bad_day_does_not_stand_for_all_that_follow(tmp_path):
    jobs = (job(name, Priority="Yes", Place="A") | {"Service (min)": 60} for name in "DEFGHIJK")
    assert for_caller(office(tmp_path, *jobs), 2)[0].arrivals[1] == 2


def test_only_the_callers_own_row_can_stop_the_search(tmp_path):
    path = office(tmp_path, job("bad") | {"Service (min)": "long"}, job("new"), job("B"))
    assert for_caller(path, 5)[0].today.warnings == ()
    assert "Customers!" in str(for_caller(path, 4)[0].today.warnings[0])
    with pytest.raises(InputError, match="Customers!B3"):
        for_caller(path, 3)
    with pytest.raises(InputError, match="no job in this row"):
        for_caller(path, 1)


def test_a_fault_in_the_teams_stops_the_search(tmp_path):
    with pytest.raises(InputError, match="Teams!B2"):
        for_caller(office(tmp_path, Teams=[["ID", "Depot"], ["T", "nowhere"]]), 2)


@pytest.mark.parametrize("is_built", [True, False])
def test_a_callers_address_is_looked_up_only_if_the_index_is_built(tmp_path, monkeypatch, is_built):
    class Index:
        def find(self, address, town, postcode):
            return (AddressMatch((47.1, 9.5), "house", ""),)

    if is_built:
        monkeypatch.setattr(addresses, "index_at_hand", lambda map_file: Index())
    path = office(tmp_path, job("new", Address="2 High Street"), settings={"Road source": "region.osm.pbf"})
    outlook, _number = for_caller(path, 3)
    assert named(outlook, "new").position == ((47.1, 9.5) if is_built else None)
    assert bool(outlook.today.warnings) != is_built


def test_a_callers_job_that_has_moved_leaves_its_stored_times_behind(tmp_path):
    jobs = [job(f"J{n}", Latitude=47 + n / 100, Longitude=9) for n in range(1, 6)]
    depots = [["ID", "Latitude", "Longitude"], ["X", 47, 9]]
    path = office(
        tmp_path, settings={"Road source": "estimate"}, Customers=as_rows(jobs), Depots=depots, Travel_times=[]
    )
    write_tabs(snapshot(path), None, edits=load_day(PlannerBook(path)).edits)
    assert PlannerBook(path).record.roads.places
    near = drive(for_caller(path, 2)[0], "X", "J1")
    write_tabs(snapshot(path), None, edits=[TabEdit.of_cells("Customers", {(2, 3): 47.3})])
    assert drive(for_caller(path, 2)[0], "X", "J1") > 5 * near


def test_a_job_to_rebook_is_on_no_coming_day_until_its_customer_calls(tmp_path):
    then = date(2015, 1, 5)
    path = office(tmp_path, job("B", Visit_date=then, Status="Open"))
    write_tabs(snapshot(path), None, edits=[TabEdit.of_cells("Settings", {(2, 2): then})])
    save_plan(path, {"T": "B"})
    write_tabs(snapshot(path), None, edits=[TabEdit.of_cells("Customers", {(3, 4): "Failed"})])
    write_next_day(path, tomorrow := tmp_path / "tomorrow.xlsx")
    day, outlook = loaded(tomorrow)
    assert ([held.hold.reason for held in day.held], outlook.later) == (["rebook"], ())
    assert [job.id for job in for_caller(tomorrow, 2)[0].today.problem.customers] == ["A"]
    assert [job.id for job in for_caller(tomorrow, 3)[0].today.problem.customers] == ["A", "B"]
