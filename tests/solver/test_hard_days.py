"""Small days of the kinds that break planners. Each is solved outright, and again by the search alone."""

import numpy as np
import pytest

from mdvrp_xl.app.solve import plan_day
from mdvrp_xl.model.day import Day
from mdvrp_xl.model.problem import BreakRule
from mdvrp_xl.model.settings import Settings
from mdvrp_xl.presentation.unserved import reason_text
from mdvrp_xl.solver import run
from tests.problems import CLOSED, along_a_road, at, job, problem

FIBRE = frozenset({"fibre"})
LUNCH = BreakRule(at(0, 30), at(12), at(13))


@pytest.fixture(params=["best", "search alone", "paper"])
def plan(request, monkeypatch):
    if request.param == "search alone":
        monkeypatch.setattr(run, "is_small", lambda day: False)
    settings = Settings(
        effort="quick", what_ifs=False, delay_protection="none", method="paper" if request.param == "paper" else "best"
    )
    return lambda day: plan_day(Day(day, settings))


def served(report):
    return sorted(customer for route in report.plan for customer in route)


def reasons(report):
    return {missed.id: (missed.reason, missed.proven) for missed in report.unserved}


@pytest.mark.parametrize(("count", "minutes"), [(5, 90), (48, 10)])
def test_no_number_of_regular_jobs_outbids_a_priority(plan, count, minutes):
    day = problem([job(275, priority=True)] + [job(minutes)] * count, along_a_road(0, 100, *[0] * count))
    assert served(plan(day)) == [0]


def test_a_due_job_comes_before_more_jobs(plan):
    chosen = served(plan(problem([job(400, due_today=True)] + [job(40)] * 11)))
    assert (chosen[0], len(chosen)) == (0, 3)


@pytest.mark.parametrize(
    ("higher", "lower"),
    [("priority", "has_visit_date"), ("has_visit_date", "due_today"), ("due_today", "important"), ("important", None)],
)
def test_one_job_comes_before_any_number_of_the_next_tier(plan, higher, lower):
    jobs = [job(475, **{higher: True})] + [job(10, **{lower: True} if lower else {})] * 40
    assert served(plan(problem(jobs, appointments_first=True))) == [0]


def test_a_priority_comes_before_any_number_of_due_jobs(plan):
    assert served(plan(problem([job(475, priority=True)] + [job(10, due_today=True)] * 40))) == [0]


@pytest.mark.parametrize("priority", [False, True])
def test_a_job_out_of_reach_spoils_nothing_else(plan, priority):
    report = plan(problem([job(30, priority=priority)] + [job(30)] * 3, along_a_road(0, 250, 5, 6, 7)))
    assert (reasons(report), report.priority_missed) == ({"C1": ("too_far", True)}, priority)


def test_a_dear_job_is_served(plan):
    assert served(plan(problem([job(30)], 220))) == [0]


def test_dear_jobs_are_served_beside_cheap_ones(plan):
    day = problem([job(30)] * 2 + [job(5)] * 40, along_a_road(0, 220, -220, *np.linspace(0, 4, 40)), [{}] * 3)
    assert not plan(day).unserved


def test_of_two_jobs_a_minute_too_long_one_is_served(plan):
    assert len(served(plan(problem([job(241)] * 2)))) == 1


def test_an_idle_team_of_a_far_depot_works(plan):
    day = problem([job(100)] * 7, along_a_road(0, 60, *[1] * 7), [{"depot": 0}, {"depot": 1}], depots=2)
    assert sorted(map(len, plan(day).plan)) == [3, 4]


def test_fractions_of_minutes_are_not_rounded_away(plan):
    assert len(served(plan(problem([job(29.1)] * 16, 0.99)))) == 15
    assert len(served(plan(problem([job(29)] * 16, 0.99)))) == 15


def test_a_shift_may_be_filled_to_the_second(plan):
    report = plan(problem([job(46.9)] * 10, 1))
    assert (report.kpis.served, report.schedules[0].back) == (10, at(16))


