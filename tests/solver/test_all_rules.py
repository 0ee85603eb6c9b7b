"""Seeded days on which the rules of real shifts meet each other and all the rest."""

from collections import Counter
from dataclasses import replace
from functools import cache

import pytest

from mdvrp_xl.model.settings import PaperParameters, Settings
from mdvrp_xl.model.units import DAY, HOUR
from mdvrp_xl.review.audit import audit
from mdvrp_xl.review.reasons import explain
from mdvrp_xl.solver import exact, run
from mdvrp_xl.solver.core.budget import Budget
from mdvrp_xl.solver.core.packing import pack
from mdvrp_xl.solver.finish_early import finish_early
from mdvrp_xl.solver.pipeline import solve
from tests.brute_force import optimum, optimum_and_overtime, optimum_for
from tests.problems import all_rules_problem

QUICK = Settings(
    effort="quick", paper=PaperParameters(ant_iterations=5), what_ifs=False, threads=1, delay_protection="none"
)


@cache
def tiny_day(seed):
    day = all_rules_problem(seed, 2 + seed % 6)
    return day, optimum_and_overtime(day)


def audited(day, seed, **settings):
    result = audit(day, solve(day, QUICK.model_copy(update=settings)).plan)
    assert result.violations == (), f"seed {seed}"
    return result


def overtime(day, result):
    return sum(team.overtime_in(schedule) for team, schedule in zip(day.teams, result.schedules, strict=True))


def starts(result):
    return {visit.customer: visit.start for schedule in result.schedules for visit in schedule.visits}


def with_asap(day, count):
    jobs = (replace(c, asap=True, priority=True) if n < count else c for n, c in enumerate(day.customers))
    return replace(day, customers=tuple(jobs))


def rules_at_work(day, result):
    for team, schedule in zip(day.teams, result.schedules, strict=True):
        if schedule.visits:
            jobs = [(day.customers[visit.customer], visit.start) for visit in schedule.visits]
            facts = {
                "home": day.depots[team.start_node].kind == "place",
                "last job": day.depots[team.end_node].kind == "last_job",
                "later window": any(job.windows and start > job.windows[0][1] for job, start in jobs),
                "night": schedule.depart < DAY < schedule.back,
                "break": schedule.break_,
                "break on site": schedule.break_ and schedule.break_.on_site,
                "max jobs": len(jobs) == team.max_jobs,
                "overtime": team.overtime_in(schedule),
            }
            yield from (rule for rule, holds in facts.items() if holds)


@pytest.mark.parametrize("method", ["exact", "search"])
@pytest.mark.slow
def test_tiny_days_equal_the_brute_force_optimum(method, monkeypatch):
    if method == "search":
        monkeypatch.setattr(run, "is_small", lambda instance: False)  # overtime is still granted exactly
    seen = Counter()
    for seed in range(300):
        day, best = tiny_day(seed)
        result = audited(day, seed)
        assert (result.score, overtime(day, result)) == best, f"seed {seed}"
        seen.update(rules_at_work(day, result))
    assert len(seen) == 8
    assert min(seen.values()) >= 5, seen


def test_overtime_by_search_serves_as_many_promises_and_is_nearly_always_the_least(monkeypatch):
    """No road is closed here: inserting one job at a time misses two that are in reach only together."""
    monkeypatch.setattr(exact, "_MOST_JOBS", -1)
    used = optimal = 0
    for seed in range(30):
        day = all_rules_problem(seed, 3 + seed % 3)
        day = replace(day, travel=day.travel.clip(max=2 * HOUR))
        result = audited(day, seed)
        best = optimum_and_overtime(day)
        assert result.score[:2] == best[0][:2], f"seed {seed}"
        optimal += (result.score, overtime(day, result)) == best
        used += overtime(day, result) > 0
    assert used > 2
    assert optimal >= 28


def test_no_plan_serves_a_customer_that_is_proven_unservable():
    proofs = Counter()
    for seed in range(300):
        day = all_rules_problem(seed, 5)
        for missed in explain(day, range(5)):
            if missed.proven:
                assert optimum_for(day, missed.id).priority_missed == 1, f"seed {seed}"
                proofs[missed.reason] += 1
    assert min(proofs["window"], proofs["too_far"]) > 20


def test_an_asap_job_costs_no_priority_job():
    served = 0
    for seed in range(100):
        day = with_asap(all_rules_problem(seed, 5), 1)
        result = audited(day, seed)
        assert result.score.priority_missed == optimum(day).priority_missed, f"seed {seed}"
        served += 0 in starts(result)
    assert served > 30


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.slow
def test_protection_keeps_the_rules_the_promises_and_the_asap_starts(seed):
    day = with_asap(all_rules_problem(seed, [6, 20][seed % 2], teams=4), seed % 3)
    none, light, firm = (audited(day, seed, delay_protection=level) for level in ("none", "light", "firm"))
    assert light.score[:-2] == none.score[:-2]
    assert firm.score[:3] <= none.score[:3]
    for protected in (light, firm):
        assert overtime(day, protected) <= overtime(day, none)
        assert all(starts(protected)[job] <= start for job, start in starts(none).items() if job < seed % 3)


def test_finishing_early_keeps_the_rules_and_the_score():
    sooner = 0
    for seed in range(60):
        day = all_rules_problem(seed, 14, teams=4)
        day = replace(day, travel=day.travel.clip(max=600))  # so that many plans are equal
        packed, plan = pack(day), solve(day, QUICK.model_copy(update={"method": "paper"})).plan
        if packed.teams:
            before = audit(day, plan)
            after = audit(day, packed.plan(finish_early(packed.instance, packed.tours(plan), Budget())))
            assert (after.violations, after.score) == ((), before.score), f"seed {seed}"
            was, now = (max((s.back for s in one.schedules if s.visits), default=0) for one in (before, after))
            assert now <= was, f"seed {seed}"
            sooner += now < was
    assert sooner > 5
