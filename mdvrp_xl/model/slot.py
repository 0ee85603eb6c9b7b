"""The slots that a caller may be offered."""

from datetime import date
from typing import Literal, NamedTuple

from mdvrp_xl.model.job_state import Hold

DEVIATIONS = 1.3  # in a margin. Even the tightest stop of a route then holds on about nine days in ten.


class Slot(NamedTuple):
    """A day and a window in which a job could be booked."""

    date: date
    earliest: int  # The two bound the start of the work. They are times of day, as typed in Earliest and Latest.
    latest: int
    added_seconds: int  # of driving
    is_late: bool = False  # for the job's due date


# Why there is no slot, from the furthest from one to the nearest:
# - no_skill: no team has all the job's skills. no_team: none that may take it works on the days looked at.
# - no_crew: too few of them work on one day, or they lack a skill between them.
# - too_heavy: none can carry it. no_road: none can get there and back.
# - too_long: it fits in no shift, even alone. outside_shifts: it does, but cannot start in any of the windows.
# - full: there is no room beside what is promised.
# - after: its first is not surely done in time. follower: it cannot be done in time for an appointment that follows it.
Obstacle = Literal[
    "no_skill", "no_team", "no_crew", "too_heavy", "no_road", "too_long", "outside_shifts", "full", "after", "follower"
]


class Offer(NamedTuple):
    """The answer to "when can you come?"."""

    slots: tuple[Slot, ...]  # the best first
    until: date  # the last day that was looked at
    obstacle: Obstacle | None = None  # if there are none
    hold: Hold | None = None  # with "after"
    follower: tuple[str, date] | None = None  # with "follower": its ID, and the day for which it is booked
