"""Deadlines and sent arrival windows: kept where the higher terms allow, and never at the price of a visit."""

from collections import Counter
from dataclasses import replace
from functools import cache

import pytest

from mdvrp_xl.app.solve import resume_day
from mdvrp_xl.model.day import Day
from mdvrp_xl.model.plan import TeamProgress
from mdvrp_xl.model.problem import BreakRule
from mdvrp_xl.model.settings import PaperParameters, Settings
from mdvrp_xl.model.units import HOUR
from mdvrp_xl.review.audit import audit
from mdvrp_xl.solver import run
from mdvrp_xl.solver.core.packing import pack
from mdvrp_xl.solver.core.promises import objective
from mdvrp_xl.solver.pipeline import solve
from mdvrp_xl.solver.proof import stage
from tests.brute_force import most_served, optimum_and_overtime
from tests.problems import all_rules_problem, along_a_road, at, job, problem, random_problem, with_promises

QUICK = Settings(
    effort="quick", paper=PaperParameters(ant_iterations=5), what_ifs=False, threads=1, delay_protection="none"
)


def audited(day, **settings):
    result = audit(day, solve(day, QUICK.model_copy(update=settings)).plan)
    assert result.violations == ()
    return result


def by(hour, minute=0):
    return {"deadline": at(hour, minute), "due_today": True}


@cache
def tiny_day(seed):
    day = with_promises((all_rules_problem if seed % 2 else random_problem)(seed, 2 + seed % 5), seed)
    return day, optimum_and_overtime(day)


@pytest.mark.parametrize(
    ("method", "days"), [("exact", 150), *(pytest.param(m, 400, marks=pytest.mark.slow) for m in ("exact", "search"))]
)
def test_tiny_days_equal_the_brute_force_optimum(method, days, monkeypatch):
    if method == "search":
        monkeypatch.setattr(run, "is_small", lambda instance: False)
    seen = Counter()
    for seed in range(days):
        day, best = tiny_day(seed)
        result = audited(day)
        overtime = sum(team.overtime_in(own) for team, own in zip(day.teams, result.schedules, strict=True))
        assert (result.score, overtime) == best, f"seed {seed}"
        for visit in (visit for schedule in result.schedules for visit in schedule.visits):
            customer = day.customers[visit.customer]
            seen["late"] += customer.misses_deadline(visit)
            seen["outside"] += customer.breaks_sent_window(visit)
            seen["waits"] += visit.start == (customer.sent_window or [0])[0]
    assert min(seen.values()) > days / 10, seen


@pytest.mark.parametrize("seed", range(16))
def test_the_solver_and_the_audit_count_alike_and_protection_misses_no_more(brief_search, seed):
    day = with_promises(random_problem(seed, 30, teams=5), seed)
    none, light, firm = (audited(day, delay_protection=level) for level in ("none", "light", "firm"))
    packed, plan = pack(day), [[visit.customer for visit in own.visits] for own in none.schedules]
    assert objective(packed.instance, packed.tours(plan)) == none.score
    assert light.score[:-2] <= none.score[:-2]
    assert firm.score[:5] <= none.score[:5]


@pytest.mark.parametrize("days", [12, pytest.param(150, marks=pytest.mark.slow)])
def test_the_proof_stays_a_true_bound(days, monkeypatch):
    monkeypatch.setattr(stage, "is_small", lambda instance: False)
    for seed in range(days):
        day, _best = tiny_day(seed)
        solution = solve(day, QUICK.model_copy(update={"prove": True, "method": ["best", "paper"][seed % 3 == 0]}))
        assert solution.proof.most_servable >= most_served(day, audit(day, solution.plan).score), f"seed {seed}"


def test_a_plan_that_meets_more_deadlines_is_within_the_bound_though_it_misses_an_important_job():
    late_for_the_long_job = job(30, **by(9)), job(420, important=True, latest=at(8))
    day = problem([*late_for_the_long_job, *[job(100)] * 4])
    solution = solve(day, QUICK.model_copy(update={"prove": True, "method": "paper"}))
    assert audit(day, solution.plan).score.missed == (0, 0, 0, 1, 0, 4)
    assert solution.proof.most_servable == 5


def test_the_job_with_the_first_deadline_goes_first_though_that_is_the_longer_way():
    jobs = [job(120, priority=True), job(120, priority=True), job(120, priority=True, **by(10, 30))]
    travel = [[0, 5, 8, 9], [6, 0, 5, 8], [8, 6, 0, 5], [5, 8, 6, 0]]
    assert solve(problem(jobs, travel), QUICK).plan[0][0] == 2
    assert solve(problem(jobs, travel), QUICK.model_copy(update={"method": "paper"})).plan == ((0, 1, 2),)


def test_a_job_that_cannot_meet_its_deadline_is_still_served():
    result = audited(problem([job(120, **by(9)), job(300), job(300)], 10))
    assert result.score.missed == (0, 0, 0, 1, 0, 1)


def test_the_break_is_put_off_for_a_deadline():
    """Taken while the team waits for the first job, it would end the day sooner."""
    jobs = [job(30, earliest=at(12, 10), **by(12, 40)), job(60, earliest=at(12, 40))]
    schedule = audited(problem(jobs, break_rule=BreakRule(HOUR, at(12), at(13)))).schedules[0]
    assert (schedule.visits[0].leave, schedule.break_.start) == (at(12, 40), at(12, 40))


def replanned(jobs, plan, travel=0, **settings):
    day = problem(jobs, travel, teams=[{"progress": TeamProgress((), at(8))}] * len(plan))
    report = resume_day(Day(day, QUICK.model_copy(update=settings)), plan)
    return [[(visit.customer, visit.start) for visit in schedule.visits] for schedule in report.schedules]


def sent(hour):
    return {"sent_window": (at(hour), at(hour, 30))}


def test_a_team_waits_for_a_sent_window_when_the_job_before_is_gone():
    assert replanned([job(60, **sent(8)), job(60, **sent(11))], ((0, 1),)) == [[(0, at(8)), (1, at(11))]]


def test_a_new_job_goes_where_it_breaks_no_window_though_that_is_the_longer_way():
    jobs = [job(50, **sent(8)), job(50, **sent(9)), job(60)]
    (route,) = replanned(jobs, ((0, 1),), along_a_road(0, 10, 20, 15))
    assert [customer for customer, _start in route] == [0, 1, 2]


def test_a_window_is_broken_to_serve_one_more():
    assert replanned([job(60, **sent(11)), job(400)], ((0,),))[0] in (
        [(0, at(8)), (1, at(9))],
        [(1, at(8)), (0, at(14, 40))],
    )


def test_a_job_changes_team_to_keep_its_window():
    jobs = [job(60, **sent(8)), job(120, latest=at(8), team=0, locked=True)]
    assert replanned(jobs, ((0,), ())) == [[(1, at(8))], [(0, at(8))]]


def test_a_team_takes_no_overtime_to_keep_its_old_order():
    team = {"progress": TeamProgress((), at(8)), "overtime": HOUR}
    day = problem([job(230), job(230)], [[0, 20, 5], [5, 0, 20], [20, 5, 0]], teams=[team])
    assert resume_day(Day(day, QUICK), ((0, 1),)).plan == ((1, 0),)


def test_a_first_plan_is_not_bent_to_windows_that_were_sent():
    day = problem([job(60, **sent(10)), job(60, **sent(8))], [[0, 5, 9], [9, 0, 5], [5, 9, 0]])
    plain = replace(day, customers=tuple(replace(customer, sent_window=None) for customer in day.customers))
    assert solve(day, QUICK).plan == solve(plain, QUICK).plan == ((0, 1),)
