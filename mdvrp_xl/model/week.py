"""Today and the coming days as people read them. The workbook keeps these facts, so teams and jobs go by their IDs."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import Literal, NamedTuple

from mdvrp_xl.model.job_state import Hold
from mdvrp_xl.model.shifts import Interval


class PencilledJob(NamedTuple):
    id: str
    seconds: int  # of its work, and of the driving that is put down to it
    town: str = ""
    is_booked: bool = False
    nearby: int = 0  # how many of the team's other jobs are a short drive away
    after: str = ""  # the ID of its first


class TeamDay(NamedTuple):
    """A team's day. Its jobs are the known ones: likely tickets only hold room."""

    team: str
    working: int  # the seconds of its shift, less the break; 0 if it is off
    jobs: tuple[PencilledJob, ...] = ()
    reserved: int = 0  # seconds, for the likely tickets

    @property
    def busy(self) -> int:
        return sum(job.seconds for job in self.jobs)

    @property
    def free(self) -> int:
        """The working seconds that no known job takes. Those that are reserved are among them."""
        return max(0, self.working - self.busy)


class WeekDay(NamedTuple):
    date: date
    teams: tuple[TeamDay, ...]

    @property
    def jobs(self) -> list[PencilledJob]:
        return jobs_of(self.teams)


def jobs_of(teams: Iterable[TeamDay]) -> list[PencilledJob]:
    """A joint job counts once."""
    return list({job.id: job for team in teams for job in team.jobs}.values())


class Fix(NamedTuple):
    """A step that lets some jobs be served after all. It has passed the audit, on top of the steps before it.

    "room" is that which likely tickets hold, and "call_in" needs a team that is absent. "today" stands for the
    remedies on Unserved, each of which was audited alone.
    """

    kind: Literal["room", "overtime", "move", "call_in", "today"]
    day: date
    jobs: tuple[str, ...]
    teams: tuple[tuple[str, int], ...] = ()  # each with its seconds of overtime
    slot: Interval | None = None  # to move to, in times of day


# "today" is whatever Unserved or Summary says of the job. A job that is "not_available" may not be visited in time,
# and one that misses its "hour" is pencilled in for its due day. "after" is a first that is not done in time.
Cause = Literal[
    "today",
    "full",
    "hour",
    "absent",
    "no_skill",
    "holiday",
    "day_off",
    "impossible",
    "not_available",
    "after",
    "no_crew",
    "crew_absent",
]


class Trouble(NamedTuple):
    """Jobs that will be late for one due day, or appointments that one slot cannot hold."""

    reason: Literal["late", "overbooked"]
    date: date  # on which they are due, or booked
    cause: Cause
    jobs: tuple[str, ...]
    slot: Interval | None = None  # in times of day; None is the whole day
    absent: tuple[str, ...] = ()  # the teams that could take the jobs, where that is the cause
    fixes: tuple[Fix, ...] = ()
    hold: Hold | None = None  # what the jobs wait for, where that is the cause
    urgent_for: str = ""  # the job that waits for them, and from which they have their date

    @property
    def unfixed(self) -> list[str]:
        fixed = {job for fix in self.fixes for job in fix.jobs}
        return [job for job in self.jobs if job not in fixed]


@dataclass(frozen=True)
class Week:
    """What is pencilled in. Only today binds anybody."""

    today: WeekDay
    coming: tuple[WeekDay, ...]
    troubles: tuple[Trouble, ...] = ()  # the soonest first
    beyond: tuple[str, ...] = ()  # today's jobs that none of these days serves

    @property
    def coming_troubles(self) -> list[Trouble]:
        return [trouble for trouble in self.troubles if trouble.cause != "today"]

    @property
    def has_news(self) -> bool:
        """Whether it tells of anything that today's tabs do not."""
        return bool(self.coming_troubles) or any(team.jobs for day in self.coming for team in day.teams)


class Wait(NamedTuple):
    """What becomes of a job that is not served today."""

    until: date | None  # its pencilled day, or else the last that was looked at; None if it was not waiting then
    team: str = ""  # or all of a crew; '' if it is pencilled in on none
    nearby: int = 0
    is_late: bool = False
    is_in_good_time: bool = False  # It needs nobody's decision.
