"""The depots, teams, customers and settings: everything but the matrices."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date

from mdvrp_xl.i18n import N_, _, listed
from mdvrp_xl.model.calendar import Absence, OfficeCalendar
from mdvrp_xl.model.commitment import deadline_of
from mdvrp_xl.model.day import BadRow, HeldJob
from mdvrp_xl.model.deadline import Deadline
from mdvrp_xl.model.errors import Log
from mdvrp_xl.model.job_state import CLOSED, Hold, Status, hold_on
from mdvrp_xl.model.labels import key
from mdvrp_xl.model.plan_clock import PlanClock
from mdvrp_xl.model.problem import Customer, Depot, LatLon, Team
from mdvrp_xl.model.rota import Rota
from mdvrp_xl.model.settings import Settings
from mdvrp_xl.workbook import limits
from mdvrp_xl.workbook.reader.absences import read_absences
from mdvrp_xl.workbook.reader.customers import CustomerReader, Known, asks, is_priority, usable_position
from mdvrp_xl.workbook.reader.headers import match_header
from mdvrp_xl.workbook.reader.input_book import InputBook
from mdvrp_xl.workbook.reader.links import RowLinks, Selection
from mdvrp_xl.workbook.reader.rows import refuse_repeated_ids
from mdvrp_xl.workbook.reader.settings import SettingsTab
from mdvrp_xl.workbook.reader.table import Row, Table
from mdvrp_xl.workbook.reader.teams import END_FIELDS, TeamEnds, is_shift_in_doubt, read_team
from mdvrp_xl.workbook.reader.unheeded import stop_for_teams
from mdvrp_xl.workbook.reader.values import parse_text
from mdvrp_xl.workbook.reader.windows import with_shift_days
from mdvrp_xl.workbook.schema import ABSENCES, CUSTOMERS, DEPOTS, PLACES, TEAMS, Tab
from mdvrp_xl.xlsx.grid import CellError
from mdvrp_xl.xlsx.limits import over_limit

ADDRESS_FIELDS = ("address", "town", "postcode")
# A sheet has places of its own for these. A copy of Status would also make a revision of every job that is done.
_SHOWN_ANYWAY = ("id", "name", "address", "phone", "notes", "type", "skills", "status")
_REPORTED = ("actual_start", "actual_end", "team_remark")
_TOO_MANY = {
    CUSTOMERS.name: N_("There are more than {limit:,} customers, which is the limit."),
    DEPOTS.name: N_("There are more than {limit:,} depots, which is the limit."),
    TEAMS.name: N_("There are more than {limit:,} teams, which is the limit."),
}
_NONE = {
    DEPOTS.name: N_("There are no depots. Add at least one."),
    TEAMS.name: N_("There are no teams. Add at least one."),
}


@dataclass(frozen=True)
class Site:
    """Where a depot or a customer is, in the matrices, on the map and in the workbook."""

    id: str
    label: str  # its Place, or else its ID; '' if neither can be read
    has_place: bool
    position: LatLon | None  # as typed, 0, 0 included
    tab: str
    row: int
    cell: str  # of the label
    position_cell: str


@dataclass
class Lists:
    """Holds a day's settings, depots, teams and customers. If `log` has errors, the rest only serves to find more."""

    log: Log
    settings_tab: SettingsTab
    plan_date: date
    selection: Selection
    tables: dict[str, Table] = field(default_factory=dict)  # by our name for the tab
    depots: list[Depot] = field(default_factory=list)  # then the places in use; an `end_at` past them is the last job
    teams: list[Team] = field(default_factory=list)
    customers: list[Customer] = field(default_factory=list)
    sites: list[Site] = field(default_factory=list)  # by node: the depots, then the customers
    depot_rows: list[Row] = field(default_factory=list)  # those of Places too
    customer_rows: list[Row] = field(default_factory=list)  # finished and faulty ones too
    bad_rows: list[BadRow] = field(default_factory=list)
    held: list[HeldJob] = field(default_factory=list)
    closed: list[str] = field(default_factory=list)  # the IDs of the Done and Cancelled rows that were left out
    shifts_in_doubt: bool = False  # one cannot be read, so it may run past midnight
    rota: Rota = field(default_factory=Rota)
    links: RowLinks = field(default_factory=lambda: RowLinks((), Selection(), Settings(), Rota(), date.min))

    @property
    def clock(self) -> PlanClock:
        return self.rota.clock(self.plan_date)

    @property
    def calendar(self) -> OfficeCalendar:
        return OfficeCalendar.of(self.settings, self.rota.absences)

    @property
    def settings(self) -> Settings:
        return self.settings_tab.settings

    @property
    def labels(self) -> list[str]:
        """The matrix labels that the day uses, each once."""
        return list(dict.fromkeys(site.label for site in self.sites if site.label))

    def reader(self, day: date | None = None) -> CustomerReader:
        """Gives what reads a row of Customers for the plan of this day, or of another."""
        day = day or self.plan_date
        return CustomerReader(self.settings_tab, self.rota, self.depots, day, self.shifts_in_doubt, self.links)


