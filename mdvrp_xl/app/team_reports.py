"""Matches teams' reports to the plan. A report sets the outcome, times and remark of its team's own jobs, no more."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from openpyxl.utils.cell import coordinate_to_tuple

from mdvrp_xl.app.planned_tabs import PlannedTabs
from mdvrp_xl.i18n import _, listed, ngettext
from mdvrp_xl.intake.logs import ReportLog
from mdvrp_xl.mail.message import parse_addresses
from mdvrp_xl.model.labels import loose
from mdvrp_xl.model.team_report import ReportedStop, TeamReport
from mdvrp_xl.model.units import DAY, HOUR, clock
from mdvrp_xl.workbook.job_rows import JobRow
from mdvrp_xl.workbook.reader import Log, Table, parse_rows
from mdvrp_xl.workbook.record.plan import PlanRecord
from mdvrp_xl.workbook.report_form import no_outcome
from mdvrp_xl.workbook.report_words import labelled, one_line, outcome_names
from mdvrp_xl.workbook.results import ROUTES
from mdvrp_xl.workbook.schema import TEAMS
from mdvrp_xl.workbook.table_editor import TableEditor
from mdvrp_xl.xlsx.writer import NewValue, TabEdit

_EARLIEST_START, _LONGEST_DAY, _LONGEST_VISIT = 3 * HOUR, 18 * HOUR, 12 * HOUR  # the first two from the departure
_FIELDS = ("status", "actual_start", "actual_end", "team_remark")


def from_own_teams(reports: Sequence[TeamReport], tabs: PlannedTabs, log: Log) -> Iterator[TeamReport]:
    """The reports whose team is known and which no other team sent, each with its team's ID."""
    table, addresses = tabs.lists.tables.get(TEAMS.name), dict[str, set[str]]()
    for row in (row for row in (parse_rows(table) if table else ()) if "id" in row.values):
        addresses[row.id] = set()
        with suppress(ValueError):
            addresses[row.id] = {address.lower() for address in parse_addresses(row.email)}
    teams = list(dict.fromkeys([*addresses, *(tabs.record.routes if tabs.record else ())]))
    for report in reports:
        found = [teams[at] for at in labelled(report.team, teams)]
        senders = [team for team, own in addresses.items() if own.intersection(report.senders)]
        if len(found) != 1:
            message = _(
                '{file} is from "{team}", which is not in Teams, so it is not imported.',
                file=report.source,
                team=one_line(report.team, 80),
            )
            log.warn(message)
        elif senders and found[0] not in senders:
            message = _(
                "{file} reports for {team}, but comes from the Email of {other}, so it is not imported. If it is "
                "right, type its outcomes on Routes.",
                file=report.source,
                team=found[0],
                other=listed(senders),
            )
            log.warn(message)
        else:
            yield replace(report, team=found[0], stops=tuple(_clear(report.stops, log)))


def _clear(stops: Sequence[ReportedStop], log: Log) -> Iterator[ReportedStop]:
    for stop in stops:
        if stop.outcome == "unclear":
            log.warn(f"{stop.place}: {no_outcome(stop.job, one_line(stop.remark, 200))}")
        else:
            yield replace(stop, outcome="done") if stop.outcome == "already_done" else stop


def oldest_first(reports: Sequence[TeamReport]) -> list[tuple[TeamReport, ReportedStop]]:
    """The reports' stops by their age. Those of unknown age come last, in the order given."""
    stops = [(report, stop) for report in reports for stop in report.stops]
    return sorted(stops, key=lambda pair: pair[1].written.timestamp() if pair[1].written else float("inf"))


def with_sound_times(stop: ReportedStop, depart: int | None, log: Log) -> ReportedStop:
    """The stop without times that cannot be right. They count from before the departure, for nights."""
    given = [time for time in (stop.start, stop.end) if time is not None]
    if not given:
        return stop
    origin = given[0] if depart is None else depart - _EARLIEST_START
    first, last = ((time - origin) % DAY for time in (given[0], given[-1]))
    if stop.outcome != "open" and 0 <= last - first <= _LONGEST_VISIT and last <= _EARLIEST_START + _LONGEST_DAY:
        return stop
    message = _(
        '{place}: The times in "{report}" cannot be right for this day, so they are left out.',
        place=stop.place,
        report=stop_text(replace(stop, remark="")),
    )
    log.warn(message)
    return replace(stop, start=None, end=None)


