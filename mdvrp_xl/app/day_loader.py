"""Reads a day in order to plan or review it, with its travel times and with the statuses typed on Routes."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from mdvrp_xl.app.book_file import BookFile
from mdvrp_xl.app.planned_tabs import PlannedTabs, read_planned_tabs
from mdvrp_xl.geocoding.locator import Locator, map_of
from mdvrp_xl.model.progress import ProgressCallback, no_progress
from mdvrp_xl.travel_times.day import Loaded, complete_day, road_source
from mdvrp_xl.workbook.reader import read_lists
from mdvrp_xl.workbook.reader.input_book import open_book
from mdvrp_xl.workbook.reader.lists import Selection
from mdvrp_xl.workbook.schema import CUSTOMERS

Overrides = Mapping[str, object] | None  # fields of Settings, which beat the tab; None is no choice


def load_day(
    file: BookFile,
    overrides: Overrides = None,
    on_progress: ProgressCallback = no_progress,
    tabs: PlannedTabs | None = None,
    keep: Collection[int] = (),
    only: frozenset[int] | None = None,
    *,
    may_shrink: bool = False,
) -> Loaded:
    """`keep` has the rows of Customers to read even if they are closed or held, and `only` those to read at all.

    A caller that gives `tabs` follows their plan, and a day that was planned as a big one stays so.
    """
    was_big = bool(tabs and tabs.record and tabs.record.drives)
    tabs = tabs or read_planned_tabs(file.path)
    holds = {job.row.number: hold for job in tabs.jobs if (hold := job.closed_before)}
    with open_book(file.path) as book:
        lists = read_lists(book, overrides, Selection(tabs.statuses_from_routes, frozenset(keep), holds, only))
        source = road_source(lists, file.home.parent)
        locator = Locator(file.path, book, lists, map_of(source), on_progress)
        day, edits = complete_day(
            book, locator.locate_day(overrides), source, on_progress, may_shrink=may_shrink, was_big=was_big
        )
        tabs.copy_statuses(locator.editors[CUSTOMERS.name])
        edits = (*edits, *locator.edits)
    day = replace(day, map_file=map_of(source))
    about_history = (*tabs.history.clashes, *tabs.back_from_history())
    warnings = (*day.warnings, *tabs.routes.unclear_statuses, *tabs.disagreements(), *about_history)
    same_day = tabs.record and tabs.record.plan_date == day.plan_date
    worked_by = {job.id: job.worked_by for job in tabs.jobs if same_day and job.worked_by}
    return Loaded(replace(day, warnings=warnings, worked_by=worked_by, addresses=locator.for_the_record), edits)


def given(overrides: Overrides) -> dict[str, object]:
    return {name: value for name, value in (overrides or {}).items() if value is not None}
