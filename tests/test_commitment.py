"""A job's deadline, and what it means for one day. Days are those of March 2027, whose 1st is a Monday."""

import random
from datetime import date, datetime, time, timedelta
from math import inf

import pytest

from mdvrp_xl import plan_day
from mdvrp_xl.model.calendar import Absence, OfficeCalendar
from mdvrp_xl.model.commitment import deadline_of
from mdvrp_xl.model.deadline import Deadline
from mdvrp_xl.model.settings import Settings
from mdvrp_xl.model.units import HOUR, MINUTE, NEVER
from mdvrp_xl.workbook.reader import read_day
from tests.books import square, write_book


def march(day, hour=0, minute=0):
    return datetime(2027, 3, day, hour, minute)


def deadline(reported, hours, *absences, due=None, **settings):
    settings = Settings(**{"time_zone": "Europe/Paris"} | settings)
    return deadline_of(due, reported, hours * HOUR, settings, OfficeCalendar.of(settings, absences))


def test_a_due_beats_the_commitment_and_its_midnight_is_no_time():
    assert deadline(march(1, 9), 4, due=march(3, 10, 30)) == (date(2027, 3, 3), time(10, 30))
    assert deadline(march(1, 9), 4, due=march(3)) == (date(2027, 3, 3), None)
    assert deadline(None, 4, due=march(3, 10, 30) - timedelta(microseconds=3)).moment == march(3, 10, 30)
    assert deadline(None, 4) is deadline(march(1, 9), inf) is None


def test_all_hours_are_those_that_really_pass():
    assert deadline(march(5, 19, 46), 48).moment == march(7, 19, 46)
    assert deadline(march(27, 10, 30), 48).moment == march(29, 11, 30)


def test_a_commitment_that_ends_at_midnight_is_not_kept_as_the_whole_next_day():
    due = deadline(march(1, 12), 12)
    assert Deadline.in_cell(due.as_cell).is_missed(date(2027, 3, 2), march(2, 9))


@pytest.mark.parametrize(
    ("reported", "hours", "due"),
    [
        (march(1, 9), 4, march(1, 13)),
        (march(1, 8), 8, march(1, 16)),
        (march(1, 6), 1, march(1, 9)),
        (march(5, 15), 4, march(8, 11)),
        (march(6, 10, 30), 10, march(9, 10)),
        (march(9, 15), 2, march(11, 9)),
    ],
)
def test_working_hours_skip_nights_weekends_and_holidays(reported, hours, due):
    holiday = Absence("", date(2027, 3, 10), date(2027, 3, 10))
    assert deadline(reported, hours, holiday, commitment_counts="working hours").moment == due


def test_an_office_that_works_by_night_counts_the_night_that_is_running():
    night = {"commitment_counts": "working hours", "day_start": 22 * HOUR, "day_end": 6 * HOUR}
    assert deadline(march(6, 1), 4, **night).moment == march(6, 5)


@pytest.mark.parametrize("counts", ["all hours", "working hours"])
def test_a_reported_with_no_time_gives_a_whole_day_and_never_an_earlier_one(counts):
    draw = random.Random(1)
    for _case in range(200):
        reported, hours = march(1) + timedelta(draw.randrange(365)), draw.choice([0, 4, 8, 24, 36, 48, 120])
        due = deadline(reported, hours, commitment_counts=counts)
        assert due.at is None and due.day >= (reported + timedelta(hours=hours)).date()


def job_on(folder, day, cells, teams=(), absences=()):
    """One job of an hour, 30 minutes away."""
    tabs = {
        "Customers": [["ID", "Service (min)", *cells], ["A", 60, *cells.values()]],
        "Depots": [["ID"], ["D"]],
        "Teams": [["ID", "Depot", "Start", "End", "Overtime (min)", "Available"], *(teams or [["T", "D"]])],
        "Travel times": square(["D", "A"], 30),
        "Settings": [["Setting", "Value"], ["Plan date", march(day)], ["Format version", 3]],
        "Absences": [["Team", "From", "To"], *absences],
    }
    (job,) = read_day(write_book(folder / "day.xlsx", tabs)).problem.customers
    return job.overdue, job.due_today, job.deadline


@pytest.mark.parametrize(
    ("due", "expected"),
    [
        (march(4), (True, True, NEVER)),
        (march(5, 7, 59), (True, True, NEVER)),
        (march(5, 8), (False, True, 8 * HOUR)),
        (march(5, 16), (False, True, 16 * HOUR)),
        (march(5, 16, 1), (False, True, NEVER)),
        (march(5), (False, True, NEVER)),
        (march(7), (False, True, NEVER)),
        (march(8, 9, 29), (False, True, NEVER)),
        (march(8, 9, 30), (False, False, NEVER)),
        (march(8), (False, False, NEVER)),
    ],
    ids=str,
)
def test_what_a_deadline_means_on_a_friday(tmp_path, due, expected):
    assert job_on(tmp_path, 5, {"Due": due}) == expected


def test_the_shifts_are_those_of_the_teams_at_work_with_their_overtime(tmp_path):
    teams = [["T", "D", "08:00", "16:00", 30], ["Off", "D", "06:00", "20:00", None, "No"]]
    assert job_on(tmp_path, 1, {"Due": march(1, 16, 30)}, teams)[2] == 16 * HOUR + 30 * MINUTE
    assert job_on(tmp_path, 1, {"Due": march(1, 17)}, teams)[2] == NEVER
    assert job_on(tmp_path, 1, {"Due": march(1, 7)}, teams)[0]
    assert job_on(tmp_path, 1, {"Due": march(2, 1)}, [["T", "D", "22:00", "06:00"]]) == (False, True, 25 * HOUR)


def test_a_holiday_or_leave_tomorrow_makes_a_job_due_today(tmp_path):
    cells = {"Due": march(2, 12)}
    assert not job_on(tmp_path, 1, cells)[1]
    for absence in ([None, march(2), march(2)], ["T", march(2), march(2)], ["T", march(2, 8), march(2, 11)]):
        assert job_on(tmp_path, 1, cells, absences=[absence])[1]


def test_an_appointment_stands_in_only_for_a_commitment_that_it_rules_out(tmp_path):
    assert job_on(tmp_path, 3, {"Reported": march(1, 10), "Earliest": "13:00"})[2] == NEVER
    assert job_on(tmp_path, 3, {"Reported": march(1, 10), "Earliest": "08:00"})[2] == 10 * HOUR
    assert job_on(tmp_path, 3, {"Reported": march(1, 10), "Visit date": march(3)})[2] == 10 * HOUR
    assert job_on(tmp_path, 3, {"Due": march(3, 15), "Earliest": "13:00"})[2] == 15 * HOUR


def test_plan_day_takes_a_due_with_a_time_and_working_hours():
    customers = [
        {"id": "A", "service_min": 60, "due": march(1, 8, 30)},
        {"id": "B", "service_min": 60, "reported": "2027-02-26 15:30", "commitment_hours": 1},
        {"id": "C", "service_min": 60, "reported": "2027-02-26 15:30", "commitment_hours": "none"},
    ]
    places = ["D", "A", "B", "C"]
    plan = plan_day(
        customers=customers,
        depots=[{"id": "D"}],
        teams=[{"id": "T", "depot": "D"}],
        travel_minutes={a: {b: 10 * (a != b) for b in places} for a in places},
        settings={"plan_date": march(1).date(), "commitment_counts": "working hours", "effort": "quick"},
    )
    assert [plan["kpis"][name] for name in ("served", "due", "deadlines_missed")] == [3, 2, 2]
