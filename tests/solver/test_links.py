"""Jobs that follow another, and jobs for several teams."""

from dataclasses import replace

import numpy as np
import pytest

from mdvrp_xl.app.solve import resume_day
from mdvrp_xl.model.day import Day
from mdvrp_xl.model.links import crews, visits_by_job, with_planned_starts
from mdvrp_xl.model.plan import TeamProgress, Visit
from mdvrp_xl.model.problem import BreakRule
from mdvrp_xl.review.audit import audit
from mdvrp_xl.solver.core.budget import Budget
from mdvrp_xl.solver.core.instance import MADE
from mdvrp_xl.solver.core.links import fits, with_links_held
from mdvrp_xl.solver.core.packing import pack
from mdvrp_xl.solver.core.promises import bind_these, objective
from mdvrp_xl.solver.core.timetable import fit_test
from mdvrp_xl.solver.core.timing.limits import shift_lengths, with_own_limits
from mdvrp_xl.solver.least_overtime import Overtime
from mdvrp_xl.solver.pipeline import resume, solve
from mdvrp_xl.solver.search import decomposition
from mdvrp_xl.solver.search.improve import SearchParams, improve
from mdvrp_xl.solver.three_stage.repair import make_feasible
from tests.brute_force import best_times, most_served, optimum_and_overtime
from tests.problems import all_rules_problem, at, job, linked_day, problem, random_problem, with_links, with_promises
from tests.solver.test_properties import QUICK


def audited(day, solution):
    result = audit(with_planned_starts(day, solution.starts), solution.plan)
    assert result.violations == ()
    return result


def times(day, **settings):
    """Each job's start, by ID."""
    visits = visits_by_job(audited(day, solve(day, QUICK.model_copy(update=settings))).schedules)
    return {day.customers[index].id: visit.start for index, visit in visits.items()}


def by_quickest_roads(day):
    """The search takes in one job at a time, so it can miss two that are in reach only by way of each other."""
    travel = day.travel.astype(np.int64)
    for node in range(len(day.depots), len(travel)):
        travel = np.minimum(travel, travel[:, [node]] + travel[node])
    return replace(day, travel=travel.astype(np.int32))


TINY_DAYS = {
    "rules": lambda seed: with_links(random_problem(seed, 2 + seed % 4), seed),
    "promises": lambda seed: with_promises(with_links(random_problem(seed, 2 + seed % 4), seed), seed),
    "overtime": lambda seed: with_links(all_rules_problem(seed, 2 + seed % 4), seed),
}


@pytest.mark.parametrize("kind", TINY_DAYS)
@pytest.mark.parametrize("seeds", [range(8), pytest.param(range(8, 60), marks=pytest.mark.slow)])
def test_tiny_days_equal_the_brute_force_optimum(kind, seeds):
    for seed in seeds:
        day = by_quickest_roads(TINY_DAYS[kind](seed))
        result = audited(day, solve(day, QUICK))
        overtime = sum(day.teams[route.team].overtime_in(route) for route in result.schedules)
        assert (result.score, overtime) == optimum_and_overtime(day), f"seed {seed}"


@pytest.mark.parametrize(("seed", "has_promises"), [(179, False), (9, True)], ids=["break", "window"])
def test_the_search_gives_up_the_roomiest_break_or_a_sent_window_for_one_more_job(seed, has_promises):
    day = with_links(random_problem(seed, 6), seed)
    day = by_quickest_roads(with_promises(day, seed) if has_promises else day)
    assert audited(day, solve(day, QUICK)).score == optimum_and_overtime(day)[0]


def test_times_are_found_for_just_the_plans_that_have_some():
    verdicts = []
    for seed in range(60):
        day = with_links(random_problem(seed, 9), seed)
        packed = pack(day)
        roomy = pack(replace(day, teams=tuple(replace(team, break_rule=None) for team in day.teams)))
        tours = make_feasible(roomy.instance, [[] for _ in packed.teams], Budget())
        if packed.instance.jobs.links.size:
            verdicts.append(fits(packed.instance, tours))
            assert verdicts[-1] == (best_times(day, packed.plan(tours)) is not None), f"seed {seed}"
    assert min(verdicts.count(True), verdicts.count(False)) > 5


