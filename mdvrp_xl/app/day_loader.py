"""Reads a day in order to plan or review it, with its travel times and with the statuses typed on Routes."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

from mdvrp_xl.app.planned_tabs import PlannedTabs, read_planned_tabs
from mdvrp_xl.app.selection import selection_of
from mdvrp_xl.geocoding.locator import Locator, map_of
from mdvrp_xl.jobs.identity import is_same_job
from mdvrp_xl.model.day import Day
from mdvrp_xl.model.errors import Diagnostic
from mdvrp_xl.model.inquiry import REPLIES
from mdvrp_xl.model.labels import loose
from mdvrp_xl.model.progress import ProgressCallback, no_progress
from mdvrp_xl.travel_times.day import Loaded, complete_day, road_source
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.reader import read_lists
from mdvrp_xl.workbook.reader.rows import repeated_id
from mdvrp_xl.workbook.results import TO_ASK
from mdvrp_xl.workbook.schema import CUSTOMERS

Overrides = Mapping[str, object] | None  # fields of Settings, which beat the tab; None is no choice


def load_day(
    book: PlannerBook,
    overrides: Overrides = None,
    on_progress: ProgressCallback = no_progress,
    tabs: PlannedTabs | None = None,
    keep: Collection[int] = (),
    only: frozenset[int] | None = None,
    *,
    afresh: bool = False,
    to_search: bool = False,
) -> Loaded:
    """The day, and the edits that store what was found for it.

    `keep` has the rows of Customers to read even if they are closed or held, and `only` those to read at all.
    A caller that gives `tabs` follows their plan, unless it plans `afresh`: a day that was planned as big stays so.
    For a day `to_search` that looks ahead, the book keeps its matrices until the outlook has been made.
    """
    was_big = bool(tabs and tabs.record and tabs.record.drives) and not afresh
    tabs = tabs or read_planned_tabs(book)
    lists = read_lists(book, overrides, selection_of(tabs, keep, only))
    lists.log.errors += _doubles_of_waiting_jobs(tabs)
    source = road_source(lists, book.home.parent)
    locator = Locator(book, lists, map_of(source), on_progress)
    lists = locator.locate_day(overrides)
    day, edits = complete_day(book, lists, source, on_progress, may_shrink=afresh, was_big=was_big)
    if not (to_search and lists.settings.looks_ahead):
        book.forget_matrices()
    tabs.copy_statuses(locator.editors[CUSTOMERS.name])
    warnings = (
        *tabs.losses,
        *day.warnings,
        *tabs.routes.unclear_statuses,
        *tabs.disagreements(),
        *book.history.clashes,
    )
    day = replace(day, map_file=map_of(source), warnings=warnings, protection_cell=_protection_cell(book, day))
    day = with_inquiries(day, tabs)
    return Loaded(day, (*edits, *locator.edits(for_a_plan=True)))


def _protection_cell(book: PlannerBook, day: Day) -> tuple[str, str] | None:
    """Where Delay protection stands, unless a flag or the recorded plan has overruled it."""
    tab = book.settings_tab()
    cell = tab.cell("delay_protection")
    return (tab.name, cell) if tab.name and cell and tab.settings.protection == day.settings.protection else None


def _doubles_of_waiting_jobs(tabs: PlannedTabs) -> Iterator[Diagnostic]:
    """A second row must not send a team to a job that waits for an answer."""
    waiting = {loose(job.id): job for job in tabs.jobs if job.hold and job.hold.reason in REPLIES}
    for job in (job for job in tabs.jobs if job.state == "open"):
        if (first := waiting.get(loose(job.id))) and is_same_job(job.facts, first.facts):
            yield repeated_id(job.row, first.row)


def with_inquiries(day: Day, tabs: PlannedTabs) -> Day:
    inquiries = tabs.inquiries()
    return replace(
        day, inquiries=inquiries, inquiries_tab=tabs.book.name_to_be(TO_ASK) if inquiries or tabs.asked.name else ""
    )


def given(overrides: Overrides) -> dict[str, object]:
    return {name: value for name, value in (overrides or {}).items() if value is not None}
