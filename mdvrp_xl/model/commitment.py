"""A job's deadline: its Due, or else Reported plus its commitment. All times are local."""

from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from functools import cache, lru_cache

from mdvrp_xl.model.calendar import OfficeCalendar
from mdvrp_xl.model.deadline import Deadline
from mdvrp_xl.model.plan_clock import PlanClock
from mdvrp_xl.model.settings import Settings
from mdvrp_xl.model.units import HOUR

LONGEST_COMMITMENT = 10_000 * HOUR  # A longer one is none.


def deadline_of(
    due: datetime | None,
    reported: datetime | None,
    commitment: float | None,
    settings: Settings,
    calendar: OfficeCalendar,
) -> Deadline | None:
    """Gives a job's deadline. `commitment` is its own, in seconds.

    A job that was Reported with no time may have come in at any hour, so its deadline has none either.
    """
    seconds = settings.commitment_hours * HOUR if commitment is None else commitment
    if due or reported is None or seconds > LONGEST_COMMITMENT:
        return Deadline.in_cell(due) if due else None
    clock, has_time = PlanClock(reported.date(), settings.time_zone), reported.time() != time()
    if settings.commitment_counts == "working hours" and calendar.weekdays:
        end = _after_working_hours(reported, seconds if has_time else seconds + 1, clock, calendar)
    else:
        end = clock.after(reported, seconds) if has_time else reported + timedelta(seconds=seconds)
    return Deadline(end.date(), end.time() if has_time else None)


def _after_working_hours(start: datetime, seconds: float, clock: PlanClock, calendar: OfficeCalendar) -> datetime:
    hours_on, day = _working_hours(calendar, clock.zone), start.date() - timedelta(1)  # Its night may still run.
    while True:
        for opens, closes, whole in hours_on(day):
            if start < closes:
                left = whole if start <= opens else clock.between(start, closes)
                if seconds <= left:
                    return clock.after(max(start, opens), seconds)
                seconds -= left
        day += timedelta(1)


@lru_cache(maxsize=4)
def _working_hours(calendar: OfficeCalendar, zone: str) -> Callable[[date], list[tuple[datetime, datetime, int]]]:
    """Gives each day's hours with their length, and remembers them, since every job counts through the same days."""
    return cache(lambda day: [(*part, PlanClock(day, zone).between(*part)) for part in calendar.working_hours(day)])
