"""Who visits whom, in which order and when, how good that is, how it may go wrong and which rules it breaks."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

# For each of Problem.teams, indices into Problem.customers in the order of the visits. A job for several teams is on
# the route of each.
Plan = tuple[tuple[int, ...], ...]
Stage = Literal["depot_routing", "cross_depot", "search", "preferences", "protection"]


class Score(NamedTuple):
    """How good a plan is. Smaller is better, left to right."""

    priority_missed: int
    booked_missed: int  # 0 unless appointments come first
    due_missed: int
    deadlines_missed: int
    important_missed: int
    unserved: int  # To the solver, a job that may wait does not count here. It adds its wait cost to the seconds.
    windows_broken: int  # arrival windows that were sent and that a replan does not keep; otherwise 0
    moved: int  # jobs that a replan takes from one team to another; otherwise 0
    seconds: int  # travel plus service

    @property
    def missed(self) -> tuple[int, ...]:
        """The terms that count customers: all up to `unserved`."""
        return self[: self._fields.index("unserved") + 1]


@dataclass(frozen=True)
class StageResult:
    name: Stage
    score: Score
    elapsed: float  # seconds on the clock


@dataclass(frozen=True)
class Visit:
    customer: int
    arrive: int
    start: int
    leave: int


@dataclass(frozen=True)
class Break:
    """A break, taken on the way to the stop at index `before`, or on the way home if there is no such stop."""

    before: int
    start: int
    end: int
    on_site: bool = False  # it interrupts the job ahead of that stop instead, whose `leave` includes it


@dataclass(frozen=True)
class TeamProgress:
    """What a team has done when the day is replanned. These visits open its route, at these times."""

    visits: tuple[Visit, ...]
    free_at: int  # when it can leave the last of them, or its start
    break_: Break | None = None  # the break, if it is taken or under way
    away: int = 0  # If it is on the road, `free_at` includes this drive back.
    heading_for: int | None = None  # the linked job to which it is driving, or at whose door it waits

    def head_start(self, first_stop: int | None, leg: int) -> int:
        """The driving that it saves if its route goes on with the job that it is heading for."""
        return self.away + min(self.away, leg) if first_stop is not None and first_stop == self.heading_for else 0

    @property
    def customers(self) -> list[int]:
        return [visit.customer for visit in self.visits]


@dataclass(frozen=True)
class Leg:
    seconds: int
    km: float | None


@dataclass(frozen=True)
class Schedule:
    """A team's day. An idle team has no visits and no legs."""

    team: int
    depart: int
    back: int
    visits: tuple[Visit, ...] = ()
    legs: tuple[Leg, ...] = ()  # one to each visit, then the one home
    break_: Break | None = None
    service: int = 0

    @property
    def travel(self) -> int:
        return sum(leg.seconds for leg in self.legs)

    @property
    def km(self) -> float | None:
        known = [leg.km for leg in self.legs if leg.km is not None]
        return sum(known) if len(known) == len(self.legs) else None


# A stop that may be skipped is "if_time_allows" where nothing was promised, and "may_be_missed" otherwise.
# One that "may_be_late" may start after its window, and one that "may_end_late" may end after its deadline.
Mark = Literal["if_time_allows", "may_be_missed", "may_be_late", "may_end_late"]


class Expected(NamedTuple):
    """What a plan comes to in the field, as means over many days."""

    priority_lost: float  # not planned, skipped or failed
    appointments_broken: float  # jobs with a window: not planned, skipped, or begun after Latest
    done: float


class Arrival(NamedTuple):
    """When to tell the customer that the team comes."""

    first: int
    last: int
    chance: float  # the share of all days on which it does


class Risk(NamedTuple):
    """What becomes of a plan when jobs and drives do not take exactly as long as planned."""

    expected: Expected
    marks: dict[int, Mark]  # by customer, for the stops at risk only
    arrivals: dict[int, Arrival]  # by customer, for the stops ahead that the team ever reaches


Rule = Literal[
    "repeated",
    "progress",
    "unavailable",
    "skill",
    "tied",
    "capacity",
    "max_jobs",
    "no_road",
    "late_start",
    "overtime",
    "crew",  # more or fewer teams than the job needs
    "crew_skill",  # none of them has one of its skills
    "crew_tied",  # its own team is not among them
    "after",  # the job that it follows is on no route, or has failed
    "deadlock",  # it could start only after its own end
]


@dataclass(frozen=True)
class Violation:
    """A rule that a plan breaks."""

    rule: Rule
    team: int | None = None
    customer: int | None = None
    value: float = 0  # the time, the load or the number of visits that is over the limit
    limit: float = 0
    road: tuple[int, ...] = ()  # the nodes at the ends of a closed road
    crew: tuple[int, ...] = ()  # the teams that have the job
    circle: tuple[int, ...] = ()  # the customers of a deadlock. Each waits for the one before it
