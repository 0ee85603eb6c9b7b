"""The Week tab and the week in the record, through a dispatcher's days."""

from datetime import date, timedelta
from io import BytesIO

import pytest
from openpyxl import load_workbook

from mdvrp_xl import plan_workbook
from mdvrp_xl.app.current_plan import load_current_plan
from mdvrp_xl.app.next_day import write_next_day
from mdvrp_xl.mail.managers import attachment_for_managers
from mdvrp_xl.output import render_route_sheet
from mdvrp_xl.workbook.door import PlannerBook
from tests.app.test_safety import as_sent, checked, planned, replanned
from tests.books import square, write_book
from tests.planned import type_in
from tests.problems import at
from tests.released.sheets import change
from tests.reports import text_of

MONDAY = date(2099, 3, 2)
TUESDAY, WEDNESDAY = MONDAY + timedelta(1), MONDAY + timedelta(2)


def office(**tabs):
    """A and B do not fit into one day, and neither do the two appointments of Wednesday."""
    jobs = [["A", 300, "Yes"], ["B", 300], ["W1", 400, None, WEDNESDAY], ["W2", 400, None, WEDNESDAY]]
    return {
        "Customers": [["ID", "Service (min)", "Priority", "Visit date"], *jobs],
        "Depots": [["ID"], ["D"]],
        "Teams": [["ID", "Depot"], ["T1", "D"]],
        "Travel times": square(["D", "A", "B", "W1", "W2"]),
        "Settings": [["Setting", "Value"], ["Plan date", MONDAY], ["Effort", "quick"], ["Days ahead", 4]],
    } | tabs


@pytest.fixture
def path(tmp_path):
    plan_workbook(path := write_book(tmp_path / "day.xlsx", office()))
    return path


def day_of(result, job):
    return next((day["date"] for day in result["week"] for it in day["jobs"] if it["customer"] == job), None)


def week_tab(path, name="Week"):
    sheet = load_workbook(path)[name]
    return sheet.sheet_state, text_of(sheet)


def test_the_week_outlasts_sending_checks_and_a_replan(tmp_path):
    first = plan_workbook(path := write_book(tmp_path / "day.xlsx", office()))
    assert day_of(first, "B") and [(it["date"], it["reason"]) for it in first["at_risk"]] == [
        ("2099-03-04", "overbooked")
    ]
    tab = week_tab(path)
    assert tab[0] == "visible" and "Overbooked: 1 appointment does not fit." in tab[1]
    for result in (as_sent(path), checked(path)):
        assert all(result[key] == first[key] for key in ("week", "at_risk", "unserved"))
    assert week_tab(path) == tab
    assert day_of(replanned(path, at(9)), "B")


def test_a_replan_that_keeps_the_routes_sees_an_appointment_that_was_moved(path):
    (late,) = as_sent(path)["at_risk"]
    change(path, "Customers", late["customer"], {"Visit date": WEDNESDAY + timedelta(1)})
    result = checked(path)
    assert result["at_risk"] == [] and day_of(result, late["customer"]) is None
    result = replanned(path, at(9))
    assert result["at_risk"] == [] and day_of(result, late["customer"]) == "2099-03-05"


def test_a_job_put_on_routes_leaves_the_pencil_and_one_taken_off_has_no_day_until_a_replan(path):
    type_in(path, "Routes", C2="B")
    result = checked(path)
    assert planned(result) == {"B"} and day_of(result, "B") is None and day_of(result, "A") is None
    assert result["unserved"][0]["message"].endswith("It has no day until the next Plan day or replan.")
    assert "1 open job has no day yet." in week_tab(path)[1]
    assert day_of(replanned(path, at(9)), "A")


def test_a_check_follows_teams_and_due_dates_that_were_changed_since(tmp_path):
    jobs = [["ID", "Service (min)", "Due"], ["A", 400, MONDAY], *([job, 400, TUESDAY] for job in ("B", "W1"))]
    (late,) = plan_workbook(path := write_book(tmp_path / "day.xlsx", office(Customers=jobs)))["at_risk"]
    change(path, "Customers", late["customer"], {"Due": MONDAY + timedelta(9)})
    type_in(path, "Teams", A2="T0", A3="T1", B3="D")
    assert checked(path)["at_risk"] == []
    grid = {row[0]: row for row in load_workbook(path)["Week"].iter_rows(values_only=True) if row[1] is not None}
    assert grid["T0"][4] is None and grid["T1"][4] > 0.8


@pytest.mark.parametrize("how", ["one day", "paper", "next day"])
def test_no_week_is_left_from_an_earlier_run(path, how):
    if how == "next day":
        write_next_day(path)
    else:
        if how == "one day":
            type_in(path, "Settings", B4=1)
        result = plan_workbook(path, method="paper" if how == "paper" else None)
        assert result["week"] == result["at_risk"] == []
    state, text = week_tab(path)
    assert state == "hidden" and "W1" not in text and "March" not in text


def test_a_day_with_nothing_to_come_gets_no_tab(tmp_path):
    result = plan_workbook(path := write_book(tmp_path / "day.xlsx", office(Customers=office()["Customers"][:2])))
    assert [(day["free_minutes"], day["jobs"]) for day in result["week"]] == [(480, [])] * 3
    assert "Week" not in load_workbook(path).sheetnames


