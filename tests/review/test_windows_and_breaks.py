"""Several windows for one customer, and the break on site, in cases worked by hand."""

from dataclasses import replace

import pytest

from mdvrp_xl.mail.revisions import route_digest
from mdvrp_xl.model.day import Day
from mdvrp_xl.model.plan import Break, Visit
from mdvrp_xl.model.plan_clock import STEADY_CLOCK
from mdvrp_xl.model.problem import BreakRule
from mdvrp_xl.model.settings import Settings
from mdvrp_xl.presentation.stops import TimedLine, appointment, itinerary
from mdvrp_xl.presentation.unserved import reason_text, remedy_text
from mdvrp_xl.review.remedies import with_remedies
from mdvrp_xl.review.report import review
from mdvrp_xl.review.schedule import schedule_route
from mdvrp_xl.review.team_progress import ProgressEstimate
from mdvrp_xl.solver.pipeline import solve
from tests.problems import at, job, problem, within

TWICE = within((at(8), at(10)), (at(14), at(15)))
LUNCH = BreakRule(at(0, 30), at(12), at(13, 30))
ON_SITE = replace(LUNCH, interrupts_over=at(2))


def reviewed(day, *routes, **settings):
    return review(Day(day, Settings(**{"delay_protection": "none", **settings})), routes)


@pytest.mark.parametrize(("before", "start"), [(120, at(10)), (121, at(14)), (400, at(14, 40)), (421, at(15, 1))])
def test_the_work_starts_in_the_first_window_that_is_still_open(before, start):
    schedule, violations = schedule_route(problem([job(before), job(30, **TWICE)]), 0, (0, 1))
    assert schedule.visits[1].start == start
    assert [violation.rule for violation in violations] == ["late_start"] * (start > at(15))


def test_every_window_is_told_and_a_change_between_them_is_a_revision():
    days = [problem([job(30, **within((at(8), closes), (at(14), at(15))))]) for closes in (at(10), at(11))]
    assert appointment(days[0].customers[0], STEADY_CLOCK) == "Start 08:00 to 10:00 or 14:00 to 15:00"
    assert len({route_digest(report := reviewed(day, (0,)), report.schedules[0]) for day in days}) == 2


def test_a_shift_between_the_windows_is_proven_to_miss_them():
    day = problem([job(30, **TWICE)], teams=[{"start": at(11), "end": at(13)}])
    (missed,) = reviewed(day, ()).unserved
    assert (missed.reason, missed.proven) == ("window", True)
    assert "any of its windows" in reason_text(day, missed)


def test_a_remedy_may_open_a_later_window_sooner():
    jobs = [job(30, **TWICE), job(240, earliest=at(13), latest=at(13))]
    day = problem(jobs, teams=[{"start": at(11), "end": at(17)}])
    (missed,) = with_remedies(reviewed(day, (1,))).unserved
    assert remedy_text(day, missed).startswith(
        "T1 could take it as stop 1: set this job's Windows to 08:00-10:00, 12:30-15:00."
    )


def test_a_team_that_overruns_the_planned_window_is_late():
    both = problem([job(120), job(30, **TWICE)])
    first = problem([job(120), job(30, earliest=at(8), latest=at(10))])
    assert reviewed(both, (0, 1)).risk == reviewed(first, (0, 1)).risk
    assert reviewed(both, (0, 1)).risk.expected.appointments_broken > 0.3


def test_protection_keeps_a_job_from_the_close_of_its_first_window():
    travel = [[0, 5, 6], [5, 0, 5], [5, 5, 0]]
    day = problem([job(110), job(30, **TWICE)], travel)
    assert [solve(day, Settings(delay_protection=level)).plan for level in ("none", "light")] == [((0, 1),), ((1, 0),)]


@pytest.mark.parametrize("long_job", [job(330), job(240, earliest=at(10), latest=at(10))])
def test_a_long_job_is_served_with_the_value_that_its_reason_names(long_job):
    day = problem([long_job], 15, break_rule=LUNCH)
    (missed,) = reviewed(day, *solve(day, Settings(delay_protection="none")).plan).unserved
    minutes = long_job["service"] // 60 - 1
    assert f"Break may interrupt jobs over (min) in Settings to {minutes} or less" in reason_text(day, missed)
    remedy = remedy_text(day, with_remedies(reviewed(day, ())).unserved[0])
    assert remedy.startswith(
        f"T1 could take it as stop 1: in Settings, set Break may interrupt jobs over (min) to {minutes}."
    )
    for over, plan in ((minutes + 1, ((),)), (minutes, ((0,),))):
        day = problem([long_job], 15, break_rule=replace(LUNCH, interrupts_over=over * 60))
        assert solve(day, Settings(delay_protection="none")).plan == plan
    report = reviewed(day, (0,))
    (schedule,) = report.schedules
    assert (report.violations, schedule.break_) == ((), Break(1, at(12), at(12, 30), on_site=True))
    assert schedule.visits[0].leave - schedule.visits[0].start == long_job["service"] + LUNCH.length
    assert itinerary(report, schedule)[2] == TimedLine(at(12), "Break on site, 30 min, during stop 1")


def test_the_setting_is_not_named_where_it_would_not_help():
    day = problem([job(440)], 15, break_rule=LUNCH)
    (missed,) = reviewed(day, ()).unserved
    assert (missed.special_case, "interrupt" in reason_text(day, missed)) == ("break", False)


def test_a_job_is_not_interrupted_for_nothing():
    schedule, _ = schedule_route(problem([job(250), job(150)], break_rule=ON_SITE), 0, (0, 1))
    assert schedule.break_ == Break(1, at(12, 10), at(12, 40))


def test_the_risk_figures_take_the_break_on_site_once():
    day = problem([job(330), job(10, earliest=at(14, 30), latest=at(14, 30))], 15, break_rule=ON_SITE)
    assert reviewed(day, (0, 1), job_spread=0, travel_spread=0).risk.expected == (0, 0, 2)


@pytest.mark.parametrize("now", [at(8, 10), at(10), at(12, 10), at(13, 40), at(14, 15)])
@pytest.mark.parametrize("marks", [{}, {0: "started"}])
def test_a_replan_keeps_the_break_on_site(now, marks):
    day = problem([job(330), job(30)], 15, break_rule=ON_SITE)
    planned, _ = schedule_route(day, 0, (0, 1))
    progress = ProgressEstimate(day, planned, marks, now).progress
    early = at(0, 5) if marks and now < at(8, 15) else 0
    assert progress.visits == (Visit(0, at(8, 15) - early, at(8, 15) - early, at(14, 15) - early),)
    later = replace(day, teams=(replace(day.teams[0], progress=progress),))
    for route in ((0,), (0, 1)):
        schedule, violations = schedule_route(later, 0, route)
        assert (violations, schedule.break_) == ([], planned.break_)
    assert schedule.back == planned.back - early


def test_a_long_job_that_is_done_before_its_break_leaves_the_break_owed():
    day = problem([job(330), job(30)], 15, break_rule=ON_SITE)
    progress = ProgressEstimate(day, schedule_route(day, 0, (0, 1)).schedule, {0: "done"}, at(11)).progress
    assert (progress.free_at, progress.break_) == (at(11), None)
