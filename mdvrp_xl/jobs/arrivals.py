"""What usually comes in: the tickets of the last weeks, and how many of them each morning brings."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, timedelta
from functools import cache
from typing import NamedTuple

import numpy as np

from mdvrp_xl.model.calendar import OfficeCalendar
from mdvrp_xl.model.deadline import Deadline
from mdvrp_xl.model.history import PastVisit
from mdvrp_xl.model.labels import loose
from mdvrp_xl.model.plan_clock import on_day

FEWEST_DAYS = 3  # Less history says too little.
_WEEKS = 4
_SHORT_NOTICE = 2  # working days. A visit that is arranged further ahead is mostly on Customers when it is looked at.
_LONGEST_WAIT = 60  # working days
_DOUBT = 1  # A weekday's mean counts the mean of all days as this many days more.
_DAY = timedelta(1)


class PastTicket(NamedTuple):
    visit: PastVisit  # its first
    new_on: date  # the day of the first plan that could have had it
    days_to_due: int | None


class Arrivals(NamedTuple):
    tickets: tuple[PastTicket, ...] = ()
    by_weekday: tuple[float, ...] = (0,) * 7

    def sample(self, most: int) -> "Arrivals":
        """Keeps no more than so many of the tickets, drawn by lot but the same each time."""
        chosen = np.sort(np.random.default_rng(0).permutation(len(self.tickets))[:most])
        return self._replace(tickets=tuple(self.tickets[at] for at in chosen))


def recent_days(worked: Iterable[date], today: date, calendar: OfficeCalendar) -> list[date]:
    """Gives the last four weeks' worth of the working days before today on which anything was done."""
    days = sorted(day for day in set(worked) if day < today and calendar.is_working_day(day))
    return days[-_WEEKS * len(calendar.weekdays) :]


def arrivals_on(
    days: Sequence[date], visits: Iterable[PastVisit], listed: Iterable[PastVisit], calendar: OfficeCalendar
) -> Arrivals:
    """Finds the tickets that were new on these days.

    `visits` are the oldest first. `listed` are the rows of Customers, as visits that are still to come.
    """
    if len(days) < FEWEST_DAYS:
        return Arrivals()
    working = _WorkingDays(calendar)
    found = (_ticket(visit, working) for visit in _first_visits([*visits, *listed]))
    tickets = tuple(ticket for ticket in found if ticket and ticket.new_on in days)
    counts = np.bincount([ticket.new_on.weekday() for ticket in tickets], minlength=7)
    seen = np.bincount([day.weekday() for day in days], minlength=7)
    means = (counts + _DOUBT * len(tickets) / len(days)) / (seen + _DOUBT)
    return Arrivals(tickets, tuple(float(means[day]) * (day in calendar.weekdays) for day in range(7)))


def first_plan(reported: datetime, calendar: OfficeCalendar) -> date:
    """Gives the day of the first morning's plan after a moment. One with no time of day is in that day's."""
    day = reported.date()
    return calendar.next_working_day(day if reported > on_day(day, calendar.day_start) else day - _DAY)


def _first_visits(visits: Iterable[PastVisit]) -> Iterator[PastVisit]:
    """An ID may be a customer's, who calls again. It is the same ticket only if it failed or came in at that time."""
    last: dict[str, PastVisit] = {}
    for visit in visits:
        before, last[loose(visit.id)] = last.get(loose(visit.id)), visit
        is_same = before and (before.reported == visit.reported if visit.reported else before.outcome == "failed")
        if visit.visit_number == 1 and visit.outcome != "cancelled" and not is_same:
            yield visit


class _WorkingDays:
    def __init__(self, calendar: OfficeCalendar) -> None:
        self.calendar, self.after = calendar, cache(calendar.next_working_day)

    def between(self, first: date, last: date) -> int:
        """Counts the working days after the first, up to the last."""
        count = 0
        while count < _LONGEST_WAIT and (first := self.after(first)) <= last:
            count += 1
        return count


def _ticket(visit: PastVisit, working: _WorkingDays) -> PastTicket | None:
    # One that was done before the next morning's plan took its time from that day.
    new_on = min(visit.day, first_plan(visit.reported, working.calendar)) if visit.reported else visit.day
    if held_until := visit.visit_date or visit.available_from:
        if not visit.reported or working.between(new_on, held_until) > _SHORT_NOTICE:
            return None
        new_on = max(new_on, min(visit.day, working.after(held_until - _DAY)))
    if visit.visit_date or visit.due is None:
        return PastTicket(visit, new_on, 0 if visit.visit_date else None)
    due = Deadline.in_cell(visit.due)
    soonest_end = on_day(due.day, working.calendar.day_start) + timedelta(minutes=visit.planned_minutes or 0)
    last_day = due.day - _DAY if due.moment and due.moment <= soonest_end else due.day
    return PastTicket(visit, new_on, working.between(new_on, last_day))
