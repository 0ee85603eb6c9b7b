"""How a job passes its urgency on to the one that it waits for."""

from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import NamedTuple

from mdvrp_xl.model.deadline import Deadline
from mdvrp_xl.model.plan_clock import PlanClock, on_day
from mdvrp_xl.model.problem import Customer
from mdvrp_xl.model.rota import Rota
from mdvrp_xl.model.shifts import last_end


class Urgency(NamedTuple):
    """Each text is the ID of the job that asks for this, or '' if none does."""

    asap: str = ""
    priority: str = ""
    important: str = ""
    due: Deadline | None = None
    due_for: str = ""


@dataclass(frozen=True)
class UrgencyRules:
    rota: Rota
    today: date

    def greater(self, one: Urgency, other: Urgency) -> Urgency:
        """Gives all that either asks for, whichever comes first in the list."""
        ids = (min(filter(None, pair), default="") for pair in zip(one[:3], other[:3], strict=True))
        sooner = min(one, other, key=lambda it: (self._moment(it.due), it.due_for))
        return Urgency(next(ids), next(ids), next(ids), sooner.due, sooner.due_for)

    def brought_forward(self, due: Deadline, gap: int, service: int) -> Deadline:
        """Gives the deadline of the job that one waits for. It is overdue only if that one is."""
        if due.at is None and not gap:
            return due
        moment = PlanClock(due.day, self.rota.zone).after(self._moment(due), -gap - service)
        is_past = moment <= on_day(self.today, self.rota.first_start)
        return Deadline(min(due.day, self.today)) if is_past else Deadline(moment.date(), moment.time())

    def given_to(self, job: Customer, urgency: Urgency) -> Customer:
        """Gives the job with what it gains. `urgent_for` names the source of the weightiest gain."""
        if urgency.important and not job.important:
            job = replace(job, important=True, urgent_for=urgency.important)
        if (due := urgency.due) and self._moment(due) < self._moment(job.due_by):
            job = replace(job, due=due.day, due_time=due.at, due_by_commitment=False, urgent_for=urgency.due_for)
        if urgency.priority and not job.priority:
            job = replace(job, priority=True, urgent_for=urgency.priority)
        return replace(job, asap=True, urgent_for=urgency.asap) if urgency.asap and not job.asap else job

    def _moment(self, due: Deadline | None) -> datetime:
        if due is None:
            return datetime.max
        return due.moment or on_day(due.day, last_end(self.rota.teams))
