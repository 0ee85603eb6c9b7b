"""A deadline, as a local time or as a whole day."""

from datetime import date, datetime, time, timedelta
from typing import NamedTuple

_SECOND = timedelta(seconds=1)


class Deadline(NamedTuple):
    """By when a job's work should end. With no time, that is the end of the work that starts on the day."""

    day: date
    at: time | None = None

    @classmethod
    def in_cell(cls, cell: datetime) -> "Deadline":
        """Reads a Due. Excel does not tell a date from its 00:00, so that is no time."""
        moment = (cell + _SECOND / 2).replace(microsecond=0)
        return cls(moment.date(), None if moment.time() == time() else moment.time())

    @property
    def as_cell(self) -> datetime:
        """Gives the Due that says the same. A deadline at midnight itself becomes the second before."""
        cell = datetime.combine(self.day, self.at or time())
        return cell - _SECOND if self.at == time() else cell

    @property
    def moment(self) -> datetime | None:
        return None if self.at is None else datetime.combine(self.day, self.at)

    def is_missed(self, day: date, ended: datetime | None) -> bool:
        """Tells whether work of that day was late. Where its end is not known, the day alone decides."""
        return ended > self.moment if ended and self.moment else day > self.day
