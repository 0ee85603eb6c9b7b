"""Absences, holidays, dated windows and the nights when the clocks change, through a workbook."""

from contextlib import nullcontext
from datetime import date, datetime, time

import pytest
from openpyxl import load_workbook

from mdvrp_xl import InputError, plan_day
from mdvrp_xl.app.current_plan import load_current_plan
from mdvrp_xl.app.day_loader import load_day
from mdvrp_xl.app.next_day import write_next_day
from mdvrp_xl.app.replan import replan
from mdvrp_xl.app.run import run_workbook
from mdvrp_xl.mail.content import route_body
from mdvrp_xl.model.units import HOUR
from mdvrp_xl.presentation.absences import calendar_lines
from mdvrp_xl.presentation.plan_result import as_result
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.reader import read_day
from mdvrp_xl.workbook.reader.questions import HeaderQuestion
from tests.app.test_import_tickets import bring
from tests.books import small_day, square, write_book
from tests.planned import save_plan, type_in

DAY = date(2099, 1, 6)  # a Tuesday
HEADERS = ["Team", "From", "To"]
NIGHT = {"Start": "22:00", "End": "06:00"}


def at(day, hour="00:00"):
    return datetime.combine(DAY.replace(day=day), time.fromisoformat(hour))


def book(folder, *absences, team=None, settings=None, **tabs):
    own, settings = team or {}, {"Plan date": DAY, "Format version": 3, "Effort": "quick", **(settings or {})}
    base = small_day() | {"Teams": [["ID", "Depot", *own], ["T1", "D1", *own.values()]]}
    base["Settings"] += map(list, settings.items())
    return write_book(folder / "day.xlsx", base | {"Absences": [HEADERS, *absences]} | tabs)


def hourly_jobs(count):
    ids = [f"C{n}" for n in range(1, count + 1)]
    jobs = [["ID", "Service (min)"], *([job, 60] for job in ids)]
    return {"Customers": jobs, "Travel times": square(["D1", "D2", *ids], 0)}


def hours(path):
    """The team's shift, its break and its overtime, in hours."""
    (team,) = read_day(path).problem.teams
    rule = team.break_rule
    rest = (rule.earliest, rule.latest + rule.length) if rule else ()
    return [time / HOUR for time in (team.start, *rest, team.end + team.overtime)] if team.available else None


LUNCH = {"Break (min)": 30}


@pytest.mark.parametrize(
    ("rows", "team", "expected"),
    [
        ([["T1", at(7), at(9)]], {}, [8, 16]),
        ([["T1", at(6)]], {}, None),
        ([["t1", at(2), at(6)]], {}, None),
        ([["T1", at(5)]], {}, [8, 16]),
        ([[None, at(1), at(1)], [None, "6 January 2099"]], {}, None),
        ([["Amel", at(6)]], {"Name": "Amel"}, None),
        ([["T1", at(6, "14:00"), at(8)]], {"Overtime (min)": 60}, [8, 14]),
        ([["T1", at(6, "16:30")]], {"Overtime (min)": 60}, [8, 16.5]),
        ([["T1", at(2), at(6, "10:00")]], {"Overtime (min)": 60}, [10, 17]),
        ([["T1", at(6, "10:00"), time(12)]], {}, [8, 10, 12, 16]),
        ([["T1", at(6), "09:00"], [None, at(6, "15:00")]], {}, [9, 15]),
        ([["T1", at(6), "13:00"]], LUNCH, [13, 16]),
        ([["T1", at(6, "11:00"), "14:00"]], LUNCH, [8, 11, 14, 16]),
        ([["T1", at(6, "11:00"), "12:00"]], LUNCH, [8, 11, 12.5, 16]),
        ([["T1", at(6, "08:30"), "09:00"]], LUNCH, [9, 12, 14, 16]),
        ([["T1", at(7)]], NIGHT, [22, 30]),
        ([["T1", at(6)]], NIGHT, None),
        ([["T1", at(7, "03:00")]], NIGHT, [22, 27]),
        ([["T1", at(6, "23:00"), "01:00"]], NIGHT, [22, 23, 25, 30]),
        ([["T1", at(6, "03:00")]], NIGHT, [22, 30]),
        ([["T1", "2099-01-06 09:00-11:00"]], {}, [8, 9, 11, 16]),
        ([["T1", "2099-01-06 23:00-01:00"]], NIGHT, [22, 23, 25, 30]),
        ([["All", at(6)]], {}, None),
        ([["T1", at(3), at(2)]], {}, [8, 16]),
        ([["T9", at(1)], ["T9", at(20)]], {}, [8, 16]),
    ],
)
def test_what_absences_leave_of_a_shift(tmp_path, rows, team, expected):
    assert hours(book(tmp_path, *rows, team=team)) == expected


