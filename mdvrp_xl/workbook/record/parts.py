"""What the record holds."""

from datetime import date, datetime
from typing import NamedTuple

from pydantic import BaseModel, Field

from mdvrp_xl.i18n import N_
from mdvrp_xl.jobs.editions import Export
from mdvrp_xl.jobs.register import KnownJobs
from mdvrp_xl.model.calls import SentWindow
from mdvrp_xl.model.day import KnownRow
from mdvrp_xl.model.problem import LatLon
from mdvrp_xl.workbook.record.plan import PlanRecord


class KnownAddresses(BaseModel, frozen=True):
    """Each row's address and coordinates, to notice when one of them changes, and the corrections that people typed."""

    rows: tuple[KnownRow, ...] = ()
    corrections: tuple[tuple[tuple[str, str, str], LatLon], ...] = ()  # by address, town and postcode
    learns: bool = False  # whether coordinates typed for a new address may be the answer to a question of ours
    moved: tuple[KnownRow, ...] = ()  # the earlier addresses of jobs that were closed with their old coordinates


class Exported(NamedTuple):
    """Digests of what an export said about a ticket, from before the register."""

    export: str
    address: str
    position: str


class ImportedReport(NamedTuple):
    """What a team said about one stop, from before the register."""

    day: date
    job: str  # a digest, as is the next
    report: str
    written: datetime | None


class KnownPlace(NamedTuple):
    label: str
    position: LatLon
    last_fetch: int  # counts the fetches; the last one at which the place was in the day


class Roads(BaseModel, frozen=True, ser_json_bytes="base64", val_json_bytes="base64"):
    """The cells of the matrices that the planner filled. travel_times/provenance.py explains the stamps."""

    places: tuple[KnownPlace, ...] = ()
    stamps: bytes = b""


class MailedStop(NamedTuple):
    id: str
    name: str
    minute: int  # of its start
    details: str  # a digest of all else
    place: str = ""  # a digest of where it is, if that is known


MailedRoute = tuple[MailedStop, ...] | None  # None where it is not known


class SentEntry(BaseModel):
    """The latest version of one message."""

    digest: str
    revision: int = 0
    sent: tuple[str, ...] = ()  # the addresses that a server took it for
    drafted: tuple[str, ...] = ()  # those that a draft was written to, which may never have been sent
    in_doubt: tuple[str, ...] = ()  # those for which the server never said whether it took it
    stops: MailedRoute = None
    before: MailedRoute = None  # those of the version before, to say the same if this one is sent again
    at: int = 0  # when it was listed, in microseconds, to tell which of two copies had the last word
    counts_hours: bool = False  # False if its digest is from when deadlines were whole days

    @property
    def addresses(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*self.sent, *self.drafted, *self.in_doubt)))


class SentDay(BaseModel):
    """One day's mail."""

    teams: dict[str, SentEntry] = {}
    managers: SentEntry | None = None
    windows: tuple[SentWindow, ...] = ()  # every arrival window that has gone out

    @property
    def entries(self) -> list[SentEntry]:
        return [*self.teams.values(), *filter(None, [self.managers])]


class Record(BaseModel, frozen=True):
    """All that the planner remembers. Each part has a column, in this order, and a title to say what was lost."""

    plan: PlanRecord | None = Field(default=None, title=N_("the plan"))
    jobs: KnownJobs = Field(default=KnownJobs(), title=N_("what was said about each job"))
    spare: str = Field(default="", title=N_("the plan"))  # the name of the file in which the day goes on
    mail: SentDay | None = Field(default=None, title=N_("the mail that has gone out"))  # before the plan was written
    addresses: KnownAddresses = Field(default=KnownAddresses(), title=N_("the corrected addresses"))
    tickets: dict[str, Exported] = Field(default={}, title=N_("the imported tickets"))  # by a digest of the ID
    reports: tuple[ImportedReport, ...] = Field(default=(), title=N_("the imported reports"))
    roads: Roads = Field(default=Roads(), title=N_("the origin of the travel times"))
    origin: str = Field(default="", title=N_("the mail that has gone out"))  # what its copies find their mail by
    exports: tuple[Export, ...] = Field(default=(), title=N_("the imported tickets"))
    closed_day: date | None = Field(default=None, title=N_("the plan"))  # the last one
    given_date: date | None = Field(default=None, title=N_("the plan"))  # that Next day put into a blank Plan date
