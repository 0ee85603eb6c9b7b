"""The one lookup between a row of Customers, its visit in the recorded plan and its row of Routes.

Each row is its own job. An ID need not be unique, because a closed or held row may share it with an open one.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

from mdvrp_xl.model.history import PastVisit
from mdvrp_xl.model.job_state import CLOSED, Hold, JobState, Status, job_state, reconciled
from mdvrp_xl.workbook.reader import Row
from mdvrp_xl.workbook.reader.lists import hold_of
from mdvrp_xl.workbook.reader.words import Labels, loose
from mdvrp_xl.workbook.record import PlanRecord, RecordedVisit, signature
from mdvrp_xl.workbook.routes_tab import RouteRow


@dataclass(eq=False)
class Job:
    row: Row
    today: date
    team: str = ""  # of the visit
    visit: RecordedVisit | None = None  # in the plan as the planner last wrote it
    stops: list[RouteRow] = field(default_factory=list)  # in Routes as it is now; more than one is a fault
    earlier_team: str = ""  # that did it or failed at it, before the plan was last written
    known_status: Status | None = None  # what Customers said when the plan was made
    past: PastVisit | None = None  # this very job's last row in History
    history_tab: str = ""  # its name in this workbook

    @property
    def id(self) -> str:
        return self.row.id

    @property
    def stop(self) -> RouteRow | None:
        return next(iter(self.stops), None)

    @property
    def typed_in_customers(self) -> Status | None:
        """Only if it is news. A status that was there when the plan was made says nothing about today's visit."""
        status = self.row.status
        is_for_a_visit = self.visit is not None or status not in ("open", "failed")
        return status if status != self.known_status and is_for_a_visit else None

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
        return self.reported or self.row.status

    @property
    def closed_before(self) -> Hold | None:
        """An assumption closes nothing: the job may well be still to do."""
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
        return self.closed_before or hold_of(self.row, self.status, self.today)

    @property
    def state(self) -> JobState:
        written = self.visit and self.visit.state
        assumed = written if written in ("assumed_started", "assumed_done") else None
        return job_state(self.reported, held=bool(self.hold), planned=bool(self.stops), assumed=assumed)

    @property
    def signature(self) -> str:
        return signature(self.row.name, self.row.address, self.row.position)

    @property
    def is_closed_in_customers(self) -> bool:
        return self.row.status in CLOSED


def find_jobs(
    rows: Sequence[Row],
    record: PlanRecord | None,
    stops: Sequence[RouteRow],
    today: date,
    past: Mapping[int, PastVisit],
    history_tab: str,
) -> list[Job]:
    """One for each row, in their order. `past` is by row."""
    jobs = [Job(row, today, past=past.get(row.number), history_tab=history_tab) for row in rows]
    if record is not None:
        ids = Labels(job.id for job in jobs)
        visits = defaultdict(list)
        for team, route in record.routes.items():
            for visit in route.visits:
                visits[visit.customer].append((team, visit))
        for job_id, own in visits.items():
            _give_visits([jobs[at] for at in ids.matches(job_id)], own, record)
        for job in jobs:
            job.known_status = record.known_statuses.get(job.visit.customer if job.visit else job.id)
            job.earlier_team = record.worked_by.get(job.id, "")
        for stop in stops:
            _give_stop([jobs[at] for at in ids.matches(stop.customer)], stop, stop.customer in visits)
    return jobs


def _give_visits(namesakes: list[Job], visits: list[tuple[str, RecordedVisit]], record: PlanRecord) -> None:
    """A closed row is the planned one only if more rows of the ID are closed than were when the plan was made."""
    closed = [job for job in reversed(namesakes) if job.is_closed_in_customers]
    unfinished = sorted((job for job in namesakes if job not in closed), key=lambda job: job.hold is not None)
    newly_closed = len(closed) - record.closed_namesakes.get(visits[0][1].customer, 0)
    if record.version == 1 and unfinished:  # It did not count them.
        newly_closed = sum(visit.state == "done" for _, visit in visits)
    for team, visit in sorted(visits, key=lambda pair: pair[1].state != "done"):
        if free := [job for job in closed * (newly_closed > 0) + unfinished if job.visit is None]:
            job = min(free, key=lambda job: job.signature != visit.signature)
            job.team, job.visit = team, visit
            newly_closed -= job.is_closed_in_customers


def _give_stop(namesakes: list[Job], stop: RouteRow, was_planned: bool) -> None:
    """A stop whose row was deleted does not pass to an older, closed row of its ID."""

    def unlikeliness(job: Job) -> tuple[bool, ...]:
        is_elsewhere = loose(job.team) != loose(stop.team)
        return bool(job.stops), job.visit is None, is_elsewhere, job.is_closed_in_customers != bool(job.visit)

    if able := [job for job in namesakes if job.visit or not (was_planned and job.is_closed_in_customers)]:
        min(able, key=unlikeliness).stops.append(stop)
