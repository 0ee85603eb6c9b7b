"""Capacity, Max jobs and Overtime."""

from dataclasses import replace

import pytest

from mdvrp_xl.model.plan import TeamProgress, Visit
from mdvrp_xl.model.settings import PaperParameters, Settings
from mdvrp_xl.presentation.violations import violation_text
from mdvrp_xl.review.audit import audit, audit_route
from mdvrp_xl.review.reasons import explain
from mdvrp_xl.solver import exact
from mdvrp_xl.solver.pipeline import resume, solve
from tests.brute_force import optimum_and_overtime
from tests.problems import at, job, problem, random_problem

QUICK = Settings(
    effort="quick", paper=PaperParameters(ant_iterations=5), what_ifs=False, threads=1, delay_protection="none"
)
POLISHED = QUICK.model_copy(update={"protection": "light", "even_workloads": True, "what_ifs": True})


@pytest.fixture(params=["exact", "search"])
def either_method(request, monkeypatch):
    if request.param == "search":
        monkeypatch.setattr(exact, "_MOST_JOBS", -1)


def planned(day, settings=QUICK):
    """The plan, its score and its overtime."""
    solution = solve(day, settings)
    result = audit(day, solution.plan)
    assert result.violations == ()
    assert all(stage.score == result.score for stage in solution.stages[-1:])
    return solution.plan, result.score, sum(map(overtime_of, day.teams, result.schedules))


def overtime_of(team, schedule):
    return team.overtime_in(schedule)


def sentences(day, plan):
    return [violation_text(day, violation) for violation in audit(day, plan).violations]


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9, 1e18])
def test_six_sixths_fit_and_a_seventh_does_not(either_method, scale):
    sixth = float(f"{scale / 6:.15g}")
    day = problem([job(10, load=sixth)] * 7, teams=[{"capacity": scale}, {"capacity": 1e30, "max_jobs": 0}])
    assert planned(day)[1].unserved == 1
    assert [violation.rule for violation in audit(day, (tuple(range(7)), ())).violations] == ["capacity"]


@pytest.mark.parametrize(("load", "capacity"), [(1e9, 8e8), (1e9 + 1, 1e9), (2e-8, 1e-8), (1e-9, 0)])
def test_a_load_over_the_capacity_is_unserved_for_load(either_method, load, capacity):
    day = problem([job(10, load=load)], teams=[{"capacity": capacity}])
    assert planned(day)[0] == ((),)
    assert [missed.reason for missed in explain(day, [0])] == ["load"]


@pytest.mark.parametrize("method", ["paper", "best"])
def test_max_jobs_holds_through_every_stage(method):
    day = problem([job(10)] * 20, travel=5, teams=[{"max_jobs": 3}, {"max_jobs": 8}, {"max_jobs": 0}])
    assert list(map(len, planned(day, POLISHED.model_copy(update={"method": method}))[0])) == [3, 8, 0]


def test_finished_jobs_count_towards_max_jobs(either_method):
    progress = TeamProgress((Visit(0, at(8), at(8), at(9)),), at(9))
    day = problem([job(60)] * 4, teams=[{"max_jobs": 2, "progress": progress}])
    assert len(resume(day, ((0, 1, 2, 3),), QUICK).plan[0]) == 2
    assert sentences(day, ((0, 1, 2),)) == [
        "T1 has 3 jobs, more than it may take. Take some off, or raise its Max jobs to 3."
    ]


@pytest.mark.parametrize(
    ("kind", "minutes"), [({"priority": True}, 16), ({"has_visit_date": True}, 16), ({"due_today": True}, 0), ({}, 0)]
)
def test_overtime_is_for_priority_and_booked_jobs_only(either_method, kind, minutes):
    day = problem([job(476, **kind), job(5)], travel=10, teams=[{"overtime": at(1)}])
    plan, _score, overtime = planned(day, POLISHED)
    assert (plan, overtime) == (((0,),) if minutes else ((1,),), at(0, minutes))


def test_a_regular_job_gives_way_before_overtime_is_used(either_method):
    day = problem([job(300, priority=True), job(200)], teams=[{"overtime": at(1)}])
    assert planned(day)[0] == ((0,),)


def test_a_replan_uses_overtime_for_a_new_priority_job(either_method):
    progress = TeamProgress((Visit(0, at(8), at(8), at(15)),), at(15))
    day = problem([job(420), job(30), job(80, priority=True)], teams=[{"overtime": at(1), "progress": progress}])
    assert resume(day, ((0, 1),), QUICK).plan == ((0, 2),)


def test_the_overtime_that_a_broken_rule_asks_for_is_enough():
    day = problem([job(495.5)], teams=[{"overtime": at(0, 15)}])
    assert sentences(day, ((0,),)) == [
        "T1 is back at 16:15, after its shift ends at 16:00. Take a job off, or set its Overtime (min) to 16."
    ]
    assert sentences(replace(day, teams=(replace(day.teams[0], overtime=at(0, 16)),)), ((0,),)) == []


def test_small_days_with_overtime_equal_the_brute_force_optimum():
    used = 0
    for seed in range(150):
        day = random_problem(seed, 1 + seed % 7, overtime=True)
        _plan, score, overtime = planned(day)
        assert (score, overtime) == optimum_and_overtime(day), f"seed {seed}"
        used += overtime > 0
    assert used > 15


@pytest.mark.slow
def test_on_larger_days_no_regular_job_adds_to_overtime():
    used = 0
    for seed in range(12):
        day = random_problem(seed, 30 + seed, teams=6, overtime=True)
        planned(day, QUICK.model_copy(update={"method": "paper"}))
        plan, _score, overtime = planned(day, POLISHED)
        used += overtime > 0
        for number, (team, route) in enumerate(zip(day.teams, plan, strict=True)):
            now = team.overtime_in(audit_route(day, number, route).schedule)
            for regular in (c for c in route if not (day.customers[c].priority or day.customers[c].booked)):
                schedule, violations = audit_route(day, number, [c for c in route if c != regular])
                assert violations or team.overtime_in(schedule) >= now, f"seed {seed}"
    assert used > 3