def read_lists(
    book: InputBook, overrides: Mapping[str, object] | None = None, selection: Selection | None = None
) -> Lists:
    """Reads all of a day but the matrices. Problems go to the log.

    Only a damaged file, a limit or a later format raises InputError.
    """
    log = Log()
    settings_tab = book.settings_tab(log, overrides)
    book.dialect(CUSTOMERS, log)  # for the faults of Headers and Values
    lists = Lists(log, settings_tab, settings_tab.plan_date, selection or Selection())
    _add_depots(lists, _rows(book, DEPOTS, limits.MAX_DEPOTS, lists))
    _add_teams(lists, team_rows := _rows(book, TEAMS, limits.MAX_TEAMS, lists))
    _add_places(book, lists, team_rows)
    _add_rota(book, lists, team_rows)
    _add_customers(lists, _rows(book, CUSTOMERS, limits.MAX_CUSTOMERS, lists))
    if (table := lists.tables.get(CUSTOMERS.name)) and (printed := printed_cells(table, settings_tab, log)):
        lists.customers = [replace(job, printed=printed.get(job.row, ())) for job in lists.customers]
    return lists


def with_done_rows(lists: Lists) -> Selection:
    done = frozenset(row.number for row in lists.customer_rows if row.status == "done")
    return replace(lists.selection, keep=done)


def _rows(book: InputBook, tab: Tab, limit: int, lists: Lists) -> list[Row]:
    table = book.table(tab, lists.log)
    if table is None:
        return []
    lists.tables[tab.name] = table
    rows = book.rows(tab, lists.plan_date)
    if tab == CUSTOMERS:
        lists.customer_rows = with_shift_days(rows, lists.rota.teams)
        rows = _without_waiting([row for row in rows if _is_for_today(row, lists)], lists)
    if len(rows) > limit:
        raise over_limit(_(_TOO_MANY[tab.name], limit=limit), _("Split the day between two workbooks."), table.name)
    if not rows and tab != CUSTOMERS:
        cell = table.cell(table.first_free_row, "id")
        lists.log.error(_(_NONE[tab.name]), table.name, cell)
    refuse_repeated_ids([row for row in rows if row.status not in CLOSED])
    return rows


def hold_of(row: Row, status: Status | None, today: date) -> Hold | None:
    return hold_on(today, status, row.shift_day, row.opens_on)


def barred_visit(row: Row, today: date) -> date | None:
    """The Visit date, if it is still to come and the job may not be visited by then."""
    return row.shift_day if row.shift_day and row.opens_on and today <= row.shift_day < row.opens_on else None


def may_be_priority(row: Row) -> bool:
    return is_priority(row) or "priority" in row.unreadable or "asap" in row.unreadable


def is_next_round(row: Row, hold: Hold | None) -> bool:
    """Whether a job that repeats is held only because its time has not come."""
    return row.repeat_every is not None and hold is not None and hold.reason == "available_from"


