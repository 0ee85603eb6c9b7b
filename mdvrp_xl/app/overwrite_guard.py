"""What a new plan would discard: edits in Routes, checked or not, a replan, and a night that is under way."""

from itertools import count
from os.path import lexists
from pathlib import Path

from mdvrp_xl.app.init import write_new
from mdvrp_xl.app.planned_tabs import read_planned_tabs
from mdvrp_xl.i18n import _
from mdvrp_xl.model.errors import Diagnostic
from mdvrp_xl.model.notes import WorkAtRisk, is_about_edits
from mdvrp_xl.model.shifts import time_into
from mdvrp_xl.model.units import DAY
from mdvrp_xl.presentation.notes import work_text
from mdvrp_xl.workbook.reader.input_book import open_book
from mdvrp_xl.workbook.record import record_in


def work_at_risk(path: Path) -> WorkAtRisk | None:
    with open_book(path) as book:
        if record_in(book) is None:  # spares reading the lists
            return None
    tabs = read_planned_tabs(path, with_history=False)
    if tabs.record is None or (tabs.is_past and tabs.record.plan_date < tabs.lists.plan_date):
        return None
    edits = tabs.routes.edited or any(map(is_about_edits, tabs.record.notes))
    night = tabs.record.plan_date < tabs.lists.plan_date and time_into(tabs.record.plan_date) >= DAY
    work = WorkAtRisk(edits, tabs.record.is_replan, night)
    return work if any(work) else None


def keep_earlier_plan(path: Path) -> tuple[Diagnostic, ...]:
    """Copies the workbook beside itself if it holds such work, and says so."""
    if not (work := work_at_risk(path)):
        return ()
    endings = (_("earlier plan") + (f" {n}" if n > 1 else "") for n in count(1))
    copy = next(free for end in endings if not lexists(free := path.with_stem(f"{path.stem} ({end})")))
    write_new(copy, path.read_bytes())
    return (
        Diagnostic(
            _(
                "This plan replaces {work}. The workbook as it was is kept as {file}.",
                work=work_text(work),
                file=copy.name,
            )
        ),
    )