def test_asking_again_about_the_same_tours_gives_the_same_answers_as_asking_afresh():
    verdicts = []
    for seed in (1, 2, 4, 5):
        instance = with_own_limits(pack(linked_day(seed, 25, 5)).instance)
        tours, random = make_feasible(instance, [[] for _ in range(5)], Budget()), np.random.default_rng(seed)
        fits_now, made = fit_test(instance, tours), instance.jobs.promises[:, MADE]
        for _ in range(40):
            bind_these(instance, made * (random.random(len(made)) < 0.1))
            verdicts.append(fits(instance, tours))
            assert fits_now() == verdicts[-1], f"seed {seed}"
    assert min(verdicts.count(True), verdicts.count(False)) > 20


@pytest.mark.parametrize("seed", [0, 3, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(4, 11))])
def test_every_step_keeps_the_links(brief_search, seed):
    day = with_links(all_rules_problem(seed, 20 + seed, teams=6), seed, share=0.2)
    urgent = (replace(c, asap=c.priority and index % 3 == 0) for index, c in enumerate(day.customers))
    day = with_promises(replace(day, customers=tuple(urgent)), seed) if seed % 2 else day
    choices = {"delay_protection": ("firm", "light")[seed % 2], "even_workloads": seed % 3 == 0, "what_ifs": True}
    for method in ("paper", "best"):
        solution = solve(day, QUICK.model_copy(update={"method": method, **choices}))
        audited(day, solution)
        assert not any(audit(what_if.problem, what_if.plan).violations for what_if in solution.what_ifs)


@pytest.mark.parametrize("seed", range(4))
def test_a_day_that_is_searched_in_parts_keeps_its_links_and_gets_better(monkeypatch, seed):
    monkeypatch.setattr(decomposition, "_JOBS_IN_SUBPROBLEM", 10)
    drawn = with_links(random_problem(seed, 70), seed, share=0.15)
    teams = tuple(replace(drawn.teams[n % len(drawn.teams)], id=f"T{n}", available=True) for n in range(12))
    packed = pack(day := replace(drawn, teams=teams, assignment="free"))
    first = make_feasible(packed.instance, [[] for _ in teams], Budget())
    assert decomposition.subproblem_count(first) > 1
    found = improve(packed.instance, first, SearchParams(3_000, seed, most_rounds=3), Budget())
    assert audit(day, packed.plan(found)).violations == ()
    assert objective(packed.instance, found) < objective(packed.instance, first)


def test_the_proof_stays_true():
    bounds = 0
    for seed in range(15):
        day = with_links(random_problem(seed, 5), seed)
        solution = solve(day, QUICK.model_copy(update={"prove": True}))
        assert solution.proof.most_servable >= most_served(day, audited(day, solution).score), f"seed {seed}"
        bounds += solution.proof.most_servable < len(day.customers)
    assert bounds > 3


def test_a_job_fits_in_only_if_the_delay_that_it_spreads_to_another_route_does():
    """C1 would fit before the meeting, but the other team would then miss its appointment."""
    meeting, booked = (
        job(60, teams_needed=2, priority=True),
        job(360, priority=True, latest=at(9, 30), team=1, locked=True),
    )
    for minutes, is_served in ((30, True), (31, False)):
        day = problem(
            [job(minutes, latest=at(8)), meeting | {"latest": at(9)}, booked | {"earliest": at(9)}], teams=[{}, {}]
        )
        assert ("C1" in times(day)) == is_served


def test_a_team_takes_its_break_while_it_waits_even_if_that_delays_the_start():
    lunch = BreakRule(at(0, 30), at(12), at(14))
    jobs = [job(240, team=0, locked=True), job(60, teams_needed=2), job(120, after="C2", team=0, locked=True)]
    day = problem(jobs, teams=[{"break_rule": lunch, "end": at(15, 30)}, {"start": at(12, 20)}])
    assert times(day) == {"C1": at(8), "C2": at(12, 30), "C3": at(13, 30)}


