"""A job, with all that is said about it: in Customers, on Routes, in the recorded plan and in History.

Each row of Customers is its own job. An ID need not be unique, because a closed or held row may share it with an
open one. docs/jobs.md draws a job's life.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import NamedTuple, Self

from pydantic import BaseModel

from mdvrp_xl.jobs.identity import JobFacts, KnownJob, KnownJobs, Standing, identify
from mdvrp_xl.model.history import PastVisit
from mdvrp_xl.model.job_state import CLOSED, Hold, JobState, Status, hold_on, job_state
from mdvrp_xl.model.labels import Labels, loose


class RecordedVisit(BaseModel, frozen=True):
    """A visit in the plan as the planner last wrote it."""

    key: int  # of its job
    customer: str  # the job's ID at the time
    state: JobState  # as Routes was told
    signature: str
    arrive: int
    start: int
    leave: int


class RouteRow(NamedTuple):
    """A stop on Routes as it is now."""

    team: str
    stop: float
    customer: str
    team_cell: str = ""
    customer_cell: str = ""
    status: Status | None = None  # None also for what is only assumed
    status_cell: str = ""


@dataclass(eq=False)
class Job:
    """One job. Its state is never stored, but follows from these, whichever of them changed last."""

    facts: JobFacts
    today: date
    in_customers: Status | None = None  # its Status there
    past: PastVisit | None = None  # this very job's last row in History
    history_tab: str = ""  # its name in this workbook
    key: int = 0
    known_id: str = ""  # under which it was last planned, and which Routes and the teams have
    team: str = ""  # of the visit
    visit: RecordedVisit | None = None
    stops: list[RouteRow] = field(default_factory=list)  # more than one is a fault
    earlier_team: str = ""  # that did it or failed at it, before the plan was last written
    known_status: Status | None = None  # what Customers said when the plan was made

    @property
    def id(self) -> str:
        return self.facts.id

    @property
    def stop(self) -> RouteRow | None:
        return next(iter(self.stops), None)

    @property
    def typed_in_customers(self) -> Status | None:
        """Its Status there, if that is news. One that was there when the plan was made says nothing about today."""
        is_for_a_visit = self.visit is not None or self.in_customers not in ("open", "failed")
        return self.in_customers if self.in_customers != self.known_status and is_for_a_visit else None

    @property
    def typed_on_routes(self) -> Status | None:
        written = self.visit and self.visit.state
        return self.stop.status if self.stop and self.stop.status != written else None

    @property
    def reported(self) -> Status | None:
        """What people have said since the plan was made."""
        on_routes = self.typed_on_routes
        return reconciled(on_routes, self.typed_in_customers) if on_routes else self.typed_in_customers

    @property
    def status(self) -> Status | None:
        """What its Status in Customers says, or will once Routes is copied to it."""
        return self.reported or self.in_customers

    @property
    def closed_before(self) -> Hold | None:
        """The hold on a job that History has as closed. An assumption closes nothing: it may be still to do."""
        past = self.past
        if past and past.closed_the_job and not past.assumed:
            return Hold("closed_before", past.day, self.history_tab)
        return None

    @property
    def worked_by(self) -> str:
        """The team that did it, or failed at it, on the plan's day."""
        if self.state in ("done", "failed") and (team := self.stop.team if self.stop else self.team):
            return team
        return self.earlier_team if self.status in ("done", "failed") else ""

    @property
    def hold(self) -> Hold | None:
        return self.closed_before or hold_on(self.today, self.status, self.facts.visit_date, self.facts.available_from)

    @property
    def state(self) -> JobState:
        written = self.visit and self.visit.state
        assumed = written if written in ("assumed_started", "assumed_done") else None
        return job_state(self.reported, held=bool(self.hold), planned=bool(self.stops), assumed=assumed)

    @property
    def is_renamed(self) -> bool:
        return loose(self.known_id) != loose(self.id)

    @property
    def has_changed(self) -> bool:
        """Whether its ID, its customer or its place is not the one that its team was sent to."""
        return self.visit is not None and (self.is_renamed or self.visit.signature not in ("", self.facts.signature))

    def off_the_plan(self) -> Self:
        """The job as if no plan had ever held it."""
        return replace(self, team="", visit=None, stops=[], earlier_team="", known_status=None)

    def standing(self, status: Status | None) -> Standing:
        """Where it stands with this Status in Customers."""
        return "closed" if status in CLOSED else "held" if self.hold else "open"

    def as_known(self, status: Status | None) -> KnownJob:
        """What the record keeps of it, given the Status that it is saved with."""
        facts = self.facts
        return KnownJob(self.key, self.id, self.standing(status), facts.signature, facts.details, facts.row)


def reconciled(on_routes: Status, in_customers: Status | None) -> Status:
    """The status that counts: that on Routes, unless Customers knows what came next, or that a closed job failed."""
    if on_routes == "failed" and in_customers in ("cancelled", "on hold"):
        return in_customers
    if on_routes == "started" and in_customers in ("done", "failed", "cancelled"):
        return in_customers
    return "failed" if on_routes in CLOSED and in_customers == "failed" else on_routes


def give_keys(jobs: Sequence[Job], known: KnownJobs) -> None:
    """Gives each job its identity."""
    rows = [(job.facts, job.standing(job.in_customers)) for job in jobs]
    for job, was in zip(jobs, identify(rows, known), strict=True):
        job.key, job.known_id = was.key, was.id


def give_visits(jobs: Sequence[Job], routes: Mapping[str, Sequence[RecordedVisit]], stops: Sequence[RouteRow]) -> None:
    """Gives each job, which has its key, its visit in the recorded plan and its rows of Routes."""
    visits = {visit.key: (team, visit) for team, route in routes.items() for visit in route}
    planned = {visit.customer for _team, visit in visits.values()}
    order = {key: at for at, key in enumerate(visits)}
    for job in jobs:
        job.team, job.visit = visits.pop(job.key, ("", None))
    # A job whose row was deleted takes its stop with it, which must not pass to another job of its ID.
    gone = (Job(JobFacts(v.customer), date.min, known_id=v.customer, team=t, visit=v) for t, v in visits.values())
    jobs = sorted([*jobs, *gone], key=lambda job: order[job.visit.key] if job.visit else len(order))
    as_planned, as_now = Labels(job.known_id if job.visit else job.id for job in jobs), Labels(job.id for job in jobs)
    for stop in stops:
        namesakes = [jobs[at] for at in as_planned.matches(stop.customer) or as_now.matches(stop.customer)]
        _give_stop(namesakes, stop, stop.customer in planned)


def _give_stop(namesakes: list[Job], stop: RouteRow, was_planned: bool) -> None:
    """Gives a stop to the likeliest job of its ID: one without a stop yet, planned for that team, the first."""

    def unlikeliness(job: Job) -> tuple[bool, ...]:
        is_elsewhere = loose(job.team) != loose(stop.team)
        return bool(job.stops), job.visit is None, is_elsewhere, job.visit is None and job.in_customers in CLOSED

    if able := [job for job in namesakes if job.visit or not (was_planned and job.in_customers in CLOSED)]:
        min(able, key=unlikeliness).stops.append(stop)
