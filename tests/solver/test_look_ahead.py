"""Who waits for the coming days, and how those are pencilled in. A place is so many minutes along one road."""

from dataclasses import replace
from datetime import date, time, timedelta

import numpy as np
import pytest

from mdvrp_xl.app.solve import plan_day, resume_day
from mdvrp_xl.model.calendar import Absence
from mdvrp_xl.model.day import Day
from mdvrp_xl.model.due_today import with_deadlines
from mdvrp_xl.model.outlook import ComingJob, Outlook
from mdvrp_xl.model.rota import Rota
from mdvrp_xl.model.settings import Settings
from mdvrp_xl.review.audit import audit
from mdvrp_xl.solver.core.budget import Budget
from mdvrp_xl.solver.core.packing import pack
from mdvrp_xl.solver.core.promises import objective
from mdvrp_xl.solver.exact import solve_exactly
from mdvrp_xl.solver.pipeline import solve
from mdvrp_xl.solver.search.improve import SearchParams, improve
from mdvrp_xl.solver.three_stage.repair import make_feasible
from tests import brute_force
from tests.problems import along_a_road, at, job, problem, random_problem

MONDAY, TUESDAY, WEDNESDAY, THURSDAY, FRIDAY = (date(2027, 3, 1) + timedelta(days) for days in range(5))
NEXT_WEEK = MONDAY + timedelta(10)
FIBRE = frozenset({"fibre"})


def office(today, later=(), past=(), a_day=0, teams=({},), absences=(), **settings):
    """A job is (place, minutes, fields). A later one has its day as well, and a past one its days to due."""
    jobs = [*today, *later, *past]
    whole = problem([job(it[1], **it[2]) for it in jobs], along_a_road(0, *(it[0] for it in jobs)), teams)
    chosen = Settings(**{"effort": "quick", "what_ifs": False, "delay_protection": "none", **settings})
    rota = Rota(whole.teams, absences)
    whole = replace(whole, teams=tuple(rota.teams_on(MONDAY)), appointments_first=True)
    wide = with_deadlines(Day(whole, chosen, MONDAY, absences=tuple(absences)), rota)
    coming = tuple(ComingJob(index, it[3], True) for index, it in enumerate(later, len(today)))
    outlook = Outlook(wide, rota, coming, tuple(it[3] for it in past), (a_day,) * 7)
    return replace(wide, problem=wide.problem.only(range(len(today)))), outlook


def served(day, outlook):
    return set().union(*solve(day.problem, day.settings, outlook=outlook).plan)


def pencilled(solution):
    return {jobs[i].customer: day.plan_date for day, jobs, plan in solution.pencil for route in plan for i in route}


def in_town(count, minutes=40, due=NEXT_WEEK):
    return [(5, minutes, {"due": due})] * count


def test_a_short_job_in_a_far_village_waits_for_the_day_when_a_team_goes_there_anyway():
    today = [(40, 10, {"due": FRIDAY}), (41, 10, {"due": FRIDAY}), *in_town(8, 90)]
    day, outlook = office(today, later=[(42, 30, {}, THURSDAY)] * 3)
    assert {0, 1} <= served(day, None)
    solution = solve(day.problem, day.settings, outlook=outlook)
    assert pencilled(solution)[0] > MONDAY
    assert sum(map(len, solution.plan)) == 5


def test_a_long_job_goes_today_while_a_team_is_in_its_village():
    day, outlook = office([(90, 30, {"priority": True}), (91, 100, {"due": WEDNESDAY}), *in_town(12)])
    assert 1 not in served(day, None)
    assert 1 in served(day, outlook)


def test_a_passing_peak_serves_the_most_today_since_the_rest_is_done_tomorrow():
    today = [(90, 30, {"priority": True}), (91, 100, {"due": WEDNESDAY}), *in_town(6)]
    for a_day, left in ((2, {1}), (12, {2, 3, 4, 5, 6, 7})):
        assert set(range(8)) - served(*office(today, past=[(5, 40, {}, 2)] * 20, a_day=a_day)) <= left


