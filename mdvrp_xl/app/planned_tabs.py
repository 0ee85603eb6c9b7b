"""What the tabs of a workbook say about each job. Every command that plans, or follows a plan, starts here."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from mdvrp_xl.i18n import _, listed
from mdvrp_xl.jobs.identity import KnownJob, KnownJobs
from mdvrp_xl.jobs.job import give_keys, give_visits
from mdvrp_xl.model.errors import Diagnostic
from mdvrp_xl.model.job_state import Status
from mdvrp_xl.model.shifts import is_past
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.job_rows import JobRow, job_rows
from mdvrp_xl.workbook.reader import Lists, read_lists
from mdvrp_xl.workbook.reader.meanings import own_statuses
from mdvrp_xl.workbook.record.parts import Record
from mdvrp_xl.workbook.record.plan import PlanRecord
from mdvrp_xl.workbook.record.tab import losses_of
from mdvrp_xl.workbook.results import ROUTES, SUMMARY
from mdvrp_xl.workbook.routes_tab import RoutesTab, follow_moved_rows, has_routes, read_routes
from mdvrp_xl.workbook.schema import CUSTOMERS
from mdvrp_xl.workbook.table_editor import TableEditor


@dataclass(frozen=True)
class PlannedTabs:
    """The jobs of a workbook, with the plan that it holds and its Routes tab."""

    book: PlannerBook
    lists: Lists  # with the Plan date as typed, and with faulty rows skipped
    record: PlanRecord | None
    routes: RoutesTab  # empty without a record
    jobs: list[JobRow]  # one for each row of Customers
    warnings: tuple[Diagnostic, ...]  # about the order of the rows in Routes
    lost: frozenset[str]  # the parts of the workbook's record that are damaged or gone

    @property
    def is_for_another_date(self) -> bool:
        return self.record is not None and self.lists.settings.plan_date not in (None, self.record.plan_date)

    @property
    def is_past(self) -> bool:
        return self.record is not None and is_past(self.record.plan_date, self.lists.teams)

    @property
    def is_expired(self) -> bool:
        """Whether the plan's day is past, and Plan date does not ask for it."""
        return self.lists.settings.plan_date is None and self.is_past

    @property
    def losses(self) -> tuple[Diagnostic, ...]:
        return losses_of(self.lost)

    def is_new(self, job: JobRow) -> bool:
        """Whether the plan's day is over, and the row may have gone to a new job, which inherits nothing from it."""
        return job.has_changed and (self.is_for_another_date or self.is_expired)

    @cached_property
    def statuses_from_routes(self) -> dict[int, Status]:
        """What was typed on Routes, by the row of Customers."""
        typed = (job for job in self.jobs if job.typed_on_routes and not self.is_new(job))
        return {job.row.number: job.reported for job in typed if job.reported}

    def known_jobs(self, jobs: Iterable[KnownJob]) -> KnownJobs:
        """These jobs as a part of the record, which must never give a key twice."""
        last = max([self.book.record.jobs.last_key, *(job.key for job in self.jobs)])
        return KnownJobs(tuple(sorted(jobs)), last)

    def copy_statuses(self, editor: TableEditor) -> None:
        """Moves what was typed on Routes to Customers, since Routes is about to be rewritten."""
        statuses = self.statuses_from_routes
        for job in self.jobs:
            if (status := statuses.get(job.row.number)) and status != job.row.status:
                editor.set(job.row.number, "status", status)

    def back_from_history(self) -> Iterator[Diagnostic]:
        if back := [job for job in self.jobs if job.past and job.past.assumed and job.state in ("open", "planned")]:
            message = _(
                "These were only assumed done, as {tab} says, so they are planned again: {jobs}. "
                "Type Done as the Status of any that was done.",
                jobs=listed((job.id for job in back), 30),
                tab=self.book.history.name,
            )
            yield back[0].row.diagnostic("id", message)

    def disagreements(self) -> Iterator[Diagnostic]:
        """Warnings on the jobs of which Routes and Customers say different things."""
        for job in self.jobs:
            if job.stop and job.is_renamed and not self.is_new(job):
                message = _(
                    "{job} was planned as {old}, and keeps that stop and its Status. "
                    "If it is another job, delete that row of Routes, and type Open as its Status.",
                    job=job.id,
                    old=job.known_id,
                )
                yield job.row.diagnostic("id", message)
            on_routes, in_customers = job.typed_on_routes, job.typed_in_customers
            if job.stop and job.reported and on_routes and in_customers not in (None, on_routes, "started"):
                message = _(
                    "{job} is {here} here, but {there} in {cell}. It counts as {status}.",
                    job=job.id,
                    here=_(on_routes.capitalize()),
                    there=_(str(in_customers).capitalize()),
                    cell=f"{job.row.table.name}!{job.row.table.cell(job.row.number, 'status')}",
                    status=_(job.reported.capitalize()),
                )
                yield Diagnostic(message, ROUTES, job.stop.status_cell)


def read_planned_tabs(book: PlannerBook) -> PlannedTabs:
    lists, lost = read_lists(book, {"skip_bad_rows": True}), set(book.record_tab.damaged)
    # To delete the result tabs is to throw the plan away.
    record = book.record.plan if {SUMMARY, ROUTES} & set(book.names) else None
    if record is None and has_routes(book):
        lost |= set(Record.model_fields) if book.record_tab.is_absent else {"plan"}
    routes, warnings = RoutesTab(), list[Diagnostic]()
    if record:
        routes, warnings = follow_moved_rows(read_routes(book, record, own_statuses(book.dialect(CUSTOMERS))))
    today = lists.settings.plan_date or (record.plan_date if record else lists.plan_date)
    jobs = job_rows(lists.customer_rows, today, book.history)
    give_keys(jobs, book.record.jobs)
    if record:
        give_visits(jobs, {team: route.visits for team, route in record.routes.items()}, routes.rows)
        for job in jobs:
            job.known_status = record.known_statuses.get(job.known_id)
            job.earlier_team = record.worked_by.get(job.known_id, "")
    return PlannedTabs(book, lists, record, routes, jobs, tuple(warnings), frozenset(lost))
