"""A team's report on a day that is over. It can correct only that team's own rows of that day in History."""

from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple

from mdvrp_xl.app.team_reports import oldest_first, stop_text, with_sound_times
from mdvrp_xl.i18n import _, ngettext
from mdvrp_xl.intake.logs import JobOnDay, ReportLog
from mdvrp_xl.jobs.identity import is_same_job, last_visit
from mdvrp_xl.model.history import PastVisit
from mdvrp_xl.model.job_state import CLOSED
from mdvrp_xl.model.labels import loose
from mdvrp_xl.model.team_report import ReportedStop, TeamReport, VisitResult
from mdvrp_xl.model.units import MINUTE
from mdvrp_xl.workbook.history import AS_IN_CUSTOMERS, NOT_VISITED, find_history
from mdvrp_xl.workbook.history_writer import HistoryEditor, minutes_between
from mdvrp_xl.workbook.job_rows import facts
from mdvrp_xl.workbook.reader import Log, read_lists
from mdvrp_xl.workbook.reader.input_book import InputBook
from mdvrp_xl.workbook.report_words import labelled, one_line
from mdvrp_xl.workbook.schema import CUSTOMERS
from mdvrp_xl.workbook.table_editor import TableEditor
from mdvrp_xl.xlsx.writer import TabEdit

_SET_ANEW = ("position", "visit_number", "visit_date", "available_from")  # for a job that comes back


class LateStop(NamedTuple):
    day: date
    team: str
    job: str
    outcome: VisitResult  # a stop that was not visited is open
    start: int | None = None  # seconds from midnight
    end: int | None = None
    remark: str = ""


class LateEdits(NamedTuple):
    edits: list[TabEdit]  # of History and Customers
    lines: list[str]  # for the dispatcher, about each job whose outcome has changed
    unplaced: list[LateStop]  # History has no such visit, or several, or the office had cancelled the job


def late_report_edits(book: InputBook, stops: Sequence[LateStop]) -> LateEdits:
    """The edits that correct History by these stops.

    `book` must show any edits of Customers that are still to be written. Of two stops on a visit, the last counts. A
    job that counted as done, but failed or was not visited, comes back into Customers.
    """
    corrections, unplaced = _Corrections(book), []
    visits = corrections.history.visits_to({stop.job for stop in stops})
    latest: dict[PastVisit, LateStop] = {}
    for stop in stops:
        own = [v for v in visits.get(stop.job, ()) if v.day == stop.day and loose(v.team) == loose(stop.team)]
        if len(own := [visit for visit in own if visit.outcome != "cancelled"]) == 1:
            latest[own[0]] = stop
        else:
            unplaced.append(stop)
    lines = [line for visit, stop in latest.items() if (line := corrections.add(visit, stop, visits[stop.job]))]
    return LateEdits(corrections.edits, lines, unplaced)


