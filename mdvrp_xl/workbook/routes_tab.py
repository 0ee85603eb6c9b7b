"""The Routes tab as it stands now, which may be as the dispatcher has edited it."""

import math
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import groupby
from typing import Any, cast

from openpyxl.utils.cell import coordinate_to_tuple

from mdvrp_xl.i18n import N_, _, listed, translations
from mdvrp_xl.jobs.job import RecordedVisit, RouteRow
from mdvrp_xl.model.errors import Diagnostic, InputError
from mdvrp_xl.model.job_state import Status
from mdvrp_xl.model.labels import Labels, key, loose
from mdvrp_xl.model.plan import Plan
from mdvrp_xl.model.problem import Problem
from mdvrp_xl.model.units import DAY
from mdvrp_xl.workbook.reader.headers import HEADER_ROWS
from mdvrp_xl.workbook.reader.meanings import word_key
from mdvrp_xl.workbook.reader.times import parse_clock
from mdvrp_xl.workbook.reader.values import CellProblem, parse_choice, parse_id, parse_number
from mdvrp_xl.workbook.record.plan import PlanRecord
from mdvrp_xl.workbook.results import ROUTES, ROUTES_KEY
from mdvrp_xl.workbook.schema import CUSTOMERS
from mdvrp_xl.xlsx.book import Book
from mdvrp_xl.xlsx.grid import Grid, Value, address

_STATUS = N_("Status")
_ARRIVAL = N_("Arrival from"), N_("Arrival to")
_ASSUMED = N_("Assumed started"), N_("Assumed done")


@dataclass
class RoutesTab:
    recorded: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # each team's jobs, as they were written
    rows: list[RouteRow] = field(default_factory=list)  # in the order of the visits
    faults: list[Diagnostic] = field(default_factory=list)
    unclear_statuses: list[Diagnostic] = field(default_factory=list)

    @property
    def edited(self) -> bool:
        """Whether Team, Stop or Customer was changed. Sorting or filtering the table is no edit."""
        routes = defaultdict(list)
        for row in self.rows:
            routes[row.team].append(row.customer)
        return bool(self.faults) or routes != {team: list(jobs) for team, jobs in self.recorded.items() if jobs}

    def plan(self, problem: Problem, customers: Mapping[RouteRow, int]) -> Plan:
        """The plan that the rows give. Raises InputError with every row that cannot be understood."""
        teams = Labels(team.id for team in problem.teams)
        routes: list[list[int]] = [[] for _team in problem.teams]
        faults, cells = self.faults.copy(), dict[tuple[int, int | None], list[str]]()
        recorded = Counter(job for jobs in self.recorded.values() for job in jobs)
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
                is_joint = max(problem.customers[customer].teams_needed, recorded[row.customer]) > 1
                cells.setdefault((customer, team if is_joint else None), []).append(row.customer_cell)
        for (customer, team), found in cells.items():
            first, *others = sorted(found, key=lambda cell: (len(cell), cell))
            message = _(
                "{job} is also in {cell}. Delete one of the two rows.", job=problem.customers[customer].id, cell=first
            )
            if team is not None:
                message = _(
                    "{team} also has {job} in {cell}. Give this row to another team, or delete it.",
                    team=problem.teams[team].id,
                    job=problem.customers[customer].id,
                    cell=first,
                )
            faults += [Diagnostic(message, ROUTES, cell) for cell in others]
        if faults:
            raise InputError(faults)
        return tuple(map(tuple, routes))


