"""The register, with all that has been typed on the tabs since it was saved. Every command starts here."""

from collections.abc import Iterator
from dataclasses import dataclass

from mdvrp_xl.app.inquiries import inquiries_of
from mdvrp_xl.i18n import _
from mdvrp_xl.jobs.hearing import hear_the_day
from mdvrp_xl.jobs.inquiries import hear_reply, inquiries_about
from mdvrp_xl.jobs.job import Job, give_visits
from mdvrp_xl.jobs.recall import mark_copies, open_register, recall
from mdvrp_xl.model.errors import Diagnostic
from mdvrp_xl.model.inquiry import Inquiry, Reply
from mdvrp_xl.model.job_state import Status
from mdvrp_xl.model.labels import loose
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.job_rows import JobRow, facts
from mdvrp_xl.workbook.reader import Lists, Row, read_lists
from mdvrp_xl.workbook.reader.meanings import own_statuses
from mdvrp_xl.workbook.record.migrations import doubt_changed_rows, give_old_tickets
from mdvrp_xl.workbook.record.parts import Record
from mdvrp_xl.workbook.record.plan import PlanRecord
from mdvrp_xl.workbook.record.tab import losses_of
from mdvrp_xl.workbook.results import ROUTES, SUMMARY
from mdvrp_xl.workbook.routes_tab import RoutesTab, follow_moved_rows, has_routes, read_routes, with_shown_windows
from mdvrp_xl.workbook.schema import CUSTOMERS
from mdvrp_xl.workbook.table_editor import TableEditor
from mdvrp_xl.workbook.to_ask_tab import AskedRows


@dataclass(frozen=True)
class PlannedTabs:
    """The jobs of a workbook, with the plan that it holds and its Routes tab."""

    book: PlannerBook
    lists: Lists  # with the Plan date as typed, and with faulty rows skipped
    record: PlanRecord | None
    routes: RoutesTab  # empty without a record
    jobs: list[JobRow]  # one for each row of Customers
    absent: list[Job]  # those that have had one lately
    last_key: int
    asked: AskedRows
    verdicts: list[tuple[Job, Inquiry, Reply]]  # the answers on conflicts, which are still to be carried out
    warnings: tuple[Diagnostic, ...]  # about the order of the rows in Routes
    lost: frozenset[str]  # the parts of the workbook's record that are damaged or gone

    @property
    def is_for_another_date(self) -> bool:
        return self.record is not None and self.lists.settings.plan_date not in (None, self.record.plan_date)

    @property
    def is_past(self) -> bool:
        return self.record is not None and self.lists.rota.is_past(self.record.plan_date)

    @property
    def is_expired(self) -> bool:
        """Whether the plan's day is past, and Plan date does not ask for it."""
        return self.lists.settings.plan_date is None and self.is_past

    @property
    def losses(self) -> tuple[Diagnostic, ...]:
        return losses_of(self.lost)

    @property
    def statuses_from_routes(self) -> dict[int, Status]:
        """What was typed on Routes, by the row of Customers."""
        return {job.row.number: job.reported for job in self.jobs if job.typed_on_routes and job.reported}

    def copy_statuses(self, editor: TableEditor) -> None:
        """Moves what was typed on Routes to Customers, since Routes is about to be rewritten."""
        statuses = self.statuses_from_routes
        for job in self.jobs:
            if (status := statuses.get(job.row.number)) and status != job.row.status:
                editor.set(job.row.number, "status", status)

    def inquiries(self) -> tuple[Inquiry, ...]:
        rows: dict[Job, Row] = {job: job.row for job in self.jobs}
        return inquiries_of(rows, self.absent, self.lists.calendar)

    def disagreements(self) -> Iterator[Diagnostic]:
        """Warnings on the jobs of which Routes and Customers say different things."""
        for job in self.jobs:
            if job.stop and job.is_renamed:
                message = _(
                    "{job} was planned as {old}, and keeps that stop and its Status. "
                    "If it is another job, delete that row of Routes, and type Open as its Status.",
                    job=job.id,
                    old=job.known_id,
                )
                yield job.row.diagnostic("id", message)
            if not job.reported or not job.typed_stops or job.is_disputed_on_routes:  # That is for To ask.
                continue
            stop, *others = job.typed_stops
            elsewhere = {
                f"{ROUTES}!{other.status_cell}": other.status
                for other in others
                if other.status != job.typed_in_customers
            }
            if job.typed_in_customers:
                elsewhere[f"{job.row.table.name}!{job.row.table.cell(job.row.number, 'status')}"] = job.in_customers
            for cell in (cell for cell, status in elsewhere.items() if status not in (stop.status, "started")):
                message = _(
                    "{job} is {here} here, but {there} in {cell}. It counts as {status}.",
                    job=job.id,
                    here=_(str(stop.status).capitalize()),
                    there=_(str(elsewhere[cell]).capitalize()),
                    cell=cell,
                    status=_(job.reported.capitalize()),
                )
                yield Diagnostic(message, ROUTES, stop.status_cell)


