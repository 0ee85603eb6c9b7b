"""The figures of the week's report. What was only assumed is never added to what was reported."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Literal, NamedTuple

from mdvrp_xl.model.problem import LatLon


class ListedJob(NamedTuple):
    """A row of Customers."""

    id: str
    state: Literal["open", "held", "unconfirmed", "closed"] = "open"
    reported: datetime | None = None
    is_overdue: bool = False
    visit_number: int = 1
    # The rest tells it from another job with its ID.
    name: str = ""
    address: str = ""
    position: LatLon | None = None
    visit_date: date | None = None
    available_from: date | None = None


class DayFlow(NamedTuple):
    day: date
    came_in: int
    done: int
    assumed: int
    cancelled: int


class Punctuality(NamedTuple):
    """Finished jobs against their deadlines."""

    on_time: int
    late: int
    no_due_date: int

    @property
    def judged(self) -> int:
        return self.on_time + self.late


class AgeBand(NamedTuple):
    youngest: int | None  # in days; None for the jobs with no Reported date
    oldest: int | None  # None for no limit
    open: int
    held: int


class Failures(NamedTuple):
    name: str  # of the team or the type
    failed: int
    visits: int  # reported as done or failed


class Timing(NamedTuple):
    """Mean minutes over the timed visits of one type."""

    type: str
    visits: int
    planned: float
    actual: float
    finding: Literal["too_few", "about_right", "too_varied", "off"]


class Spread(NamedTuple):
    """How much the office's jobs vary: the standard deviation over the mean, in per cent."""

    measured: float
    visits: int
    left_out: int  # times so far off that they are taken as mistyped
    setting: float


@dataclass(frozen=True)
class WeeklyReport:
    first: date
    last: date
    history: tuple[date, date] | None  # its first and last day
    days: tuple[DayFlow, ...]
    no_reported_date: int  # among the jobs visited on these days, and the backlog
    came_back: int  # visits on these days that were assumed done, and were not
    reported: Punctuality
    assumed: Punctuality
    backlog_day: date
    backlog: tuple[AgeBand, ...]
    overdue: int  # of the backlog that is not held
    unconfirmed: int  # planned on an earlier day, with no clear word since: neither done nor in the backlog
    by_team: tuple[Failures, ...]  # most failures first. The visit of a crew counts for each of its teams
    by_type: tuple[Failures, ...]
    timings: tuple[Timing, ...]  # those that are off first, then by visits
    untimed: int  # visits reported as done that lack planned or actual minutes
    spread: Spread | None  # over all of History up to `last`; None until it has enough actual times
    by_planned_end: int = 0  # jobs that were judged by it, for want of an actual one
    history_tab: str = ""  # the name that History has in the workbook

    @property
    def has_assumed(self) -> bool:
        return any(self.assumed)