def test_of_two_villages_the_one_that_often_has_tickets_waits():
    today = [(-60, 120, {"due": FRIDAY}), (55, 120, {"due": FRIDAY}), (0, 200, {"priority": True})]
    for busy, waits in ((-60, 0), (55, 1)):
        day, outlook = office(today, past=[(busy, 20, {"priority": True}, 0)] * 20, a_day=2)
        assert served(day, outlook) == {0, 1, 2} - {waits}


@pytest.mark.parametrize("protection", ["none", "firm"])
@pytest.mark.parametrize(
    "tomorrow",
    [
        {"absences": [Absence("T1", TUESDAY, TUESDAY)]},
        {"absences": [Absence("", TUESDAY, TUESDAY)]},
        {"later": [(5, 100, {}, TUESDAY)] * 4},
        {"past": [(5, 100, {"priority": True}, 0)] * 20, "a_day": 4},
    ],
    ids=["absence", "holiday", "appointments", "usual priority jobs"],
)
def test_a_job_goes_today_if_its_last_day_has_no_room(tomorrow, protection):
    today = [(100, 20, {"due": TUESDAY}), (5, 20, {"priority": True}), *in_town(14)]
    assert 0 not in served(*office(today, delay_protection=protection))
    assert 0 in served(*office(today, delay_protection=protection, **tomorrow))


def test_full_days_push_a_job_back_through_the_week():
    today, full = [(100, 20, {"due": THURSDAY}), *in_town(14)], [(5, 110, {}, day) for day in (TUESDAY, THURSDAY)] * 4
    day, outlook = office(today, later=full)
    assert pencilled(solve(day.problem, day.settings, outlook=outlook))[0] == WEDNESDAY
    assert 0 in served(*office(today, later=[*full, *[(5, 110, {}, WEDNESDAY)] * 4]))


def test_a_job_goes_today_if_only_a_team_without_its_skill_works_until_it_is_due():
    today, teams = [(100, 20, {"due": WEDNESDAY, "skills": FIBRE}), *in_town(28)], [{"skills": FIBRE}, {}]
    assert 0 not in served(*office(today, teams=teams))
    assert 0 in served(*office(today, teams=teams, absences=[Absence("T1", TUESDAY, WEDNESDAY)]))


def test_jobs_that_cannot_all_meet_tomorrows_hour_are_not_all_left_for_it():
    early = {"due": TUESDAY, "due_time": time(11)}
    assert served(*office([(100, 60, early), (-100, 60, early), *in_town(14)])) & {0, 1}


def test_if_the_job_that_tomorrow_pushes_out_does_not_fit_today_others_make_room_for_it():
    tomorrows = [(0, minutes, {"due": TUESDAY}) for minutes in (450, 30, 30)]
    today = [*tomorrows, (90, 30, {"priority": True}), (91, 260, {"due": NEXT_WEEK})]
    assert served(*office(today)) == {1, 2, 3}


def test_a_job_that_nobody_can_do_changes_nothing_for_the_others():
    today = [(90, 30, {"priority": True}), (91, 100, {"due": WEDNESDAY}), *in_town(12, due=THURSDAY)]
    assert 1 in served(*office([*today, (5, 600, {"due": THURSDAY})]))
    day, outlook = office([*today[:4], (5, 30, {"due": FRIDAY, "skills": FIBRE})])
    assert not solve(day.problem, day.settings, outlook=outlook).is_priced


def test_a_priority_job_and_a_due_one_are_never_traded_for_driving():
    today = [(110, 15, {"priority": True, "due": FRIDAY}), (-100, 15, {"due": MONDAY}), *in_town(14)]
    assert {0, 1} <= served(*office(today, later=[(110, 30, {}, TUESDAY), (-100, 30, {}, WEDNESDAY)]))


