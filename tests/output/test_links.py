"""What the tabs, the mail and the JSON say of jobs that depend on each other."""

from dataclasses import replace

import pytest

from mdvrp_xl.mail.content import route_body, summary_body
from mdvrp_xl.mail.revisions import Revision, mailed_route, route_digest
from mdvrp_xl.model.problem import Team
from mdvrp_xl.model.units import HOUR, MINUTE
from mdvrp_xl.output import render_report, render_route_sheet
from mdvrp_xl.presentation.decisions import decisions
from mdvrp_xl.presentation.plan_result import as_result
from mdvrp_xl.review.report import review
from tests.reports import customer, day_of, rows, small_report, text_of

PLAN = (0, 1), (4, 1), (3, 2), ()
MEETING = "Meet T2 here, and start together at 09:20."
FOLLOWING = "After C1, by T1. It may start 60 min after that job ends, from 09:40."


def linked(plan=PLAN, **changes):
    """T1 and T2 meet at C2, where T1 waits. T3 waits at C3, which follows T1's C1. `changes` go by job."""
    fields = {2: {"teams_needed": 2}, 3: {"after": "C1", "gap": HOUR}, 5: {"service": HOUR}}
    jobs = [replace(customer(n, **fields.get(n, {})), **changes.get(f"C{n}", {})) for n in range(1, 6)]
    report = review(day_of(jobs, [Team(f"T{n + 1}", n % 2) for n in range(4)], depots=2), plan)
    assert not report.violations
    return report


@pytest.mark.parametrize(
    ("team", "lines"),
    [(0, [MEETING, "C3 waits for this job."]), (1, [MEETING.replace("T2", "T1")]), (2, [FOLLOWING])],
)
def test_a_team_is_told_of_its_links_and_nothing_of_other_customers(team, lines):
    report = linked()
    body, sheet = route_body(report, report.schedules[team]), text_of(render_route_sheet(report, team).worksheets[0])
    for told in (body.text, body.html, sheet):
        assert all(line in told for line in lines)
        assert all((f"Name {job + 1}" in told) == (job in PLAN[team]) for job in range(5))


def test_a_first_says_why_it_is_urgent():
    report = linked(C1={"priority": True, "urgent_for": "C3"}, C3={"priority": True})
    text = route_body(report, report.schedules[0]).text
    assert "Urgent, because C3 waits for this job." in text and text.count("C3 waits") == 1


def test_a_gap_from_an_earlier_day_is_told():
    report = linked(C4={"not_before": 9 * HOUR, "done_first": "S1"})
    assert "After S1, which is done. It may start from 09:00." in route_body(report, report.schedules[2]).text


def test_a_joint_job_counts_once_and_the_minutes_of_each_team():
    report = linked(C2={"due_today": True, "deadline": 9 * HOUR})
    book, result = render_report(report), as_result(report)
    summary = {row[0]: row for row in rows(book["Summary"])}
    assert [summary[name][2] for name in ("D1", "D2", "T1", "T2", "T3")] == [4, 1, 2, 2, 2]
    assert summary["D1"][4] + summary["D2"][4] == result["kpis"]["service_minutes"] == 210
    assert (result["kpis"]["served"], result["kpis"]["due"], result["kpis"]["deadlines_missed"]) == (5, 1, 1)
    assert "1 planned job will miss its deadline." in [decision.text for decision in decisions(report)]
    assert [row[3] for row in rows(book["Summary"]) if row[1] == "C2"] == ["T1 and T2"] * 3  # late, due and linked
    assert [bool(row[17]) for row in rows(book["Routes"]) if row[2] == "C2"] == [True, False]


def test_the_office_sees_each_link():
    report = linked()
    routes = {(row[0], row[2]): row[15] for row in rows(render_report(report)["Routes"])}
    assert (routes["T1", "C2"], routes["T3", "C3"]) == (MEETING, FOLLOWING)
    lines = ["C2 “Name 2”: T1 and T2 start together at 09:20.", f"C3 “Name 3”: T3 starts at 09:40. {FOLLOWING}"]
    assert as_result(report)["notes"]["Jobs that wait for another team or job"] == lines
    assert "\n".join(lines) in summary_body(report, 0).text


def test_the_timeline_gives_linked_jobs_a_letter_and_shows_who_waits():
    def tiles(report):
        teams = {row[0]: row[1:] for row in rows(render_report(report)["Timeline"])}
        return [[text.split("\n")[0] for text in teams[team] if text] for team in ("T1", "T2", "T3")]

    assert tiles(linked()) == [["1b", "·a·", "2a"], ["1", "2a"], ["1", "·b·", "2b"]]
    assert tiles(linked(C2={"earliest": 9 * HOUR + 30 * MINUTE}))[0] == ["1b", "···", "2a◆"]


def test_json_has_keys_for_links_only_where_there_are_some():
    stops = {(route["team"], it["customer"]): it for route in as_result(linked())["routes"] for it in route["stops"]}
    assert (stops["T1", "C2"]["with_teams"], stops["T2", "C2"]["with_teams"]) == (["T2"], ["T1"])
    assert stops["T1", "C2"]["start"] == stops["T2", "C2"]["start"] == "09:20"
    assert (stops["T3", "C3"]["after"], stops["T3", "C3"]["not_before"]) == ("C1", "09:40")
    assert list(stops["T3", "C4"]) == ["customer", "arrive", "start", "leave"]
    assert as_result(small_report())["notes"] == {}


@pytest.mark.parametrize(
    ("changed", "mailed"),
    [
        ({"plan": ((0, 1), (), (3, 2), (4, 1))}, [0, 1, 3]),  # another partner, at the same time
        ({"C5": {"service": 2 * HOUR}}, [0, 1]),  # a later meeting
        ({"plan": ((1,), (4, 1), (3, 2), (0,))}, [0, 2, 3]),  # the first by another team, at the same time
        ({"C3": {"after": "C5", "gap": 30 * MINUTE}}, [2]),  # another first, with the same start
        ({"plan": ((0, 1), (4, 1), (3,), (2,))}, [2, 3]),  # the follower by another team
        ({"plan": ((0, 1), (4, 1), (3,), ())}, [2]),
        ({"C1": {"status": "done"}}, []),
    ],
)
def test_just_the_teams_whose_links_changed_get_new_mail(changed, mailed):
    old, new = ([route_digest(it, route) for route in it.schedules] for it in (linked(), linked(**changed)))
    assert [team for team in range(4) if old[team] != new[team]] == mailed


def test_a_revision_opens_with_the_new_partner():
    old, new = linked(), linked(((0, 1), (), (3, 2), (4, 1)))
    revision = Revision(1, "", mailed_route(new, new.schedules[0]), mailed_route(old, old.schedules[0]))
    changes = route_body(new, new.schedules[0], revision).text.split("Your route")[0]
    assert f"C2 (Name 2): {MEETING.replace('T2', 'T4')}" in changes
