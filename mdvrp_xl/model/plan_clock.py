"""Local times and seconds of the plan, each into the other.

Seconds of the plan are those that really pass, also in a night when the clocks change. A local time is a naive
datetime. One that the clocks skip means the moment at which they jump. One that they show twice means the first time,
unless its `fold` is 1. A zone is an IANA name, and '' is the computer's.
"""

from bisect import bisect_left
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cached_property
from zoneinfo import ZoneInfo

from mdvrp_xl.model.units import DAY, HOUR, NEVER, bare_clock, clock


def zone_named(zone: str) -> ZoneInfo | None:
    """Gives the zone as datetime takes it, for which None is the computer's."""
    return ZoneInfo(zone) if zone else None


def local_now(zone: str) -> datetime:
    """Reads the computer's clock as a local time."""
    return datetime.now(zone_named(zone)).replace(tzinfo=None)


@dataclass(frozen=True)
class PlanClock:
    """Counts the seconds of one day's plan.

    They count from twelve hours before noon. That is midnight, except on the day of a change, on which it keeps 08:00
    at eight hours. If the clocks go back and work begins before that zero, they count `from_midnight`.
    """

    day: date
    zone: str = ""
    from_midnight: bool = False

    def seconds(self, moment: datetime) -> int:
        """Gives the second of the plan at a local time. It is negative for the past."""
        return self._timestamp(moment) - self._zero

    def moment(self, seconds: int) -> datetime:
        """Gives the local time at a second of the plan."""
        return self._local(self._zero + int(seconds))

    def at(self, time_of_day: int, fold: int = 0) -> int:
        """Gives the second of the plan at a time of its day, which runs on past 24 hours."""
        return NEVER if time_of_day >= NEVER else self.seconds(on_day(self.day, time_of_day).replace(fold=fold))

    def time_of_day(self, seconds: int) -> int:
        """Gives what the clocks show at a second of the plan, as seconds from 00:00 that run on past 24 hours."""
        return seconds if seconds >= NEVER else round((self.moment(seconds) - on_day(self.day, 0)).total_seconds())

    def text(self, seconds: int) -> str:
        """Writes a second of the plan as HH:MM. One in the night after the day is 01:00+1."""
        return clock(self.time_of_day(seconds))

    def bare_text(self, seconds: int) -> str:
        return bare_clock(self.time_of_day(seconds))

    def next(self, time_of_day: int, since: int) -> int:
        """Gives the first second of the plan, from `since` on, at which the clocks show a time of day."""
        today = self.time_of_day(since) // DAY * DAY + time_of_day % DAY
        readings = (self.at(today + later, fold) for later in (0, DAY, 2 * DAY) for fold in (0, 1))
        return min(reading for reading in readings if reading >= since)

    def now(self) -> int:
        """Reads the computer's clock as a second of the plan."""
        return self.seconds(local_now(self.zone))

    def after(self, moment: datetime, seconds: float) -> datetime:
        """Gives the local time when so many seconds have really passed since another."""
        return self._local(self._timestamp(moment) + round(seconds))

    def between(self, first: datetime, last: datetime) -> int:
        """Counts the seconds that really pass from one local time to another."""
        return self._timestamp(last) - self._timestamp(first)

    @cached_property
    def _zero(self) -> int:
        hours = 0 if self.from_midnight else 12 * HOUR
        return self._timestamp(on_day(self.day, hours)) - hours

    def _local(self, timestamp: int) -> datetime:
        return datetime.fromtimestamp(timestamp, zone_named(self.zone)).replace(tzinfo=None)

    def _timestamp(self, moment: datetime) -> int:
        zoned = moment.replace(tzinfo=zone_named(self.zone), microsecond=0)
        first, second = (round(zoned.replace(fold=fold).timestamp()) for fold in (0, 1))
        if first <= second:
            return second if moment.fold else first
        # The clocks skip this time, and jump between its two readings.
        return second + bisect_left(range(second, first), moment, key=self._local)


# For times that come with no date.
STEADY_CLOCK = PlanClock(date(2000, 1, 1), "UTC")


def on_day(day: date, time_of_day: int) -> datetime:
    """Makes a local time of a date and a time of day, which may run on past 24 hours."""
    return datetime.combine(day, time()) + timedelta(seconds=time_of_day)
