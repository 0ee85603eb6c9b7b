"""What becomes of each job when the day is over, and what History keeps of it."""

from collections.abc import Iterator
from datetime import date

from mdvrp_xl.app.current_plan import CurrentPlan
from mdvrp_xl.app.day_loader import load_day
from mdvrp_xl.app.planned_tabs import PlannedTabs
from mdvrp_xl.geocoding.address_upkeep import addresses_after_day
from mdvrp_xl.i18n import _
from mdvrp_xl.jobs.day_end import fate_of, outcome_of
from mdvrp_xl.model.day import Fate
from mdvrp_xl.model.errors import Diagnostic
from mdvrp_xl.model.history import Outcome, PastVisit
from mdvrp_xl.model.job_state import CLOSED, WORKED
from mdvrp_xl.model.labels import Labels
from mdvrp_xl.model.settings import Settings
from mdvrp_xl.model.units import MINUTE
from mdvrp_xl.presentation.violations import broken_rules
from mdvrp_xl.review.audit import audit_route
from mdvrp_xl.travel_times import big_day
from mdvrp_xl.workbook.history import AS_IN_CUSTOMERS
from mdvrp_xl.workbook.history_writer import minutes_between
from mdvrp_xl.workbook.job_rows import JobRow
from mdvrp_xl.workbook.reader.appointments import windows_text
from mdvrp_xl.workbook.reader.lists import due_date
from mdvrp_xl.workbook.record.migrations import with_breaks_as_planned
from mdvrp_xl.workbook.record.plan import with_drives_as_planned
from mdvrp_xl.workbook.results import ROUTES


class DayEnd:
    """The fate of each job of a workbook. With `only_done`, nothing is assumed."""

    def __init__(self, tabs: PlannedTabs, only_done: bool) -> None:
        self._tabs, self._teams = tabs, Labels(team.id for team in tabs.lists.teams)
        self.record = None if tabs.is_for_another_date else tabs.record
        self.day = self.record.plan_date if self.record else tabs.lists.plan_date
        self.warnings: list[Diagnostic] = []
        jobs = [job.off_the_plan() if tabs.is_new(job) else job for job in tabs.jobs]
        self.fates = {job: self._fate(job, only_done) for job in jobs}
        if Fate.ASSUMED_DONE in self.fates.values():
            for job, fate in list(self._doubts()):
                if self.fates.get(job) == Fate.ASSUMED_DONE:
                    self.fates[job] = fate
        closed = [job.row for job, fate in self.fates.items() if fate.is_closed]
        self.address_edits, self._located = addresses_after_day(tabs.book, tabs.lists, closed)

    def visits(self) -> dict[JobRow, PastVisit]:
        """The day's new rows of History."""
        recorded = (Fate.FINISHED, Fate.ASSUMED_DONE, Fate.FAILED)
        return {job: self._visit(job, fate) for job, fate in self.fates.items() if fate in recorded}

    def confirmed(self) -> list[tuple[PastVisit, Outcome]]:
        """The rows of History that a closed row of Customers bears out."""
        copies = (job for job, fate in self.fates.items() if fate == Fate.CLOSED_BEFORE and job.status in CLOSED)
        return [(job.past, outcome_of(job)) for job in copies if job.past]

    def _fate(self, job: JobRow, only_done: bool) -> Fate:
        team = self._teams.find(job.stop.team) if job.stop else None
        works = None if team is None else self._tabs.lists.teams[team].available
        return fate_of(job, has_plan=self.record is not None, team_works=works, only_done=only_done)

    def _doubts(self) -> Iterator[tuple[JobRow, Fate]]:
        """Audits Routes as it stands. Only its jobs are read, so tomorrow's need no travel times yet."""
        assert self.record is not None
        planned = [job for job in self.fates if job.stop]
        keep = [job.row.number for job in planned if job.state in (*WORKED, "assumed_done")]
        settings = self.record.overrides | {"skip_bad_rows": True}
        places = len(planned) + len(self.record.unserved) + len(self._tabs.lists.depots)
        if not self.record.drives and places <= big_day.MOST_PLACES:
            settings["road_source"] = ""  # The workbook has the times.
        only = frozenset(job.row.number for job in planned)
        day = load_day(self._tabs.book, settings, tabs=self._tabs, keep=keep, only=only).day
        day = with_drives_as_planned(day, self.record)
        current = CurrentPlan(self._tabs, self.record, with_breaks_as_planned(day, self.record), ())
        customers = {stop: index for index, job in enumerate(current.jobs) for stop in job.stops}
        yield from ((job, Fate.CHANGED) for job in planned if job.stop not in customers)
        yield from ((job, Fate.BROKEN_ROUTE) for job in planned if len(job.stops) > 1)
        problem, stops = current.day.problem, [stop for stop in self._tabs.routes.rows if stop in customers]
        for team in range(len(problem.teams)):
            route = [customers[stop] for stop in stops if self._teams.find(stop.team) == team]
            if problem.teams[team].available and (violations := audit_route(problem, team, route).violations):
                self.warnings += [Diagnostic(text, ROUTES) for text in broken_rules(problem, violations)]
                yield from ((current.jobs[customer], Fate.BROKEN_ROUTE) for customer in route)

    def _visit(self, job: JobRow, fate: Fate) -> PastVisit:
        row, record, teams = job.row, self._tabs.record, self._tabs.lists.teams
        team = job.worked_by or (job.stop.team if job.stop else job.team)
        day = record.plan_date if record and team else self.day
        team = team if (known := self._teams.find(team)) is None else teams[known].id
        return _visit_to(job, day, self._tabs.lists.settings)._replace(
            team=team,
            assumed=fate == Fate.ASSUMED_DONE,
            remark=row.team_remark,
            located=self._located.get(row.number),
        )


def _visit_to(job: JobRow, day: date, settings: Settings) -> PastVisit:
    row, service = job.row, settings.default_service if job.row.service is None else job.row.service
    typed = {name: row.get(name) for name in AS_IN_CUSTOMERS if name in row.values and name != "id"}
    return PastVisit(day, job.id or _("row {row}", row=row.number), outcome_of(job), **typed)._replace(
        planned_minutes=None if service is None else round(service / MINUTE, 2),
        actual_minutes=minutes_between(row.actual_start, row.actual_end),
        due=due_date(row, settings),
        position=row.position,
        windows=windows_text(row.windows),
    )