@pytest.mark.parametrize(
    ("name", "headers"), [("Congés", ["Équipe", "Du", "Au"]), ("الغيابات", ["الفريق", "من", "إلى"])]
)
def test_the_tab_is_read_in_other_languages_and_beside_an_empty_one(tmp_path, name, headers):
    assert hours(book(tmp_path, **{name: [headers, ["T1", at(5), at(6)]]})) is None


@pytest.mark.parametrize(
    ("row", "cell", "words"),
    [
        (["T9", at(6)], "A2", "Use one of T1"),
        (["T1", at(8), at(7)], "C2", "ends before it begins"),
        (["T1", at(6, "10:00"), "2:00"], "C2", "24-hour clock"),
        (["T1", time(14), at(6, "15:00")], "B2", "as 2099-01-06 14:00"),
        (["T1", "6/1/2099"], "B2", "Date order"),
        (["T1", None, at(7)], "B2", "blank"),
        (["T1", at(6), "soon"], "C2", "not a date"),
    ],
)
@pytest.mark.parametrize("version", [3, 2, None])
def test_a_faulty_absence_names_its_cell(tmp_path, row, cell, words, version):
    with pytest.raises(InputError, match=words) as caught:
        read_day(book(tmp_path, row, settings={"Format version": version}))
    assert [(it.tab, it.cell) for it in caught.value.findings] == [("Absences", cell)]


@pytest.mark.parametrize(
    ("rows", "warnings"),
    [
        ([["Employee", "Days taken"], ["Amel", 3]], 0),
        ([["Employee", "From", "To"], ["Amel", at(6), at(7)]], 1),
        ([HEADERS, ["T1", "May", "June"]], 1),
        ([HEADERS, ["Sales", "May", "June"], ["Stores", at(6)], [None, at(6)]], 1),
    ],
)
def test_an_older_workbooks_own_tab_stays_its_own(tmp_path, rows, warnings):
    day = read_day(book(tmp_path, settings={"Format version": 2}, Absences=rows))
    assert (day.problem.teams[0].available, len(day.warnings)) == (True, warnings)


def test_next_day_passes_over_a_holiday_and_says_who_is_away(tmp_path):
    path = book(tmp_path, [None, at(7), at(8)], ["T1", at(9), at(12)])
    moved = write_next_day(path)[0]
    assert moved.plan_date == date(2099, 1, 9)
    assert moved.outlook[-2:] == (
        "Passed over as holidays: 2099-01-07, 2099-01-08.",
        "T1: absent until Monday 12 January.",
    )
    holiday = read_day(path, {"plan_date": date(2099, 1, 7)})
    assert list(calendar_lines(holiday)) == ["T1: holiday."]
    assert "next working day is 2099-01-09" in holiday.warnings[0].message


def test_an_appointment_on_a_coming_holiday_is_pointed_out(tmp_path):
    jobs = [["ID", "Service (min)", "Visit date"], ["C1", 30, at(7)], ["C2", 30, at(8)]]
    (warning,) = read_day(book(tmp_path, [None, at(7)], Customers=jobs)).warnings
    assert (warning.cell, "holiday" in warning.message) == ("C2", True)


def test_leave_on_a_tab_of_another_name_is_pointed_out(tmp_path):
    path = book(tmp_path, Leave=[HEADERS, ["T1", at(6)]], Holidays=[["Country", "Days"], ["France", 11]])
    assert [warning.tab for warning in read_day(path).warnings] == ["Leave"]


