"""What the tabs of a workbook say about each job. Every command that plans, or follows a plan, starts here."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from mdvrp_xl.app.jobs import Job, find_jobs
from mdvrp_xl.i18n import _, listed
from mdvrp_xl.model.errors import Diagnostic
from mdvrp_xl.model.job_state import Status
from mdvrp_xl.model.shifts import is_past
from mdvrp_xl.workbook.history import History, find_history
from mdvrp_xl.workbook.history_match import last_visits
from mdvrp_xl.workbook.moved_rows import follow_moved_rows
from mdvrp_xl.workbook.reader import Lists, read_lists
from mdvrp_xl.workbook.reader.input_book import open_book
from mdvrp_xl.workbook.reader.meanings import own_statuses
from mdvrp_xl.workbook.record import PlanRecord, record_in
from mdvrp_xl.workbook.results import ROUTES
from mdvrp_xl.workbook.routes_tab import RoutesTab, read_routes
from mdvrp_xl.workbook.schema import CUSTOMERS
from mdvrp_xl.workbook.table_editor import TableEditor


@dataclass(frozen=True)
class PlannedTabs:
    lists: Lists  # with the Plan date as typed, and with faulty rows skipped
    record: PlanRecord | None
    routes: RoutesTab  # empty without a record
    jobs: list[Job]  # one for each row of Customers
    warnings: tuple[Diagnostic, ...] = ()  # about the order of the rows in Routes
    history: History = field(default_factory=History)

    @property
    def is_for_another_date(self) -> bool:
        return self.record is not None and self.lists.settings.plan_date not in (None, self.record.plan_date)

    @property
    def is_past(self) -> bool:
        return self.record is not None and is_past(self.record.plan_date, self.lists.teams)

    @property
    def is_expired(self) -> bool:
        """The plan's day is past, and Plan date does not ask for it."""
        return self.lists.settings.plan_date is None and self.is_past

    @property
    def statuses_from_routes(self) -> dict[int, Status]:
        """By the row of Customers. On a later day an ID may have gone to a new job, which must not inherit one."""
        is_over = self.is_for_another_date or self.is_expired
        return {
            job.row.number: job.reported
            for job in self.jobs
            if job.typed_on_routes
            and job.reported
            and not (is_over and job.visit and job.visit.signature not in ("", job.signature))
        }

    def copy_statuses(self, editor: TableEditor) -> None:
        """Routes is about to be rewritten, so what was typed there moves to Customers."""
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
                tab=self.history.name,
            )
            yield back[0].row.diagnostic("id", message)

    def disagreements(self) -> Iterator[Diagnostic]:
        for job in self.jobs:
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


def read_planned_tabs(path: Path, *, with_history: bool = True) -> PlannedTabs:
    with open_book(path) as book:
        lists, record = read_lists(book, {"skip_bad_rows": True}), record_in(book)
        statuses = own_statuses(book.dialect(CUSTOMERS))
        routes, warnings = follow_moved_rows(read_routes(book, record, statuses)) if record else (RoutesTab(), [])
        history = find_history(book, lists.settings_tab.day_first) if with_history else History()
    today = lists.settings.plan_date or (record.plan_date if record else lists.plan_date)
    past = last_visits(history, lists.customer_rows)
    jobs = find_jobs(lists.customer_rows, record, routes.rows, today, past, history.name)
    return PlannedTabs(lists, record, routes, jobs, tuple(warnings), history)
