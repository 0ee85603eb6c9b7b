"""A job, with all that is said about it: in the register, in Customers and on Routes.

Each row of Customers is its own job. An ID need not be unique, because a closed or held row may share it with an
open one. docs/jobs.md draws a job's life.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, NamedTuple

from pydantic import BaseModel

from mdvrp_xl.jobs.identity import details_of, signature_of
from mdvrp_xl.jobs.life import Life, follow
from mdvrp_xl.jobs.register import JobFacts, KnownJob, Standing
from mdvrp_xl.jobs.statements import Statement
from mdvrp_xl.model.crew import crew_name, is_in
from mdvrp_xl.model.history import PastVisit, minutes_between
from mdvrp_xl.model.job_state import CLOSED, WORKED, Hold, JobState, Status, hold_on, job_state
from mdvrp_xl.model.labels import Labels, loose
from mdvrp_xl.model.plan_clock import STEADY_CLOCK, PlanClock
from mdvrp_xl.model.units import HOUR

# Where the rows of a crew differ, the first of these counts.
_WEIGHTIEST: tuple[Status, ...] = ("done", "cancelled", "on hold", "open", "failed", "started")


class RecordedVisit(BaseModel, frozen=True):
    """A visit in the plan as the planner last wrote it."""

    key: int  # of its job
    customer: str  # the job's ID at the time
    state: JobState  # as Routes was told
    signature: str
    arrive: int
    start: int
    leave: int
    window: tuple[int, int] | None = None  # of arrival, as Routes was told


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
    """One job. Its state is never stored, but follows from what has been said, whichever was said last."""

    facts: JobFacts
    today: date
    in_customers: Status | None = None  # its Status there
    known: KnownJob = field(default=KnownJob(0, "", None))  # with what has been heard since it was saved
    saved: KnownJob = field(default=KnownJob(0, "", None))
    copy_of: Hold | None = None  # if the row is a pasted copy of a job that is closed
    known_id: str = ""  # under which it was last planned, and which Routes and the teams have
    teams_needed: int = 1
    visits: dict[str, RecordedVisit] = field(default_factory=dict)  # in the recorded plan, by team
    stops: list[RouteRow] = field(default_factory=list)  # more than one is a fault, unless it is a joint job
    known_status: Status | None = None  # what Customers said when the plan was made
    clock: PlanClock = STEADY_CLOCK  # of the plan that has the visit
    _followed: tuple[tuple[Statement, ...], Life] | None = field(default=None, repr=False)

    @property
    def id(self) -> str:
        return self.facts.id

    @property
    def key(self) -> int:
        return self.known.key

    @property
    def ids(self) -> tuple[str, ...]:
        """Its ID, and any other under which Visit history may have it."""
        known = self.known
        return tuple(dict.fromkeys((self.id, *((known.id, *known.former_ids) if known.logged else ()))))

    def among(self, past: Mapping[str, Sequence[PastVisit]]) -> list[PastVisit]:
        """The visits to its IDs, the oldest first."""
        return sorted(
            {visit for id_ in self.ids for visit in past.get(id_, ())}, key=lambda v: (v.day, v.visit_number, v.row)
        )

    @property
    def details(self) -> tuple[float | None, str]:
        """The minutes that today's visit took and the remark on it, as its row has them."""
        trace = self.facts.trace
        near = self.visit.start if self.visit else 12 * HOUR
        return minutes_between(trace.actual_start, trace.actual_end, self.clock, near), trace.team_remark

    @property
    def life(self) -> Life:
        if self._followed is None or self._followed[0] is not self.known.said:
            self._followed = self.known.said, follow(self.known.said)
        return self._followed[1]

    def hear(self, statement: Statement) -> None:
        turn = 1 + max((earlier.turn for earlier in self.known.said), default=0)
        self.note(said=(*self.known.said, replace(statement, turn=turn)))

    def note(self, **parts: Any) -> None:
        """Changes what the register will keep of the job."""
        self.known = self.known._replace(**parts)

    def set_status(self, status: Status | None) -> None:
        """Notes a Status that the planner is about to write, so that it is never taken for the dispatcher's."""
        self.in_customers = status
        self.note(status=status)

    @property
    def visit(self) -> RecordedVisit | None:
        return next(iter(self.visits.values()), None)

    @property
    def team(self) -> str:
        """The team or the crew that the recorded plan gives it to."""
        return crew_name(self.visits)

    @property
    def stop(self) -> RouteRow | None:
        return next(iter(self.stops), None)

    @property
    def own_stops(self) -> list[RouteRow]:
        """Its rows of Routes that count: one, or all those of a joint job."""
        return self.stops if max(self.teams_needed, len(self.visits)) > 1 else self.stops[:1]

    @property
    def team_on_routes(self) -> str:
        return crew_name(stop.team for stop in self.own_stops)

    @property
    def typed_in_customers(self) -> Status | None:
        """Its Status there, if that is news. One that was there when the plan was made says nothing about today."""
        is_for_a_visit = self.visit is not None or self.in_customers not in ("open", "failed")
        return self.in_customers if self.in_customers != self.known_status and is_for_a_visit else None

    @property
    def typed_stops(self) -> list[RouteRow]:
        """Its rows of Routes with a Status that the planner did not write there, the one that counts first."""
        written = self.visit and self.visit.state
        typed = (stop for stop in self.own_stops if stop.status not in (None, written))
        return sorted(typed, key=lambda stop: _WEIGHTIEST.index(stop.status))

    @property
    def is_disputed_on_routes(self) -> bool:
        typed = {stop.status for stop in self.typed_stops}
        return "done" in typed and not typed.isdisjoint(("failed", "open"))

    @property
    def typed_on_routes(self) -> Status | None:
        """Of a crew whose rows are at odds, all that is known is that it has been there."""
        return "started" if self.is_disputed_on_routes else next((stop.status for stop in self.typed_stops), None)

    @property
    def reported(self) -> Status | None:
        """What people have said since the plan was made."""
        if not (on_routes := self.typed_on_routes if self.stops else None):
            return self.typed_in_customers
        if self.is_disputed_on_routes:
            return on_routes
        return reconciled(on_routes, self.typed_in_customers)

    @property
    def status(self) -> Status | None:
        """What its Status in Customers says, or will once Routes is copied to it."""
        return self.reported or self.in_customers

    @property
    def is_disputed(self) -> bool:
        """Whether the words on its visit in the running plan disagree, and nothing has settled that."""
        return (visit := self.life.today) is not None and visit.is_disputed and visit in self.life.waiting

    @property
    def is_to_rebook(self) -> bool:
        """Whether its appointment failed, and the row has no new one."""
        life, booked = self.life, self.facts.appointment
        if not (life.is_to_rebook and life.lapsed) or booked is None:
            return life.is_to_rebook
        is_the_old = booked == life.lapsed.appointment and self.known.unbooked != life.lapsed.turn
        return is_the_old or (booked.day is not None and booked.day <= life.lapsed.day)

    @property
    def hold(self) -> Hold | None:
        life = self.life
        if self.copy_of:
            return self.copy_of
        if life.closing and self.status not in (*CLOSED, *WORKED):
            return Hold("closed_before", life.closing.day)
        if (visit := life.unconfirmed) and self.status != "on hold":
            return Hold("unconfirmed", visit.day)
        if life.gone:
            return Hold("gone", life.gone.day)
        hold = hold_on(self.today, self.status, self.facts.shift_day, self.facts.opens_on)
        return Hold("rebook", life.lapsed.day) if life.lapsed and self.is_to_rebook and not hold else hold

    @property
    def state(self) -> JobState:
        written = self.visit and self.visit.state
        assumed = written if written in ("assumed_started", "assumed_done") else None
        # A ticket leaves the export when its team closes it, so that takes no stop from behind the team.
        is_held = bool(self.hold) and not (assumed and self.life.gone)
        return job_state(self.reported, held=is_held, planned=bool(self.stops), assumed=assumed)

    @property
    def is_renamed(self) -> bool:
        return loose(self.known_id) != loose(self.id)

    @property
    def has_changed(self) -> bool:
        """Whether its ID, its customer or its place is not the one that its team was sent to."""
        return self.visit is not None and (
            self.is_renamed or self.visit.signature not in ("", signature_of(self.facts))
        )

    @property
    def standing(self) -> Standing:
        return "closed" if self.status in CLOSED else "held" if self.hold else "open"

    def as_known(self) -> KnownJob:
        """What the register keeps of it. A copy is judged anew each time, since History may be corrected."""
        facts = self.facts
        known = (
            KnownJob(self.key, "", None)
            if self.copy_of
            else self.known._replace(facts=facts, status=self.status, former_ids=self.ids[1:])
        )
        marks = signature_of(facts), details_of(facts)
        return known._replace(id=self.id, standing=self.standing, signature=marks[0], details=marks[1], row=facts.row)