def test_routes_and_timeline_do_not_call_an_absence_a_break(tmp_path):
    save_plan(path := book(tmp_path, ["T1", at(6, "09:00"), "11:00"], **hourly_jobs(2)), {"T1": ["C1", "C2"]})
    tabs = load_workbook(path)
    assert "Away after this, 09:00 to 11:00" in list(tabs["Routes"].values)[1]
    assert any("○ Break or absence" in row for row in tabs["Timeline"].values)


def test_only_an_absence_that_bears_on_today_is_a_changed_input(tmp_path):
    save_plan(path := book(tmp_path), {"T1": ["C1"]})
    type_in(path, "Absences", A2="T1", B2="2099-01-07")
    assert not load_current_plan(PlannerBook(path)).inputs_changed
    type_in(path, "Absences", B2="2099-01-06 15:00")
    assert load_current_plan(PlannerBook(path)).inputs_changed


@pytest.mark.parametrize(
    ("first", "last", "now", "starts"),
    [
        ("10:00", "12:00", 9.5, [8, 9, 12, 13, 14, 15]),
        ("10:00", "12:00", 11.5, [8, 9, 12, 13, 14, 15]),
        ("09:00", "13:00", 12, [8, 13, 14, 15]),
        ("10:00", None, 12, [8, 9]),
        ("08:00", "13:00", 10, [13, 14, 15]),
    ],
)
def test_an_absence_that_is_typed_during_the_day(tmp_path, first, last, now, starts):
    save_plan(path := book(tmp_path, **hourly_jobs(8)), {"T1": [f"C{n}" for n in range(1, 9)]})
    type_in(path, "Absences", A2="T1", B2=f"{DAY} {first}", C2=last)
    report = replan(PlannerBook(path), round(now * HOUR)).report
    assert ([visit.start / HOUR for visit in report.schedules[0].visits], report.violations) == (starts, ())


def test_a_team_has_left_before_its_first_job_though_an_absence_moves_its_start(tmp_path):
    save_plan(path := book(tmp_path, team=LUNCH), {"T1": ["C3"]})
    type_in(path, "Absences", A2="T1", B2=f"{DAY} 08:30", C2="09:30")
    report = replan(PlannerBook(path), 9 * HOUR).report
    assert (report.day.problem.teams[0].start, report.schedules[0].depart) == (9.5 * HOUR, 8 * HOUR)


def test_a_lunch_that_was_taken_does_not_stand_for_a_later_absence(tmp_path):
    save_plan(
        path := book(tmp_path, team=LUNCH | {"End": "19:00"}, **hourly_jobs(9)), {"T1": [f"C{n}" for n in range(1, 10)]}
    )
    type_in(path, "Absences", A2="T1", B2=f"{DAY} 15:00", C2="16:00")
    visits = replan(PlannerBook(path), round(14.25 * HOUR)).report.schedules[0].visits
    assert not [visit for visit in visits if visit.start < 16 * HOUR and visit.leave > 15 * HOUR]
    assert visits[-1].start >= 16 * HOUR


def test_plan_day_takes_absences():
    day = {
        "customers": [{"id": "C1", "service_min": 180}],
        "depots": [{"id": "D1"}],
        "teams": [{"id": "T1", "depot": "D1"}],
        "travel_minutes": (["D1", "C1"], [[0, 0], [0, 0]]),
        "settings": {"plan_date": DAY},
    }
    result = plan_day(**day, absences=[{"team": "T1", "from": at(6, "10:00"), "to": at(6, "12:00")}])
    assert result["routes"][0]["stops"][0]["start"] == "12:00"
    with pytest.raises(InputError, match=r"absences\[0\]\['team'\]"):
        plan_day(**day, absences=[{"team": "T9", "from": DAY}])


@pytest.mark.parametrize(
    "cells",
    [
        {"Earliest": at(7, "01:00")},
        {"Earliest": at(7, "01:00"), "Latest": at(7, "02:00")},
        {"Windows": "2099-01-07 01:00-02:00"},
        {"Visit date": "2099-01-07 01:00-02:00"},
        {"Visit date": "2099-01-07", "Earliest": "01:00"},
    ],
)
@pytest.mark.parametrize("is_imported", [False, True])
def test_a_window_after_midnight_is_in_the_shift_of_the_day_before(tmp_path, cells, is_imported):
    rows = [["ID", "Service (min)", *cells], ["C1", 30, *cells.values()]]
    path = book(tmp_path, team=NIGHT, Customers=rows[:1] if is_imported else rows)
    if is_imported:
        bring(path, "\n".join(",".join(map(str, row)) for row in rows))
    before, night, after = (load_day(PlannerBook(path), {"plan_date": DAY.replace(day=n)}).day for n in (5, 6, 7))
    assert [job.hold.day for job in before.held] == [DAY]
    assert (night.problem.customers[0].earliest, night.warnings) == (25 * HOUR, ())
    assert "last night" in after.warnings[0].message
    is_typed_for_tonight = cells.keys() == {"Visit date", "Earliest"} and not is_imported
    assert (after.problem.customers[0].latest > 24 * HOUR) == is_typed_for_tonight


