"""Tomorrow's workbook: today's, with the closed jobs moved to History and without the plan."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from os.path import lexists
from pathlib import Path
from typing import Any

from mdvrp_xl.app.day_end import DayEnd
from mdvrp_xl.app.planned_tabs import PlannedTabs, read_planned_tabs
from mdvrp_xl.app.spare import refuse_if_superseded
from mdvrp_xl.i18n import _, listed, ngettext
from mdvrp_xl.jobs.identity import KnownJobs, last_visit
from mdvrp_xl.model.day import Fate
from mdvrp_xl.model.errors import Diagnostic, InputError
from mdvrp_xl.model.history import PastVisit
from mdvrp_xl.model.labels import loose
from mdvrp_xl.output import render_empty
from mdvrp_xl.presentation.day import carry_over_summary
from mdvrp_xl.workbook.change import Change, write_change
from mdvrp_xl.workbook.door import PlannerBook, open_to_write
from mdvrp_xl.workbook.history_writer import history_change
from mdvrp_xl.workbook.job_rows import JobRow
from mdvrp_xl.workbook.reader import Lists, Log, Row, Table, parse_rows
from mdvrp_xl.workbook.record.tab import RecordTab
from mdvrp_xl.workbook.results import RESULT_NAMES
from mdvrp_xl.workbook.row_removal import removal_of, rows_with_formula
from mdvrp_xl.workbook.schema import CUSTOMERS, SETTING_ROWS, SETTINGS, TEAMS
from mdvrp_xl.workbook.table_editor import TableEditor
from mdvrp_xl.xlsx.writer import Block, Saved, Snapshot, TabEdit, our_tabs

_PLAN_DATE = next(setting.label for setting in SETTING_ROWS if setting.field == "plan_date")


@dataclass(frozen=True)
class NextDay:
    plan_date: date
    summary: tuple[str, ...]  # what becomes of which jobs, for the dispatcher to read or agree to
    warnings: tuple[Diagnostic, ...]
    book: PlannerBook
    history: Change
    table: Table
    removed: frozenset[int]  # rows of Customers
    changes: Mapping[int, Mapping[str, Any]]  # to the rows that stay, by field
    edits: Sequence[TabEdit]  # of the other tabs
    record_tab: RecordTab
    jobs: KnownJobs  # those that stay


def prepare_next_day(today: PlannerBook, *, only_done: bool = False) -> NextDay:
    """Works out tomorrow's workbook, and writes nothing. With `only_done`, no job is assumed done."""
    original, tabs = today.original, read_planned_tabs(today)
    refuse_if_superseded(today)
    _refuse_unclear_input(tabs)
    end, lists = DayEnd(tabs, only_done), tabs.lists
    tomorrow, visits = _next_working_day(end.day, lists), end.visits()
    carried = [job for job, fate in end.fates.items() if not fate.is_closed]
    changes = {job.row.number: _carried_over(job, end.fates[job]) for job in carried}
    for job in _namesakes(carried, visits, end):
        changes[job.row.number]["available_from"] = max(tomorrow, job.row.available_from or tomorrow)

    expired = _expired(tabs, end)
    confirmed = {past.row: {"outcome": outcome, "assumed": False} for past, outcome in end.confirmed() if past.assumed}
    history, tab, warnings = history_change(today, list(visits.values()), confirmed, expired, renames=True)
    team_edits, about_teams = _teams_back(original, lists, tomorrow)
    cautions = map(Diagnostic, (*_cautions(end, [job.row for job in carried], tomorrow), *about_teams))
    return NextDay(
        tomorrow,
        tuple(_summary(end, tomorrow, len(expired), lists.settings.history_days, tab)),
        (*tabs.losses, *tabs.disagreements(), *end.warnings, *warnings, *today.history.faults(), *cautions),
        today,
        history,
        lists.tables[CUSTOMERS.name],
        frozenset(job.row.number for job, fate in end.fates.items() if fate.is_closed),
        changes,
        (
            *today.record_tab.repairs(),
            _date_edit(today, lists, tomorrow),
            *history.edits,
            *team_edits,
            *end.address_edits,
        ),
        today.record_tab,
        tabs.known_jobs(job.as_known(changes[job.row.number].get("status", job.in_customers)) for job in carried),
    )


def save_next_day(prepared: NextDay, output: Path) -> Saved:
    """Writes tomorrow's workbook, but never over an existing file."""
    if lexists(output):
        raise InputError(_("{file} already exists, and is left as it is. Choose another name.", file=output))
    book, editor = prepared.book.original, TableEditor(prepared.table)
    for row, changes in prepared.changes.items():
        for name, value in changes.items():
            editor.set(row, name, value)
    edits = [*prepared.edits, *prepared.history.edits, *editor.edits]
    removal = removal_of(prepared.book.parts, replace(prepared.table, columns=editor.columns), prepared.removed)
    stale, moved = [title for title in RESULT_NAMES if title in our_tabs(book)], removal.moved
    jobs = prepared.jobs._replace(jobs=tuple(job._replace(row=moved[job.row]) for job in prepared.jobs.jobs))
    record = prepared.record_tab.edits(plan=None, jobs=jobs, spare="", mail=None)
    tabs, removals = render_empty(stale) if stale else None, [*prepared.history.removals, removal]
    return write_change(book, replace(prepared.history, edits=[*edits, *record], removals=removals, tabs=tabs), output)


def write_next_day(path: Path, output: Path, only_done: bool = False) -> tuple[NextDay, Saved]:
    with open_to_write(path, output) as today:
        prepared = prepare_next_day(today, only_done=only_done)
        return prepared, save_next_day(prepared, output)


