"""The Routes tab as it stands now, which may be as the dispatcher has edited it."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any, cast

from mdvrp_xl.i18n import N_, _, listed, translations
from mdvrp_xl.jobs.job import RouteRow
from mdvrp_xl.model.errors import Diagnostic, InputError
from mdvrp_xl.model.job_state import Status
from mdvrp_xl.model.plan import Plan
from mdvrp_xl.model.problem import Problem
from mdvrp_xl.workbook.reader.headers import HEADER_ROWS
from mdvrp_xl.workbook.reader.meanings import word_key
from mdvrp_xl.workbook.reader.values import CellProblem, parse_choice, parse_id, parse_number
from mdvrp_xl.workbook.reader.words import Labels, key
from mdvrp_xl.workbook.record.plan import PlanRecord
from mdvrp_xl.workbook.results import ROUTES, ROUTES_KEY
from mdvrp_xl.workbook.schema import CUSTOMERS
from mdvrp_xl.xlsx.book import Book
from mdvrp_xl.xlsx.grid import Grid, Value, address

_STATUS = N_("Status")
_ASSUMED = N_("Assumed started"), N_("Assumed done")


@dataclass
class RoutesTab:
    recorded: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # each team's jobs, as they were written
    rows: list[RouteRow] = field(default_factory=list)  # in the order of the visits
    faults: list[Diagnostic] = field(default_factory=list)
    unclear_statuses: list[Diagnostic] = field(default_factory=list)

    @property
    def edited(self) -> bool:
        """Sorting or filtering the table is no edit, nor is a change outside Team, Stop and Customer."""
        routes = defaultdict(list)
        for row in self.rows:
            routes[row.team].append(row.customer)
        return bool(self.faults) or routes != {team: list(jobs) for team, jobs in self.recorded.items() if jobs}

    def plan(self, problem: Problem, customers: Mapping[RouteRow, int]) -> Plan:
        """Raises InputError with every row that cannot be understood."""
        teams = Labels(team.id for team in problem.teams)
        routes: list[list[int]] = [[] for _team in problem.teams]
        faults, cells = self.faults.copy(), dict[int, list[str]]()
        for row in self.rows:
            team, customer = teams.find(row.team), customers.get(row)
            if team is None:
                message = _(
                    '"{team}" is not an ID in Teams. Use one of {ids}.',
                    team=row.team,
                    ids=listed(t.id for t in problem.teams),
                )
                faults.append(Diagnostic(message, ROUTES, row.team_cell))
            if customer is None:
                message = _(
                    '"{job}" is not a customer to plan today. Correct the ID, or delete the row.', job=row.customer
                )
                faults.append(Diagnostic(message, ROUTES, row.customer_cell))
            if team is not None and customer is not None:
                routes[team].append(customer)
                cells.setdefault(customer, []).append(row.customer_cell)
        for customer, found in cells.items():
            first, *others = sorted(found, key=lambda cell: (len(cell), cell))
            message = _(
                "{job} is also in {cell}. Delete one of the two rows.", job=problem.customers[customer].id, cell=first
            )
            faults += [Diagnostic(message, ROUTES, cell) for cell in others]
        if faults:
            raise InputError(faults)
        return tuple(map(tuple, routes))


def read_routes(book: Book, record: PlanRecord, own: Mapping[str, Status] | None = None) -> RoutesTab:
    """Stop gives the order. A row with no Stop comes last, and a row with no Customer is no stop.

    `own` has the office's words for a Status.
    """
    tab = RoutesTab({team: route.customers for team, route in record.routes.items()})
    header = _header(grid := book.grid(ROUTES)) if ROUTES in book.names else None
    if header is None:
        message = _(
            "This tab, or one of its columns {columns}, is gone. Put it back, or plan again.",
            columns=listed(map(_, ROUTES_KEY)),
        )
        tab.faults.append(Diagnostic(message, ROUTES))
        return tab
    status_column = next((c for c, text in grid.texts_in(header[0]).items() if key(text) in _spellings(_STATUS)), None)
    for number in grid.row_numbers:
        if number > header[0] and (row := _read_row(grid.row(number), number, header[1], tab.faults)):
            tab.rows.append(_with_status(row, grid, number, status_column, tab, own or {}) if status_column else row)
    places = {(team, c): stop for team, jobs in tab.recorded.items() for stop, c in enumerate(jobs, 1)}

    def order(row: RouteRow) -> tuple[float, int]:
        """Of two rows with one number, the one that was changed ends up at that number."""
        was = places.get((row.team, row.customer), math.inf)
        return row.stop, (was < row.stop) - (was > row.stop)

    tab.rows.sort(key=order)
    return tab


def has_routes(book: Book) -> bool:
    """Whether the workbook shows a plan, whatever its record says."""
    return ROUTES in book.names and _header(book.grid(ROUTES)) is not None


@cache
def _spellings(*words: str) -> frozenset[str]:
    """Of every language, because Language may have changed since the tab was written."""
    return frozenset(key(text) for word in words for text in (word, *translations(word)))


def _header(grid: Grid) -> tuple[int, list[int]] | None:
    for row in grid.row_numbers[:HEADER_ROWS]:
        texts = grid.texts_in(row).items()
        columns = [[at for at, text in texts if key(text) in _spellings(name)] for name in ROUTES_KEY]
        if all(columns):
            return row, list(map(min, columns))
    return None


def _read_row(cells: Mapping[int, Value], number: int, columns: list[int], faults: list[Diagnostic]) -> RouteRow | None:
    def read(column: int, parse: Callable[[Value], Any]) -> Any:
        try:
            return parse(cells[column]) if column in cells else None
        except CellProblem as problem:
            faults.append(Diagnostic(str(problem), ROUTES, address(number, column)))
            return None

    team_at, stop_at, customer_at = columns
    if not (customer := read(customer_at, parse_id)):
        return None
    if team_at not in cells:
        message = _("{job} has no team. Type one, or delete the row.", job=customer)
        faults.append(Diagnostic(message, ROUTES, address(number, team_at)))
    team, stop = read(team_at, parse_id), read(stop_at, parse_number)
    if not team:
        return None
    cell_of_team, cell_of_customer = address(number, team_at), address(number, customer_at)
    return RouteRow(team, math.inf if stop is None else stop, customer, cell_of_team, cell_of_customer)


def _with_status(
    row: RouteRow, grid: Grid, number: int, column: int, tab: RoutesTab, own: Mapping[str, Status]
) -> RouteRow:
    value, row = grid.value(number, column), row._replace(status_cell=address(number, column))
    if value in (None, "-") or key(str(value)) in _spellings(*_ASSUMED):
        return row
    if status := own.get(word_key(value)):
        return row._replace(status=status)
    choices = CUSTOMERS.column("status").choices
    word = next((choice for choice in choices if key(str(value)) in _spellings(choice)), cast(Value, value))
    try:
        return row._replace(status=cast(Status, parse_choice(word, choices)))
    except CellProblem as problem:
        tab.unclear_statuses.append(Diagnostic(str(problem), ROUTES, row.status_cell))
        return row
