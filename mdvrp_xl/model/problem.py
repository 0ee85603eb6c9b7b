"""One day's customers, teams and roads. Times are whole seconds; see `units`."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, time
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from mdvrp_xl.model.deadline import Deadline
from mdvrp_xl.model.job_state import Status
from mdvrp_xl.model.plan import Schedule, TeamProgress, Visit
from mdvrp_xl.model.plan_clock import STEADY_CLOCK, PlanClock
from mdvrp_xl.model.units import HOUR, NEVER

Assignment = Literal["free", "depot", "team"]
LatLon = tuple[float, float]
Located = Literal["house", "street", "town"]  # how closely an address was found on the map


@dataclass(frozen=True)
class Depot:
    """Where a route may start or end. Teams belong only to those of the kind "depot".

    A "place" is one such as a home. Every drive to "last_job" takes no time and no distance.
    """

    id: str
    name: str = ""
    position: LatLon | None = None
    kind: Literal["depot", "place", "last_job"] = "depot"


LAST_JOB = Depot("last job", kind="last_job")


@dataclass(frozen=True)
class BreakRule:
    """Says when a team may take its break.

    It begins between `earliest` and `latest`, on the road or while waiting, never during a job.

    A team that is home by `latest`, or whose shift starts after it, takes none.
    """

    length: int
    earliest: int
    latest: int
    interrupts_over: int = NEVER  # it may also begin during a job that is longer than this


@dataclass(frozen=True)
class Team:
    id: str
    depot: int  # where it belongs, for zones, locks and KPIs: an index into Problem.depots
    start: int = 8 * HOUR
    end: int = 16 * HOUR
    available: bool = True
    skills: frozenset[str] = frozenset()  # case-folded
    capacity: float | None = None
    name: str = ""
    email: str = ""
    progress: TeamProgress | None = None  # set in a replan only
    break_rule: BreakRule | None = None
    start_at: int | None = None  # indices into Problem.depots; None is its own depot
    end_at: int | None = None
    overtime: int = 0  # the most that it may work past `end`, and only for priority and booked customers
    max_jobs: int | None = None
    language: str = ""  # of its sheet and its mail; '' is the office's
    away: tuple[tuple[int, int], ...] = ()  # its absences, which the shift, the break and the overtime already avoid
    is_cut_short: bool = False  # by those

    @property
    def start_node(self) -> int:
        return self.depot if self.start_at is None else self.start_at

    @property
    def end_node(self) -> int:
        return self.depot if self.end_at is None else self.end_at

    @property
    def so_far(self) -> TeamProgress:
        """Its progress, which in a first plan is none."""
        return self.progress or TeamProgress((), self.start)

    @property
    def must_be_back(self) -> int:
        """The start of an absence that follows its shift, past which no overtime may run."""
        return min((first for first, _last in self.away if first >= self.end), default=NEVER)

    @property
    def breaks_for_absence(self) -> bool:
        """Whether its break stands for an absence in the middle of its shift."""
        return self.available and any(self.start < first and last < self.end for first, last in self.away)

    def overtime_in(self, schedule: Schedule) -> int:
        return max(0, schedule.back - self.end) if schedule.visits else 0


@dataclass(frozen=True)
class Customer:
    id: str
    service: int
    priority: bool = False
    due_today: bool = False
    earliest: int = 0  # the window bounds the start of the work
    latest: int = NEVER
    skills: frozenset[str] = frozenset()  # case-folded
    load: float = 0
    depot: int | None = None  # the usual depot and team, as indices
    team: int | None = None
    locked: bool = False
    planned_team: int | None = None  # set in a replan only: the team that has the job now
    status: Status | None = None  # what has been reported since the plan was made
    known_status: Status | None = None  # one that is older than the plan, and says nothing about today's visit
    due: date | None = None  # the day of its deadline
    position: LatLon | None = None
    name: str = ""
    address: str = ""
    phone: str = ""
    notes: str = ""
    visit_number: int = 1  # 2 after a visit that failed
    last_remark: str = ""  # the team's, on that visit
    town: str = ""
    postcode: str = ""
    located: Located | None = None  # None where the position was given, not looked up
    important: bool = False
    asap: bool = False  # such a job is a priority too
    has_visit_date: bool = False  # of today
    windows: tuple[tuple[int, int], ...] = ()  # if several: in order and apart, from `earliest` to `latest`
    type: str = ""
    printed: tuple[tuple[str, str], ...] = ()  # the header and the text of each Print column that is filled
    has_moved: bool = False  # Its position and its travel times are still those of an earlier address.
    deadline: int = NEVER  # by when the work should end, if that is within today's shifts. Such a job is due today
    sent_window: tuple[int, int] | None = None  # the arrival window that went out today
    due_time: time | None = None  # on the day `due`; None is the end of that day's work
    due_by_commitment: bool = False  # and not by a Due of its own
    overdue: bool = False  # its deadline had passed when today's work started
    is_waived: bool = False  # Its appointment, if that is kept, stands in for its deadline.
    has_past_visit_date: bool = False  # Any window is then left over from an appointment that was not kept.
    added_by_hand: bool = False  # The dispatcher has put it on Routes, where the plan had left it out.
    wait_cost: int = 0  # the seconds that it would cost the coming days if left out; 0 where no job may wait
    cannot_wait: bool = False  # The coming days have no room for it before it is due.
    after: str = ""  # the ID of the job that must end first. While that is no customer of the day, this one waits
    gap: int = 0  # the least time from that job's end to this one's start
    not_before: int = 0  # A gap that began on an earlier day runs until then. Unlike `earliest`, it is no appointment.
    done_first: str = ""  # the ID of the finished job whose gap `not_before` stands for
    urgent_for: str = ""  # the ID of a job that waits for this one, and from which it has its priority or its due date
    is_disputed: bool = False  # set only if a job waits for this one: its crew disagrees on whether it is done
    teams_needed: int = 1  # They start together, and their skills add up.
    planned_with: tuple[int, ...] = ()  # the other teams that have the job now, beside `planned_team`
    planned_start: int | None = None  # of a linked job, in times that are known to fit. It only guides the audit
    end_by: int = NEVER  # set by the audit alone, while another job counts on this one's end
    row: int = field(default=0, compare=False)  # in Customers

    @property
    def gaps(self) -> list[tuple[int, int]]:
        """Gives the spans between the windows. The work cannot start strictly inside one."""
        return [(one[1], following[0]) for one, following in pairwise(self.windows)]

    @property
    def has_window(self) -> bool:
        return self.earliest > 0 or self.latest < NEVER

    @property
    def booked(self) -> bool:
        return self.has_window or self.has_visit_date

    @property
    def may_give_way(self) -> bool:
        """Whether firm delay protection may leave the job out."""
        return self.may_wait and not (self.cannot_wait or self.added_by_hand)

    @property
    def may_wait(self) -> bool:
        """Whether the job is free to go on another day."""
        return not (self.priority or self.booked or self.due_today or self.important)

    @property
    def is_given(self) -> bool:
        """Whether a team has the job now, in a replan."""
        return self.planned_team is not None and self.planned_team >= 0

    @property
    def bars_followers(self) -> bool:
        """Whether a team has been there today, and the job still cannot count as done."""
        return self.status == "failed" or self.is_disputed

    @property
    def planned_teams(self) -> tuple[int, ...]:
        return () if self.planned_team is None else (self.planned_team, *self.planned_with)

    @property
    def has_appointment(self) -> bool:
        """Whether a visit was agreed for today."""
        return self.booked and not self.has_past_visit_date

    @property
    def due_by(self) -> Deadline | None:
        return Deadline(self.due, self.due_time) if self.due else None

    def is_kept_instead(self, visit: Visit | None) -> bool:
        """Tells whether a visit keeps an appointment that stands in for the deadline."""
        return self.is_waived and visit is not None and visit.start <= self.latest

    def misses_deadline(self, visit: Visit | None) -> bool:
        """A job with no visit today ends after its deadline too."""
        return self.deadline < NEVER and (visit is None or visit.leave > self.deadline)

    def breaks_sent_window(self, visit: Visit | None) -> bool:
        if self.sent_window is None:
            return False
        return visit is None or not self.sent_window[0] <= visit.start <= self.sent_window[1]


@dataclass(frozen=True, eq=False)
class Problem:
    """Holds all that the solver plans from.

    The matrices are indexed [from, to] by node: the depots first, then the customers.
    """

    depots: tuple[Depot, ...]  # the real ones first
    teams: tuple[Team, ...]  # those that are off today too
    customers: tuple[Customer, ...]
    travel: NDArray[np.int32]  # NO_ROAD where closed; zero on the diagonal
    km: NDArray[np.float32] | None = None  # nan where unknown
    assignment: Assignment = "free"
    appointments_first: bool = False
    clock: PlanClock = STEADY_CLOCK  # what its seconds are in local time

    @property
    def real_depots(self) -> tuple[Depot, ...]:
        return tuple(depot for depot in self.depots if depot.kind == "depot")

    @property
    def is_replan(self) -> bool:
        return any(team.progress for team in self.teams)

    def node(self, customer: int) -> int:
        return len(self.depots) + customer

    def route_nodes(self, team: int, route: Iterable[int]) -> list[int]:
        return [self.teams[team].start_node, *map(self.node, route), self.teams[team].end_node]

    def current_node(self, team: int) -> int:
        """Where the team is now: at its last job so far, or else at its start."""
        return self.route_nodes(team, self.teams[team].so_far.customers)[-2]

    def nodes(self, customers: Sequence[int]) -> list[int]:
        """Gives the nodes of the depots and of these customers."""
        return [*range(len(self.depots)), *map(self.node, customers)]

    def only(self, customers: Sequence[int]) -> "Problem":
        """The same day with these customers alone, numbered in this order."""
        square = np.ix_(nodes := self.nodes(customers), nodes)
        km = None if self.km is None else self.km[square]
        return replace(self, customers=tuple(self.customers[c] for c in customers), travel=self.travel[square], km=km)