class _Corrections:
    def __init__(self, book: InputBook) -> None:
        self._lists = lists = read_lists(book)
        if CUSTOMERS.name not in lists.tables:
            lists.log.raise_errors()
        self.history, table = find_history(book, lists.settings_tab.day_first), lists.tables[CUSTOMERS.name]
        self._past, self._customers, self._free = HistoryEditor(self.history), TableEditor(table), table.free_rows()

    @property
    def edits(self) -> list[TabEdit]:
        return [*self._past.edits, *self._customers.edits]

    def add(self, visit: PastVisit, stop: LateStop, namesakes: Sequence[PastVisit]) -> str | None:
        """Corrects one visit. `namesakes` are all visits to its ID, the oldest first."""
        said = {"outcome": NOT_VISITED if stop.outcome == "open" else stop.outcome, "assumed": False}
        said |= {"actual_minutes": minutes_between(stop.start, stop.end), "remark": stop.remark}
        self._past.set(visit.row, **{name: value for name, value in said.items() if value != getattr(visit, name)})
        rows = [row for row in self._lists.customer_rows if loose(row.id) == loose(visit.id)]
        rows = [row for row in rows if last_visit(facts(row), namesakes) == visit]
        waiting = [row for row in rows if row.status not in CLOSED]
        names = {"job": visit.id, "team": visit.team, "date": visit.day}
        if stop.outcome == visit.outcome == "failed" and stop.remark not in ("", visit.remark):
            for row in waiting:
                self._customers.set(row.number, "last_remark", stop.remark)
        if stop.outcome == "done" and waiting and (visit.assumed or visit.outcome == "failed"):
            return _("{team} did {job} on {date}, so it is held. If it is on a route, replan.", **names)
        if stop.outcome in ("done", visit.outcome):
            return None
        later = namesakes[namesakes.index(visit) + 1 :]
        if (rows and not waiting) or any(is_same_job(other, visit) for other in later):
            return _("{team} did not finish {job} on {date}. It has been dealt with since.", **names)
        values: dict[str, Any] = {} if waiting else _job_of(visit)
        number = visit.visit_number + (stop.outcome == "failed")
        values |= {"visit_number": number if number > 1 else None, "last_remark": stop.remark or visit.remark or None}
        row_number = waiting[0].number if waiting else next(self._free)
        if (position := visit.position) and not waiting:
            columns = self._customers.table.columns
            is_one_cell = "position" in columns and "latitude" not in columns
            values |= {"position": position} if is_one_cell else {"latitude": position[0], "longitude": position[1]}
        for name, value in values.items():
            self._customers.set(row_number, name, value)
        if stop.outcome == "failed":
            return _("{job} failed on {date}, as {team} now reports. It is in Customers for another visit.", **names)
        return _("{team} did not visit {job} on {date}. It is in Customers, to be planned.", **names)


def _job_of(visit: PastVisit) -> dict[str, Any]:
    values = {name: getattr(visit, name) or None for name in AS_IN_CUSTOMERS if name not in _SET_ANEW}
    return values | {"service": None if visit.planned_minutes is None else visit.planned_minutes * MINUTE}


def past_report_edits(
    book: InputBook, reports: Sequence[TeamReport], earlier: ReportLog, log: Log
) -> tuple[list[TabEdit], list[str]]:
    """The edits that these reports on earlier days make, and the lines for the dispatcher."""
    history = find_history(book)
    log.warnings += (clash for clash in history.clashes if clash not in log.warnings)
    ids = list(dict.fromkeys(history.column("id").values()))
    news: dict[JobOnDay, list[ReportedStop]] = {}
    for report, stop in oldest_first(reports):
        found = labelled(stop.job, ids)
        job = (report.day, report.team, ids[found[0]] if len(found) == 1 else one_line(stop.job, 80))
        if earlier.has(job, stop):
            continue
        if earlier.has_later(job, stop):
            message = _(
                '"{report}" on {job} is older than the report in {tab}.',
                report=stop_text(stop),
                job=job[2],
                tab=history.name,
            )
            log.warn(f"{stop.place}: {message}")
        else:
            news.setdefault(job, []).append(stop)
    last = {job: with_sound_times(stops[-1], None, log) for job, stops in news.items()}
    late = {job: LateStop(*job, stop.outcome, stop.start, stop.end, stop.remark) for job, stop in last.items()}
    result = late_report_edits(book, list(late.values()))
    for job, stops in news.items():
        values = {"day": job[0], "team": job[1], "job": job[2], "report": stop_text(stops[-1])}
        if late[job] in result.unplaced:
            message = _(
                '{tab} has no single visit by {team} to {job} on {day}, so "{report}" is not imported. '
                "Check that job's Status in Customers.",
                tab=history.name,
                **values,
            )
            log.warn(f"{stops[-1].place}: {message}")
            continue
        for stop in stops:
            earlier.add(job, stop)
            if stop_text(stop) != values["report"]:
                message = _('{job} was "{other}", and is now "{report}".', other=stop_text(stop), **values)
                log.warn(f"{stops[-1].place}: {message}")
    placed = len(late) - len(result.unplaced)
    count = ngettext(
        "{tab}: {n} stop of an earlier day reported.",
        "{tab}: {n} stops of earlier days reported.",
        placed,
        tab=history.name,
    )
    return result.edits, [count, *result.lines]
