"""What the register and Visit history add to the rows of Customers, for the reader of a day."""

from collections.abc import Collection
from dataclasses import replace
from datetime import date

from mdvrp_xl.app.history_rows import actual_end
from mdvrp_xl.app.planned_tabs import PlannedTabs
from mdvrp_xl.jobs.job import Job
from mdvrp_xl.model.job_state import CLOSED, UNSETTLED
from mdvrp_xl.model.labels import Labels
from mdvrp_xl.workbook.reader import Lists, Row
from mdvrp_xl.workbook.reader.firsts import Ending, Past, ids_in
from mdvrp_xl.workbook.reader.links import RowLinks, Selection


def selection_of(tabs: PlannedTabs, keep: Collection[int] = (), only: frozenset[int] | None = None) -> Selection:
    holds = {
        job.row.number: hold._replace(tab=tabs.book.history.name) if hold.reason == "closed_before" else hold
        for job in tabs.jobs
        if (hold := job.hold) and hold.reason in UNSETTLED
    }
    exported = frozenset(job.row.number for job in tabs.jobs if job.known.ticket)
    return Selection(tabs.statuses_from_routes, frozenset(keep), holds, only, exported, _past(tabs))


def linked_lists(tabs: PlannedTabs, today: date, keep: Collection[int] = ()) -> Lists:
    """Gives the lists of these tabs, with a reader that follows After."""
    lists = tabs.lists
    return replace(
        lists, links=RowLinks(lists.customer_rows, selection_of(tabs, keep), lists.settings, lists.rota, today)
    )


def _past(tabs: PlannedTabs) -> Past:
    named = {id_ for job in tabs.jobs if job.row.after for id_ in (job.row.after, *ids_in(job.row.after))}
    if not named:
        return Past()
    by_id = {
        id_: Ending(last.id, last.outcome, last.day, last.ended, last.planned_end)
        for id_, (*_earlier, last) in tabs.book.history.visits_to(named).items()
    }
    left = [ending for job in tabs.absent if (ending := _ending(job, None))]
    ids = Labels(ending.id for ending in left)
    for id_ in named:  # Visit history may have been corrected, so the register counts only where it knows of more.
        for ending in (left[at] for at in ids.matches(id_)):
            if id_ not in by_id or (ending.day or date.max) > (by_id[id_].day or date.max):
                by_id[id_] = ending
    by_row = {}
    for job in tabs.jobs:
        closed = by_id.get(job.id) if job.copy_of else _ending(job, job.row)
        if closed and (job.status in CLOSED or (job.hold and job.hold.reason == "closed_before")):
            by_row[job.row.number] = closed
    return Past(by_row, by_id)


def _ending(job: Job, row: Row | None) -> Ending | None:
    if (closing := job.life.closing) is None:
        return None
    planned = closing.planned_end or (job.clock.moment(job.visit.leave) if job.visit else None)
    is_before_today = not planned and closing.day >= job.today and job.known.open_on != closing.day
    return Ending(
        job.id, closing.outcome, None if is_before_today else closing.day, actual_end(closing, job, row), planned
    )
