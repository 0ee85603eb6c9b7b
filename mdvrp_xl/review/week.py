"""From the solver's pencil to the week of a report, and that week after today's routes have changed."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from itertools import pairwise

import numpy as np

from mdvrp_xl.i18n import listed
from mdvrp_xl.model.day import Day
from mdvrp_xl.model.links import visits_by_job
from mdvrp_xl.model.outlook import ComingJob, Ends, Outlook, PencilledDay
from mdvrp_xl.model.plan import Schedule
from mdvrp_xl.model.problem import Customer, Problem
from mdvrp_xl.model.report import Report
from mdvrp_xl.model.rota import working_time
from mdvrp_xl.model.units import MINUTE, NO_ROAD
from mdvrp_xl.model.unserved import Unserved
from mdvrp_xl.model.week import Fix, PencilledJob, TeamDay, Trouble, Wait, Week, WeekDay
from mdvrp_xl.review.audit import audit
from mdvrp_xl.review.troubles import coming_troubles, todays_troubles

_NEARBY = 10 * MINUTE


def with_pencil(report: Report, outlook: Outlook | None, pencil: Sequence[PencilledDay]) -> Report:
    """Adds the week to a report, where the solver has pencilled one in."""
    if outlook is None or not pencil:
        return report
    schedules = [audit(day.problem, plan).schedules for day, _jobs, plan in pencil]
    coming = tuple(
        _day(day, own, {index: outlook.job(job).after for index, job in enumerate(jobs) if not job.is_likely})
        for (day, jobs, _plan), own in zip(pencil, schedules, strict=True)
    )
    placed = {job.id for day in coming for team in day.teams for job in team.jobs}
    beyond = tuple(it.id for it in report.unserved if it.customer is not None and it.id not in placed)
    ends = {**_ends(outlook, report.day, outlook.known, report.schedules)}
    for (day, jobs, _plan), own in zip(pencil, schedules, strict=True):
        ends |= _ends(outlook, day, jobs, own)
    troubles = tuple(_with_todays_fixes(report, coming_troubles(outlook, pencil, schedules, ends)))
    return _with(report, coming, troubles, beyond)


def _ends(outlook: Outlook, day: Day, jobs: Sequence[ComingJob], schedules: Sequence[Schedule]) -> Ends:
    visits, firsts = visits_by_job(schedules), outlook.firsts_among(jobs)
    return {first: day.clock.moment(visits[index].leave) for index, first in firsts.items() if index in visits}


def with_week(report: Report, week: Week | None) -> Report:
    """Adds a week that was pencilled earlier, less the jobs that no longer wait for their day in it."""
    if week is None:
        return report
    day = report.day
    waiting = {it.id: it.job(day) for it in report.unserved if it.customer is not None}
    holds, teams = {job.id: job.hold for job in day.held}, {team.id for team in day.problem.teams}
    failed = {job.id for job in day.problem.customers if job.status == "failed"}

    def waits_for(when: date, job: str) -> bool:
        if hold := holds.get(job):
            return hold.reason in ("available_from", "after") or (hold.reason, hold.day) == ("visit_date", when)
        return job in waiting or job in failed

    def is_at_risk(when: date, job: str) -> bool:
        return waiting[job].due == when if job in waiting else waits_for(when, job)

    coming = tuple(_less(it, teams, partial(waits_for, it.date)) for it in week.coming)
    coming = _less_stranded(coming, {*waiting, *holds, *failed})
    troubles = (_of_jobs(trouble, partial(is_at_risk, trouble.date)) for trouble in week.coming_troubles)
    beyond = tuple(job for job in week.beyond if job in waiting)
    return _with(report, coming, tuple(trouble for trouble in troubles if trouble.jobs), beyond)


def without_week(report: Report) -> Report:
    return replace(report, week=None, unserved=tuple(replace(missed, wait=None) for missed in report.unserved))


def _with_todays_fixes(report: Report, troubles: Sequence[Trouble]) -> Iterator[Trouble]:
    """A job that no coming day does in time may still have a remedy today."""
    has_remedy = {it.id for it in report.unserved if any(not remedy.makes_late for remedy in it.remedies)}
    for trouble in troubles:
        jobs = tuple(job for job in trouble.unfixed if job in has_remedy)
        yield trouble._replace(fixes=(*trouble.fixes, Fix("today", report.day.plan_date, jobs))) if jobs else trouble


def _with(report: Report, coming: tuple[WeekDay, ...], troubles: Sequence[Trouble], beyond: tuple[str, ...]) -> Report:
    day = report.day
    week = Week(
        _day(day, report.schedules, {n: job.after for n, job in enumerate(day.problem.customers)}),
        coming,
        (*todays_troubles(report), *troubles),
        beyond,
    )
    waits = dict.fromkeys(beyond, Wait(coming[-1].date))
    for it in coming:
        waits |= _waits(it)
    late = {job for trouble in troubles for job in trouble.jobs}

    def with_wait(missed: Unserved) -> Unserved:
        if missed.customer is None:
            return missed
        wait = waits.get(missed.id, Wait(None))
        job = day.problem.customers[missed.customer]
        is_late = missed.id in late or bool(job.due and wait.until and job.due < wait.until)
        has_time = bool(wait.team) or bool(wait.until and job.due and not missed.proven)
        is_in_good_time = has_time and not (is_late or _is_for_today(job))
        return replace(missed, wait=wait._replace(is_late=is_late, is_in_good_time=is_in_good_time))

    return replace(report, week=week, unserved=tuple(map(with_wait, report.unserved)))


def _waits(day: WeekDay) -> dict[str, Wait]:
    crews = defaultdict(list)
    for team in day.teams:
        for job in team.jobs:
            crews[job.id].append(team.team)
    return {job.id: Wait(day.date, listed(crews[job.id]), job.nearby * (len(crews[job.id]) == 1)) for job in day.jobs}


def _is_for_today(job: Customer) -> bool:
    return job.priority or job.booked or job.due_today or job.important


def _day(day: Day, schedules: Sequence[Schedule], afters: Mapping[int, str]) -> WeekDay:
    """`afters` has the After of each job that is known, and not only likely."""
    return WeekDay(day.plan_date, tuple(_team_day(day.problem, schedule, afters) for schedule in schedules))


def _team_day(problem: Problem, schedule: Schedule, afters: Mapping[int, str]) -> TeamDay:
    """The known jobs take what a route of them alone would. The likely ones hold what they add to that."""
    team, route = problem.teams[schedule.team], [it.customer for it in schedule.visits if it.customer in afters]
    nodes = problem.route_nodes(schedule.team, route)
    drives = [drive if (drive := int(problem.travel[leg])) < NO_ROAD else 0 for leg in pairwise(nodes)]
    drives[-2:] = [sum(drives[-2:])]  # The way home goes with the last job.
    nearby = (problem.travel[np.ix_(nodes[1:-1], nodes[1:-1])] <= _NEARBY).sum(axis=1) - 1
    jobs = tuple(
        PencilledJob(job.id, job.service + drive, job.town, job.has_appointment, int(near), afters[index])
        for index, job, drive, near in zip(route, (problem.customers[n] for n in route), drives, nearby, strict=False)
    )
    known = TeamDay(team.id, working_time(team) if team.available else 0, jobs)
    return known._replace(reserved=min(known.free, max(0, schedule.travel + schedule.service - known.busy)))


def _less(day: WeekDay, teams: Collection[str], stays: Callable[[str], bool]) -> WeekDay:
    left = (team._replace(jobs=tuple(job for job in team.jobs if stays(job.id))) for team in day.teams)
    return day._replace(teams=tuple(team for team in left if team.team in teams))


def _less_stranded(days: tuple[WeekDay, ...], undone: set[str]) -> tuple[WeekDay, ...]:
    """A follower has no day while its first, which today leaves undone, has none."""
    while True:
        jobs = [job for day in days for job in day.jobs]
        without_day = undone.difference(job.id for job in jobs)
        staying = {job.id for job in jobs if job.after not in without_day}
        if all(job.id in staying for job in jobs):
            return days
        days = tuple(_less(day, [team.team for team in day.teams], staying.__contains__) for day in days)


def _of_jobs(trouble: Trouble, stays: Callable[[str], bool]) -> Trouble:
    fixes = (fix._replace(jobs=tuple(filter(stays, fix.jobs))) for fix in trouble.fixes)
    return trouble._replace(jobs=tuple(filter(stays, trouble.jobs)), fixes=tuple(fix for fix in fixes if fix.jobs))
