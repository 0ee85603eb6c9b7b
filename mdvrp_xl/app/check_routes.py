"""Keep what the dispatcher chose in Routes, work out the rest anew, and say what it cost."""

from dataclasses import replace

from mdvrp_xl.app.current_plan import load_current_plan
from mdvrp_xl.app.day_loader import Overrides
from mdvrp_xl.app.draft import Draft, drafted
from mdvrp_xl.model.notes import NoEditsNote, is_about_edits
from mdvrp_xl.model.progress import ProgressCallback, no_progress
from mdvrp_xl.review.changes import edit_note
from mdvrp_xl.review.report import review
from mdvrp_xl.workbook.door import PlannerBook


def check_edits(book: PlannerBook, overrides: Overrides = None, on_progress: ProgressCallback = no_progress) -> Draft:
    """The plan with the edits, audited. A rule that they break is in the report's violations."""
    current = load_current_plan(book, overrides, on_progress)
    record = current.record
    report = current.explained(review(current.edited_day, current.plan))
    if current.plan != current.recorded or current.gone:
        report = replace(report, notes=(edit_note(current.recorded, report, current.gone),))
    elif current.inputs_changed or current.before_bookings:  # The search's notes count other jobs.
        report = replace(report, notes=(*filter(is_about_edits, record.notes), NoEditsNote(current.inputs_changed)))
    else:
        notes = (note for note in record.notes if not isinstance(note, NoEditsNote))
        report = replace(report, stages=record.stages, notes=(*notes, NoEditsNote(inputs_changed=False)))
    report = replace(report, warnings=(*report.warnings, *current.warnings))
    return drafted(current.tabs, report, current.edits, is_stale=record.is_stale or current.inputs_changed)