def _is_for_today(row: Row, lists: Lists) -> bool:
    """Tells whether to plan a row. If not, it is listed as closed or held, and its faults do not matter today."""
    if status := lists.selection.statuses.get(row.number, row.status):
        row.values["status"] = status
    if lists.selection.only is not None and row.number not in lists.selection.only:
        return False
    if row.number in lists.selection.keep:
        return True
    if status in CLOSED:
        lists.closed.append(row.id)
        return False
    if hold := lists.selection.holds.get(row.number) or hold_of(row, status, lists.plan_date):
        id_ = row.id or f"row {row.number}"
        lists.held.append(HeldJob(id_, hold, is_priority(row), row.name, is_next_round(row, hold)))
        if hold.reason == "visit_date" and hold.day and lists.calendar.is_holiday(hold.day):
            message = _("{job} is booked for {date}, which is a holiday. Agree another day.", job=row.id, date=hold.day)
            lists.log.warnings.append(row.diagnostic(next(iter(row.days), "visit_date"), message))
        if hold.reason in ("visit_date", "available_from") and (day := barred_visit(row, lists.plan_date)):
            message = _(
                "{job} is booked for {date}, but will not be planned before its {available_from}. Change one of them.",
                job=row.id,
                date=day,
                **row.headers("available_from"),
            )
            lists.log.warnings.append(row.diagnostic("available_from", message))
    return hold is None


def _without_waiting(rows: list[Row], lists: Lists) -> list[Row]:
    """Follows After, and lists as held those of today's rows that must wait for another job."""
    lists.links = RowLinks(lists.customer_rows, lists.selection, lists.settings, lists.rota, lists.plan_date)
    holds = lists.links.holds(row.number for row in rows)
    lists.held += held_for_firsts(holds, lists)
    if lists.selection.only is None:
        lists.log.warnings += lists.links.warnings(lists.customer_rows, {row.number for row in rows}, holds)
    return [row for row in rows if row.number not in holds]


def held_for_firsts(holds: Mapping[int, Hold], lists: Lists) -> list[HeldJob]:
    def is_promised(row: Row) -> bool:
        due = deadline_in(row, lists)
        has_hours = bool(row.earliest or row.windows) or row.latest is not None
        return has_hours or row.shift_day == lists.plan_date or (due is not None and due.day <= lists.plan_date)

    rows = (row for row in lists.customer_rows if row.number in holds)
    return [HeldJob(row.id, holds[row.number], is_priority(row), row.name, False, is_promised(row)) for row in rows]


def site_of(row: Row) -> Site:
    source = "id" if row.is_blank("place") else "place"
    label = "" if source in row.unreadable else row.place or row.id
    table, number = row.table, row.number
    position_field = next((f for f in ("latitude", "position") if f in row.values), "latitude")
    position_cell = table.cell(number, position_field if position_field in table.columns else "position")
    cells = table.cell(number, source), position_cell
    may_share = source == "place" or row.status in CLOSED  # An open row may have a closed one's ID.
    return Site(row.id, label, may_share, row.position, table.name, number, *cells)


def _add_depots(lists: Lists, rows: list[Row]) -> None:
    lists.depot_rows = rows
    for row in rows:
        lists.depots.append(Depot(row.id, row.name, usable_position(row)))
        lists.sites.append(site_of(row))
        lists.log.add(row.log)


def _add_places(book: InputBook, lists: Lists, teams: list[Row]) -> None:
    """Adds the places at which teams start or end. Only those can be at fault.

    Unless Places is read strictly, its other rows may be the office's own.
    """
    is_strict, log = book.dialect(PLACES).is_strict, Log()
    if not is_strict and not any(name in row.values for row in teams for name in END_FIELDS):
        return
    table = book.table(PLACES, log)
    rows = book.rows(PLACES, lists.plan_date)
    ends = TeamEnds(lists.depot_rows, rows, teams, lists.log)
    if ends.places or ends.has_faults:
        (lists.log.errors if is_strict else lists.log.warnings).extend(log.errors)
        lists.log.warnings += log.warnings
    if table and (ours := rows if is_strict else ends.places):
        lists.tables[PLACES.name], lists.depot_rows = table, [*lists.depot_rows, *ours]
    for row in ends.places:
        lists.depots.append(Depot(row.id, row.name, usable_position(row), "place"))
        lists.sites.append(site_of(row))
        lists.log.add(row.log)
    lists.teams = [replace(team, start_at=a, end_at=b) for team, (a, b) in zip(lists.teams, ends.nodes, strict=True)]