def test_jobs_in_one_building_are_done_in_a_row(plan):
    (route,) = plan(problem([job(30)] * 4, along_a_road(0, 20, 0, 20, 20))).plan
    assert len(route) == 4
    assert route.index(1) in (0, 3)


def test_a_job_is_reached_by_way_of_another(plan):
    assert plan(problem([job(30)] * 2, [[0, 10, 500], [10, 0, 10], [10, 10, 0]])).plan == ((0, 1),)
    assert served(plan(problem([job(30)], [[0, 500], [10, 0]]))) == []


def test_closed_roads_are_not_driven(plan):
    travel = np.full((5, 5), 10.0)
    travel[:, 1] = travel[2, :] = travel[3, 4] = CLOSED
    report = plan(problem([job(30)] * 4, travel))
    assert report.plan == ((3, 2),)
    assert reasons(report) == {"C1": ("no_road", True), "C2": ("no_road", True)}


def test_a_missing_skill_is_proven_and_a_full_team_is_not(plan):
    jobs = [job(30, skills=frozenset({"diving"})), job(100, skills=FIBRE), job(400, skills=FIBRE, priority=True)]
    report = plan(problem(jobs, teams=[{"skills": FIBRE}, {}]))
    assert reasons(report) == {"C1": ("no_skill", True), "C2": ("no_room", False)}


def test_a_job_locked_to_a_team_that_is_off(plan):
    report = plan(problem([job(30, team=1, locked=True), job(30)], teams=[{}, {"available": False}]))
    assert (reasons(report), served(report)) == ({"C1": ("locked", True)}, [1])


def test_a_short_day_needs_no_break(plan):
    report = plan(problem([job(30)], 10, [{}] * 3, break_rule=LUNCH))
    assert sorted((len(i.visits), i.back, i.break_) for i in report.schedules) == [
        *[(0, at(8), None)] * 2,
        (1, at(8, 50), None),
    ]


def test_each_team_takes_its_own_break(plan):
    teams = [{"break_rule": LUNCH}, {"break_rule": BreakRule(at(0, 30), at(14), at(15))}]
    assert plan(problem([job(120, earliest=at(11, 30), latest=at(11, 30))], teams=teams)).plan == ((), (0,))


def test_a_route_runs_from_the_teams_start_to_its_end(plan):
    day = problem([job(30)] * 3, along_a_road(900, 0, 100, 50, 80, 20), [{"start_at": 1, "end_at": 2}], depots=3)
    assert plan(day).plan == ((2, 0, 1),)


def test_a_lock_goes_by_the_teams_depot_and_not_by_its_end(plan):
    teams = [{"depot": 0, "start_at": 1, "end_at": 1}, {"depot": 1, "start_at": 0, "end_at": 0}]
    assert plan(problem([job(30, depot=0, locked=True)], along_a_road(0, 60, 0), teams, depots=2)).plan == ((0,), ())


def test_a_job_across_the_whole_break_window(plan):
    day = problem([job(120, earliest=at(11, 30), latest=at(11, 30))], break_rule=LUNCH)
    report = plan(day)
    assert reasons(report) == {"C1": ("window", True)}
    assert "break" in reason_text(day, report.unserved[0])


@pytest.mark.parametrize(
    ("day", "count"),
    [
        (problem([]), 0),
        (problem([job(30)], teams=[{"available": False}]), 0),
        (problem([job(30)], teams=[]), 0),
        (problem([job(30)] * 12, 5, [{"depot": 1}], depots=2), 12),
        (problem([job(30)], 5, [{"depot": depot} for depot in range(9)], depots=9), 1),
        (problem([job(0)] * 30), 30),
        (problem([job(30)] * 12, CLOSED), 0),
    ],
    ids=["no customers", "team off", "no team", "empty depot", "nine depots", "all nil", "all closed"],
)
def test_odd_days_get_a_plan(plan, day, count):
    assert plan(day).kpis.served == count
