"""The plan as it stands during the day: Routes with the dispatcher's edits, on the inputs as they are now."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain

from mdvrp_xl.app.day_loader import Overrides, given, load_day
from mdvrp_xl.app.planned_tabs import PlannedTabs, read_planned_tabs
from mdvrp_xl.app.promises import told_on, with_promises
from mdvrp_xl.app.spare import refuse_if_superseded
from mdvrp_xl.i18n import _
from mdvrp_xl.jobs.job import RecordedVisit
from mdvrp_xl.model.crew import crew_name, is_in
from mdvrp_xl.model.day import Day
from mdvrp_xl.model.due_today import with_deadlines
from mdvrp_xl.model.errors import Diagnostic, InputError
from mdvrp_xl.model.job_state import WORKED
from mdvrp_xl.model.links import with_crews_as_begun, with_planned_starts
from mdvrp_xl.model.notes import JobChange
from mdvrp_xl.model.plan import Arrival, Plan, TeamProgress, Visit
from mdvrp_xl.model.problem import Customer, Team
from mdvrp_xl.model.progress import Progress, ProgressCallback, no_progress
from mdvrp_xl.model.report import Report
from mdvrp_xl.model.rota import Rota
from mdvrp_xl.review.remedies import with_remedies
from mdvrp_xl.review.report import review
from mdvrp_xl.review.safety import with_safety
from mdvrp_xl.review.week import with_week
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.job_rows import JobRow
from mdvrp_xl.workbook.record.fingerprint import fingerprint
from mdvrp_xl.workbook.record.migrations import as_fingerprinted, in_whole_days, with_breaks_as_planned
from mdvrp_xl.workbook.record.plan import PlanRecord, RecordedHours, with_drives_as_planned
from mdvrp_xl.workbook.results import ROUTES
from mdvrp_xl.xlsx.writer import TabEdit


@dataclass(frozen=True)
class CurrentPlan:
    """A recorded plan, with what people have changed and reported since."""

    tabs: PlannedTabs
    record: PlanRecord
    inputs: Day  # with the jobs on a route that a team has been to
    edits: Sequence[TabEdit]  # to be written with the result tabs
    before_bookings: "CurrentPlan | None" = None  # if jobs that it left out have since been booked for later days

    @cached_property
    def jobs(self) -> list[JobRow]:
        """The job of each of the day's customers."""
        by_row = {job.row.number: job for job in self.tabs.jobs}
        return [by_row[customer.row] for customer in self.inputs.problem.customers]

    @cached_property
    def day(self) -> Day:
        """The day with what has been reported since the plan was made, and with the last replan's progress."""

        awaited = {customer.after for customer in self.inputs.problem.customers}

        def with_news(customer: Customer, job: JobRow) -> Customer:
            customer = replace(customer, is_disputed=True) if customer.id in awaited and job.is_disputed else customer
            return replace(customer, status=job.reported, known_status=None) if job.reported else customer

        def with_progress(team: Team) -> Team:
            route = self.record.routes.get(team.id)
            if route is None or (at := route.progress) is None:
                return team
            past = self.visits(route.visits[: at.visits])
            heading_for = self._customer_of.get(route.visits[at.visits]) if at.drives_on else None
            return replace(team, progress=TeamProgress(past, at.free_at, at.break_, at.away, heading_for))

        problem = self.inputs.problem
        customers, teams = map(with_news, problem.customers, self.jobs), map(with_progress, problem.teams)
        problem = with_crews_as_begun(replace(problem, customers=tuple(customers), teams=tuple(teams)))
        visits = (visit for route in self.record.routes.values() for visit in self.visits(route.visits))
        problem = with_planned_starts(problem, {visit.customer: visit.start for visit in visits})
        return replace(self.inputs, problem=problem, replanned_at=self.record.replanned_at)

    def visits(self, recorded: Sequence[RecordedVisit]) -> tuple[Visit, ...]:
        """Recorded visits as the day's own, less those to customers who are no longer there."""
        present = (visit for visit in recorded if visit in self._customer_of)
        return tuple(Visit(self._customer_of[v], v.arrive, v.start, v.leave) for v in present)

    @cached_property
    def recorded(self) -> Plan:
        """The plan as the planner last wrote it."""
        routes = (self.record.routes.get(team.id) for team in self.inputs.problem.teams)
        return tuple(tuple(visit.customer for visit in self.visits(route.visits if route else ())) for route in routes)

    @cached_property
    def plan(self) -> Plan:
        """The plan as Routes has it. Raises InputError with every row that cannot be followed."""
        customers = {stop: index for index, job in enumerate(self.jobs) for stop in job.stops}
        gone, routes = {change.job for change in self.gone}, self.tabs.routes
        rows = [row for row in routes.rows if row in customers or row.customer not in gone]
        routes = replace(routes, rows=rows, faults=routes.faults + routes.unclear_statuses)
        plan = routes.plan(self.day.problem, customers)
        if faults := list(self._finished_work_moved(plan)):
            raise InputError(faults)
        return plan

    @cached_property
    def gone(self) -> tuple[JobChange, ...]:
        """The planned jobs that are no longer among the day's. One that is Done and off its route is not missed."""
        jobs, held = {job.key: job for job in self.tabs.jobs if job.visit}, {it.id: it.hold for it in self.inputs.held}
        teams = defaultdict(list)
        for team, route in self.record.routes.items():
            for visit in (visit for visit in route.visits if visit not in self._customer_of):
                teams[visit.key, visit.customer].append(team)
        changes = []
        for (key, id_), crew in teams.items():
            state = jobs[key].state if key in jobs else "cancelled"
            hold = None if state in ("done", "cancelled", "held") else held.get(jobs[key].id)
            if state != "done":
                kind = state if state in ("cancelled", "held") else "held" if hold and hold.first else "skipped"
                changes.append(JobChange(kind, id_, crew_name(crew), waits_for=hold.first if hold else ""))
        return tuple(changes)

    @property
    def inputs_changed(self) -> bool:
        if self.before_bookings:
            return self.before_bookings.inputs_changed
        day = self.day if self.record.counts_hours else in_whole_days(self.day, self.tabs.lists.customer_rows)
        day = as_fingerprinted(day, self.record)
        # A plan from before a big day's times left the workbook has all of them in its fingerprint.
        days = [day] if day.found_outside is None else [day, replace(day, found_outside=None)]
        return bool(self.gone) or self.record.fingerprint not in map(fingerprint, days)

    @property
    def warnings(self) -> tuple[Diagnostic, ...]:
        past = Diagnostic(_("This plan is for {date}, which is past.", date=self.record.plan_date))
        return self.tabs.warnings + (past,) * self.tabs.is_expired

    @cached_property
    def edited_day(self) -> Day:
        """The day with a mark on each job that the dispatcher has added to Routes, now or under an earlier plan."""
        added = set[int]().union(*self.plan).difference(*self.recorded)
        added.update(i for route in self.plan for i in route if self.jobs[i].known_id in self.record.added_by_hand)
        customers = (
            replace(c, added_by_hand=True) if i in added else c for i, c in enumerate(self.day.problem.customers)
        )
        return replace(self.day, problem=replace(self.day.problem, customers=tuple(customers)))

    def explained(self, report: Report) -> Report:
        """Adds remedies to a report that no search has made, and what is remembered of why each job is left out."""
        record, customers = self.record, self.day.problem.customers
        was_planned = [customers[index].id for index in set[int]().union(*self.recorded)]
        report = with_remedies(report, {*record.taken_off, *was_planned})
        won_back = max(
            0, report.kpis.served - len(was_planned)
        )  # Each job more on Routes is one less that safety costs.
        report = with_safety(
            report, record.on_paper, len(record.on_paper) - won_back, {*record.on_paper, *record.kept_free}
        )
        return with_week(report, record.week)

    def recorded_report(self) -> Report:
        """The plan as it was made, audited anew."""
        report = self.explained(review(self.day, self.recorded, self.record.stages))
        warnings = tuple(dict.fromkeys((*report.warnings, *self.record.warnings)))
        # Routes has these windows, whatever has been reported since.
        shown = {index: job.visit.window for index, job in enumerate(self.jobs) if job.visit and job.visit.window}
        arrivals = {index: Arrival(*shown.get(index, it[:2]), it.chance) for index, it in report.risk.arrivals.items()}
        return replace(report, risk=report.risk._replace(arrivals=arrivals), warnings=warnings, notes=self.record.notes)

    def refuse_skipping_work_done(self, now: int | None) -> None:
        """Refuses to skip a faulty row where a team may have been, since the team would then seem free."""
        present = set(self.jobs)
        for job in self.tabs.jobs:
            begun = job.state in WORKED or (job.visit and now is not None and job.visit.start < now)
            if begun and job.stop and job not in present and job.state not in ("open", "held", "cancelled"):
                faults = [fault for row in self.day.bad_rows if row.row == job.row.number for fault in row.diagnostics]
                message = _(
                    "{team} has been to {job}, so its row cannot be skipped. Mend it.", team=job.stop.team, job=job.id
                )
                raise InputError([*faults, job.row.diagnostic("id", message)])

    @cached_property
    def _customer_of(self) -> dict[RecordedVisit, int]:
        return {visit: index for index, job in enumerate(self.jobs) for visit in job.visits.values()}

    def _finished_work_moved(self, plan: Plan) -> Iterator[Diagnostic]:
        for team, route in zip(self.day.problem.teams, plan, strict=True):
            for at, visit in enumerate(team.so_far.visits):
                if route[at : at + 1] != (visit.customer,):
                    job = self.jobs[visit.customer]
                    message = _(
                        "{job} was behind {team} at the last replan, so it must stay its stop {stop}. Put it back. "
                        "If the job is still to do, type Open as its Status and replan.",
                        job=job.id,
                        team=team.id,
                        stop=at + 1,
                    )
                    moved = (stop for stop in job.stops if len(job.stops) == 1 or not is_in(stop.team, job.team))
                    own = (stop for stop in job.stops if is_in(stop.team, team.id))
                    yield Diagnostic(message, ROUTES, next((it.customer_cell for it in chain(own, moved)), ""))
                    break


