"""How often a job comes round, and the dates that follow from that."""

from calendar import monthrange
from datetime import date, timedelta
from itertools import count
from math import ceil
from typing import NamedTuple

from mdvrp_xl.model.calendar import OfficeCalendar

_LONGEST_LEAD = 14  # days


class Recurrence(NamedTuple):
    """So many days or so many months of the calendar."""

    days: int = 0
    months: int = 0
    text: str = ""  # as the office writes it

    @property
    def length(self) -> timedelta:
        """About how long it is."""
        return timedelta(self.days + 30 * self.months)

    @property
    def lead(self) -> timedelta:
        """How long before its Due a job opens. A team that has room would otherwise go again the next morning."""
        return timedelta(min(_LONGEST_LEAD, ceil(self.length.days / 4)))

    def after(self, day: date, times: int = 1, day_of_month: int = 0) -> date:
        """The date so many intervals later. `day_of_month` is the one to return to after a month that lacks it."""
        if not self.months:
            return day + timedelta(self.days * times)
        year, month = divmod(12 * day.year + day.month - 1 + self.months * times, 12)
        return _in_month(year, month + 1, day_of_month or day.day)

    def next_due(self, due: date, done: date, calendar: OfficeCalendar, day_of_month: int = 0) -> date:
        """The next Due in the rhythm that can be met. A visit stands in for those before the next working day."""
        first = calendar.next_working_day(done)
        return next(day for times in count(1) if (day := self.after(due, times, day_of_month)) >= first)

    def opening(self, due: date, done: date, calendar: OfficeCalendar) -> date:
        """The first day for the job that is next due. It is a working day, so that one is left before the Due."""
        day, first = due - self.lead, done + timedelta(1)
        while day > first and not calendar.is_working_day(day):
            day -= timedelta(1)
        return max(day, first)


def opens_on(
    available_from: date | None, every: Recurrence | None, booked: date | None, due: date | None
) -> date | None:
    """A job's first day. The Available from of one that repeats gives way if its visit has been brought forward."""
    if not (every and available_from):
        return available_from
    by_due = due - every.lead if due and due < available_from else available_from
    return min(by_due, booked or by_due)


def meant_day(due: date, earlier: int) -> int:
    """The day of the month that a Due stands for: the `earlier` one of its series, unless it has been moved since."""
    return earlier if earlier and due == _in_month(due.year, due.month, earlier) else due.day


def _in_month(year: int, month: int, day: int) -> date:
    return date(year, month, min(day, monthrange(year, month)[1]))