@pytest.mark.parametrize("header", ["Windows", "Visit date"])
@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("2099-01-06 23:00-01:00", (23, 25)),
        ("2099-01-06 22:00-00:00", (22, 24)),
        ("6 Jan 2099 22:30-06:00", (22.5, 30)),
    ],
)
@pytest.mark.parametrize("is_imported", [False, True])
def test_the_end_of_a_dated_night_is_no_time_zone(tmp_path, header, cell, expected, is_imported):
    rows = [["ID", "Service (min)", header], ["C1", 30, cell]]
    path = book(tmp_path, team=NIGHT, Customers=rows[:1] if is_imported else rows)
    if is_imported:
        bring(path, "\n".join(",".join(map(str, row)) for row in rows))
    (job,) = read_day(path).problem.customers
    assert (job.earliest / HOUR, job.latest / HOUR, job.has_visit_date) == (*expected, True)


def test_a_dated_window_may_open_at_midnight(tmp_path):
    jobs = [["ID", "Service (min)", "Earliest", "Latest"], ["C1", 30, at(7), at(7, "02:00")]]
    (job,) = read_day(book(tmp_path, team=NIGHT, Customers=jobs)).problem.customers
    assert (job.earliest, job.latest) == (24 * HOUR, 26 * HOUR)


def test_a_night_appointment_that_failed_is_not_kept_the_night_after(tmp_path):
    path = book(
        tmp_path, team=NIGHT, Customers=[["ID", "Service (min)", "Earliest", "Status"], ["C1", 30, at(7, "01:00")]]
    )
    save_plan(path, {"T1": ["C1"]})
    type_in(path, "Customers", D2="Failed")
    write_next_day(path)
    assert [job.hold.reason for job in load_day(PlannerBook(path)).day.held] == ["rebook"]


@pytest.mark.parametrize(
    ("day", "shift", "starts"),
    [
        (date(2027, 3, 27), NIGHT, "22 23 24 01 03 04 05"),
        (date(2027, 10, 30), NIGHT, "22 23 24 01 02 02 03 04 05"),
        (date(2027, 10, 31), {"Start": "00:00", "End": "06:00"}, "00 01 02 02 03 04 05"),
    ],
)
def test_a_night_in_which_the_clocks_change(tmp_path, day, shift, starts):
    path = book(tmp_path, team=shift, settings={"Plan date": day, "Time zone": "Europe/Paris"}, **hourly_jobs(10))
    report = run_workbook(path).report
    (route,) = as_result(report)["routes"]
    assert ([stop["start"][:2] for stop in route["stops"]], route["back"]) == (starts.split(), "06:00")
    assert all(words in route_body(report, report.schedules[0]).text for words in ("05:00", "The clocks change"))
    last = list(load_workbook(path)["Routes"].values)[-1][8]
    assert last.hour == 5
    again = replan(PlannerBook(path), 4 * HOUR).report
    assert (again.day.clock.bare_text(again.day.replanned_at), len(again.notes[0].assumed_done)) == (
        "04:00",
        len(starts.split()) - 2,
    )


