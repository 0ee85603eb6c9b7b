"""What only somebody in the office can find out about a job."""

from datetime import date
from typing import Literal, NamedTuple

from mdvrp_xl.model.team_report import VisitResult

InquiryKind = Literal["disputed", "unconfirmed", "rebook", "gone", "conflict", "older", "lagging"]
Reply = Literal["done", "already_done", "failed", "not_visited", "cancelled", "open", "closed", "ours", "theirs"]

# In the order of the list.
REPLIES: dict[InquiryKind, tuple[Reply, ...]] = {
    "disputed": ("done", "failed", "not_visited", "already_done", "cancelled"),
    "unconfirmed": ("done", "failed", "not_visited", "already_done", "cancelled"),
    "rebook": ("open", "cancelled"),
    "gone": ("done", "cancelled", "open"),
    "conflict": ("ours", "theirs"),
    "older": ("ours", "theirs"),
    "lagging": ("closed", "open"),
}


class Inquiry(NamedTuple):
    kind: InquiryKind
    key: int  # of its job
    cause: str  # tells it from an earlier one of its kind about that job, whose answer must not count again
    id: str
    name: str = ""
    address: str = ""
    priority: bool = False
    day: date | None = None
    team: str = ""  # or a crew
    remark: str = ""
    phone: str = ""
    booked: date | None = None  # a later day on which the customer now expects a team
    cell: str = ""  # of a conflict: the name of its cell or group of cells
    values: tuple[str, str, str] = ("", "", "")  # of a conflict: the header, the workbook's value and the export's
    reports: tuple[tuple[str, VisitResult, str], ...] = ()  # of a dispute: each team, with its word and its remark

    @property
    def group(self) -> tuple[InquiryKind, str, date | None]:
        """Those that one call or one look settles together."""
        return (self.kind, self.team, self.day) if self.kind in ("disputed", "unconfirmed") else (self.kind, "", None)
