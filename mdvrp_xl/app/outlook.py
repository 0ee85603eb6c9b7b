"""Builds the outlook of a day: the jobs that wait for a later one, the tickets of the past, and drives to them all."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from functools import cache
from statistics import median_low

import numpy as np

from mdvrp_xl.app.past_tickets import past_tickets
from mdvrp_xl.app.planned_tabs import PlannedTabs
from mdvrp_xl.app.selection import linked_lists
from mdvrp_xl.geocoding.glance import whereabouts_of
from mdvrp_xl.i18n import _
from mdvrp_xl.jobs.arrivals import Arrivals
from mdvrp_xl.model.day import Day
from mdvrp_xl.model.due_today import with_deadlines
from mdvrp_xl.model.errors import Diagnostic
from mdvrp_xl.model.history import PastVisit
from mdvrp_xl.model.job_state import CLOSED, UNSETTLED
from mdvrp_xl.model.outlook import ComingJob, Outlook
from mdvrp_xl.model.problem import Customer
from mdvrp_xl.model.units import DAY, MINUTE
from mdvrp_xl.travel_times.rough import RoughPlace, rough_travel
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.job_rows import JobRow
from mdvrp_xl.workbook.reader import Lists, Row
from mdvrp_xl.workbook.reader.input_book import InputBook
from mdvrp_xl.workbook.reader.layouts import read_times
from mdvrp_xl.workbook.reader.lists import barred_visit, deadline_in, site_of
from mdvrp_xl.workbook.reader.matrix import Matrix

_MOST_LATER = 2000  # The drives grow as the square of the jobs.
_MOST_TICKETS = 1000
_USUAL_SERVICE = 30 * MINUTE  # where no job at all gives one


def outlook_for(day: Day, tabs: PlannedTabs) -> Outlook | None:
    """Gives the outlook of a day that was loaded from these tabs, or None if it is planned alone."""
    if not day.settings.looks_ahead:
        return None
    rows = [job.row for job in tabs.jobs if is_to_do(job)]
    lists = linked_lists(tabs, day.plan_date, [job.row for job in day.problem.customers])
    return outlook_of_lists(day, tabs.book, lists, rows)


def outlook_of_lists(day: Day, book: InputBook, lists: Lists, to_do: Iterable[Row]) -> Outlook:
    """Gives the outlook of a day, whose later jobs are among the rows `to_do`. Only a workbook has a history."""
    today, planned, to_do = day.plan_date, {job.row: job for job in day.problem.customers}, list(to_do)
    last_day = Outlook(day, lists.rota).working_days(day.settings.days_ahead)[-1]
    failed = (row for row in to_do if (job := planned.get(row.number)) and job.status == "failed")
    # An appointment that failed waits for a new one.
    again = [row for row in failed if first_day(row, today) > today or not planned[row.number].booked]
    held = {job.id for job in day.held if job.hold.reason == "after"}
    followers = (row for row in to_do if row.id in held and first_day(row, today) == today)
    later = [*again, *(row for row in (*followers, *later_rows(to_do, today)) if row.number not in planned)]
    later = [row for row in later if first_day(row, today) < last_day or _is_wanted_before(last_day, row, lists)]
    return widened(day, book, lists, later, is_loaded=True)


def _is_wanted_before(day: date, row: Row, lists: Lists) -> bool:
    """Whether a job is booked or due before this day, whatever its Available from allows."""
    due = deadline_in(row, lists)
    wanted = row.shift_day if row.shift_day and row.shift_day >= lists.plan_date else due and due.day
    return wanted is not None and lists.plan_date <= wanted < day


def is_to_do(job: JobRow) -> bool:
    return job.status not in (*CLOSED, "on hold") and not (job.hold and job.hold.reason in UNSETTLED)


def first_day(row: Row, today: date) -> date:
    return max(today, row.shift_day or today, row.opens_on or today)


def later_rows(rows: Iterable[Row], today: date) -> list[Row]:
    """The rows that wait for a later day, the soonest first."""
    waiting = (row for row in rows if first_day(row, today) > today)
    return sorted(waiting, key=lambda row: first_day(row, today))[:_MOST_LATER]


def widened(
    day: Day,
    book: InputBook,
    lists: Lists,
    rows: Sequence[Row],
    *,
    is_loaded: bool,
    unless_known: Arrivals | None = None,
) -> Outlook:
    """Adds the later rows and the past tickets to a day. Unless it `is_loaded`, it has no drives of its own yet.

    `unless_known` stands for the past tickets where there is no history.
    """
    problem, today, settings = day.problem, day.plan_date, day.settings
    soonest = day.calendar.next_working_day(today) if is_loaded else today  # A loaded day has all that it can take.
    firsts = [soonest if (first := first_day(row, today)) == today else first for row in rows]
    reader = cache(lists.reader)
    jobs = [*problem.customers, *(reader(first).read_leniently(row) for row, first in zip(rows, firsts, strict=True))]
    later = tuple(
        ComingJob(
            index,
            first,
            row.shift_day == first,
            available_from=None if row.repeat_every else row.available_from,
            barred_visit=barred_visit(row, today) or (today if row.shift_day == today < first else None),
        )
        for index, (row, first) in enumerate(zip(rows, firsts, strict=True), len(problem.customers))
    )
    by_number = {row.number: row for row in (*lists.customer_rows, *rows)}
    rows, exact = [by_number[job.row] for job in jobs], len(problem.customers) if is_loaded else 0
    usual = settings.default_service or median_low([job.service for job in jobs if job.service] or [_USUAL_SERVICE])
    times = read_times(book, lists)
    book.forget_matrices()
    spots = [RoughPlace(site_of(row).label, job.position) for row, job in zip(rows[:exact], jobs, strict=False)]
    spots += whereabouts_of(rows[exact:], book, lists, times)
    for at in range(exact, len(jobs)):
        service = jobs[at].service or (0 if rows[at].service == 0 else usual)
        ready = lists.links.gap_ends(rows[at])
        not_before = max(0, day.clock.seconds(ready)) if ready else 0
        jobs[at] = replace(jobs[at], service=service, position=spots[at].position, not_before=not_before)
    holds = {at: hold for at, row in enumerate(rows) if (hold := lists.links.waits_for(row))}
    doubts = () if is_loaded or spots[-1].is_known(times) else (_not_placed(rows[-1]),)

    past = past_tickets(book, lists, today).sample(_MOST_TICKETS) if isinstance(book, PlannerBook) else Arrivals()
    past = past if past.tickets else unless_known or past
    visits = [ticket.visit for ticket in past.tickets]
    spots += _whereabouts_of_past(visits, spots, times)
    tickets = [_as_job(visit, spot, usual) for visit, spot in zip(visits, spots[len(jobs) :], strict=True)]
    named = {job.after for job in jobs}  # A ticket that is only likely must not pass for a first.
    jobs += (replace(job, id="") if job.id in named else job for job in tickets)

    labels = dict(enumerate(site.label for site in lists.sites[: len(lists.depots)]))
    spots[:0] = (RoughPlace(labels.get(node, ""), depot.position) for node, depot in enumerate(problem.depots))
    problem = replace(
        problem, travel=rough_travel(problem.depots, spots, times, settings, problem if is_loaded else None)
    )
    day = replace(day, problem=replace(problem, customers=tuple(jobs), km=None), found_outside=None)
    day = day if is_loaded else with_deadlines(replace(day, warnings=doubts), lists.rota)
    days_to_due = tuple(ticket.days_to_due for ticket in past.tickets)
    return Outlook(day, lists.rota, later, days_to_due, past.by_weekday, holds)


def _not_placed(row: Row) -> Diagnostic:
    message = _("It is not known where {job} is, so its drives are a guess. Give its coordinates.", job=row.id)
    return Diagnostic(message, row.table.name, site_of(row).position_cell)


def _whereabouts_of_past(
    visits: Sequence[PastVisit], of_jobs: Sequence[RoughPlace], times: Matrix | None
) -> list[RoughPlace]:
    """A ticket of which nothing says where it was takes the place of another job, drawn by lot."""
    spots = [RoughPlace(v.place or v.id, v.position if v.position != (0, 0) else None) for v in visits]
    known, rng = [spot for spot in (*of_jobs, *spots) if spot.is_known(times)], np.random.default_rng(0)
    return [spot if spot.is_known(times) or not known else known[rng.integers(len(known))] for spot in spots]


def _as_job(visit: PastVisit, spot: RoughPlace, usual_service: int) -> Customer:
    service = round((visit.planned_minutes or 0) * MINUTE)
    return Customer(
        visit.id,
        service if 0 < service <= DAY else usual_service,
        priority=visit.priority or visit.asap,
        important=visit.important,
        skills=visit.skills,
        load=max(0, visit.load or 0),
        position=spot.position,
        type=visit.type,
    )
