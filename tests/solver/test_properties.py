"""Seeded days with all the rules mixed in."""

import numpy as np
import pytest

from mdvrp_xl.model.settings import PaperParameters, Settings
from mdvrp_xl.review.audit import audit, audit_route
from mdvrp_xl.review.reasons import explain
from mdvrp_xl.solver import run
from mdvrp_xl.solver.core.budget import Budget
from mdvrp_xl.solver.core.packing import pack
from mdvrp_xl.solver.pipeline import solve
from mdvrp_xl.solver.search.intensify import intensify
from mdvrp_xl.solver.three_stage.repair import make_feasible
from tests.brute_force import optimum, optimum_for
from tests.problems import job, random_problem
from tests.problems import problem as problem_of

QUICK = Settings(
    effort="quick", paper=PaperParameters(ant_iterations=5), what_ifs=False, delay_protection="none", threads=1
)


def unserved(problem, plan):
    return set(range(len(problem.customers))).difference(*plan)


def places_that_fit(problem, plan):
    return [
        (customer, team)
        for customer in unserved(problem, plan)
        for team, route in enumerate(plan)
        for place in range(len(route) + 1)
        if not audit_route(problem, team, (*route[:place], customer, *route[place:]))[1]
    ]


@pytest.mark.parametrize("first_seed", range(0, 400, 100))
def test_small_days_equal_the_brute_force_optimum(first_seed):
    for seed in range(first_seed, first_seed + 100):
        problem = random_problem(seed, 1 + seed % 8)
        result = audit(problem, solve(problem, QUICK).plan)
        assert (result.violations, result.score) == ((), optimum(problem)), f"seed {seed}"


@pytest.mark.slow
def test_the_search_alone_reaches_the_brute_force_optimum_of_small_days(monkeypatch):
    monkeypatch.setattr(run, "is_small", lambda instance: False)
    for seed in range(200):
        problem = random_problem(seed, 1 + seed % 8)
        result = audit(problem, solve(problem, QUICK).plan)
        assert (result.violations, result.score) == ((), optimum(problem)), f"seed {seed}"


@pytest.mark.parametrize("seed", range(40))
def test_plans_keep_the_rules_leave_no_room_unused_and_only_get_better(brief_search, seed):
    problem = random_problem(seed, 12 + seed, teams=6)
    scores = []
    for method in ("paper", "best"):
        solution = solve(problem, QUICK.model_copy(update={"method": method, "what_ifs": seed % 4 == 0}))
        result = audit(problem, solution.plan)
        assert result.violations == ()
        assert places_that_fit(problem, solution.plan) == []
        assert all(stage.score == result.score for stage in solution.stages[-1:])
        scores += [stage.score for stage in solution.stages[-2:]]
    assert scores == sorted(scores, reverse=True)


def test_a_proof_is_never_given_for_a_customer_that_some_plan_serves():
    proofs = 0
    for seed in range(300):
        problem = random_problem(seed, 5)
        for missed in explain(problem, range(5)):
            if missed.proven:
                assert optimum_for(problem, missed.id).priority_missed == 1, f"seed {seed}"
                proofs += 1
    assert proofs > 100


@pytest.mark.parametrize("method", ["paper", "best"])
@pytest.mark.parametrize(("customers", "teams"), [(40, 6), (330, 60)])
@pytest.mark.slow
def test_the_seed_alone_decides_the_plan(method, customers, teams):
    problem = random_problem(7, customers, teams)
    settings = QUICK.model_copy(update={"method": method, "what_ifs": customers < 100})
    one, three = (solve(problem, settings.model_copy(update={"threads": threads})).plan for threads in (1, 3))
    assert one == three
    assert any(solve(problem, settings.model_copy(update={"seed": seed})).plan != one for seed in range(2, 6))


@pytest.mark.parametrize("seed", range(10))
def test_intensifying_keeps_every_rule_and_shortens_a_poor_plan(seed):
    drawn = random_problem(seed, 40, teams=12)
    packed = pack(drawn)
    greedy = packed.plan(make_feasible(packed.instance, [[] for _ in packed.teams], Budget()))
    served = sorted(set().union(*greedy))
    day = drawn.only(served)
    smaller, index = pack(day), {old: new for new, old in enumerate(served)}
    poor = tuple(tuple(index[c] for c in route) for route in greedy)
    *_, (_, tours) = intensify(smaller.instance, smaller.tours(poor), 20_000, np.random.default_rng(seed), Budget())
    result = audit(day, smaller.plan(tours))
    before = audit(day, poor).score
    assert not result.violations
    assert result.score <= before if day.assignment == "team" else result.score < before


@pytest.mark.parametrize("seed", range(6))
def test_patches_of_several_chains_merge_into_a_plan_that_keeps_every_rule_and_gives_no_job_twice(seed):
    day = random_problem(seed, 90, teams=10)
    packed = pack(day)
    greedy = make_feasible(packed.instance, [[] for _ in packed.teams], Budget())
    rounds = intensify(packed.instance, greedy, 60_000, np.random.default_rng(seed), Budget(), chains=4)
    progress, plans = zip(*rounds, strict=True)
    results = [audit(day, packed.plan(tours)) for tours in (greedy, *plans)]
    scores = [result.score for result in results]
    assert not any(result.violations for result in results)
    assert scores == sorted(scores, reverse=True)
    assert scores[-1] < scores[0]
    assert progress[-1] == pytest.approx(1, abs=0.001)


def test_a_patch_makes_room_for_unserved_jobs_and_an_impossible_one_does_not_stop_it():
    packed = pack(problem_of([job(400), job(200), job(200), job(600)]))
    *_, (_, tours) = intensify(packed.instance, packed.tours(((0,),)), 2_000, np.random.default_rng(1), Budget())
    assert sorted(packed.plan(tours)[0]) == [1, 2]
