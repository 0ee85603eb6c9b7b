"""What a team says about its day. It comes from outside, so nothing in it is trusted until it is matched to a plan."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Literal

from mdvrp_xl.model.labels import digest

# "open" is a stop that was not visited, "already_done" one whose work somebody else had finished, and "unclear" an
# answer that is no outcome, all of whose text is in the remark.
VisitResult = Literal["done", "already_done", "failed", "open", "unclear"]
CLOSING: tuple[VisitResult, ...] = ("done", "already_done")


@dataclass(frozen=True)
class ReportedStop:
    place: str  # the file, and its line or cell
    job: str  # its ID, or in a reply the label that stands for it
    number: int  # on the route that the team was sent; 0 if it is not given
    outcome: VisitResult
    start: int | None = None  # seconds from midnight
    end: int | None = None
    remark: str = ""
    written: datetime | None = None  # with a zone; None if it is not known

    @property
    def digest(self) -> str:
        return digest((self.outcome, self.start, self.end, self.remark, self.written and self.written.timestamp()))


@dataclass(frozen=True)
class TeamReport:
    source: str  # the file's name
    day: date
    team: str  # its ID, or in a reply the label that stands for it
    stops: tuple[ReportedStop, ...]
    senders: tuple[str, ...] = ()  # the From of the mail that brought it
