"""The known jobs that will be late and the appointments that will not be kept, in groups that people can act on."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import Literal, NamedTuple

from mdvrp_xl.model.day import Day
from mdvrp_xl.model.due_today import first_start, is_overdue
from mdvrp_xl.model.job_state import CLOSED
from mdvrp_xl.model.links import visits_by_job
from mdvrp_xl.model.outlook import ComingJob, Ends, Outlook, PencilledDay
from mdvrp_xl.model.plan import Schedule, Visit
from mdvrp_xl.model.problem import Customer, Problem
from mdvrp_xl.model.report import Report
from mdvrp_xl.model.shifts import Interval
from mdvrp_xl.model.units import NEVER
from mdvrp_xl.model.week import Cause, Trouble
from mdvrp_xl.review.audit import bound_teams
from mdvrp_xl.review.crew import cheapest_crew
from mdvrp_xl.review.reasons import explain
from mdvrp_xl.review.week_fixes import Fixer


class _Failure(NamedTuple):
    """A job, as it stands on the day that fails it."""

    job: ComingJob
    customer: Customer
    day: date
    trouble: Trouble  # with no jobs yet


def todays_troubles(report: Report) -> list[Trouble]:
    day, visits = report.day, visits_by_job(report.schedules)
    behind = {index for team in day.problem.teams for index in team.so_far.customers}
    groups = defaultdict(list)
    for index, job in enumerate(day.problem.customers):
        if job.status == "failed":
            reason = _reason(job, None, is_booked=False)
        else:
            is_to_do = index not in behind and job.status not in CLOSED
            reason = _reason(job, visits.get(index), job.has_appointment) if is_to_do else None
        if reason:
            groups[reason, job.due if reason == "late" and job.due else day.plan_date].append(job.id)
    return [Trouble(reason, when, "today", tuple(jobs)) for (reason, when), jobs in sorted(groups.items())]


def coming_troubles(
    outlook: Outlook, pencil: Sequence[PencilledDay], schedules: Sequence[Sequence[Schedule]], ends: Ends
) -> list[Trouble]:
    failures = [*_on_barred_days(outlook, pencil[-1].day.plan_date)]
    for pencilled, own in zip(pencil, schedules, strict=True):
        failures += _failures(outlook, pencilled, visits_by_job(own), ends)
    failures += _not_available(outlook, pencil)
    groups: dict[tuple[Trouble, date], dict[ComingJob, Customer]] = defaultdict(dict)
    for failure in _first_of_each(failures, outlook):
        groups[failure.trouble, failure.day][failure.job] = failure.customer
    fixer = Fixer(outlook, pencil, [job for jobs in groups.values() for job in jobs], ends)

    def turn(group: tuple[Trouble, date]) -> tuple[date, int]:
        """A first gets its remedy before its followers do."""
        return group[0].date, max(len(outlook.chain(job.customer)) for job in groups[group])

    return [
        trouble._replace(jobs=tuple(job.id for job in jobs.values()), fixes=fixer.fixes(trouble, day, jobs))
        for (trouble, day), jobs in sorted(groups.items(), key=lambda group: turn(group[0]))
    ]


def _reason(job: Customer, visit: Visit | None, is_booked: bool) -> Literal["late", "overbooked"] | None:
    """How a day fails a job, if it does. One that is overdue already is no news."""
    if is_booked and visit is None:
        return "overbooked"
    is_missed = job.misses_deadline(visit) or (visit is None and job.due_today)
    return "late" if is_missed and not (job.overdue or job.is_waived) else None


def _failures(outlook: Outlook, pencilled: PencilledDay, visits: dict[int, Visit], ends: Ends) -> Iterator[_Failure]:
    day, jobs, problem, today = pencilled.day, pencilled.jobs, pencilled.day.problem, outlook.today.plan_date
    known = [index for index, job in enumerate(jobs) if not job.is_likely]
    reasons = {i: why for i in known if (why := _reason(problem.customers[i], visits.get(i), jobs[i].is_fixed))}
    # A priority job is due on the first day on which it may be visited, whatever its Due. That may be after a gap.
    for index in known:
        is_missed = problem.customers[index].priority and jobs[index].first > today and index not in visits
        if is_missed and (outlook.is_stranded(jobs[index].customer) or not _waits(outlook, pencilled, index, ends)):
            reasons.setdefault(index, "late")
    proven = {it.customer for it in explain(problem, reasons.keys() - visits.keys()) if it.proven}
    slots = _slots([problem.customers[index] for index, reason in reasons.items() if reason == "overbooked"], day)
    for index, reason in reasons.items():
        job = problem.customers[index]
        cause, absent = _cause(problem, job) if index in proven else ("hour" if index in visits else "full", ())
        when = job.due if reason == "late" and job.due and job.due_today and not job.overdue else day.plan_date
        urgent_for = job.urgent_for if reason == "late" else ""
        trouble = Trouble(reason, when, cause, (), slots.get(job.id), absent, urgent_for=urgent_for)
        if _waits(outlook, pencilled, index, ends):
            trouble = trouble._replace(cause="after", absent=(), hold=outlook.hold(jobs[index].customer))
        yield _Failure(jobs[index], job, day.plan_date, trouble)


def _waits(outlook: Outlook, pencilled: PencilledDay, index: int, ends: Ends) -> bool:
    """Whether a job's first and its gap, as they are pencilled in, leave it no time on a day."""
    problem, job = pencilled.day.problem, pencilled.day.problem.customers[index]
    ready = outlook.ready(pencilled.jobs[index].customer, pencilled.day.plan_date, ends)
    if ready <= max(job.earliest, first_start(problem.teams, pencilled.day.settings)):
        return False
    if ready == NEVER or ready + job.service > job.deadline:
        return True

    def is_ruled_out(not_before: int) -> bool:
        alone = replace(problem.only([index]), customers=(replace(job, after="", not_before=not_before),))
        return explain(alone, [0])[0].proven

    return is_ruled_out(ready) and not is_ruled_out(0)


