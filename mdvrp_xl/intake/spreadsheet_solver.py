"""Reads a workbook of Güneş Erdoğan's VRP Spreadsheet Solver.

Its tab 1 lists the depots and then the customers. Tab 2 gives every pair, by name, and tab 3 the vehicles.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import takewhile
from typing import Any

from mdvrp_xl.i18n import _, ngettext
from mdvrp_xl.intake import solver_layout as layout
from mdvrp_xl.model.labels import Labels, key, words
from mdvrp_xl.model.units import DAY, MINUTE
from mdvrp_xl.workbook import limits
from mdvrp_xl.workbook.reader import Log, Matrix, Row, locate, parse_rows
from mdvrp_xl.workbook.reader.layouts import read_matrix_tab
from mdvrp_xl.workbook.reader.rows import refuse_repeated_ids
from mdvrp_xl.workbook.reader.table import STANDARD
from mdvrp_xl.workbook.reader.words import DISTANCE_UNITS, spellings
from mdvrp_xl.workbook.schema import CUSTOMERS, TEAMS, Column, Tab
from mdvrp_xl.xlsx.book import Book
from mdvrp_xl.xlsx.grid import Grid

# Sorting renumbers the Location IDs, so the name is what identifies a location.
_LOCATIONS = Tab(
    "Locations",
    "",
    (
        Column("id", "Name", "id", "", required=True),
        *map(CUSTOMERS.column, ("address", "latitude", "longitude", "service", "earliest", "latest")),
        Column("visit", "Must be visited?", "text", ""),  # English
        Column("pickup", "Pickup amount", "number", ""),
        Column("delivery", "Delivery amount", "number", ""),
    ),
)
_VEHICLES = Tab(
    "Vehicles",
    "",
    (
        Column("type", "Vehicle type", "id", "", required=True),
        Column("depot", "Starting depot", "id", ""),
        Column("capacity", "Capacity", "number", ""),
        Column("start", "Work start time", "clock", ""),  # English
        Column("hours", "Working time limit", "hours", ""),  # English
        Column("count", "Number of vehicles", "integer", "", required=True),  # English
    ),
)
_VISITS: dict[str, tuple[str, object]] = spellings(
    {
        ("priority", True): "Must be visited, Deve ser visitado, Deve ser visitada, Precisa ser visitado, "  # English
        "Debe ser visitado, Debe ser visitada, Debe visitarse, Doit être visité, Deve essere visitato, "
        "Muss besucht werden, Ziyaret edilmeli, Ziyaret edilmelidir, Mutlaka ziyaret edilmeli",
        ("priority", False): "May be visited, Pode ser visitado, Pode ser visitada, Puede ser visitado, "  # English
        "Puede ser visitada, Puede visitarse, Peut être visité, Può essere visitato, Kann besucht werden, "
        "Ziyaret edilebilir",
        ("status", "cancelled"): "Don't visit, Do not visit, Não visite, Não visitar, No visitar, No visite, "
        "Ne pas visiter, Non visitare, Nicht besuchen, Ziyaret etme, Ziyaret etmeyin, Ziyaret edilmemeli",
    }
)
_DEPOT_COUNT = spellings(
    {
        True: "Number of depots, Número de depósitos, Nombre de dépôts, Numero di depositi, "  # English
        "Anzahl der Depots, Depo sayısı"
    }
)
_MILES = {"miles", "milhas", "millas", "milles", "miglia", "meilen", "mil"}
_DEPOT_FIELDS = ("id", "latitude", "longitude")


@dataclass(frozen=True)
class SolverBook:
    depots: list[Row]  # their values are fields of our own tabs
    customers: list[Row]
    matrices: list[Matrix]
    teams: list[Row]


def is_solver_book(book: Book) -> bool:
    return layout.find_tabs(book) is not None


def read_solver_book(book: Book, log: Log) -> SolverBook:
    if (tabs := layout.find_tabs(book)) is None:
        return SolverBook([], [], [], [])
    grid = book.grid(tabs.locations)
    is_translated = layout.is_translated(grid)
    table = locate(layout.locations_in_english(grid) if is_translated else grid, _LOCATIONS, log)
    rows = parse_rows(table) if table else []
    refuse_repeated_ids(rows)
    depot_count, in_miles = _console(book, tabs.console, len(rows))
    depot_count = depot_count or _starting_rows(rows, is_translated, log)
    if is_translated:
        _pass_over_unknown_visits(rows[depot_count:], log)
    depots = [_as_depot(row) for row in rows[:depot_count]]
    customers = [_as_customer(row) for row in rows[depot_count:]]
    matrices = []
    if tabs.distances:
        grid = book.grid(tabs.distances, limits.MAX_MATRIX_CELLS)
        for matrix in read_matrix_tab(layout.distances_in_english(grid), "km", log, STANDARD, ()):
            is_miles = in_miles and matrix.measure.quantity == "km" and matrix.measure.scale == 1
            matrices.append(replace(matrix, values=matrix.values * DISTANCE_UNITS["miles"]) if is_miles else matrix)
    teams = _read_teams(book.grid(tabs.vehicles), rows[:depot_count], log) if tabs.vehicles else []
    if tabs.compatibility:
        log.warn(_("Which vehicle may visit which location is not imported. Say it with Skills."), tabs.compatibility)
    return SolverBook(depots, customers, matrices, teams)


def _console(book: Book, name: str | None, locations: int) -> tuple[int | None, bool]:
    """The number of depots, and whether distances are in miles. Each value is to the right of its label."""
    if not name:
        return None, False
    grid, depots, in_miles = book.grid(name), None, False
    for row in grid.row_numbers:
        for column, label in grid.texts_in(row).items():
            value, below = grid.value(row, column + 1), grid.value(row + 1, column + 1)
            if isinstance(value, float) and 1 <= value <= limits.MAX_PLACES:
                # In any language, the number of customers is below that of depots, and they add up to the locations.
                adds_up = depots is None and isinstance(below, float) and value + below == locations
                depots = int(value) if key(label) in _DEPOT_COUNT or adds_up else depots
            # Further right are remarks, which name both units.
            if isinstance(value, str) and (column == 2 or "method" in key(label)):
                in_miles |= bool(_MILES.intersection(words(value)))
    return depots, in_miles


def _starting_rows(rows: list[Row], is_translated: bool, log: Log) -> int:
    """How many rows are depots. They come first, and have a word of their own under Must be visited."""
    visits = [key(row.get("visit", "")) for row in rows]
    if "startinglocation" in visits or not is_translated or not rows:
        return visits.count("startinglocation") or 1
    count = len(list(takewhile(lambda visit: visit == visits[0] and visit not in _VISITS, visits)))
    count = count if 0 < count < len(rows) else 1
    message = ngettext(
        "The number of depots was not found, so the first location is taken as the depot. Check Depots.",
        "The number of depots was not found, so the first {n} locations are taken as depots. Check Depots.",
        count,
    )
    log.warnings.append(rows[0].diagnostic("visit", message))
    return count


def _pass_over_unknown_visits(rows: list[Row], log: Log) -> None:
    unknown: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        if "visit" in row.values and key(row.get("visit")) not in _VISITS:
            unknown[row.values.pop("visit")].append(row)
    for word, found in unknown.items():
        message = ngettext(
            '"{word}" is not understood, so {n} customer is imported as open, with no Priority.',
            '"{word}" is not understood, so {n} customers are imported as open, with no Priority.',
            len(found),
            word=word,
        )
        remedy = _("Replace it with Must be visited, May be visited or Don't visit, and import again.")
        log.warnings.append(found[0].diagnostic("visit", f"{message} {remedy}"))


def _as_depot(row: Row) -> Row:
    values = {name: value for name, value in row.values.items() if name in _DEPOT_FIELDS}
    return replace(row, values=values | ({"name": values["id"]} if "id" in values else {}))


def _as_customer(row: Row) -> Row:
    values: dict[str, Any] = row.values | ({"name": row.id} if "id" in row.values else {})
    if load := max(values.pop("pickup", 0), values.pop("delivery", 0)):
        values["load"] = load
    if visit := values.pop("visit", ""):
        if key(visit) in _VISITS:
            values.update([_VISITS[key(visit)]])
        else:
            row.error(
                "visit", _('"{visit}" is not one of Must be visited, May be visited and Don\'t visit.', visit=visit)
            )
    if not values.get("earliest"):
        values.pop("earliest", None)
    # There the work must end by the end of the window; here it must start by Latest. 23:59 stands for no limit.
    if (end := values.pop("latest", DAY)) < DAY - MINUTE:
        values["latest"] = end - round(values.get("service", 0))
        if values["latest"] < values.get("earliest", 0):
            row.error("latest", _("The time window is shorter than the service time. Widen it."))
    return replace(row, values=values)


def _read_teams(grid: Grid, depots: Sequence[Row], log: Log) -> list[Row]:
    """Makes teams of the vehicles, which have a row for each depot and type. Rows with errors come last.

    `depots` still have their time windows.
    """
    headers = _vehicle_headers(grid)
    if not headers or not (table := locate(layout.with_headers(grid, headers), _VEHICLES, log)):
        log.warn(_("The columns here are not recognised, so no vehicle is imported. List them on Teams."), grid.name)
        return []
    names = Labels(depot.id for depot in depots)
    teams: dict[str, dict[str, object]] = {}
    faulty, name = [], depots[0].get("id", "") if len(depots) == 1 else ""
    for row in parse_rows(table):
        name = row.depot or name  # It may be given on a depot's first row only.
        if row.get("count") == 0:
            continue
        if (at := names.find(name)) is None:
            row.error("depot", _('"{name}" is not one of the depots. Type the name of one.', name=name))
        elif not 0 <= row.get("count", 0) <= limits.MAX_TEAMS - len(teams):
            row.error("count", _("Type a number from 0 up, and at most {most} in all.", most=limits.MAX_TEAMS))
        elif (values := _team(row, depots[at])) and not row.log.errors:
            stem = f"{values['depot']} {row.type}"
            free = (f"{stem} {n}" for n in range(1, limits.MAX_TEAMS + 1) if f"{stem} {n}" not in teams)
            for _vehicle in range(row.get("count")):
                team = next(free)
                teams[team] = {"id": team, **values}
        log.warnings += row.log.warnings
        faulty += [replace(row, log=Log(errors=row.log.errors))] if row.log.errors else []
    message = _(
        "Costs, duration multipliers, distance limits, driving time limits and return depots are not imported. "
        "Each team makes one trip, back to the depot where it starts."
    )
    log.warn(message, grid.name)
    # A merge tells rows apart by their numbers, and here one row gives several teams.
    own = locate(Grid.of_text(grid.name, [["ID", "Depot"]]), TEAMS, log)
    return [Row(own or table, number, values) for number, values in enumerate(teams.values(), 2)] + faulty


def _vehicle_headers(grid: Grid) -> dict[int, str]:
    """The vehicles' headers by column. Versions differ, so a translation is read by what its cells hold."""
    given, first = grid.texts_in(1), grid.row(2)
    ours = {key(column.header): column.header for column in _VEHICLES.columns}
    english = {column: ours[key(header)] for column, header in given.items() if key(header) in ours}
    if {"Vehicle type", "Number of vehicles"} <= set(english.values()):  # English
        return english
    times = [column for column, value in first.items() if layout.is_time(value)]
    last = max((column for column in given if isinstance(first.get(column), float)), default=0)
    # The start, the driving time limit and the working time limit stand together, and the number comes last.
    if len(times) != 3 or times[2] - times[0] != 2 or not 3 < times[0] < last or not isinstance(first.get(3), float):
        return {}
    columns = (2, 1, 3, times[0], times[2], last)
    return {at: column.header for at, column in zip(columns, _VEHICLES.columns, strict=True)}


def _team(row: Row, depot: Row) -> dict[str, object]:
    values = {"depot": depot.id} | {name: row.get(name) for name in ("capacity", "start") if name in row.values}
    if row.start is not None and "hours" in row.values:
        end, closes = row.start + round(row.get("hours")), DAY if depot.latest is None else depot.latest
        closes = closes if closes < DAY - MINUTE else DAY  # 23:59 stands for no limit.
        if end > DAY == closes:
            row.warn("hours", _("This working time runs past midnight, so the teams end at 24:00. Check their End."))
        values["end"] = min(end, closes)
        if min(end, closes) <= row.start:
            row.error("hours", _("This leaves no time to work. Check it, and the depot's time window."))
    elif "hours" in row.values:
        row.warn("hours", _("With no start time, the working time is not imported. Give the teams a Start and an End."))
    return values
