"""Linked jobs after they are planned: hand edits, replans, reports and the days that follow."""

from datetime import date, datetime, timedelta

import pytest

from mdvrp_xl.app.day_loader import load_day
from mdvrp_xl.app.planned_tabs import read_planned_tabs
from mdvrp_xl.app.report import write_report
from mdvrp_xl.presentation.weekly_report import headlines
from mdvrp_xl.review.report import review
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.report_words import label
from tests.office import Office, said, starts, ticket
from tests.planned import save_report, type_in
from tests.to_ask import answer, asked

MONDAY = date(2024, 3, 4)
ROUTES = {"T1": ["J2", "J1", "J4"], "T2": ["J3", "J1", "J5"], "T3": ["J7"]}  # rows 2 to 8 of Routes


def planned_office(folder, **settings):
    """J1 needs two teams, J5 follows it, and J4 follows J7."""
    links = {1: {"Teams needed": 2}, 4: {"After": "J7", "Gap (hours)": 1}, 5: {"After": "J1"}}
    tickets = [ticket(number, **links.get(number, {})) for number in (1, 2, 3, 4, 5, 7)]
    settings |= {"Plan date": MONDAY, "Delay protection": "none", "Days ahead": 1}
    office = Office(folder, tickets, teams=3, **settings)
    day, edits = load_day(PlannerBook(office.path))
    ids = [job.id for job in day.problem.customers]
    save_report(office.path, review(day, tuple(tuple(map(ids.index, route)) for route in ROUTES.values())), edits)
    return office


@pytest.fixture
def office(tmp_path):
    return planned_office(tmp_path)


def report(office, team, words, job="J1"):
    (reply := office.path.with_name("reply.txt")).write_text(f"[{MONDAY} {team}]\n[2. {job}] {words}\n[---]")
    return " ".join(office.command("import", sources=[reply]).split())


def stops_of(plan, job):
    return {route["team"]: it for route in plan["routes"] for it in route["stops"] if it["customer"] == job}


def history(office):
    rows = office.rows("Visit history").values()
    return [(row["Team"], row["Outcome"], row["Assumed"]) for row in rows if row["ID"] == "J1"]


def about_j1(office):
    return [row for row in asked(office.path) if row.job == "J1"]


def statuses(office):
    rows = [*office.rows("Customers").values(), *office.rows("Routes").values()]
    return [row["Status"] for row in rows if "J1" in (row.get("ID"), row.get("Customer"))]


def broken(office):
    office.command("check", "--routes")
    rows = office.rows("Routes").items()
    return {number: row["Remarks"] for number, row in rows}


def test_one_teams_row_moves_to_another_team_and_its_partner_is_told(office):
    office.command("send", "--drafts", office.path.with_name("first"))
    type_in(office.path, "Routes", A6="T3")
    plan = office.plan("check", "--routes")
    assert list(stops_of(plan, "J1")) == ["T1", "T3"]
    assert "moves from T1, T2 to T1, T3" in said(plan) and "changed route: T1, T2, T3." in said(plan)
    office.command("send", "--drafts", drafts := office.path.with_name("second"))
    assert len(list(drafts.glob("*.eml"))) == 3
    assert "MAY BE VISITED TWICE" not in report(office, "T3", "Done")
    office.command("next-day")
    assert history(office) == [("T1; T3", "Done", "No")]


@pytest.mark.parametrize(
    ("cells", "rows", "words"),
    [
        ({"C6": None}, [3], "J1 needs 2 teams, but is given to T1"),
        ({"A9": "T3", "B9": 2, "C9": "J1"}, [3, 6, 9], "J1 needs 2 teams, but is given to T1, T2, T3"),
        ({"B7": 1}, [3, 5, 7], "wait for each other"),
        ({"C8": None}, [4], "J4 comes after J7"),
    ],
)
def test_an_edit_that_breaks_a_link_is_shown_in_its_rows_and_is_not_mailed(office, cells, rows, words):
    type_in(office.path, "Routes", **cells)
    assert [number for number, remark in broken(office).items() if words in (remark or "")] == rows
    assert "fails the audit" in office.refusal("send", "--drafts", office.path.with_name("drafts"))
    plan = office.replan("07:00")
    assert not plan["unserved"] and len(stops_of(plan, "J1")) == 2


def test_one_team_cannot_have_both_rows(office):
    type_in(office.path, "Routes", A6="T1")
    assert "T1 also has J1 in C3" in office.refusal("check", "--routes")


def test_a_late_team_makes_its_partner_wait(office):
    office.type_in("Routes", "J3", "Status", "Started")
    plan = office.replan("11:30")
    assert len(starts := {stop["start"] for stop in stops_of(plan, "J1").values()}) == 1 and min(starts) > "11:30"
    assert all(stop["start"] > "11:30" for job in ("J4", "J5") for stop in stops_of(plan, job).values())


def test_a_team_that_waits_at_the_meeting_does_not_drive_back_first(office):
    office.type_in("Customers", "J4", "Status", "Cancelled")
    office.type_in("Teams", "T2", "Available", "No")
    for command in (("replan", "--at", "09:45"), ("replan", "--at", "09:45"), ("check", "--routes")):
        stops = stops_of(office.plan(*command), "J1")
        assert stops["T1"]["arrive"][:5] == "09:45" and stops["T1"]["start"] == stops["T3"]["arrive"] < "10:05"


def test_a_team_that_turns_back_from_a_meeting_keeps_its_times_in_the_next_replan(office):
    office.type_in("Customers", "J1", "Teams needed", 3)
    office.type_in("Teams", "T3", "Available", "No")
    times = starts(office.replan("09:45"))
    assert "J1" not in times and times["J4"] > "09:55"
    assert starts(office.replan("09:45")) == starts(office.replan("09:50")) == times


