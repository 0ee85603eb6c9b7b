"""The office's working days and hours, and who is away when. All times are local."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from itertools import count

from mdvrp_xl.model.plan_clock import on_day
from mdvrp_xl.model.settings import Settings
from mdvrp_xl.model.shifts import shift_between
from mdvrp_xl.model.units import DAY, HOUR

Period = tuple[datetime, datetime]


@dataclass(frozen=True)
class Absence:
    """A time in which a team does not work. With no team it is a holiday for all.

    A bound that is a date counts whole, and stands for the shift that starts on it.
    """

    team: str
    first: date | datetime
    last: date | datetime

    def within(self, day: date, shift: Period) -> Period | None:
        """Gives the part that this absence takes of the shift that starts on `day`."""
        first, last, (start, end) = self.first, self.last, shift
        if isinstance(first, datetime):
            start = max(start, first)
        elif day < first:
            return None
        if isinstance(last, datetime):
            end = min(end, last)
        elif day > last:
            return None
        return (start, end) if start < end else None


def free_parts(absences: Iterable[Absence], day: date, shift: Period) -> list[Period]:
    """Gives what the absences leave of the shift that starts on `day`, in order."""
    parts, (start, end) = [], shift
    for first, last in sorted(filter(None, (absence.within(day, shift) for absence in absences))):
        parts.append((start, first))
        start = max(start, last)
    return [(first, last) for first, last in (*parts, (start, end)) if first < last]


@dataclass(frozen=True)
class OfficeCalendar:
    """Says when the office works: from Day start to Day end on the Working days, less the holidays."""

    weekdays: frozenset[int] = frozenset(range(5))
    day_start: int = 8 * HOUR
    day_end: int = 16 * HOUR
    holidays: tuple[Absence, ...] = ()

    @classmethod
    def of(cls, settings: Settings, absences: Iterable[Absence] = ()) -> "OfficeCalendar":
        start, end = settings.day_start, settings.day_end
        holidays = tuple(absence for absence in absences if not absence.team)
        return cls(settings.working_days, *shift_between(start, end - DAY if end > DAY else end), holidays)

    def working_hours(self, day: date) -> list[Period]:
        """Gives the hours that are worked on a date, in order. They end on the next if the office works by night."""
        return self._open_hours(day) if day.weekday() in self.weekdays else []

    def is_working_day(self, day: date) -> bool:
        return bool(self.working_hours(day))

    def is_holiday(self, day: date) -> bool:
        return not self._open_hours(day)

    def next_working_day(self, day: date) -> date:
        """Gives the first working day after this one."""
        days = (day + timedelta(offset) for offset in count(1))
        return next(filter(self.is_working_day, days)) if self.weekdays else day + timedelta(1)

    def _open_hours(self, day: date) -> list[Period]:
        return free_parts(self.holidays, day, (on_day(day, self.day_start), on_day(day, self.day_end)))
