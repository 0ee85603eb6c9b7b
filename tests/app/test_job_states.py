"""What people type about a job, on either tab, through the commands of one day."""

from datetime import timedelta

import pytest
from openpyxl import load_workbook

from mdvrp_xl.model.errors import InputError
from tests.office import MONDAY, Office, said, starts, ticket
from tests.reports import text_of


def planned(folder, tickets=None, **settings):
    """One team with six jobs of an hour each, in the order of `jobs`."""
    office = Office(folder, tickets or [ticket(n) for n in range(6)], teams=1, **settings)
    office.morning = office.plan()
    office.jobs = list(starts(office.morning))
    return office


def statuses(office, tab="Routes"):
    return [(row.get("Customer") or row["ID"], row["Status"]) for row in office.rows(tab).values()]


@pytest.mark.parametrize("status", ["Open", "Started", "Failed"])
def test_a_status_that_is_older_than_the_plan_says_nothing_in_any_replan(tmp_path, status):
    office = planned(tmp_path, [ticket(n, Status=status) for n in range(6)])
    office.add(ticket(9, 20, Priority="Yes", Status="Open"))
    first = office.replan("11:00")
    office.type_in("Customers", office.jobs[0], "Status", "Done")
    office.plan("check", "--routes")
    second = office.replan("11:05")
    assert starts(second) == starts(first)
    assert [starts(second)[job] for job in office.jobs[:3]] == list(starts(office.morning).values())[:3]
    assert [state for _, state in statuses(office)[:4]] == ["Done", "Assumed done", "Assumed started", None]


@pytest.mark.parametrize("check_first", [False, True])
def test_open_on_routes_reopens_a_job_once(tmp_path, check_first):
    office = planned(tmp_path, [ticket(n, 40, Status="Open") for n in range(6)])
    office.type_in("Routes", office.jobs[0], "Status", "Open")
    if check_first:
        office.plan("check", "--routes")
    again = starts(office.replan("10:00"))[office.jobs[0]]
    assert again >= "10:00"
    assert starts(office.replan("15:30"))[office.jobs[0]] == again


@pytest.mark.parametrize("command", [("check", "--routes"), ("replan", "--at", "09:30"), ("run",)])
def test_a_status_on_routes_outlasts_the_rewriting_of_routes(tmp_path, command):
    office = planned(tmp_path)
    done, held, cancelled = office.jobs[0], *office.jobs[-2:]
    for job, status in ((done, "Done"), (held, "On hold"), (cancelled, "annulé")):
        office.type_in("Routes", job, "Status", status)
    plan = office.plan(*command)
    typed = {job: status for job, status in statuses(office, "Customers") if status}
    assert typed == {done: "Done", held: "On hold", cancelled: "Cancelled"}
    assert [job["customer"] for job in plan["held"]] == [held]
    assert set(starts(plan)) == set(office.jobs[command == ("run",) : -2])


@pytest.mark.parametrize(("on_routes", "in_customers"), [("Failed", "Done"), ("Done", "Failed")])
def test_where_the_tabs_disagree_it_is_said_and_the_job_stays(tmp_path, on_routes, in_customers):
    office = planned(tmp_path)
    office.type_in("Routes", office.jobs[0], "Status", on_routes)
    office.type_in("Customers", office.jobs[0], "Status", in_customers)
    assert f"Routes!O2: {office.jobs[0]} is {on_routes} here, but {in_customers}" in said(office.replan("09:30"))
    assert (office.jobs[0], "Failed") in statuses(office, "Customers")


def test_an_unclear_status_on_routes_is_named(tmp_path):
    office = planned(tmp_path)
    office.type_in("Routes", office.jobs[1], "Status", "no access")
    assert office.refusal("replan", "--at", "11:00").startswith("Routes!O3:")


def test_yesterdays_status_on_routes_does_not_pass_to_a_new_job_with_its_id(tmp_path):
    office = planned(tmp_path)
    for job in office.jobs[:2]:
        office.type_in("Routes", job, "Status", "Done")
    office.type_in("Customers", office.jobs[0], "Name", "Someone else")
    office.type_in("Customers", office.jobs[0], "Latitude", 36.44)
    office.type_in("Settings", "Plan date", "Value", MONDAY + timedelta(1))
    assert set(office.jobs) - set(starts(office.plan())) == {office.jobs[1]}


@pytest.mark.parametrize("closed", ["Done", "Cancelled"])
def test_a_new_row_with_the_id_of_a_closed_job_is_its_own_job(tmp_path, closed):
    office = planned(tmp_path)
    job = office.jobs[0]
    office.type_in("Customers", job, "Status", closed)
    office.add(ticket(int(job[1:])))
    for time in ("10:00", "10:00", "10:01"):
        plan = office.replan(time)
        visits = [stop["start"] for stop in plan["routes"][0]["stops"] if stop["customer"] == job]
        assert len(visits) == 1 + (closed == "Done") and visits[-1] > "10:00"
        assert [state for name, state in statuses(office) if name == job] == ["Done"] * (closed == "Done") + [None]
    assert "1 message" in office.command("send")


@pytest.mark.parametrize("closed", ["Done", "Cancelled"])
def test_an_older_closed_row_does_not_take_the_planned_jobs_place(tmp_path, closed):
    office = planned(tmp_path, [ticket(0, Status=closed), *map(ticket, range(6)), ticket(1, Status=closed)])
    assert starts(office.replan("15:50")) == starts(office.morning)
    assert {state for _, state in statuses(office)} == {"Assumed done"}


