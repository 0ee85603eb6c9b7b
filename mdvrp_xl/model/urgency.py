"""How a job passes its urgency on to the one that it waits for."""

from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from typing import NamedTuple

from mdvrp_xl.model.calendar import OfficeCalendar
from mdvrp_xl.model.deadline import Deadline
from mdvrp_xl.model.plan_clock import PlanClock, on_day
from mdvrp_xl.model.problem import Customer, Team
from mdvrp_xl.model.rota import Rota
from mdvrp_xl.model.shifts import last_end
from mdvrp_xl.model.units import MINUTE

_DRIVE = 30 * MINUTE  # allowed for the way out or home, since the jobs of later days are not placed yet
_LONGEST_CLOSURE = 60  # days


class Urgency(NamedTuple):
    """Each text is the ID of the job that asks for this, or '' if none does."""

    asap: str = ""
    priority: str = ""
    important: str = ""
    due: Deadline | None = None
    due_for: str = ""
    is_for_day: bool = False  # The time in `due` only leaves room for jobs that follow with no gap, due on that day.


@dataclass(frozen=True)
class UrgencyRules:
    rota: Rota
    calendar: OfficeCalendar
    today: date

    def greater(self, one: Urgency, other: Urgency) -> Urgency:
        """Gives all that either asks for, whichever comes first in the list."""
        ids = (min(filter(None, pair), default="") for pair in zip(one[:3], other[:3], strict=True))
        sooner, later = sorted((one, other), key=lambda it: (self._moment(it.due), it.due_for))
        has_hour = (
            sooner.due and later.due and later.due.at and later.due.day == sooner.due.day and not later.is_for_day
        )
        return Urgency(next(ids), next(ids), next(ids), sooner.due, sooner.due_for, sooner.is_for_day and not has_hour)

    def brought_forward(self, urgency: Urgency, gap: int, service: int, *, is_start: bool = False) -> Urgency:
        """Gives what a job asks of its first, which is overdue only if the job is.

        With `is_start`, a time in `due` is that by which the job must start, not end.
        """
        if (due := urgency.due) is None:
            return urgency
        is_for_day = not gap and (due.at is None or urgency.is_for_day)
        moment = PlanClock(due.day, self.rota.zone).after(self._last_start(due, service, is_start), -gap)
        is_past = moment <= on_day(self.today, self.rota.first_start)
        due = Deadline(min(due.day, self.today)) if is_past else Deadline(moment.date(), moment.time())
        return urgency._replace(due=due, is_for_day=is_for_day)

    def given_to(self, job: Customer, urgency: Urgency) -> Customer:
        """Gives the job with what it gains. `urgent_for` names the source of the weightiest gain."""
        if urgency.important and not job.important:
            job = replace(job, important=True, urgent_for=urgency.important)
        if (due := self._due_of(job, urgency)) and self._moment(due) < self._moment(job.due_by):
            job = replace(job, due=due.day, due_time=due.at, due_by_commitment=False, urgent_for=urgency.due_for)
        if urgency.priority and not job.priority:
            job = replace(job, priority=True, urgent_for=urgency.priority)
        return replace(job, asap=True, urgent_for=urgency.asap) if urgency.asap and not job.asap else job

    def _due_of(self, job: Customer, urgency: Urgency) -> Deadline | None:
        """A job that can share a day with its followers needs no hour, since that day's plan puts them in order."""
        if not (urgency.is_for_day and urgency.due and urgency.due.moment):
            return urgency.due
        into_shift = urgency.due.moment - timedelta(seconds=self.rota.first_start)
        day = into_shift.date()
        has_room = into_shift >= on_day(day, _DRIVE + job.service)
        return Deadline(day) if has_room or day <= self.today else urgency.due

    def _last_start(self, due: Deadline, work: int, is_start: bool) -> datetime:
        """The last moment in a shift at which so much work can start. An evening or a weekend is no time for it."""
        limit = self._moment(due) - timedelta(seconds=0 if due.at is None or is_start else work)
        opens = self.rota.first_start
        for day in (due.day - timedelta(back) for back in range(_LONGEST_CLOSURE)):
            second = round((limit - on_day(day, 0)).total_seconds())
            is_open = second >= opens + (0 if is_start or day <= self.today else _DRIVE)
            if is_open and (day <= self.today or self.calendar.is_working_day(day)):
                starts = (_last_start_of(team, second, work) for team in self.rota.teams)
                return on_day(day, max([opens, *starts]))
        return limit

    def _moment(self, due: Deadline | None) -> datetime:
        if due is None:
            return datetime.max
        return due.moment or on_day(due.day, last_end(self.rota.teams))


def _last_start_of(team: Team, limit: int, work: int) -> int:
    """The last start up to `limit` that leaves a team its break and its drive home."""
    start, rule = min(limit, team.end + team.overtime - _DRIVE - work), team.break_rule
    if rule and start < rule.earliest + rule.length and rule.latest < start + work:
        return start - rule.length if work > rule.interrupts_over else rule.latest - work
    return start