class DayReports:
    """The reports on the day that is planned. `customers` holds any edits that exports have just made."""

    def __init__(self, customers: Table, tabs: PlannedTabs, record: PlanRecord, earlier: ReportLog, log: Log) -> None:
        self._tabs, self._record, self._log = tabs, record, log
        self._editor, self._earlier = TableEditor(customers), earlier
        self._before = {row.number: {name: row.get(name) for name in _FIELDS} for row in parse_rows(customers)}
        self._after: dict[JobRow, dict[str, Any]] = {}
        self._counts: dict[str, list[int]] = defaultdict(lambda: [0, 0, 0])  # new, known, not placed
        self._ids = [job.known_id if job.stop else job.id for job in tabs.jobs]  # as the teams have them

    def add(self, reports: Sequence[TeamReport]) -> None:
        for report, stop in oldest_first(reports):
            is_new = self._add(report.team, stop)
            self._counts[report.team][2 if is_new is None else not is_new] += 1

    def edits(self) -> list[TabEdit]:
        on_routes: dict[tuple[int, int], NewValue] = {}
        for job, values in self._after.items():
            for name, value in values.items():
                if value != self._before[job.row.number][name]:
                    self._editor.set(job.row.number, name, value)
            # A status equal to the one that Customers had when the plan was made says nothing there.
            if job.stop and job.stop.status_cell and job.stop.status != values["status"]:
                on_routes[coordinate_to_tuple(job.stop.status_cell)] = _(values["status"].capitalize())
        return [*self._editor.edits, TabEdit.of_cells(ROUTES, on_routes)]

    def summary(self) -> Iterator[str]:
        for team, (new, known, lost) in sorted(self._counts.items()):
            parts = [ngettext("{n} stop reported", "{n} stops reported", new)]
            parts += [_("{n} with nothing new", n=known)] * bool(known) + [_("{n} not placed", n=lost)] * bool(lost)
            yield _("{team}: {counts}.", team=team, counts=listed(parts))
        routes = defaultdict(list)
        for job in sorted((job for job in self._tabs.jobs if job.stop), key=lambda job: job.stops[0].stop):
            if self._outcome(job) or job.state not in ("cancelled", "held"):
                routes[job.stops[0].team].append(job)
        missing = {team: [job.id for job in jobs if not self._outcome(job)] for team, jobs in sorted(routes.items())}
        silent = [team for team, jobs in missing.items() if len(jobs) == len(routes[team])]
        for team in (team for team, jobs in missing.items() if jobs and team not in silent):
            yield _("{team} has not reported on {jobs}.", team=team, jobs=listed(missing[team], 30))
        if silent:
            yield _("No report yet from {teams}.", teams=listed(silent, 100))
        if not any(missing.values()):
            yield _("Every stop is reported.")

    def _outcome(self, job: JobRow) -> str | None:
        if job in self._after:
            return self._after[job]["status"]
        if job.reported:
            return job.reported if job.reported in outcome_names() else None
        return job.stop.status if job.stop and job.stop.status in ("done", "failed") else None

    def _add(self, team: str, given: ReportedStop) -> bool | None:
        """Whether it is news, or None if it cannot be placed."""
        namesakes = [self._tabs.jobs[at] for at in labelled(given.job, self._ids)]
        if (job := self._own_job(team, given, namesakes)) is None:
            if namesakes and self._is_settled(team, given, namesakes):
                return False
            self._warn(given, _why_not(team, given, namesakes))
            return None
        route, name = self._record.routes.get(team), (self._record.plan_date, team, job.id)
        now = self._after.get(job) or self._before[job.row.number] | {"status": self._outcome(job)}
        in_customers = self._before[job.row.number]["status"]
        is_withdrawn = job.state == "cancelled" or in_customers == "cancelled"
        is_held = job.state == "held" or in_customers == "on hold"
        values = {"job": job.id, "report": stop_text(given), "other": _state(now)}
        if self._earlier.has(name, given) and self._is_only_namesake(job, namesakes):
            if now["status"] == given.outcome and not (is_withdrawn or is_held):
                self._after[job] = now  # An export in the same import may have put an old status back.
            elif not self._earlier.has_later(name, given):
                self._warn(given, _('"{report}" on {job} was imported before. What was changed since stays.', **values))
            return False
        if is_withdrawn or (is_held and given.outcome != "done"):
            message = _('The office has cancelled or held {job}, and that stays. The team says "{report}".', **values)
            self._warn(given, message)
            return None
        stop = with_sound_times(given, route.depart if route and route.visits else None, self._log)
        new = dict(zip(_FIELDS, (stop.outcome, stop.start, stop.end, stop.remark or None), strict=True))
        if now["status"] in (None, stop.outcome):  # A blank then takes nothing back.
            new = now | {field: value for field, value in new.items() if value is not None}
        differs = now["status"] and any(now[field] not in (None, new[field]) for field in _FIELDS)
        is_outdated = self._earlier.has_later(name, given) and self._is_only_namesake(job, namesakes)
        self._earlier.add(name, given)
        if is_outdated:
            if differs:
                self._warn(stop, _('"{report}" on {job} is older than "{other}", which stays.', **values))
            return False
        if differs:
            self._warn(stop, _('{job} was "{other}", and is now "{report}".', **values))
        elif is_held:
            self._warn(stop, _("{job} was held, but the team has done it. It is now Done.", job=job.id))
        self._after[job] = new
        return new != now

    def _is_settled(self, team: str, stop: ReportedStop, namesakes: Sequence[JobRow]) -> bool:
        """Whether a report is known already: its job may have left the team's route just because of it."""
        if stop.outcome == "done":
            return all(job.status == "done" and not job.stop for job in namesakes)
        return self._earlier.has((self._record.plan_date, team, namesakes[0].id), stop)

    def _is_only_namesake(self, job: JobRow, namesakes: Sequence[JobRow]) -> bool:
        """Whether the log, which goes by IDs, can speak for this job and not another of its ID."""
        return bool(self._outcome(job)) or sum(bool(other.stop) for other in namesakes) == 1

    def _own_job(self, team: str, stop: ReportedStop, namesakes: Sequence[JobRow]) -> JobRow | None:
        own = [job for job in namesakes if job.stop and loose(job.stop.team) == loose(team)]
        own = [job for job in own if not self._tabs.is_new(job)]
        if len(own) > 1:
            own = [job for job in own if job.stops[0].stop == stop.number]
        return own[0] if len(own) == 1 else None

    def _warn(self, stop: ReportedStop, message: str) -> None:
        self._log.warn(f"{stop.place}: {message}")


