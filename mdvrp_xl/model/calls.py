"""What customers have been told of when a team comes, and whom to phone."""

from datetime import date
from typing import Literal, NamedTuple

from mdvrp_xl.model.plan_clock import STEADY_CLOCK, PlanClock
from mdvrp_xl.model.shifts import Interval

# The arrival windows that a customer was given today, in turn. None is word that no team comes.
WindowsGiven = tuple[Interval | None, ...]
# The customer was told, or only the team: that the job has no room on its route, or is no longer to be done.
WordKind = Literal["told", "taken_off", "called_off"]


class JobTraits(NamedTuple):
    """Says which job is meant. The key alone cannot, since two copies of a workbook may each give it to a new job."""

    key: int
    id: str
    name: str  # a checksum, as is the next; '' where the row has none
    place: str

    def agreement(self, other: "JobTraits") -> int:
        return sum(bool(own) and own == theirs for own, theirs in zip(self, other, strict=True))


class SentWindow(NamedTuple):
    """One word on when a team comes. Words are only ever added, so those of two copies can be put together."""

    job: JobTraits
    team: str
    window: Interval | None  # None if no team comes
    hours: str | None  # of the job's appointment at the time, if that is known
    kind: WordKind = "told"
    at: int = 0  # as a message's


class Call(NamedTuple):
    """One customer to phone. The news is "earlier" once it has gone out, which does not say that anyone has phoned."""

    kind: Literal["news", "earlier", "confirm"]
    id: str
    name: str
    phone: str
    row: int  # in Customers
    day: date
    old: tuple[Interval, ...] | None  # what the customer expects. None is no visit, and () hours that cannot be read
    new: Interval | None = None  # the plan's arrival window. None is no visit, or no plan yet
    clock: PlanClock = STEADY_CLOCK  # that both count by
    is_promise: bool = False  # whether `old` came from an earlier plan, and not from Customers
    mark: str = ""  # by which its row is known again
    answer: str = ""  # what the dispatcher typed beside it
    is_phoned: bool = False

    @property
    def is_broken_promise(self) -> bool:
        """Whether the customer still counts on what an earlier plan said."""
        return self.kind == "news" and self.is_promise and not self.is_phoned

    @property
    def order(self) -> tuple[int, str]:
        """Sorts the soonest first: by when the customer begins to wait, or the team may come."""
        return min((window[0] for window in (*(self.old or ()), self.new) if window), default=0), self.id
