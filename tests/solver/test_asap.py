"""ASAP jobs, and finishing early among equal plans."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from mdvrp_xl.app.solve import resume_day
from mdvrp_xl.model.day import Day
from mdvrp_xl.model.plan import TeamProgress
from mdvrp_xl.model.problem import BreakRule
from mdvrp_xl.model.settings import PaperParameters, Settings
from mdvrp_xl.review.audit import audit
from mdvrp_xl.solver.core.budget import Budget
from mdvrp_xl.solver.core.packing import pack
from mdvrp_xl.solver.finish_early import finish_early
from mdvrp_xl.solver.pipeline import solve
from tests.brute_force import optimum
from tests.office import Office, starts, ticket
from tests.problems import along_a_road, at, job, problem, random_problem

NONE = Settings(
    effort="quick", paper=PaperParameters(ant_iterations=5), what_ifs=False, delay_protection="none", threads=1
)
ASAP = {"asap": True, "priority": True}
LEVELS = ["none", "light", "firm"]


def having(**settings):
    return NONE.model_copy(update=settings)


def changed(day, index, **fields):
    return replace(day, customers=tuple(replace(c, **fields) if i == index else c for i, c in enumerate(day.customers)))


def start_times(day, plan):
    result = audit(day, plan)
    assert result.violations == ()
    return {visit.customer: visit.start for schedule in result.schedules for visit in schedule.visits}


def last_back(day, plan):
    return max((schedule.back for schedule in audit(day, plan).schedules if schedule.visits), default=0)


def test_no_plan_of_a_tiny_day_starts_sooner_or_does_better_at_that_start():
    checked = 0
    for seed in range(150):
        day = changed(random_problem(seed, 5), 0, **ASAP)
        plan, plain = solve(day, NONE).plan, optimum(day)
        score, start = audit(day, plan).score, start_times(day, plan).get(0)
        assert score[0] == plain[0]
        if start is None:
            assert score == plain
        elif plain[0] == 0:
            assert optimum(changed(day, 0, latest=start - 1))[0] == 1, seed
            assert score == optimum(changed(day, 0, latest=start)), seed
            checked += 1
    assert checked > 50


@pytest.mark.parametrize("seed", range(12))
def test_on_a_larger_day_no_priority_job_is_dropped_and_protection_keeps_the_starts(brief_search, seed):
    plain = changed(changed(random_problem(seed, 24, teams=5), 0, priority=True), 1, priority=True)
    day = changed(changed(plain, 0, **ASAP), 1, **ASAP)
    before, none, light = solve(plain, NONE), solve(day, NONE), solve(day, having(delay_protection="light"))
    assert audit(day, none.plan).score[0] <= audit(day, before.plan).score[0]
    assert audit(day, light.plan).score[:-2] == audit(day, none.plan).score[:-2]
    first, protected = start_times(day, none.plan), start_times(day, light.plan)
    assert all(protected[index] <= first[index] for index in (0, 1) if index in first)
    assert solve(day, having(threads=2)).plan == none.plan


def full_road(*urgent):
    """More work than two teams can do. The urgent jobs, numbered first, lie at the far end."""
    jobs = [*urgent, *(job(70) for _ in range(14))]
    return problem(jobs, along_a_road(0, *[30] * len(urgent), *range(1, 15)), teams=[{}, {}])


@pytest.mark.parametrize("level", LEVELS)
def test_several_go_early_in_every_plan_that_is_shown(level):
    day = full_road(job(20, **ASAP), job(30, **ASAP), job(40, **ASAP))
    found = solve(day, having(delay_protection=level, what_ifs=True, even_workloads=True))
    assert len(found.what_ifs) == 2
    shown = [(day, found.plan), (day, found.firm or found.plan), *((w.problem, w.plan) for w in found.what_ifs)]
    for each, plan in shown:
        times = start_times(each, plan)
        assert times[0] == times[1] == at(8, 30)
        assert times[2] <= at(8, 50)


def test_it_waits_for_priority_appointments():
    booked = job(60, priority=True, latest=at(8, 30))
    day = full_road(job(40, **ASAP), booked, booked | {"service": 45 * 60})
    assert start_times(day, solve(day, NONE).plan)[0] == at(9, 15)


def test_it_goes_before_a_break_that_can_wait():
    rule = BreakRule(at(0, 45), at(12), at(13))
    day = problem([job(50, earliest=at(12, 10), **ASAP), job(30)], 10, [{"start": at(12)}], break_rule=rule)
    assert start_times(day, solve(day, NONE).plan)[0] == at(12, 10)


def test_an_impossible_one_and_the_papers_method_give_the_plan_of_a_priority_job():
    for minutes, settings in ((600, NONE), (30, having(method="paper"))):
        asap, plain = full_road(job(minutes, **ASAP)), full_road(job(minutes, priority=True))
        assert solve(asap, settings).plan == solve(plain, settings).plan


def test_it_goes_early_under_a_time_limit():
    day = full_road(job(30, **ASAP))
    assert start_times(day, solve(day, having(time_limit=1)).plan)[0] == at(8, 30)


@pytest.mark.parametrize("level", LEVELS)
def test_a_job_that_becomes_asap_changes_the_order_that_was_told(level):
    day = problem([job(30), job(30), job(30, **ASAP)], 10, [{"progress": TeamProgress((), at(8))}])
    assert resume_day(Day(day, having(delay_protection=level)), ((0, 1, 2),)).plan[0][0] == 2


def test_an_urgent_call_goes_next_and_stays_there(tmp_path):
    office = Office(tmp_path, [ticket(n, ASAP="No") for n in range(1, 12)], teams=2)
    first = office.plan()
    office.add(ticket(20, 30, ASAP="Yes"))
    start = starts(office.replan("11:00"))["J20"]
    following = [min(s["start"] for s in r["stops"] if s["start"] > "11:20") for r in first["routes"]]
    assert "11:00" < start < "12:30"
    assert start <= max(following)
    office.add(ticket(22, 30, Priority="Yes"))
    assert starts(office.replan("11:01"))["J20"] <= start


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize("free", [2, 11])
def test_free_jobs_go_before_an_afternoon_appointment(level, free):
    day = problem([job(30, earliest=at(14), latest=at(14)), *[job(30 if free == 2 else 5)] * free], 10)
    assert last_back(day, solve(day, having(delay_protection=level)).plan) == at(14, 40)


@pytest.mark.parametrize("seed", range(15))
def test_no_equal_plan_of_a_tiny_day_is_back_sooner(seed):
    random = np.random.default_rng(seed)
    jobs = [job(random.integers(20, 200), earliest=at(int(random.choice([0, 0, 11, 13])))) for _ in range(4)]
    day = problem(jobs, 10, [{}, {"start": at(10), "end": at(18)}])
    orders = (order for size in range(5) for order in permutations(range(4), size))
    plans = [(order[:cut], order[cut:]) for order in orders for cut in range(len(order) + 1)]

    def rank(plan):
        return audit(day, plan).score, last_back(day, plan)

    assert rank(solve(day, NONE).plan) == min(rank(plan) for plan in plans if not audit(day, plan).violations)


def test_the_last_pass_keeps_the_score_and_the_rules():
    sooner = 0
    for seed in range(40):
        day = random_problem(seed, 14, teams=4)
        day = replace(day, travel=np.minimum(day.travel, 600))  # so that many plans are equal
        packed, plan = pack(day), solve(day, having(method="paper")).plan
        if packed.teams:
            after = packed.plan(finish_early(packed.instance, packed.tours(plan), Budget()))
            assert audit(day, after)[1:] == ((), audit(day, plan).score)
            assert last_back(day, after) <= last_back(day, plan)
            sooner += last_back(day, after) < last_back(day, plan)
    assert sooner > 5