def _refuse_unclear_input(tabs: PlannedTabs) -> None:
    tabs.lists.log.raise_errors()
    rows = tabs.lists.customer_rows
    cells = {row.table.cell(row.number, "status") for row in rows if "status" in row.unreadable}
    statuses = [diagnostic for row in rows for diagnostic in row.log.errors if diagnostic.cell in cells]
    faults = [] if tabs.is_for_another_date else tabs.routes.faults
    Log([*statuses, *tabs.routes.unclear_statuses, *faults]).raise_errors()


def _carried_over(job: JobRow, fate: Fate) -> dict[str, Any]:
    """The fields that change. What was said about today's visit must not pass for news tomorrow."""
    row, was_tried = job.row, job.status in ("failed", "started")
    values: dict[str, Any] = {"status": None if was_tried else job.status}
    if was_tried or job.stop:
        values |= dict.fromkeys(("actual_start", "actual_end", "team_remark"))
        if fate == Fate.FAILED or "team_remark" in row.values:
            values["last_remark"] = row.team_remark or None
    if fate == Fate.FAILED:
        values["visit_number"] = row.visit_number + 1
    return {name: value for name, value in values.items() if value != row.get(name)}


def _namesakes(carried: Sequence[JobRow], visits: dict[JobRow, PastVisit], end: DayEnd) -> Iterator[JobRow]:
    """The jobs that tomorrow would pass for a copy of one that is closed today, and need a later date."""
    closed = defaultdict(list)
    for other, visit in visits.items():
        if end.fates[other].is_closed:
            closed[loose(visit.id)].append(other)
    for job in carried:
        for other in closed[loose(job.id)]:
            if last_visit(job.facts, [visits[other]]):
                visits[other] = visits[other]._replace(visit_date=None, available_from=None)
                yield job


def _expired(tabs: PlannedTabs, end: DayEnd) -> set[int]:
    """The rows of History that are too old. With no plan to vouch for it, a far Plan date may be a slip."""
    days = tabs.book.history.column("day")
    today = end.day if end.record else min(end.day, max([date.today(), *days.values()]))
    return {row for row, day in days.items() if (today - day).days >= tabs.lists.settings.history_days}


def _teams_back(original: Snapshot, lists: Lists, tomorrow: date) -> tuple[list[TabEdit], list[str]]:
    """The edits that make teams available again, since Available = No holds for one day, and what to say."""
    editor = TableEditor(table := lists.tables[TEAMS.name])
    rows = parse_rows(table)
    off = [row for row in rows if not row.available]
    computed = rows_with_formula(original, table, "available") if off else set()
    away = [row for row in rows if row.off_until and row.off_until >= tomorrow]
    for row in off:
        if row.number not in computed:
            editor.set(row.number, "available", True)
    lines = []
    if back := [row for row in off if row.number not in computed and row not in away]:
        message = _("Off today, and available again tomorrow: {teams}.", teams=listed(_ids(back), 50))
        lines.append(message + " " + _("For a longer absence, type its last day in a column Off until, in Teams."))
    if left := [row for row in off if row.number in computed]:
        message = _("Off today by a formula in Available, which stays as it is: {teams}.", teams=listed(_ids(left), 50))
        lines.append(message + " " + _("Check that it is right for tomorrow."))
    lines += [_("{team} is off until {date}.", team=row.id, date=row.off_until) for row in away]
    return editor.edits, lines


def _next_working_day(today: date, lists: Lists) -> date:
    week = [today + timedelta(days) for days in range(1, 8)]
    return next((day for day in week if day.weekday() in lists.settings.working_days), week[0])


def _date_edit(book: PlannerBook, lists: Lists, tomorrow: date) -> TabEdit:
    tab = lists.settings_tab
    if tab.name is None:
        return TabEdit(SETTINGS.name, [Block(1, 1, [[c.header for c in SETTINGS.columns], [_PLAN_DATE, tomorrow]])])
    if "plan_date" in tab.rows:
        return TabEdit.of_cells(tab.name, {(tab.rows["plan_date"], tab.value_column): tomorrow})
    row = max(book.grid(tab.name).row_numbers, default=0) + 1
    return TabEdit.of_cells(tab.name, {(row, tab.label_column): _(_PLAN_DATE), (row, tab.value_column): tomorrow})


def _ids(rows: Sequence[Row]) -> list[str]:
    return [row.id or _("row {row}", row=row.number) for row in rows]


def _summary(end: DayEnd, tomorrow: date, expired: int, days: int, tab: str) -> Iterator[str]:
    rows = defaultdict(list)
    for job, fate in end.fates.items():
        rows[fate].append(job.row)
    yield from carry_over_summary(tomorrow, {fate: _ids(own) for fate, own in rows.items()}, tab)
    if expired:
        yield ngettext(
            "{n} row leaves {tab}, being older than History (days), {days}.",
            "{n} rows leave {tab}, being older than History (days), {days}.",
            expired,
            days=days,
            tab=tab,
        )


def _cautions(end: DayEnd, carried: Sequence[Row], tomorrow: date) -> Iterator[str]:
    if end.record is None:
        yield _("The workbook holds no plan for {date}, so only Status says which jobs are finished.", date=end.day)
    if tomorrow < date.today():
        yield _(
            "The new Plan date, {date}, is past. Change it in Settings if that is not the day to plan.", date=tomorrow
        )
    if undated := [row for row in carried if row.is_blank("due") and row.is_blank("reported")]:
        yield _(
            "These have no Due or Reported date, so they do not become more urgent: {jobs}.",
            jobs=listed(_ids(undated), 12),
        )
