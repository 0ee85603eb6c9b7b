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

from mdvrp_xl.model.units import HOUR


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
    at eight hours.
    """

    day: date
    zone: str = ""

    def seconds(self, moment: datetime) -> int:
        """Gives the second of the plan at a local time. It is negative for the past."""
        return self._timestamp(moment) - self._zero

    def moment(self, seconds: int) -> datetime:
        """Gives the local time at a second of the plan."""
        return self._local(self._zero + seconds)

    def after(self, moment: datetime, seconds: float) -> datetime:
        """Gives the local time when so many seconds have really passed since another."""
        return self._local(self._timestamp(moment) + round(seconds))

    def between(self, first: datetime, last: datetime) -> int:
        """Counts the seconds that really pass from one local time to another."""
        return self._timestamp(last) - self._timestamp(first)

    @cached_property
    def _zero(self) -> int:
        return self._timestamp(datetime.combine(self.day, time(12))) - 12 * HOUR

    def _local(self, timestamp: int) -> datetime:
        return datetime.fromtimestamp(timestamp, zone_named(self.zone)).replace(tzinfo=None)

    def _timestamp(self, moment: datetime) -> int:
        zoned = moment.replace(tzinfo=zone_named(self.zone), microsecond=0)
        first, second = (round(zoned.replace(fold=fold).timestamp()) for fold in (0, 1))
        if first <= second:
            return second if moment.fold else first
        # The clocks skip this time, and jump between its two readings.
        return second + bisect_left(range(second, first), moment, key=self._local)


def on_day(day: date, time_of_day: int) -> datetime:
    """Makes a local time of a date and a time of day, which may run on past 24 hours."""
    return datetime.combine(day, time()) + timedelta(seconds=time_of_day)