def reconciled(on_routes: Status, in_customers: Status | None) -> Status:
    """The status that counts: that on Routes, unless Customers knows what came next, or that a closed job failed."""
    if on_routes == "failed" and in_customers in ("cancelled", "on hold"):
        return in_customers
    if on_routes == "started" and in_customers in ("done", "failed", "cancelled"):
        return in_customers
    return "failed" if on_routes in CLOSED and in_customers == "failed" else on_routes


def give_visits(jobs: Sequence[Job], routes: Mapping[str, Sequence[RecordedVisit]], stops: Sequence[RouteRow]) -> None:
    """Gives each job, which has its key, its visit in the recorded plan and its rows of Routes."""
    visits: dict[int, dict[str, RecordedVisit]] = defaultdict(dict)
    for team, route in routes.items():
        for visit in route:
            visits[visit.key][team] = visit
    planned = {visit.key: visit.customer for route in routes.values() for visit in route}
    order = {key: at for at, key in enumerate(visits)}
    for job in jobs:
        job.visits = visits.pop(job.key, {})
    # A job whose row was deleted takes its stop with it, which must not pass to another job of its ID.
    gone = (Job(JobFacts(planned[key]), date.min, known_id=planned[key], visits=own) for key, own in visits.items())
    jobs = sorted([*jobs, *gone], key=lambda job: order[job.visit.key] if job.visit else len(order))
    as_planned, as_now = Labels(job.known_id if job.visit else job.id for job in jobs), Labels(job.id for job in jobs)
    planned_ids = set(planned.values())
    for stop in stops:
        namesakes = [jobs[at] for at in as_planned.matches(stop.customer) or as_now.matches(stop.customer)]
        _give_stop(namesakes, stop, stop.customer in planned_ids)


def _give_stop(namesakes: list[Job], stop: RouteRow, was_planned: bool) -> None:
    """Gives a stop to the likeliest job of its ID: one that still lacks one, planned for that team, the first."""

    def unlikeliness(job: Job) -> tuple[bool, ...]:
        is_full, is_elsewhere = len(job.stops) >= max(job.teams_needed, len(job.visits)), not is_in(stop.team, job.team)
        return is_full, job.visit is None, is_elsewhere, job.visit is None and job.in_customers in CLOSED

    if able := [job for job in namesakes if job.visit or not (was_planned and job.in_customers in CLOSED)]:
        min(able, key=unlikeliness).stops.append(stop)