def _why_not(team: str, stop: ReportedStop, namesakes: Sequence[JobRow]) -> str:
    values = {"team": team, "job": namesakes[0].id if namesakes else one_line(stop.job, 80), "report": stop_text(stop)}
    others = [job.stop.team for job in namesakes if job.stop and loose(job.stop.team) != loose(team)]
    if not namesakes:
        return _('{job} is not in Customers, so "{report}" is not imported.', **values)
    if not others and any(job.stop for job in namesakes):
        return _('It is not clear which job with the ID {job} is meant. Type "{report}" in its row.', **values)
    if stop.outcome == "done" and others:
        return _(
            '{job} MAY BE VISITED TWICE. {team} says "{report}", but it is on the route of {other}, so nothing is '
            "set. If it is done, tell {other}, and type Done as its Status.",
            other=others[0],
            **values,
        )
    if stop.outcome == "done":
        return _(
            '{job} MAY BE VISITED TWICE. {team} says "{report}", but it is on no route, so nothing is set. If it is '
            "done, type Done as its Status.",
            **values,
        )
    return _('{job} is not on the route of {team}, so "{report}" is not imported.', **values)


def stop_text(stop: ReportedStop) -> str:
    return _state(dict(zip(_FIELDS, (stop.outcome, stop.start, stop.end, stop.remark), strict=True)))


def _state(values: dict[str, Any]) -> str:
    times = "-".join(clock(values[field]) for field in ("actual_start", "actual_end") if values[field] is not None)
    parts = (outcome_names().get(values["status"]), times, one_line(values["team_remark"] or "", 200))
    return " ".join(filter(None, parts))
