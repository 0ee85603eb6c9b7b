"""Which job the dispatcher means: the one under the cursor, or else one that is asked for."""

from mdvrp_xl.app.find_slot import is_closed, job_named
from mdvrp_xl.app.planned_tabs import PlannedTabs
from mdvrp_xl.excel.live_workbook import LiveWorkbook
from mdvrp_xl.excel.saved_copy import front_tab
from mdvrp_xl.excel.saved_tab import SavedTab
from mdvrp_xl.i18n import _, in_a_line, intact, translations
from mdvrp_xl.model.labels import key
from mdvrp_xl.presentation.slots import who
from mdvrp_xl.workbook.job_rows import JobRow
from mdvrp_xl.workbook.reader.values import parse_text
from mdvrp_xl.workbook.results import ROUTES, ROUTES_KEY, TO_ASK, TO_PHONE, UNSERVED
from mdvrp_xl.workbook.schema import CUSTOMERS
from mdvrp_xl.workbook.to_ask_tab import JOB

_ID_HEADERS = (ROUTES_KEY[-1], JOB)


def job_pointed_at(book: LiveWorkbook, tabs: PlannedTabs) -> JobRow | None:
    """Goes by the tab in front. From Start, it goes by all the lists of jobs, since each keeps its own cursor."""
    customers, front = tabs.lists.tables[CUSTOMERS.name].name, front_tab(tabs.book.parts)
    lists = [customers, ROUTES, UNSERVED, *filter(None, map(tabs.book.result_tab, (TO_ASK, TO_PHONE)))]
    found: dict[JobRow, str] = {}
    for title in [front] if front in lists else lists:
        if tab := tabs.book.parts.find(title):
            row = SavedTab(tabs.book.parts, tab).cursor_row
            job = _in_customers(tabs, row) if title == customers else _in_results(tabs, tab.title, row)
            if job and (title == front or not is_closed(job)):
                found.setdefault(job, title)
    jobs = list(found)
    if len(jobs) < 2:
        return jobs[0] if jobs else job_asked_for(book, tabs)
    options = [in_a_line((who(job.id, job.row.name), intact(title))) for job, title in found.items()]
    if (choice := book.choose(_("For which job?"), [*options, _("Another job")])) is None:
        return None
    return jobs[choice] if choice < len(jobs) else job_asked_for(book, tabs)


def job_asked_for(book: LiveWorkbook, tabs: PlannedTabs) -> JobRow | None:
    typed = book.ask_text(_("Type the job's ID. Or cancel, click in the job's row, and press Ctrl+Shift+B."))
    return job_named(tabs, typed) if typed and typed.strip() else None


def _in_customers(tabs: PlannedTabs, row: int) -> JobRow | None:
    """Enter takes the cursor to the row below the job that was just typed, so the last job counts from there."""
    is_just_below = bool(tabs.jobs) and tabs.jobs[-1].row.number == row - 1
    return next((job for job in tabs.jobs if job.row.number == row - is_just_below), None)


def _in_results(tabs: PlannedTabs, title: str, row: int) -> JobRow | None:
    grid, headers = tabs.book.grid(title), {key(text) for it in _ID_HEADERS for text in (it, *translations(it))}
    above = (cell for number in grid.row_numbers if number < row for cell in grid.texts_in(number).items())
    column = next((column for column, text in above if key(text) in headers), None)
    job_id = parse_text(cell) if column and (cell := grid.value(row, column)) is not None else ""
    return min((job for job in tabs.jobs if job_id and job.id == job_id), key=is_closed, default=None)