def load_current_plan(
    book: PlannerBook,
    overrides: Overrides = None,
    on_progress: ProgressCallback = no_progress,
    *,
    to_search: bool = False,
    to_send: bool = False,
    now: int | None = None,
) -> CurrentPlan:
    """Loads the plan that the workbook holds, to check, replan or send it.

    A new search goes by the Settings tab as it is now. Otherwise the settings are those that found the plan.
    To send a plan, it does not matter what has since become of the jobs that it left out.
    """
    on_progress(Progress(_("Reading the workbook"), 0))
    tabs = read_planned_tabs(book)
    refuse_if_superseded(book)
    if (record := tabs.record) is None:
        raise InputError([*tabs.losses, Diagnostic(_("The workbook holds no plan. Plan the day first."))])
    if tabs.is_for_another_date:
        message = _(
            "The plan in the workbook is for {date}. Put that date back, or plan the new day.", date=record.plan_date
        )
        raise InputError([tabs.lists.settings_tab.diagnostic("plan_date", message)])
    keep = [job.row.number for job in tabs.jobs if job.stop and job.state in (*WORKED, "assumed_done")]
    # A ticket leaves the export when its team closes it. Only a stop that is still ahead comes off the route for that.
    clock = tabs.lists.rota.clock(record.plan_date)
    passed = clock.now() if now is None else clock.at(now)
    keep += (
        job.row.number
        for job in tabs.jobs
        if job.life.gone and job.stop and job.visit and (job.visit.start < passed or job.state == "assumed_started")
    )
    keep += (job.row.number for job in tabs.jobs if job.row.after and _is_too_late_to_hold(job, passed))
    if to_send:
        left_out = sorted(tabs.jobs, key=lambda job: job.state == "open")
        keep += {job.id: job.row.number for job in left_out if job.id in record.unserved and not job.visit}.values()
    chosen = record.overrides | ({} if to_search else record.search_settings) | given(overrides)
    booked = [job.row.number for job in tabs.jobs if _is_booked_since(job, record)]
    visited = [job.row.number for job in tabs.jobs if job.stop and job.state in WORKED and _is_for_later(job)]

    def load(rows: list[int]) -> CurrentPlan:
        day, edits = load_day(book, chosen, on_progress, tabs, rows, to_search=to_search)
        day = _before_bookings(with_drives_as_planned(day, record), record, {*booked, *visited}, tabs.lists.rota)
        day = _with_dropouts(day, record, tabs.lists.rota)
        day = with_breaks_as_planned(day, record) if to_send else day
        # A plan goes out with the waits that it was made with, whatever has been promised since.
        day = with_promises(day, tabs, book.record.mail if to_send else told_on(tabs, record.plan_date))
        return CurrentPlan(tabs, record, replace(day, flags=frozenset((*record.flags, *given(overrides)))), edits)

    current = load(keep)
    current.refuse_skipping_work_done(record.replanned_at)
    if booked and not to_send:
        with suppress(InputError):  # Faults in their rows are for their own days to tell.
            current = replace(current, before_bookings=load([*keep, *booked]))
    return current


