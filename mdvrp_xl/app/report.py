"""The week's report, from History and Customers. It needs no travel times and no plan."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from itertools import chain, count
from pathlib import Path

from openpyxl import Workbook

from mdvrp_xl.app.planned_tabs import read_planned_tabs
from mdvrp_xl.model.due_today import first_start, is_overdue
from mdvrp_xl.model.errors import Diagnostic
from mdvrp_xl.model.history import PastVisit
from mdvrp_xl.model.job_state import CLOSED
from mdvrp_xl.model.weekly_report import ListedJob, WeeklyReport
from mdvrp_xl.output.weekly_report import render_weekly_report
from mdvrp_xl.review.weekly_report import weekly_report
from mdvrp_xl.workbook.door import PlannerBook, open_to_write
from mdvrp_xl.workbook.history import History
from mdvrp_xl.workbook.job_rows import JobRow
from mdvrp_xl.workbook.reader import Lists, Log, Row
from mdvrp_xl.workbook.reader.lists import deadline_in, is_next_round
from mdvrp_xl.workbook.schema import CUSTOMERS
from mdvrp_xl.xlsx.writer import Saved, write_tabs
from mdvrp_xl.xlsx.writer.workbook_part import WorkbookPart

REPORT = "Report"
_COUNTED = ("status", "reported", "due")  # the columns of Customers on which the figures rest
_FOR_FIGURES = (
    *("day", "id", "outcome", "assumed", "team", "type"),
    *("planned_minutes", "actual_minutes", "reported", "due", "visit_number"),
    *("planned_end", "ended", "visit_date", "earliest", "latest", "windows"),
)
_FOR_IDENTITY = ("name", "address", "position", "visit_date", "available_from")


def prepare_report(book: PlannerBook, days: int = 7, until: date | None = None) -> tuple[Workbook, list[Diagnostic]]:
    """The rendered tab, and the warnings. Writes nothing."""
    week, warnings = _read_report(book, days, until)
    return render_weekly_report(week, _tab_name(book.parts)), warnings


def write_report(
    path: Path, output: Path | None = None, days: int = 7, until: date | None = None
) -> tuple[WeeklyReport, str, Saved]:
    """Adds or replaces one tab, and leaves every other as it is. Also returns the tab's name."""
    with open_to_write(path, output) as book:
        (week, warnings), name = _read_report(book, days, until), _tab_name(book.parts)
        saved = write_tabs(book.original, render_weekly_report(week, name), output)
    return week, name, Saved(saved.path, (*warnings, *saved.warnings))


def _read_report(book: PlannerBook, days: int, until: date | None) -> tuple[WeeklyReport, list[Diagnostic]]:
    tabs = read_planned_tabs(book)
    lists = tabs.lists
    if CUSTOMERS.name not in lists.tables:
        lists.log.raise_errors()
    Log([error for error in lists.log.errors if error.tab and error.tab == lists.settings_tab.name]).raise_errors()
    history = book.history
    visits = history.visits(fields=_FOR_FIGURES)
    rows = [_listed(job, lists) for job in tabs.jobs if not is_next_round(job.row, job.hold)]
    identified, teams = partial(_identified, history), [team.id for team in lists.teams]
    week = weekly_report(visits, rows, lists.plan_date, days, until, lists.settings.job_spread, identified, teams)
    return replace(week, history_tab=history.name), [*tabs.losses, *history.faults(), *_unreadable(lists)]


def _identified(history: History, visits: Sequence[PastVisit]) -> list[PastVisit]:
    columns = {name: history.column(name, [visit.row for visit in visits]) for name in _FOR_IDENTITY}
    return [
        visit._replace(**{name: values[visit.row] for name, values in columns.items() if visit.row in values})
        for visit in visits
    ]


def _listed(job: JobRow, lists: Lists) -> ListedJob:
    identity = {name: getattr(job.facts, name) for name in _FOR_IDENTITY}
    row = ListedJob(job.id, "open", job.row.reported, _is_overdue(job.row, lists), job.row.visit_number, **identity)
    if job.status in CLOSED:
        return row._replace(state="closed")
    if hold := job.hold:
        return row._replace(state="unconfirmed" if hold.reason == "unconfirmed" else "held")
    return row


def _is_overdue(row: Row, lists: Lists) -> bool:
    """A job is not overdue while it has an appointment that can still be kept."""
    has_window = bool(row.earliest or row.windows) or row.latest is not None
    is_booked = row.visit_date >= lists.plan_date if row.visit_date else has_window
    start = first_start([team for team in lists.teams if team.available], lists.settings)
    return not is_booked and (due := deadline_in(row, lists)) is not None and is_overdue(due, lists.clock, start)


def _unreadable(lists: Lists) -> list[Diagnostic]:
    """The faults of the cells on which the figures rest. Such a cell counts as blank."""
    return [
        error
        for row in lists.customer_rows
        for error in row.log.errors
        if error.cell in {row.table.cell(row.number, name) for name in row.unreadable.keys() & _COUNTED}
    ]


def _tab_name(parts: WorkbookPart) -> str:
    """The tab of an earlier report, or else the first name that none of the user's tabs has."""
    earlier = (tab.title for tab in parts.tabs if tab.title.startswith(REPORT) and parts.is_ours(tab))
    names = chain([REPORT], (f"{REPORT} {number}" for number in count(2)))
    return next(chain(earlier, (name for name in names if not parts.find(name))))
