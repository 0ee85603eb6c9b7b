"""Plan day: read the workbook, plan it, write the result tabs."""

from dataclasses import replace
from itertools import count
from os.path import lexists
from pathlib import Path

from mdvrp_xl.app.day_loader import Overrides, given, load_day
from mdvrp_xl.app.draft import Draft, SavedReport, drafted, save_draft
from mdvrp_xl.app.init import write_new
from mdvrp_xl.app.outlook import outlook_for
from mdvrp_xl.app.planned_tabs import read_planned_tabs
from mdvrp_xl.app.promises import told_on, with_promises
from mdvrp_xl.app.questions import finding_questions, listing_headers, with_commitments_asked
from mdvrp_xl.app.workbook_day import is_to_close, workbook_day
from mdvrp_xl.i18n import _
from mdvrp_xl.model.errors import Diagnostic
from mdvrp_xl.model.notes import WorkAtRisk, is_about_edits
from mdvrp_xl.model.progress import Progress, ProgressCallback, no_progress
from mdvrp_xl.presentation.notes import work_text
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.routes_tab import has_routes


def draft_plan(book: PlannerBook, overrides: Overrides = None, on_progress: ProgressCallback = no_progress) -> Draft:
    """Plans the day afresh, and writes nothing."""
    on_progress(Progress(_("Reading the workbook"), 0))
    with finding_questions(book):
        tabs = read_planned_tabs(book)
        day, edits = load_day(book, overrides, on_progress, tabs, afresh=True, to_search=True)
    day, on_values = with_commitments_asked(book, day, tabs.lists.customer_rows)
    edits = (*edits, *on_values, *listing_headers(book, day.warnings))
    day = with_promises(day, tabs, told_on(tabs, day.plan_date))
    day = replace(day, flags=frozenset(given(overrides)))
    outlook = outlook_for(day, tabs)

    from mdvrp_xl.app.solve import plan_day  # slow to import, and news of bad input should not wait for it

    return drafted(tabs, plan_day(day, on_progress, outlook), edits)


def run_workbook(
    path: Path, output: Path | None = None, overrides: Overrides = None, on_progress: ProgressCallback = no_progress
) -> SavedReport:
    """Plans the day and saves the result, in the workbook or in `output`."""

    def make(book: PlannerBook) -> Draft:
        report, edits = draft_plan(book, overrides, on_progress)
        in_place = output is None or output.resolve() == path.resolve()
        return Draft(replace(report, warnings=report.warnings + (keep_earlier_plan(book) if in_place else ())), edits)

    return save_draft(path, output, make, on_progress, afresh=True)


def work_at_risk(book: PlannerBook) -> WorkAtRisk | None:
    """What a new plan would discard: edits in Routes, checked or not, a replan, or a night that is under way."""
    if not book.record.plan:  # Without its record, nothing shows whether Routes was edited.
        return WorkAtRisk(edits=True, replan=False) if has_routes(book) else None
    tabs = read_planned_tabs(book)
    if tabs.record is None:
        return None
    today = workbook_day(tabs, afresh=True)
    night = tabs.record.plan_date < min(today, tabs.lists.settings_tab.today) and not tabs.is_past
    if is_to_close(tabs, today) and not night:  # Its work goes into the register, and the workbook into a dated copy.
        return None
    edits = tabs.routes.edited or any(map(is_about_edits, tabs.record.notes))
    work = WorkAtRisk(edits, tabs.record.is_replan, night)
    return work if any(work) else None


def keep_earlier_plan(book: PlannerBook) -> tuple[Diagnostic, ...]:
    """Copies the workbook beside itself if it holds such work, and says so."""
    if not (work := work_at_risk(book)):
        return ()
    path = book.path
    endings = (_("earlier plan") + (f" {n}" if n > 1 else "") for n in count(1))
    copy = next(free for end in endings if not lexists(free := path.with_stem(f"{path.stem} ({end})")))
    write_new(copy, book.original.first_read)
    return (
        Diagnostic(
            _(
                "This plan replaces {work}. The workbook as it was is kept as {file}.",
                work=work_text(work),
                file=copy.name,
            )
        ),
    )
