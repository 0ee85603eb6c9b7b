"""Replans of days built in memory."""

from dataclasses import replace

import numpy as np
import pytest

from mdvrp_xl.app.solve import plan_day, resume_day
from mdvrp_xl.model.day import Day
from mdvrp_xl.model.links import firsts
from mdvrp_xl.model.problem import BreakRule
from mdvrp_xl.model.settings import Settings
from mdvrp_xl.review.audit import audit
from mdvrp_xl.review.changes import retimed_teams
from mdvrp_xl.review.day_progress import day_progress
from mdvrp_xl.review.report import review
from tests.problems import along_a_road, at, job, problem, random_problem, with_links

QUICK = Settings(effort="quick", what_ifs=False, threads=1, delay_protection="none")
SEEDS = range(30)


def replanned(report, now, marks=None, day=None):
    day = replace(report.day, problem=day or report.day.problem)
    progress = [team.progress for team in day_progress(day.problem, report.schedules, marks or {}, now, {})]
    teams = tuple(replace(team, progress=at) for team, at in zip(day.problem.teams, progress, strict=True))
    return resume_day(replace(day, problem=replace(day.problem, teams=teams)), report.plan)


def as_planned(day, *plan):
    return review(Day(day, QUICK), plan)


def events(report, now, marks, random):
    """Teams run late or early and report or do not, some drop out, and jobs left over turn urgent."""
    day, marks = report.day.problem, dict(marks)
    for schedule in report.schedules:
        if random.random() < 0.7:
            reached = now + random.integers(-at(1), at(1))
            for visit in schedule.visits:
                if visit.start < reached and marks.get(visit.customer) in (None, "started"):
                    marks[visit.customer] = (
                        str(random.choice(["done", "failed"])) if visit.leave < reached else "started"
                    )
    teams = tuple(replace(team, available=team.available and random.random() < 0.8) for team in day.teams)
    left = {unserved.customer for unserved in report.unserved if random.random() < 0.5}
    customers = tuple(replace(c, priority=c.priority or index in left) for index, c in enumerate(day.customers))
    return marks, replace(day, teams=teams, customers=customers)


@pytest.mark.parametrize("seed", SEEDS)
def test_replans_never_move_finished_work_and_can_be_driven(seed):
    random = np.random.default_rng(seed)
    before, marks = plan_day(Day(random_problem(seed, 14, teams=4), QUICK)), {}
    for now in sorted(map(int, random.integers(at(7), at(18), 2))):
        marks, day = events(before, now, marks, random)
        after = replanned(before, now, marks, day)
        assert audit(after.day.problem, after.plan).violations == ()
        for crew, old, new in zip(after.day.problem.teams, before.schedules, after.schedules, strict=True):
            behind, ahead = new.visits[: len(crew.progress.visits)], new.visits[len(crew.progress.visits) :]
            worked = [v.customer for v in old.visits if marks.get(v.customer) in ("done", "failed")]
            assert [v.customer for v in behind if v.customer in worked] == worked
            assert {v.customer for v in old.visits if v.customer in marks} <= {v.customer for v in behind}
            if not any(visit.customer in marks for visit in old.visits):
                over = tuple(visit for visit in old.visits if visit.leave < now)
                assert behind[: len(over)] == over
            if ahead:
                free = max([now, *(visit.leave for visit in behind)])
                assert crew.available and ahead[0].start >= free + new.legs[len(behind)].seconds
                assert new.back <= crew.end
        before = after


@pytest.mark.parametrize("seed", SEEDS)
def test_a_team_whose_jobs_stay_as_planned_keeps_its_times(seed):
    def told(schedule):
        visits = [(visit.customer, visit.start, visit.leave) for visit in schedule.visits]
        return schedule.depart, visits, schedule.break_, schedule.back

    before = plan_day(Day(random_problem(seed, 8), QUICK))
    for now in range(at(7, 50), at(18), at(0, 70)):
        after = replanned(before, now)
        assert list(map(told, after.schedules)) == list(map(told, before.schedules))