@pytest.mark.parametrize(
    ("tab", "header", "cell", "is_asked"),
    [
        ("Teams", "Off from", at(7), True),
        ("Teams", "Congé du", "07/01/2099", True),
        ("Teams", "Days off", "Wed", True),
        ("Teams", "On leave", "No", True),
        ("Teams", "Lunch at", "12:30", True),
        ("Teams", "Max visits per day", 5, True),
        ("Depots", "Closes at", "15:00", True),
        ("Customers", "Finish by", at(7), True),
        ("Customers", "Off until", at(7), True),
        ("Absences", "Start time", "14:00", True),
        ("Teams", "Leave balance", 12, False),
        ("Teams", "Days off", 2, False),
        ("Teams", "Van service due", at(7), False),
        ("Teams", "Hired", at(1), False),
        ("Depots", "Opened in", 1998, False),
        ("Depots", "Opening date", at(1), False),
        ("Customers", "Payment due", at(7), False),
        ("Absences", "Reason", "Training", False),
        ("Absences", "Approved on", at(1), False),
    ],
)
def test_a_column_that_looks_meant_for_the_planner_gets_a_question(tmp_path, tab, header, cell, is_asked):
    rows = {"Teams": [["ID", "Depot"], ["T1", "D1"]], "Absences": [[*HEADERS], ["T1", at(9), at(9)]]}
    rows = rows.get(tab) or small_day()[tab]
    rows[0].append(header)
    rows[1].append(cell)
    warnings = read_day(book(tmp_path, **{tab: rows})).warnings
    assert [(it.tab, it.header) for it in warnings if isinstance(it, HeaderQuestion)] == [(tab, header)] * is_asked


def test_the_question_is_listed_on_headers_once_and_ignore_ends_it(tmp_path):
    path = book(tmp_path, team={"Off from": at(7)})
    for _run in range(2):
        assert "Absences" in run_workbook(path).report.warnings[0].message
    assert [row[:3] for row in load_workbook(path)["Headers"].values][1:] == [("Off from", None, "Teams")]
    type_in(path, "Headers", B2="Ignore")
    assert read_day(path).warnings == ()


@pytest.mark.parametrize(
    ("cells", "stops"),
    [
        ({"Off from": at(7), "Off until": at(7)}, True),
        ({"Off from": at(5)}, True),
        ({"Congé du": "05/01/2099", "Congé au": "20/01/2099"}, True),
        ({"Back on": at(7)}, True),
        ({"Available from": at(7)}, True),
        ({"Day off": "Tue"}, True),
        ({"Works on": "Wed-Fri"}, True),
        ({"On leave": "Yes"}, True),
        ({"Off from": at(7)}, False),
        ({"Off from": at(6), "Off until": at(7)}, False),
        ({"Off from": at(1), "Back on": at(6)}, False),
        ({"Day off": "Wed"}, False),
        ({"Works on": "Mon-Fri"}, False),
        ({"On leave": "No"}, False),
        ({"On leave": "Yes", "Available": "No"}, False),
        ({"Off road": "Yes"}, False),
    ],
)
@pytest.mark.parametrize("version", [3, None])
def test_an_unread_column_stops_a_plan_that_it_would_make_wrong(tmp_path, cells, stops, version):
    path = book(tmp_path, team=cells, settings={"Format version": version})
    with pytest.raises(InputError, match="T1 on 2099-01-06 are in doubt") if stops else nullcontext():
        assert next(iter(cells)) in read_day(path).warnings[0].message


def test_leave_that_has_moved_to_absences_must_also_leave_off_until(tmp_path):
    with pytest.raises(InputError, match="Teams!D2: This keeps T1 off from today on"):
        read_day(book(tmp_path, ["T1", at(7)], team={"Off from": at(7), "Off until": at(7)}))


def test_an_unread_column_of_absences_stops_the_days_of_its_row(tmp_path):
    path = book(tmp_path, Absences=[[*HEADERS, "Start time"], ["T1", at(7), at(7), "14:00"]])
    assert all(read_day(path, {"plan_date": DAY.replace(day=day)}).warnings for day in (6, 8))
    with pytest.raises(InputError, match="Start time"):
        read_day(path, {"plan_date": DAY.replace(day=7)})


def test_a_question_that_stops_the_plan_is_listed_and_an_absence_settles_it(tmp_path):
    path = book(tmp_path, team={"Off from": at(6)})
    with pytest.raises(InputError, match="in doubt"):
        run_workbook(path)
    assert [row[:3] for row in load_workbook(path)["Headers"].values][1:] == [("Off from", None, "Teams")]
    type_in(path, "Absences", A2="T1", B2=str(DAY))
    assert not read_day(path).problem.teams[0].available
