"""Next day: closes the day now, and moves Plan date on to the next working day."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from os.path import lexists
from pathlib import Path

from mdvrp_xl.app.day_end import close_day
from mdvrp_xl.app.job_list import JobList
from mdvrp_xl.app.planned_tabs import read_planned_tabs
from mdvrp_xl.app.spare import refuse_if_superseded
from mdvrp_xl.app.upkeep import Upkeep, begin, finish
from mdvrp_xl.app.workbook_day import plan_date_edit, workbook_day
from mdvrp_xl.i18n import _, listed
from mdvrp_xl.model.errors import Diagnostic, InputError, Log
from mdvrp_xl.presentation.absences import absence_lines
from mdvrp_xl.presentation.verdict import long_date
from mdvrp_xl.workbook.change import write_change
from mdvrp_xl.workbook.door import PlannerBook, open_to_write
from mdvrp_xl.xlsx.writer import Saved


@dataclass(frozen=True)
class NextDay:
    plan_date: date
    upkeep: Upkeep
    absences: tuple[str, ...]  # the holidays that are passed over, and who is away on the new day

    @property
    def outlook(self) -> tuple[str, ...]:
        return (
            *self.upkeep.to_ask,
            *self.upkeep.to_phone,
            _("Plan date is now {date}.", date=long_date(self.plan_date)),
            *self.absences,
        )


def prepare_next_day(book: PlannerBook, *, only_done: bool = False) -> NextDay:
    """Works out the change, and writes nothing. With `only_done`, jobs with no report are planned again."""
    tabs = read_planned_tabs(book)
    refuse_if_superseded(book)
    tabs.lists.log.raise_errors()
    Log([] if tabs.is_for_another_date else tabs.routes.faults).raise_errors()
    today, typed = workbook_day(tabs), tabs.lists.settings.plan_date
    calendar, rota = tabs.lists.calendar, tabs.lists.rota.with_all_available()
    tomorrow = calendar.next_working_day(today)
    work = begin(tabs, tomorrow, closes=False)[0]
    closed = close_day(work, "open" if only_done else work.settings.unreported_jobs, all_teams=True)
    given = tomorrow if typed in (None, book.record.given_date) else None
    work.edits += [plan_date_edit(tabs, tomorrow), *book.record_tab.edits(given_date=given)]
    upkeep = finish(work, replace(closed, is_early=True))
    cautions = map(Diagnostic, _cautions(work, today))
    between = (today + timedelta(days) for days in range(1, (tomorrow - today).days))
    holidays = [day for day in between if day.weekday() in calendar.weekdays]
    lines = [_("Passed over as holidays: {dates}.", dates=listed(holidays))] if holidays else []
    lines += absence_lines(rota.teams_on(tomorrow), rota.absences, rota.clock(tomorrow))
    return NextDay(tomorrow, replace(upkeep, warnings=(*upkeep.warnings, *cautions)), tuple(lines))


def write_next_day(path: Path, output: Path | None = None, only_done: bool = False) -> tuple[NextDay, Saved]:
    """Closes the day in the workbook, or in a copy that never replaces a file."""
    with open_to_write(path, output) as book:
        if output and lexists(output):
            raise InputError(_("{file} already exists, and is left as it is. Choose another name.", file=output))
        prepared = prepare_next_day(book, only_done=only_done)
        upkeep = replace(prepared.upkeep, lines=prepared.upkeep.before_saving(book, output))
        return replace(prepared, upkeep=upkeep), write_change(book.original, upkeep.change, output)


def _cautions(work: JobList, today: date) -> Iterator[str]:
    if work.tabs.record is None or work.tabs.is_for_another_date:
        yield _("The workbook holds no plan for {date}, so only Status says which jobs are finished.", date=today)
    if work.today < work.tabs.lists.settings_tab.today:
        yield _(
            "The new Plan date, {date}, is past. Change it in Settings if that is not the day to plan.", date=work.today
        )
    staying = [row for job, row in work.rows.items() if not job.known.left]
    if undated := [row for row in staying if row.is_blank("due") and row.is_blank("reported")]:
        yield _(
            "These have no Due or Reported date, so they do not become more urgent: {jobs}.",
            jobs=listed((row.id or _("row {row}", row=row.number) for row in undated), 12),
        )