@pytest.mark.parametrize("fields", [{"due": FRIDAY}, {}], ids=["all fit", "no later date"])
def test_the_plan_is_that_of_one_day_where_nothing_need_or_may_wait(fields):
    random = np.random.default_rng(1)
    today = [(int(random.integers(-70, 70)), 30, fields) for _ in range(20 if fields else 40)]
    day, outlook = office(today, past=[(60, 20, {}, 2)] * 20, a_day=10, teams=[{}, {}])
    solution = solve(day.problem, day.settings, outlook=outlook)
    assert (solution.plan, solution.is_priced) == (solve(day.problem, day.settings).plan, False)


@pytest.mark.parametrize("settings", [{"method": "paper"}, {"days_ahead": 1}])
def test_the_papers_method_and_one_day_ahead_plan_today_alone(settings):
    day, outlook = office(in_town(14), **settings)
    assert solve(day.problem, day.settings, outlook=outlook)._replace(stages=()) == solve(
        day.problem, day.settings
    )._replace(stages=())


def _drawn_office(seed, **settings):
    random = np.random.default_rng(seed)

    def drawn():
        hours = {"earliest": at(9), "latest": at(12)} if random.random() < 0.1 else {}
        fields = {"priority": random.random() < 0.1, "skills": FIBRE if random.random() < 0.2 else frozenset(), **hours}
        due = MONDAY + timedelta(int(random.integers(0, 9)))
        return int(random.integers(-80, 80)), int(random.integers(10, 70)), {"due": due, **fields}

    later = [(*drawn(), MONDAY + timedelta(int(random.integers(1, 5)))) for _ in range(6)]
    past = [(*drawn(), int(random.integers(0, 4))) for _ in range(30)]
    away = [Absence("T2", WEDNESDAY, WEDNESDAY)]
    return office([drawn() for _ in range(36)], later, past, 8, [{"skills": FIBRE}, {}], away, **settings)


@pytest.mark.parametrize("seed", range(6))
def test_no_job_waits_that_fits_today_and_each_is_pencilled_in_once_within_the_rules(seed):
    day, outlook = _drawn_office(seed, delay_protection="light" if seed % 2 else "none")
    report, solution = plan_day(day, outlook=outlook), solve(day.problem, day.settings, outlook=outlook)
    assert solution.is_priced
    assert not [missed.id for missed in report.unserved if missed.free_place]
    assert report.stages[-1].score.unserved == len(report.unserved)
    assert report.stages[-1].score.seconds == report.kpis.travel + report.kpis.service
    known = [index for route in solution.plan for index in route]
    for then, jobs, plan in solution.pencil:
        assert not audit(then.problem, plan).violations
        planned = [jobs[index] for route in plan for index in route]
        assert all(it.first == then.plan_date if it.is_fixed else it.first <= then.plan_date for it in planned)
        known += [it.customer for it in planned if not it.is_likely]
    assert len(known) == len(set(known))


def test_the_proof_bounds_today_and_leaves_the_choice_alone():
    day, outlook = office([(90, 30, {"priority": True}), (91, 100, {"due": WEDNESDAY}), *in_town(7)], prove=True)
    solution = solve(day.problem, day.settings, outlook=outlook)
    assert 1 in set().union(*solution.plan)
    assert solution.proof.most_servable >= len(served(day, None)) > sum(map(len, solution.plan))


def test_a_replan_does_not_trade_the_jobs_that_were_given_out_for_more_short_ones():
    day, outlook = office([(90, 30, {"priority": True}), (91, 100, {"due": WEDNESDAY}), *in_town(12)])
    plan = plan_day(day, outlook=outlook).plan
    assert resume_day(_at_eight(day), plan, outlook=outlook).plan == plan


