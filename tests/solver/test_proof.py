"""The bound may be loose, but never wrong."""

import itertools
from collections import Counter
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from mdvrp_xl.model.notes import Proof
from mdvrp_xl.model.problem import BreakRule
from mdvrp_xl.model.settings import PaperParameters, Settings
from mdvrp_xl.model.units import HOUR, MINUTE
from mdvrp_xl.review.audit import audit
from mdvrp_xl.solver import run
from mdvrp_xl.solver.core.budget import Budget
from mdvrp_xl.solver.core.packing import pack
from mdvrp_xl.solver.least_overtime import Overtime
from mdvrp_xl.solver.pipeline import solve
from mdvrp_xl.solver.proof import bound, pricing, stage
from mdvrp_xl.solver.proof.relaxation import relax
from mdvrp_xl.solver.proof.stage import Prover
from mdvrp_xl.solver.three_stage.stages import RouteDepots
from tests.brute_force import most_served, routes_by_set
from tests.problems import all_rules_problem, at, job, problem

QUICK = Settings(
    effort="quick",
    paper=PaperParameters(ant_iterations=5),
    what_ifs=False,
    threads=1,
    prove=True,
    delay_protection="none",
)


def prover(day, plan=None, budget=None):
    packed = pack(day)
    tours = packed.tours(plan) if plan else [[] for _ in packed.teams]
    loosest = Overtime(packed).loosest(tours)
    return Prover(loosest, tours, 4, budget or Budget(), lambda done: None)


def crowded(seed, jobs, teams=2):
    random = np.random.default_rng(seed)
    spots = random.uniform(0, 60, (jobs + 1, 2))
    travel = np.linalg.norm(spots[:, None] - spots, axis=2).round()
    return problem([job(int(random.integers(20, 90))) for _ in range(jobs)], travel, teams=({},) * teams)


@pytest.mark.parametrize("days", [30, pytest.param(400, marks=pytest.mark.slow)])
def test_no_plan_of_a_tiny_day_beats_the_bound(days):
    gaps = Counter()
    for seed in range(days):
        day = all_rules_problem(seed, 3 + seed % 5, teams=1 + seed % 3)
        if not any(team.available for team in day.teams):
            continue
        # A poor plan too, since the bound covers all plans that are as good as the one in hand.
        plan = solve(day, QUICK.model_copy(update={"prove": False, "method": ["best", "paper"][seed % 2]})).plan
        most, truth = prover(day, plan).prove().most_servable, most_served(day, audit(day, plan).score)
        assert most >= truth, f"seed {seed}"
        gaps[most - truth] += truth < len(day.customers)
    assert gaps.total() > days / 2
    assert gaps[0] > 0.7 * gaps.total(), gaps


@pytest.mark.parametrize("neighbours", [0, 2, 7])
def test_pricing_misses_no_route_whatever_the_profits(neighbours, monkeypatch):
    monkeypatch.setattr(pricing, "_FIRST_NEIGHBOURS", neighbours)
    exact = 0
    for seed in range(60):
        day = all_rules_problem(seed, 6, teams=1)
        day = replace(day, teams=(replace(day.teams[0], available=True, overtime=0),))
        relaxation = relax(pack(day).instance)
        (group,), near = relaxation.groups, pricing.Neighbourhoods.nearest(relaxation)
        profit = np.random.default_rng(seed).normal(1, 1, 6) * ~relaxation.instant
        best = max(profit[list(jobs)].sum() for jobs in [(), *routes_by_set(day, 0)])
        found, routes = pricing.best_routes(relaxation, group.day, near, profit * group.can_take, True, 3)
        assert found >= best - 1e-9, f"seed {seed}"
        assert all(map(near.allows, routes))
        assert found == pytest.approx(max((profit[list(route)].sum() for route in routes), default=0))
        exact += found == pytest.approx(best)
    assert exact > (30 if neighbours == 7 else 5)


def test_with_full_memory_pricing_finds_exactly_the_best_route():
    for seed in range(8):
        day = crowded(seed, 7, teams=1)
        relaxation, profit = relax(pack(day).instance), np.random.default_rng(seed).uniform(0, 1, 7)
        near = pricing.Neighbourhoods.nearest(relaxation)
        found, _routes = pricing.best_routes(relaxation, relaxation.groups[0].day, near, profit, True, 1)
        assert found == pytest.approx(max(profit[list(jobs)].sum() for jobs in routes_by_set(day, 0)))