@pytest.mark.parametrize(("minutes", "is_chosen"), [(300, True), (600, False)])
def test_a_job_that_no_plan_could_serve_was_not_chosen_to_wait(tmp_path, minutes, is_chosen):
    jobs = [["ID", "Service (min)", "Due"], ["A", 300, WEDNESDAY], ["B", minutes, WEDNESDAY]]
    plan_workbook(path := write_book(tmp_path / "day.xlsx", office(Customers=jobs)))
    assert ("The jobs that wait are chosen" in week_tab(path, "Summary")[1]) == is_chosen


def test_no_day_before_available_from_is_pencilled_in_or_offered(tmp_path):
    jobs = [["ID", "Service (min)", "Visit date", "Available from"], ["A", 10, TUESDAY, WEDNESDAY]]
    jobs += [[job, 400, WEDNESDAY, WEDNESDAY] for job in ("B", "W1", "W2")]
    result = plan_workbook(write_book(tmp_path / "day.xlsx", office(Customers=jobs)))
    assert day_of(result, "A") == "2099-03-04"
    assert sorted(it["remedy"] for it in result["at_risk"]) == [
        "Change Available from or Visit date.",
        "Move 1 appointment to Thursday 5 March, 08:00 to 12:00.",
        "No room was found for 1 appointment in these days.",
    ]


@pytest.mark.parametrize("opens", [WEDNESDAY, MONDAY + timedelta(30)])
def test_an_available_from_that_rules_out_a_visit_date_or_a_due_raises_the_alarm(tmp_path, opens):
    jobs = [["ID", "Service (min)", "Visit date", "Due", "Available from"], ["A", 10, MONDAY, None, opens]]
    jobs += [["B", 10, TUESDAY, None, opens], ["W1", 10, None, TUESDAY, opens], ["W2", 10]]
    result = plan_workbook(path := write_book(tmp_path / "day.xlsx", office(Customers=jobs)))
    assert [tuple(it.values()) for it in result["at_risk"]] == [
        ("A", "2099-03-02", "overbooked", "Change Available from or Visit date."),
        ("B", "2099-03-03", "overbooked", "Change Available from or Visit date."),
        ("W1", "2099-03-03", "late", "Change Available from or Due."),
    ]
    assert [text[:12] for text in result["warnings"] if "Available from" in text] == ["Customers!E2", "Customers!E3"]
    assert checked(path)["at_risk"] == result["at_risk"]


@pytest.mark.parametrize(
    ("cells", "since", "day", "risks"),
    [
        ({"Due": WEDNESDAY}, {}, "2099-03-03", []),
        ({"Due": MONDAY}, {}, "2099-03-03", [("2099-03-02", "late")]),
        ({"Visit date": MONDAY}, {}, None, []),
        ({"Visit date": MONDAY}, {"Visit date": WEDNESDAY}, "2099-03-04", []),
    ],
)
def test_a_job_that_failed_today_is_in_the_week_as_it_will_be_tomorrow(tmp_path, cells, since, day, risks):
    jobs = [["ID", "Service (min)", *cells], ["A", 300, *cells.values()]]
    plan_workbook(path := write_book(tmp_path / "day.xlsx", office(Customers=jobs)))
    change(path, "Customers", "A", {"Status": "Failed", **since})
    for result in (replanned(path, at(14)), checked(path), as_sent(path)):
        assert day_of(result, "A") == day
        assert [(it["date"], it["reason"]) for it in result["at_risk"]] == risks
    change(path, "Customers", "A", {"Status": "Cancelled"})
    result = checked(path)
    assert day_of(result, "A") is None and result["at_risk"] == []


def test_a_job_that_failed_today_takes_room_from_tomorrow(tmp_path):
    jobs = [["ID", "Service (min)", "Due"], ["A", 400, TUESDAY], ["B", 400, TUESDAY]]
    first = plan_workbook(path := write_book(tmp_path / "day.xlsx", office(Customers=jobs)))
    assert first["at_risk"] == []
    change(path, "Routes", *planned(first), {"Status": "Failed"})
    assert [(it["date"], it["reason"]) for it in replanned(path, at(15))["at_risk"]] == [("2099-03-03", "late")]


def test_an_office_keeps_its_own_tab_called_week(tmp_path):
    plan_workbook(path := write_book(tmp_path / "day.xlsx", office(Week=[["Ours"]])))
    assert week_tab(path) == ("visible", "Ours") and "Overbooked" in week_tab(path, "Week (planner)")[1]
    links = {cell.hyperlink.location for row in load_workbook(path)["Summary"] for cell in row if cell.hyperlink}
    assert "'Week (planner)'!A1" in links


def test_managers_get_the_week_and_teams_only_today(path):
    report = load_current_plan(book := PlannerBook(path), to_send=True).recorded_report()
    assert "Overbooked" in text_of(load_workbook(BytesIO(attachment_for_managers(book, report)))["Week"])
    assert not any("W1" in text_of(sheet) for sheet in render_route_sheet(report, 0))