def test_a_replan_does_not_swap_a_job_that_was_given_out_for_one_that_is_as_pressing():
    today = [(place, 200, {"due": WEDNESDAY}) for place in (10, 20, 30)]
    day, outlook = office(today, absences=[Absence("T1", TUESDAY, WEDNESDAY)])
    plan = plan_day(day, outlook=outlook).plan
    assert resume_day(_at_eight(day), plan, outlook=outlook).plan == plan


@pytest.mark.parametrize("is_tuesday_off", [False, True])
def test_a_replan_that_must_drop_a_job_keeps_the_one_that_has_no_other_day(is_tuesday_off):
    today = [(100, 20, {"due": TUESDAY}), *in_town(6), (5, 150, {"priority": True})]
    day, outlook = office(today, absences=[Absence("T1", TUESDAY, TUESDAY)] * is_tuesday_off)
    [route] = resume_day(_at_eight(day), (tuple(range(7)),), outlook=outlook).plan
    assert (0 in route, len(route)) == ((True, 4) if is_tuesday_off else (False, 7))


@pytest.mark.parametrize("is_tuesday_off", [False, True])
def test_in_a_replan_a_new_job_takes_the_place_of_others_only_if_it_has_no_other_day(is_tuesday_off):
    today = [*in_town(11), (20, 60, {"due": TUESDAY})]
    day, outlook = office(today, absences=[Absence("T1", TUESDAY, TUESDAY)] * is_tuesday_off)
    [route] = resume_day(_at_eight(day), (tuple(range(11)),), outlook=outlook).plan
    assert (11 in route, len(route)) == ((True, 10) if is_tuesday_off else (False, 11))


def test_in_a_replan_the_jobs_that_were_given_out_leave_tomorrow_to_those_that_were_not():
    today = [(5, 200, {"due": TUESDAY}), *in_town(6), (5, 150, {"due": TUESDAY}), (60, 150, {"due": TUESDAY})]
    day, outlook = office(today)
    [route] = resume_day(_at_eight(day), (tuple(range(7)),), outlook=outlook).plan
    assert set(route) == set(range(7))


def test_a_replan_makes_room_for_all_new_jobs_if_it_can():
    day, outlook = office([(0, minutes, {"due": FRIDAY}) for minutes in (240, 240, 480)], teams=[{}, {}])
    assert not resume_day(_at_eight(day), ((0,), (1,)), outlook=outlook).unserved


def _at_eight(day):
    teams = tuple(replace(team, progress=team.so_far) for team in day.problem.teams)
    return replace(day, problem=replace(day.problem, teams=teams), replanned_at=at(8))


def test_the_pencil_uses_the_overtime_that_a_team_allows():
    later = [(10, 60, {"earliest": at(15, 30), "latest": at(16)}, TUESDAY)]
    for overtime, troubles in ((at(2), 0), (0, 1)):
        day, outlook = office(in_town(2), later=later, teams=[{"overtime": overtime}])
        assert len(plan_day(day, outlook=outlook).week.coming_troubles) == troubles


@pytest.mark.parametrize("seed", range(30))
def test_both_methods_find_the_cheapest_choice_of_who_waits(seed):
    day, random = random_problem(seed, 6, teams=2), np.random.default_rng(seed)
    costs = [0 if job.priority or job.booked or job.due_today or job.important else 1 for job in day.customers]
    costs *= random.integers(1, at(5), len(costs))
    day = replace(day, customers=tuple(replace(c, wait_cost=int(n)) for c, n in zip(day.customers, costs, strict=True)))
    instance, best = pack(day).instance, brute_force.optimum(day)
    if len(instance.teams.depot):
        assert objective(instance, exact := solve_exactly(instance)) == best
        first = make_feasible(instance, [[] for _ in instance.teams.depot], Budget())
        found = improve(instance, first, SearchParams(20_000, seed), Budget())
        # The search takes any job that fits, as a plan must in the end.
        assert objective(instance, found) <= objective(instance, make_feasible(instance, exact, Budget()))
