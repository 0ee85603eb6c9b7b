"""The simulation of delays, against cases worked by hand and against one from outside the project."""

import importlib
import math
from dataclasses import replace
from statistics import NormalDist

import pytest

from mdvrp_xl import plan_workbook
from mdvrp_xl.app.check_routes import check_edits
from mdvrp_xl.mail.content import route_body, summary_body
from mdvrp_xl.mail.revisions import route_digest, summary_digest
from mdvrp_xl.model.day import Day
from mdvrp_xl.model.notes import FirmNote
from mdvrp_xl.model.plan import Expected, TeamProgress, Visit
from mdvrp_xl.model.problem import BreakRule
from mdvrp_xl.model.settings import Settings
from mdvrp_xl.output import render_report
from mdvrp_xl.presentation.notes import risk_texts
from mdvrp_xl.review.audit import audit
from mdvrp_xl.review.changes import firm_notes
from mdvrp_xl.review.report import review
from mdvrp_xl.workbook.door import PlannerBook
from tests.outside import shared
from tests.planned import type_in
from tests.problems import at, job, problem, random_problem
from tests.reports import text_of

EXACT = Settings(job_spread=0, travel_spread=0, delay_protection="none")


def reviewed(day, *routes, **settings):
    return review(Day(day, Settings(**{"delay_protection": "none", **settings})), routes)


def longer_than(minutes, planned, spread=0.3):
    sigma = math.sqrt(math.log1p(spread**2))
    return 1 - NormalDist(-(sigma**2) / 2, sigma).cdf(math.log(minutes / planned))


@pytest.mark.parametrize(
    ("second", "mark"),
    [({}, "if_time_allows")]
    + [({kind: True}, "may_be_missed") for kind in ("priority", "due_today", "important", "has_visit_date")]
    + [({"earliest": at(9)}, "may_be_missed")],
)
def test_the_last_stop_is_skipped_when_the_first_overruns_the_grace(second, mark):
    risk = reviewed(problem([job(240), job(240, **second)]), (0, 1)).risk
    skipped = longer_than(255, 240)
    expected = skipped * ("priority" in second), skipped * ("earliest" in second), 2 - skipped
    assert risk.expected == pytest.approx(expected, abs=0.025)
    assert risk.marks == {1: mark}


def test_a_drive_that_overruns_breaks_an_appointment_and_those_not_planned_count():
    day = problem([job(10, latest=at(9, 5)), job(10, latest=at(12)), job(10, priority=True)], travel=60)
    risk = reviewed(day, (0,)).risk
    assert risk.expected == pytest.approx((1, 1 + longer_than(65, 60, 0.2), 1), abs=0.025)
    assert risk.marks == {0: "may_be_late"}


@pytest.mark.parametrize(("first", "second"), [(240, 210), (120, 330)])
def test_a_break_takes_its_time_before_the_last_job_or_after_it(first, second):
    rule = BreakRule(at(0, 30), at(8), at(15, 45))
    risk = reviewed(problem([job(first), job(second)], break_rule=rule), (0, 1)).risk
    assert risk.expected.done == pytest.approx(2 - longer_than(first + 15, first), abs=0.025)


def test_a_team_must_get_to_its_own_end():
    travel = [[0, 0, 0, 0], [0, 0, 0, 0], [0, 60, 0, 0], [0, 60, 0, 0]]
    day = problem([job(240), job(180)], travel, [{"end_at": 1}], depots=2)
    assert reviewed(day, (0, 1)).risk.expected.done == pytest.approx(2 - longer_than(255, 240), abs=0.025)


@pytest.mark.parametrize(("status", "expected"), [("done", (0, 0, 2)), ("failed", (1, 0, 1))])
def test_what_is_behind_a_team_does_not_vary(status, expected):
    progress = TeamProgress((Visit(0, at(8), at(8), at(12)),), at(12))
    day = problem([job(240, priority=True, status=status), job(240)], teams=[{"progress": progress}])
    assert reviewed(day, (0, 1)).risk[:2] == (expected, {})


