"""What the four parties say about a job. A party may take back its own word, but never change another's.

`turn` counts a job's statements in the order in which they were heard. `day` is the workbook's day.
"""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Annotated, Literal, NamedTuple

from pydantic import Field

from mdvrp_xl.model.team_report import VisitResult

# `gone` is a ticket that the export no longer lists, and `left` the same in an office where that means closed.
Listing = Literal["open", "reopened", "on hold", "failed", "done", "cancelled", "gone", "left"]
# `not_closed` takes a closing back, as a slip. `reopened` lets it stand, and asks for another visit.
Ruling = Literal["open", "on hold", "done", "cancelled", "not_closed", "reopened", "stays_closed"]
VisitWord = VisitResult | Literal["again"]  # `again` asks for another visit, and does not say how this one went


class Appointment(NamedTuple):
    day: date | None = None
    hours: str = ""  # in a form that is only compared


@dataclass(frozen=True, kw_only=True)
class PlanSaid:
    """A team was given the job."""

    party: Literal["plan"] = "plan"
    turn: int = 0
    day: date
    team: str  # or the `crew_name` of several
    appointment: Appointment | None = None
    over: bool = False  # whether that day has been closed
    assumed: Literal["done", "again"] | None = None  # what the office's setting makes of it, while nobody reports
    end: datetime | None = None  # of the work, as last planned


@dataclass(frozen=True, kw_only=True)
class TeamSaid:
    """How a team's visit went."""

    party: Literal["team"] = "team"
    turn: int = 0
    day: date
    team: str
    word: VisitResult
    minutes: float | None = None
    remark: str = ""
    written: datetime | None = None
    digest: str = ""  # of the report, to know it when it is imported again
    end: int | None = None  # the time of day at which the work ended


@dataclass(frozen=True, kw_only=True)
class DispatcherSaid:
    """How a visit went, as typed in the office."""

    party: Literal["dispatcher"] = "dispatcher"
    turn: int = 0
    visit: int  # the turn at which that visit began
    word: VisitWord
    minutes: float | None = None
    remark: str = ""
    team: str = ""  # if it was typed for one of a crew, and something else for another


@dataclass(frozen=True, kw_only=True)
class DispatcherRuled:
    """What is to become of the job, whatever its visits."""

    party: Literal["dispatcher ruled"] = "dispatcher ruled"
    turn: int = 0
    day: date
    ruling: Ruling


@dataclass(frozen=True, kw_only=True)
class ExportSaid:
    """The ticket system has changed its word on the job."""

    party: Literal["export"] = "export"
    turn: int = 0
    day: date
    listing: Listing


Statement = Annotated[PlanSaid | TeamSaid | DispatcherSaid | DispatcherRuled | ExportSaid, Field(discriminator="party")]