def _is_too_late_to_hold(job: JobRow, passed: int) -> bool:
    """Whether a stop stays although its first may hold it up: its team has been there, or it was added by hand."""
    is_placed = job.state == "planned" and (job.visit is None or job.visit.start < passed)
    return is_placed or (job.state == "assumed_started" and job.stop is not None)


def _is_booked_since(job: JobRow, record: PlanRecord) -> bool:
    """Whether the plan left the job out, and it has been booked for a later day. That says nothing against the plan."""
    return job.id in record.unserved and not (job.visit or job.stop) and _is_for_later(job)


def _is_for_later(job: JobRow) -> bool:
    return job.hold is not None and job.hold.reason == "visit_date"


def _before_bookings(day: Day, record: PlanRecord, rows: Collection[int], rota: Rota) -> Day:
    """The day with the hours that the jobs in these rows had when the plan was made. Their new ones are not today's."""
    customers = tuple(
        replace(job, **dict(record.hours.get(job.id, RecordedHours()))) if job.row in rows else job
        for job in day.problem.customers
    )
    return with_deadlines(replace(day, problem=replace(day.problem, customers=customers)), rota) if rows else day


def _with_dropouts(day: Day, record: PlanRecord, rota: Rota) -> Day:
    """A team that drops out leaves the day's shifts as they were, and so the deadlines that lie within them."""
    at_work = record.routes.keys() - record.teams_off | set(record.dropped_out)
    dropped_out = frozenset(team.id for team in day.problem.teams if not team.available and team.id in at_work)
    return with_deadlines(replace(day, dropped_out=dropped_out), rota) if dropped_out else day