def valid_plan(day):
    plan = [()] * len(day.teams)
    for index in range(len(day.customers)):
        trials = ([*plan[:team], (*route, index), *plan[team + 1 :]] for team, route in enumerate(plan))
        plan = next((trial for trial in trials if not audit(day, tuple(trial)).violations), plan)
    return tuple(plan)


@pytest.mark.parametrize("seed", range(60))
def test_without_spread_a_valid_plan_is_driven_as_planned(seed):
    day = random_problem(seed, 12)
    report = review(Day(day, EXACT), valid_plan(day))
    booked = sum(day.customers[missed.customer].has_window for missed in report.unserved)
    assert report.risk[:2] == ((report.priority_missed, booked, report.kpis.served), {})


def test_the_order_of_rows_changes_nothing():
    day = problem([job(60 + 10 * n, priority=n % 2 == 0) for n in range(8)], 10, [{}, {}])
    plan = (7, 6, 5, 4), (0, 1, 2, 3)
    turned = replace(day.only(range(7, -1, -1)), teams=day.teams[::-1])
    again = reviewed(turned, *(tuple(7 - index for index in route) for route in plan[::-1])).risk.expected
    assert again == reviewed(day, *plan).risk.expected
    assert again.priority_lost > 0.1


def test_marks_are_shown_everywhere_and_mail_nobody_again():
    day = problem([job(240, priority=True), job(240)])
    marked, plain = reviewed(day, (0, 1)), review(Day(day, EXACT), ((0, 1),))
    for report, count in ((marked, 1), (plain, 0)):
        book, [[sentence]] = render_report(report), risk_texts(report).values()
        texts = text_of(book["Routes"]), text_of(book["Route sheets"]), route_body(report, report.schedules[0]).text
        assert [text.count("if time allows") for text in texts] == [count] * 3
        assert sentence in text_of(book["Summary"])
        assert sentence in summary_body(report, 0).text
    assert route_digest(marked, marked.schedules[0]) == route_digest(plain, plain.schedules[0])
    assert summary_digest(marked) == summary_digest(plain)


def test_firm_is_audited_and_told_with_its_price():
    report = reviewed(problem([job(240), job(240, priority=True), job(240)]), (0, 1))
    assert firm_notes(report.day, ((0, 1, 2),)) == firm_notes(report.day, ()) == ()
    assert firm_notes(report.day, ((1,),)) == (FirmNote(Expected(0, 0, 1)),)

    def told(firm):
        return risk_texts(replace(report, notes=firm_notes(report.day, firm)))["What to expect"][1]

    assert "no priority job lost, but only about 1 " in told(((1,),))
    assert "gain nothing" in told(report.plan)


@pytest.mark.slow
def test_a_real_day_agrees_with_the_yardstick_and_keeps_firm_until_it_is_edited(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(shared("yardstick"))
    monkeypatch.setattr("sys.dont_write_bytecode", True)
    days, referee, overruns = map(importlib.import_module, ("days", "referee", "overruns"))
    day, book = days.build(days.DAYS["booked-170"]), tmp_path / "day.xlsx"
    tabs = days.tabs(day)
    tabs["Settings"].append(["Delay protection", "light"])
    days.save(tabs, book)
    result = plan_workbook(book, effort="quick")
    theirs = overruns.drive(day, referee.routes_from_json(day, result))
    assert result["risk"] == pytest.approx(theirs._asdict(), rel=0.1, abs=0.05)

    kept = check_edits(PlannerBook(book)).report
    assert kept.risk.expected._asdict() == result["risk"]
    assert "firm" in risk_texts(kept)["What to expect"][1]
    type_in(book, "Routes", B2=99)
    edited = check_edits(PlannerBook(book)).report
    assert edited.risk.expected != kept.risk.expected
    assert len(risk_texts(edited)["What to expect"]) == 1
