"""The slots that a caller may be offered."""

from datetime import date
from typing import Literal, NamedTuple


class Slot(NamedTuple):
    """A day and a window in which a job could be booked."""

    date: date
    earliest: int  # The two bound the start of the work. They are times of day, as typed in Earliest and Latest.
    latest: int
    added_seconds: int  # of driving
    is_late: bool = False  # for the job's due date


# Why there is no slot, from the furthest from one to the nearest:
# - no_skill: no team has all the job's skills. no_team: none that may take it works on the days looked at.
# - too_heavy: none can carry it. no_road: none can get there and back.
# - too_long: it fits in no shift, even alone. outside_shifts: it does, but cannot start in any of the windows.
# - full: there is no room beside what is promised.
Obstacle = Literal["no_skill", "no_team", "too_heavy", "no_road", "too_long", "outside_shifts", "full"]


class Offer(NamedTuple):
    """The answer to "when can you come?"."""

    slots: tuple[Slot, ...]  # the best first
    until: date  # the last day that was looked at
    obstacle: Obstacle | None = None  # if there are none