def read_planned_tabs(book: PlannerBook) -> PlannedTabs:
    lists, lost = read_lists(book, {"skip_bad_rows": True}), set(book.record_tab.damaged)
    # To delete the result tabs is to throw the plan away.
    record = book.record.plan if {SUMMARY, ROUTES} & set(book.names) else None
    if record is None and has_routes(book):
        lost |= set(Record.model_fields) if book.record_tab.is_absent else {"plan"}
    routes, warnings = RoutesTab(), list[Diagnostic]()
    if record:
        record = with_shown_windows(record, book)
        routes, warnings = follow_moved_rows(read_routes(book, record, own_statuses(book.dialect(CUSTOMERS))))
    today = lists.settings.plan_date or (record.plan_date if record else lists.plan_date)
    day = book.record.plan.plan_date if book.record.plan else today
    is_running = (
        record is not None and day == today and not (lists.settings.plan_date is None and lists.rota.is_past(day))
    )
    clock = lists.rota.clock(day)
    jobs = [
        JobRow(facts(row), today, row.status, teams_needed=max(1, row.teams_needed or 1), clock=clock, row=row)
        for row in lists.customer_rows
    ]
    absent, last_key = open_register(jobs, book.record.jobs, today, is_running=is_running)
    if record:
        visits = {team: route.visits for team, route in record.routes.items()}
        give_visits([*jobs, *(job for job in absent if not job.saved.left)], visits, routes.rows)
        for job in (*jobs, *absent):
            job.known_status = record.known_statuses.get(job.known_id)
    past = book.history.visits_to({id_ for job in jobs for id_ in job.ids if id_})
    absent = recall(jobs, absent, past)
    give_old_tickets(jobs, book.record, [job for job in jobs if "status" in (*job.row.own_words, *job.row.derived)])
    if not is_running:
        doubt_changed_rows(jobs)
    firsts = {loose(job.row.after) for job in jobs if job.row.after and is_running}
    for job in (job for job in jobs if job.saved.standing in ("open", "held") and loose(job.id) in firsts):
        job.note(open_on=day)
    has_routes_to_go_by = record is not None and not routes.faults
    for job in jobs:
        if not (job.copy_of or "status" in job.row.unreadable):
            hear_the_day(job, day, has_routes=has_routes_to_go_by)
    if record and not is_running:
        mark_copies(jobs)
    for job in (job for job in absent if job.stop):
        hear_the_day(job, day, has_routes=has_routes_to_go_by)
    asked, verdicts = AskedRows(book), []
    if book.record_tab.is_absent and not asked.shows(()):
        lost |= set(Record.model_fields)
    for job in (*jobs, *absent) if asked.name else ():
        for inquiry in list(inquiries_about(job, lists.calendar)):
            if (reply := asked.reply_to(inquiry)) and inquiry.cell:
                verdicts.append((job, inquiry, reply))
            elif reply:
                hear_reply(job, inquiry, reply, day)
    return PlannedTabs(
        book, lists, record, routes, jobs, absent, last_key, asked, verdicts, tuple(warnings), frozenset(lost)
    )
