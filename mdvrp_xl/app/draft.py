"""A plan on its way into the workbook."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from openpyxl import Workbook

from mdvrp_xl.app.book_file import BookFile
from mdvrp_xl.app.questions import asking
from mdvrp_xl.i18n import _
from mdvrp_xl.model.progress import Progress, ProgressCallback, no_progress
from mdvrp_xl.model.report import Report
from mdvrp_xl.output import render_report
from mdvrp_xl.workbook.results import RESULT_TABS, SPARE_NAMES
from mdvrp_xl.xlsx.writer import TabEdit, check_writable, locked, write_tabs


class Draft(NamedTuple):
    report: Report
    edits: Sequence[TabEdit]  # to the input tabs, to be written with the result tabs


class SavedReport(NamedTuple):
    report: Report
    path: Path  # beside the workbook if that was in use


def render_draft(draft: Draft, on_progress: ProgressCallback = no_progress) -> Workbook:
    text = _("Drawing the result tabs")
    if map_file := draft.report.day.map_file:
        text = _("Drawing the streets of {file}. The first time takes longer.", file=map_file.name)
        on_progress(Progress(text))
    return render_report(draft.report, lambda done: on_progress(Progress(text, done)))


def save_draft(
    path: Path, output: Path | None, make: Callable[[BookFile], Draft], on_progress: ProgressCallback = no_progress
) -> SavedReport:
    """Makes sure that the result can be written, before `make` spends time on it."""
    with locked(path, output) as before, asking(before, output):
        check_writable(before, RESULT_TABS, output, SPARE_NAMES)
        report, edits = draft = make(BookFile(path))
        scratch = render_draft(draft, on_progress)
        on_progress(Progress(_("Saving the workbook"), 1))
        saved = write_tabs(before, scratch, output, edits, SPARE_NAMES)
    return SavedReport(replace(report, warnings=report.warnings + saved.warnings), saved.path)
