"""An import is a merge of the last export, this one and what the dispatcher has typed."""

from datetime import datetime

import pytest

from tests.office import MONDAY
from tests.standing import FRIDAY, THURSDAY, TUESDAY, WEDNESDAY, Standing, held, job, planned

pytestmark = pytest.mark.slow

J1, J2, J3 = job(1), job(2), job(3, "T2")


def imported(folder, *tickets, **settings):
    office = Standing(folder, **settings)
    office.bring(*tickets)
    return office


def at_midnight(day):
    return datetime(day.year, day.month, day.day)


@pytest.mark.parametrize(
    ("header", "exported", "typed"),
    [("Visit date", TUESDAY, at_midnight(THURSDAY)), ("Phone", "555 01", "555 02"), ("Notes", "Ring twice", None)],
)
def test_what_was_typed_stays_while_the_export_says_the_same(tmp_path, header, exported, typed):
    office = imported(tmp_path, J1 | {header: exported}, J2)
    office.type_in("Customers", "J1", header, typed)
    for name in ("Renamed", "Renamed again"):
        office.bring(J1 | {header: exported, "Name": name}, J2)
        assert (office.jobs()["J1"][header], office.jobs()["J1"]["Name"], office.asked()) == (typed, name, [])


@pytest.mark.parametrize("now", [WEDNESDAY, None])
def test_where_both_have_changed_a_cell_the_dispatchers_stays_and_is_listed(tmp_path, now):
    office = imported(tmp_path, J1 | {"Visit date": TUESDAY}, J2)
    office.type_in("Customers", "J1", "Visit date", THURSDAY)
    for _ in range(2):
        office.bring(J1 | {"Visit date": now}, J2)
        assert (office.jobs()["J1"]["Visit date"], office.asked()) == (at_midnight(THURSDAY), ["J1"])


def test_the_same_change_by_both_is_no_conflict(tmp_path):
    office = imported(tmp_path, J1 | {"Visit date": TUESDAY})
    office.type_in("Customers", "J1", "Visit date", THURSDAY)
    office.bring(J1 | {"Visit date": THURSDAY})
    assert office.asked() == []


@pytest.mark.parametrize(("before", "now"), [("Open", "In progress"), ("In progress", "In progress"), (None, "Open")])
def test_a_typed_hold_outlasts_the_exports_status(tmp_path, before, now):
    office = imported(tmp_path, J1 | {"Status": before}, J2)
    office.type_in("Customers", "J1", "Status", "On hold")
    office.bring(J1 | {"Status": now}, J2)
    assert held(office.plan()) == {"J1": "on_hold"}


@pytest.mark.parametrize(
    "cells",
    [{"Status": "On hold"}, {"Visit date": FRIDAY, "Earliest": "13:00", "Latest": "15:00"}, {"Available from": FRIDAY}],
)
def test_a_blank_withdraws_what_the_export_had_said(tmp_path, cells):
    office = imported(tmp_path, J1 | cells, J2)
    assert planned(office.plan()) == ["J2"]
    assert "J1" in office.bring(J1 | dict.fromkeys(cells), J2)
    assert [office.jobs()["J1"][header] for header in cells] == [None] * len(cells)
    assert planned(office.plan()) == ["J1", "J2"]


def test_a_column_that_the_export_lacks_withdraws_nothing(tmp_path):
    office = imported(tmp_path, J1 | {"Visit date": FRIDAY}, J2)
    office.bring(J1, J2)
    assert held(office.plan()) == {"J1": "visit_date"}


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ({"name": "tickets.csv", "saved": -1}, {}),
        ({"name": "tickets 2099-01-02.csv"}, {"name": "tickets 2099-01-05.csv"}),
    ],
    ids=["by the file's time", "by the date in its name"],
)
def test_an_older_export_after_a_newer_one_changes_nothing_and_is_asked_about(tmp_path, old, new):
    office = Standing(tmp_path)
    office.bring(J1 | {"Priority": "Yes", "Visit date": FRIDAY}, J2, J3, **new)
    before = office.jobs()
    assert "older" in office.bring(J1 | {"Priority": "No", "Visit date": TUESDAY}, J2, **old)
    assert (office.jobs(), set(office.asked())) == (before, {"J1"})
    assert planned(office.plan()) == ["J2", "J3"]


