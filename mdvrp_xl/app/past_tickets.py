"""The tickets of the last weeks: on Visit history, or on a list of closed tickets that the office keeps itself."""

from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime
from functools import partial
from operator import attrgetter

from mdvrp_xl.app.history_rows import visit_to
from mdvrp_xl.jobs.arrivals import Arrivals, PastTicket, arrivals_on, first_plan, recent_days
from mdvrp_xl.model.errors import InputError, Log
from mdvrp_xl.model.history import PastVisit
from mdvrp_xl.model.labels import key
from mdvrp_xl.model.units import MINUTE
from mdvrp_xl.workbook import limits
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.history import HISTORY, History
from mdvrp_xl.workbook.reader import Lists, Row, locate, parse_rows
from mdvrp_xl.workbook.reader.customers import is_priority
from mdvrp_xl.workbook.reader.headers import columns_in, find_header_row
from mdvrp_xl.workbook.reader.table import IGNORE
from mdvrp_xl.workbook.reader.words import in_any_language
from mdvrp_xl.workbook.schema import CUSTOMERS

_ENOUGH_DAYS = 10  # With as many on Visit history, no other tab is looked at.
_ENOUGH_ROWS = 4000  # A big office shows its habits in fewer weeks.
_MOST_OF_SHIFTS = 1 / 3  # More priority work than this is a backlog or a bad day, and not what each day brings.
_HISTORY = ("histor", "سجل")  # history, historique
_OF_A_TICKET = {"service", "reported", "due", "priority", "place", "latitude", "position", "address"}
_FIELDS = (
    *("day", "id", "outcome", "visit_number", "reported", "due", "visit_date", "available_from"),
    *("type", "planned_minutes", "priority", "asap", "important", "skills", "load", "place", "position"),
)


def past_tickets(book: PlannerBook, lists: Lists, today: date) -> Arrivals:
    """Gives the tickets that came in lately, closed or still open, and how many a day brings."""
    days, rows = _recent(book.history.column("day"), lists, today)
    visits = book.history.visits(rows, _FIELDS)
    if len(days) < _ENOUGH_DAYS:
        for name in _other_histories(book):
            with suppress(InputError):  # The tab is the office's own affair, and may be beyond the reader's limits.
                covered = {visit.day for visit in visits}
                visits += [visit for visit in _own_list(book, name, lists, today) if visit.day not in covered]
        visits.sort(key=attrgetter("day"))
    days = _recent(dict(enumerate(visit.day for visit in visits)), lists, today)[0]
    listed = (_as_visit(row, date.max, lists) for row in lists.customer_rows if row.reported)
    return arrivals_on(days, visits, listed, lists.calendar)


def as_every_day(todays: Iterable[Row], lists: Lists) -> Arrivals:
    """Takes each day to bring priority jobs like today's, for an office with no history."""
    today = lists.plan_date
    visits = (visit_to(row, today, lists) for row in todays if is_priority(row))
    tickets = tuple(PastTicket(visit, today, 0) for visit in visits if not visit.had_appointment)
    work = MINUTE * sum(ticket.visit.planned_minutes or 0 for ticket in tickets)
    most = _MOST_OF_SHIFTS * sum(team.end - team.start for team in lists.rota.teams)
    return Arrivals(tickets, (int(len(tickets) * min(1, most / max(1, work))),) * 7)


def _other_histories(book: PlannerBook) -> list[str]:
    """The tabs with history in their names, but for ours. Of two that both look like ours, only one is to be used."""
    ours = book.history.grid and book.history.name
    named = [name for name in book.names if name != ours and any(word in key(name) for word in _HISTORY)]
    return [] if book.history.clashes else named


def _recent(day_of_row: Mapping[int, date], lists: Lists, today: date) -> tuple[list[date], list[int]]:
    """The days to learn from, and the rows from the first of them on."""
    counts = Counter(day_of_row.values())
    days, week = recent_days(counts, today, lists.calendar), len(lists.calendar.weekdays)
    while len(days) > week and sum(counts[day] for day in days) > _ENOUGH_ROWS:
        del days[0]
    return days, [row for row, day in day_of_row.items() if days and day >= days[0]]


def _own_list(book: PlannerBook, name: str, lists: Lists, today: date) -> list[PastVisit]:
    """Reads the recent rows of a tab with the headers of Customers. Date and Outcome are as on Visit history."""
    grid = book.grid(name, limits.MAX_MATRIX_CELLS, merges_texts=False)
    dates, outcomes = (in_any_language(HISTORY.column(field).header) for field in ("day", "outcome"))
    dialect = book.dialect(CUSTOMERS)
    if (header_row := find_header_row(grid, CUSTOMERS, dialect)) is None:
        return []
    headers = {key(text): column for column, text in grid.texts_in(header_row).items()}
    columns = columns_in(grid, header_row, CUSTOMERS, dialect, Log())[0]
    dated = [*(headers.get(key(text)) for text in dates), columns.get("visit_date"), columns.get("reported")]
    if (column := next(filter(None, dated), None)) is None or len(columns.keys() & _OF_A_TICKET) < 2:
        return []
    moments = History(grid, header_row, {"reported": column}, dialect.day_first).column("reported")
    day_of = partial(first_plan, calendar=lists.calendar) if column == columns.get("reported") else datetime.date
    day_of_row = {row: day_of(moment) for row, moment in moments.items()}
    if "status" not in columns:
        dialect = dialect.with_headers(dict.fromkeys(outcomes, "status"))
    if column == columns.get("visit_date"):  # It says when the work was done, and not that it was booked.
        dialect = dialect.with_headers({str(grid.value(header_row, column)): IGNORE})
    # Each row that is read costs Python calls, and the list may be years long.
    cells = grid.cells_of([*range(1, header_row + 1), *_recent(day_of_row, lists, today)[1]])
    table = locate(replace(grid, cells=cells), CUSTOMERS, Log(), dialect)
    rows = (row for row in (parse_rows(table, today) if table else ()) if row.number in day_of_row)
    return [_as_visit(row, day_of_row[row.number], lists) for row in rows]


def _as_visit(row: Row, day: date, lists: Lists) -> PastVisit:
    visit = visit_to(row, day, lists)
    return visit._replace(outcome=row.status) if row.status in ("failed", "cancelled") else visit