def test_an_asap_job_starts_before_a_break_that_would_leave_more_slack():
    teams = [{"break_rule": BreakRule(at(0, 30), at(9), at(13))}, {"start": at(9, 10)}]
    assert times(problem([job(60, teams_needed=2, priority=True, asap=True)], 10, teams)) == {"C1": at(9, 20)}


def test_overtime_is_not_spent_on_the_first_of_a_booked_job_that_is_left_out():
    jobs = [job(500, priority=True), job(30), job(600, after="C2", has_visit_date=True)]
    packed = pack(problem(jobs, teams=[{"overtime": at(1)}], appointments_first=True))
    instance, tours = Overtime(packed).trim(packed.instance, [[1, 2]])
    assert (tours, shift_lengths(instance).tolist()) == ([[1]], [at(8, 20)])


def test_a_job_comes_off_if_another_team_works_overtime_for_having_waited():
    jobs = [job(60), job(30), job(490, teams_needed=2, priority=True), job(10)]
    packed = pack(problem(jobs, teams=[{"overtime": at(2)}, {"start": at(7, 30), "end": at(18)}]))
    instance, tours = Overtime(packed).trim(packed.instance, [[3], [1, 2, 5, 4]])
    assert (tours, shift_lengths(instance)[0]) == ([[3], [2, 5, 4]], at(8, 10))


def test_a_round_of_the_search_in_parts_leaves_the_last_round_s_plan_as_it_was(monkeypatch):
    monkeypatch.setattr(decomposition, "_JOBS_IN_SUBPROBLEM", 10)
    instance = pack(linked_day(0, 40, 12)).instance
    search = decomposition.Decomposition(instance, make_feasible(instance, [[] for _ in range(12)], Budget()), 0, 1)
    for _ in range(3):
        best = search.round((0, 0.1), 300, Budget())
        copy = list(best)
        search.round((0, 0.1), 300, Budget())
        assert best == copy


def test_skills_add_up_and_the_job_s_own_team_is_one_of_the_crew():
    teams = [{"skills": frozenset(skills)} for skills in ({"pole"}, {"pole"}, {"crane"}, ())]
    both = job(60, teams_needed=2, skills=frozenset({"pole", "crane"}), locked=True)
    day = problem([both | {"team": 1}, both | {"team": 3}], 10, teams)
    assert crews(solve(day, QUICK).plan) == {0: (1, 2)}


@pytest.mark.parametrize("method", ["paper", "best"])
def test_an_urgent_linked_job_takes_the_place_of_lesser_ones(method):
    urgent = [job(200), job(200, after="C1", teams_needed=2, priority=True)]
    assert {"C1", "C2"} <= times(problem([*urgent, *[job(60)] * 16], teams=[{}, {}]), method=method).keys()


@pytest.mark.parametrize(("status", "start"), [("done", at(11)), ("failed", None)])
def test_a_replan_counts_the_gap_from_work_that_is_behind(status, start):
    behind = TeamProgress((Visit(0, at(8), at(8), at(9)),), at(9, 30))
    teams = [{"progress": behind}, {"progress": TeamProgress((), at(9, 30))}]
    day = problem([job(60, status=status), job(60, after="C1", gap=at(2))], teams=teams)
    visit = visits_by_job(audited(day, resume(day, ((0,), (1,)), QUICK)).schedules).get(1)
    assert (visit and visit.start) == start


def test_a_replan_replaces_only_the_team_that_has_dropped_out():
    teams = [{"progress": TeamProgress((), at(8)), "available": team != 0} for team in range(4)]
    day = problem([job(60, teams_needed=2, planned_team=0, planned_with=(3,))], 10, teams)
    solution = resume(day, ((0,), (), (), (0,)), QUICK)
    assert (solution.plan[3], audited(day, solution).score.moved) == ((0,), 1)


def test_a_replan_does_not_go_back_to_an_order_in_which_jobs_wait_for_each_other():
    day = problem([job(0), job(0, after="C1")], teams=[{"progress": TeamProgress((), at(8))}])
    assert resume_day(Day(day, QUICK), ((1, 0),)).plan == ((0, 1),)


def test_a_day_without_links_is_packed_without_any():
    instance = pack(random_problem(1, 5)).instance
    assert instance.jobs.links.size == 0
    assert with_links_held(instance, []) is instance