def test_the_whole_run_gives_a_true_bound_under_every_protection(monkeypatch):
    for module in (run, stage):
        monkeypatch.setattr(module, "is_small", lambda instance: False)
    for seed in range(9):
        day = all_rules_problem(seed, 6, teams=2)
        solution = solve(day, QUICK.model_copy(update={"delay_protection": ["none", "light", "firm"][seed % 3]}))
        result = audit(day, solution.plan)
        assert result.violations == ()
        assert solution.proof.most_servable >= most_served(day, result.score), f"seed {seed}"


def test_a_break_and_max_jobs_lower_the_bound():
    jobs, lunch = [job(60)] * 12, BreakRule(HOUR, at(12), at(13))
    assert prover(problem(jobs)).prove() == Proof(8)
    assert prover(problem(jobs, break_rule=lunch)).prove() == Proof(7)
    assert prover(problem(jobs, teams=({"max_jobs": 3},))).prove() == Proof(3)


def test_plans_that_drop_a_priority_job_do_not_count():
    day = problem([job(420, priority=True), *[job(60)] * 8])
    assert prover(day, ((0, 1),)).prove() == Proof(2)
    assert prover(day).prove() == Proof(8)


def test_whenever_the_time_runs_out_the_bound_is_true_or_absent(monkeypatch):
    day, real, seen = crowded(1, 24), bound.best_routes, set()
    truth = sum(map(len, solve(day, QUICK.model_copy(update={"prove": False})).plan))
    for allowed in (0, 1, 3, 10, 20, 30, 45, 70, 1000):
        budget, calls = Budget(), itertools.count(1)

        def stopping(*arguments, budget=budget, calls=calls, allowed=allowed):
            if next(calls) >= allowed:
                budget.stop.set()
            return real(*arguments)

        monkeypatch.setattr(bound, "best_routes", stopping)
        seen.add(prover(day, budget=budget).prove().most_servable)
    assert None in seen
    assert truth <= min(seen - {None}) <= truth + 1


def test_too_little_time_to_settle_the_prices_still_gives_a_bound(monkeypatch):
    day, real, pricings = crowded(1, 24), bound.best_routes, []
    best = prover(day).prove().most_servable
    monkeypatch.setattr("mdvrp_xl.solver.core.budget.time", SimpleNamespace(perf_counter=lambda: len(pricings)))
    monkeypatch.setattr(bound, "best_routes", lambda *arguments: pricings.append(1) or real(*arguments))
    assert best <= prover(day, budget=Budget(deadline=12)).prove().most_servable < 24


def test_pricing_that_runs_out_of_memory_proves_nothing(monkeypatch):
    monkeypatch.setattr(pricing, "_MOST_LABELS", 48)
    assert prover(crowded(1, 24)).prove() == Proof(None)


def test_a_better_plan_is_taken_from_the_masters_routes():
    day = crowded(2, 30, teams=3)
    own = prover(day, ((0,), (1,), (2,)))
    most, packed = own.prove().most_servable, pack(day)
    result = audit(day, packed.plan(own.better_plan(packed.instance, seed=1)))
    assert result.violations == ()
    assert most - 1 <= 30 - result.score.unserved <= most


def test_a_day_that_is_too_big_is_refused_before_any_pricing(monkeypatch):
    monkeypatch.setattr(stage, "relax", None)
    assert prover(problem([job(30)] * 501, MINUTE / 60)).prove() == Proof(None, too_big=True)


@pytest.mark.parametrize(("jobs", "too_big"), [(12, False), (30, True)])
def test_the_search_gets_the_time_that_the_proof_does_not_use(jobs, too_big, monkeypatch):
    allowed = []
    monkeypatch.setattr("mdvrp_xl.solver.proof.relaxation._MOST_JOBS", 20)
    monkeypatch.setattr(run, "best_found", lambda day, tours, params, budget: allowed.append(budget.left()) or tours)
    settings = QUICK.model_copy(update={"time_limit": 100, "delay_protection": "none"})
    monkeypatch.setattr(RouteDepots, "take", lambda *_: None)
    assert solve(problem([job(20)] * jobs, 1), settings).proof.too_big == too_big
    assert max(allowed) > 60
