import statistics
import threading
from dataclasses import replace

import numpy as np
import pytest

from mdvrp_xl.app.solve import plan_day
from mdvrp_xl.model.day import Day
from mdvrp_xl.model.errors import PlannerError
from mdvrp_xl.model.plan import TeamProgress, Visit
from mdvrp_xl.model.settings import PaperParameters, Settings
from mdvrp_xl.presentation.notes import note_texts
from mdvrp_xl.review.audit import audit
from mdvrp_xl.solver import run
from mdvrp_xl.solver.core.budget import Budget
from mdvrp_xl.solver.pipeline import resume, solve
from mdvrp_xl.solver.run import Solution
from tests.problems import along_a_road, at, job, problem, random_problem

QUICK = Settings(effort="quick", paper=PaperParameters(ant_iterations=5), what_ifs=False, delay_protection="none")


def light_day(seed):
    random = np.random.default_rng(seed)
    jobs = [job(30, priority=n % 5 == 0) for n in range(25)]
    return problem(jobs, along_a_road(0, *random.uniform(-30, 30, 25)), [{}] * 4)


def test_ctrl_c_ends_a_search_that_has_a_day_left_and_keeps_its_plan():
    day = light_day(1)

    def impatient(status):
        assert threading.current_thread() is threading.main_thread()
        if "25 of 25 customers served" in status.text:
            raise KeyboardInterrupt

    report = plan_day(Day(day, Settings(time_limit=86_400, delay_protection="none")), impatient)
    assert report.kpis.served == 25
    assert "stopped early" in report.warnings[0].message


@pytest.mark.parametrize("method", ["paper", "best"])
def test_with_no_time_at_all_there_is_still_a_plan(method):
    day = random_problem(3, 400, teams=70)
    result = audit(
        day, solve(day, Settings(method=method, time_limit=1e-6, even_workloads=True, delay_protection="none")).plan
    )
    assert result.violations == ()
    assert result.score.unserved < 400


def test_work_that_queues_for_a_thread_keeps_its_share_of_the_time(monkeypatch):
    now = [0.0]
    monkeypatch.setattr("time.perf_counter", lambda: now[0])

    def use_up(_, budget):
        now[0] = budget.deadline
        return now[0]

    assert Budget(threads=1, deadline=9).each(use_up, "abc") == pytest.approx([3, 6, 9])


def test_a_plan_that_fails_the_audit_is_refused(monkeypatch):
    monkeypatch.setattr("mdvrp_xl.app.solve.solve", lambda *_: Solution(((0, 1),)))
    with pytest.raises(PlannerError, match="failed its audit"):
        plan_day(Day(problem([job(300)] * 2)))


@pytest.mark.parametrize("seed", range(3))
def test_even_workloads_narrow_the_spread(seed):
    def spread(settings):
        result = audit(light_day(seed), solve(light_day(seed), settings).plan)
        assert result.score.unserved == 0
        return statistics.pstdev(schedule.travel + schedule.service for schedule in result.schedules)

    assert spread(QUICK.model_copy(update={"even_workloads": True})) < spread(QUICK) / 4


@pytest.mark.parametrize("seed", range(3))
def test_priority_early_puts_priority_customers_at_the_front(seed):
    plan = solve(light_day(seed), QUICK.model_copy(update={"priority_early": True})).plan
    for route in plan:
        assert [c % 5 == 0 for c in route] == sorted((c % 5 == 0 for c in route), reverse=True)


@pytest.mark.parametrize("seed", range(15))
def test_preferences_never_cost_a_customer(brief_search, seed):
    day = random_problem(seed, 30, teams=6)
    preferences = QUICK.model_copy(update={"even_workloads": True, "priority_early": True})
    plain, wished = (audit(day, solve(day, settings).plan) for settings in (QUICK, preferences))
    assert wished.violations == ()
    assert wished.score.missed <= plain.score.missed


def test_what_ifs_count_the_gain_of_overtime_and_find_the_best_depot():
    # T1 does 4 of its 8 in 480 minutes, and 5 in 510. Neither depot reaches the other's jobs.
    day = problem([job(100)] * 9, along_a_road(0, 900, *[0] * 8, 900), [{"depot": 0}, {"depot": 1}], depots=2)
    (lines,) = note_texts(plan_day(Day(day))).values()
    assert lines == [
        "With up to 30 minutes of overtime for each team, 1 more customer could be served.",
        "With one more team at D1, like T1, 4 more customers could be served.",
    ]


def test_what_ifs_admit_when_nothing_helps_and_stay_away_when_all_are_served():
    (lines,) = note_texts(plan_day(Day(problem([job(600)])))).values()
    assert [line.split(", ")[1] for line in lines] == ["no way was found to serve more customers."] * 2
    assert note_texts(plan_day(Day(problem([job(60)])))) == {}


def test_an_extra_team_starts_and_ends_at_its_depot_although_its_model_does_not():
    day = problem([job(400)] * 2, along_a_road(0, 30, 0, 0), [{"start_at": 1, "end_at": 1}], depots=2)
    _, more = solve(day, Settings(effort="quick", delay_protection="none")).what_ifs
    assert (more.extra_team.start_node, more.extra_team.end_node) == (0, 0)
    assert audit(more.problem, more.plan).score.unserved == 0


def replanned_at_ten(seed, customers):
    day = random_problem(seed, customers, teams=4)
    plan = solve(day, QUICK).plan
    teams = []
    for team, schedule in zip(day.teams, audit(day, plan).schedules, strict=True):
        behind = tuple(visit for visit in schedule.visits if visit.start < at(10))
        late = max([at(10), team.start, *(visit.leave for visit in behind)]) + at(0, 40)
        teams.append(replace(team, progress=TeamProgress(behind, late)))
    team_of = {customer: team for team, route in enumerate(plan) for customer in route}
    jobs = tuple(replace(c, planned_team=team_of.get(index)) for index, c in enumerate(day.customers))
    return replace(day, teams=tuple(teams), customers=jobs), plan


def test_the_search_moves_as_few_jobs_as_the_exact_method_in_nearly_all_replans(monkeypatch):
    days = [replanned_at_ten(seed, 8) for seed in range(60)]
    exact = [audit(day, resume(day, plan, QUICK).plan) for day, plan in days]
    monkeypatch.setattr(run, "is_small", lambda day: False)
    searched = [audit(day, resume(day, plan, QUICK).plan) for day, plan in days]
    assert not any(result.violations for result in exact + searched)
    assert all(one.score[:-1] <= other.score[:-1] for one, other in zip(exact, searched, strict=True))
    assert sum(one.score[:-1] == other.score[:-1] for one, other in zip(exact, searched, strict=True)) >= 57


def test_a_replan_keeps_a_job_with_its_team_although_another_is_nearer():
    jobs = [job(30, planned_team=0)] * 15
    behind = TeamProgress((Visit(0, at(9), at(9), at(9, 30)),), at(9, 30))
    teams = [{"progress": behind, "end": at(20)}, {"depot": 1}]
    day = problem(jobs, along_a_road(0, 60, 1, *[59] * 14), teams, depots=2)
    assert resume(day, (tuple(range(15)), ()), QUICK).plan[1] == ()
