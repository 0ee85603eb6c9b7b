"""A day before it is planned, in words: what was read, what is not for today, and what is carried over to it."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from typing import Literal

from mdvrp_xl.i18n import _, listed, ngettext
from mdvrp_xl.model.day import Day
from mdvrp_xl.model.job_state import Hold
from mdvrp_xl.model.units import HOUR
from mdvrp_xl.presentation.absences import calendar_lines
from mdvrp_xl.presentation.inquiries import inquiry_lines
from mdvrp_xl.presentation.verdict import long_date
from mdvrp_xl.presentation.waits import holdup_text

Departure = Literal["closed", "assumed", "copy", "failed", "back", "staying"]
Departures = dict[Departure, list[str]]

_USUAL = ("closed", "assumed")  # A few names will do for these. The others call for a look at each job.


def input_summary(day: Day) -> Iterator[str]:
    customers, teams = day.problem.customers, day.problem.teams
    yield ngettext(
        "Ready to plan {date}: {n} customer, {priority} with priority and {due} due today.",
        "Ready to plan {date}: {n} customers, {priority} with priority and {due} due today.",
        len(customers),
        date=day.plan_date,
        priority=sum(c.priority for c in customers),
        due=sum(c.due_today and not c.is_waived for c in customers),
    )
    shifts = [(team.end - team.start) / HOUR for team in teams if team.available]
    at_work = ngettext("{some} of {n} team at work", "{some} of {n} teams at work", len(teams), some=len(shifts))
    yield ngettext("{teams}; {n} depot.", "{teams}; {n} depots.", len(day.problem.real_depots), teams=at_work)
    yield from calendar_lines(day)
    joint, followers = sum(c.teams_needed > 1 for c in customers), sum(bool(c.after) for c in customers)
    if joint or followers:
        yield _("Jobs for several teams: {joint}. Jobs after another: {followers}.", joint=joint, followers=followers)
    if urgent := [c.id for c in customers if c.urgent_for and (c.priority or c.due_today)]:
        yield _("Urgent, because other jobs wait for them: {jobs}.", jobs=listed(urgent, 12))
    work = sum(c.service * c.teams_needed for c in customers) / HOUR
    yield _(
        "{work:,.1f} hours of work, before travel, for {shifts:,.1f} hours of shifts.", work=work, shifts=sum(shifts)
    )
    yield from held_lines(day, 12)
    if n := len(day.closed):
        yield ngettext("Left out as Done or Cancelled: {n} row.", "Left out as Done or Cancelled: {n} rows.", n)
    if day.problem.km is None:
        yield _("There are no distances, so kilometres will be left blank.")


def closing_lines(closed: date | None, jobs: Departures, tab: str) -> Iterator[str]:
    """Says what has become of which jobs, and which day was closed, if one was."""
    if closed:
        staying = sum(len(jobs.get(kind, ())) for kind in ("staying", "failed", "back"))
        carried = ngettext("{n} job carried over", "{n} jobs carried over", staying)
        removed = sum(map(len, jobs.values())) - staying
        yield _(
            "{date} is closed: {carried}, {removed} removed.", date=long_date(closed), carried=carried, removed=removed
        )
    words: dict[Departure, str] = {
        "closed": _("Moved to {tab} as Done or Cancelled", tab=tab),
        "assumed": _("Moved to {tab} as only assumed done, because they were planned and nobody reported", tab=tab),
        "copy": _("Removed, because {tab} already has them as closed", tab=tab),
        "failed": _("Failed, and carried over for another visit"),
        "back": _("Back in Customers"),
    }
    for kind, text in words.items():
        if ids := jobs.get(kind):
            yield _("{kind} ({n}): {jobs}.", kind=text, n=len(ids), jobs=listed(ids, 12 if kind in _USUAL else 200))


def held_lines(day: Day, most: int = 200) -> list[str]:
    """Names the jobs that are not for today, in a line for each reason and date, and those to ask about."""
    groups: dict[Hold, list[str]] = defaultdict(list)
    for job in sorted(day.waiting, key=lambda job: (str(job.hold.day), not job.priority)):
        groups[job.hold].append(_("{job} (priority)", job=job.id) if job.priority else job.id)
    lines = [_held_line(hold, listed(jobs, most)) for hold, jobs in groups.items()]
    return [*lines, *next_rounds_line(day), *inquiry_lines(day.inquiries, day.inquiries_tab)]


def next_rounds_line(day: Day) -> Iterator[str]:
    """Counts the jobs that repeat and are not open yet, if there are any."""
    if days := [job.hold.day for job in day.held if job.is_next_round and job.hold.day]:
        yield _("Jobs that repeat and are not open yet: {n}. The first opens on {date}.", n=len(days), date=min(days))


def _held_line(hold: Hold, jobs: str) -> str:
    match hold.reason:
        case "after":
            return _("{jobs}: {why}.", jobs=jobs, why=holdup_text(hold))
        case "on_hold":
            return _("On hold: {jobs}.", jobs=jobs)
        case "visit_date":
            return _("Booked for {date}: {jobs}.", date=hold.day, jobs=jobs)
        case "available_from":
            return _("Available from {date}: {jobs}.", date=hold.day, jobs=jobs)
    return _(
        "Closed on {date}, as {tab} says: {jobs}. For a new job under the same ID, fill in its Visit date.",
        date=hold.day,
        jobs=jobs,
        tab=hold.tab,
    )
