"""Books a slot, by the edits that the dispatcher would type. The register then hears them as the dispatcher's word."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from mdvrp_xl.app.find_slot import as_caller, job_named, read_for_caller, slots_for
from mdvrp_xl.app.job_list import JobList
from mdvrp_xl.app.planned_tabs import PlannedTabs
from mdvrp_xl.i18n import _
from mdvrp_xl.model.booking import SlotAnswer
from mdvrp_xl.model.errors import Diagnostic, InputError
from mdvrp_xl.model.plan_clock import on_day
from mdvrp_xl.model.progress import ProgressCallback, no_progress
from mdvrp_xl.model.shifts import shift_between
from mdvrp_xl.model.slot import Slot
from mdvrp_xl.presentation.slots import as_typed, cautions, obstacle_text, when, who
from mdvrp_xl.workbook.door import open_to_write
from mdvrp_xl.workbook.job_rows import JobRow
from mdvrp_xl.workbook.reader import Row
from mdvrp_xl.workbook.reader.appointments import Window, parse_window
from mdvrp_xl.workbook.reader.table import BOUNDS
from mdvrp_xl.workbook.reader.times import Calendar
from mdvrp_xl.workbook.reader.values import CellProblem
from mdvrp_xl.workbook.table_editor import Verbatim
from mdvrp_xl.xlsx.writer import TabEdit, write_tabs
from mdvrp_xl.xlsx.writer.edits import one_for_each_tab


def book_slot(
    path: Path,
    job_id: str,
    day: str,
    hours: str,
    output: Path | None = None,
    on_progress: ProgressCallback = no_progress,
    *,
    move: bool = False,
) -> SlotAnswer:
    """Books a job, if the slot still holds. Only with `move` does that take back what has been promised."""
    wanted = _named_slot(day, hours)
    with open_to_write(path, output) as book:
        tabs = read_for_caller(book)
        job = job_named(tabs, job_id)
        caller = as_caller(tabs, job)
        if caller.is_promised and not (move or _has_slot(job.row, wanted)):
            message = _("{job} was not booked.", job=who(job.id, job.row.name))
            raise InputError([Diagnostic(" ".join([message, *cautions(caller)]), options=("move",))])
        answer = confirmed(tabs, job, wanted, on_progress)
        saved = write_tabs(book.original, None, output, booking_edits(tabs, job, wanted))
    return replace(answer, warnings=(*answer.warnings, *saved.warnings))


def confirmed(tabs: PlannedTabs, job: JobRow, wanted: Slot, on_progress: ProgressCallback) -> SlotAnswer:
    """The slot, with the driving that it adds to the workbook as it is now. Raises InputError if it does not hold."""
    answer = slots_for(tabs, job, on_progress, wanted)
    if answer.offer.slots:
        return answer
    values = {"when": when(wanted), "job": who(job.id, job.row.name)}
    if answer.offer.hold or answer.offer.follower:
        raise InputError(_("{job} was not booked.", job=values["job"]) + f" {obstacle_text(answer.offer)}")
    if answer.offer.obstacle:
        raise InputError(_("{when} is not free for {job}, so nothing was booked. Look for slots again.", **values))
    raise InputError(
        _("{job} cannot be booked for {when}. Choose a later working day, from its Available from on.", **values)
    )


def booking_edits(tabs: PlannedTabs, job: JobRow, slot: Slot) -> list[TabEdit]:
    """The edits that give the job this appointment and no other, and lift its hold.

    Raises InputError if the row would not read as booked afterwards.
    """
    dated = {name for name in BOUNDS if any(name in other.row.days for other in tabs.jobs)}
    # A column of dates with times gets one more, unless that would be read in another time zone.
    for with_dates in dict.fromkeys((frozenset(dated), frozenset())):
        if edits := _edits_that_book(tabs, job, slot, with_dates):
            return edits
    message = _(
        "Nothing was booked, since another cell of this row would overrule it. Type the appointment yourself: {when}.",
        when=when(slot),
    )
    raise InputError([job.row.diagnostic("visit_date", message)])


def _edits_that_book(tabs: PlannedTabs, job: JobRow, slot: Slot, with_dates: Collection[str]) -> list[TabEdit]:
    job = replace(job, stops=list(job.stops))  # The caller's own job stays as it is.
    work, row = JobList(replace(tabs, jobs=[job]), job.today), job.row
    day, *bounds = as_typed(slot)
    work.set(job, "visit_date", day)
    for name, typed, seconds in zip(BOUNDS, bounds, (slot.earliest, slot.latest), strict=True):
        work.set(job, name, Verbatim(on_day(slot.date, seconds)) if name in with_dates else typed)
    for name in (name for name in work.cells.hours if name not in BOUNDS and _holds_hours(work, row, name)):
        work.set(job, name, None)
    if job.status == "on hold":
        work.set_status(job, "open" if "status" in row.derived else None)
    work.refresh()
    after = work.rows[job]
    return list(one_for_each_tab(work.edits)) if _has_slot(after, slot) and after.status != "on hold" else []


def _holds_hours(work: JobList, row: Row, name: str) -> bool:
    """Whether a cell gives hours. In an older workbook, Windows may hold something of the office's own."""
    if name in work.cells.values(row):
        return True
    if not work.cells.is_filled(row.number, name):
        return False
    with suppress(CellProblem):
        return bool(parse_window(row.table.grid.value(row.number, row.table.columns[name]) or "", Calendar()))
    return not row.table.may_be_own(name)


def _has_slot(row: Row, slot: Slot) -> bool:
    return (row.visit_date, row.earliest, row.latest) == as_typed(slot) and not row.windows


def _named_slot(day: str, hours: str) -> Slot:
    try:
        opens_on, window = datetime.fromisoformat(day).date(), parse_window(hours, Calendar())
    except (ValueError, CellProblem):
        opens_on, window = None, Window()
    earliest, latest = window.spans[0] if len(window.spans) == 1 else (window.earliest, window.latest)
    if opens_on is None or earliest is None or latest is None or earliest == latest or window.day:
        raise InputError(
            _('"{slot}" is no slot. Name its date and hours, as 2026-03-12 08:00-12:00.', slot=f"{day} {hours}")
        )
    return Slot(opens_on, *shift_between(earliest, latest), 0)
