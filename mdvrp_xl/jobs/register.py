"""The register: all that is remembered of each job, from its first day until some days after it has left the list."""

from datetime import date, datetime, timedelta
from typing import Literal, NamedTuple

from mdvrp_xl.jobs.life import Entry
from mdvrp_xl.jobs.statements import Appointment, Statement
from mdvrp_xl.model.job_state import Status
from mdvrp_xl.model.problem import LatLon
from mdvrp_xl.model.recurrence import Recurrence, opens_on

Standing = Literal["open", "held", "closed"]


class VisitTrace(NamedTuple):
    """The cells of a row that tell of its visits. The planner adds their columns, so a paste may leave them behind."""

    actual_start: int | None = None
    actual_end: int | None = None
    team_remark: str = ""
    last_remark: str = ""
    visit_number: int = 1


class JobFacts(NamedTuple):
    """What a row says about which job it is."""

    id: str
    name: str = ""
    address: str = ""
    position: LatLon | None = None
    reported: datetime | None = None
    visit_date: date | None = None
    available_from: date | None = None
    work: str = ""  # a checksum of what is to be done there
    row: int = 0
    hours: str = ""  # of its appointment
    priority: bool = False
    town: str = ""
    postcode: str = ""
    phone: str = ""
    trace: VisitTrace = VisitTrace()
    is_for_night_before: bool = False  # its appointment is in a shift that starts the day before its Visit date
    due: date | None = None
    every: Recurrence | None = None

    @property
    def shift_day(self) -> date | None:
        """The day whose plan has its Visit date."""
        return self.visit_date and self.visit_date - timedelta(self.is_for_night_before)

    @property
    def opens_on(self) -> date | None:
        return opens_on(self.available_from, self.every, self.shift_day, self.due)

    @property
    def appointment(self) -> Appointment | None:
        return Appointment(self.shift_day, self.hours) if self.visit_date or self.hours else None


class LastRound(NamedTuple):
    """The job after which the planner added this one."""

    facts: JobFacts
    done: date
    day_of_month: int = 0  # of the series, which a short month must not change for good


class Conflict(NamedTuple):
    """A value of the export that was not taken."""

    digest: str
    cells: dict[str, str]  # what to write if it is taken after all, packed, by the name of the cell
    is_older: bool = False  # it came from an older export, and not against something that was typed


class Ticket(NamedTuple):
    """A job as the export last had it: the base of the next merge."""

    facts: JobFacts | None  # with the export's own ID
    export: str
    digests: dict[str, str]  # of its values, by the name of a cell or of a group of cells
    seen: date | None = None
    conflicts: dict[str, Conflict] = {}  # noqa: RUF012 (never changed in place)


class KnownJob(NamedTuple):
    """A job as the register last saw it. What it does not know is blank."""

    key: int  # its identity: no other job of the workbook has had it, or will
    id: str
    standing: Standing | None
    signature: str = ""
    details: str = ""
    row: int = 0
    facts: JobFacts | None = None
    status: Status | None = None  # so that any other must have been typed since
    said: tuple[Statement, ...] = ()
    ticket: Ticket | None = None
    logged: tuple[Entry, ...] = ()  # its rows in Visit history, as they were written
    former_ids: tuple[str, ...] = ()  # that some of those rows have
    unbooked: int = 0  # the turn of the visit whose appointment has been taken out of its row
    first_visit: int = 1  # the Visit number of the first of those rows
    left: date | None = None  # the day on which its row went
    cells: dict[str, str] | None = None  # that row, packed, by header: to bring it back whole
    follows: LastRound | None = None
    next_key: int = 0  # of its next round, so that it has no second one
    open_on: date | None = None  # of a job that an After names: the last day whose plan was made before it was closed


class KnownJobs(NamedTuple):
    jobs: tuple[KnownJob, ...] = ()  # those in Customers
    last_key: int = 0  # that was given, perhaps to a job that has left since
    absent: tuple[KnownJob, ...] = ()