def test_a_follower_leaves_with_a_failed_first_and_comes_back_with_it(office):
    office.type_in("Routes", "J7", "Status", "Failed")
    plan = office.replan("09:15")
    assert [(job["customer"], job["reason"]) for job in plan["unserved"]] == [("J4", "after")]
    assert "waits for J7, and comes off T1" in said(plan)
    office.type_in("Customers", "J7", "Status", "Done")
    assert stops_of(office.replan("09:20"), "J4")
    office.type_in("Routes", "J7", "Status", "Open")
    plan = office.replan("09:30")
    (first,), (follower,) = stops_of(plan, "J7").values(), stops_of(plan, "J4").values()
    hours = (datetime.strptime(time, "%H:%M") for time in (follower["start"][:5], first["leave"][:5]))
    assert first["start"] > "09:30" and next(hours) - next(hours) >= timedelta(hours=1)


def test_a_gap_counts_from_the_reported_end(office):
    report(office, "T3", "Done 09:30-10:50", "J7")
    (stop,) = stops_of(office.replan("11:00"), "J4").values()
    assert stop["start"] >= "11:50"
    assert stops_of(office.plan("check", "--routes"), "J4").popitem()[1]["start"] == stop["start"]


def test_a_team_that_drops_out_is_replaced_in_the_crew(office):
    office.type_in("Teams", "T2", "Available", "No")
    assert list(stops_of(office.replan("08:30"), "J1")) == ["T1", "T3"]


def test_one_teams_done_closes_the_job_and_it_counts_once(office):
    assert "T1 has not reported on J2, J4." in report(office, "T2", "Done 09:20-10:30")
    assert statuses(office) == ["Done"] * 3
    assert "was" not in report(office, "T1", "Done 09:20-10:35")
    office.command("next-day")
    assert history(office) == [("T1; T2", "Done", "No")] and not about_j1(office)
    week = write_report(office.path)[0]
    assert any("of 1 " in line[2] for line in headlines(week))
    assert week.days[-1].done == 1 and [(it.name, it.visits) for it in week.by_team] == [("T1", 1), ("T2", 1)]


def test_a_job_that_nobody_reports_on_is_asked_about_once(office):
    office.command("next-day")
    assert [row.heading[:11] for row in about_j1(office)] == ["Ask T1, T2:"]


@pytest.mark.parametrize(
    ("words", "reply", "is_late"), [(("Done", "Failed"), "Failed", True), (("Failed", "Done"), "Done", False)]
)
def test_reports_that_disagree_are_asked_about_and_the_answer_settles_it(office, words, reply, is_late):
    report(office, "T1", words[0])
    if is_late:
        office.command("next-day")
    assert "disagree" in report(office, "T2", words[1] + ", no key")
    assert [row.known for row in about_j1(office)] == [f"T1: {words[0]}.\nT2: {words[1]}, no key."]
    answer(office.path, "J1", reply)
    for team, word in zip(("T1", "T2"), words, strict=True):  # They only repeat themselves.
        report(office, team, word + ", as I said")
    if not is_late:
        assert statuses(office) == [reply] * 3
        office.command("next-day")
    assert history(office) == [("T1; T2", reply, "No")] and not about_j1(office)
    numbers = [row["Visit number"] for row in office.rows("Customers").values() if row["ID"] == "J1"]
    assert numbers == ([2] if reply == "Failed" else [])


def test_rows_typed_at_odds_are_asked_about_and_hold_up_the_follower(office):
    type_in(office.path, "Routes", O3="Done", O6="Failed")
    plan = office.replan("10:25")
    assert (
        about_j1(office) and len(stops_of(plan, "J1")) == 2 and [it["reason"] for it in plan["unserved"]] == ["after"]
    )
    answer(office.path, "J1", "Done")
    assert stops_of(office.replan("10:26"), "J5") and statuses(office) == ["Done"] * 3 and not about_j1(office)


@pytest.mark.parametrize("cell", ["O3", "O6"])
def test_a_status_counts_on_either_row(office, cell):
    type_in(office.path, "Routes", **{cell: "Done"})
    assert [job.state for job in read_planned_tabs(PlannerBook(office.path)).jobs if job.id == "J1"] == ["done"]


def test_no_follower_of_a_failed_job_is_assumed_done_but_one_may_be_reported_so(tmp_path):
    office = planned_office(tmp_path, **{"Unreported jobs": "done"})
    for job, status in (("J1", "Failed"), ("J7", "Failed"), ("J4", "Done")):
        office.type_in("Routes", job, "Status", status)
    office.command("next-day")
    assert [row.job for row in asked(office.path)] == ["J5"]
    assert [row["ID"] for row in office.rows("Customers").values()] == ["J1", "J5", "J7"]


def test_a_team_whose_id_has_a_semicolon_is_one_team(tmp_path):
    settings = {"Plan date": MONDAY, "Delay protection": "none", "Days ahead": 1}
    office = Office(tmp_path, [ticket(1, **{"Teams needed": 2}), ticket(2, Team="Ali; Omar", Locked="Yes")], **settings)
    office.type_in("Teams", "T1", "ID", "Ali; Omar")
    office.command("run")
    report(office, label("Ali; Omar"), "Done")
    office.command("next-day")
    assert [(row.job, row.heading[:14]) for row in asked(office.path)] == [("J2", "Ask Ali; Omar:")]
    assert {it.name: it.visits for it in write_report(office.path)[0].by_team} == {"Ali; Omar": 1, "T2": 1}
