from datetime import timedelta

import pytest

from mdvrp_xl.mail.content import route_body
from mdvrp_xl.mail.migrations import _old_digest, migrate
from mdvrp_xl.mail.recipients import Recipients
from mdvrp_xl.mail.revisions import mailed_route, route_digest
from mdvrp_xl.mail.sent_lists import SentLists
from mdvrp_xl.mail.sent_log import SentLog
from mdvrp_xl.model.plan import TeamProgress
from mdvrp_xl.model.problem import BreakRule, Team
from mdvrp_xl.model.stops import stops
from mdvrp_xl.model.units import HOUR
from mdvrp_xl.review.report import review
from mdvrp_xl.workbook.record.parts import SentEntry
from tests.reports import TODAY, customer, day_of, small_report


def planned(job=None, team=None, **day):
    """T1 visits C1 and C2. `job` changes C2."""
    jobs, teams = [customer(1), customer(2, **job or {})], [Team("T1", 0, **team or {})]
    report = review(day_of(jobs, teams, depots=2, **day), ((0, 1),))
    return report, report.schedules[0]


@pytest.mark.parametrize(
    "change",
    [
        *({"job": {field: "new"}} for field in ("id", "name", "address", "phone", "notes")),
        *({"job": {field: True}} for field in ("priority", "due_today")),
        *({"job": {field: HOUR * hour}} for field, hour in (("service", 1), ("earliest", 7), ("latest", 15))),
        {"job": {"due": TODAY - timedelta(1), "overdue": True}},
        {"job": {"position": (36, 7)}},
        *({"team": change} for change in ({"name": "North"}, {"start": 9 * HOUR}, {"start_at": 1}, {"end_at": 1})),
        {"break_rule": BreakRule(1800, 8 * HOUR, 9 * HOUR)},
        {"estimated": frozenset({2})},
        {"km": False},
    ],
    ids=str,
)
def test_whatever_the_team_is_told_makes_a_revision(change):
    assert route_body(*planned(**change)).text != route_body(*planned()).text
    assert route_digest(*planned(**change)) != route_digest(*planned())
    assert _old_digest(*planned(**change)) != _old_digest(*planned())


@pytest.mark.parametrize(
    "job", [{"status": "done"}, {"service": 1820}, {"load": 3}, {"due": TODAY + timedelta(1)}], ids=str
)
def test_finished_jobs_and_what_the_team_is_not_told_make_none(job):
    assert route_digest(*planned(job)) == route_digest(*planned())


def test_a_job_that_is_behind_the_team_loses_its_details():
    report, schedule = planned({"address": "Far Street"})
    for free_at, state in ((schedule.visits[1].leave, "assumed_started"), (12 * HOUR, "assumed_done")):
        later = planned({"address": "Far Street"}, {"progress": TeamProgress(schedule.visits, free_at)})
        assert [stop.state for stop in stops(*later)] == ["assumed_done", state]
        assert ("Far Street" in route_body(*later).text) == (state == "assumed_started")
    assert [stop.state for stop in stops(report, schedule)] == ["planned", "planned"]


def test_an_old_digest_holds_and_is_replaced(tmp_path):
    report, log, to = small_report(), SentLog(SentLists(tmp_path / "day.xlsx", ""), TODAY), ("t1@example.com",)
    log.teams["T1"] = SentEntry(digest=_old_digest(report, report.schedules[0]), revision=2, sent=to)
    assert migrate(log.day, report, ())
    (message,) = Recipients(report, log, as_drafts=False, again=False).for_teams({"T1": to})
    assert (message.to, message.revision.number) == ((), 2)
    log.save()
    assert log.lists.own().days[TODAY].teams["T1"] == SentEntry(
        digest=route_digest(report, report.schedules[0]),
        revision=2,
        sent=to,
        stops=mailed_route(report, report.schedules[0]),
        counts_hours=True,
    )


def test_mail_names_the_teams_own_start_and_end():
    text = route_body(*planned(team={"start_at": 1})).text
    assert "Leave D2" in text and "Back at D1" in text