def read_routes(book: Book, record: PlanRecord, own: Mapping[str, Status] | None = None) -> RoutesTab:
    """Reads the stops, in the order of Stop. A row with no Stop comes last, and one with no Customer is none.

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


def with_shown_windows(record: PlanRecord, book: Book) -> PlanRecord:
    """Gives a plan from before the windows were recorded those that Routes shows. Format 1 showed none."""
    header = _header(grid := book.grid(ROUTES)) if ROUTES in book.names and not record.knows_windows else None
    if header is None:
        return record
    texts, shown = grid.texts_in(header[0]).items(), {}
    columns = [next((at for at, text in texts if key(text) in _spellings(name)), 0) for name in _ARRIVAL]
    for cells in map(grid.row, grid.row_numbers):
        with suppress(CellProblem, KeyError):
            shown[parse_id(cells[header[1][-1]])] = [parse_clock(cells[column]) for column in columns]

    def with_window(visit: RecordedVisit) -> RecordedVisit:
        if visit.customer not in shown or visit.state not in ("planned", "open"):
            return visit
        first, last = shown[visit.customer]  # times of day, which lie around the start
        window = visit.start - (visit.start - first) % DAY, visit.start + (last - visit.start) % DAY
        return visit.model_copy(update={"window": window}) if window[1] - window[0] < DAY else visit

    routes = {
        team: route.model_copy(update={"visits": tuple(map(with_window, route.visits))})
        for team, route in record.routes.items()
    }
    return record.model_copy(update={"routes": routes})


def has_routes(book: Book) -> bool:
    """Whether the workbook shows a plan, whatever its record says."""
    return ROUTES in book.names and _header(book.grid(ROUTES)) is not None


@cache
def _spellings(*words: str) -> frozenset[str]:
    """The words in every language, because Language may have changed since the tab was written."""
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


_FEW = 3  # This many rows out of place, or a third of all rows, were moved by hand. More were sorted.


def follow_moved_rows(tab: RoutesTab) -> tuple[RoutesTab, list[Diagnostic]]:
    """Orders each team's stops by their rows, unless a Stop was typed. A warning says where they yield."""
    on_sheet = sorted(tab.rows, key=lambda row: coordinate_to_tuple(row.team_cell))
    was = _as_written(tab)
    typed = {row for row in on_sheet if row.stop not in (was[row][1], math.inf)}
    untouched = [row for row in on_sheet if was[row] == (loose(row.team), row.stop)]
    displaced = {team: _out_of_order([row.stop for row in rows]) for team, rows in _by_team(untouched).items()}
    blocks = sum(1 for _ in groupby(untouched, lambda row: loose(row.team)))
    if blocks > len(displaced) or sum(displaced.values()) > max(_FEW, len(on_sheet) // 3):
        message = _(
            "The rows are sorted, or stand among another team's, so Team and Stop decide and the order of the "
            "rows does not."
        )
        return tab, [Diagnostic(message, ROUTES)]

    rows, overruled, at_home = [], [], {row for row in on_sheet if was[row][0] == loose(row.team)}
    for team, by_stop in _by_team(tab.rows).items():
        if typed.isdisjoint(by_stop):
            rows += _by_position(by_stop, on_sheet, at_home)
        else:
            rows += by_stop
            overruled += [by_stop[0].team] * bool(displaced.get(team))
    message = _(
        "Rows of {teams} were moved and Stop numbers typed as well. The numbers decide.", teams=listed(overruled)
    )
    return replace(tab, rows=rows), [Diagnostic(message, ROUTES)] * bool(overruled)


def _as_written(tab: RoutesTab) -> dict[RouteRow, tuple[str, float]]:
    """The Team and the Stop that each row was written with. A joint job's row that moved had those left over."""
    made: dict[str, list[tuple[str, float]]] = defaultdict(list)
    for team, jobs in tab.recorded.items():
        for stop, job in enumerate(jobs, 1):
            made[loose(job)].append((loose(team), stop))
    taken = {(loose(row.team), loose(row.customer)) for row in tab.rows}

    def place(row: RouteRow) -> tuple[str, float]:
        def unlikeliness(was: tuple[str, float]) -> tuple[bool, ...]:
            return was[0] != loose(row.team), (was[0], loose(row.customer)) in taken, was[1] != row.stop

        return min(made[loose(row.customer)], key=unlikeliness, default=("", math.inf))

    return {row: place(row) for row in tab.rows}


def _by_team(rows: Iterable[RouteRow]) -> dict[str, list[RouteRow]]:
    teams = defaultdict(list)
    for row in rows:
        teams[loose(row.team)].append(row)
    return teams


def _out_of_order(stops: Sequence[float]) -> int:
    """The fewest that must have been moved: all but the longest rising run."""
    rising: list[float] = []
    for stop in stops:
        at = bisect_left(rising, stop)
        rising[at : at + 1] = [stop]
    return len(stops) - len(rising)


def _by_position(by_stop: list[RouteRow], on_sheet: list[RouteRow], at_home: set[RouteRow]) -> list[RouteRow]:
    """One team's rows. A row that lies away from the others goes where its Stop puts it."""
    own = set(by_stop)
    places = [at for at, row in enumerate(on_sheet) if row in own and row in at_home]
    if not places:
        return [row for row in on_sheet if row in own]
    top, bottom = places[0], places[-1] + 1
    while top and on_sheet[top - 1] in own:
        top -= 1
    while bottom < len(on_sheet) and on_sheet[bottom] in own:
        bottom += 1
    rows = [row for row in on_sheet[top:bottom] if row in own]
    for at, row in enumerate(by_stop):
        if row not in rows:
            rows.insert(at, row)
    return rows