def test_no_job_changes_team_to_save_minutes():
    far_apart = along_a_road(0, 60, 60, 0)
    day = problem([job(30), job(30)], far_apart, teams=[{"depot": 0}, {"depot": 1}], depots=2)
    assert plan_day(Day(day, QUICK)).plan == ((1,), (0,))
    assert replanned(as_planned(day, (0,), (1,)), at(7)).plan == ((0,), (1,))


def test_room_for_an_urgent_job_is_made_with_the_fewest_moves():
    """Only T1 can do C5. Giving T2 either C1, or both C2 and C3, makes room, and the second way is shorter."""
    jobs = [job(200), job(100), job(100), job(100), job(150, priority=True, skills=frozenset({"fibre"}))]
    day = problem(jobs, along_a_road(0, 0, 20, 20, 20, 0), teams=[{"skills": frozenset({"fibre"})}, {}])
    assert list(map(set, plan_day(Day(day, QUICK)).plan)) == [{0, 4}, {1, 2, 3}]
    assert list(map(set, replanned(as_planned(day, (0, 1, 2), (3,)), at(7)).plan)) == [{1, 2, 4}, {0, 3}]


def test_a_promised_visit_is_not_traded_for_a_shorter_one():
    assert replanned(as_planned(problem([job(400), job(100)]), (0,)), at(7)).plan == ((0,),)


def test_a_break_that_was_taken_is_not_taken_again():
    day = problem([job(240), job(120), job(90)], break_rule=BreakRule(at(0, 30), at(12), at(13, 30)))
    (schedule,) = replanned(as_planned(day, (0, 1)), at(12, 45)).schedules
    assert (schedule.break_.start, schedule.visits[-1].start, schedule.back) == (at(12), at(14, 30), at(16))


def test_a_job_marked_open_is_still_to_do_whatever_the_plan_says():
    after = replanned(as_planned(problem([job(60), job(60)]), (0, 1)), at(11), {1: "open"})
    assert [visit.start for visit in after.schedules[0].visits] == [at(8), at(11)]


@pytest.mark.parametrize("seed", range(6))
def test_no_linked_job_is_assumed_begun_without_its_crew_or_before_its_first(seed):
    random = np.random.default_rng(seed)
    before, marks = plan_day(Day(with_links(random_problem(seed, 12, teams=4), seed), QUICK)), {}
    for now in sorted(map(int, random.integers(at(7), at(18), 2))):
        marks, day = events(before, now, marks, random)
        day = replace(day, customers=tuple(replace(c, status=marks.get(i)) for i, c in enumerate(day.customers)))
        before = replanned(before, now, marks, day)
        past = [visit for team in before.day.problem.teams for visit in team.progress.visits]
        for visit in past:
            job = day.customers[visit.customer]
            assert [it.start for it in past if it.customer == visit.customer] == [visit.start] * job.teams_needed
            if job.after and visit.customer not in marks:
                ends = [it.leave for it in past if day.customers[it.customer].id == job.after]
                assert (
                    max(ends) + job.gap <= visit.start and not day.customers[firsts(day)[visit.customer]].bars_followers
                )


@pytest.mark.parametrize("seed", range(6))
def test_linked_teams_that_keep_to_the_plan_keep_their_times(seed):
    before = plan_day(Day(with_links(random_problem(seed, 10), seed), QUICK))
    for now in range(at(7, 50), at(18), at(0, 25)):
        located = day_progress(before.day.problem, before.schedules, {}, now, {})
        teams = tuple(replace(t, progress=it.progress) for t, it in zip(before.day.problem.teams, located, strict=True))
        after = review(replace(before.day, problem=replace(before.day.problem, teams=teams)), before.plan)
        assert not after.violations and not retimed_teams(before.schedules, after), now