def test_a_replan_does_not_go_back_in_time_unless_it_is_told_to(tmp_path):
    office = planned(tmp_path)
    assert "Did you mean 13:30?" in said(office.replan("1:30"))
    office.replan("11:00")
    office.plan("check", "--routes")
    assert "Did you mean 13:30?" in office.refusal("replan", "--at", "1:30")
    assert "Did you mean" not in office.refusal("replan", "--at", "10:30")
    office.replan("07:00", "--force")
    assert {state for _, state in statuses(office)} == {None}


@pytest.mark.parametrize("status", ["Started", "Done", "Failed", None])
def test_a_job_that_a_team_has_been_to_is_never_skipped(tmp_path, status):
    office = planned(tmp_path, **{"Skip bad rows": "Yes"})
    office.type_in("Customers", office.jobs[1], "Service (min)", "2-3h")
    office.type_in("Customers", office.jobs[1], "Status", status)
    assert "is not a duration" in office.refusal("replan", "--at", "09:30")


def test_a_faulty_job_that_is_still_ahead_is_unserved_and_not_called_cancelled(tmp_path):
    office = planned(tmp_path, **{"Skip bad rows": "Yes"})
    office.type_in("Customers", office.jobs[5], "Service (min)", "2-3h")
    plan = office.replan("09:30")
    assert [(job["customer"], job["reason"]) for job in plan["unserved"]] == [(office.jobs[5], "bad_row")]
    assert "has a fault in its row" in said(plan) and "cancelled" not in said(plan)


def test_progress_is_no_change_of_the_plan(tmp_path):
    office = planned(tmp_path, [ticket(n) for n in range(10)])
    left_out = [job["customer"] for job in office.morning["unserved"]]
    for job, status in zip([*office.jobs[:2], *left_out], ("Done", "Failed", "Done", "On hold"), strict=False):
        office.type_in("Customers", job, "Status", status)
    office.type_in("Routes", office.jobs[2], "Status", "Started")
    assert "Wrote 1 of 1" in office.command("send")
    office.type_in("Routes", office.jobs[2], "Status", "Done")
    assert "latest plan already" in office.command("send")
    office.type_in("Routes", office.jobs[-1], "Status", "Cancelled")
    assert "inputs have changed" in office.refusal("send")


def test_a_replan_with_nothing_changed_keeps_even_a_plan_that_could_be_bettered(tmp_path):
    office = planned(tmp_path)
    office.type_in("Routes", office.jobs[-1], "Customer", None)
    checked = office.plan("check", "--routes")
    assert office.replan("09:00")["routes"] == checked["routes"]


def test_jobs_that_are_not_for_today_are_listed_apart_whatever_else_is_in_their_rows(tmp_path):
    day = [MONDAY + timedelta(days) for days in (-1, 0, 3)]
    tickets = [ticket(n, **{"Visit date": day[n]}) for n in range(3)]
    tickets += [ticket(3 + n, **{"Available from": day[n]}) for n in range(3)]
    office = planned(tmp_path, [*tickets, ticket(6, "unknown", Status="on hold", Priority="Yes", Latitude=None)])
    plan = office.morning
    assert sorted(office.jobs) == ["J0", "J1", "J3", "J4"]
    assert (plan["unserved"], plan["kpis"]["customers"], plan["kpis"]["priority"]) == ([], 4, 0)
    assert [tuple(job.values()) for job in plan["held"]] == [
        ("J2", "visit_date", "2099-01-08"),
        ("J5", "available_from", "2099-01-08"),
        ("J6", "on_hold", None),
    ]
    assert "Customers!H2: The Visit date of J0" in said(plan)
    assert "J6\nYes\nOn hold" in text_of(load_workbook(office.path)["Summary"])


def test_a_failed_job_that_is_booked_anew_stays_on_the_route_that_it_failed_on(tmp_path):
    office = planned(tmp_path)
    office.type_in("Customers", office.jobs[0], "Status", "Failed")
    office.type_in("Customers", office.jobs[0], "Visit date", MONDAY + timedelta(2))
    assert starts(office.replan("10:00")) == starts(office.morning)


def test_a_job_may_have_its_own_commitment(tmp_path):
    hours = [None, 4, 72]
    tickets = [ticket(n, **{"Reported": MONDAY - timedelta(2), "Commitment (hours)": hours[n]}) for n in range(3)]
    office = planned(tmp_path, tickets, **{"Working days": "Mon-Sun"})
    due = {row["Customer"]: row["Due"] for row in office.rows("Routes").values()}
    assert due == {"J0": "2099-01-05", "J1": "2099-01-03", "J2": "2099-01-06"}


@pytest.mark.parametrize("cells", [["soon"] * 3, ["soon", MONDAY, MONDAY]])
def test_an_old_workbook_may_have_its_own_column_with_a_new_name(tmp_path, cells):
    tickets = [ticket(n, **{"Visit date": cell, "Available form": "x"}) for n, cell in enumerate(cells)]
    office = planned(tmp_path, tickets)
    assert len(office.jobs) == 3 and sum("passed over" in line for line in office.morning["warnings"]) == 1
    with pytest.raises(InputError, match="Customers!H2"):
        planned(tmp_path, tickets, **{"Format version": 2})


def test_history_has_the_mornings_teams_although_the_day_was_planned_afresh(tmp_path):
    office = planned(tmp_path, **{"Unreported jobs": "done"})
    for job, status in zip(office.jobs, ("Done", "Failed"), strict=False):
        office.type_in("Routes", job, "Status", status)
    office.plan()
    office.plan()
    office.command("send")
    office.next_day()
    reported = [
        (r["ID"], r["Team"], r["Outcome"]) for r in office.rows("Visit history").values() if r["Assumed"] != "Yes"
    ]
    assert sorted(reported) == sorted([(office.jobs[0], "T1", "Done"), (office.jobs[1], "T1", "Failed")])
    assert [(row["ID"], row["Visit number"]) for row in office.rows("Customers").values()] == [(office.jobs[1], 2)]
