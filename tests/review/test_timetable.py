from dataclasses import replace
from random import Random

import pytest

from mdvrp_xl.model.links import crews, firsts, visits_by_job, with_planned_starts
from mdvrp_xl.model.plan import TeamProgress
from mdvrp_xl.model.problem import BreakRule
from mdvrp_xl.review import timetable
from mdvrp_xl.review.audit import audit
from tests.brute_force import best_times, possible_crews, some_plan
from tests.problems import at, job, linked_day, problem, within


def starts(result):
    return {index: visit.start for index, visit in visits_by_job(result.schedules).items()}


def drawn_plans(day, seed):
    """Puts one job after another anywhere, and goes on from the plans that can be driven."""
    random, plan, first_of = Random(seed), ((),) * len(day.teams), firsts(day)
    for index in 2 * random.sample(range(len(day.customers)), len(day.customers)):
        served, able = crews(plan), possible_crews(day, day.customers[index])
        if index not in served and able and first_of.get(index, -1) in {-1, *served}:
            routes = [list(route) for route in plan]
            for team in random.choice(able):
                routes[team].insert(random.randint(0, len(routes[team])), index)
            yield (tried := tuple(map(tuple, routes))), (best := best_times(day, tried))
            plan = plan if best is None else tried


def test_the_audit_finds_times_exactly_when_some_exist_and_the_best_of_them():
    driven = refused = 0
    for seed in range(120):
        day = linked_day(seed, 9, 3)
        for plan, best in drawn_plans(day, seed):
            result = audit(day, plan)
            assert bool(result.violations) == (best is None), (seed, plan)
            driven, refused = driven + (best is not None), refused + (best is None)
            if best is not None:
                made = [(day.customers[index], visit) for index, visit in visits_by_job(result.schedules).items()]
                assert best == (
                    sum(day.teams[schedule.team].overtime_in(schedule) for schedule in result.schedules),
                    sum(job.misses_deadline(visit) for job, visit in made),
                    sum(job.breaks_sent_window(visit) for job, visit in made),
                ), (seed, plan)
                assert audit(with_planned_starts(day, starts(result)), plan) == result
    assert min(driven, refused) > 200


def test_planned_starts_that_fit_need_no_search(monkeypatch):
    monkeypatch.setattr(timetable, "_TRIALS_PER_LINK", 0)
    monkeypatch.setattr(timetable, "_SPARE_TRIALS", 0)
    for seed in range(60):
        day = linked_day(seed, 40, 5)
        plan, planned = some_plan(day, seed)
        assert not audit(with_planned_starts(day, planned), plan).violations, seed


def test_any_edit_is_timed_and_keeps_each_link_that_is_not_reported():
    for seed in range(60):
        day, random = linked_day(seed, 12, 3), Random(seed)
        plan, planned = some_plan(day, seed)
        if seed % 2:
            behind = [schedule.visits[: random.randint(0, 2)] for schedule in audit(day, plan).schedules]
            teams = (
                replace(team, progress=TeamProgress(done, done[-1].leave if done else team.start))
                for team, done in zip(day.teams, behind, strict=True)
            )
            day = replace(day, teams=tuple(teams))
        routes = [list(route) for route in plan]
        for route in random.choices(routes, k=4):
            route.insert(random.randint(0, len(route)), random.randrange(12))
        result = audit(with_planned_starts(day, planned), tuple(map(tuple, routes)))
        aside = {index for it in result.violations for index in (it.customer, *it.circle)}
        aside.update(index for team in day.teams for index in team.so_far.customers)
        made = visits_by_job(result.schedules)
        for visit in (it for schedule in result.schedules for it in schedule.visits if it.customer not in aside):
            assert visit.start == made[visit.customer].start, seed
            if (first := firsts(day).get(visit.customer)) in made.keys() - aside:
                assert visit.start >= made[first].leave + day.customers[visit.customer].gap, seed


def test_a_crew_gives_up_a_sent_window_to_keep_its_next_appointment():
    sent = job(20, teams_needed=2, sent_window=(at(13), at(15)), **within((at(10), at(10, 30)), (at(13), at(14))))
    day = problem([sent, job(10, teams_needed=2, latest=at(12))], 10, [{}] * 3)
    result = audit(day, ((1,), (0,), (0, 1)))
    assert (result.violations, starts(result)) == ((), {0: at(10), 1: at(10, 30)})


def test_a_joint_jobs_sent_window_weighs_no_more_than_another():
    early = job(10, sent_window=(at(8), at(10)))
    day = problem([job(10, teams_needed=3, sent_window=(at(12), at(13))), early, early], 10, [{}] * 3)
    assert starts(audit(day, ((0, 1), (0, 2), (0,))))[0] == at(8, 10)


@pytest.mark.parametrize("plan", [((0,), (0,)), ((0,), (0, 1))])
def test_a_helper_takes_its_break_beforehand_if_that_meets_the_deadline(plan):
    rule = BreakRule(at(0, 30), at(8), at(9), interrupts_over=0)
    jobs = [job(120, teams_needed=2, earliest=at(8, 50), deadline=at(11)), job(10)]
    assert audit(problem(jobs, 10, [{}, {"break_rule": rule}]), plan).score.deadlines_missed == 0
