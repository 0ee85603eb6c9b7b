"""A plan on its way into the workbook."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from openpyxl import Workbook

from mdvrp_xl.app.day_loader import with_inquiries
from mdvrp_xl.app.mailed import origin_of, with_earlier_folders
from mdvrp_xl.app.planned_tabs import PlannedTabs
from mdvrp_xl.app.promises import tab_for, told_on, with_answers
from mdvrp_xl.app.questions import asking
from mdvrp_xl.app.upkeep import Upkeep, after_upkeep
from mdvrp_xl.i18n import _
from mdvrp_xl.jobs.hearing import hear_plan, hear_planned_end
from mdvrp_xl.jobs.identity import signature
from mdvrp_xl.jobs.register import KnownJobs
from mdvrp_xl.model.crew import crew_name
from mdvrp_xl.model.job_state import WORKED
from mdvrp_xl.model.progress import Progress, ProgressCallback, no_progress
from mdvrp_xl.model.report import Report
from mdvrp_xl.model.stops import Stop, stops
from mdvrp_xl.output import render_report
from mdvrp_xl.output.to_ask import add_to_ask
from mdvrp_xl.output.to_phone import add_to_phone
from mdvrp_xl.workbook.door import PlannerBook, open_to_write
from mdvrp_xl.workbook.record.plan import record_of
from mdvrp_xl.workbook.results import RESULT_TABS, SPARE_NAMES, WEEK
from mdvrp_xl.xlsx.writer import TabEdit, check_writable, write_tabs


class Draft(NamedTuple):
    report: Report
    edits: Sequence[TabEdit]  # to the input tabs, to be written with the result tabs


class SavedReport(NamedTuple):
    report: Report
    path: Path
    closing: tuple[str, ...] = ()  # what became of the jobs of an earlier day, if that was closed first


def drafted(tabs: PlannedTabs, report: Report, edits: Sequence[TabEdit], *, is_stale: bool = False) -> Draft:
    """A draft whose edits also put the plan in the workbook's record."""
    book, day, told = tabs.book, report.day, told_on(tabs, report.day.plan_date)
    planned: dict[int, dict[str, Stop]] = defaultdict(dict)
    for own, schedule in report.routes:
        for it in stops(report, schedule):
            planned[it.customer.row][own.id] = it
    for job in tabs.jobs:
        crew = planned[job.row.number]
        team, stop = crew_name(crew) or None, max(crew.values(), key=lambda it: it.visit.leave, default=None)
        hear_plan(job, day.plan_date, team, is_ahead=stop is not None and stop.state not in WORKED, is_new=True)
        if stop:
            hear_planned_end(job, day.clock.moment(stop.visit.leave))
        job.in_customers, job.stops = job.status, []
    for other in tabs.absent:
        hear_plan(other, day.plan_date, None, is_ahead=False)
    known = {job.row.number: job.as_known() for job in tabs.jobs}
    for customer in day.problem.customers:  # It may have been located just now.
        facts = known[customer.row].facts
        facts = facts and facts._replace(position=customer.position)
        known[customer.row] = known[customer.row]._replace(
            signature=signature(customer.name, customer.address, customer.position), facts=facts
        )
    plan = with_earlier_folders(book, record_of(report, {row: job.key for row, job in known.items()}))
    jobs = KnownJobs(tuple(known.values()), tabs.last_key, tuple(job.as_known() for job in tabs.absent))
    parts = {
        "plan": plan.model_copy(update={"is_stale": is_stale}),
        "jobs": jobs,
        "spare": "",
        "mail": told,
        "origin": origin_of(book),
    }
    calls = with_answers(report.calls, {job.row.number: job for job in tabs.jobs}, book)
    week_tab = book.name_to_be(WEEK) if (report.week and report.week.has_news) or book.result_tab(WEEK) else ""
    day = replace(with_inquiries(day, tabs), calls_tab=tab_for(calls, book), week_tab=week_tab)
    report = replace(report, day=day, calls=calls)
    return Draft(report, (*book.record_tab.repairs(), *edits, *book.record_tab.edits(**parts)))


def render_draft(draft: Draft, on_progress: ProgressCallback = no_progress) -> Workbook:
    text = _("Drawing the result tabs")
    if map_file := draft.report.day.map_file:
        text = _("Drawing the streets of {file}. The first time takes longer.", file=map_file.name)
        on_progress(Progress(text))
    tabs = render_report(draft.report, lambda done: on_progress(Progress(text, done)))
    if draft.report.day.inquiries_tab:
        add_to_ask(tabs, draft.report.day.inquiries)
    if draft.report.day.calls_tab:
        add_to_phone(tabs, draft.report.calls)
    return tabs


def save_draft(
    path: Path,
    output: Path | None,
    make: Callable[[PlannerBook], Draft],
    on_progress: ProgressCallback = no_progress,
    *,
    afresh: bool = False,
) -> SavedReport:
    """Saves the plan that `make` drafts. One that starts `afresh` closes an earlier day first."""
    with open_to_write(path, output) as book, asking(book.original, output):
        check_writable(book.original, RESULT_TABS, output, SPARE_NAMES)  # before time is spent on it
        upkeep, after, draft = on_kept_book(book, make, afresh=afresh)
        scratch = render_draft(draft, on_progress)
        on_progress(Progress(_("Saving the workbook"), 1))
        lines = upkeep.before_saving(book, output)
        saved = write_tabs(after.original, scratch, output, draft.edits, SPARE_NAMES)
    return SavedReport(replace(draft.report, warnings=draft.report.warnings + saved.warnings), saved.path, lines)


def on_kept_book(
    book: PlannerBook, make: Callable[[PlannerBook], Draft], *, afresh: bool
) -> tuple[Upkeep, PlannerBook, Draft]:
    """Drafts a plan on the workbook as it will be once it is up to date."""
    upkeep, after, draft = after_upkeep(book, make, closes=afresh)
    report = replace(draft.report, warnings=tuple(dict.fromkeys((*upkeep.warnings, *draft.report.warnings))))
    return upkeep, after, Draft(report, draft.edits)
