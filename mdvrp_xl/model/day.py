"""A workbook as it was read."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Literal, NamedTuple

from mdvrp_xl.model.arrays import Mask
from mdvrp_xl.model.calendar import Absence, OfficeCalendar
from mdvrp_xl.model.calls import Call, WindowsGiven
from mdvrp_xl.model.errors import Diagnostic
from mdvrp_xl.model.inquiry import REPLIES, Inquiry
from mdvrp_xl.model.job_state import Hold
from mdvrp_xl.model.plan_clock import PlanClock
from mdvrp_xl.model.problem import Customer, LatLon, Problem
from mdvrp_xl.model.settings import Settings


@dataclass(frozen=True)
class BadRow:
    """A customer's row that was skipped. `priority` is true if it is, or may be, a priority."""

    id: str
    priority: bool
    diagnostics: tuple[Diagnostic, ...]
    name: str = ""
    row: int = field(default=0, compare=False)
    job: Customer | None = field(default=None, compare=False)  # as far as the row could be read


@dataclass(frozen=True)
class HeldJob:
    id: str
    hold: Hold
    priority: bool = False
    name: str = field(default="", compare=False)
    is_next_round: bool = False  # it repeats, and only waits for its time
    is_promised: bool = False  # it waits for another job, though it is booked for today or due by then


# The planner filled the coordinates in, from the map or from a correction; or they were given; or none were found.
Origin = Literal["filled", "given", "asked"]


class KnownRow(NamedTuple):
    """What the planner remembers of a row's address, to notice when it or its coordinates change."""

    name: str  # the tab and the ID
    address: str  # a checksum of each part
    position: LatLon | None
    origin: Origin


@dataclass(frozen=True)
class Day:
    problem: Problem
    settings: Settings = field(default_factory=Settings)
    plan_date: date = field(default_factory=date.today)
    warnings: tuple[Diagnostic, ...] = ()
    bad_rows: tuple[BadRow, ...] = ()
    estimated: frozenset[int] = frozenset()  # customers and depots, as nodes, with estimated travel times
    held: tuple[HeldJob, ...] = ()
    closed: tuple[str, ...] = ()  # the IDs of the Done and Cancelled rows that are left out
    inquiries: tuple[Inquiry, ...] = ()
    inquiries_tab: str = ""  # the name that the list of them has in the workbook, if it has or needs one
    bookings: tuple[Call, ...] = ()  # the coming day's appointments
    windows_given: Mapping[int, WindowsGiven] = field(default_factory=dict)  # by the row of Customers
    calls_tab: str = ""  # as `inquiries_tab`, for the customers to phone
    week_tab: str = ""  # and for the coming days
    replanned_at: int | None = None
    flags: frozenset[str] = frozenset()  # the settings that the caller chose, over the head of the Settings tab
    map_file: Path | None = None  # where Road source is one
    # On a big day, what no tab holds: [0 for the time or 1 for the distance, from, to]
    found_outside: Mask | None = field(default=None, compare=False)
    absences: tuple[Absence, ...] = ()
    dropped_out: frozenset[str] = frozenset()  # the teams that are off, but were at work in an earlier plan of the day
    due_by_setting: int = 0  # the jobs that are due today for want of their Type's commitment, which a warning asks
    protection_cell: tuple[str, str] | None = None  # the tab and the cell that gave Delay protection its value

    @property
    def clock(self) -> PlanClock:
        return replace(self.problem.clock, day=self.plan_date)

    @property
    def calendar(self) -> OfficeCalendar:
        return OfficeCalendar.of(self.settings, self.absences)

    @property
    def waiting(self) -> list[HeldJob]:
        """The held jobs about which there is nothing to ask, less the next rounds, of which there may be thousands."""
        return [job for job in self.held if job.hold.reason not in REPLIES and not job.is_next_round]
