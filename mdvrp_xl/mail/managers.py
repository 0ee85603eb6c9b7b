"""What the managers may see. Their mail is read and forwarded beyond the dispatch desk."""

import re
from collections.abc import Collection
from dataclasses import replace
from functools import partial

from mdvrp_xl.i18n import _
from mdvrp_xl.mail.migrations import without_old_plan
from mdvrp_xl.model.report import Report
from mdvrp_xl.output import render_report
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.record.migrations import old_tabs
from mdvrp_xl.workbook.record.tab import RECORD_TAB
from mdvrp_xl.workbook.results import MAP, ROUTE_SHEETS
from mdvrp_xl.workbook.schema import CUSTOMERS, PLACES
from mdvrp_xl.xlsx.writer import TabEdit, as_file, with_tabs, without_macros
from mdvrp_xl.xlsx.writer.excerpt import excerpt

_LARGEST_ATTACHMENT = 7 << 20  # A third more once it is encoded, and many servers stop at 10 MB.
_URL = re.compile(r"https?://(?P<server>[^\s</?#]+)[^\s<]*", re.IGNORECASE)
_NO_URL = "https://removed.invalid/"  # A link must lead somewhere, or Excel repairs the file.


def shown_to_managers(book: PlannerBook, report: Report) -> Report:
    """The report with a home's ID alone, and with no words of a warning that is not about a job.

    Any other warning may quote a setting, a home or a tab of the office's own.
    """
    day, jobs = report.day, book.table(CUSTOMERS)
    depots = tuple(replace(d, name="", position=None) if d.kind == "place" else d for d in day.problem.depots)
    withheld = _("The dispatcher's workbook has the text of this warning.")
    warnings = (
        warning if jobs and warning.tab == jobs.name else replace(warning, message=withheld, tab="", cell="")
        for warning in report.warnings
    )
    return replace(report, day=replace(day, problem=replace(day.problem, depots=depots)), warnings=tuple(warnings))


def attachment_for_managers(book: PlannerBook, shown: Report) -> bytes:
    """The result tabs, or the workbook if the office asks for that and it can be mailed."""
    if (places := book.table(PLACES)) and places.records:
        return results_without_maps(shown)
    if shown.day.settings.managers_get == "workbook":
        whole = _workbook(book, shown.day.settings.road_source)
        if whole and len(whole) <= _LARGEST_ATTACHMENT:
            return whole
    return _results(shown)


def results_without_maps(report: Report) -> bytes:
    """Makes a file of the result tabs that have no map. A drawn route leads to the door that it starts from."""
    return _results(report, without=(MAP, ROUTE_SHEETS))


def _results(report: Report, without: Collection[str] = ()) -> bytes:
    """Draws them anew, so that nothing of the office's file can come along."""
    book = render_report(report)
    for tab in without:
        book.remove(book[tab])
    return as_file(book)


def _workbook(book: PlannerBook, road_source: str) -> bytes | None:
    """The workbook without its macros, the planner's record, and the address of a server with its login or key."""
    original, settings, server = book.original, book.settings_tab(), _URL.search(road_source)
    if server and settings.name:  # The cell's text may be stored in pieces, which no search would find.
        cell = settings.rows["road_source"], settings.value_column
        original, _warnings = with_tabs(original, None, [TabEdit.of_cells(settings.name, {cell: None})])
    if not (plain := without_macros(original)):
        return None
    record = [RECORD_TAB, *(grid.name for grid in old_tabs(book).values())]
    return excerpt(plain, record, partial(_censored, server=server["server"].lower() if server else ""))


def _censored(text: str, server: str) -> str:
    def url(found: re.Match[str]) -> str:
        return _NO_URL if "@" in found["server"] or found["server"].lower() == server else found[0]

    return _URL.sub(url, without_old_plan(text))
