"""Delay protection, judged by driving the plans with random delays."""

from dataclasses import replace

import numpy as np
import pytest

from mdvrp_xl.app.solve import resume_day
from mdvrp_xl.model.day import Day
from mdvrp_xl.model.plan import TeamProgress
from mdvrp_xl.model.problem import BreakRule
from mdvrp_xl.model.settings import PaperParameters, Settings
from mdvrp_xl.review.audit import audit
from mdvrp_xl.solver.pipeline import solve
from tests.problems import along_a_road, at, job, problem, random_problem

NONE = Settings(
    effort="quick", paper=PaperParameters(ant_iterations=5), what_ifs=False, delay_protection="none", threads=1
)
LIGHT, FIRM = (NONE.model_copy(update={"delay_protection": level}) for level in ("light", "firm"))


def served(day, plan, counts):
    return sum(counts(day.customers[index]) for route in plan for index in route)


@pytest.mark.parametrize("seed", range(25))
def test_light_serves_exactly_as_many_and_firm_keeps_every_promise(brief_search, seed):
    day = random_problem(seed, [6, 30][seed % 2], teams=4)
    none, light, firm = (audit(day, solve(day, settings).plan) for settings in (NONE, LIGHT, FIRM))
    assert light.violations == firm.violations == ()
    assert light.score[:-2] == none.score[:-2]
    plans = [tuple([visit.customer for visit in s.visits] for s in result.schedules) for result in (none, firm)]
    for counts in (lambda job: job.priority, lambda job: job.booked, lambda job: job.due_today):
        assert served(day, plans[1], counts) >= served(day, plans[0], counts)


def test_the_seed_alone_decides_a_protected_plan(brief_search):
    day = random_problem(3, 40, teams=4)
    assert solve(day, FIRM).plan == solve(day, FIRM.model_copy(update={"threads": 2})).plan


def test_the_papers_method_is_not_protected():
    day, paper = random_problem(3, 40, teams=4), {"method": "paper"}
    assert solve(day, FIRM.model_copy(update=paper)).plan == solve(day, NONE.model_copy(update=paper)).plan


def full_day(**fields):
    """The shortest way round ends with the priority job, and the other way takes a little longer."""
    travel = np.array([[0, 5, 8, 6], [6, 0, 5, 8], [8, 6, 0, 5], [5, 8, 6, 0]])
    return problem([job(150), job(150), job(150, priority=True)], travel, **fields)


def test_a_job_that_can_be_skipped_goes_last():
    assert solve(full_day(), NONE).plan == ((0, 1, 2),)
    assert solve(full_day(), LIGHT).plan[0][0] == 2


def test_an_idle_team_is_put_to_use():
    day = full_day(teams=[{}, {}])
    assert sorted(map(len, solve(day, NONE).plan)) == [0, 3]
    assert sorted(map(len, solve(day, LIGHT).plan)) == [1, 2]


def test_firm_leaves_out_a_regular_job_that_endangers_an_appointment():
    day = problem([job(120), job(330, earliest=at(10), latest=at(10, 5), priority=True)], along_a_road(0, 0, 0))
    assert solve(day, LIGHT).plan == ((0, 1),)
    assert solve(day, FIRM).plan == ((1,),)
    assert solve(day, LIGHT.model_copy(update={"what_ifs": True})).firm == ((1,),)


LUNCH = BreakRule(at(1), at(12), at(13), interrupts_over=at(2))


def test_firm_gives_up_nothing_for_a_delay_that_the_wait_for_the_break_takes_up():
    day = problem([job(120), job(120, earliest=at(12, 30), latest=at(13, 5))], 10, break_rule=LUNCH)
    assert solve(day, FIRM).plan == ((0, 1),)


def test_firm_sees_that_a_team_which_runs_late_takes_its_break_before_the_appointment():
    day = problem([job(110)] * 3 + [job(40, priority=True, earliest=at(11), latest=at(13))], 10, break_rule=LUNCH)
    assert [len(solve(day, level).plan[0]) for level in (LIGHT, FIRM)] == [4, 3]


def test_firm_gives_up_no_job_for_a_deadline_or_a_due_job_alone():
    first, second = ({"team": team, "locked": True} for team in range(2))
    at_risk = [job(120, **first), job(330, earliest=at(10), latest=at(10, 5), priority=True, **first)]
    due = job(100, due_today=True, deadline=at(16), **second)
    others = [job(75, **second), *[due] * 4]
    plan = solve(problem(at_risk + others, teams=[{}, {}]), FIRM).plan
    assert (plan[0], len(plan[1])) == ((1,), 5)


def test_a_replan_changes_the_order_that_a_team_was_told_only_for_safety():
    def replanned(day, plan):
        teams = tuple(replace(team, progress=TeamProgress((), team.start)) for team in day.teams)
        return resume_day(Day(replace(day, teams=teams), LIGHT), plan).plan

    assert replanned(full_day(), ((0, 1, 2),))[0][0] == 2
    assert replanned(full_day(teams=[{"end": at(23)}]), ((1, 0, 2),)) == ((1, 0, 2),)
