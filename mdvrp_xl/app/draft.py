"""A plan on its way into the workbook."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from openpyxl import Workbook

from mdvrp_xl.app.mailed import mailed_on, origin_of
from mdvrp_xl.app.planned_tabs import PlannedTabs
from mdvrp_xl.app.questions import asking
from mdvrp_xl.i18n import _
from mdvrp_xl.jobs.identity import signature
from mdvrp_xl.model.progress import Progress, ProgressCallback, no_progress
from mdvrp_xl.model.report import Report
from mdvrp_xl.output import render_report
from mdvrp_xl.workbook.door import PlannerBook, open_to_write
from mdvrp_xl.workbook.record.plan import record_of
from mdvrp_xl.workbook.results import RESULT_TABS, SPARE_NAMES
from mdvrp_xl.xlsx.writer import TabEdit, check_writable, write_tabs


class Draft(NamedTuple):
    report: Report
    edits: Sequence[TabEdit]  # to the input tabs, to be written with the result tabs


class SavedReport(NamedTuple):
    report: Report
    path: Path  # beside the workbook if that was in use


def drafted(tabs: PlannedTabs, report: Report, edits: Sequence[TabEdit]) -> Draft:
    """A draft whose edits also put the plan in the workbook's record."""
    book, typed = tabs.book, tabs.statuses_from_routes
    known = {job.row.number: job.as_known(typed.get(job.row.number, job.in_customers)) for job in tabs.jobs}
    for job in report.day.problem.customers:  # It may have been located just now.
        known[job.row] = known[job.row]._replace(signature=signature(job.name, job.address, job.position))
    plan = record_of(report, {row: job.key for row, job in known.items()})
    parts = {
        "plan": plan,
        "jobs": tabs.known_jobs(known.values()),
        "spare": "",
        "mail": mailed_on(book, plan.plan_date),
        "origin": origin_of(book),
    }
    return Draft(report, (*book.record_tab.repairs(), *edits, *book.record_tab.edits(**parts)))


def render_draft(draft: Draft, on_progress: ProgressCallback = no_progress) -> Workbook:
    text = _("Drawing the result tabs")
    if map_file := draft.report.day.map_file:
        text = _("Drawing the streets of {file}. The first time takes longer.", file=map_file.name)
        on_progress(Progress(text))
    return render_report(draft.report, lambda done: on_progress(Progress(text, done)))


def save_draft(
    path: Path, output: Path | None, make: Callable[[PlannerBook], Draft], on_progress: ProgressCallback = no_progress
) -> SavedReport:
    """Saves the plan that `make` drafts. It makes sure that the result can be written, before time is spent on it."""
    with open_to_write(path, output) as book, asking(book.original, output):
        check_writable(book.original, RESULT_TABS, output, SPARE_NAMES)
        report, edits = draft = make(book)
        scratch = render_draft(draft, on_progress)
        on_progress(Progress(_("Saving the workbook"), 1))
        saved = write_tabs(book.original, scratch, output, edits, SPARE_NAMES)
    return SavedReport(replace(report, warnings=report.warnings + saved.warnings), saved.path)
