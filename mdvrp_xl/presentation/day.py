"""A day before it is planned, in words: what was read, what is not for today, and what is carried over to it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date

from mdvrp_xl.i18n import _, listed, ngettext
from mdvrp_xl.model.day import Day, Fate
from mdvrp_xl.model.job_state import Hold
from mdvrp_xl.model.units import HOUR
from mdvrp_xl.presentation.verdict import long_date

# A few names will do for these. The others call for a look at each job.
_USUAL = (Fate.FINISHED, Fate.ASSUMED_DONE, Fate.UNPLANNED, Fate.UNREPORTED, Fate.HELD)


def input_summary(day: Day) -> Iterator[str]:
    customers, teams = day.problem.customers, day.problem.teams
    yield ngettext(
        "Ready to plan {date}: {n} customer, {priority} with priority and {due} due today.",
        "Ready to plan {date}: {n} customers, {priority} with priority and {due} due today.",
        len(customers),
        date=day.plan_date,
        priority=sum(c.priority for c in customers),
        due=sum(c.due_today for c in customers),
    )
    shifts = [(team.end - team.start) / HOUR for team in teams if team.available]
    at_work = ngettext("{some} of {n} team at work", "{some} of {n} teams at work", len(teams), some=len(shifts))
    yield ngettext("{teams}; {n} depot.", "{teams}; {n} depots.", len(day.problem.real_depots), teams=at_work)
    work = sum(c.service for c in customers) / HOUR
    yield _(
        "{work:,.1f} hours of work, before travel, for {shifts:,.1f} hours of shifts.", work=work, shifts=sum(shifts)
    )
    yield from held_lines(day, 12)
    if n := len(day.closed):
        yield ngettext("Left out as Done or Cancelled: {n} row.", "Left out as Done or Cancelled: {n} rows.", n)
    if day.problem.km is None:
        yield _("There are no distances, so kilometres will be left blank.")


def carry_over_summary(tomorrow: date, jobs: Mapping[Fate, Sequence[str]], tab: str) -> Iterator[str]:
    removed = sum(len(ids) for fate, ids in jobs.items() if fate.is_closed)
    carried = ngettext("{n} job carried over", "{n} jobs carried over", sum(map(len, jobs.values())) - removed)
    yield _("{date}: {carried}, {removed} removed.", date=long_date(tomorrow), carried=carried, removed=removed)
    words = {
        Fate.FAILED: _("Failed, and carried over for another visit"),
        Fate.UNFINISHED: _("Carried over as Failed, Started or Open"),
        Fate.HELD: _("Carried over, on hold or for a later day"),
        Fate.UNPLANNED: _("Carried over, not planned today"),
        Fate.UNREPORTED: _("Carried over, planned but with no Status"),
        Fate.TEAM_OFF: _("Carried over, planned for a team that is off"),
        Fate.TEAM_UNKNOWN: _("Carried over, planned for a team that is not in Teams"),
        Fate.BROKEN_ROUTE: _("Carried over, on a route that breaks a rule"),
        Fate.CHANGED: _("Carried over, because the row has changed since it was planned"),
        Fate.FINISHED: _("Moved to {tab} as Done or Cancelled", tab=tab),
        Fate.ASSUMED_DONE: _(
            "Moved to {tab} as only assumed done, because they were planned and nobody reported", tab=tab
        ),
        Fate.CLOSED_BEFORE: _("Removed, because {tab} already has them as closed", tab=tab),
    }
    yield from (
        _("{kind} ({n}): {jobs}.", kind=text, n=len(jobs[fate]), jobs=listed(jobs[fate], 12 if fate in _USUAL else 200))
        for fate, text in words.items()
        if fate in jobs
    )


def held_lines(day: Day, most: int = 200) -> list[str]:
    """Names the jobs that are not for today, in a line for each reason and date."""
    groups: dict[Hold, list[str]] = defaultdict(list)
    for job in sorted(day.held, key=lambda job: (str(job.hold.day), not job.priority)):
        groups[job.hold].append(_("{job} (priority)", job=job.id) if job.priority else job.id)
    return [_held_line(hold, listed(jobs, most)) for hold, jobs in groups.items()]


def _held_line(hold: Hold, jobs: str) -> str:
    match hold.reason:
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
