"""What History keeps of the days that are over."""

from datetime import date, datetime, timedelta
from typing import Literal, NamedTuple

from mdvrp_xl.model.plan_clock import PlanClock
from mdvrp_xl.model.problem import LatLon, Located
from mdvrp_xl.model.units import DAY, MINUTE

Outcome = Literal["done", "failed", "cancelled"]


class PastVisit(NamedTuple):
    day: date
    id: str
    outcome: Outcome
    assumed: bool = False  # nobody reported it
    team: str = ""  # none for a job that was closed on no route
    type: str = ""
    planned_minutes: float | None = None
    actual_minutes: float | None = None
    reported: datetime | None = None
    due: datetime | None = None  # its deadline, as a Due
    visit_number: int = 1
    name: str = ""
    remark: str = ""
    # The rest is what it takes to bring back a job that proves not to be closed.
    address: str = ""
    phone: str = ""
    position: LatLon | None = None
    place: str = ""
    priority: bool = False
    skills: frozenset[str] = frozenset()
    load: float | None = None
    earliest: int | None = None
    latest: int | None = None
    notes: str = ""
    visit_date: date | None = None
    available_from: date | None = None
    town: str = ""
    postcode: str = ""
    located: Located | None = None
    important: bool = False
    asap: bool = False
    windows: str = ""
    planned_end: datetime | None = None
    ended: datetime | None = None  # as reported
    row: int = 0  # on the tab

    @property
    def closed_the_job(self) -> bool:
        return self.outcome != "failed"

    @property
    def had_appointment(self) -> bool:
        has_window = bool(self.earliest or self.windows) or self.latest is not None
        # A night shift keeps appointments that bear the next date.
        return self.visit_date == self.day or (has_window and self.visit_date in (None, self.day + timedelta(1)))


def minutes_between(start: int | None, end: int | None, clock: PlanClock, near: int) -> float | None:
    """Gives the real length of a visit from its times of day. It began within twelve hours of the second `near`.

    An end before the start is a slip, unless the work plausibly ran past midnight.
    """
    if start is None or end is None:
        return None
    first = clock.next(start, near - DAY // 2)
    seconds = clock.next(end, first) - first
    return None if end < start and seconds > DAY / 4 else round(seconds / MINUTE, 1)