def _cause(problem: Problem, job: Customer) -> tuple[Cause, tuple[str, ...]]:
    """Why no plan at all could serve a job on its day."""
    if job.teams_needed > 1:
        bound = {index: problem.teams[index] for index in bound_teams(problem, job)}
        if not cheapest_crew(problem, job, dict.fromkeys(bound, 0)):
            return "no_crew", ()
        away = {index: team.is_cut_short or not team.available for index, team in bound.items()}
        wanted = tuple(bound[index].id for index in cheapest_crew(problem, job, away) if away[index])
        return ("crew_absent", wanted) if wanted else ("impossible", ())
    able = [team for index in bound_teams(problem, job) if job.skills <= (team := problem.teams[index]).skills]
    if not able:
        return "no_skill", ()
    absent = tuple(team.id for team in able if team.is_cut_short or not team.available)
    return ("absent", absent) if len(absent) == len(able) else ("impossible", ())


def _slots(jobs: Sequence[Customer], day: Day) -> dict[str, Interval]:
    """The slot of each job that has hours. Hours that overlap make one slot."""
    spans: list[list[int]] = []
    span_of = {}
    for job in sorted((job for job in jobs if job.has_window), key=lambda job: (job.earliest, job.latest)):
        if not spans or (job.earliest >= spans[-1][1] and job.latest > spans[-1][1]):
            spans.append([job.earliest, job.latest])
        spans[-1][1] = max(spans[-1][1], job.latest)
        span_of[job.id] = spans[-1]
    at = day.clock.time_of_day
    return {job: (first and at(first), at(last) if last < NEVER else last) for job, (first, last) in span_of.items()}


def _on_barred_days(outlook: Outlook, last: date) -> Iterator[_Failure]:
    """The appointments before their Available from, or on days that Next day passes over."""
    calendar = outlook.today.calendar
    for job in outlook.later:
        if (day := job.barred_visit) and day <= last:
            yield _Failure(job, outlook.job(job), day, _too_soon(outlook, job, "overbooked", day))
        elif job.is_fixed and job.first <= last and not calendar.is_working_day(job.first):
            cause: Cause = "holiday" if calendar.is_holiday(job.first) else "day_off"
            yield _Failure(job, outlook.job(job), job.first, Trouble("overbooked", job.first, cause, ()))


def _not_available(outlook: Outlook, pencil: Sequence[PencilledDay]) -> Iterator[_Failure]:
    """The jobs that fall due in these days, before the first on which they may be visited."""
    today = outlook.today
    for job in (job for job in outlook.later if not job.is_fixed):
        customer = outlook.job(job)
        if (due := customer.due_by) and due.day <= pencil[-1].day.plan_date:
            first = next((it.day for it in pencil if it.day.plan_date >= job.first), None)
            if (first is None or _is_overdue(customer, first)) and not _is_overdue(customer, today):
                yield _Failure(job, customer, due.day, _too_soon(outlook, job, "late", due.day))


def _too_soon(outlook: Outlook, job: ComingJob, reason: Literal["late", "overbooked"], day: date) -> Trouble:
    """A job is wanted before its first day. Either its Available from has set that, or today has held it."""
    trouble = Trouble(reason, day, "not_available", (), urgent_for=outlook.job(job).urgent_for * (reason == "late"))
    is_held = any(held.id == outlook.job(job).id and held.hold.reason == "after" for held in outlook.today.held)
    return trouble._replace(cause="after", hold=outlook.hold(job.customer)) if is_held else trouble


def _is_overdue(job: Customer, day: Day) -> bool:
    start = first_start([team for team in day.problem.teams if team.available], day.settings)
    return job.due_by is not None and is_overdue(job.due_by, day.clock, start)


def _first_of_each(failures: Sequence[_Failure], outlook: Outlook) -> Iterator[_Failure]:
    """Tells of each job once, and of none that is due today, unless it is booked anew: today's plan speaks of those."""
    # A job that failed today is among the outlook's customers twice, so its number does not tell which it is.
    todays = (outlook.today.problem.customers[index] for index in outlook.open_jobs)
    due_today, told = {(job.id, job.row) for job in todays if job.due_today}, set()
    for failure in failures:
        job = failure.customer.id, failure.customer.row
        if job not in told and (job not in due_today or failure.job.is_fixed):
            told.add(job)
            yield failure
