"""A caller's job, the slots that were found for it, and what a booking would replace."""

from dataclasses import dataclass
from datetime import date
from typing import Literal, NamedTuple

from mdvrp_xl.model.errors import Diagnostic
from mdvrp_xl.model.shifts import Interval
from mdvrp_xl.model.slot import Offer


class OnRoute(NamedTuple):
    team: str
    day: date
    is_sent: bool


class Caller(NamedTuple):
    """The job for which a slot is wanted, as it stands."""

    id: str
    name: str
    row: int  # of Customers
    visit_date: date | None = None  # of an appointment that still stands
    hours: tuple[Interval, ...] = ()  # the same; there may be hours with no date
    route: OnRoute | None = None  # if a team is still to go there
    doubt: Literal["unconfirmed", "gone"] | None = None  # a question that keeps it from being planned

    @property
    def is_promised(self) -> bool:
        """Whether a booking would take back something that the customer or a team may have been told."""
        return bool(self.visit_date or self.hours or self.route)


@dataclass(frozen=True)
class SlotAnswer:
    caller: Caller
    offer: Offer
    warnings: tuple[Diagnostic, ...] = ()
