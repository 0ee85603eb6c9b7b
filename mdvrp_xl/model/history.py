"""What History keeps of the days that are over."""

from datetime import date, datetime
from typing import Literal, NamedTuple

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
    due: date | None = None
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
    row: int = 0  # on the tab

    @property
    def closed_the_job(self) -> bool:
        return self.outcome != "failed"


def minutes_between(start: int | None, end: int | None) -> float | None:
    """A visit's length. An end before the start is a slip, unless the work plausibly ran past midnight."""
    if start is None or end is None or (end < start and (end - start) % DAY > DAY / 4):
        return None
    return round((end - start) % DAY / MINUTE, 1)