def _add_teams(lists: Lists, rows: list[Row]) -> None:
    depots = Known(DEPOTS, lists.depots)
    for row in rows:
        depot = depots.find(row, "depot")
        lists.teams.append(read_team(row, -1 if depot is None else depot, lists.settings_tab))
        lists.shifts_in_doubt |= is_shift_in_doubt(row, lists.settings_tab)
        lists.log.add(row.log)


def _add_rota(book: InputBook, lists: Lists, rows: list[Row]) -> None:
    """Turns the teams as they are typed into those of the day."""
    table, absences = read_absences(book, lists.teams, lists.plan_date, lists.log)
    if table:
        lists.tables[ABSENCES.name] = table
    absences += [Absence(row.id, date.min, row.off_until) for row in rows if row.id and row.off_until]
    lists.rota = Rota(lists.teams, absences, lists.settings.time_zone)
    lists.teams = lists.rota.teams_on(lists.plan_date)
    stop_for_teams(rows, lists.teams, lists.plan_date, lists.log)
    if table and lists.calendar.is_holiday(lists.plan_date):
        message = _(
            "{date} is a holiday. The next working day is {next}. If some teams work, list only the others.",
            date=lists.plan_date,
            next=lists.calendar.next_working_day(lists.plan_date),
        )
        lists.log.warn(message, table.name)


def _add_customers(lists: Lists, rows: list[Row]) -> None:
    reader = lists.reader()
    by_type = any("service" in row.derived or asks(row, "service") for row in rows)
    if rows and "service" not in (table := rows[0].table).columns and not (reader.has_default_service or by_type):
        message = _(
            "There is no Service (min) column. Add one, or set {setting} in Settings.",
            setting=lists.settings_tab.label("default_service"),
        )
        lists.log.error(message, table.name, table.cell(table.header_row, "id"))
        reader.has_default_service = True
    for row in rows:
        customer = reader.read(row, lists.log, is_exported=row.number in lists.selection.exported)
        if row.log.errors and lists.settings.skip_bad_rows:
            name = customer.id if "id" not in row.unreadable else customer.id and f"{customer.id} (row {row.number})"
            name, diagnostics = name or f"row {row.number}", tuple(row.log.errors)
            lists.bad_rows.append(BadRow(name, may_be_priority(row), diagnostics, customer.name, row.number, customer))
        else:
            lists.customers.append(customer)
            lists.sites.append(site_of(row))
            lists.log.add(row.log)


def deadline_in(row: Row, lists: Lists) -> Deadline | None:
    return deadline_of(row.due, row.reported, row.commitment, lists.settings, lists.calendar)


def printed_cells(table: Table, settings: SettingsTab, log: Log) -> dict[int, tuple[tuple[str, str], ...]]:
    """By row, the header and the text of each filled cell, in the order of the setting."""
    skipped = {table.columns.get(field) for field in (*_SHOWN_ANYWAY, *_REPORTED)}
    printed: dict[int, tuple[tuple[str, str], ...]] = {}
    for column, header in _columns(table, settings, log).items():
        for row, value in table.cells_in(column).items() if column not in skipped else ():
            if not isinstance(value, CellError) and (text := parse_text(value)):
                printed[row] = (*printed.get(row, ()), (header, text))
    return printed


def _columns(table: Table, settings: SettingsTab, log: Log) -> dict[int, str]:
    headers = {column: " ".join(text.split()) for column, text in table.grid.texts_in(table.header_row).items()}
    by_key = {key(text) or text: column for column, text in reversed(headers.items())}
    found = {}
    for name in filter(None, map(str.strip, re.split("[,;،؛\n]", settings.settings.print_columns))):
        match = match_header(name, table.tab, table.own)
        column = by_key.get(key(name) or name) or (table.columns.get(match.field) if match else None)
        if column:
            found[column] = headers.get(column, name)
            continue
        unread = [text for column, text in headers.items() if column not in table.columns.values()]
        message = _(
            '"{name}" is not a header on {tab}, so it is not printed. Remove it, or type one such as {headers}.',
            name=name,
            tab=table.name,
            headers=listed(unread or headers.values()),
        )
        log.warnings.append(settings.diagnostic("print_columns", message))
    return found