@pytest.mark.parametrize("way", ["next-day", "Plan date", "the same day"])
def test_a_ticket_that_has_left_the_export_is_listed_and_not_planned(tmp_path, way):
    later = {"Available from": None if way == "the same day" else TUESDAY}
    office = imported(tmp_path, J1, J2 | later, J3 | later)
    if way != "the same day":
        office.work()
        office.report(MONDAY, "T1", J1="Failed")
        office.close() if way == "next-day" else office.go_to(TUESDAY)
    office.bring(J1, J3 | later)
    plan = office.plan()
    assert (planned(plan), held(plan), office.asked()) == (["J1", "J3"], {"J2": "gone"}, ["J2"])
    assert "gone from the export" in office.text("Summary")
    office.close()
    assert held(office.plan())["J2"] == "gone"
    office.bring(J1, J2 | later, J3 | later)
    assert "J2" in planned(office.plan())


def test_a_typed_job_and_another_exports_ticket_are_never_gone(tmp_path):
    office = Standing(tmp_path, [job(9)])
    office.bring(J1, J2, name="north.csv")
    office.bring(J3, job(4), name="south.csv")
    office.bring(J1, name="north.csv")
    assert held(office.plan()) == {"J2": "gone"}


def test_an_office_may_say_that_a_ticket_that_leaves_is_closed(tmp_path):
    office = imported(tmp_path, J1, J2, J3, **{"Tickets that leave the export": "closed"})
    office.bring(J1, J3)
    plan = office.plan()
    assert (planned(plan), held(plan), office.asked()) == (["J1", "J3"], {}, [])
    office.close()
    assert list(office.jobs()) == ["J1", "J3"] and [visit[:3] for visit in office.visits()] == [("J2", MONDAY, "")]


@pytest.mark.parametrize(("done_on", "days"), [(MONDAY, [1, 2]), (FRIDAY, [3, 4])])
def test_a_job_that_is_closed_here_stays_so_and_is_listed_after_two_working_days(tmp_path, done_on, days):
    office = imported(tmp_path, J1, **{"Plan date": done_on, "Working days": "Mon-Fri"})
    office.work()
    office.report(done_on, "T1", J1="Done")
    for later, listed in zip(days, ([], ["J1"]), strict=True):
        office.go_to(done_on.replace(day=done_on.day + later))
        office.bring(J1, J2)
        assert (planned(office.plan()), office.asked()) == (["J2"], listed)
    assert office.visits() == [("J1", done_on, "T1", "Done")]
    office.bring(J2)
    assert office.asked() == []


@pytest.mark.parametrize(
    ("between", "status"),
    [([J1 | {"Status": "Closed"}], "Open"), ([], "Open"), ([], None), ([], "REOPENED"), (None, "REOPENED")],
    ids=["closed", "gone", "gone, with no statuses", "gone, then reopened", "only the word"],
)
def test_a_ticket_that_is_open_again_is_a_new_visit_of_the_same_job(tmp_path, between, status):
    urgent = J1 | {"Priority": "Yes"} | ({"Status": "Open"} if status else {})
    waiting = J2 | {"Available from": FRIDAY}
    office = imported(tmp_path, urgent, waiting)
    office.fill("Values", ["Column", "Value", "Status"], ["Status", "REOPENED", "Open"])
    office.type_in("Customers", "J1", "Service (min)", 45)
    office.work()
    office.report(MONDAY, "T1", J1="Done")
    office.go_to(TUESDAY)
    if between is not None:
        office.bring(*(urgent | row for row in between), waiting)
    office.go_to(THURSDAY)
    office.bring(urgent | ({"Status": status} if status else {}), waiting)
    assert planned(office.plan()) == ["J1"]
    assert [office.jobs()["J1"][header] for header in ("Visit number", "Priority", "Service (min)")] == [2, "Yes", 45]
    assert office.visits() == [("J1", MONDAY, "T1", "Done")]


def test_a_stop_that_is_missing_from_one_export_of_its_day_is_still_to_confirm(tmp_path):
    office = Standing(tmp_path)
    office.bring(job(1), job(2))
    office.work()
    office.bring(job(1))
    office.bring(job(1), job(2))
    office.go_to(TUESDAY)
    assert (held(office.plan()), office.visits()) == ({"J1": "unconfirmed", "J2": "unconfirmed"}, [])
